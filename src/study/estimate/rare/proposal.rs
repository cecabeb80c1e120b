//! The density `q` that failures are sampled from, by adaptive importance sampling (Cornuet and others, 2012).
//!
//! A first guess has parts at the worst-case points, where a trend fails, and around *strays*: failures that neither
//! accounts for. Rounds on the simulator then fit it to what fails.

use super::regions::{Region, Regions};
use crate::Result;
use crate::design::Limit;
use crate::numeric::{log_sum, norm, normal, squared_distance};
use crate::sampling::importance::{GaussianComponent, Mixture, Weighted, descend};
use crate::sampling::{Sobol, Stream};
use crate::study::evaluate::scores::{ModelInScores, ScoreEvaluator, Trial};
use crate::surrogate::Trend;

/// The most worst-case points that get a part, and the most limits in a trend. Every draw pays for each of them.
const MOST_REGIONS: usize = 48;
/// Worst-case points within this squared distance share a part, which is about as wide.
const SAME_REGION: f64 = 1.0;
/// Added to each such part's share, beside 1 for the nearest, so that a far region is still measured.
const LEAST_SHARE: f64 = 0.05;
/// The least length or margin that is divided by.
const NEAR_ZERO: f64 = 1e-9;

/// A trend forecasts a limit only if its error is under this share of the margin's spread, since it must extrapolate.
const TRUSTED_ERROR: f64 = 0.2;
/// The points at each level of the descent to a trend's failures, and the probability at which it gives up.
const DESCENT_POINTS: usize = 600;
const LEAST_PROBABILITY: f64 = 1e-30;
/// The draws in each round that fits a mixture to a trend. They need no simulation, so they can be many.
const FORECAST_DRAWS: usize = 4000;
/// The share of the first guess that goes where the trend fails. It is the larger, as it knows the regions' shapes.
const FORECAST_SHARE: f64 = 0.6;

/// The most strays that are used, nearest first, and the most parts that they start.
const MOST_STRAYS: usize = 100;
const MOST_STRAY_PARTS: usize = 6;
/// The share that goes around strays. Nothing says yet whether their regions or the known ones hold more.
const STRAY_SHARE: f64 = 0.5;
/// So many worst-case points of one limit suggest a boundary that curves around the origin.
const SURROUNDING: usize = 3;
/// The share that then goes in all directions, to cover the boundary between those points.
const ALL_AROUND_SHARE: f64 = 0.35;

/// The rounds whose failures enter one fit. Older ones come from mixtures that have been left behind.
const POOLED_ROUNDS: usize = 3;
/// The fits in a row in which every part must have arrived, since one may be luck. Parts from strays need one more.
const SETTLED_FITS: usize = 2;
/// A forecast is borne out if this share of the weight that it or the simulator fails is failed by both.
const AGREEMENT: f64 = 0.95;

pub(super) struct Proposal {
    pub(super) mixture: Mixture,
    /// The limits that may add to the loss.
    pub(super) limits: Vec<Limit>,
    /// The trials drawn from the mixture so far.
    pub(super) trials: Vec<Trial>,
    /// The simulations in a round.
    pub(super) round: usize,
    /// The failures of the last round.
    pub(super) failures: Vec<Weighted>,
    /// The loss, roughly.
    pub(super) loss: f64,
    /// Whether some part began from stray failures alone.
    pub(super) blind: bool,
    /// Whether the budget ran out with such a part still on its way.
    pub(super) unsettled: bool,
}

/// A round's mixture, and the draws from it that failed.
type Round = (Mixture, Vec<Vec<f64>>);

impl Proposal {
    /// Adapts in rounds of `round` simulations while more than `spared` are left. `None` if nothing was seen to fail.
    pub(super) async fn find(
        evaluator: &mut ScoreEvaluator<'_>,
        regions: &Regions,
        explored: &[Trial],
        round: usize,
        spared: usize,
    ) -> Result<Option<Self>> {
        let (dimension, limits) = (evaluator.space.dimension(), relevant_limits(regions));
        let mut mixture = at_worst_cases(regions);
        let mut forecast = Forecast::new(evaluator, &limits, explored).map(|(forecast, where_it_fails)| {
            mixture.join(FORECAST_SHARE, where_it_fails);
            forecast
        });
        let has_forecast = forecast.is_some();
        let mut foreseen = |scores: &[f64]| forecast.as_mut().is_some_and(|forecast| forecast.fails(scores));

        let strays = nearest_strays(explored.iter().filter(|trial| regions.misses(trial) && !foreseen(&trial.scores)));
        if let Some(nearest) = strays.first() {
            // Strays come from samples of a wide spread, and a part as wide can still reach their region's near side.
            let variance = (norm(nearest).powi(2) / (2 * dimension + 4) as f64).max(1.0);
            mixture.join(STRAY_SHARE, Mixture::around(&strays, 0.0, variance, MOST_STRAY_PARTS));
        }
        if !has_forecast && let Some(distance) = surrounding_distance(regions, &strays) {
            mixture.add(ALL_AROUND_SHARE, GaussianComponent::all_around(dimension, distance));
        }
        if mixture.is_empty() {
            return Ok(None);
        }

        let (trials, failures, blind) = (Vec::new(), Vec::new(), !strays.is_empty());
        let mut proposal = Self { mixture, limits, trials, round, failures, loss: 0.0, blind, unsettled: blind };
        proposal.adapt(evaluator, spared, foreseen).await?;
        Ok(proposal.trials.iter().any(|trial| trial.fails).then_some(proposal))
    }

    /// Takes one round at least, and refits after each until the parts have arrived at their regions.
    async fn adapt(
        &mut self,
        evaluator: &mut ScoreEvaluator<'_>,
        spared: usize,
        foreseen: impl FnMut(&[f64]) -> bool,
    ) -> Result<()> {
        self.take_round(evaluator).await?;
        // A fit to a few hundred simulations would only spoil one to thousands of points of a true trend.
        if !self.blind && self.bears_out(foreseen) {
            return Ok(());
        }
        let (mut rounds, mut settled): (Vec<Round>, usize) = (Vec::new(), 0);
        loop {
            rounds.push((self.mixture.clone(), self.failures.iter().map(|failure| failure.point.clone()).collect()));
            let failures = pooled(&rounds[rounds.len().saturating_sub(POOLED_ROUNDS)..]);
            if failures.is_empty() {
                return Ok(());
            }
            settled = if self.mixture.refit(&failures) { settled + 1 } else { 0 };
            self.unsettled &= settled < SETTLED_FITS;
            if settled >= SETTLED_FITS + usize::from(self.blind) || evaluator.left < spared + self.round {
                return Ok(());
            }
            self.take_round(evaluator).await?;
        }
    }

    async fn take_round(&mut self, evaluator: &mut ScoreEvaluator<'_>) -> Result<()> {
        let points = draws(&self.mixture, evaluator.space.dimension(), self.round, evaluator.context.next_seed());
        let trials = evaluator.simulate(points).await?;
        let weighted = |point: &Vec<f64>| Weighted { point: point.clone(), log_weight: self.mixture.log_weight(point) };
        self.failures = trials.iter().filter(|trial| trial.fails).map(|trial| weighted(&trial.scores)).collect();
        self.trials.extend(trials);
        let sum: f64 = self.failures.iter().map(|failure| failure.log_weight.exp()).sum();
        if sum > 0.0 {
            self.loss = sum / self.round as f64;
        }
        Ok(())
    }

    /// Whether the trials of the first round failed where they were foreseen to.
    fn bears_out(&self, mut foreseen: impl FnMut(&[f64]) -> bool) -> bool {
        let (mut both, mut either) = (0.0, 0.0);
        for trial in &self.trials {
            let (weight, foreseen) = (self.mixture.log_weight(&trial.scores).exp(), foreseen(&trial.scores));
            both += if foreseen && trial.fails { weight } else { 0.0 };
            either += if foreseen || trial.fails { weight } else { 0.0 };
        }
        both > AGREEMENT * either
    }
}

/// Where a trend says that outcomes fail.
struct Forecast<'a> {
    trend: ModelInScores<'a, Trend>,
    /// Each margin's size at the origin. In these units a descent heads for all limits alike.
    units: Vec<f64>,
}

impl<'a> Forecast<'a> {
    /// The forecast for `limits`, or for all if there are none, and a mixture that covers its failures. `None` if no
    /// trend fits, or it never fails.
    fn new(evaluator: &mut ScoreEvaluator<'a>, limits: &[Limit], explored: &[Trial]) -> Option<(Self, Mixture)> {
        let mut stream = Stream::new(evaluator.context.next_seed());
        let mut trend = evaluator.trend(if limits.is_empty() { &evaluator.limits } else { limits }, explored);
        trend.model.fits.retain(|fit| fit.error < TRUSTED_ERROR);
        trend.model.fits.truncate(MOST_REGIONS);
        if trend.model.fits.is_empty() {
            return None;
        }
        let origin = vec![0.0; evaluator.space.dimension()];
        let units = (0..trend.model.fits.len()).map(|at| trend.margin(at, &origin).abs().max(NEAR_ZERO)).collect();
        let mut forecast = Self { trend, units };

        let descent = descend(origin.len(), DESCENT_POINTS, LEAST_PROBABILITY, &mut stream, |z| forecast.margin(z));
        if descent.points.is_empty() {
            return None;
        }
        let fails = |scores: &[f64]| forecast.fails(scores);
        let mixture = Mixture::for_region(&descent.points, descent.probability, FORECAST_DRAWS, &mut stream, fails);
        Some((forecast, mixture))
    }

    fn margin(&mut self, scores: &[f64]) -> f64 {
        self.trend.least(&self.units, scores)
    }

    fn fails(&mut self, scores: &[f64]) -> bool {
        self.margin(scores) < 0.0
    }
}

/// `count` draws of `dimension` scores.
pub(super) fn draws(mixture: &Mixture, dimension: usize, count: usize, seed: u64) -> Vec<Vec<f64>> {
    let mut uniform = vec![0.0; dimension + 1];
    let draw = |index| {
        Sobol::new(seed).point(index, &mut uniform);
        let mut scores: Vec<f64> = uniform[1..].iter().map(|&u| normal::quantile(u)).collect();
        mixture.draw(uniform[0], &mut scores);
        scores
    };
    (0..count).map(draw).collect()
}

/// The limits of the regions that matter, nearest first.
fn relevant_limits(regions: &Regions) -> Vec<Limit> {
    let mut limits = Vec::new();
    for region in regions.relevant() {
        if limits.len() < MOST_REGIONS && !limits.contains(&region.limit) {
            limits.push(region.limit);
        }
    }
    limits
}

/// A part for each distinct worst-case point.
fn at_worst_cases(regions: &Regions) -> Mixture {
    let mut distinct: Vec<&Region> = Vec::new();
    for region in regions.relevant() {
        let new = distinct.iter().all(|other| squared_distance(&other.point, &region.point) > SAME_REGION);
        if new && distinct.len() < MOST_REGIONS {
            distinct.push(region);
        }
    }
    let (mut mixture, mut total) = (Mixture::default(), 0.0);
    for region in &distinct {
        let (distance, nearest) = (norm(&region.point).max(NEAR_ZERO), norm(&distinct[0].point));
        // The square root of the density there, beside the nearest's: a compromise between even shares and true ones.
        let share = (0.25 * (nearest.powi(2) - distance * distance)).exp() + LEAST_SHARE;
        total += share;
        mixture.add(share / total, part_beyond(region, distance));
    }
    mixture
}

/// A normal with about the mean and variances of the failures behind a worst-case point at `distance`.
fn part_beyond(Region { point, across, .. }: &Region, distance: f64) -> GaussianComponent {
    // A paraboloid describes the boundary only near the point, so its effects are limited: on the mean, to this share
    // of the distance inward and this many standard deviations outward, and on the variance, to that of a score.
    const MOST_INWARD: f64 = 0.3;
    const MOST_OUTWARD: f64 = 2.0;
    // A normal as narrow as the failures would give those in its tail too much weight.
    const LEAST_VARIANCE: f64 = 0.1;

    // Behind a plane, the failures' depth has a mean and a standard deviation of about 1 / distance.
    let (depth, depth_variance) = (1.0 / (distance + 1.0), 1.0 / (1.0 + distance * distance));
    // On a paraboloid they lie this much further out, on average.
    let bulge = 0.5 * (point.len() - 1) as f64 * (1.0 - across) / distance.max(1.0);
    let bulge_variance = (2.0 * bulge * bulge / point.len() as f64).min(1.0);
    let beyond = depth + bulge.clamp(-MOST_INWARD * distance, MOST_OUTWARD);
    let mean = point.iter().map(|z| z * (1.0 + beyond / distance)).collect();
    GaussianComponent::new(mean, LEAST_VARIANCE + depth_variance + bulge_variance, *across)
}

fn nearest_strays<'a>(strays: impl Iterator<Item = &'a Trial>) -> Vec<Vec<f64>> {
    let mut strays: Vec<Vec<f64>> = strays.map(|trial| trial.scores.clone()).collect();
    strays.sort_by(|a, b| norm(a).total_cmp(&norm(b)));
    strays.truncate(MOST_STRAYS);
    strays
}

/// The distance to a boundary that seems to lie all around the origin, from many worst-case points or many strays.
fn surrounding_distance(regions: &Regions, strays: &[Vec<f64>]) -> Option<f64> {
    let relevant = regions.relevant();
    let surrounds = |limit| relevant.iter().filter(|region| region.limit == limit).count() >= SURROUNDING;
    let worst_case = relevant.iter().find(|region| surrounds(region.limit)).map(|region| &region.point);
    worst_case.or(strays.first().filter(|_| strays.len() == MOST_STRAYS)).map(|nearest| norm(nearest))
}

/// The failures of several rounds, weighted as draws from the mean of their mixtures.
fn pooled(rounds: &[Round]) -> Vec<Weighted> {
    let weighted = |point: &Vec<f64>| Weighted {
        log_weight: -log_sum(rounds.iter().map(|(mixture, _)| -mixture.log_weight(point))),
        point: point.clone(),
    };
    rounds.iter().flat_map(|(_, failures)| failures).map(weighted).collect()
}
