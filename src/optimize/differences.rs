//! Gradients by differences that stay within the bounds and step around points where the function fails.

use super::search::{Point, Search};
use crate::Result;
use crate::numeric::noise::{central_step, forward_step};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Differences {
    /// The caller's gradients if there are any, and otherwise one point for each variable.
    Cheapest,
    /// Two points for each variable.
    Central,
    /// The same at the shorter step of a forward difference, for a function that bends too sharply for the longer.
    Close,
}

/// The second and third derivatives that steps allow for, in a value's change over a scale. A response that changes
/// severalfold over its scale has about these.
const SECOND_DERIVATIVE: f64 = 10.0;
const THIRD_DERIVATIVE: f64 = 30.0;
/// The share of noise that rounding is taken to give a value, which is the result of many operations.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Beyond this share of a scale a difference is no slope, whatever the noise.
const LONGEST_STEP: f64 = 0.2;
/// Below this share a step is lost in the rounding of its variable.
const SHORTEST_STEP: f64 = 1e-13;

impl Search {
    /// The step of a difference, as a share of each scale.
    pub(super) fn difference_step(&self, how: Differences) -> f64 {
        let noise = self.noise_share.max(ROUNDING);
        let step = match how {
            Differences::Cheapest | Differences::Close => forward_step(noise / SECOND_DERIVATIVE),
            Differences::Central => central_step(noise / THIRD_DERIVATIVE),
        };
        step.min(LONGEST_STEP)
    }

    /// Sets `slopes` at the current point.
    pub(super) async fn differentiate(&mut self, how: Differences) -> Result<()> {
        let k = self.scale.len();
        if how == Differences::Cheapest && !self.point.gradients.is_empty() {
            let slopes = self.slopes.iter_mut().zip(&self.point.gradients).enumerate();
            slopes.for_each(|(at, (slope, given))| *slope = given * self.scale[at % k]);
            self.blind = false;
            return Ok(());
        }
        let sides = if how == Differences::Cheapest { 1 } else { 2 };
        // The step stays well short of a crease, but not at the price of a change lost in the noise.
        let clear_of_crease = (0.01 * self.distance_to_zero()).max(30.0 * self.noise_share).max(SHORTEST_STEP);
        let step = self.difference_step(how).min(clear_of_crease);
        let free = self.free();
        let moves: Vec<_> =
            free.iter().flat_map(|&i| self.offsets(i, step).into_iter().take(sides).map(move |d| (i, d))).collect();
        let mut points = self.along_axes(&moves).await?;
        // Where a point failed, try further out on the other side.
        let failed: Vec<usize> = (0..moves.len()).filter(|&at| !points[at].usable).collect();
        let again: Vec<_> = failed.iter().map(|&at| (moves[at].0, -2.0 * moves[at].1)).collect();
        for (at, point) in failed.into_iter().zip(self.along_axes(&again).await?) {
            points[at] = point;
        }
        self.slopes.fill(0.0);
        self.blind = false;
        for (&i, points) in free.iter().zip(points.chunks(sides)) {
            self.set_slopes(i, points);
        }
        Ok(())
    }

    /// The slope of the parabola through the current point and two others on axis `i`, or of the line through one.
    fn set_slopes(&mut self, i: usize, points: &[Point]) {
        let offset = |point: &Point| (point.x[i] - self.point.x[i]) / self.scale[i];
        let points: Vec<_> =
            points.iter().map(|point| (offset(point), point)).filter(|(d, p)| p.usable && *d != 0.0).collect();
        self.blind |= points.is_empty();
        for (j, &value) in self.point.values.iter().enumerate() {
            let chord = |(offset, point): (f64, &Point)| (point.values[j] - value) / offset;
            let slope = match points[..] {
                [a, b] if a.0 != b.0 => (b.0 * chord(a) - a.0 * chord(b)) / (b.0 - a.0),
                [a, ..] => chord(a),
                [] => 0.0,
            };
            self.slopes[(i, j)] = if slope.is_finite() { slope } else { 0.0 };
        }
    }

    /// An error that is never negative may be a magnitude, whose crease at zero a difference must not cross.
    fn distance_to_zero(&self) -> f64 {
        let (top, steepest) = (self.point.values[self.top()], self.slopes.column(self.top()).amax());
        if self.never_negative && top > 0.0 { top / steepest } else { f64::INFINITY }
    }

    /// Two distinct moves of about `step` along axis `i`: to either side if the bounds leave room.
    pub(super) fn offsets(&self, i: usize, step: f64) -> [f64; 2] {
        match self.room(i) {
            [below, above] if below.min(above) >= step => [step, -step],
            [below, above] if above >= below => [step.min(above), 0.5 * step.min(above)],
            [below, _] => [-step.min(below), -0.5 * step.min(below)],
        }
    }

    /// Evaluates, as one batch, moves of one variable each, in units of its scale.
    pub(super) async fn along_axes(&mut self, moves: &[(usize, f64)]) -> Result<Vec<Point>> {
        let k = self.scale.len();
        let mut points = self.point.x.repeat(moves.len());
        for (x, &(i, offset)) in points.chunks_exact_mut(k).zip(moves) {
            x[i] = self.bounded(i, x[i] + offset * self.scale[i]);
        }
        self.evaluate_all(points).await
    }
}
