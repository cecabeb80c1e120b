//! Moving a design: its space, its cost, and its steps.

pub(super) mod cost;
mod pool;
pub(super) mod space;
pub(super) mod sqp;
pub(super) mod yield_model;
