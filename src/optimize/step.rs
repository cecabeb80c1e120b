//! One step: the least of `max (e[j] + slope[j]·d) + ½ dᵀ B d` in a trust region, with the constraints linearised
//! (Han, 1981). For a finite p the maximum gives way to a quadratic model of the least pth objective. If the
//! constraints cannot be met within the region, the step lessens the worst violation instead.

use nalgebra::DVector;

use super::least_pth;
use super::search::Search;
use crate::numeric::program::{Program, Row};

/// The price of violation, against an objective that changes by about 1 over the region.
const VIOLATION_PRICE: f64 = 1e6;
/// The solver needs curvature in every variable. This much, in the two that stand for maxima, bends no step far.
const BEND: f64 = 0.1;
/// The program's unit has this share of the curvature in it, so that it does not vanish with the slopes.
const CURVATURE_SHARE: f64 = 1e-3;
/// What the diagonal gains, as a share of itself and outright, so that rounding cannot spoil its factorisation.
const RIDGE: (f64, f64) = (1e-13, 1e-10);
/// A violation below this share of what a step can change is the solver's rounding.
const MET: f64 = 1e-9;

pub(super) struct Step {
    /// In units of the variables' scales.
    pub(super) change: DVector<f64>,
    /// The fall in the objective and in the violation that the model predicts.
    pub(super) gain: f64,
    pub(super) repair: f64,
    /// Whether the linearised constraints hold after the step. If not, their multipliers mean nothing.
    pub(super) feasible: bool,
    /// One for each value.
    pub(super) multipliers: DVector<f64>,
}

impl Search {
    /// The step from the current point, were its values `values`.
    pub(super) fn step(&self, values: &[f64], p: f64, radius: f64) -> Option<Step> {
        let (k, m) = (self.scale.len(), self.problem.errors);
        let mut hessian = self.curvature.clone();
        let errors = if p.is_finite() {
            let (gradient, known) = least_pth::derivatives(&values[..m], &self.slopes, p);
            hessian += known / self.units[0];
            Maximum::new([(0, 0.0, gradient * radius)].into_iter(), f64::NEG_INFINITY)
        } else {
            Maximum::new((0..m).map(|j| (j, values[j], self.slopes.column(j) * radius)), f64::NEG_INFINITY)
        };
        let rows = (m..values.len()).map(|j| (j, self.clearance(j) - values[j], self.slopes.column(j) * -radius));
        let violations = Maximum::new(rows.map(|(j, v, slope)| (j, v / self.units[j], slope / self.units[j])), 0.0);

        hessian *= radius * radius;
        let unit = errors.reach / self.units[0] + CURVATURE_SHARE * hessian.diagonal().max();
        let violation_unit = violations.reach.max(1e-30);
        let mut whole = (&hessian / unit).resize(k + 2, k + 2, 0.0);
        (0..k).for_each(|i| whole[(i, i)] += RIDGE.0 * whole[(i, i)] + RIDGE.1);
        (whole[(k, k)], whole[(k + 1, k + 1)]) = (BEND, BEND * VIOLATION_PRICE);
        let mut linear = DVector::zeros(k + 2);
        (linear[k], linear[k + 1]) = (1.0, VIOLATION_PRICE);

        let mut rows = Vec::new();
        for (maximum, unit, variable) in [(&errors, unit * self.units[0], k), (&violations, violation_unit, k + 1)] {
            for (_, below, slope) in &maximum.rows {
                let mut slope = (slope / -unit).resize_vertically(k + 2, 0.0);
                slope[variable] = 1.0;
                rows.push(Row { slope, least: below / unit });
            }
        }
        // The violation falls no lower than 0, nor in any case by twice its reach.
        let lowest = [f64::NEG_INFINITY, (-violations.top / violation_unit).max(-2.0)];
        let room = |i: usize, side: usize| (self.room(i)[side] / radius).min(1.0);
        let low = (0..k).map(|i| -room(i, 0)).chain(lowest).collect();
        let high = (0..k).map(|i| room(i, 1)).chain([f64::INFINITY; 2]).collect();

        let mut program = Program::of_hessian(whole, &linear, low, high)?;
        program.solve_consistent(&rows).then_some(())?;
        let mut found = vec![0.0; rows.len()];
        program.multipliers().into_iter().for_each(|(row, multiplier)| found[row] = multiplier);
        let direction = program.x.rows(0, k).map(|u| u.clamp(-1.0, 1.0));
        let (of_errors, of_violations) = found.split_at(errors.rows.len());
        let total: f64 = of_errors.iter().sum();
        let mut multipliers = DVector::zeros(values.len());
        if p.is_finite() {
            multipliers.as_mut_slice()[..m].copy_from_slice(&least_pth::weights(&values[..m], p));
        } else {
            errors.rows.iter().zip(of_errors).for_each(|(row, value)| multipliers[row.0] = value / total);
        }
        for (&(j, ..), value) in violations.rows.iter().zip(of_violations) {
            multipliers[j] = -value / total * (unit / violation_unit) * (self.units[0] / self.units[j]);
        }
        let left = (violations.top + violations.rise(&direction)).max(0.0);
        Some(Step {
            gain: -errors.rise(&direction) / self.units[0] - 0.5 * direction.dot(&(hessian * &direction)),
            repair: violations.top - left,
            feasible: left <= MET * violation_unit,
            change: direction * radius,
            multipliers,
        })
    }
}

/// The largest of some linear functions over the unit box.
struct Maximum {
    top: f64,
    /// The most that any row can change.
    reach: f64,
    /// The rows that can be the largest: index, value less `top`, and slope.
    rows: Vec<(usize, f64, DVector<f64>)>,
}

impl Maximum {
    fn new(rows: impl Iterator<Item = (usize, f64, DVector<f64>)>, floor: f64) -> Self {
        let mut rows: Vec<_> = rows.collect();
        let top = rows.iter().fold(floor, |top, row| top.max(row.1));
        let least = rows.iter().fold(floor, |least, row| least.max(row.1 - row.2.lp_norm(1)));
        rows.retain(|row| row.1 + row.2.lp_norm(1) >= least);
        rows.iter_mut().for_each(|row| row.1 -= top);
        Self { top, reach: rows.iter().fold(0.0, |reach, row| row.2.lp_norm(1).max(reach)), rows }
    }

    fn rise(&self, direction: &DVector<f64>) -> f64 {
        self.rows.iter().fold(f64::NEG_INFINITY, |rise, row| rise.max(row.1 + row.2.dot(direction)))
    }
}
