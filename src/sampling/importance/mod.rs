//! Importance sampling of a small region in standard normal scores: `P(F) = E_q[1_F φ / q]`.
//!
//! [`descend`] finds the region of a function that is cheap to evaluate, and a [`Mixture`] is the density `q`.

mod component;
mod mixture;
mod subset;

pub(crate) use component::GaussianComponent;
pub(crate) use mixture::{Mixture, Weighted};
pub(crate) use subset::{descend, wander};

/// The number of equal weights that would average as well as these (Kish, 1965).
fn effective_count(weights: &[f64]) -> f64 {
    let largest = weights.iter().copied().fold(0.0, f64::max);
    if largest == 0.0 {
        return 0.0;
    }
    let (sum, squares) = weights.iter().map(|w| w / largest).fold((0.0, 0.0), |(s, q), w| (s + w, q + w * w));
    sum * sum / squares
}
