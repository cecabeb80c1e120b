//! The papers' examples, and sums worked out in rational arithmetic.

use yieldcut::ffi::*;

use crate::common::assert_relative;
use crate::handle::{Cells, Handle, numbers, reference_sums, two_point};

#[track_caller]
fn assert_all(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (&found, &expected) in found.iter().zip(expected) {
        assert_relative(found, expected, tolerance);
    }
}

#[test]
fn soc_142_example_1() {
    let (nominal, tolerance) = ([9.0, 7.0, 9.0, 26.0], [5.0, 2.0, 4.0, 6.0]);
    let q = [1.0 / 24.0, 1.0 / 15.0, 1.0 / 60.0, 1.0 / 240.0];
    let (mut volume, mut d_nominal, mut d_tolerance) = (0.0, [0.0; 4], [0.0; 4]);
    let (n, t) = (d_nominal.as_mut_ptr(), d_tolerance.as_mut_ptr());
    assert_eq!(
        unsafe { yc_hypervolume(4, nominal.as_ptr(), tolerance.as_ptr(), q.as_ptr(), 1.0, &mut volume, n, t) },
        YC_OK
    );
    assert_relative(volume, 1034.15, 1e-13);
    assert_all(&d_nominal, &[-337.5, -540.0, -135.0, -33.75], 1e-12);
    assert_all(&d_tolerance, &[337.5, 573.6, 268.2, 173.0 + 11.0 / 60.0], 1e-12);
}

#[test]
fn soc_184_tables_by_independent_cells_and_by_the_joint_table() {
    let (nominal, tolerance) = ([4.0, 0.5], [4.0, 2.5]);
    let cells =
        [Some((vec![-1.0, -0.25, 0.5, 1.0], vec![3.0, 2.0, 5.0])), Some((vec![-1.0, 0.2, 1.0], vec![4.0, 6.0]))];
    let tabled = Handle::uniform(&nominal, &tolerance);
    let (edges, weights) = ([-1.0, -0.25, 0.5, 1.0, -1.0, 0.2, 1.0], [12.0, 8.0, 20.0, 18.0, 12.0, 30.0]);
    let status = unsafe {
        yc_design_set_joint_cells(tabled.0, 2, [0, 1].as_ptr(), [3, 2].as_ptr(), edges.as_ptr(), weights.as_ptr())
    };
    assert_eq!(status, YC_OK);
    for design in [Handle::new(&nominal, &tolerance, &cells), tabled] {
        let result = design.cut_yield(&[1.0 / 12.0, -1.0 / 3.0], &[0.0]);
        assert_eq!(result.status, YC_OK);
        assert_all(&[result.losses[0], result.value], &[1813.0 / 3600.0, 1787.0 / 3600.0], 1e-13);
        assert_all(&result.d_nominal, &[43.0 / 720.0, -43.0 / 180.0], 1e-12);
        assert_all(&result.d_tolerance, &[347.0 / 14400.0, -259.0 / 3000.0], 1e-12);
    }
}

/// Porter's two examples have a worst case of 100.
fn porter(widths: [f64; 10], cells: Cells, values: &[f64]) -> Vec<f64> {
    let design = Handle::new(&widths.map(|w| -0.5 * w), &widths.map(|w| 0.5 * w), &vec![cells; 10]);
    let tails = design.cdfs(&[1.0; 10], 100.0, values);
    assert_eq!(tails[0].status, YC_OK);
    tails.iter().map(|tails| tails.above).collect()
}

#[test]
fn porter_example_1() {
    let uniform = porter([10.0; 10], None, &[90.0, 85.0, 80.0, 75.0, 70.0, 65.0, 60.0, 55.0]);
    let expected = [
        2.755731922e-7,
        1.588824775e-5,
        2.794312169e-4,
        2.469173478e-3,
        0.01346285273,
        0.05045252240,
        0.1389015653,
        0.2945186786,
    ];
    assert_all(&uniform, &expected, 1e-9);
    let corners = porter([10.0; 10], two_point(), &[90.0, 80.0, 70.0, 60.0, 50.0, 40.0]);
    assert_eq!(corners, [1.0, 11.0, 56.0, 176.0, 386.0, 638.0].map(|count| count / 1024.0));
}

#[test]
fn porter_example_2() {
    let widths = std::array::from_fn(|i| (i + 1) as f64);
    let uniform = porter(widths, None, &[96.0, 92.0, 88.0, 84.0, 80.0, 78.0, 76.0, 73.0, 72.0]);
    let expected = [
        7.506749538e-8,
        5.550189358e-5,
        1.995124737e-3,
        0.01997536938,
        0.09530740537,
        0.1703726371,
        0.2731665284,
        0.4657719837,
        0.5342280163,
    ];
    assert_all(&uniform, &expected, 1e-9);
    let corners = porter(widths, two_point(), &[99.0, 97.0, 94.0, 90.0, 85.0, 79.0, 72.0]);
    assert_eq!(corners, [1.0, 3.0, 10.0, 33.0, 99.0, 252.0, 512.0].map(|count| count / 1024.0));
}

#[test]
fn porter_cascade() {
    let stages = Handle::uniform(&[60.0; 5], &[50.0; 5]);
    assert_relative(stages.cdf(&[1.0; 5], 500.0).above, 1.0 / 3840.0, 1e-13);
    assert_relative(stages.quantile(&[1.0; 5], 1.0 / 3840.0, true), 500.0, 1e-13);
}

#[test]
fn reference_sums_and_their_gradients() {
    let cases = reference_sums();
    assert_eq!(cases.len(), 26);
    for (case, design) in cases {
        let [slope, tolerance, values, below, above] =
            ["slope", "tolerance", "values", "below", "above"].map(|key| numbers(&case[key]));
        let name = &case["name"];
        let mut worst: f64 = 0.0;
        for (j, together) in design.cdfs(&slope, 0.0, &values).into_iter().enumerate() {
            for tails in [together, design.cdfs(&slope, 0.0, &values[j..=j])[0]] {
                let miss = (tails.below / below[j] - 1.0).abs().max((tails.above / above[j] - 1.0).abs());
                assert!(tails.status == YC_OK && miss <= 1e-10, "{name}: {tails:?}, not {} and {}", below[j], above[j]);
                worst = worst.max(miss);
            }
        }
        println!("{name}: {worst:.1e}");
        let Some(value) = case["gradient"]["value"].as_f64() else { continue };
        let result = design.cut_yield(&slope, &[value]);
        assert_eq!(result.status, YC_OK, "{name}");
        for (found, key) in [(result.d_nominal, "d_nominal"), (result.d_tolerance, "d_tolerance")] {
            let expected = numbers(&case["gradient"][key]);
            let largest = expected.iter().zip(&tolerance).map(|(d, t)| (d * t).abs()).fold(0.0, f64::max);
            for (i, (found, expected)) in found.iter().zip(expected).enumerate() {
                // A fixed part has no tolerance to be scaled by.
                let scale = if tolerance[i] > 0.0 { tolerance[i] } else { 1.0 };
                assert!(
                    (found + expected).abs() * scale <= 1e-8 * largest,
                    "{name}: {key}[{i}] is {found}, not {}",
                    -expected
                );
            }
        }
    }
}
