//! Probabilities by their logarithms and log odds.

/// The logarithm of the sum of the exponentials.
pub(crate) fn log_sum(logs: impl IntoIterator<Item = f64>) -> f64 {
    let (top, sum) = logs.into_iter().fold((f64::MIN, 0.0), |(top, sum), log| {
        if log > top { (log, sum * (top - log).exp() + 1.0) } else { (top, sum + (log - top).exp()) }
    });
    top + sum.ln()
}

/// `1 / (1 + exp(-x))`.
pub(crate) fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-x.max(-700.0)).exp())
}

/// Its logarithm, for any x.
pub(crate) fn log_logistic(x: f64) -> f64 {
    x.min(0.0) - (-x.abs()).exp().ln_1p()
}

/// ln(yield / loss).
pub(crate) fn log_odds(loss: f64) -> f64 {
    let loss = loss.clamp(1e-300, 1.0 - f64::EPSILON);
    (-loss).ln_1p() - loss.ln()
}
