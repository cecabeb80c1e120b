//! Parts for a yield below 100%. The shared search finds the best continuous design, a model around it proposes
//! choices nearby, and a scout those further off. Each is centered on its free nominals and modelled afresh, and only an
//! estimate on the real simulator accepts one.

use super::advisor::Advisor;
use super::catalogue::{Catalogue, Choice, Grade};
use super::scout::Scout;
use crate::design::Design;
use crate::numeric::log_odds;
use crate::study::engine::{Ending, StudyContext};
use crate::study::evaluate::vertices::unless_spent;
use crate::study::search::goal::Goal;
use crate::study::search::local::{self, Detail, YieldModel};
use crate::study::search::space::{self, Limits, Space, with_tolerances};
use crate::study::search::verdict::{self, Claim};
use crate::study::{estimate, search};
use crate::surrogate::quadratic_terms;
use crate::{Caveat, Result};

/// The most choices in a row that may fail on one model, and twice that before any has passed.
const MOST_MISSES: usize = 6;
/// Who proposes choices, in turn, and how far short in log odds a choice may seem and still be tried.
const STAGES: [(Proposer, f64); 5] = [
    (Proposer::Home, 0.0),
    (Proposer::Across, MOST_BENEFIT),
    (Proposer::Home, 0.05),
    (Proposer::Scout, 0.0),
    (Proposer::Scout, MOST_BENEFIT),
];
const MOST_BENEFIT: f64 = 0.2;
/// The same on the choice's own model.
const OWN_BENEFIT: f64 = 0.025;

#[derive(Clone, Copy, PartialEq)]
enum Proposer {
    /// The model around the best choice.
    Home,
    /// One that spans the steps of the series.
    Across,
    /// Tangents, for choices beyond that span.
    Scout,
}

pub(super) async fn run(
    context: &mut StudyContext,
    grades: &[Vec<Grade>],
    limits: &Limits,
    start: &Design,
    allowed: f64,
) -> Ending {
    let series = context.options.tolerances.series.clone();
    let found = search::freely(context, Goal::Loss(allowed), start, limits, 2 * context.remaining() / 3).await?;
    let catalogue = Catalogue::new(&found.design, start, grades, &series);
    super::publish(context, &catalogue, &catalogue.safest())?;
    let size = verdict::enough_to_show(start, allowed).min(context.remaining().div_ceil(4));
    let batch = (2 * quadratic_terms(start.parameters()) + 8 * start.parameters()).min(size / 2);
    let mut trials =
        Trials { catalogue: &catalogue, space: &found.space, allowed, size, batch, tried: Vec::new(), best: None };
    let caveat = trials.search(context, &around(&catalogue.anchor, limits, &series)?).await?;
    let (choice, caveat) = match trials.best {
        // With the cheapest grade of every part, nothing rests on the search.
        Some(choice) if catalogue.is_cheapest(&choice) => (choice, None),
        Some(choice) => (choice, caveat.or(found.caveat)),
        None => (catalogue.safest(), caveat.or(Some(Caveat::Stalled))),
    };
    super::publish(context, &catalogue, &choice)?;
    verdict::close(context, &catalogue.design(&choice)?, Claim::Loses { allowed, price: 0.0 }, caveat, size).await
}

/// The `anchor` with tolerances that span its neighbours in the lists and series, which a model must see.
fn around(anchor: &Design, limits: &Limits, series: &[usize]) -> Result<Design> {
    /// About halfway to the next grade, and the widest that outcomes may be as a share of their nominal.
    const WIDER: f64 = 1.4;
    const WIDEST: f64 = 0.8;
    with_tolerances(anchor, &vec![(0.0, f64::MAX); limits.len()], |i| {
        let (tolerance, unit) =
            (anchor.tolerance()[i], if anchor.is_relative(i) { 1.0 } else { anchor.nominal()[i].abs() });
        let step = series.get(i).filter(|&&n| n > 0 && tolerance > 0.0).map_or(0.0, |&n| 2.0 * unit / n as f64);
        let step = step + if tolerance > 0.0 { anchor.step(i) * tolerance / anchor.width(i) } else { 0.0 };
        ((WIDER * tolerance).min(limits[i].1) + step).min(WIDEST * unit).max(tolerance)
    })
}

struct Trials<'a> {
    catalogue: &'a Catalogue,
    space: &'a Space,
    allowed: f64,
    /// The simulations for an estimate, as many of which are left for the closing one, and for a model.
    size: usize,
    batch: usize,
    tried: Vec<Choice>,
    best: Option<Choice>,
}

impl Trials<'_> {
    /// Tries choices until none cheaper is in sight, or says why not. `wider` spans the first of them.
    async fn search(&mut self, context: &mut StudyContext, wider: &Design) -> Ending {
        let (catalogue, space, allowed) = (self.catalogue, self.space, self.allowed);
        local::train(context, space, wider, (2 * self.batch).min(context.remaining() / 4), None).await?;
        let mut inner = catalogue.anchor.clone();
        let mut home = local::model_near(context, space, &inner, allowed, Detail::FAIR)?;
        let needed = (self.batch + 2 * self.size).max(1);
        let mut scout = Scout::new(catalogue, space, log_odds(allowed) - MOST_BENEFIT, (needed, context.next_seed()));
        let (mut caveat, mut stage, mut misses) = (None, 0, 0);
        while let Some(&(proposer, benefit)) = STAGES.get(stage) {
            let odds = log_odds(allowed) - benefit;
            let ceiling = self.best.as_ref().map_or(f64::INFINITY, |best| catalogue.price(&best.grades));
            if context.remaining() < needed {
                return Ok(Some(Caveat::BudgetSpent));
            }
            let across = (proposer == Proposer::Across)
                .then(|| local::model_across(context, space, wider, &inner, allowed, Detail::FAIR))
                .transpose()?;
            let model = (proposer != Proposer::Scout).then(|| across.as_ref().unwrap_or(&home));
            let (found, whole) = if let Some(model) = model {
                let mut advisor = Advisor::new(catalogue, space, model, &inner, odds);
                advisor.cheapest(ceiling, &self.tried, self.best.as_ref())?
            } else {
                let strays = |(i, x): (usize, &f64)| {
                    !catalogue.parts[i].nominals.is_empty() && (x - wider.nominal()[i]).abs() > wider.width(i)
                };
                let wanted =
                    |choice: &Choice| choice.nominal.iter().enumerate().any(strays) && !self.tried.contains(choice);
                let known = self.best.clone().unwrap_or(catalogue.safest());
                let Some(found) = unless_spent(scout.cheapest(context, (ceiling, odds), &known, wanted).await)? else {
                    return Ok(Some(Caveat::BudgetSpent));
                };
                (found, true)
            };
            let Some(choice) = found.filter(|_| misses < MOST_MISSES * if self.best.is_some() { 1 } else { 2 }) else {
                if stage == 0 {
                    caveat = (!whole || misses >= MOST_MISSES).then_some(Caveat::Stalled);
                }
                (stage, misses) = (stage + 1, 0);
                continue;
            };
            misses += 1;
            if let Some(design) = self.examine(context, choice, model).await? {
                (home, inner) = (local::model_near(context, space, &design, allowed, Detail::FAIR)?, design);
                (stage, misses) = (0, 0);
            }
        }
        Ok(caveat)
    }

    /// The design of a choice that proves to have the yield, which becomes the best.
    async fn examine(
        &mut self,
        context: &mut StudyContext,
        mut choice: Choice,
        model: Option<&YieldModel>,
    ) -> Result<Option<Design>> {
        let catalogue = self.catalogue;
        self.tried.push(choice.clone());
        let pinned = catalogue.pinned(&choice)?;
        if !Space::of_centering(&pinned).axes.is_empty() {
            // A third of what is spare, so that later choices have their turn.
            let reserve = context.remaining() - (context.remaining() - 2 * self.size - self.batch) / 3;
            let centered = search::find(context, Goal::Yield, &pinned, &space::fixed(&pinned), reserve).await?;
            choice.nominal = centered.design.nominal().to_vec();
        }
        let design = catalogue.design(&choice)?;
        local::train(context, self.space, &design, self.batch, model).await?;
        let own = local::model_near(context, self.space, &design, self.allowed, Detail::FINE)?;
        if own.sharp(&design) < log_odds(self.allowed) - OWN_BENEFIT {
            return Ok(None);
        }
        super::publish(context, catalogue, &choice)?;
        if estimate::precise(context, &design, self.size).await?.loss > self.allowed {
            return super::publish(context, catalogue, self.best.as_ref().unwrap_or(&catalogue.safest()))
                .map(|()| None);
        }
        self.best = Some(choice);
        Ok(Some(design))
    }
}
