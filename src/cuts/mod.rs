//! The yield of linear cuts.

mod fixed;
mod joint;
mod moving;

pub use fixed::*;
pub use joint::*;
pub use moving::*;
