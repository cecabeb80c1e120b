//! The density that failures are sampled from: a first guess from worst-case points, a trend and stray failures,
//! then rounds on the simulator that fit it to what fails.

use super::regions::{Region, Regions};
use super::trend::Trend;
use crate::Result;
use crate::numeric::normal;
use crate::numeric::{log_sum, norm, squared_distance};
use crate::sampling::importance::{GaussianComponent, Mixture, Weighted, descend};
use crate::sampling::{Sobol, Stream};
use crate::study::evaluate::scores::{Limit, ScoreEvaluator, Trial};

/// The most worst-case points that get a part of the mixture, and the most limits in a trend.
const MOST_REGIONS: usize = 48;
/// The most failures outside every known region that start parts of their own.
const MOST_STRAYS: usize = 100;
/// The rounds whose failures enter one fit.
const POOLED_ROUNDS: usize = 3;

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

impl Proposal {
    /// Adapts in rounds of `round` simulations while more than `spared` are left. `None` if nothing was seen to fail.
    pub(super) async fn find(
        evaluator: &mut ScoreEvaluator<'_>,
        regions: &Regions,
        explored: &[Trial],
        round: usize,
        spared: usize,
    ) -> Result<Option<Self>> {
        let dimension = evaluator.space.dimension();
        let mut limits: Vec<Limit> = Vec::new();
        for region in regions.relevant() {
            limits.extend((limits.len() < MOST_REGIONS && !limits.contains(&region.limit)).then_some(region.limit));
        }
        let mut trend =
            Trend::new(&evaluator.space, if limits.is_empty() { &evaluator.limits } else { &limits }, explored);
        trend.fits.retain(|fit| fit.error < 0.2);
        trend.fits.truncate(MOST_REGIONS);
        let origin = vec![0.0; dimension];
        let units: Vec<f64> = (0..trend.fits.len()).map(|at| trend.margin(at, &origin).abs().max(1e-9)).collect();

        let mut mixture = at_worst_cases(regions);
        let mut stream = Stream::new(evaluator.context.next_seed());
        let descent =
            (!units.is_empty()).then(|| descend(dimension, 600, 1e-30, &mut stream, |z| trend.least(&units, z)));
        let descent = descent.filter(|descent| !descent.points.is_empty());
        if let Some(descent) = &descent {
            let fails = |scores: &[f64]| trend.least(&units, scores) < 0.0;
            mixture.join(0.6, Mixture::for_region(&descent.points, descent.probability, 4000, &mut stream, fails));
        }
        let mut foreseen = |scores: &[f64]| descent.is_some() && trend.least(&units, scores) < 0.0;
        let strays = explored.iter().filter(|trial| regions.misses(trial) && !foreseen(&trial.scores));
        let mut strays: Vec<Vec<f64>> = strays.map(|trial| trial.scores.clone()).collect();
        strays.sort_by(|a, b| norm(a).total_cmp(&norm(b)));
        strays.truncate(MOST_STRAYS);
        if let Some(nearest) = strays.first() {
            let variance = (norm(nearest).powi(2) / (2 * dimension + 4) as f64).max(1.0);
            mixture.join(0.5, Mixture::around(&strays, 0.0, variance, 6));
        }
        // Many worst cases of one limit suggest a boundary that curves around the origin.
        let relevant = regions.relevant();
        let surrounds = |limit| relevant.iter().filter(|region| region.limit == limit).count() > 2;
        let nearest = relevant.iter().find(|region| surrounds(region.limit)).map(|region| norm(&region.point));
        let everywhere = strays.first().filter(|_| strays.len() == MOST_STRAYS).map(|nearest| norm(nearest));
        if let Some(distance) = nearest.or(everywhere).filter(|_| descent.is_none()) {
            mixture.add(0.35, GaussianComponent::all_around(dimension, distance));
        }
        if mixture.is_empty() {
            return Ok(None);
        }

        let (trials, failures, blind) = (Vec::new(), Vec::new(), !strays.is_empty());
        let mut proposal = Self { mixture, limits, trials, round, failures, loss: 0.0, blind, unsettled: false };
        let mut pool: Vec<(Mixture, Vec<Vec<f64>>)> = Vec::new();
        let (mut settled, mut ever_settled) = (0, false);
        while pool.is_empty() || (evaluator.left >= spared + round && settled < 2 + usize::from(blind)) {
            let points = draws(&proposal.mixture, dimension, round, evaluator.context.next_seed());
            let trials = evaluator.simulate(points).await?;
            let (mut both, mut either) = (0.0, 0.0);
            proposal.failures.clear();
            for trial in &trials {
                let (log_weight, foreseen) = (proposal.mixture.log_weight(&trial.scores), foreseen(&trial.scores));
                both += if foreseen && trial.fails { log_weight.exp() } else { 0.0 };
                either += if foreseen || trial.fails { log_weight.exp() } else { 0.0 };
                proposal.failures.extend(trial.fails.then(|| Weighted { point: trial.scores.clone(), log_weight }));
            }
            proposal.trials.extend(trials);
            let sum: f64 = proposal.failures.iter().map(|failure| failure.log_weight.exp()).sum();
            proposal.loss = if sum > 0.0 { sum / round as f64 } else { proposal.loss };
            // A fit to a few hundred simulations would only spoil one to thousands of points of a true trend.
            if pool.is_empty() && !blind && both > 0.95 * either {
                break;
            }
            pool.drain(..(pool.len() + 1).saturating_sub(POOLED_ROUNDS));
            pool.push((proposal.mixture.clone(), proposal.failures.iter().map(|f| f.point.clone()).collect()));
            if pool.iter().all(|(_, failures)| failures.is_empty()) {
                break;
            }
            settled = if proposal.mixture.refit(&pooled(&pool)) { settled + 1 } else { 0 };
            ever_settled |= settled > 1;
        }
        proposal.unsettled = blind && !ever_settled;
        Ok(proposal.trials.iter().any(|trial| trial.fails).then_some(proposal))
    }
}

/// A part just beyond each worst-case point, with a share that follows the probability beyond its tangent plane.
fn at_worst_cases(regions: &Regions) -> Mixture {
    let mut distinct: Vec<&Region> = Vec::new();
    for region in regions.relevant() {
        let new = distinct.iter().all(|other| squared_distance(&other.point, &region.point) > 1.0);
        distinct.extend((new && distinct.len() < MOST_REGIONS).then_some(region));
    }
    let (mut mixture, mut total) = (Mixture::default(), 0.0);
    for Region { point, across, .. } in &distinct {
        let distance = norm(point).max(1e-9);
        let share = (0.25 * (norm(&distinct[0].point).powi(2) - distance * distance)).exp() + 0.05;
        total += share;
        // On a paraboloid the failures lie this much further out, on average, than they would behind a plane.
        let bulge = 0.5 * (point.len() - 1) as f64 * (1.0 - across) / distance.max(1.0);
        let beyond = 1.0 / (distance + 1.0) + bulge.clamp(-0.3 * distance, 2.0);
        let mean = point.iter().map(|z| z * (1.0 + beyond / distance)).collect();
        let along = 0.1 + 1.0 / (1.0 + distance * distance) + (2.0 * bulge * bulge / point.len() as f64).min(1.0);
        mixture.add(share / total, GaussianComponent::new(mean, along, *across));
    }
    mixture
}

/// The failures of several rounds, weighted as draws from the mean of their mixtures (Cornuet and others, 2012).
fn pooled(rounds: &[(Mixture, Vec<Vec<f64>>)]) -> Vec<Weighted> {
    let weighted = |point: &Vec<f64>| Weighted {
        log_weight: -log_sum(rounds.iter().map(|(mixture, _)| -mixture.log_weight(point))),
        point: point.clone(),
    };
    rounds.iter().flat_map(|(_, failures)| failures).map(weighted).collect()
}
