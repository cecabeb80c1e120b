//! Porter's probable worst case.

mod corners;

pub use corners::*;
