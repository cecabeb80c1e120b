//! The margins of any design and their slopes, for a search that jumps along a ridge rather than follows it.

use super::differences::{Differencer, Purpose, Site};
use super::margins::Margins;
use super::outcomes::Outcomes;
use crate::design::{Design, has_failed};
use crate::study::engine::StudyContext;
use crate::study::evaluate::vertices::Halting;
use crate::study::search::space::Space;

/// Those of one design. A limit that is infinitely far has none.
pub(crate) struct Tangents {
    /// The middle outcome, at which they touch.
    pub(crate) point: Vec<f64>,
    /// Each margin, and its slope by each parameter.
    pub(crate) margins: Vec<(f64, Vec<f64>)>,
}

pub(crate) struct TangentFinder<'a> {
    space: &'a Space,
    differencer: Differencer<'a>,
}

impl<'a> TangentFinder<'a> {
    /// It leaves `reserve` simulations.
    pub(crate) fn new(space: &'a Space, reserve: usize) -> Self {
        Self { space, differencer: Differencer::new(space, reserve) }
    }

    /// `None` if the simulation fails there. The first design also shows the simulator's noise.
    pub(crate) async fn at(
        &mut self,
        context: &mut StudyContext,
        design: Design,
        outcomes: &Outcomes,
    ) -> Halting<Option<Tangents>> {
        let site = Site { z: self.space.coordinates(&design), design };
        if self.differencer.noise.is_empty() {
            self.differencer.gauge(context, &site).await?;
        }
        let middle =
            self.differencer.simulate(context, &site.design, vec![outcomes.middle.clone()]).await?.swap_remove(0);
        if has_failed(&middle.responses) {
            return Ok(None);
        }
        let differences =
            self.differencer.differences(context, &site, &[&middle], Purpose::Slopes).await?.swap_remove(0);
        let margins =
            Margins::new(&context.specs, &middle, &differences, |i| site.design.width(i) * outcomes.deviation(i));
        let tangent = |limit: usize| {
            let [slopes, _] = margins.slopes(limit, &middle, &differences, site.z.len());
            (margins.of(limit, &middle.responses), slopes)
        };
        let margins = (0..margins.count()).map(tangent).filter(|tangent| tangent.0 < f64::INFINITY).collect();
        Ok(Some(Tangents { point: middle.point, margins }))
    }
}
