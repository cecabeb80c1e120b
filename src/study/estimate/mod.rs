//! Yield estimation.

pub(super) mod public;

use super::lab::{Ending, Lab};
use super::{Estimate, Options};
use crate::Result;
use crate::design::Design;
use crate::sampling::{Stream, binomial_interval};

pub(super) fn default_budget(_design: &Design, _options: &Options) -> usize {
    1000
}

pub(super) async fn run(lab: &mut Lab) -> Ending {
    estimate(lab, &lab.design.clone(), lab.remaining()).await?;
    Ok(None)
}

pub(super) async fn run_monte_carlo(lab: &mut Lab) -> Ending {
    monte_carlo(lab, &lab.design.clone(), lab.remaining()).await?;
    Ok(None)
}

/// The best estimate of `design` from all known simulations and at most `budget` new ones, published as it goes.
/// Every task that changes a design ends with this.
pub(super) async fn estimate(lab: &mut Lab, design: &Design, budget: usize) -> Result<Estimate> {
    if design.is_tuned() {
        return super::tuning::estimate(lab, design, budget).await;
    }
    monte_carlo(lab, design, budget).await
}

pub(super) async fn monte_carlo(lab: &mut Lab, design: &Design, budget: usize) -> Result<Estimate> {
    let m = lab.specs.responses();
    let mut points = vec![0.0; budget * design.parameters()];
    Stream::new(lab.next_seed()).fill_mu(design, &mut points);
    design.place(&mut points);
    let responses = lab.simulate(&points).await?;
    let share = |count: usize| count as f64 / budget.max(1) as f64;
    let failures = responses.chunks_exact(m).filter(|row| !lab.specs.passes(row)).count();
    let specs = (0..m).map(|j| share(responses.chunks_exact(m).filter(|row| !lab.specs.holds(j, row[j])).count()));
    let (low, high) = binomial_interval(failures as u64, budget as u64);
    let estimate = Estimate::from_loss(share(failures), low, high, specs.collect());
    lab.publish_estimate(design, &estimate);
    Ok(estimate)
}
