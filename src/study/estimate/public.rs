//! Options and results of yield estimation.

use crate::Result;

/// Options.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EstimateOptions {}

impl EstimateOptions {
    pub(crate) fn check(&self) -> Result<()> {
        Ok(())
    }
}

/// A yield from the real simulator, with a 95% interval.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The yield.
    pub value: f64,
    /// The low end of its interval.
    pub low: f64,
    /// The high end of its interval.
    pub high: f64,
    /// 1 - yield, accurate however small it is.
    pub loss: f64,
    /// The low end of the loss's interval.
    pub loss_low: f64,
    /// The high end of the loss's interval.
    pub loss_high: f64,
    /// The loss of each spec alone.
    pub spec_losses: Vec<f64>,
    /// For each spec, each parameter's share of the response's variance. Empty if no model was fitted.
    pub contributions: Vec<f64>,
    /// For each spec, the k values of the most probable failing outcome. Empty unless failures are rare.
    pub worst_points: Vec<f64>,
    /// For each spec, the distance to that outcome in standard normal scores.
    pub worst_distances: Vec<f64>,
}

impl Estimate {
    pub(crate) fn from_loss(loss: f64, loss_low: f64, loss_high: f64, spec_losses: Vec<f64>) -> Self {
        Self {
            value: 1.0 - loss,
            low: 1.0 - loss_high,
            high: 1.0 - loss_low,
            loss,
            loss_low,
            loss_high,
            spec_losses,
            contributions: Vec::new(),
            worst_points: Vec::new(),
            worst_distances: Vec::new(),
        }
    }
}
