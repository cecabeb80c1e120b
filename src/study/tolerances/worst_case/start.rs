//! A start for every task: a nominal that passes, with tolerances of a sensible size.

use super::descent::Descent;
use super::tolerance_box::ToleranceBox;
use crate::Result;
use crate::design::Design;
use crate::optimize::{Minimax, Problem};
use crate::sampling::Stream;
use crate::study::engine::StudyContext;
use crate::study::evaluate::vertices::{Corner, Halting, VertexEvaluator, worst};
use crate::study::search::cost;
use crate::study::search::space::{Limits, Space, with_tolerances};

/// A margin, in scales, that is not worth raising further.
const AMPLE: f64 = 0.5;
/// How many times its size a nominal may travel in search of a pass: at first, and then.
const NEARBY: f64 = 5.0;
const FAR_AWAY: f64 = 1e4;
/// How far random nominals lie from the start, in their coordinates: from a slip of the designer's to a wrong guess.
const SCATTER: [f64; 3] = [0.2, 0.5, 1.5];
/// Tolerances are widened to use this share of the margins, but not past the next share of their nominals, within
/// which the slopes hold.
const SHARE_OF_MARGIN: f64 = 0.5;
const SHARE_OF_NOMINAL: f64 = 0.05;
/// The most that one is widened: if its nominal says nothing of its size, and in any case.
const MOST_UNSIZED: f64 = 1e6;
const MOST_WIDENING: f64 = 1e15;
/// So few vertices all join the first working set.
const FEW_VERTICES: usize = 8;
/// A side with more margin than this at the middle of the box, in scales, needs no vertex yet.
const DISTANT: f64 = 3.0;
/// A box that fails by more than a scale is narrowed by this factor, at most so many times.
const NARROWING: f64 = 0.3;
const MOST_NARROWINGS: usize = 20;
/// Narrowing that leaves more than this share of a side's swing is in vain: tolerances that are fixed make the rest.
const IN_VAIN: f64 = 0.9;

pub(crate) struct Start {
    pub(crate) design: Design,
    /// The middle of its box, with slopes. If it fails, nothing that passes was found.
    pub(crate) middle: Corner,
}

impl Start {
    /// Moves the nominals of `design` if they fail. Its tolerances stay.
    pub(crate) async fn find(
        context: &mut StudyContext,
        evaluator: &mut VertexEvaluator,
        limits: &Limits,
        design: &Design,
    ) -> Halting<Self> {
        let middle = |i: usize| {
            let (low, high) = design.distribution(i).extremes();
            if limits[i].0 > 0.0 { 0.5 * (low + high) } else { 0.0 }
        };
        let mut middle = evaluator.corner((0..design.parameters()).map(middle).collect());
        evaluator.simulate(context, design, std::slice::from_mut(&mut middle)).await?;
        let spans = Space::new(design, limits, |_| false).spans(design);
        evaluator.first_slopes(context, design, &spans, &mut middle).await?;
        evaluator.rescale(std::slice::from_ref(&middle), &spans);
        evaluator.tune(context, design, &spans, std::slice::from_mut(&mut middle)).await?;
        let mut start = Self { design: design.clone(), middle };
        if start.middle.passes() {
            return Ok(start);
        }
        // Most circuit values are meaningless past zero, so a change of sign is tried last.
        for (far, crossing, scattered) in [(NEARBY, false, false), (FAR_AWAY, false, true), (FAR_AWAY, true, false)] {
            let keeps_sign = |i: usize| !crossing && design.width(i) < design.nominal()[i].abs();
            let space = Space::of_nominals(&start.design, limits, keeps_sign, far);
            if scattered {
                start.scatter(context, evaluator, &space).await?;
            }
            if !start.middle.passes() {
                start.roam(context, evaluator, &space).await?;
            }
            if start.middle.passes() {
                break;
            }
        }
        let spans = Space::new(&start.design, limits, |_| false).spans(&start.design);
        evaluator.first_slopes(context, &start.design, &spans, &mut start.middle).await?;
        Ok(start)
    }

    /// Simulates rows of coordinates and settings, moves to the best if it is an advance, and returns their margins.
    async fn visit(
        &mut self,
        context: &mut StudyContext,
        evaluator: &VertexEvaluator,
        space: &Space,
        rows: &[f64],
    ) -> Halting<Vec<Vec<f64>>> {
        let axes = space.axes.len();
        let rows: Vec<&[f64]> = rows.chunks_exact(axes + evaluator.tuned.len()).collect();
        let at = |row: &[f64], corner: &mut Corner| -> Result<Design> {
            let design = space.design(&row[..axes])?;
            evaluator.tuned.iter().zip(&row[axes..]).for_each(|(&i, &setting)| corner.settings[i] = setting);
            corner.x = corner.place(&design);
            Ok(design)
        };
        let (mut points, mut corner) = (Vec::new(), self.middle.clone());
        for row in &rows {
            at(row, &mut corner)?;
            points.extend(&corner.x);
        }
        let margins = evaluator.margins_at(context, &points).await?;
        for (row, margins) in rows.iter().zip(&margins) {
            if evaluator.least(margins) > evaluator.least(&self.middle.margins)
                && evaluator.least(&self.middle.margins) < AMPLE
            {
                self.design = at(row, &mut self.middle)?;
                self.middle.margins.clone_from(margins);
            }
        }
        Ok(margins)
    }

    /// Raises the least margin by minimax, until it is ample, has been positive for a while, or will rise no more.
    async fn roam(&mut self, context: &mut StudyContext, evaluator: &VertexEvaluator, space: &Space) -> Halting<()> {
        // The optimiser takes a variable's size as its first scale, so each is made about 1.
        let settings = evaluator.tuned.iter().map(|&i| (self.middle.settings[i], (-1.0, 1.0)));
        let variables: Vec<_> =
            space.coordinates(&self.design).into_iter().zip(space.ranges()).chain(settings).collect();
        let n = variables.len();
        if n == 0 {
            return Ok(());
        }
        let shifts: Vec<f64> = variables.iter().map(|(z, _)| z - 1.0).collect();
        let mut problem = Problem::new(&vec![1.0; n], evaluator.sides.len());
        problem.lowest = variables.iter().map(|(z, range)| 1.0 + (range.0 - z).min(0.0)).collect();
        problem.highest = variables.iter().map(|(z, range)| 1.0 + (range.1 - z).max(0.0)).collect();
        problem.max_evaluations = (40 + 2 * n) * (n + 1);
        let (mut optimizer, mut patience) = (Minimax::new(problem)?, 2 * n + 4);
        while patience > 0 && evaluator.least(&self.middle.margins) < AMPLE {
            let asked = optimizer.ask(usize::MAX)?.iter().zip(shifts.iter().cycle());
            let rows: Vec<f64> = asked.map(|(y, shift)| y + shift).collect();
            if rows.is_empty() {
                break;
            }
            let margins = self.visit(context, evaluator, space, &rows).await?;
            let errors = margins.iter().flat_map(|row| row.iter().zip(&evaluator.scales).map(|(m, scale)| -m / scale));
            optimizer.tell(&errors.collect::<Vec<_>>(), None)?;
            patience = patience.saturating_sub(if self.middle.passes() { margins.len() } else { 0 });
        }
        Ok(())
    }

    /// Tries random nominals, near and far, for where slopes lead nowhere.
    async fn scatter(&mut self, context: &mut StudyContext, evaluator: &VertexEvaluator, space: &Space) -> Halting<()> {
        let (mut random, ranges, mut rows) = (Stream::new(context.next_seed()), space.ranges(), Vec::new());
        if ranges.is_empty() {
            return Ok(());
        }
        for reach in SCATTER.into_iter().cycle().take(36 + 6 * ranges.len()) {
            for &(low, high) in &ranges {
                let (low, high) = (low.max(-reach), high.min(reach));
                rows.push(low + (high - low) * random.uniform());
            }
            rows.extend(evaluator.tuned.iter().map(|_| 2.0 * random.uniform() - 1.0));
        }
        self.visit(context, evaluator, space, &rows).await.map(drop)
    }

    /// Widens tolerances that are far tighter than the slopes ask for, which would take many steps to grow.
    pub(crate) fn widen(&mut self, limits: &Limits) -> Result<()> {
        let (design, middle) = (&self.design, &self.middle);
        let tolerance = |i: usize| {
            let (width, nominal) = (design.width(i), design.nominal()[i].abs());
            let used = |(side, margin): (usize, &f64)| middle.slopes.change(side, i, width).abs() / margin;
            let used = middle.margins.iter().enumerate().map(used).fold(0.0, f64::max);
            let most = if nominal > width {
                SHARE_OF_NOMINAL * nominal / width
            } else if used > 0.0 {
                MOST_UNSIZED
            } else {
                1.0
            };
            design.tolerance()[i] * (SHARE_OF_MARGIN / (used * limits.len() as f64)).min(most).clamp(1.0, MOST_WIDENING)
        };
        if middle.passes() {
            self.design = with_tolerances(design, limits, tolerance)?;
        }
        Ok(())
    }

    /// The space of nominals and tolerances around the start.
    pub(crate) fn space(&self, context: &StudyContext, limits: &Limits) -> Space {
        let mut space = Space::new(&self.design, limits, |i| cost::is_relative(context, i));
        space.idle = (0..limits.len()).map(|i| !self.middle.slopes.depend_on(i)).collect();
        space
    }
}

/// A first working set, at tolerances small enough for its slopes to mean something.
pub(super) async fn first_descent(
    context: &mut StudyContext,
    mut evaluator: VertexEvaluator,
    limits: &Limits,
    design: &Design,
) -> Halting<Option<Descent>> {
    let mut start = Start::find(context, &mut evaluator, limits, design).await?;
    let cost = cost::of(context, &start.design).await?;
    cost::offer(context, &start.design, cost);
    start.widen(limits)?;
    let (space, cube, middle) = (start.space(context, limits), ToleranceBox::of(&start.design), start.middle.clone());
    let mut descent = Descent::new(space, evaluator, start.design, vec![start.middle]);
    let mut places = if cube.count().is_some_and(|count| count <= FEW_VERTICES) { cube.vertices() } else { Vec::new() };
    for side in 0..middle.margins.len() {
        let vertex = cube.downhill(&middle.mu, |i| middle.slopes.change(side, i, descent.design.width(i)));
        if !places.contains(&vertex)
            && (places.is_empty() || middle.margins[side] < DISTANT * descent.evaluator.scales[side])
        {
            places.push(vertex);
        }
    }
    descent.corners = descent.probe(context, places).await?;
    descent.rescale();
    for _ in 0..MOST_NARROWINGS {
        let narrower = descent.narrowed(NARROWING)?;
        if !middle.passes() || !is_too_wide(&descent, &middle, &narrower) {
            break;
        }
        descent.go(context, narrower, descent.corners.clone()).await?;
    }
    // No box can pass around a nominal that fails, unless the acceptable region has a hole.
    let hopeful = descent.passes() || (middle.passes() && descent.least().is_finite());
    Ok(hopeful.then_some(descent))
}

/// Whether some side fails by more than its scale, and would vary less across the box of `narrower`.
fn is_too_wide(descent: &Descent, middle: &Corner, narrower: &Design) -> bool {
    let widths = |design: &Design| (0..design.parameters()).map(|i| design.width(i)).collect::<Vec<_>>();
    let (now, then) = (widths(&descent.design), widths(narrower));
    let helps = |(side, scale): (usize, &f64)| {
        let margin = descent.corners[worst(&descent.corners, side)].margins[side];
        let shrinks = middle.slopes.swing(side, &then) <= IN_VAIN * middle.slopes.swing(side, &now);
        margin < -scale && (shrinks || margin.is_infinite())
    };
    now != then && descent.evaluator.scales.iter().enumerate().any(helps)
}
