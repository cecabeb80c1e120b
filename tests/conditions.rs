//! Specs that must hold over operating ranges and corners, against closed forms and quadrature.

mod common;

use common::coverage::{Pool, Run};
use common::plain::{INF, Problem, normals, over_normal, score, tail};
use common::{assert_relative, median};
use yieldcut::design::Design;
use yieldcut::study::{Cost, Objective, Options, Study, Tail, Task};
use yieldcut::{Caveat, ErrorKind};

/// Every combination of -1, 0 and 1 for the last three parameters.
fn with_27_corners(mut design: Design) -> Design {
    let k = design.parameters();
    let values: Vec<f64> =
        (0..27).flat_map(|row| [row % 3, row / 3 % 3, row / 9].map(|at| f64::from(at - 1))).collect();
    design.set_corners(&[k - 3, k - 2, k - 1], &values).unwrap();
    design
}

/// So many standard normals, and then parameters that do not vary.
fn scores(varying: usize, fixed: usize) -> Design {
    normals(&vec![0.0; varying + fixed], &[vec![1.0; varying], vec![0.0; fixed]].concat())
}

fn with_ranges(mut design: Design, ranges: &[(usize, f64, f64)]) -> Design {
    ranges.iter().for_each(|&(i, low, high)| design.set_operating(i, low, high).unwrap());
    design
}

/// A problem with its true loss.
fn case(name: &str) -> (Problem, f64) {
    match name {
        // The upper limit is worst at t = b.
        "parabola" => {
            let design =
                with_ranges(normals(&[0.0, 0.3, 0.0, 0.0], &[0.1, 0.2, 0.0, 0.0]), &[(2, -1.0, 1.0), (3, -1.0, 1.0)]);
            (
                Problem::new(design, &[(-1.3, 0.4)], |x| vec![x[0] + x[1] * x[2] - 0.5 * x[2] * x[2] + 0.1 * x[3]]),
                0.0629,
            )
        }
        "two of 27" => {
            let simulate = |x: &[f64]| {
                let shift = 0.6 * x[6] + 0.3 * x[7] - 0.4 * x[8];
                vec![x[..4].iter().sum::<f64>() / 2.0 + shift, 0.6 * x[4] + 0.8 * x[5] + x[6] * x[7]]
            };
            (Problem::new(with_27_corners(scores(6, 3)), &[(-3.0, 3.2), (-INF, 9.0)], simulate), tail(1.7) + tail(1.9))
        }
        // One mild corner latches up, which no trend foretells.
        "cliff" => {
            let simulate = |x: &[f64]| {
                let latched = x[3..] == [0.0, 1.0, -1.0] && x[1] > 1.4;
                vec![x[0] + 0.3 * (x[3] + x[4] + x[5]) + 10.0 * f64::from(latched)]
            };
            let loss = 1.0 - (1.0 - tail(1.6)) * (1.0 - tail(1.4));
            (Problem::new(with_27_corners(scores(3, 3)), &[(-INF, 2.5)], simulate), loss)
        }
        // The corner with the best margin of all has the widest spread, in a direction of its own.
        "rare" => {
            let simulate = |x: &[f64]| {
                vec![if x[4..] == [-1.0; 3] { 1.5 * x[1] - 1.0 } else { x[0] + 0.3 * (x[4] + x[5] + x[6]) }]
            };
            (Problem::new(with_27_corners(scores(4, 3)), &[(-INF, 5.6)], simulate), tail(4.7) + tail(4.4))
        }
        // A resonance whose frequency moves by its own width. Its height is Q / sqrt(1 - 1 / 4 Q²).
        "resonance" => {
            let design = with_ranges(normals(&[1e3, 4.0, 0.0], &[80.0, 0.2, 0.0]), &[(2, 200.0, 2e3)]);
            let simulate = |x: &[f64]| vec![(1.0 - (x[2] / x[0]).powi(2)).hypot(x[2] / x[0] / x[1]).recip()];
            let q = (0.5 * 4.35f64.powi(2) * (1.0 + (1.0 - 4.35f64.powi(-2)).sqrt())).sqrt();
            (Problem::new(design, &[(-INF, 4.35)], simulate), tail((q - 4.0) / 0.2))
        }
        // A dip in two coupled ranges at once, in one of five corners.
        "bowl" => {
            let mut design = with_ranges(scores(3, 3), &[(3, -40.0, 125.0), (4, 1.6, 2.0)]);
            design.set_corners(&[5], &[0.0, 1.0, 2.0, 3.0, 4.0]).unwrap();
            let simulate = |x: &[f64]| {
                let (t, v) = ((x[3] - 50.0 - 10.0 * x[1]) / 40.0, (x[4] - 1.75 - 0.02 * x[2]) / 0.1);
                vec![x[0] + [0.5, 1.0, 0.7, 0.0, 2.0][x[5] as usize] + t * t + v * v + 0.5 * t * v]
            };
            (Problem::new(design, &[(-1.5, INF)], simulate), tail(1.5))
        }
        // One setting must suit both ends of the range: the drift must be small, and the trim must reach.
        "tuned" => {
            let mut design = with_ranges(normals(&[0.0, 0.6, 0.0], &[1.0, 0.25, 0.0]), &[(2, -1.0, 1.0)]);
            design.set_tuning(0, 1.5, false).unwrap();
            let loss = over_normal(|z| match (0.6 + 0.25 * z).abs() {
                1.0.. => 1.0,
                drift => 2.0 * tail(2.5 - drift),
            });
            (Problem::new(design, &[(-1.0, 1.0)], |x| vec![x[0] + x[1] * x[2]]), loss)
        }
        // Uniform parts, with a range in which both ends bind.
        "divider" => {
            let design = with_ranges(Design::new(&[1.0, 1.0, 27.0], &[0.01, 0.01, 0.0]).unwrap(), &[(2, -40.0, 100.0)]);
            let simulate = |x: &[f64]| vec![x[0] - x[1] + 1e-4 * (x[2] - 30.0)];
            (Problem::new(design, &[(-0.022, 0.02)], simulate), (0.5f64.powi(2) + 0.7f64.powi(2)) / 8.0)
        }
        // Each of six specs is worst at a corner of its own, among 40 parameters.
        "amplifier" => {
            let simulate = |x: &[f64]| {
                let one = |j: usize| {
                    let shift: f64 = (0..3).map(|c| x[40 + c] * if (j + 1) >> c & 1 == 1 { 0.3 } else { -0.3 }).sum();
                    x[6 * j..][..4].iter().sum::<f64>() / 2.0 + shift
                };
                (0..6).map(one).collect()
            };
            let limits = [3.0, 3.2, 3.4, 3.6, 6.0, 9.0].map(|limit| (-INF, limit));
            let passes: f64 = limits.iter().map(|limit| 1.0 - tail(limit.1 - 0.9)).product();
            (Problem::new(with_27_corners(scores(40, 3)), &limits, simulate), 1.0 - passes)
        }
        _ => panic!("{name} is no case"),
    }
}

const CASES: [&str; 9] =
    ["parabola", "two of 27", "cliff", "rare", "resonance", "bowl", "tuned", "divider", "amplifier"];

/// The errors of the loss, the widths of its interval, the number of intervals that hold the truth, and the runs.
fn estimates(name: &str, budget: usize, seeds: u64) -> (Vec<f64>, Vec<f64>, u64, Vec<Run>) {
    let (problem, truth) = case(name);
    let (mut errors, mut widths, mut held, mut caveats) = (Vec::new(), Vec::new(), 0, 0);
    let mut runs = Vec::new();
    for seed in 0..seeds {
        let report = problem.run(Task::Estimate, Some(budget), seed, |_| {});
        let found = report.estimate.unwrap();
        runs.push(Run::of_loss(&found, truth));
        errors.push(found.loss - truth);
        widths.push(found.loss_high - found.loss_low);
        held += u64::from((found.loss_low..=found.loss_high).contains(&truth));
        caveats += usize::from(report.caveat.is_some());
    }
    let (mean, worst) = (errors.iter().sum::<f64>() / seeds as f64, errors.iter().fold(0.0, |a, b| b.abs().max(a)));
    let width = median(widths.clone());
    println!(
        "{name}, {budget}: loss {truth:.3e}, bias {mean:.1e}, worst {worst:.1e} ({:.1}% of the loss), \
         width {width:.1e} ({:.0}%), held {held} of {seeds}, {caveats} caveats",
        100.0 * worst / truth,
        100.0 * width / truth
    );
    (errors, widths, held, runs)
}

#[test]
fn every_interval_holds_the_truth() {
    let first = CASES.map(|name| {
        let (.., held, runs) = estimates(name, 2000, 1);
        assert_eq!(held, 1, "{name}");
        runs[0]
    });
    // The cases whose runs cost least. Only the tuned one has errors anywhere near its interval, so it counts twice.
    let cheap = ["parabola", "two of 27", "resonance", "tuned", "tuned", "divider"].map(case);
    let pool = Pool::new(first).settled(&cheap, |(problem, truth), seed| {
        Run::of_loss(&problem.run(Task::Estimate, Some(800), seed, |_| {}).estimate.unwrap(), *truth)
    });
    pool.assert_covers();
    pool.assert_fails_if_narrowed(0.1);
}

#[test]
#[ignore = "long"]
fn the_parabola_and_the_corners_over_100_seeds() {
    let (errors, _, held, _) = estimates("parabola", 2000, 100);
    assert!(errors.iter().all(|error| error.abs() < 0.01) && held >= 92);
    let (errors, widths, held, _) = estimates("two of 27", 2000, 100);
    assert!(errors.iter().all(|error| error.abs() < 0.005) && widths.iter().all(|&width| width < 0.05) && held >= 92);
}

#[test]
#[ignore = "long"]
fn every_case_over_20_seeds() {
    let held = CASES.map(|name| estimates(name, 2000, 20).2);
    assert!(held.iter().all(|&held| held >= 17), "{held:?}");
}

#[test]
#[ignore = "long"]
fn how_often_a_failure_at_one_mild_corner_is_found() {
    fn latching(x: &[f64], latches: bool) -> Vec<f64> {
        vec![x[0] + 0.3 * (x[4] + x[5] + x[6]) + 9.0 * f64::from(latches && x[4..] == [0.0, -1.0, 0.0])]
    }
    let found = |share: f64, simulate| {
        let problem = Problem::new(with_27_corners(scores(4, 3)), &[(-INF, 2.5)], simulate);
        let high = |seed| problem.run(Task::Estimate, Some(2000), seed, |_| {}).estimate.unwrap().loss_high;
        (0..40).filter(|&seed| high(seed) > 1.0 - (1.0 - tail(1.6)) * (1.0 - share)).count()
    };
    let in_tail = found(tail(1.9), |x| latching(x, x[1] > 1.9));
    let in_band = found(tail(0.28) - tail(0.52), |x| latching(x, (0.28..0.52).contains(&x[1])));
    println!("of 40 runs, {in_tail} found a tail of 3% and {in_band} a band of 9%");
    assert!(in_tail >= 38 && in_band >= 35);
}

#[test]
fn each_spec_has_its_loss_and_its_worst_conditions() {
    let (problem, truth) = case("two of 27");
    for task in [Task::Estimate, Task::MonteCarlo, Task::RareFailures] {
        let report = problem.run(task, Some(3000), 0, |_| {});
        let found = report.estimate.unwrap();
        assert_eq!(report.caveat, None);
        assert!((found.loss_low..found.loss_high).contains(&truth));
        assert!((found.spec_losses[0] - found.loss).abs() < 1e-3 && found.spec_losses[1] < 1e-3);
        assert_eq!(report.worst_conditions[..9], [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, -1.0, -1.0, 1.0]);
        assert_eq!(report.worst_conditions[15] * report.worst_conditions[16], 1.0);
        if task == Task::RareFailures {
            assert_relative(found.worst_distances[0], 1.7, 0.02);
            assert_eq!(found.worst_points[6..9], [-1.0, -1.0, 1.0]);
            assert!((found.contributions[0] - 0.25).abs() < 0.03 && (found.contributions[14] - 0.64).abs() < 0.05);
        }
    }
    let bowl = case("bowl").0.run(Task::Estimate, Some(1500), 0, |_| {}).worst_conditions;
    assert!((bowl[3] - 50.0).abs() < 3.0 && (bowl[4] - 1.75).abs() < 0.01 && bowl[5] == 3.0, "{bowl:?}");
}

#[test]
fn no_budget_is_overspent_or_passes_for_more_than_it_shows() {
    for name in ["parabola", "two of 27", "bowl"] {
        let (problem, truth) = case(name);
        for budget in [1, 2, 5, 20, 60, 150, 400] {
            for task in [Task::Estimate, Task::Center] {
                let report = problem.run(task, Some(budget), 0, |_| {});
                let found = report.estimate.unwrap();
                assert!(report.simulations <= budget && (budget > 20 || report.caveat.is_some()));
                let held = (found.loss_low..=found.loss_high).contains(&truth);
                assert!(held || task == Task::Center || report.caveat.is_some(), "{name}, {budget}: {found:?}");
            }
        }
    }
}

#[test]
fn a_corner_that_never_simulates_fails_every_outcome() {
    let simulate = |x: &[f64]| vec![x[0], if x[1..] == [0.0, 0.0, 1.0] { f64::NAN } else { 1.0 }];
    let report = Problem::new(with_27_corners(scores(1, 3)), &[(-9.0, 9.0), (-INF, INF)], simulate).run(
        Task::Estimate,
        Some(1000),
        0,
        |_| {},
    );
    assert_eq!((report.estimate.unwrap().value, report.caveat), (0.0, Some(Caveat::AlwaysNan)));
}

#[test]
fn a_table_longer_than_the_budget_is_never_passed() {
    let mut design = scores(1, 1);
    design.set_corners(&[1], &(0..2000).map(f64::from).collect::<Vec<_>>()).unwrap();
    let problem = Problem::new(design, &[(-INF, 2.0)], |x| vec![x[0] + f64::from(x[1] == 1999.0)]);
    let report = problem.run(Task::Estimate, Some(1900), 0, |_| {});
    assert_eq!((report.caveat, report.estimate.unwrap().low), (Some(Caveat::BudgetSpent), 0.0));
    let found = problem.run(Task::Estimate, None, 0, |_| {}).estimate.unwrap();
    assert!((found.loss - tail(1.0)).abs() < 0.005);
}

#[test]
fn margins_that_are_ample_everywhere_need_no_caveat() {
    let simulate = |x: &[f64]| vec![x[0] + 0.02 * (x[1] * x[4] + x[2] * x[5] + x[3] * x[6])];
    let mut design =
        with_27_corners(normals(&[0.9, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0], &[0.05, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0]));
    design.set_designable(&[0]).unwrap();
    let report = Problem::new(design, &[(-1.0, 1.0)], simulate).run(Task::Center, None, 0, |_| {});
    assert!(report.design.nominal()[0].abs() < 0.5 && report.caveat.is_none(), "{:?}", report.caveat);
}

#[test]
fn a_verdict_has_no_slope_to_follow_along_a_range() {
    let simulate =
        |x: &[f64]| vec![f64::from((-1.3..=0.4).contains(&(x[0] + x[1] * x[2] - 0.5 * x[2] * x[2] + 0.1 * x[3])))];
    let report =
        Problem::new(case("parabola").0.design, &[(0.5, INF)], simulate).run(Task::Estimate, Some(2000), 0, |_| {});
    assert_eq!(report.caveat, Some(Caveat::Inaccurate));
    assert!(report.estimate.unwrap().loss_high > 0.0629);
}

/// A level whose drift changes sign with its nominal, so that the worst corner changes on the way.
fn drifting() -> Problem {
    let mut design = with_27_corners(normals(&[1.0, 0.0, 0.0, 0.0, 0.0], &[0.3, 0.4, 0.0, 0.0, 0.0]));
    design.set_designable(&[0]).unwrap();
    Problem::new(design, &[(3.5, 6.5)], |x| vec![x[0] + x[1] + (x[0] - 3.0) * 0.2 * x[2] + 0.1 * x[3] - 0.1 * x[4]])
}

/// Its loss with these deviations. The worst levels are linear in the parameters wherever they are near a limit.
fn drifting_loss(nominal: f64, deviations: [f64; 2]) -> f64 {
    over_normal(|z| {
        let level = nominal + deviations[0] * z;
        let swing = 0.2 * (level - 3.0).abs() + 0.2;
        (tail((level - swing - 3.5) / deviations[1]) + tail((6.5 - level - swing) / deviations[1])).min(1.0)
    })
}

#[test]
fn centering_follows_the_worst_corner_as_it_changes() {
    let best = (0..400).map(|at| drifting_loss(4.5 + 0.0025 * f64::from(at), [0.3, 0.4])).fold(1.0, f64::min);
    for (task, slack) in [(Task::Center, 0.003), (Task::CenterByCuts, 0.01), (Task::CenterByGravity, 0.02)] {
        let report = drifting().run(task, None, 0, |_| {});
        let (loss, found) = (drifting_loss(report.design.nominal()[0], [0.3, 0.4]), report.estimate.unwrap());
        println!("{task:?}: {loss} against {best} in {}, {:?}", report.simulations, report.caveat);
        assert!(loss < best + slack && report.caveat.is_none() || task != Task::Center && report.caveat.is_some());
        assert!((found.loss_low..=found.loss_high).contains(&loss), "{task:?}: {found:?}");
        assert_eq!(report.design.nominal()[1..], [0.0; 4]);
    }
}

#[test]
fn tolerances_hold_at_every_condition() {
    // The bump takes 0.5 of the window of 2, at a temperature that depends on the outcome. The rest is shared evenly.
    let mut design = with_ranges(Design::new(&[5.0, 5.0, 0.0], &[0.1, 0.1, 0.0]).unwrap(), &[(2, -1.0, 1.0)]);
    design.set_designable(&[0]).unwrap();
    let simulate = |x: &[f64]| vec![x[0] + x[1] + 0.5 * (-8.0 * (x[2] - 0.4 * (x[1] - 5.0)).powi(2)).exp()];
    let problem = Problem::new(design, &[(9.0, 11.0)], simulate);
    let absolute = |options: &mut Options| options.tolerances.cost = Cost::InverseAbsolute;
    let worst_case = problem.run(Task::Tolerances, None, 0, absolute);
    let (nominal, tolerance) = (worst_case.design.nominal(), worst_case.design.tolerance());
    println!("{nominal:?} {tolerance:?} in {}", worst_case.simulations);
    assert_eq!(worst_case.caveat, None);
    assert!(
        nominal[0] + tolerance[0] + tolerance[1] <= 5.5 + 1e-4
            && nominal[0] - tolerance[0] - tolerance[1] >= 4.0 - 1e-4
    );
    assert_relative(worst_case.assignment.unwrap().cost, 2.0 / 0.375, 0.005);

    // Two uniforms of half width t leave (1 - 0.75 / 2t)² outside a window of 1.5.
    let statistical = problem.run(Task::Tolerances, None, 0, |options| {
        absolute(options);
        options.tolerances.min_yield = 0.96;
    });
    println!("{:?} in {}", statistical.design.tolerance(), statistical.simulations);
    assert_eq!(statistical.caveat, None);
    assert!((1.0..1.03).contains(&(statistical.assignment.unwrap().cost * 0.375 / 0.8 / 2.0)));
}

#[test]
fn an_objective_is_taken_at_its_own_worst_condition() {
    // Speed is worst when cold and at low supply; power, when hot and at high supply.
    let mut design = with_ranges(normals(&[5.0, 0.0, 0.0, 0.0], &[0.0, 0.05, 0.0, 0.0]), &[(2, -40.0, 125.0)]);
    design.set_corners(&[3], &[1.62, 1.8, 1.98]).unwrap();
    design.set_designable(&[0]).unwrap();
    let simulate =
        |x: &[f64]| vec![x[0] * x[3] * (1.0 + x[1]) * (1.0 + 1e-3 * x[2]), x[0] * x[3] * x[3] * (1.0 + 2e-3 * x[2])];
    let report = Problem::new(design, &[(3.0, INF), (-INF, INF)], simulate).run(Task::Optimize, None, 0, |options| {
        (options.objective, options.tolerances.min_yield) = (Some(Objective::Minimize(1)), 0.99);
    });
    let (size, least) = (report.design.nominal()[0], 3.0 / (1.62 * 0.96 * (1.0 - 0.05 * score(0.01))));
    println!("{size} against {least} in {}", report.simulations);
    assert_eq!(report.caveat, None);
    assert!((0.998..1.01).contains(&(size / least)));
    assert_relative(report.objective.unwrap(), size * 1.98 * 1.98 * 1.25, 1e-12);
    assert_eq!([&report.worst_conditions[2..4], &report.worst_conditions[6..]], [[-40.0, 1.62], [125.0, 1.98]]);
}

#[test]
fn a_limit_holds_at_every_corner() {
    let report = case("rare").0.run(Task::ResponseLimit, Some(4000), 0, |options| {
        options.tail = Some(Tail::upper(0, tail(4.7) + tail(4.4)));
    });
    let limit = report.limit.unwrap();
    assert!((limit.low..limit.high).contains(&5.6) && (limit.value - 5.6).abs() < 0.05, "{limit:?}");
    assert_eq!(report.caveat, None);
}

#[test]
fn a_study_that_is_cut_short_or_retried_ends_as_an_unbroken_one() {
    let problem = case("parabola").0;
    let start = |retries| {
        let mut study = Study::new(problem.design.clone(), problem.specs.clone(), Task::Estimate).unwrap();
        study.configure(|options| (options.max_simulations, options.retries) = (Some(1500), retries)).unwrap();
        study
    };
    let finish = |mut study: Study| {
        let mut calls = 0;
        let faulty = study.simulations().count() == 0;
        let simulate = |x: &[f64], responses: &mut [f64]| {
            calls += 1;
            responses[0] = if faulty && calls % 7 == 0 { f64::NAN } else { (problem.simulate)(x)[0] };
        };
        study.run(simulate).unwrap();
        study
    };
    let (whole, mut resumed) = (finish(start(1)), start(0));
    let paid = whole.simulations();
    resumed.add_simulations(&paid.points()[..4 * 700], &paid.responses()[..700]).unwrap();
    assert_eq!(finish(resumed).report().estimate, problem.run(Task::Estimate, Some(1500), 0, |_| {}).estimate);
    assert_eq!(whole.report().estimate, problem.run(Task::Estimate, Some(1500), 0, |_| {}).estimate);
}

#[test]
fn what_cannot_honour_conditions_refuses_them_by_name() {
    let problem = case("parabola").0;
    let error = problem.attempt(Task::Porter, |_| {}).unwrap_err();
    assert_eq!(error.to_string(), "parameter[2] is a condition, which Porter's procedure cannot honour");
    assert_eq!(error.kind(), ErrorKind::Unsupported);

    let mut design = problem.design;
    let faults = [
        (design.set_operating(0, 0.0, 1.0), "tolerance[0] is 0.1; that of a condition must be 0"),
        (design.set_operating(2, 1.0, 0.0), "low is 1.0, above high"),
        (design.set_operating(2, 0.0, INF), "high is inf"),
        (design.set_corners(&[2], &[1.0]), "parameter[2] has an operating range already"),
        (design.set_tuning(3, 1.0, false), "parameter[3] is a condition, so it cannot be tuned"),
        (design.set_designable(&[0, 3]), "parameter[3] is a condition, so it cannot be designable"),
        (design.set_values(&[0.0; 4], &[1.0; 4]), "tolerance[2] is 1.0"),
    ];
    for (result, text) in faults {
        let error = result.unwrap_err().to_string();
        assert!(error.contains(text), "{error}");
    }
}
