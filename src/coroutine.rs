//! Ask and tell: a method is straight-line `async` code that awaits its questions, and its handle polls it.
//! That needs no runtime and no thread, and the caller's code never runs beneath ours.

use std::future::{Future, poll_fn};
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

/// Locks a mutex even after a panic: what was stored before it must stay readable.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Slot<Q, A> {
    question: Option<Q>,
    answer: Option<A>,
}

/// The method's end of the exchange.
pub(crate) struct Port<Q, A>(Arc<Mutex<Slot<Q, A>>>);

impl<Q, A> Port<Q, A> {
    /// Suspends the method until the question is answered.
    pub(crate) async fn ask(&mut self, question: Q) -> A {
        lock(&self.0).question = Some(question);
        poll_fn(|_| lock(&self.0).answer.take().map_or(Poll::Pending, Poll::Ready)).await
    }
}

pub(crate) enum Step<Q, R> {
    Asks(Q),
    Ends(R),
}

/// The handle's end: a method that asks `Q`, is told `A` and ends with `R`.
pub(crate) struct Coroutine<Q, A, R> {
    method: Pin<Box<dyn Future<Output = R> + Send>>,
    slot: Arc<Mutex<Slot<Q, A>>>,
}

impl<Q, A, R> Coroutine<Q, A, R> {
    pub(crate) fn new<F: Future<Output = R> + Send + 'static>(method: impl FnOnce(Port<Q, A>) -> F) -> Self {
        let slot = Arc::new(Mutex::new(Slot { question: None, answer: None }));
        Self { method: Box::pin(method(Port(Arc::clone(&slot)))), slot }
    }

    /// Runs the method to its next question or its end. `answer` is `None` on the first call only.
    pub(crate) fn resume(&mut self, answer: Option<A>) -> Step<Q, R> {
        lock(&self.slot).answer = answer;
        match self.method.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(result) => Step::Ends(result),
            Poll::Pending => Step::Asks(lock(&self.slot).question.take().expect("a method waits only on its port")),
        }
    }
}
