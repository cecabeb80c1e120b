//! The one search behind every task that is driven by a yield, and the one verdict on its result.
//!
//! A design has two scales: its tolerances, and the distance to its best nominals. `ridge` moves on the second, on
//! linear cuts from differences. `local` finishes on the first, on a regression of whole outcomes, which also serves
//! where differences mean nothing. Both take the same `step` toward a `goal`, in the same `space`.

pub(super) mod cost;
pub(super) mod goal;
pub(super) mod grid;
mod idle;
pub(super) mod local;
mod objective;
mod relaxed;
pub(super) mod requirement;
mod ridge;
pub(super) mod space;
mod step;
pub(super) mod verdict;

use super::engine::StudyContext;
use crate::design::Design;
use crate::numeric::{log_odds, logistic};
use crate::surrogate::quadratic_terms;
use crate::{Caveat, Result};
use goal::Goal;
use relaxed::Relaxed;
use ridge::{Bearing, End, Stage};
pub(super) use ridge::{Outcomes, TangentFinder, Tangents};
use space::{Limits, Space};

/// The fewest rounds for which differences are worth taking: where the regression could do without them, and where
/// tolerances are too narrow for that.
const FEWEST_ROUNDS: [usize; 2] = [5, 3];
/// The rounds on a ridge that a default budget allows for.
const USUAL_ROUNDS: usize = 30;

/// Where a search ended.
pub(super) struct Found {
    pub(super) space: Space,
    pub(super) design: Design,
    /// Its yield as the search saw it, if any model could be paid for.
    pub(super) value: Option<f64>,
    /// Why the design was not shown to be the best.
    pub(super) caveat: Option<Caveat>,
    /// If cuts had the last word on it.
    bearing: Option<Bearing>,
}

/// The simulations that a default budget allows for following a ridge, with so many parameters and free nominals.
pub(super) fn ridge_allowance(parameters: usize, nominals: usize) -> usize {
    USUAL_ROUNDS * ridge::round_cost(parameters, nominals)
}

/// Searches from `start`, with tolerances within `limits`. It publishes each design that it moves to, and leaves
/// `reserve` simulations.
pub(super) async fn find(
    context: &mut StudyContext,
    goal: Goal,
    start: &Design,
    limits: &Limits,
    reserve: usize,
) -> Result<Found> {
    /// The parts of the simulations that are kept from the free search for the grid, and from that for the last search.
    const KEPT_PARTS: [usize; 2] = [2, 6];
    if start.stepped().next().is_none() {
        return freely(context, goal, start, limits, reserve).await;
    }
    let [for_grid, for_last] = KEPT_PARTS.map(|part| reserve + context.spare(reserve) / part);
    let free = freely(context, goal, start, limits, for_grid).await?;
    let mut relaxed = Relaxed::new(goal, start, limits, (for_last, context.next_seed()));
    let (chosen, shown) = grid::choose(context, &free.design, &mut relaxed).await?;
    advance(context, goal, &chosen, free.value.unwrap_or(0.0)).await?;
    let found = freely(context, goal, &chosen, limits, reserve).await?;
    let ample = found.value.is_some_and(|value| verdict::is_ample(goal, value));
    let doubt = free.caveat.or((!shown).then_some(Caveat::BudgetSpent)).filter(|_| !ample);
    Ok(Found { caveat: found.caveat.or(doubt), ..found })
}

/// The same with every free nominal taken as continuous.
pub(super) async fn freely(
    context: &mut StudyContext,
    goal: Goal,
    start: &Design,
    limits: &Limits,
    reserve: usize,
) -> Result<Found> {
    let (mut design, usable) = (start.clone(), context.spare(reserve));
    // A ridge leaves the regression enough for two quadratics, within an eighth to a half of what there is. In centering it
    // may take from the estimate too: a better design is worth more than a narrower interval.
    let least = if goal == Goal::Yield && !cost::is_listed(context) { reserve / 3 } else { reserve };
    let kept = least + (2 * quadratic_terms(design.parameters())).clamp(usable / 8, usable / 2);
    let affords = |context: &StudyContext, rounds: usize| {
        context.remaining()
            >= kept + reserve - least + rounds * ridge::round_cost(start.parameters(), start.free_nominals())
    };
    let space = Space::before_specs(&design, limits);
    let roomy = space.has_room(&design);
    let mut ridge = if roomy { End::Spent } else { End::Arrived };
    let (mut far, fewest) = (false, FEWEST_ROUNDS[usize::from(space.is_narrow(&design, false))]);
    if roomy && affords(context, fewest) {
        let seed = context.next_seed();
        far = ridge::run(context, &space, Stage::Approach, &mut design, (kept, seed)).await?.0 == End::Lost;
        ridge = if far { End::Lost } else { ridge };
    }
    let mut space = space_for(context, goal, start, &design, limits);
    // An objective may depend on a parameter that no spec does.
    if goal != Goal::Yield && context.options.objective.is_none() {
        idle::find(context, &mut space, &mut design, kept).await?;
    }
    let (mut tries, mut tried) = (0, far);
    let local = loop {
        if !std::mem::take(&mut far) && (roomy || goal != Goal::Yield) && affords(context, fewest) {
            let seed = context.next_seed();
            let (end, bearing) = ridge::run(context, &space, Stage::Follow(goal), &mut design, (kept, seed)).await?;
            // An objective gains or gives up yield only along the ridge, where a regression would crawl.
            if let (End::Arrived, Some(Bearing { odds, .. }), true) =
                (end, bearing, roomy && context.options.objective.is_some())
            {
                let caveat = (!space.runaways(&design).is_empty()).then_some(Caveat::Stalled);
                return Ok(Found { space, design, value: Some(logistic(odds)), caveat, bearing });
            }
            (ridge, tried) = (if roomy { end } else { ridge }, true);
        }
        let before = design.clone();
        let local =
            local::run(context, &space, goal, &mut design, reserve.min(least.max(context.remaining() / 2))).await?;
        tries += 1;
        // The regression may have found specs, or a simulator that works, where cuts could not. If it has climbed a long
        // way from their optimum, they were wrong.
        let moved =
            space.has_moved(&before, &design) && local.value.is_some_and(|value| log_odds(1.0 - value) > ridge::FAR);
        if ridge == End::Arrived && roomy && moved && local.climbed {
            ridge = End::Lost;
        }
        if ridge != End::Lost || !moved || tries > 1 || !affords(context, fewest) {
            break local;
        }
    };
    let unexplored = space.is_narrow(&design, tried || !local.peaked)
        && local.value.is_none_or(|value| !verdict::is_ample(goal, value));
    let caveat = match ridge {
        _ if !space.runaways(&design).is_empty() => Some(Caveat::Stalled),
        End::Spent if unexplored => Some(Caveat::BudgetSpent),
        End::Lost if unexplored => local.caveat.or(Some(Caveat::Stalled)),
        _ => local.caveat,
    };
    Ok(Found { space, design, value: local.value, caveat, bearing: None })
}

/// The space of a search that has come from `start` to `design`, near its specs.
fn space_for(context: &StudyContext, goal: Goal, start: &Design, design: &Design, limits: &Limits) -> Space {
    Space::near_specs(start, design, limits, |i| goal != Goal::Yield && cost::is_relative(context, i))
}

/// Opens the history with the start, unless it has been opened.
fn begin(context: &StudyContext, design: &Design, value: f64) {
    if context.read(|report| report.history.is_empty()) {
        context.record(design, value);
    }
}

/// Publishes the design that a search has moved to.
async fn advance(context: &mut StudyContext, goal: Goal, design: &Design, value: f64) -> Result<()> {
    match goal {
        // Designs on the way to a choice of parts cannot be bought.
        _ if cost::is_listed(context) => {}
        Goal::Yield => context.publish_design(design),
        _ => cost::announce(context, design).await?,
    }
    context.record(design, value);
    Ok(())
}
