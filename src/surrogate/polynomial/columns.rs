//! The fits of all responses on one basis: a shared regression first, then closer fits of those in most doubt.

use nalgebra::DMatrix;

use super::basis::Basis;
use super::classify::{Classifier, MOST_TERMS, classify};
use super::response::{Regression, Response};
use super::{FittedLimit, LOGIT_PER_SCORE, regress};

/// The floating-point operations allowed for closer fits that are merely better, and for those that are needed.
const OPTIONAL_WORK: f64 = 5e9;
const NEEDED_WORK: f64 = 1e11;

/// The simulations being fitted, each with its weight and its row of terms.
pub(super) struct Sample {
    pub(super) basis: Basis,
    pub(super) weights: Vec<f64>,
    pub(super) terms: DMatrix<f64>,
    /// The factor by which leave-one-out errors are too small, because the basis was chosen on the same rows.
    pub(super) optimism: f64,
}

/// The fit of one response, or of whether a simulation fails.
pub(super) struct Column {
    pub(super) coefficients: Vec<f64>,
    pub(super) limits: Vec<FittedLimit>,
    held_out: Vec<f64>,
    /// `None` for a classifier.
    pub(super) regression: Option<Regression>,
}

impl Column {
    /// The least held-out score of a row.
    pub(super) fn score(&self, row: usize) -> f64 {
        self.limits.iter().map(|limit| limit.margin(self.held_out[row]) / limit.error).fold(f64::INFINITY, f64::min)
    }

    /// Whether the response is a polynomial of the basis, but for rounding.
    pub(super) fn is_exact(&self) -> bool {
        self.limits.iter().all(|limit| limit.error < 1e-5)
    }
}

impl Sample {
    /// Roughly the weight of the rows that the column cannot place on one side of its limits.
    pub(super) fn doubt(&self, column: &Column) -> f64 {
        self.weights.iter().enumerate().map(|(row, w)| w / (1.0 + column.score(row).min(1e50).powi(2))).sum()
    }

    /// A column for each response.
    pub(super) fn fit(&self, responses: &[Response]) -> Vec<Column> {
        let fits = regress::together(&self.basis, &self.terms, &self.weights, responses);
        let mut work = 0.0;
        let column = |(response, fit): (&Response, Option<Regression>)| match fit {
            Some(fit) => self.regressed(response, fit),
            None if work < NEEDED_WORK => {
                work += self.classifier_cost() * f64::from(response.holds.contains(&false));
                self.classified(&response.holds, Some(response.index))
            }
            None => self.constant(&response.holds, Some(response.index)),
        };
        responses.iter().zip(fits).map(column).collect()
    }

    /// Refits regressions one by one, for as long as that is affordable.
    pub(super) fn refine(&self, responses: &[Response], columns: &mut [Column]) {
        let mut order: Vec<(usize, f64)> = columns.iter().map(|column| self.doubt(column)).enumerate().collect();
        order.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut work = 0.0;
        for &(j, doubt) in &order {
            let (response, column) = (&responses[j], &mut columns[j]);
            let Some(Regression { transform, misfit, .. }) = column.regression else { continue };
            let gaps = response.values.iter().any(|y| y.is_nan());
            let worthwhile = doubt > 0.02 * order[0].1 && !column.is_exact();
            let allowed = if gaps { NEEDED_WORK } else { f64::from(worthwhile) * OPTIONAL_WORK };
            let mut affords = |cost: f64| (work + cost <= allowed).then(|| work += cost).is_some();
            if affords(self.regression_cost(self.basis.len())) {
                let closer = regress::alone(&self.basis, &self.terms, &self.weights, response, transform);
                if closer.misfit < misfit || gaps && closer.misfit.is_finite() {
                    *column = self.regressed(response, closer);
                }
            }
            // A step or a clipped response is better modelled by its passes than by its values.
            let minority = self.weight_of(&response.holds, true).min(self.weight_of(&response.holds, false));
            let mistakes = self.mistakes(response, column);
            let rough = mistakes > 3.0 + 0.1 * minority && column.limits.iter().any(|limit| limit.error > 0.2);
            if rough && minority > 0.0 && affords(self.classifier_cost()) {
                let classified = self.classified(&response.holds, Some(j));
                if self.mistakes(response, &classified) < 0.7 * mistakes {
                    *column = classified;
                }
            }
        }
    }

    /// The log odds of these passes.
    pub(super) fn classified(&self, passes: &[bool], response: Option<usize>) -> Column {
        if passes.contains(&true) && passes.contains(&false) {
            self.with_odds(classify(&self.basis, &self.terms, &self.weights, passes), response)
        } else {
            self.constant(passes, response)
        }
    }

    /// The same chance of a pass everywhere, and no limit at all if nothing has failed.
    fn constant(&self, passes: &[bool], response: Option<usize>) -> Column {
        let odds = ((self.weight_of(passes, true) + 0.01) / (self.weight_of(passes, false) + 0.01)).ln();
        let mut coefficients = vec![0.0; self.basis.len()];
        coefficients[0] = odds;
        let mut column = self.with_odds(Classifier { coefficients, held_out: vec![odds; passes.len()] }, response);
        column.limits.retain(|_| passes.contains(&false));
        column
    }

    fn with_odds(&self, Classifier { coefficients, held_out }: Classifier, response: Option<usize>) -> Column {
        let limit = FittedLimit { response, error: self.optimism, level: 0.0, scale: 1.0 / LOGIT_PER_SCORE };
        Column { coefficients, held_out, limits: vec![limit], regression: None }
    }

    fn regressed(&self, response: &Response, fit: Regression) -> Column {
        let rows = response.targets(fit.transform).zip(&fit.held_out).zip(&response.values);
        let held_out: Vec<f64> = rows
            .map(|((y, &held), value)| if value.is_nan() { held } else { y + self.optimism * (held - y) })
            .collect();
        let limits = response.limits(fit.transform, &held_out, &self.weights);
        Column { coefficients: fit.coefficients.clone(), held_out, limits, regression: Some(fit) }
    }

    /// The weight of the usable rows that the column puts on the wrong side.
    fn mistakes(&self, response: &Response, column: &Column) -> f64 {
        let usable = self.weights.iter().enumerate().filter(|&(row, _)| !response.values[row].is_nan());
        usable.filter(|&(row, _)| (column.score(row) >= 0.0) != response.holds[row]).map(|row| row.1).sum()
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
