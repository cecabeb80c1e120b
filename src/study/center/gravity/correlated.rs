//! Correlated sampling (Soin and Spence, 5.1 and 10.2): both designs are judged on the same `mu`, so only the
//! outcomes that change their verdict add to the variance of the difference.

use super::Search;
use super::sample::{EXTRA_ROUNDS, Sample, Step, Trial, confidence, moved};
use crate::Result;

#[derive(Default)]
struct Pairs {
    count: f64,
    gained: f64,
    lost: f64,
}

impl Pairs {
    fn add(&mut self, before: &[bool], after: &[bool]) {
        for (&before, &after) in before.iter().zip(after) {
            self.count += 1.0;
            self.gained += f64::from(after && !before);
            self.lost += f64::from(before && !after);
        }
    }

    /// One more change than was seen keeps a handful of changes from looking certain.
    fn confidence(&self) -> f64 {
        confidence(self.gained - self.lost, self.gained + self.lost + 1.0)
    }
}

impl Search<'_> {
    /// `None` if the budget does not reach.
    pub(super) async fn try_correlated(&mut self, sample: &Sample, step: &Step) -> Result<Option<Trial>> {
        if self.affordable() < sample.passes.len() {
            return Ok(None);
        }
        let design = moved(&sample.design, &step.nominal);
        let next = Sample { passes: self.judge(&design, &sample.mu).await?, mu: sample.mu.clone(), design };
        let mut pairs = Pairs::default();
        pairs.add(&sample.passes, &next.passes);
        let extra = sample.passes.len().div_ceil(2);
        for _ in 0..EXTRA_ROUNDS {
            if pairs.confidence() >= self.context.options.gravity.confidence || self.affordable() < 2 * extra {
                break;
            }
            let mu = self.draw(&sample.design, extra)?;
            pairs.add(&self.judge(&sample.design, &mu).await?, &self.judge(&next.design, &mu).await?);
        }
        Ok(Some(Trial { next, gain: (pairs.gained - pairs.lost) / pairs.count, confidence: pairs.confidence() }))
    }
}
