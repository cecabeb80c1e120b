//! Centering on updated models.

use super::lab::{Ending, Lab};
use crate::design::Design;
use crate::error::error;

pub(super) fn default_budget(_design: &Design) -> usize {
    1000
}

pub(super) async fn run(_lab: &mut Lab) -> Ending {
    Err(error!(Unsupported, "centering is not built yet"))
}
