//! The smallest value with a given probability at or below it, by Newton's method inside a bracket.

use super::normal_term::FLOOR;
use super::{Sum, Tie};

/// Doubles in order as integers, in which bisection ends within 64 steps.
fn rank(value: f64) -> i64 {
    let bits = value.abs().to_bits() as i64;
    if value < 0.0 { -bits } else { bits }
}

fn halfway(low: f64, high: f64) -> f64 {
    let middle = rank(low).midpoint(rank(high));
    f64::from_bits(middle.unsigned_abs()).copysign(middle as f64)
}

impl Sum<'_> {
    /// The smallest value with `P(f <= value) >= probability`, or with `P(f > value) <= probability` if `upper`; and
    /// whether the tail there is as accurate as promised. Probabilities 0 and 1 give the ends of the range.
    pub fn quantile(&mut self, probability: f64, upper: bool) -> (f64, bool) {
        let (target, upper) = if probability > 0.5 { (1.0 - probability, !upper) } else { (probability, upper) };
        if target == 0.0 {
            return (self.linear.range(f64::INFINITY)[usize::from(upper)], true);
        }
        let sign = if upper { -1.0 } else { 1.0 };
        self.side.load(&self.linear, sign);
        let ends = self.linear.range(FLOOR);
        let end = ends[usize::from(upper)];
        // `high` meets the condition, and `low` does not.
        let (mut low, mut high) = (ends[0].next_down().next_down().max(f64::MIN), ends[1].min(f64::MAX));
        let (mut low_accurate, mut high_accurate) = (ends[0].is_finite(), ends[1].is_finite());
        let as_normal = self.side.mean + self.side.deviation * crate::numeric::normal::quantile(target).max(-3.0);
        let mut next = self.linear.unscaled(self.linear.center.high + sign * as_normal);

        for step in 0.. {
            if low.next_up() >= high {
                break;
            }
            let value = if step < 40 && low < next && next < high {
                next
            } else if step < 40 || step % 2 == 0 {
                (0.5 * low + 0.5 * high).clamp(low.next_up(), high.next_down())
            } else {
                halfway(low, high)
            };
            let tails = self.on_side(sign, value, Tie::Below);
            let tail = if upper { tails.above } else { tails.below };
            // A level that rounding cannot tell from the target, as in a gap, counts as reaching it.
            let flat = tails.slope * self.side.deviation <= 1e-6 * tail;
            let slack = if flat { tails.error.min(1e-10 * target) + 4.0 * f64::EPSILON * target } else { 0.0 };
            if sign * (tail - target) >= -slack {
                (high, high_accurate) = (value, tails.accurate);
            } else {
                (low, low_accurate) = (value, tails.accurate);
            }
            if flat || !tails.density.is_normal() {
                next = f64::NAN;
                continue;
            }
            let (reach, miss) = (value - end, (tail - target).abs());
            next = if miss < 0.1 * target {
                value + sign * (target - tail) / tails.density
            } else {
                // Near an end the tail is a power of the distance to it; far from one this is Newton's step on its
                // logarithm.
                let power = (target / tail).ln() * tail / (tails.density * reach.abs());
                if power < -0.5 { end + reach * power.exp() } else { value + reach * power.exp_m1() }
            };
            let noise = (0.01 * tails.error).max(if step < 30 { 2.0 * f64::EPSILON } else { 1e-11 } * target);
            if miss <= noise {
                return (next.clamp(low.next_up(), high), tails.accurate);
            }
            if next == value || next == low || next == high {
                // The root is within rounding of one side, so the next double closes the bracket.
                next = next.clamp(low.next_up(), high.next_down().max(low.next_up()));
            }
        }
        (high, low_accurate && high_accurate)
    }
}
