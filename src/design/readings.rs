//! Cells that follow measured values, for a caller who names no number of them.
//!
//! One stray reading stretches cells of equal width until the rest share a single one. So those are kept only if they
//! agree with the readings to within sampling noise. Otherwise the cumulative curve is followed by straight pieces, each
//! split where it misses most, in standard errors: the tails count as much as the middle.

use super::Cells;
use crate::{Result, check};

/// The cells of equal width that are tried first, and the standard errors by which they may miss.
const EQUAL_CELLS: usize = 16;
const EQUAL_MISS: f64 = 2.0;
/// A piece is split until it misses by no more standard errors than this, or there are so many.
const PIECE_MISS: f64 = 1.0;
const MOST_PIECES: usize = 64;
/// Equal readings were rounded if the least gap between others is under this share of the distance between the quartiles,
/// which then span three values or more. Otherwise they are a point mass.
const ROUNDED: f64 = 0.75;

/// The cells for `samples`, with edges mapped by the increasing `to_mu`.
pub(super) fn cells(samples: &[f64], to_mu: impl Fn(f64) -> f64) -> Result<Cells> {
    let equal = Cells::histogram(samples, EQUAL_CELLS, &to_mu)?;
    let mut sorted = check::filled("samples", 0.0, samples.len())?;
    sorted.iter_mut().zip(samples).for_each(|(mu, &x)| *mu = to_mu(x));
    sorted.sort_unstable_by(f64::total_cmp);
    unround(&mut sorted);
    if agrees(&equal, &sorted) {
        return Ok(equal);
    }
    let mut pieces = vec![Piece::new(&sorted, 0, sorted.len() - 1)];
    while pieces.len() < MOST_PIECES
        && let Some(at) = (0..pieces.len()).max_by(|&a, &b| pieces[a].miss.total_cmp(&pieces[b].miss))
        && let Piece { first, last, worst, miss } = pieces[at]
        && miss > PIECE_MISS
    {
        pieces.splice(at..=at, [Piece::new(&sorted, first, worst), Piece::new(&sorted, worst, last)]);
    }
    let edges: Vec<f64> = [sorted[0]].into_iter().chain(pieces.iter().map(|piece| sorted[piece.last])).collect();
    Cells::new(&edges, &pieces.iter().map(|piece| (piece.last - piece.first) as f64).collect::<Vec<_>>())
}

/// Spreads readings that rounding made equal over the step that they stand for.
fn unround(sorted: &mut [f64]) {
    let (n, least, greatest) = (sorted.len(), sorted[0], sorted[sorted.len() - 1]);
    let step = sorted.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0).fold(f64::INFINITY, f64::min);
    if step < ROUNDED * (sorted[3 * n / 4] - sorted[n / 4]) {
        for equal in sorted.chunk_by_mut(|a, b| a == b).filter(|equal| equal.len() > 1) {
            let (low, high, count) =
                (least.max(equal[0] - 0.5 * step), greatest.min(equal[0] + 0.5 * step), equal.len());
            equal
                .iter_mut()
                .enumerate()
                .for_each(|(at, mu)| *mu = low + (high - low) * (at as f64 + 0.5) / count as f64);
        }
        // The ends of neighbouring steps may cross by rounding.
        sorted.sort_unstable_by(f64::total_cmp);
    }
}

/// How far `expected` is from the `rank` of a reading among n, in standard errors.
fn miss(expected: f64, rank: usize, n: usize) -> f64 {
    (expected - rank as f64).abs() / (((rank + 1) as f64 * (n - rank) as f64) / n as f64).sqrt()
}

/// Whether the cells put every reading near its rank.
fn agrees(cells: &Cells, sorted: &[f64]) -> bool {
    let (n, mut before) = (sorted.len(), 0.0);
    cells.occupied().filter(|(low, high, _)| low < high).all(|(low, high, weight)| {
        let mut inside = sorted.partition_point(|&mu| mu < low)..sorted.partition_point(|&mu| mu <= high);
        let below = before;
        before += weight;
        inside.all(|rank| {
            miss(n as f64 * (below + weight * (sorted[rank] - low) / (high - low)) - 0.5, rank, n) <= EQUAL_MISS
        })
    })
}

/// A straight piece between the readings of two ranks, and the rank that it misses most.
#[derive(Clone, Copy)]
struct Piece {
    first: usize,
    last: usize,
    worst: usize,
    miss: f64,
}

impl Piece {
    fn new(sorted: &[f64], first: usize, last: usize) -> Self {
        let (mut piece, width) = (Self { first, last, worst: first, miss: 0.0 }, sorted[last] - sorted[first]);
        // A piece of no width is a point mass, and exact.
        for rank in (first + 1..last).filter(|_| width > 0.0) {
            let expected = first as f64 + (last - first) as f64 * ((sorted[rank] - sorted[first]) / width);
            let miss = miss(expected, rank, sorted.len());
            if miss > piece.miss {
                (piece.worst, piece.miss) = (rank, miss);
            }
        }
        piece
    }
}
