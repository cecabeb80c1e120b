//! The cheapest choice of parts on one model of the yield. A cut is the tangent of the model's log odds.

use super::catalogue::{Catalogue, Choice};
use super::tree::{Cut, Pass, Tree};
use crate::Result;
use crate::design::Design;
use crate::numeric::{dot, logistic};
use crate::study::search::local::YieldModel;
use crate::study::search::space::Space;

/// The search on one model.
pub(super) struct Advisor<'a> {
    catalogue: &'a Catalogue,
    space: &'a Space,
    model: &'a YieldModel,
    /// A design that has about the required yield, or more.
    inner: &'a Design,
    /// The log odds that a choice must have.
    odds: f64,
    cuts: Vec<Cut>,
}

impl<'a> Advisor<'a> {
    pub(super) fn new(
        catalogue: &'a Catalogue,
        space: &'a Space,
        model: &'a YieldModel,
        inner: &'a Design,
        odds: f64,
    ) -> Self {
        Self { catalogue, space, model, inner, odds, cuts: Vec::new() }
    }

    /// The cheapest choice under `ceiling` that is not yet `tried`, and whether the search for it was whole.
    pub(super) fn cheapest(
        &mut self,
        mut ceiling: f64,
        tried: &[Choice],
        known: Option<&Choice>,
    ) -> Result<(Option<Choice>, bool)> {
        let (catalogue, mut best, mut whole) = (self.catalogue, None, true);
        if let Some(choice) = self.greedy(known.cloned().unwrap_or(catalogue.safest()))?
            && catalogue.price(&choice.grades) < ceiling
            && !tried.contains(&choice)
        {
            (ceiling, best) = (catalogue.price(&choice.grades), Some(choice));
        }
        if self.model.sharp(self.inner) < self.odds + 0.5 {
            self.cut(self.inner)?;
        }
        for (number, most) in [300, 40, if catalogue.is_small() { 40 } else { 0 }].into_iter().enumerate() {
            let centre = best.clone().or(known.cloned()).unwrap_or(catalogue.safest());
            let (mut tree, lenient) =
                (Tree::new(catalogue, [Pass::Strict, Pass::Near(&centre), Pass::Far][number]), number > 0);
            for _ in 0..most {
                let Some(choice) = tree.next(&self.cuts, ceiling) else { break };
                if let Some(edge) = self.edge(&catalogue.design(&choice)?)? {
                    self.cut(&edge)?;
                } else if !tried.contains(&choice) {
                    (ceiling, best) = (catalogue.price(&choice.grades), Some(choice));
                }
            }
            whole &= lenient || tree.is_exhausted();
        }
        Ok((best.map(|choice| self.centre(choice, tried)).transpose()?, whole))
    }

    /// A first ceiling for the tree: widens one grade at a time, by the most saved for the yield lost.
    fn greedy(&self, start: Choice) -> Result<Option<Choice>> {
        let (catalogue, mut choice) = (self.catalogue, self.centre(start, &[])?);
        let loss = |choice: &Choice| Ok::<_, crate::Error>(logistic(-self.model.sharp(&catalogue.design(choice)?)));
        let allowed = logistic(-self.odds);
        loop {
            let (now, mut best) = (loss(&choice)?, None::<(f64, Choice)>);
            for (i, part) in catalogue.parts.iter().enumerate().filter(|(i, p)| choice.grades[*i] + 1 < p.grades.len())
            {
                let mut wider = choice.clone();
                wider.grades[i] += 1;
                let (then, saved) =
                    (loss(&wider)?, part.grades[choice.grades[i]].price - part.grades[wider.grades[i]].price);
                let worth = saved / (then - now).max(0.02 * allowed);
                if then <= allowed && best.as_ref().is_none_or(|best| worth > best.0) {
                    best = Some((worth, wider));
                }
            }
            let next = match best {
                Some((_, wider)) => wider,
                None => self.centre(choice.clone(), &[])?,
            };
            if next == choice {
                return Ok((now <= allowed).then_some(choice));
            }
            choice = next;
        }
    }

    /// Steps along each series while the yield rises, which costs nothing.
    fn centre(&self, mut choice: Choice, tried: &[Choice]) -> Result<Choice> {
        let mut odds = self.model.sharp(&self.catalogue.design(&choice)?);
        for (i, part) in self.catalogue.parts.iter().enumerate().cycle().take(2 * choice.nominal.len()) {
            let Some(at) = part.nearest(part.coordinate(choice.nominal[i])) else { continue };
            for &nominal in [at.wrapping_sub(1), at + 1].iter().filter_map(|&at| part.nominals.get(at)) {
                let mut other = choice.clone();
                other.nominal[i] = nominal;
                let found = self.model.sharp(&self.catalogue.design(&other)?);
                if found > odds + 0.01 && odds < self.odds + 5.0 && !tried.contains(&other) {
                    (choice, odds) = (other, found);
                }
            }
        }
        Ok(choice)
    }

    /// The first design that falls short on the way to `outer` from the inner one with tighter tolerances. The way is
    /// walked outward, since far from its simulations a model may pass anything. It is straight in the coordinates, as
    /// cuts are, so that the tangent where it ends rules `outer` out.
    fn edge(&self, outer: &Design) -> Result<Option<Design>> {
        let (inner, parts, k) = (self.inner, &self.catalogue.parts, outer.parameters());
        let spans = self.space.spans(inner);
        let ends = |i: usize| [inner, outer].map(|design| parts[i].coordinate(design.nominal()[i]));
        let stride = |i: usize| (1.5 * spans[i] / parts[i].rate(inner.nominal()[i]) / (ends(i)[1] - ends(i)[0])).abs();
        let mut share = (0..k).map(stride).fold(1.0, f64::min).max(0.01);
        let (mut span, mut edge) = ((0.0, 1.0), None);
        for _ in 0..14 {
            let mix = |a: f64, b: f64| if share == 1.0 { b } else { (a + share * (b - a)).clamp(a.min(b), a.max(b)) };
            let between = |i: usize| parts[i].value(mix(ends(i)[0], ends(i)[1]));
            let nominal: Vec<f64> = (0..k).map(between).collect();
            let tolerance: Vec<f64> = (0..k).map(|i| mix(0.6 * inner.tolerance()[i], outer.tolerance()[i])).collect();
            let mut design = inner.clone();
            design.set_values(&nominal, &tolerance)?;
            let short = self.odds - self.model.sharp(&design);
            if short > 0.0 {
                (span.1, edge) = (share, Some(design));
            } else {
                span.0 = share;
            }
            if span.0 == 1.0 || (short > 0.0 && short < 0.3) {
                break;
            }
            share = if edge.is_some() { 0.5 * (span.0 + span.1) } else { (2.0 * share).min(1.0) };
        }
        Ok(edge)
    }

    /// Adds the tangent of the log odds at `design`.
    fn cut(&mut self, design: &Design) -> Result<()> {
        let (found, parts) = (self.model.smoothed(design), &self.catalogue.parts);
        let (nominal, tolerance, spans) = (design.nominal(), design.tolerance(), self.space.spans(design));
        let reach = |i: usize| (found.d_tolerance[i] * tolerance[i]).abs() + (found.d_nominal[i] * spans[i]).abs();
        let scale = (0..parts.len()).map(reach).sum::<f64>().max(1.0);
        let touch: Vec<f64> = parts.iter().zip(nominal).map(|(part, &x)| part.coordinate(x)).collect();
        let slope: Vec<f64> =
            (0..parts.len()).map(|i| found.d_nominal[i] * parts[i].rate(nominal[i]) / scale).collect();
        let terms = |i: usize| {
            parts[i]
                .grades
                .iter()
                .map(|g| found.d_tolerance[i] * (g.tolerance - tolerance[i]) / scale)
                .collect::<Vec<f64>>()
        };
        // Sharp log odds fall much faster than the smoothed slopes say, so only a small shortfall is believed.
        let constant = (self.model.sharp(design) - self.odds).max(-0.5) / scale - dot(&slope, &touch);
        if constant.is_finite() {
            let swing =
                |i: usize| parts[i].grades.iter().map(|g| (g.tolerance - tolerance[i]).abs()).fold(0.0, f64::max);
            let (by_grade, swing) = (0..parts.len()).map(|i| (terms(i), swing(i))).unzip();
            self.cuts.push(Cut { constant, slope, by_grade, touch, swing });
        }
        Ok(())
    }
}
