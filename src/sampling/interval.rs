//! The exact binomial interval (Clopper and Pearson, 1934).

use statrs::function::beta::beta_reg;

use crate::numeric::normal;

/// From this many events and non-events, Wilson's interval with a continuity correction is the exact one to 0.1% of
/// its width, and the continued fraction of the beta function grows slow.
const MANY: u64 = 20_000;

/// The two-sided 95% interval for a probability, after `count` events in `trials`.
///
/// With no event, or nothing else, one end is certain and the whole 5% goes to the other: no failure in n trials
/// gives a loss below 3/n. Both ends keep their relative accuracy when `count` is small.
pub(crate) fn binomial_interval(count: u64, trials: u64) -> (f64, f64) {
    let (x, n) = (count as f64, trials as f64);
    if trials == 0 {
        (0.0, 1.0)
    } else if count > trials - count {
        let (low, high) = binomial_interval(trials - count, trials);
        (1.0 - high, 1.0 - low)
    } else if count == 0 {
        (0.0, -(0.05_f64.ln() / n).exp_m1())
    } else if count >= MANY {
        let z = normal::quantile(0.975);
        (wilson(x - 0.5, n, -z), wilson(x + 0.5, n, z))
    } else {
        (beta_quantile(x, n - x + 1.0, 0.025), beta_quantile(x + 1.0, n - x, 0.975))
    }
}

fn wilson(x: f64, n: f64, z: f64) -> f64 {
    (x + 0.5 * z * z + z * (x * (n - x) / n + 0.25 * z * z).sqrt()) / (n + z * z)
}

/// By bisection of the logarithm, between limits that hold for any a >= 1.
fn beta_quantile(a: f64, b: f64, p: f64) -> f64 {
    let mean = a / (a + b);
    let (mut low, mut high) = (0.01 * mean, (10.0 * mean).min(1.0));
    for _ in 0..48 {
        let middle = (low * high).sqrt();
        if beta_reg(a, b, middle) < p { low = middle } else { high = middle }
    }
    high
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_scipy_beta_quantiles() {
        let cases = [
            (1, 2, 1.257911709e-02, 9.874208829e-01),
            (3, 10, 6.673951118e-02, 6.524528501e-01),
            (931, 1_000, 9.134848907e-01, 9.459206642e-01),
            (19999, 50_000, 3.956818795e-01, 4.042897354e-01),
            (20000, 50_000, 3.957018426e-01, 4.043097701e-01),
            (5, 10_000_000_000, 1.623486390e-10, 1.166833208e-09),
            (19999, 10_000_000_000, 1.972277480e-06, 2.027812642e-06),
            (400000, 1_000_000, 3.990396084e-01, 4.009609708e-01),
        ];
        for (count, trials, low, high) in cases {
            let found = binomial_interval(count, trials);
            assert!(
                (found.0 - low).abs() + (found.1 - high).abs() < 1e-3 * (high - low),
                "{count}/{trials}: {found:?}"
            );
        }
    }

    #[test]
    fn no_event_leaves_three_over_n() {
        let (low, high) = binomial_interval(0, 10_000);
        assert!(low == 0.0 && (2.99e-4..3e-4).contains(&high));
    }
}
