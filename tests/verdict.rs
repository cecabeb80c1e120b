//! A design task ends with no caveat only if its search converged and a fresh estimate bears it out.

mod assignment;
mod common;

use std::cell::Cell;

use assignment::{Case, absolute, relative};
use common::boards::board;
use common::circuits::problem;
use yieldcut::Caveat;
use yieldcut::study::{Report, Study, Task};

/// The transformer, whose simulator turns against every design far from the start once the search has run its course.
fn turning(task: Task, after: usize) -> (Report, Case) {
    let (circuit, calls) = (problem("transformer2"), Cell::new(0));
    let simulate = move |x: &[f64], r: &mut [f64]| {
        (circuit.simulate)(x, r);
        calls.set(calls.get() + 1);
        r[0] += f64::from(calls.get() > after && x[0] > 2.3);
    };
    let circuit = problem("transformer2");
    let case = Case::new(absolute(&circuit.nominal, &circuit.tolerance), &circuit.lower, &circuit.upper, simulate);
    (case.run(task), case)
}

/// The simulations before the closing estimate, which is the last run of history entries at one design.
fn searched(task: Task) -> usize {
    let history = turning(task, usize::MAX).0.history;
    let last = &history[history.len() - 1];
    history
        .iter()
        .find(|step| (&step.nominal, &step.tolerance) == (&last.nominal, &last.tolerance))
        .unwrap()
        .simulations
}

#[test]
fn centering_gives_back_the_start_rather_than_a_worse_design() {
    let (report, case) = turning(Task::Center, searched(Task::Center));
    assert!(report.caveat.is_some() && report.design.nominal() == case.design.nominal(), "{report:?}");
}

#[test]
fn the_cost_per_good_circuit_heeds_its_closing_estimate() {
    let task = Task::CostPerGoodCircuit;
    assert_eq!(turning(task, usize::MAX).0.caveat, None);
    assert_eq!(turning(task, searched(task)).0.caveat, Some(Caveat::Stalled));
}

fn lowpass(required: f64) -> Case {
    let mut case = Case::circuit("lowpass", relative(&[1.9, 0.95, 1.9], &[0.07; 3]));
    case.options.min_yield = required;
    case
}

#[test]
fn a_required_yield_passes_only_within_its_allowance_and_with_an_interval_to_match() {
    let mut passed = 0;
    for (required, budget) in [0.9, 0.9999].into_iter().flat_map(|y| [200, 600, 7000].map(|budget| (y, budget))) {
        let mut case = lowpass(required);
        case.budget = Some(budget);
        let report = case.run(Task::Tolerances);
        let (found, allowed) = (report.estimate.unwrap(), 1.0 - required);
        assert!(report.caveat.is_some() || found.loss <= allowed && found.loss_high <= 1.5 * allowed, "{found:?}");
        passed += usize::from(report.caveat.is_none() && budget == 7000);
    }
    assert_eq!(passed, 2);
}

#[test]
fn the_estimate_that_accepts_parts_is_not_the_one_reported() {
    let mut case = lowpass(0.9);
    (case.options.part_tolerances, case.options.part_prices) = ([0.05, 0.1].repeat(3), [2.0, 1.0].repeat(3));
    let report = case.run(Task::Parts);
    let own = report.history.iter().filter(|step| step.nominal == report.design.nominal());
    let own: Vec<usize> = own.map(|step| step.simulations).collect();
    // Each estimate takes 750 simulations here.
    assert!(report.caveat.is_none() && own[own.len() - 1] - own[0] > 1400, "{own:?}");
}

#[test]
fn the_papers_routes_do_not_call_a_ridge_or_an_unfinished_climb_a_success() {
    let run = |design, specs, task, budget, simulate: fn(&[f64], &mut [f64])| {
        let mut study = Study::new(design, specs, task).unwrap();
        study.configure(|options| options.max_simulations = budget).unwrap();
        study.run(simulate).unwrap();
        study.report().caveat
    };
    for (name, task) in ["sallen_key", "mismatch"].into_iter().zip([Task::CenterByCuts, Task::CenterByGravity]) {
        let board = board(name);
        assert!(run(board.design(), board.specs(), task, None, board.simulate).is_some(), "{name}");
    }
    let karafin = problem("karafin");
    let caveat = run(karafin.design(), karafin.specs(), Task::CenterByGravity, Some(150), karafin.simulate);
    assert_eq!(caveat, Some(Caveat::BudgetSpent));
}

#[test]
fn every_task_reports_a_missed_interval_width() {
    use Task::*;
    for (task, required) in [Center, CenterByCuts, CenterByGravity, Tolerances, CostPerGoodCircuit, Parts]
        .map(|task| (task, 1.0))
        .into_iter()
        .chain([(Tolerances, 0.9), (Parts, 0.9)])
    {
        let circuit = problem("transformer2");
        let mut case = Case::circuit("transformer2", absolute(&circuit.nominal, &circuit.tolerance));
        (case.options.min_yield, case.budget) = (required, Some(3000));
        if task == Parts {
            (case.options.part_tolerances, case.options.part_prices) = ([0.1, 0.2].repeat(2), [2.0, 1.0].repeat(2));
        }
        let mut study = case.study(task);
        study.configure(|options| options.estimate.interval_width = Some(1e-7)).unwrap();
        study.run(&case.simulate).unwrap();
        assert_eq!(study.report().caveat, Some(Caveat::BudgetSpent), "{task:?} for {required}");
    }
}
