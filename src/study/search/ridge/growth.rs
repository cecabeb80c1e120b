//! How each spread grows with the nominals.
//!
//! The slope of the yield by a nominal is that of each margin at its anchor, weighted by the cut's pull. So slopes at
//! the anchors give the growth of each spread, as worst-case points do for Antreich, Graeb and Wieser (1994).

use super::differences::{Difference, Differencer, Outcome, Purpose, Site};
use super::outcomes::Outcomes;
use super::survey::Survey;
use crate::numeric::{dot, largest_magnitude, moved, norm};
use crate::study::engine::StudyContext;
use crate::study::evaluate::vertices::Halting;

/// The growth of a spread is not read from an anchor within this many spreads of the middle.
const NEAREST_ANCHOR: f64 = 0.1;

impl Survey {
    /// The long differences at the middle that noise calls for, if any, shortened until they agree with its slopes.
    async fn strides(
        &self,
        context: &mut StudyContext,
        differencer: &mut Differencer<'_>,
    ) -> Halting<Option<Vec<Difference>>> {
        /// A long difference may be off by this share of the steepest slope; if not, it is cut to the next share.
        const BEND: f64 = 0.25;
        const SHORTER: f64 = 0.4;
        let site = &self.model.site;
        while differencer.needs_strides(site) {
            let long =
                differencer.differences(context, site, &[&self.middle], Purpose::Comparison).await?.swap_remove(0);
            let (moves, short_moves) =
                (differencer.moves(site, Purpose::Comparison), differencer.moves(site, Purpose::Slopes));
            let mut agree = true;
            for (limit, _) in &self.anchors {
                let along =
                    |differences| self.margins.slopes(*limit, &self.middle, differences, moves.len())[1].clone();
                let (long, short) = (along(&long), along(&self.differences));
                let steepest = largest_magnitude(&short);
                for a in (0..moves.len())
                    .filter(|&a| moves[a] != short_moves[a] && (long[a] - short[a]).abs() > BEND * steepest)
                {
                    (differencer.strides[a], agree) = (SHORTER * moves[a].abs(), false);
                }
            }
            if agree {
                return Ok(Some(long));
            }
        }
        Ok(None)
    }

    /// Measures the growth of each straight margin's spread. Slopes are nearly linear in the outcome, so an anchor that
    /// is a combination of others needs no differences of its own.
    pub(super) async fn measure_growth(
        &mut self,
        context: &mut StudyContext,
        differencer: &mut Differencer<'_>,
        outcomes: &Outcomes,
    ) -> Halting<()> {
        let (chosen, combinations) = span(self.anchors.iter().map(|(_, at)| outcomes.standard(&at.mu)));
        let places: Vec<&Outcome> = chosen.iter().map(|&at| &self.anchors[at].1).collect();
        let site: &Site = &self.model.site;
        let strides = if places.is_empty() { None } else { self.strides(context, differencer).await? };
        let differences = differencer.differences(context, site, &places, Purpose::Comparison).await?;
        let at_middle = strides.as_ref().unwrap_or(&self.differences);
        let (axes, mut cuts) = (site.z.len(), self.model.cuts.clone());
        // A limit that does not bind takes the growth of the other limit of its response.
        for cut in cuts.iter_mut().filter(|cut| cut.touch.is_none()) {
            let rank = |at: &usize| self.anchors[*at].0 != cut.limit;
            let same = |at: &usize| self.margins.response(self.anchors[*at].0) == self.margins.response(cut.limit);
            let Some(anchor) = (0..self.anchors.len()).filter(same).min_by_key(rank) else { continue };
            let along = |at, differences| self.margins.slopes(cut.limit, at, differences, axes)[1].clone();
            let (middle, mut change) = (along(&self.middle, at_middle), vec![0.0; axes]);
            for ((at, differences), share) in places.iter().zip(&differences).zip(&combinations[anchor]) {
                change = moved(&change, *share, &moved(&along(at, differences), -1.0, &middle));
            }
            let [here, there] =
                [&self.middle, &self.anchors[anchor].1].map(|at| self.model.deviation(&cut.slopes, &at.mu));
            let [assumed_here, assumed_there] =
                [&self.middle, &self.anchors[anchor].1].map(|at| self.model.assumed(&cut.slopes, &at.mu));
            let change = moved(&moved(&change, -1.0, &assumed_there), 1.0, &assumed_here);
            let lever = (there - here) / cut.spread;
            let rate = lever / (lever * lever + NEAREST_ANCHOR * NEAREST_ANCHOR) / cut.spread;
            cut.growth = change.iter().map(|change| change * rate).collect();
            cut.drift = moved(&moved(&cut.drift, 1.0, &change), -there, &cut.growth);
        }
        self.model.cuts = cuts;
        Ok(())
    }
}

/// The first of these vectors that span the rest, and each vector as a combination of those (Gram and Schmidt).
fn span(vectors: impl Iterator<Item = Vec<f64>>) -> (Vec<usize>, Vec<Vec<f64>>) {
    /// The share of a vector's length that may lie outside the span.
    const OUTSIDE: f64 = 0.2;
    // Orthonormal vectors, each with its own combination.
    let mut basis: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
    let (mut chosen, mut combinations) = (Vec::new(), Vec::new());
    for (at, vector) in vectors.enumerate() {
        let (mut rest, mut shares) = (vector.clone(), vec![0.0; basis.len()]);
        for (unit, own) in &basis {
            let along = dot(unit, &rest);
            rest = moved(&rest, -along, unit);
            shares.iter_mut().zip(own).for_each(|(share, own)| *share += along * own);
        }
        let length = norm(&rest);
        if length > OUTSIDE * norm(&vector) {
            let own = shares.iter().map(|share| -share / length).chain([length.recip()]).collect();
            basis.push((rest.iter().map(|entry| entry / length).collect(), own));
            chosen.push(at);
            shares = (0..chosen.len()).map(|other| f64::from(other + 1 == chosen.len())).collect();
        }
        combinations.push(shares);
    }
    (chosen, combinations)
}
