//! Fitting the model: the choice of simulations, directions and terms.

use nalgebra::DMatrix;

use super::Observations;
use super::basis::{Basis, count_terms};
use super::columns::{Column, Sample};
use super::frame::Frame;
use super::response::Response;
use super::{BLOCK, HeldOut, PolynomialModel, Region};
use crate::design::{Specs, has_failed};
use crate::numeric::matrix::transposed;
use crate::{Result, check};

/// The most terms of a model: a full quadratic in 51 parameters.
pub(super) const MOST_MODEL_TERMS: usize = 1400;
/// The most simulations in a fit.
const MOST_ROWS: usize = 3 * MOST_MODEL_TERMS;
/// A basis of up to this many terms is cheap, and shrinkage lets it have more terms than there are rows.
const SMALL_BASIS: usize = 170;
/// The most responses that have a say in the directions.
const MOST_STEERING: usize = 64;

/// Simulations as (row, weight).
type Rows = [(usize, f64)];

/// The responses fitted in one frame.
struct Trial {
    frame: Frame,
    sample: Sample,
    columns: Vec<Column>,
    doubts: Vec<f64>,
}

impl PolynomialModel {
    /// Fits the known simulations, most closely in `region`. With too few it gives a poor model and large errors.
    /// The fit and the predictions use up to `threads` threads, which change no result.
    pub(crate) fn fit(known: &Observations, specs: &Specs, region: &Region, threads: usize) -> Result<Self> {
        let region = region.covering(known);
        let mut rows = region.select(known, MOST_ROWS);
        let (frame, m) = (Frame::new(region), specs.responses());
        let (variables, quadratic) = (frame.varying.len(), count_terms(frame.varying.len(), 2));
        let most = MOST_MODEL_TERMS.min((1e4 / (m as f64).sqrt()) as usize).min(3 * rows.len());
        let terms = (3 * rows.len() / 2).min(SMALL_BASIS).max(rows.len() / 6).max(4 * quadratic / 3).min(most);
        rows.truncate((4 * terms).max((1_000_000 / m).min(1200)));
        check_memory(rows.len(), terms.max(2 * variables + 1), m)?;
        let clean: Vec<_> = rows.iter().copied().filter(|&(row, _)| !has_failed(known.responses(row))).collect();
        let responses = read_responses(known, specs, &clean);
        let attempt = |frame: Frame, basis: Basis, optimism: f64| {
            let sample = sample(known, &clean, &frame, basis, optimism);
            let columns = sample.fit(&responses);
            Trial { doubts: columns.iter().map(|column| sample.doubt(column)).collect(), frame, sample, columns }
        };

        let degree = (2..=5).take_while(|&degree| count_terms(variables, degree) <= terms).last();
        let mut best =
            attempt(frame, degree.map_or_else(|| Basis::separable(variables), |d| Basis::full(variables, d)), 1.0);
        if let Some((frame, strengths)) = best.directions(known, &clean) {
            let optimism = 1.0 + (quadratic.min(terms) as f64 / clean.len() as f64).min(0.5);
            let turned = attempt(frame, Basis::strongest(&strengths, degree.is_some(), terms), optimism);
            if turned.doubts.iter().sum::<f64>() < best.doubts.iter().sum() {
                best = turned;
            }
        }
        best.sample.refine(&responses, &mut best.columns);
        Ok(best.finish(known, specs, &rows, &responses, threads))
    }
}

impl Trial {
    /// The directions in which the responses in doubt change most, and their strengths; `None` if nothing is to gain.
    fn directions(&self, known: &Observations, rows: &Rows) -> Option<(Frame, Vec<f64>)> {
        let (basis, variables) = (&self.sample.basis, self.frame.varying.len());
        let mut steering: Vec<_> = self.columns.iter().zip(&self.doubts).filter(|pair| !pair.0.is_exact()).collect();
        if steering.is_empty() || variables < 2 || rows.len() < 2 * variables + 2 {
            return None;
        }
        steering.sort_by(|a, b| b.1.total_cmp(a.1));
        let coordinates = self.frame.coordinates(&points(known, &rows[..rows.len().min(2 * BLOCK)]));
        let n = coordinates.nrows();
        let mut outer = DMatrix::zeros(variables, variables);
        for (column, doubt) in steering.into_iter().take(MOST_STEERING) {
            let coefficients = column.coefficients.iter().flat_map(|&c| std::iter::repeat_n(c, n)).collect();
            let gradients = basis.gradients(&coordinates, DMatrix::from_vec(n, basis.len(), coefficients));
            let own = transposed(&gradients) * gradients;
            if own.trace().is_normal() {
                outer += &own / own.trace() * doubt.sqrt();
            }
        }
        outer.trace().is_normal().then(|| self.frame.turned(&outer / outer.trace()))?
    }

    /// Adds a column for the simulations that failed, if any did.
    fn finish(
        self,
        known: &Observations,
        specs: &Specs,
        rows: &Rows,
        responses: &[Response],
        threads: usize,
    ) -> PolynomialModel {
        let Self { frame, sample: Sample { basis, .. }, mut columns, .. } = self;
        let (mut held_out, mut valid, mut at) = (Vec::new(), Vec::new(), 0);
        let mut column_scores = vec![vec![f64::INFINITY; rows.len()]; columns.len()];
        for (place, &(row, weight)) in rows.iter().enumerate() {
            if has_failed(known.responses(row)) {
                valid.push(false);
            } else {
                column_scores.iter_mut().zip(&columns).for_each(|(scores, column)| scores[place] = column.score(at));
                // A regression knows nothing of the values kept out of it.
                let mut regressed = responses.iter().zip(&columns).filter(|pair| pair.1.regression.is_some());
                valid.push(regressed.all(|(response, _)| response.holds[at] || !response.values[at].is_nan()));
                at += 1;
            }
            let score = column_scores.iter().map(|scores| scores[place]).fold(f64::INFINITY, f64::min);
            held_out.push(HeldOut { row, score, passes: specs.passes(known.responses(row)), weight });
        }
        if valid.contains(&false) {
            let column = sample(known, rows, &frame, basis.clone(), 1.0).classified(&valid, None);
            held_out.iter_mut().enumerate().for_each(|(row, held)| held.score = held.score.min(column.score(row)));
            column_scores.push((0..rows.len()).map(|row| column.score(row)).collect());
            columns.push(column);
        }
        let coefficients = columns.iter().flat_map(|column| &column.coefficients).copied().collect();
        let coefficients = DMatrix::from_vec(basis.len(), columns.len(), coefficients);
        let limits = columns.into_iter().flat_map(|column| column.limits).collect();
        PolynomialModel {
            frame,
            basis,
            responses: responses.len(),
            coefficients,
            limits,
            held_out,
            column_scores,
            threads,
        }
    }
}

/// Reserves the most that a fit holds at once, and gives it back: nalgebra aborts if it cannot allocate.
fn check_memory(rows: usize, terms: usize, responses: usize) -> Result<()> {
    let values = 4 * rows * terms + 9 * terms * terms + (7 * rows + 4 * terms) * responses;
    let mut peak = Vec::<f64>::new();
    check::reserve("the model's matrices", &mut peak, values)?;
    // The compiler may remove an allocation that nothing uses.
    std::hint::black_box(&mut peak);
    Ok(())
}

fn points(known: &Observations, rows: &Rows) -> Vec<f64> {
    rows.iter().flat_map(|&(row, _)| known.point(row)).copied().collect()
}

fn sample(known: &Observations, rows: &Rows, frame: &Frame, basis: Basis, optimism: f64) -> Sample {
    let terms = basis.evaluate(&frame.coordinates(&points(known, rows)));
    Sample { basis, weights: rows.iter().map(|row| row.1).collect(), terms, optimism }
}

fn read_responses(known: &Observations, specs: &Specs, rows: &Rows) -> Vec<Response> {
    let weights: Vec<f64> = rows.iter().map(|row| row.1).collect();
    let read = |j| {
        let raw: Vec<f64> = rows.iter().map(|&(row, _)| known.responses(row)[j]).collect();
        Response::new(j, &raw, &weights, specs)
    };
    (0..specs.responses()).map(read).collect()
}
