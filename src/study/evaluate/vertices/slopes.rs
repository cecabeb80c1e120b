//! The slopes of the margins at a corner, by differences whose length follows from the simulator's noise.
//!
//! A parameter's *span* is about its tolerance. Without noise, a difference is a short step into the box. With noise
//! it is central, and as long as the margins are straight, which for close tolerances is many spans.

use std::sync::Arc;

use super::{Corner, Halt, Halting, VertexEvaluator, worst};
use crate::design::Design;
use crate::numeric::noise::{Gauge, LINE, central_step, heading};
use crate::study::engine::StudyContext;

/// The step of a difference without noise, in spans. Its error moves the least cost by about its square.
pub(super) const SHORT_STEP: f64 = 1e-3;
/// Noise below this share of a scale spoils such a difference by less than its own error does.
const NEGLIGIBLE: f64 = 1e-7;
/// The first line on which noise is measured, in spans.
const FIRST_LINE: f64 = 1e-2;
/// A smaller budget is better spent on steps, and the noise left until they fail.
const AFFORDABLE: usize = 15 * LINE;
/// No line or difference is longer than this share of a parameter's size, or than half its span if that is more.
const LONGEST: f64 = 0.2;
/// The third derivative that steps allow for, over the length in which a slope doubles. That of 1 / x is 1.5.
const THIRD_DERIVATIVE: f64 = 3.0;
/// A first or second difference within this many deviations of 0 may be noise alone.
const SIGNIFICANT: f64 = 5.0;
/// The most corners at which noise is measured. Rounding depends on a response's size, so one may not do.
const MOST_LINES: usize = 3;
/// Each round of first slopes makes the steps several times longer, so few are needed.
const MOST_ROUNDS: usize = 4;

/// The slopes of every margin at one place.
#[derive(Clone)]
pub(crate) struct Slopes {
    /// The outcome and its margins; empty if the slopes were not all taken there.
    x: Vec<f64>,
    margins: Vec<f64>,
    by_parameter: Vec<Differences>,
}

/// What the differences along one parameter showed.
#[derive(Clone)]
struct Differences {
    span: f64,
    /// In spans.
    step: f64,
    /// For each side, the first derivative over the span, and the size of the second as far as it was seen.
    changes: Vec<f64>,
    bends: Vec<f64>,
    /// Whether any margin changed by more than its noise.
    felt: bool,
}

impl Slopes {
    /// No slopes, for k parameters.
    pub(super) fn level(k: usize, sides: usize) -> Self {
        let (changes, bends) = (vec![0.0; sides], vec![0.0; sides]);
        let level = Differences { span: 1.0, step: SHORT_STEP, changes, bends, felt: false };
        Self { x: Vec::new(), margins: Vec::new(), by_parameter: vec![level; k] }
    }

    /// The change of a side's margin when parameter `i` moves by `distance`.
    pub(crate) fn change(&self, side: usize, i: usize, distance: f64) -> f64 {
        self.by_parameter[i].changes[side] * (distance / self.by_parameter[i].span)
    }

    /// The same when all move.
    pub(crate) fn total(&self, side: usize, distance: impl Fn(usize) -> f64) -> f64 {
        (0..self.by_parameter.len()).map(|i| self.change(side, i, distance(i))).sum()
    }

    /// The same when each moves by its span, all to the same effect.
    pub(crate) fn swing(&self, side: usize, spans: &[f64]) -> f64 {
        spans.iter().enumerate().map(|(i, &span)| self.change(side, i, span).abs()).sum()
    }

    /// Whether any margin depends on parameter `i`.
    pub(crate) fn depend_on(&self, i: usize) -> bool {
        self.by_parameter[i].felt
    }
}

impl Differences {
    /// From the margins `here` and at one or two offsets, in spans. A point where the simulator failed is left out.
    fn new(span: f64, here: &[f64], beside: &[(f64, Vec<f64>)], noise: &[f64]) -> Self {
        let step = beside[0].0.abs();
        let mut found = Self { span, step, changes: Vec::new(), bends: Vec::new(), felt: false };
        for (side, (margin, noise)) in here.iter().zip(noise).enumerate() {
            let chords = beside.iter().map(|(offset, margins)| (margins[side] - margin) / offset);
            let mut chords = chords.filter(|chord| chord.is_finite());
            let first = chords.next().unwrap_or(0.0);
            let second = chords.next().unwrap_or(first);
            let blur = SIGNIFICANT * noise / step;
            found.changes.push(0.5 * first + 0.5 * second);
            found.bends.push(((first - second).abs() - blur).max(0.0) / step);
            found.felt |= first.abs().max(second.abs()) > blur;
        }
        found
    }
}

/// The size of parameter `i` in spans: the length over which a margin is taken to bend until it shows otherwise.
fn size(design: &Design, spans: &[f64], i: usize) -> f64 {
    (design.nominal()[i].abs() / spans[i]).max(0.5 / LONGEST)
}

/// A move of parameter `i` by `distance` from `x` toward the middle of the box, where the simulator is likeliest to
/// work.
fn inward(design: &Design, i: usize, x: f64, distance: f64) -> f64 {
    let (low, high) = design.distribution(i).extremes();
    let middle = design.value(i, 0.5 * (low + high));
    if x > middle || (x == middle && x + distance > design.bounds(i).1) { x - distance } else { x + distance }
}

/// Whether parameter `i` may go from `x` to `to`, outward. One with no tolerance stays within its bounds and its
/// tuning, and no other comes much nearer to a change of sign than its box does.
fn may_reach(design: &Design, i: usize, x: f64, to: f64) -> bool {
    let ((lowest, highest), range) = (design.bounds(i), design.tuning_range(i));
    if design.width(i) > 0.0 {
        design.width(i) >= design.nominal()[i].abs() || to / x > 0.5
    } else {
        (lowest - range..=highest + range).contains(&to)
    }
}

impl VertexEvaluator {
    pub(crate) fn is_noisy(&self) -> bool {
        self.noise_share > 0.0
    }

    /// The shortest step of a difference, in spans.
    pub(crate) fn difference(&self) -> f64 {
        self.varied.iter().map(|&i| self.steps[i]).reduce(f64::min).unwrap_or(SHORT_STEP)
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

    /// Measures the noise at a corner, and takes its first slopes with differences that are long enough.
    pub(crate) async fn first_slopes(
        &mut self,
        context: &mut StudyContext,
        design: &Design,
        spans: &[f64],
        corner: &mut Corner,
    ) -> Halting<()> {
        if self.available(context) >= AFFORDABLE {
            self.measure_noise(context, design, spans, std::slice::from_ref(corner), FIRST_LINE).await?;
        }
        for _ in 0..MOST_ROUNDS {
            self.differentiate(context, design, spans, vec![corner]).await?;
            let used = self.steps.clone();
            self.fit_steps(design, std::slice::from_ref(corner), spans);
            if self.steps.iter().zip(used).all(|(step, used)| (step / used).ln().abs() < 1.0) {
                break;
            }
        }
        Ok(())
    }

    /// Measures each side's noise on lines into the box, at first `length` spans long, from the worst corners of the
    /// tightest sides.
    pub(crate) async fn measure_noise(
        &mut self,
        context: &mut StudyContext,
        design: &Design,
        spans: &[f64],
        corners: &[Corner],
        length: f64,
    ) -> Halting<()> {
        let tightness = |&side: &usize| corners[worst(corners, side)].margins[side] / self.scales[side];
        let mut sides: Vec<usize> = (0..self.sides.len()).collect();
        sides.sort_by(|a, b| tightness(a).total_cmp(&tightness(b)));
        let (mut starts, mut noise) = (Vec::new(), vec![0.0_f64; sides.len()]);
        for c in sides.into_iter().map(|side| worst(corners, side)) {
            if starts.len() < MOST_LINES && !starts.contains(&c) {
                starts.push(c);
            }
        }
        let longest = |&i: &usize| LONGEST * size(design, spans, i);
        let Some(farthest) = self.varied.iter().map(longest).reduce(f64::max) else { return Ok(()) };
        for corner in starts.into_iter().map(|c| &corners[c]) {
            let (mut gauge, mut line) = (Gauge::new(&corner.margins, length, 2.0 * farthest), Vec::new());
            while let Some(offsets) = gauge.offsets() {
                let end = offsets[offsets.len() - 1];
                for offset in offsets {
                    let mut x = corner.x.clone();
                    for i in &self.varied {
                        let distance = offset * (longest(i) / end).min(1.0) * heading(*i).abs() * spans[*i];
                        x[*i] = inward(design, *i, x[*i], distance);
                    }
                    line.extend(x);
                }
                gauge.read(&self.margins_at(context, &std::mem::take(&mut line)).await?);
            }
            noise.iter_mut().zip(gauge.levels()).for_each(|(most, level)| *most = most.max(level));
        }
        self.noise = noise;
        Ok(())
    }

    /// Sets the noise's share and the steps of differences, from the slopes of the tightest sides at their worst
    /// corners.
    pub(crate) fn fit_steps(&mut self, design: &Design, corners: &[Corner], spans: &[f64]) {
        let of_side = |side: usize| {
            let corner = &corners[worst(corners, side)];
            // A swing that the differences could not have seen is taken to be one that they only just missed.
            let longest = corner.slopes.by_parameter.iter().map(|along| along.step).fold(0.0, f64::max);
            let swing = corner.slopes.swing(side, spans).max(self.noise[side] / longest);
            (side, corner, swing, corner.margins[side] / swing)
        };
        let mut tight: Vec<_> = (0..self.sides.len()).map(of_side).collect();
        let least = tight.iter().map(|side| side.3).fold(f64::INFINITY, f64::min);
        tight.retain(|&(side, _, swing, room)| room <= 1f64.max(2.0 * least) && self.noise[side] > NEGLIGIBLE * swing);
        self.noise_share = tight.iter().map(|&(side, _, swing, _)| self.noise[side] / swing).fold(0.0, f64::max);
        for &i in &self.varied {
            let straight = |&(side, corner, swing, _): &(usize, &Corner, f64, f64)| {
                let along = &corner.slopes.by_parameter[i];
                swing / (along.bends[side] * (spans[i] / along.span).powi(2))
            };
            let size = size(design, spans, i);
            let straight = tight.iter().map(straight).fold(size, f64::min);
            let step = straight * central_step(self.noise_share / (straight * THIRD_DERIVATIVE));
            self.steps[i] = step.min(LONGEST * size).max(SHORT_STEP);
        }
    }

    /// A margin brought nearer to 0 by what noise may have added: half a quantum, if it was rounded.
    pub(crate) fn beyond_noise(&self, side: usize, margin: f64) -> f64 {
        let blur = if self.is_noisy() { 3f64.sqrt() * self.noise[side] } else { 0.0 };
        margin - margin.clamp(-blur, blur)
    }

    /// Takes new slopes by some of the parameters.
    pub(super) async fn differences(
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
        let beside = |x: f64, i: usize| {
            let to = inward(design, i, x, self.steps[i] * spans[i]);
            let opposite = Some(x - (to - x)).filter(|&to| self.is_noisy() && may_reach(design, i, x, to));
            [to].into_iter().chain(opposite)
        };
        let mut points = Vec::new();
        for (corner, &i) in corners.iter().flat_map(|corner| parameters.iter().map(move |i| (corner, i))) {
            for to in beside(corner.x[i], i) {
                points.extend(corner.x.iter().enumerate().map(|(at, &x)| if at == i { to } else { x }));
            }
        }
        let mut found = self.margins_at(context, &points).await?.into_iter();
        for corner in corners {
            let slopes = Arc::make_mut(&mut corner.slopes);
            for &i in parameters {
                let offsets = beside(corner.x[i], i).map(|to| (to - corner.x[i]) / spans[i]);
                let beside: Vec<_> = offsets.zip(&mut found).collect();
                slopes.by_parameter[i] = Differences::new(spans[i], &corner.margins, &beside, &self.noise);
            }
            let whole = parameters.len() == self.varied.len();
            (slopes.x, slopes.margins) =
                if whole { (corner.x.clone(), corner.margins.clone()) } else { (vec![], vec![]) };
        }
        Ok(())
    }

    /// Whether a corner's slopes were taken close to where it is, or belong to margins that are linear.
    pub(crate) fn is_fresh(&self, corner: &Corner, spans: &[f64]) -> bool {
        /// The share of a change that a linear margin's slopes miss by rounding.
        const LINEAR: f64 = 1e-7;
        let slopes = &corner.slopes;
        if slopes.x.is_empty() {
            return corner.is_lost();
        }
        // A forward difference is as wrong as a slope from half a step away, and a central one is far better.
        let near = if self.is_noisy() { 0.1 } else { 2.0 };
        let moved = |&i: &usize| (corner.x[i] - slopes.x[i]).abs() > near * self.steps[i] * spans[i];
        let linear = |side: usize| {
            let change = slopes.total(side, |i| corner.x[i] - slopes.x[i]);
            (corner.margins[side] - slopes.margins[side] - change).abs() < LINEAR * change.abs()
        };
        let count = self.varied.iter().filter(|i| moved(i)).count();
        corner.is_lost() || count == 0 || (count == self.varied.len() && (0..self.sides.len()).all(linear))
    }
}
