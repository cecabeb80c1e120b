//! Gradients by differences that stay within the bounds and step around points where the function fails.

use super::least_pth;
use super::search::{Point, Search};
use crate::Result;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Differences {
    /// The caller's gradients if there are any, and otherwise one point for each variable.
    Cheapest,
    /// Two points for each variable, at this share of its scale.
    Central(f64),
}

/// About the square root of the rounding error.
const FORWARD_STEP: f64 = 1.5e-8;

impl Search {
    /// Sets `slopes` at the current point.
    pub(super) async fn differentiate(&mut self, how: Differences) -> Result<()> {
        let k = self.scale.len();
        if how == Differences::Cheapest && !self.point.gradients.is_empty() {
            let slopes = self.slopes.iter_mut().zip(&self.point.gradients).enumerate();
            slopes.for_each(|(at, (slope, given))| *slope = given * self.scale[at % k]);
            self.blind = false;
            return Ok(());
        }
        let (step, sides) = match how {
            Differences::Cheapest => (FORWARD_STEP, 1),
            Differences::Central(step) => (step, 2),
        };
        let step = step.min(self.distance_to_zero() * 0.01).max(1e-13);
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
        let errors = &self.point.values[..self.problem.errors];
        let top = least_pth::largest(errors);
        let steepest = errors.iter().position(|&error| error == top).map_or(0.0, |j| self.slopes.column(j).amax());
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
