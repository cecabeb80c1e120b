//! Normal quantiles of a whole row, by the rational functions of Wichura's algorithm AS 241 (1988). Both of its main
//! branches are computed and one is selected, so that the loop vectorises.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use super::draw::BLOCK;
use crate::numeric::normal;

/// Numerator and denominator, lowest power first, for tails above 0.075.
const MIDDLE: [[f64; 8]; 2] = [
    [
        3.387_132_872_796_366_5,
        133.141_667_891_784_38,
        1_971.590_950_306_551_3,
        13_731.693_765_509_46,
        45_921.953_931_549_87,
        67_265.770_927_008_7,
        33_430.575_583_588_13,
        2_509.080_928_730_122_7,
    ],
    [
        1.0,
        42.313_330_701_600_91,
        687.187_007_492_057_9,
        5_394.196_021_424_751,
        21_213.794_301_586_597,
        39_307.895_800_092_71,
        28_729.085_735_721_943,
        5_226.495_278_852_854,
    ],
];
/// The same for smaller tails, down to `FAR`.
const TAIL: [[f64; 8]; 2] = [
    [
        1.423_437_110_749_683_5,
        4.630_337_846_156_546,
        5.769_497_221_460_691,
        3.647_848_324_763_204_5,
        1.270_458_252_452_368_4,
        0.241_780_725_177_450_6,
        0.022_723_844_989_269_184,
        7.745_450_142_783_414e-4,
    ],
    [
        1.0,
        2.053_191_626_637_759,
        1.676_384_830_183_803_8,
        0.689_767_334_985_1,
        0.148_103_976_427_480_08,
        0.015_198_666_563_616_457,
        5.475_938_084_995_345e-4,
        1.050_750_071_644_416_9e-9,
    ],
];
const FAR: f64 = 1.4e-11;

/// Turns numbers uniform on (-1, 1) into standard normal ones, cut so that `before` and `after` of the whole are
/// left out and `kept` remains.
#[inline(always)]
pub(super) fn normal_scores(row: &mut [f64; BLOCK], [before, kept, after]: [f64; 3]) {
    let tails = |u: f64| (before + 0.5 * kept * (1.0 + u), after + 0.5 * kept * (1.0 - u));
    let (uniform, mut any_far) = (*row, false);
    for (score, &u) in row.iter_mut().zip(&uniform) {
        let (below, above) = tails(u);
        let (tail, centered) = (if below < above { below } else { above }, 0.5 * (below - above));
        let (inner, outer) = (0.180_625 - centered * centered, (-ln(tail)).sqrt() - 1.6);
        let middle = (centered * polynomial(&MIDDLE[0], inner), polynomial(&MIDDLE[1], inner));
        let far = (polynomial(&TAIL[0], outer).copysign(centered), polynomial(&TAIL[1], outer));
        let (numerator, denominator) = if inner >= 0.0 { middle } else { far };
        *score = numerator / denominator;
        any_far |= tail < FAR;
    }
    if any_far {
        for (score, (below, above)) in
            row.iter_mut().zip(uniform.map(tails)).filter(|(_, tails)| tails.0.min(tails.1) < FAR)
        {
            *score = normal::quantile(below.min(above)).copysign(below - above);
        }
    }
}

#[inline(always)]
fn polynomial(c: &[f64; 8], x: f64) -> f64 {
    let square = x * x;
    (c[0] + c[1] * x + (c[2] + c[3] * x) * square) + (c[4] + c[5] * x + (c[6] + c[7] * x) * square) * (square * square)
}

/// The logarithm of a normal positive number to 1e-14, from its exponent and the series of atanh.
#[inline(always)]
fn ln(x: f64) -> f64 {
    const SERIES: [f64; 8] = [2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0, 2.0 / 9.0, 2.0 / 11.0, 2.0 / 13.0, 2.0 / 15.0];
    const INTEGERS: f64 = (1_u64 << 52) as f64;
    let biased = (x.to_bits() + (1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits())) >> 52;
    let mantissa = f64::from_bits(x.to_bits().wrapping_sub(biased << 52).wrapping_add(1.0_f64.to_bits()));
    let exponent = f64::from_bits(INTEGERS.to_bits() | biased) - (INTEGERS + 1023.0);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    exponent * LN_2 + ratio * polynomial(&SERIES, ratio * ratio)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_invert_the_cdf_into_both_tails() {
        for ratio in [0.7_f64, 0.9, 0.99] {
            let uniform: [f64; BLOCK] = std::array::from_fn(|i| (1.0 - ratio.powi(i as i32)) * [1.0, -1.0][i % 2]);
            let mut scores = uniform;
            normal_scores(&mut scores, [0.0, 1.0, 0.0]);
            for (z, u) in scores.into_iter().zip(uniform) {
                assert!(
                    (normal::cdf(-z.abs()) / (0.5 * (1.0 - u.abs())) - 1.0).abs() < 1e-12 && z * u >= 0.0,
                    "{u}: {z}"
                );
            }
        }
    }
}
