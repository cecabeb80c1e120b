//! The prior of a regression, and the regression of one response with weights and a prior of its own.

use nalgebra::DMatrix;

use super::basis::{Basis, MOST_DEGREE};
use super::response::{Chosen, Regression, Response};
use crate::numeric::product::product;
use crate::numeric::ridge::{Equations, held_out};

/// The penalty of a linear term for each variable, from interpolation to heavy shrinkage.
pub(super) const SHRINKAGES: [f64; 5] = [1e-11, 1e-5, 3e-4, 1e-2, 0.3];
/// Each further degree multiplies a term's penalty by this.
pub(super) const GROWTH: f64 = 30.0;

pub(super) fn penalties(basis: &Basis, terms: usize, shrinkage: f64, growth: f64) -> Vec<f64> {
    let linear = shrinkage * basis.variables() as f64;
    let penalty = |degree: usize| if degree == 0 { 1e-9 } else { linear * growth.powi(degree as i32 - 1) };
    (0..terms).map(|t| penalty(basis.degree(t)) / basis.prior(t)).collect()
}

/// A fit weighted toward the response's limits. A term's prior variance is a factor for its degree times one for
/// each of its variables, and these are learned by the evidence updates of MacKay (1992). So a parameter that
/// matters little loses its higher terms, which is where scarce simulations gain most.
pub(super) fn alone(
    basis: &Basis,
    terms: &DMatrix<f64>,
    weights: &[f64],
    response: &Response,
    Chosen { transform, shrinkage, .. }: Chosen,
    threads: usize,
) -> Regression {
    const UPDATES: usize = 4;
    let (n, p) = terms.shape();
    let focus = response.focus(weights);
    let equations = Equations::new(terms, &focus, threads);
    let targets = DMatrix::from_vec(n, 1, response.targets(transform));
    let right_side = equations.right_side(&targets, 1);
    let rows = focus.iter().filter(|&&weight| weight > 0.0).count() as f64;
    let mut penalties = penalties(basis, p, SHRINKAGES[2], GROWTH);
    let mut update = 0;
    loop {
        let factor = equations.factor(&penalties);
        let coefficients = factor.solve(&right_side, 1);
        let fitted = product(terms, &coefficients);
        let pairs = targets.as_slice().iter().zip(fitted.as_slice());
        if update == UPDATES {
            let held_out: Vec<f64> =
                pairs.zip(equations.leverages(&factor)).map(|((&y, &f), h)| held_out(y, f, h)).collect();
            let misfit = response.misfit(transform, &held_out, weights);
            let chosen = Chosen { transform, shrinkage, misfit };
            return Regression { chosen, coefficients: coefficients.as_slice().to_vec(), held_out };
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
