//! Options and results of yield estimates, numbered from 100.

use super::{unknown_option, unknown_result};
use crate::Result;
use crate::study::{Options, Report};

/// The yield of the best design, from the real simulator. 1 value.
pub const YC_RESULT_YIELD: i32 = 100;
/// The low and high ends of its 95% interval. 2 values.
pub const YC_RESULT_INTERVAL: i32 = 101;
/// 1 - yield, accurate however small it is. 1 value.
pub const YC_RESULT_LOSS: i32 = 102;
/// The low and high ends of the loss's 95% interval. 2 values.
pub const YC_RESULT_LOSS_INTERVAL: i32 = 103;

pub(super) fn set(_options: &mut Options, option: i32, _values: &[f64]) -> Result<()> {
    Err(unknown_option(option))
}

/// `None` if the study has not found this result.
pub(super) fn get(report: &Report, result: i32) -> Result<Option<Vec<f64>>> {
    let estimate = report.estimate.as_ref();
    Ok(match result {
        YC_RESULT_YIELD => estimate.map(|e| vec![e.value]),
        YC_RESULT_INTERVAL => estimate.map(|e| vec![e.low, e.high]),
        YC_RESULT_LOSS => estimate.map(|e| vec![e.loss]),
        YC_RESULT_LOSS_INTERVAL => estimate.map(|e| vec![e.loss_low, e.loss_high]),
        _ => return Err(unknown_result(result)),
    })
}
