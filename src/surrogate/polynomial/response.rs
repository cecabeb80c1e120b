//! One response among the simulations being fitted: its scale, its limits, and how well a fit predicts it.

use super::FittedLimit;
use super::transform::Transform;
use crate::design::{Limit, Specs};
use crate::surrogate::region::INSIDE;

/// A value this many spreads from the median is a simulator's way of saying infinity.
const OUTLIER: f64 = 1e6;
/// Limits are brought in to this many spreads.
const FARTHEST_LIMIT: f64 = 1e12;
/// No model is trusted beyond this, in spreads.
const LEAST_ERROR: f64 = 1e-7;

/// A finite limit in standard units.
#[derive(Clone, Copy)]
struct Side {
    /// 1 for a lower limit and -1 for an upper one.
    sign: f64,
    level: f64,
    /// The limit, or the nearest value to it that was seen in the region.
    reference: f64,
}

pub(super) struct Response {
    pub(super) index: usize,
    /// (value - median) / spread for each row; NaN where the value must stay out of fits.
    pub(super) values: Vec<f64>,
    /// Whether each row meets the spec.
    pub(super) holds: Vec<bool>,
    /// Empty if the response takes at most two values, and so says no more than `holds`.
    pub(super) transforms: Vec<Transform>,
    sides: Vec<Side>,
}

/// A polynomial for a transformed response.
pub(super) struct Regression {
    pub(super) transform: Transform,
    pub(super) coefficients: Vec<f64>,
    /// For each row, the prediction of the fit that leaves it out.
    pub(super) held_out: Vec<f64>,
    pub(super) misfit: f64,
}

impl Response {
    pub(super) fn new(index: usize, raw: &[f64], weights: &[f64], specs: &Specs) -> Self {
        let holds = raw.iter().map(|&y| specs.holds(index, y)).collect();
        // The nearest rows come first, and some are needed even if none is inside. Halves cannot overflow.
        let finite = || raw.iter().zip(weights).filter(|(y, _)| y.is_finite());
        let inside = finite().enumerate().filter(|(at, (_, weight))| *at < 8 || **weight >= INSIDE);
        let mut halves: Vec<f64> = inside.map(|(_, (y, _))| 0.5 * y).collect();
        let median = middle(&mut halves);
        let mut spread = typical_distance(&halves, median);
        if spread == 0.0 {
            halves = finite().map(|(y, _)| 0.5 * y).collect();
            spread = typical_distance(&halves, median);
        }
        let spread = if spread > 0.0 { spread } else { 1.0 };
        let standard = |y: f64| (0.5 * y - median) / spread;
        let usable = |y: &f64| y.abs() <= OUTLIER;
        let values: Vec<f64> = raw.iter().map(|&y| Some(standard(y)).filter(usable).unwrap_or(f64::NAN)).collect();

        let (least, greatest) = range(halves.iter().map(|&half| standard(2.0 * half)).filter(usable));
        let side = |Limit { value, sign, .. }| {
            let level = standard(value).clamp(-FARTHEST_LIMIT, FARTHEST_LIMIT);
            Side { sign, level, reference: level.clamp(least, greatest) }
        };
        let sides: Vec<Side> = specs.limits_of(index).map(side).collect();

        let (least, greatest) = range(values.iter().copied());
        let binary = values.iter().all(|&y| y == least || y == greatest || y.is_nan());
        let mut transforms = if binary { Vec::new() } else { Transform::candidates(2.0 * median, 2.0 * spread) };
        transforms.retain(|transform| {
            let reachable = |side: &Side| transform.apply(side.level).is_finite();
            [least, greatest].iter().all(|&y| transform.apply(y).abs() < 1e12)
                && (sides.is_empty() || sides.iter().any(reachable))
                && sides.iter().all(|side| reachable(side) || side.sign * side.level < 0.0)
        });
        Self { index, values, holds, transforms, sides }
    }

    /// The transformed values, with the median's in place of those that are not usable.
    pub(super) fn targets(&self, transform: Transform) -> impl Iterator<Item = f64> + '_ {
        self.values.iter().map(move |&y| if y.is_nan() { 0.0 } else { transform.apply(y) })
    }

    /// The distance of `y` above the nearer reference.
    fn offset(&self, y: f64) -> f64 {
        self.sides.iter().map(|side| y - side.reference).min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(y)
    }

    /// The rows' weights, lowered with the distance from the nearer limit, and 0 where the value is not usable.
    pub(super) fn focus(&self, weights: &[f64]) -> Vec<f64> {
        let lowered =
            |(&y, weight): (&f64, &f64)| if y.is_nan() { 0.0 } else { weight / (1.0 + self.offset(y).powi(2)) };
        self.values.iter().zip(weights).map(lowered).collect()
    }

    /// The error of predictions in the response's own units, so that transforms compare fairly. Values are squashed
    /// about the nearer limit: an error far from it, on the right side, counts for little.
    pub(super) fn misfit(&self, transform: Transform, predictions: &[f64], weights: &[f64]) -> f64 {
        let squash = |offset: f64| offset.clamp(-1e9, 1e9) / (1.0 + offset.abs().min(1e9));
        let rows = self.values.iter().zip(predictions).zip(weights).filter(|((y, _), _)| !y.is_nan());
        let errors = rows.map(|((&y, &predicted), weight)| {
            let offset = self.offset(y);
            weight * (squash(offset + transform.invert(predicted) - y) - squash(offset)).powi(2)
        });
        errors.sum()
    }

    /// The limits that the transform can reach, with the error of these predictions near each.
    pub(super) fn limits(&self, transform: Transform, predictions: &[f64], weights: &[f64]) -> Vec<FittedLimit> {
        let limit = |side: &Side| {
            let (mut squares, mut total) = (0.0, 0.0);
            for ((&y, predicted), weight) in self.values.iter().zip(predictions).zip(weights) {
                if !y.is_nan() {
                    let weight = weight / (1.0 + 4.0 * (y - side.reference).powi(2)).powi(2);
                    squares += weight * (predicted - transform.apply(y)).powi(2);
                    total += weight;
                }
            }
            let slope = transform.slope(side.reference);
            let error = (f64::sqrt(squares / total) / slope).clamp(LEAST_ERROR, OUTLIER);
            let level = transform.apply(side.level);
            FittedLimit { response: Some(self.index), error, level, scale: side.sign / slope }
        };
        self.sides.iter().map(limit).filter(|limit| limit.level.is_finite()).collect()
    }
}

/// The least and greatest of some values and 0, ignoring NaN.
fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((0.0, 0.0), |(least, greatest), y| (y.min(least), y.max(greatest)))
}

/// The median; 0 if there are no values.
fn middle(values: &mut [f64]) -> f64 {
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1 }
}

/// A robust standard deviation. Values on the median are left out, since a clipped response may mostly sit there.
fn typical_distance(values: &[f64], median: f64) -> f64 {
    let mut distances: Vec<f64> = values.iter().map(|y| (y - median).abs()).filter(|&d| d > 0.0).collect();
    (1.4 * middle(&mut distances)).min(f64::MAX)
}
