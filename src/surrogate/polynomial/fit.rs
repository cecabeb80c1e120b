//! Fitting the model: the choice of simulations, directions and terms.

use nalgebra::DMatrix;

use super::Observations;
use super::basis::{Basis, count_terms};
use super::columns::{Column, PER_VALUE, Sample};
use super::frame::Frame;
use super::response::{Chosen, Response};
use super::{BLOCK, HeldOut, PolynomialModel, Region};
use crate::design::{Specs, has_failed};
use crate::numeric::parallel;
use crate::numeric::product::{Left, Product, Shape};
use crate::{Result, check};

/// The most terms of a model: a full quadratic in 51 parameters.
pub(super) const MOST_MODEL_TERMS: usize = 1400;
/// The most simulations in a fit.
const MOST_ROWS: usize = 3 * MOST_MODEL_TERMS;
/// A basis of up to this many terms is cheap, and shrinkage lets it have more terms than there are rows.
const SMALL_BASIS: usize = 170;
/// The most responses that have a say in the directions.
const MOST_STEERING: usize = 64;
/// About the transforms that a response tries.
const TRANSFORMS: usize = 10;
/// Choices that take more multiply-adds than this, some milliseconds for each trial, are kept from fit to fit.
const DEAR_CHOICE: f64 = 1e8;
/// They are made again once the simulations have grown by this factor, or the region has moved by so many deviations.
const STALE_GROWTH: f64 = 1.3;
const STALE_REACH: f64 = 0.7;

/// Simulations as (row, weight).
type Rows = [(usize, f64)];

/// The responses fitted in one frame.
struct Trial {
    frame: Frame,
    sample: Sample,
    columns: Vec<Column>,
}

/// What a fit chose by trial, which can serve the next.
#[derive(Clone, Debug)]
pub(super) struct Choices {
    /// The number of simulations that were known then, and the frame then.
    known: usize,
    frame: Frame,
    optimism: f64,
    /// For each response, unless it was not regressed.
    responses: Vec<Option<Chosen>>,
}

impl PolynomialModel {
    /// Fits the known simulations, most closely in `region`. With too few it gives a poor model and large errors.
    /// The fit and the predictions use up to `threads` threads, which change no result.
    pub(crate) fn fit(known: &Observations, specs: &Specs, region: &Region, threads: usize) -> Result<Self> {
        Self::fit_after(None, known, specs, region, threads)
    }

    /// The same with the transforms, shrinkages, directions and terms of the `last` model of these specs, where choosing them is
    /// dear and little has changed since they were chosen.
    pub(crate) fn fit_after(
        last: Option<&Self>,
        known: &Observations,
        specs: &Specs,
        region: &Region,
        threads: usize,
    ) -> Result<Self> {
        let region = region.covering(known);
        let mut rows = region.select(known, MOST_ROWS);
        let (variables, m) = (region.varying().len(), specs.responses());
        let quadratic = count_terms(variables, 2);
        let most = MOST_MODEL_TERMS.min((1e4 / (m as f64).sqrt()) as usize).min(3 * rows.len());
        let terms = (3 * rows.len() / 2).min(SMALL_BASIS).max(rows.len() / 6).max(4 * quadratic / 3).min(most);
        rows.truncate((4 * terms).max((1_000_000 / m).min(1200)));
        check_memory(rows.len(), terms.max(2 * variables + 1), m)?;
        let clean: Vec<_> = rows.iter().copied().filter(|&(row, _)| !has_failed(known.responses(row))).collect();
        let mut responses = read_responses(known, specs, &clean, threads);
        let attempt = |frame: Frame, basis: Basis, optimism: f64, responses: &mut [Response]| {
            let sample = sample(known, &clean, &frame, basis, optimism, threads);
            Trial { columns: sample.fit(responses), frame, sample }
        };

        let dear = clean.len() as f64 * terms as f64 * (terms + TRANSFORMS * m) as f64 > DEAR_CHOICE;
        let recent = last.filter(|last| dear && known.count() as f64 <= STALE_GROWTH * last.choices.known as f64);
        if let Some(last) = recent
            && let Some(frame) = last.choices.frame.moved(&region, STALE_REACH)
        {
            for (response, chosen) in responses.iter_mut().zip(&last.choices.responses) {
                if let Some(Chosen { transform, shrinkage, .. }) = *chosen
                    && let Some(&same) = response.transforms.iter().find(|own| own.number == transform.number)
                {
                    (response.transforms, response.shrinkages) = (vec![same], shrinkage..=shrinkage);
                }
            }
            let trial = attempt(frame, last.basis.clone(), last.choices.optimism, &mut responses);
            return Ok(trial.finish(known, specs, &rows, &responses, last.choices.clone()));
        }

        let degree = (2..=5).take_while(|&degree| count_terms(variables, degree) <= terms).last();
        let basis = degree.map_or_else(|| Basis::separable(variables), |degree| Basis::full(variables, degree));
        let mut best = attempt(Frame::new(region), basis, 1.0, &mut responses);
        if let Some((frame, strengths)) = best.directions(known, &clean) {
            let optimism = 1.0 + (quadratic.min(terms) as f64 / clean.len() as f64).min(0.5);
            if degree.is_none() {
                // Without products of variables, the first basis was no fair judge of transforms.
                responses = read_responses(known, specs, &clean, threads);
            } else if dear {
                // The turned basis has its own heavier prior on weak directions, so it needs no more shrinkage.
                for (response, chosen) in responses.iter_mut().zip(best.columns.iter().map(|column| column.regression))
                {
                    response.shrinkages =
                        chosen.map_or(0..=0, |chosen| chosen.shrinkage.saturating_sub(1)..=chosen.shrinkage);
                }
            }
            let turned =
                attempt(frame, Basis::strongest(&strengths, degree.is_some(), terms), optimism, &mut responses);
            if turned.doubt() < best.doubt() {
                best = turned;
            }
        }
        let chosen = best.columns.iter().map(|column| column.regression).collect();
        let choices = Choices {
            known: known.count(),
            frame: best.frame.clone(),
            optimism: best.sample.optimism,
            responses: chosen,
        };
        Ok(best.finish(known, specs, &rows, &responses, choices))
    }
}

impl Trial {
    fn doubt(&self) -> f64 {
        self.columns.iter().map(|column| column.doubt).sum()
    }

    /// The directions in which the responses in doubt change most, and their strengths; `None` if nothing is to gain.
    fn directions(&self, known: &Observations, rows: &Rows) -> Option<(Frame, Vec<f64>)> {
        let (basis, variables) = (&self.sample.basis, self.frame.varying.len());
        let mut steering: Vec<_> = self.columns.iter().filter(|column| !column.is_exact()).collect();
        if steering.is_empty() || variables < 2 || rows.len() < 2 * variables + 2 {
            return None;
        }
        steering.sort_by(|a, b| b.doubt.total_cmp(&a.doubt));
        steering.truncate(MOST_STEERING);
        let coordinates = self.frame.coordinates(&points(known, &rows[..rows.len().min(2 * BLOCK)]));
        let n = coordinates.nrows();
        let threads = parallel::worthwhile(self.sample.threads, (n * basis.len() * steering.len()) as f64);
        let parts = parallel::map(threads, steering.into_iter(), |column| {
            let mut coefficients = Vec::with_capacity(n * basis.len());
            column.coefficients.iter().for_each(|&c| coefficients.extend(std::iter::repeat_n(c, n)));
            let gradients = basis.gradients(&coordinates, DMatrix::from_vec(n, basis.len(), coefficients));
            let own = Product(Left::Transposed(&gradients, None), &gradients, Shape::Full).compute(1);
            own.trace().is_normal().then(|| &own / own.trace() * column.doubt.sqrt())
        });
        let outer = parts.into_iter().flatten().reduce(|sum, part| sum + part)?;
        outer.trace().is_normal().then(|| self.frame.turned(&outer / outer.trace()))?
    }

    /// Refines the columns, and adds one for the simulations that failed, if any did.
    fn finish(
        self,
        known: &Observations,
        specs: &Specs,
        rows: &Rows,
        responses: &[Response],
        choices: Choices,
    ) -> PolynomialModel {
        let Self { frame, sample: fitted, mut columns } = self;
        fitted.refine(responses, &mut columns);
        let Sample { basis, threads, .. } = fitted;
        let mut valid: Vec<bool> = rows.iter().map(|&(row, _)| !has_failed(known.responses(row))).collect();
        let places: Vec<usize> = (0..rows.len()).filter(|&place| valid[place]).collect();
        for (response, column) in responses.iter().zip(&mut columns) {
            // A regression knows nothing of the values kept out of it.
            if column.regression.is_some() && response.has_gaps() {
                for (at, &place) in places.iter().enumerate() {
                    valid[place] &= response.holds[at] || !response.values[at].is_nan();
                }
            }
            if places.len() < rows.len() {
                let own = std::mem::replace(&mut column.scores, vec![f64::INFINITY; rows.len()]);
                places.iter().zip(own).for_each(|(&place, score)| column.scores[place] = score);
            }
        }
        if valid.contains(&false) {
            columns.push(sample(known, rows, &frame, basis.clone(), 1.0, threads).classified(&valid, None));
        }
        let (mut least, mut coefficients) =
            (vec![f64::INFINITY; rows.len()], Vec::with_capacity(basis.len() * columns.len()));
        for column in &columns {
            least.iter_mut().zip(&column.scores).for_each(|(least, score)| *least = least.min(*score));
            coefficients.extend_from_slice(&column.coefficients);
        }
        let held = |(&(row, weight), score)| HeldOut { row, score, passes: specs.passes(known.responses(row)), weight };
        PolynomialModel {
            coefficients: DMatrix::from_vec(basis.len(), columns.len(), coefficients),
            frame,
            basis,
            responses: responses.len(),
            limits: columns.iter().flat_map(|column| &column.limits).copied().collect(),
            held_out: rows.iter().zip(least).map(held).collect(),
            column_scores: columns.into_iter().map(|column| column.scores).collect(),
            choices,
            threads,
        }
    }
}

/// Reserves the most that a fit holds at once, and gives it back: nalgebra aborts if it cannot allocate.
fn check_memory(rows: usize, terms: usize, responses: usize) -> Result<()> {
    let values = 2 * rows * terms + 8 * terms * terms + (8 * rows + 6 * terms) * responses;
    check::headroom("the model's matrices", values)
}

fn points(known: &Observations, rows: &Rows) -> Vec<f64> {
    rows.iter().flat_map(|&(row, _)| known.point(row)).copied().collect()
}

fn sample(known: &Observations, rows: &Rows, frame: &Frame, basis: Basis, optimism: f64, threads: usize) -> Sample {
    let terms = basis.evaluate(&frame.coordinates(&points(known, rows)), threads);
    Sample { basis, weights: rows.iter().map(|row| row.1).collect(), terms, optimism, threads }
}

fn read_responses(known: &Observations, specs: &Specs, rows: &Rows, threads: usize) -> Vec<Response> {
    let weights: Vec<f64> = rows.iter().map(|row| row.1).collect();
    let read = |j| {
        let raw: Vec<f64> = rows.iter().map(|&(row, _)| known.responses(row)[j]).collect();
        Response::new(j, &raw, &weights, specs)
    };
    let threads = parallel::worthwhile(threads, PER_VALUE * (rows.len() * specs.responses()) as f64);
    parallel::map(threads, 0..specs.responses(), read)
}
