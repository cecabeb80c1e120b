//! A density over the failures that needs no model, by adaptive importance sampling (Cornuet and others, 2012).
//!
//! It starts with parts at the worst-case points, and around *strays*: failures that none of those accounts for. After
//! each round it is fitted to what has failed. It carries the estimate where no model follows the simulator, as with
//! the worst of many cells, and elsewhere it checks the model.

use super::thinned::Thinned;
use super::worst_points::{Region, Regions};
use crate::numeric::{log_sum, norm, normal, squared_distance};
use crate::sampling::importance::{GaussianComponent, Mixture, Weighted};
use crate::study::evaluate::scores::Trial;

/// The most worst-case points that get a part. Every draw pays for each of them.
const MOST_REGIONS: usize = 48;
/// Worst-case points within this squared distance share a part, which is about as wide.
const SAME_REGION: f64 = 1.0;
/// Added to each such part's share, beside 1 for the nearest, so that a far region is still measured.
const LEAST_SHARE: f64 = 0.05;
/// The least length that is divided by.
const NEAR_ZERO: f64 = 1e-9;

/// The most strays that are used, nearest first, and the most parts that they start.
const MOST_STRAYS: usize = 100;
const MOST_STRAY_PARTS: usize = 6;
/// The share that goes around strays. Nothing says yet whether their regions or the known ones hold more.
const STRAY_SHARE: f64 = 0.5;
/// So many worst-case points of one limit suggest a boundary that curves around the origin.
const SURROUNDING: usize = 3;
/// The share that then goes in all directions, to cover the boundary between those points.
const SURROUNDING_SHARE: f64 = 0.35;
/// The share that always does, at the loss's own distance, which gives a region that was missed some chance.
const ALL_AROUND_SHARE: f64 = 0.06;

/// The rounds whose failures enter one fit. Older ones come from mixtures that have been left behind.
const POOLED_ROUNDS: usize = 3;
/// The fits in a row in which every part must have arrived at its region, since one may be luck.
const SETTLED_FITS: usize = 2;

#[derive(Default)]
pub(super) struct Adaptive {
    pub(super) mixture: Mixture,
    /// Whether some part began from stray failures alone.
    pub(super) blind: bool,
    /// The latest fits in a row in which every part had arrived.
    arrivals: usize,
    rounds: Vec<Round>,
}

struct Round {
    density: Thinned,
    draws: usize,
    failures: Vec<Vec<f64>>,
}

impl Adaptive {
    /// `None` if nothing has been seen to fail.
    pub(super) fn new(regions: &Regions, explored: &[Trial], dimension: usize) -> Option<Self> {
        let mut mixture = at_worst_cases(regions);
        let strays = nearest_strays(explored.iter().filter(|trial| regions.misses(trial)));
        if let Some(nearest) = strays.first() {
            // Strays come from samples of a wide spread, and a part as wide can still reach their region's near side.
            let variance = (norm(nearest).powi(2) / (2 * dimension + 4) as f64).max(1.0);
            mixture.join(STRAY_SHARE, Mixture::around(&strays, 0.0, variance, MOST_STRAY_PARTS));
        }
        if let Some(distance) = surrounding_distance(regions, &strays) {
            mixture.add(SURROUNDING_SHARE, GaussianComponent::all_around(dimension, distance));
        }
        (!mixture.is_empty()).then(|| Self { mixture, blind: !strays.is_empty(), arrivals: 0, rounds: Vec::new() })
    }

    /// Adds a part about a plain sample that failed where nothing led: an island, for all that is known.
    pub(super) fn follow(&mut self, failure: &[f64]) {
        /// Narrow enough to meet a small island again, and to be refitted to a larger one.
        const VARIANCE: f64 = 0.1;
        self.mixture.add(STRAY_SHARE, GaussianComponent::new(failure.to_vec(), VARIANCE, VARIANCE));
        (self.blind, self.arrivals) = (true, 0);
    }

    /// Whether no part from strays is still on its way.
    pub(super) fn is_settled(&self) -> bool {
        !self.blind || self.arrivals >= SETTLED_FITS
    }

    /// About `count` points for about this `loss`, given the distance of the `nearest` failure.
    pub(super) fn draw(
        &self,
        [loss, nearest]: [f64; 2],
        [count, dimension]: [usize; 2],
        seed: u64,
    ) -> (Thinned, Vec<Vec<f64>>) {
        let (mut mixture, loss) = (self.mixture.clone(), loss.clamp(1e-300, 0.5));
        mixture.add(ALL_AROUND_SHARE, GaussianComponent::all_around(dimension, normal::quantile(loss)));
        Thinned::draw(mixture, [loss, nearest], &self.failures(), [count, dimension], seed)
    }

    /// Those of the latest rounds, weighted as draws from all of them together.
    fn failures(&self) -> Vec<Weighted> {
        let weighted = |point: &Vec<f64>| {
            let logs = self.rounds.iter().map(|round| (round.draws as f64).ln() - round.density.log_weight(point));
            Weighted { log_weight: -log_sum(logs), point: point.clone() }
        };
        self.rounds.iter().flat_map(|round| &round.failures).map(weighted).collect()
    }

    /// Fits the mixture to these draws from `density`, and to the rounds before them.
    pub(super) fn learn(&mut self, density: Thinned, trials: &[Trial]) {
        let failures = trials.iter().filter(|trial| trial.fails).map(|trial| trial.scores.clone()).collect();
        self.rounds.push(Round { density, draws: trials.len(), failures });
        self.rounds.drain(..self.rounds.len().saturating_sub(POOLED_ROUNDS));
        let arrived = self.mixture.refit(&self.failures());
        self.arrivals = if arrived || self.arrivals >= SETTLED_FITS { self.arrivals + 1 } else { 0 };
    }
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
