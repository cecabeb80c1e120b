//! Each parameter's share of a response's variance: the total effects of Jansen (1999), scaled to sum to 1.
//!
//! An outcome is a function of one independent number for each parameter, and those are redrawn one at a time. So every
//! point is one that the design can give, where the model holds. Correlated normal scores are the symmetric square root
//! of their matrix times independent ones, which keeps each as close as can be to its own, whatever their order.

use nalgebra::DMatrix;

use super::smooth::outcomes;
use super::{BLOCK, PolynomialModel};
use crate::design::Design;
use crate::numeric::matrix::column;
use crate::numeric::{normal, parallel, squared_distance};
use crate::sampling::Sobol;

/// The nominal nanoseconds to spend, within these numbers of blocks of outcomes.
const WORK: f64 = 1e8;
const BLOCKS: (usize, usize) = (2, 16);
/// An entry of the square root under this is the rounding of a 0.
const UNRELATED: f64 = 1e-7;

impl PolynomialModel {
    /// A row of shares for each response. All are 0 for a constant one.
    pub(crate) fn contributions(&self, design: &Design) -> Vec<f64> {
        let (k, varying, root) = (design.parameters(), &self.frame.varying, Root::new(design));
        let blocks = ((WORK / (self.cost() * (k * BLOCK) as f64)) as usize).clamp(BLOCKS.0, BLOCKS.1);
        let mut effects = vec![0.0; self.responses * k];
        for block in 0..blocks {
            let draws = Draws::new(design, &root, block * BLOCK);
            let before = self.predict(&draws.points);
            let changes = parallel::map(self.threads_for(BLOCK * varying.len()), varying.iter(), |&i| {
                let after = self.predict(&draws.redrawn(i));
                (0..self.responses).map(|j| squared_distance(column(&before, j), column(&after, j))).collect::<Vec<_>>()
            });
            for (&i, changes) in varying.iter().zip(changes) {
                effects[i..].iter_mut().step_by(k).zip(changes).for_each(|(effect, change)| *effect += change);
            }
        }
        for shares in effects.chunks_mut(k) {
            let total = shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            shares.iter_mut().for_each(|share| *share /= total);
        }
        effects
    }
}

/// The symmetric square root of the correlation among the parameters that vary and have any.
struct Root {
    members: Vec<usize>,
    matrix: DMatrix<f64>,
}

impl Root {
    fn new(design: &Design) -> Self {
        let correlated = |&i: &usize| design.width(i) > 0.0 && design.correlation().is_some_and(|all| all.involves(i));
        let members: Vec<usize> = (0..design.parameters()).filter(correlated).collect();
        let Some(correlation) = design.correlation().filter(|_| !members.is_empty()) else {
            return Self { members, matrix: DMatrix::zeros(0, 0) };
        };
        let matrix = DMatrix::from_fn(members.len(), members.len(), |a, b| correlation.row(members[a])[members[b]]);
        let mut eigen = matrix.symmetric_eigen();
        eigen.eigenvalues.apply(|value| *value = value.max(0.0).sqrt());
        Self { members, matrix: eigen.recompose() }
    }
}

/// A block of outcomes, and a second number for each parameter of each.
struct Draws<'a> {
    design: &'a Design,
    root: &'a Root,
    /// Rows of 2k: the first numbers, then the second.
    uniform: Vec<f64>,
    /// A column of the correlated scores for each outcome.
    scores: DMatrix<f64>,
    points: Vec<f64>,
}

impl<'a> Draws<'a> {
    fn new(design: &'a Design, root: &'a Root, first: usize) -> Self {
        let k = design.parameters();
        let (mut uniform, mut mu) = (vec![0.0; BLOCK * 2 * k], vec![0.0; BLOCK * k]);
        for (row, uniform) in uniform.chunks_mut(2 * k).enumerate() {
            Sobol::new(0).point(first + row, uniform);
        }
        let own = |at: usize, row: usize| normal::quantile(uniform[row * 2 * k + root.members[at]]);
        let scores = &root.matrix * DMatrix::from_fn(root.members.len(), BLOCK, own);
        for (row, (mu, uniform)) in mu.chunks_mut(k).zip(uniform.chunks(2 * k)).enumerate() {
            design.mu_from_uniform(&uniform[..k], mu);
            for (&i, &score) in root.members.iter().zip(column(&scores, row)) {
                mu[i] = design.distribution(i).at_normal(score);
            }
        }
        Self { design, root, points: outcomes(design, &mu), uniform, scores }
    }

    /// The outcomes with the second number for parameter `i`, which also moves those that depend on it.
    fn redrawn(&self, i: usize) -> Vec<f64> {
        let (design, k, mut points) = (self.design, self.design.parameters(), self.points.clone());
        let (member, table) = (self.root.members.binary_search(&i), design.table().filter(|_| design.is_tabled(i)));
        for (row, (point, uniform)) in points.chunks_mut(k).zip(self.uniform.chunks(2 * k)).enumerate() {
            if let Ok(at) = member {
                let change = normal::quantile(uniform[k + i]) - normal::quantile(uniform[i]);
                let others = self.root.members.iter().zip(column(&self.scores, row)).zip(column(&self.root.matrix, at));
                for ((&j, score), share) in others.filter(|other| other.1.abs() > UNRELATED) {
                    point[j] = design.value(j, design.distribution(j).at_normal(score + share * change));
                }
            } else if let Some(table) = table {
                table.draw(|j| uniform[if j == i { k + j } else { j }], point);
                table.parameters().iter().for_each(|&j| point[j] = design.value(j, point[j]));
            } else {
                point[i] = design.value(i, design.distribution(i).quantile(uniform[k + i]));
            }
        }
        points
    }
}
