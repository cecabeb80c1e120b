//! Porter's probable worst case.

mod corners;
mod sum;

pub use corners::*;
pub use sum::*;
