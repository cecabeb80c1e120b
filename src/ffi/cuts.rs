//! C entry points: cuts.
