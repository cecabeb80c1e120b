//! A start for every task: a nominal that passes, with tolerances of a sensible size.

use super::bench::{Bench, Corner, Halting};
use super::descent::Descent;
use super::space::{Limits, Space, with_tolerances};
use crate::Result;
use crate::design::Design;
use crate::sampling::Stream;
use crate::study::lab::Lab;

pub(super) struct Start {
    pub(super) design: Design,
    /// The middle of its box, with slopes. If it fails, nothing that passes was found.
    pub(super) middle: Corner,
}

impl Start {
    /// Moves the nominals of `design` if they fail. Its tolerances stay.
    pub(super) async fn find(lab: &mut Lab, bench: &mut Bench, limits: &Limits, design: &Design) -> Halting<Self> {
        let middle = |i: usize| {
            let (low, high) = design.distribution(i).extremes();
            if limits[i].0 > 0.0 { 0.5 * (low + high) } else { 0.0 }
        };
        let mut corners = vec![bench.corner((0..design.parameters()).map(middle).collect())];
        bench.simulate(lab, design, &mut corners).await?;
        // Most circuit values are meaningless past zero, so a change of sign is tried last.
        let clear_of_zero = |i: usize| design.width(i) < design.nominal()[i].abs();
        let space = Space::roaming(design, limits, clear_of_zero);
        let mut best = Descent::new(space, bench.clone(), design.clone(), corners, false);
        best.refresh(lab, &[0]).await?;
        let is_flat = |corner: &Corner| !(0..corner.mu.len()).any(|i| corner.slopes.depend_on(i));
        while is_flat(&best.corners[0]) && best.bench.difference < 0.1 {
            best.coarsen(lab).await?;
        }
        if !is_flat(&best.corners[0]) {
            bench.difference = best.bench.difference;
        }
        best.rescale();
        let judge = best.bench.clone();
        let first = best.clone();
        for attempt in 0..5 {
            if best.passes() {
                break;
            }
            let mut descent = first.clone();
            if attempt == 2 || attempt == 4 {
                let space = Space::roaming(design, limits, |_| false);
                descent = Descent::new(space, bench.clone(), design.clone(), descent.corners, false);
            }
            if attempt != 0 && attempt != 2 {
                scatter(lab, &mut descent, if attempt == 1 { 3.0 } else { 15.0 }).await?;
            }
            roam(lab, &mut descent).await?;
            if judge.least(&descent.corners[0].margins) > judge.least(&best.corners[0].margins) || descent.passes() {
                best = descent;
                lab.publish_design(&best.design);
            }
        }
        best.refresh(lab, &[0]).await?;
        Ok(Self { middle: best.corners.swap_remove(0), design: best.design })
    }

    /// Widens tolerances that are far tighter than the slopes ask for, which would take many steps to grow.
    pub(super) fn widen(&mut self, limits: &Limits) -> Result<()> {
        let (design, middle) = (&self.design, &self.middle);
        let tolerance = |i: usize| {
            let (width, nominal) = (design.width(i), design.nominal()[i].abs());
            let used = |(side, margin): (usize, &f64)| middle.slopes.change(side, i, width).abs() / margin;
            let used = middle.margins.iter().enumerate().map(used).fold(0.0, f64::max);
            let most = if nominal > width { 0.05 * nominal / width } else if used > 0.0 { 1e6 } else { 1.0 };
            design.tolerance()[i] * (0.5 / (used * limits.len() as f64)).min(most).clamp(1.0, 1e15)
        };
        if middle.passes() {
            self.design = with_tolerances(design, limits, tolerance)?;
        }
        Ok(())
    }

    /// The space of nominals and tolerances around the start.
    pub(super) fn space(&self, lab: &Lab, limits: &Limits) -> Space {
        let mut space = Space::new(&self.design, limits, |i| super::cost::is_relative(lab, i));
        space.idle = (0..limits.len()).map(|i| !self.middle.slopes.depend_on(i)).collect();
        space
    }
}

/// Raises the least margin until it is positive or will rise no more.
async fn roam(lab: &mut Lab, descent: &mut Descent) -> Halting<()> {
    let spans = descent.space.spans(&descent.design);
    descent.bench.tune(lab, &descent.design, &spans, &mut descent.corners).await?;
    descent.region.radius = 2.0;
    for _ in 0..60 {
        if descent.passes() || descent.corners[0].is_lost() {
            break;
        }
        descent.refresh(lab, &[0]).await?;
        match descent.plan(lab).await? {
            Some(plan) if plan.step.gain > 1e-4 * -descent.least().max(-100.0) => descent.take(lab, &plan).await?,
            _ => break,
        };
    }
    Ok(())
}

/// Moves to the best of some random nominals, up to `reach` natural steps away, for where slopes lead nowhere.
async fn scatter(lab: &mut Lab, descent: &mut Descent, reach: f64) -> Halting<()> {
    let (space, mut random) = (&descent.space, Stream::new(lab.next_seed()));
    let (steps, ranges) = (space.steps(&descent.design), space.ranges());
    let count = if steps.is_empty() { 0 } else { 16 + 4 * steps.len() };
    let (mut designs, mut points) = (Vec::new(), Vec::new());
    for _ in 0..count {
        let draw = |(step, &(low, high)): (&f64, &(f64, f64))| {
            let (low, high) = (low.max(-reach * step), high.min(reach * step));
            low + (high - low) * random.uniform()
        };
        let z: Vec<f64> = steps.iter().zip(&ranges).map(draw).collect();
        points.extend(descent.corners[0].place(&space.design(&z)?));
        designs.push(z);
    }
    let margins = descent.bench.margins_at(lab, &points).await?;
    let least = |at: usize| descent.bench.least(&margins[at]);
    if let Some(best) = (0..count).max_by(|&a, &b| least(a).total_cmp(&least(b))) {
        descent.design = space.design(&designs[best])?;
        let corner = &mut descent.corners[0];
        (corner.x, corner.margins) = (corner.place(&descent.design), margins[best].clone());
    }
    Ok(())
}
