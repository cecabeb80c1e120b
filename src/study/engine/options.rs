//! A study's settings.

use super::{EstimateOptions, GravityOptions, MAX_SIMULATIONS, PorterOptions, ToleranceOptions};
use crate::{Result, check};

/// Settings for every task. A task reads those that concern it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The most simulations to ask for. By default the task chooses from the number of parameters.
    pub max_simulations: Option<usize>,
    /// The same seed gives the same result. The default is 0.
    pub seed: u64,
    /// For yield estimates.
    pub estimate: EstimateOptions,
    /// For centers of gravity.
    pub gravity: GravityOptions,
    /// For tolerance assignment and the choice of parts.
    pub tolerances: ToleranceOptions,
    /// For Porter's procedure.
    pub porter: PorterOptions,
}

impl Options {
    /// Checks each setting on its own, for k parameters and m responses.
    pub(super) fn check(&self, k: usize, m: usize) -> Result<()> {
        if let Some(budget) = self.max_simulations {
            check::count("max_simulations", budget, 1, MAX_SIMULATIONS.min(super::MAX_STORED_VALUES / (k + m)))?;
        }
        self.estimate.check()?;
        self.gravity.check()?;
        self.tolerances.check(k)?;
        self.porter.check(m)
    }
}
