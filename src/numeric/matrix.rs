//! Dense matrices, where nalgebra's own routines are slow.

use nalgebra::DMatrix;

pub(crate) fn column(matrix: &DMatrix<f64>, j: usize) -> &[f64] {
    &matrix.as_slice()[j * matrix.nrows()..][..matrix.nrows()]
}

/// `a * b`. For few columns nalgebra leaves its fast kernel for a scalar loop, which this one beats.
pub(crate) fn product(a: &DMatrix<f64>, b: &DMatrix<f64>) -> DMatrix<f64> {
    if b.ncols() > 5 || a.is_empty() {
        return a * b;
    }
    let mut result = vec![0.0; a.nrows() * b.ncols()];
    for (j, sums) in result.chunks_exact_mut(a.nrows()).enumerate() {
        for (t, &scale) in column(b, j).iter().enumerate() {
            sums.iter_mut().zip(column(a, t)).for_each(|(sum, entry)| *sum += scale * entry);
        }
    }
    DMatrix::from_vec(a.nrows(), b.ncols(), result)
}

/// In strips, since nalgebra's own transpose misses the cache on every entry of a large matrix.
pub(crate) fn transposed(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    const STRIP: usize = 16;
    let (rows, columns) = matrix.shape();
    let (source, mut result) = (matrix.as_slice(), vec![0.0; rows * columns]);
    for first in (0..columns).step_by(STRIP) {
        for (i, row) in result.chunks_exact_mut(columns).enumerate() {
            let strip = row[first..].iter_mut().take(STRIP);
            strip.zip(source[first * rows + i..].iter().step_by(rows)).for_each(|(to, from)| *to = *from);
        }
    }
    DMatrix::from_vec(columns, rows, result)
}
