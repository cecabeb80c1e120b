//! The fixed outcomes over which cuts are judged, so that designs compare with little noise.

use crate::design::Design;
use crate::numeric::{log_odds, logistic, norm, normal, squared_distance};
use crate::sampling::Sobol;
use crate::study::search::goal::Goal;

/// The most outcomes, the fewest, and the most margins among them all.
const MOST_ROWS: usize = 4096;
const FEWEST_ROWS: usize = 512;
const MOST_MARGINS: usize = 1 << 18;
/// The least loss that they resolve. For a smaller one their normal scores are stretched until it becomes this, which
/// leaves the best nominals and the ratios of the tolerances nearly where they were.
const RESOLVED: f64 = 0.01;

pub(crate) struct Outcomes {
    /// Rows of k values.
    pub(super) mu: Vec<f64>,
    pub(super) middle: Vec<f64>,
    deviations: Vec<f64>,
    supports: Vec<(f64, f64)>,
    pub(super) stretch: f64,
    /// Those of the cuts in the loss.
    shares: Vec<f64>,
}

impl Outcomes {
    pub(crate) fn new(design: &Design, responses: usize, goal: Goal, seed: u64) -> Self {
        let (k, sobol) = (design.parameters(), Sobol::new(seed));
        let rows = (MOST_MARGINS / responses.max(k)).next_power_of_two().clamp(FEWEST_ROWS, MOST_ROWS);
        let stretch = match goal {
            Goal::Loss(loss @ ..RESOLVED) => normal::quantile(loss) / normal::quantile(RESOLVED),
            _ => 1.0,
        };
        let mut mu = vec![0.0; rows * k];
        for (row, mu) in mu.chunks_exact_mut(k).enumerate() {
            let scores: Vec<f64> = sobol.scores(row, 0, k).into_iter().map(|score| stretch * score).collect();
            design.mu_from_normal(&scores, mu);
        }
        let mean = |i: usize, of: &dyn Fn(f64) -> f64| mu[i..].iter().step_by(k).map(|&mu| of(mu) / rows as f64).sum();
        let middle: Vec<f64> = (0..k).map(|i| mean(i, &|mu| mu)).collect();
        let varies = |i: usize| f64::from(design.width(i) > 0.0);
        let deviations = (0..k).map(|i| varies(i) * mean(i, &|mu| (mu - middle[i]).powi(2)).sqrt()).collect();
        let supports = (0..k).map(|i| design.distribution(i).support()).collect();
        Self { mu, middle, deviations, supports, stretch, shares: vec![1.0] }
    }

    /// Notes how the cuts share the loss. Each tail stretches on its own, so two stand for less than one as large.
    pub(crate) fn share(&mut self, strengths: &[f64]) {
        if !strengths.is_empty() {
            self.shares = strengths.iter().map(|strength| strength / strengths.iter().sum::<f64>()).collect();
        }
    }

    /// The loss for which their own `loss` stands.
    fn real_loss(&self, loss: f64) -> f64 {
        self.shares.iter().map(|share| normal::cdf(self.stretch * normal::quantile(share * loss))).sum()
    }

    /// The goal for these outcomes that stands for `goal`.
    pub(crate) fn goal(&self, goal: Goal) -> Goal {
        /// Each turn cuts the error of the loss about tenfold.
        const TURNS: usize = 4;
        let (Goal::Loss(real), true) = (goal, self.stretch > 1.0) else { return goal };
        let nearer = |loss: f64, _| (loss * (real / self.real_loss(loss)).powf(self.stretch.powi(-2))).min(0.5);
        Goal::Loss((0..TURNS).fold(RESOLVED, nearer))
    }

    /// The log odds for which their own stand. Far from the specs those measure the distance to them.
    pub(super) fn real_odds(&self, odds: f64) -> f64 {
        let real = log_odds(self.real_loss(logistic(-odds)));
        if self.stretch > 1.0 && real.is_finite() { real } else { odds }
    }

    pub(super) fn deviation(&self, i: usize) -> f64 {
        self.deviations[i]
    }

    pub(crate) fn count(&self) -> usize {
        self.mu.len() / self.middle.len()
    }

    pub(crate) fn row(&self, row: usize) -> &[f64] {
        let k = self.middle.len();
        &self.mu[row * k % self.mu.len()..][..k]
    }

    /// The mean of some rows, each with a weight.
    pub(crate) fn mean(&self, rows: &[(usize, f64)]) -> Vec<f64> {
        let total: f64 = rows.iter().map(|row| row.1).sum();
        let mean = |i: usize| rows.iter().map(|&(row, weight)| weight / total * self.row(row)[i]).sum::<f64>();
        self.supports.iter().enumerate().map(|(i, ends)| mean(i).clamp(ends.0, ends.1)).collect()
    }

    /// The mean of the few rows with the highest `values`.
    pub(super) fn highest(&self, values: &[f64]) -> Vec<f64> {
        let (mut rows, few): (Vec<usize>, _) =
            ((0..values.len()).collect(), (2.0 * RESOLVED * values.len() as f64) as usize);
        rows.select_nth_unstable_by(few, |&a, &b| values[b].total_cmp(&values[a]));
        self.mean(&rows[..few].iter().map(|&row| (row, 1.0)).collect::<Vec<_>>())
    }

    /// As far on the other side of the middle.
    pub(super) fn opposite(&self, mu: &[f64]) -> Vec<f64> {
        self.supports.iter().enumerate().map(|(i, ends)| (2.0 * self.middle[i] - mu[i]).clamp(ends.0, ends.1)).collect()
    }

    /// In deviations from the middle.
    pub(super) fn standard(&self, mu: &[f64]) -> Vec<f64> {
        let standard =
            |i: usize| if self.deviations[i] > 0.0 { (mu[i] - self.middle[i]) / self.deviations[i] } else { 0.0 };
        (0..mu.len()).map(standard).collect()
    }

    /// The distance between two outcomes, over that of the first from the middle or over a deviation if that is more.
    pub(super) fn separation(&self, a: &[f64], b: &[f64]) -> f64 {
        let (a, b) = (self.standard(a), self.standard(b));
        squared_distance(&a, &b).sqrt() / norm(&a).max(1.0)
    }
}
