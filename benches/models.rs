//! Quadratic models: the sparse fit beside dense LU, vertices, and sampling beside the core's peak rate of FMAs.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::Criterion;
use nalgebra::DMatrix;
use pulp::{Arch, Simd, WithSimd};
use yieldcut::design::{Design, Distribution};
use yieldcut::quadratic::{BasePoints, Models, terms};
use yieldcut::sampling::model_sample;

const SAMPLES: u64 = 2_000_000;

fn numbers(n: usize) -> Vec<f64> {
    (0..n).map(|at| ((at * at) as f64).sin()).collect()
}

fn sparse_fit(k: usize, m: usize) -> impl FnMut() {
    let (center, step, responses) = (numbers(k), vec![0.1; k], numbers(terms(k) * m));
    let mut models = responses.clone();
    move || BasePoints::new(black_box(&center), &step).unwrap().interpolate(&responses, black_box(&mut models)).unwrap()
}

/// One factorisation serves all m responses, and building the matrix is not timed.
fn dense_fit(k: usize, m: usize) -> impl FnMut() {
    let size = terms(k);
    let (matrix, responses) =
        (DMatrix::from_vec(size, size, numbers(size * size)), DMatrix::from_vec(size, m, numbers(size * m)));
    move || drop(black_box(matrix.clone().lu().solve(&responses).unwrap()))
}

fn vertices(k: usize, m: usize) -> impl FnMut() {
    let (center, tolerance, coefficients) = (numbers(k), vec![0.1; k], numbers(terms(k) * m));
    let (mut values, mut gradients) = (vec![0.0; m << k], vec![0.0; (m * k) << k]);
    move || {
        Models::new(&center, &coefficients)
            .unwrap()
            .qpe(&center, &tolerance, &mut values, Some(black_box(&mut gradients)))
            .unwrap()
    }
}

fn sampling(k: usize, m: usize, distribution: Distribution, samples: u64, threads: usize) -> impl FnMut() {
    let mut design = Design::new(&numbers(k), &vec![1.0; k]).unwrap();
    (0..k).for_each(|i| design.set_distribution(i, distribution.clone()).unwrap());
    let (coefficients, lower, upper) = (numbers(terms(k) * m), vec![-3.0; m], vec![3.0; m]);
    move || {
        let models = Models::new(design.nominal(), &coefficients).unwrap();
        black_box(model_sample(&design, models, &lower, &upper, samples, 1, threads).unwrap());
    }
}

/// Independent chains of fused multiply-adds that touch no memory. It gives the number done.
struct Peak;

impl WithSimd for Peak {
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> usize {
        const ROUNDS: usize = 1_000_000;
        let (factor, term) = (simd.splat_f64s(black_box(0.5)), simd.splat_f64s(black_box(1.0)));
        let mut chains = black_box([term; 12]);
        for _ in 0..ROUNDS {
            for chain in &mut chains {
                *chain = simd.mul_add_e_f64s(*chain, factor, term);
            }
        }
        ROUNDS * black_box(chains).len() * S::F64_LANES
    }
}

/// Seconds for a call, at best.
fn best(calls: u32, mut work: impl FnMut()) -> f64 {
    let time = |_| {
        let start = Instant::now();
        (0..calls).for_each(|_| work());
        start.elapsed().as_secs_f64() / f64::from(calls)
    };
    (0..100).map(time).fold(f64::INFINITY, f64::min)
}

fn print_ratios() {
    for m in [1, 7] {
        // Taking turns keeps a busy spell on the machine from falling on one of them.
        let turns = (0..10).map(|_| (best(200, sparse_fit(8, m)), best(5, dense_fit(8, m))));
        let (sparse, dense) = turns.fold((f64::INFINITY, f64::INFINITY), |a, b| (a.0.min(b.0), a.1.min(b.1)));
        println!("fit, k = 8, m = {m}: {:.0} ns, {:.0} times faster than dense LU", 1e9 * sparse, dense / sparse);
    }
    let peak = Arch::new().dispatch(Peak) as f64 / best(1, || _ = black_box(Arch::new().dispatch(Peak)));
    let rate =
        |distribution, samples, threads| samples as f64 / best(1, sampling(8, 7, distribution, samples, threads));
    let one = rate(Distribution::uniform(), SAMPLES / 20, 1);
    // Horner's rule takes one FMA for each coefficient but the constant.
    let useful = one * (7 * (terms(8) - 1)) as f64;
    println!("sampling, k = 8, m = 7: {:.0} million a second", one / 1e6);
    println!("  {:.0}% of the double-precision peak of {:.1} billion FMAs a second", 100.0 * useful / peak, peak / 1e9);
    println!("  {:.2} times faster on two threads", rate(Distribution::uniform(), SAMPLES, 2) / one);
    for (name, distribution) in [("normal", Distribution::normal(3.0, true)), ("cells", Distribution::screened(0.5))] {
        println!("  {name}: {:.0} million a second", rate(distribution.unwrap(), SAMPLES / 20, 1) / 1e6);
    }
}

fn main() {
    if std::env::args().any(|argument| argument == "--bench") {
        print_ratios();
    }
    let quick = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300));
    let mut criterion = quick.measurement_time(Duration::from_secs(1)).configure_from_args();
    let mut bench =
        |name: &str, work: &mut dyn FnMut()| _ = criterion.bench_function(name, |bencher| bencher.iter(&mut *work));
    for (k, m) in [(8, 1), (8, 7), (100, 1), (100, 1000)] {
        bench(&format!("sparse fit/k {k}, m {m}"), &mut sparse_fit(k, m));
    }
    bench("dense LU/k 8, m 7", &mut dense_fit(8, 7));
    bench("vertices with gradients/k 8, m 7", &mut vertices(8, 7));
    for (k, m, samples) in [(8, 7, SAMPLES), (100, 1000, 960)] {
        bench(
            &format!("sampling/k {k}, m {m}, {samples} samples"),
            &mut sampling(k, m, Distribution::uniform(), samples, 1),
        );
    }
    criterion.final_summary();
}
