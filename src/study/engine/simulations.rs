//! The simulations that have been paid for.

use std::sync::RwLockReadGuard;

use crate::surrogate::Observations;
use crate::{Result, check};

/// Points and their responses, in the order in which they were given or told.
#[derive(Clone, Debug)]
pub struct Simulations {
    k: usize,
    m: usize,
    points: Vec<f64>,
    responses: Vec<f64>,
    /// The rows at the end that a method has yet to ask for, while it replays an earlier run.
    hidden: usize,
}

impl Simulations {
    pub(super) fn new(k: usize, m: usize) -> Self {
        Self { k, m, points: Vec::new(), responses: Vec::new(), hidden: 0 }
    }

    /// The number of simulations.
    pub fn count(&self) -> usize {
        self.points.len() / self.k
    }

    /// k values for each simulation.
    pub fn points(&self) -> &[f64] {
        &self.points
    }

    /// m values for each simulation. One with any NaN has failed.
    pub fn responses(&self) -> &[f64] {
        &self.responses
    }

    /// The number of rows, from the first, that a method may read.
    pub(super) fn visible(&self) -> usize {
        self.count() - self.hidden
    }

    pub(super) fn hide(&mut self) {
        self.hidden = self.count();
    }

    pub(super) fn reveal(&mut self) {
        self.hidden = 0;
    }

    /// Answers as many of `points` as there are hidden rows, and counts them; `None` if those rows are other points.
    pub(super) fn replay(&mut self, points: &[f64], answers: &mut Vec<f64>) -> Option<usize> {
        let (first, rows) = (self.visible(), self.hidden.min(points.len() / self.k));
        (self.points[first * self.k..][..rows * self.k] == points[..rows * self.k]).then(|| {
            answers.extend_from_slice(&self.responses[first * self.m..][..rows * self.m]);
            self.hidden -= rows;
            rows
        })
    }

    /// Makes room for more rows, so that storing them cannot fail once they are paid for.
    pub(super) fn reserve(&mut self, rows: usize) -> Result<()> {
        check::reserve("points", &mut self.points, rows * self.k)?;
        check::reserve("responses", &mut self.responses, rows * self.m)
    }

    pub(super) fn extend(&mut self, points: &[f64], responses: &[f64]) {
        self.points.extend_from_slice(points);
        self.responses.extend_from_slice(responses);
    }
}

/// The simulations that a method may read, from a first row on. It cannot be held across an `await`.
pub(crate) struct Known<'a>(pub(super) RwLockReadGuard<'a, Simulations>, pub(super) usize);

impl Known<'_> {
    pub(crate) fn count(&self) -> usize {
        self.0.visible() - self.1
    }

    pub(crate) fn observations(&self) -> Observations<'_> {
        let (Simulations { k, m, points, responses, .. }, rows) = (&*self.0, self.count());
        Observations::new(*k, *m, &points[self.1 * k..][..rows * k], &responses[self.1 * m..][..rows * m])
    }
}
