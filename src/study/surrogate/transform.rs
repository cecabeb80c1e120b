//! Rising maps of a response that may bring it closer to a polynomial: exponentials, which turn dB into power, and
//! the powers of Box and Cox (1964). They act on the standardised response, and have value 0 and slope 1 at 0.

/// No transformed value is larger, so that sums of squares stay finite.
const LARGEST: f64 = 1e30;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Transform {
    Identity,
    /// `(exp(rate y) - 1) / rate`.
    Exponential {
        rate: f64,
    },
    /// `((1 + ratio y)^power - 1) / (power ratio)`, the logarithm for power 0. `1 + ratio y` is the response over its
    /// median.
    Power {
        power: f64,
        ratio: f64,
    },
}

impl Transform {
    /// Those worth trying on a response with this median and spread. One that barely bends is left out.
    pub(super) fn candidates(median: f64, spread: f64) -> Vec<Self> {
        let decibel = spread * std::f64::consts::LN_10 / 10.0;
        let rates = [decibel, -decibel, 0.5 * decibel, -0.5 * decibel, 0.3, -0.3];
        let ratio = spread / median;
        let bends = |rate: &f64| (1e-3..8.0).contains(&rate.abs());
        let exponentials = rates.into_iter().filter(bends).map(|rate| Self::Exponential { rate });
        let powers = [2.0, 0.0, -1.0, -2.0].into_iter().filter(|_| bends(&ratio));
        std::iter::once(Self::Identity)
            .chain(exponentials)
            .chain(powers.map(|power| Self::Power { power, ratio }))
            .collect()
    }

    /// Infinite where a power would need the response to reach 0.
    pub(super) fn apply(self, y: f64) -> f64 {
        let value = match self {
            Self::Identity => y,
            Self::Exponential { rate } => (rate * y).min(100.0).exp_m1() / rate,
            Self::Power { ratio, .. } if ratio * y <= 1e-12 - 1.0 => return f64::INFINITY.copysign(y),
            Self::Power { power: 0.0, ratio } => (ratio * y).ln_1p() / ratio,
            Self::Power { power, ratio } => ((1.0 + ratio * y).powi(power as i32) - 1.0) / (power * ratio),
        };
        value.clamp(-LARGEST, LARGEST)
    }

    /// A value that no response maps to gives the nearest end of the range, which may be infinite.
    pub(super) fn invert(self, value: f64) -> f64 {
        match self {
            Self::Identity => value,
            Self::Exponential { rate } => (1.0 + rate * value).max(0.0).ln() / rate,
            Self::Power { power: 0.0, ratio } => (ratio * value).min(100.0).exp_m1() / ratio,
            Self::Power { power, ratio } => {
                let base = (1.0 + power * ratio * value).max(1e-100);
                let root = if power.abs() == 2.0 { base.sqrt() } else { base };
                (if power < 0.0 { 1.0 / root } else { root } - 1.0) / ratio
            }
        }
    }

    pub(super) fn slope(self, y: f64) -> f64 {
        let slope = match self {
            Self::Identity => 1.0,
            Self::Exponential { rate } => (rate * y).clamp(-100.0, 100.0).exp(),
            Self::Power { power, ratio } => (1.0 + ratio * y).max(1e-12).powi(power as i32 - 1),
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
