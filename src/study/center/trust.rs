//! How far each nominal may move in one step.
//!
//! Each has a radius of its own, since one may have far to go in units of its tolerance, or no tolerance at all,
//! while another is nearly right. A radius grows while its nominal keeps running into it, and shrinks otherwise.

use crate::design::{Design, Shape};
use crate::surrogate::Region;

/// The half width of a uniform distribution in standard deviations.
pub(super) const HALF_WIDTH: f64 = 1.732_050_807_568_877_2;
/// A step of this share of the radius has run into it.
const EDGE: f64 = 0.9;
/// Nominals and radii stay below this, so that outcomes do not overflow.
const LARGEST: f64 = 1e303;

pub(super) struct Trust {
    /// 0 for a fixed nominal.
    radii: Vec<f64>,
    /// The half width of each parameter's outcomes, or for one without tolerance, a guess at its scale.
    units: Vec<f64>,
    /// The last step of each nominal, in radii.
    last: Vec<f64>,
}

impl Trust {
    pub(super) fn new(design: &Design) -> Self {
        let spreads = Region::around(design).scale;
        let unit = |(i, spread): (usize, &f64)| {
            let (lowest, highest) = design.bounds(i);
            let (range, size) = (highest - lowest, design.nominal()[i].abs());
            let guess = match (range.is_finite(), size > 0.0) {
                (true, true) => (0.2 * range).min(0.1 * size).max(1e-3 * range.min(1e3 * size)),
                (true, false) => 0.2 * range,
                (false, true) => 0.1 * size,
                (false, false) => 1.0,
            };
            if *spread > 0.0 { HALF_WIDTH * spread } else { guess }.min(LARGEST)
        };
        let units: Vec<f64> = spreads.iter().enumerate().map(unit).collect();
        let radii = units.iter().enumerate().map(|(i, unit)| unit.min(room(design, i))).collect();
        Self { radii, last: vec![0.0; units.len()], units }
    }

    pub(super) fn radius(&self, i: usize) -> f64 {
        self.radii[i]
    }

    /// The parameters whose nominals may move.
    pub(super) fn free(&self) -> Vec<usize> {
        (0..self.radii.len()).filter(|&i| self.radii[i] > 0.0).collect()
    }

    /// How far trial nominals lie from the current one. With the tolerances they cover much of the next step, and
    /// with an `inflation` above 1, some of the margin around the tolerance box.
    pub(super) fn scatter(&self, design: &Design, i: usize, inflation: f64) -> f64 {
        let (radius, unit) = (self.radii[i], if design.width(i) > 0.0 { self.units[i] } else { 0.0 });
        let margin = ((inflation - 1.0) * unit).min(unit.max(0.25 * design.nominal()[i].abs()));
        (0.25 * radius).max(0.5 * (radius - unit)).max(margin).min(room(design, i))
    }

    /// Whether the last step was cut short by a radius.
    pub(super) fn was_reached(&self) -> bool {
        self.last.iter().any(|step| step.abs() >= EDGE)
    }

    /// Adapts to the step from `old` to `new`. A radius that keeps being reached is scaled by `growth`.
    pub(super) fn follow(&mut self, old: &Design, new: &Design, growth: f64) {
        let spreads = Region::around(new).scale;
        for i in self.free() {
            let step = (new.nominal()[i] - old.nominal()[i]) / self.radii[i];
            let turn = step * self.last[i];
            let factor = match step.abs() {
                _ if turn < -0.25 => 0.5,
                EDGE.. if turn > 0.4 || growth >= 2.0 && turn >= 0.0 => growth,
                0.4.. => growth.min(1.0),
                // Back from a long way, the design needs a model of its own box again soon.
                short => (2.0 * short)
                    .max(self.units[i] / self.radii[i])
                    .clamp(if spreads[i] > 0.0 { 0.2 } else { 0.6 }, 0.7),
            };
            let least = if spreads[i] > 0.0 {
                self.units[i] = (HALF_WIDTH * spreads[i]).min(LARGEST);
                0.5 * self.units[i]
            } else {
                1e-3 * self.units[i]
            };
            self.radii[i] = (factor * self.radii[i]).max(least).min(room(new, i));
            self.last[i] = step;
        }
    }

    /// Draws in after a step that did not give what the model promised.
    pub(super) fn narrow(&mut self) {
        self.radii.iter_mut().for_each(|radius| *radius *= 0.5);
        self.last.fill(0.0);
    }

    /// Looks further afield, when the simulations so far point nowhere.
    pub(super) fn widen(&mut self, design: &Design) {
        let free = self.free();
        let factor = 1.0 + (1.5 / free.len() as f64).min(0.4);
        free.into_iter().for_each(|i| self.radii[i] = (factor * self.radii[i]).min(room(design, i)));
    }
}

/// The least and greatest nominal within `distance` of nominal `i` that the design allows.
pub(super) fn reach(design: &Design, i: usize, distance: f64) -> (f64, f64) {
    let (nominal, (lowest, highest)) = (design.nominal()[i], design.bounds(i));
    let (mut low, mut high) =
        ((nominal - distance).max(lowest).max(-LARGEST), (nominal + distance).min(highest).min(LARGEST));
    // A relative tolerance vanishes at 0, and a lognormal parameter ends there.
    if design.is_relative(i) || matches!(design.distribution(i).shape(), Shape::Lognormal { .. }) {
        if nominal > 0.0 {
            (low, high) = (low.max(nominal / 3.0).max(1.0 / LARGEST), high.min(3.0 * nominal));
        } else if nominal < 0.0 {
            (low, high) = (low.max(3.0 * nominal), high.min(nominal / 3.0).min(-1.0 / LARGEST));
        }
    }
    (low.min(nominal), high.max(nominal))
}

/// The longest step that nominal `i` could take.
fn room(design: &Design, i: usize) -> f64 {
    let ((low, high), nominal) = (reach(design, i, LARGEST), design.nominal()[i]);
    (nominal - low).max(high - nominal)
}
