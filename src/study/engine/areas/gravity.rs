//! Options and results of centers of gravity.

use crate::{Result, check};

/// How successive designs share their samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// Common points, as if the parameters were uniform, and then correlated sampling with their true distributions.
    #[default]
    HandOver,
    /// The same random numbers for every design. It suits any distribution.
    CorrelatedSampling,
    /// Samples that stay inside the moved box are kept. It needs independent uniform parameters.
    CommonPoints,
}

/// Options of [`Task::CenterByGravity`](crate::study::Task::CenterByGravity).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GravityOptions {
    /// The default is to hand over.
    pub scheme: Scheme,
    /// The samples behind each step, at least 4. By default it starts at 100 or 10 for each parameter, as far as the
    /// budget allows, and doubles when steps stop gaining.
    pub sample_size: Option<usize>,
    /// Extra samples are drawn while the confidence of correct ranking is below this. From 0.5 to 1; the default is 0.8.
    pub confidence: f64,
    /// The most steps to take. By default there is no limit.
    pub max_steps: Option<usize>,
}

impl Default for GravityOptions {
    fn default() -> Self {
        Self { scheme: Scheme::default(), sample_size: None, confidence: 0.8, max_steps: None }
    }
}

impl GravityOptions {
    pub(crate) fn check(&self) -> Result<()> {
        self.sample_size
            .map_or(Ok(()), |size| check::count("sample_size", size, 4, crate::study::engine::MAX_SIMULATIONS))?;
        self.max_steps
            .map_or(Ok(()), |steps| check::count("max_steps", steps, 1, crate::study::engine::MAX_SIMULATIONS))?;
        check::within("confidence", self.confidence, 0.5, 1.0)
    }
}

/// The steps that centers of gravity took.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GravityReport {
    /// In order.
    pub steps: Vec<GravityStep>,
}

/// One move of the nominals.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GravityStep {
    /// The simulations used up to here, which is also how the history lists the design moved to.
    pub simulations: usize,
    /// The move, as a multiple of the distance between the two centers of gravity.
    pub size: f64,
    /// The estimated gain in yield.
    pub gain: f64,
    /// The confidence that the true gain is positive.
    pub confidence: f64,
    /// Correlated sampling or common points.
    pub scheme: Scheme,
}
