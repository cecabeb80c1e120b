//! The simulations that a model is fitted to.

/// Points of k values with their m responses, oldest first.
#[derive(Clone, Copy)]
pub(crate) struct Observations<'a> {
    k: usize,
    m: usize,
    points: &'a [f64],
    responses: &'a [f64],
}

impl<'a> Observations<'a> {
    pub(crate) fn new(k: usize, m: usize, points: &'a [f64], responses: &'a [f64]) -> Self {
        Self { k, m, points, responses }
    }

    pub(crate) fn count(&self) -> usize {
        self.points.len() / self.k
    }

    pub(crate) fn point(&self, row: usize) -> &'a [f64] {
        &self.points[row * self.k..][..self.k]
    }

    pub(crate) fn responses(&self, row: usize) -> &'a [f64] {
        &self.responses[row * self.m..][..self.m]
    }
}
