//! Descent for one p: trust-region steps on an exact penalty function, with Fletcher's second-order correction
//! (1982) and Powell's damped BFGS update (1978) of the Lagrangian's curvature.

use nalgebra::DVector;

use super::differences::Differences;
use super::least_pth;
use super::noise::SIGNIFICANT;
use super::search::{Point, Search};
use super::step::Step;
use crate::Result;
use crate::numeric::trust;

/// The first trust region, in units of the variables' scales.
pub(super) const FIRST_RADIUS: f64 = 0.25;
/// A region more than this many times its step costs the quadratic program its precision.
const WIDEST_REGION: f64 = 100.0;
/// The scales no longer apply this many of them from where they were found.
const STALE_SCALES: f64 = 100.0;
/// The violation that counts as none, in each constraint's unit.
const FEASIBLE: f64 = 1e-9;
/// Steps aim this many deviations inside a noisy constraint, so that it holds where they land.
const CLEARANCE: f64 = 2.0;
/// A correction for curvature is worth a trial if it changes the step by a share in this range: more than rounding,
/// and not so much that it is another step.
const SMALL_CORRECTION: std::ops::Range<f64> = 1e-6..0.7;
/// Powell's least share of the assumed curvature that an update may leave along the step.
const DAMPING: f64 = 0.2;

impl Search {
    /// Descends until steps are shorter than `shortest`. True if it did not need all its `iterations`, and stayed
    /// where the scales apply.
    pub(super) async fn descend(&mut self, p: f64, how: Differences, shortest: f64, iterations: usize) -> Result<bool> {
        // A step that changes the values by a tenth of their noise cannot be judged.
        let (mut radius, shortest) = (FIRST_RADIUS, shortest.max(0.1 * self.noise_share));
        for _ in 0..iterations {
            let mut values = self.point.values.clone();
            let (step, point) = loop {
                if radius < shortest {
                    return Ok(true);
                }
                let Some(step) = self.step(&values, p, radius) else {
                    radius = trust::next_radius(radius, radius, f64::NAN);
                    continue;
                };
                self.set_penalty(&step);
                let (length, predicted) = (step.change.amax(), step.gain + self.penalty * step.repair);
                let objective = self.objective(&self.point, p);
                if length < shortest || predicted.is_nan() || predicted <= 2.0 * f64::EPSILON * objective.abs() {
                    return Ok(true);
                }
                let (point, ratio) = self.attempt(&step, p, radius, predicted).await;
                radius = trust::next_radius(radius.min(WIDEST_REGION * length), length, ratio);
                if trust::accepts(ratio) {
                    break (step, point);
                }
                // The step may have traded on a gap between errors that is only noise.
                values = self.wary_values();
                // A magnitude turns back at zero, so go only as far as the model needs to get there.
                let overshot = self.never_negative && point.usable && step.gain > 1.1 * objective && objective > 0.0;
                radius = if overshot { length * (objective / step.gain).max(1e-3) } else { radius.min(0.5 * length) };
            };
            let change = self.scaled_change(&point);
            let before = &self.slopes * &step.multipliers;
            self.point = point;
            self.differentiate(how).await?;
            let turn = &self.slopes * &step.multipliers - before;
            let blur = SIGNIFICANT * self.noise_of(&step.multipliers) / self.difference_step(how);
            // Curvature is learnt only where the turn of the slopes, or the turn expected, stands out of their noise.
            if step.feasible && turn.amax().max((&self.curvature * &change).amax() * self.units[0]) >= blur {
                self.update_curvature(&change, turn / self.units[0]);
            }
            if self
                .point
                .x
                .iter()
                .zip(&self.surveyed)
                .zip(&self.scale)
                .any(|((x, was), s)| (x - was).abs() > STALE_SCALES * s)
            {
                break;
            }
        }
        Ok(false)
    }

    /// The point that a step leads to, and the share of the predicted fall in merit that it achieves.
    async fn attempt(&mut self, step: &Step, p: f64, radius: f64, predicted: f64) -> (Point, f64) {
        let point = self.evaluate(self.moved(step.change.as_slice())).await;
        let ratio = self.fall(&point, p) / predicted;
        // Where several values are active, their curvature can hide a good step.
        if trust::is_poor(ratio) && point.usable && step.multipliers.iter().filter(|&&value| value != 0.0).count() > 1 {
            let shifted = DVector::from_column_slice(&point.values) - self.slopes.tr_mul(&step.change);
            let correction = if p.is_finite() {
                let m = self.problem.errors;
                let values = [&self.point.values[..m], &shifted.as_slice()[m..]].concat();
                self.step(&values, p, radius)
            } else {
                self.step(shifted.as_slice(), p, radius)
            };
            let is_small =
                |other: &Step| SMALL_CORRECTION.contains(&((&other.change - &step.change).norm() / step.change.norm()));
            if let Some(correction) = correction.filter(is_small) {
                let corrected = self.evaluate(self.moved(correction.change.as_slice())).await;
                let corrected_ratio = self.fall(&corrected, p) / predicted;
                if corrected_ratio > ratio {
                    return (corrected, corrected_ratio);
                }
            }
        }
        (point, ratio)
    }

    /// Keeps the price of violation above the multipliers, and high enough for this step to count as a gain.
    pub(super) fn set_penalty(&mut self, step: &Step) {
        if step.feasible {
            let constraints = self.problem.errors..self.units.len();
            let needed: f64 = constraints.map(|j| -2.0 * step.multipliers[j] * (self.units[j] / self.units[0])).sum();
            self.penalty = needed.max(0.5 * (self.penalty + needed)).max(1e-8);
        }
        if step.repair > 0.0 && (!step.feasible || step.repair > 1e-12) {
            self.penalty = self.penalty.max(-2.0 * step.gain / step.repair);
        }
    }

    fn scaled_change(&self, to: &Point) -> DVector<f64> {
        let change = |i: usize| if self.scale[i] > 0.0 { (to.x[i] - self.point.x[i]) / self.scale[i] } else { 0.0 };
        DVector::from_fn(self.scale.len(), |i, _| change(i))
    }

    fn update_curvature(&mut self, change: &DVector<f64>, mut turn: DVector<f64>) {
        let expected = &self.curvature * change;
        let (assumed, seen) = (change.dot(&expected), change.dot(&turn));
        if seen < DAMPING * assumed {
            let share = (1.0 - DAMPING) * assumed / (assumed - seen);
            turn = turn * share + &expected * (1.0 - share);
        }
        let mut updated = self.curvature.clone();
        updated.ger(change.dot(&turn).recip(), &turn, &turn, 1.0);
        updated.ger(-assumed.recip(), &expected, &expected, 1.0);
        if updated.iter().all(|value| value.is_finite()) && updated.clone().cholesky().is_some() {
            self.curvature = updated;
        }
    }

    /// In the errors' unit.
    pub(super) fn objective(&self, point: &Point, p: f64) -> f64 {
        least_pth::value(&point.values[..self.problem.errors], p) / self.units[0]
    }

    /// The least that steps aim to leave of constraint `j`.
    pub(super) fn clearance(&self, j: usize) -> f64 {
        CLEARANCE * self.noise[j]
    }

    /// The worst shortfall from the clearances, with each constraint in its own unit.
    pub(super) fn violation(&self, point: &Point) -> f64 {
        let constraints = self.problem.errors..self.units.len();
        constraints.fold(0.0, |worst, j| ((self.clearance(j) - point.values[j]) / self.units[j]).max(worst))
    }

    pub(super) fn is_feasible(&self, point: &Point) -> bool {
        (self.problem.errors..self.units.len()).all(|j| -point.values[j] / self.units[j] <= FEASIBLE)
    }

    /// How much lower the penalty function is at `point` than at the current one.
    pub(super) fn fall(&self, point: &Point, p: f64) -> f64 {
        if !point.usable {
            return f64::NEG_INFINITY;
        }
        let repair = self.violation(&self.point) - self.violation(point);
        self.objective(&self.point, p) - self.objective(point, p) + self.penalty * repair
    }
}
