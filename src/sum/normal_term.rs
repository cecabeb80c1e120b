//! A normal term, truncated or not: `Y = sigma (Z - low)` for a standard normal `Z` cut to `[low, low + length]`.
//!
//! With `R` the Mills ratio and `t = s sigma`, its transform is
//! `[φ(low) R(low + t) - φ(high) exp(-t length) R(high + t)] / kept`. `R` of a complex argument comes from Weideman's
//! rational series for the complex error function (1994), or from its asymptotic series far from 0.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI, PI};

use pulp::c64;

use super::term::{Envelope, Tilted};
use crate::numeric::normal;

/// A whole normal is cut at `-FLOOR`, which no tail that a double can hold feels.
pub(super) const FLOOR: f64 = 48.0;
/// Only lower tails are computed, and they do not feel a cut this far above the peak.
pub(super) const CEILING: f64 = 10.5;

const LOG_PEAK: f64 = -0.918_938_533_204_672_8;

#[derive(Clone, Copy)]
pub(super) struct NormalTerm {
    pub sigma: f64,
    pub low: f64,
    pub length: f64,
    /// The probability that `Z` is in range.
    kept: f64,
}

impl NormalTerm {
    pub fn new(sigma: f64, low: f64, length: f64) -> Self {
        let mut gaussian = Self { sigma, low, length, kept: 1.0 };
        gaussian.kept = gaussian.below(length);
        gaussian
    }

    pub fn whole(sigma: f64) -> Self {
        Self { sigma, low: -FLOOR, length: FLOOR + CEILING, kept: 1.0 }
    }

    pub fn is_whole(&self) -> bool {
        self.low == -FLOOR && self.length >= FLOOR + CEILING
    }

    /// The density of `Z - low`.
    pub fn density(&self, x: f64) -> f64 {
        normal::density(self.low + x) / self.kept
    }

    /// `P(Z - low <= x)`.
    pub fn below(&self, x: f64) -> f64 {
        if x * (1.0 + self.low.abs()) < 0.01 {
            return self.slice(0.0, x).map(|(_, p)| p).sum();
        }
        normal::between(self.low, self.low + x) / self.kept
    }

    /// Values of `Z - low` up to `end`, with probabilities that integrate a polynomial as the density does.
    pub fn rule(self, end: f64) -> impl Iterator<Item = (f64, f64)> {
        let nearest = (self.low + end).min(0.0).max(self.low);
        let start = (-(nearest * nearest + 90.0).sqrt() - self.low).max(0.0);
        let panels = ((end - start) * (0.4 + 0.1 * nearest.abs())).ceil().max(1.0);
        let width = (end - start) / panels;
        (0..panels as usize).flat_map(move |panel| self.slice(start + width * panel as f64, width))
    }

    /// How many panels of quadrature the density needs between two values of `Y`.
    pub fn panels(&self, from: f64, to: f64) -> f64 {
        let steepest = (self.low + from / self.sigma).abs().max((self.low + to / self.sigma).abs());
        (to - from) / self.sigma * (0.4 + 0.1 * steepest)
    }

    /// A rule like `rule` for one narrow interval.
    pub fn slice(self, start: f64, width: f64) -> impl Iterator<Item = (f64, f64)> {
        gauss(start, width).map(move |(x, weight)| (x, weight * self.density(x)))
    }

    pub fn mean_and_deviation(&self) -> (f64, f64) {
        if self.is_whole() {
            return (FLOOR * self.sigma, self.sigma);
        }
        let (mut mean, mut square) = (0.0, 0.0);
        self.rule(self.length).for_each(|(x, p)| (mean, square) = (mean + p * x, square + p * x * x));
        (self.sigma * mean, self.sigma * (square - mean * mean).max(0.0).sqrt())
    }

    pub fn tilted(&self, c: f64) -> Tilted {
        let t = c * self.sigma;
        // The tilted density of x = Z - low goes as exp(-shifted x - x² / 2), and is greatest at `peak`.
        let shifted = self.low + t;
        let peak = (-shifted).clamp(0.0, self.length);
        let reference = self.log_height(t, peak);
        let transform = self.transform(t, reference);
        let (mass, first) = transform.at(0.0);
        let (mass, mean) = (mass.re, first.re / mass.re);
        let ends = (transform.at_low / mass, transform.at_high / mass);
        // The variance only steers the search, so where its formula cancels a nearby shape's will do.
        let variance = if self.length < 0.1 || shifted > 30.0 || shifted + self.length < -30.0 {
            (self.length.powi(2) / 12.0).min((shifted + peak).powi(-2))
        } else {
            (1.0 - ends.0 * mean - ends.1 * (self.length - mean)).max(0.0)
        };
        let envelope = Envelope {
            norm: reference + mass.ln(),
            lasting: transform.whole / mass,
            // |R(z)| is at most 1.35 / |Im z| in the right half plane.
            jumps: 1.35 * (ends.0 + ends.1) / t,
            variation: 2.0 / (mass * t),
        };
        Tilted { mass, log_mass: reference, mean: t * mean, variance: t * t * variance, envelope }
    }

    fn log_height(&self, t: f64, x: f64) -> f64 {
        LOG_PEAK - 0.5 * (self.low + x).powi(2) - t * x - self.kept.ln()
    }

    /// The transform along the line `Re s = t / sigma`, divided by `exp(reference)`.
    pub fn transform(&self, t: f64, reference: f64) -> Transform {
        let height = |x: f64| (self.log_height(t, x) - reference).exp();
        let shifted = self.low + t;
        let whole =
            if shifted < 0.0 && shifted + self.length >= 0.0 { height(-shifted) * (2.0 * PI).sqrt() } else { 0.0 };
        Transform { shifted, length: self.length, at_low: height(0.0), at_high: height(self.length), whole }
    }
}

pub(super) struct Transform {
    shifted: f64,
    length: f64,
    at_low: f64,
    at_high: f64,
    whole: f64,
}

impl Transform {
    /// The transforms of the density of `x = Z - low` and of `x` times it, at `Im s = y / sigma`.
    pub fn at(&self, y: f64) -> (c64, c64) {
        let z = c64::new(self.shifted, y);
        let (mut value, mut first) = (c64::default(), c64::default());
        if self.length * (self.shifted.abs() + y + 1.0) < 0.1 {
            // The two ends would cancel.
            for (x, weight) in gauss(0.0, self.length) {
                let part = turn(-y * x) * (weight * self.at_low * (-x * (self.shifted + 0.5 * x)).exp());
                (value, first) = (value + part, first + part * x);
            }
            return (value, first);
        }
        if self.whole > 0.0 && y < 12.0 {
            value = turn(y * self.shifted) * (self.whole * (-0.5 * y * y).exp());
            first = -z * value;
        }
        let negligible = 1e-20 * self.at_low.max(self.at_high).max(self.whole);
        for (x, height) in [(0.0, self.at_low), (self.length, -self.at_high)] {
            if height.abs() > negligible {
                let sign = if self.shifted + x < 0.0 { -1.0 } else { 1.0 };
                let (ratio, fall) = mills((z + x) * sign);
                let factor = turn(-y * x) * height;
                value += factor * ratio * sign;
                first += factor * (fall + ratio * (sign * x));
            }
        }
        (value, first)
    }
}

fn turn(angle: f64) -> c64 {
    let (sin, cos) = angle.sin_cos();
    c64::new(cos, sin)
}

/// `R(z)` and `-R'(z) = 1 - z R(z)`, for `Re z >= 0`.
fn mills(z: c64) -> (c64, c64) {
    let size = z.norm_sqr();
    if size > 100.0 {
        let largest = z.re.abs().max(z.im.abs());
        let inverse = (z / largest).inv() / largest;
        let (square, terms) = (inverse * inverse, if size > 1e4 { 5 } else { 22 });
        let fall = (0..terms).rev().fold(c64::default(), |sum, n| (1.0 - sum) * square * f64::from(2 * n + 1));
        return ((1.0 - fall) * inverse, fall);
    }
    let inverse = (WEIDEMAN_LENGTH + z * FRAC_1_SQRT_2).inv();
    let mapped = (WEIDEMAN_LENGTH - z * FRAC_1_SQRT_2) * inverse;
    let series = WEIDEMAN.iter().rev().fold(c64::default(), |sum, coefficient| sum * mapped + coefficient);
    let ratio = (series * inverse * 2.0 + 0.5 * FRAC_2_SQRT_PI) * inverse * (0.5 * PI).sqrt();
    (ratio, 1.0 - z * ratio)
}

/// The nodes and weights of one panel.
pub(super) fn gauss(start: f64, width: f64) -> impl Iterator<Item = (f64, f64)> {
    let half = 0.5 * width;
    GAUSS.into_iter().flat_map(move |(x, weight)| [-x, x].map(|x| (start + half * (1.0 + x), half * weight)))
}

// With L = sqrt(40 / sqrt(2)) and t = L tan(θ / 2), the cosine coefficients 1 to 40 of (L² + t²) exp(-t²) in θ.
const WEIDEMAN_LENGTH: f64 = 5.3182958969449885;
#[rustfmt::skip]
const WEIDEMAN: [f64; 40] = [
    2.8996245093897053, 2.61605415276186, 2.201513794878312, 1.7253830848179779,
    1.2563815675765133, 0.8472174576593818, 0.5266528988277086, 0.29989437996150065,
    0.15504263802479495, 0.07182361779074337, 0.029202916471241867, 0.010048186242783424,
    0.0027054056330737914, 0.0004398070159869668, -3.939363145489569e-05, -5.591309264248318e-05,
    -1.8007447144750956e-05, -1.0660138984947143e-06, 1.483566113220078e-06, 5.912136951899494e-07,
    1.4198642399935674e-08, -6.35177348504429e-08, -1.8315616783040462e-08, 3.2497465180436973e-09,
    3.0177805400090707e-09, 2.1086006347066517e-10, -3.5632339865976533e-10, -9.055124450928292e-11,
    3.47272670930455e-11, 1.7714495214011192e-11, -2.7276023158200452e-12, -2.907688342182867e-12,
    1.2031458219387989e-13, 4.5329666782606727e-13, 1.37256205867155e-14, -7.074086260286855e-14,
    -5.409310282882142e-15, 1.1357687198999241e-14, 1.128073562364402e-15, -1.899694947394927e-15,
];
/// Half of the 16-point Gauss-Legendre rule on [-1, 1], as (node, weight).
#[rustfmt::skip]
const GAUSS: [(f64, f64); 8] = [
    (0.09501250983763744, 0.18945061045506864), (0.2816035507792589, 0.18260341504492364),
    (0.45801677765722737, 0.16915651939500265), (0.6178762444026438, 0.1495959888165767),
    (0.755404408355003, 0.12462897125553407), (0.8656312023878318, 0.0951585116824926),
    (0.9445750230732326, 0.062253523938647456), (0.9894009349916499, 0.027152459411754176),
];
