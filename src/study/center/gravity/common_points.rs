//! Common points (Soin and Spence, 5.2 and 10.3). When the box moves it leaves a region A and enters a region C of
//! the same probability V. Samples in A are replaced by new ones in C, and the gain is `V * (Y_C - Y_A)`.
//!
//! Relative tolerances change the size of the box, so here A is the part of the old density that exceeds the new
//! one, and C the reverse. For boxes of one size that is the paper's scheme.

use super::Search;
use super::sample::{EXTRA_ROUNDS, Sample, Step, Trial, confidence, moved, shifted};
use crate::Result;
use crate::design::Design;

/// A move that changes less of the box than this gains nothing that a sample could show.
const LEAST_CHANGE: f64 = 1e-4;

/// Two boxes, as seen from the first.
struct Move<'a> {
    from: &'a Design,
    to: &'a Design,
    /// The second density over the first, where both are positive.
    density_ratio: f64,
}

impl<'a> Move<'a> {
    fn new(from: &'a Design, to: &'a Design) -> Self {
        Self { from, to, density_ratio: varying(from).map(|i| from.width(i) / to.width(i)).product() }
    }

    /// The second box's `mu[i]` for the outcome that has `mu` in the first.
    fn carried(&self, i: usize, mu: f64) -> f64 {
        if self.from.width(i) == 0.0 { mu } else { (self.from.value(i, mu) - self.to.nominal()[i]) / self.to.width(i) }
    }

    /// Whether an outcome of the first box is no longer needed, given a uniform random number.
    fn drops(&self, mu: &[f64], uniform: f64) -> bool {
        let outside = |i: usize| {
            let (low, high) = self.to.distribution(i).support();
            !(low..=high).contains(&self.carried(i, mu[i]))
        };
        uniform > self.density_ratio || varying(self.from).any(outside)
    }

    /// V, the probability of that.
    fn changed(&self) -> f64 {
        let overlap = |i: usize| {
            let (low, high) = self.from.distribution(i).support();
            let (start, end) = (self.carried(i, low), self.carried(i, high));
            (end.min(high) - start.max(low)).max(0.0) / (end - start)
        };
        1.0 - varying(self.from).map(overlap).product::<f64>() * self.density_ratio.min(1.0)
    }
}

fn varying(design: &Design) -> impl Iterator<Item = usize> + '_ {
    (0..design.parameters()).filter(|&i| {
        let (low, high) = design.distribution(i).support();
        design.value(i, low) < design.value(i, high)
    })
}

/// The partial yield of a region, with one pass and one failure added so that its variance is never 0.
#[derive(Default)]
struct Partial {
    count: f64,
    passing: f64,
}

impl Partial {
    fn add(&mut self, passes: &[bool]) {
        self.count += passes.len() as f64;
        self.passing += passes.iter().filter(|&&passes| passes).count() as f64;
    }

    fn value(&self) -> f64 {
        (self.passing + 1.0) / (self.count + 2.0)
    }

    fn variance(&self) -> f64 {
        self.value() * (1.0 - self.value()) / (self.count + 1.0)
    }
}

impl Search<'_> {
    /// `None` if the budget does not reach.
    pub(super) async fn try_common_points(&mut self, sample: &Sample, step: &Step) -> Result<Option<Trial>> {
        let design = moved(&sample.design, &step.nominal);
        let (forward, back) = (Move::new(&sample.design, &design), Move::new(&design, &sample.design));
        let changed = forward.changed();
        let mut next = Sample::empty(design.clone());
        if changed.min(back.changed()) < LEAST_CHANGE {
            return Ok(Some(Trial { next, gain: 0.0, confidence: 0.5 }));
        }
        let uniforms: Vec<f64> = sample.passes.iter().map(|_| self.stream.uniform()).collect();
        for ((mu, passes), _) in sample.rows().zip(&uniforms).filter(|((mu, _), u)| !forward.drops(mu, **u)) {
            next.mu.extend(mu.iter().enumerate().map(|(i, &mu)| forward.carried(i, mu)));
            next.passes.push(passes);
        }
        let dropped = sample.passes.len() - next.passes.len();
        if self.affordable() < dropped {
            return Ok(None);
        }
        let (mut left, mut entered) = (Partial::default(), Partial::default());
        left.add(&self.left_behind(sample, step, &uniforms));
        let (mu, passes) = self.sample_region(&back, dropped).await?;
        entered.add(&passes);
        next.mu.extend(mu);
        next.passes.extend(passes);

        let sure = |left: &Partial, entered: &Partial| {
            confidence(entered.value() - left.value(), entered.variance() + left.variance())
        };
        let extra = dropped.div_ceil(2).max(4);
        for _ in 0..EXTRA_ROUNDS {
            if sure(&left, &entered) >= self.context.options.gravity.confidence || self.affordable() < 2 * extra {
                break;
            }
            left.add(&self.sample_region(&forward, extra).await?.1);
            entered.add(&self.sample_region(&back, extra).await?.1);
        }
        Ok(Some(Trial { next, gain: changed * (entered.value() - left.value()), confidence: sure(&left, &entered) }))
    }

    /// The verdicts of the samples in A. Each sample pulls the box toward itself if it passes and pushes it away if
    /// it fails, so A as it stands holds too many failures, the more so the more parameters there are. Each is
    /// therefore tested against the step that the others alone would have taken.
    fn left_behind(&self, sample: &Sample, step: &Step, uniforms: &[f64]) -> Vec<bool> {
        let (pass, fail) = (sample.center(true), sample.center(false));
        let (passing, failing) = (sample.passing() as f64, (sample.passes.len() - sample.passing()) as f64);
        let bounded = moved(&self.context.design, sample.design.nominal());
        let dropped = sample.rows().zip(uniforms).filter(|&((mu, passes), &uniform)| {
            let without = |i: usize| {
                let pull = if passes {
                    (mu[i] - pass[i]) / (passing - 1.0).max(1.0)
                } else {
                    (fail[i] - mu[i]) / (failing - 1.0).max(1.0)
                };
                shifted(&bounded, i, step.size * (pass[i] - fail[i] - pull))
            };
            let to = moved(&sample.design, &(0..mu.len()).map(without).collect::<Vec<_>>());
            Move::new(&sample.design, &to).drops(mu, uniform)
        });
        dropped.map(|((_, passes), _)| passes).collect()
    }

    /// Simulates `rows` outcomes from the region that a move drops.
    async fn sample_region(&mut self, of: &Move<'_>, rows: usize) -> Result<(Vec<f64>, Vec<bool>)> {
        let mut mu = Vec::new();
        while mu.len() < rows * of.from.parameters() {
            let candidate = self.draw(of.from, 1)?;
            if of.drops(&candidate, self.stream.uniform()) {
                mu.extend(candidate);
            }
        }
        let passes = self.judge(of.from, &mu).await?;
        Ok((mu, passes))
    }
}
