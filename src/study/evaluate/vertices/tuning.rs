//! The tuning of corners: each has its own setting, and passes if the simulator passes there.

use super::{Corner, Halting, VertexEvaluator};
use crate::design::Design;
use crate::numeric::planes::{Plane, Summit, WHOLE_RANGE, distance, summit};
use crate::numeric::trust;
use crate::study::engine::StudyContext;

/// More margin than this, in scales, is not worth a move, which the slopes may misjudge.
const AMPLE: f64 = 0.2;
/// The most steps for one corner, and the shortest.
const MOST_STEPS: usize = 16;
const SHORTEST: f64 = 1e-7;
/// A corner whose slopes promise less than this share of its shortfall is at its best setting.
const LEAST_PROMISE: f64 = 0.02;

impl VertexEvaluator {
    /// Gives a corner the settings that its slopes expect to be best at `design`, each moving by at most `reach`.
    /// Returns the least margin expected, and the weights of the sides that limit it.
    pub(crate) fn retune(&self, design: &Design, corner: &mut Corner, reach: f64) -> (f64, Vec<(usize, f64)>) {
        let margins = corner.predict(&corner.place(design));
        let now = self.least(&margins);
        if self.tuned.is_empty() || !now.is_finite() {
            return (now, Vec::new());
        }
        let center: Vec<f64> = self.tuned.iter().map(|&i| corner.settings[i]).collect();
        let plane = |(side, margin): (usize, &f64)| {
            let rate = |&i: &usize| corner.slopes.change(side, i, design.tuning_range(i)) / self.scales[side];
            Plane::through(side, &center, margin / self.scales[side], self.tuned.iter().map(rate).collect())
        };
        let ceiling = Plane::through(margins.len(), &center, AMPLE.max(now), vec![0.0; center.len()]);
        let planes: Vec<Plane> = margins.iter().enumerate().filter_map(plane).chain(ceiling).collect();
        let Summit { setting, height, mut weights } = summit(&planes, &center, reach);
        self.tuned.iter().zip(setting).for_each(|(&i, setting)| corner.settings[i] = setting);
        weights.retain(|&(side, _)| side < margins.len());
        (height, weights)
    }

    /// Tunes the corners that fail, all in step, until each passes or can do no better.
    pub(crate) async fn tune(
        &self,
        context: &mut StudyContext,
        design: &Design,
        spans: &[f64],
        corners: &mut [Corner],
    ) -> Halting<()> {
        let mut reach = vec![WHOLE_RANGE; corners.len()];
        let mut stale = vec![true; corners.len()];
        for _ in 0..if self.tuned.is_empty() { 0 } else { MOST_STEPS } {
            let open: Vec<bool> =
                corners.iter().zip(&reach).map(|(c, &reach)| reach > SHORTEST && !c.passes()).collect();
            let wanted = corners.iter_mut().enumerate().filter(|(c, _)| open[*c] && stale[*c]);
            let wanted: Vec<&mut Corner> = wanted.map(|(_, corner)| corner).collect();
            self.differences(context, design, spans, wanted, &self.tuned).await?;
            let (mut owners, mut trials) = (Vec::new(), Vec::new());
            for c in (0..corners.len()).filter(|&c| open[c]) {
                let (mut trial, now) = (corners[c].clone(), self.least(&corners[c].margins));
                let expected = self.retune(design, &mut trial, reach[c]).0;
                if expected - now > -LEAST_PROMISE * now {
                    owners.push((c, now, expected));
                    trials.push(trial);
                } else {
                    reach[c] = 0.0;
                }
            }
            self.simulate(context, design, &mut trials).await?;
            for ((c, now, expected), trial) in owners.into_iter().zip(trials) {
                let ratio = (self.least(&trial.margins) - now) / (expected - now);
                reach[c] = trust::next_radius(reach[c], distance(&corners[c].settings, &trial.settings), ratio);
                stale[c] = trust::accepts(ratio) || trial.passes();
                if stale[c] {
                    corners[c] = trial;
                }
            }
        }
        Ok(())
    }
}
