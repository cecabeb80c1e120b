//! Designs whose parameters are all alike, and the normal tail that their closed forms need.

use yieldcut::design::{Design, Distribution};

/// P(Z > z).
pub fn tail(z: f64) -> f64 {
    0.5 * libm::erfc(z / 2.0_f64.sqrt())
}

pub fn all(k: usize, nominal: f64, tolerance: f64, distribution: Distribution) -> Design {
    let mut design = Design::new(&vec![nominal; k], &vec![tolerance; k]).unwrap();
    (0..k).for_each(|i| design.set_distribution(i, distribution.clone()).unwrap());
    design
}

pub fn standard(k: usize) -> Design {
    all(k, 0.0, 1.0, Distribution::normal(1.0, false).unwrap())
}

/// Each on [0, 1].
pub fn uniform(k: usize) -> Design {
    all(k, 0.5, 0.5, Distribution::uniform())
}
