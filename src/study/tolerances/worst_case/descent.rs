//! Least cost with a working set of corners feasible, each with its own tuning settings: the nonlinear program of
//! Bandler, Liu and Tromp (IEEE Trans. CAS-23, 1976).
//!
//! A corner costs one simulation and its slopes cost k, so slopes are taken only at corners that bind.

use super::sqp::{Constraint, Sqp, Step, StepOrigin};
use crate::Result;
use crate::design::Design;
use crate::numeric::planes::WHOLE_RANGE;
use crate::study::engine::StudyContext;
use crate::study::evaluate::vertices::{Corner, Halting, VertexEvaluator, worst};
use crate::study::search::cost::{self, Expansion};
use crate::study::search::space::{Motion, Space, with_tolerances};

/// The margin aimed at, in scales, so that an optimum passes in spite of rounding and the last step's error.
const SAFETY: f64 = 1e-6;
/// A step shorter than this, in spans, is lost in the error of the differences.
const SHORTEST_STEP: f64 = 1e-4;
/// The line on which noise is measured again, in spans: long enough to cross the jumps of an adaptive solver.
const LONG_LINE: f64 = 0.1;
/// Two measures of the same noise, or of the same scale, seldom differ by this factor.
const MISJUDGED: f64 = 3.0;
/// A constraint with a multiplier below this does not bind.
const BINDING: f64 = 1e-6;
/// The trials of one step: itself, and its corrections for curvature.
const MOST_TRIALS: usize = 3;
/// A step is corrected if it gains less than this share of its promise, and a shortfall costs it more than the next.
const DISAPPOINTING: f64 = 0.7;
const CURABLE: f64 = 0.1;
/// A corner with more margin than this, in scales, is clear of the limits.
const CLEAR: f64 = 0.01;
/// Such a corner is dropped after this many steps, unless the corners are so few that they cost next to nothing.
const MOST_IDLE: usize = 6;
const FEW_CORNERS: usize = 8;
/// The program's time grows with its constraints, of which only the tightest can bind: so many, and more for each axis.
const MOST_CONSTRAINTS: (usize, usize) = (400, 20);

/// A corner and a side.
type Pair = (usize, usize);

/// What the last step leaves for learning curvature.
#[derive(Clone)]
struct Lesson {
    z: Vec<f64>,
    unit: f64,
    /// The multipliers of the unscaled margins, and the Lagrangian's gradient with them before the step.
    weights: Vec<(Pair, f64)>,
    gradient: Vec<f64>,
}

pub(crate) struct Plan {
    pub(crate) step: Step,
    pub(crate) frame: StepOrigin,
    motion: Motion,
    pairs: Vec<Pair>,
}

#[derive(Clone)]
pub(crate) struct Descent {
    pub(crate) space: Space,
    pub(crate) evaluator: VertexEvaluator,
    pub(crate) sqp: Sqp,
    pub(crate) design: Design,
    /// All simulated at `design`.
    pub(crate) corners: Vec<Corner>,
    aim: f64,
    lesson: Option<Lesson>,
}

impl Descent {
    pub(crate) fn new(space: Space, evaluator: VertexEvaluator, design: Design, corners: Vec<Corner>) -> Self {
        let sqp = Sqp::constrained(space.axes.len());
        let mut descent = Self { space, evaluator, sqp, design, corners, aim: SAFETY, lesson: None };
        descent.rescale();
        descent
    }

    pub(crate) fn passes(&self) -> bool {
        self.corners.iter().all(Corner::passes)
    }

    /// The least margin of any corner, in scales.
    pub(crate) fn least(&self) -> f64 {
        self.corners.iter().fold(f64::INFINITY, |least, corner| least.min(self.evaluator.least(&corner.margins)))
    }

    pub(crate) fn rescale(&mut self) {
        let spans = self.space.spans(&self.design);
        self.evaluator.rescale(&self.corners, &spans);
        self.evaluator.fit_steps(&self.design, &self.corners, &spans);
        self.sqp.noise = self.evaluator.noise_share;
    }

    pub(crate) async fn probe(&self, context: &mut StudyContext, places: Vec<Vec<f64>>) -> Halting<Vec<Corner>> {
        self.evaluator.probe(context, &self.design, &self.space.spans(&self.design), &self.corners, places).await
    }

    /// Takes slopes at those of these corners that lack fresh ones, and says whether any did.
    pub(crate) async fn refresh(&mut self, context: &mut StudyContext, which: &[usize]) -> Halting<bool> {
        let (evaluator, spans) = (&self.evaluator, self.space.spans(&self.design));
        let chosen = self.corners.iter_mut().enumerate().filter(|(c, _)| which.contains(c));
        let stale: Vec<&mut Corner> = chosen.map(|(_, c)| c).filter(|c| !evaluator.is_fresh(c, &spans)).collect();
        let any = !stale.is_empty();
        evaluator.differentiate(context, &self.design, &spans, stale).await?;
        Ok(any)
    }

    /// Whether steps have become too short for the slopes to be of use.
    pub(crate) fn is_stuck(&self) -> bool {
        self.sqp.radius < SHORTEST_STEP.max(0.1 * self.evaluator.noise_share)
    }

    /// Whether the design fails, and the step of `plan` cannot bring it any nearer to passing.
    pub(crate) fn is_hopeless(&self, plan: &Plan) -> bool {
        /// A step that mends less than this share of the shortfall mends none.
        const LEAST_REPAIR: f64 = 1e-4;
        plan.step.shortfall > SAFETY
            && plan.step.shortfall > (1.0 - LEAST_REPAIR) * self.shortfall(&self.corners) + self.sqp.noise
    }

    /// Measures the noise where the specs bind, and says whether it is much more than was thought. If so, the descent
    /// starts afresh with longer differences.
    pub(crate) async fn remeasure_noise(&mut self, context: &mut StudyContext) -> Halting<bool> {
        let (thought, spans) = (self.evaluator.noise_share, self.space.spans(&self.design));
        self.evaluator.measure_noise(context, &self.design, &spans, &self.corners, LONG_LINE).await?;
        self.rescale();
        let noisier = self.evaluator.noise_share > MISJUDGED * thought;
        if noisier {
            self.restart();
            self.evaluator.differentiate(context, &self.design, &spans, self.corners.iter_mut().collect()).await?;
        }
        Ok(noisier)
    }

    /// Looks for what has made the steps fail: more noise than was thought, or scales that rest on old slopes at a
    /// corner that does not bind. Says whether it found either, and then starts afresh.
    pub(crate) async fn recover(&mut self, context: &mut StudyContext) -> Halting<bool> {
        let scales = self.evaluator.scales.clone();
        if self.remeasure_noise(context).await? {
            return Ok(true);
        }
        self.refresh(context, &(0..self.corners.len()).collect::<Vec<_>>()).await?;
        self.rescale();
        let misjudged = self.evaluator.scales.iter().zip(scales).any(|(now, before)| *now > MISJUDGED * before);
        if misjudged {
            self.restart();
        }
        Ok(misjudged)
    }

    /// A nominal steps by its span, or by its difference if that is longer: a shorter step could not be judged.
    fn origin(&self, cost: Expansion) -> StepOrigin {
        StepOrigin::stretched(&self.space, &self.design, cost, |i| self.evaluator.steps[i].max(1.0))
    }

    fn restart(&mut self) {
        (self.sqp, self.lesson) = (Sqp::constrained(self.space.axes.len()), None);
    }

    /// The next step, resting on fresh slopes wherever it binds. `None` if none could be computed.
    pub(crate) async fn plan(&mut self, context: &mut StudyContext) -> Halting<Option<Plan>> {
        let (cost, motion) =
            (cost::expand(context, &self.space, &self.design).await?, Motion::new(&self.space, &self.design)?);
        if let Some(lesson) = self.lesson.take() {
            self.refresh(context, &lesson.weights.iter().map(|((c, _), _)| *c).collect::<Vec<_>>()).await?;
            let now = self.lagrangian(&motion, &cost.clone().per(lesson.unit), &lesson.weights);
            let change: Vec<f64> = now.iter().zip(&lesson.gradient).map(|(now, before)| now - before).collect();
            let origin = self.origin(cost.clone());
            self.sqp.learn(&origin, &lesson.z, &change);
        }
        self.prune();
        loop {
            self.rescale();
            for (i, idle) in self.space.idle.iter_mut().enumerate() {
                *idle = *idle && !self.corners.iter().any(|corner| corner.slopes.depend_on(i));
            }
            let frame = self.origin(cost.clone());
            let (constraints, pairs) = self.constraints(&motion, &self.corners);
            let Some(step) = self.sqp.plan(&frame, &constraints, &self.settings()) else { return Ok(None) };
            let binding: Vec<usize> = step.multipliers.iter().filter(|m| m.1 > BINDING).map(|m| pairs[m.0].0).collect();
            binding.iter().for_each(|&c| self.corners[c].idle = 0);
            if !self.refresh(context, &binding).await? {
                return Ok(Some(Plan { step, frame, motion, pairs }));
            }
        }
    }

    /// Forgets the learnt curvature if a step without it would gain more than `gain`, and says whether it did.
    /// Curvature learnt far away can make a slope look like an optimum.
    pub(crate) fn doubt(&mut self, plan: &Plan, gain: f64) -> bool {
        let mut plain = self.sqp.clone();
        let constraints = self.constraints(&plan.motion, &self.corners).0;
        let gains = |sqp: &Sqp| sqp.step(&plan.frame, &constraints, &self.settings()).map(|step| step.gain);
        plain.forget() && gains(&plain) > Some(gain) && self.sqp.forget()
    }

    /// Tries a step, correcting it for curvature while that helps, and gives its gain if it was kept.
    pub(crate) async fn take(&mut self, context: &mut StudyContext, plan: &Plan) -> Halting<Option<f64>> {
        let before = self.shortfall(&self.corners);
        // The slopes alone show how the outcomes curve with the coordinates.
        let (design, mut trial) = self.arrive(&plan.step)?;
        trial.iter_mut().for_each(|corner| corner.margins = corner.predict(&corner.place(&design)));
        let mut step = self.correct(plan, &plan.step, trial);
        let mut best: Option<(f64, Design, Vec<Corner>)> = None;
        for _ in 0..MOST_TRIALS {
            let tried = step.as_ref().unwrap_or(&plan.step);
            let (design, mut trial) = self.arrive(tried)?;
            self.evaluator.simulate(context, &design, &mut trial).await?;
            let cost = cost::of(context, &design).await?;
            let after = self.shortfall(&trial);
            let gain = (plan.frame.cost.value - cost) / plan.frame.cost.unit + self.sqp.penalty * (before - after);
            if best.as_ref().is_some_and(|best| gain <= best.0) {
                break;
            }
            best = Some((gain, design, trial.clone()));
            let curable =
                after.is_finite() && self.sqp.penalty * (after - plan.step.shortfall) > CURABLE * plan.step.gain;
            step =
                if gain < DISAPPOINTING * plan.step.gain && curable { self.correct(plan, tried, trial) } else { None };
            if step.is_none() {
                break;
            }
        }
        let (gain, design, trial) = best.expect("one trial was made");
        if !self.sqp.judge(&plan.step, gain) {
            // A corner that did not bind may have spoilt the step through slopes that are out of date.
            let least: Vec<f64> = trial.iter().map(|corner| self.evaluator.least(&corner.margins)).collect();
            let culprit = (0..least.len()).min_by(|&a, &b| least[a].total_cmp(&least[b]));
            self.refresh(context, culprit.as_slice()).await?;
            return Ok(None);
        }
        let weight =
            |&(row, weight): &(usize, f64)| (plan.pairs[row], weight / self.evaluator.scales[plan.pairs[row].1]);
        let weights: Vec<_> = plan.step.multipliers.iter().filter(|m| m.1 > BINDING).map(weight).collect();
        let gradient = self.lagrangian(&plan.motion, &plan.frame.cost, &weights);
        let lesson = Lesson { z: plan.frame.z.clone(), unit: plan.frame.cost.unit, weights, gradient };
        // Slopes turn by their own error over a short step, and the multipliers of a failing one magnify any noise.
        let is_long = plan.step.length > (3.0 * self.evaluator.difference()).min(1.0);
        self.lesson = Some(lesson).filter(|_| is_long && !(self.evaluator.is_noisy() && plan.step.shortfall > SAFETY));
        (self.design, self.corners) = (design, trial);
        self.corners.iter_mut().for_each(|corner| corner.idle += 1);
        Ok(Some(gain))
    }

    /// Gives up cost until every corner passes, in at most `tries` batches, and says whether they do.
    pub(crate) async fn restore(&mut self, context: &mut StudyContext, tries: i32) -> Halting<bool> {
        /// The tries that trust the slopes. Later ones narrow every tolerance.
        const BY_SLOPES: i32 = 3;
        /// The least and greatest share by which a first try would narrow them, and the most for any.
        const FIRST_CUT: (f64, f64) = (1e-5, 0.02);
        const DEEPEST_CUT: f64 = 0.8;
        self.lesson = None;
        for attempt in 0..tries {
            if self.passes() {
                break;
            }
            let short = -self.least();
            let step =
                if attempt < BY_SLOPES && short.is_finite() { self.step_inside(context, attempt).await? } else { None };
            let (design, corners) = match step {
                Some(step) => self.arrive(&step)?,
                None => {
                    let cut = (short.min(FIRST_CUT.1) * 2f64.powi(attempt)).max(FIRST_CUT.0 * 4f64.powi(attempt));
                    (self.narrowed(1.0 - cut.min(DEEPEST_CUT))?, self.corners.clone())
                }
            };
            self.go(context, design, corners).await?;
        }
        Ok(self.passes())
    }

    /// The shortest step to inside the limits, aiming further in at each attempt. `None` unless it gets half way.
    async fn step_inside(&self, context: &mut StudyContext, attempt: i32) -> Result<Option<Step>> {
        /// The first attempt aims past the limit by this share of the shortfall, counted up to the next.
        const OVERSHOOT: f64 = 0.1;
        const LARGE_SHORTFALL: f64 = 0.3;
        /// A price of shortfall beside which the length of the step hardly counts.
        const FIRM: f64 = 100.0;
        let (mut frame, short) = (self.origin(cost::expand(context, &self.space, &self.design).await?), -self.least());
        frame.cost.gradient.fill(0.0);
        let overshoot = short.min(LARGE_SHORTFALL) * OVERSHOOT * 3f64.powi(attempt);
        let wary = Self { aim: SAFETY + overshoot + self.evaluator.noise_share * f64::from(attempt), ..self.clone() };
        let constraints = wary.constraints(&Motion::new(&self.space, &self.design)?, &self.corners).0;
        let mut sqp = Sqp::summed(frame.z.len());
        (sqp.radius, sqp.penalty) = (1.0, FIRM);
        Ok(sqp.step(&frame, &constraints, &self.settings()).filter(|step| step.shortfall < 0.5 * short))
    }

    /// The design with every tolerance that is free multiplied by `factor`.
    pub(crate) fn narrowed(&self, factor: f64) -> Result<Design> {
        with_tolerances(&self.design, &self.space.limits, |i| factor * self.design.tolerance()[i])
    }

    /// Moves to `design`, whatever it costs.
    pub(crate) async fn go(
        &mut self,
        context: &mut StudyContext,
        design: Design,
        mut corners: Vec<Corner>,
    ) -> Halting<()> {
        corners.iter_mut().for_each(|corner| drop(self.evaluator.retune(&design, corner, WHOLE_RANGE)));
        self.evaluator.simulate(context, &design, &mut corners).await?;
        self.evaluator.tune(context, &design, &self.space.spans(&design), &mut corners).await?;
        (self.design, self.corners) = (design, corners);
        self.rescale();
        Ok(())
    }

    /// Drops corners that have long been clear of the limits.
    fn prune(&mut self) {
        let worst: Vec<usize> = (0..self.evaluator.sides.len()).map(|side| worst(&self.corners, side)).collect();
        let (evaluator, few, mut numbers) = (&self.evaluator, self.corners.len() <= FEW_CORNERS, 0..);
        self.corners.retain(|corner| {
            let is_worst = numbers.next().is_some_and(|c| worst.contains(&c));
            few || is_worst || corner.idle < MOST_IDLE || evaluator.least(&corner.margins) < CLEAR
        });
    }

    fn settings(&self) -> Vec<f64> {
        self.corners.iter().flat_map(|corner| self.evaluator.tuned.iter().map(|&i| corner.settings[i])).collect()
    }

    /// A margin less the one aimed at, in scales.
    fn spare(&self, corner: &Corner, side: usize) -> f64 {
        let scale = self.evaluator.scales[side];
        self.evaluator.beyond_noise(side, corner.margins[side]) / scale
            - self.aim * (self.evaluator.windows[side] / scale).min(1.0)
    }

    fn shortfall(&self, corners: &[Corner]) -> f64 {
        let spares = corners.iter().flat_map(|c| (0..self.evaluator.sides.len()).map(|side| self.spare(c, side)));
        spares.fold(0.0, |worst, spare| worst.max(-spare))
    }

    /// The slope of an unscaled margin along each axis.
    fn slope(&self, motion: &Motion, (c, side): Pair) -> impl Iterator<Item = f64> {
        let corner = &self.corners[c];
        self.space.axes.iter().map(move |axis| {
            let i = axis.parameter;
            corner.slopes.change(side, i, motion.rate(axis, corner.mu[i], corner.settings[i]))
        })
    }

    fn lagrangian(&self, motion: &Motion, cost: &Expansion, weights: &[(Pair, f64)]) -> Vec<f64> {
        let mut gradient = cost.gradient.clone();
        for &(pair, weight) in weights {
            gradient.iter_mut().zip(self.slope(motion, pair)).for_each(|(sum, slope)| *sum -= weight * slope);
        }
        gradient
    }

    /// The tightest constraints, with the margins of `measured` and the slopes of the working set.
    fn constraints(&self, motion: &Motion, measured: &[Corner]) -> (Vec<Constraint>, Vec<Pair>) {
        let spare = |&(c, side): &Pair| self.spare(&measured[c], side);
        let all = (0..measured.len()).flat_map(|c| (0..self.evaluator.sides.len()).map(move |side| (c, side)));
        let mut pairs: Vec<Pair> = all.filter(|pair| spare(pair).is_finite()).collect();
        pairs.sort_by(|a, b| spare(a).total_cmp(&spare(b)));
        pairs.truncate(MOST_CONSTRAINTS.0 + MOST_CONSTRAINTS.1 * self.space.axes.len());
        let constraint = |pair: &Pair| {
            let (&(c, side), tuned) = (pair, &self.evaluator.tuned);
            let scale = self.evaluator.scales[side];
            let rate = |i: usize| self.corners[c].slopes.change(side, i, self.design.tuning_range(i)) / scale;
            Constraint {
                margin: spare(pair),
                slope: self.slope(motion, *pair).map(|slope| slope / scale).collect(),
                tuning: tuned.iter().enumerate().map(|(t, &i)| (c * tuned.len() + t, rate(i))).collect(),
            }
        };
        (pairs.iter().map(constraint).collect(), pairs)
    }

    /// The design after a step, and the corners with their settings for it, not yet simulated.
    fn arrive(&self, step: &Step) -> Result<(Design, Vec<Corner>)> {
        let (design, mut corners) = (self.space.design(&step.z)?, self.corners.clone());
        let tuned = &self.evaluator.tuned;
        for (corner, settings) in corners.iter_mut().zip(step.settings.chunks(tuned.len().max(1))) {
            tuned.iter().zip(settings).for_each(|(&i, &setting)| corner.settings[i] = setting);
            // The program leaves a corner that has room on its limit; it is safer in the middle.
            if corner.idle > 0 || self.evaluator.retune(&design, &mut corner.clone(), step.length).0 > CLEAR {
                self.evaluator.retune(&design, corner, step.length);
            }
        }
        Ok((design, corners))
    }

    /// The second-order correction: the step again, with margins shifted by what the slopes missed in `trial`.
    fn correct(&self, plan: &Plan, tried: &Step, mut trial: Vec<Corner>) -> Option<Step> {
        for (after, before) in trial.iter_mut().zip(&self.corners) {
            let tuning = |i: usize| (after.settings[i] - before.settings[i]) * self.design.tuning_range(i);
            let mut moves: Vec<f64> = (0..before.mu.len()).map(tuning).collect();
            for (a, axis) in self.space.axes.iter().enumerate() {
                let i = axis.parameter;
                moves[i] += plan.motion.rate(axis, before.mu[i], before.settings[i]) * (tried.z[a] - plan.frame.z[a]);
            }
            for (side, margin) in after.margins.iter_mut().enumerate() {
                *margin -= before.slopes.total(side, |i| moves[i]);
            }
        }
        self.sqp.step(&plan.frame, &self.constraints(&plan.motion, &trial).0, &self.settings())
    }
}
