//! Fitting a surrogate: the choice of terms, a shared regression, and closer fits of the responses in most doubt.

use nalgebra::DMatrix;

use super::basis::{Basis, count_terms};
use super::classify::{Classifier, MOST_TERMS, classify};
use super::response::{Regression, Response};
use super::{HeldOut, LOGIT_PER_SCORE, Limit, Region, Surrogate, coordinates, regress};
use crate::study::Specs;
use crate::study::simulations::{Known, has_failed};

/// The most terms of a model: a full quadratic in 51 parameters.
pub(crate) const MOST_MODEL_TERMS: usize = 1400;
/// The most simulations in a fit.
const MOST_ROWS: usize = 3 * MOST_MODEL_TERMS;
/// The floating-point operations allowed for closer fits that are merely better, and for those that are needed.
const OPTIONAL_WORK: f64 = 5e9;
const NEEDED_WORK: f64 = 1e11;

/// The fit of one response, or of whether a simulation fails.
struct Column {
    coefficients: Vec<f64>,
    held_out: Vec<f64>,
    limits: Vec<Limit>,
}

impl Column {
    /// The least held-out score of a row.
    fn score(&self, row: usize) -> f64 {
        self.limits.iter().map(|limit| limit.margin(self.held_out[row]) / limit.error).fold(f64::INFINITY, f64::min)
    }
}

/// The simulations being fitted, each with its weight and its terms.
struct Sample {
    weights: Vec<f64>,
    terms: DMatrix<f64>,
}

impl Surrogate {
    /// Fits the known simulations, most closely in `region`. With too few it gives a poor model and large errors.
    pub(crate) fn fit(known: &Known, specs: &Specs, region: &Region) -> Self {
        let region = region.covering(known);
        let (varying, m) = (region.varying(), specs.responses());
        let mut rows = region.select(known, MOST_ROWS);
        let most_terms = MOST_MODEL_TERMS.min((1e4 / (m as f64).sqrt()) as usize).min(3 * rows.len());
        let degree = affordable_degree(varying.len(), rows.len(), most_terms);
        rows.truncate((4 * count_terms(varying.len(), degree).min(most_terms)).max(1200));

        let sample = |basis: &Basis, rows: &[(usize, f64)]| {
            let points: Vec<f64> = rows.iter().flat_map(|&(row, _)| known.point(row)).copied().collect();
            let terms = basis.evaluate(&coordinates(&region, &varying, &points));
            Sample { weights: rows.iter().map(|row| row.1).collect(), terms }
        };
        let clean: Vec<_> = rows.iter().copied().filter(|&(row, _)| !has_failed(known.responses(row))).collect();
        let responses = read_responses(known, specs, &clean);
        let basis = if count_terms(varying.len(), degree) <= most_terms {
            Basis::full(varying.len(), degree)
        } else {
            let separable = Basis::quadratic(varying.len(), &[]);
            couple_the_strongest(&separable, &sample(&separable, &clean), &responses, most_terms)
        };
        let (mut columns, regressed) = fit_responses(&basis, &sample(&basis, &clean), &responses);

        let mut held_out = Vec::with_capacity(rows.len());
        let mut valid = Vec::with_capacity(rows.len());
        let mut at = 0;
        for &(row, weight) in &rows {
            let mut score = f64::INFINITY;
            if has_failed(known.responses(row)) {
                valid.push(false);
            } else {
                score = columns.iter().map(|column| column.score(at)).fold(score, f64::min);
                // A regression knows nothing of the values kept out of it.
                valid.push(regressed.iter().all(|&j| responses[j].holds[at] || !responses[j].values[at].is_nan()));
                at += 1;
            }
            held_out.push(HeldOut { score, passes: specs.passes(known.responses(row)), weight });
        }
        if valid.contains(&false) {
            let column = fit_passes(&basis, &sample(&basis, &rows), &valid, None);
            held_out.iter_mut().enumerate().for_each(|(row, held)| held.score = held.score.min(column.score(row)));
            columns.push(column);
        }

        let coefficients = columns.iter().flat_map(|column| &column.coefficients).copied().collect();
        let coefficients = DMatrix::from_vec(basis.len(), columns.len(), coefficients);
        let limits = columns.into_iter().flat_map(|column| column.limits).collect();
        Self { region, varying, basis, responses: m, coefficients, limits, held_out }
    }
}

/// At least 2. Shrinkage lets a small basis have more terms than there are rows; a large one must earn its cost.
fn affordable_degree(variables: usize, rows: usize, most_terms: usize) -> usize {
    let affordable = |&degree: &usize| {
        let (terms, small) = (count_terms(variables, degree), if degree == 3 { 300 } else { 130 });
        terms <= most_terms && terms <= (3 * rows / 2).min(small).max(rows / 6)
    };
    (3..=5).take_while(affordable).last().unwrap_or(2)
}

fn read_responses(known: &Known, specs: &Specs, rows: &[(usize, f64)]) -> Vec<Response> {
    let weights: Vec<f64> = rows.iter().map(|row| row.1).collect();
    let read = |j| {
        let raw: Vec<f64> = rows.iter().map(|&(row, _)| known.responses(row)[j]).collect();
        Response::new(j, &raw, &weights, specs.lower()[j], specs.upper()[j])
    };
    (0..specs.responses()).map(read).collect()
}

/// A quadratic with products among as many as fit of the variables that move the responses most.
fn couple_the_strongest(separable: &Basis, sample: &Sample, responses: &[Response], most_terms: usize) -> Basis {
    let variables = separable.variables();
    let mut strength = vec![0.0; variables];
    for fit in regress::together(separable, &sample.terms, &sample.weights, responses).iter().flatten() {
        let size = |i: usize| fit.coefficients[1 + i].powi(2) + fit.coefficients[1 + variables + i].powi(2);
        let total = (0..variables).map(size).sum::<f64>().max(1e-100);
        strength.iter_mut().enumerate().for_each(|(i, strength)| *strength += size(i) / total);
    }
    let mut coupled: Vec<usize> = (0..variables).collect();
    coupled.sort_by(|&a, &b| strength[b].total_cmp(&strength[a]));
    coupled.truncate((1..=variables).take_while(|q| separable.len() + q * (q - 1) / 2 <= most_terms).count());
    coupled.sort_unstable();
    Basis::quadratic(variables, &coupled)
}

/// A column for each response, and which of them are regressions.
fn fit_responses(basis: &Basis, sample: &Sample, responses: &[Response]) -> (Vec<Column>, Vec<usize>) {
    let Sample { weights, terms } = sample;
    let cost = |p: usize| (p * p) as f64 * (6 * weights.len() + 10 * p) as f64 + 1e4 * weights.len() as f64;
    let (regression_cost, classifier_cost) = (cost(basis.len()), 8.0 * cost(basis.len().min(MOST_TERMS)));
    let regressed = |response: &Response, fit: &Regression| Column {
        coefficients: fit.coefficients.clone(),
        held_out: fit.held_out.clone(),
        limits: response.limits(fit, weights),
    };
    let mut fits = regress::together(basis, terms, weights, responses);
    let first = |(response, fit): (&Response, &Option<Regression>)| match fit {
        Some(fit) => regressed(response, fit),
        None => constant(basis, sample, &response.holds, Some(response.index)),
    };
    let mut columns: Vec<Column> = responses.iter().zip(&fits).map(first).collect();

    let rows = || weights.iter().enumerate();
    let doubt = |column: &Column| rows().map(|(row, w)| w / (1.0 + column.score(row).min(1e50).powi(2))).sum::<f64>();
    let mut order: Vec<(usize, f64)> = columns.iter().map(doubt).enumerate().collect();
    order.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut work = 0.0;
    for &(j, doubt) in &order {
        let response = &responses[j];
        let gaps = response.values.iter().any(|y| y.is_nan());
        let optional = doubt > 0.02 * order[0].1 && columns[j].limits.iter().any(|limit| limit.error > 1e-5);
        let allowed = if gaps || fits[j].is_none() { NEEDED_WORK } else { f64::from(optional) * OPTIONAL_WORK };
        if let Some(fit) = fits[j].as_ref().filter(|_| work + regression_cost <= allowed) {
            work += regression_cost;
            let closer = regress::alone(basis, terms, weights, response, fit.transform);
            if closer.misfit < fit.misfit || gaps && closer.misfit.is_finite() {
                columns[j] = regressed(response, &closer);
            }
        }
        let mistakes = |column: &Column| -> f64 {
            let usable = rows().filter(|&(row, _)| !response.values[row].is_nan());
            usable.filter(|&(row, _)| (column.score(row) >= 0.0) != response.holds[row]).map(|row| row.1).sum()
        };
        let share = |holds: bool| rows().filter(|&(row, _)| response.holds[row] == holds).map(|row| row.1).sum::<f64>();
        let (minority, wrong) = (share(true).min(share(false)), mistakes(&columns[j]));
        // A step or a clipped response is better modelled by its passes than by its values.
        let rough = wrong > 3.0 + 0.1 * minority && columns[j].limits.iter().any(|limit| limit.error > 0.2);
        if minority > 0.0 && (fits[j].is_none() || rough) && work + classifier_cost <= allowed {
            work += classifier_cost;
            let column = fit_passes(basis, sample, &response.holds, Some(j));
            if fits[j].is_none() || mistakes(&column) < 0.7 * wrong {
                (columns[j], fits[j]) = (column, None);
            }
        }
    }
    (columns, (0..fits.len()).filter(|&j| fits[j].is_some()).collect())
}

fn fit_passes(basis: &Basis, sample: &Sample, passes: &[bool], response: Option<usize>) -> Column {
    if passes.contains(&true) && passes.contains(&false) {
        classified(classify(basis, &sample.terms, &sample.weights, passes), response)
    } else {
        constant(basis, sample, passes, response)
    }
}

/// The same chance of a pass everywhere, and no limit at all if nothing has failed.
fn constant(basis: &Basis, sample: &Sample, passes: &[bool], response: Option<usize>) -> Column {
    let share =
        |pass: bool| passes.iter().zip(&sample.weights).filter(|row| *row.0 == pass).map(|row| row.1).sum::<f64>();
    let odds = ((share(true) + 0.01) / (share(false) + 0.01)).ln();
    let mut coefficients = vec![0.0; basis.len()];
    coefficients[0] = odds;
    let mut column = classified(Classifier { coefficients, held_out: vec![odds; passes.len()] }, response);
    column.limits.retain(|_| passes.contains(&false));
    column
}

fn classified(Classifier { coefficients, held_out }: Classifier, response: Option<usize>) -> Column {
    let limit = Limit { response, error: 1.0, level: 0.0, scale: 1.0 / LOGIT_PER_SCORE };
    Column { coefficients, held_out, limits: vec![limit] }
}
