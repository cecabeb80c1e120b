//! The search for each response's highest and lowest corner, and the partial differentials there.

use std::collections::HashMap;

use crate::error::ensure;
use crate::numeric::noise::{Gauge, LINE, heading};
use crate::study::engine::StudyContext;
use crate::{Result, check};

/// How often a corner may move after a neighbour turns out to be more extreme.
pub(super) const MOVES: usize = 3;

/// The first line on which noise is measured, as a share of the way from mid-range to a corner. The second and last
/// goes the whole way.
const FIRST_LINE: f64 = 0.1;
pub(super) const NOISE_SIMULATIONS: usize = 2 * LINE;

/// -1, 0 or 1 for each parameter: its low end, mid-range or its high end.
type Place = Vec<i8>;

/// One end of a response's range.
pub(super) struct Extreme {
    pub(super) corner: Place,
    pub(super) value: f64,
    /// How far the response retreats when each parameter alone goes to its other end.
    pub(super) differentials: Vec<f64>,
}

pub(super) struct Range {
    pub(super) lowest: Extreme,
    pub(super) highest: Extreme,
    pub(super) middle: f64,
    pub(super) monotonic: bool,
    /// The deviation of the error that noise gives the sum of the differentials. It is measured only if one is 0.
    pub(super) noise: f64,
}

/// The tolerance box, and the responses at the places simulated so far. Responses often share their corners.
pub(super) struct Corners {
    varying: Vec<usize>,
    responses: HashMap<Place, Vec<f64>>,
}

pub(super) fn point(context: &StudyContext, place: &[i8]) -> Vec<f64> {
    let value = |(i, &side): (usize, &i8)| {
        let (low, high) = context.design.distribution(i).extremes();
        context.design.value(i, [low, 0.5 * (low + high), high][(side + 1) as usize])
    };
    place.iter().enumerate().map(value).collect()
}

fn with(place: &[i8], i: usize, side: i8) -> Place {
    let mut place = place.to_vec();
    place[i] = side;
    place
}

impl Corners {
    pub(super) async fn search(context: &mut StudyContext) -> Result<Vec<Range>> {
        let (k, m) = (context.design.parameters(), context.specs.responses());
        let (low, high) = (point(context, &vec![-1; k]), point(context, &vec![1; k]));
        let mut corners = Self { varying: (0..k).filter(|&i| low[i] < high[i]).collect(), responses: HashMap::new() };
        let middle = vec![0; k];
        let axes = corners.varying.iter().flat_map(|&i| [with(&middle, i, -1), with(&middle, i, 1)]);
        corners.simulate(context, std::iter::once(middle.clone()).chain(axes).collect()).await?;

        let (mut monotonic, mut places) = (vec![true; m], Vec::new());
        for (j, monotonic) in monotonic.iter_mut().enumerate() {
            let mut rising = middle.clone();
            for &i in &corners.varying {
                let [low, mid, high] = [-1, 0, 1].map(|side| corners.at(&with(&middle, i, side), j));
                *monotonic &= low.min(high) - rounding(mid) <= mid && mid <= low.max(high) + rounding(mid);
                rising[i] = if high >= low { 1 } else { -1 };
            }
            places.push([rising.iter().map(|side| -side).collect::<Place>(), rising]);
        }

        for round in 0..=MOVES {
            let around = |corner: &Place| {
                let neighbours = corners.varying.iter().map(|&i| with(corner, i, -corner[i]));
                neighbours.chain([corner.clone()]).collect::<Vec<_>>()
            };
            let mut distinct: Vec<&Place> = places.iter().flatten().collect();
            distinct.sort();
            distinct.dedup();
            corners.simulate(context, distinct.into_iter().flat_map(around).collect()).await?;
            for (j, ends) in places.iter_mut().enumerate() {
                for (corner, outward) in ends.iter_mut().zip([-1.0, 1.0]) {
                    let Extreme { differentials, value, .. } = corners.extreme(corner, j, outward);
                    let wrong = (0..k).min_by(|&a, &b| differentials[a].total_cmp(&differentials[b]));
                    if let Some(i) = wrong.filter(|&i| differentials[i] < -rounding(value)) {
                        monotonic[j] = false;
                        corner[i] *= if round < MOVES { -1 } else { 1 };
                    }
                }
            }
        }
        let range = |(j, [low, high]): (usize, &[Place; 2])| Range {
            lowest: corners.extreme(low, j, -1.0),
            highest: corners.extreme(high, j, 1.0),
            middle: corners.at(&middle, j),
            monotonic: monotonic[j],
            noise: 0.0,
        };
        let mut ranges: Vec<Range> = places.iter().enumerate().map(range).collect();
        corners.measure_noise(context, &mut ranges).await?;
        Ok(ranges)
    }

    /// Rounding keeps a response monotonic, so its only sign is a parameter that seems to have no effect.
    async fn measure_noise(&self, context: &mut StudyContext, ranges: &mut [Range]) -> Result<()> {
        let suspect = |range: &Range| {
            let ties = |end: &Extreme| self.varying.iter().any(|&i| end.differentials[i] == 0.0);
            let varies = range.lowest.value < range.highest.value;
            if varies && (ties(&range.lowest) || ties(&range.highest)) { range.middle } else { f64::NAN }
        };
        let k = context.design.parameters();
        let (middle, high) = (point(context, &vec![0; k]), point(context, &vec![1; k]));
        let mut gauge = Gauge::new(&ranges.iter().map(suspect).collect::<Vec<_>>(), FIRST_LINE, 1.0);
        while let Some(offsets) = gauge.offsets().filter(|_| context.remaining() >= LINE) {
            let at = |offset: f64, i: usize| middle[i] + offset * heading(i) * (high[i] - middle[i]);
            let points: Vec<f64> = offsets.iter().flat_map(|&offset| (0..k).map(move |i| at(offset, i))).collect();
            gauge.read(&context.simulate(&points).await?.chunks_exact(ranges.len()).collect::<Vec<_>>());
        }
        // Every differential has the corner's own error in it.
        let terms = self.varying.len() as f64;
        ranges.iter_mut().zip(gauge.levels()).for_each(|(range, level)| range.noise = terms * level);
        Ok(())
    }

    fn at(&self, place: &Place, j: usize) -> f64 {
        self.responses[place][j]
    }

    fn extreme(&self, corner: &Place, j: usize, outward: f64) -> Extreme {
        let value = self.at(corner, j);
        let mut differentials = vec![0.0; corner.len()];
        for &i in &self.varying {
            differentials[i] = outward * (value - self.at(&with(corner, i, -corner[i]), j));
        }
        Extreme { corner: corner.clone(), value, differentials }
    }

    async fn simulate(&mut self, context: &mut StudyContext, mut places: Vec<Place>) -> Result<()> {
        places.retain(|place| !self.responses.contains_key(place));
        places.sort();
        places.dedup();
        let needed = context.used + places.len();
        ensure!(
            needed <= context.budget,
            Size,
            "max_simulations is {}; Porter's procedure needs {needed} or more",
            context.budget
        );
        let points: Vec<f64> = places.iter().flat_map(|place| point(context, place)).collect();
        let responses = context.simulate(&points).await?;
        for (place, row) in places.into_iter().zip(responses.chunks_exact(context.specs.responses())) {
            let rule = "a number within 1e300 at every corner, for Porter's procedure";
            check::each("responses", row, rule, |response| response.abs() <= 1e300)?;
            self.responses.insert(place, row.to_vec());
        }
        Ok(())
    }
}

/// A change in a response that is too small to have a sign.
fn rounding(value: f64) -> f64 {
    1e-12 * value.abs()
}
