//! The ways to draw a batch. Each gives an estimate of its own that is unbiased, however poor.

use std::ops::Range;

use super::part::{Appraisal, Part, Sums};
use super::pool::Pool;
use super::thinned::Thinned;
use crate::design::Specs;
use crate::numeric::{dot, log_sum};
use crate::sampling::Sobol;
use crate::study::evaluate::scores::Trial;

/// No weight is larger, so that sums of squares stay finite.
const HEAVIEST: f64 = 1e100;

pub(super) enum Sampler<'a> {
    /// The design's own outcomes.
    Plain,
    /// Scores with each of these standard deviations in turn. They look for failures, and stay out of the estimate.
    Wide(Vec<f64>),
    /// Draws from a mixture that was fitted to failures.
    Adaptive(Thinned),
    Guided(Pool<'a>),
}

/// A batch that is yet to be simulated.
pub(super) struct Draw<'a> {
    pub(super) sampler: Sampler<'a>,
    pub(super) points: Vec<Vec<f64>>,
    pub(super) part: Part,
}

impl Draw<'_> {
    /// The points of `sobol` at these `indices`, with these `spreads` in turn, or plain ones if there are none.
    pub(super) fn direct(
        spreads: &[f64],
        sobol: Sobol,
        indices: Range<usize>,
        (dimension, responses): (usize, usize),
    ) -> Self {
        let count = indices.len();
        let point = |at: usize| {
            let spread = spreads.get(at * spreads.len() / count).unwrap_or(&1.0);
            sobol.scores(indices.start + at, 0, dimension).into_iter().map(|score| spread * score).collect()
        };
        let (sampler, everywhere) =
            if spreads.is_empty() { (Sampler::Plain, count) } else { (Sampler::Wide(spreads.to_vec()), 0) };
        Self {
            sampler,
            points: (0..count).map(point).collect(),
            part: Part { everywhere: everywhere as f64, ..Part::new(count, responses) },
        }
    }
}

impl Sampler<'_> {
    /// Whether it samples some outcomes so thinly that it would pass over a region of failure there.
    pub(super) fn is_focused(&self) -> bool {
        matches!(self, Self::Adaptive(_)) || matches!(self, Self::Guided(pool) if pool.is_focused())
    }

    /// The points about which it draws, in a space of this `dimension`.
    pub(super) fn centers(&self, dimension: usize) -> Vec<Vec<f64>> {
        match self {
            Self::Plain | Self::Wide(_) => Vec::new(),
            Self::Adaptive(density) => density.mixture.means().map(<[f64]>::to_vec).collect(),
            Self::Guided(pool) => pool.centers(dimension),
        }
    }

    /// How the batch of `part` treats these points.
    pub(super) fn appraise(&self, part: &Part, points: &[&[f64]]) -> Vec<Appraisal> {
        let by = |log_excess: &dyn Fn(&[f64]) -> f64| {
            let intensity = |point: &[f64]| (part.simulations as f64 * log_excess(point).exp()).max(1.0 / HEAVIEST);
            points
                .iter()
                .map(|point| Appraisal { control: 0.0, intensity: intensity(point), too_few_candidates: None })
                .collect()
        };
        match self {
            Self::Plain => by(&|_| 0.0),
            Self::Wide(spreads) => by(&|point| {
                let square = dot(point, point);
                let log = |spread: &f64| 0.5 * square * (1.0 - spread.powi(-2)) - point.len() as f64 * spread.ln();
                log_sum(spreads.iter().map(log)) - (spreads.len() as f64).ln()
            }),
            Self::Adaptive(density) => by(&|point| -density.log_weight(point)),
            Self::Guided(pool) => pool.appraise(points, part.spec_losses.len()),
        }
    }

    /// Completes the `part` of its draw.
    pub(super) fn measure(&self, part: &mut Part, trials: &[Trial], specs: &Specs) {
        if let Self::Guided(pool) = self {
            return pool.correct(part, trials, specs);
        }
        let failures: Vec<&Trial> = trials.iter().filter(|trial| trial.fails).collect();
        let points: Vec<&[f64]> = failures.iter().map(|trial| &trial.scores[..]).collect();
        let mut sums = Sums::default();
        for (trial, appraisal) in failures.into_iter().zip(self.appraise(part, &points)) {
            sums.add(part, trial, appraisal.intensity.recip(), (0.0, &[]), specs);
        }
        sums.close(part);
    }
}
