//! The preferred values of IEC 60063.

/// E24 in tenths. Eight of its values depart from the geometric rule; E3, E6 and E12 are drawn from it.
const E24: [u32; 24] = [10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91];

/// Value `at` of the series with `n` values to a decade, in hundredths.
fn hundredths(n: usize, at: usize) -> u32 {
    match (n, at) {
        (..=24, _) => 10 * E24[at * 24 / n],
        // The rule gives 919.
        (192, 185) => 920,
        _ => (100.0 * 10f64.powf(at as f64 / n as f64)).round() as u32,
    }
}

/// The series' values from `low` to `high`, which are positive, in order. Each is the double nearest its decimal.
pub(super) fn between(n: usize, low: f64, high: f64) -> Vec<f64> {
    let decades = low.log10().floor() as i32 - 3..=high.log10().floor() as i32 - 1;
    let all =
        decades.flat_map(|decade| (0..n).filter_map(move |at| format!("{}e{decade}", hundredths(n, at)).parse().ok()));
    // A bound computed as 4.7 * 1e-9 admits 4.7e-9.
    let near = |value: &f64| low * (1.0 - 1e-12) <= *value && *value <= high * (1.0 + 1e-12) && value.is_normal();
    all.filter(near).map(|value| value.clamp(low, high)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn series_have_the_standard_values() {
        assert_eq!(between(3, 1e-9, 1e-8), [1e-9, 2.2e-9, 4.7e-9, 1e-8]);
        assert_eq!(between(6, 1.0, 9.0), [1.0, 1.5, 2.2, 3.3, 4.7, 6.8]);
        assert_eq!(between(12, 2500.0, 9000.0), [2700.0, 3300.0, 3900.0, 4700.0, 5600.0, 6800.0, 8200.0]);
        assert_eq!(between(48, 1.0, 1.3), [1.0, 1.05, 1.1, 1.15, 1.21, 1.27]);
        assert_eq!(between(96, 4.7, 5.2), [4.75, 4.87, 4.99, 5.11]);
        assert_eq!(between(192, 9.0, 9.5), [9.09, 9.2, 9.31, 9.42]);
        assert_eq!(between(192, 1.0, 9.99).len(), 192);
    }
}
