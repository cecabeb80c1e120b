//! Yield estimation, design centering and tolerance assignment for circuits.
//!
//! An outcome is `x[i] = nominal[i] + tolerance[i] * mu[i]` with `mu` random, as a [`design::Design`] describes.
//! A *cut* is `q·x - c >= 0`, and its *loss* is the probability that it fails. A *simulator* is the caller's code:
//! points in, responses out. *Yield* is the probability that every response is within its *specs*.
//!
//! [`study`] holds the work that needs a simulator. The other modules are kernels that need none. Arrays of points,
//! cuts or models are flat, one after another.

#![deny(unsafe_code)]

mod check;
mod coroutine;
mod error;
mod numeric;
mod sum;
mod surrogate;

pub mod cuts;
pub mod design;
pub mod optimize;
pub mod porter;
pub mod quadratic;
pub mod sampling;
pub mod study;

#[doc(hidden)]
#[allow(unsafe_code)]
pub mod ffi;

pub use error::{Caveat, Error, ErrorKind, Result};
