//! C entry points: optimize.
