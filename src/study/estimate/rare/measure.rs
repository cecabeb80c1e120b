//! The estimate itself, by importance sampling in two phases (Horvitz and Thompson, 1952).
//!
//! Many candidates are drawn from the mixture, and each is simulated with a known chance that is high where a trend
//! expects a failure of large weight. `loss = mean over candidates of 1_F (φ / q) / chance` is unbiased whatever
//! the trend says, since every chance is positive and is fixed before its batch is simulated.
//!
//! Weights `φ / q` are kept in units of a rough loss, so that their squares stay in range.

use super::proposal::{Proposal, draws};
use crate::Result;
use crate::design::Specs;
use crate::numeric::{norm, normal};
use crate::sampling::Stream;
use crate::sampling::importance::{GaussianComponent, Weighted};
use crate::study::evaluate::scores::{ModelInScores, ScoreEvaluator, Trial};
use crate::surrogate::Trend;

/// The share of draws in all directions at the loss's own distance, which gives a region that was missed some chance.
const ALL_AROUND_SHARE: f64 = 0.06;
/// The share of plain draws, which bounds every weight by its inverse.
const PLAIN_SHARE: f64 = 0.02;
/// Anything smaller is too near underflow to divide by.
const TINY: f64 = 1e-300;
/// Sums of the squares of weights up to this stay finite.
const HEAVIEST: f64 = 1e100;

/// Candidates for each simulation, over the weights' second moment. The first phase then adds about half as much
/// variance as even weights would.
const CANDIDATES_PER_MOMENT: f64 = 2.0;
/// The fewest and most candidates for each simulation: enough to choose among, and not so many as to be slow.
const CANDIDATES: (f64, f64) = (6.0, 60.0);
/// The most scores among the candidates of one batch, which bounds their memory.
const MOST_SCORES: usize = 4_000_000;

/// A point nearer than this share of the nearest known failure's distance is expected to pass.
const INSIDE_NEAREST: f64 = 0.99;
/// No weight promises more, so that a slight doubt about one point cannot take the whole batch.
const MOST_PROMISE: f64 = 1000.0;
/// The trend's errors are taken to be this much larger than at the points that it was fitted to.
const ERROR_INFLATION: f64 = 1.5;
/// The shares of a batch that may go by promise. The rest is spread evenly, which keeps every chance positive.
const RELIANCES: [f64; 4] = [0.0, 0.4, 0.7, 0.85];
/// The most past failures on which allocations are compared, which bounds the time that it takes.
const MOST_PAST_FAILURES: usize = 3000;

/// The two-sided 95% point of the normal.
const Z_95: f64 = 1.96;
/// This over the effective count of failures is added to that point, since their variance is itself uncertain.
const FEW_FAILURES: f64 = 20.0;
/// Fewer effective failures than this give no interval.
const LEAST_FOR_INTERVAL: f64 = 4.0;
/// Parts that no worst-case point placed may leave gaps. At this effective count of failures the interval allows for
/// gaps as large as the loss, and the allowance falls with the count's square.
const COUNT_FOR_GAPS: f64 = 60.0;
/// So many effective failures show that a part which never arrived did no harm.
const COUNT_FOR_TRUST: f64 = 250.0;
/// A spec's own loss is reported from this many effective failures, or from this share of the whole loss.
const LEAST_FOR_SPEC: f64 = 5.0;
const LEAST_SHARE_FOR_SPEC: f64 = 0.1;

pub(super) struct Measure {
    pub(super) proposal: Proposal,
    /// The rough loss that is the unit of weights.
    unit: f64,
    past_failures: Vec<PastFailure>,
    /// The largest second moment of the failures' weights that a round or batch has shown.
    second_moment: f64,
    simulations: usize,
    all: Sums,
    specs: Vec<Sums>,
    /// The variance that drawing the candidates adds to the sum.
    first_phase: f64,
    /// The largest term of the sum.
    largest: f64,
}

/// Sums over the failures of their terms in the estimate.
#[derive(Clone, Copy, Default)]
struct Sums {
    sum: f64,
    squares: f64,
}

impl Sums {
    fn add(&mut self, term: f64) {
        *self = Self { sum: self.sum + term, squares: self.squares + term * term };
    }

    fn effective_count(self) -> f64 {
        if self.squares > 0.0 { self.sum * self.sum / self.squares } else { 0.0 }
    }
}

struct PastFailure {
    scores: Vec<f64>,
    /// Its part in the second moment: its weight times the weight that it was counted with.
    moment: f64,
}

/// A draw from the mixture that may be simulated.
struct Candidate {
    scores: Vec<f64>,
    weight: f64,
    promise: Promise,
}

/// What simulating a point is expected to add to the sum.
#[derive(Clone, Copy, Default)]
struct Promise {
    /// If every point far enough out fails.
    by_weight: f64,
    /// If it fails with the chance that the trend gives it.
    by_trend: f64,
}

impl Promise {
    fn new(scores: &[f64], weight: f64, nearest_failure: f64, trend: &mut ModelInScores<Trend>) -> Self {
        if norm(scores) < INSIDE_NEAREST * nearest_failure || weight == 0.0 {
            return Self::default();
        }
        let by_weight = weight.min(MOST_PROMISE);
        Self { by_weight, by_trend: by_weight * normal::cdf(-trend.score(ERROR_INFLATION, scores)) }
    }
}

/// A way to share a batch among candidates: `reliance` of it in proportion to one kind of promise, the rest evenly.
#[derive(Clone, Copy)]
struct Allocation {
    kind: fn(Promise) -> f64,
    /// The mean of that promise over the candidates.
    mean: f64,
    reliance: f64,
}

impl Allocation {
    /// The one under which past failures, given as (moment, promise), would have had the least variance.
    fn best(candidates: &[Candidate], past: &[(f64, Promise)]) -> Self {
        let kinds: [fn(Promise) -> f64; 2] = [|promise| promise.by_weight, |promise| promise.by_trend];
        let all = kinds.into_iter().flat_map(|kind| {
            let mean =
                candidates.iter().map(|candidate| kind(candidate.promise)).sum::<f64>() / candidates.len() as f64;
            RELIANCES.map(|reliance| Self { kind, mean, reliance })
        });
        let moment = |way: &Self| past.iter().map(|&(moment, promise)| moment / way.favour(promise)).sum::<f64>();
        all.min_by(|a, b| moment(a).total_cmp(&moment(b))).expect("there are allocations")
    }

    /// A candidate's chance of being simulated, over the mean chance.
    fn favour(&self, promise: Promise) -> f64 {
        if self.mean > TINY { 1.0 - self.reliance + self.reliance * (self.kind)(promise) / self.mean } else { 1.0 }
    }
}

impl Measure {
    pub(super) fn new(mut proposal: Proposal, evaluator: &ScoreEvaluator<'_>) -> Self {
        let (dimension, unit) = (evaluator.space.dimension(), proposal.loss.clamp(TINY, 1.0));
        let distance = normal::quantile(unit.min(0.5));
        proposal.mixture.add(ALL_AROUND_SHARE, GaussianComponent::all_around(dimension, distance));
        proposal.mixture.add(PLAIN_SHARE, GaussianComponent::new(vec![0.0; dimension], 1.0, 1.0));
        let past =
            |Weighted { point, log_weight }| PastFailure { scores: point, moment: (log_weight.exp() / unit).powi(2) };
        let past_failures: Vec<_> = std::mem::take(&mut proposal.failures).into_iter().map(past).collect();
        Self {
            second_moment: past_failures.iter().map(|failure| failure.moment).sum::<f64>() / proposal.round as f64,
            proposal,
            unit,
            past_failures,
            simulations: 0,
            all: Sums::default(),
            specs: vec![Sums::default(); evaluator.context.specs.responses()],
            first_phase: 0.0,
            largest: 0.0,
        }
    }

    /// Simulates at most `count` more points.
    pub(super) async fn batch(&mut self, evaluator: &mut ScoreEvaluator<'_>, count: usize) -> Result<()> {
        let wanted = (CANDIDATES_PER_MOMENT * self.second_moment).clamp(CANDIDATES.0, CANDIDATES.1) as usize;
        let each = wanted.min(MOST_SCORES / (count * evaluator.space.dimension()));
        let (candidates, allocation) = self.draw_candidates(evaluator, each * count);
        let chance = |candidate: &Candidate| (allocation.favour(candidate.promise) / each as f64).min(1.0);
        let chances: Vec<f64> = candidates.iter().map(chance).collect();
        let chosen = systematic_sample(&chances, count, Stream::new(evaluator.context.next_seed()));
        let trials = evaluator.simulate(chosen.iter().map(|&at| candidates[at].scores.clone()).collect()).await?;

        let mut moments = 0.0;
        for (trial, &at) in trials.iter().zip(&chosen).filter(|(trial, _)| trial.fails) {
            let weight = candidates[at].weight;
            let term = weight / (chances[at] * each as f64);
            self.add_failure(trial, term, &evaluator.context.specs);
            moments += term * weight;
            if self.past_failures.len() < MOST_PAST_FAILURES {
                self.past_failures.push(PastFailure { scores: trial.scores.clone(), moment: term * weight });
            }
        }
        self.first_phase += moments / each as f64;
        self.second_moment = self.second_moment.max(moments / count as f64);
        self.simulations += count;
        self.proposal.trials.drain(..self.proposal.trials.len().saturating_sub(Trend::MOST_ROWS));
        self.proposal.trials.extend(trials);
        Ok(())
    }

    /// The first phase: `count` candidates, and the best way to choose among them.
    fn draw_candidates(&self, evaluator: &mut ScoreEvaluator<'_>, count: usize) -> (Vec<Candidate>, Allocation) {
        let mixture = &self.proposal.mixture;
        let mut trend = evaluator.trend(&self.proposal.limits, &self.proposal.trials);
        let nearest = evaluator.nearest.iter().flatten().map(|nearest| nearest.0).fold(f64::MAX, f64::min);
        let mut appraise = |scores: Vec<f64>| {
            let weight = (mixture.log_weight(&scores).exp() / self.unit).min(HEAVIEST);
            Candidate { promise: Promise::new(&scores, weight, nearest, &mut trend), scores, weight }
        };
        let drawn = draws(mixture, evaluator.space.dimension(), count, evaluator.context.next_seed());
        let candidates: Vec<Candidate> = drawn.into_iter().map(&mut appraise).collect();
        let past = self.past_failures.iter().map(|failure| (failure.moment, appraise(failure.scores.clone()).promise));
        let allocation = Allocation::best(&candidates, &past.collect::<Vec<_>>());
        (candidates, allocation)
    }

    fn add_failure(&mut self, trial: &Trial, term: f64, specs: &Specs) {
        self.all.add(term);
        self.largest = self.largest.max(term);
        for (j, sums) in self.specs.iter_mut().enumerate() {
            if !specs.holds(j, trial.responses[j]) {
                sums.add(term);
            }
        }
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
        let factor = ((Z_95 + FEW_FAILURES / count) * variance.sqrt() / sum).exp();
        let gaps = if self.proposal.blind { (COUNT_FOR_GAPS / count).powi(2) } else { 0.0 };
        let high = loss * factor * (1.0 + self.largest / sum + gaps);
        (loss, (count >= LEAST_FOR_INTERVAL).then(|| (loss / factor, high.min(1.0))))
    }

    /// Whether a part of the mixture never arrived, and the failures are too few to show that no harm came of it.
    pub(super) fn is_doubtful(&self) -> bool {
        self.proposal.unsettled && self.all.effective_count() < COUNT_FOR_TRUST
    }

    /// The loss of spec `j`, if enough of its failures were drawn.
    pub(super) fn spec_loss(&self, j: usize) -> Option<f64> {
        let sums = self.specs[j];
        let enough = sums.effective_count() >= LEAST_FOR_SPEC || sums.sum > LEAST_SHARE_FOR_SPEC * self.all.sum;
        enough.then(|| (self.unit * sums.sum / self.simulations as f64).min(1.0))
    }
}

/// At most `most` indices, each with its chance. They are shuffled first, since Sobol points have a regular order that
/// a regular stride could fall in with.
fn systematic_sample(chances: &[f64], most: usize, mut stream: Stream) -> Vec<usize> {
    let mut order: Vec<(f64, usize)> = (0..chances.len()).map(|at| (stream.uniform(), at)).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut credit, mut chosen) = (stream.uniform(), Vec::new());
    for (_, at) in order {
        credit += chances[at];
        if credit >= 1.0 && chosen.len() < most {
            credit -= 1.0;
            chosen.push(at);
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_systematic_sample_gives_each_index_its_chance() {
        let chances = [0.125, 1.0, 0.25, 0.0625, 0.5, 0.0625];
        let mut shares = [0.0; 6];
        for seed in 0..20_000 {
            let chosen = systematic_sample(&chances, 2, Stream::new(seed));
            assert_eq!(chosen.len(), 2);
            chosen.iter().for_each(|&at| shares[at] += 1.0 / 20_000.0);
        }
        assert!(shares.iter().zip(chances).all(|(share, chance)| f64::abs(share - chance) < 0.015), "{shares:?}");
    }
}
