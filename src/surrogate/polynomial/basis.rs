//! Monomials, each the product of an earlier one and a variable, so that values and gradients cost one
//! multiplication a term.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use nalgebra::DMatrix;

use crate::numeric::lanes::vectorised;
use crate::numeric::matrix::{by_rows, column};
use crate::numeric::parallel;

/// The highest degree of any term.
pub(super) const MOST_DEGREE: usize = 6;
/// In ranking terms, each degree counts as a variable of this strength.
const STRENGTH_OF_A_DEGREE: f64 = 0.12;
/// No direction is taken to be weaker than this.
const LEAST_STRENGTH: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
struct Term {
    parent: usize,
    variable: usize,
    degree: usize,
    /// The product of its variables' strengths.
    strength: f64,
}

/// The constant, the variables, and higher terms from the most promising: any first part is a basis too.
#[derive(Clone, Debug)]
pub(super) struct Basis {
    variables: usize,
    terms: Vec<Term>,
}

/// The number of monomials up to this degree.
pub(super) fn count_terms(variables: usize, degree: usize) -> usize {
    (1..=degree).fold(1, |count, d| count * (variables + d) / d)
}

impl Basis {
    fn linear(strengths: &[f64]) -> Self {
        let mut basis = Self::constant(strengths.len());
        basis.terms.extend(basis.children(0, strengths));
        basis
    }

    fn child(&self, parent: usize, variable: usize, strengths: &[f64]) -> Term {
        let Term { degree, strength, .. } = self.terms[parent];
        Term { parent, variable, degree: degree + 1, strength: strength * strengths[variable].max(LEAST_STRENGTH) }
    }

    /// The multiples of a term by its last variable and the later ones, so that each monomial arises once.
    fn children(&self, parent: usize, strengths: &[f64]) -> Vec<Term> {
        let term = self.terms[parent];
        let child = |variable| self.child(parent, variable, strengths);
        (term.variable..self.variables).filter(|_| term.degree < MOST_DEGREE).map(child).collect()
    }

    /// The variables and their squares.
    pub(super) fn separable(variables: usize) -> Self {
        let mut basis = Self::linear(&vec![1.0; variables]);
        let square = |variable| Term { parent: 1 + variable, variable, degree: 2, strength: 1.0 };
        basis.terms.extend((0..variables).map(square));
        basis
    }

    /// Every monomial up to `degree`, which is at least 2.
    pub(super) fn full(variables: usize, degree: usize) -> Self {
        let (mut basis, strengths) = (Self::separable(variables), vec![1.0; variables]);
        let mut parent = 1;
        while let Some(&term) = basis.terms.get(parent).filter(|term| term.degree < degree) {
            // The squares are there already.
            basis.terms.extend(basis.children(parent, &strengths).into_iter().skip(usize::from(term.degree == 1)));
            parent += 1;
        }
        basis
    }

    /// Up to `size` terms, of higher degree in the stronger variables, with all of degree 2 if `quadratic`.
    pub(super) fn strongest(strengths: &[f64], quadratic: bool, size: usize) -> Self {
        let mut basis = Self::linear(strengths);
        // No promise is negative, so their bits are in order. Of equal ones, the earliest goes first.
        let rank = |term: &Term| {
            let promise = term.strength * STRENGTH_OF_A_DEGREE.powi(term.degree as i32);
            (promise.to_bits(), Reverse((term.parent, term.variable)))
        };
        let mut waiting: BinaryHeap<_> =
            (1..basis.len()).flat_map(|parent| basis.children(parent, strengths)).map(|term| rank(&term)).collect();
        let mut owed = if quadratic { waiting.len() } else { 0 };
        while basis.len() < size
            && let Some((_, Reverse((parent, variable)))) = waiting.pop()
        {
            let term = basis.child(parent, variable, strengths);
            if term.degree == 2 || basis.len() + owed < size {
                owed = owed.saturating_sub(usize::from(term.degree == 2));
                basis.terms.push(term);
                waiting.extend(basis.children(basis.len() - 1, strengths).iter().map(rank));
            }
        }
        basis
    }

    /// How large a term is expected to be, as a variance, beside others of its degree.
    pub(super) fn prior(&self, term: usize) -> f64 {
        self.terms[term].strength.powf(0.7)
    }

    pub(super) fn len(&self) -> usize {
        self.terms.len()
    }

    pub(super) fn variables(&self) -> usize {
        self.variables
    }

    pub(super) fn degree(&self, term: usize) -> usize {
        self.terms[term].degree
    }

    /// The variables of a term, each as often as its power.
    pub(super) fn factors(&self, term: usize) -> impl Iterator<Item = usize> + '_ {
        let chain = std::iter::successors(Some(self.terms[term]), |term| Some(self.terms[term.parent]));
        chain.take_while(|term| term.degree > 0).map(|term| term.variable)
    }

    /// A row of terms for each row of variables.
    pub(super) fn evaluate(&self, coordinates: &DMatrix<f64>, threads: usize) -> DMatrix<f64> {
        let n = coordinates.nrows();
        let mut values = DMatrix::from_vec(n, self.len(), vec![0.0; n * self.len()]);
        by_rows(&mut values, parallel::worthwhile(threads, (n * self.len()) as f64), |rows, values| {
            values[0].fill(1.0);
            vectorised(
                #[inline(always)]
                || {
                    for (t, term) in self.terms.iter().enumerate().skip(1) {
                        let (before, rest) = values.split_at_mut(t);
                        let factors = before[term.parent].iter().zip(&column(coordinates, term.variable)[rows.clone()]);
                        for (value, (parent, u)) in rest[0].iter_mut().zip(factors) {
                            *value = parent * u;
                        }
                    }
                },
            );
        });
        values
    }

    /// The terms at one point.
    pub(super) fn at(&self, variables: &[f64]) -> Vec<f64> {
        let mut values = vec![1.0; self.len()];
        for (t, term) in self.terms.iter().enumerate().skip(1) {
            values[t] = values[term.parent] * variables[term.variable];
        }
        values
    }

    /// The constant alone, to which `add` adds.
    pub(super) fn constant(variables: usize) -> Self {
        Self { variables, terms: vec![Term { parent: 0, variable: 0, degree: 0, strength: 1.0 }] }
    }

    /// Adds the product of a term and a variable, and gives its number.
    pub(super) fn add(&mut self, parent: usize, variable: usize) -> usize {
        self.terms.push(Term { parent, variable, degree: self.terms[parent].degree + 1, strength: 1.0 });
        self.terms.len() - 1
    }

    /// For each row, the gradient of the polynomial whose coefficients are that row of `coefficients`.
    pub(super) fn gradients(&self, coordinates: &DMatrix<f64>, mut coefficients: DMatrix<f64>) -> DMatrix<f64> {
        let n = coordinates.nrows();
        let values = self.evaluate(coordinates, 1);
        let mut gradients = vec![0.0; n * self.variables];
        vectorised(
            #[inline(always)]
            || {
                for (t, term) in self.terms.iter().enumerate().skip(1).rev() {
                    let (before, own) = coefficients.as_mut_slice().split_at_mut(t * n);
                    add_products(&mut before[term.parent * n..][..n], own, column(coordinates, term.variable));
                    add_products(&mut gradients[term.variable * n..][..n], own, column(&values, term.parent));
                }
            },
        );
        DMatrix::from_vec(n, self.variables, gradients)
    }
}

#[inline(always)]
fn add_products(sums: &mut [f64], a: &[f64], b: &[f64]) {
    for (sum, (a, b)) in sums.iter_mut().zip(a.iter().zip(b)) {
        *sum += a * b;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_basis_has_each_monomial_once() {
        let basis = Basis::full(4, 5);
        let mut values = basis.evaluate(&DMatrix::from_row_slice(1, 4, &[2.0, 3.0, 5.0, 7.0]), 1).as_slice().to_vec();
        values.sort_by(f64::total_cmp);
        values.dedup();
        assert_eq!((basis.len(), values.len(), count_terms(4, 5)), (126, 126, 126));
    }
}
