//! The kernels allocate nothing, and need little stack, for up to 64 parameters of up to 16 cells.

use std::ptr::null_mut;

use yieldcut::ffi::*;

use crate::cases::Random;
use crate::counting::ALLOCATIONS;
use crate::handle::Handle;

fn evaluate_everything(random: &mut Random, k: usize, ratio: f64, cells: usize) {
    let tolerance: Vec<f64> = (0..k).map(|i| random.between(0.8, 1.0) * ratio.powi(i as i32)).collect();
    let mut histogram = |_| {
        let mut edges: Vec<f64> = (0..=cells).map(|_| random.between(-1.0, 1.0)).collect();
        edges.sort_by(f64::total_cmp);
        (cells > 1).then(|| (edges, (0..cells).map(|_| random.between(0.0, 1.0)).collect()))
    };
    let (nominal, slope) = (vec![0.0; k], vec![1.0; 2 * k]);
    let mut design = Handle::new(&nominal, &tolerance, &(0..k).map(&mut histogram).collect::<Vec<_>>());
    if cells == 3 {
        design = design.whole_normal(k - 1, 3.0).normal(0, 2.0, -1.0, 1.0);
    }
    let values = [-0.3, -1.1, 0.05, 0.7, 1.9, -2.5];
    let (mut scalar, [mut first, mut second]) = (0.0, [[0.0; 64]; 2]);
    let (q, x, a, b, none) = (slope.as_ptr(), values.as_ptr(), first.as_mut_ptr(), second.as_mut_ptr(), null_mut());

    let before = ALLOCATIONS.get();
    let statuses = unsafe {
        [
            yc_hypervolume(k as i32, nominal.as_ptr(), tolerance.as_ptr(), q, -0.3, &mut scalar, a, b),
            yc_cut_yield(design.0, 2, q, x, &mut scalar, none, a, b),
            yc_porter_cdf(design.0, q, 0.0, 6, x, a, b, none),
            yc_porter_density(design.0, q, 0.0, 1, x, a),
        ]
    };
    assert_eq!(
        (ALLOCATIONS.get() - before, statuses),
        (0, [YC_OK; 4]),
        "{k} terms of {cells} cells, in the ratio {ratio}"
    );
}

#[test]
fn continuous_sums_allocate_nothing_on_a_small_stack() {
    let work = || {
        let mut random = Random::new(7);
        for k in [1, 3, 8, 64] {
            for ratio in [1.0, 0.65, 0.1] {
                [1, 3, 16].into_iter().for_each(|cells| evaluate_everything(&mut random, k, ratio, cells));
            }
        }
    };
    std::thread::Builder::new().stack_size(200 << 10).spawn(work).unwrap().join().unwrap();
}
