//! What the public interface cannot reach: the choice of instructions, and the method used.

use pulp::Arch;

use super::lattice::Lattice;
use super::{Goal, Parameters, Query, Sum, Tie};
use crate::design::{Design, Distribution};

fn design(distributions: &[Distribution], k: usize) -> Design {
    let tolerance: Vec<f64> = (0..k).map(|i| 1.0 + (i % 5) as f64).collect();
    let mut design = Design::new(&vec![0.5; k], &tolerance).unwrap();
    for (i, distribution) in distributions.iter().cycle().take(k).enumerate() {
        design.set_distribution(i, distribution.clone()).unwrap();
    }
    design
}

fn mixed() -> [Distribution; 5] {
    [
        Distribution::uniform(),
        Distribution::cells(&[-1.0, -0.25, -0.25, 0.5, 2.0], &[2.0, 1.0, 3.0, 1.0]).unwrap(),
        Distribution::two_point(),
        Distribution::truncated_normal(2.0, -0.5, 1.0).unwrap(),
        Distribution::normal(3.0, false).unwrap(),
    ]
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let size = expected.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance * size), "{found:?}, not {expected:?}");
}

#[test]
fn vector_paths_match_the_portable_one() {
    #[cfg(target_arch = "x86_64")]
    let paths = [Arch::new(), pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3)];
    #[cfg(not(target_arch = "x86_64"))]
    let paths = [Arch::new()];
    for (kinds, k) in [(1, 8), (1, 300), (2, 12), (3, 20), (5, 15)] {
        let (design, slope) = (design(&mixed()[..kinds], k), vec![1.0; k]);
        let values: Vec<f64> = (0..40).map(|j| 0.5 * k as f64 + 0.3 * f64::from(j - 20) * (k as f64).sqrt()).collect();
        let results = |arch: Arch| {
            let mut sum = Sum::new(Parameters::Design(&design), &slope, 0.0, Goal::Gradient).unwrap();
            sum.side.tree.arch = arch;
            let tails = sum.tails(values[15], Tie::Below);
            let gradient: Vec<f64> = (0..k).flat_map(|i| sum.gradient(i, &tails)).collect();
            let mut logs = vec![0.0; values.len()];
            sum.each(&values, |at, tails| logs[at] = tails.below.min(tails.above).ln());
            (logs, gradient)
        };
        let portable = results(Arch::Scalar);
        for (logs, gradient) in paths.map(results) {
            assert_near(&logs, &portable.0, 1e-12);
            assert_near(&gradient, &portable.1, 1e-10);
        }
    }
}

#[test]
fn the_lattice_matches_the_tree() {
    let (design, slope) = (design(&mixed()[..3], 6), [1.0, -1.0, 2.0, 1.0, 1.0, -1.0]);
    for value in [-9.3, -2.0, 0.6] {
        let mut sum = Sum::new(Parameters::Design(&design), &slope, 0.0, Goal::Gradient).unwrap();
        let tails = sum.on_side(1.0, value, Tie::Below);
        let (position, moments) = (sum.position(value, Tie::Below), sum.side.tree.moments.to_vec());
        let tree = &mut sum.side.tree;
        tree.moments.fill(0.0);
        let part = Lattice::new(tree, position).unwrap().solve(tree, &Query::cdf(position, 1.0)).unwrap();
        assert_near(&[part.value, part.slope], &[tails.below, tails.density], 1e-11);
        assert_near(&tree.moments, &moments, 1e-10);
    }
}
