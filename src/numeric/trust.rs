//! The rule by which a trust region grows and shrinks (Conn, Gould and Toint, Trust-Region Methods, 6.1).
//!
//! `ratio` is the gain that a step made over the gain that its model promised; NaN counts as a failure.

/// Any real gain was paid for in simulations, so a step is kept unless its gain is lost in rounding.
const KEPT: f64 = 0.01;
/// Below this the model is wrong at the step's length, and above the next it holds there.
const POOR: f64 = 0.2;
const GOOD: f64 = 0.7;
/// The radius after such steps, in lengths of the step. They are not reciprocal, so that radii cannot cycle.
const SHRINK: f64 = 0.4;
const GROW: f64 = 2.0;
/// One very short step says little of the region, which it may cut to no less than this share before shrinking.
const SHORTEST_SHARE: f64 = 0.1;

/// The ratio for a gain that may be off by `noise`. It tends to 1 for steps too short to be judged, which would
/// otherwise shrink the region for no fault of the model (Sun and Nocedal, 2023).
pub(crate) fn ratio(gain: f64, promised: f64, noise: f64) -> f64 {
    (gain + noise) / (promised + noise)
}

/// Whether to keep the step.
pub(crate) fn accepts(ratio: f64) -> bool {
    ratio > KEPT
}

/// Whether the model is wrong at the step's length, so that a correction of the step may be worth a trial.
pub(crate) fn is_poor(ratio: f64) -> bool {
    ratio < POOR || ratio.is_nan()
}

/// The radius after a step of this `length`.
pub(crate) fn next_radius(radius: f64, length: f64, ratio: f64) -> f64 {
    match ratio {
        GOOD.. => radius.max(GROW * length),
        POOR.. => radius,
        _ => SHRINK * length.max(SHORTEST_SHARE * radius).min(radius),
    }
}
