//! A start with no passing sample, where the paper's rule has no center of passes to move toward.

use super::Search;
use super::sample::{Sample, moved, shifted};
use crate::Result;
use crate::design::Design;
use crate::design::Specs;

/// How far beyond the tolerances to look when the responses give no direction.
const WIDEST: f64 = 16.0;

impl Search<'_> {
    /// Moves toward the tenth of the outcomes that miss by least, or searches ever more widely if they all miss
    /// alike, until some outcome passes. Returns whether one does.
    pub(super) async fn rescue(&mut self, design: &mut Design, sample: &mut Sample) -> Result<bool> {
        let (k, size) = (design.parameters(), self.size);
        let mut spread = 1.0;
        let mut misses = self.latest_misses();
        let mut mu = sample.mu.clone();
        while sample.passing() == 0 && self.affordable() >= size {
            let mut sorted = misses.clone();
            sorted.sort_by(f64::total_cmp);
            let passes = sorted[0] == 0.0;
            let limit = if passes { 0.0 } else { sorted[size / 10] };
            let best: Vec<bool> = misses.iter().map(|&miss| miss <= limit && miss < sorted[size - 1]).collect();
            if best.contains(&true) {
                let center = Sample { design: design.clone(), mu, passes: best }.center(true);
                // A slope is worth following past the samples; an outcome that passes is a place to go to.
                let reach = if passes { 1.0 } else { 2.0 };
                let nominal: Vec<f64> = (0..k).map(|i| shifted(design, i, reach * center[i])).collect();
                *sample = Sample::empty(moved(&sample.design, moved(design, &nominal).nominal()));
                self.grow(sample, size).await?;
                self.move_to(design, sample);
                (mu, spread) = (sample.mu.clone(), 1.0);
            } else {
                spread = if spread < WIDEST { 2.0 * spread } else { 2.0 };
                mu = self.draw(&sample.design, size)?;
                for (at, mu) in mu.iter_mut().enumerate().filter(|(at, _)| design.width(at % k) > 0.0) {
                    let i = at % k;
                    let away = (spread - 1.0) * (2.0 * self.stream.uniform() - 1.0);
                    *mu += (shifted(design, i, away) - design.nominal()[i]) / design.width(i);
                }
                self.simulate(&sample.design, &mu).await?;
            }
            misses = self.latest_misses();
        }
        Ok(sample.passing() > 0)
    }

    /// For each outcome of the last batch, the sum of its violations, each in units of that response's range.
    fn latest_misses(&self) -> Vec<f64> {
        let known = self.context.known();
        let rows = known.count() - self.size..known.count();
        let mut misses = vec![0.0; self.size];
        for j in 0..self.context.specs.responses() {
            let column = || rows.clone().map(|row| known.observations().responses(row)[j]);
            let finite = column().filter(|response| response.is_finite());
            let (low, high) = finite.fold((f64::MAX, f64::MIN), |(low, high), r| (low.min(r), high.max(r)));
            let range = if low < high { (high - low).min(f64::MAX) } else { 1.0 };
            misses.iter_mut().zip(column()).for_each(|(miss, r)| *miss += violation(&self.context.specs, j, r) / range);
        }
        misses
    }
}

fn violation(specs: &Specs, j: usize, response: f64) -> f64 {
    match response {
        _ if specs.holds(j, response) => 0.0,
        _ if response.is_finite() => (specs.lower()[j] - response).max(response - specs.upper()[j]),
        _ => f64::INFINITY,
    }
}
