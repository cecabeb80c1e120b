//! The least pth objective of Bandler and Charalambous (1972), and extrapolation in 1/p.
//!
//! With `M = max e[j]`, `U = M (Σ (e[j] / M)^q)^(1/q)`. For M > 0, q = p and the sum is over the positive errors;
//! for M < 0, q = -p and it is over all.

use nalgebra::{DMatrix, DVector};

pub(super) fn largest(errors: &[f64]) -> f64 {
    errors.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

/// U, which is M for an infinite p.
pub(super) fn value(errors: &[f64], p: f64) -> f64 {
    let top = largest(errors);
    if p.is_infinite() || top == 0.0 {
        return top;
    }
    let q = p.copysign(top);
    top * errors.iter().map(|error| (error / top).max(0.0).powf(q)).sum::<f64>().powf(q.recip())
}

/// The derivatives of U by the errors, for a finite p.
pub(super) fn weights(errors: &[f64], p: f64) -> Vec<f64> {
    let value = value(errors, p);
    if value == 0.0 {
        let top = errors.iter().position(|&error| error == 0.0);
        return (0..errors.len()).map(|j| f64::from(Some(j) == top)).collect();
    }
    errors.iter().map(|error| (error / value).max(0.0).powf(p.copysign(value) - 1.0)).collect()
}

/// The gradient of U, and the part of its Hessian that first derivatives give. That part grows with p and is the
/// cause of ill-conditioning, so only the rest is left to the quasi-Newton update.
pub(super) fn derivatives(errors: &[f64], slopes: &DMatrix<f64>, p: f64) -> (DVector<f64>, DMatrix<f64>) {
    let (k, value, weights) = (slopes.nrows(), value(errors, p), weights(errors, p));
    let gradient = slopes.columns(0, errors.len()) * DVector::from_column_slice(&weights);
    let mut hessian = DMatrix::zeros(k, k);
    for (j, &weight) in weights.iter().enumerate().filter(|&(_, &weight)| weight > 1e-14 && value != 0.0) {
        let spread = slopes.column(j) - &gradient * (errors[j] / value);
        hessian.ger((p.copysign(value) - 1.0) * weight / errors[j], &spread, &spread, 1.0);
    }
    (gradient, hessian)
}

/// The polynomial in 1/p through the minimisers so far, at `p`: Richardson's estimate of the minimax point for an
/// infinite p, and otherwise a prediction of the next minimiser.
pub(super) fn extrapolate(minimisers: &[(f64, Vec<f64>)], p: f64) -> Vec<f64> {
    let last = &minimisers[minimisers.len() - 1].1;
    let mut x = last.clone();
    for (own, point) in minimisers {
        let others = minimisers.iter().filter(|(other, _)| other != own);
        let weight: f64 =
            others.map(|(other, _)| (p.recip() - other.recip()) / (own.recip() - other.recip())).product();
        x.iter_mut().zip(point.iter().zip(last)).for_each(|(x, (point, last))| *x += weight * (point - last));
    }
    x
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_objective_matches_closed_forms_on_both_sides_of_zero() {
        assert!((value(&[3.0, 4.0, -7.0], 2.0) - 5.0).abs() < 1e-14);
        assert!((value(&[-3.0, -4.0, f64::NEG_INFINITY], 2.0) + 2.4).abs() < 1e-14);
    }

    #[test]
    fn extrapolation_is_exact_for_a_cubic_in_the_reciprocal() {
        let path = |p: f64| vec![2.0 + 3.0 / p - 5.0 / (p * p) + 7.0 / p.powi(3)];
        let minimisers = [4.0, 16.0, 64.0, 256.0].map(|p| (p, path(p)));
        for p in [1024.0, f64::INFINITY] {
            assert!((extrapolate(&minimisers, p)[0] - path(p)[0]).abs() < 1e-13);
        }
    }
}
