//! What every task runs on: the handle, a method's context, stored simulations, options and the report.

mod areas;
mod context;
mod handle;
mod options;
mod report;
mod simulations;

pub use areas::*;
pub(crate) use context::{Ending, StudyContext};
pub(super) use handle::Method;
pub use handle::{Request, Study};
pub use options::Options;
pub use report::{Report, Step};
pub use simulations::Simulations;

/// The largest budget, and the most simulations that can be given to a study.
pub(crate) const MAX_SIMULATIONS: usize = 10_000_000;
/// The most numbers, points and responses together, that a budget or the simulations given may come to: 4 GiB.
pub(crate) const MAX_STORED_VALUES: usize = 1 << 29;
