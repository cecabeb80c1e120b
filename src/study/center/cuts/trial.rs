//! A design on the real simulator, at outcomes that every trial shares, so that differences between designs show
//! with few of them (Soin and Spence's correlated sampling, 1980).

use crate::design::Design;
use crate::design::Specs;
use crate::sampling::Sobol;
use crate::study::engine::StudyContext;
use crate::{Result, check};

/// The width over which passing fades into failing, in spreads of a response.
const BLUR: f64 = 0.03;

pub(super) struct Trial {
    pub(super) design: Design,
    pub(super) points: Vec<f64>,
    pub(super) responses: Vec<f64>,
}

impl Trial {
    pub(super) fn new(design: Design) -> Self {
        Self { design, points: Vec::new(), responses: Vec::new() }
    }

    pub(super) fn count(&self) -> usize {
        self.points.len() / self.design.parameters()
    }

    /// Simulates outcomes until there are `count`.
    pub(super) async fn extend(&mut self, context: &mut StudyContext, outcomes: Sobol, count: usize) -> Result<()> {
        let mut points = vec![0.0; count.saturating_sub(self.count()) * self.design.parameters()];
        outcomes.fill_mu(&self.design, self.count(), &mut points);
        self.design.place(&mut points);
        let responses = context.simulate(&points).await?;
        check::reserve("responses", &mut self.responses, responses.len())?;
        self.responses.extend(responses);
        self.points.extend(points);
        Ok(())
    }

    /// The share of the outcomes that pass.
    pub(super) fn passing(&self, specs: &Specs) -> f64 {
        self.responses.chunks_exact(specs.responses()).filter(|row| specs.passes(row)).count() as f64
            / self.count() as f64
    }

    pub(super) fn fails_by_far(&self, specs: &Specs, spreads: &[f64]) -> bool {
        self.margins(specs, spreads).all(|margin| margin < -0.5)
    }

    /// The log odds of a blurred yield, which still ranks designs where every outcome fails or every one passes.
    pub(super) fn score(&self, specs: &Specs, spreads: &[f64]) -> f64 {
        let log_sum = |side: f64| {
            let log_share = |z: f64| z.min(0.0) - (-z.abs()).exp().ln_1p();
            let logs: Vec<f64> = self.margins(specs, spreads).map(|margin| log_share(side * margin / BLUR)).collect();
            let top = logs.iter().copied().fold(f64::MIN, f64::max);
            top + logs.iter().map(|log| (log - top).exp()).sum::<f64>().ln()
        };
        log_sum(1.0) - log_sum(-1.0)
    }

    /// How far each outcome is within its nearest limit, in spreads.
    fn margins(&self, specs: &Specs, spreads: &[f64]) -> impl Iterator<Item = f64> {
        const FAR: f64 = 1e12;
        let margin = move |(j, &response): (usize, &f64)| {
            let margin = (response - specs.lower()[j]).min(specs.upper()[j] - response) / spreads[j];
            // A response that sits on its limit, as a pass or fail output does, has no margin to improve.
            if margin.is_finite() && margin != 0.0 {
                margin.clamp(-FAR, FAR)
            } else if specs.holds(j, response) {
                FAR
            } else {
                -FAR
            }
        };
        self.responses
            .chunks_exact(specs.responses())
            .map(move |row| row.iter().enumerate().map(margin).fold(FAR, f64::min))
    }
}
