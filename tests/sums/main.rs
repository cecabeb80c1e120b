//! Hypervolume, the yield of fixed cuts and Porter's CDF.

#[path = "../common/mod.rs"]
mod common;
mod handle;
mod papers;
