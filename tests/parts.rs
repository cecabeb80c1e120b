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

/// Tight parts whose best continuous designs lie along a ridge, which the series meet well in only a few places.
struct Ridge {
    case: Case,
    /// For each part, the values within its bounds.
    values: Vec<Vec<f64>>,
}

/// The grades and prices of a resistor and of a capacitor.
type Offer = ([f64; 3], [f64; 3]);
const RESISTOR: Offer = ([0.01, 0.02, 0.05], [4.0, 2.0, 1.0]);
const CAPACITOR: Offer = ([0.02, 0.05, 0.1], [20.0, 6.0, 3.0]);

impl Ridge {
    /// Each part is its offer, its series, and its lowest, first and highest value.
    fn new(
        parts: &[(Offer, usize, [f64; 3])],
        specs: [&[f64]; 2],
        required: f64,
        simulate: fn(&[f64], &mut [f64]),
    ) -> Self {
        let [lowest, first, highest] = [0, 1, 2].map(|at| parts.iter().map(|part| part.2[at]).collect::<Vec<_>>());
        let mut design = relative(&first, &vec![0.02; parts.len()]);
        design.set_bounds(&lowest, &highest).unwrap();
        let mut case = Case::new(design, specs[0], specs[1], simulate);
        case.options.part_tolerances = parts.iter().flat_map(|part| part.0.0).collect();
        case.options.part_prices = parts.iter().flat_map(|part| part.0.1).collect();
        (case.options.series, case.options.min_yield) = (parts.iter().map(|part| part.1).collect(), required);
        let listed = |&(_, series, [low, _, high]): &(Offer, usize, [f64; 3])| {
            let all = (-12..7).flat_map(|decade| E24.iter().step_by(24 / series).map(move |x| x * 10f64.powi(decade)));
            all.filter(|x| (0.999 * low..1.001 * high).contains(x)).collect()
        };
        Self { case, values: parts.iter().map(listed).collect() }
    }

    fn sampled_yield(&self, nominal: &[f64], tolerance: &[f64], samples: usize) -> f64 {
        let mut points = vec![0.0; samples * nominal.len()];
        relative(nominal, tolerance).sample(7, 0, &mut points).unwrap();
        points.chunks(nominal.len()).filter(|x| self.case.margin(x) >= 0.0).count() as f64 / samples as f64
    }

    /// By trying every choice.
    fn least_price(&self) -> f64 {
        fn every<T: Copy>(lists: &[Vec<T>]) -> Vec<Vec<T>> {
            lists.iter().fold(vec![Vec::new()], |heads, list| {
                heads.iter().flat_map(|head| list.iter().map(move |&last| [head, &[last][..]].concat())).collect()
            })
        }
        let (options, mut nominals) = (&self.case.options, every(&self.values));
        nominals.retain(|x| self.case.margin(x) >= 0.0);
        let offers: Vec<Vec<usize>> = (0..self.values.len()).map(|i| (3 * i..3 * i + 3).collect()).collect();
        let passes = |grades: &Vec<usize>| {
            let tolerance: Vec<f64> = grades.iter().map(|&g| options.part_tolerances[g]).collect();
            let has = |x: &Vec<f64>, n, doubt| self.sampled_yield(x, &tolerance, n) >= options.min_yield - doubt;
            nominals.iter().any(|x| has(x, 300, 0.06) && has(x, 20_000, 0.0))
        };
        let price = |grades: &Vec<usize>| grades.iter().map(|&g| options.part_prices[g]).sum::<f64>();
        let mut choices = every(&offers);
        choices.sort_by(|a, b| price(a).total_cmp(&price(b)));
        price(&choices.into_iter().find(passes).unwrap())
    }

    fn assert_finds_the_least_price(mut self, seeds: u64) {
        let least = self.least_price();
        for seed in 0..seeds {
            self.case.seed = seed;
            let report = self.case.run(Task::Parts);
            let real = self.sampled_yield(report.design.nominal(), report.design.tolerance(), 100_000);
            println!("{} for {least}, yield {real} in {}, {:?}", price(&report), report.simulations, report.caveat);
            assert!(price(&report) == least && report.caveat.is_none() && real >= self.case.options.min_yield - 0.002);
        }
    }
}

#[test]
fn the_cheapest_timer_lies_far_along_a_straight_ridge() {
    let parts =
        [(RESISTOR, 12, [2e3, 1e4, 1e5]), (RESISTOR, 12, [5e3, 3e4, 2e5]), (CAPACITOR, 6, [4e-9, 2.2e-8, 1e-7])];
    let frequency_and_duty = |x: &[f64], r: &mut [f64]| {
        (r[0], r[1]) = (1.44 / ((x[0] + 2.0 * x[1]) * x[2]), (x[0] + x[1]) / (x[0] + 2.0 * x[1]));
    };
    Ridge::new(&parts, [&[960.0, 0.59], &[1090.0, 0.605]], 0.9, frequency_and_duty).assert_finds_the_least_price(1);
}

#[test]
fn the_cheapest_pair_in_parallel_lies_far_along_a_curved_ridge() {
    let parts = [(RESISTOR, 6, [1e3, 5e3, 1e5]); 2];
    let parallel = |x: &[f64], r: &mut [f64]| r[0] = x[0] * x[1] / (x[0] + x[1]);
    Ridge::new(&parts, [&[2930.0], &[3080.0]], 0.95, parallel).assert_finds_the_least_price(1);
}

#[test]
#[ignore = "long: make acceptance"]
fn the_cheapest_divider_is_found_on_every_seed() {
    let parts =
        [(RESISTOR, 24, [2e4, 47e3, 1e5]), (RESISTOR, 24, [5e3, 15e3, 5e4]), (CAPACITOR, 12, [1e-8, 15e-9, 22e-9])];
    let level_and_corner = |x: &[f64], r: &mut [f64]| {
        (r[0], r[1]) = (12.0 * x[1] / (x[0] + x[1]), (x[0] + x[1]) / (std::f64::consts::TAU * x[0] * x[1] * x[2]));
    };
    Ridge::new(&parts, [&[2.88, 920.0], &[3.12, 1080.0]], 0.98, level_and_corner).assert_finds_the_least_price(5);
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
