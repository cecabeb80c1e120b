//! Draws from a mixture in two phases (Horvitz and Thompson, 1952). Of many candidates, those are simulated more often
//! that would add most to the loss: the heavy ones, unless they lie nearer the origin than any failure so far.

use super::selection::pivotal_sample;
use crate::numeric::norm;
use crate::sampling::importance::{Mixture, Weighted};
use crate::sampling::{Sobol, Stream, mix};

/// The candidates for each simulation, unless they would have more than the next number of scores.
const CANDIDATES: usize = 12;
const MOST_SCORES: usize = 1 << 22;
/// A point nearer than this share of the nearest failure's distance is expected to pass.
const INSIDE_NEAREST: f64 = 0.99;
/// No weight promises more than this many times the loss, so that a few points cannot take the whole batch.
const MOST_PROMISE: f64 = 30.0;
/// The shares of a batch that may go by promise. The rest is spread evenly, which keeps every chance positive.
const RELIANCES: [f64; 4] = [0.0, 0.4, 0.7, 0.85];

/// The density of the points that are simulated.
#[derive(Clone)]
pub(super) struct Thinned {
    pub(super) mixture: Mixture,
    loss: f64,
    nearest: f64,
    candidates: f64,
    /// The mean promise of the candidates.
    mean: f64,
    reliance: f64,
}

impl Thinned {
    /// `count` points of `dimension` scores for about this `loss`, given the distance of the `nearest` failure. It relies
    /// on promises as far as would have been best for the `past` failures.
    pub(super) fn draw(
        mixture: Mixture,
        [loss, nearest]: [f64; 2],
        past: &[Weighted],
        [count, dimension]: [usize; 2],
        seed: u64,
    ) -> (Self, Vec<Vec<f64>>) {
        let each = CANDIDATES.min(MOST_SCORES / (count * dimension)).max(1);
        let candidate = |index: usize| {
            let mut scores = Sobol::new(seed).scores(index, 1, dimension);
            mixture.draw(scores.remove(0), &mut scores);
            scores
        };
        let mut candidates: Vec<Vec<f64>> = (0..each * count).map(candidate).collect();
        let mut thinned = Self { mixture, loss, nearest, candidates: each as f64, mean: 0.0, reliance: 0.0 };
        let promises: Vec<f64> = candidates.iter().map(|scores| thinned.appraise(scores).1).collect();
        thinned.mean = promises.iter().sum::<f64>() / promises.len() as f64;

        let past: Vec<(f64, f64)> = past
            .iter()
            .map(|failure| {
                let (log_weight, promise) = thinned.appraise(&failure.point);
                ((failure.log_weight + log_weight - 2.0 * loss.ln()).exp(), promise)
            })
            .collect();
        let moment = |reliance: &f64| {
            past.iter().map(|&(moment, promise)| moment / thinned.favour(*reliance, promise)).sum::<f64>()
        };
        thinned.reliance = RELIANCES.into_iter().min_by(|a, b| moment(a).total_cmp(&moment(b))).unwrap_or(0.0);

        let chances = promises.iter().map(|&promise| thinned.favour(thinned.reliance, promise) / each as f64);
        let chosen = pivotal_sample(chances, Stream::new(mix(seed, 1)));
        let points = chosen.into_iter().take(count).map(|at| std::mem::take(&mut candidates[at])).collect();
        (thinned, points)
    }

    /// The logarithm of a point's weight as a candidate, and its promise.
    fn appraise(&self, scores: &[f64]) -> (f64, f64) {
        let log_weight = self.mixture.log_weight(scores);
        let may_fail = norm(scores) >= INSIDE_NEAREST * self.nearest;
        (log_weight, if may_fail { (log_weight - self.loss.ln()).exp().min(MOST_PROMISE) } else { 0.0 })
    }

    /// A candidate's chance of being simulated, over the mean chance.
    fn favour(&self, reliance: f64, promise: f64) -> f64 {
        if self.mean.is_normal() { (1.0 - reliance + reliance * promise / self.mean).min(self.candidates) } else { 1.0 }
    }

    /// The logarithm of `φ / q`.
    pub(super) fn log_weight(&self, scores: &[f64]) -> f64 {
        let (log_weight, promise) = self.appraise(scores);
        log_weight - self.favour(self.reliance, promise).ln()
    }
}
