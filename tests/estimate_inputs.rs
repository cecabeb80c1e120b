//! Estimates and centering on random designs with simulators that return anything, and the estimate's C interface.

mod common;

use std::ptr::{null, null_mut};

use proptest::prelude::*;
use yieldcut::design::{Design, Distribution};
use yieldcut::ffi::*;
use yieldcut::study::{Specs, Study, Task};

const INF: f64 = f64::INFINITY;
const SIZES: [f64; 7] = [1.0, 1.0, 1e-12, 1e9, 1e-300, 1e300, 5e-320];

/// Response `kind` at the parameters' deviations `u`, in tolerances.
fn respond(kind: usize, u: &[f64]) -> f64 {
    let (first, sum) = (u[0], u.iter().sum::<f64>());
    match kind {
        0 => sum,
        1 => first.sqrt(),
        2 => (400.0 * sum).exp(),
        3 => 1.0 / sum.round(),
        4 => sum.max(0.0),
        5 => f64::MAX.copysign(sum),
        6 => (1e6 * sum).tan(),
        7 => 1e-320 * sum,
        8 => 1.0 + f64::EPSILON * sum,
        9 => 20.0 * sum.abs().log10(),
        10 => -INF,
        _ => 1e300 * sum * first,
    }
}

fn design(parameters: &[(usize, f64, usize, usize)]) -> Design {
    let nominal: Vec<f64> = parameters.iter().map(|p| SIZES[p.0]).collect();
    let tolerance: Vec<f64> = parameters.iter().map(|p| if p.3 == 1 { p.1 } else { SIZES[p.0] * p.1 }).collect();
    let mut design = Design::new(&nominal, &tolerance).unwrap();
    for (i, &(_, _, shape, freedom)) in parameters.iter().enumerate() {
        let rare_cell = Distribution::cells(&[0.0, 0.0, 90.0, 100.0], &[1.0, 0.0, 1e-3]);
        let shapes =
            [Distribution::normal(3.0, false), Distribution::lognormal(6.0), rare_cell, Ok(Distribution::two_point())];
        if let Some(distribution) = shapes.into_iter().nth(shape) {
            design.set_distribution(i, distribution.unwrap()).unwrap();
        }
        // A relative tolerance on a subnormal may vanish, and is then rightly refused.
        let _ = design.set_relative(i, freedom == 1);
    }
    let bound =
        |side: f64| parameters.iter().zip(&nominal).map(|(p, &x)| if p.3 == 2 { x } else { side }).collect::<Vec<_>>();
    design.set_bounds(&bound(-INF), &bound(INF)).unwrap();
    design
}

proptest! {
    #![proptest_config(common::seeded(120))]

    #[test]
    fn any_simulator_gives_a_valid_estimate(
        parameters in prop::collection::vec((0..7_usize, prop::sample::select(&[0.0, 1e-17, 0.1, 0.1, 0.9][..]), 0..6_usize, 0..4_usize), 1..4),
        responses in prop::collection::vec((0..12_usize, prop::sample::select(&[(-INF, 0.0), (-1.0, 1.0), (1.0, 1.0), (1e300, INF), (-1e308, 1e308), (-INF, INF)][..])), 1..4),
        budget in prop::sample::select(&[1, 4, 9, 25, 80, 200][..]),
        task in prop::sample::select(&[Task::Estimate, Task::Center][..]),
    ) {
        let (lower, upper): (Vec<f64>, Vec<f64>) = responses.iter().map(|response| response.1).unzip();
        let study = Study::new(design(&parameters), Specs::new(&lower, &upper).unwrap(), task);
        prop_assume!(!study.as_ref().is_err_and(|error| error.to_string().contains("outcomes overflow")));
        let mut study = study.unwrap();
        study.configure(|options| options.max_simulations = Some(budget)).unwrap();
        study.run(|x, values| {
            let u: Vec<f64> = x.iter().zip(&parameters).map(|(x, p)| 10.0 * (x / SIZES[p.0] - 1.0)).collect();
            values.iter_mut().zip(&responses).for_each(|(value, response)| *value = respond(response.0, &u));
        }).unwrap();
        let report = study.report();
        let e = report.estimate.unwrap();
        prop_assert!(0.0 <= e.low && e.low <= e.value && e.value <= e.high && e.high <= 1.0 && e.low < e.high, "{e:?}");
        let steps = report.history.iter().map(|step| &step.value);
        prop_assert!(e.spec_losses.iter().chain(&e.contributions).chain(steps).all(|p| (0.0..=1.0).contains(p)), "{e:?}");
        // Centering ends when it has converged.
        prop_assert!(report.simulations == budget || task == Task::Center && report.simulations < budget);
    }
}

#[test]
fn options_and_results_reach_c() {
    unsafe {
        let (mut design, mut study, mut n) = (null_mut(), null_mut(), 0);
        assert_eq!(yc_design_new(2, [0.0; 2].as_ptr(), [1.0, 2.0].as_ptr(), &mut design), 0);
        assert_eq!(yc_study_new(design, 2, null(), [0.8, 1.2].as_ptr(), YC_TASK_ESTIMATE, &mut study), 0);
        assert!(yc_study_set(study, YC_OPTION_INTERVAL_WIDTH, 0.0) < 0);
        assert!(common::last_error().contains("interval_width is 0.0"));
        assert_eq!(yc_study_set(study, YC_OPTION_INTERVAL_WIDTH, 0.02), 0);
        let mut points = [0.0; 128];
        while yc_study_ask(study, 64, points.as_mut_ptr(), &mut n) == 0 && n > 0 {
            assert_eq!(yc_study_tell(study, n, points.as_ptr()), 0);
        }
        // Each response is a parameter. The yield is 0.9 times 0.8, which a normal has below 0.5828.
        let expected: [(i32, &[f64], f64); 6] = [
            (YC_RESULT_YIELD, &[0.72], 0.002),
            (YC_RESULT_LOSS_PPM, &[280_000.0], 2000.0),
            (YC_RESULT_SIGMA, &[0.5828], 0.006),
            (YC_RESULT_SPEC_YIELDS, &[0.9, 0.8], 0.002),
            (YC_RESULT_SPEC_LOSSES, &[0.1, 0.2], 0.002),
            (YC_RESULT_CONTRIBUTIONS, &[1.0, 0.0, 0.0, 1.0], 0.002),
        ];
        for (result, values, within) in expected {
            assert_eq!((yc_study_result(study, result, 128, points.as_mut_ptr(), &mut n), n), (0, values.len() as i32));
            assert!(points.iter().zip(values).all(|(found, value)| (found - value).abs() < within), "{result}");
        }
        assert_eq!(yc_study_result(study, YC_RESULT_WORST_POINTS, 0, null_mut(), &mut n), YC_ERROR_UNAVAILABLE);
        yc_study_free(study);
        yc_design_free(design);
    }
}
