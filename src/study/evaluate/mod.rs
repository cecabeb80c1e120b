//! The margins of chosen outcomes on the simulator, with their slopes and their tuning.

pub(super) mod lockstep;
pub(super) mod scores;
pub(super) mod tuner;
pub(super) mod vertices;
