//! Tolerances for a yield below 100%, and the least cost per good circuit.

mod assignment;
mod common;

use assignment::{Case, Start, absolute, relative};
use common::circuits::problem;
use common::{assert_relative, median};
use statrs::distribution::{ContinuousCDF, Normal};
use yieldcut::design::Distribution;
use yieldcut::study::{Cost, Report, Task};
use yieldcut::{Caveat, ErrorKind};

const INF: f64 = f64::INFINITY;

fn cost(report: &Report) -> f64 {
    report.assignment.as_ref().unwrap().cost
}

/// Checks the medians over seeds of one of the three reference optima. `required` 1 means per good circuit.
fn assert_reference(name: &'static str, design: Start, required: f64, optimum: f64, seeds: u64, samples: usize) {
    let mut case = Case::circuit(name, design);
    case.options.min_yield = required;
    case.options.cost = if name == "lowpass" { Cost::InverseRelative } else { Cost::InverseAbsolute };
    let (mut costs, mut yields, mut used) = (Vec::new(), Vec::new(), Vec::new());
    for seed in 0..seeds {
        case.seed = seed;
        let report = case.run(if required < 1.0 { Task::Tolerances } else { Task::CostPerGoodCircuit });
        let (nominal, tolerance) = (report.design.nominal(), report.design.tolerance());
        let truth = problem(name).true_yield(nominal, &case.widths(nominal, tolerance), samples);
        assert!(report.caveat.is_none() && report.history.len() > 2, "{name}, seed {seed}: {:?}", report.caveat);
        costs.push(cost(&report) / if required < 1.0 { 1.0 } else { truth });
        yields.push(truth);
        used.push(report.simulations as f64);
    }
    let (found, truth) = (median(costs), median(yields));
    println!("{name}: cost {found:.4} for {optimum}, yield {truth:.4} for {required}, {} simulations", median(used));
    assert_relative(found, optimum, 0.01);
    assert!(required == 1.0 || truth >= required - 0.002);
}

fn references(seeds: u64, samples: usize) {
    for start in [absolute(&[2.0, 5.6], &[0.5, 0.75]), relative(&[2.2361, 4.4721], &[0.01; 2])] {
        assert_reference("transformer2", start.clone(), 0.9, 3.220, seeds, samples);
        assert_reference("transformer2", start, 1.0, 3.089, seeds, samples);
    }
    for start in [absolute(&[1.628, 1.09, 1.628], &[0.3, 0.13, 0.3]), relative(&[1.0; 3], &[0.05; 3])] {
        assert_reference("lowpass", start, 0.96, 23.56, seeds, samples);
    }
}

#[test]
fn the_three_reference_optima_are_met() {
    references(1, 300_000);
}

#[test]
#[ignore = "long: make acceptance"]
fn the_three_reference_optima_are_met_over_ten_seeds() {
    references(10, 1_000_000);
}

#[test]
#[ignore = "long: make acceptance"]
fn karafins_filter_meets_its_required_yield() {
    let filter = problem("karafin");
    for (required, seed) in [0.9, 0.99].into_iter().flat_map(|required| (0..3).map(move |seed| (required, seed))) {
        let mut case = Case::circuit("karafin", relative(&filter.nominal, &[0.1; 8]));
        (case.options.min_yield, case.seed) = (required, seed);
        let report = case.run(Task::Tolerances);
        let (nominal, tolerance) = (report.design.nominal(), report.design.tolerance());
        let truth = filter.true_yield(nominal, &case.widths(nominal, tolerance), 400_000);
        println!(
            "karafin: cost {:.2}, yield {truth:.4}, {} simulations, {:?}",
            cost(&report),
            report.simulations,
            report.caveat
        );
        // 10% throughout costs 80 and can yield 94.5%; the worst case costs 133.
        assert!(truth > required - 0.004 && cost(&report) < if required < 0.95 { 76.0 } else { 100.0 });
    }
}

/// sum (i + 1) (x / unit - 1) within ±1, at fixed nominals.
fn weighted_sum(k: usize, distribution: &Distribution) -> Case {
    let units: Vec<f64> = (0..k).map(|i| [1e-12, 1.0, 1e9][i % 3]).collect();
    let mut design = relative(&units, &vec![0.01; k]);
    design.set_bounds(&units, &units).unwrap();
    (0..k).for_each(|i| design.set_distribution(i, distribution.clone()).unwrap());
    Case::new(design, &[-1.0], &[1.0], move |x, r| {
        r[0] = (0..k).map(|i| (i + 1) as f64 * (x[i] / units[i] - 1.0)).sum()
    })
}

#[test]
fn normal_parameters_meet_a_closed_form_from_a_half_to_one_in_a_million() {
    let normal = Normal::standard();
    for (k, loss) in [(3, 0.5), (12, 0.05), (3, 1e-3), (6, 1e-6)] {
        let mut case = weighted_sum(k, &Distribution::normal(3.0, false).unwrap());
        (case.lower[0], case.upper[0], case.options.min_yield) = (-0.1, 0.1, 1.0 - loss);
        let report = case.run(Task::Tolerances);
        // With sum a² t² = r², the least sum of 1/t is (sum a^(2/3))^(3/2) / r.
        let radius = 0.3 / -normal.inverse_cdf(0.5 * loss);
        let least = (1..=k).map(|a| (a as f64).powf(2.0 / 3.0)).sum::<f64>().powf(1.5) / radius;
        let spread =
            report.design.tolerance().iter().zip(1..).map(|(t, a)| (t * f64::from(a)).powi(2)).sum::<f64>().sqrt();
        let truth = 2.0 * normal.cdf(-0.3 / spread);
        println!(
            "normal: cost {} for {least}, loss {truth:e} in {}, {:?}",
            cost(&report),
            report.simulations,
            report.caveat
        );
        assert_relative(cost(&report), least, 0.01);
        assert!(truth < loss + (0.15 * loss).min(0.002) && report.caveat.is_none());
    }
}

#[test]
fn uniform_parameters_meet_a_closed_form_at_high_yields() {
    for loss in [1e-3, 1e-5] {
        let mut case = weighted_sum(2, &Distribution::uniform());
        case.options.min_yield = 1.0 - loss;
        let report = case.run(Task::Tolerances);
        // Two corners of depth t0 + 2 t1 - 1 are lost.
        let exact = |t: &[f64]| (t[0] + 2.0 * t[1] - 1.0).max(0.0).powi(2) / (8.0 * t[0] * t[1]);
        let at = |ratio: f64| (1.0 + 1.0 / ratio) * (1.0 + 2.0 * ratio - (8.0 * ratio * loss).sqrt());
        let least = (1..2000).map(|j| at(0.001 * f64::from(j))).fold(INF, f64::min);
        let truth = exact(report.design.tolerance());
        println!(
            "uniform: cost {} for {least}, loss {truth:e} in {}, {:?}",
            cost(&report),
            report.simulations,
            report.caveat
        );
        assert_relative(cost(&report), least, 0.005);
        assert!(truth < 1.15 * loss && report.caveat.is_none());
    }
}

#[test]
fn point_masses_are_not_counted_as_half_passing() {
    let mut case = weighted_sum(3, &Distribution::two_point());
    case.options.min_yield = 0.9;
    let report = case.run(Task::Tolerances);
    // Each vertex is an eighth of the outcomes, so none may be lost.
    assert!(assignment::vertices_pass(&case, &report) && report.caveat.is_none());
    assert_relative(cost(&report), (1.0 + 2f64.sqrt() + 3f64.sqrt()).powi(2), 0.01);
}

#[test]
fn correlation_free_nominals_and_idle_parameters_are_honoured() {
    // x0 - x1 + x2 within 5 ± 0.1, where x2 has no tolerance and x3 does nothing. At correlation 0.75 the standard
    // deviation is e sqrt(0.5) / 3.
    let mut design = absolute(&[1.0, 1.0, 4.5, 2.0], &[0.1, 0.3, 0.0, 0.01]);
    design.set_bounds(&[1.0, 1.0, -INF, -INF], &[1.0, 1.0, INF, INF]).unwrap();
    (0..2).for_each(|i| design.set_distribution(i, Distribution::normal(3.0, false).unwrap()).unwrap());
    let entry = |at: usize| if at.is_multiple_of(5) { 1.0 } else { f64::from(at == 1 || at == 4) * 0.75 };
    design.set_correlation(&(0..16).map(entry).collect::<Vec<_>>()).unwrap();
    let mut case = Case::new(design, &[4.9], &[5.1], |x, r| r[0] = x[0] - x[1] + x[2]);
    case.options.min_yield = 0.95;
    let report = case.run(Task::Tolerances);
    assert_relative(cost(&report), 2.0 * 1.959964 * 0.5f64.sqrt() / 0.3 + 1.0 / 0.99, 0.01);
    assert!((report.design.nominal()[2] - 5.0).abs() < 0.01 && report.design.nominal()[3] == 2.0);
}

#[test]
fn pass_or_fail_outputs_and_failed_simulations_are_handled() {
    let faults: [fn(f64) -> f64; 2] = [|r| f64::from(r > 0.55), |r| if r > 0.56 { f64::NAN } else { r }];
    for fault in faults {
        let mut case = Case::circuit("transformer2", absolute(&[2.2, 4.5], &[0.1; 2]));
        case.simulate = Box::new(move |x, r| {
            common::circuits::transformer2(x, r);
            r.iter_mut().for_each(|r| *r = fault(*r));
        });
        (case.options.min_yield, case.options.cost) = (0.9, Cost::InverseAbsolute);
        let report = case.run(Task::Tolerances);
        let truth = problem("transformer2").true_yield(report.design.nominal(), report.design.tolerance(), 100_000);
        println!("rough: cost {}, yield {truth} in {}, {:?}", cost(&report), report.simulations, report.caveat);
        assert!(truth > 0.893 && cost(&report) < 1.04 * 3.220);
    }
}

#[test]
fn a_missed_requirement_has_a_caveat() {
    let mut case = Case::circuit("transformer2", absolute(&[2.0, 5.6], &[0.5, 0.75]));
    (case.options.min_yield, case.options.min_tolerance) = (0.95, vec![0.5, 0.75]);
    let report = case.run(Task::Tolerances);
    assert_eq!(report.caveat, Some(Caveat::Infeasible));
    assert!((report.estimate.unwrap().value - problem("transformer2").best_yield).abs() < 0.01);

    case.options.min_tolerance.clear();
    for budget in [1, 2, 5, 10, 20, 50, 100, 200, 400] {
        case.budget = Some(budget);
        let report = case.run(Task::Tolerances);
        let truth = problem("transformer2").true_yield(report.design.nominal(), report.design.tolerance(), 20_000);
        println!("{budget}: cost {}, yield {truth}, {:?}", cost(&report), report.caveat);
        assert!(report.simulations <= budget && report.estimate.is_some());
        assert!(truth > 0.94 || (report.caveat.is_some() && budget < 100));
    }
}

#[test]
fn what_cannot_be_honoured_is_refused_by_name() {
    let mut case = weighted_sum(2, &Distribution::uniform());
    case.options.min_yield = 0.9;
    let error = case.study(Task::CostPerGoodCircuit).ask(1).unwrap_err();
    assert!(error.kind() == ErrorKind::Unsupported && error.to_string().contains("min_yield"));
    case.tune(1, 0.1);
    let error = case.study(Task::Tolerances).ask(1).unwrap_err();
    assert!(error.kind() == ErrorKind::Unsupported && error.to_string().contains("parameter[1]"));
}
