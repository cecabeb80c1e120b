//! What must hold for any sum.

use proptest::prelude::*;
use yieldcut::design::{Design, Distribution};
use yieldcut::ffi::*;
use yieldcut::{cuts, porter};

use crate::cases::{Case, Random};
use crate::common::{assert_relative, seeded};

/// Continuous parameters of every kind, some relative, fixed or idle; a joint table and a correlation on request.
fn smooth_design(random: &mut Random, joint: bool) -> (Design, Vec<f64>) {
    let k = random.pick(&[2, 3, 5, 9, 20]);
    let spread = random.pick(&[0.5, 3.0]);
    let nominal: Vec<f64> = (0..k).map(|_| random.between(0.5, 2.0) * random.pick(&[-1.0, 1.0])).collect();
    let tolerance: Vec<f64> = (0..k).map(|_| random.decades(-spread, 0.0)).collect();
    let mut design = Design::new(&nominal, &tolerance).unwrap();
    for i in 0..k {
        let distribution = match if joint && (2..4).contains(&i) { 0 } else { random.below(6) } {
            0 => Distribution::normal(3.0, false),
            1 => Distribution::truncated_normal(2.0, -0.5, 1.0),
            2 => Distribution::screened(0.4),
            3 => Distribution::cells(&[-1.0, -0.3, 0.1, 2.0], &[1.0, 4.0, 2.0]),
            _ => Ok(Distribution::uniform()),
        };
        design.set_distribution(i, distribution.unwrap()).unwrap();
        design.set_relative(i, random.below(3) == 0).unwrap();
    }
    if joint {
        let weights: Vec<f64> = (0..6).map(|_| random.between(0.0, 1.0)).collect();
        design.set_joint_cells(&[1, 0], &[&[-1.0, 0.2, 1.0], &[-1.0, -0.5, 0.0, 1.5]], &weights).unwrap();
        let entry = |at: usize| {
            if at / k == at % k {
                1.0
            } else if [(2, 3), (3, 2)].contains(&(at / k, at % k)) {
                -0.7
            } else {
                0.0
            }
        };
        design.set_correlation(&(0..k * k).map(entry).collect::<Vec<_>>()).unwrap();
    }
    (design, (0..k).map(|i| if i > 0 && random.below(8) == 0 { 0.0 } else { random.between(-1.0, 1.0) }).collect())
}

fn quantile(design: &Design, slope: &[f64], probability: f64) -> f64 {
    let mut value = [0.0];
    assert_eq!(porter::quantile(design, slope, 0.0, &[probability], false, &mut value), Ok(None));
    value[0]
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn gradients_and_the_density_match_differences(seed: u64, joint: bool) {
        let mut random = Random::new(seed);
        let (design, q) = smooth_design(&mut random, joint);
        let (k, risk) = (q.len(), random.pick(&[1e-3, 0.1, 0.45, 0.8]));
        let c = quantile(&design, &q, risk);
        let (mut d_nominal, mut d_tolerance, mut density) = (vec![0.0; k], vec![0.0; k], [0.0]);
        let result = cuts::cut_yield(&design, &q, &[c], None, Some(&mut d_nominal), Some(&mut d_tolerance)).unwrap();
        prop_assert!(result.caveat.is_none() && (1.0 - result.value - risk).abs() <= 1e-6 * risk);
        prop_assert_eq!(porter::density(&design, &q, 0.0, &[c], &mut density), Ok(None));

        let (i, step) = (random.below(k), 1e-4 * risk / density[0].max(1.0));
        let step = step.min(0.1 * design.tolerance()[i]);
        let moved = |[by_nominal, by_tolerance, by_c]: [f64; 3]| {
            let (mut design, mut nominal, mut tolerance) = (design.clone(), design.nominal().to_vec(), design.tolerance().to_vec());
            nominal[i] += by_nominal;
            tolerance[i] += by_tolerance;
            design.set_values(&nominal, &tolerance).unwrap();
            cuts::cut_yield(&design, &q, &[c + by_c], None, None, None).unwrap().value
        };
        for (which, found) in [d_nominal[i], d_tolerance[i], -density[0]].into_iter().enumerate() {
            let at = |step: f64| moved(std::array::from_fn(|j| if j == which { step } else { 0.0 }));
            let expected = (at(step) - at(-step)) / (2.0 * step);
            prop_assert!((found - expected).abs() <= 1e-5 * density[0].max(1.0), "{which}: {found}, not {expected}");
        }
    }

    #[test]
    fn scale_order_and_sign_do_not_matter(seed: u64, power in -200..200) {
        let mut random = Random::new(seed);
        let case = Case::new(&mut random, 500.0);
        let value = case.values(&mut random, 1)[0];
        let plain = case.design().cdfs(&case.slope, case.offset, &[value])[0];

        // Each parameter is rescaled, mirrored and moved in the list, and the response is rescaled.
        let (mut other, gain) = (case.clone(), 2_f64.powi(power));
        for i in 0..case.slope.len() {
            let unit = 2_f64.powi(random.below(200) as i32 - 100);
            other.slope[i] *= -gain / unit;
            other.nominal[i] *= -unit;
            other.tolerance[i] *= unit;
            if let Some((edges, weights)) = &mut other.cells[i] {
                *edges = edges.iter().rev().map(|edge| -edge).collect();
                weights.reverse();
            }
            let j = random.below(i + 1);
            [&mut other.slope, &mut other.nominal, &mut other.tolerance].into_iter().for_each(|list| list.swap(i, j));
            other.cells.swap(i, j);
        }
        let changed = other.design().cdfs(&other.slope, gain * case.offset, &[gain * value])[0];
        prop_assert_eq!((plain.status, changed.status), (YC_OK, YC_OK));
        assert_relative(changed.below, plain.below, 1e-10);
        assert_relative(changed.above, plain.above, 1e-10);
        if case.offset == 0.0 {
            let negated: Vec<f64> = case.slope.iter().map(|slope| -slope).collect();
            assert_relative(case.design().cut_yield(&negated, &[-value]).losses[0], plain.above, 1e-10);
        }
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_cdf_rises_and_the_grid_curve_follows_it(seed: u64, smooth: bool) {
        let mut random = Random::new(seed);
        let (design, slope) = if smooth {
            smooth_design(&mut random, false)
        } else {
            let case = Case::new(&mut random, 200.0);
            let mut design = Design::new(&case.nominal, &case.tolerance).unwrap();
            for (i, (edges, weights)) in case.cells.iter().enumerate().filter_map(|(i, cells)| Some((i, cells.as_ref()?))) {
                design.set_distribution(i, Distribution::cells(edges, weights).unwrap()).unwrap();
            }
            (design, case.slope)
        };
        let curve = porter::curve(&design, &slope, 0.0, 101).unwrap();
        let (mut below, mut above) = ([0.0; 101], [0.0; 101]);
        prop_assert_eq!(porter::cdf(&design, &slope, 0.0, &curve.values, Some(&mut below), Some(&mut above), None), Ok(None));
        prop_assert!(below[100] > 1.0 - 1e-8 && curve.below.is_sorted());
        for j in 1..101 {
            prop_assert!(below[j] >= below[j - 1] * (1.0 - 1e-11) && above[j] <= above[j - 1] * (1.0 + 1e-11));
            let miss = (curve.below[j] - below[j]).abs().max((curve.above[j] - above[j]).abs());
            prop_assert!(miss <= curve.error[j] + 1e-10 && (!smooth || miss < 1e-4), "{miss} at {j}, {}", curve.error[j]);
        }
    }
}

#[test]
fn the_grid_curve_of_two_uniforms_is_a_triangle() {
    let curve = porter::curve(&Design::new(&[0.5; 2], &[0.5; 2]).unwrap(), &[1.0; 2], 1.0, 9).unwrap();
    assert_eq!(curve.values, [1.0, 1.25, 1.5, 1.75, 2.0, 2.25, 2.5, 2.75, 3.0]);
    for (j, height) in [(1, 0.25), (3, 0.75), (4, 0.9375), (6, 0.5)] {
        assert_relative(curve.density[j], height, 1e-5);
    }
    assert_relative(curve.above[7], 1.0 / 32.0, 1e-5);
}

#[test]
fn a_joint_table_keeps_its_dependence() {
    // Both parts are low or both are high, so they never differ by more than 1.
    let mut design = Design::new(&[0.0; 2], &[1.0; 2]).unwrap();
    design.set_joint_cells(&[0, 1], &[&[-1.0, 0.0, 1.0][..]; 2], &[1.0, 0.0, 0.0, 3.0]).unwrap();
    let mut losses = [1.0; 3];
    cuts::cut_yield(&design, &[1.0, -1.0, 1.0, -1.0, 1.0, 1.0], &[-1.0, -0.5, 1.0], Some(&mut losses), None, None)
        .unwrap();
    assert_eq!(losses, [0.0, 0.125, 0.625]);
    assert_eq!([0.0, 0.125, 1.0].map(|p| quantile(&design, &[1.0, -1.0], p)), [-1.0, -0.5, 1.0]);
}
