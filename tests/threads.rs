//! Threads change no bit of a study's result.

use yieldcut::ErrorKind;
use yieldcut::design::Design;
use yieldcut::study::{Specs, Study, Task};

/// Enough for every part of a fit and of a step to be shared.
const PARAMETERS: usize = 6;
const RESPONSES: usize = 120;

fn simulate(x: &[f64], responses: &mut [f64]) {
    for (j, response) in responses.iter_mut().enumerate() {
        let sum: f64 = x.iter().enumerate().map(|(i, x)| (x - 10.0) * ((i * j + i + 2 * j) as f64).sin()).sum();
        *response = sum + 0.2 * sum.cos();
    }
}

fn study(task: Task, relative: bool) -> Study {
    let mut design = Design::new(&[10.3; PARAMETERS], &[if relative { 0.1 } else { 1.0 }; PARAMETERS]).unwrap();
    (0..PARAMETERS).for_each(|i| design.set_relative(i, relative).unwrap());
    Study::new(design, Specs::new(&[-2.5; RESPONSES], &[2.5; RESPONSES]).unwrap(), task).unwrap()
}

#[test]
fn any_number_of_threads_gives_the_same_report_and_simulations() {
    for (task, relative) in [(Task::Estimate, false), (Task::Center, false), (Task::Center, true)] {
        let [one, three] = [1, 3].map(|threads| {
            let (mut study, mut points) = (study(task, relative), Vec::new());
            study.configure(|o| (o.max_simulations, o.seed, o.threads) = (Some(600), 7, threads)).unwrap();
            study
                .run(|x, responses| {
                    points.extend(x.iter().map(|x| x.to_bits()));
                    simulate(x, responses);
                })
                .unwrap();
            (format!("{:?}", study.report()), points)
        });
        assert!(one == three, "{task:?}");
    }
}

#[test]
fn the_number_of_threads_has_limits() {
    for threads in [0, 257] {
        let error = study(Task::Estimate, false).configure(|options| options.threads = threads).unwrap_err();
        assert!(error.kind() == ErrorKind::Size && error.to_string().contains("threads"));
    }
}
