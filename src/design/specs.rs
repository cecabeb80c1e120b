//! The limits that responses must meet.

use crate::{Result, check};

/// The most responses of a simulator.
pub(crate) const MAX_RESPONSES: usize = 10_000;

/// Whether a simulation with these responses has failed.
pub(crate) fn has_failed(responses: &[f64]) -> bool {
    responses.iter().any(|response| response.is_nan())
}

/// A lower and an upper limit for each response. A response on its limit passes; NaN never does.
#[derive(Clone, Debug, PartialEq)]
pub struct Specs {
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Specs {
    /// Either limit of a response may be infinite.
    pub fn new(lower: &[f64], upper: &[f64]) -> Result<Self> {
        check::count("the length of lower", lower.len(), 1, MAX_RESPONSES)?;
        check::limits("lower", lower, "upper", upper)?;
        Ok(Self { lower: lower.to_vec(), upper: upper.to_vec() })
    }

    /// The number of responses, m.
    pub fn responses(&self) -> usize {
        self.lower.len()
    }

    pub(crate) fn lower(&self) -> &[f64] {
        &self.lower
    }

    pub(crate) fn upper(&self) -> &[f64] {
        &self.upper
    }

    /// Whether `response` meets spec `j`.
    pub(crate) fn holds(&self, j: usize, response: f64) -> bool {
        self.lower[j] <= response && response <= self.upper[j]
    }

    /// Whether one simulation's responses meet every spec.
    pub(crate) fn passes(&self, responses: &[f64]) -> bool {
        responses.iter().enumerate().all(|(j, &response)| self.holds(j, response))
    }
}
