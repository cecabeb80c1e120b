//! The tasks, and the method behind each.

use std::pin::Pin;

use super::center::{cuts, gravity};
use super::engine::{Ending, Method, Options, Study, StudyContext};
use super::estimate::rare;
use super::{center, estimate, porter, tolerances};
use crate::Result;
use crate::design::{Design, Specs};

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

impl Study {
    /// A study with default options. Nothing is computed before the first `ask`.
    pub fn new(design: Design, specs: Specs, task: Task) -> Result<Self> {
        Self::running(design, specs, Box::new(task))
    }
}

impl Method for Task {
    fn default_budget(&self, design: &Design, responses: usize, options: &Options) -> usize {
        match self {
            Self::Estimate | Self::MonteCarlo => estimate::default_budget(design, options),
            Self::RareFailures => rare::default_budget(design),
            Self::Porter => porter::default_budget(design, responses),
            Self::Center => center::default_budget(design),
            Self::CenterByCuts => cuts::default_budget(design),
            Self::CenterByGravity => gravity::default_budget(design, options),
            Self::Tolerances | Self::CostPerGoodCircuit | Self::Parts => tolerances::default_budget(design),
        }
    }

    fn run(&self, context: StudyContext) -> Pin<Box<dyn Future<Output = Ending> + Send>> {
        Box::pin(self.perform(context))
    }
}

impl Task {
    async fn perform(self, mut context: StudyContext) -> Ending {
        let context = &mut context;
        match self {
            Self::Estimate => estimate::run(context).await,
            Self::MonteCarlo => estimate::run_monte_carlo(context).await,
            Self::RareFailures => rare::run(context).await,
            Self::Porter => porter::run(context).await,
            Self::Center => center::run(context).await,
            Self::CenterByCuts => cuts::run(context).await,
            Self::CenterByGravity => gravity::run(context).await,
            Self::Tolerances => tolerances::run(context).await,
            Self::CostPerGoodCircuit => tolerances::run_cost_per_good_circuit(context).await,
            Self::Parts => tolerances::run_parts(context).await,
        }
    }
}
