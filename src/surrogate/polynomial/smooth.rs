//! The model's yield over fixed rows of `mu`, made smooth so that it has gradients.
//!
//! A row passes with chance `logistic(soft minimum over the limits of 1.7 margin / sqrt(error² + blur²))`. The log odds
//! of the mean chance rise with the yield, and still lead somewhere when it rounds to 0 or 1: there they are the
//! margin of the best row or of the worst. Limits that a row fails hopelessly lower its odds further, each on its
//! own, so that a search far from the specs can work on all of them at once.

use nalgebra::DMatrix;

use super::{BLOCK, LOGIT_PER_SCORE, Surrogate};
use crate::design::Design;
use crate::numeric::matrix::{column, product, transposed};
use crate::numeric::{log_logistic, logistic};

/// The soft minimum of two equal log odds lies this much, times ln 2, below them.
const SOFTNESS: f64 = 0.3;
/// The log odds below which a limit is hopeless.
const HOPELESS: f64 = -6.0;
/// Terms below the exponential of this, beside the largest of a sum, are left out.
const NEGLIGIBLE: f64 = -12.0;

#[derive(Clone, Debug)]
pub(crate) struct Smoothed {
    pub(crate) value: f64,
    /// ln(value / (1 - value)), which is finite.
    pub(crate) log_odds: f64,
    /// The gradient of `log_odds`. That of `value` is `value * (1 - value)` times it.
    pub(crate) d_nominal: Vec<f64>,
    /// The same by the tolerances, each absolute or relative as in the design.
    pub(crate) d_tolerance: Vec<f64>,
}

impl Surrogate {
    /// The smoothed yield of `design` over rows of `mu`, equally likely unless they have positive `weights`. `blur`
    /// is in spreads of a response: about 0.02 leaves the yield as it is, and more makes it smoother.
    pub(crate) fn smoothed_yield(&self, design: &Design, mu: &[f64], weights: Option<&[f64]>, blur: f64) -> Smoothed {
        let k = design.parameters();
        let mut smoothed = Smoothed { value: 1.0, log_odds: 700.0, d_nominal: vec![0.0; k], d_tolerance: vec![0.0; k] };
        if self.limits.is_empty() {
            return smoothed;
        }
        let gains: Vec<f64> = self.limits.iter().map(|limit| LOGIT_PER_SCORE / limit.error.hypot(blur)).collect();
        let outcomes = |mu: &[f64]| {
            let mut points = mu.to_vec();
            design.place(&mut points);
            points
        };
        let (mut odds, mut minima) = (Vec::new(), Vec::new());
        for mu in mu.chunks(BLOCK * k) {
            let (least, shortfalls) = self.soft_minima(&self.predict(&outcomes(mu)), &gains);
            odds.extend(least.iter().zip(shortfalls).map(|(least, shortfall)| least - shortfall));
            minima.extend(least);
        }
        // ln(chance) and ln(1 - chance) differ by the log odds.
        let log_weight = |row: usize| weights.map_or(0.0, |weights| weights[row].max(f64::MIN_POSITIVE).ln());
        let tail = |odds: f64| if odds.abs() > -NEGLIGIBLE { 0.0 } else { log_logistic(odds.abs()) };
        let tails: Vec<f64> = odds.iter().map(|&odds| tail(odds)).collect();
        let side = |sign: f64, row: usize| log_weight(row) + tails[row] + (sign * odds[row]).min(0.0);
        let [passing, failing] = [1.0, -1.0].map(|sign| log_sum((0..odds.len()).map(|row| side(sign, row)).collect()));
        smoothed.log_odds = passing - failing;
        smoothed.value = logistic(smoothed.log_odds);

        let scale = -passing.min(failing) - log_logistic(smoothed.log_odds.abs());
        let pull = |row: usize| log_weight(row) + 2.0 * tails[row] - odds[row].abs() + scale;
        let strongest = (0..odds.len()).map(pull).fold(f64::NEG_INFINITY, f64::max);
        let active: Vec<usize> = (0..odds.len()).filter(|&row| pull(row) > strongest + 0.6 * NEGLIGIBLE).collect();
        let by_column = transposed(&self.coefficients);
        for rows in active.chunks(BLOCK) {
            let mu: Vec<f64> = rows.iter().flat_map(|row| &mu[row * k..][..k]).copied().collect();
            let pulls: Vec<(f64, f64)> = rows.iter().map(|&row| (minima[row], pull(row).min(0.0).exp())).collect();
            let slopes = self.pull_back(&outcomes(&mu), &pulls, &gains, &by_column);
            for (variable, &i) in self.frame.varying.iter().enumerate() {
                for (slope, mu) in column(&slopes, variable).iter().zip(mu[i..].iter().step_by(k)) {
                    let (by_nominal, by_width) = design.outcome_gradient(i, *mu);
                    let (by_nominal, by_tolerance) = design.chain(i, by_nominal, by_width);
                    smoothed.d_nominal[i] += slope * by_nominal;
                    smoothed.d_tolerance[i] += slope * by_tolerance;
                }
            }
        }
        smoothed
    }

    /// For each row of predictions, the soft minimum of the limits' log odds, and the sum of their shortfalls.
    fn soft_minima(&self, predicted: &DMatrix<f64>, gains: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let each = || {
            let limits = self.limits.iter().zip(gains);
            limits
                .map(|(limit, gain)| column(predicted, self.column(limit)).iter().map(move |&y| gain * limit.margin(y)))
        };
        let mut least = vec![f64::INFINITY; predicted.nrows()];
        each().for_each(|odds| least.iter_mut().zip(odds).for_each(|(least, odds)| *least = least.min(odds)));
        let (mut sums, mut shortfalls) = (vec![0.0; least.len()], vec![0.0; least.len()]);
        for odds in each() {
            for (((sum, total), least), odds) in sums.iter_mut().zip(&mut shortfalls).zip(&least).zip(odds) {
                *total += shortfall(odds).0;
                *sum += small_exp((least - odds) / SOFTNESS);
            }
        }
        least.iter_mut().zip(sums).filter(|(_, sum)| *sum > 1.0).for_each(|(least, sum)| *least -= SOFTNESS * sum.ln());
        (least, shortfalls)
    }

    /// For points with these (soft minimum, weight), the weighted gradient of the log odds by the varying parameters.
    fn pull_back(&self, points: &[f64], pulls: &[(f64, f64)], gains: &[f64], by_column: &DMatrix<f64>) -> DMatrix<f64> {
        let (predicted, n) = (self.predict(points), pulls.len());
        let mut shares = vec![0.0; predicted.len()];
        for (limit, gain) in self.limits.iter().zip(gains) {
            let j = self.column(limit);
            for ((share, &y), (least, weight)) in shares[j * n..].iter_mut().zip(column(&predicted, j)).zip(pulls) {
                let odds = gain * limit.margin(y);
                *share += weight * gain * limit.scale * (small_exp((least - odds) / SOFTNESS) + shortfall(odds).1);
            }
        }
        let coefficients = product(&DMatrix::from_vec(n, predicted.ncols(), shares), by_column);
        self.frame.by_parameters(self.basis.gradients(&self.frame.coordinates(points), coefficients))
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

/// The logarithm of the sum of the exponentials.
fn log_sum(logs: Vec<f64>) -> f64 {
    let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    largest + logs.iter().map(|log| small_exp(log - largest)).sum::<f64>().ln()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::{Distribution, Specs};
    use crate::sampling::Sobol;
    use crate::surrogate::{Observations, Region};

    #[test]
    fn gradients_match_differences_at_low_middling_and_high_yield() {
        let mut design = Design::new(&[2.0, -3.0, 1.0], &[0.2, 0.1, 0.3]).unwrap();
        design.set_relative(1, true).unwrap();
        design.set_distribution(2, Distribution::lognormal(2.0).unwrap()).unwrap();
        let mut mu = vec![0.0; 3 * 512];
        Sobol::new(1).fill_mu(&design, 0, &mut mu);
        let mut points = mu[..3 * 200].to_vec();
        design.place(&mut points);
        let responses: Vec<f64> =
            points.chunks(3).flat_map(|x| [(x[0] * x[1] / 2.0).sin() + x[2], x[0] / x[2]]).collect();
        for (lower, upper) in [([2.5, 4.0], [3.0, 5.0]), ([0.5, 1.5], [1.2, 2.4]), ([-0.5, 0.5], [2.5, 4.0])] {
            let specs = Specs::new(&lower, &upper).unwrap();
            let model = Surrogate::fit(&Observations::new(3, 2, &points, &responses), &specs, &Region::around(&design));
            let found = model.smoothed_yield(&design, &mu, None, 0.1);
            let gradient = [found.d_nominal, found.d_tolerance].concat();
            let largest = gradient.iter().fold(0.0, |largest, slope| slope.abs().max(largest));
            for (at, slope) in gradient.iter().enumerate() {
                let log_odds = |step: f64| {
                    let (mut moved, mut values) = (design.clone(), [design.nominal(), design.tolerance()].concat());
                    values[at] += step;
                    moved.set_values(&values[..3], &values[3..]).unwrap();
                    model.smoothed_yield(&moved, &mu, None, 0.1).log_odds
                };
                let difference = (log_odds(1e-4) - log_odds(-1e-4)) / 2e-4;
                assert!((difference - slope).abs() < 0.01 * largest, "{at}: {slope} for {difference}");
            }
        }
    }
}
