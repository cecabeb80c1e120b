//! Penalised logistic regression, for outputs that say little more than pass or fail. The penalty is chosen by the
//! one-step leave-one-out formula of Rad and Maleki (2020).

use nalgebra::DMatrix;

use super::basis::Basis;
use super::regress::penalties;
use crate::numeric::product::product;
use crate::numeric::ridge::{Equations, held_out};
use crate::numeric::{log_logistic, logistic};

/// The most terms of a classifier. Pass or fail carries too little to determine more.
pub(super) const MOST_TERMS: usize = 200;

/// A polynomial for the log odds of a pass.
pub(super) struct Classifier {
    pub(super) coefficients: Vec<f64>,
    /// For each row, the prediction of the fit that leaves it out.
    pub(super) held_out: Vec<f64>,
}

pub(super) fn classify(
    basis: &Basis,
    terms: &DMatrix<f64>,
    weights: &[f64],
    passes: &[bool],
    threads: usize,
) -> Classifier {
    let (n, p) = (terms.nrows(), terms.ncols().min(MOST_TERMS.max(2 * basis.variables() + 1)));
    let terms = DMatrix::from_column_slice(n, p, &terms.as_slice()[..n * p]);
    let deviance = |odds: &[f64]| -> f64 {
        let rows = odds.iter().zip(passes).zip(weights);
        rows.map(|((&odds, &pass), weight)| -weight * log_logistic(if pass { odds } else { -odds })).sum()
    };
    let mut coefficients = DMatrix::zeros(p, 1);
    let mut best = (f64::INFINITY, Classifier { coefficients: Vec::new(), held_out: vec![0.0; n] });
    for shrinkage in [1.0, 0.1, 0.01, 1e-3, 1e-4] {
        let mut penalties = penalties(basis, p, shrinkage, 6.0);
        penalties[0] = 0.01 * shrinkage;
        let objective = |c: &DMatrix<f64>| {
            let prior: f64 = c.iter().zip(&penalties).map(|(c, penalty)| penalty * c * c).sum();
            deviance(product(&terms, c).as_slice()) + 0.5 * prior
        };
        let mut predictions = Vec::new();
        for steps_left in (0..8).rev() {
            let (curvatures, targets) = linearise(product(&terms, &coefficients).as_slice(), passes, weights);
            let equations = Equations::new(&terms, &curvatures, threads);
            let factor = equations.factor(&penalties);
            let newton = factor.solve(&equations.right_side(&targets, 1), 1);
            let before = objective(&coefficients);
            let mut trials = (0..8).map(|halvings| &coefficients + (&newton - &coefficients) * 0.5_f64.powi(halvings));
            coefficients = trials.find(|trial| objective(trial) < before).unwrap_or(coefficients.clone());
            if steps_left == 0 || objective(&coefficients) >= 0.98 * before {
                let fitted = product(&terms, &newton);
                let rows = targets.iter().zip(&fitted).zip(equations.leverages(&factor));
                predictions = rows.map(|((&y, &fitted), leverage)| held_out(y, fitted, leverage)).collect();
                break;
            }
        }
        let misfit = deviance(&predictions);
        if misfit >= best.0 || misfit.is_nan() {
            break;
        }
        best = (misfit, Classifier { coefficients: coefficients.as_slice().to_vec(), held_out: predictions });
    }
    best.1.coefficients.resize(basis.len(), 0.0);
    best.1
}

/// The weights and targets of the least squares problem that is Newton's step from these log odds.
fn linearise(odds: &[f64], passes: &[bool], weights: &[f64]) -> (Vec<f64>, DMatrix<f64>) {
    let rows = odds.iter().zip(passes).zip(weights).map(|((&odds, &pass), weight)| {
        let chance = logistic(odds);
        let curvature = (chance * (1.0 - chance)).max(1e-6);
        (weight * curvature, odds + (f64::from(pass) - chance) / curvature)
    });
    let (curvatures, targets) = rows.unzip();
    (curvatures, DMatrix::from_vec(odds.len(), 1, targets))
}
