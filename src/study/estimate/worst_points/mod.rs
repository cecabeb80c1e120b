//! The regions of failure: a search for each limit's worst-case point, and more from failures that those leave
//! unexplained, which is how a second region of one response is found.

mod search;

use self::search::{Found, finish, search};
use super::forecast::ScoreModel;
use crate::Result;
use crate::design::Limit;
use crate::numeric::{dot, norm, squared_distance};
use crate::study::evaluate::lockstep::Lockstep;
use crate::study::evaluate::scores::{ScoreEvaluator, Trial};
use crate::surrogate::{MarginModel, Subject};

/// The most searches that share a batch.
const ABREAST: usize = 8;
/// A region matters if its squared distance is within this of the least: about 1e-5 of the probability.
const RELEVANT: f64 = 23.0;
/// The searches in a row that may find nothing new before unexplained failures are put down to curvature.
const PATIENCE: usize = 6;
/// A limit whose margin never falls below this share of that at the origin has no direction to search in.
const UNMOVED: f64 = 0.99;
/// A model that misses more than this share of a margin's spread points nowhere.
const POOR_FIT: f64 = 0.5;
/// A failure this share of the way to a region's tangent plane belongs to it, since boundaries curve.
const NEARLY_BEYOND: f64 = 0.9;
/// Two failures with a greater cosine between them may lie in one region.
const SAME_WAY: f64 = 0.3;
/// Two worst-case points within this squared distance are one.
const SAME_POINT: f64 = 1.0;
/// A step of a search takes a gradient and about this many simulations more.
const STEP_OVERHEAD: usize = 8;
/// The steps that a search usually takes, and the most that it may.
const USUAL_STEPS: usize = 6;
const MOST_STEPS: usize = 16;

/// The worst-case point of a region with a smooth boundary.
#[derive(Clone, Debug)]
pub(super) struct Region {
    pub(super) limit: Limit,
    pub(super) point: Vec<f64>,
    /// The variance of its failures across the line from the origin.
    pub(super) across: f64,
    /// Whether it comes from the simulator, and not from a model alone.
    pub(super) simulated: bool,
}

pub(super) struct Regions {
    pub(super) found: Vec<Region>,
    /// The responses at the origin.
    at_origin: Vec<f64>,
    /// Limits whose margin jumps, once for each search that showed it.
    jumping: Vec<Limit>,
    /// The simulations that searches may still use.
    allowance: usize,
    /// Whether searches went on until they found nothing new.
    pub(super) exhausted: bool,
    pub(super) sharpened: bool,
}

type Start = (Limit, Vec<f64>);

impl Regions {
    /// `explored` are plain trials, and some spread wide enough to fail.
    pub(super) async fn find(
        evaluator: &mut ScoreEvaluator<'_>,
        guide: &ScoreModel<'_>,
        explored: &[Trial],
        allowance: usize,
    ) -> Result<Self> {
        let at_origin =
            evaluator.simulate(vec![vec![0.0; evaluator.space.dimension()]]).await?.swap_remove(0).responses;
        let limits: Vec<Limit> =
            evaluator.limits.iter().copied().filter(|limit| limit.margin(&at_origin) >= 0.0).collect();
        let mut regions =
            Self { found: Vec::new(), at_origin, jumping: Vec::new(), allowance, exhausted: false, sharpened: false };
        regions.found = guess(evaluator, guide, &limits, explored);
        regions.sort();
        let trials: Vec<&Trial> = explored.iter().collect();

        let starts = |regions: Vec<&Region>| -> Vec<Start> {
            regions.into_iter().filter(|region| !region.simulated).map(|r| (r.limit, r.point.clone())).collect()
        };
        regions.search_all(evaluator, starts(regions.relevant()), allowance / 2).await?;
        regions.search_unexplained(evaluator, &limits, &trials).await?;

        // What is left goes to the specs that matter less, for the sake of their worst-case points.
        regions.search_all(evaluator, starts(regions.found.iter().collect()), 0).await?;
        let mut untried: Vec<(f64, Start)> = Vec::new();
        for limit in limits.into_iter().filter(|limit| regions.found.iter().all(|region| region.limit != *limit)) {
            let finite = trials.iter().map(|t| (limit.margin(&t.responses), t)).filter(|(m, _)| m.is_finite());
            let Some((margin, trial)) = finite.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            let share = margin / limit.margin(&regions.at_origin);
            if share < UNMOVED && !regions.jumping.contains(&limit) {
                untried.push((share, (limit, trial.scores.clone())));
            }
        }
        untried.sort_by(|a, b| a.0.total_cmp(&b.0));
        regions.search_all(evaluator, untried.into_iter().map(|untried| untried.1).collect(), 0).await?;
        Ok(regions)
    }

    fn sort(&mut self) {
        self.found.sort_by(|a, b| dot(&a.point, &a.point).total_cmp(&dot(&b.point, &b.point)));
    }

    /// The regions near enough to add to the loss, nearest first. A model alone cannot rule the others out.
    pub(super) fn relevant(&self) -> Vec<&Region> {
        let square = |region: &Region| dot(&region.point, &region.point);
        let nearest = self.found.iter().find(|region| region.simulated).or(self.found.first());
        self.found.iter().filter(|region| nearest.is_some_and(|n| square(region) < square(n) + RELEVANT)).collect()
    }

    /// Whether a point lies beyond the tangent plane of a region, or nearly so.
    fn explains(&self, scores: &[f64]) -> bool {
        self.found.iter().any(|region| dot(scores, &region.point) >= NEARLY_BEYOND * dot(&region.point, &region.point))
    }

    /// Whether a failure may belong to a region that no search could describe.
    pub(super) fn misses(&self, trial: &Trial) -> bool {
        let smooth = self.exhausted && self.jumping.is_empty() && trial.responses.iter().all(|r| r.is_finite());
        trial.fails && (!smooth || self.found.is_empty()) && !self.explains(&trial.scores)
    }

    async fn search_unexplained(
        &mut self,
        evaluator: &mut ScoreEvaluator<'_>,
        limits: &[Limit],
        trials: &[&Trial],
    ) -> Result<()> {
        let mut failures: Vec<&Trial> = trials.iter().copied().filter(|trial| trial.fails).collect();
        failures.sort_by(|a, b| norm(&a.scores).total_cmp(&norm(&b.scores)));
        let mut fruitless = 0;
        while fruitless < PATIENCE {
            let mut starts: Vec<Start> = Vec::new();
            failures.retain(|trial| {
                if starts.len() >= self.abreast(evaluator, 0).clamp(1, 3) {
                    return true;
                }
                let open = limits.iter().filter(|limit| self.jumping.iter().filter(|l| l == limit).count() < 2);
                let shares = open.map(|limit| (limit.margin(&trial.responses) / limit.margin(&self.at_origin), limit));
                let worst =
                    shares.filter(|(share, _)| *share < 0.0 && share.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0));
                let Some((_, &limit)) = worst.filter(|_| !self.explains(&trial.scores)) else { return false };
                // One that points the same way as another may be explained by that one's search.
                let later =
                    starts.iter().any(|(_, z)| dot(z, &trial.scores) > SAME_WAY * norm(z) * norm(&trial.scores));
                starts.extend((!later).then(|| (limit, trial.scores.clone())));
                later
            });
            if starts.is_empty() {
                break;
            } else if self.abreast(evaluator, 0) == 0 {
                return Ok(());
            }
            let (count, before) = (starts.len(), self.found.len());
            self.search_all(evaluator, starts, 0).await?;
            fruitless = if self.found.len() > before { 0 } else { fruitless + count };
        }
        self.exhausted = true;
        Ok(())
    }

    /// Searches from those of `points` that fail, which sharpens worst-case points that sampling has found.
    pub(super) async fn sharpen(
        &mut self,
        evaluator: &mut ScoreEvaluator<'_>,
        points: Vec<Vec<f64>>,
        allowance: usize,
    ) -> Result<()> {
        let mut starts = Vec::new();
        for trial in evaluator.simulate(points).await? {
            let crossed = |limit: &&Limit| limit.margin(&trial.responses) < 0.0 && limit.margin(&self.at_origin) >= 0.0;
            starts.extend(evaluator.limits.iter().find(crossed).map(|&limit| (limit, trial.scores)));
        }
        (self.allowance, self.sharpened) = (allowance, true);
        self.search_all(evaluator, starts, 0).await
    }

    /// The searches that can start at once, with `spared` simulations left over.
    fn abreast(&self, evaluator: &ScoreEvaluator<'_>, spared: usize) -> usize {
        let (usable, dimension) = (self.allowance.saturating_sub(spared), evaluator.space.dimension());
        if usable < dimension + 2 * STEP_OVERHEAD {
            0
        } else {
            (usable / (USUAL_STEPS * (dimension + STEP_OVERHEAD))).clamp(1, ABREAST)
        }
    }

    async fn search_all(
        &mut self,
        evaluator: &mut ScoreEvaluator<'_>,
        mut starts: Vec<Start>,
        spared: usize,
    ) -> Result<()> {
        while let count @ 1.. = self.abreast(evaluator, spared).min(starts.len()) {
            let each =
                ((self.allowance - spared) / count).min(MOST_STEPS * (evaluator.space.dimension() + STEP_OVERHEAD));
            let mut searches = Lockstep::new(starts.drain(..count).map(|(limit, start)| {
                let known = self.found.iter().filter(|region| region.simulated && region.limit == limit);
                let known = known.map(|region| region.point.clone()).collect();
                (limit, search(start, limit.margin(&self.at_origin), known, each))
            }));
            let mut margins = Vec::new();
            while let Some((limits, points)) = searches.step(margins, self.allowance) {
                self.allowance -= points.len();
                let trials = evaluator.simulate(points).await?;
                margins = limits.iter().zip(trials).map(|(limit, trial)| limit.margin(&trial.responses)).collect();
            }
            searches.ended.into_iter().for_each(|(limit, found)| self.note(limit, found.unwrap_or(Found::Unfinished)));
        }
        Ok(())
    }

    fn note(&mut self, limit: Limit, found: Found) {
        if !matches!(found, Found::Unfinished) {
            self.found.retain(|region| region.simulated || region.limit != limit);
        }
        match found {
            Found::Smooth(point, across) => {
                let same = |region: &&mut Region| {
                    region.limit == limit && squared_distance(&region.point, &point) < SAME_POINT
                };
                match self.found.iter_mut().find(same) {
                    Some(region) if norm(&point) < norm(&region.point) => region.point = point,
                    Some(_) => {}
                    None => self.found.push(Region { limit, point, across, simulated: true }),
                }
                self.sort();
            }
            Found::Jump => self.jumping.push(limit),
            Found::Nothing | Found::Unfinished => {}
        }
    }
}

/// The worst-case point of each of these limits on the model, where that fits.
pub(super) fn guess(
    evaluator: &ScoreEvaluator,
    guide: &ScoreModel,
    limits: &[Limit],
    explored: &[Trial],
) -> Vec<Region> {
    let (model, origin) = (&guide.model, vec![0.0; guide.space.dimension()]);
    let (at_origin, errors) = model.margins_and_errors(&guide.space.outcomes(&[&origin]));
    let of_limit = |(at, subject): (usize, &Subject)| {
        let first = limits.partition_point(|limit| Some(limit.response) < subject.response);
        let same = |limit: &&Limit| Some(limit.response) == subject.response && limit.sign == subject.sign;
        let limit =
            *limits[first..].iter().take(2).find(same).filter(|_| errors[at] < POOR_FIT && at_origin[at] > 0.0)?;
        // From the origin a search may end at a saddle, and from a random point at the farther of two regions.
        let lowest = explored.iter().min_by(|a, b| limit.margin(&a.responses).total_cmp(&limit.margin(&b.responses)));
        let starts = [origin.clone()].into_iter().chain(lowest.map(|trial| guide.space.project(&trial.scores)));
        let ends = starts.filter_map(|start| {
            let search = search(start, at_origin[at], Vec::new(), 30 * (origin.len() + 5));
            let margin = |scores: &[f64]| model.margin(&guide.space.outcomes(&[scores]), at);
            let Found::Smooth(point, across) = finish(search, margin) else { return None };
            let point = guide.space.embed(&point, vec![0.0; evaluator.space.dimension()]);
            Some(Region { limit, point, across, simulated: false })
        });
        ends.min_by(|a, b| norm(&a.point).total_cmp(&norm(&b.point)))
    };
    model.subjects.iter().enumerate().filter(|_| !origin.is_empty()).filter_map(of_limit).collect()
}

/// Each spec's distance and worst-case point: its nearest simulated failure or, where it had no search among these
/// `regions`, the model's if that is nearer. Without either, the distance is infinite and the point is the origin.
pub(super) fn of_each_spec(
    evaluator: &ScoreEvaluator,
    guide: Option<&ScoreModel>,
    regions: Option<&Regions>,
    explored: &[Trial],
) -> (Vec<f64>, Vec<f64>) {
    let searched = |limit: &Limit| {
        regions.is_some_and(|regions| {
            regions.found.iter().any(|region| region.simulated && region.limit == *limit)
                || regions.jumping.contains(limit)
        })
    };
    let limits: Vec<Limit> = evaluator.limits.iter().copied().filter(|limit| !searched(limit)).collect();
    let guesses = guide.map_or(Vec::new(), |guide| guess(evaluator, guide, &limits, explored));
    let origin = vec![0.0; evaluator.space.dimension()];
    let simulated = evaluator.nearest.iter().map(|nearest| {
        nearest.as_ref().map_or((f64::INFINITY, &origin[..]), |(distance, point)| (*distance, &point[..]))
    });
    let mut nearest: Vec<(f64, &[f64])> = simulated.collect();
    for Region { limit, point, .. } in &guesses {
        if norm(point) < nearest[limit.response].0 {
            nearest[limit.response] = (norm(point), point);
        }
    }
    let (distances, points): (Vec<f64>, Vec<&[f64]>) = nearest.into_iter().unzip();
    (distances, evaluator.space.outcomes(&points))
}
