//! The nominals and tolerances that a search may change, as coordinates that are free of the parameters' units.
//!
//! A tolerance moves by its logarithm. So does a nominal that must keep its sign, which makes both built-in costs
//! convex.

use crate::design::Design;
use crate::error::ensure;
use crate::study::engine::ToleranceOptions;
use crate::study::evaluate::vertices::outcome;
use crate::{Result, check};

/// Where a relative tolerance stops unless the caller says otherwise: outcomes keep their sign.
const WIDEST: f64 = 0.99;
/// How many times its own size a nominal or an absolute tolerance may travel before the cost is taken to have no
/// least value.
const FARTHEST: f64 = 1e3;
/// How many times a tolerance may shrink.
const HORIZON: f64 = 1e12;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Nominal,
    Magnitude,
    Tolerance,
}

/// One coordinate, which is 0 at the design that the space was made around.
#[derive(Clone)]
pub(crate) struct Axis {
    pub(crate) parameter: usize,
    pub(crate) kind: Kind,
    origin: f64,
    unit: f64,
    /// The caller's bounds on the value.
    bounds: (f64, f64),
    /// Our own, on the coordinate.
    fence: (f64, f64),
}

impl Axis {
    fn value(&self, z: f64) -> f64 {
        let value = if self.kind == Kind::Nominal { self.origin + self.unit * z } else { self.origin * z.exp() };
        // A bound that is reached is given back exactly.
        let reached = [self.bounds.0, self.bounds.1].into_iter().find(|&bound| self.coordinate(bound) == z);
        reached.unwrap_or(value).clamp(self.bounds.0, self.bounds.1)
    }

    fn coordinate(&self, value: f64) -> f64 {
        if self.kind == Kind::Nominal { (value - self.origin) / self.unit } else { (value / self.origin).max(0.0).ln() }
    }

    /// The derivative of the value by the coordinate.
    pub(crate) fn rate(&self, design: &Design) -> f64 {
        match self.kind {
            Kind::Nominal => self.unit,
            Kind::Magnitude => design.nominal()[self.parameter],
            Kind::Tolerance => design.tolerance()[self.parameter],
        }
    }

    fn range(&self) -> (f64, f64) {
        let (a, b) = (self.coordinate(self.bounds.0), self.coordinate(self.bounds.1));
        (a.min(b).max(self.fence.0), a.max(b).min(self.fence.1))
    }
}

/// The least and greatest tolerance of each parameter.
pub(crate) type Limits = Vec<(f64, f64)>;

/// The limits that the options set for this design.
pub(crate) fn limits(design: &Design, options: &ToleranceOptions) -> Result<Limits> {
    let k = design.parameters();
    let or = |given: &[f64], default: f64| if given.is_empty() { vec![default; k] } else { given.to_vec() };
    let (least, most) = (or(&options.min_tolerance, 0.0), or(&options.max_tolerance, f64::INFINITY));
    check::limits("min_tolerance", &least, "max_tolerance", &most)?;
    let limit = |i: usize| {
        if design.tolerance()[i] == 0.0 {
            ensure!(
                least[i] == 0.0,
                Value,
                "min_tolerance[{i}] is {:?}, but tolerance[{i}] is 0 and stays 0",
                least[i]
            );
            return Ok((0.0, 0.0));
        }
        let open = design.is_relative(i) && most[i].is_infinite();
        Ok((
            least[i],
            if open { (WIDEST / -design.distribution(i).extremes().0.min(-1.0)).max(least[i]) } else { most[i] },
        ))
    };
    (0..k).map(limit).collect()
}

/// `design` with these tolerances, brought within their limits.
pub(crate) fn with_tolerances(design: &Design, limits: &Limits, tolerance: impl Fn(usize) -> f64) -> Result<Design> {
    let tolerance: Vec<f64> =
        limits.iter().enumerate().map(|(i, limit)| tolerance(i).clamp(limit.0, limit.1)).collect();
    let mut changed = design.clone();
    changed.set_values(design.nominal(), &tolerance)?;
    Ok(changed)
}

/// The size of parameter `i`, in its own units.
pub(crate) fn size(design: &Design, i: usize) -> f64 {
    let (lowest, highest) = design.bounds(i);
    let sizes = [design.nominal()[i].abs().max(design.width(i)), design.tuning_range(i), highest - lowest];
    sizes.into_iter().find(|size| size.is_normal()).unwrap_or(1.0)
}

#[derive(Clone)]
pub(crate) struct Space {
    pub(crate) axes: Vec<Axis>,
    pub(crate) limits: Limits,
    /// Parameters that no spec has been seen to depend on. Their nominals stay, and their tolerances stop at `WIDEST`.
    pub(crate) idle: Vec<bool>,
    origin: Design,
    sizes: Vec<f64>,
}

impl Space {
    /// Nominals and tolerances. `signed` marks further nominals that must keep their sign.
    pub(crate) fn new(design: &Design, limits: &Limits, signed: impl Fn(usize) -> bool) -> Self {
        let mut space = Self::of_nominals(design, limits, signed, FARTHEST);
        for (i, &bounds) in limits.iter().enumerate().filter(|(_, bounds)| bounds.0 < bounds.1) {
            let far = if bounds.1.is_finite() { f64::INFINITY } else { FARTHEST * space.sizes[i] / design.width(i) };
            let (origin, fence) = (design.tolerance()[i], (-HORIZON.ln(), far.ln()));
            space.axes.push(Axis { parameter: i, kind: Kind::Tolerance, origin, unit: 1.0, bounds, fence });
        }
        space
    }

    /// Nominals alone, each free to travel `far` times its size.
    pub(crate) fn of_nominals(design: &Design, limits: &Limits, signed: impl Fn(usize) -> bool, far: f64) -> Self {
        let k = design.parameters();
        let sizes: Vec<f64> = (0..k).map(|i| size(design, i)).collect();
        let axes = (0..k).filter(|&i| design.bounds(i).0 < design.bounds(i).1).map(|i| {
            let (origin, unit, bounds) = (design.nominal()[i], sizes[i], design.bounds(i));
            let (kind, fence) = match origin != 0.0 && (design.keeps_sign(i) || signed(i)) {
                true => (Kind::Magnitude, (-2.0 * far.ln(), (far * unit / origin.abs()).min(1e300).ln())),
                false => (Kind::Nominal, (-far, far)),
            };
            Axis { parameter: i, kind, origin, unit, bounds, fence }
        });
        let (axes, limits) = (axes.collect(), limits.clone());
        Self { axes, limits, idle: vec![false; k], origin: design.clone(), sizes }
    }

    /// The nominals and tolerances at `z`.
    pub(crate) fn values(&self, z: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut nominal, mut tolerance) = (self.origin.nominal().to_vec(), self.origin.tolerance().to_vec());
        for (axis, &z) in self.axes.iter().zip(z) {
            let values = if axis.kind == Kind::Tolerance { &mut tolerance } else { &mut nominal };
            values[axis.parameter] = axis.value(z);
        }
        (nominal, tolerance)
    }

    pub(crate) fn design(&self, z: &[f64]) -> Result<Design> {
        let (nominal, tolerance) = self.values(z);
        let mut design = self.origin.clone();
        design.set_values(&nominal, &tolerance)?;
        Ok(design)
    }

    pub(crate) fn coordinates(&self, design: &Design) -> Vec<f64> {
        let values = |axis: &Axis| if axis.kind == Kind::Tolerance { design.tolerance() } else { design.nominal() };
        self.axes.iter().map(|axis| axis.coordinate(values(axis)[axis.parameter])).collect()
    }

    /// The bounds of each coordinate.
    pub(crate) fn ranges(&self) -> Vec<(f64, f64)> {
        self.axes.iter().map(Axis::range).collect()
    }

    /// The same, with idle parameters held back from `z` on.
    pub(crate) fn room(&self, z: &[f64]) -> Vec<(f64, f64)> {
        let room = |(axis, &z): (&Axis, &f64)| {
            let (i, (low, high)) = (axis.parameter, axis.range());
            match (self.idle[i], axis.kind) {
                (true, Kind::Tolerance) if axis.bounds.1.is_infinite() => {
                    (low, axis.coordinate(self.widest(i)).max(z).min(high))
                }
                (true, Kind::Nominal | Kind::Magnitude) => (z, z),
                _ => (low, high),
            }
        };
        self.axes.iter().zip(z).map(room).collect()
    }

    /// The tolerance at which an idle parameter stops.
    pub(crate) fn widest(&self, i: usize) -> f64 {
        let (least, most) = self.limits[i];
        let natural = (WIDEST * self.origin.nominal()[i].abs()).max(self.origin.tolerance()[i]).max(least);
        if most.is_finite() { most } else { natural }
    }

    /// The parameters that have run up against our own fence.
    pub(crate) fn runaways(&self, design: &Design) -> Vec<usize> {
        let ran =
            |axis: &Axis, z: f64| z > axis.fence.1 - 0.7 || (axis.kind == Kind::Nominal && z < axis.fence.0 + 0.7);
        let axes = self.axes.iter().zip(self.coordinates(design));
        axes.filter(|(axis, z)| ran(axis, *z)).map(|(axis, _)| axis.parameter).collect()
    }

    /// For each parameter, the distance over which the specs are expected to change appreciably.
    pub(crate) fn spans(&self, design: &Design) -> Vec<f64> {
        let k = design.parameters();
        let size = |i: usize| if design.nominal()[i] == 0.0 { self.sizes[i] } else { size(design, i) };
        let widest = (0..k).map(|i| design.width(i) / size(i)).fold(0.0, f64::max);
        let typical = if widest > 0.0 { widest.min(0.1) } else { 0.1 };
        let span =
            |i: usize| if design.width(i) > 0.0 { design.width(i) } else { typical * size(i).max(self.sizes[i]) };
        (0..k).map(|i| span(i).max(1e-10 * size(i)).max(f64::MIN_POSITIVE)).collect()
    }

    /// For each axis, a natural step.
    pub(crate) fn steps(&self, design: &Design) -> Vec<f64> {
        let spans = self.spans(design);
        let step = |axis: &Axis| match axis.kind {
            Kind::Nominal => spans[axis.parameter] / axis.unit,
            Kind::Magnitude => (spans[axis.parameter] / design.nominal()[axis.parameter].abs()).min(1.0),
            Kind::Tolerance => 1.0,
        };
        self.axes.iter().map(step).collect()
    }
}

/// How outcomes move with the coordinates. Differences of the design's own map honour every distribution.
pub(crate) struct Motion {
    here: Design,
    moved: Design,
    widened: Design,
}

const NUDGE: f64 = 1e-4;

impl Motion {
    pub(crate) fn new(space: &Space, design: &Design) -> Result<Self> {
        let k = design.parameters();
        let (mut moved, mut widened) = (design.clone(), design.clone());
        let mut nominal = design.nominal().to_vec();
        for axis in space.axes.iter().filter(|axis| axis.kind != Kind::Tolerance) {
            let i = axis.parameter;
            nominal[i] += NUDGE * if axis.kind == Kind::Nominal { axis.unit } else { nominal[i] };
        }
        moved.set_bounds(&vec![f64::NEG_INFINITY; k], &vec![f64::INFINITY; k])?;
        moved.set_values(&nominal, design.tolerance())?;
        widened
            .set_values(design.nominal(), &design.tolerance().iter().map(|t| t * (1.0 + NUDGE)).collect::<Vec<_>>())?;
        Ok(Self { here: design.clone(), moved, widened })
    }

    /// The derivative along `axis` of its parameter's outcome.
    pub(crate) fn rate(&self, axis: &Axis, mu: f64, setting: f64) -> f64 {
        let there = if axis.kind == Kind::Tolerance { &self.widened } else { &self.moved };
        (outcome(there, axis.parameter, mu, setting) - outcome(&self.here, axis.parameter, mu, setting)) / NUDGE
    }
}
