//! Dense matrices, where nalgebra's own routines are slow.

use std::ops::Range;

use nalgebra::DMatrix;

use super::parallel;

/// The rows that are worked on together.
pub(super) const ROWS: usize = 128;

#[inline(always)]
pub(crate) fn column(matrix: &DMatrix<f64>, j: usize) -> &[f64] {
    &matrix.as_slice()[j * matrix.nrows()..][..matrix.nrows()]
}

/// Hands `work` each block of rows, with its part of each column. The last come first: in a lower triangle they take
/// longest.
pub(crate) fn by_rows(
    matrix: &mut DMatrix<f64>,
    threads: usize,
    work: impl Fn(Range<usize>, &mut [&mut [f64]]) + Sync,
) {
    let (rows, columns) = matrix.shape();
    let mut blocks: Vec<Vec<&mut [f64]>> = (0..rows.div_ceil(ROWS)).map(|_| Vec::with_capacity(columns)).collect();
    for column in matrix.as_mut_slice().chunks_exact_mut(rows.max(1)) {
        blocks.iter_mut().zip(column.chunks_mut(ROWS)).for_each(|(block, part)| block.push(part));
    }
    parallel::map(threads, blocks.iter_mut().enumerate().rev(), |(at, block)| {
        work(at * ROWS..rows.min((at + 1) * ROWS), block)
    });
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
