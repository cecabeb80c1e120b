//! The joint yield of overlapping cuts.
