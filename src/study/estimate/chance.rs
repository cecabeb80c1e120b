//! The chance that an outcome fails, given the model's score for it:
//! `missed * s + (1 - spared) * (1 - s)`, with `s = Φ(score / stretch)`.
//!
//! The three numbers are fitted to scores that were held out of the model. For a model that predicts nothing the
//! chance is the same everywhere, and guided sampling becomes plain Monte Carlo.

use std::ops::RangeInclusive;

use crate::numeric::normal;
use crate::surrogate::HeldOut;

/// The model's errors are tried at `exp(STRETCH_STEP * step)` times what it says: from 0.3 to 11 times, since a model
/// more often flatters itself than not.
const STRETCH_STEPS: RangeInclusive<i32> = -3..=6;
const STRETCH_STEP: f64 = 0.4;
/// No row counts as less likely than this, so that one surprise cannot rule a stretch out.
const LEAST_LIKELIHOOD: f64 = 1e-12;
/// Where both shares start. From 0 they could never move.
const FIRST_SHARE: f64 = 0.05;
/// The rounds that fit the shares. They only guide the sampling, so they need not converge.
const ROUNDS: usize = 30;
/// Half a row on the expected side keeps a share at 0 when no row bears on it.
const PRIOR_ROWS: f64 = 0.5;
/// Beyond this score a chance is within 1e-15 of 0 or 1, and is rounded to spare the error function.
const SURE: f64 = 8.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Chance {
    /// How many times as large as it says the model's errors are.
    pub(super) stretch: f64,
    /// The share of sure passes that fail.
    missed: f64,
    /// The share of sure failures that pass.
    spared: f64,
}

impl Chance {
    /// The most likely, with a prior that the model's errors are as large as it says, and with no stretch under the `least`.
    pub(super) fn calibrated(rows: &[HeldOut], least: f64) -> Self {
        let trials = STRETCH_STEPS.map(|step| {
            let stretch = (STRETCH_STEP * f64::from(step)).exp().max(least).ln();
            let chance = Self::with_stretch(stretch.exp(), rows);
            let likelihood =
                |row: &HeldOut| (f64::from(row.passes) - chance.of(row.score, 1.0)).abs().max(LEAST_LIKELIHOOD);
            (rows.iter().map(|row| row.weight * likelihood(row).ln()).sum::<f64>() - stretch * stretch, chance)
        });
        trials.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are trials").1
    }

    /// The two shares by expectation and maximisation.
    fn with_stretch(stretch: f64, rows: &[HeldOut]) -> Self {
        let sure: Vec<f64> = rows.iter().map(|row| beyond(-row.score / stretch)).collect();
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
        Self { stretch, missed, spared }
    }

    /// `nearness` is 1 where simulations like the model's own lie, and scales the share of sure passes that fail.
    pub(super) fn of(&self, score: f64, nearness: f64) -> f64 {
        let failing = self.of_one_spec(score);
        self.missed * nearness * (1.0 - failing) + (1.0 - self.spared) * failing
    }

    /// Without the two shares, which belong to no spec in particular.
    pub(super) fn of_one_spec(&self, score: f64) -> f64 {
        beyond(score / self.stretch)
    }
}

fn beyond(score: f64) -> f64 {
    if score.abs() < SURE { normal::cdf(-score) } else { f64::from(score < 0.0) }
}
