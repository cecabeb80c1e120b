//! Checks of arguments, with messages that name them. None allocates on success.

use crate::Result;
use crate::error::{ensure, error};

/// Every value must satisfy `holds`, which `rule` puts in words.
pub(crate) fn each(name: &str, values: &[f64], rule: &str, holds: impl Fn(f64) -> bool) -> Result<()> {
    match values.iter().position(|&value| !holds(value)) {
        Some(i) => Err(error!(Value, "{name}[{i}] is {:?}; it must be {rule}", values[i])),
        None => Ok(()),
    }
}

pub(crate) fn finite(name: &str, values: &[f64]) -> Result<()> {
    each(name, values, "finite", f64::is_finite)
}

pub(crate) fn non_negative(name: &str, values: &[f64]) -> Result<()> {
    each(name, values, "finite and not negative", |value| value.is_finite() && value >= 0.0)
}

pub(crate) fn finite_scalar(name: &str, value: f64) -> Result<()> {
    ensure!(value.is_finite(), Value, "{name} is {value:?}; it must be finite");
    Ok(())
}

/// `low <= value <= high`.
pub(crate) fn within(name: &str, value: f64, low: f64, high: f64) -> Result<()> {
    ensure!((low..=high).contains(&value), Value, "{name} is {value:?}; it must be from {low:?} to {high:?}");
    Ok(())
}

/// Pairs of limits: either may be infinite on its own side, and they may be equal.
pub(crate) fn limits(low_name: &str, low: &[f64], high_name: &str, high: &[f64]) -> Result<()> {
    length(high_name, high.len(), low.len())?;
    each(low_name, low, "a number or minus infinity", |value| value < f64::INFINITY)?;
    each(high_name, high, "a number or plus infinity", |value| value > f64::NEG_INFINITY)?;
    for (i, (low, high)) in low.iter().zip(high).enumerate() {
        ensure!(low <= high, Value, "{low_name}[{i}] is {low:?}, above {high_name}[{i}], which is {high:?}");
    }
    Ok(())
}

pub(crate) fn length(name: &str, length: usize, expected: usize) -> Result<()> {
    ensure!(length == expected, Size, "{name} has {length} values; it must have {expected}");
    Ok(())
}

/// The number of rows of `width` values in a flat array.
pub(crate) fn rows(name: &str, length: usize, width: usize) -> Result<usize> {
    ensure!(length.is_multiple_of(width), Size, "{name} has {length} values, which is not a multiple of {width}");
    Ok(length / width.max(1))
}

/// `least <= count <= most`.
pub(crate) fn count(name: &str, count: usize, least: usize, most: usize) -> Result<()> {
    ensure!((least..=most).contains(&count), Size, "{name} is {count}; it must be from {least} to {most}");
    Ok(())
}

/// Makes room for `extra` more values, or gives an error where an allocation would abort the process.
pub(crate) fn reserve<T>(name: &str, buffer: &mut Vec<T>, extra: usize) -> Result<()> {
    buffer.try_reserve(extra).map_err(|_| error!(Memory, "no memory for {extra} values of {name}"))
}

/// Gives an error unless so many doubles could be held now. It goes before work whose many allocations would each abort
/// the process if they failed.
pub(crate) fn headroom(name: &str, values: usize) -> Result<()> {
    let mut peak = Vec::<f64>::new();
    reserve(name, &mut peak, values)?;
    // The compiler may remove an allocation that nothing uses.
    std::hint::black_box(&mut peak);
    Ok(())
}

/// A large buffer of `length` copies of `value`.
pub(crate) fn filled<T: Clone>(name: &str, value: T, length: usize) -> Result<Vec<T>> {
    let mut buffer = Vec::new();
    reserve(name, &mut buffer, length)?;
    buffer.resize(length, value);
    Ok(buffer)
}
