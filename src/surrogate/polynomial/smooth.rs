//! The model's yield over fixed rows of `mu`, made smooth so that it has gradients. At each row a limit has the log odds
//! `1.7 margin / sqrt(error² + blur²)`, and those are blended.

use nalgebra::DMatrix;

use super::{BLOCK, PolynomialModel};
use crate::design::Design;
use crate::numeric::blend::Blend;
use crate::numeric::logistic;
use crate::numeric::matrix::{column, product, transposed};
use crate::surrogate::LOGIT_PER_SCORE;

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

impl PolynomialModel {
    /// The smoothed yield of `design` over rows of `mu`, equally likely unless they have `log_weights`. Each limit has
    /// a blur, in spreads of its response: about 0.02 leaves the yield as it is, and more makes it smoother. The
    /// gradients are 0 unless `slopes` are asked for.
    pub(crate) fn smoothed_yield(
        &self,
        design: &Design,
        mu: &[f64],
        log_weights: Option<&[f64]>,
        blurs: &[f64],
        slopes: bool,
    ) -> Smoothed {
        let k = design.parameters();
        let mut smoothed = Smoothed { value: 1.0, log_odds: 700.0, d_nominal: vec![0.0; k], d_tolerance: vec![0.0; k] };
        if self.limits.is_empty() {
            return smoothed;
        }
        let gain = |(limit, blur): (&super::FittedLimit, &f64)| LOGIT_PER_SCORE / limit.error.hypot(*blur);
        let gains: Vec<f64> = self.limits.iter().zip(blurs).map(gain).collect();
        let outcomes = |mu: &[f64]| {
            let mut points = mu.to_vec();
            design.place(&mut points);
            points
        };
        let mut blend = Blend::default();
        for mu in mu.chunks(BLOCK * k) {
            let predicted = self.predict(&outcomes(mu));
            let odds = self.limits.iter().zip(&gains).map(|(limit, gain)| {
                column(&predicted, self.column(limit)).iter().map(move |&y| gain * limit.margin(y))
            });
            blend.extend(predicted.nrows(), odds);
        }
        let (log_odds, active) = blend.total(log_weights);
        (smoothed.log_odds, smoothed.value) = (log_odds, logistic(log_odds));
        if !slopes {
            return smoothed;
        }
        let by_column = transposed(&self.coefficients);
        for pulls in active.chunks(BLOCK) {
            let mu: Vec<f64> = pulls.iter().flat_map(|(row, _)| &mu[row * k..][..k]).copied().collect();
            let slopes = self.pull_back(&outcomes(&mu), (&blend, pulls), &gains, &by_column);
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

    /// For points that are these (row, weight) of a blend, the weighted gradient of their log odds by the varying
    /// parameters.
    fn pull_back(
        &self,
        points: &[f64],
        (blend, pulls): (&Blend, &[(usize, f64)]),
        gains: &[f64],
        by_column: &DMatrix<f64>,
    ) -> DMatrix<f64> {
        let (predicted, n) = (self.predict(points), pulls.len());
        let mut shares = vec![0.0; predicted.len()];
        for (limit, gain) in self.limits.iter().zip(gains) {
            let j = self.column(limit);
            for ((share, &y), &(row, weight)) in shares[j * n..].iter_mut().zip(column(&predicted, j)).zip(pulls) {
                *share += weight * gain * limit.scale * blend.slope(row, gain * limit.margin(y));
            }
        }
        let coefficients = product(&DMatrix::from_vec(n, predicted.ncols(), shares), by_column);
        self.frame.by_parameters(self.basis.gradients(&self.frame.coordinates(points), coefficients))
    }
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
            let model = PolynomialModel::fit(
                &Observations::new(3, 2, &points, &responses),
                &specs,
                &Region::around(&design),
                1,
            )
            .unwrap();
            let found = model.smoothed_yield(&design, &mu, None, &vec![0.1; model.limits().len()], true);
            let gradient = [found.d_nominal, found.d_tolerance].concat();
            let largest = gradient.iter().fold(0.0, |largest, slope| slope.abs().max(largest));
            for (at, slope) in gradient.iter().enumerate() {
                let log_odds = |step: f64| {
                    let (mut moved, mut values) = (design.clone(), [design.nominal(), design.tolerance()].concat());
                    values[at] += step;
                    moved.set_values(&values[..3], &values[3..]).unwrap();
                    model.smoothed_yield(&moved, &mu, None, &vec![0.1; model.limits().len()], true).log_odds
                };
                let difference = (log_odds(1e-4) - log_odds(-1e-4)) / 2e-4;
                assert!((difference - slope).abs() < 0.01 * largest, "{at}: {slope} for {difference}");
            }
        }
    }
}
