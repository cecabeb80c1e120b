//! The course of a worst-case search: steps on a working set of vertices, searches for vertices that the set lacks,
//! and the check of the result.

use super::descent::{Descent, Plan};
use super::start::first_descent;
use super::tolerance_box::ToleranceBox;
use super::vertex_search::VertexSearch;
use crate::design::Design;
use crate::study::engine::StudyContext;
use crate::study::evaluate::vertices::{Halting, VertexEvaluator, unless_spent};
use crate::study::search::cost;
use crate::study::search::space::Limits;
use crate::{Caveat, Result};

/// The share of the cost still to be gained at which the descent first looks for more vertices, and at which it ends.
const ROUGH: f64 = 2e-3;
const FINE: f64 = 3e-6;
/// The same share at which a descent that can go no further has still done well.
const ENOUGH: f64 = 2e-4;
/// With more noise than this, in scales, a descent cannot tell its optimum from a ridge that rises gently.
const MOST_NOISE: f64 = 3e-4;
/// Under noise, the steps in a row that may gain no more than that before the descent ends. It takes about this many
/// for the region to grow from a tolerance to the length of a ridge.
const PATIENCE: usize = 10;
/// After this many such steps, the curvature that was learnt from noisy slopes is dropped.
const SUSPICION: usize = 4;
const MOST_STEPS: usize = 400;
/// The times in a row that new vertices may put off a step, and that learnt curvature may be doubted.
const MOST_ADDITIONS: usize = 3;
const MOST_DOUBTS: usize = 3;
/// The spans that the design may travel before its vertices are searched again. It doubles while none are new.
const FIRST_INTERVAL: f64 = 1.5;
/// A design with more margin than this, in scales, is too far inside for other vertices to matter yet.
const NEAR: f64 = 0.1;
/// A design short by more than this, in scales, is beyond what its slopes can mend.
const FAR_OUTSIDE: f64 = 0.25;
/// The radius with which a descent goes on after a failed check, at least.
const RESUMED_RADIUS: f64 = 0.05;
/// The batches that may go to making a design pass: on the way, at the optimum, and as a last resort.
const TRIES_ON_THE_WAY: i32 = 2;
const TRIES_AT_OPTIMUM: i32 = 4;
const TRIES_AT_LAST: i32 = 12;

/// What a descent remembers between its steps.
struct Course {
    /// `ROUGH`, and then `FINE`.
    goal: f64,
    additions: usize,
    doubts: usize,
    /// The spans travelled since the vertices were searched, and those that may be.
    travelled: f64,
    interval: f64,
    /// Where the last step started, and its length, until the step has been borne out.
    before: Option<(Descent, f64)>,
    /// The gain of the last steps, until it adds up to more than noise, and their number.
    gained: f64,
    fruitless: usize,
}

/// What a plan says of the present design.
enum Prospect {
    Gain,
    Optimum,
    Stuck,
}

impl Course {
    fn new() -> Self {
        let (goal, interval) = (ROUGH, FIRST_INTERVAL);
        Self { goal, additions: 0, doubts: 0, travelled: 0.0, interval, before: None, gained: 0.0, fruitless: 0 }
    }

    fn assess(&self, descent: &Descent, plan: &Plan) -> Prospect {
        let noise = descent.evaluator.noise_share;
        let stuck = descent.is_stuck() || (descent.evaluator.is_noisy() && self.fruitless > PATIENCE);
        let outlook = descent.sqp.outlook(&plan.step);
        if descent.is_hopeless(plan) {
            Prospect::Stuck
        } else if outlook < self.goal || (stuck && outlook < ENOUGH + 10.0 * noise) {
            Prospect::Optimum
        } else if stuck {
            Prospect::Stuck
        } else {
            Prospect::Gain
        }
    }

    /// Gives the descent its whole patience again.
    fn start_over(&mut self) {
        (self.gained, self.fruitless) = (0.0, 0);
    }
}

pub(crate) struct Minimisation {
    pub(crate) descent: Descent,
    /// The best design that passed the working set of its time, and its cost.
    kept: Option<(Descent, f64)>,
    /// The last design that passed a search of its vertices.
    checked: Option<(Descent, VertexSearch)>,
}

impl Minimisation {
    /// `None` if no nominal that passes was found.
    pub(crate) async fn begin(
        context: &mut StudyContext,
        evaluator: VertexEvaluator,
        limits: &Limits,
        design: &Design,
    ) -> Result<Option<Self>> {
        let descent = unless_spent(first_descent(context, evaluator, limits, design).await)?.flatten();
        Ok(descent.map(|descent| Self { descent, kept: None, checked: None }))
    }

    /// Descends to a checked optimum, or says why not. The check may spend all but `closing` simulations; without
    /// that the descent is only rough.
    pub(crate) async fn descend(
        &mut self,
        context: &mut StudyContext,
        closing: Option<usize>,
    ) -> Halting<Option<Caveat>> {
        let mut course = Course::new();
        for _ in 0..MOST_STEPS {
            let Some(plan) = self.descent.plan(context).await? else { break };
            if self.add_vertices(context, &mut course).await? || self.retreat(context, &mut course).await? {
                continue;
            }
            self.keep(context, plan.frame.cost.value, plan.frame.cost.unit).await?;
            match course.assess(&self.descent, &plan) {
                Prospect::Gain => self.step(context, &plan, &mut course).await?,
                Prospect::Stuck if self.descent.recover(context).await? => course.start_over(),
                Prospect::Stuck => break,
                Prospect::Optimum if course.goal == ROUGH => self.refine(context, &mut course).await?,
                Prospect::Optimum => {
                    let Some(closing) = closing else { return Ok(None) };
                    if course.doubts < MOST_DOUBTS && self.descent.doubt(&plan, 3.0 * FINE) {
                        course.doubts += 1;
                        course.start_over();
                        continue;
                    }
                    // The reserve was kept for this.
                    let reserve = std::mem::replace(&mut self.descent.evaluator.reserve, closing);
                    if !self.descent.restore(context, TRIES_AT_OPTIMUM).await? {
                        break;
                    }
                    if self.check(context).await? {
                        return Ok((!self.is_shown_optimal(context, &plan).await?).then_some(Caveat::Stalled));
                    }
                    self.descent.evaluator.reserve = reserve;
                    self.descent.sqp.radius = self.descent.sqp.radius.max(RESUMED_RADIUS);
                    course.start_over();
                }
            }
            course.additions = 0;
        }
        Ok(Some(Caveat::Stalled))
    }

    /// The design to answer with, and the places visited in its box. `None` if nothing passed.
    pub(crate) async fn best(&mut self, context: &mut StudyContext) -> Result<Option<(Descent, VertexSearch)>> {
        if self.checked.is_none() {
            unless_spent(self.secure(context).await)?;
        }
        let unchecked = |(kept, _): (Descent, f64)| (kept.clone(), VertexSearch::new(&kept));
        Ok(self.checked.take().or(self.kept.take().map(unchecked)))
    }

    async fn step(&mut self, context: &mut StudyContext, plan: &Plan, course: &mut Course) -> Halting<()> {
        let here = self.descent.clone();
        course.fruitless += 1;
        if self.descent.evaluator.is_noisy() && course.fruitless == SUSPICION {
            self.descent.sqp.forget();
        }
        if let Some(gain) = self.descent.take(context, plan).await? {
            course.before = Some((here, plan.step.length));
            course.travelled += plan.step.length;
            course.gained += gain;
            if course.gained > self.descent.sqp.merit_noise() {
                course.start_over();
            }
        }
        Ok(())
    }

    /// Looks for vertices that the working set lacks, and says whether any fails. The slopes point to most of them,
    /// but are only trusted so far from where the vertices were last searched.
    async fn add_vertices(&mut self, context: &mut StudyContext, course: &mut Course) -> Halting<bool> {
        if course.additions == MOST_ADDITIONS {
            return Ok(false);
        }
        let mut visited = VertexSearch::new(&self.descent);
        let searching = course.travelled > course.interval && self.descent.least() < NEAR;
        if searching {
            visited.search_vertices(context, &self.descent, self.step_effort()).await?;
        } else {
            visited.follow_slopes(context, &self.descent).await?;
        }
        let failing = self.enlist(&visited);
        if searching {
            (course.travelled, course.interval) = (0.0, if failing { FIRST_INTERVAL } else { 2.0 * course.interval });
        }
        if failing {
            course.additions += 1;
            course.start_over();
        }
        Ok(failing)
    }

    /// Searches the vertices of a rough optimum, and aims for a fine one unless they change the picture.
    async fn refine(&mut self, context: &mut StudyContext, course: &mut Course) -> Halting<()> {
        let (mut visited, short) = (VertexSearch::new(&self.descent), (-self.descent.least()).max(0.0));
        visited.search_vertices(context, &self.descent, 4 * self.step_effort()).await?;
        if !self.enlist(&visited) || visited.least(&self.descent) > -short - ROUGH {
            course.goal = FINE;
            if self.descent.evaluator.is_noisy() {
                self.descent.remeasure_noise(context).await?;
            }
        }
        course.start_over();
        Ok(())
    }

    /// Whether the checked design costs about what the optimum of `plan` did, and noise can hide no better one.
    async fn is_shown_optimal(&self, context: &mut StudyContext, plan: &Plan) -> Result<bool> {
        let (cost, noise) = (cost::of(context, &self.descent.design).await?, self.descent.evaluator.noise_share);
        let given_up = (cost - plan.frame.cost.value) / plan.frame.cost.unit;
        Ok(noise <= MOST_NOISE && given_up <= ENOUGH + self.descent.sqp.merit_noise())
    }

    /// About the simulations that a step takes.
    fn step_effort(&self) -> usize {
        self.descent.corners.len() * self.descent.design.parameters()
    }

    /// Goes back on the last step if the vertices found since show that it went far outside, and says whether it did.
    async fn retreat(&mut self, context: &mut StudyContext, course: &mut Course) -> Halting<bool> {
        /// The old design must be short by less than this share as much, or the new vertices are to blame.
        const BETTER: f64 = 0.8;
        let Some((mut before, length)) = course.before.take() else { return Ok(false) };
        let far_outside = FAR_OUTSIDE + self.descent.sqp.merit_noise();
        if self.descent.least() > -far_outside || self.descent.least() > before.least() {
            return Ok(false);
        }
        before.go(context, before.design.clone(), self.descent.corners.clone()).await?;
        let better = before.least() > BETTER * self.descent.least();
        if better {
            before.sqp.radius = 0.5 * length;
            self.descent = before;
        }
        Ok(better)
    }

    /// Publishes the present design, or one close to it that passes, if that is a real advance.
    async fn keep(&mut self, context: &mut StudyContext, cost: f64, unit: f64) -> Halting<()> {
        /// The share of the cost that makes it worth the simulations to bring a failing design inside.
        const WORTHWHILE: f64 = 0.03;
        let best = self.kept.as_ref().map_or(f64::INFINITY, |kept| kept.1);
        let short = (-self.descent.least()).max(0.0);
        if cost + unit * if self.descent.passes() { 0.0 } else { WORTHWHILE + 2.0 * short } >= best
            || short > FAR_OUTSIDE
        {
            return Ok(());
        }
        let mut near = self.descent.clone();
        if near.restore(context, TRIES_ON_THE_WAY).await? {
            let cost = cost::of(context, &near.design).await?;
            if cost < best {
                cost::offer(context, &near.design, cost);
                context.record(&near.design, 1.0);
                self.kept = Some((near, cost));
            }
        }
        Ok(())
    }

    /// Adds what a search found to the working set, and says whether any of that fails.
    fn enlist(&mut self, visited: &VertexSearch) -> bool {
        let failing = visited.enlist(&mut self.descent);
        if let Some((_, cost)) = self.kept.as_mut().filter(|_| failing) {
            // It was never tried at those vertices, so the next design that passes replaces it.
            *cost = f64::INFINITY;
        }
        failing
    }

    /// Whether the present design, which passes its working set, passes the fullest search that can be paid for.
    async fn check(&mut self, context: &mut StudyContext) -> Halting<bool> {
        let mut visited = VertexSearch::new(&self.descent);
        let searched = visited.search_vertices(context, &self.descent, usize::MAX).await;
        if !visited.passes() {
            self.enlist(&visited);
            self.kept.take_if(|(kept, _)| is_same(&kept.design, &self.descent.design));
            return searched.map(|()| false);
        }
        self.checked = Some((self.descent.clone(), visited));
        searched.map(|()| true)
    }

    /// After a descent that ended early, finds a design that passes the check near the last, or else near the kept.
    async fn secure(&mut self, context: &mut StudyContext) -> Halting<()> {
        /// The least that one round leaves of the tolerances, and the same if no other round can be paid for.
        const NARROWEST: f64 = 0.9;
        const NARROWEST_AT_LAST: f64 = 0.3;
        let (last, reserve) = (self.descent.clone(), self.descent.evaluator.reserve);
        let starts = [Some(last.clone()), self.kept.clone().map(|kept| kept.0)];
        for start in starts.into_iter().flatten() {
            self.descent = start;
            for round in 0..TRIES_AT_LAST {
                self.descent.evaluator.reserve = reserve;
                if round > 0 {
                    // Each search finds another vertex outside; leave them all behind.
                    let factor = 1.0 + self.descent.least() * (0.5 + f64::from(round));
                    let last_chance = self.descent.evaluator.available(context) < 4 * self.descent.corners.len();
                    let narrowest = if last_chance { NARROWEST_AT_LAST } else { NARROWEST };
                    let narrower = self.descent.narrowed(factor.clamp(narrowest, 1.0))?;
                    self.descent.go(context, narrower, self.descent.corners.clone()).await?;
                }
                if !self.descent.restore(context, TRIES_AT_LAST).await? {
                    break;
                }
                // A search must leave enough to act on what it finds.
                let repair = 3 * (self.descent.corners.len() + last.design.parameters());
                if ToleranceBox::of(&last.design).effort() + repair > self.descent.evaluator.available(context) {
                    self.descent.evaluator.reserve += repair;
                }
                unless_spent(self.check(context).await)?;
                if let Some((checked, _)) = &mut self.checked {
                    checked.evaluator.reserve = reserve;
                    return Ok(());
                }
            }
        }
        self.descent = last;
        Ok(())
    }
}

fn is_same(a: &Design, b: &Design) -> bool {
    a.nominal() == b.nominal() && a.tolerance() == b.tolerance()
}
