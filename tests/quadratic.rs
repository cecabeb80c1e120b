//! Quadratic models: fits, forms and vertices, against polynomials evaluated term by term.

mod common;

use std::ffi::c_void;
use std::ptr::{null, null_mut};

use common::{last_error, seeded};
use proptest::prelude::*;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use yieldcut::ErrorKind;
use yieldcut::ffi::*;
use yieldcut::quadratic::{BasePoints, Models, fit, terms};

fn monomials(d: &[f64]) -> Vec<f64> {
    let products = (0..d.len()).flat_map(|i| d[i + 1..].iter().map(move |other| d[i] * other));
    d.iter().map(|d| d * d).chain(products).chain(d.iter().copied()).chain([1.0]).collect()
}

/// m quadratics whose coefficients are about 1 in units of the steps, which span many decades.
struct Case {
    random: Pcg64Mcg,
    center: Vec<f64>,
    step: Vec<f64>,
    coefficients: Vec<f64>,
}

impl Case {
    fn new(k: usize, m: usize, seed: u64) -> Self {
        let mut case =
            Self { random: Pcg64Mcg::seed_from_u64(seed), center: vec![], step: vec![], coefficients: vec![] };
        case.step = (0..k).map(|_| 10.0_f64.powf(12.0 * case.draw())).collect();
        case.center = (0..k).map(|i| 30.0 * case.draw() * case.step[i]).collect();
        case.coefficients = monomials(&case.step).repeat(m).iter().map(|size| case.draw() / size).collect();
        case
    }

    fn draw(&mut self) -> f64 {
        (self.random.next_u64() >> 11) as f64 * f64::EPSILON - 1.0
    }

    fn points(&mut self, n: usize) -> Vec<f64> {
        (0..n * self.step.len())
            .map(|at| self.draw() * self.step[at % self.step.len()] + self.center[at % self.step.len()])
            .collect()
    }

    fn responses(&self, points: &[f64]) -> Vec<f64> {
        let at = |x: &[f64]| {
            let monomials = monomials(&x.iter().zip(&self.center).map(|(x, center)| x - center).collect::<Vec<_>>());
            let value = |model: &[f64]| model.iter().zip(&monomials).map(|(b, monomial)| b * monomial).sum();
            self.coefficients.chunks(monomials.len()).map(value).collect::<Vec<f64>>()
        };
        points.chunks(self.step.len()).flat_map(at).collect()
    }

    fn error(&self, found: &[f64]) -> f64 {
        let errors = found.iter().zip(&self.coefficients).zip(monomials(&self.step).into_iter().cycle());
        errors.map(|((found, expected), size)| (found - expected).abs() * size).sum()
    }

    /// The error of the sparse fit, and the simulations it took.
    fn interpolate(&self, mirror: &[usize], known: &[f64]) -> (f64, usize) {
        let base = BasePoints::new(&self.center, &self.step).unwrap().mirrored(mirror).unwrap().reusing(known).unwrap();
        let (mut points, mut found) =
            (vec![0.0; base.count() * self.step.len()], vec![f64::NAN; self.coefficients.len()]);
        base.points(&mut points).unwrap();
        base.interpolate(&self.responses(&[known, &points].concat()), &mut found).unwrap();
        (self.error(&found) / found.len() as f64, base.count())
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_sparse_fit_recovers_any_quadratic(k in 1..14_usize, m in 1..40_usize, seed: u64) {
        let (error, count) = Case::new(k, m, seed).interpolate(&(0..k).collect::<Vec<_>>(), &[]);
        prop_assert!(error < 1e-14 && count == terms(k), "{error}");
    }

    #[test]
    fn known_points_save_simulations_and_keep_it_exact(k in 1..9_usize, known in 1..100_usize, seed: u64) {
        let mut case = Case::new(k, 2, seed);
        let points = case.points(known);
        let (error, count) = case.interpolate(&(0..k).collect::<Vec<_>>(), &points);
        prop_assert!(error < 1e-12 && count < terms(k) && count + known >= terms(k), "{error}, {count}");
    }

    #[test]
    fn a_mirror_keeps_it_exact(k in 2..9_usize, known in 0..6_usize, seed: u64) {
        let mut case = Case::new(k, 1, seed);
        let mirror: Vec<usize> = (0..k).rev().collect();
        (case.step, case.center) = (vec![case.step[0]; k], vec![case.center[0]; k]);
        // Coefficients that depend only on the distances from the middle are symmetric.
        let even: Vec<f64> = (0..k).map(|i| (1.0 + i.min(k - 1 - i) as f64).sqrt() / case.step[0]).collect();
        case.coefficients = monomials(&even);
        let pairs = (0..k).flat_map(|i| (i + 1..k).map(move |j| (j - i) as f64));
        case.coefficients[k..].iter_mut().zip(pairs).for_each(|(b, apart)| *b /= apart);
        let points = case.points(known);
        prop_assert!(case.interpolate(&mirror, &points).0 < 1e-11);
    }

    #[test]
    fn least_squares_recovers_any_quadratic(k in 1..8_usize, seed: u64) {
        let mut case = Case::new(k, 3, seed);
        let points = case.points(2 * terms(k) + 2);
        let mut responses = case.responses(&points);
        let mut weights: Vec<f64> = (0..responses.len() / 3).map(|_| 1e100 * (1.1 + case.draw())).collect();
        (responses[0], responses[1], responses[3], weights[1]) = (1e9, f64::NAN, 1e9, 0.0);
        let mut found = vec![0.0; 3 * terms(k)];
        fit(&case.center, &points, &responses, Some(&weights), &mut found).unwrap();
        prop_assert!(case.error(&found) < 1e-10);
    }

    #[test]
    fn vertices_match_direct_evaluation_and_gradients_match_differences(k in 1..8_usize, m in 1..4_usize, seed: u64) {
        let mut case = Case::new(k, m, seed);
        let (nominal, mut tolerance) = (case.points(1), case.step.clone());
        tolerance[0] *= (seed % 2) as f64;
        let corner = |at: usize| nominal[at % k] + tolerance[at % k] * [-1.0, 1.0][(at / k) >> (at % k) & 1];
        let points: Vec<f64> = (0..k << k).map(corner).collect();
        let models = Models::new(&case.center, &case.coefficients).unwrap();
        let [mut by_update, mut direct] = [(); 2].map(|()| (vec![0.0; m << k], vec![0.0; (m * k) << k]));
        models.qpe(&nominal, &tolerance, &mut by_update.0, Some(&mut by_update.1)).unwrap();
        models.evaluate(&points, &mut direct.0, Some(&mut direct.1)).unwrap();
        for (values, gradients) in [by_update, direct] {
            prop_assert!(values.iter().zip(case.responses(&points)).all(|(found, expected)| (found - expected).abs() < 1e-11));
            for i in 0..k {
                let moved = |side: f64| {
                    let shift = |(at, x): (usize, &f64)| if at % k == i { x + side * case.step[i] } else { *x };
                    case.responses(&points.iter().enumerate().map(shift).collect::<Vec<_>>())
                };
                for ((gradient, up), down) in gradients.chunks(k).zip(moved(0.5)).zip(moved(-0.5)) {
                    prop_assert!((gradient[i] * case.step[i] - (up - down)).abs() < 1e-11);
                }
            }
        }
    }
}

/// The example of SOC-184, section III.
unsafe extern "C" fn paper_example(_: i32, x: *const f64, _: i32, response: *mut f64, calls: *mut c_void) -> i32 {
    unsafe {
        let [a, b, c] = *x.cast::<[f64; 3]>();
        *response = if a < 100.0 { c * c + 5.0 * b * c + a + 2.0 * b + c + 3.0 } else { f64::NAN };
        *calls.cast::<i32>() += 1;
    }
    0
}

fn model4(
    center: &[f64; 3],
    step: &[f64; 3],
    model: &mut [f64; 10],
    work: &mut [f64; 13],
    length: i32,
) -> (yc_status, i32) {
    let (mut calls, center, step, model, work) =
        (0, center.as_ptr(), step.as_ptr(), model.as_mut_ptr(), work.as_mut_ptr());
    let user = (&raw mut calls).cast();
    let status = unsafe {
        yc_model4(
            Some(paper_example),
            user,
            3,
            1,
            center,
            step,
            null(),
            0,
            null(),
            null(),
            model,
            null_mut(),
            work,
            length,
        )
    };
    (status, calls)
}

#[test]
fn the_papers_example_comes_out_in_both_forms_through_c() {
    let (center, step, mut model, mut work) = ([1.0, 2.0, 3.0], [0.5, 0.25, 2.0], [0.0; 10], [0.0; 13]);
    assert_eq!((model4(&center, &step, &mut model, &mut work, -1), work[0]), ((YC_OK, 0), 13.0));
    assert_eq!(model4(&center, &step, &mut model, &mut work, 13), (YC_OK, 10));
    let (mut plain, mut value, mut gradient, mut hessian, mut corners) = ([0.0; 10], 0.0, [0.0; 3], [0.0; 9], [0.0; 8]);
    let (at, model) = (center.as_ptr(), model.as_ptr());
    unsafe {
        assert_eq!(yc_model_recenter(3, 1, at, model, null(), plain.as_mut_ptr()), YC_OK);
        assert_eq!(
            yc_model_evaluate(3, 1, at, model, 1, at, &mut value, gradient.as_mut_ptr(), hessian.as_mut_ptr()),
            YC_OK
        );
        let (zeros, ones) = ([0.0; 3], [1.0; 3]);
        assert_eq!(
            yc_qpe(3, 1, null(), plain.as_ptr(), zeros.as_ptr(), ones.as_ptr(), corners.as_mut_ptr(), null_mut()),
            YC_OK
        );
    }
    assert_eq!(plain, [0.0, 0.0, 1.0, 0.0, 0.0, 5.0, 1.0, 2.0, 1.0, 3.0]);
    assert_eq!((value, gradient, hessian), (50.0, [1.0, 17.0, 17.0], [0.0, 0.0, 0.0, 0.0, 0.0, 5.0, 0.0, 5.0, 2.0]));
    assert_eq!(corners, [5.0, 7.0, -1.0, 1.0, -3.0, -1.0, 11.0, 13.0]);
}

#[test]
fn seven_mirrored_sections_and_a_frequency_need_27_of_45_points() {
    // The loss of a reciprocal cascade between equal terminations is the same from either end.
    let loss = |x: &[f64]| {
        let (sin, cos) = x[7].sin_cos();
        let [a, b, c, d] = x[..7].iter().fold([1.0, 0.0, 0.0, 1.0], |[a, b, c, d], z| {
            [a * cos - b * sin / z, a * z * sin + b * cos, c * cos + d * sin / z, d * cos - c * z * sin]
        });
        (a + d).hypot(b + c).ln()
    };
    let (center, step) = ([0.6, 1.8, 0.4, 2.2, 0.4, 1.8, 0.6, 0.5], [0.05; 8]);
    let fitted = |mirror: *const i32, expected: i32| unsafe {
        let (mut points, mut n, mut model) = ([0.0; 45 * 8], 0, [0.0; 45]);
        let (center, step) = (center.as_ptr(), step.as_ptr());
        assert_eq!(
            (yc_model_points(8, center, step, mirror, 0, null(), points.as_mut_ptr(), &mut n), n),
            (YC_OK, expected)
        );
        let responses: Vec<f64> = points.chunks(8).take(n as usize).map(loss).collect();
        assert_eq!(
            yc_model_interpolate(8, 1, center, step, mirror, 0, null(), n, responses.as_ptr(), model.as_mut_ptr()),
            YC_OK
        );
        model
    };
    let (mirrored, whole) = (fitted([6, 5, 4, 3, 2, 1, 0, 7].as_ptr(), 27), fitted(null(), 45));
    assert!(mirrored.iter().zip(whole).all(|(a, b)| (a - b).abs() < 1e-10));
}

#[test]
fn old_base_points_are_reused_and_distant_ones_passed_over() {
    let case = Case::new(4, 1, 7);
    let base = BasePoints::new(&case.center, &case.step).unwrap();
    let mut points = vec![0.0; 15 * 4];
    base.points(&mut points).unwrap();
    assert_eq!(case.interpolate(&[0, 1, 2, 3], &points.repeat(2)).1, 0);
    let distant: Vec<f64> = case.center.iter().zip(&case.step).map(|(x, step)| x + 1.5 * step).collect();
    assert_eq!(case.interpolate(&[0, 1, 2, 3], &distant).1, 15);
}

#[test]
fn least_squares_weighs_its_points() {
    // Three abscissas fix a parabola, which passes through the weighted mean at each.
    let (points, responses, weights) = ([-1.0, 0.0, 0.0, 1.0], [2.0, 0.0, 4.0, 6.0], [1.0, 3.0, 1.0, 5.0]);
    let mut model = [0.0; 3];
    let status = unsafe {
        yc_model_fit(1, 1, null(), 4, points.as_ptr(), responses.as_ptr(), weights.as_ptr(), model.as_mut_ptr())
    };
    assert!(status == YC_OK && model.iter().zip([3.0, 2.0, 1.0]).all(|(a, b)| (a - b).abs() < 1e-13), "{model:?}");
}

#[test]
fn bad_input_is_named_and_leaves_the_models_untouched() {
    let (mut model, mut work) = ([7.0; 10], [0.0; 13]);
    for (center, step, length, status, text) in [
        ([1.0; 3], [1.0, 0.0, 1.0], 13, YC_ERROR_SINGULAR, "step[1] is 0.0"),
        ([1.0; 3], [1.0, 1.0, 1e-17], 13, YC_ERROR_SINGULAR, "step[2] is 1e-17"),
        ([1.0; 3], [-1.0, 1.0, 1.0], 13, YC_ERROR_VALUE, "step[0] is -1.0"),
        ([1.0, f64::NAN, 1.0], [1.0; 3], 13, YC_ERROR_VALUE, "center[1] is NaN"),
        ([1.0; 3], [1.0; 3], 12, YC_ERROR_SIZE, "work_length is 12"),
        ([99.5; 3], [1.0; 3], 13, YC_ERROR_VALUE, "funct failed at points[0]: responses[0] is NaN"),
    ] {
        assert_eq!(model4(&center, &step, &mut model, &mut work, length).0, status);
        assert!(last_error().starts_with(text), "{}", last_error());
    }
    let circle: Vec<f64> = (0..20).flat_map(|j| <[f64; 2]>::from(f64::from(j).sin_cos())).collect();
    for points in [&circle[..], &circle[..10], &[1.0; 40]] {
        let responses = vec![1.0; points.len() / 2];
        assert_eq!(fit(&[0.0; 2], points, &responses, None, &mut model[..6]).unwrap_err().kind(), ErrorKind::Singular);
    }
    let huge = Models::new(&[0.0], &[1e300, 0.0, 0.0]).unwrap();
    assert!(huge.evaluate(&[1.0, 1e10], &mut model[..2], None).is_err());
    assert!(huge.qpe(&[0.0], &[1e10], &mut model[..2], None).is_err());
    assert_eq!(model, [7.0; 10]);
    for mirror in [[1, 2, 0], [0, 1, 3], [2, 1, 0]] {
        assert!(BasePoints::new(&[1.0, 1.0, 2.0], &[1.0; 3]).unwrap().mirrored(&mirror).is_err());
    }
}
