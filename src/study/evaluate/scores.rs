//! The simulator as a function of independent standard normal scores, and each spec's nearest failure so far.

use crate::Result;
use crate::design::{Design, Limit};
use crate::numeric::norm;
use crate::study::engine::StudyContext;
use crate::surrogate::{MarginModel, Trend};

/// One simulation.
#[derive(Clone, Debug)]
pub(crate) struct Trial {
    pub(crate) scores: Vec<f64>,
    pub(crate) responses: Vec<f64>,
    pub(crate) fails: bool,
}

/// The scores that move some parameter. The others stay at 0.
#[derive(Clone)]
pub(crate) struct ScoreSpace<'a> {
    pub(crate) design: &'a Design,
    active: Vec<usize>,
    scores: Vec<f64>,
    mu: Vec<f64>,
}

impl<'a> ScoreSpace<'a> {
    pub(crate) fn new(design: &'a Design) -> Self {
        let k = design.parameters();
        let moves = |score: usize, i: usize| match design.correlation() {
            _ if design.is_tabled(i) => design.is_tabled(score),
            Some(correlation) => correlation.factor_row(i)[score] != 0.0,
            None => score == i,
        };
        let active = (0..k).filter(|&score| (0..k).any(|i| design.width(i) > 0.0 && moves(score, i))).collect();
        Self { design, active, scores: vec![0.0; k], mu: vec![0.0; k] }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.active.len()
    }

    pub(crate) fn mu(&mut self, scores: &[f64]) -> &[f64] {
        self.active.iter().zip(scores).for_each(|(&i, &z)| self.scores[i] = z);
        self.design.mu_from_normal(&self.scores, &mut self.mu);
        &self.mu
    }

    pub(crate) fn outcome(&mut self, scores: &[f64]) -> Vec<f64> {
        let mut outcome = self.mu(scores).to_vec();
        self.design.place(&mut outcome);
        // Only a draw beyond the 40 standard deviations that a design is checked to can overflow.
        outcome.iter().map(|x| x.clamp(f64::MIN, f64::MAX)).collect()
    }
}

/// A model fitted in `mu`, as a function of scores.
pub(crate) struct ModelInScores<'a, M> {
    pub(crate) model: M,
    space: ScoreSpace<'a>,
}

impl<M: MarginModel> ModelInScores<'_, M> {
    pub(crate) fn margin(&mut self, limit: usize, scores: &[f64]) -> f64 {
        self.model.margin(self.space.mu(scores), limit)
    }

    /// The least of the margins, each divided by its entry of `units`.
    pub(crate) fn least(&mut self, units: &[f64], scores: &[f64]) -> f64 {
        let margins = self.model.margins(self.space.mu(scores));
        margins.iter().zip(units).map(|(margin, unit)| margin / unit).fold(f64::MAX, f64::min)
    }

    /// The least score at a point, were the errors `inflation` times what the model says.
    pub(crate) fn score(&mut self, inflation: f64, scores: &[f64]) -> f64 {
        let mu = self.space.mu(scores);
        let margins = self.model.margins(mu).into_iter().enumerate();
        margins.map(|(limit, margin)| margin / (inflation * self.model.error(mu, limit))).fold(f64::MAX, f64::min)
    }
}

/// Simulates points given as scores, within a budget.
pub(crate) struct ScoreEvaluator<'a> {
    pub(crate) context: &'a mut StudyContext,
    pub(crate) space: ScoreSpace<'a>,
    pub(crate) limits: Vec<Limit>,
    /// The simulations that may still be asked for.
    pub(crate) left: usize,
    /// For each spec, the distance and scores of the nearest simulation that failed it.
    pub(crate) nearest: Vec<Option<(f64, Vec<f64>)>>,
}

impl<'a> ScoreEvaluator<'a> {
    pub(crate) fn new(context: &'a mut StudyContext, design: &'a Design, budget: usize) -> Self {
        let limits = context.specs.limits().collect();
        let (nearest, left) = (vec![None; context.specs.responses()], budget.min(context.remaining()));
        Self { context, space: ScoreSpace::new(design), limits, left, nearest }
    }

    /// The trend of these limits' margins over `trials`.
    pub(crate) fn trend(&self, limits: &[Limit], trials: &[Trial]) -> ModelInScores<'a, Trend> {
        let mut space = self.space.clone();
        let mu: Vec<Vec<f64>> = trials.iter().map(|trial| space.mu(&trial.scores).to_vec()).collect();
        let rows: Vec<_> = mu.iter().zip(trials).map(|(mu, trial)| (&mu[..], &trial.responses[..])).collect();
        ModelInScores { model: Trend::fit(space.design, limits, &rows), space }
    }

    pub(crate) async fn simulate(&mut self, points: Vec<Vec<f64>>) -> Result<Vec<Trial>> {
        let outcomes: Vec<f64> = points.iter().flat_map(|scores| self.space.outcome(scores)).collect();
        let responses = self.context.simulate(&outcomes).await?;
        self.left -= points.len();
        let specs = &self.context.specs;
        let trials = points.into_iter().zip(responses.chunks_exact(specs.responses())).map(|(scores, responses)| {
            let distance = norm(&scores);
            for (j, nearest) in self.nearest.iter_mut().enumerate() {
                if !specs.holds(j, responses[j]) && nearest.as_ref().is_none_or(|nearest| distance < nearest.0) {
                    *nearest = Some((distance, scores.clone()));
                }
            }
            Trial { scores, responses: responses.to_vec(), fails: !specs.passes(responses) }
        });
        Ok(trials.collect())
    }
}
