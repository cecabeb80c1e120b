//! The joint yield of the seven "dense" cuts on eight parameters.

use criterion::{Criterion, criterion_group, criterion_main};
use yieldcut::cuts::{JointOptions, joint_yield};
use yieldcut::design::{Design, Distribution};

fn joint(criterion: &mut Criterion) {
    let cases: serde_json::Value = serde_json::from_str(include_str!("../tests/data/cuts.json")).unwrap();
    let q = serde_json::from_value::<Vec<Vec<f64>>>(cases[0]["q"].clone()).unwrap().concat();
    let c: Vec<f64> = serde_json::from_value(cases[0]["c"].clone()).unwrap();
    let normal = Distribution::normal(1.0, false).unwrap();
    let mut group = criterion.benchmark_group("joint");
    group.sample_size(10);
    for (name, distribution, tolerance, error) in [
        ("normal to 4e-5", &normal, 1.0, 4e-5),
        ("normal to 3e-6", &normal, 1.0, 3e-6),
        ("normal, rare", &normal, 0.32, 1e-5),
        ("uniform to 4e-5", &Distribution::uniform(), 1.7, 4e-5),
        ("uniform, rare", &Distribution::uniform(), 0.95, 1e-5),
    ] {
        let mut design = Design::new(&[0.0; 8], &[tolerance; 8]).unwrap();
        (0..8).for_each(|i| design.set_distribution(i, distribution.clone()).unwrap());
        let mut options = JointOptions::default();
        options.error = error;
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                options.seed += 1;
                joint_yield(&design, &q, &c, &options).unwrap()
            })
        });
    }
    group.finish();
}

criterion_group!(benches, joint);
criterion_main!(benches);
