//! Worst-case design: the least cost at which every vertex of the tolerance box passes, after any tuning.
//!
//! It alternates between descent on a working set of vertices and a search for vertices that the set lacks.

use super::audit::{Cube, Survey};
use super::bench::{Bench, Halting, unless_spent};
use super::cost;
use super::descent::Descent;
use super::public::Assignment;
use super::space::{self, Limits, with_tolerances};
use super::start::Start;
use crate::design::Design;
use crate::study::estimate::estimate;
use crate::study::lab::{Ending, Lab};
use crate::{Caveat, Result};

/// The share of the cost still to be gained at which the descent first looks for more vertices, and at which it ends.
const ROUGH: f64 = 2e-3;
const FINE: f64 = 3e-6;
/// The same share at which a descent that can go no further has still done well.
const ENOUGH: f64 = 2e-4;
const MOST_STEPS: usize = 400;

pub(super) async fn run(lab: &mut Lab) -> Ending {
    let limits = space::limits(&lab.design, &lab.options.tolerances)?;
    let design = with_tolerances(&lab.design, &limits, |i| lab.design.tolerance()[i])?;
    let (bench, cost, closing) = (Bench::new(lab)?, cost::of(lab, &design).await?, closing_budget(lab));
    cost::publish(lab, &design, cost);
    let Some(mut search) = Search::begin(lab, bench.leaving(closing), &limits, &design).await? else {
        return super::give_up(lab, closing).await;
    };
    let effort = Cube::of(&design).effort();
    let tuning = if design.is_tuned() { 2 } else { 1 };
    search.descent.bench.reserve = closing + (tuning * (2 * effort + 40)).min((lab.remaining() - closing) / 2);
    let mut caveat = unless_spent(search.descend(lab, Some(closing)).await)?.unwrap_or(Some(Caveat::BudgetSpent));
    search.descent.bench.reserve = closing;
    if search.checked.is_none() {
        unless_spent(search.secure(lab).await)?;
    }
    let Some((descent, survey)) = search.checked.or(search.kept.map(|(kept, _)| (kept.clone(), Survey::new(&kept))))
    else {
        lab.publish_design(&search.descent.design);
        return super::give_up(lab, closing).await;
    };
    if caveat.is_none() && !descent.space.runaways(&descent.design).is_empty() {
        caveat = Some(Caveat::Stalled);
    }
    let cost = cost::of(lab, &descent.design).await?;
    Ok(conclude(lab, descent, survey, cost).await?.or(caveat))
}

/// What the closing estimate of a worst-case design may spend.
pub(super) fn closing_budget(lab: &Lab) -> usize {
    (lab.remaining() / 12).clamp(1, 100)
}

/// Publishes a design whose vertices pass, looks inside its box and estimates its yield.
pub(super) async fn conclude(lab: &mut Lab, mut descent: Descent, mut survey: Survey, cost: f64) -> Ending {
    let all_vertices_checked = survey.is_complete();
    let publish = |lab: &Lab, survey: &Survey, descent: &Descent| {
        let worst_outcomes = survey.worst_outcomes(descent, lab.specs.responses());
        lab.publish_design(&descent.design);
        lab.publish(|report| report.assignment = Some(Assignment { cost, all_vertices_checked, worst_outcomes }));
    };
    publish(lab, &survey, &descent);
    let closing = descent.bench.reserve.min(lab.remaining());
    descent.rescale();
    let searched = unless_spent(survey.search_inside(lab, &descent).await)?;
    estimate(lab, &descent.design, closing).await?;
    survey.recall(lab, &descent);
    publish(lab, &survey, &descent);
    Ok(match (survey.passes(), searched) {
        (false, _) => Some(Caveat::InteriorWorstCase),
        (true, None) => Some(Caveat::BudgetSpent),
        (true, Some(())) => None,
    })
}

/// A first working set, at tolerances small enough for its slopes to mean something.
async fn first_descent(lab: &mut Lab, mut bench: Bench, limits: &Limits, design: &Design) -> Halting<Option<Descent>> {
    let mut start = Start::find(lab, &mut bench, limits, design).await?;
    let cost = cost::of(lab, &start.design).await?;
    cost::offer(lab, &start.design, cost);
    start.widen(limits)?;
    let (space, cube, middle) = (start.space(lab, limits), Cube::of(&start.design), start.middle.clone());
    let mut descent = Descent::new(space, bench, start.design, vec![start.middle]);
    let mut places = if cube.count().is_some_and(|count| count <= 8) { cube.vertices() } else { Vec::new() };
    for side in 0..middle.margins.len() {
        let vertex = cube.downhill(&middle.mu, |i| middle.slopes.change(side, i, descent.design.width(i)));
        if !places.contains(&vertex) && (places.is_empty() || middle.margins[side] < 3.0 * descent.bench.scales[side]) {
            places.push(vertex);
        }
    }
    descent.corners = descent.probe(lab, places).await?;
    descent.rescale();
    for _ in 0..20 {
        let narrower = descent.narrowed(0.3)?;
        if descent.least() >= -1.0 || !middle.passes() || narrower.tolerance() == descent.design.tolerance() {
            break;
        }
        descent.go(lab, narrower, descent.corners.clone()).await?;
    }
    // No box can pass around a nominal that fails, unless the acceptable region has a hole.
    let hopeful = descent.passes() || (middle.passes() && descent.least().is_finite());
    Ok(hopeful.then_some(descent))
}

pub(super) struct Search {
    pub(super) descent: Descent,
    /// The best design that passed the working set of its time, and its cost.
    kept: Option<(Descent, f64)>,
    /// The last design that passed a search of its vertices.
    checked: Option<(Descent, Survey)>,
}

impl Search {
    /// `None` if no nominal that passes was found.
    pub(super) async fn begin(lab: &mut Lab, bench: Bench, limits: &Limits, design: &Design) -> Result<Option<Self>> {
        let descent = unless_spent(first_descent(lab, bench, limits, design).await)?.flatten();
        Ok(descent.map(|descent| Self { descent, kept: None, checked: None }))
    }

    /// Descends to a checked optimum, or says why not. The check may spend all but `closing` simulations; without
    /// that the descent is only rough.
    pub(super) async fn descend(&mut self, lab: &mut Lab, closing: Option<usize>) -> Halting<Option<Caveat>> {
        let (mut goal, mut rounds, mut doubts) = (ROUGH, 0, 0);
        // A working set is only trusted so far from where its vertices were last searched.
        let (mut travelled, mut leash) = (0.0, 1.5);
        let mut before: Option<(Descent, f64)> = None;
        for _ in 0..MOST_STEPS {
            let Some(plan) = self.descent.plan(lab).await? else { break };
            if rounds < 3 {
                let mut survey = Survey::new(&self.descent);
                let searching = travelled > leash && self.descent.least() < 0.1;
                if searching {
                    survey.search_vertices(lab, &self.descent, self.step_effort()).await?;
                } else {
                    survey.follow_slopes(lab, &self.descent).await?;
                }
                let failing = self.enlist(&survey);
                if searching {
                    (travelled, leash) = (0.0, if failing { 1.5 } else { 2.0 * leash });
                }
                if failing {
                    rounds += 1;
                    continue;
                }
            }
            if let Some((before, length)) = before.take()
                && self.retreat(lab, before, length).await?
            {
                continue;
            }
            self.keep(lab, plan.frame.cost.value, plan.frame.cost.unit).await?;
            let (outlook, stuck) = (self.descent.region.outlook(&plan.step), self.descent.is_stuck());
            let short = -self.descent.least();
            let hopeless = plan.step.shortfall > 1e-6 && plan.step.shortfall > (1.0 - 1e-4) * short;
            if !hopeless && (outlook < goal || (stuck && outlook < ENOUGH)) {
                if goal == ROUGH {
                    let mut survey = Survey::new(&self.descent);
                    survey.search_vertices(lab, &self.descent, 4 * self.step_effort()).await?;
                    if !self.enlist(&survey) || survey.least(&self.descent) > -short.max(0.0) - ROUGH {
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
                let reserve = std::mem::replace(&mut self.descent.bench.reserve, closing);
                if !self.descent.restore(lab, 4).await? {
                    break;
                }
                if self.check(lab).await? {
                    let cost = cost::of(lab, &self.descent.design).await?;
                    return Ok(
                        (cost - plan.frame.cost.value > ENOUGH * plan.frame.cost.unit).then_some(Caveat::Stalled)
                    );
                }
                self.descent.bench.reserve = reserve;
                self.descent.region.radius = self.descent.region.radius.max(0.05);
            } else if !stuck && !hopeless {
                let here = self.descent.clone();
                if self.descent.take(lab, &plan).await? {
                    (before, travelled) = (Some((here, plan.step.length)), travelled + plan.step.length);
                }
            } else if self.descent.bench.difference < 0.1 {
                self.descent.coarsen(lab).await?;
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
    async fn retreat(&mut self, lab: &mut Lab, mut before: Descent, length: f64) -> Halting<bool> {
        if self.descent.least() > -0.25 || self.descent.least() > before.least() {
            return Ok(false);
        }
        before.go(lab, before.design.clone(), self.descent.corners.clone()).await?;
        let better = before.least() > 0.8 * self.descent.least();
        if better {
            before.region.radius = 0.5 * length;
            self.descent = before;
        }
        Ok(better)
    }

    /// Publishes the present design, or one close to it that passes, if that is a real advance.
    async fn keep(&mut self, lab: &mut Lab, cost: f64, unit: f64) -> Halting<()> {
        let best = self.kept.as_ref().map_or(f64::INFINITY, |kept| kept.1);
        let short = (-self.descent.least()).max(0.0);
        if cost + unit * if self.descent.passes() { 0.0 } else { 0.03 + 2.0 * short } >= best || short > 0.3 {
            return Ok(());
        }
        let mut near = self.descent.clone();
        if near.restore(lab, 2).await? {
            let cost = cost::of(lab, &near.design).await?;
            if cost < best {
                cost::offer(lab, &near.design, cost);
                lab.record(&near.design, 1.0);
                self.kept = Some((near, cost));
            }
        }
        Ok(())
    }

    /// Adds what a survey found to the working set, and says whether any of that fails.
    fn enlist(&mut self, survey: &Survey) -> bool {
        let failing = survey.enlist(&mut self.descent);
        if let Some((_, cost)) = self.kept.as_mut().filter(|_| failing) {
            // It was never tried at those vertices, so the next design that passes replaces it.
            *cost = f64::INFINITY;
        }
        failing
    }

    /// Whether the present design, which passes its working set, passes the fullest search that can be paid for.
    async fn check(&mut self, lab: &mut Lab) -> Halting<bool> {
        let mut survey = Survey::new(&self.descent);
        let searched = survey.search_vertices(lab, &self.descent, usize::MAX).await;
        if !survey.passes() {
            self.enlist(&survey);
            self.kept.take_if(|(kept, _)| is_same(&kept.design, &self.descent.design));
            return searched.map(|()| false);
        }
        self.checked = Some((self.descent.clone(), survey));
        searched.map(|()| true)
    }

    /// After a descent that ended early, finds a design that passes the check near the last, or else near the kept.
    async fn secure(&mut self, lab: &mut Lab) -> Halting<()> {
        let (last, reserve) = (self.descent.clone(), self.descent.bench.reserve);
        let starts = [Some(last.clone()), self.kept.clone().map(|kept| kept.0)];
        for start in starts.into_iter().flatten() {
            self.descent = start;
            for round in 0..12 {
                self.descent.bench.reserve = reserve;
                if round > 0 {
                    // Each search finds another vertex outside; leave them all behind.
                    let factor = 1.0 + self.descent.least() * (0.5 + f64::from(round));
                    let last_chance = self.descent.bench.available(lab) < 4 * self.descent.corners.len();
                    let narrower = self.descent.narrowed(factor.clamp(if last_chance { 0.3 } else { 0.9 }, 1.0))?;
                    self.descent.go(lab, narrower, self.descent.corners.clone()).await?;
                }
                if !self.descent.restore(lab, 12).await? {
                    break;
                }
                // A search that cannot be whole must leave enough to act on what it finds.
                if Cube::of(&last.design).effort() > self.descent.bench.available(lab) {
                    self.descent.bench.reserve += 3 * (self.descent.corners.len() + last.design.parameters());
                }
                unless_spent(self.check(lab).await)?;
                if let Some((checked, _)) = &mut self.checked {
                    checked.bench.reserve = reserve;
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
