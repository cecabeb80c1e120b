//! A look around the current point. It finds the scale of each variable and the unit of each value, so that no
//! result depends on the caller's units, and it tests the Karush-Kuhn-Tucker conditions in those terms.

use nalgebra::DMatrix;

use super::descent::FIRST_RADIUS;
use super::differences::Differences;
use super::noise::SIGNIFICANT;
use super::search::{Point, Search};
use crate::sampling::Stream;
use crate::{Result, check};

/// How far the survey looks, as a share of each scale, unless noise asks for more.
const REACH: f64 = 0.01;
/// A change of fewer deviations than this counts as none. The deviation itself is known only to a factor of 2 or 3.
const VISIBLE: f64 = 10.0;
/// A slope below this share of the steepest seen around it is level.
const LEVEL: f64 = 1e-4;
/// What an optimum may leave to gain, as a share of the objective's change over a scale.
const LEFT_TO_GAIN: f64 = 1e-8;
/// The share of the objective that noise may hide over a scale. With more, no optimum can be shown.
const MOST_HIDDEN: f64 = 0.02;
/// A variable whose scale changes no value by this share of its size is faint, and its scale too narrow. One that has
/// shrunk since the last survey is held to the second, lest it sink toward 0 with its scale.
const FAINT: f64 = 1e-4;
const FAINT_IF_SHRUNK: f64 = 1e-2;
/// An effect below this is rounding, and says nothing of how much wider the scale should be.
const UNSEEN: f64 = 1e-10;
/// The least that a scale may come to, as a share of the first.
const LEAST_SCALE: f64 = 1e-9;
/// A surveyed point is plainly better if it mends this share of a violation, or gains this much of the errors' unit.
const PLAIN_REPAIR: f64 = 1e-6;
const PLAIN_GAIN: f64 = 1e-9;
/// Points off the axes, which show saddles.
const DIAGONALS: usize = 4;

pub(super) struct Neighbourhood {
    /// How much each value changes over the scale of each variable, at the rate seen within the reach.
    changes: DMatrix<f64>,
    points: Vec<Point>,
}

impl Neighbourhood {
    /// The most that value `j` changes over the scale of any variable.
    pub(super) fn steepest(&self, j: usize) -> f64 {
        self.changes.column(j).iter().copied().fold(0.0, f64::max)
    }
}

impl Search {
    pub(super) fn reach(&self) -> f64 {
        REACH.max(self.difference_step(Differences::Central))
    }

    /// Sets the scales and units afresh, and forgets the curvature and slopes that were measured in the old ones.
    pub(super) async fn survey(&mut self) -> Result<Neighbourhood> {
        let (k, width, first) = (self.scale.len(), self.units.len(), self.least_scale.is_empty());
        let range: Vec<f64> = (0..k).map(|i| self.problem.highest[i] - self.problem.lowest[i]).collect();
        let earlier = self.scale.clone();
        for i in 0..k {
            let size = self.point.x[i].abs();
            let least = if first { 1e-290 } else { self.least_scale[i] };
            self.scale[i] = if size > 0.0 { size.max(least) } else { earlier[i] }.min(range[i]);
        }
        let changes = DMatrix::from_vec(k, width, check::filled("gradients", 0.0, k * width)?);
        let mut survey = Neighbourhood { changes, points: Vec::new() };
        self.look(&self.free(), &mut survey).await?;

        // A start of 0 says nothing of size: shrink the guess while a small move swamps the values.
        for _ in 0..if first { 8 } else { 0 } {
            let mut guessed = self.free();
            guessed.retain(|&i| self.point.x[i] == 0.0 && self.excess(i, &survey) > 1.0 / REACH);
            guessed.iter().for_each(|&i| self.scale[i] /= self.excess(i, &survey).min(1e4));
            self.look(&guessed, &mut survey).await?;
        }
        // Nor does a variable that is merely near 0: widen while it has next to no effect.
        let narrow = self.scale.clone();
        let mut faint = self.free();
        for round in 0.. {
            let sizes = self.sizes(&survey);
            let effect = |i: usize| (0..width).fold(0.0, |most, j| (survey.changes[(i, j)] / sizes[j]).max(most));
            let wanted = |i: usize| if !first && self.scale[i] < earlier[i] { FAINT_IF_SHRUNK } else { FAINT };
            faint.retain(|&i| effect(i) < wanted(i) && self.scale[i] < range[i].min(1e290));
            if faint.is_empty() || round == if self.is_noisy() { 16 } else { 8 } {
                break;
            }
            for &i in &faint {
                // Noise can hide an effect that is only a little too small to see.
                let factor = if self.is_noisy() {
                    5.0
                } else if effect(i) < UNSEEN {
                    1e3
                } else {
                    30.0
                };
                let wider = self.scale[i] * factor;
                let cap = if !first && self.scale[i] < earlier[i] { earlier[i] } else { range[i] };
                self.scale[i] = wider.min(cap);
            }
            self.look(&faint, &mut survey).await?;
        }
        faint.iter().for_each(|&i| self.scale[i] = narrow[i].max(if first { 0.0 } else { earlier[i] }));
        self.look(&faint, &mut survey).await?;
        self.look_off_axes(&mut survey).await?;

        if first {
            self.least_scale = self.scale.iter().map(|scale| LEAST_SCALE * scale).collect();
        }
        self.set_units(&survey);
        self.surveyed.clone_from(&self.point.x);
        // Too little curvature is soon corrected, but too much hides a valley's floor.
        self.curvature.fill_with_identity();
        self.curvature *= self.objective(&self.point, f64::INFINITY).abs().clamp(if first { 1.0 } else { 1e-12 }, 1.0);
        self.slopes.fill(0.0);
        Ok(survey)
    }

    async fn look(&mut self, variables: &[usize], survey: &mut Neighbourhood) -> Result<()> {
        let reach = self.reach();
        let moves: Vec<_> = variables.iter().flat_map(|&i| self.offsets(i, reach).map(|offset| (i, offset))).collect();
        let points = self.along_axes(&moves).await?;
        for (&i, pair) in variables.iter().zip(points.chunks(2)) {
            for (j, value) in self.point.values.iter().enumerate() {
                let seen = |change: f64| if change > VISIBLE * self.noise[j] { change / reach } else { 0.0 };
                let changes = pair.iter().filter(|point| point.usable).map(|p| seen((p.values[j] - value).abs()));
                // NaN marks an axis on which nothing could be evaluated.
                survey.changes[(i, j)] = changes.map(|c| if c.is_finite() { c } else { 0.0 }).fold(f64::NAN, f64::max);
            }
        }
        survey.points.extend(points);
        Ok(())
    }

    async fn look_off_axes(&mut self, survey: &mut Neighbourhood) -> Result<()> {
        let (mut stream, mut points) = (Stream::new(0), Vec::new());
        for pair in 0..if self.free().len() > 1 { DIAGONALS / 2 } else { 0 } {
            let side = |i: usize| if pair % 2 == 1 && i % 2 == 1 { -self.reach() } else { self.reach() };
            let change: Vec<f64> = (0..self.scale.len()).map(|i| side(i) * (0.5 + 0.5 * stream.uniform())).collect();
            points.extend(self.moved(&change));
            points.extend(self.moved(&change.iter().map(|d| -d).collect::<Vec<_>>()));
        }
        survey.points.extend(self.evaluate_all(points).await?);
        Ok(())
    }

    /// The size of each value, the errors sharing one.
    fn magnitudes(&self) -> Vec<f64> {
        let m = self.problem.errors;
        let mut sizes: Vec<f64> = self.point.values.iter().map(|v| if v.is_finite() { v.abs() } else { 0.0 }).collect();
        let largest = sizes[..m].iter().copied().fold(0.0, f64::max);
        sizes[..m].fill(largest);
        sizes
    }

    /// How many times its own size a value changes over the scale of variable `i`, at most.
    fn excess(&self, i: usize, survey: &Neighbourhood) -> f64 {
        if survey.changes[(i, 0)].is_nan() {
            return f64::INFINITY;
        }
        let sizes = self.magnitudes().into_iter().enumerate().filter(|&(_, size)| size > 0.0);
        sizes.fold(0.0, |most, (j, size)| (survey.changes[(i, j)] / size).max(most))
    }

    /// What a change in each value is to be compared with.
    fn sizes(&self, survey: &Neighbourhood) -> Vec<f64> {
        let columns = survey.changes.column_iter().zip(&self.point.values);
        columns.map(|(changes, value)| changes.iter().copied().fold(value.abs(), f64::max)).collect()
    }

    fn set_units(&mut self, survey: &Neighbourhood) {
        let m = self.problem.errors;
        let (steepest, top) = (|j: usize| survey.steepest(j), self.top());
        let near = |&j: &usize| self.point.values[j] + self.reach() * steepest(j) >= self.point.values[top];
        let of_errors = (0..m).filter(near).map(steepest).fold(0.0, f64::max);
        for (j, size) in self.magnitudes().into_iter().enumerate() {
            let choices = [if j < m { of_errors } else { steepest(j) }, size];
            self.units[j] = choices.into_iter().find(|unit| unit.is_normal()).unwrap_or(1.0);
        }
    }

    /// A surveyed point that is plainly better than the current one.
    pub(super) fn better_nearby(&self, survey: Neighbourhood, p: f64) -> Option<Point> {
        let (objective, violation) = (self.objective(&self.point, p), self.violation(&self.point));
        let usable = survey.points.into_iter().filter(|point| point.usable);
        if !self.is_feasible(&self.point) {
            let nearer = usable.filter(|point| self.violation(point) < violation * (1.0 - PLAIN_REPAIR));
            return nearer.min_by(|a, b| self.violation(a).total_cmp(&self.violation(b)));
        }
        let margin = PLAIN_GAIN + 1e-13 * objective.abs() + SIGNIFICANT * self.objective_noise();
        let lower =
            usable.filter(|point| self.violation(point) <= violation && self.objective(point, p) < objective - margin);
        lower.min_by(|a, b| self.objective(a, p).total_cmp(&self.objective(b, p)))
    }

    /// Whether the current point is feasible and no move within the bounds gains to first order.
    ///
    /// The slope along a narrow valley is nothing beside its walls. So slopes must be small beside the objective
    /// too, unless the search is `exhausted`: the objective may be near 0 by chance.
    pub(super) fn is_stationary(&self, survey: &Neighbourhood, p: f64, exhausted: bool) -> bool {
        let (m, values) = (self.problem.errors, &self.point.values);
        if self.blind || !self.is_feasible(&self.point) {
            return false;
        }
        // Magnitudes have a crease at zero, where no gradient vanishes but nothing is left to gain.
        let objective = self.objective(&self.point, p);
        if self.never_negative && (objective == 0.0 || exhausted && objective <= 1e-12) {
            return true;
        }
        let Some(step) = self.step(values, p, FIRST_RADIUS).filter(|step| step.feasible) else { return false };
        let active = || step.multipliers.iter().enumerate().filter(|&(_, &multiplier)| multiplier != 0.0);
        let cap = if exhausted { f64::INFINITY } else { (objective * self.units[0]).abs() };
        let change = |i: usize| active().map(|(j, w)| w.abs() * survey.changes[(i, j)].max(0.0)).sum::<f64>().min(cap);
        let steepest = (0..self.scale.len()).map(change).fold(0.0, f64::max);
        let rounding = 1e-9 * active().map(|(j, w)| (w * values[j]).abs()).sum::<f64>();

        // Descent ends where its gains sink into the noise, which leaves a slope of about √(noise × curvature).
        let noise = SIGNIFICANT * self.noise_of(&step.multipliers);
        let most_hidden = MOST_HIDDEN * (objective * self.units[0]).abs();
        if noise > most_hidden * self.reach() * SIGNIFICANT {
            return false;
        }
        let hidden = |i: usize| {
            let curvature = 2.0 * change(i) / self.reach();
            (2.0 * noise * curvature).sqrt().min(most_hidden)
        };

        let target = |j: usize| {
            if j >= m {
                self.clearance(j)
            } else if p.is_finite() {
                values[j]
            } else {
                objective * self.units[0]
            }
        };
        let mut slack: f64 = active().map(|(j, w)| (w * (target(j) - values[j])).abs()).sum();
        for (i, slope) in (&self.slopes * &step.multipliers).iter().enumerate() {
            if slope.is_nan() || slope.abs() > LEVEL * change(i) + LEFT_TO_GAIN * steepest + rounding + hidden(i) {
                slack += slope.abs() * self.room(i)[usize::from(*slope < 0.0)].min(1.0);
            }
        }
        slack
            <= LEFT_TO_GAIN * steepest
                + LEVEL * rounding
                + noise.max(SIGNIFICANT * self.objective_noise() * self.units[0])
    }
}
