//! Importance sampling of a small region in standard normal scores: `P(F) = E_q[1_F φ / q]`.
//!
//! [`descend`] finds the region of a function that is cheap to evaluate, and a [`Mixture`] is the density `q`.

mod bell;
mod descent;
mod mixture;

pub(crate) use bell::Bell;
pub(crate) use descent::descend;
pub(crate) use mixture::{Mixture, Weighted};

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

pub(crate) fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// `from + step * direction`.
pub(crate) fn moved(from: &[f64], step: f64, direction: &[f64]) -> Vec<f64> {
    from.iter().zip(direction).map(|(from, direction)| from + step * direction).collect()
}

/// The number of equal weights that would average as well as these (Kish, 1965).
fn effective_count(weights: &[f64]) -> f64 {
    let largest = weights.iter().copied().fold(0.0, f64::max);
    if largest == 0.0 {
        return 0.0;
    }
    let (sum, squares) = weights.iter().map(|w| w / largest).fold((0.0, 0.0), |(s, q), w| (s + w, q + w * w));
    sum * sum / squares
}

/// The logarithm of the sum of the exponentials.
pub(crate) fn log_sum(logs: impl IntoIterator<Item = f64>) -> f64 {
    let (top, sum) = logs.into_iter().fold((f64::MIN, 0.0), |(top, sum), log| {
        if log > top { (log, sum * (top - log).exp() + 1.0) } else { (top, sum + (log - top).exp()) }
    });
    top + sum.ln()
}
