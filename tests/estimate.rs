//! Yield estimation: accuracy and coverage against known yields, and the edges of its input.

mod common;

use std::f64::consts::LN_2;
use std::ops::Range;
use std::sync::LazyLock;

use common::circuits::{KARAFIN_NOMINAL, problem};
use common::coverage::{Pool, Run};
use common::plain::{normals, tail};
use yieldcut::Caveat;
use yieldcut::design::{Design, Distribution};
use yieldcut::study::{Estimate, Report, Request, Specs, Study, Task};

const INF: f64 = f64::INFINITY;

/// A simulator whose yield is known.
#[derive(Clone)]
struct Case {
    name: &'static str,
    design: Design,
    specs: Specs,
    simulate: fn(&[f64], &mut [f64]),
    truth: f64,
}

/// How estimates did over many seeds. The first two are relative to plain Monte Carlo with the whole budget.
struct Record {
    squared_error: f64,
    width: f64,
    coverage: f64,
    /// The mean error in its own standard errors.
    bias: f64,
    simulations: f64,
    runs: Vec<Run>,
}

impl Case {
    /// One response that must not exceed `upper`, of k parameters uniform on [-1, 1].
    fn on_cube(name: &'static str, k: usize, upper: f64, truth: f64, simulate: fn(&[f64], &mut [f64])) -> Self {
        let design = Design::new(&vec![0.0; k], &vec![1.0; k]).unwrap();
        Self { name, design, specs: Specs::new(&[-INF], &[upper]).unwrap(), simulate, truth }
    }

    fn circuit(name: &'static str, samples: usize) -> Self {
        let problem = problem(name);
        let design = Design::new(&problem.best_nominal, &problem.tolerance).unwrap();
        let truth = problem.true_yield(&problem.best_nominal, &problem.tolerance, samples);
        Self { name, design, specs: problem.specs(), simulate: problem.simulate, truth }
    }

    fn study(&self, task: Task, budget: usize, width: Option<f64>, seed: u64) -> Study {
        let mut study = Study::new(self.design.clone(), self.specs.clone(), task).unwrap();
        let configured = study.configure(|options| {
            (options.max_simulations, options.seed, options.estimate.interval_width) = (Some(budget), seed, width);
        });
        configured.unwrap();
        study
    }

    fn report(&self, task: Task, budget: usize, width: Option<f64>, seed: u64) -> Report {
        let mut study = self.study(task, budget, width, seed);
        study.run(self.simulate).unwrap();
        let report = study.report();
        let e = report.estimate.as_ref().unwrap();
        assert!(0.0 <= e.low && e.low <= e.value && e.value <= e.high && e.high <= 1.0, "{}: {e:?}", self.name);
        assert!(e.spec_losses.iter().chain(&e.contributions).all(|p| (0.0..=1.0).contains(p)), "{}: {e:?}", self.name);
        assert!(report.simulations <= budget);
        report
    }

    fn estimate(&self, budget: usize) -> Estimate {
        self.report(Task::Estimate, budget, None, 0).estimate.unwrap()
    }

    fn covered_by(&self, estimate: &Estimate) -> bool {
        (estimate.low..=estimate.high).contains(&self.truth)
    }

    fn run(&self, task: Task, budget: usize, seed: u64) -> Run {
        Run::of_yield(&self.report(task, budget, None, seed).estimate.unwrap(), self.truth)
    }

    fn record(&self, task: Task, budget: usize, width: Option<f64>, seeds: Range<u64>) -> Record {
        let reports: Vec<Report> = seeds.map(|seed| self.report(task, budget, width, seed)).collect();
        let seeds = reports.len();
        let mean = |of: &dyn Fn(&Estimate) -> f64| {
            reports.iter().map(|report| of(report.estimate.as_ref().unwrap())).sum::<f64>() / seeds as f64
        };
        let plain_variance = self.truth * (1.0 - self.truth) / budget as f64;
        let squared_error = mean(&|e| (e.value - self.truth).powi(2));
        let record = Record {
            squared_error: squared_error / plain_variance,
            width: mean(&|e| e.high - e.low) / (3.92 * plain_variance.sqrt()),
            coverage: mean(&|e| f64::from(self.covered_by(e))),
            bias: mean(&|e| e.value - self.truth) / (squared_error / seeds as f64).sqrt(),
            simulations: reports.iter().map(|report| report.simulations as f64).sum::<f64>() / seeds as f64,
            runs: reports.iter().map(|report| Run::of_yield(report.estimate.as_ref().unwrap(), self.truth)).collect(),
        };
        let Record { squared_error, width, coverage, bias, simulations, .. } = record;
        let loss = mean(&|e| e.loss) / (1.0 - self.truth);
        println!(
            "{:14} yield {:.4}, {seeds} runs of {simulations:.0}: squared error {squared_error:.4}, width {width:.2}, \
             coverage {coverage:.3}, bias {bias:.1}, mean loss {loss:.3} of the truth",
            self.name, self.truth
        );
        record
    }
}

/// Uniform on [-1, 1], and unrelated at any two points.
fn noise(x: &[f64]) -> f64 {
    let hash =
        x.iter().fold(1, |hash: u64, x| (hash ^ x.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29));
    (hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 11) as f64 * f64::EPSILON - 1.0
}

fn in_disc(x: &[f64], center: [f64; 2], radius: f64) -> bool {
    (x[0] - center[0]).hypot(x[1] - center[1]) < radius
}

/// The share of the square in a disc.
fn disc(radius: f64) -> f64 {
    std::f64::consts::FRAC_PI_4 * radius * radius
}

/// x[0] + x[1] <= 1 on the square leaves out a triangle of area 1/2.
fn plane() -> Case {
    Case::on_cube("plane", 2, 1.0, 0.875, |x, r| r[0] = x[0] + x[1])
}

fn rough_cases() -> Vec<Case> {
    vec![
        Case::on_cube("step", 4, 1.0, 0.8, |x, r| r[0] = 0.2 * x[1] + 0.1 * x[2] + if x[0] > 0.6 { 3.0 } else { 0.0 }),
        Case::on_cube("pass or fail", 3, 0.0, 0.875, |x, r| r[0] = f64::from(x[0] + x[1] > 1.0)),
        Case::on_cube("island", 2, 1.0, 0.875 - disc(0.16), |x, r| {
            r[0] = if in_disc(x, [-0.4, 0.1], 0.16) { 2.0 } else { x[0] + x[1] }
        }),
        Case::on_cube("small island", 2, 1.0, 0.875 - disc(0.07), |x, r| {
            r[0] = if in_disc(x, [-0.4, 0.1], 0.07) { 2.0 } else { x[0] + x[1] }
        }),
        Case::on_cube("lone island", 2, 3.0, 1.0 - disc(0.09), |x, r| {
            r[0] = if in_disc(x, [0.3, 0.5], 0.09) { 4.0 } else { x[0] + x[1] }
        }),
        Case::on_cube("noise", 3, 1.0, 0.875, |x, r| r[0] = x[0] + noise(x)),
        Case::on_cube("only noise", 3, 0.0, 0.5, |x, r| r[0] = noise(x)),
        Case::on_cube("stripes", 2, 0.5, 2.0 / 3.0, |x, r| r[0] = (std::f64::consts::TAU * 6.0 * x[0]).sin()),
        Case::on_cube("infinities", 2, 1.0, 0.8, |x, r| {
            r[0] = if x[0].abs() > 0.6 { INF.copysign(x[0]) } else { x[1] }
        }),
    ]
}

fn circuits(samples: usize) -> [Case; 3] {
    ["transformer2", "lowpass", "karafin"].map(|name| Case::circuit(name, samples))
}

/// Six runs of each case, no two with the same seed.
fn quick_records(cases: &[Case]) -> Vec<Record> {
    cases.iter().zip(0..).map(|(case, at)| case.record(Task::Estimate, 1000, None, 6 * at..6 * at + 6)).collect()
}

/// Those runs, and as many cheaper ones as a verdict needs.
fn pooled(cases: &[Case], records: &[Record]) -> Pool {
    let runs = records.iter().flat_map(|record| record.runs.iter().copied());
    Pool::new(runs).settled(cases, |case, seed| case.run(Task::Estimate, 60, seed))
}

fn assert_beats_monte_carlo(case: &Case, record: &Record, least_coverage: f64) {
    assert!(record.squared_error <= 0.1 && record.width <= 0.5 && record.coverage >= least_coverage, "{}", case.name);
}

#[test]
fn the_guided_estimate_beats_monte_carlo() {
    let cases = circuits(500_000);
    let records = quick_records(&cases);
    cases.iter().zip(&records).for_each(|(case, record)| assert_beats_monte_carlo(case, record, 0.8));
    let pool = pooled(&cases, &records);
    pool.assert_covers();
    pool.assert_fails_if_narrowed(0.05);
}

#[test]
#[ignore = "long: make acceptance"]
fn the_guided_estimate_beats_monte_carlo_over_200_seeds() {
    for case in circuits(10_000_000) {
        assert_beats_monte_carlo(&case, &case.record(Task::Estimate, 1000, None, 0..200), 0.92);
    }
}

fn on_normals(k: usize, specs: (f64, f64), truth: f64, simulate: fn(&[f64], &mut [f64])) -> Case {
    let (design, specs) = (normals(&vec![0.0; k], &vec![1.0; k]), Specs::new(&[specs.0], &[specs.1]).unwrap());
    Case { name: "normals", design, specs, simulate, truth }
}

/// A pool alone would leave errors of 1e-4 to 1e-3.
#[test]
fn a_model_that_the_simulations_bear_out_gives_the_yield_to_five_digits() {
    let sum = |x: &[f64], r: &mut [f64]| r[0] = x.iter().sum();
    let power = |x: &[f64], r: &mut [f64]| r[0] = (0.1 * x.iter().sum::<f64>()).exp();
    // The product of two uniforms on [0, 1] is under c with probability c (1 - ln c).
    let product = Case::on_cube("product", 2, 2.0, 0.5 * (1.0 + LN_2), |x, r| r[0] = (x[0] + 1.0) * (x[1] + 1.0));
    let (both_sides, many) = (1.0 - tail(1.0) - tail(2.0), 1.0 - tail(1.5));
    for case in
        [product, on_normals(4, (-2.0, 4.0), both_sides, sum), on_normals(25, (0.0, 0.75f64.exp()), many, power)]
    {
        let report = case.report(Task::Estimate, 200, None, 0);
        let estimate = report.estimate.unwrap();
        assert!((estimate.value - case.truth).abs() < 2e-5 && case.covered_by(&estimate), "{estimate:?}");
        assert_eq!((estimate.spec_losses[0], report.history.last().unwrap().value), (estimate.loss, estimate.value));
    }
}

#[test]
fn narrow_windows_and_point_masses_are_not_smoothed_away() {
    let sum = |x: &[f64], r: &mut [f64]| r[0] = x.iter().sum();
    let window = on_normals(4, (0.1, 0.3), tail(0.05) - tail(0.15), sum);
    // Nine of the 256 ways have at most one of the eight terms at its low end.
    let mut masses = Case::on_cube("masses", 8, 4.2, 247.0 / 256.0, sum);
    (0..8).for_each(|i| masses.design.set_distribution(i, Distribution::two_point()).unwrap());
    for case in [window, masses] {
        let record = case.record(Task::Estimate, 200, None, 0..6);
        assert!(record.squared_error < 0.01 && record.coverage == 1.0, "{}", case.name);
    }
}

static ROUGH: LazyLock<(Vec<Record>, Pool)> = LazyLock::new(|| {
    let records = quick_records(&rough_cases());
    let pool = pooled(&rough_cases(), &records);
    (records, pool)
});

#[test]
fn intervals_cover_on_simulators_that_defeat_a_quadratic() {
    let (records, pool) = &*ROUGH;
    pool.assert_covers();
    assert!(records.iter().map(|record| record.coverage).sum::<f64>() >= 0.92 * records.len() as f64);
    assert!(records.iter().all(|record| record.coverage > 0.6));
}

#[test]
fn the_same_runs_fail_once_their_intervals_are_narrowed() {
    ROUGH.1.assert_fails_if_narrowed(0.25);
}

/// Plain sampling's interval is nearly exact, so at 1.44 / 1.96 of its width it holds about 85% of the time.
#[test]
fn the_pooled_check_tells_a_coverage_of_85_percent_from_95() {
    let case = Case::on_cube("line", 1, 0.0, 0.5, |x, r| r[0] = x[0]);
    let passes = |share: f64| {
        let verdict = |trial: u64| {
            let run = |case: &&Case, seed| case.run(Task::MonteCarlo, 400, seed + (trial << 32)).narrowed(share);
            Pool::default().settled(&[&case], run).verdict()
        };
        (0..40).filter(|&trial| verdict(trial) == Some(true)).count()
    };
    // Of 400 outcomes, the whole interval holds within 20 of the half and the narrowed one within 14: 96.0% and 85.3%.
    let (whole, narrowed) = (passes(1.0), passes(0.73));
    println!("of 40 pools, {whole} pass with whole intervals and {narrowed} with narrowed ones");
    assert!(whole >= 38 && narrowed <= 2);
}

#[test]
#[ignore = "long: make acceptance"]
fn intervals_cover_on_simulators_that_defeat_a_quadratic_over_200_seeds() {
    let records: Vec<_> = rough_cases().iter().map(|case| case.record(Task::Estimate, 1000, None, 0..200)).collect();
    for (case, record) in rough_cases().iter().zip(records) {
        assert!(record.coverage >= 0.92 && record.bias.abs() < 3.5 && record.squared_error < 1.5, "{}", case.name);
        assert!(record.width <= 1.1, "{}", case.name);
    }
}

#[test]
#[ignore = "long: make acceptance"]
fn coverage_survives_early_stops_and_small_budgets() {
    for case in rough_cases().into_iter().filter(|case| ["island", "noise", "step"].contains(&case.name)) {
        for (budget, width) in [(100_000, Some(0.03)), (30, None), (100, None)] {
            assert!(case.record(Task::Estimate, budget, width, 0..200).coverage >= 0.92, "{}", case.name);
        }
    }
}

#[test]
fn monte_carlo_keeps_its_coverage_when_it_stops_at_a_width() {
    for (truth, width) in [(0.5, 0.1), (0.9, 0.05), (0.98, 0.03), (0.99, 0.01), (0.996, 0.01)] {
        let case = Case::on_cube("line", 1, 2.0 * truth - 1.0, truth, |x, r| r[0] = x[0]);
        let record = case.record(Task::MonteCarlo, 100_000, Some(width), 0..400);
        assert!(record.coverage >= 0.93 && record.simulations < 5000.0, "{truth}");
    }
}

#[test]
fn a_requested_width_ends_the_study_or_gives_a_caveat() {
    for task in [Task::Estimate, Task::MonteCarlo] {
        let reached = plane().report(task, 100_000, Some(0.02), 0);
        let estimate = reached.estimate.unwrap();
        assert!(reached.caveat.is_none() && estimate.high - estimate.low <= 0.02);
        assert!(reached.simulations < if task == Task::Estimate { 700 } else { 6000 }, "{}", reached.simulations);
        let missed = plane().report(task, 200, Some(0.001), 0);
        assert_eq!((missed.caveat, missed.simulations), (Some(Caveat::BudgetSpent), 200));
        assert_eq!(plane().report(task, 200, None, 0).caveat, None);
    }
    for width in [0.0, -1.0, 1.5, f64::NAN] {
        let refused = plane().study(Task::Estimate, 10, None, 0).configure(|o| o.estimate.interval_width = Some(width));
        assert!(refused.unwrap_err().to_string().starts_with("interval_width is"));
    }
}

/// The yields are those of dense sampling on this reconstruction of the circuit, at the nominals of SOC-142. The first
/// is from 30 million samples, since its interval is narrower than a fourth digit.
#[test]
fn karafins_five_yields() {
    let uniform = Distribution::uniform();
    let normal = Distribution::normal(2.0, false).unwrap();
    let rows = [
        ([0.08, 0.08, 0.08, 0.08, 0.06, 0.07, 0.08, 0.07], &uniform, 0.999_438),
        ([0.1; 8], &uniform, 0.9310),
        ([0.1; 8], &Distribution::screened(0.5).unwrap(), 0.6914),
        ([0.1; 8], &normal, 0.9606),
        ([0.12; 8], &normal, 0.8862),
    ];
    let karafin = problem("karafin");
    for (tolerance, distribution, truth) in rows {
        let mut design = Design::new(&KARAFIN_NOMINAL, &tolerance).unwrap();
        for i in 0..8 {
            design.set_relative(i, true).unwrap();
            design.set_distribution(i, distribution.clone()).unwrap();
        }
        let case = Case { name: "karafin", design, specs: karafin.specs(), simulate: karafin.simulate, truth };
        let estimate = case.estimate(4000);
        println!("{truth}: {:.4} from {:.4} to {:.4}", estimate.value, estimate.low, estimate.high);
        assert!(case.covered_by(&estimate) && (estimate.value - truth).abs() < f64::min(0.003, 0.3 * (1.0 - truth)));
    }
}

#[test]
fn the_default_estimate_turns_to_rare_failures() {
    // The tails of a normal at 5.9978 sigma, and of a chi-squared with 4 degrees of freedom: (1 + x/2) exp(-x/2).
    let flat = Case::on_cube("flat", 9, 3.0 * 5.997_807, 1.0 - 1e-9, |x, r| r[0] = x.iter().sum());
    let round =
        Case::on_cube("round", 4, 48.0, 1.0 - 25.0 * (-24.0_f64).exp(), |x, r| r[0] = x.iter().map(|x| x * x).sum());
    let wavy =
        Case::on_cube("wavy", 3, 4.753_424_f64.sinh(), 1.0 - 1e-6, |x, r| r[0] = (0.6 * x[0] + 0.8 * x[1]).sinh());
    for mut case in [flat, round, wavy] {
        let k = case.design.parameters();
        (0..k).for_each(|i| case.design.set_distribution(i, Distribution::normal(1.0, false).unwrap()).unwrap());
        let estimate = case.estimate(5000);
        assert!((estimate.loss / (1.0 - case.truth) - 1.0).abs() < 0.2, "{}: {estimate:?}", case.name);
        assert!(estimate.worst_points.len() == k && estimate.contributions.len() == k);
    }
}

#[test]
fn no_failure_in_ten_thousand_leaves_an_interval() {
    let case = Case::on_cube("safe", 2, 3.0, 1.0, |x, r| r[0] = x[0] + x[1]);
    let estimate = case.report(Task::MonteCarlo, 10_000, None, 0).estimate.unwrap();
    assert!(estimate.loss == 0.0 && (2.9e-4..3e-4).contains(&estimate.loss_high) && estimate.sigma() == INF);
    assert!(estimate.contributions.is_empty());
}

#[test]
fn failed_simulations_count_against_the_yield_and_are_reported() {
    let scattered = Case::on_cube("NaN", 2, 3.0, 0.8, |x, r| r[0] = if noise(x) > 0.6 { f64::NAN } else { x[0] });
    let region = Case::on_cube("NaN", 2, 3.0, 0.8, |x, r| r[0] = if x[1] > 0.6 { f64::NAN } else { x[0] });
    for (case, task) in [(&scattered, Task::Estimate), (&scattered, Task::MonteCarlo), (&region, Task::Estimate)] {
        let report = case.report(task, 2000, None, 1);
        let estimate = report.estimate.unwrap();
        assert!(case.covered_by(&estimate) && estimate.high - estimate.low < 0.04, "{estimate:?}");
        assert!(report.failed_simulations > 300 && (estimate.spec_losses[0] - estimate.loss).abs() < 1e-12);
    }
    let estimate = Case::on_cube("all NaN", 2, 3.0, 0.0, |_, _| ()).estimate(500);
    assert!(estimate.value == 0.0 && estimate.high < 0.01, "{estimate:?}");
}

#[test]
fn parts_with_correlation_one_always_agree() {
    let mut case = Case::on_cube("twins", 2, 0.0, 1.0, |x, r| r[0] = x[0] - x[1]);
    case.specs = Specs::new(&[-1e-9], &[1e-9]).unwrap();
    case.design.set_correlation(&[1.0; 4]).unwrap();
    for task in [Task::Estimate, Task::MonteCarlo] {
        let estimate = case.report(task, 1000, None, 0).estimate.unwrap();
        assert!(estimate.value == 1.0 && estimate.low > 0.99, "{estimate:?}");
    }
}

#[test]
fn every_kind_of_distribution_is_honoured() {
    const ONE_SIGMA: f64 = 0.841_344_746;
    // The sum of two standard normals with correlation 1/2 has variance 3.
    let mut correlated = Case::on_cube("correlated", 2, 3.0_f64.sqrt(), ONE_SIGMA, |x, r| r[0] = x[0] + x[1]);
    (0..2).for_each(|i| correlated.design.set_distribution(i, Distribution::normal(1.0, false).unwrap()).unwrap());
    correlated.design.set_correlation(&[1.0, 0.5, 0.5, 1.0]).unwrap();
    // A product of four lognormals is lognormal with twice the sigma.
    let mut lognormal = Case::on_cube("lognormal", 4, 1.3 * 1.3, ONE_SIGMA, |x, r| r[0] = x.iter().product());
    lognormal.design = Design::new(&[1.0; 4], &[0.3; 4]).unwrap();
    (0..4).for_each(|i| lognormal.design.set_distribution(i, Distribution::lognormal(1.0).unwrap()).unwrap());
    // 56 of the 1,024 corners have eight or more high parts; those with seven lie on the limit, and pass.
    let mut corners = Case::on_cube("corners", 10, 4.0, 1.0 - 56.0 / 1024.0, |x, r| r[0] = x.iter().sum());
    (0..10).for_each(|i| corners.design.set_distribution(i, Distribution::two_point()).unwrap());
    let mut table = Case::on_cube("table", 2, 0.0, 0.3, |x, r| r[0] = x[0] * x[1]);
    table.design.set_joint_cells(&[0, 1], &[&[-1.0, 0.0, 1.0][..]; 2], &[0.4, 0.1, 0.2, 0.3]).unwrap();
    for case in [correlated, lognormal, corners, table] {
        let estimate = case.estimate(1000);
        assert!(case.covered_by(&estimate) && estimate.high - estimate.low < 0.03, "{}: {estimate:?}", case.name);
    }
}

#[test]
fn units_and_constant_parameters_do_not_matter() {
    for (unit, output) in [(1e-12, 1e9), (1e300, 1e-300), (1e-300, 1e300)] {
        let design = Design::new(&[5.0 * unit, 7.0, 0.0], &[unit, 0.0, 1e9]).unwrap();
        let mut study = Study::new(design, Specs::new(&[-INF], &[13.0 * output]).unwrap(), Task::Estimate).unwrap();
        study.run(|x, r| r[0] = (x[0] / unit + x[1] + x[2] / 1e9) * output).unwrap();
        let estimate = study.report().estimate.unwrap();
        assert!((estimate.value - 0.875).abs() < 0.001 && estimate.contributions[1] == 0.0, "{estimate:?}");
    }
    for (upper, truth) in [(1.0, 1.0), (-1.0, 0.0)] {
        let design = Design::new(&[0.0; 2], &[0.0; 2]).unwrap();
        let case = Case { design, specs: Specs::new(&[-INF], &[upper]).unwrap(), ..plane() };
        assert!((case.estimate(1000).value - truth).abs() < 1e-6);
    }
}

#[test]
fn each_spec_has_its_loss_and_its_contributions() {
    let specs = Specs::new(&[-0.9, -INF, -INF], &[0.8, 3.0, INF]).unwrap();
    let simulate = |x: &[f64], r: &mut [f64]| r.copy_from_slice(&[x[0], 3.0 * x[1] + x[2], x[2] * x[2]]);
    let case = Case { specs, ..Case::on_cube("three specs", 3, 0.0, 0.85 * 23.0 / 24.0, simulate) };
    let estimate = case.estimate(1000);
    assert!(case.covered_by(&estimate) && estimate.loss_ppm() == 1e6 * estimate.loss);
    assert!((estimate.sigma() - 0.8949).abs() < 0.01, "{}", estimate.sigma());
    let expected = [[0.15, 1.0 / 24.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.9, 0.1], [0.0, 0.0, 1.0]];
    for (found, expected) in estimate.spec_losses.iter().chain(&estimate.contributions).zip(expected.as_flattened()) {
        assert!((found - expected).abs() < 0.003, "{estimate:?}");
    }
}

#[test]
fn any_budget_gives_an_honest_estimate_with_or_without_given_simulations() {
    let case = plane();
    let mut earlier = case.study(Task::MonteCarlo, 200, None, 99);
    earlier.run(case.simulate).unwrap();
    for budget in (1..=30).chain([45, 70]) {
        let alone = case.report(Task::Estimate, budget, None, 2);
        assert_eq!(alone.simulations, budget);
        assert!(alone.estimate.is_some_and(|e| e.high - e.low > 1.0 / (1.0 + budget as f64)));
        let mut study = case.study(Task::Estimate, budget, None, 2);
        study.add_simulations(earlier.simulations().points(), earlier.simulations().responses()).unwrap();
        study.run(case.simulate).unwrap();
        let estimate = study.report().estimate.unwrap();
        assert!((estimate.value - 0.875).abs() < 0.003 && case.covered_by(&estimate), "{budget}: {estimate:?}");
    }
}

#[test]
fn simulations_of_another_circuit_do_not_bias_the_estimate() {
    let mut other = plane().study(Task::MonteCarlo, 300, None, 99);
    other.run(|x, r| r[0] = x[0] - 0.5).unwrap();
    let mut study = plane().study(Task::Estimate, 2000, None, 0);
    study.add_simulations(other.simulations().points(), other.simulations().responses()).unwrap();
    study.run(plane().simulate).unwrap();
    assert!(plane().covered_by(&study.report().estimate.unwrap()));
}

#[test]
fn a_stop_keeps_the_estimate_of_the_whole_batches() {
    let case = plane();
    let mut study = case.study(Task::Estimate, 5000, None, 0);
    let mut widths = Vec::new();
    for _ in 0..3 {
        let Request::Simulate(points) = study.ask(usize::MAX).unwrap() else { panic!("the study ended early") };
        let responses: Vec<f64> = points.chunks(2).map(|x| x[0] + x[1]).collect();
        widths.extend(study.report().estimate.map(|e| e.high - e.low));
        study.tell(&responses).unwrap();
    }
    study.stop();
    let report = study.report();
    let estimate = report.estimate.unwrap();
    assert!(report.caveat == Some(Caveat::Stopped) && report.simulations < 5000 && case.covered_by(&estimate));
    assert!(widths[0] > widths[1] && widths[1] > estimate.high - estimate.low && report.history.len() == 3);
}
