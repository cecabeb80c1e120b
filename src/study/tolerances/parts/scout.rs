//! Cheaper choices far from the best one, where no regression reaches.
//!
//! Along a ridge the continuous designs are about equally good, so the series may meet it best a long way off. Each
//! proposal is judged on the tangents of its own margins, and a limit that alone loses too much gives a cut.

use super::catalogue::{Catalogue, Choice};
use super::tree::{Cut, Pass, Tree};
use crate::Result;
use crate::design::Design;
use crate::numeric::{dot, logistic};
use crate::study::engine::StudyContext;
use crate::study::evaluate::vertices::Halting;
use crate::study::search::goal::Goal;
use crate::study::search::space::Space;
use crate::study::search::{Outcomes, TangentFinder, Tangents};

/// The most nominals whose tangents are taken, and the most proposals in a pass.
const MOST_SURVEYS: usize = 150;
const MOST_PROPOSALS: usize = 600;
/// The most cuts from one proposal. Each adds a row to every later program.
const MOST_CUTS: usize = 2;

pub(super) struct Scout<'a> {
    catalogue: &'a Catalogue,
    finder: TangentFinder<'a>,
    outcomes: Outcomes,
    /// The most of those that one limit may fail.
    failures: usize,
    /// By nominals.
    surveys: Vec<(Vec<f64>, Option<Tangents>)>,
    cuts: Vec<Cut>,
}

impl<'a> Scout<'a> {
    /// For choices with at least these log `odds`. It leaves `reserve` simulations.
    pub(super) fn new(catalogue: &'a Catalogue, space: &'a Space, odds: f64, (reserve, seed): (usize, u64)) -> Self {
        let outcomes = Outcomes::new(&catalogue.anchor, 1, Goal::Loss(logistic(-odds)), seed);
        let failures = allowance(&outcomes, odds);
        let finder = TangentFinder::new(space, reserve);
        Self { catalogue, finder, outcomes, failures, surveys: Vec::new(), cuts: Vec::new() }
    }

    /// The cheapest choice under `ceiling` that seems to have these `odds` and is `wanted`. `known` is the best so far,
    /// or the safest.
    pub(super) async fn cheapest(
        &mut self,
        context: &mut StudyContext,
        (mut ceiling, odds): (f64, f64),
        known: &Choice,
        wanted: impl Fn(&Choice) -> bool,
    ) -> Halting<Option<Choice>> {
        let (catalogue, mut best) = (self.catalogue, None);
        if catalogue.parts.iter().all(|part| part.nominals.len() < 2) {
            return Ok(None);
        }
        for pass in [Pass::Strict, if catalogue.is_small() { Pass::Far } else { Pass::Near(known) }] {
            let mut tree = Tree::new(catalogue, pass);
            for _ in 0..MOST_PROPOSALS {
                let Some(choice) = tree.next(&self.cuts, ceiling) else { break };
                let Some(at) = self.survey(context, &choice.nominal).await? else { continue };
                if self.judge(at, &choice, odds)? && wanted(&choice) {
                    (ceiling, best) = (catalogue.price(&choice.grades), Some(choice));
                }
            }
        }
        Ok(best)
    }

    /// The place of these nominals among the surveys; `None` if there are too many to take another.
    async fn survey(&mut self, context: &mut StudyContext, nominal: &[f64]) -> Halting<Option<usize>> {
        let at = self.surveys.iter().position(|survey| survey.0 == nominal);
        if at.is_some() || self.surveys.len() >= MOST_SURVEYS {
            return Ok(at);
        }
        let mut design = self.catalogue.anchor.clone();
        design.set_values(nominal, self.catalogue.anchor.tolerance())?;
        let tangents = self.finder.at(context, design, &self.outcomes).await?;
        self.surveys.push((nominal.to_vec(), tangents));
        Ok(Some(self.surveys.len() - 1))
    }

    /// Whether a choice has these `odds` on the tangents of a survey. If not, its worst limits give cuts.
    fn judge(&mut self, survey: usize, choice: &Choice, odds: f64) -> Result<bool> {
        let Some(Tangents { point, margins }) = &self.surveys[survey].1 else { return Ok(false) };
        let (parts, design, n) = (&self.catalogue.parts, self.catalogue.design(choice)?, self.outcomes.count());
        let from: Vec<f64> = parts.iter().zip(point).map(|(part, &x)| part.coordinate(x)).collect();
        let offset = |mu: &[f64], i: usize| parts[i].coordinate(design.value(i, mu[i])) - from[i];
        let offsets: Vec<Vec<f64>> =
            (0..n).map(|row| (0..parts.len()).map(|i| offset(self.outcomes.row(row), i)).collect()).collect();
        let (mut fails, mut short, mut losses) = (vec![false; n], Vec::new(), Vec::new());
        for (margin, slopes) in margins {
            let slope: Vec<f64> = (0..parts.len()).map(|i| slopes[i] * parts[i].rate(point[i])).collect();
            let mut rows: Vec<(f64, usize)> = offsets.iter().map(|by| margin + dot(&slope, by)).zip(0..).collect();
            rows.iter().for_each(|&(margin, row)| fails[row] |= margin < 0.0);
            let failures = rows.iter().filter(|row| row.0 < 0.0).count();
            losses.extend((failures > 0).then_some(failures as f64));
            if failures > self.failures {
                rows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
                // The outcomes that this limit must only just pass.
                let edge = &rows[self.failures / 2..n.min(3 * self.failures / 2 + 1)];
                let mu = self.outcomes.mean(&edge.iter().map(|row| (row.1, 1.0)).collect::<Vec<_>>());
                short.extend(self.cut(&design, &mu, rows[self.failures].0, slope)?);
            }
        }
        short.sort_by(|a, b| a.margin(self.catalogue, choice).total_cmp(&b.margin(self.catalogue, choice)));
        self.cuts.extend(short.into_iter().take(MOST_CUTS));
        self.outcomes.share(&losses);
        Ok(fails.iter().filter(|&&fails| fails).count() <= allowance(&self.outcomes, odds))
    }

    /// The cut that keeps the outcome `mu` passing, given its `margin` in `design` and the `slope` by each coordinate.
    fn cut(&self, design: &Design, mu: &[f64], margin: f64, slope: Vec<f64>) -> Result<Option<Cut>> {
        let (parts, graded) = (&self.catalogue.parts, self.catalogue.graded(design.nominal())?);
        let at = |design: &Design, i: usize| parts[i].coordinate(design.value(i, mu[i]));
        let width = |i: usize| (design.width(i) / parts[i].rate(design.nominal()[i])).abs();
        let scale = (0..parts.len()).map(|i| slope[i].abs() * width(i)).sum::<f64>().max(0.01 * margin.abs());
        let slope: Vec<f64> = slope.iter().map(|slope| slope / scale).collect();
        let touch: Vec<f64> = parts.iter().zip(design.nominal()).map(|(part, &x)| part.coordinate(x)).collect();
        let shifts = |i: usize| graded[..parts[i].grades.len()].iter().map(move |other| at(other, i) - at(design, i));
        let cut = Cut {
            constant: margin / scale - dot(&slope, &touch),
            by_grade: (0..parts.len()).map(|i| shifts(i).map(|shift| slope[i] * shift).collect()).collect(),
            swing: (0..parts.len()).map(|i| shifts(i).map(f64::abs).fold(0.0, f64::max)).collect(),
            touch,
            slope,
        };
        Ok((cut.constant.is_finite() && cut.slope.iter().any(|&slope| slope != 0.0)).then_some(cut))
    }
}

/// The most `outcomes` that fail at these log odds.
fn allowance(outcomes: &Outcomes, odds: f64) -> usize {
    let Goal::Loss(loss) = outcomes.goal(Goal::Loss(logistic(-odds))) else { unreachable!("a loss stands for a loss") };
    ((loss * outcomes.count() as f64) as usize).min(outcomes.count() - 1)
}
