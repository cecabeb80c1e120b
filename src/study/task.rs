//! The tasks, and the method behind each.

use super::lab::{Ending, Lab};
use super::{Options, center, estimate, gravity, paper, porter, rare, tolerances};
use crate::design::Design;

/// What a study is to find.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// The yield, guided by a model and corrected on the simulator. It turns to rare failures by itself.
    Estimate,
    /// The yield by plain Monte Carlo, with an exact binomial interval.
    MonteCarlo,
    /// A loss too small to sample directly, and each spec's worst-case point.
    RareFailures,
    /// Porter's probable worst case and the distribution of each response.
    Porter,
    /// The nominals of highest yield, on models that are updated as the design moves.
    Center,
    /// The same by the route of Abdel-Malek and Bandler: sparse models, moving cuts and least pth.
    CenterByCuts,
    /// The same by Soin and Spence's centers of gravity, which need only pass or fail.
    CenterByGravity,
    /// The nominals and tolerances of least cost for a required yield, or with every vertex feasible.
    Tolerances,
    /// The nominals and tolerances of least cost per good circuit.
    CostPerGoodCircuit,
    /// The cheapest choice from priced tolerances and E-series nominals for a required yield.
    Parts,
}

impl Task {
    /// The budget when the caller sets none.
    pub(super) fn default_budget(self, design: &Design, responses: usize, options: &Options) -> usize {
        match self {
            Self::Estimate | Self::MonteCarlo => estimate::default_budget(design, options),
            Self::RareFailures => rare::default_budget(design),
            Self::Porter => porter::default_budget(design, responses),
            Self::Center => center::default_budget(design),
            Self::CenterByCuts => paper::default_budget(design),
            Self::CenterByGravity => gravity::default_budget(design, options),
            Self::Tolerances | Self::CostPerGoodCircuit | Self::Parts => tolerances::default_budget(design),
        }
    }

    pub(super) async fn run(self, mut lab: Lab) -> Ending {
        let lab = &mut lab;
        match self {
            Self::Estimate => estimate::run(lab).await,
            Self::MonteCarlo => estimate::run_monte_carlo(lab).await,
            Self::RareFailures => rare::run(lab).await,
            Self::Porter => porter::run(lab).await,
            Self::Center => center::run(lab).await,
            Self::CenterByCuts => paper::run(lab).await,
            Self::CenterByGravity => gravity::run(lab).await,
            Self::Tolerances => tolerances::run(lab).await,
            Self::CostPerGoodCircuit => tolerances::run_cost_per_good_circuit(lab).await,
            Self::Parts => tolerances::run_parts(lab).await,
        }
    }
}
