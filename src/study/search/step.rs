//! One step of any search: the design of best merit on a model of the yield, within a box.

use std::cell::RefCell;

use nalgebra::{DMatrix, DVector};

use super::cost::CostModel;
use super::goal::{Merit, Standing};
use crate::numeric::bfgs::{self, Effort};

/// The most times that a step is solved again with a better price on its yield. Each cuts the error about tenfold.
const MOST_PRICINGS: usize = 5;

/// Log odds and their gradient.
type Odds = (f64, Vec<f64>);

/// The log odds of the yield as a function of a space's coordinates.
pub(crate) trait OddsModel {
    /// `None` where there is no design.
    fn odds(&self, z: &[f64]) -> Option<Odds>;

    /// A guess of minus their Hessian, if the model has one.
    fn stiffness(&self, _z: &[f64]) -> Option<DMatrix<f64>> {
        None
    }
}

/// A model that is asked only once about each point. A step comes back to its start and to its end several times.
pub(crate) struct Remembered<'a, M> {
    model: &'a M,
    answers: RefCell<Vec<(Vec<f64>, Option<Odds>)>>,
}

impl<'a, M> Remembered<'a, M> {
    pub(crate) fn new(model: &'a M) -> Self {
        Self { model, answers: RefCell::default() }
    }
}

impl<M: OddsModel> OddsModel for Remembered<'_, M> {
    fn odds(&self, z: &[f64]) -> Option<Odds> {
        let mut answers = self.answers.borrow_mut();
        if let Some((_, answer)) = answers.iter().rev().find(|(asked, _)| asked == z) {
            return answer.clone();
        }
        let answer = self.model.odds(z);
        answers.push((z.to_vec(), answer.clone()));
        answer
    }

    fn stiffness(&self, z: &[f64]) -> Option<DMatrix<f64>> {
        self.model.stiffness(z)
    }
}

/// Where a step may go, and what the model leaves out there.
pub(crate) struct StepRegion<'a> {
    pub(crate) from: &'a [f64],
    /// The least and greatest value of each coordinate.
    pub(crate) ends: Vec<(f64, f64)>,
    /// A slope that is added to the merit.
    pub(crate) tilt: DVector<f64>,
    /// The Hessian of a positive term that is taken from the log odds, and is 0 at `from`.
    pub(crate) curvature: DMatrix<f64>,
}

#[derive(Clone)]
pub(crate) struct Step {
    pub(crate) z: Vec<f64>,
    pub(crate) before: Standing,
    pub(crate) after: Standing,
    /// `after`, less the term of the region's curvature.
    pub(crate) expected: Standing,
}

/// The best step. `merit` keeps the price that it found for the yield.
pub(crate) fn best(
    model: &impl OddsModel,
    cost: &CostModel,
    merit: &mut Merit,
    region: &StepRegion,
    effort: Effort,
) -> Step {
    let model = &Remembered::new(model);
    let before =
        Standing { cost: cost.at(region.from).0, odds: model.odds(region.from).map_or(f64::MIN, |odds| odds.0) };
    let to = |z: Vec<f64>| {
        let after = Standing { cost: cost.at(&z).0, odds: model.odds(&z).map_or(f64::MIN, |odds| odds.0) };
        Step { expected: Standing { odds: after.odds - region.bend(&z).0, ..after }, z, before, after }
    };
    // Point masses make cliffs in the yield, over which too low a price leads and from which no slope leads back.
    let choose = |steps: &[Step], merit: &Merit| {
        let value = |step: &&Step| merit.with_slopes(step.expected).0;
        steps.iter().min_by(|a, b| value(a).total_cmp(&value(b))).expect("staying put is one").clone()
    };
    let (mut steps, mut strictest) =
        (vec![Step { z: region.from.to_vec(), before, after: before, expected: before }], *merit);
    for _ in 0..MOST_PRICINGS {
        let step = to(descend(model, cost, merit, region, &choose(&steps, merit).z, effort));
        if merit.reprice(step.expected) {
            return step;
        }
        strictest = strictest.stricter(*merit);
        steps.push(step);
    }
    choose(&steps, &strictest)
}

impl<'a> StepRegion<'a> {
    pub(crate) fn new(from: &'a [f64], ends: Vec<(f64, f64)>, curvature: DMatrix<f64>) -> Self {
        Self { from, ends, tilt: DVector::zeros(from.len()), curvature }
    }

    /// The term of the curvature, and its gradient.
    fn bend(&self, z: &[f64]) -> (f64, DVector<f64>) {
        let step = DVector::from_fn(z.len(), |a, _| z[a] - self.from[a]);
        let slope = &self.curvature * &step;
        (0.5 * slope.dot(&step), slope)
    }

    /// What a step makes least, and its gradient.
    pub(crate) fn objective(
        &self,
        model: &impl OddsModel,
        cost: &CostModel,
        merit: &Merit,
        z: &[f64],
    ) -> Option<(f64, DVector<f64>)> {
        let ((odds, d_odds), (cost, d_cost), (bend, d_bend)) = (model.odds(z)?, cost.at(z), self.bend(z));
        let (value, by_cost, by_odds) = merit.with_slopes(Standing { cost, odds: odds - bend });
        let tilted: f64 = (0..z.len()).map(|a| self.tilt[a] * (z[a] - self.from[a])).sum();
        let slope = |a: usize, _| by_cost * d_cost[a] + by_odds * (d_odds[a] - d_bend[a]) + self.tilt[a];
        Some((value + tilted, DVector::from_fn(z.len(), slope)))
    }
}

/// The least merit at one price, from `start`. The variables are the coordinates that can move, in half widths.
fn descend(
    model: &impl OddsModel,
    cost: &CostModel,
    merit: &Merit,
    region: &StepRegion,
    start: &[f64],
    effort: Effort,
) -> Vec<f64> {
    let free: Vec<usize> = (0..start.len()).filter(|&a| region.ends[a].0 < region.ends[a].1).collect();
    let each = |value: &dyn Fn(usize) -> f64| DVector::from_iterator(free.len(), free.iter().map(|&a| value(a)));
    let unit = |a: usize| 0.5 * (region.ends[a].1 - region.ends[a].0);
    let low = each(&|a| ((region.ends[a].0 - start[a]) / unit(a)).min(0.0));
    let high = each(&|a| ((region.ends[a].1 - start[a]) / unit(a)).max(0.0));
    let place = |x: &DVector<f64>| {
        let mut z = start.to_vec();
        for (at, &a) in free.iter().enumerate() {
            // An end that is reached is given back exactly.
            z[a] = match x[at] {
                0.0 => start[a],
                x if x <= low[at] => region.ends[a].0,
                x if x >= high[at] => region.ends[a].1,
                x => start[a] + x * unit(a),
            };
        }
        z
    };
    let curvature = model.stiffness(start).map(|stiffness| {
        let whole = (stiffness + &region.curvature) * merit.per_odds();
        DMatrix::from_fn(free.len(), free.len(), |a, b| whole[(free[a], free[b])] * unit(free[a]) * unit(free[b]))
    });
    place(&bfgs::minimise((&low, &high), curvature, effort, |x| {
        let (value, gradient) = region.objective(model, cost, merit, &place(x))?;
        Some((value, each(&|a| gradient[a] * unit(a))))
    }))
}
