//! The course of a search: least pth stages, extrapolation, and descents until a survey shows an optimum.

use nalgebra::DMatrix;

use super::differences::Differences;
use super::{Ending, Problem, least_pth};
use crate::coroutine::Port;
use crate::error::error;
use crate::sampling::Stream;
use crate::{Caveat, Result, check};

/// No variable goes beyond this, so that steps stay finite.
pub(super) const FARTHEST: f64 = 1e300;
/// The values of p that lead up to the one asked for.
const STAGES: [f64; 4] = [4.0, 16.0, 64.0, 256.0];
/// The descents that may gain nothing before the search gives up. They take the two central differences in turn.
const MOST_SETBACKS: usize = 3;
/// Steps shorter than these, in scales, are lost in the error of forward differences, and in rounding.
const SHORTEST_FORWARD: f64 = 1e-10;
const SHORTEST_CENTRAL: f64 = 1e-15;
/// A descent that gains less than this share of the objective has gained nothing.
const LEAST_GAIN: f64 = 1e-7;
/// A least pth objective this near 0, in the errors' unit, may be caught on its crease.
const NEAR_ZERO: f64 = 1e-3;

#[derive(Default)]
pub(super) struct Answer {
    pub(super) values: Vec<f64>,
    /// Empty unless the caller gave them for a batch of one point.
    pub(super) gradients: Vec<f64>,
}

#[derive(Clone, Default)]
pub(super) struct Point {
    pub(super) x: Vec<f64>,
    pub(super) values: Vec<f64>,
    pub(super) gradients: Vec<f64>,
    pub(super) usable: bool,
}

/// Whether values can be compared with others. An infinity on the harmless side, such as 0 in dB, can.
pub(super) fn usable(values: &[f64], errors: usize) -> bool {
    let (errors, constraints) = values.split_at(errors);
    errors.iter().all(|&error| error <= FARTHEST)
        && least_pth::largest(errors) >= -FARTHEST
        && constraints.iter().all(|&constraint| constraint >= -FARTHEST)
}

pub(super) struct Search {
    pub(super) problem: Problem,
    port: Port<Vec<f64>, Answer>,
    pub(super) point: Point,
    /// Each variable's scale, which is 0 for a fixed one, and the least that it may come to.
    pub(super) scale: Vec<f64>,
    pub(super) least_scale: Vec<f64>,
    /// Where the scales were found.
    pub(super) surveyed: Vec<f64>,
    /// How much each value changes over a scale. The errors share one unit.
    pub(super) units: Vec<f64>,
    /// The deviation of each value's noise, or 0 if that is negligible.
    pub(super) noise: Vec<f64>,
    /// The largest of those that matter, as a share of its value's change over a scale.
    pub(super) noise_share: f64,
    /// The gradient of each value, by scaled variables, as a column.
    pub(super) slopes: DMatrix<f64>,
    /// Whether the function failed on both sides of some variable, so that its slopes are unknown.
    pub(super) blind: bool,
    /// The Lagrangian's Hessian as estimated, in the errors' unit.
    pub(super) curvature: DMatrix<f64>,
    /// The price of a unit of violation.
    pub(super) penalty: f64,
    /// Whether the largest error has yet to be seen below zero.
    pub(super) never_negative: bool,
}

impl Search {
    pub(super) async fn solve(problem: Problem, port: Port<Vec<f64>, Answer>) -> Ending {
        let (k, width) = (problem.start.len(), problem.width());
        let mut search = Self {
            point: Point::default(),
            scale: vec![1.0; k],
            least_scale: Vec::new(),
            surveyed: Vec::new(),
            units: vec![1.0; width],
            slopes: DMatrix::from_vec(k, width, check::filled("gradients", 0.0, k * width)?),
            noise: vec![0.0; width],
            noise_share: 0.0,
            blind: false,
            curvature: DMatrix::identity(k, k),
            penalty: 1.0,
            never_negative: true,
            problem,
            port,
        };
        search.find_footing().await?;
        search.survey_with_noise(true).await?;
        search.differentiate(Differences::Cheapest).await?;
        if search.problem.errors > 1 {
            search.lead_up().await?;
        }
        let caveat = search.finish().await?;
        Ok((search.point.x, search.point.values, caveat))
    }

    /// Starts at the start or, if the function fails there, at the nearest of some random points where it does not.
    async fn find_footing(&mut self) -> Result<()> {
        let start = self.problem.start.clone();
        self.point = self.evaluate(start.clone()).await;
        let mut stream = Stream::new(0);
        for reach in [1e-6, 1e-2, 0.1, 0.5, 1.0, 3.0] {
            if self.point.usable {
                return Ok(());
            }
            let mut points = start.repeat(8);
            for (at, x) in points.iter_mut().enumerate() {
                let size = if *x == 0.0 { 1.0 } else { x.abs() };
                *x = self.bounded(at % start.len(), *x + reach * size * (2.0 * stream.uniform() - 1.0));
            }
            self.point = self.evaluate_all(points).await?.into_iter().find(|point| point.usable).unwrap_or_default();
        }
        let found = self.point.usable.then_some(());
        found.ok_or_else(|| error!(Value, "the function is NaN or infinite at start, and at every point tried near it"))
    }

    /// Minimises for each smaller p, and each time moves on to where the minimisers so far point.
    async fn lead_up(&mut self) -> Result<()> {
        let (target, mut minimisers) = (self.problem.p, Vec::new());
        for p in STAGES.into_iter().filter(|&p| p < target) {
            self.descend(p, Differences::Cheapest, 1e-2 / p, 20 + 2 * self.scale.len()).await?;
            minimisers.push((p, self.point.x.clone()));
            let next = if p == STAGES[STAGES.len() - 1] { target } else { target.min(4.0 * p) };
            let guess = least_pth::extrapolate(&minimisers, next);
            if guess != self.point.x {
                let guess = guess.iter().enumerate().map(|(i, &x)| self.bounded(i, x)).collect();
                let guess = self.evaluate(guess).await;
                if self.fall(&guess, next) > 0.0 {
                    self.point = guess;
                    self.differentiate(Differences::Cheapest).await?;
                }
            }
        }
        Ok(())
    }

    /// Descends for the p asked for. The verdict rests on differences even if the caller gives gradients, which may
    /// be wrong.
    async fn finish(&mut self) -> Result<Option<Caveat>> {
        let (p, iterations) = (self.problem.p, 100 + 20 * self.scale.len());
        let (mut how, mut setbacks) = (Differences::Cheapest, 0);
        // The differences by which the last round found its point stationary.
        let mut witness = None;
        loop {
            let before = self.point.clone();
            let shortest = if how == Differences::Cheapest { SHORTEST_FORWARD } else { SHORTEST_CENTRAL };
            let settled = self.descend(p, how, shortest, iterations).await?;
            if p.is_finite() && setbacks == 1 && self.objective(&self.point, p).abs() < NEAR_ZERO {
                self.cross_zero(how).await?;
            }
            let least_gain = LEAST_GAIN * self.objective(&before, p).abs().clamp(1e-13, 1.0) + self.objective_noise();
            let fruitless = settled && -self.fall(&before, p) <= least_gain && how != Differences::Cheapest;
            // Noise changes from place to place. A setback, or differences that all tie, may be the first sign of it.
            let tied = self.slopes.column(self.top()).iter().all(|&slope| slope == 0.0);
            let survey = self.survey_with_noise(self.is_noisy() || fruitless || tied).await?;
            if settled {
                setbacks += usize::from(fruitless);
                how = if setbacks % 2 == 0 { Differences::Central } else { Differences::Close };
            }
            self.differentiate(how).await?;
            let stationary = settled && self.is_stationary(&survey, p, fruitless);
            // Differences as long as noise needs can vanish off the optimum, but not at two lengths at once.
            let confirmed = !self.is_noisy() || witness.is_some_and(|witness| witness != how);
            witness = stationary.then_some(how);
            match self.better_nearby(survey, p) {
                Some(better) => {
                    (self.point, witness) = (better, None);
                    self.differentiate(how).await?;
                }
                None if stationary && confirmed => return Ok(None),
                None if setbacks >= MOST_SETBACKS => {
                    return Ok(Some(if self.is_feasible(&self.point) { Caveat::Stalled } else { Caveat::Infeasible }));
                }
                None => {}
            }
        }
    }

    /// The least pth objective has a crease where the largest error is 0. Minimax steps pass through it.
    async fn cross_zero(&mut self, how: Differences) -> Result<()> {
        let before = self.point.clone();
        self.descend(f64::INFINITY, how, 1e-12, 10).await?;
        if self.fall(&before, self.problem.p) > 0.0 {
            self.point = before;
        }
        Ok(())
    }

    pub(super) async fn evaluate(&mut self, x: Vec<f64>) -> Point {
        let answer = self.port.ask(x.clone()).await;
        self.judge(x, answer.values, answer.gradients)
    }

    pub(super) async fn evaluate_all(&mut self, points: Vec<f64>) -> Result<Vec<Point>> {
        let mut all = Vec::new();
        if !points.is_empty() {
            let answer = self.port.ask(points.clone()).await;
            for (x, told) in points.chunks_exact(self.scale.len()).zip(answer.values.chunks_exact(self.units.len())) {
                let mut values = check::filled("values", 0.0, told.len())?;
                values.copy_from_slice(told);
                all.push(self.judge(x.to_vec(), values, Vec::new()));
            }
        }
        Ok(all)
    }

    fn judge(&mut self, x: Vec<f64>, values: Vec<f64>, gradients: Vec<f64>) -> Point {
        let usable = usable(&values, self.problem.errors);
        self.never_negative &= !usable || least_pth::largest(&values[..self.problem.errors]) >= 0.0;
        Point { x, values, gradients, usable }
    }

    /// The first of the largest errors.
    pub(super) fn top(&self) -> usize {
        let values = &self.point.values;
        (0..self.problem.errors).fold(0, |top, j| if values[j] > values[top] { j } else { top })
    }

    /// The variables that are not fixed.
    pub(super) fn free(&self) -> Vec<usize> {
        (0..self.scale.len()).filter(|&i| self.scale[i] > 0.0).collect()
    }

    /// How many scales variable `i` may fall and rise.
    pub(super) fn room(&self, i: usize) -> [f64; 2] {
        let (x, scale) = (self.point.x[i], self.scale[i]);
        [x - self.problem.lowest[i], self.problem.highest[i] - x]
            .map(|room| if room > 0.0 { room / scale } else { 0.0 })
    }

    pub(super) fn bounded(&self, i: usize, x: f64) -> f64 {
        x.clamp(self.problem.lowest[i].max(-FARTHEST), self.problem.highest[i].min(FARTHEST))
    }

    /// The current point after a change in units of the scales. A change that comes within rounding of a bound
    /// ends on it.
    pub(super) fn moved(&self, change: &[f64]) -> Vec<f64> {
        let moved = |(i, &change): (usize, &f64)| {
            let arrives = change.abs() * (1.0 + 1e-10) > self.room(i)[usize::from(change > 0.0)];
            self.bounded(i, self.point.x[i] + change * self.scale[i] * if arrives { 2.0 } else { 1.0 })
        };
        change.iter().enumerate().map(moved).collect()
    }
}
