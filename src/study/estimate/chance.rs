//! The chance that an outcome fails, given the model's score for it:
//! `missed * s + (1 - spared) * (1 - s)`, with `s = logistic(gain * score)`.
//!
//! The three numbers are fitted to scores that were held out of the model. For a model that predicts nothing the
//! chance is the same everywhere, and guided sampling becomes plain Monte Carlo.

use std::ops::RangeInclusive;

use crate::numeric::logistic;
use crate::surrogate::{HeldOut, LOGIT_PER_SCORE};

/// The model's errors are tried at `exp(STRETCH_STEP * step)` times what it says: from 0.3 to 11 times, since a model
/// more often flatters itself than not.
const STRETCH_STEPS: RangeInclusive<i32> = -3..=6;
const STRETCH_STEP: f64 = 0.4;
/// No row counts as less likely than this, so that one surprise cannot rule a gain out.
const LEAST_LIKELIHOOD: f64 = 1e-12;
/// Where both shares start. From 0 they could never move.
const FIRST_SHARE: f64 = 0.05;
/// The rounds that fit the shares. They only guide the sampling, so they need not converge.
const ROUNDS: usize = 30;
/// Half a row on the expected side keeps a share at 0 when no row bears on it.
const PRIOR_ROWS: f64 = 0.5;
/// Beyond these log odds a chance is within 2e-9 of 0 or 1, and is rounded to spare the exponential.
const SURE_ODDS: f64 = 20.0;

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
        let trials = STRETCH_STEPS.map(|step| {
            let stretch = STRETCH_STEP * f64::from(step);
            let chance = Self::with_gain(LOGIT_PER_SCORE / stretch.exp(), rows);
            let likelihood = |row: &HeldOut| (f64::from(row.passes) - chance.of(row.score)).abs().max(LEAST_LIKELIHOOD);
            (rows.iter().map(|row| row.weight * likelihood(row).ln()).sum::<f64>() - stretch * stretch, chance)
        });
        trials.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are trials").1
    }

    /// The two shares by expectation and maximisation.
    fn with_gain(gain: f64, rows: &[HeldOut]) -> Self {
        let sure: Vec<f64> = rows.iter().map(|row| logistic(gain * row.score)).collect();
        let (mut missed, mut spared) = (FIRST_SHARE, FIRST_SHARE);
        for _ in 0..ROUNDS {
            // The weight of rows put down to [a sure failure, a sure pass], and among each, to [failing, passing].
            let mut counts = [[0.0; 2]; 2];
            for (row, sure) in rows.iter().zip(&sure) {
                let (by_pass, by_failure) = if row.passes { (1.0 - missed, spared) } else { (missed, 1.0 - spared) };
                let share = sure * by_pass / f64::max(sure * by_pass + (1.0 - sure) * by_failure, 1e-300);
                counts[1][usize::from(row.passes)] += row.weight * share;
                counts[0][usize::from(row.passes)] += row.weight * (1.0 - share);
            }
            missed = counts[1][0] / (counts[1][0] + counts[1][1] + PRIOR_ROWS);
            spared = counts[0][1] / (counts[0][0] + counts[0][1] + PRIOR_ROWS);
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
        if odds.abs() > SURE_ODDS { f64::from(odds > 0.0) } else { logistic(odds) }
    }
}
