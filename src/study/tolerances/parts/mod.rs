//! The cheapest parts that can be bought: tolerances from priced lists, and nominals from E series.
//!
//! A search with continuous values finds an anchor inside the acceptable region. Branch and bound then proposes
//! choices, and each that fails gives a cut that rules out many more. That is exact where the region is convex in the
//! values or in their logarithms; a second pass with eased cuts looks for what the first hid.

mod advisor;
mod catalogue;
mod sampled;
mod scout;
mod series;
mod tree;
mod vertices;

use crate::error::ensure;
use crate::study::engine::Cost;
use crate::study::engine::{Ending, StudyContext};
use crate::study::search::space::with_tolerances;
use crate::study::search::verdict::{self, Claim};
use crate::{Caveat, Result};
use catalogue::{Catalogue, Choice, Grade};

pub(super) async fn run(context: &mut StudyContext) -> Ending {
    context.design.require_plain("the choice of parts")?;
    let options = &context.options.tolerances;
    let priced = options.cost == Cost::default() && options.cost_weights.is_empty();
    ensure!(priced, Unsupported, "cost or cost_weights is set, but the cost of parts is the sum of part_prices");
    let grades = catalogue::grades(&context.design, options)?;
    let limits = catalogue::limits(&grades);
    let start = with_tolerances(&context.design, &limits, |i| context.design.tolerance()[i])?;
    let catalogue = Catalogue::new(&start, &start, &grades, &options.series);
    publish(context, &catalogue, &catalogue.safest())?;
    context.options.tolerances.cost_weights = grades.iter().zip(&limits).map(|(g, &l)| weight(g, l)).collect();
    match context.options.tolerances.min_yield {
        1.0 => vertices::run(context, &grades, &limits, &start).await,
        required => sampled::run(context, &grades, &limits, &start, 1.0 - required).await,
    }
}

/// The w for which w / tolerance falls as far as the price does, from the tightest grade to the widest.
fn weight(grades: &[Grade], (tightest, widest): (f64, f64)) -> f64 {
    let saving = grades[0].price - grades[grades.len() - 1].price;
    if tightest < widest { saving * tightest / (1.0 - tightest / widest) } else { 0.0 }
}

fn publish(context: &StudyContext, catalogue: &Catalogue, choice: &Choice) -> Result<()> {
    crate::study::search::cost::publish(context, &catalogue.design(choice)?, catalogue.price(&choice.grades));
    Ok(())
}

/// Ends with the nearest miss.
async fn give_up(context: &mut StudyContext, catalogue: &Catalogue, budget: usize) -> Ending {
    let choice = catalogue.safest();
    publish(context, catalogue, &choice)?;
    verdict::close(context, &catalogue.design(&choice)?, Claim::Nothing, Some(Caveat::Infeasible), budget).await
}
