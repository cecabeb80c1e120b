//! Yield estimation: plain Monte Carlo, and batches guided by a model that is refitted between them.

mod batches;
mod chance;
mod pool;
pub(super) mod rare;
mod tuned;

use crate::design::Design;
use crate::sampling::Stream;
use crate::study::engine::{Ending, StudyContext};
use crate::study::engine::{Estimate, Options};
use crate::surrogate::{PolynomialModel, Region, quadratic_terms};
use crate::{Result, check};
use batches::Batches;
use pool::Pool;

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

pub(super) async fn run(context: &mut StudyContext) -> Ending {
    let estimate = estimate(context, &context.design.clone(), context.remaining()).await?;
    Ok(context.options.estimate.missed_width(&estimate))
}

pub(super) async fn run_monte_carlo(context: &mut StudyContext) -> Ending {
    let (design, budget) = (context.design.clone(), context.remaining());
    let estimate = if tuned::applies(&design) {
        tuned::estimate(context, &design, budget).await?
    } else {
        monte_carlo(context, &design, budget).await?
    };
    Ok(context.options.estimate.missed_width(&estimate))
}

/// The best estimate of `design` from all known simulations and at most `budget` new ones, published as it goes.
/// Every task that changes a design ends with this.
pub(super) async fn estimate(context: &mut StudyContext, design: &Design, budget: usize) -> Result<Estimate> {
    if tuned::applies(design) {
        return tuned::estimate(context, design, budget).await;
    }
    let (k, m) = (design.parameters(), context.specs.responses());
    let region = Region::around(design);
    let mut run = Run::new(context, design, budget);
    let foreseen = context.options.estimate.interval_width.map_or(budget, enough_for).min(budget);
    let training = (3 * quadratic_terms(k)).max(40).min((foreseen / 5).max(2 * k + 10));
    let lacking = training.saturating_sub(region.support(&context.known().observations()) as usize);
    if 4 * lacking > training || budget == 0 {
        run.sample(context, if 3 * lacking > 2 * budget { budget } else { lacking }).await?;
    }
    let mut fitted = context.known().count();
    if fitted <= k {
        return run.finish_plainly(context).await;
    }
    let mut model = run.fit(context, &region)?;
    while let Some(batch) = run.next_batch(context, training) {
        if 2 * context.known().count() > 3 * fitted
            || run.batches.spent < LARGEST_BATCH && context.known().count() > fitted
        {
            (model, fitted) = (run.fit(context, &region)?, context.known().count());
        }
        let pool = Pool::new(&model, design, m, batch, context.next_seed())?;
        let (spent, left) = (run.batches.spent, budget - run.batches.spent);
        // Sampling alone narrows the interval to about 4 / budget.
        let within_reach = context.options.estimate.interval_width.is_some_and(|width| width * budget as f64 > 8.0);
        if run.batches.failures == 0 && pool.loss * (budget as f64) < 1.0 && !within_reach {
            // The model may have missed an island of failure, so plain samples get their chance first.
            let plain = (budget / 5).saturating_sub(spent);
            if left - plain >= rare::least_budget(design) {
                if plain == 0 {
                    run.estimate = rare::estimate(context, design, left).await?;
                    break;
                }
                run.sample(context, plain).await?;
                continue;
            }
        }
        let horizon = if context.options.estimate.interval_width.is_some() { 2 * (spent + batch) } else { budget };
        let draw = pool.draw(batch, horizon.min(budget));
        let responses = context.simulate(&draw.points).await?;
        let part = pool.correct(draw, &context.specs, &responses);
        run.batches.add_guided(&context.specs, &responses, part);
        run.publish(context);
    }
    run.estimate.contributions = run.contributions;
    context.publish(|report| report.estimate = Some(run.estimate.clone()));
    Ok(run.estimate)
}

/// The simulations for the estimate that ends a design task.
pub(super) fn closing_size(design: &Design) -> usize {
    600 + 50 * design.parameters()
}

/// The guided interval reaches about this many over the number of simulations past its value, however good the model.
const LEAST_REACH: f64 = 6.0;
/// The method for rare failures gives a useful interval with this many times its least budget.
const RARE_BUDGETS: usize = 4;

/// The simulations with which an interval reaches no more than `reach` above a loss of a few times that.
pub(super) fn enough_near(design: &Design, reach: f64) -> usize {
    let guided = closing_size(design).max((LEAST_REACH / reach) as usize);
    guided.min(RARE_BUDGETS * rare::least_budget(design))
}

/// The same as [`estimate`] for a loss that is expected near `loss`, by the method that resolves it in `size`
/// simulations.
pub(super) async fn near(
    context: &mut StudyContext,
    design: &Design,
    loss: f64,
    size: usize,
    budget: usize,
) -> Result<Estimate> {
    if loss * (size as f64) < LEAST_REACH + 2.0 && size >= rare::least_budget(design) {
        rare::estimate(context, design, budget).await
    } else {
        estimate(context, design, budget).await
    }
}

/// Plain Monte Carlo with at most `budget` simulations, published as it goes.
pub(super) async fn monte_carlo(context: &mut StudyContext, design: &Design, budget: usize) -> Result<Estimate> {
    let mut run = Run::new(context, design, budget);
    run.sample(context, budget.min(FIRST_BATCH)).await?;
    run.finish_plainly(context).await
}

/// An estimate in the making.
struct Run<'a> {
    design: &'a Design,
    budget: usize,
    largest_batch: usize,
    stream: Stream,
    batches: Batches,
    estimate: Estimate,
    contributions: Vec<f64>,
}

impl<'a> Run<'a> {
    fn new(context: &mut StudyContext, design: &'a Design, budget: usize) -> Self {
        let (k, m) = (design.parameters(), context.specs.responses());
        let (batches, stream) = (Batches::new(m), Stream::new(context.next_seed()));
        let largest_batch = LARGEST_BATCH.min(BATCH_VALUES / (k + m));
        Self { design, budget, largest_batch, stream, estimate: batches.estimate(), batches, contributions: Vec::new() }
    }

    /// The size of the next batch; `None` once the budget is spent or the requested width is reached. Batches double
    /// the total or aim just past that width, so there are few chances to stop on a lucky interval.
    fn next_batch(&self, context: &StudyContext, least: usize) -> Option<usize> {
        let (spent, left) = (self.batches.spent, self.budget - self.batches.spent);
        let batch = match context.options.estimate.excess_width(&self.estimate) {
            Some(excess) if excess <= 1.0 && spent > 0 => return None,
            Some(excess) => (spent as f64 * (1.1 * excess.min(2.0).powi(2) - 1.0).clamp(0.2, 1.0)) as usize,
            None => spent.max(left / 8),
        };
        let batch = batch.max(least);
        (left > 0).then(|| if 2 * left < 3 * batch { left } else { batch }.min(self.largest_batch))
    }

    /// Simulates `count` independent outcomes.
    async fn sample(&mut self, context: &mut StudyContext, mut count: usize) -> Result<()> {
        loop {
            let batch = count.min(self.largest_batch);
            let mut points = check::filled("points", 0.0, batch * self.design.parameters())?;
            self.stream.fill_mu(self.design, &mut points);
            self.design.place(&mut points);
            let responses = context.simulate(&points).await?;
            self.batches.add_plain(&context.specs, &responses);
            self.publish(context);
            count -= batch;
            if count == 0 {
                return Ok(());
            }
        }
    }

    async fn finish_plainly(mut self, context: &mut StudyContext) -> Result<Estimate> {
        while let Some(batch) = self.next_batch(context, 1) {
            self.sample(context, batch).await?;
        }
        Ok(self.estimate)
    }

    fn fit(&mut self, context: &StudyContext, region: &Region) -> Result<PolynomialModel> {
        let model =
            PolynomialModel::fit(&context.known().observations(), &context.specs, region, context.options.threads)?;
        self.contributions = model.contributions(self.design);
        Ok(model)
    }

    fn publish(&mut self, context: &StudyContext) {
        self.estimate = Estimate { contributions: self.contributions.clone(), ..self.batches.estimate() };
        context.publish_estimate(self.design, &self.estimate);
    }
}
