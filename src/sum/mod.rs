//! The distribution of a weighted sum.
