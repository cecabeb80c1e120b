//! The covariance of a Gaussian process: a trend, Matérn's function of smoothness 5/2 with a length for each axis, and
//! noise (Rasmussen and Williams, 2006, 4.2).
//!
//! `k(u, v) = t(u)·t(v) + (1 + r + r²/3) exp(-r)`, with `r² = Σ (rate[i] (u[i] - v[i]))²`. The trend's terms t are of
//! three kinds, each with a variance of its own: a plane, the square of each coordinate, and the sums of their first
//! few powers. The last kind learns at once the curve that many like devices share.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use crate::numeric::lanes::{exp_m1, vectorised};
use crate::numeric::matrix::{column, transposed};
use crate::numeric::product::product;

/// The deviation of the plane's level beside that of a slope. A limit may lie many spreads from the middle.
const LEVEL: f64 = 6.0;
/// The weights of the sums of powers, from the first.
const POWERS: [f64; 4] = [1.0, 1.0, 0.3, 0.1];
/// The kinds of trend, and of noise: that of every row, and a further one for each unit of a row's remoteness.
pub(super) const TRENDS: usize = 3;
pub(super) const NOISES: usize = 2;

#[derive(Clone, Debug)]
pub(super) struct Kernel {
    /// The logarithms of a rate for each axis, and then of the variances of the trends and of the noises, which are
    /// beside the Matérn function's.
    pub(super) logs: DVector<f64>,
    /// Orthonormal columns; `None` for the parameters' own axes.
    pub(super) axes: Option<DMatrix<f64>>,
}

impl Kernel {
    pub(super) fn dimension(&self) -> usize {
        self.logs.len() - TRENDS - NOISES
    }

    pub(super) fn rate(&self, i: usize) -> f64 {
        self.logs[i].exp()
    }

    pub(super) fn noises(&self, remoteness: f64) -> [f64; NOISES] {
        let first = self.dimension() + TRENDS;
        [self.logs[first].exp(), self.logs[first + 1].exp() * remoteness]
    }

    /// Rows of standardised parameters, along its axes. Every other method takes such rows.
    pub(super) fn turned(&self, rows: &DMatrix<f64>) -> DMatrix<f64> {
        self.axes.as_ref().map_or_else(|| rows.clone(), |axes| product(rows, axes))
    }

    /// The terms of each kind of trend, and their standard deviation.
    pub(super) fn trends(&self) -> [(Range<usize>, f64); TRENDS] {
        let (d, deviation) = (self.dimension(), |kind: usize| (0.5 * self.logs[self.dimension() + kind]).exp());
        [
            (0..d + 1, deviation(0)),
            (d + 1..2 * d + 1, deviation(1)),
            (2 * d + 1..2 * d + 1 + POWERS.len(), deviation(2)),
        ]
    }

    /// A row of the trend's terms for each row.
    pub(super) fn terms(&self, rows: &DMatrix<f64>) -> DMatrix<f64> {
        let [plane, squares, sum] = self.trends().map(|trend| trend.1);
        let mut terms: Vec<f64> = rows.iter().map(|u| plane * u).chain(vec![plane * LEVEL; rows.nrows()]).collect();
        terms.extend(rows.iter().map(|u| squares * u * u));
        let (n, mut powers) = (rows.nrows(), rows.clone());
        for weight in POWERS {
            terms.extend((0..n).map(|row| sum * weight * powers.as_slice()[row..].iter().step_by(n).sum::<f64>()));
            powers.component_mul_assign(rows);
        }
        DMatrix::from_vec(n, 2 * self.dimension() + 1 + POWERS.len(), terms)
    }

    /// The covariance of each row of `a` with each row of `b`, without noise.
    pub(super) fn between(&self, a: &DMatrix<f64>, b: &DMatrix<f64>) -> DMatrix<f64> {
        let matern = self.pairs(a, b, |r, decay| (1.0 + r + r * r / 3.0) * decay);
        matern + product(&self.terms(a), &transposed(&self.terms(b)))
    }

    /// The variance at each row, before any simulation and without noise.
    pub(super) fn variances(&self, rows: &DMatrix<f64>) -> Vec<f64> {
        self.terms(rows).row_iter().map(|terms| 1.0 + terms.norm_squared()).collect()
    }

    /// Twice the derivative of the Matérn function by r².
    pub(super) fn slopes(&self, a: &DMatrix<f64>, b: &DMatrix<f64>) -> DMatrix<f64> {
        self.pairs(a, b, |r, decay| -(1.0 + r) * decay / 3.0)
    }

    /// At each row of `a`, the gradient by the standardised parameters of its covariances with `b` times `weights`.
    pub(super) fn gradients(&self, a: &DMatrix<f64>, b: &DMatrix<f64>, weights: &[f64]) -> DMatrix<f64> {
        let (d, weights) = (self.dimension(), DVector::from_column_slice(weights));
        let (coefficients, slopes) = (self.terms(b).tr_mul(&weights), self.slopes(a, b));
        let weighted = DMatrix::from_fn(b.nrows(), d, |row, i| weights[row] * b[(row, i)]);
        let (sums, pulled, [plane, squares, sum]) =
            (&slopes * &weights, product(&slopes, &weighted), self.trends().map(|trend| trend.1));
        let gradients = DMatrix::from_fn(a.nrows(), d, |row, i| {
            let u = a[(row, i)];
            let shared =
                (0..POWERS.len()).map(|p| POWERS[p] * coefficients[2 * d + 1 + p] * (p + 1) as f64 * u.powi(p as i32));
            let bend = 2.0 * squares * coefficients[d + 1 + i] * u + sum * shared.sum::<f64>();
            plane * coefficients[i] + bend + self.rate(i).powi(2) * (u * sums[row] - pulled[(row, i)])
        });
        self.axes.as_ref().map_or_else(|| gradients.clone(), |axes| product(&gradients, &transposed(axes)))
    }

    /// `entry(r, exp(-r))` for each pair of rows.
    fn pairs(&self, a: &DMatrix<f64>, b: &DMatrix<f64>, entry: impl Fn(f64, f64) -> f64) -> DMatrix<f64> {
        let mut entries = vec![0.0; a.nrows() * b.nrows()];
        let weights: Vec<f64> = (0..self.dimension()).map(|i| self.rate(i).powi(2)).collect();
        vectorised(
            #[inline(always)]
            || {
                for (j, squares) in entries.chunks_exact_mut(a.nrows().max(1)).enumerate() {
                    for (i, &weight) in weights.iter().enumerate() {
                        let v = column(b, i)[j];
                        for (square, u) in squares.iter_mut().zip(column(a, i)) {
                            *square += weight * (u - v) * (u - v);
                        }
                    }
                    for square in squares {
                        let r = square.sqrt();
                        *square = entry(r, 1.0 + exp_m1(-r));
                    }
                }
            },
        );
        DMatrix::from_vec(a.nrows(), b.nrows(), entries)
    }
}
