//! Inputs that trip other tools, sums too hard for full accuracy, extreme scales and bad input.

use std::ptr::{null, null_mut};

use yieldcut::ffi::*;

use crate::cases::Random;
use crate::common::{assert_relative, last_error};
use crate::handle::{Handle, two_point};

fn unit_uniforms(k: usize) -> Handle {
    Handle::uniform(&vec![0.5; k], &vec![0.5; k])
}

#[test]
fn one_wide_term_beside_seven_narrow() {
    let half = [0.5, 5e-7, 5e-7, 5e-7, 5e-7, 5e-7, 5e-7, 5e-7];
    // E[(3.5 - S)+] for seven unit uniforms, from the vertex sum.
    let ramp = (3.5_f64.powi(8) - 7.0 * 2.5_f64.powi(8) + 21.0 * 1.5_f64.powi(8) - 35.0 * 0.5_f64.powi(8)) / 40320.0;
    assert_relative(1e-6 * ramp, 3.069e-7, 2e-4);
    assert_relative(Handle::uniform(&half, &half).cdf(&[1.0; 8], 3.5e-6).below, 1e-6 * ramp, 1e-11);
}

#[test]
fn far_tails_and_long_sums() {
    assert_relative(unit_uniforms(10).cdf(&[1.0; 10], 9.9).above, 1e-10 / 3_628_800.0, 1e-11);
    assert_relative(unit_uniforms(3).cdf(&[1.0; 3], 1e-90).below, 1e-270 / 6.0, 1e-12);
    let simplex = (1..=150).fold(1.0, |volume, n| volume / f64::from(n));
    assert_relative(unit_uniforms(150).cdf(&[1.0; 150], 1.0).below, simplex, 1e-11);
    for k in [100, 10_000, 100_000] {
        assert_relative(unit_uniforms(k).cdf(&vec![1.0; k], 0.5 * k as f64).below, 0.5, 1e-11);
    }
}

#[test]
fn quantiles_keep_their_accuracy_in_both_tails() {
    let design = unit_uniforms(8);
    for risk in [1e-3, 1e-12] {
        assert_relative(design.cdf(&[1.0; 8], design.quantile(&[1.0; 8], risk, false)).below, risk, 1e-10);
        assert_relative(design.cdf(&[1.0; 8], design.quantile(&[1.0; 8], risk, true)).above, risk, 1e-10);
    }
    assert_relative(design.quantile(&[1.0; 8], 1e-240, false), 1e-30 * 40320_f64.powf(0.125), 1e-11);
    assert_eq!([0.0, 1.0].map(|p| design.quantile(&[1.0; 8], p, false)), [0.0, 8.0]);
    assert_eq!([0.0, 1.0].map(|p| design.quantile(&[1.0; 8], p, true)), [8.0, 0.0]);
}

#[test]
fn a_quantile_is_the_smallest_such_value() {
    let gapped = Handle::new(&[0.0], &[1.0], &[Some((vec![0.0, 1.0, 2.0, 3.0], vec![1.0, 0.0, 1.0]))]);
    assert_eq!(gapped.quantile(&[1.0], 0.5, false), 1.0);
    // The upper tail one double below 1 rounds to a half as well.
    assert_relative(gapped.quantile(&[1.0], 0.5, true), 1.0, f64::EPSILON);
    assert_eq!(gapped.quantile(&[-1.0], 0.5, false), -2.0);
    assert_eq!(gapped.density(&[1.0], 1.5), 0.0);

    let coins = Handle::new(&[0.0; 2], &[1.0; 2], &vec![two_point(); 2]);
    let lower = [0.0, 0.1, 0.25, 0.26, 0.5, 0.75, 0.76, 1.0].map(|p| coins.quantile(&[1.0; 2], p, false));
    assert_eq!(lower, [-2.0, -2.0, -2.0, 0.0, 0.0, 0.0, 2.0, 2.0]);
    assert_eq!([0.0, 0.24, 0.25, 0.75].map(|risk| coins.quantile(&[1.0; 2], risk, true)), [2.0, 2.0, 0.0, -2.0]);
    assert_eq!(Handle::uniform(&[3.0], &[0.0]).quantile(&[2.0], 0.3, false), 6.0);
}

#[test]
fn an_uneven_tolerance_is_not_recentered() {
    let design = Handle::new(&[10.0], &[1.0], &[Some((vec![-1.0, 5.0], vec![1.0]))]);
    assert_eq!([0.0, 0.5, 1.0].map(|p| design.quantile(&[1.0], p, false)), [9.0, 12.0, 15.0]);
    assert_eq!([9.0, 12.0, 15.0].map(|value| design.cdf(&[1.0], value).below), [0.0, 0.5, 1.0]);
}

#[test]
fn a_point_mass_at_the_value_is_below_it_but_passes_a_cut() {
    // 0.3 * 0.1 needs two doubles, and ten of them more than two.
    for (k, at_zero) in [(10, 252.0 / 1024.0), (30, 155_117_520.0 / 1_073_741_824.0)] {
        let (design, slope) = (Handle::new(&vec![0.0; k], &vec![0.1; k], &vec![two_point(); k]), vec![0.3; k]);
        assert_eq!(design.cdf(&slope, 0.0).below, 0.5 + 0.5 * at_zero);
        assert_eq!(design.cdf(&slope, 5e-324).below, 0.5 + 0.5 * at_zero);
        assert_eq!(design.cdf(&slope, -5e-324).below, 0.5 - 0.5 * at_zero);
        assert_eq!(design.cut_yield(&slope, &[0.0]).losses, [0.5 - 0.5 * at_zero]);
    }
    let fixed = Handle::uniform(&[2.0, 1.0], &[0.0, 1.0]);
    assert_eq!(fixed.cut_yield(&[1.0, 0.0, 0.0, 0.0], &[2.0, 0.0]).value, 1.0);
    assert_eq!(fixed.cut_yield(&[1.0, 0.0], &[2.0_f64.next_up()]).value, 0.0);
    assert_eq!(fixed.cdf(&[1.0, 0.0], 2.0).below, 1.0);
}

#[test]
fn forty_unequal_two_point_terms_are_counted() {
    // Powers of two make every odd number once.
    let widths: Vec<f64> = (0..40).map(|i| 2_f64.powi(i)).collect();
    let binary = Handle::new(&[0.0; 40], &widths, &vec![two_point(); 40]);
    assert_eq!(binary.cdf(&[1.0; 40], 12_346.0).below, 0.5 + 6173.0 / 2_f64.powi(40));
    let widths: Vec<f64> = (0..40).map(|i| f64::from(i + 20).ln().sqrt()).collect();
    assert_eq!(Handle::new(&[0.0; 40], &widths, &vec![two_point(); 40]).cdf(&[1.0; 40], 0.0).below, 0.5);
}

#[test]
fn a_sum_too_hard_to_count_is_bracketed_and_says_so() {
    let mut random = Random::new(1);
    let widths: Vec<f64> = (0..100).map(|_| random.between(1.0, 2.0)).collect();
    let tails = Handle::new(&[0.0; 100], &widths, &vec![two_point(); 100]).cdfs(&[1.0; 100], 0.0, &[0.0, -60.0]);
    assert_eq!(tails[0].status, YC_INACCURATE);
    assert!((tails[0].below - 0.5).abs() <= tails[0].error && tails[0].error < 1e-3, "{tails:?}");
    assert!(tails[1].error < 1e-2 * tails[1].below, "{tails:?}");
}

#[test]
fn histograms_of_the_most_cells() {
    // Equal weights make a uniform term, but the kernel does not know that.
    let flat = Some(((0..=4096).map(|j| f64::from(j) / 2048.0 - 1.0).collect(), vec![1.0; 4096]));
    for k in 1..=4 {
        let (slope, half) = (&[1.0, 0.7, -1.3, 0.9][..k], vec![0.5; k]);
        let expected = unit_uniforms(k).cdf(slope, 0.3).below;
        assert_relative(Handle::new(&half, &half, &vec![flat.clone(); k]).cdf(slope, 0.3).below, expected, 1e-10);
    }
}

#[test]
fn noisy_histograms_of_many_cells() {
    let mut random = Random::new(3);
    let mut noisy = |_| {
        let half: Vec<f64> = (0..512).map(|_| random.below(10) as f64).collect();
        let weights = half.iter().chain(half.iter().rev()).copied().collect();
        Some(((0..=1024).map(|j| f64::from(j) / 512.0 - 1.0).collect(), weights))
    };
    let design = Handle::new(&[0.0; 3], &[7.0, 12.0, 9.0], &[0, 1, 2].map(&mut noisy));
    assert_relative(design.cdf(&[1.0; 3], 0.0).below, 0.5, 1e-12);
}

#[test]
fn scales_whose_products_no_double_holds() {
    for scale in [1e-300, 1e300] {
        let design = Handle::uniform(&[0.5 * scale; 2], &[scale; 2]);
        let result = design.cut_yield(&[scale; 2], &[0.0]);
        assert_eq!(result.status, YC_OK);
        assert_relative(result.losses[0], 0.125, 1e-14);
        assert_relative(result.d_nominal[0], 0.25 / scale, 1e-14);
    }
}

#[test]
fn extreme_numbers_give_probabilities_or_errors() {
    let numbers = [0.0, 5e-324, 1e-300, 1e-160, 1e-20, 0.3, 1.0, 1e20, 1e160, 1e300, f64::MAX];
    for seed in 0..3000 {
        let mut random = Random::new(seed);
        let k = random.pick(&[1, 2, 3, 9]);
        let mut draw =
            |n: usize| -> Vec<f64> { (0..n).map(|_| random.pick(&numbers) * random.pick(&[-1.0, 1.0])).collect() };
        let (nominal, tolerance, slope, values) = (draw(k), draw(k), draw(k), draw(5));
        let odd = Some((vec![-1e100, -1e-300, 0.0, 0.0, 5e-324, 1.0], vec![1e-300, 1.0, 1.0, 1e-30, 1.0]));
        let cells: Vec<_> = (0..k)
            .map(|_| [None, None, two_point(), odd.clone()][random.below(if k < 9 { 4 } else { 3 })].clone())
            .collect();
        let mut design = Handle::new(&nominal, &tolerance.iter().map(|t| t.abs()).collect::<Vec<_>>(), &cells);
        if seed % 3 == 0 {
            let limit = random.pick(&[1.0, 1e300, f64::INFINITY]);
            design = design.normal(0, random.pick(&[1e-6, 3.0, 1e6]), -limit, limit);
        }
        for tails in design.cdfs(&slope, values[0], &values) {
            let sound = [tails.below, tails.above, tails.error].iter().all(|p| (0.0..=1.0).contains(p));
            assert!(tails.status >= 0 && sound, "seed {seed}: {tails:?} {}", last_error());
        }
        let result = design.cut_yield(&slope, &values[..1]);
        let finite = result.d_nominal.iter().chain(&result.d_tolerance).all(|d| d.is_finite());
        assert!(result.status >= 0 && finite && (0.0..=1.0).contains(&result.value), "seed {seed}: {result:?}");
        let (mut quantile, mut curve) = (f64::NAN, [0.0; 5]);
        assert!(
            unsafe { yc_porter_quantile(design.0, slope.as_ptr(), 0.0, 1, &0.3, 0, &mut quantile) } >= 0,
            "seed {seed}"
        );
        assert!(!quantile.is_nan(), "seed {seed}");
        if seed % 10 == 0 {
            let none = null_mut();
            let status = unsafe {
                yc_porter_curve(design.0, slope.as_ptr(), 0.0, 5, none, curve.as_mut_ptr(), none, none, none)
            };
            assert!(status >= 0 || status == YC_ERROR_VALUE, "seed {seed}: {}", last_error());
            assert!(curve.iter().all(|p| (0.0..=1.0).contains(p)), "seed {seed}: {curve:?}");
        }
    }
}

#[test]
fn a_flat_box_has_no_volume_but_a_gradient() {
    let (mut volume, mut d_tolerance) = (1.0, [1.0; 2]);
    let (nominal, tolerance, q) = ([0.0; 2], [2.0, 0.0], [1.0; 2]);
    let status = unsafe {
        yc_hypervolume(
            2,
            nominal.as_ptr(),
            tolerance.as_ptr(),
            q.as_ptr(),
            1.0,
            &mut volume,
            null_mut(),
            d_tolerance.as_mut_ptr(),
        )
    };
    assert_eq!((status, volume, d_tolerance), (YC_OK, 0.0, [0.0, 6.0]));
}

#[test]
fn losses_beyond_one_give_a_yield_and_gradients_of_zero() {
    let result = unit_uniforms(1).cut_yield(&[1.0, 1.0], &[0.75, 0.5]);
    assert_eq!((result.value, result.losses, result.d_nominal), (0.0, vec![0.75, 0.5], vec![0.0]));
    assert_eq!(unit_uniforms(1).cut_yield(&[], &[]).value, 1.0);
}

#[test]
fn bad_input_is_named_and_leaves_outputs_untouched() {
    let (design, mut outputs) = (unit_uniforms(2), [7.0; 4]);
    let (ones, nan, negative, huge) = ([1.0; 4], [1.0, f64::NAN, 1.0, 1.0], [1.0, -1.0], [1e300; 2]);
    let late = [1.0, 1.0, 1.0, f64::INFINITY];
    let (d, one, nan, out, none) = (design.0, ones.as_ptr(), nan.as_ptr(), outputs.as_mut_ptr(), null_mut());
    let refused = |status: yc_status, expected: yc_status, name: &str| {
        assert!(status == expected && last_error().starts_with(name), "{status}: {}", last_error());
    };
    unsafe {
        refused(yc_hypervolume(0, one, one, one, 0.0, out, none, none), YC_ERROR_SIZE, "k");
        refused(yc_hypervolume(2, one, null(), one, 0.0, out, none, none), YC_ERROR_POINTER, "tolerance");
        refused(yc_hypervolume(2, one, negative.as_ptr(), one, 0.0, out, none, none), YC_ERROR_VALUE, "tolerance[1]");
        refused(yc_hypervolume(2, one, huge.as_ptr(), one, 0.0, out, none, none), YC_ERROR_VALUE, "tolerance");
        refused(yc_hypervolume(2, one, one, one, f64::NAN, out, none, none), YC_ERROR_VALUE, "c");
        refused(yc_cut_yield(null(), 1, one, one, out, none, none, none), YC_ERROR_POINTER, "design");
        refused(yc_cut_yield(d, i32::MAX, one, one, out, none, none, none), YC_ERROR_SIZE, "m");
        refused(yc_cut_yield(d, 2, late.as_ptr(), one, none, out, none, none), YC_ERROR_VALUE, "q[1][1]");
        refused(yc_cut_yield(d, 2, one, nan, none, out, none, none), YC_ERROR_VALUE, "c[1]");
        refused(yc_porter_cdf(d, nan, 0.0, 1, one, out, none, none), YC_ERROR_VALUE, "slope[1]");
        refused(yc_porter_cdf(d, one, f64::INFINITY, 1, one, out, none, none), YC_ERROR_VALUE, "offset");
        refused(yc_porter_cdf(d, one, 0.0, 2, nan, out, none, none), YC_ERROR_VALUE, "values[1]");
        refused(yc_porter_density(d, one, 0.0, -1, one, out), YC_ERROR_SIZE, "n");
        refused(yc_porter_quantile(d, one, 0.0, 2, negative.as_ptr(), 0, out), YC_ERROR_VALUE, "probabilities[1]");
        refused(yc_porter_curve(d, one, 0.0, 1, out, none, none, none, none), YC_ERROR_SIZE, "n");
    }
    assert_eq!(outputs, [7.0; 4]);
}
