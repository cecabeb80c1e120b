//! The simulator as a function of independent standard normal scores, and each spec's nearest failure so far.

use crate::Result;
use crate::design::Design;
use crate::numeric::norm;
use crate::study::engine::StudyContext;

/// One finite limit of a response.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Limit {
    pub(crate) response: usize,
    pub(crate) value: f64,
    /// 1 for a lower limit, -1 for an upper.
    pub(crate) sign: f64,
}

impl Limit {
    /// Negative where the limit is not met, NaN included.
    pub(crate) fn margin(&self, responses: &[f64]) -> f64 {
        self.margin_of(responses[self.response])
    }

    pub(crate) fn margin_of(&self, response: f64) -> f64 {
        if response.is_nan() { f64::NEG_INFINITY } else { self.sign * (response - self.value) }
    }
}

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
        let sides = [(1.0, context.specs.lower()), (-1.0, context.specs.upper())];
        let limits = (0..context.specs.responses())
            .flat_map(|response| sides.map(|(sign, values)| Limit { response, value: values[response], sign }))
            .filter(|limit| limit.value.is_finite())
            .collect();
        let (nearest, left) = (vec![None; context.specs.responses()], budget.min(context.remaining()));
        Self { context, space: ScoreSpace::new(design), limits, left, nearest }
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
