//! Least squares quadratics in `mu`. They suggest where to simulate and never enter an estimate.

use nalgebra::{DMatrix, DVector};

use crate::numeric::dot;
use crate::numeric::normal;
use crate::study::evaluate::scores::{Limit, ScoreSpace, Trial};

/// With more terms than this the products of different parameters are left out.
const MOST_TERMS: usize = 500;
/// The most trials in a fit.
const MOST_TRIALS: usize = 2000;

/// Increasing maps that may make a response more nearly quadratic: none, the logarithm, and the power of a
/// magnitude or of decibels.
const SCALES: [fn(f64) -> f64; 4] = [|r| r, f64::ln, |r| r * r.abs(), |r| 10.0_f64.powf(0.1 * r)];

/// The model of one limit's margin, in units of its spread over the trials.
#[derive(Clone)]
pub(super) struct Fit {
    pub(super) limit: Limit,
    coefficients: Vec<f64>,
    /// The standard deviation of a prediction's error.
    pub(super) error: f64,
}

#[derive(Clone)]
pub(super) struct Trend<'a> {
    terms: Terms<'a>,
    pub(super) fits: Vec<Fit>,
}

#[derive(Clone)]
struct Terms<'a> {
    space: ScoreSpace<'a>,
    /// Each parameter that varies, with the mean and standard deviation of its `mu`.
    scales: Vec<(usize, f64, f64)>,
    /// The products in the model, as places in `values`.
    pairs: Vec<(usize, usize)>,
    values: Vec<f64>,
}

impl Terms<'_> {
    fn at(&mut self, scores: &[f64]) -> &[f64] {
        let mu = self.space.mu(scores);
        self.values.clear();
        self.values.extend(self.scales.iter().map(|&(i, mean, deviation)| (mu[i] - mean) / deviation));
        for &(a, b) in &self.pairs {
            self.values.push(self.values[a] * self.values[b]);
        }
        self.values.push(1.0);
        &self.values
    }
}

impl<'a> Trend<'a> {
    /// From the last of `trials`, with as many terms as they support. A limit that cannot be fitted has no fit.
    pub(super) fn new(space: &ScoreSpace<'a>, limits: &[Limit], trials: &[Trial]) -> Self {
        let trials = &trials[trials.len().saturating_sub(MOST_TRIALS)..];
        let finite = |limit: &Limit, trial: &Trial| limit.margin(&trial.responses).is_finite();
        let mostly_finite = |limit: &&Limit| 2 * trials.iter().filter(|t| finite(limit, t)).count() > trials.len();
        let limits: Vec<&Limit> = limits.iter().filter(mostly_finite).collect();
        let trials: Vec<&Trial> = trials.iter().filter(|t| limits.iter().all(|limit| finite(limit, t))).collect();
        let (n, mut space) = (trials.len(), space.clone());

        let mu: Vec<Vec<f64>> = trials.iter().map(|trial| space.mu(&trial.scores).to_vec()).collect();
        let varying = (0..space.design.parameters()).filter(|&i| space.design.width(i) > 0.0);
        let scales = varying.filter_map(|i| spread(mu.iter().map(|mu| mu[i])).map(|(mean, sd)| (i, mean, sd)));
        let scales: Vec<_> = scales.collect();
        let k = scales.len();
        let pairs = match (k + 1) * (k + 2) / 2 {
            full if 2 * full <= n && full <= MOST_TERMS => (0..k).flat_map(|a| (0..=a).map(move |b| (a, b))).collect(),
            _ if 4 * k + 2 <= n => (0..k).map(|a| (a, a)).collect(),
            _ => Vec::new(),
        };
        let count = k + pairs.len() + 1;
        let mut terms = Terms { space, scales, pairs, values: Vec::new() };
        if n < count + 3 {
            return Self { terms, fits: Vec::new() };
        }

        let basis = DMatrix::from_vec(count, n, trials.iter().flat_map(|t| terms.at(&t.scores).to_vec()).collect());
        // The ridge decides between terms that a singular correlation or point masses make equal.
        let gram = &basis * basis.transpose() + DMatrix::identity(count, count) * (1e-10 * n as f64);
        let Some(factor) = gram.cholesky() else { return Self { terms, fits: Vec::new() } };
        let fit_on = |limit: Limit, scale: &dyn Fn(f64) -> f64| {
            let margins = trials.iter().map(|t| limit.sign * (scale(t.responses[limit.response]) - scale(limit.value)));
            let (mean, deviation) = spread(margins.clone())?;
            let margins = DVector::from_iterator(n, margins.map(|margin| (margin - mean) / deviation));
            let mut coefficients = factor.solve(&(&basis * &margins));
            let error = (basis.tr_mul(&coefficients) - margins).norm() * (n as f64).sqrt() / (n - count) as f64;
            coefficients[count - 1] += mean / deviation;
            error.is_finite().then(|| Fit { limit, coefficients: coefficients.data.into(), error: error.max(1e-9) })
        };
        // Another scale must be clearly better, since errors on different scales compare only roughly.
        let fit = |&limit: &Limit| {
            let fits = SCALES.into_iter().filter_map(|scale| fit_on(limit, &scale));
            let ranks = by_rank(trials.iter().map(|trial| trial.responses[limit.response]).collect(), limit.value);
            let fits = fits.chain(ranks.and_then(|scale| fit_on(limit, &scale)));
            fits.reduce(|best, other| if other.error < 0.7 * best.error { other } else { best })
        };
        Self { fits: limits.into_iter().filter_map(fit).collect(), terms }
    }

    /// The margin by fit `at`.
    pub(super) fn margin(&mut self, at: usize, scores: &[f64]) -> f64 {
        dot(&self.fits[at].coefficients, self.terms.at(scores))
    }

    /// The least of the fits' margins, each divided by its entry of `units`.
    pub(super) fn least(&mut self, units: &[f64], scores: &[f64]) -> f64 {
        let terms = self.terms.at(scores);
        self.fits.iter().zip(units).map(|(fit, unit)| dot(&fit.coefficients, terms) / unit).fold(f64::MAX, f64::min)
    }
}

/// The map from a response to the normal score of its rank, if `limit` is well inside their range.
fn by_rank(mut responses: Vec<f64>, limit: f64) -> Option<impl Fn(f64) -> f64> {
    responses.sort_by(f64::total_cmp);
    let score = move |response: f64| {
        let places = responses.partition_point(|&r| r < response) + responses.partition_point(|&r| r <= response);
        normal::quantile(0.5 * places as f64 / responses.len() as f64)
    };
    (score(limit).abs() < 1.7).then_some(score)
}

/// The mean and standard deviation of values that are not all equal, without squaring their scale.
fn spread(values: impl Iterator<Item = f64> + Clone) -> Option<(f64, f64)> {
    let (first, n) = (values.clone().next()?, values.clone().count() as f64);
    let range = values.clone().map(|value| (value - first).abs()).fold(0.0, f64::max);
    let shares = values.map(|value| (value - first) / range);
    let mean = shares.clone().sum::<f64>() / n;
    let deviation = range * (shares.map(|share| (share - mean).powi(2)).sum::<f64>() / n).sqrt();
    (deviation > 0.0 && deviation.is_finite()).then_some((first + range * mean, deviation))
}
