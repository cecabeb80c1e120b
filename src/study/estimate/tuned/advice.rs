//! The setting that a model expects to be an outcome's best.

use super::Knobs;
use crate::Result;
use crate::design::Design;
use crate::numeric::planes::{Plane, Summit, distance, summit};
use crate::numeric::trust;
use crate::sampling::Sobol;
use crate::study::engine::StudyContext;
use crate::surrogate::{MarginModel, PolynomialModel, Region};

/// A score above this needs no better setting, and a best score below its negative is a sure failure.
const SURE: f64 = 4.0;
/// The most steps on the model for one outcome.
const MOST_STEPS: usize = 12;
/// A step must promise this share of the score, and this much outright, to change the odds of a pass.
const LEAST_SHARE: f64 = 0.02;
const LEAST_PROMISE: f64 = 0.01;
/// Starting settings are spread this far to either side and then clipped, so that some lie at the ends.
const STRETCH: f64 = 1.15;
/// The deviation of a setting that is uniform on its range, about.
const SETTING_DEVIATION: f64 = 0.6;

pub(super) struct Adviser<'a> {
    model: Box<dyn MarginModel + Send + Sync>,
    knobs: &'a Knobs,
    /// The middle of the range, then settings spread over it.
    settings: Vec<Vec<f64>>,
}

impl<'a> Adviser<'a> {
    pub(super) fn new(context: &StudyContext, design: &Design, knobs: &'a Knobs) -> Result<Self> {
        let mut region = Region::around(design);
        knobs.0.iter().for_each(|&(i, range)| region.scale[i] = region.scale[i].hypot(SETTING_DEVIATION * range));
        let tuned = knobs.0.len();
        let mut settings = vec![vec![0.0; tuned]; 1 + 16 * tuned.min(4)];
        for (index, setting) in settings.iter_mut().skip(1).enumerate() {
            Sobol::new(0).point(index, setting);
            setting.iter_mut().for_each(|t| *t = (STRETCH * (2.0 * *t - 1.0)).clamp(-1.0, 1.0));
        }
        let model =
            PolynomialModel::fit(&context.known().observations(), &context.specs, &region, context.options.threads)?;
        Ok(Self { model: Box::new(model), knobs, settings })
    }

    /// The setting, and whether the model is sure that even it fails.
    pub(super) fn advise(&self, outcome: &[f64]) -> (Vec<f64>, bool) {
        let points: Vec<f64> = self.settings.iter().flat_map(|setting| self.knobs.turned(outcome, setting)).collect();
        let scores = self.model.scores(&points);
        let best = (0..scores.len()).rev().max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0);
        let (mut setting, mut score, mut radius) = (self.settings[best].clone(), scores[best], 1.0_f64);
        for _ in 0..MOST_STEPS {
            if score > SURE {
                break;
            }
            let Summit { setting: next, height: hoped, .. } = summit(&self.planes(outcome, &setting), &setting, radius);
            if hoped < score + LEAST_SHARE * score.abs() + LEAST_PROMISE {
                break;
            }
            let found = self.model.scores(&self.knobs.turned(outcome, &next))[0];
            let ratio = (found - score) / (hoped - score);
            radius = trust::next_radius(radius, distance(&setting, &next), ratio);
            if trust::accepts(ratio) {
                (setting, score) = (next, found);
            }
        }
        (setting, score < -SURE)
    }

    /// The tangent planes of the least scores.
    fn planes(&self, outcome: &[f64], setting: &[f64]) -> Vec<Plane> {
        let point = self.knobs.turned(outcome, setting);
        let error = |at: usize| self.model.error(&point, at);
        let margins = self.model.margins(&point).into_iter().enumerate();
        let mut scores: Vec<(usize, f64)> = margins.map(|(at, margin)| (at, margin / error(at))).collect();
        scores.sort_by(|a, b| a.1.total_cmp(&b.1));
        let plane = |(at, score): (usize, f64)| {
            let gradient = self.model.gradient(&point, at);
            let slopes = self.knobs.0.iter().map(|&(i, range)| gradient[i] * range / error(at)).collect();
            Plane::through(at, setting, score, slopes)
        };
        scores.into_iter().take(8 + 4 * setting.len()).filter_map(plane).collect()
    }
}
