//! The tolerance box of a design, and its vertices.

use crate::design::Design;

/// The most vertices that are all simulated: 12 toleranced parameters.
const MOST_VERTICES: usize = 4096;

/// The sides of a tolerance box in `mu`.
pub(crate) struct ToleranceBox {
    pub(super) ends: Vec<(f64, f64)>,
    /// The parameters whose ends differ.
    pub(super) open: Vec<usize>,
}

impl ToleranceBox {
    pub(crate) fn of(design: &Design) -> Self {
        let ends = |i: usize| if design.width(i) > 0.0 { design.distribution(i).extremes() } else { (0.0, 0.0) };
        let ends: Vec<(f64, f64)> = (0..design.parameters()).map(ends).collect();
        Self { open: (0..ends.len()).filter(|&i| ends[i].0 < ends[i].1).collect(), ends }
    }

    /// The number of vertices, if they can all be simulated.
    pub(crate) fn count(&self) -> Option<usize> {
        (self.open.len() <= MOST_VERTICES.ilog2() as usize).then(|| 1 << self.open.len())
    }

    /// About what it takes to check a design.
    pub(crate) fn effort(&self) -> usize {
        self.count().unwrap_or(MOST_VERTICES.max(4 * self.open.len().pow(2)))
    }

    pub(crate) fn vertex(&self, mut is_high: impl FnMut(usize) -> bool) -> Vec<f64> {
        self.ends.iter().enumerate().map(|(i, ends)| if is_high(i) { ends.1 } else { ends.0 }).collect()
    }

    pub(crate) fn vertices(&self) -> Vec<Vec<f64>> {
        let bit = |i: usize| self.open.binary_search(&i).unwrap_or(0);
        (0..self.count().unwrap_or(0)).map(|number| self.vertex(|i| number >> bit(i) & 1 == 1)).collect()
    }

    /// The vertex toward which a margin falls, given its slope by each parameter. Ties keep `from`.
    pub(crate) fn downhill(&self, from: &[f64], slope: impl Fn(usize) -> f64) -> Vec<f64> {
        self.vertex(|i| if slope(i) == 0.0 { from[i] == self.ends[i].1 } else { slope(i) < 0.0 })
    }

    pub(crate) fn middle(&self, i: usize) -> f64 {
        0.5 * (self.ends[i].0 + self.ends[i].1)
    }

    pub(super) fn opposite(&self, i: usize, mu: f64) -> f64 {
        if mu == self.ends[i].0 { self.ends[i].1 } else { self.ends[i].0 }
    }

    pub(super) fn antipode(&self, vertex: &[f64]) -> Vec<f64> {
        self.vertex(|i| vertex[i] == self.ends[i].0)
    }

    pub(super) fn is_vertex(&self, mu: &[f64]) -> bool {
        mu.iter().zip(&self.ends).all(|(&mu, ends)| mu == ends.0 || mu == ends.1)
    }
}
