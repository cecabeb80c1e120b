//! The cuts of one design, from the simulator.
//!
//! Each limit first gets the tangent at the middle outcome, which one set of differences gives for them all. The
//! simulator then checks each cut that binds at its *anchor*: the mean of the outcomes that only just pass or fail it.
//! A margin that proves to bend, as a magnitude or a notch does, gets tangents at its anchors instead.

use super::cuts::{Cut, CutModel, REMOTE};
use super::differences::{Difference, Differencer, Outcome, Purpose};
use super::margins::Margins;
use super::outcomes::Outcomes;
use crate::design::has_failed;
use crate::numeric::{largest_magnitude, moved, norm};
use crate::study::engine::StudyContext;
use crate::study::evaluate::vertices::Halting;

/// The blur of a limit, in spreads. It adds 1% to the variance, and leaves dozens of outcomes to steer by.
const BLUR: f64 = 0.1;
/// The least spread, as a share of a margin's change over an e-fold of the nominals. A design then keeps about a
/// twentieth of a percent inside a spec that has no spread, such as an area.
const LEAST_SPREAD: f64 = 1e-3;
/// A cut that misses a simulation by this many spreads is of a margin that bends, unless the miss is under this share of
/// the margin, or within this many deviations of the noise.
const BENT: f64 = 1.0;
const HARMLESS: f64 = 0.1;
const NOISE: f64 = 4.0;
/// A tangent is taken again if it misses its anchor by this many spreads, or lies this share of the way from it.
const STALE_MISS: f64 = 0.3;
const STALE_DISTANCE: f64 = 0.3;
/// An outcome is on the boundary within this share of a spread or of the best margin. It is sought this many times.
const CLOSE: f64 = 0.2;
const MOST_SECANTS: usize = 4;
/// A secant goes no less and no more than these shares of the way inside, where a margin in dB may be very steep.
const SECANT: (f64, f64) = (0.1, 0.7);
/// Cuts whose deviations have this correlation are one.
const PARALLEL: f64 = 0.95;
/// The most tangents of one margin.
const MOST_TANGENTS: usize = 4;

pub(super) struct Survey {
    pub(super) model: CutModel,
    pub(super) margins: Margins,
    pub(super) middle: Outcome,
    /// At the middle.
    pub(super) differences: Vec<Difference>,
    /// Those of the straight margins that bind, by limit, from the strongest.
    pub(super) anchors: Vec<(usize, Outcome)>,
    /// Whether a margin has jumped, or simulations have failed, where no cut explains it.
    pub(super) unexplained: bool,
}

impl Survey {
    /// The tangents at the `middle` outcome of `site`. From the `last` cuts come the margins that bend.
    pub(super) async fn new(
        context: &mut StudyContext,
        (differencer, outcomes): (&Differencer<'_>, &Outcomes),
        model: CutModel,
        middle: Outcome,
        last: Option<&CutModel>,
    ) -> Halting<Self> {
        let site = model.site.clone();
        let differences = differencer.differences(context, &site, &[&middle], Purpose::Slopes).await?.swap_remove(0);
        let margins =
            Margins::new(&context.specs, &middle, &differences, |i| site.design.width(i) * outcomes.deviation(i));
        let mut survey = Self { model, margins, middle, differences, anchors: Vec::new(), unexplained: false };
        for limit in 0..survey.margins.count() {
            let cut = survey.tangent(limit, &survey.middle, &survey.differences);
            survey.model.cuts.extend(cut);
        }
        let touches = last.into_iter().flat_map(CutModel::touches).collect();
        survey.retouch(context, differencer, touches).await?;
        survey.reblur(differencer);
        Ok(survey)
    }

    /// `None` where the margin is infinite on its good side.
    fn tangent(&self, limit: usize, at: &Outcome, differences: &[Difference]) -> Option<Cut> {
        let axes = self.model.site.z.len();
        let margin = Some(self.margins.of(limit, &at.responses)).filter(|margin| margin.is_finite())?;
        let [slopes, along] = self.margins.slopes(limit, at, differences, axes);
        let drift = moved(&along, -1.0, &self.model.assumed(&slopes, &at.mu));
        let (deviation, deviations) = (self.model.deviation(&slopes, &at.mu), self.model.deviations(&slopes));
        let (growth, size) = (vec![0.0; axes], deviations.amax());
        let spread = if size.is_normal() { size * (deviations / size).variance().sqrt() } else { 0.0 };
        Some(Cut { limit, touch: None, level: margin - deviation, correction: 0.0, slopes, drift, growth, spread })
    }

    /// Sets each limit's blur from its own spread and noise.
    pub(super) fn reblur(&mut self, differencer: &Differencer) {
        let mut blurs = vec![0.0; self.margins.count()];
        for cut in &self.model.cuts {
            let least = LEAST_SPREAD * largest_magnitude(&cut.drift);
            let spread = [if cut.spread > 0.0 { cut.spread } else { least }, cut.level.abs(), 1.0];
            let spread = spread.into_iter().find(|spread| spread.is_normal()).unwrap_or(1.0);
            let blur = (BLUR * spread).hypot(differencer.noise[self.margins.response(cut.limit)]);
            blurs[cut.limit] = f64::max(blurs[cut.limit], blur.max(least * BLUR * BLUR));
        }
        self.model.blurs = blurs;
    }

    /// Simulates these places, and takes the tangent of the margin that goes with each.
    async fn retouch(
        &mut self,
        context: &mut StudyContext,
        differencer: &Differencer<'_>,
        touches: Vec<(usize, Vec<f64>)>,
    ) -> Halting<()> {
        let (limits, places): (Vec<usize>, _) = touches.into_iter().unzip();
        let outcomes = differencer.simulate(context, &self.model.site.design, places).await?;
        self.touch(context, differencer, limits.into_iter().zip(&outcomes).collect()).await
    }

    /// The same at outcomes that have been simulated. A tangent replaces those that it repeats or refutes.
    async fn touch(
        &mut self,
        context: &mut StudyContext,
        differencer: &Differencer<'_>,
        mut wanted: Vec<(usize, &Outcome)>,
    ) -> Halting<()> {
        wanted.retain(|(_, at)| !has_failed(&at.responses));
        let mut distinct: Vec<&Outcome> = Vec::new();
        for (_, at) in &wanted {
            distinct.extend(distinct.iter().all(|other| other.mu != at.mu).then_some(at));
        }
        let site = self.model.site.clone();
        let differences = differencer.differences(context, &site, &distinct, Purpose::SlopesByCrease).await?;
        // The first of a limit's tangents is its best, so it comes last.
        for (limit, at) in wanted.into_iter().rev() {
            self.margins.make_plain(limit);
            let own = &differences[distinct.iter().position(|other| other.mu == at.mu).expect("each was listed")];
            let Some(new) = self.tangent(limit, at, own).filter(|cut| cut.spread > 0.0) else {
                self.unexplained = true;
                continue;
            };
            let (mut cuts, mut kept) = (std::mem::take(&mut self.model.cuts), 1);
            let floor = self.margins.of(limit, &at.responses) - BENT * new.spread;
            cuts.retain(|cut| {
                let rival = cut.limit == limit;
                let stays = !rival
                    || cut.touch.is_some()
                        && kept < MOST_TANGENTS
                        && self.correlation(cut, &new) < PARALLEL
                        && self.model.margin(cut, &site.z, &at.mu) > floor;
                kept += usize::from(rival && stays);
                stays
            });
            cuts.insert(0, Cut { touch: Some(at.mu.clone()), ..new });
            self.model.cuts = cuts;
        }
        Ok(())
    }

    pub(super) fn correlation(&self, a: &Cut, b: &Cut) -> f64 {
        let [a, b] = [a, b].map(|cut| self.model.deviations(&cut.slopes) / cut.spread);
        a.dot(&b) / a.len() as f64 - a.mean() * b.mean()
    }

    /// Checks the cuts that bind at `z` at their anchors, and all cuts there, where those seem safest, and at `spots`.
    /// It corrects the levels, and says whether the cuts have held with no new tangent.
    pub(super) async fn check(
        &mut self,
        context: &mut StudyContext,
        (differencer, outcomes): (&Differencer<'_>, &Outcomes),
        z: &[f64],
        spots: Vec<Vec<f64>>,
    ) -> Halting<bool> {
        let mut binding = self.model.binding(z);
        binding.retain(|(c, _)| self.model.cuts[*c].spread > self.model.blurs[self.model.cuts[*c].limit]);
        let mut places: Vec<Vec<f64>> = binding.iter().map(|(_, pull)| outcomes.mean(&pull.rows)).collect();
        for (c, _) in &binding {
            let safest = outcomes.highest(self.model.deviations(&self.model.cuts[*c].slopes).as_slice());
            let covered = places.iter().any(|place| outcomes.separation(&safest, place) < 2.0 * STALE_DISTANCE);
            places.extend((!covered).then_some(safest));
        }
        // A narrow window between two tangents, as in a notch, may hold the only outcomes that pass.
        let limit = |at: usize| self.model.cuts[binding[at].0].limit;
        for at in 0..binding.len() {
            if let Some(other) = (0..at).find(|&other| limit(other) == limit(at)) {
                places.push(moved(&places[at], 0.5, &moved(&places[other], -1.0, &places[at])));
            }
        }
        places.extend(spots);
        let found = differencer.simulate(context, &self.model.site.design, places).await?;
        self.unexplained |= 2 * found.iter().filter(|at| has_failed(&at.responses)).count() > found.len();

        let (mut wanted, mut opposites) = (Vec::new(), Vec::new());
        self.anchors.clear();
        for ((c, _), at) in binding.iter().zip(&found).filter(|(_, at)| !has_failed(&at.responses)) {
            let (cut, site) = (&self.model.cuts[*c], &self.model.site);
            let miss = self.margins.of(cut.limit, &at.responses) - self.model.margin(cut, &site.z, &at.mu);
            let misses = (miss.abs() - NOISE * differencer.noise[self.margins.response(cut.limit)]) / cut.spread;
            let stale = |touch: &Vec<f64>| misses > STALE_MISS || outcomes.separation(&at.mu, touch) > STALE_DISTANCE;
            if cut.touch.as_ref().map_or(misses > BENT, stale) {
                wanted.push((cut.limit, at.clone()));
            } else if miss.is_finite() {
                self.anchors.extend(cut.touch.is_none().then(|| (cut.limit, at.clone())));
                self.model.cuts[*c].level += miss;
                self.model.cuts[*c].correction += miss;
            }
        }
        for limit in 0..self.margins.count() {
            let Some(at) = self.surprise(limit, &found, differencer) else { continue };
            wanted.push((limit, at.clone()));
            let is_straight = self.model.cuts.iter().all(|cut| cut.limit != limit || cut.touch.is_none());
            opposites.extend(is_straight.then(|| (limit, outcomes.opposite(&at.mu))));
        }
        if wanted.is_empty() {
            return Ok(true);
        }
        let (limits, places): (Vec<usize>, _) = opposites.into_iter().unzip();
        wanted.extend(limits.into_iter().zip(differencer.simulate(context, &self.model.site.design, places).await?));
        self.close_in(context, differencer, &mut wanted, &found).await?;
        self.touch(context, differencer, wanted.iter().map(|(limit, at)| (*limit, at)).collect()).await?;
        self.anchors.retain(|(limit, _)| self.model.cuts.iter().any(|cut| cut.limit == *limit && cut.touch.is_none()));
        Ok(false)
    }

    /// Moves each outcome that fails its limit to the boundary, toward the best that was `found`. Far outside, a tangent
    /// may say little of where that is.
    async fn close_in(
        &self,
        context: &mut StudyContext,
        differencer: &Differencer<'_>,
        wanted: &mut [(usize, Outcome)],
        found: &[Outcome],
    ) -> Halting<()> {
        let margin = |limit: usize, at: &Outcome| self.margins.of(limit, &at.responses);
        let mut brackets = Vec::new();
        for (at, (limit, outside)) in wanted.iter().enumerate() {
            let known = found.iter().chain([&self.middle]).filter(|at| margin(*limit, at) > 0.0);
            let inside = known.max_by(|a, b| margin(*limit, a).total_cmp(&margin(*limit, b)));
            let Some(inside) = inside.filter(|_| margin(*limit, outside) < 0.0) else { continue };
            let near = CLOSE * margin(*limit, inside).min(self.model.blurs[*limit] / BLUR);
            brackets.push((at, [inside.clone(), outside.clone()], near));
        }
        for _ in 0..MOST_SECANTS {
            brackets.retain(|(at, _, near)| margin(wanted[*at].0, &wanted[*at].1).abs() > *near);
            let between = |(at, [inside, outside], _): &(usize, [Outcome; 2], f64)| {
                let (limit, way) = (wanted[*at].0, moved(&inside.mu, -1.0, &outside.mu));
                let secant = margin(limit, outside) / (margin(limit, outside) - margin(limit, inside));
                moved(&outside.mu, if secant.is_nan() { 0.5 } else { secant.clamp(SECANT.0, SECANT.1) }, &way)
            };
            let tried =
                differencer.simulate(context, &self.model.site.design, brackets.iter().map(between).collect()).await?;
            for ((at, ends, _), tried) in brackets.iter_mut().zip(tried).filter(|pair| !has_failed(&pair.1.responses)) {
                ends[usize::from(margin(wanted[*at].0, &tried) < 0.0)] = tried.clone();
                wanted[*at].1 = tried;
            }
        }
        Ok(())
    }

    /// The worst of the outcomes at which a margin is plainly less than its cuts say.
    fn surprise<'a>(&self, limit: usize, found: &'a [Outcome], differencer: &Differencer) -> Option<&'a Outcome> {
        let (model, margin) = (&self.model, |at: &Outcome| self.margins.of(limit, &at.responses));
        let cuts: Vec<&Cut> = model.cuts.iter().filter(|cut| cut.limit == limit).collect();
        let middle = margin(&self.middle);
        // Slopes taken on a pole say that the spread is far more than it is.
        let seen = found.iter().map(|at| (margin(at) - middle).abs()).fold(0.0, f64::max);
        let spread = cuts.iter().map(|cut| cut.spread).fold(0.0, f64::max).min(seen).max(model.blurs[limit] / BLUR);
        let harmless = if middle.is_finite() { HARMLESS * middle.abs() } else { 0.0 };
        let allowed = (BENT * spread.min(seen)).max(harmless) + NOISE * differencer.noise[self.margins.response(limit)];
        let expected =
            |at: &Outcome| cuts.iter().map(|cut| model.margin(cut, &model.site.z, &at.mu)).fold(f64::MAX, f64::min);
        let surprises = found.iter().filter(|at| margin(at).is_finite() && margin(at) < expected(at) - allowed);
        surprises.min_by(|a, b| margin(a).total_cmp(&margin(b)))
    }

    /// The noise of the margins that are near their limits, as a share of their spreads.
    pub(super) fn roughness(&self, differencer: &Differencer) -> f64 {
        /// A margin with no spread counts as having its change over this many e-folds.
        const STEP: f64 = 0.02;
        let rough = |cut: &Cut| {
            let spread = if cut.spread > 0.0 { cut.spread } else { STEP * norm(&cut.drift) };
            (cut.level < REMOTE * spread.max(STEP * norm(&cut.drift)) && spread > 0.0)
                .then(|| differencer.noise[self.margins.response(cut.limit)] / spread)
        };
        self.model.cuts.iter().filter_map(rough).reduce(f64::max).unwrap_or(differencer.roughness)
    }
}
