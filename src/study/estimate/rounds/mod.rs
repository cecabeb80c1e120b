//! One estimator for every loss, from a half to 1e-9 and beyond.
//!
//! After some plain samples, each round fits a model to all simulations so far, lets the loss that it forecasts set the
//! density to sample from, and shares a batch among the samplers by the precision that each has shown.

mod conclusion;
mod plan;
mod polish;

use std::sync::Arc;

use super::adaptive::Adaptive;
use super::forecast::{Forecast, ScoreModel};
use super::hookup::{self, Prober};
use super::ledger::Ledger;
use super::sampler::{Draw, Sampler};
use super::worst_points::Regions;
use super::{COMMON, explore, schedule};
use crate::Result;
use crate::design::Design;
use crate::numeric::normal;
use crate::sampling::{Sobol, Stream};
use crate::study::engine::{Estimate, StudyContext};
use crate::study::evaluate::scores::{ScoreEvaluator, Trial};
use crate::surrogate::{Chooser, Region, quadratic_terms};

/// The fewest simulations that a model is fitted to, and the fewest in a round.
const FEWEST: usize = 12;
/// With fewer, focused batches meet too few failures to show their own variance, and bound a loss worse than plain ones.
const LEAST_TO_FOCUS: usize = 3 * FEWEST;
/// The loss that is sought while nothing points to any.
const DEEPEST: f64 = 5e-9;
/// A forecast counts for at most this many times the high end of the interval.
const OVERRULED: f64 = 5.0;
/// Searches for worst-case points pay if the whole budget of plain samples would meet fewer failures than this.
const FEW_FAILURES: f64 = 8.0;
/// Beyond this distance the square of a probability underflows, so no failure there is sampled.
const FARTHEST: f64 = 25.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    /// The loss, as precisely as the simulations allow.
    Loss,
    /// The loss of a design that is judged by its interval.
    Check,
    /// Also each spec's worst-case point, however common the loss.
    WorstPoints,
    /// The loss at a trial limit, which is not published.
    Trial,
}

/// The least budget with which searches on the simulator can be trusted to meet every region that matters.
pub(super) fn least_for_searches(dimension: usize) -> usize {
    400 + 20 * dimension
}

pub(super) async fn estimate(context: &mut StudyContext, design: &Design, budget: usize, aim: Aim) -> Result<Estimate> {
    let mut estimator = run(context, design, budget, aim).await?;
    if aim != Aim::Check {
        estimator.polish();
    }
    estimator.finish()
}

/// The estimate at a trial limit, and the rows of its simulations with the probability that each stands for.
pub(super) async fn weighted(
    context: &mut StudyContext,
    design: &Design,
    budget: usize,
) -> Result<(Estimate, Vec<(usize, f64)>)> {
    let Estimator { estimate, mut ledger, .. } = run(context, design, budget, Aim::Trial).await?;
    Ok((estimate, ledger.weights()))
}

async fn run<'a>(context: &'a mut StudyContext, design: &'a Design, budget: usize, aim: Aim) -> Result<Estimator<'a>> {
    schedule::check_memory(Region::POINTS, design.parameters())?;
    let (region, stream) = (Region::around(design), Stream::new(context.next_seed()));
    let plain = Sobol::new(context.next_seed());
    let support = region.support(&context.known().observations()) as usize;
    let width = context.options.estimate.interval_width;
    let evaluator = ScoreEvaluator::new(context, design, budget);
    let (budget, dimension) = (evaluator.left, evaluator.space.dimension());
    let mut estimator = Estimator {
        aim,
        budget,
        horizon: width.map_or(budget, schedule::enough_for).min(budget),
        // Sampling alone narrows the interval to about 4 / budget.
        unfocused: budget < LEAST_TO_FOCUS || width.is_some_and(|width| width * budget as f64 > 8.0),
        may_search: dimension > 0 && budget >= least_for_searches(dimension),
        estimate: Estimate::from_loss(0.0, 0.0, 1.0, vec![0.0; evaluator.nearest.len()]),
        evaluator,
        region,
        support,
        stream,
        plain,
        chooser: Chooser::default(),
        guide: None,
        fitted: 0,
        loss: 1.0,
        ledger: Ledger::new(width.is_some()),
        explored: Vec::new(),
        regions: None,
        adaptive: None,
        followed: Vec::new(),
        prober: Prober::default(),
    };
    estimator.run().await?;
    Ok(estimator)
}

struct Estimator<'a> {
    aim: Aim,
    budget: usize,
    /// The simulations that it expects to use.
    horizon: usize,
    /// Whether the budget is so small, or the wanted interval so wide, that narrowing the sampling cannot pay.
    unfocused: bool,
    /// Whether searches for worst-case points are affordable, and yet to be made.
    may_search: bool,
    evaluator: ScoreEvaluator<'a>,
    /// The cloud of the design's outcomes, and the simulations in it that were known at the start.
    region: Region,
    support: usize,
    stream: Stream,
    /// The sequence of the plain samples.
    plain: Sobol,
    chooser: Chooser,
    /// The latest model, and the number of simulations that were known then.
    guide: Option<Arc<ScoreModel<'a>>>,
    fitted: usize,
    /// The loss that sets the sampling density.
    loss: f64,
    ledger: Ledger<'a>,
    /// The plain and wide trials, for searches to start from.
    explored: Vec<Trial>,
    regions: Option<Regions>,
    adaptive: Option<Adaptive>,
    /// The known simulations about which that has been given a part.
    followed: Vec<usize>,
    prober: Prober,
    estimate: Estimate,
}

impl<'a> Estimator<'a> {
    fn spent(&self) -> usize {
        self.budget - self.evaluator.left
    }

    /// The numbers of scores and of responses.
    fn sizes(&self) -> (usize, usize) {
        (self.evaluator.space.dimension(), self.evaluator.nearest.len())
    }

    fn largest_batch(&self) -> usize {
        schedule::largest_batch(self.region.center.len(), self.sizes().1)
    }

    fn check_memory(&self, batch: usize) -> Result<()> {
        schedule::check_memory(batch, self.region.center.len() + self.sizes().1)
    }

    /// The probability of the outcomes that sampling covers.
    fn reach(&self) -> f64 {
        if self.unfocused { 1.0 } else { (self.loss / COMMON).min(1.0) }
    }

    /// Whether something has failed near enough to be sampled. Many scores alone put every point far from the origin.
    fn has_failed_near(&self) -> bool {
        self.evaluator.nearest_failure() < FARTHEST.max((2.0 * self.sizes().0 as f64).sqrt())
    }

    /// The plain samples that a first model needs.
    fn training(&self) -> usize {
        let (k, n) = (self.region.center.len(), self.horizon);
        (3 * quadratic_terms(k)).max(40).min((n / 10).max((2 * k + 10).min(n / 4))).max(FEWEST)
    }

    fn is_done(&self) -> bool {
        let narrow =
            self.evaluator.context.options.estimate.excess_width(&self.estimate).is_some_and(|excess| excess <= 1.0);
        self.evaluator.left == 0 || narrow && self.spent() > 0 || hookup::is_certain(self.estimate.caveat, self.spent())
    }

    async fn run(&mut self) -> Result<()> {
        let lacking = self.training().saturating_sub(self.support);
        if 4 * lacking > self.training() || self.budget == 0 {
            self.sample(&[], if 3 * lacking > 2 * self.budget { self.budget } else { lacking }).await?;
        }
        while !self.is_done() {
            self.check_memory(self.round_size())?;
            let guide = self.refit()?;
            let forecast = self.forecast(&guide);
            if self.reach() < 1.0 {
                self.follow_surprises(&guide);
                self.prober.probe(&mut self.evaluator).await?;
                if self.prober.noisy && self.adaptive.take().is_some() {
                    self.ledger.distrust_mixtures();
                }
            }
            self.sharpen().await?;
            if self.wants_searches() {
                self.search().await?;
            } else {
                let draws = self.plan(guide, forecast)?;
                self.simulate(draws).await?;
            }
        }
        Ok(())
    }

    /// The model of all the simulations so far. Once they are very many, it waits for half as many again.
    fn refit(&mut self) -> Result<Arc<ScoreModel<'a>>> {
        let context = &*self.evaluator.context;
        let known = context.known();
        let stale = known.count() > self.fitted
            && (self.spent() < schedule::LARGEST_BATCH || 2 * known.count() > 3 * self.fitted);
        if let Some(guide) = self.guide.as_ref().filter(|_| !stale) {
            return Ok(Arc::clone(guide));
        }
        // The mean square of a failure's scores is about the dimension plus the square of its distance.
        let squared = |loss: f64| normal::quantile(loss.max(1e-300)).powi(2);
        let dimension = self.guide.as_ref().map_or(1, |guide| guide.space.dimension().max(1));
        let spread = (1.0 + (squared(self.reach() * COMMON) - squared(COMMON)) / dimension as f64).sqrt();
        let region = self.region.widened(self.evaluator.space.design, spread);
        let model = self.chooser.fit(&known.observations(), &context.specs, &region, context.options.threads)?;
        self.fitted = known.count();
        let guide = ScoreModel::new(model, &context.specs, &self.evaluator.space, self.spent(), self.reach());
        Ok(Arc::clone(self.guide.insert(guide)))
    }

    /// What the model expects. It also sets the loss to sample for.
    fn forecast(&mut self, guide: &ScoreModel) -> Option<Forecast> {
        let failures =
            self.ledger.witnesses.all.iter().filter(|witness| witness.fails).map(|witness| &witness.scores[..]);
        let worst = self.regions.iter().flat_map(|regions| regions.relevant()).map(|region| &region.point[..]);
        let settled = self.unfocused || self.estimate.loss_low >= COMMON;
        let forecast = if settled {
            None
        } else {
            Forecast::new(guide, &failures.chain(worst).collect::<Vec<_>>(), &mut self.stream)
        };
        self.loss = forecast
            .as_ref()
            .map_or(0.0, |forecast| forecast.loss)
            .min(OVERRULED * self.estimate.loss_high)
            .max(self.estimate.loss);
        if self.loss == 0.0 {
            self.loss = DEEPEST;
        }
        forecast
    }

    /// A poor model may forecast a large loss for ever, so after a quarter of the budget the simulations decide.
    fn wants_searches(&self) -> bool {
        let loss = if 4 * self.spent() < self.budget { self.loss } else { self.estimate.loss };
        let rare = loss * (self.budget as f64) < FEW_FAILURES && !self.unfocused;
        self.may_search && 2 * self.spent() < self.budget && (rare || self.aim == Aim::WorstPoints)
    }

    /// Surveys all distances for failures, and searches from them for the worst-case point of each region.
    async fn search(&mut self) -> Result<()> {
        /// The parts of the budget for the survey, with its most samples, and for the searches.
        const SURVEY: (usize, usize) = (7, 3000);
        const SEARCHES: usize = 4;
        let count = (self.budget / SURVEY.0).min(SURVEY.1) / if self.estimate.loss_low > COMMON { 4 } else { 1 };
        self.sample(&explore::SURVEY, count).await?;
        self.may_search = false;
        if !self.is_done() || self.aim == Aim::WorstPoints {
            let (guide, allowance) = (self.refit()?, self.budget / SEARCHES);
            let regions = Regions::find(&mut self.evaluator, &guide, &self.explored, allowance).await?;
            if self.has_failed_near() {
                self.adaptive = Adaptive::new(&regions, &self.explored, self.sizes().0);
                self.followed.clear();
            }
            self.regions = Some(regions);
        }
        Ok(())
    }

    /// Has the mixture look about each plain sample that failed where the model was sure of a pass.
    fn follow_surprises(&mut self, guide: &ScoreModel) {
        /// The score at which a model is sure, and the most such samples that are followed.
        const SURE: f64 = 3.0;
        const MOST: usize = 4;
        if self.budget < least_for_searches(self.sizes().0) || self.prober.noisy || self.prober.scattered {
            return;
        }
        for witness in &self.ledger.witnesses.all {
            let plain = matches!(self.ledger.batches[witness.batch].sampler, Sampler::Plain);
            let new = plain && witness.fails && self.followed.len() < MOST && !self.followed.contains(&witness.row);
            if new && guide.held_out(witness) > SURE {
                self.followed.push(witness.row);
                self.adaptive.get_or_insert_default().follow(&witness.scores);
            }
        }
    }

    /// Once a mixture from stray failures has arrived, searches from its largest parts for their worst-case points.
    async fn sharpen(&mut self) -> Result<()> {
        /// The part of the budget, the parts of the mixture, and how far beyond each one's mean, as a factor, a search
        /// starts. It must start from a failure.
        const PART: usize = 40;
        const STARTS: usize = 3;
        const BEYOND_MEAN: f64 = 1.1;
        let (Some(adaptive), Some(regions)) = (&self.adaptive, &mut self.regions) else { return Ok(()) };
        let allowance = self.budget / PART;
        if adaptive.blind
            && adaptive.is_settled()
            && !regions.sharpened
            && self.evaluator.left > 2 * (allowance + STARTS)
        {
            let beyond =
                adaptive.mixture.means().take(STARTS).map(|mean| mean.iter().map(|z| BEYOND_MEAN * z).collect());
            regions.sharpen(&mut self.evaluator, beyond.collect(), allowance).await?;
        }
        Ok(())
    }

    /// Plain batches go on along one sequence, so that each fills the gaps of the last, where an island could hide.
    fn direct(&mut self, spreads: &[f64], count: usize) -> Draw<'a> {
        let (sobol, first) = if spreads.is_empty() {
            (self.plain, self.ledger.plain().0)
        } else {
            (Sobol::new(self.evaluator.context.next_seed()), 0)
        };
        Draw::direct(spreads, sobol, first..first + count, self.sizes())
    }

    /// Simulates `count` draws with these spreads, in as few rounds as can be held.
    async fn sample(&mut self, spreads: &[f64], mut count: usize) -> Result<()> {
        loop {
            let batch = count.min(self.largest_batch());
            self.check_memory(batch)?;
            let draws = (batch > 0).then(|| self.direct(spreads, batch));
            self.simulate(draws.into_iter().collect()).await?;
            count -= batch;
            if count == 0 {
                return Ok(());
            }
        }
    }

    /// Simulates a round as one batch, and publishes the estimate.
    async fn simulate(&mut self, mut draws: Vec<Draw<'a>>) -> Result<()> {
        let counts: Vec<usize> = draws.iter().map(|draw| draw.points.len()).collect();
        let points = draws.iter_mut().flat_map(|draw| std::mem::take(&mut draw.points)).collect();
        let (mut all, mut round) = (self.evaluator.simulate(points).await?.into_iter(), Vec::new());
        for (Draw { sampler, mut part, .. }, count) in draws.into_iter().zip(counts) {
            let trials: Vec<Trial> = all.by_ref().take(count).collect();
            sampler.measure(&mut part, &trials, &self.evaluator.context.specs);
            trials.iter().for_each(|trial| self.prober.note(&trial.scores, &trial.responses));
            match (&sampler, &mut self.adaptive) {
                (Sampler::Adaptive(density), Some(adaptive)) => {
                    self.prober.suspect(trials.iter().filter(|trial| trial.fails).map(|trial| &trial.scores), density);
                    adaptive.learn(density.clone(), &trials);
                }
                (Sampler::Plain | Sampler::Wide(_), _) if self.may_search => self.explored.extend_from_slice(&trials),
                _ => {}
            }
            round.push((sampler, part, trials));
        }
        let first = self.evaluator.context.known().count() - round.iter().map(|batch| batch.2.len()).sum::<usize>();
        self.ledger.add(round, first);
        self.estimate = self.conclude();
        if self.aim != Aim::Trial {
            self.evaluator.context.publish_estimate(self.evaluator.space.design, &self.estimate);
        }
        Ok(())
    }
}
