//! Options and results of centers of gravity, numbered from 200.

use super::{single, unknown_option, unknown_result, whole};
use crate::Result;
use crate::study::{GravityStep, MAX_SIMULATIONS, Options, Report, Scheme};

/// Centers of gravity: a `YC_SCHEME_`. The default is to hand over.
/// Values `YC_SCHEME_`.
pub const YC_OPTION_SCHEME: i32 = 200;
/// Centers of gravity: the samples behind each step, at least 4. By default it starts at 100 or 10 for each parameter,
/// as far as the budget allows, and doubles when steps stop gaining.
/// Values `integer`.
pub const YC_OPTION_SAMPLE_SIZE: i32 = 201;
/// Centers of gravity: extra samples are drawn while the confidence of correct ranking is below this. From 0.5 to 1;
/// the default is 0.8.
/// Values `real`.
pub const YC_OPTION_CONFIDENCE: i32 = 202;
/// Centers of gravity: the most steps to take. By default there is no limit.
/// Values `integer`.
pub const YC_OPTION_MAX_STEPS: i32 = 203;

/// Common points, as if the parameters were uniform, and then correlated sampling with their true distributions.
pub const YC_SCHEME_HAND_OVER: i32 = 0;
/// The same random numbers for every design. It suits any distribution.
pub const YC_SCHEME_CORRELATED_SAMPLING: i32 = 1;
/// Samples that stay inside the moved box are kept. It needs independent uniform parameters.
pub const YC_SCHEME_COMMON_POINTS: i32 = 2;

/// Centers of gravity: the simulations used up to each move, as in the history.
/// Values `integer[moves]`, field `Move.simulations`.
pub const YC_RESULT_STEP_SIMULATIONS: i32 = 200;
/// Each move as a multiple of the distance between the two centers of gravity.
/// Values `real[moves]`, field `Move.size`.
pub const YC_RESULT_STEP_SIZE: i32 = 201;
/// The estimated gain in yield of each move.
/// Values `real[moves]`, field `Move.gain`.
pub const YC_RESULT_STEP_GAIN: i32 = 202;
/// The confidence that each move's true gain is positive.
/// Values `real[moves]`, field `Move.confidence`.
pub const YC_RESULT_STEP_CONFIDENCE: i32 = 203;
/// The `YC_SCHEME_` of each move.
/// Values `YC_SCHEME_[moves]`, field `Move.scheme`.
pub const YC_RESULT_STEP_SCHEME: i32 = 204;

/// In the order of the constants.
const SCHEMES: [Scheme; 3] = [Scheme::HandOver, Scheme::CorrelatedSampling, Scheme::CommonPoints];

pub(super) fn set(options: &mut Options, option: i32, values: &[f64]) -> Result<()> {
    let options = &mut options.gravity;
    match option {
        YC_OPTION_SCHEME => options.scheme = SCHEMES[whole("scheme", values, 0, SCHEMES.len() - 1)?],
        YC_OPTION_SAMPLE_SIZE => options.sample_size = Some(whole("sample_size", values, 4, MAX_SIMULATIONS)?),
        YC_OPTION_CONFIDENCE => options.confidence = single("confidence", values)?,
        YC_OPTION_MAX_STEPS => options.max_steps = Some(whole("max_steps", values, 1, MAX_SIMULATIONS)?),
        _ => return Err(unknown_option(option)),
    }
    Ok(())
}

/// `None` if the study has not found this result.
pub(super) fn get(report: &Report, result: i32) -> Result<Option<Vec<f64>>> {
    let part: fn(&GravityStep) -> f64 = match result {
        YC_RESULT_STEP_SIMULATIONS => |step| step.simulations as f64,
        YC_RESULT_STEP_SIZE => |step| step.size,
        YC_RESULT_STEP_GAIN => |step| step.gain,
        YC_RESULT_STEP_CONFIDENCE => |step| step.confidence,
        YC_RESULT_STEP_SCHEME => |step| SCHEMES.iter().take_while(|&&scheme| scheme != step.scheme).count() as f64,
        _ => return Err(unknown_result(result)),
    };
    Ok(report.gravity.as_ref().map(|gravity| gravity.steps.iter().map(part).collect()))
}
