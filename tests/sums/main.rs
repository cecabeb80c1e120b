//! Hypervolume, the yield of fixed cuts and Porter's CDF.

mod cases;
#[path = "../common/mod.rs"]
mod common;
#[path = "../common/counting.rs"]
mod counting;
mod exact;
mod handle;
mod memory;
mod normals;
mod oracle;
mod papers;
mod properties;
mod traps;
