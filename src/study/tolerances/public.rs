//! Options and results of tolerance assignment.

use crate::Result;

/// Options.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ToleranceOptions {}

impl ToleranceOptions {
    pub(crate) fn check(&self, _k: usize) -> Result<()> {
        Ok(())
    }
}

/// Results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assignment {}
