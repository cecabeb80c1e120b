//! Tuning after manufacture.

use super::lab::Lab;
use crate::design::Design;

/// Estimates the yield of a tuned `design` from at most `budget` new simulations, publishing as it goes.
pub(super) async fn estimate(_lab: &mut Lab, _design: &Design, _budget: usize) -> crate::Result<super::Estimate> {
    Err(crate::error::error!(Unsupported, "tuning is not built yet"))
}
