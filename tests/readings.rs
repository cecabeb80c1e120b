//! The cells that the library chooses for measured values.

use yieldcut::design::{Design, Distribution};

const DRAWS: usize = 200_000;

fn draw(design: &Design, count: usize) -> Vec<f64> {
    let mut points = vec![0.0; count];
    design.sample(3, 0, &mut points).unwrap();
    points
}

/// Readings from N(100, 1).
fn normal(count: usize) -> Vec<f64> {
    let mut design = Design::new(&[100.0], &[1.0]).unwrap();
    design.set_distribution(0, Distribution::normal(1.0, false).unwrap()).unwrap();
    draw(&design, count)
}

fn outcomes(readings: &[f64], cells: usize) -> Vec<f64> {
    let mut design = Design::new(&[100.0], &[1.0]).unwrap();
    design.set_samples(0, readings, cells).unwrap();
    draw(&design, DRAWS)
}

fn below(values: &[f64], limit: f64) -> f64 {
    values.iter().filter(|&&x| x <= limit).count() as f64 / values.len() as f64
}

#[test]
fn a_stray_blurs_only_cells_that_the_caller_numbers() {
    let readings = [normal(500), vec![1000.0]].concat();
    let found = below(&outcomes(&readings, 0), 103.0);
    assert!((found - 0.996).abs() < 0.003, "{found}");
    assert!(below(&outcomes(&readings, 16), 103.0) < 0.13);
}

#[test]
fn strays_clusters_long_tails_and_repeats_are_followed_to_within_their_noise() {
    let changed = |change: fn(f64) -> f64| normal(500).into_iter().map(change).collect::<Vec<_>>();
    for readings in [
        [normal(500), vec![-1e9, 130.0, 1e4, 1e12]].concat(),
        [normal(300), changed(|x| x + 500.0)].concat(),
        changed(|x| 100.0 + (3.0 * (x - 100.0)).exp()),
        [changed(|x| (2.0 * x).round() / 2.0), vec![1000.0]].concat(),
        [vec![100.0; 500], vec![1000.0]].concat(),
        changed(|x| if x < 100.0 { 99.0 } else { 101.0 }),
    ] {
        let (outcomes, n) = (outcomes(&readings, 0), readings.len() as f64);
        for limit in [97.25, 98.25, 99.25, 100.25, 101.25, 103.25, 300.0, 600.25] {
            let (found, seen) = (below(&outcomes, limit), below(&readings, limit));
            assert!(
                (found - seen).abs() < 1.5 * ((seen * (1.0 - seen) / n).sqrt() + 1.0 / n),
                "{found} for {seen} at {limit}"
            );
        }
    }
}

#[test]
fn rounded_readings_make_no_point_masses() {
    let readings: Vec<f64> = normal(500).iter().map(|x| (2.0 * x).round() / 2.0).chain([1000.0]).collect();
    assert!(!outcomes(&readings, 0).contains(&100.0));
}

#[test]
fn readings_that_sixteen_equal_cells_describe_keep_them() {
    for readings in [normal(500), normal(20), vec![99.0, 101.0], vec![100.5; 3], vec![7.0]] {
        assert!(outcomes(&readings, 0) == outcomes(&readings, 16));
    }
}
