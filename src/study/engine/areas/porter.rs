//! Options and results of Porter's procedure.

use crate::design::MAX_CELLS;
use crate::error::ensure;
use crate::{Result, check};

/// The end of a response's range that counts as its worst case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Side {
    /// The end with the least room to its limit; the highest if the response has no limit.
    #[default]
    FromSpecs,
    /// The lowest value.
    Lowest,
    /// The highest value.
    Highest,
}

/// Options of [`Task::Porter`](crate::study::Task::Porter).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PorterOptions {
    /// The accepted probability of passing the probable worst case, from 1e-100 to 0.5. The default is 0.001.
    pub risk: f64,
    /// The points on each curve, from 2 to 4,095. The default is 201.
    pub curve_points: usize,
    /// Which end of every response is the worst.
    pub worst_side: Side,
}

impl Default for PorterOptions {
    fn default() -> Self {
        Self { risk: 1e-3, curve_points: 201, worst_side: Side::default() }
    }
}

impl PorterOptions {
    pub(crate) fn check(&self, m: usize) -> Result<()> {
        check::within("risk", self.risk, 1e-100, 0.5)?;
        check::count("curve_points", self.curve_points, 2, MAX_CELLS - 1)?;
        let points = self.curve_points * m;
        ensure!(points <= 1 << 22, Size, "curve_points comes to {points} over all responses; the most is 4194304");
        Ok(())
    }
}

/// What Porter's procedure found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PorterReport {
    /// One for each response.
    pub responses: Vec<PorterResponse>,
}

/// The probable worst case of one response. Its probabilities rest on a linear model bent through three simulated
/// values, and have no interval.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PorterResponse {
    /// The response at its worst corner.
    pub worst_case: f64,
    /// The response at its best corner.
    pub best_case: f64,
    /// The value that the response passes, toward its worst case, with the accepted risk.
    pub probable_worst_case: f64,
    /// The k values of the worst corner.
    pub worst_corner: Vec<f64>,
    /// For each parameter, how much the response improves from the worst corner when it alone goes to its other end.
    pub differentials: Vec<f64>,
    /// For each parameter, its place by differential: 1 most needs a tighter tolerance.
    pub ranks: Vec<usize>,
    /// Whether every simulation agrees with a response that is monotonic in each parameter.
    pub monotonic: bool,
    /// Rising values of the response, from one end of its range to the other.
    pub values: Vec<f64>,
    /// P(response <= value) for each.
    pub below: Vec<f64>,
    /// P(response > value) for each, accurate in its own tail.
    pub above: Vec<f64>,
}
