//! The model's yield over fixed rows of `mu`, made smooth so that it has gradients. At each row a limit has the log odds
//! `1.7 margin / sqrt(error² + blur²)`, and those are blended.

use nalgebra::DMatrix;

use super::{BLOCK, FittedLimit, PolynomialModel};
use crate::design::Design;
use crate::numeric::blend::{Blend, Ramp, Slope};
use crate::numeric::lanes::{add_scaled, vectorised};
use crate::numeric::matrix::{column, transposed};
use crate::numeric::{logistic, parallel};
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

impl Smoothed {
    /// The log odds where there is no limit to fail.
    pub(super) const CERTAIN: f64 = 700.0;

    /// With no slope yet by any of k parameters.
    pub(super) fn flat(log_odds: f64, k: usize) -> Self {
        Self { value: logistic(log_odds), log_odds, d_nominal: vec![0.0; k], d_tolerance: vec![0.0; k] }
    }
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
        let (k, ramps) = (design.parameters(), self.ramps(blurs));
        if ramps.is_empty() {
            return Smoothed::flat(Smoothed::CERTAIN, k);
        }
        let blocks = parallel::map(self.threads_for(mu.len() / k), mu.chunks(BLOCK * k).enumerate(), |(at, mu)| {
            Blend::new(&self.predict(&outcomes(design, mu)), &ramps, at * BLOCK, log_weights, slopes)
        });
        let (log_odds, mut pulls) = Blend::total(&blocks);
        pulls.sort_by_key(|pull| pull.row);
        let rows: Vec<&[Slope]> = pulls.chunk_by(|a, b| a.row == b.row).collect();
        let mut smoothed = Smoothed::flat(log_odds, k);
        for part in parallel::map(self.threads_for(rows.len()), rows.chunks(BLOCK), |rows| {
            self.pull_back(design, mu, rows, &ramps)
        }) {
            add_scaled(&mut smoothed.d_nominal, 1.0, &part.d_nominal);
            add_scaled(&mut smoothed.d_tolerance, 1.0, &part.d_tolerance);
        }
        smoothed
    }

    /// The log odds of each limit, from its column of predictions.
    pub(super) fn ramps(&self, blurs: &[f64]) -> Vec<Ramp> {
        let ramp = |(limit, blur): (&FittedLimit, &f64)| {
            let gain = limit.scale * LOGIT_PER_SCORE / limit.error.hypot(*blur);
            Ramp { column: self.column(limit), gain, level: limit.level }
        };
        self.limits.iter().zip(blurs).map(ramp).collect()
    }

    /// What some outcomes, each with the slopes of its limits, add to the gradients.
    fn pull_back(&self, design: &Design, mu: &[f64], rows: &[&[Slope]], ramps: &[Ramp]) -> Smoothed {
        let (k, terms) = (design.parameters(), self.basis.len());
        let mut combined = vec![0.0; terms * rows.len()];
        vectorised(
            #[inline(always)]
            || {
                for (sums, pulls) in combined.chunks_exact_mut(terms).zip(rows) {
                    for pull in *pulls {
                        let ramp = &ramps[pull.limit];
                        add_scaled(sums, pull.value * ramp.gain, column(&self.coefficients, ramp.column));
                    }
                }
            },
        );
        let combined = transposed(&DMatrix::from_vec(terms, rows.len(), combined));
        let mu: Vec<f64> = rows.iter().flat_map(|pulls| &mu[pulls[0].row * k..][..k]).copied().collect();
        let coordinates = self.frame.coordinates(&outcomes(design, &mu));
        let (slopes, mut part) =
            (self.frame.by_parameters(self.basis.gradients(&coordinates, combined)), Smoothed::flat(0.0, k));
        for (variable, &i) in self.frame.varying.iter().enumerate() {
            for (slope, mu) in column(&slopes, variable).iter().zip(mu[i..].iter().step_by(k)) {
                let (by_nominal, by_width) = design.outcome_gradient(i, *mu);
                let (by_nominal, by_tolerance) = design.chain(i, by_nominal, by_width);
                part.d_nominal[i] += slope * by_nominal;
                part.d_tolerance[i] += slope * by_tolerance;
            }
        }
        part
    }
}

pub(super) fn outcomes(design: &Design, mu: &[f64]) -> Vec<f64> {
    let mut points = mu.to_vec();
    design.place(&mut points);
    points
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
