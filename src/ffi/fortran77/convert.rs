//! What Fortran 77 lacks, and what stands in for it: it has no NULL, no NaN and no infinity, and counts from 1.

use std::ptr;

use crate::ffi::args;
use crate::{Result, check};

/// `YC_INFINITY`, 2^1023. A power of two means the same to every compiler.
const INFINITY: f64 = f64::from_bits(2046 << 52);
/// `YC_FAILED`, 2^1022.
pub(super) const FAILED: f64 = INFINITY / 2.0;

/// The IEEE value that a number stands for.
pub(super) fn decode(number: f64) -> f64 {
    if number == FAILED {
        f64::NAN
    } else if number.abs() >= INFINITY {
        f64::INFINITY.copysign(number)
    } else {
        number
    }
}

pub(super) unsafe fn integer(name: &str, pointer: *const i32) -> Result<i32> {
    unsafe { args::handle(name, pointer) }.copied()
}

pub(super) unsafe fn real(name: &str, pointer: *const f64) -> Result<f64> {
    unsafe { args::handle(name, pointer) }.copied().map(decode)
}

pub(super) unsafe fn count(name: &str, pointer: *const i32, least: usize, most: usize) -> Result<usize> {
    args::count(name, unsafe { integer(name, pointer) }?, least, most)
}

/// An index for C, which checks it.
pub(super) unsafe fn index(name: &str, pointer: *const i32) -> Result<i32> {
    Ok(unsafe { integer(name, pointer) }?.saturating_sub(1))
}

/// A decoded copy of an input array, which may be a constant in read-only memory.
pub(super) unsafe fn reals(name: &str, pointer: *const f64, length: usize) -> Result<Vec<f64>> {
    let given = unsafe { args::input(name, pointer, length) }?;
    let mut decoded = Vec::new();
    check::reserve(name, &mut decoded, length)?;
    decoded.extend(given.iter().copied().map(decode));
    Ok(decoded)
}

pub(super) unsafe fn indices(name: &str, pointer: *const i32, length: usize) -> Result<Vec<i32>> {
    Ok(unsafe { args::input(name, pointer, length) }?.iter().map(|i| i.saturating_sub(1)).collect())
}

/// The indices of a mirror, or none if the first is 0.
pub(super) struct Mirror(Option<Vec<i32>>);

impl Mirror {
    pub(super) unsafe fn new(mirror: *const i32, k: *const i32) -> Result<Self> {
        unsafe {
            let k = count("k", k, 1, crate::quadratic::MAX_MODEL_PARAMETERS)?;
            (integer("mirror", mirror)? != 0).then(|| indices("mirror", mirror, k)).transpose().map(Self)
        }
    }

    pub(super) fn as_ptr(&self) -> *const i32 {
        self.0.as_ref().map_or(ptr::null(), Vec::as_ptr)
    }
}

/// An array that is used, or NULL.
pub(super) fn only_if(used: bool, array: *mut f64) -> *mut f64 {
    if used { array } else { ptr::null_mut() }
}
