//! The share of some outcomes that meet every limit, made smooth so that it has a gradient.
//!
//! An outcome passes with chance `logistic(soft minimum of its limits' log odds)`. The log odds of the mean chance rise
//! with the yield, and still lead somewhere when it rounds to 0 or 1: there they are those of the best outcome or of
//! the worst. Limits that an outcome fails hopelessly lower its odds further, each on its own, so that a search far
//! from the specs can work on all of them at once.

use super::{log_logistic, log_sum};

/// The soft minimum of two equal log odds lies this much, times ln 2, below them.
const SOFTNESS: f64 = 0.3;
/// The log odds below which a limit is hopeless.
const HOPELESS: f64 = -6.0;
/// Terms below the exponential of this, beside the largest of a sum, are left out.
const NEGLIGIBLE: f64 = -12.0;
/// Outcomes that pull less than this beside the strongest are too many to follow one by one, and yet may add up: a spec
/// with no spread pulls on all of them alike. One in so many stands for the rest, down to the last figure.
const WEAK: f64 = -7.2;
const THINNING: usize = 16;
const WEAKEST: f64 = -24.0;

/// The log odds of each outcome.
#[derive(Default)]
pub(crate) struct Blend {
    minima: Vec<f64>,
    odds: Vec<f64>,
}

impl Blend {
    /// Adds `rows` outcomes. `limits` gives, for each limit, its log odds at each of them.
    pub(crate) fn extend<C: Iterator<Item = f64>>(&mut self, rows: usize, limits: impl Iterator<Item = C> + Clone) {
        let mut least = vec![f64::INFINITY; rows];
        limits.clone().for_each(|odds| least.iter_mut().zip(odds).for_each(|(least, odds)| *least = least.min(odds)));
        let (mut sums, mut shortfalls) = (vec![0.0; rows], vec![0.0; rows]);
        for odds in limits {
            for (((sum, total), least), odds) in sums.iter_mut().zip(&mut shortfalls).zip(&least).zip(odds) {
                *total += shortfall(odds).0;
                *sum += small_exp((least - odds) / SOFTNESS);
            }
        }
        least.iter_mut().zip(sums).filter(|(_, sum)| *sum > 1.0).for_each(|(least, sum)| *least -= SOFTNESS * sum.ln());
        self.odds.extend(least.iter().zip(shortfalls).map(|(least, shortfall)| least - shortfall));
        self.minima.extend(least);
    }

    /// The log odds of the mean chance, and their slope by those of each outcome that bears on them. The outcomes are
    /// equally likely unless they have `log_weights`.
    pub(crate) fn total(&self, log_weights: Option<&[f64]>) -> (f64, Vec<(usize, f64)>) {
        let (odds, rows) = (&self.odds, 0..self.odds.len());
        // ln(chance) and ln(1 - chance) differ by the log odds.
        let log_weight = |row: usize| log_weights.map_or(0.0, |weights| weights[row]);
        let tail = |odds: f64| if odds.abs() > -NEGLIGIBLE { 0.0 } else { log_logistic(odds.abs()) };
        let tails: Vec<f64> = odds.iter().map(|&odds| tail(odds)).collect();
        let [passing, failing] = [1.0, -1.0].map(|sign| {
            let logs = rows.clone().map(|row| log_weight(row) + tails[row] + (sign * odds[row]).min(0.0));
            let largest = logs.clone().fold(f64::NEG_INFINITY, f64::max);
            log_sum(logs.filter(|&log| log >= largest + WEAKEST))
        });
        let scale = -passing.min(failing) - log_logistic((passing - failing).abs());
        let pull = |row: usize| log_weight(row) + 2.0 * tails[row] - odds[row].abs() + scale;
        let strongest = rows.clone().map(pull).fold(f64::NEG_INFINITY, f64::max);
        let strong = rows.clone().filter(|&row| pull(row) >= strongest + WEAK).map(|row| (row, 1.0));
        let weak = rows.filter(|&row| (WEAKEST..WEAK).contains(&(pull(row) - strongest))).step_by(THINNING);
        let active = strong.chain(weak.map(|row| (row, THINNING as f64)));
        (passing - failing, active.map(|(row, count)| (row, count * pull(row).min(0.0).exp())).collect())
    }

    /// The slope of the log odds of outcome `row` by those of one of its limits, which are `odds`.
    pub(crate) fn slope(&self, row: usize, odds: f64) -> f64 {
        small_exp((self.minima[row] - odds) / SOFTNESS) + shortfall(odds).1
    }
}

/// How far log odds are below hopeless, rounded off where that starts, and its slope.
fn shortfall(odds: f64) -> (f64, f64) {
    let depth = (HOPELESS - odds).max(0.0);
    let slope = (depth / -HOPELESS).min(1.0);
    (slope * (depth + 0.5 * slope * HOPELESS), slope)
}

/// The exponential of a number that is not positive but for rounding. Most calls are at one end or the other.
fn small_exp(x: f64) -> f64 {
    match x {
        0.0.. => 1.0,
        NEGLIGIBLE.. => x.exp(),
        _ => 0.0,
    }
}
