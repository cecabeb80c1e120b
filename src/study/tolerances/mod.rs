//! Tolerance assignment: the least cost for the worst case, for a required yield or per good circuit, and the
//! cheapest parts that can be bought.

mod parts;
mod statistical;
mod worst_case;

use super::engine::Cost;
use super::search::goal::Goal;
use super::search::verdict::{self, Claim};
use super::search::{cost, space};
use crate::design::Design;
use crate::error::{ensure, error};
use crate::study::engine::{Ending, StudyContext};
use crate::{Caveat, Result};

/// A cap that a search seldom reaches: each ends when it has converged.
pub(super) fn default_budget(design: &Design) -> usize {
    let k = design.parameters();
    let tuned = (0..k).filter(|&i| design.tuning_range(i) > 0.0).count();
    (5000 + 250 * k * k) * (1 + tuned.min(2))
}

pub(super) async fn run(context: &mut StudyContext) -> Ending {
    check_continuous(context)?;
    match context.options.tolerances.min_yield {
        1.0 => worst_case::run(context).await,
        required => statistical::run(context, Goal::Loss(1.0 - required)).await,
    }
}

pub(super) async fn run_cost_per_good_circuit(context: &mut StudyContext) -> Ending {
    check_continuous(context)?;
    let required = context.options.tolerances.min_yield;
    ensure!(
        required == 1.0,
        Unsupported,
        "min_yield is {required:?}, but the cost per good circuit sets its own yield"
    );
    statistical::run(context, Goal::PerGoodCircuit).await
}

pub(super) async fn run_parts(context: &mut StudyContext) -> Ending {
    require_limits(context)?;
    parts::run(context).await
}

fn require_limits(context: &StudyContext) -> Result<()> {
    let limited = context.specs.limits().next().is_some();
    ensure!(limited, Value, "lower and upper are all infinite, so no spec limits the tolerances");
    Ok(())
}

/// Refuses what the tasks with continuous nominals and tolerances would otherwise ignore.
fn check_continuous(context: &StudyContext) -> Result<()> {
    require_limits(context)?;
    let options = &context.options.tolerances;
    let listed = !options.part_tolerances.is_empty() || !options.part_prices.is_empty();
    ensure!(!listed, Unsupported, "part_tolerances or part_prices is set, which only the choice of parts can honour");
    if let Some(i) = options.series.iter().position(|&series| series > 0) {
        return Err(error!(Unsupported, "series[{i}] is set, which only the choice of parts can honour"));
    }
    let weighted = options.cost == Cost::Caller && !options.cost_weights.is_empty();
    ensure!(!weighted, Unsupported, "cost_weights is set, but the cost is the caller's own");
    for (i, (least, most)) in space::limits(&context.design, options)?.into_iter().enumerate() {
        ensure!(
            context.design.nominal()[i] != 0.0 || !cost::is_relative(context, i) || least == most,
            Value,
            "nominal[{i}] is 0.0, so the cost |nominal| / tolerance vanishes; use the cost 1 / absolute tolerance"
        );
    }
    Ok(())
}

/// Ends a task that found nothing to meet the requirement, with the design last published.
async fn give_up(context: &mut StudyContext, budget: usize) -> Ending {
    let design = context.read(|report| report.design.clone());
    cost::announce(context, &design).await?;
    verdict::close(context, &design, Claim::Nothing, Some(Caveat::Infeasible), budget).await
}
