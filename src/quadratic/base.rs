//! Sparse interpolation (SOC-184, 30 to 41), and the symmetry theorem of SOC-209.
//!
//! The base points move one parameter a step either way, or two parameters a step up. Each coefficient is then a
//! difference of at most four responses, so a model costs O(k²) where elimination would cost O(k⁶).

use super::reuse::Reuse;
use super::{MAX_MODEL_PARAMETERS, check_center, count_models, pair, pairs, terms};
use crate::error::ensure;
use crate::{Result, check};

/// Within these limits no coefficient overflows.
const STEPS: std::ops::RangeInclusive<f64> = 1e-50..=1e50;
pub(crate) const LARGEST_RESPONSE: f64 = 1e200;
const IDENTITY: [u8; MAX_MODEL_PARAMETERS] = {
    let (mut identity, mut i) = ([0; MAX_MODEL_PARAMETERS], 0);
    while i < identity.len() {
        identity[i] = i as u8;
        i += 1;
    }
    identity
};

/// The points to simulate for models about a center.
///
/// In full they are, in order: a step up in each parameter, a step down in each, a step up in each pair, and the
/// center. Those that a mirror or a known point makes needless are left out.
#[derive(Clone, Debug)]
pub struct BasePoints<'a> {
    pub(super) center: &'a [f64],
    pub(super) step: &'a [f64],
    /// The image of each parameter.
    mirror: [u8; MAX_MODEL_PARAMETERS],
    /// The place of each parameter among those that are not the image of an earlier one.
    axis: [u8; MAX_MODEL_PARAMETERS],
    axes: usize,
    /// The number of points that are not the image of an earlier one.
    pub(super) distinct: usize,
    reuse: Option<Reuse>,
}

/// The parameters that a base point moves, each with its direction, which may be 0.
pub(crate) type Moves = [(usize, f64); 2];

impl<'a> BasePoints<'a> {
    /// Each step must be from 1e-50 to 1e50, and large enough to change its parameter.
    pub fn new(center: &'a [f64], step: &'a [f64]) -> Result<Self> {
        check_center(center)?;
        let k = center.len();
        check::length("step", step.len(), k)?;
        check::non_negative("step", step)?;
        for (i, (&center, &step)) in center.iter().zip(step).enumerate() {
            let distinct = center - step < center && center < center + step;
            ensure!(distinct, Singular, "step[{i}] is {step:?}, so base points coincide at center[{i}] = {center:?}");
        }
        check::each("step", step, "from 1e-50 to 1e50", |step| STEPS.contains(&step))?;
        Ok(Self { center, step, mirror: IDENTITY, axis: IDENTITY, axes: k, distinct: terms(k), reuse: None })
    }

    /// Declares that no response changes when every `x[i]` trades places with `x[mirror[i]]`. Partners must have
    /// the same center and step. It must come before [`Self::reusing`].
    pub fn mirrored(mut self, mirror: &[usize]) -> Result<Self> {
        let k = self.center.len();
        ensure!(self.reuse.is_none(), Order, "mirror must be given before the known points");
        check::length("mirror", mirror.len(), k)?;
        self.axes = 0;
        for (i, &j) in mirror.iter().enumerate() {
            ensure!(j < k, Size, "mirror[{i}] names parameter[{j}], but there are {k} parameters");
            ensure!(mirror[j] == i, Value, "mirror[{i}] names parameter[{j}], but mirror[{j}] does not name it back");
            for (name, values) in [("center", self.center), ("step", self.step)] {
                let (own, other) = (values[i], values[j]);
                ensure!(own == other, Value, "{name}[{i}] is {own:?}, but its mirror {name}[{j}] is {other:?}");
            }
            self.mirror[i] = j as u8;
            self.axis[i] = if j < i { self.axis[j] } else { self.axes as u8 };
            self.axes += usize::from(j >= i);
        }
        self.distinct = self.moves().count();
        Ok(self)
    }

    /// Lets up to 1,000 points already simulated stand in for base points (SOC-184, figure 3). A point is passed
    /// over if it is more than a step from the center, or would make the fit ill-conditioned.
    pub fn reusing(mut self, known_points: &[f64]) -> Result<Self> {
        self.reuse = if known_points.is_empty() { None } else { Some(Reuse::new(&self, known_points)?) };
        Ok(self)
    }

    /// The number of points to simulate.
    pub fn count(&self) -> usize {
        self.distinct - self.reuse.as_ref().map_or(0, Reuse::saved)
    }

    /// Writes the points to simulate, k values each.
    pub fn points(&self, points: &mut [f64]) -> Result<()> {
        let k = self.center.len();
        check::length("points", points.len(), self.count() * k)?;
        self.wanted().zip(points.chunks_exact_mut(k)).for_each(|(moves, x)| self.place(moves, x));
        Ok(())
    }

    /// Fits m models to m responses at each known point and then at each point to simulate. Without known points,
    /// nothing is allocated.
    pub fn interpolate(&self, responses: &[f64], models: &mut [f64]) -> Result<()> {
        let m = count_models(self.center.len(), models.len())?;
        check::length("responses", responses.len(), (self.reuse.as_ref().map_or(0, Reuse::known) + self.count()) * m)?;
        check_responses("responses", responses)?;
        match &self.reuse {
            Some(reuse) => self.solve(&reuse.complete(responses, m)?, m, models),
            None => self.solve(responses, m, models),
        }
        Ok(())
    }

    pub(crate) fn wanted(&self) -> impl Iterator<Item = Moves> {
        let needed = |&(row, _): &(usize, Moves)| self.reuse.as_ref().is_none_or(|reuse| !reuse.replaces(row));
        self.moves().enumerate().filter(needed).map(|(_, moves)| moves)
    }

    pub(crate) fn place(&self, moves: Moves, x: &mut [f64]) {
        x.copy_from_slice(self.center);
        moves.into_iter().for_each(|(i, direction)| x[i] += direction * self.step[i]);
    }

    /// The distinct points.
    fn moves(&self) -> impl Iterator<Item = Moves> {
        let k = self.center.len();
        let axes = move |direction| (0..k).filter(|&i| self.image(i) >= i).map(move |i| [(i, direction), (0, 0.0)]);
        let both = pairs(k).filter(|&(i, j)| self.image_of_pair(i, j) >= (i, j)).map(|(i, j)| [(i, 1.0), (j, 1.0)]);
        axes(1.0).chain(axes(-1.0)).chain(both).chain([[(0, 0.0); 2]])
    }

    fn image(&self, i: usize) -> usize {
        self.mirror[i].into()
    }

    fn image_of_pair(&self, i: usize, j: usize) -> (usize, usize) {
        (self.image(i).min(self.image(j)), self.image(i).max(self.image(j)))
    }

    /// The steps up and down as they come out after rounding.
    fn reach(&self, i: usize) -> (f64, f64) {
        let (center, step) = (self.center[i], self.step[i]);
        ((center + step) - center, center - (center - step))
    }

    /// The share that the response at each distinct point has in a model's value at `x`.
    pub(super) fn shares(&self, x: &[f64], shares: &mut [f64]) {
        let (k, last) = (x.len(), self.distinct - 1);
        let offset = |i: usize| x[i] - self.center[i];
        let unit = |i: usize| offset(i) / self.reach(i).0;
        shares.fill(0.0);
        for i in 0..k {
            let (d, (up, down), axis) = (offset(i), self.reach(i), usize::from(self.axis[i]));
            let others: f64 = (0..k).filter(|&j| j != i).map(unit).sum();
            shares[axis] += unit(i) * ((d + down) / (up + down) - others);
            shares[self.axes + axis] += d / down * (d - up) / (up + down);
        }
        for (share, [(i, _), (j, _)]) in shares[..last].iter_mut().zip(self.moves()).skip(2 * self.axes) {
            let (a, b) = self.image_of_pair(i, j);
            *share = unit(i) * unit(j) + if (a, b) == (i, j) { 0.0 } else { unit(a) * unit(b) };
        }
        shares[last] = 1.0 - shares.iter().sum::<f64>();
    }

    /// From m responses at every distinct point.
    fn solve(&self, responses: &[f64], m: usize, models: &mut [f64]) {
        let (size, mut first) = (terms(self.center.len()), 0);
        while first < m {
            let (responses, models) = (&responses[first..], &mut models[first * size..]);
            first += match m - first {
                1 => self.solve_block::<1>(responses, m, models),
                2 => self.solve_block::<2>(responses, m, models),
                3 => self.solve_block::<3>(responses, m, models),
                4 => self.solve_block::<4>(responses, m, models),
                5 => self.solve_block::<5>(responses, m, models),
                6 => self.solve_block::<6>(responses, m, models),
                7 => self.solve_block::<7>(responses, m, models),
                _ => self.solve_block::<8>(responses, m, models),
            };
        }
    }

    /// Fits the first `N` models, which share the divisions and the bookkeeping, and returns `N`.
    fn solve_block<const N: usize>(&self, responses: &[f64], m: usize, mut rest: &mut [f64]) -> usize {
        let (k, size) = (self.center.len(), terms(self.center.len()));
        let mut models: [&mut [f64]; N] =
            std::array::from_fn(|_| rest.split_off_mut(..size).expect("N models are left"));
        let row = |row: usize| *responses[row * m..].first_chunk::<N>().expect("N responses are left");
        let (middle, mut next, mut term) = (row(self.distinct - 1), 2 * self.axes, k);
        for i in 0..k {
            let ((up, down), axis) = (self.reach(i), usize::from(self.axis[i]));
            let (above, below) = (row(axis), row(self.axes + axis));
            let factor = (up * down * (up + down)).recip();
            let (per_up, per_down) = (factor * down, factor * up);
            for (r, model) in models.iter_mut().enumerate() {
                let (ahead, behind) = ((above[r] - middle[r]) * per_up, (middle[r] - below[r]) * per_down);
                (model[i], model[size - 1 - k + i]) = (ahead - behind, ahead * down + behind * up);
            }
            for j in i + 1..k {
                if self.axes < k && self.image_of_pair(i, j) < (i, j) {
                    let (a, b) = self.image_of_pair(i, j);
                    models.iter_mut().for_each(|model| model[term] = model[k + pair(k, a, b)]);
                } else {
                    let (both, other, factor) = (row(next), row(self.axis[j].into()), (up * self.reach(j).0).recip());
                    for (r, model) in models.iter_mut().enumerate() {
                        model[term] = ((both[r] - above[r]) - (other[r] - middle[r])) * factor;
                    }
                    next += 1;
                }
                term += 1;
            }
        }
        models.iter_mut().zip(middle).for_each(|(model, middle)| model[size - 1] = middle);
        N
    }
}

pub(crate) fn check_responses(name: &str, responses: &[f64]) -> Result<()> {
    let holds = |response: f64| response.abs() <= LARGEST_RESPONSE;
    // A search that can stop early is not vectorised, and would take as long as the fit.
    if responses.iter().fold(true, |all, &response| all & holds(response)) {
        return Ok(());
    }
    check::each(name, responses, "a number of at most 1e200 in size", holds)
}
