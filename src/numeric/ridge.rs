//! Weighted ridge regression: `c = (XᵀWX + diag(penalty))⁻¹ XᵀWy`, with the leverages that give leave-one-out
//! residuals without refitting (Allen, 1974).

use std::ops::Range;

use nalgebra::DMatrix;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::lanes::{add_scaled, vectorised};
use super::matrix::{ROWS, column, transposed};
use super::parallel;
use super::product::{Left, MULTIPLY_ADD, Product, Shape};

/// The share of each diagonal entry added to it, which keeps the factor accurate when terms are dependent.
const JITTER: f64 = 1e-10;
/// A matrix up to this size is not split in halves: a column is two of the widest vectors.
const SMALL: usize = 16;
/// The directions of a projection, which gives each leverage to 14%, and the terms from which that saves most of the work.
const SKETCH: usize = 96;
const SKETCHED_TERMS: usize = 6 * SKETCH;
/// Above this a held-out residual is more sensitive than the leverage itself, which must then be exact.
const EXACT_LEVERAGE: f64 = 0.5;

/// The normal equations of one set of weights, which any number of responses and penalties can share.
pub(crate) struct Equations<'a> {
    terms: &'a DMatrix<f64>,
    weights: &'a [f64],
    /// The lower triangle of XᵀWX.
    gram: DMatrix<f64>,
    threads: usize,
}

/// An upper triangular U such that U Uᵀ is the inverse of the penalised matrix.
pub(crate) struct Factor(DMatrix<f64>);

impl<'a> Equations<'a> {
    /// `terms` has a row for each weight.
    pub(crate) fn new(terms: &'a DMatrix<f64>, weights: &'a [f64], threads: usize) -> Self {
        let gram = Product(Left::Transposed(terms, Some(weights)), terms, Shape::LowerResult).compute(threads);
        Self { terms, weights, gram, threads }
    }

    /// XᵀWy for each column y.
    pub(crate) fn right_side(&self, targets: &DMatrix<f64>, threads: usize) -> DMatrix<f64> {
        Product(Left::Transposed(self.terms, Some(self.weights)), targets, Shape::Full).compute(threads)
    }

    pub(crate) fn factor(&self, penalties: &[f64]) -> Factor {
        let floors: Vec<f64> = penalties.iter().enumerate().map(|(t, p)| p + JITTER * self.gram[(t, t)]).collect();
        Factor(inverse_factor(&self.gram, &floors, self.threads))
    }

    /// How far each row pulls its own fitted value, from 0 to just under 1. With many terms and ample rows, those that
    /// pull little are estimated from a random projection.
    pub(crate) fn leverages(&self, factor: &Factor) -> Vec<f64> {
        let (n, p) = self.terms.shape();
        let exact = |terms: &DMatrix<f64>| product_squares(terms, &factor.0, Shape::UpperRight, self.threads);
        let squares = if p >= SKETCHED_TERMS && n as f64 * EXACT_LEVERAGE >= p as f64 {
            let (mut random, size) = (Pcg64::seed_from_u64(0), (SKETCH as f64).sqrt().recip());
            let signs = DMatrix::from_fn(p, SKETCH, |_, _| if random.next_u32() & 1 == 0 { size } else { -size });
            let sketch = Product(Left::Plain(&factor.0), &signs, Shape::UpperLeft).compute(self.threads);
            let mut squares = product_squares(self.terms, &sketch, Shape::Full, self.threads);
            let high: Vec<usize> = (0..n).filter(|&row| squares[row] * self.weights[row] > EXACT_LEVERAGE).collect();
            high.iter().zip(exact(&self.terms.select_rows(&high))).for_each(|(&row, square)| squares[row] = square);
            squares
        } else {
            exact(self.terms)
        };
        squares.iter().zip(self.weights).map(|(square, weight)| (square * weight).min(1.0 - 1e-9)).collect()
    }
}

impl Factor {
    pub(crate) fn solve(&self, right_side: &DMatrix<f64>, threads: usize) -> DMatrix<f64> {
        let half = Product(Left::Transposed(&self.0, None), right_side, Shape::LowerLeft).compute(threads);
        Product(Left::Plain(&self.0), &half, Shape::UpperLeft).compute(threads)
    }

    /// The diagonal of the inverse.
    pub(crate) fn variances(&self) -> Vec<f64> {
        row_squares(self.0.as_slice(), self.0.nrows())
    }
}

/// What a fit without the row would have predicted for it.
#[inline(always)]
pub(crate) fn held_out(target: f64, fitted: f64, leverage: f64) -> f64 {
    target - (target - fitted) / (1.0 - leverage)
}

/// The sum of squares of each row of `a * b`, which is never held whole.
fn product_squares(a: &DMatrix<f64>, b: &DMatrix<f64>, shape: Shape, threads: usize) -> Vec<f64> {
    let threads = parallel::worthwhile(threads, 0.5 * MULTIPLY_ADD * a.nrows() as f64 * b.len() as f64);
    let squares = parallel::map(threads, (0..a.nrows()).step_by(ROWS), |first| {
        let rows = first..a.nrows().min(first + ROWS);
        let mut block = vec![0.0; rows.len() * b.ncols()];
        let mut columns: Vec<&mut [f64]> = block.chunks_exact_mut(rows.len()).collect();
        Product(Left::Plain(a), b, shape).add_rows(rows.clone(), &mut columns);
        row_squares(&block, rows.len())
    });
    squares.concat()
}

fn row_squares(columns: &[f64], rows: usize) -> Vec<f64> {
    let mut sums = vec![0.0; rows];
    vectorised(
        #[inline(always)]
        || {
            for column in columns.chunks_exact(rows) {
                for (sum, entry) in sums.iter_mut().zip(column) {
                    *sum += entry * entry;
                }
            }
        },
    );
    sums
}

/// A copy of part of a matrix whose columns lie `stride` apart.
fn block(entries: &[f64], stride: usize, rows: Range<usize>, columns: Range<usize>) -> DMatrix<f64> {
    let mut copy = Vec::with_capacity(rows.len() * columns.len());
    columns.clone().for_each(|j| copy.extend_from_slice(&entries[j * stride..][rows.clone()]));
    DMatrix::from_vec(rows.len(), columns.len(), copy)
}

/// An upper triangular U such that U Uᵀ is the inverse of a symmetric `matrix` with `floors` added to its diagonal.
pub(crate) fn inverse_factor(matrix: &DMatrix<f64>, floors: &[f64], threads: usize) -> DMatrix<f64> {
    let (p, mut factor) = (floors.len(), vec![0.0; matrix.len()]);
    invert(matrix, floors, (&mut factor, p), threads);
    DMatrix::from_vec(p, p, factor)
}

/// Writes the [`Factor`] of the leading lower triangle of `matrix`, with `floors` added to its diagonal, over zeros whose
/// columns lie `stride` apart. It goes by halves, so that nearly all the work is in matrix products.
fn invert(matrix: &DMatrix<f64>, floors: &[f64], (factor, stride): (&mut [f64], usize), threads: usize) {
    let p = floors.len();
    if p <= SMALL {
        return invert_small(matrix, floors, (factor, stride));
    }
    let half = (p / 2).next_multiple_of(SMALL);
    invert(matrix, &floors[..half], (factor, stride), threads);
    let first = block(factor, stride, 0..half, 0..half);
    let [below, mut remainder] =
        [0..half, half..p].map(|columns| block(matrix.as_slice(), matrix.nrows(), half..p, columns));
    let below = Product(Left::Plain(&below), &first, Shape::UpperRight).compute(threads);
    let beside = -transposed(&below);
    Product(Left::Plain(&below), &beside, Shape::LowerResult).add_to(&mut remainder, threads);
    invert(&remainder, &floors[half..], (&mut factor[half * stride + half..], stride), threads);
    let second = block(factor, stride, half..p, half..p);
    let corner = Product(Left::Plain(&first), &beside, Shape::UpperLeft).compute(threads);
    let corner = Product(Left::Plain(&corner), &second, Shape::UpperRight).compute(threads);
    (half..p).for_each(|j| factor[j * stride..][..half].copy_from_slice(column(&corner, j - half)));
}

/// The same by elimination. In exact arithmetic no pivot is below its floor.
fn invert_small(matrix: &DMatrix<f64>, floors: &[f64], (factor, stride): (&mut [f64], usize)) {
    let (p, mut lower, mut upper) = (floors.len(), [[0.0; SMALL]; SMALL], [[0.0; SMALL]; SMALL]);
    for t in 0..p {
        lower[t][t..p].copy_from_slice(&column(matrix, t)[t..p]);
        (lower[t][t], upper[t][t]) = (lower[t][t] + floors[t], 1.0);
    }
    vectorised(
        #[inline(always)]
        || {
            for t in 0..p {
                let (pivot, below, above) = (lower[t][t].max(floors[t]), lower[t], upper[t]);
                for j in t + 1..p {
                    add_scaled(&mut lower[j], -below[j] / pivot, &below);
                    add_scaled(&mut upper[j], -below[j] / pivot, &above);
                }
                add_scaled(&mut factor[t * stride..][..=t], pivot.sqrt().recip(), &above);
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Draws;

    #[test]
    fn held_out_values_are_those_of_a_dense_fit_without_the_row() {
        let mut stream = Draws::new(1);
        let (terms, targets) =
            (DMatrix::from_fn(90, 41, |_, _| stream.normal()), DMatrix::from_fn(90, 1, |i, _| i as f64));
        let weights: Vec<f64> = (0..90).map(|_| stream.uniform()).collect();
        let equations = Equations::new(&terms, &weights, 1);
        let factor = equations.factor(&[0.3; 41]);
        let fitted = &terms * factor.solve(&equations.right_side(&targets, 1), 1);
        let without = DMatrix::from_fn(90, 90, |i, j| if i == j && i != 7 { weights[i] } else { 0.0 });
        let matrix = terms.transpose() * &without * &terms + DMatrix::identity(41, 41) * 0.3;
        let expected = &terms * matrix.lu().solve(&(terms.transpose() * without * &targets)).unwrap();
        assert!((held_out(7.0, fitted[7], equations.leverages(&factor)[7]) - expected[7]).abs() < 1e-6);
    }

    #[test]
    fn projected_leverages_are_close_and_the_high_ones_exact() {
        let (mut stream, n, p) = (Draws::new(1), 4 * SKETCHED_TERMS, SKETCHED_TERMS);
        let terms = DMatrix::from_fn(n, p, |row, _| stream.normal() * if row < 20 { 10.0 } else { 1.0 });
        let weights = vec![1.0; n];
        let equations = Equations::new(&terms, &weights, 1);
        let factor = equations.factor(&vec![0.1; p]);
        let (found, exact) = (equations.leverages(&factor), product_squares(&terms, &factor.0, Shape::UpperRight, 1));
        let errors: Vec<f64> =
            found.iter().zip(exact).map(|(found, exact)| (1.0 - exact) / (1.0 - found) - 1.0).collect();
        assert!(errors[..20].iter().all(|error| error.abs() < 1e-9));
        assert!(crate::numeric::norm(&errors) < 0.06 * (n as f64).sqrt());
    }
}
