//! Seeded random outcomes, sampling of quadratic models, and binomial intervals.

pub(crate) mod importance;
mod interval;
mod model;
mod stream;

pub(crate) use interval::binomial_interval;
pub use model::*;
pub(crate) use stream::{Sobol, Stream, mix};
