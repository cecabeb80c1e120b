//! Weighted ridge regression: `c = (XᵀWX + diag(penalty))⁻¹ XᵀWy`, with the leverages that give leave-one-out
//! residuals without refitting (Allen, 1974).

use nalgebra::DMatrix;

use super::matrix::{column, product, transposed};

/// The share of each diagonal entry added to it, which keeps the factor accurate when terms are dependent.
const JITTER: f64 = 1e-10;

/// The normal equations of one set of weights, which any number of responses and penalties can share.
pub(crate) struct Equations<'a> {
    terms: &'a DMatrix<f64>,
    weights: &'a [f64],
    /// XᵀW.
    weighted: DMatrix<f64>,
    gram: DMatrix<f64>,
}

/// An upper triangular U such that U Uᵀ is the inverse of the penalised matrix.
pub(crate) struct Factor(DMatrix<f64>);

impl<'a> Equations<'a> {
    /// `terms` has a row for each weight.
    pub(crate) fn new(terms: &'a DMatrix<f64>, weights: &'a [f64]) -> Self {
        let mut weighted = transposed(terms);
        for (row, weight) in weighted.as_mut_slice().chunks_exact_mut(terms.ncols()).zip(weights) {
            row.iter_mut().for_each(|term| *term *= weight);
        }
        Self { terms, weights, gram: &weighted * terms, weighted }
    }

    /// XᵀWy for each column y.
    pub(crate) fn right_side(&self, targets: &DMatrix<f64>) -> DMatrix<f64> {
        product(&self.weighted, targets)
    }

    pub(crate) fn factor(&self, penalties: &[f64]) -> Factor {
        let mut matrix = self.gram.clone();
        let floors: Vec<f64> = penalties.iter().enumerate().map(|(t, p)| p + JITTER * matrix[(t, t)]).collect();
        floors.iter().enumerate().for_each(|(t, floor)| matrix[(t, t)] += floor);
        Factor(inverse_factor(matrix, &floors))
    }

    /// How far each row pulls its own fitted value, from 0 to just under 1.
    pub(crate) fn leverages(&self, factor: &Factor) -> Vec<f64> {
        let squares = row_squares(&(self.terms * &factor.0));
        squares.iter().zip(self.weights).map(|(square, weight)| (square * weight).min(1.0 - 1e-9)).collect()
    }
}

impl Factor {
    pub(crate) fn solve(&self, right_side: &DMatrix<f64>) -> DMatrix<f64> {
        product(&self.0, &product(&transposed(&self.0), right_side))
    }

    /// The diagonal of the inverse.
    pub(crate) fn variances(&self) -> Vec<f64> {
        row_squares(&self.0)
    }
}

/// What a fit without the row would have predicted for it.
pub(crate) fn held_out(target: f64, fitted: f64, leverage: f64) -> f64 {
    target - (target - fitted) / (1.0 - leverage)
}

fn row_squares(matrix: &DMatrix<f64>) -> Vec<f64> {
    let mut sums = vec![0.0; matrix.nrows()];
    for j in 0..matrix.ncols() {
        sums.iter_mut().zip(column(matrix, j)).for_each(|(sum, entry)| *sum += entry * entry);
    }
    sums
}

fn block(matrix: &DMatrix<f64>, rows: std::ops::Range<usize>, columns: std::ops::Range<usize>) -> DMatrix<f64> {
    let mut entries = Vec::with_capacity(rows.len() * columns.len());
    columns.clone().for_each(|j| entries.extend_from_slice(&column(matrix, j)[rows.clone()]));
    DMatrix::from_vec(rows.len(), columns.len(), entries)
}

/// By halves, so that nearly all the work is in matrix products. In exact arithmetic no pivot is below its floor.
fn inverse_factor(mut matrix: DMatrix<f64>, floors: &[f64]) -> DMatrix<f64> {
    let p = floors.len();
    let mut factor = vec![0.0; p * p];
    if p <= 16 {
        let entries = matrix.as_mut_slice();
        factor.iter_mut().step_by(p + 1).for_each(|entry| *entry = 1.0);
        for t in 0..p {
            let pivot = entries[t * p + t].max(floors[t]);
            for j in t + 1..p {
                let ratio = entries[t * p + j] / pivot;
                (j..p).for_each(|i| entries[j * p + i] -= ratio * entries[t * p + i]);
                (0..=t).for_each(|i| factor[j * p + i] -= ratio * factor[t * p + i]);
            }
            factor[t * p..][..=t].iter_mut().for_each(|entry| *entry /= pivot.sqrt());
        }
        return DMatrix::from_vec(p, p, factor);
    }
    let half = p / 2;
    let first = inverse_factor(block(&matrix, 0..half, 0..half), &floors[..half]);
    let below = block(&matrix, half..p, 0..half) * &first;
    let (mut remainder, beside) = (block(&matrix, half..p, half..p), transposed(&below));
    remainder.gemm(-1.0, &below, &beside, 1.0);
    let second = inverse_factor(remainder, &floors[half..]);
    let corner = -(&first * beside * &second);
    for (j, entries) in factor.chunks_exact_mut(p).enumerate() {
        if j < half {
            entries[..half].copy_from_slice(column(&first, j));
        } else {
            entries[..half].copy_from_slice(column(&corner, j - half));
            entries[half..].copy_from_slice(column(&second, j - half));
        }
    }
    DMatrix::from_vec(p, p, factor)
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
        let equations = Equations::new(&terms, &weights);
        let factor = equations.factor(&[0.3; 41]);
        let fitted = &terms * factor.solve(&equations.right_side(&targets));
        let without = DMatrix::from_fn(90, 90, |i, j| if i == j && i != 7 { weights[i] } else { 0.0 });
        let matrix = terms.transpose() * &without * &terms + DMatrix::identity(41, 41) * 0.3;
        let expected = &terms * matrix.lu().solve(&(terms.transpose() * without * &targets)).unwrap();
        assert!((held_out(7.0, fitted[7], equations.leverages(&factor)[7]) - expected[7]).abs() < 1e-6);
    }
}
