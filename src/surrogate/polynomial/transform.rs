//! Rising maps of a response that may bring it closer to a polynomial: exponentials, which turn dB into power, and
//! the powers of Box and Cox (1964). They act on the standardised response, and have value 0 and slope 1 at 0.

use crate::numeric::lanes::{exp_m1, ln, vectorised};

/// No transformed value is larger, so that sums of squares stay finite.
const LARGEST: f64 = 1e30;

/// The powers are `((1 + rate y)^power - 1) / (power rate)`, in which `1 + rate y` is the response over its median.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Family {
    Identity,
    /// `(exp(rate y) - 1) / rate`.
    Exponential,
    Square,
    Logarithm,
    Reciprocal,
    InverseSquare,
}

/// Not an enum with fields: the compiler would test a field that is absent before it tests the variant, which is
/// harmless but which Valgrind reports in every host.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Transform {
    family: Family,
    rate: f64,
    /// Its place among all candidates, by which it is known from one fit to the next.
    pub(super) number: usize,
}

/// Replaces each value by a method's result, in a loop for each family: one that tested it could not be vectorised.
macro_rules! each {
    ($transform:ident.$method:ident($values:ident)) => {
        each!($transform.$method($values), Identity Exponential Square Logarithm Reciprocal InverseSquare)
    };
    ($transform:ident.$method:ident($values:ident), $($family:ident)+) => {
        vectorised(#[inline(always)] || match $transform.family {
            $(Family::$family => {
                let known = Transform { family: Family::$family, ..$transform };
                for value in $values {
                    *value = known.$method(*value);
                }
            })+
        })
    };
}

impl Transform {
    pub(super) const IDENTITY: Self = Self { family: Family::Identity, rate: 0.0, number: 0 };

    /// Those worth trying on a response with this median and spread. One that barely bends is left out.
    pub(super) fn candidates(median: f64, spread: f64) -> Vec<Self> {
        let decibel = spread * std::f64::consts::LN_10 / 10.0;
        let exponentials =
            [decibel, -decibel, 0.5 * decibel, -0.5 * decibel, 0.3, -0.3].map(|rate| (Family::Exponential, rate));
        let powers = [Family::Square, Family::Logarithm, Family::Reciprocal, Family::InverseSquare];
        let all = exponentials.into_iter().chain(powers.map(|family| (family, spread / median)));
        let bent = all.zip(1..).map(|((family, rate), number)| Self { family, rate, number });
        std::iter::once(Self::IDENTITY).chain(bent.filter(|bent| (1e-3..8.0).contains(&bent.rate.abs()))).collect()
    }

    /// Infinite where a power would need the response to reach 0.
    #[inline(always)]
    pub(super) fn apply(self, y: f64) -> f64 {
        let (base, per_rate) = (1.0 + self.rate * y, self.rate.recip());
        let value = match self.family {
            Family::Identity => y,
            Family::Exponential => exp_m1((self.rate * y).min(100.0)) * per_rate,
            _ if base <= 1e-12 => return f64::INFINITY.copysign(y),
            Family::Square => 0.5 * y * (base + 1.0),
            Family::Logarithm => ln(base) * per_rate,
            Family::Reciprocal => y / base,
            Family::InverseSquare => 0.5 * y * (base + 1.0) / (base * base),
        };
        value.clamp(-LARGEST, LARGEST)
    }

    /// A value that no response maps to gives the nearest end of the range, which may be infinite.
    #[inline(always)]
    fn invert(self, value: f64) -> f64 {
        const LEAST_BASE: f64 = 1e-100;
        let (scaled, per_rate) = (self.rate * value, self.rate.recip());
        match self.family {
            Family::Identity => value,
            Family::Exponential => ln(1.0 + scaled) * per_rate,
            Family::Square => ((1.0 + 2.0 * scaled).max(LEAST_BASE).sqrt() - 1.0) * per_rate,
            Family::Logarithm => exp_m1(scaled.min(100.0)) * per_rate,
            Family::Reciprocal => ((1.0 - scaled).max(LEAST_BASE).recip() - 1.0) * per_rate,
            Family::InverseSquare => ((1.0 - 2.0 * scaled).max(LEAST_BASE).sqrt().recip() - 1.0) * per_rate,
        }
    }

    pub(super) fn apply_all(self, values: &mut [f64]) {
        each!(self.apply(values));
    }

    pub(super) fn invert_all(self, values: &mut [f64]) {
        each!(self.invert(values));
    }

    pub(super) fn slope(self, y: f64) -> f64 {
        let base = (1.0 + self.rate * y).max(1e-12);
        let slope = match self.family {
            Family::Identity => 1.0,
            Family::Exponential => (self.rate * y).clamp(-100.0, 100.0).exp(),
            Family::Square => base,
            Family::Logarithm => base.recip(),
            Family::Reciprocal => base.powi(-2),
            Family::InverseSquare => base.powi(-3),
        };
        slope.clamp(1e-6, LARGEST)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_has_its_inverse_and_slope() {
        for transform in [Transform::candidates(20.0, 3.0), Transform::candidates(-20.0, 3.0)].concat() {
            for y in [-2.0, 0.0, 1.5] {
                assert!((transform.invert(transform.apply(y)) - y).abs() < 1e-12, "{transform:?}");
                let difference = (transform.apply(y + 1e-6) - transform.apply(y - 1e-6)) / 2e-6;
                assert!((difference - transform.slope(y)).abs() < 1e-7, "{transform:?}");
            }
        }
    }
}
