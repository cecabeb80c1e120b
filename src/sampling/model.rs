//! Sampling of quadratic models.
