//! The noise of the values, and the lengths and allowances that follow from it.

use nalgebra::DVector;

use super::search::Search;
use super::survey::Neighbourhood;
use crate::Result;
use crate::numeric::noise::{Gauge, heading};

/// The first line on which noise is measured, in scales. Even a sharp function is cubic over it.
const FIRST_LINE: f64 = 1e-4;
/// Noise below this share of a value's change over a scale spoils the shortest differences by under 1e-4.
const NEGLIGIBLE: f64 = 1e-12;
/// A change of this many deviations is not put down to noise.
pub(super) const SIGNIFICANT: f64 = 3.0;

impl Search {
    /// Surveys the current point, having measured its noise if `gauge` says so. A survey that turns out to have been
    /// too short for the noise is made again.
    pub(super) async fn survey_with_noise(&mut self, gauge: bool) -> Result<Neighbourhood> {
        let (before, mut reach) = ((self.scale.clone(), self.least_scale.clone()), self.reach());
        let mut unaware = !self.is_noisy();
        let mut survey = self.survey().await?;
        if gauge {
            self.measure_noise(&survey).await?;
        }
        // The scales rest on the noise and the noise's share on the scales. Two more rounds settle both.
        for round in 0.. {
            self.weigh_noise(&survey);
            if round == 2 || !self.is_noisy() || !(unaware || self.reach() > 2.0 * reach) {
                break;
            }
            ((self.scale, self.least_scale), reach, unaware) = (before.clone(), self.reach(), false);
            survey = self.survey().await?;
        }
        Ok(survey)
    }

    pub(super) fn is_noisy(&self) -> bool {
        self.noise_share > 0.0
    }

    /// The errors that may be the largest, but for their noise.
    fn rivals(&self) -> impl Iterator<Item = usize> {
        let (values, top) = (&self.point.values, self.point.values[self.top()]);
        (0..self.problem.errors).filter(move |&j| values[j] + SIGNIFICANT * self.noise[j] >= top)
    }

    /// The noise of the largest error, in the errors' unit.
    pub(super) fn objective_noise(&self) -> f64 {
        self.rivals().map(|j| self.noise[j]).fold(0.0, f64::max) / self.units[0]
    }

    /// The current values, with every error that may be the largest raised to it.
    pub(super) fn wary_values(&self) -> Vec<f64> {
        let (mut values, top) = (self.point.values.clone(), self.point.values[self.top()]);
        self.rivals().for_each(|j| values[j] = top);
        values
    }

    /// The noise of the sum of the values with these weights.
    pub(super) fn noise_of(&self, weights: &DVector<f64>) -> f64 {
        weights.iter().zip(&self.noise).map(|(weight, noise)| weight.abs() * noise).sum()
    }

    async fn measure_noise(&mut self, survey: &Neighbourhood) -> Result<()> {
        let toward_room = |i: usize| {
            let [below, above] = self.room(i);
            let rises = if below.min(above) >= 1.0 { heading(i) > 0.0 } else { above >= below };
            heading(i).abs() * if rises { above.min(1.0) } else { -below.min(1.0) }
        };
        let line: Vec<f64> = (0..self.scale.len()).map(toward_room).collect();
        if line.iter().all(|&rate| rate == 0.0) {
            return Ok(());
        }
        // A value that is constant and does not decide the objective is not worth longer lines.
        let top = self.top();
        let matters = |j: usize| j == top || self.noise[j] > 0.0 || survey.steepest(j) > 0.0;
        let start: Vec<f64> =
            self.point.values.iter().enumerate().map(|(j, &value)| if matters(j) { value } else { f64::NAN }).collect();
        let mut gauge = Gauge::new(&start, FIRST_LINE.max(self.noise_share), 1.0);
        while let Some(offsets) = gauge.offsets() {
            let at = |offset: &f64| self.moved(&line.iter().map(|rate| offset * rate).collect::<Vec<_>>());
            let points = self.evaluate_all(offsets.iter().flat_map(at).collect()).await?;
            gauge.read(&points.into_iter().map(|point| point.values).collect::<Vec<_>>());
        }
        self.noise = gauge.levels();
        Ok(())
    }

    /// Sets `noise_share` from the values that a move of one scale could make active, and drops negligible noise.
    fn weigh_noise(&mut self, survey: &Neighbourhood) {
        let top = self.point.values[self.top()];
        self.noise_share = 0.0;
        for (j, &value) in self.point.values.iter().enumerate() {
            let change = survey.steepest(j).max(self.units[j]);
            let slack = if j < self.problem.errors { top - value } else { value };
            if self.noise[j] <= NEGLIGIBLE * change {
                self.noise[j] = 0.0;
            } else if slack <= change {
                self.noise_share = self.noise_share.max(self.noise[j] / change);
            }
        }
    }
}
