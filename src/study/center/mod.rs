//! Centering on updated models, after Bandler and Abdel-Malek (SOC-209), with regression in place of interpolation.
//!
//! Each round simulates around the design, refits the model to every simulation so far, and moves the nominals
//! within a trust region to the model's highest smoothed yield. The last of the budget estimates the true yield.

mod ascent;
mod climb;
pub(super) mod cuts;
pub(super) mod gravity;
mod trust;

use crate::design::Design;
use crate::sampling::Sobol;
use crate::study::engine::{Ending, StudyContext};
use crate::study::estimate;
use crate::surrogate::{Region, Surrogate, quadratic_terms};
use crate::{Caveat, Result};
use climb::{Climb, Effort, climb};
use trust::{HALF_WIDTH, Trust, reach};

/// The rounds that share the budget once the design is near its specs.
const ROUNDS: usize = 10;
/// Below this yield the design is taken to be far from its specs, and moves in many small rounds.
const FAR: f64 = 0.05;
/// A step that gains more yield than this shows that the design has not settled.
const GAIN: f64 = 0.05;
/// The trial outcomes that the model ranks for each one simulated.
const CANDIDATES: usize = 6;
const ROUGH: Effort = Effort { outcomes: 1024, work: 2e7, blur: 0.1, least_gain: 1e-3 };
const FINE: Effort = Effort { outcomes: 8192, work: 2e8, blur: 0.04, least_gain: 1e-4 };

pub(super) fn default_budget(design: &Design) -> usize {
    10 * quadratic_terms(design.parameters()) + 200
}

pub(super) async fn run(context: &mut StudyContext) -> Ending {
    context.design.require_untuned("centering")?;
    let trust = Trust::new(&context.design);
    let caveat = if trust.free().is_empty() { None } else { search(context, trust).await? };
    let mut design = context.design.clone();
    context.publish(|report| design = report.design.clone());
    let estimate = estimate::estimate(context, &design, context.remaining()).await?;
    // A simulated pass overrules a model that expects none.
    let caveat = caveat.filter(|&caveat| caveat != Caveat::Infeasible || estimate.low == 0.0);
    Ok(caveat.or(context.options.estimate.missed_width(&estimate)))
}

/// Publishes better and better designs, and leaves at least a quarter of the budget.
async fn search(context: &mut StudyContext, trust: Trust) -> Ending {
    let (k, budget) = (context.design.parameters(), context.remaining());
    let terms = quadratic_terms(k);
    let most = budget - budget.div_ceil(4);
    // A fit takes only so many simulations. Unless the design is still moving, the rest serve the estimate better.
    let usual = most.min((15 * terms).max(4000));
    if most + context.known().count() < k + 2 {
        return Ok(Some(Caveat::BudgetSpent));
    }
    let mut state = Search {
        design: context.design.clone(),
        trust,
        inflation: 1.0,
        promise: None,
        drawn: 0,
        sobol: Sobol::new(context.next_seed()),
    };
    let outcomes = Sobol::new(context.next_seed());
    let first = (usual / 6).min(2 * terms).max(k + 2);
    let mut batch = first.saturating_sub(state.region().support(&context.known().observations()) as usize).min(most);
    let (mut spent, mut guide) = (0, None);
    loop {
        let points = state.trials(batch, guide.as_ref())?;
        context.simulate(&points).await?;
        spent += batch;
        let (model, mut step) = state.propose(context, outcomes);
        let moving = step.value < FAR || step.value - step.from > GAIN;
        let left = if moving && spent < 4 * usual { most } else { usual }.saturating_sub(spent);
        if left == 0 {
            step = climb(&model, &state.design, &state.trust, outcomes, FINE);
        }
        if guide.is_none() {
            context.record(&state.design, step.from);
        }
        state.take(&step);
        context.publish_design(&state.design);
        context.record(&state.design, step.value);
        if left == 0 {
            return Ok(state.verdict(&step));
        }
        batch = if step.from < FAR { (usual / (3 * ROUNDS)).max(k + 2) } else { (usual / ROUNDS).max(k / 2 + 2) };
        batch = if 2 * left < 3 * batch { left } else { batch };
        guide = Some(model);
    }
}

struct Search {
    design: Design,
    trust: Trust,
    /// That of the last step.
    inflation: f64,
    /// The design before the last step, and the model's yield before and after that step.
    promise: Option<(Design, f64, f64)>,
    /// The trial outcomes are one sequence, of which this many are used.
    sobol: Sobol,
    drawn: usize,
}

impl Search {
    fn scatter(&self, i: usize) -> (f64, f64) {
        reach(&self.design, i, self.trust.scatter(&self.design, i, self.inflation))
    }

    /// The cloud of the trial outcomes.
    fn region(&self) -> Region {
        let mut region = Region::around(&self.design);
        for (i, scale) in region.scale.iter_mut().enumerate() {
            let (low, high) = self.scatter(i);
            *scale = scale.hypot(0.5 * (high - low) / HALF_WIDTH);
        }
        region
    }

    /// Outcomes of designs scattered about the current one. So they vary in every direction that a nominal can move,
    /// whatever the tolerances and correlations, and each is an outcome of a design within the bounds.
    fn outcomes(&mut self, count: usize) -> Result<Vec<f64>> {
        let k = self.design.parameters();
        let scatter: Vec<(f64, f64)> = (0..k).map(|i| self.scatter(i)).collect();
        let (mut points, mut uniform, mut trial) = (vec![0.0; count * k], vec![0.0; 2 * k], self.design.clone());
        for point in points.chunks_exact_mut(k) {
            self.sobol.point(self.drawn, &mut uniform);
            self.drawn += 1;
            let between = |(&(low, high), share): (&(f64, f64), &f64)| (low + share * (high - low)).min(high);
            let nominal: Vec<f64> = scatter.iter().zip(&uniform[k..]).map(between).collect();
            trial.set_values(&nominal, self.design.tolerance())?;
            trial.mu_from_uniform(&uniform[..k], point);
            trial.place(point);
        }
        Ok(points)
    }

    /// The points to simulate. With a model, half are those of many that it puts nearest the pass/fail boundary.
    fn trials(&mut self, count: usize, model: Option<&Surrogate>) -> Result<Vec<f64>> {
        let Some(model) = model else { return self.outcomes(count) };
        let mut points = self.outcomes(count.div_ceil(2))?;
        let candidates = self.outcomes(CANDIDATES * count)?;
        let mut ranked: Vec<_> =
            model.scores(&candidates).into_iter().zip(candidates.chunks(self.design.parameters())).collect();
        ranked.sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        points.extend(ranked[..count / 2].iter().flat_map(|candidate| candidate.1));
        Ok(points)
    }

    /// A new model and its step. If the new simulations show that the last step fell well short of its promise, this
    /// one is shorter, and if that step did harm it is taken back first.
    fn propose(&mut self, context: &StudyContext, outcomes: Sobol) -> (Surrogate, Climb) {
        let mut model = Surrogate::fit(&context.known().observations(), &context.specs, &self.region());
        let mut step = climb(&model, &self.design, &self.trust, outcomes, ROUGH);
        if let Some((previous, from, promised)) = self.promise.take()
            && promised - from > GAIN
            && step.from - from < 0.2 * (promised - from)
        {
            self.trust.narrow();
            if step.from < 0.7 * from - GAIN {
                self.design = previous;
                model = Surrogate::fit(&context.known().observations(), &context.specs, &self.region());
            }
            step = climb(&model, &self.design, &self.trust, outcomes, ROUGH);
        }
        (model, step)
    }

    fn take(&mut self, step: &Climb) {
        if step.flat && step.value < FAR {
            self.trust.widen(&self.design);
        } else {
            // There may be no end to the margin that can be had, so the steps die away once it is ample.
            let growth = if step.from < FAR {
                2.0
            } else if step.ample {
                0.6
            } else {
                1.5
            };
            self.trust.follow(&self.design, &step.design, growth);
        }
        self.promise = Some((std::mem::replace(&mut self.design, step.design.clone()), step.from, step.value));
        self.inflation = step.inflation;
    }

    fn verdict(&self, last: &Climb) -> Option<Caveat> {
        let cut_short = self.trust.was_reached();
        if cut_short && (last.value < FAR || last.value - last.from > GAIN) {
            Some(Caveat::BudgetSpent)
        } else {
            (last.value < 1e-3).then_some(Caveat::Infeasible)
        }
    }
}
