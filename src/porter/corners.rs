//! Porter's general equation.
