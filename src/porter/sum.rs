//! The distribution of `f = offset + slope·x`, a response expanded to first order (Porter, 1963).

use crate::design::Design;
pub use crate::sum::Curve;
use crate::sum::{Goal, Parameters, Sum};
use crate::{Caveat, Result, check};

/// The most values in one call, and the most points of a curve.
pub(crate) const MAX_VALUES: usize = 10_000_000;

#[inline(always)]
fn sum<'a>(design: &'a Design, slope: &'a [f64], offset: f64, goal: Goal) -> Result<Sum<'a>> {
    Parameters::Design(design).check("slope", slope)?;
    check::finite_scalar("offset", offset)?;
    Sum::new(Parameters::Design(design), slope, offset, goal)
}

fn check_values(values: &[f64]) -> Result<()> {
    check::count("the length of values", values.len(), 0, MAX_VALUES)?;
    check::finite("values", values)
}

/// `below = P(f <= value)` and `above = P(f > value)` at each value, each accurate in its own tail, and a bound on
/// the absolute error of the smaller.
///
/// The caveat is [`Caveat::Inaccurate`] if that error may pass a relative 1e-10, or 1e-6 with truncated normals.
pub fn cdf(
    design: &Design,
    slope: &[f64],
    offset: f64,
    values: &[f64],
    below: Option<&mut [f64]>,
    above: Option<&mut [f64]>,
    error: Option<&mut [f64]>,
) -> Result<Option<Caveat>> {
    check_values(values)?;
    let mut outputs = [below, above, error];
    for (name, output) in ["below", "above", "error"].into_iter().zip(&outputs) {
        check::length(name, output.as_ref().map_or(values.len(), |output| output.len()), values.len())?;
    }
    let mut accurate = true;
    sum(design, slope, offset, Goal::Tails)?.each(values, |at, tails| {
        accurate &= tails.accurate;
        for (output, result) in outputs.iter_mut().zip([tails.below, tails.above, tails.error]) {
            if let Some(output) = output {
                output[at] = result;
            }
        }
    });
    Ok((!accurate).then_some(Caveat::Inaccurate))
}

/// The density at each value. Point masses have none, and at a jump it is that of one side.
pub fn density(
    design: &Design,
    slope: &[f64],
    offset: f64,
    values: &[f64],
    density: &mut [f64],
) -> Result<Option<Caveat>> {
    check_values(values)?;
    check::length("density", density.len(), values.len())?;
    let mut accurate = true;
    sum(design, slope, offset, Goal::Density)?.each(values, |at, tails| {
        accurate &= tails.accurate && tails.density.is_finite();
        density[at] = tails.density.min(f64::MAX);
    });
    Ok((!accurate).then_some(Caveat::Inaccurate))
}

/// For each probability, the smallest value with `P(f <= value)` at least that; or, if `upper`, with `P(f > value)`
/// at most that, which is the probable worst case for an accepted risk.
///
/// Probabilities 0 and 1 give the ends of the range, which are infinite for a normal that is not truncated.
pub fn quantile(
    design: &Design,
    slope: &[f64],
    offset: f64,
    probabilities: &[f64],
    upper: bool,
    values: &mut [f64],
) -> Result<Option<Caveat>> {
    check::count("the length of probabilities", probabilities.len(), 0, MAX_VALUES)?;
    check::each("probabilities", probabilities, "from 0 to 1", |p| (0.0..=1.0).contains(&p))?;
    check::length("values", values.len(), probabilities.len())?;
    let (mut sum, mut all_accurate) = (sum(design, slope, offset, Goal::Tails)?, true);
    for (value, &probability) in values.iter_mut().zip(probabilities) {
        let accurate;
        (*value, accurate) = sum.quantile(probability, upper);
        all_accurate &= accurate;
    }
    Ok((!all_accurate).then_some(Caveat::Inaccurate))
}

/// The whole distribution at `n` values, at least 2, by Porter's grid convolution. It is good to a few digits, in a
/// time that does not depend on how hard the sum is; [`cdf`] is far more accurate. It cannot honour a joint table.
pub fn curve(design: &Design, slope: &[f64], offset: f64, n: usize) -> Result<Curve> {
    check::count("n", n, 2, MAX_VALUES)?;
    sum(design, slope, offset, Goal::Tails)?.curve(n)
}
