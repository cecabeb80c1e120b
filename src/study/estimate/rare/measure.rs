//! The estimate itself, by importance sampling in two phases (Horvitz and Thompson, 1952).
//!
//! Many candidates are drawn from the mixture, and each is simulated with a known chance that is high where a trend
//! expects a failure of large weight. `loss = mean over candidates of 1_F (φ / q) / chance` is unbiased whatever
//! the trend says, since every chance is positive and is fixed before its batch is simulated.

use super::proposal::{Proposal, draws};
use super::trend::Trend;
use crate::Result;
use crate::numeric::norm;
use crate::numeric::normal;
use crate::sampling::Stream;
use crate::sampling::importance::{GaussianComponent, Weighted};
use crate::study::evaluate::scores::ScoreEvaluator;

/// The fewest and most candidates for each simulation, and the most scores among those of one batch.
const CANDIDATES: (f64, f64) = (6.0, 60.0);
const MOST_SCORES: usize = 4_000_000;
/// The shares of a batch that may go by promise.
const RELIANCES: [f64; 4] = [0.0, 0.4, 0.7, 0.85];
/// The most past failures that judge the trend.
const MOST_JUDGES: usize = 3000;

/// Sums over the failures, in units of a rough loss so that their squares stay in range.
#[derive(Clone, Copy, Default)]
struct Sums {
    sum: f64,
    squares: f64,
}

impl Sums {
    fn add(&mut self, value: f64) {
        *self = Self { sum: self.sum + value, squares: self.squares + value * value };
    }

    fn effective_count(self) -> f64 {
        if self.squares > 0.0 { self.sum * self.sum / self.squares } else { 0.0 }
    }
}

pub(super) struct Measure {
    pub(super) proposal: Proposal,
    unit: f64,
    /// Past failures, each with its weight times the weight it was counted with.
    judges: Vec<(Vec<f64>, f64)>,
    /// Twice the second moment of the weights: the candidates for each simulation that make the first phase cheap.
    unevenness: f64,
    simulations: usize,
    all: Sums,
    specs: Vec<Sums>,
    /// The variance that drawing the candidates adds to the sum.
    first_phase: f64,
    largest: f64,
}

impl Measure {
    pub(super) fn new(mut proposal: Proposal, evaluator: &ScoreEvaluator<'_>) -> Self {
        let (dimension, unit) = (evaluator.space.dimension(), proposal.loss.clamp(1e-300, 1.0));
        // These give every region some chance, and bound every weight.
        proposal.mixture.add(0.06, GaussianComponent::all_around(dimension, normal::quantile(unit.min(0.5))));
        proposal.mixture.add(0.02, GaussianComponent::new(vec![0.0; dimension], 1.0, 1.0));
        let judge = |failure: Weighted| (failure.point, (failure.log_weight.exp() / unit).powi(2));
        let judges: Vec<_> = std::mem::take(&mut proposal.failures).into_iter().map(judge).collect();
        let unevenness = 2.0 * judges.iter().map(|judge| judge.1).sum::<f64>() / proposal.round as f64;
        let specs = vec![Sums::default(); evaluator.nearest.len()];
        Self {
            proposal,
            unit,
            judges,
            unevenness,
            simulations: 0,
            all: Sums::default(),
            specs,
            first_phase: 0.0,
            largest: 0.0,
        }
    }

    /// Simulates at most `count` more points.
    pub(super) async fn batch(&mut self, evaluator: &mut ScoreEvaluator<'_>, count: usize) -> Result<()> {
        let (mixture, unit) = (&self.proposal.mixture, self.unit);
        let mut trend = Trend::new(&evaluator.space, &self.proposal.limits, &self.proposal.trials);
        let errors: Vec<f64> = trend.fits.iter().map(|fit| 1.5 * fit.error).collect();
        let weight = |scores: &[f64]| (mixture.log_weight(scores).exp() / unit).min(1e100);
        let nearest = evaluator.nearest.iter().flatten().map(|nearest| nearest.0).fold(f64::MAX, f64::min);
        // Without the trend and with it. The cap keeps a slight doubt about one point from taking the whole batch.
        let mut promise = |scores: &[f64], weight: f64| {
            let promise = if norm(scores) < 0.99 * nearest { 0.0 } else { weight.min(1000.0) };
            [promise, if promise > 0.0 { promise * normal::cdf(-trend.least(&errors, scores)) } else { 0.0 }]
        };

        let dimension = evaluator.space.dimension();
        let each = (self.unevenness.clamp(CANDIDATES.0, CANDIDATES.1) as usize).min(MOST_SCORES / (count * dimension));
        let candidates = draws(mixture, dimension, each * count, evaluator.context.next_seed());
        let weights: Vec<f64> = candidates.iter().map(|scores| weight(scores)).collect();
        let promises: Vec<[f64; 2]> = candidates.iter().zip(&weights).map(|(z, &weight)| promise(z, weight)).collect();
        let means = [0, 1].map(|way| promises.iter().map(|promise| promise[way]).sum::<f64>() / promises.len() as f64);
        let favour = |(way, reliance): (usize, f64), promise: [f64; 2]| {
            if means[way] > 1e-300 { 1.0 - reliance + reliance * promise[way] / means[way] } else { 1.0 }
        };
        let judged: Vec<_> = self.judges.iter().map(|(z, square)| (square, promise(z, weight(z)))).collect();
        let moment = |plan| judged.iter().map(|&(square, promise)| square / favour(plan, promise)).sum::<f64>();
        let plans = [0, 1].into_iter().flat_map(|way| RELIANCES.map(|reliance| (way, reliance)));
        let plan = plans.min_by(|&a, &b| moment(a).total_cmp(&moment(b))).unwrap_or((0, 0.0));

        // Systematic sampling, in an order that has nothing to do with that of the Sobol points.
        let mut stream = Stream::new(evaluator.context.next_seed());
        let mut order: Vec<(f64, usize)> = (0..candidates.len()).map(|at| (stream.uniform(), at)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut credit, mut chosen) = (stream.uniform(), Vec::new());
        for (_, at) in order {
            let chance = (favour(plan, promises[at]) / each as f64).min(1.0);
            credit += chance;
            if credit >= 1.0 && chosen.len() < count {
                credit -= 1.0;
                chosen.push((at, chance));
            }
        }
        let trials = evaluator.simulate(chosen.iter().map(|&(at, _)| candidates[at].clone()).collect()).await?;

        let mut moment_sum = 0.0;
        for (trial, &(at, chance)) in trials.iter().zip(&chosen).filter(|(trial, _)| trial.fails) {
            let value = weights[at] / (chance * each as f64);
            self.all.add(value);
            moment_sum += value * weights[at];
            self.largest = self.largest.max(value);
            let failed = self
                .specs
                .iter_mut()
                .enumerate()
                .filter(|(j, _)| !evaluator.context.specs.holds(*j, trial.responses[*j]));
            failed.for_each(|(_, sums)| sums.add(value));
            if self.judges.len() < MOST_JUDGES {
                self.judges.push((trial.scores.clone(), value * weights[at]));
            }
        }
        self.first_phase += moment_sum / each as f64;
        self.unevenness = self.unevenness.max(2.0 * moment_sum / count as f64);
        self.simulations += count;
        self.proposal.trials.drain(..self.proposal.trials.len().saturating_sub(2000));
        self.proposal.trials.extend(trials);
        Ok(())
    }

    /// The loss and its 95% interval, unless too few failures carry the weight to tell.
    ///
    /// Weights are skewed, and a run that missed the large ones is low in both mean and variance. So the interval
    /// is symmetric in the logarithm, and its high end allows for one more failure as heavy as the heaviest.
    pub(super) fn loss(&self) -> (f64, Option<(f64, f64)>) {
        let (n, Sums { sum, squares }) = (self.simulations.max(1) as f64, self.all);
        let loss = (self.unit * sum / n).min(1.0);
        let count = self.all.effective_count();
        let variance = (squares - sum * sum / n).max(0.0) + self.first_phase + self.largest * self.largest;
        let factor = ((1.96 + 20.0 / count) * variance.sqrt() / sum).exp();
        // Parts that no worst-case point placed may leave gaps, which few failures would not show.
        let gaps = if self.proposal.blind { (60.0 / count).powi(2) } else { 0.0 };
        let high = loss * factor * (1.0 + self.largest / sum + gaps);
        (loss, (count >= 4.0).then(|| (loss / factor, high.min(1.0))))
    }

    /// Whether a part of the mixture never arrived, and the failures are too few to show that no harm came of it.
    pub(super) fn is_doubtful(&self) -> bool {
        self.proposal.unsettled && self.all.effective_count() < 250.0
    }

    /// The loss of spec `j`, if enough of its failures were drawn.
    pub(super) fn spec_loss(&self, j: usize) -> Option<f64> {
        let sums = self.specs[j];
        let enough = sums.effective_count() >= 5.0 || sums.sum > 0.1 * self.all.sum;
        enough.then(|| (self.unit * sums.sum / self.simulations as f64).min(1.0))
    }
}
