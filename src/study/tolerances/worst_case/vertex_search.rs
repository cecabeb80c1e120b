//! The search for the worst places in a design's tolerance box: among its vertices, and then inside it.

use std::collections::BTreeSet;

use super::descent::Descent;
use super::tolerance_box::ToleranceBox;
use crate::numeric::planes::WHOLE_RANGE;
use crate::sampling::Stream;
use crate::study::engine::StudyContext;
use crate::study::evaluate::vertices::{Corner, Halting, worst};

/// A side with more margin than this, in scales, is not searched.
const CLEAR: f64 = 1.0;
/// Inside the box, a side is searched from a corner with less margin than the first, and on from a worst place with
/// less than the second.
const BINDING: f64 = 0.01;
const NEAR: f64 = 0.3;
/// The rounds of parabolas inside the box. Each finds a peak that is quadratic, so few are needed.
const MOST_ROUNDS: usize = 5;

fn with(mu: &[f64], i: usize, value: f64) -> Vec<f64> {
    let mut mu = mu.to_vec();
    mu[i] = value;
    mu
}

/// The places simulated at one design.
pub(crate) struct VertexSearch {
    cube: ToleranceBox,
    pub(crate) found: Vec<Corner>,
    seen: BTreeSet<Vec<u64>>,
}

impl VertexSearch {
    pub(crate) fn new(descent: &Descent) -> Self {
        let seen = descent.corners.iter().map(|corner| Self::key(&corner.mu)).collect();
        Self { cube: ToleranceBox::of(&descent.design), found: descent.corners.clone(), seen }
    }

    fn key(mu: &[f64]) -> Vec<u64> {
        mu.iter().map(|mu| mu.to_bits()).collect()
    }

    pub(crate) fn passes(&self) -> bool {
        self.found.iter().all(Corner::passes)
    }

    /// The least margin found, in scales.
    pub(crate) fn least(&self, descent: &Descent) -> f64 {
        self.found.iter().fold(f64::INFINITY, |least, corner| least.min(descent.evaluator.least(&corner.margins)))
    }

    /// Whether every vertex is among them.
    pub(crate) fn is_complete(&self) -> bool {
        self.cube.count() == Some(self.found.iter().filter(|corner| self.cube.is_vertex(&corner.mu)).count())
    }

    /// Simulates those of `places` that are new.
    pub(crate) async fn visit(
        &mut self,
        context: &mut StudyContext,
        descent: &Descent,
        mut places: Vec<Vec<f64>>,
    ) -> Halting<()> {
        places.retain(|mu| self.seen.insert(Self::key(mu)));
        self.found.extend(descent.probe(context, places).await?);
        Ok(())
    }

    /// The sides that are near their limit, each with its worst place.
    fn critical(&self, descent: &Descent) -> Vec<(usize, usize)> {
        let all = (0..descent.evaluator.sides.len()).map(|side| (side, worst(&self.found, side)));
        all.filter(|&(side, c)| self.found[c].margins[side] < CLEAR * descent.evaluator.scales[side]).collect()
    }

    /// Visits the vertices that the slopes expect to be worse than any known.
    pub(crate) async fn follow_slopes(&mut self, context: &mut StudyContext, descent: &Descent) -> Halting<()> {
        let (design, evaluator) = (&descent.design, &descent.evaluator);
        let slope = |corner: &Corner, side: usize, i: usize| corner.slopes.change(side, i, design.width(i));
        let mut places = Vec::new();
        for (side, c) in self.critical(descent) {
            places.push(self.cube.downhill(&self.found[c].mu, |i| slope(&self.found[c], side, i)));
        }
        // With tuning, what matters is a blend of the sides that no setting can please at once.
        for corner in self.found.iter().filter(|_| !evaluator.tuned.is_empty()) {
            let weights = evaluator.retune(design, &mut corner.clone(), WHOLE_RANGE).1;
            let blend = |i: usize| weights.iter().map(|&(s, w)| w * slope(corner, s, i) / evaluator.scales[s]).sum();
            places.push(self.cube.downhill(&corner.mu, blend));
        }
        self.visit(context, descent, places).await
    }

    /// Visits every vertex if there are at most `most`. Otherwise it visits random ones, and climbs from the worst
    /// of each side to a vertex with no worse neighbour, or until one fails.
    pub(crate) async fn search_vertices(
        &mut self,
        context: &mut StudyContext,
        descent: &Descent,
        most: usize,
    ) -> Halting<()> {
        let tuning = if descent.evaluator.tuned.is_empty() { 1 } else { 2 };
        if self
            .cube
            .count()
            .is_some_and(|n| n <= most && tuning * n <= descent.evaluator.available(context) + self.found.len())
        {
            return self.visit(context, descent, self.cube.vertices()).await;
        }
        self.follow_slopes(context, descent).await?;
        let (mut random, k) = (Stream::new(context.next_seed()), self.cube.open.len());
        let count = (most / 16).min(16 * k).min(descent.evaluator.available(context) / 4);
        let places = (0..count).map(|_| self.cube.vertex(|_| random.uniform() < 0.5)).collect();
        self.visit(context, descent, places).await?;
        let mut climbed = BTreeSet::new();
        loop {
            let mut seeds = self.critical(descent);
            seeds.retain(|&(side, c)| !self.found[c].is_lost() && climbed.insert((side, c)));
            if seeds.is_empty() {
                return Ok(());
            }
            let flip = |c: usize, i: usize| with(&self.found[c].mu, i, self.cube.opposite(i, self.found[c].mu[i]));
            let flips: Vec<Vec<Vec<f64>>> =
                seeds.iter().map(|&(_, c)| self.cube.open.iter().map(|&i| flip(c, i)).collect()).collect();
            self.visit(context, descent, flips.concat()).await?;
            // All the flips that hurt, taken together, are the worst vertex of a margin that is a sum.
            let mut leaps = Vec::new();
            for (&(side, c), flips) in seeds.iter().zip(&flips) {
                let mut leap = self.found[c].mu.clone();
                for (&i, flip) in self.cube.open.iter().zip(flips) {
                    if self.margin(flip, side) < self.found[c].margins[side] {
                        leap[i] = flip[i];
                    }
                }
                leaps.push(leap);
            }
            leaps.extend(leaps.iter().map(|leap| self.cube.antipode(leap)).collect::<Vec<_>>());
            self.visit(context, descent, leaps).await?;
            if !self.passes() {
                return Ok(());
            }
        }
    }

    fn margin(&self, mu: &[f64], side: usize) -> f64 {
        self.found.iter().rev().find(|corner| corner.mu == mu).map_or(f64::NAN, |corner| corner.margins[side])
    }

    /// Looks for a place that fails although the vertices pass, by parabolas along each parameter: through the
    /// middle of the box, and through the worst place of each side.
    pub(crate) async fn search_inside(&mut self, context: &mut StudyContext, descent: &Descent) -> Halting<()> {
        let (mut random, k) = (Stream::new(context.next_seed()), self.cube.ends.len());
        let middle: Vec<f64> = (0..k).map(|i| self.cube.middle(i)).collect();
        let mut places = vec![middle.clone()];
        for on_faces in [0.0, 0.5].into_iter().cycle().take((16 + 4 * k).min(descent.evaluator.available(context) / 3))
        {
            let draw = |&(low, high): &(f64, f64)| {
                let (share, snap) = (random.uniform(), random.uniform() < on_faces);
                (low + (high - low) * if snap { share.round() } else { share }).min(high)
            };
            places.push(self.cube.ends.iter().map(draw).collect());
        }
        self.visit(context, descent, places).await?;
        let mut seeds: Vec<(usize, Vec<f64>)> =
            (0..descent.evaluator.sides.len()).map(|s| (s, middle.clone())).collect();
        let mut climbed = BTreeSet::new();
        for (c, corner) in descent.corners.iter().enumerate() {
            for (side, scale) in descent.evaluator.scales.iter().enumerate() {
                let slope = |i: usize| corner.slopes.change(side, i, descent.design.width(i));
                let falls_inward = self.cube.downhill(&corner.mu, slope) != corner.mu;
                if corner.margins[side] < BINDING * scale && falls_inward && climbed.insert((side, c)) {
                    seeds.push((side, corner.mu.clone()));
                }
            }
        }
        for _ in 0..MOST_ROUNDS {
            let line = |mu: &[f64], i: usize| {
                [self.cube.ends[i].0, self.cube.middle(i), self.cube.ends[i].1].map(|value| with(mu, i, value))
            };
            let lines: Vec<Vec<[Vec<f64>; 3]>> =
                seeds.iter().map(|(_, mu)| self.cube.open.iter().map(|&i| line(mu, i)).collect()).collect();
            self.visit(context, descent, lines.iter().flatten().flatten().cloned().collect()).await?;
            let mut places = Vec::new();
            for ((side, mu), lines) in seeds.iter().zip(&lines) {
                let mut joint = mu.clone();
                for (&i, line) in self.cube.open.iter().zip(lines) {
                    let [low, centre, high] = [0, 1, 2].map(|at| self.margin(&line[at], *side));
                    let (ends, bend) = (self.cube.ends[i], low + high - 2.0 * centre);
                    if 2.0 * bend > (high - low).abs() && bend.is_finite() {
                        joint[i] = self.cube.middle(i) + 0.25 * (ends.1 - ends.0) * (low - high) / bend;
                        places.extend(self.cube.is_vertex(mu).then(|| with(mu, i, joint[i])));
                    } else {
                        joint[i] = if low < high { ends.0 } else { ends.1 };
                    }
                }
                places.push(joint);
            }
            self.visit(context, descent, places).await?;
            let near =
                |&(side, c): &(usize, usize)| self.found[c].margins[side] < NEAR * descent.evaluator.scales[side];
            let worst = self.critical(descent).into_iter().filter(|pair| near(pair) && climbed.insert(*pair));
            seeds = worst.map(|(side, c)| (side, self.found[c].mu.clone())).collect();
        }
        Ok(())
    }

    /// Adds every other simulation that lies in the box of an untuned design.
    pub(crate) fn recall(&mut self, context: &StudyContext, descent: &Descent) {
        let (design, known) = (&descent.design, context.known());
        let known = known.observations();
        let ends = self.cube.ends.iter().enumerate();
        let sides: Vec<_> = ends.map(|(i, ends)| design.value(i, ends.0)..=design.value(i, ends.1)).collect();
        let mut least: Vec<f64> =
            (0..descent.evaluator.sides.len()).map(|side| self.found[worst(&self.found, side)].margins[side]).collect();
        for row in (0..known.count()).filter(|_| !design.is_tuned()) {
            if known.point(row).iter().zip(&sides).all(|(x, side)| side.contains(x)) {
                let margins = descent.evaluator.margins(known.responses(row));
                if margins.iter().zip(&least).any(|(margin, least)| margin < least) {
                    least.iter_mut().zip(&margins).for_each(|(least, margin)| *least = least.min(*margin));
                    self.found.push(Corner { x: known.point(row).to_vec(), margins, ..self.found[0].clone() });
                }
            }
        }
    }

    /// For each of the m specs, the outcome with the least margin; the nominals for one without limits.
    pub(crate) fn worst_outcomes(&self, descent: &Descent, m: usize) -> Vec<f64> {
        let mut outcomes = vec![(f64::INFINITY, descent.design.nominal()); m];
        for (s, side) in descent.evaluator.sides.iter().enumerate() {
            let corner = &self.found[worst(&self.found, s)];
            if corner.margins[s] <= outcomes[side.response].0 {
                outcomes[side.response] = (corner.margins[s], &corner.x);
            }
        }
        outcomes.into_iter().flat_map(|(_, x)| x).copied().collect()
    }

    /// Adds to the working set the places that matter, and says whether any of those fails.
    pub(crate) fn enlist(&self, descent: &mut Descent) -> bool {
        let (known, least) = (descent.corners.len(), |c: usize| descent.evaluator.least(&self.found[c].margins));
        let mut failing: Vec<usize> = (known..self.found.len()).filter(|&c| !self.found[c].passes()).collect();
        failing.sort_by(|&a, &b| least(a).total_cmp(&least(b)));
        failing.truncate(4 + self.cube.open.len());
        let mut chosen: BTreeSet<usize> = failing.iter().copied().collect();
        for (side, c) in self.critical(descent) {
            // A margin that peaks inside the box is centered by a vertex and its antipode, and by little else.
            let (antipode, near) =
                (self.cube.antipode(&self.found[c].mu), 0.5 * CLEAR * descent.evaluator.scales[side]);
            let is_rival = |corner: &Corner| corner.mu == antipode && corner.margins[side] < near;
            chosen.extend(self.found.iter().position(is_rival).into_iter().chain([c]));
        }
        descent.corners.extend(chosen.range(known..).map(|&c| self.found[c].clone()));
        !failing.is_empty()
    }
}
