//! Matrix products that skip the zeros of a triangular factor and the mirror half of a symmetric result, and that
//! threads can share. They are blocked for the caches after Goto and van de Geijn (2008).

use std::ops::Range;

use nalgebra::DMatrix;
use pulp::{Arch, Simd, WithSimd};

use super::lanes::{add_scaled, dot, vectorised};
use super::matrix::{by_rows, column};
use super::parallel;

/// The terms of each sum that are taken at once: a block of the left factor then fits the second cache.
const DEPTH: usize = 512;
/// The columns of a tile of the result, which is summed in registers.
const WIDTH: usize = 6;
/// The columns that are transposed side by side, so that each write fills a line of the cache.
const RUN: usize = 8;
/// The nominal nanoseconds of a multiply-add.
pub(crate) const MULTIPLY_ADD: f64 = 0.04;

/// The left factor.
#[derive(Clone, Copy)]
pub(crate) enum Left<'a> {
    Plain(&'a DMatrix<f64>),
    /// The transpose, after each row is scaled by its weight if it has one.
    Transposed(&'a DMatrix<f64>, Option<&'a [f64]>),
}

/// Which of the three matrices is triangular. A factor must hold its zeros.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Full,
    UpperLeft,
    LowerLeft,
    UpperRight,
    /// What lies above the diagonal is not wanted, and may be anything.
    LowerResult,
}

/// `a * b` on one thread.
pub(crate) fn product(a: &DMatrix<f64>, b: &DMatrix<f64>) -> DMatrix<f64> {
    Product(Left::Plain(a), b, Shape::Full).compute(1)
}

#[derive(Clone, Copy)]
pub(crate) struct Product<'a>(pub(crate) Left<'a>, pub(crate) &'a DMatrix<f64>, pub(crate) Shape);

impl Product<'_> {
    pub(crate) fn compute(self, threads: usize) -> DMatrix<f64> {
        let rows = match self.0 {
            Left::Plain(a) => a.nrows(),
            Left::Transposed(a, _) => a.ncols(),
        };
        let mut result = DMatrix::from_vec(rows, self.1.ncols(), vec![0.0; rows * self.1.ncols()]);
        self.add_to(&mut result, threads);
        result
    }

    pub(crate) fn add_to(self, sums: &mut DMatrix<f64>, threads: usize) {
        if self.1.ncols() == 1 {
            return self.add_to_column(sums.as_mut_slice());
        }
        let threads = parallel::worthwhile(threads, MULTIPLY_ADD * sums.len() as f64 * self.1.nrows() as f64);
        by_rows(sums, threads, |rows, sums| self.add_rows(rows, sums));
    }

    /// Adds these rows of the product to `sums`, which has a slice for each column.
    pub(crate) fn add_rows(self, rows: Range<usize>, sums: &mut [&mut [f64]]) {
        Arch::new().dispatch(Block { product: self, rows, sums });
    }

    /// One column does not repay the copying of the left factor.
    fn add_to_column(self, sums: &mut [f64]) {
        let b = self.1.as_slice();
        vectorised(
            #[inline(always)]
            || match self.0 {
                Left::Plain(a) => {
                    for (t, &scale) in b.iter().enumerate() {
                        add_scaled(sums, scale, column(a, t));
                    }
                }
                Left::Transposed(a, weights) => {
                    let weighted = weights.map(|weights| b.iter().zip(weights).map(|(b, w)| b * w).collect::<Vec<_>>());
                    for (i, sum) in sums.iter_mut().enumerate() {
                        *sum += dot(column(a, i), weighted.as_deref().unwrap_or(b));
                    }
                }
            },
        );
    }

    /// Those of `terms` that add anything to this part of the result.
    #[inline(always)]
    fn needed(self, terms: &Range<usize>, rows: &Range<usize>, columns: &Range<usize>) -> Range<usize> {
        match self.2 {
            Shape::UpperLeft => terms.start.max(rows.start)..terms.end,
            Shape::LowerLeft => terms.start..terms.end.min(rows.end),
            Shape::UpperRight => terms.start..terms.end.min(columns.end),
            Shape::LowerResult if columns.start >= rows.end => 0..0,
            Shape::LowerResult | Shape::Full => terms.clone(),
        }
    }
}

struct Block<'a, 'b, 'c> {
    product: Product<'a>,
    rows: Range<usize>,
    sums: &'b mut [&'c mut [f64]],
}

impl WithSimd for Block<'_, '_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // A tile takes three quarters of the registers.
        if S::REGISTER_COUNT >= 32 && self.rows.len() > 2 * S::F64_LANES {
            self.add::<S, 4>(simd)
        } else {
            self.add::<S, 2>(simd)
        }
    }
}

impl Block<'_, '_, '_> {
    /// By tiles that are V vectors high.
    #[inline(always)]
    fn add<S: Simd, const V: usize>(self, simd: S) {
        let Self { product, rows, sums } = self;
        let ((depth, columns), height) = (product.1.shape(), V * S::F64_LANES);
        let mut panels = vec![[simd.splat_f64s(0.0); V]; rows.len().div_ceil(height) * depth.min(DEPTH)];
        for first in (0..depth).step_by(DEPTH) {
            let terms = product.needed(&(first..depth.min(first + DEPTH)), &rows, &(0..columns));
            if terms.is_empty() {
                continue;
            }
            pack::<S, V>(product.0, &rows, &terms, bytemuck::cast_slice_mut(panels.as_flattened_mut()));
            for (group, sums) in sums.chunks_mut(WIDTH).enumerate() {
                let columns = group * WIDTH..group * WIDTH + sums.len();
                for (at, panel) in panels.chunks_exact(terms.len()).take(rows.len().div_ceil(height)).enumerate() {
                    let top = rows.start + at * height;
                    let own = product.needed(&terms, &(top..top + height), &columns);
                    if own.is_empty() {
                        continue;
                    }
                    let panel = &panel[own.start - terms.start..own.end - terms.start];
                    let right = &product.1.as_slice()[columns.start * depth + own.start..];
                    match sums.len() {
                        ..=2 => add_tile::<S, V, 2>(simd, panel, (right, depth), sums, at * height),
                        3..=4 => add_tile::<S, V, 4>(simd, panel, (right, depth), sums, at * height),
                        _ => add_tile::<S, V, WIDTH>(simd, panel, (right, depth), sums, at * height),
                    }
                }
            }
        }
    }
}

/// Copies part of the left factor into panels V vectors high, in the order that a tile reads them.
#[inline(always)]
fn pack<S: Simd, const V: usize>(left: Left, rows: &Range<usize>, terms: &Range<usize>, panels: &mut [f64]) {
    let height = V * S::F64_LANES;
    match left {
        Left::Plain(a) => {
            for (at, t) in terms.clone().enumerate() {
                let mut to = at * height;
                let mut parts = column(a, t)[rows.clone()].chunks_exact(height);
                for part in &mut parts {
                    panels[to..to + height].copy_from_slice(part);
                    to += height * terms.len();
                }
                if !parts.remainder().is_empty() {
                    panels[to..][..parts.remainder().len()].copy_from_slice(parts.remainder());
                }
            }
        }
        Left::Transposed(a, weights) => {
            let weights = weights.map_or(&[1.0; DEPTH][..], |weights| &weights[terms.clone()]);
            for at in (0..rows.len()).step_by(RUN.min(height)) {
                let mut sources = [weights; RUN];
                for (lane, source) in sources.iter_mut().enumerate() {
                    *source = &column(a, (rows.start + at + lane).min(rows.end - 1))[terms.clone()];
                }
                let panel = panels[at / height * height * terms.len()..].chunks_exact_mut(height);
                for ((to, weight), t) in panel.zip(weights).zip(0..terms.len()) {
                    for (to, source) in to[at % height..][..RUN.min(height)].iter_mut().zip(sources) {
                        *to = source[t] * weight;
                    }
                }
            }
        }
    }
}

/// Adds a panel times up to N columns, which lie `stride` apart in `right`, to `sums` from row `top`.
#[inline(always)]
fn add_tile<S: Simd, const V: usize, const N: usize>(
    simd: S,
    panel: &[[S::f64s; V]],
    (right, stride): (&[f64], usize),
    sums: &mut [&mut [f64]],
    top: usize,
) {
    let mut columns = [right; N];
    for (j, column) in columns.iter_mut().enumerate() {
        *column = &right[j.min(sums.len() - 1) * stride..][..panel.len()];
    }
    let mut tile = [[simd.splat_f64s(0.0); V]; N];
    for t in 0..panel.len() {
        for j in 0..N {
            let scale = simd.splat_f64s(columns[j][t]);
            for v in 0..V {
                tile[j][v] = simd.mul_add_e_f64s(panel[t][v], scale, tile[j][v]);
            }
        }
    }
    for (sums, tile) in sums.iter_mut().zip(tile) {
        let tile: &[f64] = bytemuck::cast_slice(&tile);
        match sums.get_mut(top..top + V * S::F64_LANES) {
            // A length that is known when compiling gives whole vectors.
            Some(whole) => add_scaled(whole, 1.0, tile),
            None => add_scaled(&mut sums[top..], 1.0, tile),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Draws;

    #[test]
    fn every_shape_and_size_agrees_with_the_dense_product_on_any_threads() {
        let mut stream = Draws::new(1);
        for (rows, depth, columns) in [(0, 3, 2), (3, 0, 2), (1, 1, 1), (37, 19, 1), (5, 7, 3), (301, 290, 269)] {
            let a = DMatrix::from_fn(rows, depth, |_, _| stream.normal());
            let b = DMatrix::from_fn(depth, columns, |_, _| stream.normal());
            let weights: Vec<f64> = (0..depth).map(|_| stream.uniform()).collect();
            let keep = |m: &DMatrix<f64>, kept: fn(&usize, &usize) -> bool| {
                m.map_with_location(|i, j, entry| if kept(&i, &j) { entry } else { 0.0 })
            };
            for (a, b, shape) in [
                (a.clone(), b.clone(), Shape::Full),
                (keep(&a, usize::le), b.clone(), Shape::UpperLeft),
                (keep(&a, usize::ge), b.clone(), Shape::LowerLeft),
                (a.clone(), keep(&b, usize::le), Shape::UpperRight),
                (a.clone(), b.clone(), Shape::LowerResult),
            ] {
                let (turned, weighted) = (a.transpose(), a.map_with_location(|_, t, entry| entry * weights[t]));
                for (left, dense) in [(Left::Plain(&a), &a), (Left::Transposed(&turned, Some(&weights)), &weighted)] {
                    let found = Product(left, &b, shape).compute(1);
                    assert_eq!(found, Product(left, &b, shape).compute(3));
                    let error = found - dense * &b;
                    let error = if matches!(shape, Shape::LowerResult) { keep(&error, usize::ge) } else { error };
                    assert!(error.norm() < 1e-10);
                }
            }
        }
    }
}
