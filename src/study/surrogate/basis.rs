//! Monomials, each the product of an earlier one and a variable, so that values and gradients cost one
//! multiplication a term.

use nalgebra::DMatrix;

#[derive(Clone, Copy, Debug)]
struct Term {
    parent: usize,
    variable: usize,
    degree: usize,
}

/// The constant, the variables, their squares, their products and then higher degrees: any first part is a basis too.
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
    /// A quadratic that has products of the `coupled` variables only. They are in rising order.
    pub(super) fn quadratic(variables: usize, coupled: &[usize]) -> Self {
        let mut terms = vec![Term { parent: 0, variable: 0, degree: 0 }];
        terms.extend((0..variables).map(|variable| Term { parent: 0, variable, degree: 1 }));
        terms.extend((0..variables).map(|variable| Term { parent: 1 + variable, variable, degree: 2 }));
        for (at, &variable) in coupled.iter().enumerate() {
            terms.extend(coupled[..at].iter().map(|other| Term { parent: 1 + other, variable, degree: 2 }));
        }
        Self { variables, terms }
    }

    /// Every monomial up to `degree`, which is at least 2.
    pub(super) fn full(variables: usize, degree: usize) -> Self {
        let mut basis = Self::quadratic(variables, &(0..variables).collect::<Vec<_>>());
        let mut parent = 1 + variables;
        while let Some(&term) = basis.terms.get(parent).filter(|term| term.degree < degree) {
            let degree = term.degree + 1;
            basis.terms.extend((term.variable..variables).map(|variable| Term { parent, variable, degree }));
            parent += 1;
        }
        basis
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
    pub(super) fn evaluate(&self, coordinates: &DMatrix<f64>) -> DMatrix<f64> {
        let n = coordinates.nrows();
        let mut values = vec![1.0; n * self.len()];
        for (t, term) in self.terms.iter().enumerate().skip(1) {
            let (before, rest) = values.split_at_mut(t * n);
            let factors = before[term.parent * n..][..n].iter().zip(column(coordinates, term.variable));
            rest[..n].iter_mut().zip(factors).for_each(|(value, (parent, u))| *value = parent * u);
        }
        DMatrix::from_vec(n, self.len(), values)
    }

    /// For each row, the gradient of the polynomial whose coefficients are that row of `coefficients`.
    pub(super) fn gradients(&self, coordinates: &DMatrix<f64>, mut coefficients: DMatrix<f64>) -> DMatrix<f64> {
        let n = coordinates.nrows();
        let values = self.evaluate(coordinates);
        let mut gradients = vec![0.0; n * self.variables];
        for (t, term) in self.terms.iter().enumerate().skip(1).rev() {
            let (before, own) = coefficients.as_mut_slice().split_at_mut(t * n);
            add_products(&mut before[term.parent * n..][..n], own, column(coordinates, term.variable));
            add_products(&mut gradients[term.variable * n..][..n], own, column(&values, term.parent));
        }
        DMatrix::from_vec(n, self.variables, gradients)
    }
}

fn add_products(sums: &mut [f64], a: &[f64], b: &[f64]) {
    sums.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum += a * b);
}

pub(super) fn column(matrix: &DMatrix<f64>, j: usize) -> &[f64] {
    &matrix.as_slice()[j * matrix.nrows()..][..matrix.nrows()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_basis_has_each_monomial_once() {
        let basis = Basis::full(4, 5);
        let mut values = basis.evaluate(&DMatrix::from_row_slice(1, 4, &[2.0, 3.0, 5.0, 7.0])).as_slice().to_vec();
        values.sort_by(f64::total_cmp);
        values.dedup();
        assert_eq!((basis.len(), values.len(), count_terms(4, 5)), (126, 126, 126));
    }
}
