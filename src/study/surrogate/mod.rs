//! Regression models that guide a study.
