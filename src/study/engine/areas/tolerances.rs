//! Options and results of tolerance assignment and the choice of parts.

use crate::error::ensure;
use crate::{Result, check};

/// The most listed tolerances for one parameter.
const MAX_LISTED: usize = 32;
/// The number of values to a decade in each E series.
const SERIES: [usize; 7] = [3, 6, 12, 24, 48, 96, 192];

/// What a design costs. A tolerance of 0 stays 0 and costs nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cost {
    /// The weighted sum of |nominal| / absolute tolerance.
    #[default]
    InverseRelative,
    /// The weighted sum of 1 / absolute tolerance.
    InverseAbsolute,
    /// The caller's own smooth function, asked for by [`Request::Cost`](crate::study::Request::Cost).
    Caller,
}

/// Settings for tolerance assignment and the choice of parts. An empty array stands for its default.
///
/// Every tolerance here is absolute or relative as that parameter's is in the design.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ToleranceOptions {
    /// The required yield, above 0 and at most 1. The default, 1, means that every vertex of the tolerance box passes.
    pub min_yield: f64,
    /// What is minimised, except in the choice of parts, where it is the sum of the prices.
    pub cost: Cost,
    /// The k weights of the cost's terms; 1 by default.
    pub cost_weights: Vec<f64>,
    /// The k least tolerances; 0 by default. Equal bounds fix a tolerance.
    pub min_tolerance: Vec<f64>,
    /// The k greatest tolerances. By default, or where one is infinite, a relative tolerance stops at 0.99.
    pub max_tolerance: Vec<f64>,
    /// The tolerances that can be bought: n for each of the k parameters in turn, with n at most 32.
    pub part_tolerances: Vec<f64>,
    /// The price of each of those, or infinity where it is not on offer. A parameter with nothing on offer keeps its
    /// tolerance at no price.
    pub part_prices: Vec<f64>,
    /// For each of the k parameters, the E series of its nominal: 3, 6, 12, 24, 48, 96 or 192, or 0 (the default)
    /// for any value.
    pub series: Vec<usize>,
}

impl Default for ToleranceOptions {
    fn default() -> Self {
        Self {
            min_yield: 1.0,
            cost: Cost::default(),
            cost_weights: Vec::new(),
            min_tolerance: Vec::new(),
            max_tolerance: Vec::new(),
            part_tolerances: Vec::new(),
            part_prices: Vec::new(),
            series: Vec::new(),
        }
    }
}

impl ToleranceOptions {
    /// Checks each array on its own, since C sets them one at a time. The tasks check them against each other.
    pub(crate) fn check(&self, k: usize) -> Result<()> {
        let required = self.min_yield;
        ensure!(
            required > 0.0 && required <= 1.0,
            Value,
            "min_yield is {required:?}; it must be above 0 and at most 1"
        );
        for (name, length) in [
            ("cost_weights", self.cost_weights.len()),
            ("min_tolerance", self.min_tolerance.len()),
            ("max_tolerance", self.max_tolerance.len()),
            ("series", self.series.len()),
        ] {
            if length > 0 {
                check::length(name, length, k)?;
            }
        }
        for (name, list) in [("part_tolerances", &self.part_tolerances), ("part_prices", &self.part_prices)] {
            let n = check::rows(name, list.len(), k)?;
            ensure!(n <= MAX_LISTED, Size, "{name} has {n} values for each parameter; the most is {MAX_LISTED}");
        }
        check::non_negative("cost_weights", &self.cost_weights)?;
        check::non_negative("min_tolerance", &self.min_tolerance)?;
        check::each("max_tolerance", &self.max_tolerance, "0 or more", |value| value >= 0.0)?;
        check::non_negative("part_tolerances", &self.part_tolerances)?;
        check::each("part_prices", &self.part_prices, "from 0 to 1e300, or infinite", |price| {
            (0.0..=1e300).contains(&price) || price == f64::INFINITY
        })?;
        for (i, series) in self.series.iter().enumerate() {
            let valid = *series == 0 || SERIES.contains(series);
            ensure!(valid, Value, "series[{i}] is {series}; it must be 0 or one of {SERIES:?}");
        }
        Ok(())
    }
}

/// What tolerance assignment or the choice of parts has found about the report's design.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assignment {
    /// The cost of one circuit, good or bad, or the price of its parts.
    pub cost: f64,
    /// Whether every vertex of the tolerance box was simulated and passed. If not, a worst-case design rests on a
    /// search among the vertices.
    pub all_vertices_checked: bool,
    /// For each spec, the k values of the worst outcome simulated in the tolerance box, after any tuning. Empty
    /// unless a worst-case design has been checked.
    pub worst_outcomes: Vec<f64>,
}
