//! Subset simulation (Au and Beck, 2001): `P(margin < 0)` as a product of conditional probabilities, each level
//! sampled by Markov chains with the moves of Papaioannou, Betz, Zwirglmaier and Straub (2015).
//!
//! All chains step together, so a margin is asked for many points at once.

use crate::sampling::Stream;

/// Moves between the states of a chain that are kept.
const THINNING: usize = 2;
/// The times that a level is sampled again when no point lies below the rest.
const RETRIES: usize = 3;
/// The first length of a move, and the share of moves that later lengths are adapted to keep.
const FIRST_STRIDE: f64 = 0.6;
const KEPT_MOVES: f64 = 0.35;

pub(crate) struct Subset {
    /// Failing points, distributed as failures are. Empty if none was reached.
    pub(crate) points: Vec<Vec<f64>>,
    /// Roughly their probability; if there are none, a rough upper bound.
    pub(crate) probability: f64,
}

#[derive(Clone)]
struct Chain {
    point: Vec<f64>,
    margin: f64,
}

/// Offers each chain a move of the length that `stride` gives for it, and says which stayed under `level`.
fn step(
    chains: &mut [Chain],
    stride: impl Fn(usize) -> f64,
    level: f64,
    stream: &mut Stream,
    margins: &mut impl FnMut(&[Vec<f64>]) -> Vec<f64>,
) -> Vec<bool> {
    let propose = |(at, chain): (usize, &Chain)| {
        let kept = (1.0 - stride(at).powi(2)).sqrt();
        chain.point.iter().map(|z| kept * z + stride(at) * stream.normal()).collect()
    };
    let trials: Vec<Vec<f64>> = chains.iter().enumerate().map(propose).collect();
    let take = |(chain, (margin, point)): (&mut Chain, (f64, Vec<f64>))| {
        if margin < level {
            *chain = Chain { point, margin };
        }
        margin < level
    };
    chains.iter_mut().zip(margins(&trials).into_iter().zip(trials)).map(take).collect()
}

/// The length of a move after this share of such moves was kept.
fn adapted(stride: f64, kept: f64) -> f64 {
    (stride * (0.8 * (kept - KEPT_MOVES)).exp()).clamp(1e-6, 1.0)
}

fn started(points: Vec<Vec<f64>>, margins: &mut impl FnMut(&[Vec<f64>]) -> Vec<f64>) -> Vec<Chain> {
    margins(&points).into_iter().zip(points).map(|(margin, point)| Chain { point, margin }).collect()
}

/// Follows `margins` down to 0 with `count` points, and gives up at a probability of `floor`.
pub(crate) fn descend(
    dimension: usize,
    count: usize,
    floor: f64,
    stream: &mut Stream,
    mut margins: impl FnMut(&[Vec<f64>]) -> Vec<f64>,
) -> Subset {
    let first = (0..count).map(|_| (0..dimension).map(|_| stream.normal()).collect()).collect();
    let mut chains = started(first, &mut margins);
    let (mut probability, mut level, mut stride, mut retries) = (1.0, f64::INFINITY, FIRST_STRIDE, 0);
    loop {
        // The order is left as it is, so that the chains that get one state fewer are not the highest.
        let mut found: Vec<f64> = chains.iter().map(|chain| chain.margin).collect();
        let next = found.select_nth_unstable_by(count / 5, f64::total_cmp).1.max(0.0);
        let below = found.iter().filter(|&&margin| margin < next).count();
        if below > 0 {
            chains.retain(|chain| chain.margin < next);
            (probability, level, retries) = (probability * below as f64 / count as f64, next, 0);
        } else if level > next.next_up() && found.iter().any(|&margin| margin > next) {
            // The lowest points tie: go on from that plateau alone.
            chains.retain(|chain| chain.margin <= next);
            (probability, level) = (probability * chains.len() as f64 / count as f64, next.next_up());
        } else if retries < RETRIES {
            retries += 1;
        } else {
            return Subset { points: Vec::new(), probability: probability / count as f64 };
        }
        if probability < floor {
            return Subset { points: Vec::new(), probability };
        }
        let mut heads = std::mem::take(&mut chains);
        while chains.len() < count {
            heads.truncate(count - chains.len());
            for _ in 0..THINNING {
                let kept = step(&mut heads, |_| stride, level, stream, &mut margins);
                stride = adapted(stride, kept.iter().filter(|&&kept| kept).count() as f64 / kept.len() as f64);
            }
            chains.extend_from_slice(&heads);
        }
        if level == 0.0 {
            return Subset { points: chains.into_iter().map(|chain| chain.point).collect(), probability };
        }
    }
}

/// Where those of `starts` that fail have got to after so many `moves` among failures. Each drifts toward the most
/// probable part of its own region, which a descent from the origin may have passed by.
pub(crate) fn wander(
    starts: Vec<Vec<f64>>,
    moves: usize,
    stream: &mut Stream,
    mut margins: impl FnMut(&[Vec<f64>]) -> Vec<f64>,
) -> Vec<Vec<f64>> {
    let mut chains = started(starts, &mut margins);
    chains.retain(|chain| chain.margin < 0.0);
    let mut strides = vec![FIRST_STRIDE; chains.len()];
    for _ in 0..if chains.is_empty() { 0 } else { moves } {
        let kept = step(&mut chains, |at| strides[at], 0.0, stream, &mut margins);
        strides.iter_mut().zip(kept).for_each(|(stride, kept)| *stride = adapted(*stride, f64::from(kept)));
    }
    chains.into_iter().map(|chain| chain.point).collect()
}
