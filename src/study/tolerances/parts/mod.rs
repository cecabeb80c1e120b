//! The cheapest parts that can be bought: tolerances from priced lists, and nominals from E series.
//!
//! A search with continuous values finds an anchor inside the acceptable region. Branch and bound then proposes
//! choices, and each that fails gives a cut that rules out many more. That is exact where the region is convex in the
//! values or in their logarithms; a second pass with eased cuts looks for what the first hid.

mod catalogue;
mod sampled;
mod series;
mod tree;
mod vertices;

use super::public::Cost;
use super::space::with_tolerances;
use crate::Result;
use crate::error::ensure;
use crate::study::lab::{Ending, Lab};
use catalogue::{Catalogue, Choice, Grade};

pub(super) async fn run(lab: &mut Lab) -> Ending {
    lab.design.require_untuned("the choice of parts")?;
    let options = &lab.options.tolerances;
    let priced = options.cost == Cost::default() && options.cost_weights.is_empty();
    ensure!(priced, Unsupported, "cost or cost_weights is set, but the cost of parts is the sum of part_prices");
    let grades = catalogue::grades(&lab.design, options)?;
    let limits = catalogue::limits(&grades);
    let start = with_tolerances(&lab.design, &limits, |i| lab.design.tolerance()[i])?;
    let catalogue = Catalogue::new(&start, &start, &grades, &options.series);
    publish(lab, &catalogue, &catalogue.safest())?;
    lab.options.tolerances.cost_weights = grades.iter().zip(&limits).map(|(g, &l)| weight(g, l)).collect();
    match lab.options.tolerances.min_yield {
        1.0 => vertices::run(lab, &grades, &limits, &start).await,
        required => sampled::run(lab, &grades, &limits, &start, 1.0 - required).await,
    }
}

/// The w for which w / tolerance falls as far as the price does, from the tightest grade to the widest.
fn weight(grades: &[Grade], (tightest, widest): (f64, f64)) -> f64 {
    let saving = grades[0].price - grades[grades.len() - 1].price;
    if tightest < widest { saving * tightest / (1.0 - tightest / widest) } else { 0.0 }
}

fn publish(lab: &Lab, catalogue: &Catalogue, choice: &Choice) -> Result<()> {
    super::cost::publish(lab, &catalogue.design(choice)?, catalogue.price(&choice.grades));
    Ok(())
}

/// Ends with the nearest miss.
async fn give_up(lab: &mut Lab, catalogue: &Catalogue, budget: usize) -> Ending {
    let choice = catalogue.safest();
    publish(lab, catalogue, &choice)?;
    crate::study::estimate::estimate(lab, &catalogue.design(&choice)?, budget.min(lab.remaining())).await?;
    Ok(Some(crate::Caveat::Infeasible))
}
