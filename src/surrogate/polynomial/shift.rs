//! The smoothed yield of designs whose outcomes all move alike, as they do when nominals move and tolerances are absolute.
//!
//! By the binomial theorem `p(u + d) - p(u)` is a polynomial in u whose terms are the proper divisors of p's: for a
//! quadratic, only the constant and the variables. So `p(u)` is predicted once, and each design costs only those terms.

use std::collections::BTreeMap;

use nalgebra::DMatrix;

use super::basis::Basis;
use super::smooth::outcomes;
use super::{BLOCK, PolynomialModel, Smoothed};
use crate::check;
use crate::design::Design;
use crate::numeric::blend::Blend;
use crate::numeric::lanes::{add_scaled, dot, vectorised};
use crate::numeric::matrix::{column, transposed};
use crate::numeric::parallel;
use crate::numeric::product::{Left, MULTIPLY_ADD, Product, Shape, product};

/// One part of the expansion of a term: `count` times a divisor at u, times the other factors at d.
struct Part {
    term: usize,
    divisor: usize,
    count: f64,
    others: Vec<usize>,
}

/// A model's predictions at fixed outcomes of one design.
pub(crate) struct Shifts {
    /// The `mu` and the coordinates of the outcome by which a shift is measured. The nominals may lie far from any.
    first: Vec<f64>,
    origin: DMatrix<f64>,
    divisors: usize,
    parts: Vec<Part>,
    /// The model's coefficients, with a row for each of its columns.
    by_column: DMatrix<f64>,
    /// For each block of outcomes, the divisors: with a row for each outcome, and with a column for each.
    blocks: Vec<[DMatrix<f64>; 2]>,
    /// Block by block. Their rounding is the same for every design, so it makes no noise.
    predictions: Vec<f32>,
}

impl Shifts {
    /// Whether all outcomes of parameter `i` move as its nominal does.
    pub(crate) fn suit(design: &Design, i: usize) -> bool {
        design.tolerance()[i] == 0.0 || !design.is_relative(i) && !design.distribution(i).is_lognormal()
    }

    /// For the outcomes of `design` at rows of `mu`; `None` if there is no memory to keep them.
    pub(crate) fn new(model: &PolynomialModel, design: &Design, mu: &[f64]) -> Option<Self> {
        let (k, columns) = (design.parameters(), model.coefficients.ncols());
        let ((divisors, parts), rows) = (expand(&model.basis), mu.len() / k);
        check::reserve("divisors", std::hint::black_box(&mut Vec::<f64>::new()), rows * (2 * divisors.len() + columns))
            .ok()?;
        let mut predictions = vec![0.0; rows * columns];
        let pieces = mu.chunks(BLOCK * k).zip(predictions.chunks_mut(BLOCK * columns));
        let blocks = parallel::map(model.threads_for(rows), pieces, |(mu, predictions)| {
            let coordinates = model.frame.coordinates(&outcomes(design, mu));
            let exact = product(&model.basis.evaluate(&coordinates, 1), &model.coefficients);
            for (kept, exact) in predictions.iter_mut().zip(exact.as_slice()) {
                *kept = (*exact as f32).clamp(f32::MIN, f32::MAX);
            }
            let values = divisors.evaluate(&coordinates, 1);
            let by_outcome = transposed(&values);
            [values, by_outcome]
        });
        let first = mu[..k].to_vec();
        let (origin, by_column) = (model.frame.coordinates(&outcomes(design, &first)), transposed(&model.coefficients));
        Some(Self { first, origin, divisors: divisors.len(), parts, by_column, blocks, predictions })
    }

    /// The same as [`PolynomialModel::smoothed_yield`] over these outcomes, for a design that differs only in nominals
    /// that suit. It gives no gradient by the tolerances.
    pub(crate) fn smoothed_yield(
        &self,
        model: &PolynomialModel,
        design: &Design,
        blurs: &[f64],
        slopes: bool,
    ) -> Smoothed {
        let (k, ramps, columns) = (design.parameters(), model.ramps(blurs), model.coefficients.ncols());
        if ramps.is_empty() {
            return Smoothed::flat(Smoothed::CERTAIN, k);
        }
        let shift = model.frame.coordinates(&outcomes(design, &self.first)) - &self.origin;
        let mut changes = vec![0.0; columns * self.divisors];
        vectorised(
            #[inline(always)]
            || {
                for Part { term, divisor, count, others } in &self.parts {
                    let value = others.iter().fold(*count, |value, &v| value * shift[v]);
                    add_scaled(&mut changes[divisor * columns..], value, column(&self.by_column, *term));
                }
            },
        );
        let changes = transposed(&DMatrix::from_vec(columns, self.divisors, changes));
        let work = self.predictions.len() as f64 * (1.0 + MULTIPLY_ADD * self.divisors as f64);
        let pieces = self.blocks.iter().zip(self.predictions.chunks(BLOCK * columns)).enumerate();
        let blends =
            parallel::map(parallel::worthwhile(model.threads, work), pieces, |(at, ([divisors, _], before))| {
                let mut predicted =
                    DMatrix::from_vec(divisors.nrows(), columns, before.iter().map(|&y| f64::from(y)).collect());
                Product(Left::Plain(divisors), &changes, Shape::Full).add_to(&mut predicted, 1);
                Blend::new(&predicted, &ramps, at * BLOCK, None, slopes)
            });
        let (log_odds, pulls) = Blend::total(&blends);
        let mut smoothed = Smoothed::flat(log_odds, k);
        if pulls.is_empty() {
            return smoothed;
        }

        // The chain rule runs back through the changes of the coefficients to the shift.
        let mut by_change = vec![0.0; changes.len()];
        vectorised(
            #[inline(always)]
            || {
                for pull in &pulls {
                    let (ramp, divisors) =
                        (&ramps[pull.limit], column(&self.blocks[pull.row / BLOCK][1], pull.row % BLOCK));
                    add_scaled(&mut by_change[ramp.column * self.divisors..], pull.value * ramp.gain, divisors);
                }
            },
        );
        let by_change = transposed(&DMatrix::from_vec(self.divisors, columns, by_change));
        let mut by_shift = DMatrix::zeros(1, shift.len());
        vectorised(
            #[inline(always)]
            || {
                for Part { term, divisor, count, others } in &self.parts {
                    let by_part = count * dot(column(&by_change, *divisor), column(&self.by_column, *term));
                    for (at, &variable) in others.iter().enumerate() {
                        let rest: f64 = others[..at].iter().chain(&others[at + 1..]).map(|&v| shift[v]).product();
                        by_shift[variable] += by_part * rest;
                    }
                }
            },
        );
        for (&i, slope) in model.frame.varying.iter().zip(&model.frame.by_parameters(by_shift)) {
            smoothed.d_nominal[i] = *slope;
        }
        smoothed
    }
}

/// The proper divisors of the terms, and the parts of each term's expansion but itself.
fn expand(basis: &Basis) -> (Basis, Vec<Part>) {
    let (mut divisors, mut numbers, mut parts) =
        (Basis::constant(basis.variables()), BTreeMap::new(), Vec::<Part>::new());
    for term in 1..basis.len() {
        // They come in order, so each divisor is reached by one path.
        let (factors, first) = (basis.factors(term).collect::<Vec<_>>(), parts.len());
        for kept in 0..(1 << factors.len()) - 1 {
            let those = |bit: usize| {
                factors.iter().enumerate().filter(move |(at, _)| kept >> at & 1 == bit).map(|pair| *pair.1)
            };
            let divisor =
                those(1).fold(0, |parent, v| *numbers.entry((parent, v)).or_insert_with(|| divisors.add(parent, v)));
            match parts[first..].iter_mut().find(|part| part.divisor == divisor) {
                Some(part) => part.count += 1.0,
                None => parts.push(Part { term, divisor, count: 1.0, others: those(0).collect() }),
            }
        }
    }
    (divisors, parts)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::Specs;
    use crate::sampling::Sobol;
    use crate::surrogate::{Observations, Region};

    #[test]
    fn shifted_predictions_give_the_yield_and_gradient_of_fresh_ones() {
        let mut design = Design::new(&[2.0, -3.0, 1.0, 5.0], &[0.2, 0.1, 0.3, 0.0]).unwrap();
        let mut mu = vec![0.0; 4 * 500];
        Sobol::new(1).fill_mu(&design, 0, &mut mu);
        let points = outcomes(&design, &mu[..4 * 200]);
        let responses: Vec<f64> = points.chunks(4).flat_map(|x| [(x[0] * x[1]).sin() + x[2], x[0] / x[2]]).collect();
        let (known, specs) =
            (Observations::new(4, 2, &points, &responses), Specs::new(&[0.8, 1.5], &[1.6, 2.4]).unwrap());
        let model = PolynomialModel::fit(&known, &specs, &Region::around(&design), 1).unwrap();
        let (shifts, blurs) = (Shifts::new(&model, &design, &mu).unwrap(), vec![0.1; model.limits().len()]);
        design.set_values(&[2.05, -2.97, 0.9, 5.0], &[0.2, 0.1, 0.3, 0.0]).unwrap();
        let (found, fresh) = (
            shifts.smoothed_yield(&model, &design, &blurs, true),
            model.smoothed_yield(&design, &mu, None, &blurs, true),
        );
        assert!((found.log_odds - fresh.log_odds).abs() < 1e-6);
        assert!(found.d_nominal.iter().zip(&fresh.d_nominal).all(|(a, b)| (a - b).abs() <= 1e-4 * b.abs()));
    }
}
