//! Options and results of centers of gravity.

use crate::Result;

/// Options.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GravityOptions {}

impl GravityOptions {
    pub(crate) fn check(&self) -> Result<()> {
        Ok(())
    }
}

/// Results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GravityReport {}
