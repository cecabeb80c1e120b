//! Regressions of responses on a basis: all at once with shared factors, or one with weights and a prior of its own.

use nalgebra::DMatrix;

use super::basis::{Basis, MOST_DEGREE};
use super::response::{Regression, Response};
use super::transform::Transform;
use crate::numeric::matrix::{column, product};
use crate::numeric::ridge::{Equations, held_out};

/// The penalty of a linear term for each variable, from interpolation to heavy shrinkage.
const SHRINKAGES: [f64; 5] = [1e-11, 1e-5, 3e-4, 1e-2, 0.3];
/// Each further degree multiplies a term's penalty by this.
const GROWTH: f64 = 30.0;
/// The responses solved in one matrix product.
const GROUP: usize = 32;

pub(super) fn penalties(basis: &Basis, terms: usize, shrinkage: f64, growth: f64) -> Vec<f64> {
    let linear = shrinkage * basis.variables() as f64;
    let penalty = |degree: usize| if degree == 0 { 1e-9 } else { linear * growth.powi(degree as i32 - 1) };
    (0..terms).map(|t| penalty(basis.degree(t)) / basis.prior(t)).collect()
}

/// For each response, the transform and shrinkage of least leave-one-out misfit; `None` if it has no transforms.
pub(super) fn together(
    basis: &Basis,
    terms: &DMatrix<f64>,
    weights: &[f64],
    responses: &[Response],
) -> Vec<Option<Regression>> {
    let (n, p) = terms.shape();
    let equations = Equations::new(terms, weights);
    let mut factors = Vec::new();
    let mut best: Vec<Option<Regression>> = responses.iter().map(|_| None).collect();
    // The best of many transforms wins by chance on few rows, so it has to win clearly.
    let handicap = |transform| if transform == Transform::IDENTITY { 1.0 } else { 1.0 + 2.0 / (n as f64).sqrt() };
    for (responses, best) in responses.chunks(GROUP).zip(best.chunks_mut(GROUP)) {
        let trials = responses.iter().enumerate().flat_map(|(j, r)| r.transforms.iter().map(move |&t| (j, t)));
        let trials: Vec<(usize, Transform)> = trials.collect();
        let targets = trials.iter().flat_map(|&(j, transform)| responses[j].targets(transform)).collect();
        let targets = DMatrix::from_vec(n, trials.len(), targets);
        let right_side = equations.right_side(&targets);
        for (level, &shrinkage) in SHRINKAGES.iter().enumerate() {
            if factors.len() == level {
                let factor = equations.factor(&penalties(basis, p, shrinkage, GROWTH));
                factors.push((equations.leverages(&factor), factor));
            }
            let (leverages, factor) = &factors[level];
            let coefficients = factor.solve(&right_side);
            let fitted = product(terms, &coefficients);
            let mut improved = false;
            for (trial, &(j, transform)) in trials.iter().enumerate() {
                let rows = column(&targets, trial).iter().zip(column(&fitted, trial)).zip(leverages);
                let held_out: Vec<f64> = rows.map(|((&y, &fitted), &leverage)| held_out(y, fitted, leverage)).collect();
                let misfit = responses[j].misfit(transform, &held_out, weights);
                let bar = best[j].as_ref().map_or(f64::INFINITY, |best| best.misfit * handicap(best.transform));
                if misfit * handicap(transform) < bar {
                    let coefficients = column(&coefficients, trial).to_vec();
                    best[j] = Some(Regression { transform, coefficients, held_out, misfit });
                    improved = true;
                }
            }
            if !improved && n > 2 * p {
                break;
            }
        }
    }
    best
}

/// A fit weighted toward the response's limits. A term's prior variance is a factor for its degree times one for
/// each of its variables, and these are learned by the evidence updates of MacKay (1992). So a parameter that
/// matters little loses its higher terms, which is where scarce simulations gain most.
pub(super) fn alone(
    basis: &Basis,
    terms: &DMatrix<f64>,
    weights: &[f64],
    response: &Response,
    transform: Transform,
) -> Regression {
    const UPDATES: usize = 4;
    let (n, p) = terms.shape();
    let focus = response.focus(weights);
    let equations = Equations::new(terms, &focus);
    let targets = DMatrix::from_vec(n, 1, response.targets(transform).collect());
    let right_side = equations.right_side(&targets);
    let rows = focus.iter().filter(|&&weight| weight > 0.0).count() as f64;
    let mut penalties = penalties(basis, p, SHRINKAGES[2], GROWTH);
    let mut update = 0;
    loop {
        let factor = equations.factor(&penalties);
        let coefficients = factor.solve(&right_side);
        let fitted = product(terms, &coefficients);
        let pairs = targets.as_slice().iter().zip(fitted.as_slice());
        if update == UPDATES {
            let held_out: Vec<f64> =
                pairs.zip(equations.leverages(&factor)).map(|((&y, &f), h)| held_out(y, f, h)).collect();
            let misfit = response.misfit(transform, &held_out, weights);
            return Regression { transform, coefficients: coefficients.as_slice().to_vec(), held_out, misfit };
        }
        let variances = factor.variances();
        let determined: Vec<f64> = variances.iter().zip(&penalties).map(|(v, p)| (1.0 - v * p).max(1e-9)).collect();
        let squares: f64 = pairs.zip(&focus).map(|((y, fitted), weight)| weight * (y - fitted).powi(2)).sum();
        let noise = squares.max(1e-30) / (rows - determined.iter().sum::<f64>()).max(1e-3);
        let sizes: Vec<f64> = coefficients.iter().zip(&penalties).map(|(c, penalty)| c * c * penalty / noise).collect();
        learn_prior(basis, &determined, &sizes, &mut penalties);
        update += 1;
    }
}

/// Raises the penalties of a group of terms if their sizes fall short of the number that the data determine, and
/// lowers them if not: first by degree, and then by variable for what remains.
fn learn_prior(basis: &Basis, determined: &[f64], sizes: &[f64], penalties: &mut [f64]) {
    let ratio = |(determined, size): (f64, f64), doubt: f64| ((determined + doubt) / (size + doubt)).clamp(1e-3, 1e3);
    let mut degrees = [(0.0, 0.0); MOST_DEGREE + 1];
    for t in 1..basis.len() {
        let group = &mut degrees[basis.degree(t)];
        *group = (group.0 + determined[t], group.1 + sizes[t]);
    }
    let mut variables = vec![(0.0, 0.0); basis.variables()];
    for t in 1..basis.len() {
        let by_degree = ratio(degrees[basis.degree(t)], 0.01);
        penalties[t] *= by_degree;
        for i in basis.factors(t) {
            variables[i] = (variables[i].0 + determined[t], variables[i].1 + sizes[t] * by_degree);
        }
    }
    for (t, penalty) in penalties.iter_mut().enumerate().skip(1) {
        let by_variables: f64 = basis.factors(t).map(|i| ratio(variables[i], 0.3)).product();
        *penalty = (*penalty * by_variables.sqrt()).clamp(1e-12, 1e12);
    }
}
