//! The sum kernel through the C interface.

use std::hint::black_box;
use std::ptr::null_mut;
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use yieldcut::ffi::*;

// The benchmarks use only part of it.
#[allow(dead_code)]
#[path = "../tests/sums/handle.rs"]
mod handle;

use handle::Handle;

/// Unequal tolerances, and the standard deviation of their sum.
fn tolerances(k: usize) -> (Vec<f64>, f64) {
    let tolerance: Vec<f64> = (0..k).map(|i| 0.5 + (0.618_034 * i as f64).fract()).collect();
    let deviation = (tolerance.iter().map(|t| t * t).sum::<f64>() / 3.0).sqrt();
    (tolerance, deviation)
}

fn cdf(design: &Handle, slope: &[f64], values: &[f64], below: &mut [f64]) {
    let (n, none) = (values.len() as i32, null_mut());
    let status =
        unsafe { yc_porter_cdf(design.0, slope.as_ptr(), 0.0, n, values.as_ptr(), below.as_mut_ptr(), none, none) };
    assert_eq!(status, YC_OK);
}

fn uniforms(criterion: &mut Criterion) {
    for k in [8, 20, 50, 1000, 10_000] {
        let (ones, (tolerance, deviation)) = (vec![1.0; k], tolerances(k));
        let values: Vec<f64> = (0..1000).map(|j| k as f64 + deviation * (f64::from(j) / 125.0 - 4.0)).collect();
        let (design, mut below) = (Handle::uniform(&ones, &tolerance), [0.0; 1000]);
        criterion.bench_function(&format!("cold/{k}"), |bench| {
            bench.iter(|| cdf(&Handle::uniform(&ones, black_box(&tolerance)), &ones, &values[400..=400], &mut below));
        });
        criterion.bench_function(&format!("1000 values/{k}"), |bench| {
            bench.iter(|| cdf(&design, &ones, &values, &mut below))
        });
    }
}

fn gradients(criterion: &mut Criterion) {
    for (k, cells) in [(4, 1), (8, 1), (64, 1), (4, 3), (8, 3), (8, 16), (64, 16)] {
        let edges = (0..=cells).map(|j| f64::from(2 * j - cells) / f64::from(cells)).collect();
        let histogram = Some((edges, (0..cells).map(|j| f64::from(1 + j * 7 % 5)).collect()));
        let (ones, (tolerance, deviation)) = (vec![1.0; k], tolerances(k));
        let (design, c) = (Handle::new(&ones, &tolerance, &vec![histogram; k]), k as f64 - deviation);
        let (mut value, mut d_nominal, mut d_tolerance) = (0.0, vec![0.0; k], vec![0.0; k]);
        for (name, n, t) in
            [("yield", null_mut(), null_mut()), ("gradients", d_nominal.as_mut_ptr(), d_tolerance.as_mut_ptr())]
        {
            criterion.bench_function(&format!("{name}/{k} of {cells} cells"), |bench| {
                bench.iter(|| {
                    assert_eq!(
                        unsafe { yc_cut_yield(design.0, 1, ones.as_ptr(), &c, &mut value, null_mut(), n, t) },
                        YC_OK
                    )
                });
            });
        }
    }
}

/// Each case of the reference data, with all its values.
fn reference(criterion: &mut Criterion) {
    for (case, design) in handle::reference_sums() {
        let [slope, values, mut below] = ["slope", "values", "below"].map(|key| handle::numbers(&case[key]));
        criterion.bench_function(&format!("reference/{}", case["name"].as_str().unwrap()), |bench| {
            bench.iter(|| cdf(&design, &slope, &values, &mut below));
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(50)).measurement_time(Duration::from_millis(300)).sample_size(20);
    targets = uniforms, gradients, reference
}
criterion_main!(benches);
