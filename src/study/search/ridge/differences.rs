//! Responses at chosen outcomes of a design, and their differences, with steps as long as the simulator's noise needs.
//!
//! Every point simulated is an outcome of some design within the bounds: a free nominal is differenced by moving it,
//! and a fixed one by moving the outcome within its tolerance.

use crate::design::{Design, has_failed};
use crate::numeric::noise::{Gauge, forward_step, heading};
use crate::study::engine::StudyContext;
use crate::study::evaluate::vertices::{Halt, Halting};
use crate::study::search::space::{Kind, Space};

/// The shortest step, in tolerances. An error in a slope across the ridge counts a hundredfold along it.
const SHORTEST: f64 = 1e-3;
/// The step, in tolerances, for each unit of roughness: noise then spoils a slope by about 0.5%.
const STEP_PER_ROUGHNESS: f64 = 100.0;
/// The longest step, in tolerances: beside a crease, of an outcome, and of a nominal.
const LONGEST_BY_CREASE: f64 = 0.15;
const LONGEST_OF_OUTCOME: f64 = 0.9;
const LONGEST_OF_NOMINAL: f64 = 3.0;
/// The step of a nominal, in its coordinate, for each unit of roughness, when two outcomes' slopes are compared: noise
/// then spoils the growth of a spread by about 1% for each e-fold. Responses bend too much over a step past the next.
const STRIDE_PER_ROUGHNESS: f64 = 100.0;
const LONGEST_STRIDE: f64 = 0.3;
/// The first line on which noise is sought, as a share of the way across the tolerance box, and how far the nominals
/// move along the whole way. Without that, a response with no spread would show nothing.
const FIRST_LINE: f64 = 0.01;
const LINE_STRIDE: f64 = 0.03;

/// The most that noise is taken to grow between that line and a limit.
const MOST_GROWTH: f64 = 1e3;
/// Above this roughness steps are too long for their errors to cancel along a ridge, and are taken on both sides.
const ROUGHEST_ONE_SIDED: f64 = 1e-5;

/// A design, and its coordinates.
#[derive(Clone)]
pub(super) struct Site {
    pub(super) design: Design,
    pub(super) z: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct Outcome {
    pub(super) mu: Vec<f64>,
    pub(super) point: Vec<f64>,
    pub(super) responses: Vec<f64>,
}

/// The responses after one parameter of an outcome has moved.
pub(super) struct Difference {
    pub(super) parameter: usize,
    pub(super) distance: f64,
    /// The axis of its nominal and the move along it, if that is what moved.
    pub(super) along: Option<(usize, f64)>,
    pub(super) responses: Vec<f64>,
}

/// What differences are for, which sets their steps.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// The slopes by every parameter.
    Slopes,
    /// The same beside a crease, which a step must not cross.
    SlopesByCrease,
    /// The slopes by the free nominals, to be compared between outcomes.
    Comparison,
}

pub(super) struct Differencer<'a> {
    space: &'a Space,
    /// The simulations to leave unspent.
    reserve: usize,
    /// The deviation of each response's noise.
    pub(super) noise: Vec<f64>,
    /// The noise of the responses that matter, as a share of their spreads.
    pub(super) roughness: f64,
    /// For each axis, the longest step over which the responses have not been seen to bend.
    pub(super) strides: Vec<f64>,
}

impl<'a> Differencer<'a> {
    pub(super) fn new(space: &'a Space, reserve: usize) -> Self {
        Self { space, reserve, noise: Vec::new(), roughness: 0.0, strides: vec![LONGEST_STRIDE; space.axes.len()] }
    }

    async fn respond(&self, context: &mut StudyContext, points: &[f64]) -> Halting<Vec<Vec<f64>>> {
        if points.len() / context.design.parameters() + self.reserve > context.remaining() {
            return Err(Halt::Spent);
        }
        Ok(context.simulate(points).await?.chunks(context.specs.responses()).map(<[f64]>::to_vec).collect())
    }

    pub(super) async fn simulate(
        &self,
        context: &mut StudyContext,
        design: &Design,
        places: Vec<Vec<f64>>,
    ) -> Halting<Vec<Outcome>> {
        let mut points = places.concat();
        design.place(&mut points);
        let rows = points.chunks(design.parameters()).zip(self.respond(context, &points).await?);
        Ok(places
            .into_iter()
            .zip(rows)
            .map(|(mu, (x, responses))| Outcome { mu, point: x.to_vec(), responses })
            .collect())
    }

    /// Finds the noise on a line across the tolerance box. It starts off the middle, where a crease is likeliest.
    pub(super) async fn gauge(&mut self, context: &mut StudyContext, site: &Site) -> Halting<()> {
        let (k, space) = (site.design.parameters(), self.space);
        let strides = self.fitted(site, |a| LINE_STRIDE * heading(k + a));
        let at = |share: f64| -> Halting<Vec<f64>> {
            let design = space.design(&crate::numeric::moved(&site.z, share, &strides))?;
            let place = |i: usize| {
                let (low, high) = design.distribution(i).extremes();
                design.value(i, 0.5 * (low + high) + 0.5 * (high - low) * (share - 0.4) * heading(i))
            };
            Ok((0..k).map(place).collect())
        };
        let start = self.respond(context, &at(0.0)?).await?.swap_remove(0);
        let (mut gauge, mut changes) = (Gauge::new(&start, FIRST_LINE, 1.0), vec![0.0; start.len()]);
        while let Some(shares) = gauge.offsets() {
            let points = shares.iter().map(|&share| at(share)).collect::<Halting<Vec<_>>>()?;
            let rows = self.respond(context, &points.concat()).await?;
            gauge.read(&rows);
            for (j, change) in changes.iter_mut().enumerate() {
                *change =
                    rows.iter().map(|row| (row[j] - start[j]).abs()).fold(0.0, f64::max) / shares[shares.len() - 1];
            }
        }
        // Rounding grows with a response, and it is at its limits that it matters.
        let growth =
            |j: usize| context.specs.limits_of(j).map(|limit| (limit.value / start[j]).abs()).fold(1.0, f64::max);
        self.noise = gauge.levels().iter().enumerate().map(|(j, level)| level * growth(j).min(MOST_GROWTH)).collect();
        // The whole line spans about two deviations of a response.
        self.roughness = self.noise.iter().zip(changes).map(|(noise, change)| 2.0 * noise / change).fold(0.0, f64::max);
        Ok(())
    }

    /// Whether a comparison needs longer steps than slopes do.
    pub(super) fn needs_strides(&self, site: &Site) -> bool {
        self.moves(site, Purpose::Comparison) != self.moves(site, Purpose::Slopes)
    }

    /// The step of a difference, in tolerances.
    fn share(&self, purpose: Purpose, longest: f64) -> f64 {
        let longest = if purpose == Purpose::SlopesByCrease { LONGEST_BY_CREASE } else { longest };
        (STEP_PER_ROUGHNESS * self.roughness).clamp(SHORTEST, longest)
    }

    /// The move along each nominal's axis.
    pub(super) fn moves(&self, site: &Site, purpose: Purpose) -> Vec<f64> {
        let (steps, share) = (self.space.steps(&site.design), self.share(purpose, LONGEST_OF_NOMINAL));
        let stride = if purpose == Purpose::Comparison {
            (STRIDE_PER_ROUGHNESS * self.roughness).max(forward_step(self.roughness))
        } else {
            0.0
        };
        self.fitted(site, |a| (share * steps[a]).min(LONGEST_STRIDE).max(stride.min(self.strides[a])))
    }

    /// The `wanted` move of each nominal, reversed or shortened where a bound is in the way; 0 on other axes.
    fn fitted(&self, site: &Site, wanted: impl Fn(usize) -> f64) -> Vec<f64> {
        let fit = |(a, (low, high)): (usize, (f64, f64))| {
            let (low, high) = ((low - site.z[a]).min(0.0), (high - site.z[a]).max(0.0));
            let [forward, back] = [wanted(a), -wanted(a)].map(|step| step.clamp(low, high));
            match self.space.axes[a].kind {
                Kind::Tolerance => 0.0,
                _ if back.abs() > forward.abs() => back,
                _ => forward,
            }
        };
        self.space.room(&site.z).into_iter().enumerate().map(fit).collect()
    }

    /// The differences at each outcome.
    pub(super) async fn differences(
        &self,
        context: &mut StudyContext,
        site: &Site,
        outcomes: &[&Outcome],
        purpose: Purpose,
    ) -> Halting<Vec<Vec<Difference>>> {
        let mut found = self.on_one_side(context, site, outcomes, purpose, 1.0).await?;
        if self.roughness > ROUGHEST_ONE_SIDED {
            let behind = self.on_one_side(context, site, outcomes, purpose, -1.0).await?;
            found.iter_mut().zip(behind).for_each(|(found, behind)| found.extend(behind));
        }
        Ok(found)
    }

    /// Those on one `side`, where there is room. One whose simulation fails is tried once more, and then left out.
    async fn on_one_side(
        &self,
        context: &mut StudyContext,
        site: &Site,
        outcomes: &[&Outcome],
        purpose: Purpose,
        side: f64,
    ) -> Halting<Vec<Vec<Difference>>> {
        /// The second try, as a share of the first.
        const RETRY: f64 = 0.6;
        let (design, moves) = (&site.design, self.moves(site, purpose));
        let mut axes = vec![None; design.parameters()];
        (0..moves.len()).filter(|&a| moves[a] != 0.0).for_each(|a| axes[self.space.axes[a].parameter] = Some(a));
        let ranges = self.space.ranges();
        let inward = |at: usize, i: usize, factor: f64| {
            let (mu, (low, high)) = (outcomes[at].mu[i], design.distribution(i).extremes());
            let step = factor * self.share(purpose, LONGEST_OF_OUTCOME) * 0.5 * (high - low);
            if mu > 0.5 * (low + high) { mu - step } else { mu + step }
        };
        let possible = |&(at, i): &(usize, usize)| match (axes[i], design.distribution(i).support()) {
            (Some(a), _) => side > 0.0 || (ranges[a].0..=ranges[a].1).contains(&(site.z[a] - moves[a])),
            (None, (low, high)) => {
                purpose != Purpose::Comparison && design.width(i) > 0.0 && (low..=high).contains(&inward(at, i, side))
            }
        };
        let pairs = (0..outcomes.len()).flat_map(|at| (0..axes.len()).map(move |i| (at, i)));
        let mut wanted: Vec<(usize, usize)> = pairs.filter(possible).collect();
        let mut found: Vec<Vec<Difference>> = outcomes.iter().map(|_| Vec::new()).collect();
        for factor in [side, side * RETRY] {
            let moved = self.space.design(&crate::numeric::moved(&site.z, factor, &moves))?;
            let value = |&(at, i): &(usize, usize)| match axes[i] {
                Some(_) => moved.value(i, outcomes[at].mu[i]),
                None => design.value(i, inward(at, i, factor)),
            };
            let (values, mut points): (Vec<f64>, _) = (wanted.iter().map(value).collect(), Vec::new());
            for (&(at, i), &value) in wanted.iter().zip(&values) {
                points.extend(
                    outcomes[at].point.iter().enumerate().map(|(other, &x)| if other == i { value } else { x }),
                );
            }
            let rows = values.into_iter().zip(self.respond(context, &points).await?);
            for ((at, parameter), (value, responses)) in std::mem::take(&mut wanted).into_iter().zip(rows) {
                if has_failed(&responses) {
                    wanted.push((at, parameter));
                } else {
                    let (distance, axis) = (value - outcomes[at].point[parameter], axes[parameter]);
                    found[at].push(Difference {
                        parameter,
                        distance,
                        along: axis.map(|a| (a, factor * moves[a])),
                        responses,
                    });
                }
            }
        }
        Ok(found)
    }
}
