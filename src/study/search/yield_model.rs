//! A regression model's view of the yield near one design, and the least cost that it allows there.

use super::cost;
use super::pool::Pool;
use super::space::{Kind, Space, with_tolerances};
use super::sqp::{Constraint, Sqp, StepOrigin};
use crate::Result;
use crate::design::Design;
use crate::error::ensure;
use crate::numeric::log_odds;
use crate::numeric::normal;
use crate::sampling::{Sobol, Stream};
use crate::study::engine::StudyContext;
use crate::surrogate::{self, Smoothed, Surrogate};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// Least cost at this loss.
    Loss(f64),
    PerGoodCircuit,
}

/// How finely a guide resolves the yield.
#[derive(Clone, Copy)]
pub(crate) struct Detail {
    /// The points that stand for the failures.
    failures: usize,
    /// The least smoothing, in spreads of a response. It gives slopes to the steps that point masses make.
    blur: f64,
}

pub(crate) const ROUGH: Detail = Detail { failures: 256, blur: 0.05 };
pub(crate) const FAIR: Detail = Detail { failures: 1024, blur: 0.015 };
pub(crate) const FINE: Detail = Detail { failures: 2048, blur: 1e-4 };
pub(crate) const EXACT: Detail = Detail { failures: 8192, blur: 1e-4 };

pub(crate) struct YieldModel {
    model: Surrogate,
    pool: Pool,
}

impl YieldModel {
    /// Fits every known simulation, for use near `design` and near this `loss`.
    pub(crate) fn fit(context: &mut StudyContext, space: &Space, design: &Design, loss: f64, detail: Detail) -> Self {
        Self::fit_across(context, space, design, design, loss, detail)
    }

    /// The same with a model that covers the outcomes of `wider`.
    pub(crate) fn fit_across(
        context: &mut StudyContext,
        space: &Space,
        wider: &Design,
        design: &Design,
        loss: f64,
        detail: Detail,
    ) -> Self {
        let mut region = surrogate::Region::around(wider);
        // Rare failures of unbounded parameters lie outside the bulk of the outcomes.
        let far = (-normal::quantile(loss.min(0.5)) / 2.0).max(1.0);
        for (i, (scale, span)) in region.scale.iter_mut().zip(space.spans(design)).enumerate() {
            *scale *= if design.distribution(i).gaussian().is_some() { far } else { 1.0 };
            if *scale == 0.0 && design.bounds(i).0 < design.bounds(i).1 {
                *scale = 0.5 * span;
            }
        }
        let model = Surrogate::fit(&context.known().observations(), &context.specs, &region);
        let failures = ((detail.failures as f64 * (1e3 / model.cost()).min(1.0)) as usize).max(ROUGH.failures);
        let pool = Pool::new(&model, design, loss, failures, context.next_seed());
        Self { pool: Pool { blur: pool.blur.max(detail.blur), ..pool }, model }
    }

    /// Simulates `count` outcomes of `design` for the next fit: evenly spread ones, and those that the last guide
    /// puts near a limit.
    pub(crate) async fn train(
        last: Option<&Self>,
        context: &mut StudyContext,
        space: &Space,
        design: &Design,
        count: usize,
    ) -> Result<()> {
        let (k, mut random) = (design.parameters(), Stream::new(context.next_seed()));
        let mut points = vec![0.0; count * k];
        Sobol::new(context.next_seed()).fill_mu(design, 0, &mut points);
        if let Some(Self { pool, .. }) = last {
            for row in points.chunks_exact_mut(k).skip(count / 2) {
                let chosen = (random.uniform() * pool.weights.len() as f64) as usize;
                row.copy_from_slice(&pool.mu[chosen.min(pool.weights.len() - 1) * k..][..k]);
            }
        }
        design.place(&mut points);
        // A model must also learn how to move a nominal without tolerance, and what lies between point masses.
        for (i, span) in space.spans(design).into_iter().enumerate() {
            let (nominal, (lowest, highest)) = (design.nominal()[i], design.bounds(i));
            let (low, high) = match design.distribution(i).extremes() {
                _ if design.width(i) == 0.0 => ((nominal - span).max(lowest), (nominal + span).min(highest)),
                (low, high) => (design.value(i, low), design.value(i, high)),
            };
            for x in points.iter_mut().skip(i).step_by(k).take(if design.width(i) == 0.0 { count } else { count / 6 }) {
                *x = low + (high - low) * random.uniform();
            }
        }
        context.simulate(&points).await.map(drop)
    }

    pub(crate) fn smoothed(&self, design: &Design) -> Smoothed {
        self.model.smoothed_yield(design, &self.pool.mu, Some(&self.pool.weights), self.pool.blur)
    }

    /// The log odds with no smoothing but the model's own doubt.
    pub(crate) fn sharp(&self, design: &Design) -> f64 {
        self.model.smoothed_yield(design, &self.pool.mu, Some(&self.pool.weights), 0.0).log_odds
    }

    /// What must be made positive for a required loss, or the logarithm of the yield, with its slopes.
    fn constraint(&self, space: &Space, design: &Design, goal: Goal) -> Constraint {
        let found = self.smoothed(design);
        let (margin, rate) = match goal {
            Goal::Loss(loss) => (found.log_odds - log_odds(loss), 1.0),
            Goal::PerGoodCircuit => {
                (found.log_odds.min(0.0) - (-found.log_odds.abs()).exp().ln_1p(), 1.0 - found.value)
            }
        };
        let slope = |axis: &super::space::Axis| {
            let by_value = if axis.kind == Kind::Tolerance { &found.d_tolerance } else { &found.d_nominal };
            rate * by_value[axis.parameter] * axis.rate(design)
        };
        Constraint { margin, slope: space.axes.iter().map(slope).collect(), tuning: Vec::new() }
    }

    /// The best design within `reach` natural steps of `design`, and what it gains as a share of the cost.
    pub(crate) async fn optimise(
        &self,
        context: &mut StudyContext,
        space: &Space,
        design: &Design,
        goal: Goal,
        reach: f64,
    ) -> Result<(Design, f64)> {
        let per_good = goal == Goal::PerGoodCircuit;
        let mut region = if per_good { Sqp::summed(space.axes.len()) } else { Sqp::constrained(space.axes.len()) };
        let (mut design, mut gained) = (design.clone(), 0.0);
        let (origin, steps) = (space.coordinates(&design), space.steps(&design));
        let mut limit = self.constraint(space, &design, goal);
        let mut lesson: Option<(StepOrigin, Vec<f64>, f64)> = None;
        for _ in 0..40 + origin.len() {
            let mut cost = cost::expand(context, space, &design).await?;
            if per_good {
                let value = cost.value;
                ensure!(value > 0.0, Value, "cost is {value:?}; the cost per good circuit needs one above 0");
                cost = cost.per(value);
            }
            let mut frame = StepOrigin::new(space, &design, cost);
            for ((room, z), step) in frame.room.iter_mut().zip(&origin).zip(&steps) {
                *room = (room.0.max(z - reach * step), room.1.min(z + reach * step));
            }
            if let Some((before, slope, weight)) = lesson.take() {
                let now = frame.cost.clone().per(before.cost.unit).gradient;
                let change = |a: usize| now[a] - before.cost.gradient[a] - weight * (limit.slope[a] - slope[a]);
                region.learn(&frame, &before.z, &(0..now.len()).map(change).collect::<Vec<_>>());
            }
            let size: f64 = limit.slope.iter().zip(&frame.steps).map(|(slope, step)| (slope * step).abs()).sum();
            let scale = if per_good { 1.0 } else { (0.5 * size).max(1.0) };
            let scaled = |margin: f64| {
                let slope = limit.slope.iter().map(|slope| slope / scale).collect();
                [Constraint { margin: margin / scale, slope, tuning: Vec::new() }]
            };
            let Some(step) = region.plan(&frame, &scaled(limit.margin), &[]) else { break };
            if region.outlook(&step) < 2e-5 || region.radius < 1e-3 {
                break;
            }
            let (mut z, mut best) = (step.z.clone(), None::<(f64, Design, Constraint)>);
            for _ in 0..2 {
                let trial = space.design(&z)?;
                let (cost, found) = (cost::of(context, &trial).await?, self.constraint(space, &trial, goal));
                let saved =
                    if per_good { (frame.cost.value / cost).ln() } else { (frame.cost.value - cost) / frame.cost.unit };
                let gain = saved + region.penalty * (found.margin.min(0.0) - limit.margin.min(0.0)) / scale;
                let along: f64 = (0..z.len()).map(|a| limit.slope[a] * (z[a] - frame.z[a])).sum();
                let corrected = region.step(&frame, &scaled(found.margin - along), &[]);
                if best.as_ref().is_none_or(|best| gain > best.0) {
                    best = Some((gain, trial, found));
                }
                match corrected {
                    Some(corrected) if gain < 0.7 * step.gain && !per_good => z = corrected.z,
                    _ => break,
                }
            }
            let (gain, trial, found) = best.expect("one trial was made");
            if region.judge(&step, gain) {
                let weight = step.multipliers.first().map_or(0.0, |m| m.1 / scale);
                lesson = Some((frame, std::mem::replace(&mut limit, found).slope, weight));
                (design, gained) = (trial, gained + gain);
            }
        }
        Ok((design, gained))
    }

    /// `design` with its free tolerances scaled together, at most about twofold, to just reach these sharp log odds.
    pub(crate) fn level(&self, space: &Space, design: &Design, odds: f64) -> Result<Design> {
        let scaled = |z: f64| {
            let factor = |i: usize| if space.idle[i] { 1.0 } else { z.exp() };
            with_tolerances(design, &space.limits, |i| factor(i) * design.tolerance()[i])
        };
        let meets = |z: f64| Ok::<_, crate::Error>(self.sharp(&scaled(z)?) >= odds);
        let widening = meets(0.0)?;
        let (mut near, mut far) = (0.0, if widening { 0.003 } else { -0.003 });
        while meets(far)? == widening && f64::abs(far) < 0.5 {
            (near, far) = (far, 4.0 * far);
        }
        let (mut low, mut high) = (f64::min(near, far), f64::max(near, far));
        while high - low > 1e-4 {
            let middle = 0.5 * (low + high);
            (low, high) = if meets(middle)? { (middle, high) } else { (low, middle) };
        }
        scaled(low)
    }
}
