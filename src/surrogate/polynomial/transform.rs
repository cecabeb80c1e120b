//! Rising maps of a response that may bring it closer to a polynomial: exponentials, which turn dB into power, and
//! the powers of Box and Cox (1964). They act on the standardised response, and have value 0 and slope 1 at 0.

/// No transformed value is larger, so that sums of squares stay finite.
const LARGEST: f64 = 1e30;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Family {
    Identity,
    /// `(exp(rate y) - 1) / rate`.
    Exponential,
    /// `((1 + rate y)^power - 1) / (power rate)`, the logarithm for power 0. `1 + rate y` is the response over its
    /// median.
    Power,
}

/// Not an enum with fields: the compiler would test a field that is absent before it tests the variant, which is
/// harmless but which Valgrind reports in every host.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Transform {
    family: Family,
    rate: f64,
    power: f64,
}

impl Transform {
    pub(super) const IDENTITY: Self = Self { family: Family::Identity, rate: 0.0, power: 0.0 };

    /// Those worth trying on a response with this median and spread. One that barely bends is left out.
    pub(super) fn candidates(median: f64, spread: f64) -> Vec<Self> {
        let decibel = spread * std::f64::consts::LN_10 / 10.0;
        let rates = [decibel, -decibel, 0.5 * decibel, -0.5 * decibel, 0.3, -0.3];
        let exponentials = rates.map(|rate| Self { family: Family::Exponential, rate, power: 0.0 });
        let powers = [2.0, 0.0, -1.0, -2.0].map(|power| Self { family: Family::Power, rate: spread / median, power });
        let bent = exponentials.into_iter().chain(powers).filter(|bent| (1e-3..8.0).contains(&bent.rate.abs()));
        std::iter::once(Self::IDENTITY).chain(bent).collect()
    }

    /// Infinite where a power would need the response to reach 0.
    pub(super) fn apply(self, y: f64) -> f64 {
        let Self { family, rate, power } = self;
        let value = match family {
            Family::Identity => y,
            Family::Exponential => (rate * y).min(100.0).exp_m1() / rate,
            Family::Power if rate * y <= 1e-12 - 1.0 => return f64::INFINITY.copysign(y),
            Family::Power if power == 0.0 => (rate * y).ln_1p() / rate,
            Family::Power => ((1.0 + rate * y).powi(power as i32) - 1.0) / (power * rate),
        };
        value.clamp(-LARGEST, LARGEST)
    }

    /// A value that no response maps to gives the nearest end of the range, which may be infinite.
    pub(super) fn invert(self, value: f64) -> f64 {
        let Self { family, rate, power } = self;
        match family {
            Family::Identity => value,
            Family::Exponential => (1.0 + rate * value).max(0.0).ln() / rate,
            Family::Power if power == 0.0 => (rate * value).min(100.0).exp_m1() / rate,
            Family::Power => {
                let base = (1.0 + power * rate * value).max(1e-100);
                let root = if power.abs() == 2.0 { base.sqrt() } else { base };
                (if power < 0.0 { 1.0 / root } else { root } - 1.0) / rate
            }
        }
    }

    pub(super) fn slope(self, y: f64) -> f64 {
        let slope = match self.family {
            Family::Identity => 1.0,
            Family::Exponential => (self.rate * y).clamp(-100.0, 100.0).exp(),
            Family::Power => (1.0 + self.rate * y).max(1e-12).powi(self.power as i32 - 1),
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
