//! Sparse models of a study's responses over the outcomes of one design.

use std::collections::HashMap;

use crate::design::Design;
use crate::quadratic::{BasePoints, LARGEST_RESPONSE, Models, pairs, terms};
use crate::study::engine::StudyContext;
use crate::{Result, check};

pub(super) struct Fit {
    center: Vec<f64>,
    pub(super) step: Vec<f64>,
    /// A model for each response, and one more if simulations failed: it is 1 where they ran and -1 where not.
    coefficients: Vec<f64>,
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    /// How much each model changes over a step.
    pub(super) spreads: Vec<f64>,
}

impl Fit {
    /// The base points go `share` of a step.
    pub(super) async fn new(context: &mut StudyContext, design: &Design, share: f64) -> Result<Self> {
        let (k, m, size) = (design.parameters(), context.specs.responses(), terms(design.parameters()));
        let (center, step): (Vec<f64>, Vec<f64>) = (0..k).map(|i| region(design, i)).unzip();
        let reach: Vec<f64> = step.iter().map(|step| share * step).collect();
        let base = BasePoints::new(&center, &reach)?;
        let mut points = check::filled("points", 0.0, size * k)?;
        base.points(&mut points)?;

        // A parameter that neither varies nor moves keeps its value, and the points that then coincide run once.
        let (mut distinct, mut seen, mut rows) = (Vec::new(), HashMap::new(), Vec::new());
        check::reserve("points", &mut distinct, points.len())?;
        let inert: Vec<usize> = (0..k).filter(|&i| design.width(i) == 0.0 && !design.is_free(i)).collect();
        for x in points.chunks_exact_mut(k) {
            inert.iter().for_each(|&i| x[i] = center[i]);
            let moved: Vec<_> = (0..k).filter(|&i| x[i] != center[i]).map(|i| (i, x[i] > center[i])).collect();
            rows.push(*seen.entry(moved).or_insert_with(|| {
                distinct.extend_from_slice(x);
                distinct.len() / k - 1
            }));
        }
        let told = context.simulate(&distinct).await?;
        let ran = |row: usize| {
            (0..m).all(|j| told[row * m + j].abs() <= LARGEST_RESPONSE || context.specs.holds(j, told[row * m + j]))
        };

        let (mut lower, mut upper) = (context.specs.lower().to_vec(), context.specs.upper().to_vec());
        if !rows.iter().all(|&row| ran(row)) {
            lower.push(0.0);
            upper.push(f64::INFINITY);
        }
        let (mut coefficients, mut spreads) = (check::filled("models", 0.0, lower.len() * size)?, Vec::new());
        for (j, model) in coefficients.chunks_exact_mut(size).enumerate() {
            let response = |&row: &usize| {
                if j < m {
                    told[row * m + j]
                } else if ran(row) {
                    1.0
                } else {
                    -1.0
                }
            };
            let mut responses: Vec<f64> = rows.iter().map(response).collect();
            if !fill_gaps(k, &mut responses) {
                (lower[j], upper[j]) = (f64::NEG_INFINITY, f64::INFINITY);
            }
            base.interpolate(&responses, model)?;
            let spread =
                responses[..2 * k].iter().fold(0.0, |sum, response| (response - responses[size - 1]).hypot(sum));
            spreads.push(spread / (share * 2.0_f64.sqrt()));
        }
        Ok(Self { center, step, coefficients, lower, upper, spreads })
    }

    pub(super) fn models(&self) -> Result<Models<'_>> {
        Models::new(&self.center, &self.coefficients)
    }
}

/// The center and step for parameter `i`: those that span nine tenths of its outcomes or, if it does not vary, a
/// twentieth of its size within its bounds.
fn region(design: &Design, i: usize) -> (f64, f64) {
    let [low, high] = [0.05, 0.95].map(|p| design.value(i, design.distribution(i).quantile(p)));
    let (nominal, (lowest, highest)) = (design.nominal()[i], design.bounds(i));
    if design.width(i) > 0.0 {
        let step = if high > low { 0.5 * high - 0.5 * low } else { design.width(i) };
        return (0.5 * low + 0.5 * high, step.max(1e-9 * nominal.abs()));
    }
    let range = highest - lowest;
    let size = [nominal.abs(), range].into_iter().find(|size| size.is_normal()).unwrap_or(1.0);
    if range == 0.0 {
        return (nominal, 0.05 * size);
    }
    let step = (0.05 * size).min(0.4 * range);
    (nominal.max(lowest + 1.01 * step).min(highest - 1.01 * step), step)
}

/// Replaces responses that cannot enter a fit by those that leave out the terms they would have given. False if
/// there is no other.
fn fill_gaps(k: usize, responses: &mut [f64]) -> bool {
    let is_gap = |response: f64| response.is_nan() || response.abs() > LARGEST_RESPONSE;
    let last = responses.len() - 1;
    let count = responses.iter().filter(|&&response| !is_gap(response)).count();
    let mean = responses.iter().filter(|&&response| !is_gap(response)).sum::<f64>() / count.max(1) as f64;
    let fill = |responses: &mut [f64], row: usize, value: f64| {
        if is_gap(responses[row]) {
            responses[row] = value.clamp(-LARGEST_RESPONSE, LARGEST_RESPONSE);
        }
    };
    fill(responses, last, mean);
    for row in 0..2 * k {
        let (middle, opposite) = (responses[last], responses[(row + k) % (2 * k)]);
        fill(responses, row, if is_gap(opposite) { middle } else { 2.0 * middle - opposite });
    }
    for (row, (i, j)) in (2 * k..).zip(pairs(k)) {
        fill(responses, row, responses[i] + responses[j] - responses[last]);
    }
    count > 0
}
