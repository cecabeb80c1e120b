//! Sampling of quadratic models, against closed forms.

mod common;

use std::f64::consts::{FRAC_PI_4, PI};
use std::ptr::{null, null_mut};

use common::last_error;
use yieldcut::ErrorKind;
use yieldcut::design::{Design, Distribution};
use yieldcut::ffi::*;
use yieldcut::quadratic::Models;
use yieldcut::sampling::model_sample;

const INF: f64 = f64::INFINITY;
const SAMPLES: u64 = 400_000;
const X: [f64; 6] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0];
const XY: [f64; 6] = [0.0, 0.0, 1.0, 0.0, 0.0, 0.0];
const CIRCLE: [f64; 6] = [1.0, 1.0, 0.0, 0.0, 0.0, 0.0];

fn design(distribution: &Distribution) -> Design {
    let mut design = Design::new(&[10.0, 20.0], &[1.0, 1.0]).unwrap();
    (0..2).for_each(|i| design.set_distribution(i, distribution.clone()).unwrap());
    design
}

#[track_caller]
fn assert_yield(design: &Design, model: [f64; 6], upper: f64, expected: f64) {
    let models = Models::new(design.nominal(), &model).unwrap();
    let found = model_sample(design, models, &[-INF], &[upper], SAMPLES, 5, 1).unwrap();
    let deviation = (expected * (1.0 - expected) / SAMPLES as f64).sqrt();
    assert!((found.value - expected).abs() <= 4.0 * deviation, "{found:?}, expected {expected}");
    assert!(found.low <= found.value && found.value <= found.high && found.low < found.high);
}

#[test]
fn every_distribution_gives_its_closed_form() {
    assert_yield(&design(&Distribution::uniform()), CIRCLE, 1.0, FRAC_PI_4);
    let normal = design(&Distribution::normal(1.0, false).unwrap());
    assert_yield(&normal, CIRCLE, 2.0, 1.0 - (-1.0_f64).exp());
    assert_yield(&normal, CIRCLE, 14.0, 1.0 - (-7.0_f64).exp());
    assert_yield(&design(&Distribution::truncated_normal(1.0, -1.0, 3.0).unwrap()), X, 0.0, 0.40637);
    assert_yield(&design(&Distribution::truncated_normal(1.0, 6.5, INF).unwrap()), X, 6.6, 0.48814);
    assert_yield(&design(&Distribution::lognormal(1.0).unwrap()), X, 2.1, 0.977_25);
    assert_yield(&design(&Distribution::two_point()), CIRCLE, 2.0, 1.0);
    assert_yield(&design(&Distribution::screened(0.5).unwrap()), X, 0.75, 0.75);
    assert_yield(
        &design(&Distribution::cells(&[-1.0, 0.0, 0.0, 2.0, 5.0], &[1.0, 3.0, 0.0, 6.0]).unwrap()),
        X,
        3.0,
        0.6,
    );
    assert_yield(&design(&Distribution::discretised_normal(6.0, 600).unwrap()), X, 1.0 / 6.0, 0.841_345);
}

#[test]
fn correlation_and_joint_tables_are_honoured() {
    for distribution in [Distribution::normal(3.0, false).unwrap(), Distribution::uniform()] {
        let mut design = design(&distribution);
        design.set_correlation(&[1.0, 0.6, 0.6, 1.0]).unwrap();
        assert_yield(&design, XY, 0.0, 0.6_f64.acos() / PI);
        design.set_correlation(&[1.0; 4]).unwrap();
        assert_yield(&design, [0.0, 0.0, 0.0, 1.0, -1.0, 0.0], 1e-12, 1.0);
    }
    let mut design = design(&Distribution::uniform());
    design.set_joint_cells(&[0, 1], &[&[-1.0, 0.0, 1.0][..]; 2], &[4.0, 1.0, 2.0, 3.0]).unwrap();
    assert_yield(&design, XY, 0.0, 0.3);
}

#[test]
fn many_models_agree_with_evaluating_each_outcome() {
    let (k, m, n) = (9, 19, 50_000);
    let nominal: Vec<f64> = (0..k).map(|i| 1.0 + 0.1 * i as f64).collect();
    let mut design = Design::new(&nominal, &[0.3, 0.1, 0.0, 0.2, 0.4, 0.1, 0.2, 0.3, 0.5]).unwrap();
    design.set_relative(8, true).unwrap();
    let coefficients: Vec<f64> = (0..55 * m).map(|at| ((at * at) as f64).sin()).collect();
    let (center, lower, upper) = (vec![1.2; k], vec![-2.0; m], vec![2.5; m]);
    let models = Models::new(&center, &coefficients).unwrap();
    let (mut points, mut values) = (vec![0.0; n * k], vec![0.0; n * m]);
    design.sample(3, 0, &mut points).unwrap();
    models.evaluate(&points, &mut values, None).unwrap();
    let share = |fails: &dyn Fn(&[f64]) -> bool| values.chunks(m).filter(|row| fails(row)).count() as f64 / n as f64;
    let beyond = |value: &f64| !(-2.0..=2.5).contains(value);
    let found = model_sample(&design, models, &lower, &upper, SAMPLES, 1, 1).unwrap();
    assert!(
        (0.05..0.95).contains(&found.value) && (1.0 - found.value - share(&|row| row.iter().any(beyond))).abs() < 0.01
    );
    (0..m).for_each(|j| assert!((found.losses[j] - share(&|row| beyond(&row[j]))).abs() < 0.01));
    assert_eq!(model_sample(&design, models, &lower, &upper, SAMPLES, 1, 3).unwrap(), found);
}

#[test]
fn intervals_cover_the_truth_across_seeds() {
    let design = design(&Distribution::uniform());
    let models = Models::new(design.nominal(), &CIRCLE).unwrap();
    let run = |seed| model_sample(&design, models, &[-INF], &[1.0], 1001, seed, 1).unwrap();
    let covered = (0..1000).map(run).filter(|found| (found.low..=found.high).contains(&FRAC_PI_4)).count();
    assert!((935..980).contains(&covered), "{covered}");
}

#[test]
fn threads_change_nothing_through_c_and_bad_input_is_named() {
    let mut design = null_mut();
    assert_eq!(unsafe { yc_design_new(2, [0.0; 2].as_ptr(), [1.0; 2].as_ptr(), &mut design) }, YC_OK);
    let sample = |upper: f64, samples: i64, seed: u64, threads: i32| {
        let mut out = [-1.0; 4];
        let [value, low, high, loss] = &mut out;
        (
            unsafe {
                yc_model_sample(
                    design,
                    1,
                    null(),
                    CIRCLE.as_ptr(),
                    null(),
                    &upper,
                    samples,
                    seed,
                    threads,
                    value,
                    low,
                    high,
                    loss,
                )
            },
            out,
        )
    };
    let serial = sample(1.0, 1_000_003, 9, 1);
    assert!(serial.0 == YC_OK && (serial.1[0] - FRAC_PI_4).abs() < 2e-3 && sample(1.0, 1_000_003, 10, 1) != serial);
    [2, 7, 256].into_iter().for_each(|threads| assert_eq!(sample(1.0, 1_000_003, 9, threads), serial));
    let (_, [value, low, high, loss]) = sample(2.0, 10_000, 0, 1);
    assert!((value, high, loss) == (1.0, 1.0, 0.0) && (2.9e-4..3e-4).contains(&(1.0 - low)));
    assert_eq!(sample(-1.0, 1, 0, 1).1[0], 0.0);
    for (upper, samples, threads, name) in
        [(f64::NAN, 1, 1, "upper[0]"), (1.0, 0, 1, "samples"), (1.0, i64::MAX, 1, "samples"), (1.0, 1, 0, "threads")]
    {
        let (status, out) = sample(upper, samples, 0, threads);
        assert!(status < 0 && out == [-1.0; 4] && last_error().starts_with(name));
    }
    unsafe { yc_design_free(design) };
}

#[test]
fn tuning_and_overflow_are_refused() {
    let mut design = Design::new(&[0.0, 0.0], &[1e200, 1.0]).unwrap();
    let models = Models::new(&[0.0; 2], &CIRCLE).unwrap();
    assert_eq!(model_sample(&design, models, &[0.0], &[1.0], 10, 0, 1).unwrap_err().kind(), ErrorKind::Value);
    design.set_tuning(1, 0.5, false).unwrap();
    assert_eq!(model_sample(&design, models, &[0.0], &[1.0], 10, 0, 1).unwrap_err().kind(), ErrorKind::Unsupported);
}
