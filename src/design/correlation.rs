//! A correlation matrix R and a factor L with L Lᵀ = R, by Cholesky's method with pivoting so that R may be singular.

use super::MAX_CORRELATED;
use crate::error::ensure;
use crate::{Result, check};

/// A remaining variance below this is rounding: the parameter is fixed by the others.
const DEPENDENT: f64 = 1e-13;
/// How far a matrix may be from symmetric or semidefinite, to allow for the caller's own rounding.
const SLACK: f64 = 1e-6;

#[derive(Clone, Debug)]
pub(crate) struct Correlation {
    k: usize,
    matrix: Vec<f64>,
    /// Rows of L. Column j belongs to parameter j, and is zero if the others fix that parameter.
    factor: Vec<f64>,
}

impl Correlation {
    /// `None` for the identity.
    pub(super) fn new(k: usize, matrix: &[f64]) -> Result<Option<Self>> {
        check::count("the number of parameters in a design with a correlation", k, 1, MAX_CORRELATED)?;
        check::length("correlation", matrix.len(), k * k)?;
        let mut clean = check::filled("correlation", 1.0, k * k)?;
        for (at, &r) in matrix.iter().enumerate() {
            let (i, j) = (at / k, at % k);
            ensure!(r.abs() <= 1.0 + SLACK, Value, "correlation[{i}][{j}] is {r:?}; it must be from -1 to 1");
            if i == j {
                ensure!(r >= 1.0 - SLACK, Value, "correlation[{i}][{i}] is {r:?}; the diagonal must be 1");
            } else if j < i {
                let mirror = matrix[j * k + i];
                let same = (r - mirror).abs() <= SLACK;
                ensure!(same, Value, "correlation[{i}][{j}] is {r:?} but correlation[{j}][{i}] is {mirror:?}");
                clean[at] = (0.5 * (r + mirror)).clamp(-1.0, 1.0);
                clean[j * k + i] = clean[at];
            }
        }
        if clean.iter().filter(|&&r| r != 0.0).count() == k {
            return Ok(None);
        }
        Ok(Some(Self { k, factor: factorise(k, &clean)?, matrix: clean }))
    }

    /// Row `i` of R.
    pub(crate) fn row(&self, i: usize) -> &[f64] {
        &self.matrix[i * self.k..][..self.k]
    }

    /// Row `i` of L: the normal score of parameter `i` is its product with k independent standard normals.
    pub(crate) fn factor_row(&self, i: usize) -> &[f64] {
        &self.factor[i * self.k..][..self.k]
    }

    /// Whether parameter `i` is correlated with any other.
    pub(crate) fn involves(&self, i: usize) -> bool {
        self.row(i).iter().enumerate().any(|(j, &r)| j != i && r != 0.0)
    }
}

/// Equal rows of R get equal rows of L to the last bit, so parts with correlation 1 agree exactly.
fn factorise(k: usize, matrix: &[f64]) -> Result<Vec<f64>> {
    let mut residual = check::filled("correlation", 0.0, k * k)?;
    residual.copy_from_slice(matrix);
    let mut factor = check::filled("correlation", 0.0, k * k)?;
    let mut column = vec![0.0; k];
    loop {
        let variance = |i: usize| residual[i * k + i];
        let pivot = (0..k).fold(0, |best, i| if variance(i) > variance(best) { i } else { best });
        if variance(pivot) <= DEPENDENT {
            break;
        }
        let deviation = variance(pivot).sqrt();
        for i in 0..k {
            column[i] = if variance(i) > DEPENDENT { residual[i * k + pivot] / deviation } else { 0.0 };
            factor[i * k + pivot] = column[i];
        }
        for (row, &scale) in residual.chunks_exact_mut(k).zip(&column) {
            row.iter_mut().zip(&column).for_each(|(entry, other)| *entry -= scale * other);
        }
    }
    for (at, left) in residual.iter().enumerate() {
        let i = at / k;
        ensure!(
            left.abs() <= SLACK,
            Value,
            "correlation is indefinite: no parameters can have correlation[{i}] as given"
        );
    }
    Ok(factor)
}
