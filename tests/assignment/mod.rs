//! What the tests of tolerance assignment share.

// Each test file uses its own part.
#![allow(dead_code)]

use yieldcut::design::Design;
use yieldcut::study::{Report, Specs, Study, Task, ToleranceOptions};

use crate::common::circuits::problem;

pub type Simulator = Box<dyn Fn(&[f64], &mut [f64])>;

/// A design, and whether its tolerances are relative.
#[derive(Clone)]
pub struct Start(pub Design, pub bool);

impl std::ops::Deref for Start {
    type Target = Design;
    fn deref(&self) -> &Design {
        &self.0
    }
}

impl std::ops::DerefMut for Start {
    fn deref_mut(&mut self) -> &mut Design {
        &mut self.0
    }
}

pub fn absolute(nominal: &[f64], tolerance: &[f64]) -> Start {
    Start(Design::new(nominal, tolerance).unwrap(), false)
}

pub fn relative(nominal: &[f64], tolerance: &[f64]) -> Start {
    let mut design = Design::new(nominal, tolerance).unwrap();
    (0..nominal.len()).for_each(|i| design.set_relative(i, true).unwrap());
    Start(design, true)
}

pub struct Case {
    pub design: Start,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub simulate: Simulator,
    pub options: ToleranceOptions,
    pub budget: Option<usize>,
    pub seed: u64,
    tuning: Option<(usize, f64)>,
}

impl Case {
    pub fn new(design: Start, lower: &[f64], upper: &[f64], simulate: impl Fn(&[f64], &mut [f64]) + 'static) -> Self {
        let (lower, upper, simulate) = (lower.to_vec(), upper.to_vec(), Box::new(simulate));
        Self { design, lower, upper, simulate, options: Default::default(), budget: None, seed: 0, tuning: None }
    }

    pub fn circuit(name: &'static str, design: Start) -> Self {
        let circuit = problem(name);
        Self::new(design, &circuit.lower, &circuit.upper, circuit.simulate)
    }

    /// Tunes one parameter over an absolute range.
    pub fn tune(&mut self, i: usize, range: f64) {
        self.design.set_tuning(i, range, false).unwrap();
        self.tuning = Some((i, range));
    }

    pub fn study(&self, task: Task) -> Study {
        let mut study = Study::new(self.design.0.clone(), Specs::new(&self.lower, &self.upper).unwrap(), task).unwrap();
        let settings = (self.options.clone(), self.budget, self.seed);
        study.configure(|o| (o.tolerances, o.max_simulations, o.seed) = settings).unwrap();
        study
    }

    pub fn run(&self, task: Task) -> Report {
        let mut study = self.study(task);
        study.run(&self.simulate).unwrap();
        study.report()
    }

    /// The absolute tolerances.
    pub fn widths(&self, nominal: &[f64], tolerance: &[f64]) -> Vec<f64> {
        nominal.iter().zip(tolerance).map(|(x, t)| if self.design.1 { t * x.abs() } else { *t }).collect()
    }

    /// The least distance inside a limit, as a share of the spec's window where it has two.
    pub fn margin(&self, x: &[f64]) -> f64 {
        let mut responses = self.lower.clone();
        (self.simulate)(x, &mut responses);
        let margin = |((r, low), high): ((&f64, &f64), &f64)| match *low <= *r && *r <= *high {
            _ if r.is_nan() => f64::NEG_INFINITY,
            true if r.is_infinite() => f64::INFINITY,
            _ => (r - low).min(high - r) / if (high - low).is_finite() { high - low } else { 1.0 },
        };
        responses.iter().zip(&self.lower).zip(&self.upper).map(margin).fold(f64::INFINITY, f64::min)
    }

    /// Whether an outcome passes at some setting, by a ternary search on its margin.
    fn can_pass(&self, mut x: Vec<f64>) -> bool {
        let Some((i, range)) = self.tuning else { return self.margin(&x) >= 0.0 };
        let (mut low, mut high) = (x[i] - range, x[i] + range);
        for _ in 0..100 {
            let thirds = [low + (high - low) / 3.0, high - (high - low) / 3.0];
            let margins = thirds.map(|value| {
                x[i] = value;
                self.margin(&x)
            });
            (low, high) = if margins[0] < margins[1] { (thirds[0], high) } else { (low, thirds[1]) };
        }
        self.margin(&x) >= 0.0
    }

    /// Whether all 2^k vertices pass on the real circuit.
    pub fn box_passes(&self, nominal: &[f64], tolerance: &[f64]) -> bool {
        let (k, widths) = (nominal.len(), self.widths(nominal, tolerance));
        let vertex =
            |v: usize| (0..k).map(|i| nominal[i] + widths[i] * if v >> i & 1 == 1 { 1.0 } else { -1.0 }).collect();
        (0..1 << k).all(|v| self.can_pass(vertex(v)))
    }
}

pub fn vertices_pass(case: &Case, report: &Report) -> bool {
    case.box_passes(report.design.nominal(), report.design.tolerance())
}
