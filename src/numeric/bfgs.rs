//! The least of a cheap function with an exact gradient in a box: BFGS steps, each the solution of a quadratic
//! program, with the weak Wolfe search of Lewis and Overton (2013), which also copes with near kinks.
//!
//! The variables come scaled, and the function is a model that will soon be replaced. So this spends none of the
//! evaluations, several for each variable, with which `optimize` finds scales and proves an optimum.

use nalgebra::{DMatrix, DVector};

use super::program::Program;

/// The share of the promised fall that a step must make, and the share of the first slope that it may leave.
const SUFFICIENT: f64 = 1e-4;
const FLATTENED: f64 = 0.9;
/// The most trials along one line. Halving this often crosses the box to a part in a million.
const MOST_TRIALS: usize = 20;
/// A line is given up once it promises less than this share of the least gain.
const FUTILE: f64 = 1e-2;
/// The longest move of any variable in a first step taken without curvature.
const FIRST_STEP: f64 = 0.5;
/// The small gains in a row that end the search, besides one for each variable up to the next number. A step that
/// meets a new wall gains little, and only the later ones run along it.
const PATIENCE: usize = 2;
const MOST_WALLS: usize = 8;

/// When to end.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub(crate) evaluations: usize,
    pub(crate) least_gain: f64,
}

#[derive(Clone)]
struct Point {
    x: DVector<f64>,
    value: f64,
    gradient: DVector<f64>,
}

/// The best point found from the origin, between `low` and `high`, which are about 1 in size. `function` gives a
/// value and its gradient, or `None` where it has none. `curvature` is a positive definite guess of its Hessian.
pub(crate) fn minimise(
    (low, high): (&DVector<f64>, &DVector<f64>),
    curvature: Option<DMatrix<f64>>,
    effort: Effort,
    function: impl Fn(&DVector<f64>) -> Option<(f64, DVector<f64>)>,
) -> DVector<f64> {
    let (n, mut left) = (low.len(), effort.evaluations);
    let mut evaluate = |x: DVector<f64>| {
        left = left.checked_sub(1)?;
        let (value, gradient) = function(&x)?;
        (value.is_finite() && gradient.norm_squared().is_finite()).then_some(Point { x, value, gradient })
    };
    let Some(mut here) = evaluate(DVector::zeros(n)).filter(|_| n > 0) else { return DVector::zeros(n) };
    let mut guessed = curvature.is_none();
    let mut hessian = curvature.unwrap_or_else(|| DMatrix::identity(n, n) * (here.gradient.amax() / FIRST_STEP));
    let mut small_gains = 0;
    while small_gains < PATIENCE + n.min(MOST_WALLS) {
        let Some(direction) = newton(&hessian, &here.gradient, low - &here.x, high - &here.x) else { break };
        let Some(next) = line_search(&here, &direction, (low, high), effort.least_gain, &mut evaluate) else { break };
        let (step, turn) = (&next.x - &here.x, &next.gradient - &here.gradient);
        if std::mem::take(&mut guessed) && step.dot(&turn) > 0.0 {
            hessian = DMatrix::identity(n, n) * (step.dot(&turn) / step.norm_squared());
        }
        update(&mut hessian, &step, turn);
        small_gains = if here.value - next.value < effort.least_gain { small_gains + 1 } else { 0 };
        here = next;
    }
    here.x
}

/// Powell's damped update (1978), which keeps `hessian` positive definite, after the gradient changed by `turn`.
pub(crate) fn update(hessian: &mut DMatrix<f64>, step: &DVector<f64>, mut turn: DVector<f64>) {
    /// The least share of the curvature along the step that one update leaves.
    const DAMPING: f64 = 0.2;
    let expected = &*hessian * step;
    let (assumed, seen) = (step.dot(&expected), step.dot(&turn));
    if seen < DAMPING * assumed {
        let share = (1.0 - DAMPING) * assumed / (assumed - seen);
        turn = turn * share + &expected * (1.0 - share);
    }
    let mut updated = hessian.clone();
    updated.ger(step.dot(&turn).recip(), &turn, &turn, 1.0);
    updated.ger(-assumed.recip(), &expected, &expected, 1.0);
    if updated.iter().all(|value| value.is_finite()) && updated.clone().cholesky().is_some() {
        *hessian = updated;
    }
}

/// The least of the quadratic model within these moves.
fn newton(hessian: &DMatrix<f64>, slope: &DVector<f64>, low: DVector<f64>, high: DVector<f64>) -> Option<DVector<f64>> {
    let identity = DMatrix::identity(slope.len(), slope.len());
    let basis = hessian.clone().cholesky()?.l().tr_solve_lower_triangular(&identity)?;
    let mut program = Program::new(basis, slope, low.data.into(), high.data.into());
    program.solve(&[]).then_some(program.x)
}

/// A lower point on the line, past which the slope has flattened if the box has room for one.
fn line_search(
    from: &Point,
    direction: &DVector<f64>,
    (low, high): (&DVector<f64>, &DVector<f64>),
    least_gain: f64,
    evaluate: &mut impl FnMut(DVector<f64>) -> Option<Point>,
) -> Option<Point> {
    /// A variable this near a bound is on it, as far as the quadratic program can tell.
    const ON_BOUND: f64 = 1e-8;
    let slope = Some(from.gradient.dot(direction)).filter(|slope| *slope < -f64::EPSILON * from.value.abs())?;
    let room = |i: usize| (if direction[i] > 0.0 { high[i] } else { low[i] } - from.x[i]) / direction[i];
    let longest = (0..low.len()).filter(|&i| direction[i].abs() > ON_BOUND).map(room).reduce(f64::min)?.max(1.0);
    let (mut share, mut short, mut long, mut best) = (1.0, 0.0, f64::INFINITY, None);
    for _ in 0..MOST_TRIALS {
        let snapped = |i: usize, _| match from.x[i] + share * direction[i] {
            x if x < low[i] + ON_BOUND => low[i],
            x if x > high[i] - ON_BOUND => high[i],
            x => x,
        };
        let found = evaluate(DVector::from_fn(low.len(), snapped));
        let rise = found.as_ref().map_or(f64::INFINITY, |found| found.value - from.value);
        match found {
            Some(found) if rise < SUFFICIENT * share * slope => {
                if found.gradient.dot(direction) > FLATTENED * slope || share >= longest {
                    return Some(found);
                }
                (short, best) = (share, Some(found));
            }
            _ if short == 0.0 && -share * slope < FUTILE * least_gain => break,
            _ => long = share,
        }
        share = match (short, long) {
            (_, f64::INFINITY) => (4.0 * share).min(longest),
            // The lowest point of the parabola through both ends.
            (0.0, _) => share * (0.5 / (1.0 - rise / (share * slope))).clamp(0.1, 0.5),
            _ => 0.5 * (short + long),
        };
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_floor_of_a_narrow_valley_on_a_bound() {
        for steepness in [1e2, 1e8] {
            let valley = |x: &DVector<f64>| {
                let (across, along) = (x[0] - 2.0 * x[1], x[0] - 3.0);
                let gradient = vec![2.0 * (steepness * across + along), -4.0 * steepness * across];
                Some((steepness * across * across + along * along, gradient.into()))
            };
            let (high, effort) = (DVector::repeat(2, 1.0), Effort { evaluations: 80, least_gain: 1e-12 });
            let least = minimise((&-&high, &high), None, effort, valley);
            assert!(least[0] == 1.0 && (least[1] - 0.5).abs() < 1e-4, "{least:?}");
        }
    }
}
