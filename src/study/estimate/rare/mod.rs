//! Rare failures, by importance sampling in standard normal scores: `loss = E_q[1_F φ / q]`.
//!
//! Plain samples come first and show whether the loss is rare at all. Samples with a wider spread then meet the
//! regions of failure, searches find their worst-case points (Antreich, Graeb and Wieser, 1994), a mixture `q` is
//! fitted to them, and fresh samples from it give the estimate.

mod measure;
mod proposal;
mod regions;
mod search;

use crate::design::{Design, has_failed};
use crate::numeric::{norm, normal};
use crate::sampling::{Stream, binomial_interval};
use crate::study::engine::{Ending, Estimate, StudyContext};
use crate::study::evaluate::scores::{ScoreEvaluator, Trial};
use crate::{Caveat, Result};
use measure::Measure;
use proposal::Proposal;
use regions::Regions;

/// Above this loss, plain samples do as well and assume nothing.
const COMMON: f64 = 0.05;
/// The least and greatest standard deviation of the scores that look for failures.
const SPREADS: (f64, f64) = (2.0, 4.5);
/// The share of those samples that is taken when failures are surely common, and only worst-case points need them.
const EXPLORED_IF_COMMON: f64 = 0.25;
/// An estimate is made in about this many batches, so that it can be reported, and can stop, on the way.
const BATCHES: usize = 4;
/// The fewest and most simulations in a batch: enough to repay a new fit, and few enough for its candidates to be held.
const BATCH_SIZES: (usize, usize) = (100, 4000);
/// The largest parts of a mixture from which worst-case points are sharpened, and how far beyond each part's mean, as
/// a factor, the search starts. It must start from a failure.
const SHARPENED_PARTS: usize = 3;
const BEYOND_MEAN: f64 = 1.1;
/// An interval whose ends are further apart than this factor gives little more than an order of magnitude.
const VAGUE: f64 = 3.0;
/// Plain samples rule a loss out when Chernoff's exponent for their failures is above this: a chance of about 1 in 500.
const RULED_OUT: f64 = 5.0;
/// The most failed simulations that are probed, and the simulations that must be left for each.
const MOST_PROBED: usize = 8;
const LEFT_PER_PROBE: usize = 20;
/// The factors on a failed simulation's scores at which it is probed: too near to leave a region, but other points.
const PROBES: [f64; 2] = [1.0001, 1.001];

pub(crate) fn default_budget(design: &Design) -> usize {
    5000.max(250 * design.parameters())
}

/// The smallest budget with which the search can be trusted to meet every region that matters.
pub(super) fn least_budget(design: &Design) -> usize {
    400 + 20 * design.parameters()
}

/// The simulations that each stage may use. What a stage leaves goes to the estimate itself.
struct Allowances {
    /// Plain samples: at least enough to fit a plane twice over.
    plain: usize,
    /// Samples with a wider spread.
    wide: usize,
    /// Searches for worst-case points.
    searches: usize,
    /// Each round that adapts the mixture. A part has a mean to fit, so rounds may grow with the dimension.
    round: usize,
    /// What those rounds must leave for the estimate.
    spared: usize,
    /// Searches from the failures that the rounds found. They add nothing to the loss's accuracy.
    sharpening: usize,
}

impl Allowances {
    /// `None` if the budget would not pay for one search and some rounds, so that plain samples use it better.
    fn share_out(budget: usize, dimension: usize) -> Option<Self> {
        (dimension > 0 && budget >= 100 + 15 * dimension).then(|| Self {
            plain: (budget / 12).max(2 * dimension + 10).min(2000),
            wide: (budget / 7).min(3000),
            searches: budget / 4,
            round: (budget / 18).clamp(30, 100 * dimension + 500),
            spared: budget / 4,
            sharpening: budget / 40,
        })
    }
}

fn batch_size(left: usize) -> usize {
    (left / BATCHES).clamp(BATCH_SIZES.0, BATCH_SIZES.1)
}

pub(crate) async fn run(context: &mut StudyContext) -> Ending {
    let design = context.design.clone();
    let (estimate, caveat) = investigate(context, &design, context.remaining()).await?;
    Ok(caveat.or(context.options.estimate.missed_width(&estimate)))
}

/// Estimates a small loss of `design` from at most `budget` new simulations, publishing as it goes.
pub(super) async fn estimate(context: &mut StudyContext, design: &Design, budget: usize) -> Result<Estimate> {
    Ok(investigate(context, design, budget).await?.0)
}

async fn investigate(context: &mut StudyContext, design: &Design, budget: usize) -> Result<(Estimate, Option<Caveat>)> {
    design.require_untuned("the search for rare failures")?;
    let mut run = RareEstimate::new(ScoreEvaluator::new(context, design, budget));
    let (budget, dimension) = (run.evaluator.left, run.evaluator.space.dimension());
    let Some(allowed) = Allowances::share_out(budget, dimension) else {
        return Ok((run.end_plainly().await?, (dimension > 0).then_some(Caveat::BudgetSpent)));
    };
    let near = run.sample_plainly(allowed.plain).await?;
    let far = run.explore(allowed.wide).await?;
    let evaluator = &mut run.evaluator;
    let mut regions = Regions::find(evaluator, &near, &far, allowed.searches).await?;
    let explored: Vec<Trial> = near.into_iter().chain(far).collect();

    let common = run.plain.is_common();
    let Allowances { round, spared, .. } = allowed;
    let proposal = if common { None } else { Proposal::find(evaluator, &regions, &explored, round, spared).await? };
    if let Some(proposal) = proposal.as_ref().filter(|proposal| proposal.blind) {
        let beyond =
            proposal.mixture.means().take(SHARPENED_PARTS).map(|mean| mean.iter().map(|z| BEYOND_MEAN * z).collect());
        regions.sharpen(evaluator, beyond.collect(), allowed.sharpening).await?;
    }
    run.regions = Some(regions);
    let Some(proposal) = proposal else {
        // Failures that were seen and could not be sampled are not in the estimate, though its interval holds.
        let lost = !common && explored.iter().any(|trial| trial.fails);
        return Ok((run.end_plainly().await?, lost.then_some(Caveat::Inaccurate)));
    };

    run.probe(&explored).await?;
    run.measure(proposal, budget < least_budget(design)).await
}

/// The count of plain samples.
struct Plain {
    samples: u64,
    failures: u64,
    specs: Vec<u64>,
}

impl Plain {
    fn loss(&self) -> f64 {
        self.failures as f64 / self.samples.max(1) as f64
    }

    fn interval(&self) -> (f64, f64) {
        binomial_interval(self.failures, self.samples)
    }

    /// Whether the loss looks common, on enough failures that it cannot be under half of that.
    fn is_common(&self) -> bool {
        self.loss() > COMMON && self.interval().0 > 0.5 * COMMON
    }

    /// Whether so many failures could hardly have come at this loss.
    fn rules_out(&self, loss: f64) -> bool {
        let (seen, expected) = (self.failures as f64, loss * self.samples as f64);
        seen > expected && seen * (seen / expected).ln() - seen + expected > RULED_OUT
    }
}

struct RareEstimate<'a> {
    evaluator: ScoreEvaluator<'a>,
    stream: Stream,
    plain: Plain,
    regions: Option<Regions>,
    /// Whether simulations fail at isolated points, which no region describes.
    scattered: bool,
    /// The failed simulations that have been probed.
    probed: Vec<Vec<f64>>,
}

impl<'a> RareEstimate<'a> {
    fn new(evaluator: ScoreEvaluator<'a>) -> Self {
        let plain = Plain { samples: 0, failures: 0, specs: vec![0; evaluator.nearest.len()] };
        Self {
            stream: Stream::new(evaluator.context.next_seed()),
            evaluator,
            plain,
            regions: None,
            scattered: false,
            probed: Vec::new(),
        }
    }

    fn scores(&mut self, deviation: f64) -> Vec<f64> {
        (0..self.evaluator.space.dimension()).map(|_| deviation * self.stream.normal()).collect()
    }

    async fn sample_plainly(&mut self, count: usize) -> Result<Vec<Trial>> {
        let points = (0..count).map(|_| self.scores(1.0)).collect();
        let trials = self.evaluator.simulate(points).await?;
        self.plain.samples += count as u64;
        for trial in trials.iter().filter(|trial| trial.fails) {
            self.plain.failures += 1;
            let failed = |j: usize| !self.evaluator.context.specs.holds(j, trial.responses[j]);
            self.plain.specs.iter_mut().enumerate().for_each(|(j, count)| *count += u64::from(failed(j)));
        }
        self.publish_plain();
        Ok(trials)
    }

    /// Samples with growing spread: a half-space 6 standard deviations away holds about 3% of them.
    async fn explore(&mut self, count: usize) -> Result<Vec<Trial>> {
        let deviation = |at: usize| SPREADS.0 + (SPREADS.1 - SPREADS.0) * at as f64 / count as f64;
        let count = if self.plain.interval().0 > COMMON { (EXPLORED_IF_COMMON * count as f64) as usize } else { count };
        let points = (0..count).map(|at| self.scores(deviation(at))).collect();
        self.evaluator.simulate(points).await
    }

    /// Tries points just beyond the nearest few failed simulations. Inside a region of NaN they fail too.
    async fn probe(&mut self, trials: &[Trial]) -> Result<()> {
        let failed = trials.iter().filter(|trial| has_failed(&trial.responses) && !self.probed.contains(&trial.scores));
        let mut failed: Vec<&Vec<f64>> = failed.map(|trial| &trial.scores).collect();
        failed.sort_by(|a, b| norm(a).total_cmp(&norm(b)));
        let affordable = (MOST_PROBED - self.probed.len()).min(self.evaluator.left / LEFT_PER_PROBE);
        failed.truncate(if self.scattered { 0 } else { affordable });
        self.probed.extend(failed.iter().map(|&scores| scores.clone()));
        let beyond = failed.iter().flat_map(|scores| PROBES.map(|by| scores.iter().map(|z| by * z).collect()));
        let trials = self.evaluator.simulate(beyond.collect()).await?;
        self.scattered |=
            trials.chunks(PROBES.len()).any(|probes| probes.iter().all(|trial| !has_failed(&trial.responses)));
        Ok(())
    }

    /// Spends the rest on samples from `proposal`. `scant` says that the budget may not have met every region.
    async fn measure(&mut self, proposal: Proposal, scant: bool) -> Result<(Estimate, Option<Caveat>)> {
        let mut measure = Measure::new(proposal, &self.evaluator);
        let batch = batch_size(self.evaluator.left);
        loop {
            // A remainder of under half a batch goes with the one before it.
            let last = self.evaluator.left < batch + batch / 2;
            let count = if last { self.evaluator.left } else { batch };
            measure.batch(&mut self.evaluator, count).await?;
            if !last {
                self.probe(&measure.proposal.trials).await?;
            }
            let (loss, interval) = measure.loss();
            // Plain samples assume nothing, so they win where the two disagree beyond chance.
            if self.plain.loss() > 0.0 && (self.scattered || self.plain.rules_out(loss)) {
                return Ok((self.end_plainly().await?, None));
            }
            let plain_high = self.plain.interval().1;
            let (low, high) = match interval {
                Some((low, high)) if self.scattered || scant || measure.is_doubtful() => (low, high.max(plain_high)),
                Some(interval) => interval,
                None => (0.0, plain_high.max(loss)),
            };
            let estimate = self.publish(loss, (low, high), |j| measure.spec_loss(j));
            if last || self.is_narrow(&estimate) {
                let vague = (high > VAGUE * low && !self.is_narrow(&estimate)).then_some(Caveat::BudgetSpent);
                return Ok((estimate, if self.scattered { Some(Caveat::Inaccurate) } else { vague }));
            }
        }
    }

    async fn end_plainly(&mut self) -> Result<Estimate> {
        let batch = batch_size(self.evaluator.left);
        loop {
            let estimate = self.plain_estimate();
            if self.evaluator.left == 0 || self.is_narrow(&estimate) {
                self.evaluator.context.publish(|report| report.estimate = Some(estimate.clone()));
                return Ok(estimate);
            }
            self.sample_plainly(batch.min(self.evaluator.left)).await?;
        }
    }

    fn is_narrow(&self, estimate: &Estimate) -> bool {
        let wanted = self.evaluator.context.options.estimate.interval_width;
        wanted.is_some_and(|width| estimate.loss_high - estimate.loss_low <= width)
    }

    fn plain_estimate(&mut self) -> Estimate {
        let shares = self.plain.specs.iter().map(|&count| count as f64 / self.plain.samples.max(1) as f64).collect();
        let (low, high) = self.plain.interval();
        self.with_worst_cases(Estimate::from_loss(self.plain.loss(), low, high, shares))
    }

    fn publish_plain(&mut self) {
        let estimate = self.plain_estimate();
        self.evaluator.context.publish_estimate(self.evaluator.space.design, &estimate);
    }

    /// A spec too rare beside the others to have been sampled gets the probability beyond its worst-case point.
    fn publish(&mut self, loss: f64, (low, high): (f64, f64), spec_loss: impl Fn(usize) -> Option<f64>) -> Estimate {
        let mut estimate = self.with_worst_cases(Estimate::from_loss(loss, low, high, Vec::new()));
        let of_spec = |(j, distance): (usize, &f64)| spec_loss(j).unwrap_or(normal::cdf(-distance)).min(loss);
        estimate.spec_losses = estimate.worst_distances.iter().enumerate().map(of_spec).collect();
        self.evaluator.context.publish_estimate(self.evaluator.space.design, &estimate);
        estimate
    }

    /// Each spec's nearest simulated failure, or a trend's where the budget allowed no search. Without either, the
    /// distance is infinite and the point is the origin.
    fn with_worst_cases(&mut self, mut estimate: Estimate) -> Estimate {
        if self.regions.is_none() && self.evaluator.space.dimension() > 0 {
            return estimate;
        }
        let origin = (f64::INFINITY, vec![0.0; self.evaluator.space.dimension()]);
        let mut nearest: Vec<_> = self.evaluator.nearest.iter().map(|n| n.clone().unwrap_or(origin.clone())).collect();
        for region in self.regions.iter().flat_map(|regions| &regions.found).filter(|region| !region.simulated) {
            if norm(&region.point) < nearest[region.limit.response].0 {
                nearest[region.limit.response] = (norm(&region.point), region.point.clone());
            }
        }
        estimate.worst_distances = nearest.iter().map(|nearest| nearest.0).collect();
        estimate.worst_points = nearest.iter().flat_map(|nearest| self.evaluator.space.outcome(&nearest.1)).collect();
        estimate
    }
}
