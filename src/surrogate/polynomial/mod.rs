//! The model of every response, by polynomial regression.
//!
//! Each response, after a transform chosen by cross-validation, is a polynomial in the standardised parameters: the
//! quadratic of Bandler and Abdel-Malek (SOC-209), with higher terms along the directions that matter most.
//! Simulations weigh more near the region of interest and near the limit. An output that is only pass or fail, and
//! the failure of simulations, are modelled by their log odds.

mod basis;
mod classify;
mod columns;
mod contributions;
mod fit;
mod frame;
mod regress;
mod response;
mod shift;
mod smooth;
mod together;
mod transform;

use nalgebra::DMatrix;

use super::{CERTAIN, LOGIT_PER_SCORE, MarginModel, Observations, Region};
use crate::numeric::lanes::vectorised;
use crate::numeric::matrix::column;
use crate::numeric::product::product;
use crate::numeric::{dot, parallel};
use basis::Basis;
use fit::{Choices, MOST_MODEL_TERMS};
use frame::Frame;
pub(crate) use shift::Shifts;
pub(crate) use smooth::Smoothed;

/// The points predicted at once: few enough for their terms to stay in the cache.
const BLOCK: usize = 96;

/// A limit on the scale of its transformed response. Its margin is in units of the response's spread over the region.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FittedLimit {
    /// `None` for the condition that the simulation does not fail.
    pub(crate) response: Option<usize>,
    /// The leave-one-out error of the margin near 0. It is positive.
    pub(crate) error: f64,
    level: f64,
    scale: f64,
}

impl FittedLimit {
    /// 1 for a lower limit or the log odds of a pass, and -1 for an upper limit.
    pub(crate) fn sign(&self) -> f64 {
        self.scale.signum()
    }

    #[inline(always)]
    fn margin(&self, predicted: f64) -> f64 {
        self.scale * (predicted - self.level)
    }

    /// Lowers each score to that of its prediction by this limit.
    #[inline(always)]
    fn lower_scores(&self, scores: &mut [f64], predictions: &[f64]) {
        let per_error = self.error.recip();
        for (score, &predicted) in scores.iter_mut().zip(predictions) {
            *score = score.min(self.margin(predicted) * per_error);
        }
    }
}

/// A fitted simulation, with the least score that a model fitted without it gives it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HeldOut {
    /// Its place among the observations.
    pub(crate) row: usize,
    pub(crate) score: f64,
    pub(crate) passes: bool,
    pub(crate) weight: f64,
}

/// A model of every response. Points are rows of k parameter values, as the simulator takes them.
#[derive(Clone, Debug)]
pub(crate) struct PolynomialModel {
    frame: Frame,
    basis: Basis,
    responses: usize,
    /// A column for each response, and then one for failed simulations if there are any.
    coefficients: DMatrix<f64>,
    limits: Vec<FittedLimit>,
    held_out: Vec<HeldOut>,
    /// For each column, the score of each of those simulations by its limits alone.
    column_scores: Vec<Vec<f64>>,
    choices: Choices,
    threads: usize,
}

/// The terms of the quadratic that models a design with k parameters: (k + 1)(k + 2)/2, up to a cap.
pub(crate) fn quadratic_terms(k: usize) -> usize {
    basis::count_terms(k, 2).min(MOST_MODEL_TERMS)
}

impl PolynomialModel {
    /// The limits that the model expects to matter, by response. A spec with a constant, passing response has none.
    pub(crate) fn limits(&self) -> &[FittedLimit] {
        &self.limits
    }

    pub(crate) fn held_out(&self) -> &[HeldOut] {
        &self.held_out
    }

    /// The scores of `held_out` by the limits of one response or, for `None`, by whether the simulation fails. A
    /// failed simulation has an infinite score by every response.
    pub(crate) fn held_out_by(&self, response: Option<usize>) -> &[f64] {
        self.column_scores.get(response.unwrap_or(self.responses)).map_or(&[], |scores| scores)
    }

    /// Roughly the nanoseconds to draw and predict one point, from the sizes alone.
    pub(crate) fn cost(&self) -> f64 {
        let (terms, columns) = self.coefficients.shape();
        (20 * self.frame.parameters() + 5 * self.limits.len()) as f64 + terms as f64 * (1.0 + 0.06 * columns as f64)
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    /// As many threads as predicting so many points repays.
    fn threads_for(&self, points: usize) -> usize {
        parallel::worthwhile(self.threads, 0.5 * self.cost() * points as f64)
    }

    fn column(&self, limit: &FittedLimit) -> usize {
        limit.response.unwrap_or(self.responses)
    }

    /// A row of transformed responses for each point.
    fn predict(&self, points: &[f64]) -> DMatrix<f64> {
        product(&self.basis.evaluate(&self.frame.coordinates(points), 1), &self.coefficients)
    }
}

impl MarginModel for PolynomialModel {
    fn dimension(&self) -> usize {
        self.frame.parameters()
    }

    fn margins(&self, points: &[f64]) -> Vec<f64> {
        let (k, width) = (self.frame.parameters(), self.limits.len());
        let mut margins = vec![0.0; points.len() / k * width];
        let blocks = points.chunks(BLOCK * k).zip(margins.chunks_mut(BLOCK * width.max(1)));
        parallel::map(self.threads_for(points.len() / k), blocks, |(points, margins)| {
            let predicted = self.predict(points);
            // So many limits at once fill a line of the cache.
            const STRIP: usize = 8;
            for (strip, limits) in self.limits.chunks(STRIP).enumerate() {
                let columns: Vec<&[f64]> = limits.iter().map(|limit| column(&predicted, self.column(limit))).collect();
                for (row, margins) in margins.chunks_exact_mut(width).enumerate() {
                    for ((margin, limit), column) in margins[strip * STRIP..].iter_mut().zip(limits).zip(&columns) {
                        *margin = limit.margin(column[row]);
                    }
                }
            }
        });
        margins
    }

    fn margin(&self, point: &[f64], limit: usize) -> f64 {
        let (limit, terms) = (&self.limits[limit], self.basis.at(self.frame.coordinates(point).as_slice()));
        limit.margin(dot(&terms, column(&self.coefficients, self.column(limit))))
    }

    fn gradient(&self, point: &[f64], limit: usize) -> Vec<f64> {
        let limit = &self.limits[limit];
        let coefficients = column(&self.coefficients, self.column(limit));
        let coefficients = DMatrix::from_row_slice(1, coefficients.len(), coefficients);
        let slopes = self.frame.by_parameters(self.basis.gradients(&self.frame.coordinates(point), coefficients));
        let mut gradient = vec![0.0; point.len()];
        for (&i, slope) in self.frame.varying.iter().zip(&slopes) {
            gradient[i] = limit.scale * slope;
        }
        gradient
    }

    /// The error near the limit, where it decides between pass and fail, stands for every point.
    fn error(&self, _point: &[f64], limit: usize) -> f64 {
        self.limits[limit].error
    }

    fn scores(&self, points: &[f64]) -> Vec<f64> {
        let k = self.frame.parameters();
        let mut scores = vec![CERTAIN; points.len() / k];
        parallel::map(
            self.threads_for(scores.len()),
            points.chunks(BLOCK * k).zip(scores.chunks_mut(BLOCK)),
            |(points, scores)| {
                let predicted = self.predict(points);
                vectorised(
                    #[inline(always)]
                    || {
                        for limit in &self.limits {
                            limit.lower_scores(scores, column(&predicted, self.column(limit)));
                        }
                    },
                );
            },
        );
        scores
    }
}
