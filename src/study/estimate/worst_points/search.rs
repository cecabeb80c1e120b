//! The worst-case point of one limit: the failing point nearest the origin (Hasofer and Lind, 1974).
//!
//! Each step slides along the boundary's tangent plane, by the step length of Barzilai and Borwein (1988), and returns
//! to the boundary along the normal. Every iterate is on the boundary, so the distance alone judges a step.
//!
//! When differences tie or a step fails, the margin's noise is measured, and the search goes on with longer differences.

use crate::coroutine::{Coroutine, Port, Step};
use crate::numeric::noise::{Gauge, forward_step, heading};
use crate::numeric::{dot, largest_magnitude, moved, norm, squared_distance};
use crate::sampling::Stream;

/// No probability that a double can hold lies beyond this distance.
const FARTHEST: f64 = 37.0;
/// The step of a difference, and the precision of a point on the boundary, in standard deviations and without noise.
const DIFFERENCE: f64 = 0.003;
const PRECISION: f64 = 4e-4;
/// The curvature of a boundary that differences allow for, and their longest step.
const CURVATURE: f64 = 0.1;
const LONGEST_DIFFERENCE: f64 = 1.5;
/// The lines on which noise is measured, in standard deviations.
const FIRST_LINE: f64 = 0.03;
const LONGEST_LINE: f64 = 3.0;
/// The distance that a rare failure is taken to have until one is found.
const USUAL_DISTANCE: f64 = 4.0;
/// A change of this many deviations of the noise may be noise alone.
const SIGNIFICANT: f64 = 3.0;
/// A point is the worst case when its part in the tangent plane is shorter than this.
const SETTLED: f64 = 0.02;
/// A margin that falls by this share of its value at the origin, within the precision, jumps.
const JUMP: f64 = 0.1;
/// A point within this squared distance of a known one is on its way there.
const SAME_REGION: f64 = 0.5;
/// A descent toward the boundary that leaves this share of the margin is getting nowhere.
const NO_NEARER: f64 = 0.99;
/// The most descents toward the boundary, points on each, and shortenings of a step along it.
const MOST_DESCENTS: usize = 4;
const MOST_STRIDES: i32 = 9;
const MOST_SHORTENINGS: usize = 4;
const SHORTER: f64 = 0.3;
/// The first stride toward the boundary is at most this long, and each later one this much longer.
const LONGEST_STRIDE: f64 = 4.0;
/// The range of a step along the boundary, as a share of the step that would be right if it were flat.
const STEP_RANGE: (f64, f64) = (0.02, 4.0);
/// The range of `1 + distance × curvature` that a few tangents can be trusted to show.
const STIFFNESS_RANGE: (f64, f64) = (0.35, 6.0);

/// Asks for points and is told their margins.
type Search = crate::study::evaluate::lockstep::Search<f64, Found>;

#[derive(Clone, Debug)]
pub(super) enum Found {
    /// The nearest point of a boundary that has a slope, and the variance of failures across the line to it.
    Smooth(Vec<f64>, f64),
    /// A boundary where the margin jumps.
    Jump,
    /// No failure.
    Nothing,
    /// The allowance ran out first.
    Unfinished,
}

/// A search from `start` in at most `allowance` points. `at_origin` is the margin there, and not negative. It ends
/// early if it comes close to a `known` point.
pub(super) fn search(start: Vec<f64>, at_origin: f64, known: Vec<Vec<f64>>, allowance: usize) -> Search {
    Coroutine::new(|port| async move {
        let mut search = BoundarySearch { port, left: allowance, at_origin, noise: None };
        match search.reach(start).await {
            Some(edge) if edge.jumps => Found::Jump,
            Some(edge) => search.slide(edge, &known).await,
            None if search.left == 0 => Found::Unfinished,
            None => Found::Nothing,
        }
    })
}

/// Runs a search on a function that costs nothing.
pub(super) fn finish(mut search: Search, mut margin: impl FnMut(&[f64]) -> f64) -> Found {
    let mut answer = None;
    loop {
        match search.resume(answer) {
            Step::Asks(points) => answer = Some(points.iter().map(|point| margin(point)).collect()),
            Step::Ends(found) => return found,
        }
    }
}

/// A point that only just fails.
struct Edge {
    point: Vec<f64>,
    margin: f64,
    jumps: bool,
}

/// A place on a line, and the margin there.
type Mark = (f64, f64);

struct BoundarySearch {
    port: Port<Vec<Vec<f64>>, Vec<f64>>,
    left: usize,
    at_origin: f64,
    /// Once it has been measured.
    noise: Option<Noise>,
}

/// The deviation of the margin's noise, and how far that moves the boundary.
#[derive(Clone, Copy, Default)]
struct Noise {
    level: f64,
    blur: f64,
}

impl BoundarySearch {
    fn noise(&self) -> Noise {
        self.noise.unwrap_or_default()
    }

    fn difference(&self) -> f64 {
        forward_step(self.noise().blur / CURVATURE).clamp(DIFFERENCE, LONGEST_DIFFERENCE)
    }

    fn precision(&self) -> f64 {
        PRECISION.max(self.noise().blur)
    }

    /// Measures the noise unless that has been done, and says whether it calls for longer differences.
    async fn finds_noise(&mut self, point: &[f64], margin: f64) -> Option<bool> {
        if self.noise.is_some() {
            return Some(false);
        }
        let line: Vec<f64> = (0..point.len()).map(heading).collect();
        let mut gauge = Gauge::new(&[margin], FIRST_LINE, LONGEST_LINE);
        while let Some(offsets) = gauge.offsets() {
            let margins = self.margins(offsets.iter().map(|t| moved(point, t / norm(&line), &line)).collect()).await?;
            gauge.read(&margins.chunks(1).collect::<Vec<_>>());
        }
        let (level, distance) = (gauge.levels()[0], if margin < 0.0 { norm(point) } else { USUAL_DISTANCE });
        // Noise as large as a jump is one, such as that of a response that is only pass or fail.
        let level = if SIGNIFICANT * level < JUMP * self.at_origin { level } else { 0.0 };
        self.noise = Some(Noise { level, blur: if level > 0.0 { level * distance / self.at_origin } else { 0.0 } });
        Some(self.difference() > 2.0 * DIFFERENCE)
    }

    /// How far the margin falls over one difference along each axis.
    async fn falls(&mut self, point: &[f64], margin: f64) -> Option<Vec<f64>> {
        let mut points = vec![point.to_vec(); point.len()];
        points.iter_mut().enumerate().for_each(|(i, point)| point[i] += self.difference());
        Some(self.margins(points).await?.iter().map(|beside| margin - beside).collect())
    }

    async fn margins(&mut self, points: Vec<Vec<f64>>) -> Option<Vec<f64>> {
        let Some(left) = self.left.checked_sub(points.len()) else {
            self.left = 0;
            return None;
        };
        self.left = left;
        Some(self.port.ask(points).await)
    }

    async fn margin(&mut self, point: Vec<f64>) -> Option<f64> {
        Some(self.margins(vec![point]).await?[0])
    }

    /// The direction in which the margin falls fastest, and how fast.
    async fn descent(&mut self, point: &[f64], margin: f64) -> Option<(Vec<f64>, f64)> {
        let mut falls = self.falls(point, margin).await?;
        if falls.contains(&0.0) && self.finds_noise(point, margin).await? {
            falls = self.falls(point, margin).await?;
        }
        let largest = largest_magnitude(&falls);
        let falls: Vec<f64> = falls.iter().map(|fall| fall / largest).collect();
        let length = norm(&falls);
        length
            .is_finite()
            .then(|| (falls.iter().map(|fall| fall / length).collect(), largest * length / self.difference()))
    }

    /// Any point of the boundary: on the way to `start` if that fails, and otherwise downhill from it.
    async fn reach(&mut self, mut point: Vec<f64>) -> Option<Edge> {
        let mut margin = self.margin(point.clone()).await?;
        let length = norm(&point);
        if margin < 0.0 && length > 0.0 {
            let outward: Vec<f64> = point.iter().map(|z| z / length).collect();
            let origin = vec![0.0; point.len()];
            return self.close_in(&origin, &outward, (0.0, self.at_origin), (length, margin)).await;
        }
        for _ in 0..MOST_DESCENTS {
            let (direction, slope) = self.descent(&point, margin).await?;
            match self.cross(&point, margin, &direction, slope).await {
                Ok(edge) => return Some(edge),
                Err((t, least)) if least < NO_NEARER * margin => {
                    (point, margin) = (moved(&point, t, &direction), least)
                }
                Err(_) if self.finds_noise(&point, margin).await? => {}
                Err(_) => break,
            }
        }
        None
    }

    /// The boundary on a line along which the margin should fall by `slope`; failing that, the mark nearest to it.
    async fn cross(&mut self, base: &[f64], margin: f64, direction: &[f64], mut slope: f64) -> Result<Edge, Mark> {
        let mut last: Mark = (0.0, margin);
        let (mut stride, precision, noise) = (0.0_f64, self.precision(), SIGNIFICANT * self.noise().level);
        for turn in 0..MOST_STRIDES {
            // A step aims a little past the root, and grows if the steps before it fell short.
            let least = precision.max(if turn >= 2 { 1.5 * stride } else { 0.0 });
            stride = ((last.1 / slope).abs() + 0.4 * precision).max(least).min(LONGEST_STRIDE * f64::from(1 + turn));
            let sign = if margin < 0.0 { -1.0 } else { 1.0 };
            let along = sign * dot(base, direction);
            let end = (along * along + FARTHEST * FARTHEST - dot(base, base)).max(0.0).sqrt() - along;
            let t = sign * (last.0.abs() + stride).min(end);
            if t.abs() <= last.0.abs() {
                break;
            }
            let next = (t, self.margin(moved(base, t, direction)).await.ok_or(last)?);
            if (next.1 < 0.0) != (margin < 0.0) {
                let (passing, failing) = if margin < 0.0 { (next, last) } else { (last, next) };
                return self.close_in(base, direction, passing, failing).await.ok_or(last);
            }
            let nearer = last.1.abs() - next.1.abs();
            if nearer <= -noise || nearer.is_nan() {
                break;
            } else if nearer > noise {
                slope = (last.1 - next.1) / (next.0 - last.0);
            }
            last = next;
        }
        Err(last)
    }

    /// By secants through the last two marks, and by halving when they leave the bracket or shrink it too slowly.
    async fn close_in(
        &mut self,
        base: &[f64],
        direction: &[f64],
        mut passing: Mark,
        mut failing: Mark,
    ) -> Option<Edge> {
        let (mut older, mut newer) = (passing, failing);
        let (mut strides, precision) = ([f64::INFINITY; 2], self.precision());
        while failing.0 - passing.0 > 1.01 * precision {
            let secant = newer.0 - (newer.0 - older.0) / (1.0 - older.1 / newer.1);
            let useful = older.1.is_finite() && newer.1.is_finite() && (secant - newer.0).abs() < 0.5 * strides[0];
            let inside = (passing.0..=failing.0).contains(&secant);
            let t = if useful && inside { secant } else { 0.5 * (passing.0 + failing.0) };
            let t = t.max(passing.0 + 0.5 * precision).min(failing.0 - 0.5 * precision);
            strides = [strides[1], (t - newer.0).abs()];
            (older, newer) = (newer, (t, self.margin(moved(base, t, direction)).await?));
            *(if newer.1 < 0.0 { &mut failing } else { &mut passing }) = newer;
        }
        let jumps = !(passing.1 - failing.1).is_finite() || passing.1 - failing.1 > JUMP * self.at_origin;
        Some(Edge { point: moved(base, failing.0, direction), margin: failing.1, jumps })
    }

    async fn slide(&mut self, mut edge: Edge, known: &[Vec<f64>]) -> Found {
        let mut before: Option<(Vec<f64>, Vec<f64>)> = None;
        while known.iter().all(|point| squared_distance(point, &edge.point) > SAME_REGION) {
            let Some((normal, slope)) = self.descent(&edge.point, edge.margin).await else { break };
            let tangent = moved(&edge.point, -dot(&edge.point, &normal), &normal);
            // Noise turns the normal by about this angle, and no step can get the point truer than that.
            let wobble = (2.0 * normal.len() as f64).sqrt() * self.noise().blur / self.difference();
            if norm(&tangent) < SETTLED.max(wobble * norm(&edge.point)) {
                let across = self.variance_across(&edge, &normal, slope).await;
                return Found::Smooth(edge.point, across.unwrap_or(1.0));
            }
            let mut step = before.map_or(1.0, |(point, earlier)| {
                let (moved_by, change) = (moved(&edge.point, -1.0, &point), moved(&tangent, -1.0, &earlier));
                let step = dot(&moved_by, &moved_by) / dot(&moved_by, &change);
                if step > 0.0 { step.clamp(STEP_RANGE.0, STEP_RANGE.1) } else { 2.0 }
            });
            let mut nearer = None;
            for _ in 0..MOST_SHORTENINGS {
                let base = moved(&edge.point, -step, &tangent);
                let Some(margin) = self.margin(base.clone()).await else { break };
                let found = self.cross(&base, margin, &normal, slope).await.ok();
                nearer = found.filter(|next| !next.jumps && norm(&next.point) < norm(&edge.point) + self.precision());
                if nearer.is_some() {
                    break;
                }
                step *= SHORTER;
            }
            before = match nearer {
                Some(next) => Some((std::mem::replace(&mut edge, next).point, tangent)),
                None if self.finds_noise(&edge.point, edge.margin).await == Some(true) => None,
                None => break,
            };
        }
        Found::Smooth(edge.point, 1.0)
    }

    /// `1 / (1 + distance × curvature)` (Breitung, 1984), with the curvature averaged over a few tangents.
    async fn variance_across(&mut self, edge: &Edge, normal: &[f64], slope: f64) -> Option<f64> {
        const TANGENTS: usize = 4;
        const STEP: f64 = 0.5;
        let mut stream = Stream::new(0);
        let tangents = (0..TANGENTS).map(|_| {
            let random: Vec<f64> = normal.iter().map(|_| stream.normal()).collect();
            moved(&random, -dot(&random, normal), normal)
        });
        let tangents = tangents.filter(|tangent| norm(tangent) > 1e-6);
        let points = tangents.map(|tangent| moved(&edge.point, STEP / norm(&tangent), &tangent)).collect();
        let margins = self.margins(points).await?;
        let rise = margins.iter().map(|margin| (margin - edge.margin) / slope).sum::<f64>() / margins.len() as f64;
        let stiffness = 1.0 + norm(&edge.point) * 2.0 * rise / (STEP * STEP);
        stiffness.is_finite().then(|| stiffness.clamp(STIFFNESS_RANGE.0, STIFFNESS_RANGE.1).recip())
    }
}
