//! Positions as the unevaluated sum of two doubles (Dekker, 1971), with a running bound on what was rounded away.

use std::ops::{Add, Mul, Neg, Sub};

/// Below this a product's low word may underflow.
pub(super) const SMALLEST: f64 = 1e-290;

/// `high + low`, within `slop` of the exact number. `slop` stays 0 for as long as the arithmetic is exact.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Wide {
    pub high: f64,
    pub low: f64,
    pub slop: f64,
}

fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let part = sum - a;
    (sum, (a - (sum - part)) + (b - part))
}

impl Wide {
    pub fn product(a: f64, b: f64) -> Self {
        let high = a * b;
        if high.abs() < SMALLEST && a != 0.0 && b != 0.0 {
            return Self { high, low: 0.0, slop: SMALLEST * f64::EPSILON };
        }
        Self { high, low: a.mul_add(b, -high), slop: 0.0 }
    }

    /// `a * b * 2^exponent`, even where `a * b` is out of range.
    pub fn scaled_product(a: f64, b: f64, exponent: i32) -> Self {
        if exponent == 0 {
            return Self::product(a, b);
        }
        let ((a, a_exponent), (b, b_exponent)) = (libm::frexp(a), libm::frexp(b));
        let (exact, exponent) = (Self::product(a, b), exponent + a_exponent + b_exponent);
        let high = libm::ldexp(exact.high, exponent);
        let slop = if high.abs() < SMALLEST && exact.high != 0.0 { SMALLEST * f64::EPSILON } else { 0.0 };
        Self { high, low: libm::ldexp(exact.low, exponent), slop }
    }

    pub fn difference(a: f64, b: f64) -> Self {
        let (high, low) = two_sum(a, -b);
        Self { high, low, slop: 0.0 }
    }

    pub fn over(self, divisor: f64) -> Self {
        let high = self.high / divisor;
        let low = (high.mul_add(-divisor, self.high) + self.low) / divisor;
        Self { slop: self.slop / divisor + f64::EPSILON * low.abs(), ..Self::difference(high, -low) }
    }

    pub fn doubled(self) -> Self {
        Self { high: 2.0 * self.high, low: 2.0 * self.low, slop: 2.0 * self.slop }
    }

    pub fn abs(self) -> Self {
        if self.high < 0.0 { -self } else { self }
    }
}

impl From<f64> for Wide {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0, slop: 0.0 }
    }
}

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low, slop: self.slop }
    }
}

impl Add for Wide {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (high, carry) = two_sum(self.high, other.high);
        let (low, first_loss) = two_sum(self.low, other.low);
        let (low, second_loss) = two_sum(carry, low);
        let (high, low) = two_sum(high, low);
        Self { high, low, slop: self.slop + other.slop + (first_loss.abs() + second_loss.abs()) }
    }
}

impl Sub for Wide {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let mut product = Self::product(self.high, other.high);
        for (a, b) in [(self.low, other.high), (self.high, other.low)] {
            if a != 0.0 && b != 0.0 {
                product = product + Self::product(a, b);
            }
        }
        product.slop += (self.low * other.low).abs() + self.slop * other.high.abs() + other.slop * self.high.abs();
        product
    }
}

/// A sum without any rounding, as doubles that do not overlap, from the least (Shewchuk, 1997).
pub(super) struct Exact {
    parts: [f64; Self::ROOM],
    length: usize,
    slop: f64,
}

impl Exact {
    const ROOM: usize = 48;
    pub const ZERO: Self = Self { parts: [0.0; Self::ROOM], length: 0, slop: 0.0 };

    pub fn add(&mut self, value: Wide) {
        self.slop += value.slop;
        for mut carry in [value.low, value.high].into_iter().filter(|&part| part != 0.0) {
            let mut kept = 0;
            for at in 0..self.length {
                let lost;
                (carry, lost) = two_sum(carry, self.parts[at]);
                self.parts[kept] = lost;
                kept += usize::from(lost != 0.0);
            }
            if kept == Self::ROOM {
                self.slop += self.parts[0].abs();
                self.parts.rotate_left(1);
                kept -= 1;
            }
            (self.parts[kept], self.length) = (carry, kept + 1);
        }
    }

    pub fn rounded(&self) -> Wide {
        let start = Wide { slop: self.slop, ..Wide::default() };
        self.parts[..self.length].iter().rev().fold(start, |sum, &part| sum + part.into())
    }
}

/// A long sum that keeps what each addition rounds away.
#[derive(Clone, Copy, Default)]
pub(super) struct Running {
    pub high: f64,
    pub low: f64,
}

impl Running {
    pub fn add(&mut self, value: f64) {
        let (high, lost) = two_sum(self.high, value);
        (self.high, self.low) = (high, self.low + lost);
    }

    pub fn total(self) -> f64 {
        self.high + self.low
    }
}
