//! The share of some outcomes that meet every limit, made smooth so that it has a gradient.
//!
//! An outcome passes with chance `logistic(soft minimum of its limits' log odds)`. The log odds of the mean chance rise
//! with the yield, and still lead somewhere when it rounds to 0 or 1: there they are those of the best outcome or of
//! the worst. Limits that an outcome fails hopelessly lower its odds further, each on its own, so that a search far
//! from the specs can work on all of them at once.

use nalgebra::DMatrix;

use super::lanes::vectorised;
use super::matrix::column;
use super::{log_logistic, log_sum};

/// The soft minimum of two equal log odds lies this much, times ln 2, below them.
const SOFTNESS: f64 = 0.3;
/// The log odds below which a limit is hopeless.
const HOPELESS: f64 = -6.0;
/// Terms below the exponential of this, beside the largest of a sum, are left out.
const NEGLIGIBLE: f64 = -12.0;
/// Outcomes that pull less than this beside the strongest are too many to follow one by one, and yet may add up: a spec
/// with no spread pulls on all of them alike. One in so many stands for the rest, down to the last figure. That number is
/// prime, since Sobol points a power of 2 apart are alike.
const WEAK: f64 = -7.2;
const THINNING: usize = 17;
const WEAKEST: f64 = -24.0;

/// A limit whose log odds are `gain * (value - level)`, for the values in one column.
#[derive(Clone, Copy)]
pub(crate) struct Ramp {
    pub(crate) column: usize,
    pub(crate) gain: f64,
    pub(crate) level: f64,
}

impl Ramp {
    #[inline(always)]
    fn odds(&self, value: f64) -> f64 {
        self.gain * (value - self.level)
    }
}

/// The slope of some log odds by those of one limit at one outcome.
#[derive(Clone, Copy)]
pub(crate) struct Slope {
    pub(crate) row: usize,
    pub(crate) limit: usize,
    pub(crate) value: f64,
}

/// What a block of outcomes adds to the whole.
pub(crate) struct Blend {
    first: usize,
    /// The logarithms of the weights that pass and that fail.
    passing: f64,
    failing: f64,
    /// For each outcome, the logarithm of the slope of the passing weight by its log odds.
    pulls: Vec<f64>,
    /// Those of the outcomes' own log odds, where they may matter.
    slopes: Vec<Slope>,
}

impl Blend {
    /// The outcomes numbered from `first`, each a row of `values`. All outcomes are equally likely unless they have
    /// `log_weights`. There is no gradient unless `slopes` are asked for.
    pub(crate) fn new(
        values: &DMatrix<f64>,
        limits: &[Ramp],
        first: usize,
        log_weights: Option<&[f64]>,
        slopes: bool,
    ) -> Self {
        let (least, mut near) = deciding(values, limits);
        let (mut sums, mut shortfalls) = (vec![0.0; least.len()], vec![0.0; least.len()]);
        for &Slope { row, value: odds, .. } in &near {
            shortfalls[row] += shortfall(odds).0;
            sums[row] += small_exp((least[row] - odds) / SOFTNESS);
        }
        let (mut minima, mut passing, mut failing, mut pulls) =
            (least, sums, shortfalls, Vec::with_capacity(values.nrows()));
        for (row, minimum) in minima.iter_mut().enumerate() {
            let (sum, shortfall) = (passing[row], failing[row]);
            *minimum -= if sum > 1.0 { SOFTNESS * sum.ln() } else { 0.0 };
            // ln(chance) and ln(1 - chance) differ by the log odds.
            let odds = *minimum - shortfall;
            let tail = if odds.abs() > -NEGLIGIBLE { 0.0 } else { log_logistic(odds.abs()) };
            let likelier = log_weights.map_or(0.0, |weights| weights[first + row]) + tail;
            (passing[row], failing[row]) = (likelier + odds.min(0.0), likelier + (-odds).min(0.0));
            pulls.push(likelier + tail - odds.abs());
        }
        // The strongest of all is no weaker than that of this block, so nothing is dropped that `total` would use.
        let strongest = largest(&pulls);
        near.retain(|near| slopes && stands_for(first + near.row, pulls[near.row] - strongest) > 0.0);
        for Slope { row, value, .. } in &mut near {
            *value = small_exp((minima[*row] - *value) / SOFTNESS) + shortfall(*value).1;
        }
        near.shrink_to_fit();
        Self { first, passing: log_total(&passing), failing: log_total(&failing), pulls, slopes: near }
    }

    /// The log odds of the mean chance, and their slopes that are not negligible, block by block.
    pub(crate) fn total(blocks: &[Self]) -> (f64, Vec<Slope>) {
        let passing = log_sum(blocks.iter().map(|block| block.passing));
        let failing = log_sum(blocks.iter().map(|block| block.failing));
        let scale = -passing.min(failing) - log_logistic((passing - failing).abs());
        let strongest = blocks.iter().map(|block| largest(&block.pulls)).fold(f64::NEG_INFINITY, f64::max);
        let mut slopes = Vec::with_capacity(blocks.iter().map(|block| block.slopes.len()).sum());
        for block in blocks.iter().filter(|block| !block.slopes.is_empty()) {
            let weight = |(pull, row): (&f64, usize)| match stands_for(row, pull - strongest) {
                0.0 => 0.0,
                count => count * (pull + scale).min(0.0).exp(),
            };
            let weights: Vec<f64> = block.pulls.iter().zip(block.first..).map(weight).collect();
            let weighted =
                |own: &Slope| Slope { row: block.first + own.row, value: weights[own.row] * own.value, ..*own };
            slopes.extend(block.slopes.iter().map(weighted).filter(|slope| slope.value > 0.0));
        }
        (passing - failing, slopes)
    }
}

/// The least log odds of each outcome, and all log odds that are near enough to those, or low enough, to count.
fn deciding(values: &DMatrix<f64>, limits: &[Ramp]) -> (Vec<f64>, Vec<Slope>) {
    const BITS: usize = u32::BITS as usize;
    let (mut least, mut near) = (vec![f64::INFINITY; values.nrows()], Vec::with_capacity(2 * values.nrows()));
    vectorised(
        #[inline(always)]
        || {
            for limit in limits {
                for (least, &value) in least.iter_mut().zip(column(values, limit.column)) {
                    *least = if limit.odds(value) < *least { limit.odds(value) } else { *least };
                }
            }
            let bars: Vec<f64> = least.iter().map(|least| (least - NEGLIGIBLE * SOFTNESS).max(HOPELESS)).collect();
            let (whole_bars, last_bars) = bars.as_chunks::<BITS>();
            for (at, limit) in limits.iter().enumerate() {
                let values = column(values, limit.column);
                let (whole, last) = values.as_chunks::<BITS>();
                // Few count, so they are found as bits and without a branch.
                for part in 0..=whole.len() {
                    let mut bits = match (whole.get(part), whole_bars.get(part)) {
                        (Some(values), Some(bars)) => under(limit, values, bars),
                        _ => under(limit, last, last_bars),
                    };
                    while bits != 0 {
                        let row = part * BITS + bits.trailing_zeros() as usize;
                        near.push(Slope { row, limit: at, value: limit.odds(values[row]) });
                        bits &= bits - 1;
                    }
                }
            }
        },
    );
    (least, near)
}

/// A bit for each value whose log odds are not above its bar.
#[inline(always)]
fn under(limit: &Ramp, values: &[f64], bars: &[f64]) -> u64 {
    let mut bits = 0;
    for (bit, (&value, &bar)) in values.iter().zip(bars).enumerate() {
        bits |= u64::from(limit.odds(value) <= bar) << bit;
    }
    bits
}

/// How many outcomes this one stands for in the gradient, given its pull beside the strongest.
fn stands_for(row: usize, pull: f64) -> f64 {
    match pull {
        WEAK.. => 1.0,
        WEAKEST.. if row.is_multiple_of(THINNING) => THINNING as f64,
        _ => 0.0,
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(f64::NEG_INFINITY, |largest, &value| if value > largest { value } else { largest })
}

/// The logarithm of the sum of the exponentials. Most are equal to the largest, or far below it.
fn log_total(logs: &[f64]) -> f64 {
    let top = largest(logs);
    let share = |log: &f64| match log - top {
        0.0.. => 1.0,
        below @ WEAKEST.. => below.exp(),
        _ => 0.0,
    };
    top + logs.iter().map(share).sum::<f64>().ln()
}

/// How far log odds are below hopeless, rounded off where that starts, and its slope.
fn shortfall(odds: f64) -> (f64, f64) {
    let depth = (HOPELESS - odds).max(0.0);
    let slope = (depth / -HOPELESS).min(1.0);
    (slope * (depth + 0.5 * slope * HOPELESS), slope)
}

/// The exponential of a number that is not positive but for rounding. Most calls are at one end or the other.
fn small_exp(x: f64) -> f64 {
    match x {
        0.0.. => 1.0,
        NEGLIGIBLE.. => x.exp(),
        _ => 0.0,
    }
}
