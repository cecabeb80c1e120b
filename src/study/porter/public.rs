//! Options and results of Porter's procedure.

use crate::Result;

/// Options.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PorterOptions {}

impl PorterOptions {
    pub(crate) fn check(&self, _m: usize) -> Result<()> {
        Ok(())
    }
}

/// Results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PorterReport {}
