//! One step of centering: the nominals in the trust region at which the model's smoothed yield is highest.

use super::ascent::ascend;
use super::trust::{Trust, reach};
use crate::design::Design;
use crate::sampling::Sobol;
use crate::surrogate::Surrogate;

/// Below this loss too few outcomes fail to steer by, and they are spread out until the loss is the next.
const SMALL_LOSS: f64 = 2e-3;
const INFLATED_LOSS: f64 = 1e-2;
const MOST_INFLATION: f64 = 8.0;
/// The log odds given up to keep a nominal from moving a whole radius, so that one of no effect stays put.
const RELUCTANCE: f64 = 0.01;

/// The effort spent on a step.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The outcomes that the yield is taken over, for each 10 nominals that move: the search fits their noise too.
    pub(super) outcomes: usize,
    /// The nominal nanoseconds that predicting them may cost.
    pub(super) work: f64,
    /// In spreads of a response.
    pub(super) blur: f64,
    /// In log odds.
    pub(super) least_gain: f64,
}

pub(super) struct Climb {
    pub(super) design: Design,
    /// The model's yield before and after.
    pub(super) from: f64,
    pub(super) value: f64,
    /// The factor by which the outcomes were spread out.
    pub(super) inflation: f64,
    /// Whether even the most inflation leaves the loss small.
    pub(super) ample: bool,
    /// Whether the model has no slope at all.
    pub(super) flat: bool,
}

pub(super) fn climb(model: &Surrogate, start: &Design, trust: &Trust, sobol: Sobol, effort: Effort) -> Climb {
    let (k, free) = (start.parameters(), trust.free());
    let outcomes = (effort.outcomes * free.len().max(10) / 10).min((effort.work / model.cost()) as usize).max(256);
    let mut mu = vec![0.0; outcomes * k];
    sobol.fill_mu(start, 0, &mut mu);
    let smoothed = |design: &Design, mu: &[f64]| model.smoothed_yield(design, mu, None, effort.blur);
    let before = smoothed(start, &mu);
    let bears = |inflation: f64| 1.0 - smoothed(start, &inflated(&mu, k, inflation)).value < INFLATED_LOSS;
    let (small, most) = (1.0 - before.value < SMALL_LOSS, most_inflation(start));
    let ample = small && bears(most);
    let mut inflation = if ample { most } else { 1.0 };
    if small && !ample {
        let mut step = most;
        for _ in 0..6 {
            step = step.sqrt();
            if bears(inflation * step) {
                inflation *= step;
            }
        }
    }
    let spread = inflated(&mu, k, inflation);

    // The variables are steps in radii.
    let limits: Vec<(f64, f64)> = free.iter().map(|&i| reach(start, i, trust.radius(i))).collect();
    let moved = |steps: &[f64]| {
        let (mut design, mut nominal) = (start.clone(), start.nominal().to_vec());
        for ((&i, step), &(low, high)) in free.iter().zip(steps).zip(&limits) {
            nominal[i] = (nominal[i] + step * trust.radius(i)).clamp(low, high);
        }
        design.set_values(&nominal, start.tolerance()).and_then(|()| design.require_finite_outcomes()).map(|()| design)
    };
    let in_radii = |i: usize, nominal: f64| (nominal - start.nominal()[i]) / trust.radius(i);
    let room: Vec<_> =
        free.iter().zip(&limits).map(|(&i, &(low, high))| (in_radii(i, low), in_radii(i, high))).collect();
    // Far from the limits the log odds are steep, and are scaled to the slope that they have near them.
    let slopes = if inflation > 1.0 { smoothed(start, &spread) } else { before.clone() }.d_nominal;
    let steepest = free.iter().map(|&i| (slopes[i] * trust.radius(i)).abs()).fold(0.0, f64::max);
    let size = if before.value < 1e-3 || ample { (steepest / 5.0).max(1.0) } else { 1.0 };
    let steps = ascend(&room, 20 + 2 * free.len().min(40), effort.least_gain, |steps| {
        let found = smoothed(&moved(steps).ok()?, &spread);
        let slope = |(step, &i): (&f64, &usize)| found.d_nominal[i] * trust.radius(i) / size - 2.0 * RELUCTANCE * step;
        let value = found.log_odds / size - RELUCTANCE * steps.iter().map(|step| step * step).sum::<f64>();
        Some((value, steps.iter().zip(&free).map(slope).collect()))
    });
    let design = moved(&steps).unwrap_or_else(|_| start.clone());
    let value = smoothed(&design, &mu).value;
    Climb { design, from: before.value, value, inflation, ample, flat: steepest == 0.0 }
}

/// A relative tolerance is not inflated much past a half, or no nominal would ever give it an ample margin.
fn most_inflation(design: &Design) -> f64 {
    let relative = (0..design.parameters()).filter(|&i| design.is_relative(i));
    (0.5 / relative.map(|i| design.tolerance()[i]).fold(0.5 / MOST_INFLATION, f64::max)).max(1.5)
}

/// Rows of `mu` spread out about their mean.
fn inflated(mu: &[f64], k: usize, factor: f64) -> Vec<f64> {
    let rows = (mu.len() / k) as f64;
    let means: Vec<f64> = (0..k).map(|i| mu.iter().skip(i).step_by(k).sum::<f64>() / rows).collect();
    mu.iter().zip(means.iter().cycle()).map(|(mu, mean)| mu + (factor - 1.0) * (mu - mean)).collect()
}
