//! The sizes of batches.

use crate::{Result, check};

/// The most numbers, points and responses together, and the most points, in a batch.
const BATCH_VALUES: usize = 1 << 22;
pub(super) const LARGEST_BATCH: usize = 1 << 15;

/// For k parameters and m responses.
pub(crate) fn largest_batch(k: usize, m: usize) -> usize {
    LARGEST_BATCH.min(BATCH_VALUES / (k + m))
}

/// Gives an error unless there is memory for the work on a batch of so many rows of `width` values.
pub(crate) fn check_memory(rows: usize, width: usize) -> Result<()> {
    /// The copies of a batch that are held at once, and the values that the rest of a round may need.
    const COPIES: usize = 4;
    const BESIDES: usize = 1 << 20;
    check::headroom("a batch of simulations", COPIES * rows * width + BESIDES)
}

/// The simulations with which plain Monte Carlo reaches this width even at a yield of a half.
pub(super) fn enough_for(width: f64) -> usize {
    (4.0 / (width * width) + 4.0 / width) as usize
}

/// The batch after `spent` simulations whose interval is `excess` times too wide. It doubles the total or aims just
/// past the width, so there are few chances to stop on a lucky interval.
pub(super) fn toward_width(spent: usize, excess: f64) -> usize {
    (spent as f64 * (1.1 * excess.min(2.0).powi(2) - 1.0).clamp(0.2, 1.0)) as usize
}

/// A remainder of under half a batch goes with the one before it.
pub(crate) fn evened(batch: usize, left: usize) -> usize {
    if 2 * left < 3 * batch { left } else { batch.max(1) }
}
