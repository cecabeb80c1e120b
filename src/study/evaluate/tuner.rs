//! The search of one outcome's settings for any that passes.
//!
//! A setting has each tuned parameter from -1 to 1. Climbs maximise the least margin on its tangent planes in a
//! trust region (Madsen, 1975). Planes from earlier points are kept (Kelley, 1960), which gets past a kink.

use std::sync::Arc;

use super::lockstep::Search;
use crate::coroutine::{Coroutine, Port};
use crate::design::Specs;
use crate::numeric::noise::forward_step;
use crate::numeric::planes::{Plane, Summit, WHOLE_RANGE, distance, summit};
use crate::numeric::{dot, moved, trust};
use crate::sampling::Sobol;

/// The step of a difference without noise, and the longest that noise may ask for.
const SHORT_STEP: f64 = 1e-3;
const LONG_STEP: f64 = 0.5;
/// The most steps of a climb, and the most limits of one point that get a plane.
const MOST_STEPS: usize = 16;
const MOST_LIMITS: usize = 40;
/// The settings scanned for each tuned parameter, when margins have a slope and when they have none.
const SCAN: usize = 4;
const BLIND_SCAN: usize = 32;
/// A scanned setting this far from a peak may be on the slope of another.
const APART: f64 = 0.6;
/// The share of the shortfall that a step must promise to mend. The first is tried on slighter hope, as the margin may
/// curve upward.
const FIRST_HOPE: f64 = 0.01;
const LATER_HOPE: f64 = 0.3;
/// An old plane may pass under a margin by this share of the shortfall before it would hide the way up.
const UNDERCUT: f64 = 0.02;
/// A response with no more values than this is a verdict or a count, and its jumps are not noise.
const FEW_VALUES: usize = 4;

/// The specs, with a unit for each response that makes their margins comparable.
pub(crate) struct ScaledSpecs {
    pub(crate) specs: Specs,
    units: Vec<f64>,
    /// For each response, whether nearly all its values differ, and whether it takes more than a few.
    graded: Vec<bool>,
    measured: Vec<bool>,
    /// The deviation of each response's noise, in its unit.
    noise: Vec<f64>,
}

impl ScaledSpecs {
    /// From the responses of some outcomes, m for each.
    pub(crate) fn new(specs: &Specs, responses: &[f64]) -> Self {
        let m = specs.responses();
        let of_response = |j: usize| {
            let mut values: Vec<f64> = responses.iter().skip(j).step_by(m).copied().filter(|r| r.is_finite()).collect();
            values.sort_by(f64::total_cmp);
            let count = values.len();
            values.dedup();
            let limit = [specs.lower()[j], specs.upper()[j]].into_iter().find(|limit| limit.is_finite());
            let spread = values.last().map(|_| values[3 * values.len() / 4] - values[values.len() / 4]);
            let unit = [spread, limit.map(f64::abs)].into_iter().flatten().find(|unit| unit.is_normal());
            (unit.unwrap_or(1.0), (values.len() > 2 && 10 * values.len() > 9 * count, values.len() > FEW_VALUES))
        };
        let (units, (graded, measured)) = (0..m).map(of_response).unzip();
        Self { specs: specs.clone(), units, graded, measured, noise: vec![0.0; m] }
    }

    /// These responses, with NaN for those that can have no noise.
    pub(crate) fn measurements(&self, responses: &[f64]) -> Vec<f64> {
        responses
            .iter()
            .zip(&self.measured)
            .map(|(&value, &measured)| if measured { value } else { f64::NAN })
            .collect()
    }

    pub(crate) fn with_noise(self, levels: &[f64]) -> Self {
        Self { noise: levels.iter().zip(&self.units).map(|(level, unit)| level / unit).collect(), ..self }
    }

    /// The step of a difference, for margins that bend by about their unit over a knob's range.
    fn step(&self) -> f64 {
        forward_step(self.noise.iter().copied().fold(0.0, f64::max)).clamp(SHORT_STEP, LONG_STEP)
    }

    /// Above the lower limit and below the upper, for each response.
    fn margins(&self, responses: &[f64]) -> Vec<f64> {
        let sides = |(j, &response): (usize, &f64)| {
            let margin = |gap: f64| if gap.is_nan() { f64::NEG_INFINITY } else { gap / self.units[j] };
            let (lower, upper) = (self.specs.lower()[j], self.specs.upper()[j]);
            let open = |limit: f64| limit.is_infinite() && !response.is_nan();
            [(lower, response - lower), (upper, upper - response)]
                .map(|(limit, gap)| if open(limit) { f64::INFINITY } else { margin(gap) })
        };
        responses.iter().enumerate().flat_map(sides).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    Passes,
    /// It passed only in the second half of a scan without slopes.
    PassesLate,
    /// Every climb ended at a peak that fails.
    Fails,
    /// Nothing passed in a scan without slopes.
    Unproven,
    /// A climb was still under way.
    Undecided,
}

/// For each margin, its slope by each knob.
pub(crate) type Slopes = Vec<Vec<f64>>;

pub(crate) struct Ending {
    pub(crate) verdict: Verdict,
    /// At the best setting.
    pub(crate) responses: Vec<f64>,
    /// The first that were measured, if any.
    pub(crate) slopes: Option<Slopes>,
}

/// The search that follows a failure at `setting`. `hint` are the slopes of another outcome.
pub(crate) fn tune(
    scaled: Arc<ScaledSpecs>,
    setting: Vec<f64>,
    responses: Vec<f64>,
    hint: Option<Slopes>,
    seed: u64,
) -> Search<Vec<f64>, Ending> {
    Coroutine::new(|port| async move {
        let best = Tried::new(&scaled, setting, responses);
        let mut tuner = Tuner { port, scaled, best, slopes: None, sobol: Sobol::new(seed) };
        let verdict = tuner.search(hint).await.unwrap_or(Verdict::Passes);
        Ending { verdict, responses: tuner.best.responses, slopes: tuner.slopes }
    })
}

#[derive(Clone)]
struct Tried {
    setting: Vec<f64>,
    responses: Vec<f64>,
    margins: Vec<f64>,
    least: f64,
}

impl Tried {
    fn new(scaled: &ScaledSpecs, setting: Vec<f64>, responses: Vec<f64>) -> Self {
        let margins = scaled.margins(&responses);
        Self { setting, responses, least: margins.iter().copied().fold(f64::INFINITY, f64::min), margins }
    }

    /// The planes of the least margins.
    fn planes(&self, slopes: &Slopes) -> Vec<Plane> {
        let mut limits: Vec<usize> = (0..self.margins.len()).collect();
        limits.sort_by(|&a, &b| self.margins[a].total_cmp(&self.margins[b]));
        let plane = |limit: usize| Plane::through(limit, &self.setting, self.margins[limit], slopes[limit].clone());
        limits.into_iter().take(MOST_LIMITS.max(4 * self.setting.len())).filter_map(plane).collect()
    }
}

/// Its methods give `None` as soon as a setting passes.
struct Tuner {
    port: Port<Vec<Vec<f64>>, Vec<Vec<f64>>>,
    scaled: Arc<ScaledSpecs>,
    best: Tried,
    slopes: Option<Slopes>,
    sobol: Sobol,
}

impl Tuner {
    async fn attempt(&mut self, settings: Vec<Vec<f64>>) -> Option<Vec<Tried>> {
        let responses = self.port.ask(settings.clone()).await;
        let tried: Vec<Tried> =
            settings.into_iter().zip(responses).map(|(s, r)| Tried::new(&self.scaled, s, r)).collect();
        if let Some(better) =
            tried.iter().filter(|t| t.least > self.best.least).max_by(|a, b| a.least.total_cmp(&b.least))
        {
            self.best = better.clone();
        }
        (!tried.iter().any(|tried| self.scaled.specs.passes(&tried.responses))).then_some(tried)
    }

    fn scanned(&self, indices: std::ops::Range<usize>) -> Vec<Vec<f64>> {
        let setting = |index| {
            let mut uniform = self.best.setting.clone();
            self.sobol.point(index, &mut uniform);
            uniform.iter().map(|u| 2.0 * u - 1.0).collect()
        };
        indices.map(setting).collect()
    }

    async fn search(&mut self, hint: Option<Slopes>) -> Option<Verdict> {
        let tuned = self.best.setting.len();
        if let Some(slopes) = hint {
            self.follow(slopes).await?;
        }
        let mut verdict = self.climb(self.best.clone()).await?;
        // Another peak may be higher: climb again from the best of a scan that is not on the slope of this one.
        let peak = self.best.clone();
        let scan = self.attempt(self.scanned(0..SCAN * tuned)).await?;
        let apart = scan
            .into_iter()
            .filter(|tried| tried.least > peak.least || distance(&tried.setting, &peak.setting) > APART);
        let sloped = |tried: &Tried| tried.least.is_finite() && tried.least != peak.least;
        if let Some(start) = apart.filter(sloped).max_by(|a, b| a.least.total_cmp(&b.least)) {
            verdict = match (verdict, self.climb(start).await?) {
                (Verdict::Undecided, _) | (Verdict::Fails, Verdict::Unproven) => verdict,
                (_, second) => second,
            };
        }
        if verdict != Verdict::Unproven {
            return Some(verdict);
        }
        // An outcome that only just passes does so at an end of the range, as a rule.
        let ends =
            (0..1_usize << tuned.min(3)).map(|bits| (0..tuned).map(move |i| (bits >> (i % 3) & 1) as f64 * 2.0 - 1.0));
        self.attempt(ends.map(Iterator::collect).collect()).await?;
        for first in (SCAN * tuned..BLIND_SCAN * tuned).step_by(2 * tuned) {
            if self.attempt(self.scanned(first..first + 2 * tuned)).await.is_none() {
                return (2 * first >= BLIND_SCAN * tuned).then_some(Verdict::PassesLate);
            }
        }
        Some(Verdict::Unproven)
    }

    /// The planes of the least margins at a point, by differences toward the middle of the range.
    async fn planes(&mut self, at: &Tried, step: f64) -> Option<Vec<Plane>> {
        let steps: Vec<f64> = at.setting.iter().map(|t| -step.copysign(*t)).collect();
        let mut settings = vec![at.setting.clone(); steps.len()];
        settings.iter_mut().enumerate().for_each(|(i, setting)| setting[i] += steps[i]);
        let beside = self.attempt(settings).await?;
        let of_limit = |(limit, margin): (usize, &f64)| {
            beside.iter().zip(&steps).map(|(beside, step)| (beside.margins[limit] - margin) / step).collect()
        };
        let slopes: Slopes = at.margins.iter().enumerate().map(of_limit).collect();
        let planes = at.planes(&slopes);
        self.slopes.get_or_insert(slopes);
        Some(planes)
    }

    /// Steps of one simulation each, on slopes corrected by Broyden's rule (1965), for as long as they promise a pass.
    async fn follow(&mut self, mut slopes: Slopes) -> Option<()> {
        let mut last = self.best.clone();
        for turn in 0..3 + last.setting.len() {
            let Summit { setting, height: hoped, .. } = summit(&last.planes(&slopes), &last.setting, WHOLE_RANGE);
            let step = moved(&setting, -1.0, &last.setting);
            if hoped < 0.0 || dot(&step, &step) == 0.0 {
                break;
            }
            let tried = self.attempt(vec![setting]).await?.swap_remove(0);
            if turn > 0 && tried.least <= last.least {
                break;
            }
            for (limit, slopes) in slopes.iter_mut().enumerate() {
                let surprise = tried.margins[limit] - last.margins[limit] - dot(slopes, &step);
                *slopes = moved(slopes, surprise / dot(&step, &step), &step);
            }
            last = tried;
        }
        Some(())
    }

    async fn climb(&mut self, mut center: Tried) -> Option<Verdict> {
        if !center.least.is_finite() {
            return Some(Verdict::Unproven);
        }
        let (mut planes, mut radius) = (self.planes(&center, self.scaled.step()).await?, WHOLE_RANGE);
        let sloped = |plane: &Plane| plane.slopes.iter().any(|&slope| slope != 0.0);
        let failing = |plane: &&Plane| center.margins[plane.limit] < 0.0;
        // Rounding grows with a response, so it may hide a slope here that it did not hide where it was measured.
        let hidden = |plane: &Plane| !sloped(plane) && self.scaled.measured[plane.limit / 2];
        if self.scaled.step() < LONG_STEP && planes.iter().filter(failing).any(hidden) {
            let long = self.planes(&center, LONG_STEP).await?;
            for plane in planes.iter_mut().filter(|plane| !sloped(plane)) {
                *plane = long.iter().find(|long| long.limit == plane.limit).unwrap_or(plane).clone();
            }
        }
        // A graded response that does not move is out of the tuning's reach. Any other may have a step.
        if !planes.iter().filter(failing).any(sloped) {
            let measured = planes.iter().filter(failing).any(|plane| self.scaled.graded[plane.limit / 2]);
            return Some(if measured { Verdict::Fails } else { Verdict::Unproven });
        }
        for step in 0..MOST_STEPS + 2 * center.setting.len() {
            let Summit { setting, height: hoped, .. } = summit(&planes, &center.setting, radius);
            if hoped - center.least < -center.least * if step == 0 { FIRST_HOPE } else { LATER_HOPE } {
                return Some(Verdict::Fails);
            }
            let tried = self.attempt(vec![setting]).await?.swap_remove(0);
            if tried.least.is_finite() {
                planes.extend(self.planes(&tried, self.scaled.step()).await?);
            }
            let ratio = (tried.least - center.least) / (hoped - center.least);
            radius = trust::next_radius(radius, distance(&center.setting, &tried.setting), ratio);
            if trust::accepts(ratio) {
                center = tried;
            }
            planes.retain(|plane| plane.at(&center.setting) >= center.margins[plane.limit] + UNDERCUT * center.least);
            planes.drain(..planes.len().saturating_sub(8 * MOST_LIMITS.max(center.setting.len())));
        }
        Some(Verdict::Undecided)
    }
}
