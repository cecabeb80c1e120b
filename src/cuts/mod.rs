//! The yield of linear cuts.

mod joint;
mod moving;

pub use joint::*;
pub use moving::*;
