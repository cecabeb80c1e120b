//! A short ascent in a box, by projected limited-memory BFGS steps (Liu and Nocedal, 1989).
//!
//! The variables come scaled, the gradient is exact, and the model will soon be refitted. So this spends none of the
//! evaluations, several for each variable, with which `optimize` finds scales and proves an optimum.

use nalgebra::DVector;

type Vector = DVector<f64>;

/// The pairs of steps and gradient changes that are remembered.
const MEMORY: usize = 20;
/// The longest move of any variable in a step taken without curvature.
const FIRST_STEP: f64 = 0.5;

/// The best point found from the origin within `limits`. `function` gives a value and its gradient, or `None` where
/// it has none. The ascent ends after `evaluations`, or when steps gain less than `least_gain`.
pub(super) fn ascend(
    limits: &[(f64, f64)],
    mut evaluations: usize,
    least_gain: f64,
    function: impl Fn(&[f64]) -> Option<(f64, Vec<f64>)>,
) -> Vec<f64> {
    let evaluate = |x: &Vector| {
        let found = function(x.as_slice()).map(|(value, gradient)| (value, Vector::from_vec(gradient)));
        found.filter(|(value, gradient)| value.is_finite() && gradient.norm_squared().is_finite())
    };
    let mut x = Vector::zeros(limits.len());
    let Some((mut value, mut gradient)) = evaluate(&x) else { return x.as_slice().to_vec() };
    let (mut pairs, mut small_gains) = (Vec::new(), 0);
    'steps: while small_gains < 2 {
        let blocked = |i: usize| if gradient[i] > 0.0 { x[i] >= limits[i].1 } else { x[i] <= limits[i].0 };
        let free = Vector::from_fn(x.len(), |i, _| f64::from(!blocked(i)));
        let mut direction = direction(gradient.component_mul(&free), &free, &pairs);
        let (next, found) = loop {
            if evaluations == 0 || direction.amax() < 1e-5 {
                break 'steps;
            }
            evaluations -= 1;
            let next = Vector::from_fn(x.len(), |i, _| (x[i] + direction[i]).clamp(limits[i].0, limits[i].1));
            match evaluate(&next) {
                Some(found) if found.0 > value => break (next, found),
                // A step bent by a bound is cut back to end on it, or the ascent would creep up to it forever.
                _ => {
                    let reaches = (0..x.len()).map(|i| (next[i] - x[i]) / direction[i] * (1.0 + 1e-9));
                    direction *= reaches
                        .filter(|share| (1e-12..0.9).contains(share))
                        .reduce(f64::min)
                        .map_or(0.3, |share| share.max(0.02));
                }
            }
        };
        pairs.drain(..(pairs.len() + 1).saturating_sub(MEMORY));
        pairs.push((&next - &x, &gradient - &found.1));
        small_gains = if found.0 - value < least_gain { small_gains + 1 } else { 0 };
        (x, (value, gradient)) = (next, found);
    }
    x.as_slice().to_vec()
}

/// The quasi-Newton step among the `free` variables, from the (step, fall of the gradient) pairs that curve downward.
fn direction(mut step: Vector, free: &Vector, pairs: &[(Vector, Vector)]) -> Vector {
    let masked = pairs.iter().map(|(moved, fall)| (moved.component_mul(free), fall.component_mul(free)));
    let pairs: Vec<_> = masked.filter(|(moved, fall)| moved.dot(fall) > 1e-6 * moved.norm() * fall.norm()).collect();
    let Some((moved, fall)) = pairs.last() else { return &step * (FIRST_STEP / step.amax().max(1e-300)) };
    let scale = moved.dot(fall) / fall.norm_squared();
    let mut shares = Vec::new();
    for (moved, fall) in pairs.iter().rev() {
        let share = moved.dot(&step) / moved.dot(fall);
        step -= fall * share;
        shares.push(share);
    }
    step *= scale;
    for ((moved, fall), share) in pairs.iter().zip(shares.into_iter().rev()) {
        step += moved * (share - fall.dot(&step) / moved.dot(fall));
    }
    // The box is 2 wide at most.
    &step / (0.5 * step.amax()).max(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_top_of_a_narrow_ridge_on_a_bound() {
        let ridge = |x: &[f64]| {
            let (across, along) = (x[0] - 2.0 * x[1], x[0] - 3.0);
            Some((-100.0 * across * across - along * along, vec![-200.0 * across - 2.0 * along, 400.0 * across]))
        };
        let top = ascend(&[(-1.0, 1.0); 2], 40, 1e-12, ridge);
        assert!(top[0] == 1.0 && (top[1] - 0.5).abs() < 1e-4, "{top:?}");
    }
}
