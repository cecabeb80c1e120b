//! Minimises `x·G·x / 2 + g·x` subject to bounds and rows `a·x >= b`, for positive definite G.
//!
//! A solved program can be copied, given tighter bounds or more rows, and solved on from where it stood, since the
//! method is a dual one. Branch and bound lives on that.

use nalgebra::{DMatrix, DVector};

use super::active_set::ActiveSet;

/// A constraint may fall short by this much, so rows should be scaled to about 1.
const SLACK: f64 = 1e-9;
/// The same in a program that is known to have a solution, where only rounding stands in the way.
const ROUNDING: f64 = 1e-12;

/// The constraint `slope·x >= least`.
#[derive(Clone)]
pub(crate) struct Row {
    pub(crate) slope: DVector<f64>,
    pub(crate) least: f64,
}

/// Bounds enter the active set under numbers from this one on, two for each variable.
const FIRST_BOUND: usize = usize::MAX / 2;

#[derive(Clone)]
pub(crate) struct Program {
    pub(crate) x: DVector<f64>,
    pub(crate) low: Vec<f64>,
    pub(crate) high: Vec<f64>,
    active: ActiveSet,
}

impl Program {
    /// G is the inverse of `basis` times its transpose.
    pub(crate) fn new(basis: DMatrix<f64>, gradient: &DVector<f64>, low: Vec<f64>, high: Vec<f64>) -> Self {
        Self { x: -(&basis * basis.tr_mul(gradient)), low, high, active: ActiveSet::new(basis) }
    }

    /// From G itself. `None` unless that is positive definite.
    pub(crate) fn of_hessian(
        hessian: DMatrix<f64>,
        gradient: &DVector<f64>,
        low: Vec<f64>,
        high: Vec<f64>,
    ) -> Option<Self> {
        let identity = DMatrix::identity(gradient.len(), gradient.len());
        Some(Self::new(hessian.cholesky()?.l().tr_solve_lower_triangular(&identity)?, gradient, low, high))
    }

    /// Whether a solution was found. Its constraints must imply those of any earlier call.
    pub(crate) fn solve(&mut self, rows: &[Row]) -> bool {
        self.run(rows, false)
    }

    /// The same, to the last digits, for constraints that are known to be consistent. One that cannot be enforced is
    /// then implied by the active ones.
    pub(crate) fn solve_consistent(&mut self, rows: &[Row]) -> bool {
        self.run(rows, true)
    }

    fn run(&mut self, rows: &[Row], consistent: bool) -> bool {
        let (n, slack, mut implied) = (self.x.len(), if consistent { ROUNDING } else { SLACK }, Vec::new());
        for _ in 0..100 + 30 * n {
            let x = &self.x;
            let of_rows = rows.iter().map(|row| row.least - row.slope.dot(x)).zip(0..);
            let of_bounds = (0..n).flat_map(|i| [self.low[i] - x[i], x[i] - self.high[i]]).zip(FIRST_BOUND..);
            let is_met = |at: &usize| consistent && (implied.contains(at) || self.active.rows.contains(at));
            let open = of_rows.chain(of_bounds).filter(|(short, at)| short.is_nan() || (*short > slack && !is_met(at)));
            let Some((short, at)) = open.max_by(|a, b| a.0.total_cmp(&b.0)) else {
                return x.iter().chain(&self.active.multipliers).all(|value| value.is_finite());
            };
            if short.is_nan() {
                return false;
            }
            let entered = match at.checked_sub(FIRST_BOUND) {
                None => self.active.enforce(at, &rows[at].slope, short, &mut self.x),
                Some(bound) => {
                    let normal = DVector::from_fn(n, |i, _| if i == bound / 2 { [1.0, -1.0][bound % 2] } else { 0.0 });
                    self.active.enforce(at, &normal, short, &mut self.x)
                }
            };
            match (entered, consistent) {
                (true, _) => {}
                (false, true) => implied.push(at),
                (false, false) => return false,
            }
        }
        false
    }

    /// The active rows and their multipliers.
    pub(crate) fn multipliers(&self) -> Vec<(usize, f64)> {
        let active = self.active.rows.iter().zip(&self.active.multipliers);
        active.filter(|(row, _)| **row < FIRST_BOUND).map(|(&row, multiplier)| (row, multiplier.max(0.0))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Draws;

    #[test]
    fn solutions_meet_the_optimality_conditions_from_cold_and_warm_starts() {
        let mut random = Draws::new(1983);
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
