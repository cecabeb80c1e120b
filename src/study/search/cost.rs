//! The cost of a design, `sum w |nominal| / e`, `sum w / e` or the caller's, and its derivatives.

use super::space::Space;
use crate::Result;
use crate::design::Design;
use crate::error::ensure;
use crate::study::engine::StudyContext;
use crate::study::engine::{Assignment, Cost};

/// The cost at one point of a space.
#[derive(Clone)]
pub(crate) struct Expansion {
    pub(crate) value: f64,
    /// The change of cost that counts as 1: about the part of it that the search can change.
    pub(crate) unit: f64,
    /// The first and second derivative along each axis, in that unit.
    pub(crate) gradient: Vec<f64>,
    pub(crate) curvature: Vec<f64>,
}

impl Expansion {
    /// The same in another unit.
    pub(crate) fn per(mut self, unit: f64) -> Self {
        self.gradient.iter_mut().chain(&mut self.curvature).for_each(|value| *value *= self.unit / unit);
        Self { unit, ..self }
    }
}

fn weight(context: &StudyContext, i: usize) -> f64 {
    context.options.tolerances.cost_weights.get(i).copied().unwrap_or(1.0)
}

/// Whether parts are being chosen. The weighted sum of 1 / tolerance then stands in for their prices.
fn is_listed(context: &StudyContext) -> bool {
    !context.options.tolerances.part_prices.is_empty()
}

/// Whether the cost has a term in the magnitude of nominal `i`, which vanishes with it.
pub(crate) fn is_relative(context: &StudyContext, i: usize) -> bool {
    !is_listed(context)
        && context.options.tolerances.cost == Cost::InverseRelative
        && weight(context, i) > 0.0
        && context.design.tolerance()[i] > 0.0
}

/// The costs of designs given as k nominals and k tolerances each.
async fn costs(context: &mut StudyContext, nominal: &[f64], tolerance: &[f64]) -> Result<Vec<f64>> {
    let (k, kind) = (context.design.parameters(), context.options.tolerances.cost);
    if kind == Cost::Caller {
        return Ok(context.costs(nominal, tolerance).await);
    }
    let total = |(nominal, tolerance): (&[f64], &[f64])| {
        let mut total = 0.0;
        for i in (0..k).filter(|&i| tolerance[i] > 0.0 && weight(context, i) > 0.0) {
            total += weight(context, i)
                * match (kind, context.design.is_relative(i)) {
                    _ if is_listed(context) => 1.0 / tolerance[i],
                    (Cost::InverseRelative, false) => nominal[i].abs() / tolerance[i],
                    (Cost::InverseAbsolute, true) => 1.0 / (nominal[i].abs() * tolerance[i]),
                    _ => 1.0 / tolerance[i],
                };
            ensure!(total.is_finite(), Value, "tolerance[{i}] is {:?}, at which the cost overflows", tolerance[i]);
        }
        Ok(total)
    };
    nominal.chunks_exact(k).zip(tolerance.chunks_exact(k)).map(total).collect()
}

pub(crate) async fn of(context: &mut StudyContext, design: &Design) -> Result<f64> {
    Ok(costs(context, design.nominal(), design.tolerance()).await?[0])
}

/// A parabola through three costs on each axis, none of them outside the bounds.
pub(crate) async fn expand(context: &mut StudyContext, space: &Space, design: &Design) -> Result<Expansion> {
    let (z, steps) = (space.coordinates(design), space.steps(design));
    let (mut nominal, mut tolerance) = (design.nominal().to_vec(), design.tolerance().to_vec());
    let mut offsets = Vec::new();
    for (a, (low, high)) in space.ranges().into_iter().enumerate() {
        let h = (1e-3 * steps[a]).min(0.25 * (high - low));
        let pair = match (z[a] - h < low, z[a] + h > high) {
            (true, _) => [h, 2.0 * h],
            (_, true) => [-h, -2.0 * h],
            _ => [-h, h],
        };
        for offset in pair {
            let mut moved = z.clone();
            moved[a] += offset;
            let values = space.values(&moved);
            nominal.extend(values.0);
            tolerance.extend(values.1);
        }
        offsets.push(pair);
    }
    let costs = costs(context, &nominal, &tolerance).await?;
    let size = costs.iter().fold(f64::MIN_POSITIVE, |size, cost| size.max(cost.abs()));
    let mut found =
        Expansion { value: costs[0], unit: size, gradient: vec![0.0; z.len()], curvature: vec![0.0; z.len()] };
    let mut reach = 0.0;
    for (a, [u, v]) in offsets.into_iter().enumerate().filter(|(_, pair)| pair[1] != 0.0) {
        let secant = |at: usize, offset: f64| (costs[at] / size - costs[0] / size) / offset;
        let (first, second) = (secant(2 * a + 1, u), secant(2 * a + 2, v));
        found.gradient[a] = (first * v - second * u) / (v - u);
        found.curvature[a] = (2.0 * (second - first) / (v - u)).max(0.0);
        reach += (found.gradient[a].abs() * steps[a]).max(found.curvature[a] * steps[a] * steps[a]);
    }
    Ok(found.per(size * reach.clamp(1e-6, 1e6).min(f64::MAX / size)))
}

/// Publishes a design found on the way, unless it only guides a choice of parts.
pub(crate) fn offer(context: &StudyContext, design: &Design, cost: f64) {
    if !is_listed(context) {
        publish(context, design, cost);
    }
}

/// Publishes a design with its cost, and nothing yet about its vertices.
pub(crate) fn publish(context: &StudyContext, design: &Design, cost: f64) {
    context.publish_design(design);
    let assignment = Assignment { cost, all_vertices_checked: false, worst_outcomes: Vec::new() };
    context.publish(|report| report.assignment = Some(assignment));
}
