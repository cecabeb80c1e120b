//! A joint table of cells for correlated parameters (SOC-184, 48 to 51).

use super::cells::normalised;
use super::{Cells, MAX_CELLS, MAX_JOINT_CELLS};
use crate::error::ensure;
use crate::{Result, check};

#[derive(Clone, Debug)]
pub(crate) struct JointTable {
    parameters: Vec<usize>,
    edges: Vec<Vec<f64>>,
    weights: Vec<f64>,
    /// The weight before each cell, and the total.
    before: Vec<f64>,
}

impl JointTable {
    /// The most parameters in a table; with two cells each, more would pass `MAX_JOINT_CELLS`.
    pub(crate) const MAX_MEMBERS: usize = 20;

    /// The table and its members' marginal distributions.
    pub(super) fn new(k: usize, parameters: &[usize], edges: &[&[f64]], weights: &[f64]) -> Result<(Self, Vec<Cells>)> {
        check::count("the length of parameters", parameters.len(), 1, Self::MAX_MEMBERS)?;
        ensure!(edges.len() == parameters.len(), Size, "edges must hold one list for each entry of parameters");
        for (j, &i) in parameters.iter().enumerate() {
            ensure!(i < k, Size, "parameters[{j}] names parameter[{i}], but the design has {k} parameters");
            ensure!(!parameters[..j].contains(&i), Value, "parameters[{j}] names parameter[{i}] a second time");
        }
        let counts: Vec<usize> = edges.iter().map(|edges| edges.len().saturating_sub(1)).collect();
        check::length("weights", weights.len(), Self::size(&counts)?)?;
        let weights = normalised(weights)?;

        let mut marginals = Vec::new();
        let mut stride = 1;
        for (edges, &count) in edges.iter().zip(&counts) {
            let mut marginal = vec![0.0; count];
            weights.iter().enumerate().for_each(|(at, weight)| marginal[at / stride % count] += weight);
            marginals.push(Cells::new(edges, &marginal)?);
            stride *= count;
        }
        let mut before = check::filled("weights", 0.0, weights.len() + 1)?;
        weights.iter().enumerate().for_each(|(at, weight)| before[at + 1] = before[at] + weight);
        let edges = edges.iter().map(|edges| edges.to_vec()).collect();
        Ok((Self { parameters: parameters.to_vec(), edges, weights, before }, marginals))
    }

    /// The number of cells in a table with these numbers along its sides.
    pub(crate) fn size(counts: &[usize]) -> Result<usize> {
        counts.iter().enumerate().try_fold(1, |size, (j, &count)| {
            check::count(&format!("cells[{j}]"), count, 1, MAX_CELLS)?;
            ensure!(size * count <= MAX_JOINT_CELLS, Size, "cells makes a table of more than {MAX_JOINT_CELLS} cells");
            Ok(size * count)
        })
    }

    /// The members, the first running fastest in `weights`.
    pub(crate) fn parameters(&self) -> &[usize] {
        &self.parameters
    }

    /// The edges of member `j`.
    pub(crate) fn edges(&self, j: usize) -> &[f64] {
        &self.edges[j]
    }

    /// Probabilities that sum to 1.
    pub(crate) fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// Writes the members' `mu` from one uniform number for each, by conditional quantiles from the slowest member.
    pub(crate) fn draw(&self, uniform: impl Fn(usize) -> f64, mu: &mut [f64]) {
        let (mut first, mut size) = (0, self.weights.len());
        for (&i, edges) in self.parameters.iter().zip(&self.edges).rev() {
            let before = &self.before[first..=first + size];
            let stride = size / (edges.len() - 1);
            let target = before[0] + uniform(i) * (before[size] - before[0]);
            let target = target.max(before[0].next_up()).min(before[size]);
            let cell = before[1..].partition_point(|&sum| sum < target) / stride;
            let (start, end) = (before[cell * stride], before[(cell + 1) * stride]);
            mu[i] = edges[cell] + (target - start) / (end - start) * (edges[cell + 1] - edges[cell]);
            (first, size) = (first + cell * stride, stride);
        }
    }
}
