//! The simulations that a model is fitted to.

use crate::{Result, check};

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

    /// The values of these `parameters` in these `rows`, and the responses there.
    pub(super) fn select(&self, rows: &[usize], parameters: &[usize]) -> Result<[Vec<f64>; 2]> {
        let (mut points, mut responses) = (Vec::new(), Vec::new());
        check::reserve("the model's inputs", &mut points, rows.len() * parameters.len())?;
        check::reserve("the model's responses", &mut responses, rows.len() * self.m)?;
        points.extend(rows.iter().flat_map(|&row| parameters.iter().map(move |&i| self.point(row)[i])));
        responses.extend(rows.iter().flat_map(|&row| self.responses(row)));
        Ok([points, responses])
    }

    pub(crate) fn responses(&self, row: usize) -> &'a [f64] {
        &self.responses[row * self.m..][..self.m]
    }
}
