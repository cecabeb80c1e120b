//! One step of sequential quadratic programming in a trust region, on the exact penalty
//! `cost + penalty * max(0, worst shortfall)` (Fletcher, Practical Methods of Optimization, 14.4).
//!
//! The cost's own curvature is known. The rest of the Lagrangian's is learnt by symmetric rank-one updates.

use nalgebra::{DMatrix, DVector};

use crate::design::Design;
use crate::numeric::program::{Program, Row};
use crate::numeric::{largest_magnitude, trust};
use crate::study::search::cost::Expansion;
use crate::study::search::space::{Kind, Space};

/// The constraint `margin + slope·step + tuning·(change of settings) >= 0`, scaled so that 1 is a large shortfall.
#[derive(Clone)]
pub(crate) struct Constraint {
    pub(crate) margin: f64,
    pub(crate) slope: Vec<f64>,
    /// Slopes by the settings with these numbers.
    pub(crate) tuning: Vec<(usize, f64)>,
}

/// Where a step starts.
pub(crate) struct StepOrigin {
    pub(crate) z: Vec<f64>,
    pub(crate) cost: Expansion,
    /// The bounds of each coordinate.
    pub(crate) room: Vec<(f64, f64)>,
    /// The unit of each axis in which the region is a cube.
    pub(crate) steps: Vec<f64>,
    /// The longest step on each axis, in that unit.
    longest: Vec<f64>,
    /// The curvature to expect on each axis before any is learnt, in that unit.
    prior: Vec<f64>,
    /// The least curvature to allow in any direction.
    flattest: f64,
}

impl StepOrigin {
    /// With the unit of each parameter's nominal this many times its span.
    pub(crate) fn stretched(space: &Space, design: &Design, cost: Expansion, stretch: impl Fn(usize) -> f64) -> Self {
        let (z, mut steps) = (space.coordinates(design), space.steps(design));
        for (step, axis) in steps.iter_mut().zip(&space.axes).filter(|(_, axis)| axis.kind != Kind::Tolerance) {
            *step *= stretch(axis.parameter);
        }
        let (mut longest, mut prior, mut flattest) = (Vec::new(), Vec::new(), 1f64);
        for (a, axis) in space.axes.iter().enumerate() {
            longest.push(if axis.kind == Kind::Nominal { f64::INFINITY } else { 1.0 / steps[a] });
            // At an optimum a tolerance presses on the specs as hard as on the cost, and it grows exponentially.
            // A nominal's step is about its tolerance, across which specs are straighter the tighter it is.
            let bend = (10.0 * steps[a]).clamp(0.01, 1.0).powi(2);
            let specs = if axis.kind == Kind::Tolerance { cost.gradient[a].abs() } else { 0.1 * bend / z.len() as f64 };
            flattest = flattest.min(1e-3 * bend / z.len() as f64);
            prior.push(cost.curvature[a] * steps[a] * steps[a] + specs);
        }
        Self { room: space.room(&z), z, cost, steps, longest, prior, flattest }
    }
}

pub(crate) struct Step {
    /// The coordinates after it.
    pub(crate) z: Vec<f64>,
    /// The tuning settings after it.
    pub(crate) settings: Vec<f64>,
    /// The constraints that bind, and their multipliers.
    pub(crate) multipliers: Vec<(usize, f64)>,
    /// The predicted fall of the penalised cost.
    pub(crate) gain: f64,
    /// The predicted shortfall.
    pub(crate) shortfall: f64,
    /// Its length, in the units of the radius.
    pub(crate) length: f64,
}

#[derive(Clone)]
pub(crate) struct Sqp {
    pub(crate) radius: f64,
    pub(crate) penalty: f64,
    /// The deviation of the constraints' noise.
    pub(crate) noise: f64,
    /// Whether the penalty is ours to choose, so that the constraints come to be met.
    steered: bool,
    learnt: DMatrix<f64>,
}

/// The cost's multipliers sum to about 1 in these units, and a penalty is exact only above them.
const LEAST_PENALTY: f64 = 3.0;
const MOST_PENALTY: f64 = 1e5;
const PENALTY_MARGIN: f64 = 1.5;
/// The penalty sinks by this factor at each step, lest one hard place slow all the rest, and rises by the next.
const PENALTY_DECAY: f64 = 0.7;
const PENALTY_GROWTH: f64 = 4.0;
/// The share of the removable shortfall that a step may leave.
const UNREPAIRED: f64 = 0.3;
/// A shortfall below this is the program's rounding.
const MET: f64 = 1e-8;
/// A step that gains this many times its promise was held back by curvature that is not there.
const OVERCAUTIOUS: f64 = 1.6;
/// A radius that still leaves the program its precision.
const WIDEST: f64 = 1e9;
/// The first radius: half a tolerance, over which the first slopes hold.
const FIRST_RADIUS: f64 = 0.5;
/// A step that the region cut short is taken to go on gaining for at least this length.
const OUTLOOK: f64 = 0.05;
/// Negative curvature is replaced by this share of its size, so that a step along it is long but finite.
const REFLECTED: f64 = 0.2;
/// How many radii a tuning setting may move, since its range is far wider than a tolerance.
const SETTING_REACH: f64 = 4.0;
/// The rate at which learnt curvature fades with the length of a step: by half over a whole unit.
const FADING: f64 = 0.7;
/// A rank-one update is huge if the cosine between the step and what the curvature missed is below this.
const LEAST_COSINE: f64 = 0.05;

impl Sqp {
    /// For least cost under the constraints.
    pub(crate) fn constrained(axes: usize) -> Self {
        Self { penalty: LEAST_PENALTY, steered: true, ..Self::summed(axes) }
    }

    /// For the least sum of cost and worst shortfall.
    pub(crate) fn summed(axes: usize) -> Self {
        Self { radius: FIRST_RADIUS, penalty: 1.0, noise: 0.0, steered: false, learnt: DMatrix::zeros(axes, axes) }
    }

    /// The best step, after setting a penalty that removes most of the shortfall that can be removed
    /// (Byrd, Nocedal and Waltz, 2008). `settings` are the tuning settings now.
    pub(crate) fn plan(&mut self, frame: &StepOrigin, constraints: &[Constraint], settings: &[f64]) -> Option<Step> {
        if !self.steered {
            return self.step(frame, constraints, settings);
        }
        let (now, mut penalty) = (shortfall(constraints), (PENALTY_DECAY * self.penalty).max(LEAST_PENALTY));
        let mut least = None;
        loop {
            self.penalty = penalty;
            let step = self.step(frame, constraints, settings)?;
            if step.shortfall < MET || penalty >= MOST_PENALTY {
                let pressure: f64 = step.multipliers.iter().map(|m| m.1).sum();
                if now > 0.0 && step.shortfall < MET && PENALTY_MARGIN * pressure > penalty {
                    self.penalty = PENALTY_MARGIN * pressure;
                    return Some(Step { gain: step.gain + (self.penalty - penalty) * now, ..step });
                }
                return Some(step);
            }
            let least = *least.get_or_insert_with(|| {
                let firm = Self { penalty: MOST_PENALTY, learnt: self.learnt.clone(), ..*self };
                firm.step(frame, constraints, settings).map_or(step.shortfall, |step| step.shortfall)
            });
            // While no step can meet the constraints, a repair that is lost in noise is worth no price.
            if step.shortfall - least <= UNREPAIRED * (now - least) + MET + self.noise.min(least) {
                return Some(step);
            }
            penalty *= PENALTY_GROWTH;
        }
    }

    /// The best step at the penalty in force.
    pub(crate) fn step(&self, frame: &StepOrigin, constraints: &[Constraint], settings: &[f64]) -> Option<Step> {
        let (axes, now) = (frame.z.len(), shortfall(constraints));
        let n = axes + settings.len() + 1;
        let (mut basis, mut gradient) = (DMatrix::zeros(n, n), DVector::zeros(n));
        let (mut low, mut high) = (vec![0.0; n], vec![f64::INFINITY; n]);
        let mut hessian = self.hessian(frame);
        if axes > 0 {
            let mut modes = hessian.try_symmetric_eigen(1e-12, 200 * axes)?;
            let flattest = (frame.flattest / self.radius.max(1.0)).max(1e-9);
            modes.eigenvalues.apply(|value| *value = value.max(-REFLECTED * *value).max(flattest));
            let roots = DMatrix::from_diagonal(&modes.eigenvalues.map(|value| value.sqrt().recip()));
            basis.view_mut((0, 0), (axes, axes)).copy_from(&(&modes.eigenvectors * roots));
            hessian = modes.recompose();
        }
        for a in 0..axes {
            let (reach, room, unit) = (self.radius.min(frame.longest[a]), frame.room[a], frame.steps[a]);
            low[a] = ((room.0 - frame.z[a]) / unit).clamp(-reach, 0.0);
            high[a] = ((room.1 - frame.z[a]) / unit).clamp(0.0, reach);
            gradient[a] = frame.cost.gradient[a] * unit;
        }
        for (a, &setting) in (axes..).zip(settings) {
            (low[a], high[a]) = self.setting_room(setting);
            basis[(a, a)] = 100.0;
        }
        gradient[n - 1] = self.penalty;
        basis[(n - 1, n - 1)] = (100.0 * now.max(1.0) / self.penalty).sqrt();

        let row = |constraint: &Constraint| {
            let mut slope = DVector::zeros(n);
            (0..axes).for_each(|a| slope[a] = constraint.slope[a] * frame.steps[a]);
            constraint.tuning.iter().for_each(|&(s, rate)| slope[axes + s] = rate);
            slope[n - 1] = 1.0;
            Row { slope, least: -constraint.margin }
        };
        let mut program = Program::new(basis, &gradient, low, high);
        program.solve(&constraints.iter().map(row).collect::<Vec<_>>()).then_some(())?;

        let (step, shortfall) = (program.x.rows(0, axes), program.x[n - 1].max(0.0));
        let rise = gradient.rows(0, axes).dot(&step) + 0.5 * step.dot(&(hessian * step));
        let arrive = |a: usize| {
            let (z, (low, high)) = (frame.z[a] + step[a] * frame.steps[a], frame.room[a]);
            [low, high].into_iter().find(|end| (z - end).abs() < 1e-8 * frame.steps[a]).unwrap_or(z)
        };
        Some(Step {
            z: (0..axes).map(arrive).collect(),
            settings: (axes..).zip(settings).map(|(a, setting)| (setting + program.x[a]).clamp(-1.0, 1.0)).collect(),
            multipliers: program.multipliers(),
            gain: self.penalty * (now - shortfall) - rise,
            shortfall,
            length: largest_magnitude(step),
        })
    }

    /// How far down and up a tuning setting may move in one step.
    fn setting_room(&self, setting: f64) -> (f64, f64) {
        ((-1.0 - setting).max(-SETTING_REACH * self.radius), (1.0 - setting).min(SETTING_REACH * self.radius))
    }

    /// What may still be gained: a step that the region cut short says too little of that.
    pub(crate) fn outlook(&self, step: &Step) -> f64 {
        if step.length < 0.99 * self.radius { step.gain } else { step.gain * (OUTLOOK / self.radius).max(1.0) }
    }

    /// How much the penalised cost changes by noise alone.
    pub(crate) fn merit_noise(&self) -> f64 {
        self.penalty * self.noise
    }

    /// Resizes the region from the gain that a step really made, and says whether to keep the step.
    pub(crate) fn judge(&mut self, step: &Step, gain: f64) -> bool {
        let noise = self.merit_noise();
        let ratio = trust::ratio(gain, step.gain, noise);
        if ratio > OVERCAUTIOUS {
            self.learnt *= 0.5;
        }
        self.radius = trust::next_radius(self.radius, step.length, ratio).min(WIDEST);
        gain + noise > 0.0 && trust::accepts(ratio)
    }

    /// Learns from the `change` of the Lagrangian's gradient over the step from `before` to `frame`.
    pub(crate) fn learn(&mut self, frame: &StepOrigin, before: &[f64], change: &[f64]) {
        let (axes, units) = (frame.z.len(), &frame.steps);
        let step = DVector::from_fn(axes, |a, _| (frame.z[a] - before[a]) / units[a]);
        // After a long step, what was learnt before it is about another place.
        self.learnt *= (-FADING * step.amax().min(1.0)).exp();
        let miss = DVector::from_fn(axes, |a, _| change[a] * units[a]) - self.hessian(frame) * &step;
        let along = miss.dot(&step);
        if along.abs() > LEAST_COSINE * miss.norm() * step.norm() {
            let miss = DVector::from_fn(axes, |a, _| miss[a] / units[a]);
            self.learnt.ger(1.0 / along, &miss, &miss, 1.0);
        } else if step.norm_squared() > 0.0 && along.is_finite() {
            // Rank one would be huge here; Powell's symmetric update is the least change that fits.
            let length = step.norm_squared();
            let miss = DVector::from_fn(axes, |a, _| (miss[a] - 0.5 * along / length * step[a]) / units[a]);
            let step = DVector::from_fn(axes, |a, _| step[a] / units[a]);
            self.learnt.ger(1.0 / length, &miss, &step, 1.0);
            self.learnt.ger(1.0 / length, &step, &miss, 1.0);
        }
    }

    /// Drops what was learnt, and says whether there was any.
    pub(crate) fn forget(&mut self) -> bool {
        let any = self.learnt.iter().any(|&entry| entry != 0.0);
        self.learnt.fill(0.0);
        any
    }

    fn hessian(&self, frame: &StepOrigin) -> DMatrix<f64> {
        // Steps of many spans succeed only where the specs are nearly straight.
        let prior = |a: usize| frame.prior[a] / if frame.longest[a] > 1.0 { self.radius.max(1.0) } else { 1.0 };
        self.learnt.map_with_location(|a, b, entry| {
            entry * frame.steps[a] * frame.steps[b] + if a == b { prior(a) } else { 0.0 }
        })
    }
}

/// The worst shortfall, or 0.
pub(crate) fn shortfall(constraints: &[Constraint]) -> f64 {
    constraints.iter().fold(0.0, |worst, constraint| worst.max(-constraint.margin))
}
