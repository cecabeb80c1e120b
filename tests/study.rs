//! Driving a study: ask and tell, callbacks, stops, and the reuse of simulations.

mod common;

use std::ffi::c_void;
use std::ptr::{null, null_mut};

use common::circuits::{Problem, lowpass, problem};
use common::last_error;
use yieldcut::ffi::*;
use yieldcut::study::{Report, Request, Specs, Study, Task};
use yieldcut::{Caveat, ErrorKind};

const TASKS: [Task; 9] = [
    Task::Estimate,
    Task::MonteCarlo,
    Task::RareFailures,
    Task::Porter,
    Task::Center,
    Task::CenterByCuts,
    Task::CenterByGravity,
    Task::Tolerances,
    Task::CostPerGoodCircuit,
];

fn study(task: Task) -> Study {
    let p = problem("lowpass");
    let mut study = Study::new(p.design(), p.specs(), task).unwrap();
    study.configure(|options| (options.seed, options.max_simulations) = (5, Some(300))).unwrap();
    study
}

/// Tells batches of the sizes given, until they or the study end.
fn drive(study: &mut Study, sizes: impl Iterator<Item = usize>) {
    for most in sizes {
        let Request::Simulate(points) = study.ask(most).unwrap() else { return };
        let mut responses = vec![0.0; points.len() / 3 * 5];
        points.chunks(3).zip(responses.chunks_mut(5)).for_each(|(x, r)| lowpass(x, r));
        study.tell(&responses).unwrap();
    }
}

fn finished(mut study: Study) -> Report {
    study.run(lowpass).unwrap();
    study.report()
}

fn given(mut study: Study, earlier: &Study) -> Study {
    let known = earlier.simulations();
    study.add_simulations(known.points(), known.responses()).unwrap();
    study
}

#[test]
fn the_result_does_not_depend_on_how_batches_are_split() {
    for task in TASKS {
        let mut split = study(task);
        drive(&mut split, [7, 1, 1000, 3].into_iter().cycle());
        let by_callback = finished(study(task));
        assert_eq!(format!("{:?}", split.report()), format!("{by_callback:?}"), "{task:?}");
        assert!(by_callback.simulations <= 300 && by_callback.caveat != Some(Caveat::Unfinished));
    }
}

#[test]
fn a_run_cut_short_resumes_to_the_same_result_and_repeats_nothing() {
    for task in TASKS {
        let whole = finished(study(task));
        let mut crashed = study(task);
        drive(&mut crashed, std::iter::repeat_n(1, whole.simulations / 2));
        let resumed = finished(given(study(task), &crashed));
        assert_eq!(resumed.simulations, whole.simulations - whole.simulations / 2, "{task:?}");
        assert_eq!((resumed.estimate, resumed.history), (whole.estimate, whole.history), "{task:?}");
    }
}

#[test]
fn a_changed_spec_reuses_the_simulations() {
    let p = problem("lowpass");
    let upper = [1.7, 1.7, 1.7, 1.7, f64::INFINITY];
    let looser = || Specs::new(&p.lower, &upper).unwrap();
    let mut plain = study(Task::MonteCarlo);
    plain.run(lowpass).unwrap();
    let strict = plain.report().estimate.unwrap().value;
    plain.set_specs(looser()).unwrap();
    let again = finished(plain);
    assert!(again.simulations == 0 && again.estimate.unwrap().value > strict);

    // Twenty plain samples would be off by about 0.1. On top of a model trained on the old ones they are not.
    let mut guided = study(Task::Estimate);
    guided.run(lowpass).unwrap();
    guided.set_specs(looser()).unwrap();
    guided.configure(|options| (options.seed, options.max_simulations) = (6, Some(20))).unwrap();
    let truth = Problem { upper: upper.to_vec(), ..p.clone() }.true_yield(&p.nominal, &p.tolerance, 200_000);
    let again = finished(guided);
    assert!(again.simulations == 20 && (again.estimate.unwrap().value - truth).abs() < 0.005);
}

#[test]
fn a_stop_keeps_the_best_so_far_and_late_answers() {
    let p = problem("lowpass");
    let mut study = study(Task::Center);
    drive(&mut study, std::iter::repeat_n(1, 150));
    assert_eq!(study.report().caveat, Some(Caveat::Unfinished));
    assert!(matches!(study.ask(1).unwrap(), Request::Simulate(_)));
    study.stop();
    study.tell(&[f64::NAN; 5]).unwrap();
    assert_eq!(study.ask(1).unwrap(), Request::Done);
    let report = study.report();
    assert_eq!((report.caveat, report.simulations, report.failed_simulations), (Some(Caveat::Stopped), 151, 1));
    assert_eq!(study.simulations().count(), 151);
    assert!(p.true_yield(report.design.nominal(), &p.tolerance, 10_000) > p.start_yield + 0.1);
}

#[test]
fn misuse_is_an_error_that_leaves_the_study_usable() {
    let mut misused = study(Task::MonteCarlo);
    assert_eq!(misused.tell(&[0.0; 5]).unwrap_err().kind(), ErrorKind::Order);
    misused.ask(2).unwrap();
    assert_eq!(misused.tell(&[0.0; 5]).unwrap_err().kind(), ErrorKind::Size);
    assert_eq!(misused.configure(|options| options.seed = 1).unwrap_err().kind(), ErrorKind::Order);
    assert_eq!(misused.configure(|options| options.max_simulations = Some(0)).unwrap_err().kind(), ErrorKind::Size);
    assert_eq!(finished(misused).estimate, finished(study(Task::MonteCarlo)).estimate);
}

unsafe fn c_study(task: i32) -> *mut yc_study {
    let (p, mut design, mut study) = (problem("lowpass"), null_mut(), null_mut());
    unsafe {
        assert_eq!(yc_design_new(3, p.nominal.as_ptr(), p.tolerance.as_ptr(), &mut design), YC_OK);
        assert_eq!(yc_study_new(design, 5, p.lower.as_ptr(), p.upper.as_ptr(), task, &mut study), YC_OK);
        assert_eq!(yc_study_set(study, YC_OPTION_MAX_SIMULATIONS, 200.0), YC_OK);
        yc_design_free(design);
    }
    study
}

unsafe fn result(study: *const yc_study, which: i32) -> (yc_status, f64) {
    let mut value = -1.0;
    (unsafe { yc_study_result(study, which, 1, &mut value, null_mut()) }, value)
}

type Hook<'a> = &'a mut dyn FnMut() -> i32;

/// Runs `hook` inside each callback, which returns what the hook does.
unsafe fn run_with(study: *mut yc_study, mut hook: Hook<'_>) -> yc_status {
    unsafe extern "C" fn simulate(_: i32, x: *const f64, _: i32, responses: *mut f64, hook: *mut c_void) -> i32 {
        unsafe {
            lowpass(std::slice::from_raw_parts(x, 3), std::slice::from_raw_parts_mut(responses, 5));
            (*hook.cast::<Hook<'_>>())()
        }
    }
    unsafe { yc_study_run(study, Some(simulate), None, (&raw mut hook).cast()) }
}

#[test]
fn in_c_a_callback_may_read_and_nest_but_not_re_enter() {
    unsafe {
        let (study, by_batches) = (c_study(YC_TASK_ESTIMATE), c_study(YC_TASK_ESTIMATE));
        let (mut points, mut responses, mut n) = ([0.0; 3 * 16], [0.0; 5 * 16], 0);
        let mut calls = 0.0;
        let status = run_with(study, &mut || {
            assert_eq!(result(study, YC_RESULT_SIMULATIONS), (YC_UNFINISHED, calls));
            assert_eq!(yc_study_ask(study, 1, points.as_mut_ptr(), &mut n), YC_ERROR_ORDER);
            assert_eq!(yc_study_tell(study, 1, responses.as_ptr()), YC_ERROR_ORDER);
            assert_eq!(run_with(study, &mut || 0), YC_ERROR_ORDER);
            if calls == 3.0 {
                let nested = c_study(YC_TASK_MONTE_CARLO);
                assert_eq!(run_with(nested, &mut || 0), YC_OK);
                yc_study_free(nested);
            }
            calls += 1.0;
            0
        });
        assert_eq!(status, YC_OK);

        assert_eq!(result(by_batches, YC_RESULT_YIELD), (YC_ERROR_UNAVAILABLE, -1.0));
        assert_eq!(yc_study_set_specs(by_batches, [2.0; 5].as_ptr(), [1.0; 5].as_ptr()), YC_ERROR_VALUE);
        assert!(last_error().contains("lower[0] is 2.0, above upper[0]"));
        assert_eq!(yc_study_tell(by_batches, 1, responses.as_ptr()), YC_ERROR_ORDER);
        while yc_study_ask(by_batches, 16, points.as_mut_ptr(), &mut n) == YC_OK && n > 0 {
            points.chunks(3).zip(responses.chunks_mut(5)).for_each(|(x, r)| lowpass(x, r));
            assert_eq!(yc_study_tell(by_batches, n + 1, responses.as_ptr()), YC_ERROR_SIZE);
            assert_eq!(yc_study_tell(by_batches, n, null()), YC_ERROR_POINTER);
            assert_eq!(yc_study_tell(by_batches, n, responses.as_ptr()), YC_OK);
        }
        assert_eq!(result(by_batches, YC_RESULT_YIELD), result(study, YC_RESULT_YIELD));
        yc_study_free(study);
        yc_study_free(by_batches);
    }
}

#[test]
fn in_c_a_callback_may_stop_or_free_its_study() {
    unsafe {
        let (study, mut calls, mut n) = (c_study(YC_TASK_MONTE_CARLO), 0, 0);
        let status = run_with(study, &mut || {
            calls += 1;
            i32::from(calls > 190)
        });
        assert_eq!((status, result(study, YC_RESULT_SIMULATIONS)), (YC_STOPPED, (YC_STOPPED, 190.0)));
        let (status, value) = result(study, YC_RESULT_YIELD);
        assert!(status == YC_STOPPED && (value - 0.6334).abs() < 0.15);
        assert_eq!(yc_study_simulations(study, 189, [0.0; 567].as_mut_ptr(), null_mut(), &mut n), YC_ERROR_SIZE);
        assert_eq!((yc_study_simulations(study, 0, null_mut(), null_mut(), &mut n), n), (YC_OK, 190));

        // Any setter starts it again, on what it has.
        assert_eq!(yc_study_set_seed(study, 0), YC_OK);
        let status = run_with(study, &mut || {
            yc_study_free(study);
            0
        });
        assert_eq!(status, YC_STOPPED);
    }
}
