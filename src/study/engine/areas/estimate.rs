//! Options and results of yield estimation.

use crate::error::ensure;
use crate::numeric::normal;
use crate::{Caveat, Result};

/// Settings for every estimate of a yield, the one that ends a design task included.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EstimateOptions {
    /// Stop once `high - low` is at most this, which is above 0 and at most 1. By default the whole budget is used.
    pub interval_width: Option<f64>,
}

impl EstimateOptions {
    pub(crate) fn check(&self) -> Result<()> {
        if let Some(width) = self.interval_width {
            ensure!(
                width > 0.0 && width <= 1.0,
                Value,
                "interval_width is {width:?}; it must be above 0 and at most 1"
            );
        }
        Ok(())
    }

    /// The interval's width over the requested one.
    pub(crate) fn excess_width(&self, estimate: &Estimate) -> Option<f64> {
        self.interval_width.map(|width| (estimate.loss_high - estimate.loss_low) / width)
    }

    /// `BudgetSpent` if the caller asked for a narrower interval.
    pub(crate) fn missed_width(&self, estimate: &Estimate) -> Option<Caveat> {
        (self.excess_width(estimate)? > 1.0).then_some(Caveat::BudgetSpent)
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
    /// About the standard error of the loss. The interval is wider, since it allows for what was not seen.
    pub(crate) deviation: f64,
    /// Why it is less than a full result.
    pub(crate) caveat: Option<Caveat>,
}

impl Estimate {
    /// The loss in parts per million.
    pub fn loss_ppm(&self) -> f64 {
        1e6 * self.loss
    }

    /// The point of a standard normal that has the loss above it: 3 for a loss of 0.00135. No shift is added. It is
    /// infinite for a loss of 0 or 1.
    pub fn sigma(&self) -> f64 {
        -normal::quantile(self.loss)
    }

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
            deviation: 0.25 * (loss_high - loss_low),
            caveat: None,
        }
    }
}
