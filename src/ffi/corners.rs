//! C entry points: corners.
