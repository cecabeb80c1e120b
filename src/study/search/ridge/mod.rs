//! Steps on the design's own scale, which may be hundreds of tolerances.
//!
//! Across a tolerance a margin is nearly linear, and the yield rises along a thin curved ridge on which the margins
//! hold and their spreads shrink. Each round takes the cuts of a design, steps to their best within a trust region,
//! returns to the ridge by Newton's method, and keeps the step if the new design's own cuts show a gain. What the cuts
//! leave out of the ridge's curvature is learnt from step to step, as in sequential quadratic programming.

mod correction;
mod cuts;
mod differences;
mod growth;
mod level;
mod margins;
mod outcomes;
mod survey;
mod tangents;

use nalgebra::{DMatrix, DVector};

use super::cost::CostModel;
use super::goal::{Goal, Merit, Standing};
use super::space::{Kind, Space};
use super::step::{self, OddsModel, Step, StepRegion};
use crate::Result;
use crate::design::{Design, has_failed};
use crate::numeric::bfgs::{self, Effort};
use crate::numeric::{logistic, trust};
use crate::study::engine::StudyContext;
use crate::study::evaluate::vertices::{Halting, unless_spent};
use correction::correct;
use cuts::CutModel;
use differences::{Differencer, Outcome, Site};
pub(super) use level::{Bearing, level};
pub(crate) use outcomes::Outcomes;
use survey::Survey;
pub(crate) use tangents::{TangentFinder, Tangents};

/// The trust radius, in e-folds: the first, the longest, and that at which the search has come to a halt.
const FIRST_RADIUS: f64 = 0.3;
const LONGEST_RADIUS: f64 = 1.5;
const SHORTEST_RADIUS: f64 = 0.01;
/// Cuts know the effect of tolerances far better than that of nominals, so those may move this much further.
const TOLERANCE_REACH: f64 = 2.0;
/// The log odds given up to keep a nominal from moving an e-fold, so that one that gains next to nothing stays put.
const RELUCTANCE: f64 = 0.01;
/// Twice the log odds given up to move a nominal by its tolerance in a move across the ridge. That is little beside
/// what the yield does there, but stops any move along the ridge. The tolerance is taken to be within these e-folds.
const ACROSS: f64 = 0.2;
const ACROSS_STEPS: (f64, f64) = (0.005, 0.05);
/// How far a nominal, and a tolerance, may be moved across the ridge on the word of fresh cuts alone.
const SETTLING: [f64; 2] = [0.03, 0.3];
/// A design is back on the ridge once its next correction is this short.
const RETURNED: f64 = 0.005;
/// The most simulations in a return to the ridge, and the most checks of one design's cuts.
const MOST_CORRECTIONS: usize = 8;
const MOST_CHECKS: usize = 4;
/// Learnt curvature is doubted again only after this many negligible gains.
const WORTH_DOUBT: f64 = 10.0;
/// The share of it that is forgotten over a step of an e-fold.
const FORGETTING: f64 = 0.5;
/// As much is forgotten after a step that gained this many times its promise.
const TIMID: f64 = 1.6;
/// Cuts promise too little where a nominal and its tolerance should grow together. So a step toward a cost is tried
/// for this share of a negligible gain.
const COST_PROMISE: f64 = 0.2;
const MOST_ROUNDS: usize = 100;
/// Each step is judged by new cuts at a new price, so steps that all seem to gain can go round in a circle. This many
/// together must show a gain too.
const CIRCLE: usize = 5;
/// Below these log odds a design is still far from its specs, where the growth of a spread does not matter.
pub(super) const FAR: f64 = -4.0;
/// With noise above this share of a spread, its growth cannot be measured well enough to show an optimum.
const ROUGHEST: f64 = 0.004;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// Moves the nominals until the specs are near.
    Approach,
    /// Goes on to the best design for this goal.
    Follow(Goal),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    /// The stage's aim was reached.
    Arrived,
    Spent,
    /// Cuts do not describe this simulator, or could show no optimum.
    Lost,
}

/// About the simulations that one round takes.
pub(super) fn round_cost(parameters: usize, nominals: usize) -> usize {
    parameters + 2 * nominals + 9
}

/// Moves `design`, and leaves `reserve` simulations. Its cuts are judged over the outcomes that `seed` names.
pub(super) async fn run(
    context: &mut StudyContext,
    space: &Space,
    stage: Stage,
    design: &mut Design,
    (reserve, seed): (usize, u64),
) -> Result<(End, Option<Bearing>)> {
    let goal = if let Stage::Follow(goal) = stage { goal } else { Goal::Yield };
    let outcomes = Outcomes::new(design, context.specs.responses(), goal, seed);
    let (merit, axes) = (Merit::new(outcomes.goal(goal)), space.axes.len());
    let differencer = Differencer::new(space, reserve);
    let mut ridge = Ridge {
        space,
        stage,
        outcomes,
        differencer,
        merit,
        curvature: DMatrix::zeros(axes, axes),
        unchecked: 0.0,
        spots: 0,
        standing: None,
    };
    ridge.forget(1.0);
    let end = unless_spent(ridge.climb(context, design).await)?.unwrap_or(End::Spent);
    // Stretched outcomes change their odds more slowly than the real ones, by about the square of the stretch.
    let price = |standing| -ridge.merit.with_slopes(standing).2 / ridge.outcomes.stretch.powi(2);
    Ok((end, ridge.standing.map(|at| Bearing { seed, odds: ridge.outcomes.real_odds(at.odds), price: price(at) })))
}

/// A design that has been surveyed, and the best that lies just across the ridge from it.
struct Station {
    survey: Survey,
    cost: CostModel,
    settled: Step,
}

struct Ridge<'a> {
    space: &'a Space,
    stage: Stage,
    outcomes: Outcomes,
    differencer: Differencer<'a>,
    merit: Merit,
    /// What the cuts leave out of the Hessian of minus the log odds.
    curvature: DMatrix<f64>,
    /// The merit gained since that was last doubted.
    unchecked: f64,
    /// The outcomes used so far for spot checks.
    spots: usize,
    /// That of the last station.
    standing: Option<Standing>,
}

impl Ridge<'_> {
    async fn climb(&mut self, context: &mut StudyContext, design: &mut Design) -> Halting<End> {
        let site = Site { z: self.space.coordinates(design), design: design.clone() };
        let middle =
            self.differencer.simulate(context, design, vec![self.outcomes.middle.clone()]).await?.swap_remove(0);
        if has_failed(&middle.responses) {
            return Ok(End::Lost);
        } else if self.stage == Stage::Approach && context.specs.passes(&middle.responses) {
            return Ok(End::Arrived);
        }
        self.differencer.gauge(context, &site).await?;
        let mut here = self.survey(context, site, middle, None).await?;
        super::begin(context, design, logistic(self.outcomes.real_odds(here.settled.before.odds)));
        let (mut radius, mut lesson, mut trail) = (FIRST_RADIUS, None, Vec::new());
        for _ in 0..MOST_ROUNDS {
            let Station { survey, settled, .. } = &mut here;
            if survey.unexplained {
                return Ok(End::Lost);
            } else if self.stage == Stage::Approach {
                if settled.after.odds > FAR || context.specs.passes(&survey.middle.responses) {
                    *design = self.space.design(&settled.z)?;
                    return Ok(End::Arrived);
                }
            } else if let Stage::Follow(goal) = self.stage {
                if self.outcomes.stretch > 1.0 {
                    let binding = survey.model.binding(&settled.z);
                    self.outcomes.share(&binding.iter().map(|pull| survey.model.strength(pull)).collect::<Vec<_>>());
                    self.merit.goal = self.outcomes.goal(goal);
                }
                survey.measure_growth(context, &mut self.differencer, &self.outcomes).await?;
                self.differencer.roughness = survey.roughness(&self.differencer);
            }
            if let Some((last, step)) = lesson.take() {
                self.learn(&last, &step, &here);
            }
            self.merit.unit = here.cost.unit();
            trail.push(here.settled.after);
            // The design was settled before the growth of its spreads was known.
            let odds = here.survey.model.odds(&here.settled.z).map_or(here.settled.after.odds, |odds| odds.0);
            self.standing = Some(Standing { odds, ..here.settled.after });
            let circles =
                trail.iter().rev().nth(CIRCLE).is_some_and(|&then| self.merit.gain(then, here.settled.after) <= 0.0);
            let advance = if circles { None } else { self.advance(context, &here, &mut radius).await? };
            let Some((next, step)) = advance else {
                let end = self.verdict(&here, radius);
                if end == End::Arrived {
                    *design = self.space.design(&here.settled.z)?;
                }
                return Ok(end);
            };
            lesson = Some((std::mem::replace(&mut here, next), step));
            (*design, self.standing) = (self.space.design(&here.settled.z)?, Some(here.settled.after));
            super::advance(
                context,
                self.merit.goal,
                design,
                logistic(self.outcomes.real_odds(here.settled.after.odds)),
            )
            .await?;
        }
        Ok(End::Lost)
    }

    /// The next station and the step that was planned to it; `None` if no step is worth trying.
    async fn advance(
        &mut self,
        context: &mut StudyContext,
        here: &Station,
        radius: &mut f64,
    ) -> Halting<Option<(Station, Step)>> {
        let mut may_widen = true;
        while *radius >= SHORTEST_RADIUS {
            let (step, merit) = self.plan(here, *radius);
            let promised = merit.gain(step.before, step.expected);
            let least = merit.negligible(step.before.odds) * if merit.goal == Goal::Yield { 1.0 } else { COST_PROMISE };
            if promised.is_nan() || promised < least {
                // A gentle slope may still lead a long way, and curvature learnt elsewhere can make it look like a top.
                if std::mem::take(&mut may_widen) && *radius < LONGEST_RADIUS {
                    *radius = LONGEST_RADIUS;
                } else if std::mem::take(&mut self.unchecked) > WORTH_DOUBT * merit.negligible(step.before.odds) {
                    self.forget(1.0);
                    *radius = 2.0 * FIRST_RADIUS;
                } else {
                    break;
                }
                continue;
            }
            self.merit = merit;
            let trial = self.attempt(context, here, &step).await?;
            // Stations compare as they were settled, before the growth of their spreads was known, unless that has
            // shown this one to be much worse.
            let misled = merit.gain(step.before, here.settled.after) > merit.slight(step.before.odds);
            let base = if misled { step.before } else { here.settled.after };
            let gain = trial.as_ref().map_or(f64::NAN, |next| merit.gain(base, next.settled.after));
            *radius =
                trust::next_radius(*radius, self.length(&here.settled.z, &step.z), gain / promised).min(LONGEST_RADIUS);
            if let Some(mut next) = trial.filter(|_| trust::accepts(gain / promised)) {
                self.unchecked += gain;
                if gain > TIMID * promised {
                    self.forget(FORGETTING);
                }
                next.survey.reblur(&self.differencer);
                next.settled = self.settle(&next.survey.model, &next.cost);
                return Ok(Some((next, step)));
            }
            may_widen = false;
        }
        Ok(None)
    }

    /// Whether a station from which no step gains is an optimum. Steps that failed shrank the radius, and if a full one
    /// still promises much, the cuts are wrong.
    fn verdict(&self, here: &Station, radius: f64) -> End {
        let (step, merit) = self.plan(here, radius.max(FIRST_RADIUS));
        let slight = merit.gain(step.before, step.expected) < merit.slight(step.before.odds);
        let shown = slight && self.stage != Stage::Approach && self.differencer.roughness < ROUGHEST;
        if shown { End::Arrived } else { End::Lost }
    }

    fn effort(&self) -> Effort {
        Effort { evaluations: 60 + 10 * self.space.axes.len().min(24), least_gain: 0.05 * self.merit.negligible(0.0) }
    }

    fn is_tolerance(&self, a: usize) -> bool {
        self.space.axes[a].kind == Kind::Tolerance
    }

    /// The length of a move, as the radius measures it.
    fn length(&self, from: &[f64], to: &[f64]) -> f64 {
        let length = |a: usize| (to[a] - from[a]).abs() / if self.is_tolerance(a) { TOLERANCE_REACH } else { 1.0 };
        (0..from.len()).map(length).fold(0.0, f64::max)
    }

    /// The ends of each coordinate within `reach` of `z`, which is given for nominals and for tolerances.
    fn ends(&self, z: &[f64], reach: [f64; 2]) -> Vec<(f64, f64)> {
        let ends = |(a, (low, high)): (usize, (f64, f64))| {
            let reach = reach[usize::from(self.is_tolerance(a))];
            ((z[a] - reach).max(low).min(z[a]), (z[a] + reach).min(high).max(z[a]))
        };
        self.space.room(z).into_iter().enumerate().map(ends).collect()
    }

    /// The best step within the trust region, and the merit with the price that it found.
    fn plan(&self, here: &Station, radius: f64) -> (Step, Merit) {
        let (from, mut merit) = (&here.settled.z, self.merit);
        let ends = self.ends(from, [radius, TOLERANCE_REACH * radius]);
        let region = StepRegion::new(from, ends, self.curvature.clone());
        (step::best(&here.survey.model, &here.cost, &mut merit, &region, self.effort()), merit)
    }

    /// The best move across the ridge from where the cuts were taken.
    fn settle(&self, model: &CutModel, cost: &CostModel) -> Step {
        step::best(
            model,
            cost,
            &mut self.merit.clone(),
            &self.across(&model.site.design, &model.site.z, SETTLING),
            self.effort(),
        )
    }

    fn across<'z>(&self, design: &Design, from: &'z [f64], reach: [f64; 2]) -> StepRegion<'z> {
        let steps = self.space.steps(design);
        let stiffness = |a: usize| ACROSS / steps[a].clamp(ACROSS_STEPS.0, ACROSS_STEPS.1).powi(2);
        let pull = |a: usize, _| if self.is_tolerance(a) { 2.0 * RELUCTANCE } else { stiffness(a) };
        StepRegion::new(from, self.ends(from, reach), DMatrix::from_diagonal(&DVector::from_fn(from.len(), pull)))
    }

    /// Surveys the end of a step, once back on the ridge; `None` if it has plainly lost.
    async fn attempt(&mut self, context: &mut StudyContext, here: &Station, step: &Step) -> Halting<Option<Station>> {
        let (survey, mut model) = (&here.survey, here.survey.model.clone());
        // Where a margin bends, only its boundary at the new design is worth simulating.
        for (c, pull) in survey.model.binding(&step.z) {
            model.cuts[c].touch.iter_mut().for_each(|touch| *touch = self.outcomes.mean(&pull.rows));
        }
        let reach = [self.length(&here.settled.z, &step.z).max(SETTLING[0]), SETTLING[1]];
        let (mut z, mut before) = (step.z.clone(), None::<Vec<f64>>);
        // The slope that only the trust region held back is taken out, so that a correction does not go on along it.
        let slope = self.across(&model.site.design, &z, reach).objective(&model, &here.cost, &self.merit, &z);
        let tilt = slope.map_or(DVector::zeros(z.len()), |slope| -slope.1);
        for _ in 0..MOST_CORRECTIONS {
            let Ok(design) = self.space.design(&z).and_then(|d| d.require_finite_outcomes().map(|()| d)) else { break };
            let touches = model.touches().into_iter().map(|touch| touch.1);
            let places = [self.outcomes.middle.clone()].into_iter().chain(touches).collect();
            let mut found = self.differencer.simulate(context, &design, places).await?;
            if found.iter().any(|at| has_failed(&at.responses)) {
                break;
            }
            let held = correct(survey, &mut model, &z, before.as_deref(), &found);
            let region = StepRegion { tilt: tilt.clone(), ..self.across(&design, &z, reach) };
            let next = step::best(&model, &here.cost, &mut self.merit.clone(), &region, self.effort());
            let far = step.after.odds < FAR;
            let mut nominals = (0..z.len()).filter(|&a| !self.is_tolerance(a));
            if held || far || nominals.all(|a| (next.z[a] - z[a]).abs() < RETURNED) {
                // Far from the specs, spreads play no part, and the corrected cuts can already tell.
                if far && self.merit.gain(step.before, next.before) <= 0.0 {
                    break;
                }
                return self.survey(context, Site { design, z }, found.swap_remove(0), Some(&model)).await.map(Some);
            }
            before = Some(std::mem::replace(&mut z, next.z));
        }
        Ok(None)
    }

    /// The station at `site`. It is blurred as the `last` was, so that the two compare.
    async fn survey(
        &mut self,
        context: &mut StudyContext,
        site: Site,
        middle: Outcome,
        last: Option<&CutModel>,
    ) -> Halting<Station> {
        let cost = CostModel::new(context, self.space, &site.design, self.merit.goal).await?;
        if last.is_none() {
            self.merit.unit = cost.unit();
        }
        let model = CutModel::new(self.space, site, &self.outcomes.mu, context.options.threads);
        let mut survey = Survey::new(context, (&self.differencer, &self.outcomes), model, middle, last).await?;
        for check in 0..if self.stage == Stage::Approach { 0 } else { MOST_CHECKS } {
            let settled = self.settle(&survey.model, &cost);
            let pairs = if check > 0 { 0 } else { 1 + usize::from(last.is_none()) };
            let spots = (self.spots..self.spots + pairs).map(|row| self.outcomes.row(row));
            let spots = spots.flat_map(|mu| [mu.to_vec(), self.outcomes.opposite(mu)]).collect();
            self.spots += pairs;
            let held = survey.check(context, (&self.differencer, &self.outcomes), &settled.z, spots).await?;
            survey.reblur(&self.differencer);
            if held {
                break;
            }
        }
        for (blur, &earlier) in survey.model.blurs.iter_mut().zip(last.into_iter().flat_map(|last| &last.blurs)) {
            *blur = if earlier > 0.0 { earlier } else { *blur };
        }
        let settled = self.settle(&survey.model, &cost);
        Ok(Station { survey, cost, settled })
    }

    /// Forgets this share of the learnt curvature.
    fn forget(&mut self, share: f64) {
        let axes = self.space.axes.len();
        let prior = DMatrix::identity(axes, axes) * (2.0 * RELUCTANCE);
        self.curvature = (1.0 - share) * &self.curvature + share * prior;
    }

    /// Learns from how the slopes of the cuts that held back `step` have changed between two stations.
    fn learn(&mut self, last: &Station, step: &Step, here: &Station) {
        let (old, new) = (&last.survey.model, &here.survey.model);
        let mut turn = DVector::zeros(step.z.len());
        for (c, pull) in old.pulls(&step.z).1.iter().enumerate().filter(|(_, pull)| pull.weight > 0.0) {
            let (was, rivals) = (&old.cuts[c], new.cuts.iter().filter(|cut| cut.limit == old.cuts[c].limit));
            let likeness = |cut: &&cuts::Cut| here.survey.correlation(cut, was);
            let Some(now) = rivals.max_by(|a, b| likeness(a).total_cmp(&likeness(b))) else { continue };
            let change = |a: usize, _| now.drift[a] - was.drift[a] + pull.deviation * (now.growth[a] - was.growth[a]);
            turn -= DVector::from_fn(step.z.len(), change) * pull.weight;
        }
        let moved = |a: usize, _| if self.is_tolerance(a) { 0.0 } else { new.site.z[a] - old.site.z[a] };
        let moved = DVector::from_fn(step.z.len(), moved);
        if step.after.odds > FAR && moved.amax() > SETTLING[0] {
            self.forget(1.0 - (1.0 - FORGETTING).powf(moved.amax()));
            bfgs::update(&mut self.curvature, &moved, turn + &moved * (2.0 * RELUCTANCE));
        }
    }
}
