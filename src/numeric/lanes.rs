//! Loops that run on the widest vectors the processor has, and elementary functions that do not stop them.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// Independent partial sums: enough to fill two of the widest vectors.
const PARTS: usize = 16;
/// Adding this rounds a small number to an integer, which is then the low bits of the sum.
const ROUNDER: f64 = (3_u64 << 51) as f64;
const MANTISSA_BITS: u32 = 52;

/// Runs `body` as compiled for this processor. That covers only what is inlined into it, so the closure and the
/// functions that it calls must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<R>(body: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(body)
}

/// The sum of the products of two slices of one length.
#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<PARTS>(), b.as_chunks::<PARTS>());
    let mut parts = [0.0; PARTS];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..PARTS {
            parts[lane] += a[lane] * b[lane];
        }
    }
    parts.iter().sum::<f64>() + super::dot(a_rest, b_rest)
}

/// `sums += scale * values`.
#[inline(always)]
pub(crate) fn add_scaled(sums: &mut [f64], scale: f64, values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += scale * value;
    }
}

/// `exp(x) - 1` to a few units in the last place, for x up to 700.
#[inline(always)]
pub(crate) fn exp_m1(x: f64) -> f64 {
    /// ln 2 in two parts, the first so short that its multiples are exact.
    const HIGH: f64 = f64::from_bits(LN_2.to_bits() & !0xffff_ffff);
    const LOW: f64 = (LN_2 - HIGH) + 2.319_046_813_846_299_6e-17;
    /// 1 / n! from n = 1.
    const SERIES: [f64; 13] = {
        let (mut series, mut n) = ([1.0; 13], 1);
        while n < series.len() {
            series[n] = series[n - 1] / (n + 1) as f64;
            n += 1;
        }
        series
    };
    let x = x.clamp(-700.0, 700.0);
    let rounded = x * LOG2_E + ROUNDER;
    let doublings = rounded - ROUNDER;
    let rest = x - doublings * HIGH - doublings * LOW;
    let power = f64::from_bits((rounded.to_bits() << MANTISSA_BITS).wrapping_add(1.0_f64.to_bits()));
    power * rest * polynomial(&SERIES, rest) + (power - 1.0)
}

/// The logarithm to a few units in the last place; minus infinity below the normal numbers.
#[inline(always)]
pub(crate) fn ln(x: f64) -> f64 {
    /// The series of `2 atanh(s) / s` in s².
    const SERIES: [f64; 10] = {
        let (mut series, mut n) = ([0.0; 10], 0);
        while n < series.len() {
            series[n] = 2.0 / (2 * n + 1) as f64;
            n += 1;
        }
        series
    };
    // The offset moves the exponent's steps from the powers of 2 to halfway between them.
    let moved = x.to_bits().wrapping_add(1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let exponent = f64::from_bits(ROUNDER.to_bits() | moved >> MANTISSA_BITS) - (ROUNDER + 1023.0);
    let near_one = f64::from_bits((moved & ((1 << MANTISSA_BITS) - 1)) + FRAC_1_SQRT_2.to_bits());
    let s = (near_one - 1.0) / (near_one + 1.0);
    if x >= f64::MIN_POSITIVE { exponent * LN_2 + s * polynomial(&SERIES, s * s) } else { f64::NEG_INFINITY }
}

/// From the constant up. The even and odd terms are summed apart, which halves the chain of dependent operations.
#[inline(always)]
fn polynomial<const N: usize>(coefficients: &[f64; N], x: f64) -> f64 {
    const { assert!(N <= 14) };
    let step = |sum: f64, n: usize| match N.saturating_sub(n) {
        0 => sum,
        1 | 2 => coefficients[n],
        _ => sum * (x * x) + coefficients[n],
    };
    // Written out, since a loop that is not unrolled stops the one around it from being vectorised.
    let even = step(step(step(step(step(step(step(0.0, 12), 10), 8), 6), 4), 2), 0);
    let odd = step(step(step(step(step(step(step(0.0, 13), 11), 9), 7), 5), 3), 1);
    even + x * odd
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_functions_agree_with_the_standard_ones() {
        for x in (-7000..7000).flat_map(|i| [0.1, 1e-4, 1e-13].map(|step| step * f64::from(i))) {
            assert!((exp_m1(x) - x.exp_m1()).abs() <= 1e-15 * x.exp_m1().abs(), "{x}");
            assert!((ln(x.exp()) - x.exp().ln()).abs() <= 1e-15 * x.exp().ln().abs(), "{x}");
        }
        assert_eq!([exp_m1(f64::NEG_INFINITY), ln(0.0), ln(-1.0)], [-1.0, f64::NEG_INFINITY, f64::NEG_INFINITY]);
    }
}
