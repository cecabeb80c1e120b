//! The library's own time in estimating and centering, on simulators that cost next to nothing.
//!
//! The large studies take seconds, so each runs once and prints its time and, on Linux, its peak memory. Pass `large`
//! to run only those.

#[path = "../tests/common/circuits.rs"]
#[allow(dead_code)]
mod circuits;

use std::time::{Duration, Instant};

use criterion::Criterion;
use yieldcut::design::Design;
use yieldcut::study::{Report, Specs, Study, Task};

#[derive(Clone)]
struct Work {
    design: Design,
    specs: Specs,
    simulate: fn(&[f64], &mut [f64]),
}

impl Work {
    fn circuit(name: &'static str) -> Self {
        let problem = circuits::problem(name);
        Self { design: problem.design(), specs: problem.specs(), simulate: problem.simulate }
    }

    /// m gently curved mixtures of k parameters, each of about unit variance, which are best centered near 0.
    fn mixtures(k: usize, m: usize) -> Self {
        let simulate = |x: &[f64], responses: &mut [f64]| {
            for (j, response) in responses.iter_mut().enumerate() {
                let weight = |i: usize| ((i + 1) * (j + 3) * 7919 % 1009) as f64 / 504.0 - 1.0;
                let sum = 3.0 * x.iter().enumerate().map(|(i, x)| x * weight(i)).sum::<f64>() / (x.len() as f64).sqrt();
                *response = sum + 0.1 * sum.cos();
            }
        };
        let design = Design::new(&(0..k).map(|i| 0.8 * (i as f64).sin()).collect::<Vec<_>>(), &vec![1.0; k]).unwrap();
        Self { design, specs: Specs::new(&vec![-2.8; m], &vec![2.8; m]).unwrap(), simulate }
    }

    fn run(&self, task: Task, budget: Option<usize>, threads: usize) -> Report {
        let mut study = Study::new(self.design.clone(), self.specs.clone(), task).unwrap();
        study.configure(|options| (options.max_simulations, options.threads) = (budget, threads)).unwrap();
        study.run(self.simulate).unwrap();
        study.report()
    }
}

/// The most memory in use since the last call.
fn take_peak_memory() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    std::fs::write("/proc/self/clear_refs", "5").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim_end_matches("kB").trim();
    Some(format!("{} MB", kilobytes.parse::<u64>().ok()? / 1024))
}

fn large_studies() {
    let cases = [
        ("transversal", Work::circuit("transversal"), 5000),
        ("100 parameters", Work::mixtures(100, 10), 5000),
        ("1,000 responses", Work::mixtures(8, 1000), 1000),
        ("100,000 simulations", Work::circuit("karafin"), 100_000),
    ];
    for (name, work, budget) in cases {
        for (task, threads) in [(Task::Estimate, 1), (Task::Center, 1), (Task::Center, 2)] {
            take_peak_memory();
            let start = Instant::now();
            let estimate = work.run(task, Some(budget), threads).estimate.unwrap();
            let (seconds, memory) = (start.elapsed().as_secs_f64(), take_peak_memory().unwrap_or_default());
            let (value, low, high) = (estimate.value, estimate.low, estimate.high);
            print!("{task:?}, {name}, threads = {threads}: ");
            println!("{seconds:.1} s, {memory}; yield {value:.4}, from {low:.4} to {high:.4}");
        }
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    for name in ["transformer2", "lowpass", "karafin"] {
        let work = Work::circuit(name);
        for task in [Task::Estimate, Task::Center] {
            criterion.bench_function(&format!("{task:?}/{name}"), |bencher| bencher.iter(|| work.run(task, None, 1)));
        }
    }
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if arguments.iter().any(|argument| argument == "large") || arguments == ["--bench"] {
        large_studies();
    }
}
