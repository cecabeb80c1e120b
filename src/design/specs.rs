//! The limits that responses must meet.

use crate::{Result, check};

/// The most responses of a simulator.
pub(crate) const MAX_RESPONSES: usize = 10_000;

/// Whether a simulation with these responses has failed.
pub(crate) fn has_failed(responses: &[f64]) -> bool {
    responses.iter().any(|response| response.is_nan())
}

/// One finite limit of a response.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Limit {
    pub(crate) response: usize,
    pub(crate) value: f64,
    /// 1 for a lower limit, -1 for an upper.
    pub(crate) sign: f64,
}

impl Limit {
    /// Negative where the limit is not met, NaN included.
    pub(crate) fn margin(&self, responses: &[f64]) -> f64 {
        self.margin_of(responses[self.response])
    }

    pub(crate) fn margin_of(&self, response: f64) -> f64 {
        if response.is_nan() { f64::NEG_INFINITY } else { self.sign * (response - self.value) }
    }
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

    /// Every finite limit, by response.
    pub(crate) fn limits(&self) -> impl Iterator<Item = Limit> {
        (0..self.responses()).flat_map(|response| self.limits_of(response))
    }

    /// The finite limits of one response, the lower first.
    pub(crate) fn limits_of(&self, response: usize) -> impl Iterator<Item = Limit> {
        let sides = [(1.0, self.lower[response]), (-1.0, self.upper[response])].into_iter();
        sides.filter(|(_, value)| value.is_finite()).map(move |(sign, value)| Limit { response, value, sign })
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
