//! Simulation at chosen places in the tolerance box: margins, their slopes, and the tuning that a place needs.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use crate::design::Design;
use crate::design::has_failed;
use crate::error::ensure;
use crate::numeric::program::{Program, Row};
use crate::study::engine::StudyContext;
use crate::{Error, Result};

/// How much longer differences are made for a simulator that is noisy or rounds its responses.
pub(crate) const COARSER: f64 = 15.0;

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

/// One finite limit of one response.
#[derive(Clone, Copy)]
pub(crate) struct Side {
    pub(crate) response: usize,
    pub(crate) sign: f64,
    pub(crate) limit: f64,
    /// The distance to the response's other limit.
    pub(crate) window: f64,
}

/// The slopes of every margin at one place.
#[derive(Clone)]
pub(crate) struct Slopes {
    /// The outcome and its margins; empty if the slopes were not all taken there.
    x: Vec<f64>,
    margins: Vec<f64>,
    /// The change of each side's margin over the span of each parameter.
    changes: Vec<f64>,
    spans: Vec<f64>,
}

impl Slopes {
    /// The change of a side's margin when parameter `i` moves by `distance`.
    pub(crate) fn change(&self, side: usize, i: usize, distance: f64) -> f64 {
        self.changes[side * self.spans.len() + i] * (distance / self.spans[i])
    }

    /// The same when all move.
    pub(crate) fn total(&self, side: usize, distance: impl Fn(usize) -> f64) -> f64 {
        (0..self.spans.len()).map(|i| self.change(side, i, distance(i))).sum()
    }

    /// Whether any margin depends on parameter `i`.
    pub(crate) fn depend_on(&self, i: usize) -> bool {
        self.changes.iter().skip(i).step_by(self.spans.len()).any(|&change| change != 0.0)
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
    pub(crate) sides: Vec<Side>,
    pub(crate) tuned: Vec<usize>,
    /// For each side, about how much its margin changes across half the box.
    pub(crate) scales: Vec<f64>,
    /// The simulations to leave unspent.
    pub(crate) reserve: usize,
    /// The step of a difference, in spans.
    pub(crate) difference: f64,
    /// The parameters whose outcome can change.
    varied: Vec<usize>,
}

impl VertexEvaluator {
    pub(crate) fn new(context: &StudyContext) -> Result<Self> {
        let mut sides = Vec::new();
        for (response, (&lower, &upper)) in context.specs.lower().iter().zip(context.specs.upper()).enumerate() {
            let finite = [(1.0, lower), (-1.0, upper)].into_iter().filter(|(_, limit)| limit.is_finite());
            sides.extend(finite.map(|(sign, limit)| Side { response, sign, limit, window: upper - lower }));
        }
        ensure!(!sides.is_empty(), Value, "lower and upper are all infinite, so no spec limits the tolerances");
        let (design, all) = (&context.design, 0..context.design.parameters());
        let tuned: Vec<usize> = all.clone().filter(|&i| design.tuning_range(i) > 0.0).collect();
        let moves = |i: usize| design.width(i) > 0.0 || design.bounds(i).0 < design.bounds(i).1;
        let varied = all.filter(|i| moves(*i) || tuned.contains(i)).collect();
        Ok(Self { scales: vec![1.0; sides.len()], sides, tuned, reserve: 0, difference: 1e-3, varied })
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
        let slopes = Slopes { x: Vec::new(), margins: Vec::new(), changes: vec![0.0; n * k], spans: vec![1.0; k] };
        let margins = vec![f64::NEG_INFINITY; n];
        Corner { mu, settings: vec![0.0; k], x: Vec::new(), margins, slopes: Arc::new(slopes), idle: 0 }
    }

    pub(crate) fn margins(&self, responses: &[f64]) -> Vec<f64> {
        let failed = has_failed(responses);
        let margin = |side: &Side| side.sign * (responses[side.response] - side.limit);
        self.sides.iter().map(|side| if failed { f64::NEG_INFINITY } else { margin(side) }).collect()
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

    /// Takes new slopes at these corners in one batch.
    pub(crate) async fn differentiate(
        &self,
        context: &mut StudyContext,
        design: &Design,
        spans: &[f64],
        corners: Vec<&mut Corner>,
    ) -> Halting<()> {
        self.differences(context, design, spans, corners, &self.varied).await
    }

    /// Takes the first slopes, lengthening the differences from then on if only longer ones show any.
    pub(crate) async fn sound(
        &mut self,
        context: &mut StudyContext,
        design: &Design,
        spans: &[f64],
        corner: &mut Corner,
    ) -> Halting<()> {
        let mut coarse = self.clone();
        while coarse.difference < 1.0 {
            coarse.differentiate(context, design, spans, vec![corner]).await?;
            if (0..spans.len()).any(|i| corner.slopes.depend_on(i)) {
                self.difference = coarse.difference;
                break;
            }
            coarse.difference *= COARSER;
        }
        Ok(())
    }

    async fn differences(
        &self,
        context: &mut StudyContext,
        design: &Design,
        spans: &[f64],
        mut corners: Vec<&mut Corner>,
        parameters: &[usize],
    ) -> Halting<()> {
        corners.retain(|corner| !corner.is_lost());
        if corners.len() * parameters.len() > self.available(context) {
            return Err(Halt::Spent);
        }
        let (mut points, mut steps) = (Vec::new(), Vec::new());
        for (corner, &i) in corners.iter().flat_map(|corner| parameters.iter().map(move |i| (corner, i))) {
            // Toward the middle of the box, where the simulator is likeliest to work.
            let (x, h) = (corner.x[i], self.difference * spans[i]);
            let (low, high) = design.distribution(i).extremes();
            let middle = design.value(i, 0.5 * (low + high));
            let to = if x > middle || (x == middle && x + h > design.bounds(i).1) { x - h } else { x + h };
            points.extend(corner.x.iter().enumerate().map(|(at, &x)| if at == i { to } else { x }));
            steps.push(to - x);
        }
        let mut found = self.margins_at(context, &points).await?.into_iter().zip(steps);
        for corner in corners {
            let slopes = Arc::make_mut(&mut corner.slopes);
            for (&i, (margins, step)) in parameters.iter().zip(&mut found) {
                slopes.spans[i] = spans[i];
                for (side, (after, before)) in margins.iter().zip(&corner.margins).enumerate() {
                    let change = (after - before) * (spans[i] / step);
                    slopes.changes[side * spans.len() + i] = if change.is_finite() { change } else { 0.0 };
                }
            }
            let whole = parameters.len() == self.varied.len();
            (slopes.x, slopes.margins) =
                if whole { (corner.x.clone(), corner.margins.clone()) } else { (vec![], vec![]) };
        }
        Ok(())
    }

    /// Whether a corner's slopes were taken close to where it is, or belong to margins that are linear.
    pub(crate) fn is_fresh(&self, corner: &Corner, spans: &[f64]) -> bool {
        let slopes = &corner.slopes;
        if slopes.x.is_empty() {
            return corner.is_lost();
        }
        let moved = |&i: &usize| (corner.x[i] - slopes.x[i]).abs() > 2.0 * self.difference * spans[i];
        let linear = |side: usize| {
            let change = slopes.total(side, |i| corner.x[i] - slopes.x[i]);
            (corner.margins[side] - slopes.margins[side] - change).abs() < 1e-7 * change.abs()
        };
        let count = self.varied.iter().filter(|i| moved(i)).count();
        corner.is_lost() || count == 0 || (count == self.varied.len() && (0..self.sides.len()).all(linear))
    }

    /// Sets each side's scale from the slopes at its worst corner.
    pub(crate) fn rescale(&mut self, corners: &[Corner], spans: &[f64]) {
        for (side, scale) in self.scales.iter_mut().enumerate() {
            let worst = &corners[worst(corners, side)];
            let change = spans.iter().enumerate().map(|(i, &span)| worst.slopes.change(side, i, span).abs()).sum();
            let margin = worst.margins[side].abs();
            *scale = [change, 0.5 * margin].into_iter().find(|s| s.is_normal() && *s > 1e-12 * margin).unwrap_or(1.0);
        }
    }

    /// The least of these margins, each in its scale.
    pub(crate) fn least(&self, margins: &[f64]) -> f64 {
        margins.iter().zip(&self.scales).fold(f64::INFINITY, |least, (margin, scale)| least.min(margin / scale))
    }

    /// Gives a corner the settings that its slopes expect to be best at `design`, each moving by at most `reach`.
    /// Returns the least margin expected, and the weights of the sides that limit it.
    pub(crate) fn retune(&self, design: &Design, corner: &mut Corner, reach: f64) -> (f64, Vec<(usize, f64)>) {
        /// More margin than this is not worth a move, which the slopes may misjudge.
        const AMPLE: f64 = 0.2;
        let margins = corner.predict(&corner.place(design));
        let (r, now) = (self.tuned.len(), self.least(&margins));
        if r == 0 || !now.is_finite() {
            return (now, Vec::new());
        }
        let row = |(side, margin): (usize, &f64)| {
            let rate = |&i: &usize| corner.slopes.change(side, i, design.tuning_range(i)) / self.scales[side];
            let slope = DVector::from_iterator(r + 1, self.tuned.iter().map(rate).chain([-1.0]));
            Row { slope, least: now - margin / self.scales[side] }
        };
        let rows: Vec<Row> = margins.iter().enumerate().map(row).collect();
        let low = self.tuned.iter().map(|&i| (-1.0 - corner.settings[i]).max(-reach)).chain([f64::NEG_INFINITY]);
        let high = self.tuned.iter().map(|&i| (1.0 - corner.settings[i]).min(reach)).chain([(AMPLE - now).max(0.0)]);
        let gradient = DVector::from_fn(r + 1, |a, _| if a == r { -1.0 } else { 0.0 });
        let mut program =
            Program::new(DMatrix::identity(r + 1, r + 1) * 300.0, &gradient, low.collect(), high.collect());
        if !program.solve(&rows) {
            return (now, Vec::new());
        }
        for (&i, change) in self.tuned.iter().zip(&program.x) {
            corner.settings[i] = (corner.settings[i] + change).clamp(-1.0, 1.0);
        }
        (now + program.x[r], program.multipliers())
    }

    /// Tunes the corners that fail, all in step, until each passes or can do no better.
    pub(crate) async fn tune(
        &self,
        context: &mut StudyContext,
        design: &Design,
        spans: &[f64],
        corners: &mut [Corner],
    ) -> Halting<()> {
        let mut reach = vec![2.0; corners.len()];
        let mut stale = vec![true; corners.len()];
        for _ in 0..if self.tuned.is_empty() { 0 } else { 16 } {
            let open: Vec<bool> = corners.iter().zip(&reach).map(|(c, &reach)| reach > 1e-7 && !c.passes()).collect();
            let wanted = corners.iter_mut().enumerate().filter(|(c, _)| open[*c] && stale[*c]);
            let wanted: Vec<&mut Corner> = wanted.map(|(_, corner)| corner).collect();
            self.differences(context, design, spans, wanted, &self.tuned).await?;
            let (mut owners, mut trials) = (Vec::new(), Vec::new());
            for c in (0..corners.len()).filter(|&c| open[c]) {
                let (mut trial, now) = (corners[c].clone(), self.least(&corners[c].margins));
                let expected = self.retune(design, &mut trial, reach[c]).0;
                if expected - now > -0.02 * now {
                    owners.push(c);
                    trials.push(trial);
                } else {
                    reach[c] = 0.0;
                }
            }
            self.simulate(context, design, &mut trials).await?;
            for (c, trial) in owners.into_iter().zip(trials) {
                stale[c] = self.least(&trial.margins) > self.least(&corners[c].margins);
                if stale[c] {
                    corners[c] = trial;
                } else {
                    let moves = trial.settings.iter().zip(&corners[c].settings).map(|(a, b)| (a - b).abs());
                    reach[c] = 0.3 * moves.fold(0.0, f64::max);
                }
            }
        }
        Ok(())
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
                self.retune(design, &mut corner, 2.0);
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
