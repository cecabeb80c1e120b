//! Studies of more parameters than a model can take: their limits, and centering against a closed form.

#[path = "common/alike.rs"]
#[allow(dead_code)]
mod alike;

use alike::{standard, tail};
use yieldcut::ErrorKind;
use yieldcut::design::Design;
use yieldcut::study::{Report, Specs, Study, Task};

const INF: f64 = f64::INFINITY;

/// An offset within ±1 from two devices, each with mismatch that falls with its area. Together they may have an area of
/// 10. Parameters 0 to 2 are the areas and a trim, and the rest are standard normal terms.
struct Pair {
    /// For each device, the slope of its offset by each term at an area of 1.
    slopes: [Vec<f64>; 2],
}

impl Pair {
    /// The devices have deviations of 0.5 and 1.5. Each gives this `weak` share of its variance to half of the terms.
    fn new(k: usize, weak: f64) -> Self {
        let slopes = |device: usize| {
            let mut slopes = vec![0.0; k];
            for i in (20 + device..k).step_by(2) {
                slopes[i] = (1.0 + 2.4 * i as f64).cos() * (4.0 * weak / (k - 20) as f64).sqrt();
            }
            for (j, share) in [0.5, 0.3, 0.15, 0.05].into_iter().enumerate() {
                slopes[3 + 4 * device + j] = f64::sqrt(share * (1.0 - weak));
            }
            slopes.iter().map(|slope| slope * (0.5 + device as f64)).collect()
        };
        Self { slopes: [slopes(0), slopes(1)] }
    }

    fn true_yield(&self, nominal: &[f64]) -> f64 {
        let variance =
            |device: usize| self.slopes[device].iter().map(|slope| slope * slope).sum::<f64>() / nominal[device];
        let (deviation, mean) = ((variance(0) + variance(1)).sqrt(), nominal[2] - 0.4);
        f64::from(nominal[0] + nominal[1] <= 10.0)
            * (1.0 - tail((1.0 - mean) / deviation) - tail((1.0 + mean) / deviation))
    }

    /// The report, and its points short of the best yield, whose areas are in the ratio of the deviations.
    fn center(&self, budget: Option<usize>, seed: u64) -> (Report, f64) {
        let k = self.slopes[0].len();
        let first_three =
            |first: [f64; 3], rest: f64| (0..k).map(|i| *first.get(i).unwrap_or(&rest)).collect::<Vec<_>>();
        let mut design = standard(k);
        design.set_values(&first_three([4.0, 1.0, 0.1], 0.0), &first_three([0.0; 3], 1.0)).unwrap();
        design.set_bounds(&first_three([0.1, 0.1, -1.0], 0.0), &first_three([20.0, 20.0, 1.0], 0.0)).unwrap();
        let mut study = Study::new(design, Specs::new(&[-1.0, -INF], &[1.0, 10.0]).unwrap(), Task::Center).unwrap();
        study.configure(|options| (options.max_simulations, options.seed) = (budget, seed)).unwrap();
        let simulate = |x: &[f64], responses: &mut [f64]| {
            let offset =
                |device: usize| self.slopes[device].iter().zip(x).map(|(a, z)| a * z).sum::<f64>() / x[device].sqrt();
            responses.copy_from_slice(&[x[2] - 0.4 + offset(0) + offset(1), x[0] + x[1]]);
        };
        study.run(simulate).unwrap();
        let report = study.report();
        let short = 100.0 * (self.true_yield(&[2.5, 7.5, 0.4]) - self.true_yield(report.design.nominal()));
        println!("{k} parameters: {short:.2} short in {}, {:?}", report.simulations, report.caveat);
        let (found, truth) = (report.estimate.as_ref().unwrap(), self.true_yield(report.design.nominal()));
        assert!(
            (found.low - 0.01..=found.high + 0.01).contains(&truth)
                && report.design.nominal()[3..].iter().all(|&x| x == 0.0)
        );
        assert!(short < 2.0 || report.caveat.is_some());
        (report, short)
    }
}

#[test]
fn centering_takes_ten_thousand_parameters() {
    for (k, budget) in [(300, None), (10_000, Some(2000))] {
        let (report, short) = Pair::new(k, 0.01).center(budget, 0);
        assert!(short < 0.5 && report.caveat.is_none() && report.history[0].value < 0.55);
    }
}

#[test]
fn many_weak_terms_still_hold_their_device_up() {
    assert!(Pair::new(1000, 1.0).center(Some(2000), 0).1 < 2.0);
}

#[test]
fn any_budget_ends_with_an_estimate() {
    for budget in [1, 45, 60, 130, 400] {
        assert!(Pair::new(300, 0.01).center(Some(budget), 1).0.caveat.is_some());
    }
}

#[test]
fn sizes_past_the_limits_are_refused_by_name() {
    let refusal = |design: Design, task: Task| {
        let error = Study::new(design, Specs::new(&[0.0], &[1.0]).unwrap(), task).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Size);
        error.to_string()
    };
    assert!(refusal(standard(10_001), Task::Estimate).contains("10001; it must be from 1 to 10000"));
    assert!(refusal(standard(257), Task::Center).contains("257 nominals free"));
    assert!(refusal(standard(257), Task::Tolerances).contains("257; it must be from 1 to 256"));
    let mut tuned = standard(257);
    tuned.set_tuning(0, 1.0, false).unwrap();
    assert!(refusal(tuned, Task::Estimate).contains("tuned design"));
}
