//! Worst-case design: the least cost at which every vertex of the tolerance box passes, after any tuning.
//!
//! It alternates between descent on a working set of vertices and a search for vertices that the set lacks.

pub(super) mod descent;
pub(super) mod start;
pub(super) mod vertex_search;

use crate::design::Design;
use crate::study::engine::Assignment;
use crate::study::engine::{Ending, StudyContext};
use crate::study::estimate::estimate;
use crate::study::evaluate::vertices::{Halting, VertexEvaluator, unless_spent};
use crate::study::search::cost;
use crate::study::search::space::{self, Limits, with_tolerances};
use crate::{Caveat, Result};
use descent::Descent;
use start::Start;
use vertex_search::{ToleranceBox, VertexSearch};

/// The share of the cost still to be gained at which the descent first looks for more vertices, and at which it ends.
const ROUGH: f64 = 2e-3;
const FINE: f64 = 3e-6;
/// The same share at which a descent that can go no further has still done well.
const ENOUGH: f64 = 2e-4;
const MOST_STEPS: usize = 400;

pub(crate) async fn run(context: &mut StudyContext) -> Ending {
    let limits = space::limits(&context.design, &context.options.tolerances)?;
    let design = with_tolerances(&context.design, &limits, |i| context.design.tolerance()[i])?;
    let (evaluator, cost, closing) =
        (VertexEvaluator::new(context)?, cost::of(context, &design).await?, closing_budget(context));
    cost::publish(context, &design, cost);
    let Some(mut search) = Minimisation::begin(context, evaluator.leaving(closing), &limits, &design).await? else {
        return super::give_up(context, closing).await;
    };
    let effort = ToleranceBox::of(&design).effort();
    let tuning = if design.is_tuned() { 2 } else { 1 };
    search.descent.evaluator.reserve = closing + (tuning * (2 * effort + 40)).min((context.remaining() - closing) / 2);
    let mut caveat = unless_spent(search.descend(context, Some(closing)).await)?.unwrap_or(Some(Caveat::BudgetSpent));
    search.descent.evaluator.reserve = closing;
    if search.checked.is_none() {
        unless_spent(search.secure(context).await)?;
    }
    let Some((descent, visited)) =
        search.checked.or(search.kept.map(|(kept, _)| (kept.clone(), VertexSearch::new(&kept))))
    else {
        context.publish_design(&search.descent.design);
        return super::give_up(context, closing).await;
    };
    if caveat.is_none() && !descent.space.runaways(&descent.design).is_empty() {
        caveat = Some(Caveat::Stalled);
    }
    let cost = cost::of(context, &descent.design).await?;
    Ok(conclude(context, descent, visited, cost).await?.or(caveat))
}

/// What the closing estimate of a worst-case design may spend.
pub(crate) fn closing_budget(context: &StudyContext) -> usize {
    (context.remaining() / 12).clamp(1, 100)
}

/// Publishes a design whose vertices pass, looks inside its box and estimates its yield.
pub(crate) async fn conclude(
    context: &mut StudyContext,
    mut descent: Descent,
    mut visited: VertexSearch,
    cost: f64,
) -> Ending {
    let all_vertices_checked = visited.is_complete();
    let publish = |context: &StudyContext, visited: &VertexSearch, descent: &Descent| {
        let worst_outcomes = visited.worst_outcomes(descent, context.specs.responses());
        context.publish_design(&descent.design);
        context.publish(|report| report.assignment = Some(Assignment { cost, all_vertices_checked, worst_outcomes }));
    };
    publish(context, &visited, &descent);
    let closing = descent.evaluator.reserve.min(context.remaining());
    descent.rescale();
    let searched = unless_spent(visited.search_inside(context, &descent).await)?;
    estimate(context, &descent.design, closing).await?;
    visited.recall(context, &descent);
    publish(context, &visited, &descent);
    Ok(match (visited.passes(), searched) {
        (false, _) => Some(Caveat::InteriorWorstCase),
        (true, None) => Some(Caveat::BudgetSpent),
        (true, Some(())) => None,
    })
}

/// A first working set, at tolerances small enough for its slopes to mean something.
async fn first_descent(
    context: &mut StudyContext,
    mut evaluator: VertexEvaluator,
    limits: &Limits,
    design: &Design,
) -> Halting<Option<Descent>> {
    let mut start = Start::find(context, &mut evaluator, limits, design).await?;
    let cost = cost::of(context, &start.design).await?;
    cost::offer(context, &start.design, cost);
    start.widen(limits)?;
    let (space, cube, middle) = (start.space(context, limits), ToleranceBox::of(&start.design), start.middle.clone());
    let mut descent = Descent::new(space, evaluator, start.design, vec![start.middle]);
    let mut places = if cube.count().is_some_and(|count| count <= 8) { cube.vertices() } else { Vec::new() };
    for side in 0..middle.margins.len() {
        let vertex = cube.downhill(&middle.mu, |i| middle.slopes.change(side, i, descent.design.width(i)));
        if !places.contains(&vertex)
            && (places.is_empty() || middle.margins[side] < 3.0 * descent.evaluator.scales[side])
        {
            places.push(vertex);
        }
    }
    descent.corners = descent.probe(context, places).await?;
    descent.rescale();
    for _ in 0..20 {
        let narrower = descent.narrowed(0.3)?;
        if descent.least() >= -1.0 || !middle.passes() || narrower.tolerance() == descent.design.tolerance() {
            break;
        }
        descent.go(context, narrower, descent.corners.clone()).await?;
    }
    // No box can pass around a nominal that fails, unless the acceptable sqp has a hole.
    let hopeful = descent.passes() || (middle.passes() && descent.least().is_finite());
    Ok(hopeful.then_some(descent))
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
        let (mut goal, mut rounds, mut doubts) = (ROUGH, 0, 0);
        // A working set is only trusted so far from where its vertices were last searched.
        let (mut travelled, mut leash) = (0.0, 1.5);
        let mut before: Option<(Descent, f64)> = None;
        for _ in 0..MOST_STEPS {
            let Some(plan) = self.descent.plan(context).await? else { break };
            if rounds < 3 {
                let mut visited = VertexSearch::new(&self.descent);
                let searching = travelled > leash && self.descent.least() < 0.1;
                if searching {
                    visited.search_vertices(context, &self.descent, self.step_effort()).await?;
                } else {
                    visited.follow_slopes(context, &self.descent).await?;
                }
                let failing = self.enlist(&visited);
                if searching {
                    (travelled, leash) = (0.0, if failing { 1.5 } else { 2.0 * leash });
                }
                if failing {
                    rounds += 1;
                    continue;
                }
            }
            if let Some((before, length)) = before.take()
                && self.retreat(context, before, length).await?
            {
                continue;
            }
            self.keep(context, plan.frame.cost.value, plan.frame.cost.unit).await?;
            let (outlook, stuck) = (self.descent.sqp.outlook(&plan.step), self.descent.is_stuck());
            let short = -self.descent.least();
            let hopeless = plan.step.shortfall > 1e-6 && plan.step.shortfall > (1.0 - 1e-4) * short;
            if !hopeless && (outlook < goal || (stuck && outlook < ENOUGH)) {
                if goal == ROUGH {
                    let mut visited = VertexSearch::new(&self.descent);
                    visited.search_vertices(context, &self.descent, 4 * self.step_effort()).await?;
                    if !self.enlist(&visited) || visited.least(&self.descent) > -short.max(0.0) - ROUGH {
                        goal = FINE;
                    }
                    continue;
                }
                let Some(closing) = closing else { return Ok(None) };
                if doubts < 3 && self.descent.doubt(&plan, 3.0 * FINE) {
                    doubts += 1;
                    continue;
                }
                // The reserve was kept for this.
                let reserve = std::mem::replace(&mut self.descent.evaluator.reserve, closing);
                if !self.descent.restore(context, 4).await? {
                    break;
                }
                if self.check(context).await? {
                    let cost = cost::of(context, &self.descent.design).await?;
                    return Ok(
                        (cost - plan.frame.cost.value > ENOUGH * plan.frame.cost.unit).then_some(Caveat::Stalled)
                    );
                }
                self.descent.evaluator.reserve = reserve;
                self.descent.sqp.radius = self.descent.sqp.radius.max(0.05);
            } else if !stuck && !hopeless {
                let here = self.descent.clone();
                if self.descent.take(context, &plan).await? {
                    (before, travelled) = (Some((here, plan.step.length)), travelled + plan.step.length);
                }
            } else if self.descent.evaluator.difference < 0.1 {
                self.descent.coarsen(context).await?;
            } else {
                break;
            }
            rounds = 0;
        }
        Ok(Some(Caveat::Stalled))
    }

    /// About the simulations that a step takes.
    fn step_effort(&self) -> usize {
        self.descent.corners.len() * self.descent.design.parameters()
    }

    /// Goes back on a step of this `length` if the vertices found since show that it went far outside.
    async fn retreat(&mut self, context: &mut StudyContext, mut before: Descent, length: f64) -> Halting<bool> {
        if self.descent.least() > -0.25 || self.descent.least() > before.least() {
            return Ok(false);
        }
        before.go(context, before.design.clone(), self.descent.corners.clone()).await?;
        let better = before.least() > 0.8 * self.descent.least();
        if better {
            before.sqp.radius = 0.5 * length;
            self.descent = before;
        }
        Ok(better)
    }

    /// Publishes the present design, or one close to it that passes, if that is a real advance.
    async fn keep(&mut self, context: &mut StudyContext, cost: f64, unit: f64) -> Halting<()> {
        let best = self.kept.as_ref().map_or(f64::INFINITY, |kept| kept.1);
        let short = (-self.descent.least()).max(0.0);
        if cost + unit * if self.descent.passes() { 0.0 } else { 0.03 + 2.0 * short } >= best || short > 0.3 {
            return Ok(());
        }
        let mut near = self.descent.clone();
        if near.restore(context, 2).await? {
            let cost = cost::of(context, &near.design).await?;
            if cost < best {
                cost::offer(context, &near.design, cost);
                context.record(&near.design, 1.0);
                self.kept = Some((near, cost));
            }
        }
        Ok(())
    }

    /// Adds what a visited found to the working set, and says whether any of that fails.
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
        let (last, reserve) = (self.descent.clone(), self.descent.evaluator.reserve);
        let starts = [Some(last.clone()), self.kept.clone().map(|kept| kept.0)];
        for start in starts.into_iter().flatten() {
            self.descent = start;
            for round in 0..12 {
                self.descent.evaluator.reserve = reserve;
                if round > 0 {
                    // Each search finds another vertex outside; leave them all behind.
                    let factor = 1.0 + self.descent.least() * (0.5 + f64::from(round));
                    let last_chance = self.descent.evaluator.available(context) < 4 * self.descent.corners.len();
                    let narrower = self.descent.narrowed(factor.clamp(if last_chance { 0.3 } else { 0.9 }, 1.0))?;
                    self.descent.go(context, narrower, self.descent.corners.clone()).await?;
                }
                if !self.descent.restore(context, 12).await? {
                    break;
                }
                // A search that cannot be whole must leave enough to act on what it finds.
                if ToleranceBox::of(&last.design).effort() > self.descent.evaluator.available(context) {
                    self.descent.evaluator.reserve += 3 * (self.descent.corners.len() + last.design.parameters());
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
