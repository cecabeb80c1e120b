//! Sparse quadratic models.
