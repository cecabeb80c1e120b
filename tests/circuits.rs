//! The test circuits are the ones whose yields were computed with NumPy.

mod common;

use common::circuits::problem;

#[test]
fn start_and_best_yields_match_the_reference() {
    for name in ["transformer2", "lowpass", "karafin", "transversal"] {
        let p = problem(name);
        assert!((p.true_yield(&p.nominal, &p.tolerance, 100_000) - p.start_yield).abs() < 0.005, "{name}");
        assert!((p.true_yield(&p.best_nominal, &p.tolerance, 100_000) - p.best_yield).abs() < 0.004, "{name}");
    }
}
