//! Independent searches that advance together, so that the simulator gets one batch for them all.

use crate::coroutine::{Coroutine, Step};

/// A search that asks for some points at a time and is told an `A` for each.
pub(crate) type Search<A, R> = Coroutine<Vec<Vec<f64>>, Vec<A>, R>;

/// Searches, each with a tag `T`.
pub(crate) struct Lockstep<T, A, R> {
    /// With the number of answers that each awaits, once it has started.
    running: Vec<(T, Search<A, R>, Option<usize>)>,
    /// With no result if there was no room for its points.
    pub(crate) ended: Vec<(T, Option<R>)>,
}

impl<T: Copy, A, R> Lockstep<T, A, R> {
    pub(crate) fn new(searches: impl IntoIterator<Item = (T, Search<A, R>)>) -> Self {
        Self { running: searches.into_iter().map(|(tag, search)| (tag, search, None)).collect(), ended: Vec::new() }
    }

    /// Answers the last batch, and gives the next, of at most `room` tagged points; `None` once all have ended.
    pub(crate) fn step(&mut self, answers: Vec<A>, room: usize) -> Option<(Vec<T>, Vec<Vec<f64>>)> {
        let (mut answers, mut tags, mut points) = (answers.into_iter(), Vec::new(), Vec::new());
        for (tag, mut search, awaited) in std::mem::take(&mut self.running) {
            match search.resume(awaited.map(|count| answers.by_ref().take(count).collect())) {
                Step::Asks(asked) if points.len() + asked.len() <= room => {
                    self.running.push((tag, search, Some(asked.len())));
                    points.extend(asked);
                    tags.resize(points.len(), tag);
                }
                Step::Asks(_) => self.ended.push((tag, None)),
                Step::Ends(result) => self.ended.push((tag, Some(result))),
            }
        }
        (!self.running.is_empty()).then_some((tags, points))
    }
}
