//! Cuts that follow quadratic models.

mod common;

use std::ptr::{null, null_mut};

use common::{assert_relative, last_error, seeded};
use proptest::prelude::*;
use yieldcut::cuts::{CutAt, model_cut_yield, model_cuts};
use yieldcut::design::{Design, Distribution};
use yieldcut::ffi::*;
use yieldcut::quadratic::{Models, terms};

const INF: f64 = f64::INFINITY;

#[test]
fn the_tangents_of_a_circle_are_where_geometry_puts_them() {
    // x² + y² <= 8 over the box from (0.5, 0.5) to (2.5, 2.5), with cuts x + y <= reach.
    let (circle, mut design) = ([1.0, 1.0, 0.0, 0.0, 0.0, 0.0], null_mut());
    let (models, upper) = (circle.as_ptr(), [8.0]);
    unsafe {
        assert_eq!(yc_design_new(2, [1.5; 2].as_ptr(), [1.0; 2].as_ptr(), &mut design), YC_OK);
        for (at, touch) in [(YC_CUT_AT_NOMINAL, 1.5), (YC_CUT_AT_WORST_VERTEX, 2.5), (YC_CUT_AT_BOUNDARY, 2.0)] {
            let (mut q, mut c, mut n, mut value, mut loss) = ([0.0; 2], 0.0, 0, 0.0, 0.0);
            assert_eq!(
                yc_model_cuts(design, 1, null(), models, null(), upper.as_ptr(), at, q.as_mut_ptr(), &mut c, &mut n),
                YC_OK
            );
            let (reach, no) = (touch + 4.0 / touch, null_mut());
            assert!(n == 1 && q[0] == q[1]);
            assert_relative(q[0], -2.0 * touch, 1e-14);
            assert_relative(c / q[0], reach, 1e-14);
            assert_eq!(
                yc_model_cut_yield(
                    design,
                    1,
                    null(),
                    models,
                    null(),
                    upper.as_ptr(),
                    at,
                    &mut value,
                    &mut loss,
                    no,
                    no
                ),
                YC_OK
            );
            assert_relative(loss, (5.0 - reach).powi(2) / 8.0, 1e-12);
            assert_eq!(value, 1.0 - loss);
        }
        let no = null_mut();
        assert_eq!(yc_model_cut_yield(design, 1, null(), models, null(), null(), 0, no, no, no, no), YC_ERROR_VALUE);
        assert!(last_error().starts_with("at is 0"));
        yc_design_free(design);
    }
}

#[test]
fn the_worst_vertex_need_not_be_the_one_that_the_gradient_shows() {
    // 0.1 x + 0.2 y + x y is least at (1, -1), although both slopes point away from (-1, -1).
    for k in [2, 30] {
        let mut model = vec![0.0; terms(k)];
        (model[k], model[terms(k) - k - 1], model[terms(k) - k]) = (1.0, 0.1, 0.2);
        let design = Design::new(&vec![0.0; k], &vec![1.0; k]).unwrap();
        let models = Models::new(design.nominal(), &model).unwrap();
        assert_eq!(model_cuts(&design, models, &[0.0], &[INF], CutAt::WorstVertex).unwrap().q[..2], [-0.9, 1.2]);
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn gradients_match_differences(k in 2..6_usize, place in 0..3_usize, relative: bool, numbers in prop::collection::vec(-1.0..1.0_f64, 60)) {
        let tangent = [CutAt::Nominal, CutAt::WorstVertex, CutAt::Boundary][place];
        let center: Vec<f64> = (0..k).map(|i| [3.0, -4.0][i % 2]).collect();
        let mut coefficients = numbers[..2 * terms(k)].to_vec();
        for model in coefficients.chunks_mut(terms(k)) {
            model[..terms(k) - k - 1].iter_mut().for_each(|b| *b *= 0.2);
            model[terms(k) - 1] = 0.0;
        }
        // A slope of exactly 0 still turns as the design moves.
        coefficients[terms(k) - 2] *= f64::from(tangent != CutAt::Nominal);
        let models = Models::new(&center, &coefficients).unwrap();
        let tolerance: Vec<f64> = numbers[50..][..k].iter().map(|u| (1.0 + 0.3 * u) * if relative { 0.3 } else { 1.0 }).collect();
        let found = |nominal: &[f64], tolerance: &[f64]| {
            let mut design = Design::new(nominal, tolerance).unwrap();
            (0..k).for_each(|i| design.set_relative(i, relative).unwrap());
            design.set_distribution(0, Distribution::normal(2.0, false).unwrap()).unwrap();
            design.set_distribution(k - 1, Distribution::cells(&[-1.0, 0.0, 1.5], &[1.0, 2.0]).unwrap()).unwrap();
            model_cut_yield(&design, models, &[-1.0, -INF], &[1.2, 0.9], tangent).unwrap()
        };
        let here = found(&center, &tolerance);
        for i in 0..k {
            let moved = |values: &[f64], by: f64| (0..k).map(|j| values[j] + by * f64::from(i == j)).collect::<Vec<_>>();
            let by_nominal = found(&moved(&center, 1e-6), &tolerance).value - found(&moved(&center, -1e-6), &tolerance).value;
            let by_tolerance = found(&center, &moved(&tolerance, 1e-6)).value - found(&center, &moved(&tolerance, -1e-6)).value;
            prop_assert!((by_nominal / 2e-6 - here.d_nominal[i]).abs() < 1e-5, "{i}: {by_nominal} {here:?}");
            prop_assert!((by_tolerance / 2e-6 - here.d_tolerance[i]).abs() < 1e-5, "{i}: {by_tolerance} {here:?}");
        }
    }
}
