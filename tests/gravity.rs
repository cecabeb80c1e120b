//! Centers of gravity, judged by true yields.

mod common;

use common::circuits::{Problem, problem};
use common::median;
use nalgebra::{Complex, ComplexField};
use yieldcut::design::{Design, Distribution};
use yieldcut::study::{GravityOptions, Report, Scheme, Specs, Study, Task};
use yieldcut::{Caveat, ErrorKind};

/// Hides the responses: the method sees only 1 for a pass and 0 for a failure.
fn center(p: &Problem, design: Design, budget: usize, seed: u64, set: impl Fn(&mut GravityOptions)) -> Report {
    let mut study = Study::new(design, Specs::new(&[0.5], &[f64::INFINITY]).unwrap(), Task::CenterByGravity).unwrap();
    study
        .configure(|options| {
            (options.max_simulations, options.seed) = (Some(budget), seed);
            set(&mut options.gravity);
        })
        .unwrap();
    study.run(|x, verdict| verdict[0] = f64::from(passes(p, x))).unwrap();
    study.report()
}

fn passes(p: &Problem, x: &[f64]) -> bool {
    let mut responses = p.lower.clone();
    (p.simulate)(x, &mut responses);
    responses.iter().enumerate().all(|(j, r)| (p.lower[j]..=p.upper[j]).contains(r))
}

fn median_yield(p: &Problem, budget: usize, seeds: u64) -> f64 {
    let found = |seed| center(p, p.design(), budget, seed, |_| ()).design;
    median((0..seeds).map(|seed| p.true_yield(found(seed).nominal(), &p.tolerance, 20_000)).collect())
}

#[test]
fn raises_the_transversal_filter() {
    assert!(median_yield(&problem("transversal"), 10_000, 1) >= 0.5);
}

#[test]
#[ignore = "long: make acceptance"]
fn raises_each_circuit_over_ten_seeds() {
    for (name, budget, least) in
        [("transformer2", 2000, 0.88), ("lowpass", 2000, 0.85), ("karafin", 4500, 0.89), ("transversal", 10_000, 0.5)]
    {
        let found = median_yield(&problem(name), budget, 10);
        println!("centers of gravity, {name}, {budget} simulations: {found:.3}");
        assert!(found >= least);
    }
}

/// A Sallen-Key band-pass at 1 rad/s, with x = (R1, R2, Rf, C1, C2, gain). The responses are its gain in dB at the
/// center and either side. Near gain = 4 its poles cross the axis and the peak passes through infinity.
fn sallen_key(x: &[f64], responses: &mut [f64]) {
    let [r1, r2, rf, c1, c2, gain] = x.try_into().unwrap();
    for (response, omega) in responses.iter_mut().zip([1.0, 0.7, 1.4]) {
        let s = Complex::new(0.0, omega);
        let damping = 1.0 / (r1 * c1) + 1.0 / (r2 * c1) + 1.0 / (r2 * c2) + (1.0 - gain) / (rf * c1);
        let h = s * gain / (r1 * c1) / (s * s + s * damping + (r1 + rf) / (r1 * rf * r2 * c1 * c2));
        *response = 20.0 * h.modulus().log10();
    }
}

#[test]
fn raises_a_band_pass_whose_acceptable_region_has_a_hole() {
    let root = 2.0_f64.sqrt();
    let nominal = vec![root, root, root, 1.0, 1.0, 3.95];
    let (lower, upper) = (vec![20.0, 0.0, 0.0], vec![30.0, 15.0, 15.0]);
    let tolerance = nominal.iter().map(|x| 0.04 * x).collect();
    let p = Problem { simulate: sallen_key, lower, upper, nominal, tolerance, ..problem("lowpass") };

    // In the plane of C2 and the gain, a ring of passing circuits surrounds failing ones.
    let at = |c2: f64, gain: f64| passes(&p, &[root, root, root, 1.0, c2, gain]);
    assert!(!at(1.0, 4.0));
    let ring = (0..360).map(|degrees| f64::from(degrees).to_radians().sin_cos());
    assert!(ring.into_iter().all(|(sin, cos)| at(1.0 + 0.15 * cos, 4.0 - 0.15 * cos + 0.22 * sin)));

    let (before, after) = (p.true_yield(&p.nominal, &p.tolerance, 20_000), median_yield(&p, 2000, 10));
    println!("Sallen-Key: {before:.3} to {after:.3}");
    assert!(after > before + 0.15);
}

#[test]
fn common_points_needs_fewer_simulations_for_the_same_steps() {
    let p = problem("karafin");
    let cost = |scheme| {
        let runs = (0..10).map(|seed| {
            let report = center(&p, p.design(), 4000, seed, |o| (o.scheme, o.max_steps) = (scheme, Some(3)));
            let steps = report.gravity.unwrap().steps;
            assert!(steps.len() == 3 && steps.iter().all(|step| step.scheme == scheme));
            steps[2].simulations as f64
        });
        median(runs.collect())
    };
    let (common, correlated) = (cost(Scheme::CommonPoints), cost(Scheme::CorrelatedSampling));
    println!("three steps: {common} simulations by common points, {correlated} by correlated sampling");
    assert!(common < correlated);
}

/// The mean stated confidence of the steps taken, and the share of them that truly gained.
fn calibration(p: &Problem, scheme: Scheme, seeds: u64, samples: usize) -> (f64, f64) {
    let (mut stated, mut gained, mut count) = (0.0, 0.0, 0.0);
    for seed in 0..seeds {
        let report = center(p, p.design(), 10_000, seed, |o| (o.scheme, o.max_steps) = (scheme, Some(4)));
        let steps = report.gravity.unwrap().steps;
        let truth: Vec<f64> =
            report.history[..=steps.len()].iter().map(|s| p.true_yield(&s.nominal, &s.tolerance, samples)).collect();
        for (step, pair) in steps.iter().zip(truth.windows(2)) {
            (stated, gained, count) = (stated + step.confidence, gained + f64::from(pair[1] > pair[0]), count + 1.0);
        }
    }
    (stated / count, gained / count)
}

#[test]
fn stated_confidence_holds_in_repeated_runs() {
    for scheme in [Scheme::CommonPoints, Scheme::CorrelatedSampling] {
        let (stated, gained) = calibration(&problem("karafin"), scheme, 20, 10_000);
        assert!(gained > stated - 0.07, "{scheme:?}: stated {stated}, true {gained}");
    }
}

#[test]
#[ignore = "long: make acceptance"]
fn stated_confidence_holds_on_every_circuit() {
    for (name, seeds) in [("transformer2", 50), ("lowpass", 50), ("karafin", 50), ("transversal", 15)] {
        for scheme in [Scheme::CommonPoints, Scheme::CorrelatedSampling] {
            let (stated, gained) = calibration(&problem(name), scheme, seeds, 20_000);
            println!("{name}, {scheme:?}: stated confidence {stated:.3}, steps that gained {gained:.3}");
            assert!(gained > stated - 0.07);
        }
    }
}

#[test]
fn hands_over_to_the_true_distribution() {
    let p = problem("karafin");
    let mut design = p.design();
    (0..8).for_each(|i| design.set_distribution(i, Distribution::normal(2.0, true).unwrap()).unwrap());
    let report = center(&p, design.clone(), 6000, 1, |_| ());
    let schemes: Vec<Scheme> = report.gravity.unwrap().steps.iter().map(|step| step.scheme).collect();
    assert_eq!((schemes[0], *schemes.last().unwrap()), (Scheme::CommonPoints, Scheme::CorrelatedSampling));
    assert!(report.estimate.unwrap().value > 0.94);

    let mut study = Study::new(design, p.specs(), Task::CenterByGravity).unwrap();
    study.configure(|options| options.gravity.scheme = Scheme::CommonPoints).unwrap();
    assert_eq!(study.ask(1).unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn leaves_a_start_of_zero_yield_and_keeps_to_bounds() {
    for graded in [true, false] {
        let mut design = Design::new(&[1e-9, 5e3, 2.0, 7.0], &[0.05, 0.05, 0.1, 0.0]).unwrap();
        (0..2).for_each(|i| design.set_relative(i, true).unwrap());
        design.set_bounds(&[0.0, 0.0, 2.0, 0.0], &[1.0, 5.2e3, 2.0, 9.0]).unwrap();
        let mut study = Study::new(design, Specs::new(&[1.3], &[1.6]).unwrap(), Task::CenterByGravity).unwrap();
        let product = |x: &[f64]| x[0] * x[1] * x[2] * 1e5;
        study.run(|x, r| r[0] = if graded || (1.3..1.6).contains(&product(x)) { product(x) } else { 0.0 }).unwrap();
        let report = study.report();
        let nominal = report.design.nominal();
        assert!(report.history[0].value == 0.0 && nominal[1] <= 5.2e3 && nominal[2..] == [2.0, 7.0]);
        assert!(report.estimate.unwrap().value > 0.88, "{graded}");
    }
}

#[test]
fn says_when_it_could_not_work() {
    let p = problem("lowpass");
    assert_eq!(center(&p, p.design(), 4, 0, |_| ()).estimate.map(|e| e.high - e.low > 0.3), Some(true));
    assert!(center(&p, p.design(), 4, 0, |_| ()).caveat.is_some());
    let hopeless = Problem { upper: vec![-1.0; 5], lower: vec![-2.0; 5], ..p };
    assert_eq!(center(&hopeless, hopeless.design(), 500, 0, |_| ()).caveat, Some(Caveat::Infeasible));
}
