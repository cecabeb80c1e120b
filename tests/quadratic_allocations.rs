//! The sparse fit and the evaluation of models allocate nothing.

#[path = "common/counting.rs"]
mod counting;

use std::ffi::c_void;
use std::ptr::{null, null_mut};

use counting::ALLOCATIONS;
use yieldcut::ffi::*;
use yieldcut::quadratic::terms;

unsafe extern "C" fn ones(_: i32, _: *const f64, m: i32, responses: *mut f64, _: *mut c_void) -> i32 {
    unsafe { std::slice::from_raw_parts_mut(responses, m as usize) }.fill(1.0);
    0
}

#[test]
fn fits_and_vertices_allocate_nothing() {
    let (k, m, size) = (64, 3, terms(64));
    let (unit, mirror): (_, Vec<i32>) = (vec![1.0; 64], (0..k).rev().collect());
    let [mut points, mut models, mut work, mut values, mut gradients] =
        [(); 5].map(|()| vec![0.0; 64 * size + (36 << 12)]);
    assert!(ALLOCATIONS.get() > 0);
    let (unit, points, models, work) = (unit.as_ptr(), points.as_mut_ptr(), models.as_mut_ptr(), work.as_mut_ptr());
    let (values, gradients, length, mut n) = (values.as_mut_ptr(), gradients.as_mut_ptr(), 64 * size as i32, 0);
    let before = ALLOCATIONS.get();
    for mirror in [null(), mirror.as_ptr()] {
        let statuses = unsafe {
            [
                yc_model_points(k, unit, unit, mirror, 0, null(), points, &mut n),
                yc_model4(
                    Some(ones),
                    null_mut(),
                    k,
                    m,
                    unit,
                    unit,
                    mirror,
                    0,
                    null(),
                    null(),
                    models,
                    null_mut(),
                    work,
                    length,
                ),
                yc_model_interpolate(k, m, unit, unit, mirror, 0, null(), n, work, models),
                yc_model_evaluate(k, m, unit, models, 10, points, values, gradients, null_mut()),
                yc_qpe(12, m, unit, models, unit, unit, values, gradients),
            ]
        };
        assert_eq!(statuses, [YC_OK; 5]);
    }
    assert_eq!(ALLOCATIONS.get(), before);
}
