//! Numerical tools that know nothing of circuits.

mod active_set;
pub(crate) mod bfgs;
pub(crate) mod blend;
pub(crate) mod interrupt;
pub(crate) mod lanes;
mod logs;
pub(crate) mod matrix;
pub(crate) mod noise;
pub(crate) mod normal;
pub(crate) mod parallel;
pub(crate) mod planes;
pub(crate) mod product;
pub(crate) mod program;
pub(crate) mod ridge;
pub(crate) mod trust;
mod vector;

pub(crate) use logs::{log_logistic, log_odds, log_sum, logistic};
pub(crate) use vector::{dot, largest_magnitude, moved, norm, squared_distance};

/// Seeded numbers for the tests of this folder, which lies below `sampling`.
#[cfg(test)]
struct Draws(rand_pcg::Pcg64);

#[cfg(test)]
impl Draws {
    fn new(seed: u64) -> Self {
        Self(rand::SeedableRng::seed_from_u64(seed))
    }

    fn uniform(&mut self) -> f64 {
        ((rand::Rng::next_u64(&mut self.0) >> 12) as f64 + 0.5) * f64::EPSILON
    }

    fn normal(&mut self) -> f64 {
        normal::quantile(self.uniform())
    }
}

/// Point `n` of the golden ratio's sequence, any stretch of which is spread evenly from 0 to 1.
pub(crate) fn golden(n: usize) -> f64 {
    (n as f64 * 0.618_033_988_749_895).fract()
}
