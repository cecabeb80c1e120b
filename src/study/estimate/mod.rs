//! The yield of one design: by the one estimator of `rounds`, by plain Monte Carlo, or with tuning.
//!
//! | File | Holds |
//! |---|---|
//! | `rounds` | The estimator: it fits a model, shares a round among the samplers, and repeats |
//! | `sampler`, `pool`, `adaptive`, `thinned`, `explore` | The ways to draw a batch |
//! | `forecast`, `chance`, `lines` | What the model expects |
//! | `worst_points` | Searches on the simulator for each region's most probable failure |
//! | `part`, `witnesses`, `ledger` | Each batch's estimate, its weight, and their total |
//! | `limit` | The inverse: the limit that has a given loss |

mod adaptive;
mod chance;
mod explore;
mod forecast;
mod hookup;
mod ledger;
pub(super) mod limit;
mod lines;
mod monte_carlo;
mod part;
mod pool;
mod rounds;
mod sampler;
mod schedule;
mod selection;
mod thinned;
mod tuned;
mod witnesses;
mod worst_points;

use crate::Result;
use crate::design::Design;
use crate::study::engine::{Ending, Estimate, Options, StudyContext};
use crate::surrogate::MOST_INPUTS;
pub(super) use explore::{spread_to_meet, unseen_by};
pub(super) use hookup::distinct_values;
use rounds::{Aim, least_for_searches};
pub(super) use schedule::{check_memory, evened, largest_batch};

/// A loss above this is common: sampling covers all outcomes. Below it, sampling narrows in proportion.
const COMMON: f64 = 0.03;
/// A default budget stores at most this many values of parameters: 512 MiB.
const DEFAULT_VALUES: usize = 1 << 26;

/// So many simulations for `each` parameter that a model can take, or the `least` if that is more.
fn in_proportion(design: &Design, each: usize, least: usize) -> usize {
    (each * design.parameters().min(MOST_INPUTS)).min(DEFAULT_VALUES / design.parameters()).max(least)
}

pub(super) fn default_budget(design: &Design, options: &Options) -> usize {
    let usual = in_proportion(design, 50, 1000);
    options.estimate.interval_width.map_or(usual, |width| schedule::enough_for(width).clamp(usual, 1_000_000))
}

pub(super) fn default_budget_if_rare(design: &Design) -> usize {
    in_proportion(design, 250, 5000)
}

/// How a task ends whose whole result is this estimate.
fn ending(context: &StudyContext, estimate: &Estimate) -> Ending {
    Ok(estimate.caveat.or(context.options.estimate.missed_width(estimate)))
}

pub(super) async fn run(context: &mut StudyContext) -> Ending {
    let estimate = precise(context, &context.design.clone(), context.remaining()).await?;
    ending(context, &estimate)
}

pub(super) async fn run_rare_failures(context: &mut StudyContext) -> Ending {
    let (design, budget) = (context.design.clone(), context.remaining());
    design.require_plain("the search for rare failures")?;
    let estimate = rounds::estimate(context, &design, budget, Aim::WorstPoints).await?;
    ending(context, &estimate)
}

pub(super) async fn run_monte_carlo(context: &mut StudyContext) -> Ending {
    let (design, budget) = (context.design.clone(), context.remaining());
    let estimate = if tuned::applies(&design) {
        tuned::estimate(context, &design, budget).await?
    } else {
        monte_carlo::estimate(context, &design, budget).await?
    };
    ending(context, &estimate)
}

/// The best estimate of `design` from all known simulations and at most `budget` new ones, published as it goes.
/// Every task that changes a design ends with this.
pub(super) async fn estimate(context: &mut StudyContext, design: &Design, budget: usize) -> Result<Estimate> {
    aimed(context, design, budget, Aim::Check).await
}

/// The same where its value decides something, which is worth more of the library's own time.
pub(super) async fn precise(context: &mut StudyContext, design: &Design, budget: usize) -> Result<Estimate> {
    aimed(context, design, budget, Aim::Loss).await
}

async fn aimed(context: &mut StudyContext, design: &Design, budget: usize, aim: Aim) -> Result<Estimate> {
    if tuned::applies(design) {
        tuned::estimate(context, design, budget).await
    } else {
        rounds::estimate(context, design, budget, aim).await
    }
}

/// The simulations for the estimate that ends a design task.
pub(super) fn closing_size(design: &Design) -> usize {
    600 + in_proportion(design, 50, 0)
}

/// The simulations with which an interval reaches no more than `reach` above a loss of a few times that.
pub(super) fn enough_near(design: &Design, reach: f64) -> usize {
    /// The interval of a common loss reaches about this many over the number of simulations past its value.
    const LEAST_REACH: f64 = 6.0;
    /// That of a rare one is useful with this many times the least budget for searches.
    const RARE_BUDGETS: usize = 4;
    closing_size(design).max((LEAST_REACH / reach) as usize).min(RARE_BUDGETS * least_for_searches(design.parameters()))
}
