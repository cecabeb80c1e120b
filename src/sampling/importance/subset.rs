//! Subset simulation (Au and Beck, 2001): `P(margin < 0)` as a product of conditional probabilities, each level
//! sampled by Markov chains with the moves of Papaioannou, Betz, Zwirglmaier and Straub (2015).

use crate::sampling::Stream;

/// Moves between the states of a chain that are kept.
const THINNING: usize = 2;
/// The times that a level is sampled again when no point lies below the rest.
const RETRIES: usize = 3;

pub(crate) struct Subset {
    /// Failing points, distributed as failures are. Empty if none was reached.
    pub(crate) points: Vec<Vec<f64>>,
    /// Roughly their probability; if there are none, a rough upper bound.
    pub(crate) probability: f64,
    pub(crate) evaluations: usize,
}

/// Follows `margin` down to 0 with `count` points, and gives up at a probability of `floor`.
pub(crate) fn descend(
    dimension: usize,
    count: usize,
    floor: f64,
    stream: &mut Stream,
    mut margin: impl FnMut(&[f64]) -> f64,
) -> Subset {
    let mut points: Vec<(f64, Vec<f64>)> = (0..count)
        .map(|_| {
            let point: Vec<f64> = (0..dimension).map(|_| stream.normal()).collect();
            (margin(&point), point)
        })
        .collect();
    let (mut probability, mut level, mut step, mut retries) = (1.0, f64::INFINITY, 0.6_f64, 0);
    let mut evaluations = count;
    let mut trial = vec![0.0; dimension];
    loop {
        // The order is left as it is, so that the chains that get one state fewer are not the highest.
        let mut margins: Vec<f64> = points.iter().map(|point| point.0).collect();
        let next = margins.select_nth_unstable_by(count / 5, f64::total_cmp).1.max(0.0);
        let below = margins.iter().filter(|&&margin| margin < next).count();
        if below > 0 {
            points.retain(|point| point.0 < next);
            (probability, level, retries) = (probability * below as f64 / count as f64, next, 0);
        } else if level > next.next_up() && margins.iter().any(|&margin| margin > next) {
            // The lowest points tie: go on from that plateau alone.
            points.retain(|point| point.0 <= next);
            (probability, level) = (probability * points.len() as f64 / count as f64, next.next_up());
        } else if retries < RETRIES {
            retries += 1;
        } else {
            return Subset { points: Vec::new(), probability: probability / count as f64, evaluations };
        }
        if probability < floor {
            return Subset { points: Vec::new(), probability, evaluations };
        }
        let mut heads = std::mem::take(&mut points);
        for turn in 0..count {
            let chain = turn % heads.len();
            let (value, point) = &mut heads[chain];
            for _ in 0..THINNING {
                let kept = (1.0 - step * step).sqrt();
                trial.iter_mut().zip(&*point).for_each(|(trial, z)| *trial = kept * z + step * stream.normal());
                let found = margin(&trial);
                if found < level {
                    *value = found;
                    point.copy_from_slice(&trial);
                }
                step = (step * if found < level { 1.013 } else { 0.993 }).clamp(1e-6, 1.0);
            }
            points.push((*value, point.clone()));
        }
        evaluations += THINNING * count;
        if level == 0.0 {
            return Subset { points: points.into_iter().map(|point| point.1).collect(), probability, evaluations };
        }
    }
}
