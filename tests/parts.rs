//! The choice of parts, against exhaustive search.

mod assignment;
mod common;

use assignment::{Case, absolute, relative, vertices_pass};
use common::circuits::{KARAFIN_NOMINAL, karafin_at, problem};
use yieldcut::study::{Report, Task};
use yieldcut::{Caveat, ErrorKind};

const INF: f64 = f64::INFINITY;
const GRADES: [f64; 5] = [0.01, 0.02, 0.05, 0.1, 0.2];
const E24: [f64; 24] = [
    1.0, 1.1, 1.2, 1.3, 1.5, 1.6, 1.8, 2.0, 2.2, 2.4, 2.7, 3.0, 3.3, 3.6, 3.9, 4.3, 4.7, 5.1, 5.6, 6.2, 6.8, 7.5, 8.2,
    9.1,
];

/// E6, E12 or E24 from 0.3 to 6.
fn values(series: usize) -> Vec<f64> {
    let decade = E24.iter().step_by(24 / series);
    decade.clone().map(|x| x / 10.0).chain(decade.copied()).filter(|x| (0.3..6.0).contains(x)).collect()
}

fn offer(case: &mut Case, prices: &[[f64; 5]], series: usize) {
    case.options.part_tolerances = GRADES.repeat(prices.len());
    case.options.part_prices = prices.concat();
    case.options.series = vec![series; prices.len()];
}

fn price(report: &Report) -> f64 {
    report.assignment.as_ref().unwrap().cost
}

/// The least price of three parts that `passes`, trying every choice from the cheapest up.
fn exhaustive(case: &Case, passes: impl Fn(&[f64], &[f64]) -> bool) -> Option<f64> {
    let (values, prices) = (values(case.options.series[0]), &case.options.part_prices);
    let triples = |n: usize| (0..n * n * n).map(move |at| [at % n, at / n % n, at / n / n]);
    let mut grades: Vec<(f64, [usize; 3])> =
        triples(5).map(|g| ((0..3).map(|i| prices[5 * i + g[i]]).sum(), g)).collect();
    grades.sort_by(|a, b| a.0.total_cmp(&b.0));
    let nominals: Vec<[f64; 3]> =
        triples(values.len()).map(|at| at.map(|at| values[at])).filter(|x| case.margin(x) >= 0.0).collect();
    grades.iter().find(|(_, g)| nominals.iter().any(|x| passes(x, &g.map(|g| GRADES[g])))).map(|found| found.0)
}

const PRICE_LISTS: [[[f64; 5]; 3]; 3] = [
    [[10.0, 6.0, 3.0, 1.5, 1.0]; 3],
    [[9.0, 5.0, 2.0, 1.2, 1.0], [4.0, 3.1, 2.5, 0.7, 0.1], [20.0, 11.0, 7.0, 3.0, 0.5]],
    [[1.0, 0.5, 0.2, 0.1, 0.05], [100.0, 50.0, 20.0, 10.0, 5.0], [1.0, 0.5, 0.2, INF, 0.05]],
];

#[test]
fn worst_case_parts_match_exhaustive_search() {
    for (prices, series) in PRICE_LISTS.iter().flat_map(|prices| [6, 12, 24].map(|series| (prices, series))) {
        let mut lowpass = Case::circuit("lowpass", relative(&[1.628, 1.09, 1.628], &[0.1; 3]));
        let mut fixed_widths = Case::circuit("lowpass", absolute(&[1.0; 3], &[0.1; 3]));
        // A sum and a ratio: convex in the values, but not in their logarithms.
        let mut design = relative(&[1.5; 3], &[0.05; 3]);
        design.set_bounds(&[0.3; 3], &[6.0; 3]).unwrap();
        let mut sum =
            Case::new(design, &[4.6, 0.6], &[5.4, 1.9], |x, r| (r[0], r[1]) = (x[0] + x[1] + x[2], x[0] / x[2]));
        for case in [&mut lowpass, &mut fixed_widths, &mut sum] {
            offer(case, prices, series);
            let (report, least) = (case.run(Task::Parts), exhaustive(case, |x, t| case.box_passes(x, t)));
            println!("E{series}: {} for {least:?} in {}, {:?}", price(&report), report.simulations, report.caveat);
            let Some(least) = least else {
                assert_eq!(report.caveat, Some(Caveat::Infeasible));
                continue;
            };
            assert!((price(&report) - least).abs() < 1e-9 && report.caveat.is_none() && vertices_pass(case, &report));
            assert!(
                report.design.nominal().iter().all(|x| values(series).iter().any(|value| (x - value).abs() < 1e-12))
            );
            assert_eq!(report.estimate.unwrap().value, 1.0);
        }
    }
}

fn assert_exhaustive_at(required: f64, prices: &[[f64; 5]], series: usize, seed: u64) {
    let (mut case, circuit) =
        (Case::circuit("lowpass", relative(&[1.628, 1.09, 1.628], &[0.1; 3])), problem("lowpass"));
    offer(&mut case, prices, series);
    (case.options.min_yield, case.seed) = (required, seed);
    let truth = |x: &[f64], t: &[f64], samples: usize| circuit.true_yield(x, &case.widths(x, t), samples);
    // Few samples dismiss the choices that are far short.
    let screens = [(40, 0.25), (400, 0.07), (5000, 0.02), (200_000, 0.0)];
    let least = exhaustive(&case, |x, t| screens.iter().all(|&(n, doubt)| truth(x, t, n) >= required - doubt)).unwrap();
    let report = case.run(Task::Parts);
    let real = truth(report.design.nominal(), report.design.tolerance(), 200_000);
    println!(
        "E{series} at {required}: {} for {least}, yield {real} in {}, {:?}",
        price(&report),
        report.simulations,
        report.caveat
    );
    assert!((price(&report) - least).abs() < 1e-9 && report.caveat.is_none() && real >= required - 0.002);
    assert!((report.estimate.unwrap().value - real).abs() < 0.005);
}

#[test]
fn parts_for_a_required_yield_match_exhaustive_search() {
    assert_exhaustive_at(0.96, &PRICE_LISTS[0], 12, 0);
    assert_exhaustive_at(0.9, &PRICE_LISTS[1], 24, 0);
}

#[test]
#[ignore = "long: make acceptance"]
fn parts_match_exhaustive_search_at_many_yields() {
    for (seed, required) in [(1, 0.9), (3, 0.99), (0, 0.8)] {
        for (prices, series) in PRICE_LISTS.iter().flat_map(|prices| [12, 24].map(|series| (prices, series))) {
            assert_exhaustive_at(required, prices, series, seed);
        }
    }
}

fn karafin(series: usize) -> Case {
    let simulate = |x: &[f64], r: &mut [f64]| karafin_at(x, &[170.0, 240.0, 360.0, 490.0, 700.0, 900.0], r);
    let (lower, upper) = ([35.0, 35.0, -INF, -INF, 35.0, 35.0], [INF, INF, 3.0, 3.0, INF, INF]);
    let mut case = Case::new(relative(&KARAFIN_NOMINAL, &[0.05; 8]), &lower, &upper, simulate);
    offer(&mut case, &[GRADES.map(|t| 1.0 / t); 8], series);
    case
}

#[test]
fn eight_parts_are_chosen_by_bounding() {
    for series in [0, 24, 96] {
        let case = karafin(series);
        let report = case.run(Task::Parts);
        println!("karafin E{series}: {} in {}, {:?}", price(&report), report.simulations, report.caveat);
        // Free tolerances cost 133.5, and 5% throughout costs 160.
        assert!(vertices_pass(&case, &report) && (133.5..=160.0).contains(&price(&report)));
        assert!(matches!(report.caveat, None | Some(Caveat::InteriorWorstCase)));
    }
}

#[test]
#[ignore = "long: make acceptance"]
fn eight_parts_are_chosen_for_a_required_yield() {
    for series in [96, 24, 0] {
        let mut case = Case::circuit("karafin", relative(&KARAFIN_NOMINAL, &[0.05; 8]));
        offer(&mut case, &[GRADES.map(|t| 1.0 / t); 8], series);
        case.options.min_yield = 0.9;
        let report = case.run(Task::Parts);
        let (nominal, tolerance) = (report.design.nominal(), report.design.tolerance());
        let truth = problem("karafin").true_yield(nominal, &case.widths(nominal, tolerance), 200_000);
        println!("karafin E{series}: {}, yield {truth} in {}, {:?}", price(&report), report.simulations, report.caveat);
        assert!(truth > 0.895 && price(&report) <= 90.0);
    }
}

#[test]
fn twenty_parts_match_a_knapsack_solved_by_dynamic_programming() {
    // sum a (x - 1) within ±6 at fixed nominals: the weights a t, in hundredths, must fit in 600.
    let k = 20;
    let prices: Vec<[f64; 5]> =
        (0..k).map(|i| [31.0, 17.0, 8.0, 3.0, 1.0].map(|p| p * (1 + i * 7 % 5) as f64 + i as f64)).collect();
    let mut least = vec![0.0; 601];
    for (i, prices) in prices.iter().enumerate() {
        let with =
            |room: usize, g: usize| Some(prices[g] + least[room.checked_sub((1 + i % 9) * [1, 2, 5, 10, 20][g])?]);
        least = (0..=600).map(|room| (0..5).filter_map(|g| with(room, g)).fold(INF, f64::min)).collect();
    }
    let mut design = relative(&vec![1.0; k], &vec![0.01; k]);
    design.set_bounds(&vec![1.0; k], &vec![1.0; k]).unwrap();
    let simulate = move |x: &[f64], r: &mut [f64]| r[0] = (0..k).map(|i| (1 + i % 9) as f64 * (x[i] - 1.0)).sum();
    let mut case = Case::new(design, &[-6.001], &[6.001], simulate);
    offer(&mut case, &prices, 0);
    let report = case.run(Task::Parts);
    println!("knapsack: {} in {}", price(&report), report.simulations);
    assert_eq!((price(&report), report.caveat), (least[600], None));
}

#[test]
fn small_budgets_give_parts_from_the_lists_with_a_caveat() {
    for (required, budget) in [1.0, 0.9].into_iter().flat_map(|y| [1, 3, 30, 100].map(|budget| (y, budget))) {
        let mut case = Case::circuit("lowpass", relative(&[1.9, 0.95, 1.9], &[0.07; 3]));
        offer(&mut case, &PRICE_LISTS[0], 24);
        (case.options.min_yield, case.budget) = (required, Some(budget));
        let report = case.run(Task::Parts);
        println!("{budget}: {} {:?}", price(&report), report.caveat);
        assert!(report.simulations <= budget && (report.caveat.is_some() || budget > 30));
        assert!(report.design.tolerance().iter().all(|t| GRADES.contains(t)));
        assert!(required < 1.0 || report.caveat == Some(Caveat::Infeasible) || vertices_pass(&case, &report));
    }
}

#[test]
fn what_cannot_be_honoured_is_refused_by_name() {
    let refused = |change: fn(&mut Case), kind: ErrorKind, name: &str| {
        let mut case = Case::circuit("lowpass", relative(&[1.9, 0.95, 1.9], &[0.07; 3]));
        offer(&mut case, &PRICE_LISTS[0], 12);
        change(&mut case);
        let error = case.study(Task::Parts).ask(1).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(name), "{error}");
    };
    refused(|case| case.options.part_tolerances.clear(), ErrorKind::Value, "part_tolerances");
    refused(|case| case.options.part_prices.truncate(3), ErrorKind::Size, "part_prices");
    refused(|case| case.options.max_tolerance = vec![1.0, 0.005, 1.0], ErrorKind::Value, "part_tolerances[1]");
    refused(|case| case.design.set_bounds(&[1.85, 0.9, 1.0], &[2.1, 1.0, 2.0]).unwrap(), ErrorKind::Value, "series[0]");
    refused(|case| case.options.cost_weights = vec![1.0; 3], ErrorKind::Unsupported, "cost_weights");
    refused(|case| case.tune(2, 0.1), ErrorKind::Unsupported, "parameter[2]");
}
