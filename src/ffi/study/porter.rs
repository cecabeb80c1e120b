//! Options and results of Porter's procedure, numbered from 400.

use super::{single, unknown_option, unknown_result, whole};
use crate::Result;
use crate::design::MAX_CELLS;
use crate::study::{Options, PorterResponse, Report, Side};

/// Porter: the accepted probability of passing the probable worst case, from 1e-100 to 0.5. The default is 0.001.
/// Values `real`.
pub const YC_OPTION_RISK: i32 = 400;
/// Porter: the points on each curve, from 2 to 4,095. The default is 201.
/// Values `integer`.
pub const YC_OPTION_CURVE_POINTS: i32 = 401;
/// Porter: a `YC_SIDE_`, the end of every response that is its worst case. By default the specs decide.
/// Values `YC_SIDE_`.
pub const YC_OPTION_WORST_SIDE: i32 = 402;

/// The end with the least room to its limit; the highest if the response has no limit.
pub const YC_SIDE_FROM_SPECS: i32 = 0;
/// The lowest value.
pub const YC_SIDE_LOWEST: i32 = 1;
/// The highest value.
pub const YC_SIDE_HIGHEST: i32 = 2;

/// Porter: each response at its worst corner.
/// Values `real[m]`, field `PorterResult.worst_case`.
pub const YC_RESULT_WORST_CASE: i32 = 400;
/// Porter: each response at its best corner.
/// Values `real[m]`, field `PorterResult.best_case`.
pub const YC_RESULT_BEST_CASE: i32 = 401;
/// Porter: the value that each response passes, toward its worst case, with the accepted risk.
/// Values `real[m]`, field `PorterResult.probable_worst_case`.
pub const YC_RESULT_PROBABLE_WORST_CASE: i32 = 402;
/// Porter: each response's worst corner.
/// Values `real[m][k]`, field `PorterResult.worst_corners`.
pub const YC_RESULT_WORST_CORNERS: i32 = 403;
/// Porter: how much each response improves from its worst corner when one parameter alone goes to its other end.
/// Values `real[m][k]`, field `PorterResult.differentials`.
pub const YC_RESULT_DIFFERENTIALS: i32 = 404;
/// Porter: each parameter's place by differential; 1 most needs a tighter tolerance.
/// Values `integer[m][k]`, field `PorterResult.ranks`.
pub const YC_RESULT_RANKS: i32 = 405;
/// Porter: 1 for each response that looks monotonic in every parameter, else 0.
/// Values `flag[m]`, field `PorterResult.monotonic`.
pub const YC_RESULT_MONOTONIC: i32 = 406;
/// Porter: rising values of each response over its range. n is `YC_OPTION_CURVE_POINTS`.
/// Values `real[m][n]`, field `PorterResult.curve_values`.
pub const YC_RESULT_CURVE_VALUES: i32 = 407;
/// Porter: P(response <= value) at those values.
/// Values `real[m][n]`, field `PorterResult.curve_below`.
pub const YC_RESULT_CURVE_BELOW: i32 = 408;
/// Porter: P(response > value) at those values, accurate in its own tail.
/// Values `real[m][n]`, field `PorterResult.curve_above`.
pub const YC_RESULT_CURVE_ABOVE: i32 = 409;

pub(super) fn set(options: &mut Options, option: i32, values: &[f64]) -> Result<()> {
    const SIDES: [Side; 3] = [Side::FromSpecs, Side::Lowest, Side::Highest];
    let options = &mut options.porter;
    match option {
        YC_OPTION_RISK => options.risk = single("risk", values)?,
        YC_OPTION_CURVE_POINTS => options.curve_points = whole("curve_points", values, 2, MAX_CELLS - 1)?,
        YC_OPTION_WORST_SIDE => options.worst_side = SIDES[whole("worst_side", values, 0, SIDES.len() - 1)?],
        _ => return Err(unknown_option(option)),
    }
    Ok(())
}

/// `None` if the study has not found this result.
pub(super) fn get(report: &Report, result: i32) -> Result<Option<Vec<f64>>> {
    let part: fn(&PorterResponse) -> Vec<f64> = match result {
        YC_RESULT_WORST_CASE => |response| vec![response.worst_case],
        YC_RESULT_BEST_CASE => |response| vec![response.best_case],
        YC_RESULT_PROBABLE_WORST_CASE => |response| vec![response.probable_worst_case],
        YC_RESULT_WORST_CORNERS => |response| response.worst_corner.clone(),
        YC_RESULT_DIFFERENTIALS => |response| response.differentials.clone(),
        YC_RESULT_RANKS => |response| response.ranks.iter().map(|&rank| rank as f64).collect(),
        YC_RESULT_MONOTONIC => |response| vec![f64::from(response.monotonic)],
        YC_RESULT_CURVE_VALUES => |response| response.values.clone(),
        YC_RESULT_CURVE_BELOW => |response| response.below.clone(),
        YC_RESULT_CURVE_ABOVE => |response| response.above.clone(),
        _ => return Err(unknown_result(result)),
    };
    Ok(report.porter.as_ref().map(|porter| porter.responses.iter().flat_map(part).collect()))
}
