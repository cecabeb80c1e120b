//! C entry points: porter.
