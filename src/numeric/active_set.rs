//! The active set of the dual method of Goldfarb and Idnani (1983), for `min ½ yᵀ H y + cᵀ y` subject to `aᵀ y >= b`.

use nalgebra::{DMatrix, DVector};

/// A normal with less than this share of its squared length outside the active ones is a combination of them.
const DEPENDENT: f64 = 1e-26;

/// With N the active normals, `basisᵀ H basis = I` and `basisᵀ N` is `triangle`.
#[derive(Clone)]
pub(super) struct ActiveSet {
    basis: DMatrix<f64>,
    triangle: DMatrix<f64>,
    pub(super) rows: Vec<usize>,
    pub(super) multipliers: Vec<f64>,
}

impl ActiveSet {
    /// No row is active. `basis` is the inverse of the transposed Cholesky factor of H.
    pub(super) fn new(basis: DMatrix<f64>) -> Self {
        let n = basis.nrows();
        Self { basis, triangle: DMatrix::zeros(n, n), rows: Vec::new(), multipliers: Vec::new() }
    }

    /// Moves `y` until `row` holds, releasing rows whose multipliers reach zero. False if it cannot.
    pub(super) fn enforce(
        &mut self,
        row: usize,
        normal: &DVector<f64>,
        mut shortfall: f64,
        y: &mut DVector<f64>,
    ) -> bool {
        let (n, mut multiplier) = (y.len(), 0.0);
        loop {
            let q = self.rows.len();
            let mut image = self.basis.tr_mul(normal);
            let mut release = image.rows(0, q).into_owned();
            self.triangle.view((0, 0), (q, q)).solve_upper_triangular_mut(&mut release);
            let reach = image.rows(q, n - q).norm_squared();
            let full = if reach > DEPENDENT * image.norm_squared() { shortfall / reach } else { f64::INFINITY };
            let blocking = (0..q).filter(|&i| release[i] > 0.0).map(|i| (self.multipliers[i].max(0.0) / release[i], i));
            let blocking = blocking.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|&(partial, _)| partial < full);
            let length = blocking.map_or(full, |(partial, _)| partial);
            if !length.is_finite() {
                return false;
            }
            if full.is_finite() {
                y.gemv(length, &self.basis.columns(q, n - q), &image.rows(q, n - q), 1.0);
                shortfall -= length * reach;
            }
            self.multipliers.iter_mut().zip(&release).for_each(|(value, rate)| *value -= length * rate);
            multiplier += length;
            if let Some((_, i)) = blocking {
                self.release(i);
                continue;
            }
            for i in (q..n - 1).rev() {
                self.rotate(i, image[i], image[i + 1]);
                (image[i], image[i + 1]) = (image[i].hypot(image[i + 1]), 0.0);
            }
            self.triangle.set_column(q, &image);
            self.rows.push(row);
            self.multipliers.push(multiplier);
            return true;
        }
    }

    fn release(&mut self, at: usize) {
        self.rows.remove(at);
        self.multipliers.remove(at);
        let q = self.rows.len();
        (at..q).for_each(|i| self.triangle.swap_columns(i, i + 1));
        for i in at..q {
            let (cos, sin) = self.rotate(i, self.triangle[(i, i)], self.triangle[(i + 1, i)]);
            for column in i..q {
                let (a, b) = (self.triangle[(i, column)], self.triangle[(i + 1, column)]);
                (self.triangle[(i, column)], self.triangle[(i + 1, column)]) = (cos * a + sin * b, cos * b - sin * a);
            }
        }
    }

    /// Turns columns `i` and `i + 1` of the basis by the rotation that takes (a, b) to the first axis.
    fn rotate(&mut self, i: usize, a: f64, b: f64) -> (f64, f64) {
        let (n, length) = (self.basis.nrows(), a.hypot(b));
        if length == 0.0 {
            return (1.0, 0.0);
        }
        let (cos, sin) = (a / length, b / length);
        let (first, second) = self.basis.as_mut_slice()[i * n..][..2 * n].split_at_mut(n);
        first.iter_mut().zip(second).for_each(|(a, b)| (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a));
        (cos, sin)
    }
}
