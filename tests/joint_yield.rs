//! The joint yield of overlapping cuts, against closed forms and plain counting.

#[path = "common/alike.rs"]
mod alike;
mod common;

use std::f64::consts::{PI, TAU};
use std::ptr::null_mut;

use alike::{all, standard, tail, uniform};
use common::{assert_relative, last_error, seeded};
use proptest::prelude::*;
use yieldcut::cuts::{JointOptions, JointYield, joint_yield};
use yieldcut::design::{Design, Distribution};
use yieldcut::ffi::*;
use yieldcut::{Caveat, ErrorKind};

fn correlated(mut design: Design, r: f64) -> Design {
    let k = design.parameters();
    design.set_correlation(&(0..k * k).map(|at| if at % (k + 1) == 0 { 1.0 } else { r }).collect::<Vec<_>>()).unwrap();
    design
}

fn identity(k: usize) -> Vec<f64> {
    (0..k * k).map(|at| f64::from(at % (k + 1) == 0)).collect()
}

fn run(design: &Design, q: &[f64], c: &[f64], error: f64, max_samples: Option<usize>, seed: u64) -> JointYield {
    let mut options = JointOptions::default();
    (options.error, options.max_samples, options.seed) = (error, max_samples, seed);
    let joint = joint_yield(design, q, c, &options).unwrap();
    let [least, most] = joint.loss_bounds;
    assert!(
        0.0 <= least && least <= joint.loss && joint.loss <= most && most <= 1.0 && joint.error >= 0.0,
        "{joint:?}"
    );
    joint
}

/// At the default error, which must be reached and must account for any difference.
#[track_caller]
fn assert_loss(design: &Design, q: &[f64], c: &[f64], loss: f64) -> JointYield {
    let joint = run(design, q, c, 1e-5, None, 0);
    assert!(joint.caveat.is_none() && joint.error <= (0.002 * joint.loss).min(1e-5), "{joint:?}");
    assert!((joint.loss - loss).abs() <= 4.0 * joint.error + 1e-9 * loss, "{joint:?}, expected {loss:e}");
    joint
}

/// The cuts, the yield and its standard error.
fn reference(index: usize) -> (Vec<f64>, Vec<f64>, f64, f64) {
    let case = &serde_json::from_str::<serde_json::Value>(include_str!("data/cuts.json")).unwrap()[index];
    let q = serde_json::from_value::<Vec<Vec<f64>>>(case["q"].clone()).unwrap().concat();
    let c = serde_json::from_value(case["c"].clone()).unwrap();
    (q, c, case["yield"].as_f64().unwrap(), case["standard_error"].as_f64().unwrap())
}

#[test]
fn reference_cases() {
    for (q, c, value, error) in [reference(0), reference(1)] {
        for wanted in [1e-5, 1e-6] {
            let joint = run(&standard(8), &q, &c, wanted, None, 0);
            assert!(joint.error <= wanted && (joint.value - value).abs() < 3.0 * joint.error.hypot(error), "{joint:?}");
            assert_relative(joint.loss_bounds[0], tail(1.9), 1e-12);
            assert_relative(joint.loss_bounds[1], c.iter().map(|c| tail(-c)).sum(), 1e-12);
        }
    }
}

#[test]
fn the_standard_error_is_that_of_repeated_runs() {
    let (q, c, value, _) = reference(0);
    let wedge = [1.0, 1.0, 0.0, 1.0, 0.0, 1.0];
    let cases = [
        (standard(8), q, c, 1.0 - value, 4e-5),
        (uniform(3), wedge.to_vec(), vec![0.5; 2], 0.25 - 0.125 / 3.0, 4e-5),
        (correlated(uniform(3), 0.5), identity(3), vec![0.5; 3], 0.75, 1e-3),
    ];
    for (design, q, c, loss, error) in cases {
        let score = |joint: JointYield| ((joint.loss - loss) / joint.error).powi(2);
        let rms = ((0..100).map(|seed| score(run(&design, &q, &c, error, None, seed))).sum::<f64>() / 100.0).sqrt();
        assert!((0.1..1.25).contains(&rms), "errors are {rms} standard errors");
    }
}

#[test]
fn opposite_repeated_and_parallel_cuts() {
    let loss = 1.0 - (1.0 - 2.0 * tail(1.0)) * (1.0 - tail(1.0));
    let q = [-1.0, 0.0, 1.0, 0.0, 0.0, -1.0, -1.0, 0.0, 3e200, 0.0];
    for m in 3..=5 {
        let joint = assert_loss(&standard(2), &q[..2 * m], &[-1.0, -1.0, -1.0, -1.0, -7e200][..m], loss);
        assert!((joint.value - 0.574_377_2).abs() < 1e-7 && joint.error == 0.0);
    }
    assert_loss(&uniform(2), &[1.0, 1.0, 1.0, 1.0, 2.0, 2.0, -1.0, -1.0], &[0.5, 0.5, 0.4, -1.5], 0.25);
    assert_eq!(assert_loss(&standard(2), &[1.0, 1.0, -1.0, -1.0], &[1.0, 1.0], 1.0).value, 0.0);
}

#[test]
fn cuts_that_are_certain() {
    let mut design = uniform(2);
    design.set_values(&[0.5, 3.0], &[0.5, 0.0]).unwrap();
    let exact = |q: &[f64], c: &[f64], loss| assert_eq!(assert_loss(&design, q, c, loss).error, 0.0);
    exact(&[], &[], 0.0);
    exact(&[0.0, 0.0, 0.0, 1.0, 1.0, 0.0], &[0.0, 3.0, 0.0], 0.0);
    exact(&[0.0, 0.0, 1.0, 0.0], &[-1.0, 0.25], 0.25);
    exact(&[0.0, 0.0, 1.0, 0.0], &[1e-300, 0.25], 1.0);
    exact(&[5e-324, 0.0, 1e300, 1e300], &[-1e300, 3.5e300], 0.5);
}

#[test]
fn parts_with_correlation_one_agree() {
    let shapes = [Distribution::normal(3.0, false), Distribution::lognormal(3.0), Distribution::screened(0.5)];
    for shape in shapes.map(Result::unwrap).into_iter().chain([Distribution::uniform()]) {
        for slack in [0.0, -0.1] {
            let design = correlated(all(2, 1e3, 50.0, shape.clone()), 1.0);
            assert_eq!(assert_loss(&design, &[1.0, -1.0, -1.0, 1.0], &[slack; 2], 0.0).value, 1.0);
        }
    }
    assert_loss(&correlated(uniform(2), -1.0), &[1.0, 1.0, 1.0, 0.0], &[1.0, 0.3], 0.3);
}

/// With correlation 1/2, all of n scores are positive with probability 1 / (n + 1), whatever the marginals.
#[test]
fn orthants_under_a_correlation() {
    assert_loss(&correlated(standard(4), 0.5), &identity(4), &[0.0; 4], 0.8);
    assert_loss(&correlated(uniform(3), 0.5), &identity(3), &[0.5; 3], 0.75);
    let lognormal = correlated(all(2, 1e-12, 1e-12, Distribution::lognormal(1.0).unwrap()), -0.3);
    assert_loss(&lognormal, &identity(2), &[1e-12; 2], 0.75 + 0.3_f64.asin() / TAU);
    let mut mixed = standard(3);
    mixed.set_distribution(2, Distribution::uniform()).unwrap();
    mixed.set_correlation(&[1.0, 0.5, 0.0, 0.5, 1.0, 0.0, 0.0, 0.0, 1.0]).unwrap();
    assert_loss(&mixed, &identity(3), &[0.0, 0.0, -0.8], 0.7);
}

#[test]
fn many_cuts_and_many_parameters() {
    let sides = |m: usize| (0..m).flat_map(move |j| <[f64; 2]>::from((TAU * j as f64 / m as f64).sin_cos()));
    // Outside a regular polygon, by the midpoint rule over the angle.
    let outside = |m: usize, r: f64| {
        (0..1000).map(|i| (-0.5 * (r / (PI * (f64::from(i) + 0.5) / 1e3 / m as f64).cos()).powi(2)).exp() / 1e3).sum()
    };
    for (m, radius) in [(200, 1.5), (60, 6.4)] {
        assert_loss(&standard(2), &sides(m).collect::<Vec<_>>(), &vec![-radius; m], outside(m, radius));
    }
    assert_loss(&standard(60), &identity(60), &[-4.0; 60], 1.0 - (1.0 - tail(4.0)).powi(60));
}

#[test]
fn rare_losses_are_met_within_a_hundredth() {
    let rare =
        |design: &Design, q: &[f64], c: &[f64], loss| assert_relative(assert_loss(design, q, c, loss).loss, loss, 0.01);
    // 1 - ∫ φ(t) Φ((6 + √0.9 t) / √0.1)⁵ dt, by SciPy's quad.
    let equicorrelated = 3.862712e-09;
    rare(&correlated(standard(5), 0.9), &identity(5), &[-6.0; 5], equicorrelated);
    rare(&correlated(uniform(5), 0.9), &identity(5), &[tail(6.0); 5], equicorrelated);
    rare(
        &correlated(all(5, 1.0, 1.0, Distribution::lognormal(1.0).unwrap()), 0.9),
        &identity(5),
        &[1.0 / 64.0; 5],
        equicorrelated,
    );

    // Two simplices in a corner, each with one edge halved: each has half the whole one's volume, and they share a third.
    let q = [[2.0, 1.0, 1.0, 1.0, 1.0, 1.0], [1.0, 2.0, 1.0, 1.0, 1.0, 1.0]].concat();
    let corner = 0.1_f64.powi(6) / 720.0 * (1.0 - 1.0 / 3.0);
    rare(&uniform(6), &q, &[0.1; 2], corner);
    let cells = Distribution::cells(&[0.0, 0.2, 0.5, 1.0, 1.0], &[0.2, 0.0, 0.5, 0.3]).unwrap();
    rare(&all(6, 0.0, 1.0, cells), &q, &[0.1; 2], corner);
    let mut tabled = uniform(6);
    tabled.set_joint_cells(&[0, 1], &[&[-1.0, 0.0, 1.0][..]; 2], &[0.4, 0.1, 0.1, 0.4]).unwrap();
    rare(&tabled, &q, &[0.1; 2], 1.6 * corner);
    // So near its end, a truncated normal has a constant density to 1e-4.
    let density = (-0.5_f64).exp() / TAU.sqrt() / (1.0 - 2.0 * tail(1.0));
    let truncated = all(2, 1.0, 1.0, Distribution::normal(1.0, true).unwrap());
    rare(&truncated, &[2.0, 1.0, 1.0, 2.0], &[1e-4; 2], density * density * 1e-8 / 3.0);
    // With x[0] doubled, at most one other part may be low; so too with x[1].
    let doubled = |i: usize| (0..34).map(move |j| if i == j { 2.0 } else { 1.0 });
    let q: Vec<f64> = doubled(0).chain(doubled(1)).collect();
    rare(&all(34, 0.5, 0.5, Distribution::two_point()), &q, &[2.0; 2], 35.0 / 2.0_f64.powi(34));
}

/// Either of two lognormals can be the large one. The loss is by SciPy's quad.
#[test]
fn a_lognormal_sum_fails_in_separate_regions() {
    let design = all(2, 1.0, 1.0_f64.exp_m1(), Distribution::lognormal(1.0).unwrap());
    assert_loss(&design, &[-1.0, -1.0], &[-450.0], 1.024883e-09);
}

fn shapes() -> impl Strategy<Value = Distribution> {
    let shapes = [
        Ok(Distribution::uniform()),
        Ok(Distribution::two_point()),
        Distribution::normal(2.0, false),
        Distribution::truncated_normal(1.0, -0.5, f64::INFINITY),
        Distribution::cells(&[-1.0, -1.0, 0.0, 0.5, 2.0], &[1.0, 3.0, 0.0, 2.0]),
        Distribution::screened(0.4),
        Distribution::lognormal(2.0),
    ];
    prop::sample::select(shapes.map(Result::unwrap).to_vec())
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn agrees_with_counting(
        shapes in prop::collection::vec(shapes(), 4),
        q in prop::collection::vec(prop_oneof![1 => Just(0.0), 4 => -1.0..1.0], 20),
        slack in prop::collection::vec(-0.1..1.8, 1..=5),
        link in 0..6,
    ) {
        const SAMPLES: usize = 50_000;
        let mut design = Design::new(&[3.0; 4], &[1.0, 0.5, 1.5, 0.8]).unwrap();
        shapes.into_iter().enumerate().for_each(|(i, shape)| design.set_distribution(i, shape).unwrap());
        match link {
            0 => design = correlated(design, 0.6),
            1 => design = correlated(design, -1.0 / 3.0),
            2 => design.set_joint_cells(&[2, 0], &[&[-1.0, 0.0, 1.0], &[-1.0, -1.0, 1.0]], &[3.0, 1.0, 0.0, 2.0]).unwrap(),
            _ => {}
        }
        let q = &q[..4 * slack.len()];
        let c: Vec<f64> = q.chunks(4).zip(&slack).map(|(q, slack)| 3.0 * q.iter().sum::<f64>() - slack).collect();
        let mut points = vec![0.0; 4 * SAMPLES];
        design.sample(5, 0, &mut points).unwrap();
        let holds = |x: &[f64], (q, c): (&[f64], &f64)| q.iter().zip(x).map(|(q, x)| q * x).sum::<f64>() >= *c;
        let passes = points.chunks(4).filter(|x| q.chunks(4).zip(&c).all(|cut| holds(x, cut))).count();
        let joint = run(&design, q, &c, 3e-4, None, 1);
        let scatter = ((joint.value * joint.loss + 1e-4) / SAMPLES as f64).sqrt().hypot(joint.error);
        prop_assert!((joint.value - passes as f64 / SAMPLES as f64).abs() < 4.5 * scatter, "{joint:?}, {passes}");
        prop_assert_eq!(joint.caveat, None);
    }
}

#[test]
fn a_cap_on_samples_gives_a_caveat_and_a_wider_error() {
    let (q, c, value, _) = reference(0);
    for cap in [256, 1000, 5000] {
        let joint = run(&standard(8), &q, &c, 1e-7, Some(cap), 0);
        assert!(
            joint.caveat == Some(Caveat::BudgetSpent) && (joint.value - value).abs() < 3.0 * joint.error,
            "{joint:?}"
        );
        assert_eq!(joint, run(&standard(8), &q, &c, 1e-7, Some(cap), 0));
    }
}

#[test]
fn bad_input_is_refused_and_outputs_are_untouched() {
    let mut tuned = uniform(1);
    tuned.set_tuning(0, 0.1, false).unwrap();
    assert_eq!(
        joint_yield(&tuned, &[1.0], &[0.5], &JointOptions::default()).unwrap_err().kind(),
        ErrorKind::Unsupported
    );

    let mut design = null_mut();
    assert_eq!(unsafe { yc_design_new(1, &0.0, &1.0, &mut design) }, YC_OK);
    let call = |m: i32, q: [f64; 2], error: f64, cap: i64| {
        let (mut value, mut bounds, c) = (7.0, [7.0; 2], [-0.5, -0.75]);
        let (none, out) = (null_mut(), bounds.as_mut_ptr());
        let status =
            unsafe { yc_joint_yield(design, m, q.as_ptr(), c.as_ptr(), error, cap, 0, &mut value, none, none, out) };
        (status, value, bounds)
    };
    assert_eq!(call(2, [1.0, -1.0], 1e-5, 0), (YC_OK, 0.625, [0.25, 0.375]));
    for (m, q, error, cap, text) in [
        (-1, 1.0, 1e-5, 0, "m is -1"),
        (1001, 1.0, 1e-5, 0, "m is 1001"),
        (2, f64::NAN, 1e-5, 0, "q[1]"),
        (2, 1.0, 0.0, 0, "error is 0"),
        (2, 1.0, f64::NAN, 0, "error is NaN"),
        (2, 1.0, 1e-5, 5, "max_samples is 5"),
    ] {
        let (status, value, bounds) = call(m, [1.0, q], error, cap);
        assert!(status < 0 && (value, bounds) == (7.0, [7.0; 2]) && last_error().contains(text), "{}", last_error());
    }
    unsafe { yc_design_free(design) };
}
