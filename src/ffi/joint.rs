//! C entry points: joint.
