//! Designs: what their outcomes look like, and what they refuse.

mod common;

use std::ptr::{null, null_mut};

use common::last_error;
use yieldcut::design::{Design, Distribution};
use yieldcut::ffi::*;

const N: usize = 100_000;

fn sample(design: &Design) -> Vec<Vec<f64>> {
    let mut points = vec![0.0; N * design.parameters()];
    design.sample(1, 0, &mut points).unwrap();
    points.chunks(design.parameters()).map(<[f64]>::to_vec).collect()
}

/// Within four standard errors.
#[track_caller]
fn assert_share(points: &[Vec<f64>], holds: impl Fn(&[f64]) -> bool, expected: f64) {
    let found = points.iter().filter(|x| holds(x)).count() as f64 / N as f64;
    let error = (expected * (1.0 - expected) / N as f64).sqrt();
    assert!((found - expected).abs() <= 4.0 * error, "found {found}, expected {expected}");
}

#[test]
fn each_distribution_has_its_closed_form_share() {
    let cases = [
        (Distribution::uniform(), 10.5, 0.75),
        (Distribution::two_point(), 10.9, 0.5),
        (Distribution::screened(0.5).unwrap(), 10.75, 0.75),
        (Distribution::normal(2.0, false).unwrap(), 11.0, 0.977_249_868),
        (Distribution::normal(2.0, true).unwrap(), 10.5, 0.857_616_386),
        (Distribution::truncated_normal(1.0, -1.0, 3.0).unwrap(), 10.0, 0.406_37),
        (Distribution::lognormal(1.0).unwrap(), 12.1, 0.977_249_868),
        (Distribution::discretised_normal(2.0, 3).unwrap(), 10.0 - 1.0 / 3.0, 0.2298 / 0.9546),
        (Distribution::cells(&[-1.0, 5.0], &[3.0]).unwrap(), 12.0, 0.5),
        (Distribution::cells(&[-2.0, -1.0, 0.0, 0.0, 1.0, 2.0], &[0.0, 1.0, 2.0, 1.0, 0.0]).unwrap(), 10.0, 0.75),
    ];
    for (distribution, value, share) in cases {
        let mut design = Design::new(&[10.0], &[1.0]).unwrap();
        design.set_distribution(0, distribution).unwrap();
        assert_share(&sample(&design), |x| x[0] <= value, share);
    }
}

#[test]
fn a_relative_tolerance_scales_with_the_nominal() {
    let mut design = Design::new(&[2.0], &[0.1]).unwrap();
    design.set_relative(0, true).unwrap();
    design.set_values(&[-50.0], &[0.1]).unwrap();
    assert_share(&sample(&design), |x| x[0] < -52.5, 0.25);
}

#[test]
fn measured_samples_and_curves_become_cells() {
    let mut design = Design::new(&[100.0, 0.0], &[5.0, 1.0]).unwrap();
    design.set_samples(0, &[96.0, 97.0, 97.5, 104.0], 2).unwrap();
    design.set_curve(1, &[10.0, 20.0, 60.0], &[0.1, 0.5, 1.0]).unwrap();
    let points = sample(&design);
    assert_share(&points, |x| (96.0..100.0).contains(&x[0]), 0.75);
    assert_share(&points, |x| (100.0..104.0).contains(&x[0]), 0.25);
    assert_share(&points, |x| x[1] == 10.0, 0.1);
    assert_share(&points, |x| x[1] > 40.0, 0.25);
}

#[test]
fn a_joint_table_is_sampled_cell_by_cell() {
    let mut design = Design::new(&[0.0; 3], &[1.0; 3]).unwrap();
    let weights = [1.0, 0.0, 0.0, 3.0, 4.0, 2.0];
    design.set_joint_cells(&[2, 0], &[&[0.0, 1.0, 2.0], &[0.0, 1.0, 2.0, 3.0]], &weights).unwrap();
    let points = sample(&design);
    for (cell, weight) in weights.iter().enumerate() {
        assert_share(&points, |x| x[2] as usize + 2 * x[0] as usize == cell, weight / 10.0);
    }
    assert!(design.set_distribution(0, Distribution::uniform()).is_err());
}

#[test]
fn correlation_gives_sheppards_quadrant_share_and_may_be_singular() {
    let mut design = Design::new(&[0.0; 3], &[1.0; 3]).unwrap();
    design.set_correlation(&[1.0, 0.5, 0.5, 0.5, 1.0, 1.0, 0.5, 1.0, 1.0]).unwrap();
    let points = sample(&design);
    assert_share(&points, |x| x[0] > 0.0 && x[1] > 0.0, 1.0 / 3.0);
    assert_share(&points, |x| x[1] < 0.5, 0.75);
    assert!(points.iter().all(|x| x[1] == x[2]));

    let error = design.set_correlation(&[1.0, 0.9, -0.9, 0.9, 1.0, 0.9, -0.9, 0.9, 1.0]).unwrap_err();
    assert!(error.to_string().starts_with("correlation is indefinite"));
    assert_eq!(sample(&design), points);
}

#[test]
fn outcomes_do_not_depend_on_how_they_are_split() {
    let design = Design::new(&[1.0, 2.0], &[0.1, 0.2]).unwrap();
    let mut later = [0.0; 2];
    design.sample(1, 77, &mut later).unwrap();
    assert_eq!(sample(&design)[77], later);
}

#[test]
fn bad_input_is_refused_by_name() {
    let refused = |status: yc_status, expected: yc_status, text: &str| {
        assert!(status == expected && last_error().contains(text), "{status}: {}", last_error());
    };
    let (good, mut design) = ([0.0, 1.0].as_ptr(), null_mut());
    unsafe {
        refused(yc_design_new(-1, good, good, &mut design), YC_ERROR_SIZE, "k is -1");
        refused(yc_design_new(i32::MAX, good, good, &mut design), YC_ERROR_SIZE, "100000");
        refused(yc_design_new(2, null(), good, &mut design), YC_ERROR_POINTER, "nominal is NULL");
        refused(yc_design_new(2, [1.0, f64::NAN].as_ptr(), good, &mut design), YC_ERROR_VALUE, "nominal[1] is NaN");
        refused(yc_design_new(2, good, [1.0, -2.0].as_ptr(), &mut design), YC_ERROR_VALUE, "tolerance[1] is -2.0");
        assert!(design.is_null());

        assert_eq!(yc_design_new(2, good, [0.1, 0.1].as_ptr(), &mut design), YC_OK);
        refused(yc_design_set_relative(design, 0, 1), YC_ERROR_VALUE, "nominal[0] is 0.0");
        refused(yc_design_set_lognormal(design, 0, 3.0), YC_ERROR_VALUE, "nominal[0] is 0.0");
        refused(yc_design_set_normal(design, 2, 3.0, 0), YC_ERROR_SIZE, "parameter[2]");
        refused(yc_design_set_normal(design, 1, 0.0, 0), YC_ERROR_VALUE, "sigmas is 0.0");
        refused(yc_design_set_cells(design, 0, 1, [1.0, 0.0].as_ptr(), [1.0].as_ptr()), YC_ERROR_VALUE, "edges[1]");
        refused(yc_design_set_cells(design, 0, 1, good, [-1.0].as_ptr()), YC_ERROR_VALUE, "weights[0]");
        refused(yc_design_set_cells(design, 0, 1, good, good), YC_ERROR_VALUE, "weights are all 0");
        refused(yc_design_set_bounds(design, [0.5, 0.5].as_ptr(), [2.0, 2.0].as_ptr()), YC_ERROR_VALUE, "nominal[0]");
        refused(yc_design_set_correlation(design, [1.0, 0.5, 0.4, 1.0].as_ptr()), YC_ERROR_VALUE, "correlation[1][0]");
        yc_design_free(design);
    }
}
