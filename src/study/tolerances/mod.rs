//! Tolerance assignment: the least cost for the worst case, for a required yield or per good circuit, and the
//! cheapest parts that can be bought.

mod audit;
mod bench;
mod cost;
mod descent;
mod guide;
mod parts;
mod pool;
pub(super) mod public;
mod qp;
mod region;
mod space;
mod start;
mod statistical;
mod worst_case;

use super::estimate::estimate;
use super::lab::{Ending, Lab};
use crate::design::Design;
use crate::error::{ensure, error};
use crate::{Caveat, Result};

/// A cap that a search seldom reaches: each ends when it has converged.
pub(super) fn default_budget(design: &Design) -> usize {
    let k = design.parameters();
    let tuned = (0..k).filter(|&i| design.tuning_range(i) > 0.0).count();
    (5000 + 250 * k * k) * (1 + tuned.min(2))
}

pub(super) async fn run(lab: &mut Lab) -> Ending {
    check_continuous(lab)?;
    match lab.options.tolerances.min_yield {
        1.0 => worst_case::run(lab).await,
        required => statistical::run(lab, guide::Goal::Loss(1.0 - required)).await,
    }
}

pub(super) async fn run_cost_per_good_circuit(lab: &mut Lab) -> Ending {
    check_continuous(lab)?;
    let required = lab.options.tolerances.min_yield;
    ensure!(
        required == 1.0,
        Unsupported,
        "min_yield is {required:?}, but the cost per good circuit sets its own yield"
    );
    statistical::run(lab, guide::Goal::PerGoodCircuit).await
}

pub(super) async fn run_parts(lab: &mut Lab) -> Ending {
    parts::run(lab).await
}

/// Refuses what the tasks with continuous nominals and tolerances would otherwise ignore.
fn check_continuous(lab: &Lab) -> Result<()> {
    let options = &lab.options.tolerances;
    let listed = !options.part_tolerances.is_empty() || !options.part_prices.is_empty();
    ensure!(!listed, Unsupported, "part_tolerances or part_prices is set, which only the choice of parts can honour");
    if let Some(i) = options.series.iter().position(|&series| series > 0) {
        return Err(error!(Unsupported, "series[{i}] is set, which only the choice of parts can honour"));
    }
    let weighted = options.cost == public::Cost::Caller && !options.cost_weights.is_empty();
    ensure!(!weighted, Unsupported, "cost_weights is set, but the cost is the caller's own");
    for (i, (least, most)) in space::limits(&lab.design, options)?.into_iter().enumerate() {
        ensure!(
            lab.design.nominal()[i] != 0.0 || !cost::is_relative(lab, i) || least == most,
            Value,
            "nominal[{i}] is 0.0, so the cost |nominal| / tolerance vanishes; use the cost 1 / absolute tolerance"
        );
    }
    Ok(())
}

/// Ends a task that found nothing to meet the requirement, with the design last published.
async fn give_up(lab: &mut Lab, budget: usize) -> Ending {
    let mut design = lab.design.clone();
    lab.publish(|report| design = report.design.clone());
    let cost = cost::of(lab, &design).await?;
    cost::publish(lab, &design, cost);
    estimate(lab, &design, budget.min(lab.remaining())).await?;
    Ok(Some(Caveat::Infeasible))
}
