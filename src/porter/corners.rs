//! Porter's general equation for the two-point distribution (Porter 1963, appendix III).
//!
//! With the widths sorted, `p[1] <= p[2] <= ...`, the corners nearer the worst case than `p[1] + ... + p[j]` have
//! fewer than j parameters at their other end. Of those with j - h, the equation discounts
//! `sum over x of C(h+1, x) * sum over r >= 1 of C(K, r) * C(n-K-h-1, j-h-x-r)`,
//! where K counts the widths of at least `p[x+1] + ... + p[x+h+1]`.

use crate::error::ensure;
use crate::{Result, check};

/// The most widths; every count then fits 128 bits, so that nothing cancels.
pub(crate) const MAX_WIDTHS: usize = 120;

/// Porter's estimate of the two-point distribution at n points, as (distance from the worst case, share of the
/// corners that are nearer than that).
///
/// `widths` are the partial differentials in any order, at most 120. This is his approximation, reproduced for
/// comparison; the CDF of a design with two-point parameters is exact.
pub fn corners(widths: &[f64]) -> Result<Vec<(f64, f64)>> {
    check::count("the length of widths", widths.len(), 1, MAX_WIDTHS)?;
    check::non_negative("widths", widths)?;
    ensure!(widths.iter().sum::<f64>().is_finite(), Value, "widths has a sum that overflows");
    let mut p: Vec<f64> = widths.iter().copied().filter(|&width| width > 0.0).collect();
    p.sort_by(f64::total_cmp);
    let n = p.len();

    let mut pascal = vec![vec![0_u128; n + 1]; n + 1];
    for row in 0..=n {
        pascal[row][0] = 1;
        for column in 1..=row {
            pascal[row][column] = pascal[row - 1][column - 1] + pascal[row - 1][column];
        }
    }
    let mut nearer: Vec<u128> = (0..=n).map(|j| pascal[n][..j].iter().sum()).collect();
    for h in 1..n {
        for x in 0..=(h + 1).min(n - h - 1) {
            // The slack keeps 0.1 + 0.2 from exceeding 0.3.
            let run = p[x..=x + h].iter().sum::<f64>() * (1.0 - 1e-14);
            let rest = n - h - 1;
            let large = p[h + 1..].iter().filter(|&&width| width >= run).count();
            for j in h + x + 1..=n {
                // The sum over r, by Vandermonde's identity.
                nearer[j] -= pascal[h + 1][x] * (pascal[rest][j - h - x] - pascal[rest - large][j - h - x]);
            }
        }
    }
    let point = |j: usize| (p[..j].iter().sum(), nearer[j] as f64 * 0.5_f64.powi(n as i32));
    Ok(std::iter::repeat_n((0.0, 0.0), widths.len() - n).chain((1..=n).map(point)).collect())
}
