//! Yield estimation: plain Monte Carlo, and batches guided by a model that is refitted between them.

mod chance;
mod pool;
pub(super) mod public;
mod tally;

use super::lab::{Ending, Lab};
use super::surrogate::{Region, Surrogate, quadratic_terms};
use super::{Estimate, Options, rare, tuning};
use crate::design::Design;
use crate::sampling::Stream;
use crate::{Caveat, Result, check};
use pool::Pool;
use tally::Tally;

/// The first batch of plain Monte Carlo. Later ones double the total.
const FIRST_BATCH: usize = 100;
/// The most numbers, points and responses together, and the most points, in a batch.
const BATCH_VALUES: usize = 1 << 22;
const LARGEST_BATCH: usize = 1 << 15;

pub(super) fn default_budget(design: &Design, options: &Options) -> usize {
    let usual = (50 * design.parameters()).max(1000);
    options.estimate.interval_width.map_or(usual, |width| enough_for(width).clamp(usual, 1_000_000))
}

/// The simulations with which plain Monte Carlo reaches this width even at a yield of a half.
fn enough_for(width: f64) -> usize {
    (4.0 / (width * width) + 4.0 / width) as usize
}

pub(super) async fn run(lab: &mut Lab) -> Ending {
    let estimate = estimate(lab, &lab.design.clone(), lab.remaining()).await?;
    Ok(caveat(lab, &estimate))
}

pub(super) async fn run_monte_carlo(lab: &mut Lab) -> Ending {
    let (design, budget) = (lab.design.clone(), lab.remaining());
    let estimate = if design.is_tuned() {
        tuning::estimate(lab, &design, budget).await?
    } else {
        monte_carlo(lab, &design, budget).await?
    };
    Ok(caveat(lab, &estimate))
}

/// `BudgetSpent` if the caller asked for a narrower interval.
pub(super) fn caveat(lab: &Lab, estimate: &Estimate) -> Option<Caveat> {
    (excess_width(lab, estimate)? > 1.0).then_some(Caveat::BudgetSpent)
}

/// The interval's width over the requested one.
fn excess_width(lab: &Lab, estimate: &Estimate) -> Option<f64> {
    lab.options.estimate.interval_width.map(|width| (estimate.loss_high - estimate.loss_low) / width)
}

/// The best estimate of `design` from all known simulations and at most `budget` new ones, published as it goes.
/// Every task that changes a design ends with this.
pub(super) async fn estimate(lab: &mut Lab, design: &Design, budget: usize) -> Result<Estimate> {
    if design.is_tuned() {
        return tuning::estimate(lab, design, budget).await;
    }
    let (k, m) = (design.parameters(), lab.specs.responses());
    let region = Region::around(design);
    let mut run = Run::new(lab, design, budget);
    let foreseen = lab.options.estimate.interval_width.map_or(budget, enough_for).min(budget);
    let training = (3 * quadratic_terms(k)).max(40).min((foreseen / 5).max(2 * k + 10));
    let lacking = training.saturating_sub(region.support(&lab.known()) as usize);
    if 4 * lacking > training || budget == 0 {
        run.sample(lab, if 3 * lacking > 2 * budget { budget } else { lacking }).await?;
    }
    let mut fitted = lab.known().count();
    if fitted <= k {
        return run.finish_plainly(lab).await;
    }
    let mut model = run.fit(lab, &region);
    while let Some(batch) = run.next_batch(lab, training) {
        if 2 * lab.known().count() > 3 * fitted || run.tally.spent < LARGEST_BATCH && lab.known().count() > fitted {
            (model, fitted) = (run.fit(lab, &region), lab.known().count());
        }
        let pool = Pool::new(&model, design, m, batch, lab.next_seed())?;
        let (spent, left) = (run.tally.spent, budget - run.tally.spent);
        // Sampling alone narrows the interval to about 4 / budget.
        let within_reach = lab.options.estimate.interval_width.is_some_and(|width| width * budget as f64 > 8.0);
        if run.tally.failures == 0 && pool.loss * (budget as f64) < 1.0 && !within_reach {
            // The model may have missed an island of failure, so plain samples get their chance first.
            let plain = (budget / 5).saturating_sub(spent);
            if left - plain >= rare::least_budget(design) {
                if plain == 0 {
                    run.estimate = rare::estimate(lab, design, left).await?;
                    break;
                }
                run.sample(lab, plain).await?;
                continue;
            }
        }
        let horizon = if lab.options.estimate.interval_width.is_some() { 2 * (spent + batch) } else { budget };
        let draw = pool.draw(batch, horizon.min(budget));
        let responses = lab.simulate(&draw.points).await?;
        let part = pool.correct(draw, &lab.specs, &responses);
        run.tally.add_guided(&lab.specs, &responses, part);
        run.publish(lab);
    }
    run.estimate.contributions = run.contributions;
    lab.publish(|report| report.estimate = Some(run.estimate.clone()));
    Ok(run.estimate)
}

/// Plain Monte Carlo with at most `budget` simulations, published as it goes.
pub(super) async fn monte_carlo(lab: &mut Lab, design: &Design, budget: usize) -> Result<Estimate> {
    let mut run = Run::new(lab, design, budget);
    run.sample(lab, budget.min(FIRST_BATCH)).await?;
    run.finish_plainly(lab).await
}

/// An estimate in the making.
struct Run<'a> {
    design: &'a Design,
    budget: usize,
    largest_batch: usize,
    stream: Stream,
    tally: Tally,
    estimate: Estimate,
    contributions: Vec<f64>,
}

impl<'a> Run<'a> {
    fn new(lab: &mut Lab, design: &'a Design, budget: usize) -> Self {
        let (k, m) = (design.parameters(), lab.specs.responses());
        let (tally, stream) = (Tally::new(m), Stream::new(lab.next_seed()));
        let largest_batch = LARGEST_BATCH.min(BATCH_VALUES / (k + m));
        Self { design, budget, largest_batch, stream, estimate: tally.estimate(), tally, contributions: Vec::new() }
    }

    /// The size of the next batch; `None` once the budget is spent or the requested width is reached. Batches double
    /// the total or aim just past that width, so there are few chances to stop on a lucky interval.
    fn next_batch(&self, lab: &Lab, least: usize) -> Option<usize> {
        let (spent, left) = (self.tally.spent, self.budget - self.tally.spent);
        let batch = match excess_width(lab, &self.estimate) {
            Some(excess) if excess <= 1.0 && spent > 0 => return None,
            Some(excess) => (spent as f64 * (1.1 * excess.min(2.0).powi(2) - 1.0).clamp(0.2, 1.0)) as usize,
            None => spent.max(left / 8),
        };
        let batch = batch.max(least);
        (left > 0).then(|| if 2 * left < 3 * batch { left } else { batch }.min(self.largest_batch))
    }

    /// Simulates `count` independent outcomes.
    async fn sample(&mut self, lab: &mut Lab, mut count: usize) -> Result<()> {
        loop {
            let batch = count.min(self.largest_batch);
            let mut points = check::filled("points", 0.0, batch * self.design.parameters())?;
            self.stream.fill_mu(self.design, &mut points);
            self.design.place(&mut points);
            let responses = lab.simulate(&points).await?;
            self.tally.add_plain(&lab.specs, &responses);
            self.publish(lab);
            count -= batch;
            if count == 0 {
                return Ok(());
            }
        }
    }

    async fn finish_plainly(mut self, lab: &mut Lab) -> Result<Estimate> {
        while let Some(batch) = self.next_batch(lab, 1) {
            self.sample(lab, batch).await?;
        }
        Ok(self.estimate)
    }

    fn fit(&mut self, lab: &Lab, region: &Region) -> Surrogate {
        let model = Surrogate::fit(&lab.known(), &lab.specs, region);
        self.contributions = model.contributions(self.design);
        model
    }

    fn publish(&mut self, lab: &Lab) {
        self.estimate = Estimate { contributions: self.contributions.clone(), ..self.tally.estimate() };
        lab.publish_estimate(self.design, &self.estimate);
    }
}
