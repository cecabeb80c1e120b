//! How far responses are inside their limits, in logarithms where a response keeps to one side of zero.
//!
//! A logarithmic margin is `limit ln(response / limit)`. At the limit it agrees with the plain one to first order, so
//! either may stand for the other there.

use super::differences::{Difference, Outcome};
use crate::design::{Limit, Specs, has_failed};

/// A response is taken in logarithms if it is more than this many spreads from zero, and changes by less than this power
/// of any nominal. One that is steeper is a small difference of larger things, as a gain near 0 dB is.
const CLEAR_OF_ZERO: f64 = 4.0;
const STEEPEST: f64 = 3.0;
/// The logarithm goes on as a straight line below this share of the response or its limit, whichever is less.
const FLOOR: f64 = 0.1;

#[derive(Clone, Copy)]
struct Side {
    limit: Limit,
    /// The least ratio to the limit whose logarithm is taken; `None` for a plain margin.
    floor: Option<f64>,
}

/// The finite limits, by response.
#[derive(Clone)]
pub(super) struct Margins(Vec<Side>);

impl Margins {
    /// For use near the `middle` outcome, with its differences. `deviation` gives the standard one of each parameter.
    pub(super) fn new(
        specs: &Specs,
        middle: &Outcome,
        differences: &[Difference],
        deviation: impl Fn(usize) -> f64,
    ) -> Self {
        let sides = (0..specs.responses()).flat_map(|response| {
            let value = middle.responses[response];
            let change = |difference: &Difference| (difference.responses[response] - value).abs();
            let spread =
                differences.iter().map(|d| change(d) / d.distance * deviation(d.parameter)).fold(0.0, f64::hypot);
            let steepest = differences.iter().filter_map(|d| Some(change(d) / d.along?.1.abs())).fold(0.0, f64::max);
            let clear = value.abs() > (CLEAR_OF_ZERO * spread).max(steepest / STEEPEST)
                && specs
                    .limits_of(response)
                    .map(|limit| value / limit.value)
                    .all(|ratio| ratio > 0.0 && ratio.is_normal());
            let floor = move |limit: f64| clear.then(|| FLOOR * (value / limit).min(1.0));
            specs.limits_of(response).map(move |limit| Side { limit, floor: floor(limit.value) })
        });
        Self(sides.collect())
    }

    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    pub(super) fn response(&self, limit: usize) -> usize {
        self.0[limit].limit.response
    }

    /// Gives up the logarithm of a response that has been seen to bend.
    pub(super) fn make_plain(&mut self, limit: usize) {
        self.0[limit].floor = None;
    }

    /// NaN if the simulation failed.
    pub(super) fn of(&self, limit: usize, responses: &[f64]) -> f64 {
        let Side { limit: Limit { response, sign, value: limit }, floor } = self.0[limit];
        let Some(floor) = floor else { return sign * (responses[response] - limit) };
        let ratio = responses[response] / limit;
        sign * limit * if ratio < floor { floor.ln() + ratio / floor - 1.0 } else { ratio.ln() }
    }

    /// The slopes of a margin at an outcome: by each of the k parameters, and by each of the axes.
    pub(super) fn slopes(&self, limit: usize, at: &Outcome, differences: &[Difference], axes: usize) -> [Vec<f64>; 2] {
        debug_assert!(!has_failed(&at.responses));
        let (mut by_parameter, mut by_axis) = (vec![0.0; at.mu.len()], vec![0.0; axes]);
        let (margin, finite) =
            (self.of(limit, &at.responses), |slope: f64| if slope.is_finite() { slope } else { 0.0 });
        let mut sides = vec![0.0; at.mu.len()];
        differences.iter().for_each(|difference| sides[difference.parameter] += 1.0);
        for difference in differences {
            let change = (self.of(limit, &difference.responses) - margin) / sides[difference.parameter];
            by_parameter[difference.parameter] += finite(change / difference.distance);
            difference.along.into_iter().for_each(|(a, step)| by_axis[a] += finite(change / step));
        }
        [by_parameter, by_axis]
    }
}
