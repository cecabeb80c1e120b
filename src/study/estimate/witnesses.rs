//! Batches judged by each other's simulations.
//!
//! A batch that passed over a region of failure is low in both its mean and its variance, so it cannot judge itself.
//! But any other batch's simulation there shows how thinly it was sampled. Witnesses of several batches are weighted by
//! the sum of their intensities (Veach and Guibas, 1995).

use super::part::{Appraisal, Part};
use super::sampler::Sampler;
use crate::numeric::golden;
use crate::study::evaluate::scores::Trial;

/// The most simulations of a batch that are kept, and the most scores among them.
const MOST_KEPT: usize = 512;
const MOST_SCORES: usize = 1 << 20;
/// About the number of batches that share the weight of an estimate.
pub(super) const TOGETHER: f64 = 4.0;

pub(super) struct Witness {
    pub(super) scores: Vec<f64>,
    pub(super) fails: bool,
    pub(super) batch: usize,
    /// Its place among the known simulations.
    pub(super) row: usize,
    /// By each batch that has been asked.
    appraisals: Vec<Appraisal>,
}

#[derive(Default)]
pub(super) struct Witnesses {
    pub(super) all: Vec<Witness>,
    /// The share of each batch that was kept.
    shares: Vec<f64>,
}

/// What witnesses say of a batch.
#[derive(Clone, Copy, Default)]
pub(super) struct Judgement {
    /// Its variance, apart from what it could not be expected to meet at all.
    pub(super) variance: f64,
    /// The probability of the failures that it could not.
    pub(super) missed: f64,
}

impl Witnesses {
    /// Keeps some or all of the next batch, evenly along it.
    pub(super) fn add(&mut self, first_row: usize, trials: Vec<Trial>) {
        let (n, dimension) = (trials.len(), trials.first().map_or(0, |trial| trial.scores.len()));
        let (kept, batch) = (n.min(MOST_KEPT).min(MOST_SCORES / dimension.max(1)), self.shares.len());
        // A stride could fall in with the regular order of Sobol points, and the golden ratio does not.
        let chosen = |at: usize| golden(at) * (n as f64) < kept as f64;
        let trials = trials.into_iter().enumerate().filter(|(at, _)| chosen(*at));
        self.all.extend(trials.map(|(at, Trial { scores, fails, .. })| Witness {
            scores,
            fails,
            batch,
            row: first_row + at,
            appraisals: Vec::new(),
        }));
        self.shares.push(kept as f64 / n.max(1) as f64);
    }

    /// Has every batch, in order, appraise the witnesses that it has not yet.
    pub(super) fn appraise<'a>(&mut self, batches: impl Iterator<Item = (&'a Sampler<'a>, &'a Part)>) {
        for (batch, (sampler, part)) in batches.enumerate() {
            let first = self.all.partition_point(|witness| witness.appraisals.len() > batch);
            let points: Vec<&[f64]> = self.all[first..].iter().map(|witness| &witness.scores[..]).collect();
            let appraisals = sampler.appraise(part, &points);
            self.all[first..]
                .iter_mut()
                .zip(appraisals)
                .for_each(|(witness, appraisal)| witness.appraisals.push(appraisal));
        }
    }

    /// What a witness stands for among those of the batches that are `jurors`.
    pub(super) fn probability(&self, witness: &Witness, jurors: impl Fn(usize) -> bool) -> f64 {
        let intensities = witness.appraisals.iter().zip(&self.shares).enumerate().filter(|(other, _)| jurors(*other));
        intensities.map(|(_, (appraisal, share))| share * appraisal.intensity).sum::<f64>().recip()
    }

    /// A `batch` of so many `simulations`, judged by the batches that are `jurors`.
    pub(super) fn judge(&self, batch: usize, simulations: usize, jurors: impl Fn(usize) -> bool) -> Judgement {
        // For each witness, the term that it would have in the batch, its error, and the probability that it stands for.
        let mut errors: Vec<(f64, f64, f64)> = Vec::new();
        for witness in self.all.iter().filter(|witness| jurors(witness.batch)) {
            let Appraisal { control, intensity, too_few_candidates } = witness.appraisals[batch];
            // A region that the model knows of is lost all the same if the pool's candidates passed over it.
            let ways = [(intensity, f64::from(witness.fails) - control)]
                .into_iter()
                .chain(too_few_candidates.zip(Some(control)));
            for (intensity, error) in ways.filter(|way| way.1 != 0.0) {
                errors.push((intensity.recip(), error, self.probability(witness, &jurors)));
            }
        }
        errors.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut judgement, mut so_far, mut mean) = (Judgement::default(), 0.0, 0.0);
        for (term, error, probability) in errors {
            so_far += error * error * probability;
            // All the errors with terms as heavy are together too rare for a few such batches to expect one.
            if TOGETHER * so_far < term {
                judgement.missed += error.max(0.0) * error * probability;
            } else {
                judgement.variance += error * error * probability * term;
                mean += error * probability;
            }
        }
        Judgement { variance: (judgement.variance - mean * mean / simulations as f64).max(0.0), ..judgement }
    }
}
