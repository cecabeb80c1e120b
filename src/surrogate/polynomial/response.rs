//! One response among the simulations being fitted: its scale, its limits, and how well a fit predicts it.

use std::ops::RangeInclusive;

use super::FittedLimit;
use super::transform::Transform;
use crate::design::{Limit, Specs};
use crate::numeric::lanes::{dot, vectorised};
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
    /// The shrinkages worth trying, by their numbers.
    pub(super) shrinkages: RangeInclusive<usize>,
    sides: Vec<Side>,
}

/// What cross-validation chose for a response, and the misfit with it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chosen {
    pub(super) transform: Transform,
    /// The number of the shrinkage among those that all responses share.
    pub(super) shrinkage: usize,
    pub(super) misfit: f64,
}

/// A polynomial for a transformed response.
pub(super) struct Regression {
    pub(super) chosen: Chosen,
    pub(super) coefficients: Vec<f64>,
    /// For each row, the prediction of the fit that leaves it out.
    pub(super) held_out: Vec<f64>,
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
        Self { index, values, holds, transforms, shrinkages: 0..=usize::MAX, sides }
    }

    /// Whether some values must stay out of fits.
    pub(super) fn has_gaps(&self) -> bool {
        self.values.iter().fold(false, |gaps, y| gaps | y.is_nan())
    }

    /// Appends the transformed values, with the median's in place of those that are not usable.
    pub(super) fn add_targets(&self, transform: Transform, targets: &mut Vec<f64>) {
        let first = targets.len();
        targets.extend(self.values.iter().map(|&y| if y.is_nan() { 0.0 } else { y }));
        transform.apply_all(&mut targets[first..]);
    }

    pub(super) fn targets(&self, transform: Transform) -> Vec<f64> {
        let mut targets = Vec::new();
        self.add_targets(transform, &mut targets);
        targets
    }

    /// The references of the first and last limits; the median's if there are none.
    fn references(&self) -> [f64; 2] {
        [self.sides.first(), self.sides.last()].map(|side| side.map_or(0.0, |side| side.reference))
    }

    /// The rows' weights, lowered with the distance from the nearer limit, and 0 where the value is not usable.
    pub(super) fn focus(&self, weights: &[f64]) -> Vec<f64> {
        let references = self.references();
        let lowered =
            |(&y, weight): (&f64, &f64)| if y.is_nan() { 0.0 } else { weight / (1.0 + offset(y, references).powi(2)) };
        self.values.iter().zip(weights).map(lowered).collect()
    }

    /// The error of predictions for the first rows in the response's own units, so that transforms compare fairly. Values
    /// are squashed about the nearer limit: an error far from it, on the right side, counts for little.
    pub(super) fn misfit(&self, transform: Transform, predictions: &[f64], weights: &[f64]) -> f64 {
        let (references, mut errors) = (self.references(), predictions.to_vec());
        transform.invert_all(&mut errors);
        vectorised(
            #[inline(always)]
            || {
                for (error, &y) in errors.iter_mut().zip(&self.values) {
                    let seen = offset(y, references);
                    let predicted = (seen + *error - y).clamp(-1e9, 1e9);
                    // The difference of x / (1 + |x|) between them, by one division.
                    let (a, b) = (1.0 + predicted.abs(), 1.0 + seen.abs());
                    let difference = (predicted * b - seen * a) / (a * b);
                    *error = if y.is_nan() { 0.0 } else { difference * difference };
                }
                dot(&errors, &weights[..errors.len()])
            },
        )
    }

    /// The limits that the transform can reach, with the error near each of predictions that miss by so much.
    pub(super) fn limits(&self, transform: Transform, misses: &[f64], weights: &[f64]) -> Vec<FittedLimit> {
        let limit = |side: &Side| {
            let (mut nearness, mut squares) = (vec![0.0; misses.len()], vec![0.0; misses.len()]);
            let variance = vectorised(
                #[inline(always)]
                || {
                    for (((near, square), &y), miss) in
                        nearness.iter_mut().zip(&mut squares).zip(&self.values).zip(misses)
                    {
                        let distance = 1.0 + 4.0 * (y - side.reference) * (y - side.reference);
                        *near = if y.is_nan() { 0.0 } else { 1.0 / (distance * distance) };
                        *square = if y.is_nan() { 0.0 } else { *near * miss * miss };
                    }
                    dot(&squares, weights) / dot(&nearness, weights)
                },
            );
            let slope = transform.slope(side.reference);
            let error = (variance.sqrt() / slope).clamp(LEAST_ERROR, OUTLIER);
            let level = transform.apply(side.level);
            FittedLimit { response: Some(self.index), error, level, scale: side.sign / slope }
        };
        self.sides.iter().map(limit).filter(|limit| limit.level.is_finite()).collect()
    }
}

/// The distance of `y` above the nearer reference.
#[inline(always)]
fn offset(y: f64, [first, last]: [f64; 2]) -> f64 {
    if (y - last).abs() < (y - first).abs() { y - last } else { y - first }
}

/// The least and greatest of some values and 0, ignoring NaN.
fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((0.0, 0.0), |(least, greatest), y| {
        (if y < least { y } else { least }, if y > greatest { y } else { greatest })
    })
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
