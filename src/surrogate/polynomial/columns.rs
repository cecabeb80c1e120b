//! The fits of all responses on one basis: a shared regression first, then closer fits of those in most doubt.

use nalgebra::DMatrix;

use super::basis::Basis;
use super::classify::{Classifier, MOST_TERMS, classify};
use super::response::{Chosen, Regression, Response};
use super::together::Together;
use super::{FittedLimit, LOGIT_PER_SCORE, regress};
use crate::numeric::lanes::{dot, vectorised};
use crate::numeric::parallel;

/// An error under this many spreads is rounding, as magnified by a fit that barely has enough rows.
pub(super) const EXACT: f64 = 1e-4;
/// Closer fits that are merely better are made only if those that can be afforded hold this share of all the doubt.
const TELLING: f64 = 0.1;
/// The floating-point operations allowed for closer fits that are merely better, and for those that are needed.
const OPTIONAL_WORK: f64 = 5e9;
const NEEDED_WORK: f64 = 1e11;
/// The nominal nanoseconds of one such operation.
const OPERATION: f64 = 0.01;
/// The responses that are refitted side by side, before the work left is shared out again.
const WAVE: usize = 4;
/// The nominal nanoseconds to read one value of a response, or to score it.
pub(super) const PER_VALUE: f64 = 10.0;

/// The simulations being fitted, each with its weight and its row of terms.
pub(super) struct Sample {
    pub(super) basis: Basis,
    pub(super) weights: Vec<f64>,
    pub(super) terms: DMatrix<f64>,
    /// The factor by which leave-one-out errors are too small, because the basis was chosen on the same rows.
    pub(super) optimism: f64,
    pub(super) threads: usize,
}

/// The fit of one response, or of whether a simulation fails.
pub(super) struct Column {
    pub(super) coefficients: Vec<f64>,
    pub(super) limits: Vec<FittedLimit>,
    /// The least held-out score of each row.
    pub(super) scores: Vec<f64>,
    /// Roughly the weight of the rows that it cannot place on one side of its limits.
    pub(super) doubt: f64,
    /// `None` for a classifier.
    pub(super) regression: Option<Chosen>,
}

impl Column {
    /// Whether the response is a polynomial of the basis, but for rounding.
    pub(super) fn is_exact(&self) -> bool {
        self.limits.iter().all(|limit| limit.error < EXACT)
    }
}

impl Sample {
    /// A column for each response, which may be left with fewer transforms.
    pub(super) fn fit(&self, responses: &mut [Response]) -> Vec<Column> {
        let together = Together::new(self);
        together.shortlist(responses);
        let threads = parallel::worthwhile(self.threads, PER_VALUE * (responses.len() * self.weights.len()) as f64);
        let fits = responses.iter().zip(together.best(responses));
        let regressed = parallel::map(threads, fits, |(response, fit)| fit.map(|fit| self.regressed(response, fit)));
        let mut work = 0.0;
        let column = |(response, regressed): (&Response, Option<Column>)| match regressed {
            Some(column) => column,
            None if work < NEEDED_WORK => {
                work += self.classifier_cost() * f64::from(response.holds.contains(&false));
                self.classified(&response.holds, Some(response.index))
            }
            None => self.constant(&response.holds, Some(response.index)),
        };
        responses.iter().zip(regressed).map(column).collect()
    }

    /// Refits regressions one by one, from the most in doubt, for as long as that is affordable.
    pub(super) fn refine(&self, responses: &[Response], columns: &mut [Column]) {
        let most = columns.iter().map(|column| column.doubt).fold(0.0, f64::max);
        let mut order: Vec<_> = responses
            .iter()
            .zip(columns)
            .filter(|pair| pair.1.regression.is_some())
            .map(|(response, column)| {
                let worthwhile = column.doubt > 0.02 * most && !column.is_exact();
                let allowed = if response.has_gaps() { NEEDED_WORK } else { f64::from(worthwhile) * OPTIONAL_WORK };
                (response, column, allowed)
            })
            .collect();
        order.sort_by(|a, b| b.1.doubt.total_cmp(&a.1.doubt));
        let (mut work, cost) = (0.0, self.regression_cost(self.basis.len()));
        let doubt = |count: usize| order.iter().take(count).map(|entry| entry.1.doubt).sum::<f64>();
        let telling = doubt((OPTIONAL_WORK / cost) as usize) >= TELLING * doubt(order.len());
        let mut affords = |cost: f64, allowed: f64| (work + cost <= allowed).then(|| work += cost).is_some();
        for wave in order.chunks_mut(WAVE) {
            let chosen: Vec<_> = wave
                .iter_mut()
                .filter(|entry| (telling || entry.2 > OPTIONAL_WORK) && affords(cost, entry.2))
                .collect();
            let outer =
                parallel::worthwhile(self.threads, OPERATION * cost * chosen.len() as f64).min(chosen.len().max(1));
            parallel::map(outer, chosen.into_iter(), |(response, column, _)| {
                self.refit(response, column, self.threads / outer)
            });
            for (response, column, allowed) in wave {
                // A step or a clipped response is better modelled by its passes than by its values.
                if column.limits.iter().any(|limit| limit.error > 0.2) {
                    let minority = self.weight_of(&response.holds, true).min(self.weight_of(&response.holds, false));
                    let mistakes = self.mistakes(response, column);
                    if mistakes > 3.0 + 0.1 * minority && minority > 0.0 && affords(self.classifier_cost(), *allowed) {
                        let classified = self.classified(&response.holds, Some(response.index));
                        if self.mistakes(response, &classified) < 0.7 * mistakes {
                            **column = classified;
                        }
                    }
                }
            }
        }
    }

    /// Replaces a shared regression by the response's own, if that is better.
    fn refit(&self, response: &Response, column: &mut Column, threads: usize) {
        let Some(chosen) = column.regression else { return };
        let closer = regress::alone(&self.basis, &self.terms, &self.weights, response, chosen, threads);
        if closer.chosen.misfit < chosen.misfit || response.has_gaps() && closer.chosen.misfit.is_finite() {
            *column = self.regressed(response, closer);
        }
    }

    /// The log odds of these passes.
    pub(super) fn classified(&self, passes: &[bool], response: Option<usize>) -> Column {
        if passes.contains(&true) && passes.contains(&false) {
            self.with_odds(classify(&self.basis, &self.terms, &self.weights, passes, self.threads), response)
        } else {
            self.constant(passes, response)
        }
    }

    /// The same chance of a pass everywhere, and no limit at all if nothing has failed.
    fn constant(&self, passes: &[bool], response: Option<usize>) -> Column {
        let odds = ((self.weight_of(passes, true) + 0.01) / (self.weight_of(passes, false) + 0.01)).ln();
        let mut coefficients = vec![0.0; self.basis.len()];
        coefficients[0] = odds;
        if passes.contains(&false) {
            self.with_odds(Classifier { coefficients, held_out: vec![odds; passes.len()] }, response)
        } else {
            self.column(coefficients, &[], Vec::new(), None)
        }
    }

    fn with_odds(&self, Classifier { coefficients, held_out }: Classifier, response: Option<usize>) -> Column {
        let limit = FittedLimit { response, error: self.optimism, level: 0.0, scale: 1.0 / LOGIT_PER_SCORE };
        self.column(coefficients, &held_out, vec![limit], None)
    }

    fn regressed(&self, response: &Response, fit: Regression) -> Column {
        let (targets, mut held_out) = (response.targets(fit.chosen.transform), fit.held_out);
        let misses: Vec<f64> = held_out.iter().zip(&targets).map(|(held, y)| self.optimism * (held - y)).collect();
        for (((held, y), miss), value) in held_out.iter_mut().zip(&targets).zip(&misses).zip(&response.values) {
            *held = if value.is_nan() { *held } else { y + miss };
        }
        let limits = response.limits(fit.chosen.transform, &misses, &self.weights);
        self.column(fit.coefficients, &held_out, limits, Some(fit.chosen))
    }

    fn column(
        &self,
        coefficients: Vec<f64>,
        held_out: &[f64],
        limits: Vec<FittedLimit>,
        regression: Option<Chosen>,
    ) -> Column {
        let (mut scores, mut doubts) = (vec![f64::INFINITY; self.weights.len()], vec![0.0; self.weights.len()]);
        let doubt = vectorised(
            #[inline(always)]
            || {
                for limit in &limits {
                    limit.lower_scores(&mut scores, held_out);
                }
                for (doubt, score) in doubts.iter_mut().zip(&scores) {
                    *doubt = 1.0 / (1.0 + (score * score).min(1e100));
                }
                dot(&doubts, &self.weights)
            },
        );
        Column { coefficients, limits, scores, doubt, regression }
    }

    /// The weight of the usable rows that the column puts on the wrong side.
    fn mistakes(&self, response: &Response, column: &Column) -> f64 {
        let usable = self.weights.iter().enumerate().filter(|&(row, _)| !response.values[row].is_nan());
        usable.filter(|&(row, _)| (column.scores[row] >= 0.0) != response.holds[row]).map(|row| row.1).sum()
    }

    fn weight_of(&self, passes: &[bool], side: bool) -> f64 {
        passes.iter().zip(&self.weights).filter(|row| *row.0 == side).map(|row| row.1).sum()
    }

    fn regression_cost(&self, terms: usize) -> f64 {
        let rows = self.weights.len();
        (terms * terms) as f64 * (6 * rows + 10 * terms) as f64 + 1e4 * rows as f64
    }

    fn classifier_cost(&self) -> f64 {
        8.0 * self.regression_cost(self.basis.len().min(MOST_TERMS))
    }
}
