//! Minimises `x·G·x / 2 + g·x` subject to bounds and rows `a·x >= b`, for positive definite G, by the dual active-set
//! method of Goldfarb and Idnani (1983).
//!
//! A solved program can be copied, given tighter bounds or more rows, and solved on from where it stood. Branch and
//! bound lives on that.

use nalgebra::{DMatrix, DVector};

/// A constraint may fall short by this much, so rows should be scaled to about 1.
const SLACK: f64 = 1e-9;

/// The constraint `slope·x >= least`.
#[derive(Clone)]
pub(super) struct Row {
    pub(super) slope: DVector<f64>,
    pub(super) least: f64,
}

#[derive(Clone)]
struct Active {
    /// `None` for a bound.
    row: Option<usize>,
    multiplier: f64,
    /// Its column of the triangular factor of the active normals.
    column: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct Program {
    pub(super) x: DVector<f64>,
    pub(super) low: Vec<f64>,
    pub(super) high: Vec<f64>,
    /// Columns that are orthonormal under G. Those after the first `active.len()` span the free directions.
    basis: DMatrix<f64>,
    active: Vec<Active>,
}

impl Program {
    /// G is the inverse of `basis` times its transpose.
    pub(super) fn new(basis: DMatrix<f64>, gradient: &DVector<f64>, low: Vec<f64>, high: Vec<f64>) -> Self {
        Self { x: -(&basis * basis.tr_mul(gradient)), low, high, basis, active: Vec::new() }
    }

    /// Whether a solution was found. `rows` must begin with the rows of any earlier call.
    pub(super) fn solve(&mut self, rows: &[Row]) -> bool {
        let n = self.x.len();
        for _ in 0..100 + 30 * n {
            let mut worst = (SLACK, None);
            for i in 0..n {
                for (short, sign) in [(self.low[i] - self.x[i], 1.0), (self.x[i] - self.high[i], -1.0)] {
                    if short > worst.0 {
                        worst = (short, Some((i, sign)));
                    }
                }
            }
            let mut worst_row = None;
            for (r, row) in rows.iter().enumerate() {
                let short = row.least - row.slope.dot(&self.x);
                if short > worst.0 {
                    (worst.0, worst_row) = (short, Some(r));
                }
            }
            let normal = match (worst_row, worst.1) {
                (Some(r), _) => self.basis.tr_mul(&rows[r].slope),
                (None, Some((i, sign))) => self.basis.row(i).transpose() * sign,
                (None, None) => return self.x.iter().all(|x| x.is_finite()),
            };
            if !self.enter(normal, worst.0, worst_row) {
                return false;
            }
        }
        false
    }

    /// The active rows and their multipliers.
    pub(super) fn multipliers(&self) -> Vec<(usize, f64)> {
        self.active.iter().filter_map(|active| Some((active.row?, active.multiplier))).collect()
    }

    /// Makes a constraint active, given its normal in the basis and how far short it falls.
    fn enter(&mut self, mut normal: DVector<f64>, mut short: f64, row: Option<usize>) -> bool {
        let n = self.x.len();
        let mut multiplier = 0.0;
        loop {
            let q = self.active.len();
            let mut trade = normal.as_slice()[..q].to_vec();
            for (j, active) in self.active.iter().enumerate().rev() {
                let share = trade[j] / active.column[j];
                trade[..j].iter_mut().zip(&active.column).for_each(|(t, c)| *t -= share * c);
                trade[j] = share;
            }
            let free = normal.rows(q, n - q).norm_squared();
            let full = if free > 1e-22 * normal.norm_squared() { short / free } else { f64::INFINITY };
            let releases = (0..q).filter(|&j| trade[j] > 0.0).map(|j| (self.active[j].multiplier / trade[j], j));
            let release = releases.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|&(length, _)| length < full);
            let length = release.map_or(full, |(length, _)| length);
            if !length.is_finite() {
                return false;
            }
            if full.is_finite() {
                self.x.gemv(length, &self.basis.columns(q, n - q), &normal.rows(q, n - q), 1.0);
                short -= length * free;
            }
            for (active, trade) in self.active.iter_mut().zip(trade) {
                active.multiplier = (active.multiplier - length * trade).max(0.0);
            }
            multiplier += length;
            let Some((_, leaving)) = release else {
                for j in (q..n - 1).rev() {
                    self.rotate(j, (normal[j], normal[j + 1]), &mut normal);
                }
                self.active.push(Active { row, multiplier, column: normal.as_slice()[..=q].to_vec() });
                return true;
            };
            self.active.remove(leaving);
            for j in leaving..q - 1 {
                self.rotate(j, (self.active[j].column[j], self.active[j].column[j + 1]), &mut normal);
                self.active[j].column.pop();
            }
        }
    }

    /// Turns basis columns `j` and `j + 1`, and all that is written in them, so that `(a, b)` loses its second part.
    fn rotate(&mut self, j: usize, (a, b): (f64, f64), normal: &mut DVector<f64>) {
        if b == 0.0 {
            return;
        }
        let length = a.hypot(b);
        let (cos, sin) = (a / length, b / length);
        let turn = |u: &mut f64, v: &mut f64| (*u, *v) = (cos * *u + sin * *v, cos * *v - sin * *u);
        let n = self.x.len();
        let (first, second) = self.basis.as_mut_slice()[j * n..][..2 * n].split_at_mut(n);
        first.iter_mut().zip(second).for_each(|(u, v)| turn(u, v));
        let columns = self.active.iter_mut().skip(j).map(|active| active.column.as_mut_slice());
        for column in columns.chain([normal.as_mut_slice()]) {
            if let [u, v, ..] = &mut column[j..] {
                turn(u, v);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampling::Stream;

    #[test]
    fn solutions_meet_the_optimality_conditions_from_cold_and_warm_starts() {
        let mut random = Stream::new(1983);
        for n in (1..12).cycle().take(200) {
            let mut vector = || DVector::from_fn(n, |_, _| random.normal());
            let gradient = 5.0 * vector();
            let mut rows: Vec<Row> = (0..3 * n).map(|_| Row { slope: vector(), least: -1.0 }).collect();
            rows.push(rows[0].clone());
            let mut program = Program::new(DMatrix::identity(n, n), &gradient, vec![-1e9; n], vec![1e9; n]);
            assert!(program.solve(&rows[..n]) && program.solve(&rows));
            let mut residual = &program.x + &gradient;
            for (r, multiplier) in program.multipliers() {
                assert!(multiplier >= 0.0 && (rows[r].slope.dot(&program.x) + 1.0).abs() < 1e-9);
                residual -= multiplier * &rows[r].slope;
            }
            assert!(residual.norm() < 1e-9 && rows.iter().all(|row| row.slope.dot(&program.x) > -1.0 - 1e-8));
            rows.push(Row { slope: -&rows[0].slope, least: 2.0 });
            assert!(!program.solve(&rows));
        }
    }
}
