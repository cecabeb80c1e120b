//! A sample of one design, the step that it suggests, and the confidence of a ranking.

use crate::design::Design;
use crate::numeric::normal;

/// The rounds of extra samples that a doubtful ranking may have.
pub(super) const EXTRA_ROUNDS: usize = 2;

pub(super) struct Sample {
    pub(super) design: Design,
    /// k values for each outcome.
    pub(super) mu: Vec<f64>,
    pub(super) passes: Vec<bool>,
}

pub(super) struct Step {
    pub(super) size: f64,
    pub(super) nominal: Vec<f64>,
}

/// A step that has been simulated.
pub(super) struct Trial {
    pub(super) next: Sample,
    pub(super) gain: f64,
    pub(super) confidence: f64,
}

/// Soin and Spence (22): the probability that a difference has the sign of its estimate.
pub(super) fn confidence(difference: f64, variance: f64) -> f64 {
    normal::cdf(difference.abs() / variance.sqrt())
}

/// The design at other nominals, or where it was if it cannot have them.
pub(super) fn moved(design: &Design, nominal: &[f64]) -> Design {
    let mut moved = design.clone();
    let valid = moved.set_values(nominal, design.tolerance()).and_then(|()| moved.require_finite_outcomes());
    if valid.is_ok() { moved } else { design.clone() }
}

/// Nominal `i` moved by `shift` tolerances, within its bounds. One whose sign matters goes at most halfway to 0.
pub(super) fn shifted(design: &Design, i: usize, shift: f64) -> f64 {
    let (nominal, (lowest, highest)) = (design.nominal()[i], design.bounds(i));
    let target = nominal + shift * design.width(i);
    let keeps_sign = design.is_relative(i) || design.distribution(i).is_lognormal();
    (if keeps_sign && target / nominal < 0.5 { 0.5 * nominal } else { target }).clamp(lowest, highest)
}

impl Sample {
    pub(super) fn empty(design: Design) -> Self {
        Self { design, mu: Vec::new(), passes: Vec::new() }
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = (&[f64], bool)> {
        self.mu.chunks_exact(self.design.parameters()).zip(self.passes.iter().copied())
    }

    pub(super) fn passing(&self) -> usize {
        self.passes.iter().filter(|&&passes| passes).count()
    }

    pub(super) fn share_passing(&self) -> f64 {
        self.passing() as f64 / self.passes.len() as f64
    }

    /// The mean `mu` of the outcomes that pass, or of those that fail (4 and 5).
    pub(super) fn center(&self, of_passes: bool) -> Vec<f64> {
        let count = if of_passes { self.passing() } else { self.passes.len() - self.passing() };
        let mut center = vec![0.0; self.design.parameters()];
        for (mu, _) in self.rows().filter(|(_, passes)| *passes == of_passes) {
            center.iter_mut().zip(mu).for_each(|(center, mu)| *center += mu / count as f64);
        }
        center
    }

    /// The step of (6), `damping` times the size that rule (13) allows: the largest of 0.1, 0.2, ... 1.5 that moves
    /// no more of the box than now fails. `None` if there is nowhere to go.
    pub(super) fn step(&self, design: &Design, damping: f64) -> Option<Step> {
        if self.passing() == 0 || self.passing() == self.passes.len() {
            return None;
        }
        let (pass, fail) = (self.center(true), self.center(false));
        let at =
            |size: f64| (0..pass.len()).map(|i| shifted(design, i, size * (pass[i] - fail[i]))).collect::<Vec<_>>();
        let kept = |size: f64| -> f64 {
            let share = |(i, nominal): (usize, f64)| {
                let (low, high) = design.distribution(i).extremes();
                let distance = (nominal - design.nominal()[i]).abs();
                if distance == 0.0 { 1.0 } else { (1.0 - distance / ((high - low) * design.width(i))).max(0.0) }
            };
            at(size).into_iter().enumerate().map(share).product()
        };
        let mut sizes = (2..=15).rev().map(|tenths| f64::from(tenths) / 10.0);
        let size = damping * sizes.find(|&size| kept(size) >= self.share_passing()).unwrap_or(0.1);
        let nominal = moved(design, &at(size)).nominal().to_vec();
        (nominal != design.nominal()).then_some(Step { size, nominal })
    }
}
