//! Least cost for a yield below 100%, and least cost per good circuit (Bandler and Abdel-Malek, SOC-209).
//!
//! Each round simulates outcomes of the design, refits a model and moves to the model's optimum within a trust region.
//! Estimates on the real simulator then correct what the model still has wrong about the yield.

use super::worst_case::start::Start;
use crate::design::Design;
use crate::numeric::{log_odds, logistic};
use crate::sampling::Stream;
use crate::study::engine::Estimate;
use crate::study::engine::{Ending, StudyContext};
use crate::study::estimate::estimate;
use crate::study::evaluate::vertices::{Halting, VertexEvaluator, unless_spent};
use crate::study::search::cost;
use crate::study::search::space::{self, Limits, Space, with_tolerances};
use crate::study::search::yield_model::{EXACT, FAIR, FINE, Goal, ROUGH, YieldModel};
use crate::surrogate::quadratic_terms;
use crate::{Caveat, Result};

const MOST_ROUNDS: usize = 60;

pub(crate) async fn run(context: &mut StudyContext, goal: Goal) -> Ending {
    context.design.require_untuned("tolerance assignment for a yield below 1")?;
    let limits = space::limits(&context.design, &context.options.tolerances)?;
    let design = with_tolerances(&context.design, &limits, |i| context.design.tolerance()[i])?;
    let cost = cost::of(context, &design).await?;
    cost::publish(context, &design, cost);
    let Goal::Loss(allowed) = goal else {
        let climb =
            Climb::run(context, &limits, &design, goal, (context.remaining() / 3).min(estimate_size(context))).await?;
        estimate(context, &climb.design, estimate_size(context).min(context.remaining())).await?;
        return Ok(climb.caveat);
    };
    // Aiming a little high costs about a thousandth, and makes a second estimate rare.
    let aim = allowed - (0.04 * allowed.min(1.0 - allowed)).min(7e-4);
    let Climb { space, mut design, guide, caveat } = Climb::run(
        context,
        &limits,
        &design,
        Goal::Loss(aim),
        (context.remaining() / 2).min(3 * estimate_size(context)),
    )
    .await?;
    let mut guide = guide.map(|_| YieldModel::fit(context, &space, &design, aim, EXACT));
    let (mut odds, mut size) = (log_odds(aim), estimate_size(context).min(context.remaining().div_ceil(2)));
    for round in 0.. {
        if let Some(guide) = &guide {
            design = guide.level(&space, &design, odds)?;
        }
        let cost = cost::of(context, &design).await?;
        cost::publish(context, &design, cost);
        let found = estimate(context, &design, size).await?;
        let doubt = 0.25 * (found.loss_high - found.loss_low);
        let settled = found.loss <= allowed && (found.loss_high >= aim - 0.02 * aim.min(1.0 - aim) || round > 0);
        if (settled && !is_vague(&found, allowed)) || round == 3 || context.remaining() < size.max(1) {
            return Ok(verdict(&found, allowed).or(caveat));
        }
        size = (size * if is_vague(&found, allowed) { 3 } else { 1 }).min(context.remaining());
        // The estimate's simulations also make a better model, to which only its remaining error is added.
        let better = YieldModel::fit(context, &space, &design, aim, EXACT);
        let expected = better.sharp(&design);
        let surprise = (found.loss - logistic(-expected)).abs() > doubt || round > 0;
        let offset = if surprise { expected - log_odds(found.loss.max(0.3 * found.loss_high)) } else { 0.0 };
        odds = log_odds((aim - 0.5 * doubt).max(0.8 * aim)) + offset;
        guide = Some(better);
    }
    unreachable!("the last round returns")
}

/// The simulations for one estimate.
pub(crate) fn estimate_size(context: &StudyContext) -> usize {
    600 + 50 * context.design.parameters()
}

/// Whether the interval leaves room for a yield well under the requirement.
fn is_vague(found: &Estimate, allowed: f64) -> bool {
    found.loss_high > allowed + (0.15 * allowed).max(0.01)
}

/// What an estimate says of a design that may lose `allowed`.
pub(crate) fn verdict(found: &Estimate, allowed: f64) -> Option<Caveat> {
    if found.loss_low > allowed {
        Some(Caveat::Infeasible)
    } else if found.loss > allowed + (0.1 * allowed).min(1e-3) {
        Some(Caveat::Inaccurate)
    } else {
        is_vague(found, allowed).then_some(Caveat::BudgetSpent)
    }
}

/// The end of the search on models.
pub(crate) struct Climb {
    pub(crate) space: Space,
    pub(crate) design: Design,
    /// `None` if no model could be paid for.
    pub(crate) guide: Option<YieldModel>,
    pub(crate) caveat: Option<Caveat>,
}

impl Climb {
    /// Searches from `design`, and leaves `reserve` simulations.
    pub(crate) async fn run(
        context: &mut StudyContext,
        limits: &Limits,
        design: &Design,
        goal: Goal,
        reserve: usize,
    ) -> Result<Self> {
        let evaluator = VertexEvaluator::new(context)?.leaving(reserve + (context.remaining() - reserve) / 2);
        let begun = unless_spent(begin(context, evaluator, limits, design).await)?;
        let signed = |i: usize| cost::is_relative(context, i);
        let (space, design) = begun.unwrap_or_else(|| (Space::new(design, limits, signed), design.clone()));
        let mut climb = Self { space, design, guide: None, caveat: Some(Caveat::Stalled) };

        let k = climb.design.parameters();
        let batch = (quadratic_terms(k) + 4 * k + 10).min((context.remaining() - reserve) / 8).max(k + 2);
        let mut loss = if let Goal::Loss(loss) = goal { loss } else { 0.3 };
        let (mut reach, mut calm, mut heading) = (0.6, 0, vec![0.0; climb.space.axes.len()]);
        for round in 0..MOST_ROUNDS {
            let Self { space, design, guide, .. } = &climb;
            let count = (batch << if round == 0 { 1 } else { calm }).min(context.remaining() - reserve);
            if count < batch.div_ceil(2).max(2) {
                climb.caveat = Some(Caveat::BudgetSpent);
                break;
            }
            YieldModel::train(guide.as_ref(), context, space, design, count).await?;
            let guide = YieldModel::fit(context, space, design, loss, [ROUGH, FAIR, FINE][calm]);
            let (next, gain) = guide.optimise(context, space, design, goal, reach).await?;

            let (from, to, steps) = (space.coordinates(design), space.coordinates(&next), space.steps(design));
            let step: Vec<f64> = (0..to.len()).map(|a| (to[a] - from[a]) / steps[a]).collect();
            let turn: f64 = step.iter().zip(&heading).map(|(now, last)| now * last).sum();
            let length = step.iter().fold(0.0, |most, d| d.abs().max(most));
            // A design that doubles back is following the model's errors.
            reach = if turn < 0.0 { (0.6 * reach).max(0.05) } else { (1.3 * reach).min(0.8) };
            let (cost, value) = (cost::of(context, &next).await?, guide.smoothed(&next).value);
            let saved = (cost::of(context, design).await? / cost).ln().abs();
            cost::offer(context, &next, cost);
            context.record(&next, value);
            if goal == Goal::PerGoodCircuit {
                loss = (1.0 - value).clamp(0.01, 0.5);
            }
            (climb.design, climb.guide, heading) = (next, Some(guide), step);
            // The gain also counts the making good of a yield that the last model misjudged.
            let small = [0.02, 0.005, 0.003][calm];
            let arrived = gain < small || (saved < small && turn < 0.0) || length < 0.02;
            if arrived && calm == 2 {
                climb.caveat = (!climb.space.runaways(&climb.design).is_empty()).then_some(Caveat::Stalled);
                break;
            }
            calm += usize::from(arrived || (calm == 0 && reach < 0.15));
        }
        Ok(climb)
    }
}

/// A nominal that passes, with the tolerances that do nothing already at their widest.
async fn begin(
    context: &mut StudyContext,
    mut evaluator: VertexEvaluator,
    limits: &Limits,
    design: &Design,
) -> Halting<(Space, Design)> {
    let mut start = Start::find(context, &mut evaluator, limits, design).await?;
    start.widen(limits)?;
    let (mut space, design) = (start.space(context, limits), &start.design);
    let k = design.parameters();
    if !space.idle.contains(&false) {
        space.idle.fill(false);
    }
    // A regression cannot tell that a parameter does nothing, so the simulator is asked.
    let widest =
        with_tolerances(design, limits, |i| if space.idle[i] { space.widest(i) } else { design.tolerance()[i] })?;
    let (suspects, spans): (Vec<usize>, _) = ((0..k).filter(|&i| space.idle[i]).collect(), space.spans(&widest));
    let mut outcome = vec![0.0; k];
    Stream::new(context.next_seed()).fill_mu(design, &mut outcome);
    design.place(&mut outcome);
    let mut points = if suspects.is_empty() { Vec::new() } else { outcome.clone() };
    for (&i, side) in suspects.iter().flat_map(|i| [(i, -1.0), (i, 1.0)]) {
        points.extend((0..k).map(|at| if at == i { design.nominal()[i] + side * spans[i] } else { outcome[at] }));
    }
    let margins = evaluator.margins_at(context, &points).await?;
    for (at, &i) in suspects.iter().enumerate() {
        space.idle[i] = margins[2 * at + 1] == margins[0] && margins[2 * at + 2] == margins[0];
    }
    let design = with_tolerances(design, limits, |i| if space.idle[i] { &widest } else { design }.tolerance()[i])?;
    Ok((space, design))
}
