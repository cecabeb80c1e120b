//! The chance that an outcome fails, given the model's score for it:
//! `missed * s + (1 - spared) * (1 - s)`, with `s = logistic(gain * score)`.
//!
//! The three numbers are fitted to scores that were held out of the model. For a model that predicts nothing the
//! chance is the same everywhere, and guided sampling becomes plain Monte Carlo.

use crate::numeric::logistic;
use crate::surrogate::{HeldOut, LOGIT_PER_SCORE};

#[derive(Clone, Copy, Debug)]
pub(super) struct Chance {
    gain: f64,
    /// The share of sure passes that fail.
    missed: f64,
    /// The share of sure failures that pass.
    spared: f64,
}

impl Chance {
    /// The most likely, with a prior that the model's errors are as large as it says.
    pub(super) fn calibrated(rows: &[HeldOut]) -> Self {
        let trials = (-3..=6).map(|step| {
            let stretch = 0.4 * f64::from(step);
            let chance = Self::with_gain(LOGIT_PER_SCORE / stretch.exp(), rows);
            let likelihood = |row: &HeldOut| (f64::from(row.passes) - chance.of(row.score)).abs().max(1e-12);
            (rows.iter().map(|row| row.weight * likelihood(row).ln()).sum::<f64>() - stretch * stretch, chance)
        });
        trials.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are trials").1
    }

    /// The two shares by expectation and maximisation.
    fn with_gain(gain: f64, rows: &[HeldOut]) -> Self {
        let sure: Vec<f64> = rows.iter().map(|row| logistic(gain * row.score)).collect();
        let (mut missed, mut spared) = (0.05, 0.05);
        for _ in 0..30 {
            // The weight of rows put down to [a sure failure, a sure pass], and among each, to [failing, passing].
            let mut counts = [[0.0; 2]; 2];
            for (row, sure) in rows.iter().zip(&sure) {
                let (by_pass, by_failure) = if row.passes { (1.0 - missed, spared) } else { (missed, 1.0 - spared) };
                let share = sure * by_pass / f64::max(sure * by_pass + (1.0 - sure) * by_failure, 1e-300);
                counts[1][usize::from(row.passes)] += row.weight * share;
                counts[0][usize::from(row.passes)] += row.weight * (1.0 - share);
            }
            // Half a row on the expected side keeps a share at 0 when no row bears on it.
            missed = counts[1][0] / (counts[1][0] + counts[1][1] + 0.5);
            spared = counts[0][1] / (counts[0][0] + counts[0][1] + 0.5);
        }
        Self { gain, missed, spared }
    }

    pub(super) fn of(&self, score: f64) -> f64 {
        let failing = self.of_one_spec(score);
        self.missed * (1.0 - failing) + (1.0 - self.spared) * failing
    }

    /// Without the two shares, which belong to no spec in particular.
    pub(super) fn of_one_spec(&self, score: f64) -> f64 {
        let odds = -self.gain * score;
        if odds.abs() > 20.0 { f64::from(odds > 0.0) } else { logistic(odds) }
    }
}
