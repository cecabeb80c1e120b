//! Least pth optimisation.
