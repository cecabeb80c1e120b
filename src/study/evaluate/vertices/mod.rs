//! Simulation at chosen places in the tolerance box: margins, their slopes, and the tuning that a place needs.

mod slopes;
mod tuning;

use std::sync::Arc;

use crate::design::{Design, Limit, has_failed};
use crate::numeric::planes::WHOLE_RANGE;
use crate::study::engine::StudyContext;
use crate::{Error, Result};
use slopes::{SHORT_STEP, Slopes};

/// Why a search was cut short.
pub(crate) enum Halt {
    Spent,
    Error(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

pub(crate) type Halting<T> = std::result::Result<T, Halt>;

/// `None` if the budget ran out.
pub(crate) fn unless_spent<T>(result: Halting<T>) -> Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Halt::Spent) => Ok(None),
        Err(Halt::Error(error)) => Err(error),
    }
}

/// A place in the tolerance box, usually a vertex, that follows the design as it changes.
#[derive(Clone)]
pub(crate) struct Corner {
    pub(crate) mu: Vec<f64>,
    /// For each parameter, its tuning from -1 to 1.
    pub(crate) settings: Vec<f64>,
    pub(crate) x: Vec<f64>,
    /// How far each side is inside its limit. All are minus infinity if the simulation failed.
    pub(crate) margins: Vec<f64>,
    /// Taken here, here at an earlier design, or at a neighbour.
    pub(crate) slopes: Arc<Slopes>,
    /// The steps since it last mattered.
    pub(crate) idle: usize,
}

impl Corner {
    pub(crate) fn passes(&self) -> bool {
        self.margins.iter().all(|&margin| margin >= 0.0)
    }

    pub(crate) fn is_lost(&self) -> bool {
        self.margins.contains(&f64::NEG_INFINITY)
    }

    pub(crate) fn place(&self, design: &Design) -> Vec<f64> {
        (0..self.mu.len()).map(|i| outcome(design, i, self.mu[i], self.settings[i])).collect()
    }

    /// The margins that the slopes expect at `x`.
    pub(crate) fn predict(&self, x: &[f64]) -> Vec<f64> {
        let change = |side: usize| self.slopes.total(side, |i| x[i] - self.x[i]);
        self.margins.iter().enumerate().map(|(side, margin)| margin + change(side)).collect()
    }
}

#[derive(Clone)]
pub(crate) struct VertexEvaluator {
    pub(crate) sides: Vec<Limit>,
    /// For each side, the distance to its response's other limit.
    pub(crate) windows: Vec<f64>,
    pub(crate) tuned: Vec<usize>,
    /// For each side, about how much its margin changes across half the box.
    pub(crate) scales: Vec<f64>,
    /// The simulations to leave unspent.
    pub(crate) reserve: usize,
    /// For each side, the deviation of its noise.
    noise: Vec<f64>,
    /// The most noise of any tight side, in scales, or 0 if that is negligible.
    pub(crate) noise_share: f64,
    /// For each parameter, the step of a difference, in spans.
    pub(crate) steps: Vec<f64>,
    /// The parameters whose outcome can change.
    varied: Vec<usize>,
}

impl VertexEvaluator {
    pub(crate) fn new(context: &StudyContext) -> Self {
        let specs = &context.specs;
        let sides: Vec<Limit> = specs.limits().collect();
        let windows = sides.iter().map(|side| specs.upper()[side.response] - specs.lower()[side.response]).collect();
        let (design, all) = (&context.design, 0..context.design.parameters());
        let tuned: Vec<usize> = all.clone().filter(|&i| design.tuning_range(i) > 0.0).collect();
        let moves = |i: usize| design.width(i) > 0.0 || design.is_free(i);
        let varied = all.filter(|i| moves(*i) || tuned.contains(i)).collect();
        let (scales, noise) = (vec![1.0; sides.len()], vec![0.0; sides.len()]);
        let steps = vec![SHORT_STEP; design.parameters()];
        Self { sides, windows, tuned, scales, reserve: 0, noise, noise_share: 0.0, steps, varied }
    }

    pub(crate) fn leaving(self, reserve: usize) -> Self {
        Self { reserve, ..self }
    }

    /// The simulations that may be spent.
    pub(crate) fn available(&self, context: &StudyContext) -> usize {
        context.remaining().saturating_sub(self.reserve)
    }

    /// A corner that is yet to be simulated, and has no slopes.
    pub(crate) fn corner(&self, mu: Vec<f64>) -> Corner {
        let (k, n) = (mu.len(), self.sides.len());
        let slopes = Slopes::level(k, n);
        let margins = vec![f64::NEG_INFINITY; n];
        Corner { mu, settings: vec![0.0; k], x: Vec::new(), margins, slopes: Arc::new(slopes), idle: 0 }
    }

    pub(crate) fn margins(&self, responses: &[f64]) -> Vec<f64> {
        let failed = has_failed(responses);
        self.sides.iter().map(|side| if failed { f64::NEG_INFINITY } else { side.margin(responses) }).collect()
    }

    pub(crate) async fn margins_at(&self, context: &mut StudyContext, points: &[f64]) -> Halting<Vec<Vec<f64>>> {
        if points.len() / context.design.parameters() > self.available(context) {
            return Err(Halt::Spent);
        }
        let responses = context.simulate(points).await?;
        Ok(responses.chunks_exact(context.specs.responses()).map(|responses| self.margins(responses)).collect())
    }

    /// Brings corners to `design` in one batch.
    pub(crate) async fn simulate(
        &self,
        context: &mut StudyContext,
        design: &Design,
        corners: &mut [Corner],
    ) -> Halting<()> {
        let places = corners.iter_mut().map(|corner| (corner.place(design), corner));
        let moved: Vec<_> = places.filter(|(x, corner)| *x != corner.x).collect();
        let points: Vec<f64> = moved.iter().flat_map(|(x, _)| x).copied().collect();
        let margins = self.margins_at(context, &points).await?;
        for ((x, corner), margins) in moved.into_iter().zip(margins) {
            (corner.x, corner.margins) = (x, margins);
        }
        Ok(())
    }

    /// Sets each side's scale from the slopes at its worst corner.
    pub(crate) fn rescale(&mut self, corners: &[Corner], spans: &[f64]) {
        for (side, scale) in self.scales.iter_mut().enumerate() {
            let worst = &corners[worst(corners, side)];
            let change = worst.slopes.swing(side, spans);
            let margin = worst.margins[side].abs();
            *scale = [change, 0.5 * margin].into_iter().find(|s| s.is_normal() && *s > 1e-12 * margin).unwrap_or(1.0);
        }
    }

    /// The least of these margins, each in its scale.
    pub(crate) fn least(&self, margins: &[f64]) -> f64 {
        margins.iter().zip(&self.scales).fold(f64::INFINITY, |least, (margin, scale)| least.min(margin / scale))
    }

    /// Simulates and tunes new corners, each starting from the slopes and settings of its nearest in `known`.
    pub(crate) async fn probe(
        &self,
        context: &mut StudyContext,
        design: &Design,
        spans: &[f64],
        known: &[Corner],
        places: Vec<Vec<f64>>,
    ) -> Halting<Vec<Corner>> {
        if places.len() > self.available(context) {
            return Err(Halt::Spent);
        }
        let start = |mu: Vec<f64>| {
            let distance = |corner: &Corner| corner.mu.iter().zip(&mu).map(|(a, b)| (a - b).abs()).sum::<f64>();
            let usable = known.iter().filter(|corner| !corner.is_lost());
            let nearest = usable.map(|corner| (distance(corner), corner)).min_by(|a, b| a.0.total_cmp(&b.0));
            let mut corner = Corner { mu, idle: 0, ..nearest.map_or(&known[0], |nearest| nearest.1).clone() };
            if !self.tuned.is_empty() {
                self.retune(design, &mut corner, WHOLE_RANGE);
            }
            corner
        };
        let mut corners: Vec<Corner> = places.into_iter().map(start).collect();
        self.simulate(context, design, &mut corners).await?;
        self.tune(context, design, spans, &mut corners).await?;
        Ok(corners)
    }
}

/// The corner with the least margin on one side.
pub(crate) fn worst(corners: &[Corner], side: usize) -> usize {
    (0..corners.len())
        .fold(0, |worst, c| if corners[c].margins[side] < corners[worst].margins[side] { c } else { worst })
}

/// Parameter `i` at `mu`, tuned by `setting` times its range.
pub(crate) fn outcome(design: &Design, i: usize, mu: f64, setting: f64) -> f64 {
    design.value(i, mu) + setting * design.tuning_range(i)
}
