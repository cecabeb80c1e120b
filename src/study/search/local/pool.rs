//! Weighted outcomes that resolve a model's failures however rare they are.
//!
//! Sobol points are ranked by the model's least margin and cut into strata, each half as likely as the last. A stratum
//! far from the limit keeps only some of its points. When the worst grow too few, Markov chains multiply them, as in
//! the subset simulation of Au and Beck (2001).

use crate::design::Design;
use crate::sampling::{Sobol, Stream, mix};
use crate::surrogate::{MarginModel, PolynomialModel};

/// The most numbers in the first draw.
const MOST_VALUES: usize = 1 << 22;
/// Margins are ranked in their own spreads, which are taken to be at least this.
const LEAST_SPREAD: f64 = 1e-4;

pub(super) struct Pool {
    /// Rows of k values.
    pub(super) mu: Vec<f64>,
    /// They sum to 1.
    pub(super) weights: Vec<f64>,
    /// A smoothing of the limits, in spreads, that is slight beside the depth of the failures.
    pub(super) blur: f64,
}

#[derive(Clone)]
struct Point {
    scores: Vec<f64>,
    mu: Vec<f64>,
    margin: f64,
}

fn points(
    (model, spreads): (&PolynomialModel, &[f64]),
    design: &Design,
    draws: impl Iterator<Item = (Vec<f64>, Vec<f64>)>,
) -> Vec<Point> {
    let mut points: Vec<Point> = draws.map(|(scores, mu)| Point { scores, mu, margin: f64::MAX }).collect();
    for block in points.chunks_mut(1024) {
        let mut outcomes: Vec<f64> = block.iter().flat_map(|point| &point.mu).copied().collect();
        design.place(&mut outcomes);
        for (point, margins) in block.iter_mut().zip(model.margins(&outcomes).chunks(model.limits().len().max(1))) {
            let scaled = margins.iter().zip(spreads).map(|(margin, spread)| margin / spread.max(LEAST_SPREAD));
            point.margin = scaled.fold(f64::MAX, f64::min);
        }
    }
    points
}

impl Pool {
    /// A pool with about `failures` points in the worst share `loss` of the outcomes.
    pub(super) fn new(
        model: &PolynomialModel,
        spreads: &[f64],
        design: &Design,
        loss: f64,
        failures: usize,
        seed: u64,
    ) -> Self {
        let model = (model, spreads);
        let (k, sobol) = (design.parameters(), Sobol::new(seed));
        let most = (64 * failures).min(1 << 18).min(MOST_VALUES / k).max(4 * failures);
        let count =
            ((failures as f64 / loss.min(1.0 - loss).max(1e-300)).min(most as f64) as usize).next_power_of_two();
        // Until chains need them, the scores are left as uniform numbers.
        let draw = |index: usize| {
            let (mut uniform, mut mu) = (vec![0.0; k], vec![0.0; k]);
            sobol.point(index, &mut uniform);
            design.mu_from_uniform(&uniform, &mut mu);
            (uniform, mu)
        };
        let mut worst = points(model, design, (0..count).map(draw));
        let (mut random, mut chains) = (Stream::new(mix(seed, 1)), None);
        let (mut pool, mut share) = (Self { mu: Vec::new(), weights: Vec::new(), blur: 0.0 }, 1.0);
        let rank = |points: &[Point], at: usize| {
            let mut order: Vec<usize> = (0..points.len()).collect();
            order.select_nth_unstable_by(at, |&a, &b| points[a].margin.total_cmp(&points[b].margin).then(a.cmp(&b)));
            (points[order[at]].margin, order[at])
        };
        while share > 3.0 * loss {
            let (middle, mut numbers) = (rank(&worst, worst.len() / 2), 0..);
            let (inner, outer): (Vec<Point>, Vec<Point>) =
                worst.into_iter().partition(|point| (point.margin, numbers.next().unwrap_or(0)) < middle);
            (worst, share) = (inner, 0.5 * share);
            pool.add(&outer[..outer.len().min(if share > 3.0 * loss { failures / 4 } else { failures })], share);
            if worst.len() < 2 * failures && share > 1.5 * loss {
                let stride = chains.get_or_insert_with(|| {
                    worst
                        .iter_mut()
                        .flat_map(|point| &mut point.scores)
                        .for_each(|u| *u = crate::numeric::normal::quantile(*u));
                    0.6
                });
                worst = multiply(model, design, worst, middle.0, stride, &mut random);
            }
        }
        let depth = rank(&worst, worst.len() / 2).0 - rank(&worst, worst.len() / 4).0;
        pool.add(&worst, share);
        Self { blur: (0.07 * depth).min(0.03), ..pool }
    }

    fn add(&mut self, points: &[Point], share: f64) {
        self.mu.extend(points.iter().flat_map(|point| &point.mu));
        self.weights.extend(points.iter().map(|_| share / points.len() as f64));
    }
}

/// Twice as many points with margins up to `level`, by Crank-Nicolson steps whose `stride` adapts.
fn multiply(
    model: (&PolynomialModel, &[f64]),
    design: &Design,
    mut now: Vec<Point>,
    level: f64,
    stride: &mut f64,
    random: &mut Stream,
) -> Vec<Point> {
    now.extend_from_within(..);
    for _ in 0..3 {
        let kept = (1.0 - *stride * *stride).sqrt();
        let propose = |point: &Point| {
            let scores: Vec<f64> = point.scores.iter().map(|z| kept * z + *stride * random.normal()).collect();
            let mut mu = vec![0.0; scores.len()];
            design.mu_from_normal(&scores, &mut mu);
            (scores, mu)
        };
        let (proposed, mut moves) = (points(model, design, now.iter().map(propose)), 0.0);
        for (point, proposed) in now.iter_mut().zip(proposed).filter(|(_, proposed)| proposed.margin <= level) {
            (*point, moves) = (proposed, moves + 1.0);
        }
        *stride = (*stride * (moves / now.len() as f64 - 0.4).exp()).min(1.0);
    }
    now
}
