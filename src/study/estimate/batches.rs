//! Batches combined into one estimate, with an interval that allows for what was not seen.
//!
//! If the true loss lay d above the estimate, the difference would be made of failures that the sample missed, each
//! of weight at most w, and they would add d w to the variance v. As in Wilson's interval (1927), the end is where
//! `d² = z² (v + d w)`. With v = 0, when no simulation disagrees with the model, that still leaves 3.84 w.

use crate::design::Specs;
use crate::sampling::binomial_interval;
use crate::study::engine::Estimate;

/// The standard normal's 97.5% point.
const Z: f64 = 1.959_963_984_540_054;

/// The share of outcomes that this many simulations could well have missed.
pub(super) fn unseen_share(simulations: usize) -> f64 {
    2.0 / (simulations as f64 + 4.0)
}
/// Far less than the largest budget could resolve.
const TRACE: f64 = 1e-9;

/// An unbiased estimate from one batch.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub(super) loss: f64,
    pub(super) spec_losses: Vec<f64>,
    pub(super) variance: f64,
    /// The most that one unexpected failure could add to the loss.
    pub(super) rise: f64,
    /// The most that one unexpected pass could take from it.
    pub(super) fall: f64,
    /// The variance expected before the batch was simulated. Batches are weighted by this rather than by the one
    /// found, which would favour those that missed something.
    pub(super) expected: f64,
    pub(super) simulations: usize,
}

pub(super) struct Batches {
    /// The simulations, plain and guided, and how many of them did not pass.
    pub(super) spent: usize,
    pub(super) failures: usize,
    plain: usize,
    plain_failures: usize,
    plain_spec_failures: Vec<usize>,
    guided: Vec<Part>,
}

impl Batches {
    pub(super) fn new(m: usize) -> Self {
        Self { spent: 0, failures: 0, plain: 0, plain_failures: 0, plain_spec_failures: vec![0; m], guided: Vec::new() }
    }

    /// Counts the responses of independent outcomes.
    pub(super) fn add_plain(&mut self, specs: &Specs, responses: &[f64]) {
        self.plain_failures += self.count(specs, responses);
        for row in responses.chunks_exact(specs.responses()) {
            self.plain += 1;
            for (j, failures) in self.plain_spec_failures.iter_mut().enumerate() {
                *failures += usize::from(!specs.holds(j, row[j]));
            }
        }
    }

    pub(super) fn add_guided(&mut self, specs: &Specs, responses: &[f64], part: Part) {
        self.count(specs, responses);
        self.guided.push(part);
    }

    fn count(&mut self, specs: &Specs, responses: &[f64]) -> usize {
        let failures = responses.chunks_exact(specs.responses()).filter(|row| !specs.passes(row)).count();
        self.spent += responses.len() / specs.responses();
        self.failures += failures;
        failures
    }

    /// How many plain samples each guided batch equals. Models improve, so a batch that expected more of a simulation
    /// than a later one did was too sure of itself.
    fn worths(&self) -> Vec<f64> {
        let guided: f64 = self.guided.iter().map(|part| part.loss * part.simulations as f64).sum();
        let loss = ((self.plain_failures as f64 + guided) / self.spent as f64).clamp(0.0, 1.0);
        let plain_variance = loss * (1.0 - loss) + unseen_share(self.spent);
        let mut rate = f64::INFINITY;
        let worth = |part: &Part| {
            rate = rate.min(plain_variance / (part.expected * part.simulations as f64));
            rate * part.simulations as f64
        };
        let mut worths: Vec<f64> = self.guided.iter().rev().map(worth).collect();
        worths.reverse();
        worths
    }

    pub(super) fn estimate(&self) -> Estimate {
        let share = |count: usize| count as f64 / self.plain.max(1) as f64;
        let mut spec_losses: Vec<f64> = self.plain_spec_failures.iter().map(|&count| share(count)).collect();
        if self.guided.is_empty() {
            let (low, high) = binomial_interval(self.plain_failures as u64, self.plain as u64);
            return Estimate::from_loss(share(self.plain_failures), low, high, spec_losses);
        }
        let plain = self.plain as f64;
        let worths = self.worths();
        let total = plain + worths.iter().sum::<f64>();
        let parts = || worths.iter().map(|worth| worth / total).zip(&self.guided);
        let loss = self.plain_failures as f64 / total + parts().map(|(weight, part)| weight * part.loss).sum::<f64>();
        // A model is never quite sure. If every simulation agrees, its last trace of doubt is no finding.
        let loss = match loss {
            ..TRACE if self.failures == 0 => 0.0,
            _ if self.failures == self.spent && 1.0 - loss < TRACE => 1.0,
            _ => loss.clamp(0.0, 1.0),
        };
        let combined = |of_plain: f64, of_part: fn(&Part) -> f64| {
            of_plain * plain / (total * total)
                + parts().map(|(weight, part)| weight * weight * of_part(part)).sum::<f64>()
        };
        let variance = combined(loss * (1.0 - loss), |part| part.variance);
        let reach = |weight: f64| 0.5 * Z * Z * weight + Z * (0.25 * Z * Z * weight * weight + variance).sqrt();
        let low = (loss - reach(combined(loss, |part| part.fall))).max(0.0);
        let high = (loss + reach(combined(1.0 - loss, |part| part.rise))).min(1.0);

        for (j, spec) in spec_losses.iter_mut().enumerate() {
            let guided: f64 = parts().map(|(weight, part)| weight * part.spec_losses[j]).sum();
            *spec = (*spec * plain / total + guided).clamp(0.0, loss);
        }
        // No spec loses more than the whole, and together they lose no less.
        let sum: f64 = spec_losses.iter().sum();
        if 0.0 < sum && sum < loss {
            spec_losses.iter_mut().for_each(|spec| *spec = *spec / sum * loss);
        }
        Estimate { deviation: variance.sqrt(), ..Estimate::from_loss(loss, low, high, spec_losses) }
    }
}
