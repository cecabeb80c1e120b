//! Options and results numbered from 300.

use super::{unknown_option, unknown_result};
use crate::Result;
use crate::study::{Options, Report};

pub(super) fn set(_options: &mut Options, option: i32, _values: &[f64]) -> Result<()> {
    Err(unknown_option(option))
}

/// `None` if the study has not found this result.
pub(super) fn get(_report: &Report, result: i32) -> Result<Option<Vec<f64>>> {
    Err(unknown_result(result))
}
