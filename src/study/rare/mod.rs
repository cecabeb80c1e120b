//! Rare failures.

use super::lab::{Ending, Lab};
use crate::design::Design;
use crate::error::error;

pub(super) fn default_budget(_design: &Design) -> usize {
    1000
}

pub(super) async fn run(_lab: &mut Lab) -> Ending {
    Err(error!(Unsupported, "this is not built yet"))
}

/// Estimates a small loss of `design` from at most `budget` new simulations, publishing as it goes.
pub(super) async fn estimate(lab: &mut Lab, design: &Design, budget: usize) -> crate::Result<super::Estimate> {
    super::estimate::monte_carlo(lab, design, budget).await
}

/// The smallest budget with which a search for rare failures is worth more than plain samples.
pub(super) fn least_budget(design: &Design) -> usize {
    150 + 15 * design.parameters()
}
