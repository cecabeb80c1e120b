//! One guided batch: the difference estimator with unequal probabilities (Särndal, Swensson and Wretman, 1992).
//!
//! The model gives each of M scrambled Sobol outcomes a chance `p` of failing, and outcome i is simulated with
//! probability `π[i]`. Then `loss = (Σ p + Σ over those simulated of (failed - p) / π) / M` is unbiased whatever the
//! model, since the model was fixed before the outcomes were drawn.

use super::batches::{Part, unseen_share};
use super::chance::Chance;
use crate::design::Design;
use crate::design::Specs;
use crate::sampling::{Sobol, Stream, mix};
use crate::surrogate::{MarginModel, PolynomialModel};
use crate::{Result, check};

/// The outcomes that the model predicts for each one simulated.
const POOL_RATIO: usize = 64;
const LEAST_POOL: usize = 1 << 15;
/// The nominal nanoseconds that a pool may cost, unless that leaves under 4 outcomes for each one simulated.
const POOL_WORK: f64 = 4e8;

pub(super) struct Pool<'a> {
    model: &'a PolynomialModel,
    design: &'a Design,
    chance: Chance,
    seed: u64,
    /// Each outcome's chance of failing.
    chances: Vec<f64>,
    /// The model's loss.
    pub(super) loss: f64,
    spec_losses: Vec<f64>,
}

/// The outcomes chosen for simulation.
pub(super) struct Draw {
    pub(super) points: Vec<f64>,
    inclusions: Vec<f64>,
    /// The batch's part of the estimate before any correction.
    part: Part,
}

impl<'a> Pool<'a> {
    /// A pool from which to simulate `batch` outcomes.
    pub(super) fn new(
        model: &'a PolynomialModel,
        design: &'a Design,
        m: usize,
        batch: usize,
        seed: u64,
    ) -> Result<Self> {
        const BLOCK: usize = 384;
        let size = (POOL_RATIO * batch).max(LEAST_POOL).min((POOL_WORK / model.cost()) as usize).max(4 * batch);
        let chance = Chance::calibrated(model.held_out());
        let mut pool = Self { model, design, chance, seed, chances: Vec::new(), loss: 0.0, spec_losses: Vec::new() };
        let (mut chances, mut spec_losses) = (Vec::new(), vec![0.0; m]);
        check::reserve("the chances of failure", &mut chances, size)?;
        for first in (0..size).step_by(BLOCK) {
            pool.predict(&pool.outcomes(first..size.min(first + BLOCK)), m, |chance, specs| {
                chances.push(chance);
                spec_losses.iter_mut().zip(specs).for_each(|(sum, chance)| *sum += chance);
            });
        }
        pool.loss = (chances.iter().sum::<f64>() / size as f64).min(1.0);
        pool.spec_losses = spec_losses.iter().map(|sum| sum / size as f64).collect();
        Ok(Self { chances, ..pool })
    }

    fn outcomes(&self, indices: impl ExactSizeIterator<Item = usize>) -> Vec<f64> {
        let k = self.design.parameters();
        let (mut points, mut uniform) = (vec![0.0; indices.len() * k], vec![0.0; k]);
        for (index, mu) in indices.zip(points.chunks_exact_mut(k)) {
            Sobol::new(self.seed).point(index, &mut uniform);
            self.design.mu_from_uniform(&uniform, mu);
        }
        self.design.place(&mut points);
        points
    }

    /// Hands `take` each point's chance of failing, and its chance of failing each spec.
    fn predict(&self, points: &[f64], m: usize, mut take: impl FnMut(f64, &[f64])) {
        let (limits, margins) = (self.model.limits(), self.model.margins(points));
        let mut specs = vec![0.0; m];
        for row in 0..points.len() / self.design.parameters() {
            let (mut least, mut simulation) = (f64::INFINITY, f64::INFINITY);
            specs.fill(f64::INFINITY);
            for (limit, margin) in limits.iter().zip(&margins[row * limits.len()..]) {
                let score = limit.response.map_or(&mut simulation, |j| &mut specs[j]);
                *score = score.min(margin / limit.error);
                least = least.min(*score);
            }
            specs.iter_mut().for_each(|spec| *spec = self.chance.of_one_spec(spec.min(simulation)));
            take(self.chance.of(least), &specs);
        }
    }

    /// Chooses `batch` outcomes for an estimate that will rest on about `total` simulations.
    ///
    /// Neyman's allocation samples in proportion to the standard deviation of `failed - p`. To the model's own
    /// variance it adds that of errors just too rare for `total` simulations to have shown, among the predicted passes
    /// and among the predicted failures. So a good share of the batch goes everywhere.
    pub(super) fn draw(&self, batch: usize, total: usize) -> Draw {
        let size = self.chances.len() as f64;
        let unseen = unseen_share(total);
        let (failing, passing) = (self.loss.max(unseen), (1.0 - self.loss).max(unseen));
        let variance = |p: f64| p * (1.0 - p) + unseen * ((1.0 - p) / passing + p / failing);
        let deviations: Vec<f64> = self.chances.iter().map(|&p| variance(p).sqrt()).collect();
        let rate = sampling_rate(&deviations, batch);
        let inclusion = |index: usize| (rate * deviations[index]).min(1.0);

        // Scrambled Sobol points do better than this, the variance of as many independent ones.
        let pool_variance = self.loss * (1.0 - self.loss) / size;
        let (mut expected, mut rise, mut fall) = (pool_variance, 0.0, 0.0);
        for (index, &p) in self.chances.iter().enumerate() {
            let weight = 1.0 / (size * inclusion(index));
            expected += variance(p) * (weight - 1.0 / size) / size;
            (rise, fall) = (f64::max(rise, (1.0 - p) * weight), f64::max(fall, p * weight));
        }

        let part = Part {
            loss: self.loss,
            spec_losses: self.spec_losses.clone(),
            variance: pool_variance,
            rise,
            fall,
            expected,
            simulations: batch,
        };
        let mut chosen = pivotal_sample((0..self.chances.len()).map(inclusion), Stream::new(mix(self.seed, 1)));
        chosen.truncate(batch);
        let inclusions = chosen.iter().map(|&index| inclusion(index)).collect();
        Draw { points: self.outcomes(chosen.into_iter()), inclusions, part }
    }

    /// The model's loss, corrected by the responses at the points drawn.
    pub(super) fn correct(&self, draw: Draw, specs: &Specs, responses: &[f64]) -> Part {
        let (m, mut part) = (specs.responses(), draw.part);
        let mut rows = responses.chunks_exact(m).zip(&draw.inclusions);
        self.predict(&draw.points, m, |chance, spec_chances| {
            let (responses, inclusion) = rows.next().expect("each point has responses");
            let weight = 1.0 / (self.chances.len() as f64 * inclusion);
            let correction = weight * (f64::from(!specs.passes(responses)) - chance);
            part.loss += correction;
            part.variance += (1.0 - inclusion) * correction * correction;
            for (j, (loss, chance)) in part.spec_losses.iter_mut().zip(spec_chances).enumerate() {
                *loss += weight * (f64::from(!specs.holds(j, responses[j])) - chance);
            }
        });
        part
    }
}

/// The rate at which the probabilities `min(1, rate * deviation)` sum to `batch`.
fn sampling_rate(deviations: &[f64], batch: usize) -> f64 {
    let mut rate = 0.0;
    loop {
        let (mut certain, mut rest) = (0, 0.0);
        for deviation in deviations {
            if rate * deviation >= 1.0 { certain += 1 } else { rest += deviation }
        }
        let next = batch.saturating_sub(certain) as f64 / rest;
        if next > rate { rate = next } else { return rate }
    }
}

/// Indices drawn with exactly these probabilities, as many as they sum to, and spread evenly along the list: the
/// ordered pivotal method of Deville and Tillé (1998).
fn pivotal_sample(probabilities: impl Iterator<Item = f64>, mut stream: Stream) -> Vec<usize> {
    let mut chosen = Vec::new();
    let (mut holder, mut held) = (0, 0.0);
    for (index, probability) in probabilities.enumerate() {
        let sum = held + probability;
        if sum < 1.0 {
            holder = if stream.uniform() * sum < probability { index } else { holder };
            held = sum;
        } else {
            let holder_wins = stream.uniform() * (2.0 - sum) < 1.0 - probability;
            chosen.push(if holder_wins { std::mem::replace(&mut holder, index) } else { index });
            held = sum - 1.0;
        }
    }
    // What is still held is 0 or 1 but for rounding.
    chosen.extend((held > 0.5).then_some(holder));
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_has_its_size_and_each_index_its_probability() {
        let deviations = [0.1, 9.0, 0.5, 0.2, 2.0, 0.7, 0.05, 0.45];
        let rate = sampling_rate(&deviations, 3);
        let probabilities = deviations.map(|deviation| f64::min(rate * deviation, 1.0));
        let mut counts = [0.0; 8];
        for seed in 0..40_000 {
            let chosen = pivotal_sample(probabilities.into_iter(), Stream::new(seed));
            assert_eq!(chosen.len(), 3);
            chosen.iter().for_each(|&index| counts[index] += 1.0 / 40_000.0);
        }
        for (count, expected) in counts.iter().zip([0.05, 1.0, 0.25, 0.1, 1.0, 0.35, 0.025, 0.225]) {
            assert!(f64::abs(count - expected) < 0.01, "{counts:?}");
        }
    }
}
