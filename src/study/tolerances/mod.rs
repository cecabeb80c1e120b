//! Tolerance assignment.

pub(super) mod public;

use super::lab::{Ending, Lab};
use crate::design::Design;
use crate::error::error;

pub(super) fn default_budget(_design: &Design, _options: &super::Options) -> usize {
    1000
}

pub(super) async fn run(_lab: &mut Lab) -> Ending {
    Err(error!(Unsupported, "this is not built yet"))
}

pub(super) async fn run_cost_per_good_circuit(_lab: &mut Lab) -> Ending {
    Err(error!(Unsupported, "this is not built yet"))
}

pub(super) async fn run_parts(_lab: &mut Lab) -> Ending {
    Err(error!(Unsupported, "this is not built yet"))
}
