//! C entry points: sampling.
