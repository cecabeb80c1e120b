//! Work that needs a simulator: yield estimation, centering, tolerance assignment and Porter's procedure.
//!
//! ```
//! use yieldcut::design::Design;
//! use yieldcut::study::{Specs, Study, Task};
//!
//! let design = Design::new(&[1.0, 1.0], &[0.1, 0.1])?;
//! let specs = Specs::new(&[1.9], &[2.1])?;
//! let mut study = Study::new(design, specs, Task::Estimate)?;
//! study.run(|x, responses| responses[0] = x[0] + x[1])?;
//! let estimate = study.report().estimate.expect("the study has ended");
//! assert!((estimate.value - 0.75).abs() < 0.05);
//! # Ok::<(), yieldcut::Error>(())
//! ```

mod center;
mod driver;
mod estimate;
mod gravity;
mod lab;
mod options;
mod paper;
mod porter;
mod rare;
mod report;
mod simulations;
mod specs;
mod surrogate;
mod task;
mod tolerances;
mod tuning;

pub use driver::{Request, Study};
pub use estimate::public::*;
pub use gravity::public::*;
pub use options::Options;
pub use porter::public::*;
pub use report::{Report, Step};
pub use simulations::Simulations;
pub use specs::Specs;
pub use task::Task;
pub use tolerances::public::*;

/// The most parameters in a study.
pub(crate) const MAX_STUDY_PARAMETERS: usize = 256;
/// The most responses of a simulator.
pub(crate) const MAX_RESPONSES: usize = 10_000;
/// The largest budget, and the most simulations that can be given to a study.
pub(crate) const MAX_SIMULATIONS: usize = 10_000_000;
/// The most numbers, points and responses together, that a budget or the simulations given may come to: 4 GiB.
pub(crate) const MAX_STORED_VALUES: usize = 1 << 29;
