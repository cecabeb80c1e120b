//! The regressions of all responses at once, which share their factors. Each takes the transform and shrinkage of least
//! leave-one-out misfit. Where trying every pair is dear, transforms are first compared at one shrinkage.

use std::sync::OnceLock;

use nalgebra::DMatrix;

use super::columns::{EXACT, Sample};
use super::regress::{GROWTH, SHRINKAGES, penalties};
use super::response::{Chosen, Regression, Response};
use super::transform::Transform;
use crate::numeric::lanes::vectorised;
use crate::numeric::matrix::column;
use crate::numeric::parallel;
use crate::numeric::product::{Left, MULTIPLY_ADD, Product, Shape};
use crate::numeric::ridge::{Equations, Factor, held_out};

/// About the trials solved in one product: enough to repay copying the terms, and few enough to stay in the cache.
const GROUP: usize = 96;
/// With fewer groups than this for each thread, threads share each product instead.
const GROUPS_PER_THREAD: usize = 4;
/// The nominal nanoseconds to transform one value and judge its prediction.
const JUDGING: f64 = 4.0;
/// Up to so many nominal nanoseconds for each shrinkage, every transform is tried with all of them.
const CHEAP: f64 = 3e6;
/// With this many rows for each term, shrinkage matters little and the misfit has one minimum in it.
const AMPLE_ROWS: usize = 2;
/// A transform stays in the running if its misfit is within a factor of the best, and it is among the best few: with
/// ample rows, and without.
const CONTENDERS: [(f64, usize); 2] = [(1.2, 2), (2.0, 3)];
/// The shrinkage at which transforms are compared if rows are scarce.
const MODERATE: usize = SHRINKAGES.len() / 2;
/// The rows on which transforms are compared: enough to tell misfits apart by those factors.
const JURY: usize = 512;

/// A response, by its number, under a transform.
type Trial = (usize, Transform);

pub(super) struct Together<'a> {
    sample: &'a Sample,
    equations: Equations<'a>,
    /// For each shrinkage that has been needed, its factor and the leverages.
    levels: [OnceLock<(Factor, Vec<f64>)>; SHRINKAGES.len()],
}

/// The trials of some responses.
struct Group {
    trials: Vec<Trial>,
    targets: DMatrix<f64>,
    right_side: DMatrix<f64>,
}

impl<'a> Together<'a> {
    pub(super) fn new(sample: &'a Sample) -> Self {
        Self {
            sample,
            equations: Equations::new(&sample.terms, &sample.weights, sample.threads),
            levels: Default::default(),
        }
    }

    /// Leaves each response only its most promising transforms, unless it is cheap to try them all.
    pub(super) fn shortlist(&self, responses: &mut [Response]) {
        let (most, work) = (responses.iter().map(|r| r.transforms.len()).max(), self.work(responses));
        let (factor, count) = CONTENDERS[usize::from(!self.is_ample())];
        if work <= CHEAP || most <= Some(CONTENDERS[1].1) {
            return;
        }
        let level = self.level(if self.is_ample() { 0 } else { MODERATE });
        let (size, outer, inner) = self.split(responses);
        let jury = self.sample.terms.rows(0, JURY.min(self.sample.weights.len())).into_owned();
        parallel::map(outer, responses.chunks_mut(size), |responses| {
            let mut ranks = vec![Vec::new(); responses.len()];
            self.judge(
                &self.group(responses, inner),
                responses,
                (&jury, level),
                inner,
                |(j, transform), misfit, _, _| {
                    ranks[j].extend((!misfit.is_nan()).then(|| (misfit * self.handicap(transform), transform)));
                },
            );
            for (response, mut ranks) in responses.iter_mut().zip(ranks).filter(|pair| !pair.1.is_empty()) {
                ranks.sort_by(|a, b| a.0.total_cmp(&b.0));
                let kept = ranks.iter().take(count).filter(|rank| rank.0 <= factor * ranks[0].0);
                response.transforms = kept.map(|rank| rank.1).collect();
            }
        });
    }

    /// The best regression of each response; `None` if it has no transforms.
    pub(super) fn best(&self, responses: &[Response]) -> Vec<Option<Regression>> {
        let (size, outer, inner) = self.split(responses);
        let mut best: Vec<Option<Regression>> = responses.iter().map(|_| None).collect();
        let groups = parallel::map(outer, responses.chunks(size), |responses| self.group(responses, inner));
        let mut open: Vec<_> = groups.into_iter().zip(responses.chunks(size)).zip(best.chunks_mut(size)).collect();
        for shrinkage in 0..SHRINKAGES.len() {
            open.retain(|((group, _), _)| !group.trials.is_empty());
            let wants =
                |response: &Response| !response.transforms.is_empty() && response.shrinkages.contains(&shrinkage);
            let wanting: Vec<_> = open.iter_mut().filter(|((_, responses), _)| responses.iter().any(wants)).collect();
            if wanting.is_empty() {
                continue;
            }
            // Without ample rows the misfit may be flat or rough among the light shrinkages.
            let past_the_best = self.is_ample() || shrinkage >= MODERATE && self.level_work() > CHEAP;
            let level = (&self.sample.terms, self.level(shrinkage));
            parallel::map(outer, wanting.into_iter(), |((group, responses), best)| {
                let (mut improved, mut exact) = (false, vec![false; responses.len()]);
                let mut targets = group.targets.as_slice().chunks_exact(self.sample.weights.len());
                self.judge(group, responses, level, inner, |(j, transform), misfit, coefficients, held_out| {
                    let targets = targets.next().expect("each trial has targets");
                    let bar = best[j].as_ref().map_or(f64::INFINITY, |Regression { chosen, .. }| {
                        chosen.misfit * self.handicap(chosen.transform)
                    });
                    if misfit * self.handicap(transform) < bar {
                        (improved, exact[j]) = (true, self.is_exact(targets, held_out));
                        let chosen = Chosen { transform, shrinkage, misfit };
                        best[j] = Some(Regression {
                            chosen,
                            coefficients: coefficients.to_vec(),
                            held_out: held_out.to_vec(),
                        });
                    }
                });
                if !improved && past_the_best || group.trials.iter().all(|trial| exact[trial.0]) {
                    group.trials.clear();
                }
            });
        }
        drop(open);
        best
    }

    /// Whether no other shrinkage could improve on these predictions.
    fn is_exact(&self, targets: &[f64], held_out: &[f64]) -> bool {
        let mut rows = targets.iter().zip(held_out).zip(&self.sample.weights);
        rows.all(|((y, held), weight)| weight * (y - held).abs() < EXACT * (1.0 + y.abs()))
    }

    fn is_ample(&self) -> bool {
        self.sample.terms.nrows() > AMPLE_ROWS * self.sample.terms.ncols()
    }

    /// The best of many transforms wins by chance on few rows, so it has to win clearly.
    fn handicap(&self, transform: Transform) -> f64 {
        if transform == Transform::IDENTITY { 1.0 } else { 1.0 + 2.0 / (self.sample.weights.len() as f64).sqrt() }
    }

    /// The nominal nanoseconds to try every transform at one shrinkage.
    fn work(&self, responses: &[Response]) -> f64 {
        let (n, p) = self.sample.terms.shape();
        (n * count_trials(responses)) as f64 * (JUDGING + 2.0 * MULTIPLY_ADD * p as f64)
    }

    /// Those to factor the equations for one, and find its leverages.
    fn level_work(&self) -> f64 {
        let (n, p) = self.sample.terms.shape();
        MULTIPLY_ADD * (p * p) as f64 * (n / 2 + p / 3) as f64
    }

    /// The responses in a group, the threads that share the groups, and those that share the products of one.
    fn split(&self, responses: &[Response]) -> (usize, usize, usize) {
        let groups = count_trials(responses).div_ceil(GROUP).max(1);
        let (size, threads) =
            (responses.len().div_ceil(groups), parallel::worthwhile(self.sample.threads, self.work(responses)));
        if groups >= GROUPS_PER_THREAD * threads { (size, threads, 1) } else { (size, 1, threads) }
    }

    fn level(&self, level: usize) -> &(Factor, Vec<f64>) {
        self.levels[level].get_or_init(|| {
            let basis = &self.sample.basis;
            let factor = self.equations.factor(&penalties(basis, basis.len(), SHRINKAGES[level], GROWTH));
            let leverages = self.equations.leverages(&factor);
            (factor, leverages)
        })
    }

    fn group(&self, responses: &[Response], threads: usize) -> Group {
        let trials = responses.iter().enumerate().flat_map(|(j, r)| r.transforms.iter().map(move |&t| (j, t)));
        let (trials, n): (Vec<Trial>, _) = (trials.collect(), self.sample.weights.len());
        let mut targets = Vec::with_capacity(n * trials.len());
        trials.iter().for_each(|&(j, transform)| responses[j].add_targets(transform, &mut targets));
        let targets = DMatrix::from_vec(n, trials.len(), targets);
        Group { right_side: self.equations.right_side(&targets, threads), trials, targets }
    }

    /// Hands `take` each trial with its misfit, coefficients and held-out predictions, at the first rows, whose `terms` these are.
    fn judge(
        &self,
        group: &Group,
        responses: &[Response],
        (terms, (factor, leverages)): (&DMatrix<f64>, &(Factor, Vec<f64>)),
        threads: usize,
        mut take: impl FnMut(Trial, f64, &[f64], &[f64]),
    ) {
        let coefficients = factor.solve(&group.right_side, threads);
        let mut fitted = Product(Left::Plain(terms), &coefficients, Shape::Full).compute(threads);
        let columns = fitted.as_mut_slice().chunks_exact_mut(terms.nrows().max(1));
        for (at, (&(j, transform), predictions)) in group.trials.iter().zip(columns).enumerate() {
            vectorised(
                #[inline(always)]
                || {
                    for ((fitted, &y), &leverage) in
                        predictions.iter_mut().zip(column(&group.targets, at)).zip(leverages)
                    {
                        *fitted = held_out(y, *fitted, leverage);
                    }
                },
            );
            let misfit = responses[j].misfit(transform, predictions, &self.sample.weights);
            take((j, transform), misfit, column(&coefficients, at), predictions);
        }
    }
}

fn count_trials(responses: &[Response]) -> usize {
    responses.iter().map(|response| response.transforms.len()).sum()
}
