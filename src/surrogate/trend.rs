//! Least squares quadratics in `mu`, quick enough to fit anew for every batch. They suggest where to simulate and
//! never enter an estimate.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use super::MarginModel;
use crate::design::{Design, Limit};
use crate::numeric::{dot, normal};

/// With more terms than this the products of different parameters are left out.
const MOST_TERMS: usize = 500;
/// Second-order terms are taken only with this many rows for each term, so that they cannot just interpolate.
const ROWS_PER_TERM: usize = 2;
/// A fit needs this many rows beyond its terms, for its residuals to say anything of its error.
const SPARE_ROWS: usize = 3;
/// The ridge for each row. It only decides between terms that a singular correlation or point masses make equal.
const RIDGE: f64 = 1e-10;
/// The error of an exact fit, since scores divide by it.
const LEAST_ERROR: f64 = 1e-9;

/// Increasing maps that may make a response more nearly quadratic: none, the logarithm, and the power of a
/// magnitude or of decibels.
const SCALES: [fn(f64) -> f64; 4] = [|r| r, f64::ln, |r| r * r.abs(), |r| 10.0_f64.powf(0.1 * r)];
/// A later scale must bring the error under this share, since errors on different scales compare only roughly.
const CLEARLY_BETTER: f64 = 0.7;
/// Ranks place a limit only if its normal score is within this, which leaves about 5% of the rows on either side.
const RANKED_WITHIN: f64 = 1.7;

/// One simulation: its `mu` and its responses.
type Row<'a> = (&'a [f64], &'a [f64]);

/// The model of one limit's margin, in units of its spread over the rows.
pub(crate) struct Fit {
    pub(crate) limit: Limit,
    coefficients: Vec<f64>,
    /// The standard deviation of a prediction's error.
    pub(crate) error: f64,
}

/// Its limits are numbered as in `fits`.
pub(crate) struct Trend {
    terms: Terms,
    pub(crate) fits: Vec<Fit>,
}

impl Trend {
    /// The most simulations in a fit. The last ones are taken.
    pub(crate) const MOST_ROWS: usize = 2000;

    /// With as many terms as the rows support. A limit that cannot be fitted has no fit.
    pub(crate) fn fit(design: &Design, limits: &[Limit], rows: &[Row]) -> Self {
        let rows = &rows[rows.len().saturating_sub(Self::MOST_ROWS)..];
        let finite = |limit: &Limit, (_, responses): &Row| limit.margin(responses).is_finite();
        let mostly_finite = |limit: &Limit| 2 * rows.iter().filter(|row| finite(limit, row)).count() > rows.len();
        let limits: Vec<Limit> = limits.iter().copied().filter(mostly_finite).collect();
        let rows: Vec<Row> = rows.iter().copied().filter(|row| limits.iter().all(|limit| finite(limit, row))).collect();

        let terms = Terms::supported_by(design, &rows);
        let fits = match LeastSquares::new(&terms, &rows) {
            Some(system) => limits.into_iter().filter_map(|limit| system.on_best_scale(limit)).collect(),
            None => Vec::new(),
        };
        Self { terms, fits }
    }
}

impl MarginModel for Trend {
    fn dimension(&self) -> usize {
        self.terms.parameters
    }

    fn margins(&self, points: &[f64]) -> Vec<f64> {
        let mut margins = Vec::new();
        for terms in points.chunks_exact(self.dimension()).map(|mu| self.terms.at(mu)) {
            margins.extend(self.fits.iter().map(|fit| dot(&fit.coefficients, &terms)));
        }
        margins
    }

    fn margin(&self, point: &[f64], limit: usize) -> f64 {
        dot(&self.fits[limit].coefficients, &self.terms.at(point))
    }

    fn gradient(&self, point: &[f64], limit: usize) -> Vec<f64> {
        self.terms.gradient(point, &self.fits[limit].coefficients)
    }

    fn error(&self, _point: &[f64], limit: usize) -> f64 {
        self.fits[limit].error
    }
}

/// Each standardised `mu`, then some of their products, then 1.
struct Terms {
    parameters: usize,
    /// Each parameter that varies, with the mean and standard deviation of its `mu`.
    scales: Vec<(usize, f64, f64)>,
    /// The products, as places in `scales`.
    pairs: Vec<(usize, usize)>,
}

impl Terms {
    /// A full quadratic, or else one with squares alone, or else a plane.
    fn supported_by(design: &Design, rows: &[Row]) -> Self {
        let varying = (0..design.parameters()).filter(|&i| design.width(i) > 0.0);
        let scale = |i: usize| spread(rows.iter().map(|(mu, _)| mu[i])).map(|(mean, deviation)| (i, mean, deviation));
        let scales: Vec<_> = varying.filter_map(scale).collect();
        let (k, supported) = (scales.len(), rows.len() / ROWS_PER_TERM);
        let pairs = if (k + 1) * (k + 2) / 2 <= supported.min(MOST_TERMS) {
            (0..k).flat_map(|a| (0..=a).map(move |b| (a, b))).collect()
        } else if 2 * k < supported {
            (0..k).map(|a| (a, a)).collect()
        } else {
            Vec::new()
        };
        Self { parameters: design.parameters(), scales, pairs }
    }

    fn count(&self) -> usize {
        self.scales.len() + self.pairs.len() + 1
    }

    fn at(&self, mu: &[f64]) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.count());
        values.extend(self.scales.iter().map(|&(i, mean, deviation)| (mu[i] - mean) / deviation));
        for &(a, b) in &self.pairs {
            values.push(values[a] * values[b]);
        }
        values.push(1.0);
        values
    }

    /// The gradient by `mu` of the terms' sum with these coefficients.
    fn gradient(&self, mu: &[f64], coefficients: &[f64]) -> Vec<f64> {
        let (values, (linear, products)) = (self.at(mu), coefficients.split_at(self.scales.len()));
        let mut slopes = linear.to_vec();
        for (&(a, b), coefficient) in self.pairs.iter().zip(products) {
            slopes[a] += coefficient * values[b];
            slopes[b] += coefficient * values[a];
        }
        let mut gradient = vec![0.0; self.parameters];
        for (&(i, _, deviation), slope) in self.scales.iter().zip(slopes) {
            gradient[i] = slope / deviation;
        }
        gradient
    }
}

/// The normal equations, which every limit and scale shares.
struct LeastSquares<'a> {
    rows: &'a [Row<'a>],
    /// A column of terms for each row.
    basis: DMatrix<f64>,
    factor: Cholesky<f64, Dyn>,
}

impl<'a> LeastSquares<'a> {
    fn new(terms: &Terms, rows: &'a [Row<'a>]) -> Option<Self> {
        let (count, n) = (terms.count(), rows.len());
        if n < count + SPARE_ROWS {
            return None;
        }
        let basis = DMatrix::from_vec(count, n, rows.iter().flat_map(|(mu, _)| terms.at(mu)).collect());
        let gram = &basis * basis.transpose() + DMatrix::identity(count, count) * (RIDGE * n as f64);
        Some(Self { rows, basis, factor: gram.cholesky()? })
    }

    fn responses(&self, limit: Limit) -> impl Iterator<Item = f64> + Clone {
        self.rows.iter().map(move |(_, responses)| responses[limit.response])
    }

    fn on_best_scale(&self, limit: Limit) -> Option<Fit> {
        let fits = SCALES.into_iter().filter_map(|scale| self.on_scale(limit, &scale));
        let ranks = by_rank(self.responses(limit).collect(), limit.value);
        let fits = fits.chain(ranks.and_then(|scale| self.on_scale(limit, &scale)));
        fits.reduce(|best, other| if other.error < CLEARLY_BETTER * best.error { other } else { best })
    }

    fn on_scale(&self, limit: Limit, scale: &dyn Fn(f64) -> f64) -> Option<Fit> {
        let (count, n) = self.basis.shape();
        let margins = self.responses(limit).map(|response| limit.sign * (scale(response) - scale(limit.value)));
        let (mean, deviation) = spread(margins.clone())?;
        let margins = DVector::from_iterator(n, margins.map(|margin| (margin - mean) / deviation));
        let mut coefficients = self.factor.solve(&(&self.basis * &margins));
        // Generalised cross-validation: the residuals' root mean square over 1 - count / n.
        let error = (self.basis.tr_mul(&coefficients) - margins).norm() * (n as f64).sqrt() / (n - count) as f64;
        coefficients[count - 1] += mean / deviation;
        error.is_finite().then(|| Fit { limit, coefficients: coefficients.data.into(), error: error.max(LEAST_ERROR) })
    }
}

/// The map from a response to the normal score of its rank, if `limit` is well inside their range.
fn by_rank(mut responses: Vec<f64>, limit: f64) -> Option<impl Fn(f64) -> f64> {
    responses.sort_by(f64::total_cmp);
    let score = move |response: f64| {
        let places = responses.partition_point(|&r| r < response) + responses.partition_point(|&r| r <= response);
        normal::quantile(0.5 * places as f64 / responses.len() as f64)
    };
    (score(limit).abs() < RANKED_WITHIN).then_some(score)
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
