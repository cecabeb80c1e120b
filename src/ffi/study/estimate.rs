//! Options and results of yield estimates, numbered from 100.

use super::{single, unknown_option, unknown_result};
use crate::Result;
use crate::study::{Estimate, Options, Report};

/// Stop an estimate once its 95% interval is at most this wide, high minus low: above 0 and at most 1. If the budget
/// runs out first the status is `YC_BUDGET_SPENT`. By default the whole budget is used.
/// Values `real`.
pub const YC_OPTION_INTERVAL_WIDTH: i32 = 100;

/// The yield of the best design, from the real simulator.
/// Values `real`, field `Estimate.value`.
pub const YC_RESULT_YIELD: i32 = 100;
/// The low and high ends of its 95% interval.
/// Values `real[2]`, fields `Estimate.low` and `Estimate.high`.
pub const YC_RESULT_INTERVAL: i32 = 101;
/// 1 - yield, accurate however small it is.
/// Values `real`, field `Estimate.loss`.
pub const YC_RESULT_LOSS: i32 = 102;
/// The low and high ends of the loss's 95% interval.
/// Values `real[2]`, fields `Estimate.loss_low` and `Estimate.loss_high`.
pub const YC_RESULT_LOSS_INTERVAL: i32 = 103;
/// The loss in parts per million.
/// Values `real`, field `Estimate.loss_ppm`.
pub const YC_RESULT_LOSS_PPM: i32 = 104;
/// The point of a standard normal that has the loss above it, with no shift: 3 for a loss of 0.00135, and infinite for
/// a loss of 0 or 1.
/// Values `real`, field `Estimate.sigma`.
pub const YC_RESULT_SIGMA: i32 = 105;
/// The yield of each spec alone.
/// Values `real[m]`, field `Estimate.spec_yields`.
pub const YC_RESULT_SPEC_YIELDS: i32 = 106;
/// The loss of each spec alone, accurate however small it is.
/// Values `real[m]`, field `Estimate.spec_losses`.
pub const YC_RESULT_SPEC_LOSSES: i32 = 107;
/// For each spec, each parameter's share of the response's variance. A row sums to 1, or is 0 for a constant
/// response. Unavailable if no model was fitted, as in plain Monte Carlo.
/// Values `real[m][k]`, optional field `Estimate.contributions`.
pub const YC_RESULT_CONTRIBUTIONS: i32 = 108;
/// For each spec, the most probable failing outcome. Unavailable unless failures are rare.
/// Values `real[m][k]`, optional field `Estimate.worst_points`.
pub const YC_RESULT_WORST_POINTS: i32 = 109;
/// For each spec, the distance to that outcome in standard normal scores: infinite if no failure can be reached, and 0
/// if the median outcome fails. Unavailable unless failures are rare.
/// Values `real[m]`, optional field `Estimate.worst_distances`.
pub const YC_RESULT_WORST_DISTANCES: i32 = 110;

pub(super) fn set(options: &mut Options, option: i32, values: &[f64]) -> Result<()> {
    match option {
        YC_OPTION_INTERVAL_WIDTH => options.estimate.interval_width = Some(single("interval_width", values)?),
        _ => return Err(unknown_option(option)),
    }
    Ok(())
}

/// `None` if the study has not found this result.
pub(super) fn get(report: &Report, result: i32) -> Result<Option<Vec<f64>>> {
    let estimate = report.estimate.as_ref();
    let found = |part: fn(&Estimate) -> &Vec<f64>| estimate.map(part).filter(|values| !values.is_empty()).cloned();
    Ok(match result {
        YC_RESULT_YIELD => estimate.map(|e| vec![e.value]),
        YC_RESULT_INTERVAL => estimate.map(|e| vec![e.low, e.high]),
        YC_RESULT_LOSS => estimate.map(|e| vec![e.loss]),
        YC_RESULT_LOSS_INTERVAL => estimate.map(|e| vec![e.loss_low, e.loss_high]),
        YC_RESULT_LOSS_PPM => estimate.map(|e| vec![e.loss_ppm()]),
        YC_RESULT_SIGMA => estimate.map(|e| vec![e.sigma()]),
        YC_RESULT_SPEC_YIELDS => found(|e| &e.spec_losses).map(|losses| losses.iter().map(|loss| 1.0 - loss).collect()),
        YC_RESULT_SPEC_LOSSES => found(|e| &e.spec_losses),
        YC_RESULT_CONTRIBUTIONS => found(|e| &e.contributions),
        YC_RESULT_WORST_POINTS => found(|e| &e.worst_points),
        YC_RESULT_WORST_DISTANCES => found(|e| &e.worst_distances),
        _ => return Err(unknown_result(result)),
    })
}
