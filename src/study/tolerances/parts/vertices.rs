//! Parts for the worst case. Every verdict is the simulator's, and a cut is the tangent of a margin at a vertex.

use super::catalogue::{Catalogue, Choice, Grade};
use super::tree::{Cut, Pass, Tree};
use crate::design::Design;
use crate::study::engine::{Ending, StudyContext};
use crate::study::evaluate::vertices::{Corner, Halting, VertexEvaluator, unless_spent};
use crate::study::search::space::Limits;
use crate::study::tolerances::worst_case::descent::Descent;
use crate::study::tolerances::worst_case::minimisation::Minimisation;
use crate::study::tolerances::worst_case::tolerance_box::ToleranceBox;
use crate::study::tolerances::worst_case::vertex_search::VertexSearch;
use crate::study::tolerances::worst_case::{closing_budget, conclude};
use crate::{Caveat, Result};

/// The most proposals that a lenient pass examines.
const MOST_DOUBTS: usize = 200;
/// A side with less margin than this at the best continuous design, in scales, gives one of the first cuts.
const BINDING: f64 = 0.1;
/// A tangent from further outside than this, in scales, says little about where the edge is.
const FAR_OUTSIDE: f64 = 0.15;
const MOST_BISECTIONS: usize = 8;
/// An eased cut goes this share of the way to the edge that bisection found.
const SHORT_OF_EDGE: f64 = 0.9;
/// The most cuts from one corner. Each adds a row to every later program.
const MOST_CUTS: usize = 3;
/// With more noise than this, in scales, a cut may be off by enough to rule out a choice that passes.
const MOST_NOISE: f64 = 0.02;

pub(super) async fn run(context: &mut StudyContext, grades: &[Vec<Grade>], limits: &Limits, start: &Design) -> Ending {
    let (closing, series) = (closing_budget(context), context.options.tolerances.series.clone());
    let evaluator = VertexEvaluator::new(context).leaving(closing);
    let Some(mut search) = Minimisation::begin(context, evaluator, limits, start).await? else {
        return super::give_up(context, &Catalogue::new(start, start, grades, &series), closing).await;
    };
    search.descent.evaluator.reserve = closing + 2 * (context.remaining() - closing) / 3;
    unless_spent(search.descend(context, None).await)?;
    search.descent.evaluator.reserve = closing;
    let catalogue = Catalogue::new(&search.descent.design, start, grades, &series);
    super::publish(context, &catalogue, &catalogue.safest())?;
    let mut parts = PartSearch {
        catalogue: &catalogue,
        anchor: search.descent,
        cuts: Vec::new(),
        vertices: Vec::new(),
        best: None,
    };
    let caveat = unless_spent(parts.search(context).await)?.unwrap_or(Some(Caveat::BudgetSpent));
    let Some((choice, descent, visited)) = parts.best else {
        return super::give_up(context, &catalogue, closing).await;
    };
    conclude(context, descent, visited, catalogue.price(&choice.grades), caveat).await
}

struct PartSearch<'a> {
    catalogue: &'a Catalogue,
    anchor: Descent,
    cuts: Vec<Cut>,
    /// For each cut, the vertex at which it is least.
    vertices: Vec<Vec<f64>>,
    best: Option<(Choice, Descent, VertexSearch)>,
}

impl PartSearch<'_> {
    async fn search(&mut self, context: &mut StudyContext) -> Halting<Option<Caveat>> {
        let near = |c: &usize| self.anchor.evaluator.least(&self.anchor.corners[*c].margins) < BINDING;
        let binding: Vec<usize> = (0..self.anchor.corners.len()).filter(near).collect();
        self.anchor.refresh(context, &binding).await?;
        for c in binding {
            self.cut(&self.anchor.design.clone(), &self.anchor.corners[c].clone(), BINDING)?;
        }
        let mut tree = Tree::new(self.catalogue, Pass::Strict);
        while let Some(choice) = tree.next(&self.cuts, self.ceiling()) {
            self.examine(context, choice, false).await?;
        }
        let mut doubts = 0;
        loop {
            let (price, centre) =
                (self.ceiling(), self.best.as_ref().map_or(self.catalogue.safest(), |best| best.0.clone()));
            for pass in
                [Some(Pass::Near(&centre)), self.catalogue.is_small().then_some(Pass::Far)].into_iter().flatten()
            {
                let mut lenient = Tree::new(self.catalogue, pass);
                while doubts < MOST_DOUBTS
                    && let Some(choice) = lenient.next(&self.cuts, self.ceiling())
                {
                    self.examine(context, choice, true).await?;
                    doubts += 1;
                }
            }
            if self.ceiling() == price {
                let is_proven = tree.is_exhausted() && self.anchor.evaluator.noise_share <= MOST_NOISE;
                return Ok((!is_proven).then_some(Caveat::Stalled));
            }
        }
    }

    fn ceiling(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| self.catalogue.price(&best.0.grades))
    }

    /// Simulates a choice's likeliest failures and then searches its vertices. It becomes the best, or gives cuts.
    async fn examine(&mut self, context: &mut StudyContext, choice: Choice, lenient: bool) -> Halting<()> {
        let (design, evaluator) = (self.catalogue.design(&choice)?, &self.anchor.evaluator);
        let cube = ToleranceBox::of(&design);
        let mut order: Vec<(f64, usize)> =
            self.cuts.iter().map(|cut| cut.margin(self.catalogue, &choice)).zip(0..).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut places = Vec::new();
        for mu in order.iter().map(|&(_, at)| &self.vertices[at]).chain(self.anchor.corners.iter().map(|c| &c.mu)) {
            let vertex = cube.vertex(|i| mu[i] > cube.middle(i));
            if places.len() < 4 + design.parameters() && !places.contains(&vertex) {
                places.push(vertex);
            }
        }
        let spans = self.anchor.space.spans(&design);
        let rest = places.split_off(places.len().min(2));
        let corners = evaluator.probe(context, &design, &spans, &self.anchor.corners, places).await?;
        let descent = Descent::new(self.anchor.space.clone(), evaluator.clone(), design, corners);
        let mut visited = VertexSearch::new(&descent);
        if visited.passes() {
            visited.visit(context, &descent, rest).await?;
        }
        if visited.passes() {
            visited.search_vertices(context, &descent, usize::MAX).await?;
        }
        if visited.passes() {
            super::publish(context, self.catalogue, &choice)?;
            context.record(&descent.design, 1.0);
            self.best = Some((choice, descent, visited));
            return Ok(());
        }
        let least = |corner: &Corner| evaluator.least(&corner.margins);
        let mut corner =
            visited.found.into_iter().min_by(|a, b| least(a).total_cmp(&least(b))).expect("one has failed");
        // From far outside, bisect toward the anchor.
        let (mut outside, mut span) = (corner.clone(), (0.0, 1.0));
        for _ in 0..MOST_BISECTIONS {
            if least(&corner) > -FAR_OUTSIDE {
                break;
            }
            let share = 0.5 * (span.0 + span.1);
            let x: Vec<f64> =
                outside.x.iter().zip(self.anchor.design.nominal()).map(|(x, a)| a + share * (x - a)).collect();
            let margins = evaluator.margins_at(context, &x).await?.remove(0);
            if evaluator.least(&margins) < 0.0 {
                (corner.x, corner.margins, span.1) = (x, margins, share);
            } else {
                span.0 = share;
            }
        }
        if !lenient || outside.x == corner.x || outside.is_lost() {
            evaluator.differentiate(context, &descent.design, &spans, vec![&mut corner]).await?;
            return Ok(self.cut(&descent.design, &corner, 0.0)?);
        }
        // An eased cut holds only near where it touches, so it is taken outside, and stops short of that edge.
        evaluator.differentiate(context, &descent.design, &spans, vec![&mut outside]).await?;
        let way = |i: usize| {
            let part = &self.catalogue.parts[i];
            part.rate(outside.x[i]) * (part.coordinate(outside.x[i]) - part.coordinate(corner.x[i]))
        };
        let depth = |(side, margin): (usize, &f64)| margin.max(SHORT_OF_EDGE * outside.slopes.total(side, way));
        let corner = Corner { margins: outside.margins.iter().enumerate().map(depth).collect(), ..outside.clone() };
        Ok(self.cut(&descent.design, &corner, 0.0)?)
    }

    /// Adds the tangents at `corner` of the tightest sides with margins under `most` scales.
    fn cut(&mut self, design: &Design, corner: &Corner, most: f64) -> Result<()> {
        let (parts, anchor) = (&self.catalogue.parts, &self.catalogue.anchor);
        let (k, cube, scales) = (parts.len(), ToleranceBox::of(anchor), &self.anchor.evaluator.scales);
        let mut sides: Vec<usize> =
            (0..scales.len()).filter(|&s| (f64::MIN..most * scales[s]).contains(&corner.margins[s])).collect();
        sides.sort_by(|&a, &b| (corner.margins[a] / scales[a]).total_cmp(&(corner.margins[b] / scales[b])));
        let graded = self.catalogue.graded(anchor.nominal())?;
        for side in sides.into_iter().take(MOST_CUTS) {
            let change = |i: usize, distance: f64| corner.slopes.change(side, i, distance);
            let scale: f64 =
                self.anchor.space.spans(design).iter().enumerate().map(|(i, &span)| change(i, span).abs()).sum();
            if !scale.is_normal() {
                continue;
            }
            let slope: Vec<f64> = (0..k).map(|i| change(i, parts[i].rate(corner.x[i])) / scale).collect();
            let vertex = cube.downhill(&corner.mu, |i| change(i, anchor.width(i)));
            let at = |i: usize| parts[i].coordinate(corner.x[i]);
            let offset =
                |i: usize| parts[i].coordinate(design.value(i, vertex[i])) - parts[i].coordinate(design.nominal()[i]);
            let shift = |i: usize, other: &Design| parts[i].coordinate(other.value(i, vertex[i])) - offset(i);
            let term = |i: usize, other: &Design| {
                // Of the tangents in the value and in its logarithm, the more hopeful.
                let change = shift(i, other);
                slope[i]
                    * (offset(i) + if parts[i].is_logarithmic() && slope[i] > 0.0 { change.exp_m1() } else { change })
            };
            let terms = |i: usize| graded[..parts[i].grades.len()].iter().map(|other| term(i, other)).collect();
            self.cuts.push(Cut {
                constant: corner.margins[side] / scale - (0..k).map(|i| slope[i] * at(i)).sum::<f64>(),
                by_grade: (0..k).map(terms).collect(),
                touch: (0..k).map(|i| at(i) - offset(i)).collect(),
                swing: (0..k).map(|i| graded.iter().map(|other| shift(i, other).abs()).fold(0.0, f64::max)).collect(),
                slope,
            });
            self.vertices.push(vertex);
        }
        Ok(())
    }
}
