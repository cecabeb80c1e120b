//! A last step toward the model's own loss, where the simulations bear the model out.
//!
//! The batches are unbiased whatever the model, and pay for that with the noise of their pools and of the poorer models
//! that came first. The last model has seen every simulation, and its loss can be summed far more finely. The two values
//! are averaged by their precision. The interval stays that of the batches.

use nalgebra::DVector;

use super::Estimator;
use crate::design::{Limit, has_failed};
use crate::sampling::Sobol;
use crate::study::estimate::forecast::ScoreModel;
use crate::study::estimate::lines::{self, Lines};

/// The nominal nanoseconds that lines may cost for each simulation, and in all.
const WORK_EACH: f64 = 2e6;
const MOST_WORK: f64 = 1e9;
/// The lines together must stand for this many failures, and as many passes, or their scatter says little.
const FEWEST_OUTCOMES: f64 = 32.0;
/// A model that misjudges a simulation this many spreads from the limit has met a jump, an island or noise. It may have
/// missed more of them, which only the batches allow for.
const FAR_MISS: f64 = 0.25;
/// A model's errors on the two sides of a limit cancel to about this share of the probability that it misjudges.
const UNCANCELLED: f64 = 0.15;
/// The simulations nearest the limits, which set the direction of the lines: this part of them, up to so many.
const NEAREST: (usize, usize) = (4, 64);

/// What the simulations, each left out in turn, say of a model.
struct Audit {
    /// What must be added to its loss, and the expected square of the error that is left.
    correction: f64,
    variance: f64,
    /// Those nearest its limits, in its own scores.
    nearest: Vec<Vec<f64>>,
}

impl Estimator<'_> {
    pub(super) fn polish(&mut self) {
        let (batches, work) = (self.estimate.loss, (WORK_EACH * self.spent() as f64).min(MOST_WORK));
        let fewest = FEWEST_OUTCOMES / batches.min(1.0 - batches);
        let counts = |guide: &ScoreModel| lines::counts(guide, fewest, work);
        if self.estimate.caveat.is_some() || self.guide.as_deref().is_none_or(|guide| counts(guide).is_empty()) {
            return;
        }
        // Without the memory for one more fit, the estimate stands as it is.
        let Ok(guide) = self.refit() else { return };
        let Some(audit) = self.audit(&guide) else { return };
        let context = &mut *self.evaluator.context;
        let (sobol, threads) = (Sobol::new(context.next_seed()), context.options.threads);
        let lines = Lines::new(&guide, &audit.nearest, sobol);
        let Some((own, noise)) = lines.and_then(|lines| lines.loss(&counts(&guide), audit.variance, threads)) else {
            return;
        };
        let own = own + audit.correction;
        // A gap between the two that the batches' noise does not explain is the model's error.
        let of_batches = self.estimate.deviation.powi(2);
        let of_model = audit.variance + noise + ((own - batches).powi(2) - 4.0 * of_batches).max(0.0);
        let loss = batches + (own - batches) * of_batches / (of_batches + of_model);
        if loss > 0.0 && (self.estimate.loss_low..=self.estimate.loss_high).contains(&loss) {
            (self.estimate.loss, self.estimate.value) = (loss, 1.0 - loss);
            self.estimate.spec_losses.iter_mut().for_each(|spec| *spec = *spec / batches * loss);
            context.publish(|report| report.history.last_mut().into_iter().for_each(|last| last.value = 1.0 - loss));
        }
    }

    /// `None` if the model does not follow the simulator.
    fn audit(&mut self, guide: &ScoreModel) -> Option<Audit> {
        let (rows, weights): (Vec<usize>, Vec<f64>) = self.ledger.weights().into_iter().unzip();
        let simulations = self.evaluator.context.known();
        let (known, weights) = (simulations.observations(), DVector::from_vec(weights));
        let spread = |limit: &Limit| {
            let margins =
                DVector::from_iterator(rows.len(), rows.iter().map(|&row| limit.margin(known.responses(row))));
            let usable = weights.zip_map(&margins, |weight, margin| if margin.is_finite() { weight } else { 0.0 });
            let margins = margins.map(|margin| if margin.is_finite() { margin } else { 0.0 });
            let mean = margins.dot(&usable) / usable.sum();
            margins.add_scalar(-mean).abs().dot(&usable) / usable.sum()
        };
        let spreads: Vec<f64> = self.evaluator.limits.iter().map(spread).collect();
        let is_near = |responses: &[f64]| {
            let each =
                self.evaluator.limits.iter().zip(&spreads).map(|(limit, spread)| limit.margin(responses) / spread);
            !has_failed(responses) && each.fold(f64::INFINITY, f64::min).abs() < FAR_MISS
        };
        let (mut doubt, mut missed, mut squares, mut places) = (0.0, 0.0, 0.0, Vec::new());
        for (witness, weight) in self.ledger.witnesses.all.iter().zip(&weights) {
            let score = guide.held_out(witness);
            let (chance, error) = (guide.chance.of(score, 0.0), f64::from(witness.fails) - f64::from(score < 0.0));
            if error != 0.0 && !is_near(known.responses(witness.row)) {
                return None;
            }
            doubt += weight * chance.min(1.0 - chance);
            (missed, squares) = (missed + weight * error, squares + (weight * error).powi(2));
            places.push((score.abs(), witness));
        }
        places.sort_by(|a, b| a.0.total_cmp(&b.0));
        places.truncate((places.len() / NEAREST.0).min(NEAREST.1));
        // Misses count as far as they lean one way by more than chance would have them (James and Stein, 1961).
        let share = (1.0 - squares / (missed * missed)).max(0.0);
        Some(Audit {
            correction: share * missed,
            variance: (UNCANCELLED * doubt).powi(2) + share * squares,
            nearest: places.iter().map(|place| guide.space.project(&place.1.scores)).collect(),
        })
    }
}
