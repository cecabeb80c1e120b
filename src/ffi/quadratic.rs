//! C entry points: quadratic.
