//! Cuts that follow a quadratic constraint.
