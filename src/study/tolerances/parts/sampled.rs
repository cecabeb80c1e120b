//! Parts for a yield below 100%. A cut is the tangent of a model's log odds. The model is refitted around each choice
//! that it favours, and only an estimate on the real simulator accepts one.

use super::catalogue::{Catalogue, Choice, Grade};
use super::tree::{Cut, Pass, Tree};
use crate::design::Design;
use crate::numeric::{log_odds, logistic};
use crate::study::engine::Estimate;
use crate::study::engine::{Ending, StudyContext};
use crate::study::estimate::estimate;
use crate::study::search::space::{Limits, Space, with_tolerances};
use crate::study::search::yield_model::{FAIR, FINE, Goal, YieldModel};
use crate::study::tolerances::statistical::{Climb, estimate_size, verdict};
use crate::surrogate::quadratic_terms;
use crate::{Caveat, Result};

/// The most choices in a row that may fail on one model.
const MOST_MISSES: usize = 6;
/// How far short in log odds a choice may be and still be tried: on the model around the best choice, on one that
/// spans the steps of the series, and on the first again.
const BENEFITS: [f64; 3] = [0.0, 0.2, 0.05];

pub(super) async fn run(
    context: &mut StudyContext,
    grades: &[Vec<Grade>],
    limits: &Limits,
    start: &Design,
    allowed: f64,
) -> Ending {
    let (series, k) = (context.options.tolerances.series.clone(), start.parameters());
    let climb = Climb::run(context, limits, start, Goal::Loss(allowed), 2 * context.remaining() / 3).await?;
    let (space, catalogue) = (climb.space, Catalogue::new(&climb.design, start, grades, &series));
    super::publish(context, &catalogue, &catalogue.safest())?;
    let size = estimate_size(context).min(context.remaining().div_ceil(3));
    let batch = (2 * quadratic_terms(k) + 8 * k).min(size / 2);
    // Choices lie around the anchor, so a model must see past its tolerances.
    let anchor = &catalogue.anchor;
    let wider = with_tolerances(anchor, &vec![(0.0, f64::MAX); k], |i| {
        let (tolerance, unit) =
            (anchor.tolerance()[i], if anchor.is_relative(i) { 1.0 } else { anchor.nominal()[i].abs() });
        let step = series.get(i).filter(|&&n| n > 0 && tolerance > 0.0).map_or(0.0, |&n| 2.0 * unit / n as f64);
        ((1.4 * tolerance).min(limits[i].1) + step).min(0.8 * unit).max(tolerance)
    })?;
    YieldModel::train(None, context, &space, &wider, (2 * batch).min(context.remaining() / 4)).await?;
    let (mut home, mut inner) = (YieldModel::fit(context, &space, anchor, allowed, FAIR), anchor.clone());

    let (mut tried, mut best) = (Vec::new(), None::<(Choice, Estimate)>);
    let (mut caveat, mut stage, mut misses) = (Some(Caveat::BudgetSpent), 0, 0);
    while stage < BENEFITS.len() && context.remaining() >= (batch + size).max(1) {
        let ceiling = best.as_ref().map_or(f64::INFINITY, |best| catalogue.price(&best.0.grades));
        let across = (stage == 1).then(|| YieldModel::fit_across(context, &space, &wider, &inner, allowed, FAIR));
        let (guide, odds) = (across.as_ref().unwrap_or(&home), log_odds(allowed) - BENEFITS[stage]);
        let mut advisor =
            Advisor { catalogue: &catalogue, space: &space, guide, inner: &inner, odds, cuts: Vec::new() };
        let (found, whole) = advisor.cheapest(ceiling, &tried, best.as_ref().map(|best| &best.0))?;
        let Some(choice) = found.filter(|_| misses < MOST_MISSES * if best.is_some() { 1 } else { 2 }) else {
            if stage == 0 {
                caveat = (!whole || misses >= MOST_MISSES).then_some(Caveat::Stalled);
            }
            (stage, misses) = (stage + 1, 0);
            continue;
        };
        let design = catalogue.design(&choice)?;
        YieldModel::train(Some(guide), context, &space, &design, batch).await?;
        let close = YieldModel::fit(context, &space, &design, allowed, FINE);
        tried.push(choice.clone());
        misses += 1;
        if close.sharp(&design) < log_odds(allowed) - 0.5 * BENEFITS[2] {
            continue;
        }
        super::publish(context, &catalogue, &choice)?;
        let found = estimate(context, &design, size).await?;
        if found.loss <= allowed {
            (home, inner, best) =
                (YieldModel::fit(context, &space, &design, allowed, FAIR), design, Some((choice, found)));
            (caveat, stage, misses) = (Some(Caveat::BudgetSpent), 0, 0);
        } else if let Some((choice, found)) = &best {
            super::publish(context, &catalogue, choice)?;
            context.publish_estimate(&catalogue.design(choice)?, found);
        }
    }
    if let Some((_, found)) = best {
        return Ok(verdict(&found, allowed).or(caveat));
    }
    let safest = catalogue.safest();
    super::publish(context, &catalogue, &safest)?;
    let found = estimate(context, &catalogue.design(&safest)?, size.min(context.remaining())).await?;
    Ok(Some(if found.loss <= allowed { caveat.unwrap_or(Caveat::Stalled) } else { Caveat::Infeasible }))
}

/// The search on one model.
struct Advisor<'a> {
    catalogue: &'a Catalogue,
    space: &'a Space,
    guide: &'a YieldModel,
    /// A design that has about the required yield, or more.
    inner: &'a Design,
    /// The log odds that a choice must have.
    odds: f64,
    cuts: Vec<Cut>,
}

impl Advisor<'_> {
    /// The cheapest choice under `ceiling` that is not yet `tried`, and whether the search for it was whole.
    fn cheapest(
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
        if self.guide.sharp(self.inner) < self.odds + 0.5 {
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
        let loss = |choice: &Choice| Ok::<_, crate::Error>(logistic(-self.guide.sharp(&catalogue.design(choice)?)));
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
        let mut odds = self.guide.sharp(&self.catalogue.design(&choice)?);
        for (i, part) in self.catalogue.parts.iter().enumerate().cycle().take(2 * choice.nominal.len()) {
            let Some(at) = part.nearest(part.coordinate(choice.nominal[i])) else { continue };
            for &nominal in [at.wrapping_sub(1), at + 1].iter().filter_map(|&at| part.nominals.get(at)) {
                let mut other = choice.clone();
                other.nominal[i] = nominal;
                let found = self.guide.sharp(&self.catalogue.design(&other)?);
                if found > odds + 0.01 && odds < self.odds + 5.0 && !tried.contains(&other) {
                    (choice, odds) = (other, found);
                }
            }
        }
        Ok(choice)
    }

    /// The first design that falls short on the way to `outer` from the inner one with tighter tolerances. The way is
    /// walked outward, since far from its simulations a model may pass anything.
    fn edge(&self, outer: &Design) -> Result<Option<Design>> {
        let (inner, k) = (self.inner, outer.parameters());
        let spans = self.space.spans(inner);
        let stride = |i: usize| 1.5 * spans[i] / (outer.nominal()[i] - inner.nominal()[i]).abs();
        let mut share = (0..k).map(stride).fold(1.0, f64::min).max(0.01);
        let (mut span, mut edge) = ((0.0, 1.0), None);
        for _ in 0..14 {
            let mix = |a: f64, b: f64| if share == 1.0 { b } else { (a + share * (b - a)).clamp(a.min(b), a.max(b)) };
            let nominal: Vec<f64> = (0..k).map(|i| mix(inner.nominal()[i], outer.nominal()[i])).collect();
            let tolerance: Vec<f64> = (0..k).map(|i| mix(0.6 * inner.tolerance()[i], outer.tolerance()[i])).collect();
            let mut design = inner.clone();
            design.set_values(&nominal, &tolerance)?;
            let short = self.odds - self.guide.sharp(&design);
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
        let (found, parts) = (self.guide.smoothed(design), &self.catalogue.parts);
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
        let along: f64 = slope.iter().zip(&touch).map(|(slope, y)| slope * y).sum();
        // Sharp log odds fall much faster than the smoothed slopes say, so only a small shortfall is believed.
        let constant = (self.guide.sharp(design) - self.odds).max(-0.5) / scale - along;
        if constant.is_finite() {
            let swing =
                |i: usize| parts[i].grades.iter().map(|g| (g.tolerance - tolerance[i]).abs()).fold(0.0, f64::max);
            let (by_grade, swing) = (0..parts.len()).map(|i| (terms(i), swing(i))).unzip();
            self.cuts.push(Cut { constant, slope, by_grade, touch, swing });
        }
        Ok(())
    }
}
