//! The probability that a model fails, by line sampling (Koutsourelakis, Pradlwarter and Schuëller, 2004).
//!
//! Along each of many parallel lines the failing stretches are found and their probability is exact. What is left to
//! sample across the lines is continuous, and there Sobol points converge far faster than on passes and failures.

use std::ops::RangeInclusive;

use nalgebra::{DMatrix, DVector};

use super::forecast::ScoreModel;
use crate::numeric::matrix::column;
use crate::numeric::{golden, moved, normal, parallel};
use crate::sampling::Sobol;
use crate::surrogate::MarginModel;

/// The scores at which a line is first tried: so many, this far apart, about 0. Under 1e-5 of it lies beyond them.
const NODES: usize = 11;
const SPACING: f64 = 1.0;
/// The trials that close in on each crossing.
const REFINEMENTS: usize = 4;
/// The lines that are held at once.
const BLOCK: usize = 64;
/// The fewest lines and the most, as powers of 2. Past the most, Sobol points start afresh.
const POWERS: RangeInclusive<u32> = 11..=16;
/// The equal parts of the lines whose scatter shows the error. Each is spread evenly by itself.
const PARTS: usize = 8;
/// No more lines are taken once the error is this share of the loss.
const FINE: f64 = 1e-4;

/// Parallel lines through the scores of a model.
pub(super) struct Lines<'a> {
    guide: &'a ScoreModel<'a>,
    /// Orthonormal columns: the direction of the lines, and then those across them from the most important.
    axes: DMatrix<f64>,
    sobol: Sobol,
}

/// A stretch of a line whose ends differ in passing.
struct Bracket {
    line: usize,
    /// The score along the line and the margin, at each end. The second is the latest.
    ends: [(f64, f64); 2],
    /// Whether the line fails beyond it.
    enters: bool,
}

impl Bracket {
    fn crossing(&self) -> f64 {
        let [(a, at_a), (b, at_b)] = self.ends;
        Some(b - at_b * (b - a) / (at_b - at_a)).filter(|t| t.is_finite()).unwrap_or(0.5 * (a + b))
    }

    /// The false position of Anderson and Björck (1973).
    fn close_in(&mut self, margin: f64) {
        let ([mut kept, last], trial) = (self.ends, (self.crossing(), margin));
        if (margin < 0.0) == (last.1 < 0.0) {
            kept.1 *= Some(1.0 - margin / last.1).filter(|&share| share > 0.0).unwrap_or(0.5);
        } else {
            kept = last;
        }
        self.ends = [kept, trial];
    }
}

impl<'a> Lines<'a> {
    /// Those that cross the limits most squarely at these `points` near them. `None` if the model has no slope there.
    pub(super) fn new(guide: &'a ScoreModel<'a>, points: &[Vec<f64>], sobol: Sobol) -> Option<Self> {
        const STEP: f64 = 1e-4;
        let dimension = guide.space.dimension();
        let mut outer = DMatrix::zeros(dimension, dimension);
        for point in points {
            let mut beside = vec![point.clone(); dimension + 1];
            (0..dimension).for_each(|i| beside[i][i] += STEP);
            let margins = least_margins(guide, &beside);
            if let Some(normal) = DVector::from_fn(dimension, |i, _| margins[i] - margins[dimension]).try_normalize(0.0)
            {
                outer.ger(1.0, &normal, &normal, 1.0);
            }
        }
        let eigen = outer.trace().is_normal().then(|| outer.symmetric_eigen())?;
        let mut order: Vec<usize> = (0..dimension).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        Some(Self { guide, axes: eigen.eigenvectors.select_columns(&order), sobol })
    }

    /// The loss and the square of its error, from the first of these `counts` of lines that is precise beside a
    /// `variance` which it has anyway, or from the last.
    pub(super) fn loss(&self, counts: &[usize], variance: f64, threads: usize) -> Option<(f64, f64)> {
        let (mut blocks, mut found) = (Vec::new(), None);
        for &count in counts {
            let firsts = (blocks.len() * BLOCK..count).step_by(BLOCK);
            let threads = parallel::worthwhile(threads, cost(self.guide) * (BLOCK * firsts.len()) as f64);
            blocks.extend(parallel::map(threads, firsts, |first| self.block(first)));
            let mean = |blocks: &[[f64; 2]], of: usize| {
                blocks.iter().map(|sums| sums[of]).sum::<f64>() / (BLOCK * blocks.len()) as f64
            };
            let parts = DVector::from_iterator(PARTS, blocks.chunks(blocks.len() / PARTS).map(|part| mean(part, 0)));
            let noise = parts.variance() / (PARTS - 1) as f64;
            found = Some((parts.mean(), noise + mean(&blocks, 1).powi(2)));
            if noise < (FINE * parts.mean()).powi(2).max(0.25 * variance) {
                break;
            }
        }
        found
    }

    /// The sum of the losses of the lines from the `first`, and of the probability by which their crossings are unsettled.
    fn block(&self, first: usize) -> [f64; 2] {
        let (direction, across) = (column(&self.axes, 0), self.axes.columns(1, self.axes.ncols() - 1));
        let foot = |line: usize| across * DVector::from_vec(self.sobol.scores(line, 0, across.ncols()));
        let feet: Vec<DVector<f64>> = (first..first + BLOCK).map(foot).collect();
        let at = |line: usize, t: f64| moved(feet[line].as_slice(), t, direction);
        // Nodes at an evenly spread offset meet a stretch shorter than their spacing in proportion to its length.
        let node = |line: usize, n: usize| SPACING * (n as f64 + golden(first + line) - 0.5 * NODES as f64);
        let nodes = (0..feet.len()).flat_map(|line| (0..NODES).map(move |n| at(line, node(line, n))));
        let (mut sum, mut brackets) = (0.0, Vec::new());
        for (line, margins) in least_margins(self.guide, &nodes.collect::<Vec<_>>()).chunks(NODES).enumerate() {
            sum += f64::from(margins[0] < 0.0);
            for n in (1..NODES).filter(|&n| (margins[n] < 0.0) != (margins[n - 1] < 0.0)) {
                let ends = [n - 1, n].map(|n| (node(line, n), margins[n]));
                brackets.push(Bracket { line, ends, enters: margins[n] < 0.0 });
            }
        }
        for _ in 0..REFINEMENTS {
            let trials: Vec<Vec<f64>> = brackets.iter().map(|bracket| at(bracket.line, bracket.crossing())).collect();
            brackets
                .iter_mut()
                .zip(least_margins(self.guide, &trials))
                .for_each(|(each, margin)| each.close_in(margin));
        }
        let sign = |bracket: &Bracket| if bracket.enters { 1.0 } else { -1.0 };
        sum += brackets.iter().map(|bracket| sign(bracket) * normal::cdf(-bracket.crossing())).sum::<f64>();
        // Such a stretch stands for those that the nodes passed over too (Horvitz and Thompson, 1952).
        for pair in brackets.windows(2).filter(|pair| pair[0].line == pair[1].line) {
            let (low, high) = (pair[0].crossing(), pair[1].crossing());
            if low < high && high - low < SPACING {
                sum += sign(&pair[0]) * normal::between(low, high) * (SPACING / (high - low) - 1.0);
            }
        }
        let unsettled = |bracket: &Bracket| (normal::cdf(bracket.crossing()) - normal::cdf(bracket.ends[1].0)).abs();
        [sum, brackets.iter().map(unsettled).sum()]
    }
}

/// The numbers of lines, from the `fewest` up, that take no more nominal nanoseconds than `work`.
pub(super) fn counts(guide: &ScoreModel, fewest: f64, work: f64) -> Vec<usize> {
    let can_fail = guide.space.dimension() > 0 && !guide.model.subjects.is_empty();
    let fits = |&count: &usize| can_fail && (fewest..=work / cost(guide)).contains(&(count as f64));
    POWERS.map(|power| 1 << power).filter(fits).collect()
}

/// Of one line.
fn cost(guide: &ScoreModel) -> f64 {
    (NODES + REFINEMENTS) as f64 * guide.model.cost()
}

fn least_margins(guide: &ScoreModel, points: &[Vec<f64>]) -> Vec<f64> {
    let margins = guide.model.margins(&guide.space.outcomes(points));
    margins.chunks(guide.model.subjects.len()).map(|row| row.iter().copied().fold(f64::MAX, f64::min)).collect()
}
