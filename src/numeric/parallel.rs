//! Work shared among threads, which start on request and are joined before a call returns.
//!
//! The caller splits the work into pieces without regard to the number of threads, and gets their results in order.
//! So no bit of an answer depends on that number, or on which thread took which piece.

use std::cell::Cell;
use std::sync::{Mutex, PoisonError};

/// The most threads.
pub(crate) const MAX_THREADS: usize = 256;

/// `spread(helpers, work)` calls `work` itself and on up to `helpers` other threads, and waits for them.
pub(crate) type Spread = fn(usize, &(dyn Fn() + Sync));

// It has no destructor, which would crash or block `dlclose`.
thread_local! {
    static SPREAD: Cell<Spread> = const { Cell::new(spread) };
}

/// The [`Spread`] of Rust's own threads.
pub(crate) fn spread(helpers: usize, work: &(dyn Fn() + Sync)) {
    std::thread::scope(|scope| {
        // The calling thread does the share of any that cannot start.
        (0..helpers).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
        work();
    });
}

/// From now on, the calling thread starts its helpers this way. A foreign host cannot bear Rust's own threads.
pub(crate) fn spread_by(spread: Spread) {
    SPREAD.set(spread);
}

/// As many of `threads` as work of so many nominal nanoseconds repays.
pub(crate) fn worthwhile(threads: usize, nanoseconds: f64) -> usize {
    /// A few times what it takes to start and join a thread.
    const LEAST_SHARE: f64 = 1.5e5;
    threads.min((nanoseconds / LEAST_SHARE) as usize).max(1)
}

/// The result of `work` on each piece, in order, from up to `threads` threads. With 1 none is started.
pub(crate) fn map<P, R: Send>(
    threads: usize,
    pieces: impl ExactSizeIterator<Item = P> + Send,
    work: impl Fn(P) -> R + Sync,
) -> Vec<R> {
    let count = pieces.len();
    if threads.min(count) <= 1 {
        return pieces.map(work).collect();
    }
    let mut results: Vec<Option<R>> = (0..count).map(|_| None).collect();
    let waiting = Mutex::new(pieces.zip(&mut results));
    let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
    let spread = SPREAD.get();
    spread(threads.min(count) - 1, &|| {
        // A helper may have helpers of its own.
        spread_by(spread);
        while let Some((piece, result)) = next() {
            *result = Some(work(piece));
        }
    });
    drop(waiting);
    results.into_iter().map(|result| result.expect("a thread ended early")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_from_any_number_of_threads_or_if_none_can_start() {
        let squares = |threads| map(threads, 0..100_usize, |i| i * i);
        let expected: Vec<usize> = (0..100).map(|i| i * i).collect();
        assert!([1, 2, 7].into_iter().all(|threads| squares(threads) == expected));
        spread_by(|_, work| work());
        assert_eq!(squares(3), expected);
    }
}
