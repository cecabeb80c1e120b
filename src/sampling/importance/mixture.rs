//! A mixture of normal densities, fitted to weighted failures by the cross-entropy method (Kurtz and Song, 2013).
//!
//! Where a few weights dominate they are raised to a power below 1 (Koblents and Míguez, 2015), so that a part moves
//! toward its region in steps and does not collapse onto one point.

use super::{GaussianComponent, effective_count};
use crate::numeric::normal;
use crate::numeric::{dot, log_sum, squared_distance};
use crate::sampling::Stream;

/// A failing point and the logarithm of its weight `φ / q`.
pub(crate) struct Weighted {
    pub(crate) point: Vec<f64>,
    pub(crate) log_weight: f64,
}

#[derive(Clone, Debug)]
struct Part {
    share: f64,
    density: GaussianComponent,
    /// The fits in a row that gave it next to no points.
    idle: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Mixture(Vec<Part>);

impl Mixture {
    /// The most rounds in which a cheap function refines a mixture.
    const REFINEMENTS: usize = 3;

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Roughly the nanoseconds to draw a point and find its weight.
    pub(crate) fn cost(&self) -> f64 {
        self.0.iter().map(|part| 40.0 + 4.0 * part.density.mean().len() as f64).sum()
    }

    /// The parts' means. After a fit the largest share is first.
    pub(crate) fn means(&self) -> impl Iterator<Item = &[f64]> {
        self.0.iter().map(|part| part.density.mean())
    }

    /// Adds a part that takes `share` of the draws, or all if it is the first.
    pub(crate) fn add(&mut self, share: f64, density: GaussianComponent) {
        self.join(share, Self(vec![Part { share: 1.0, density, idle: 0 }]));
    }

    /// Adds the parts of `other`, which together take `share` of the draws.
    pub(crate) fn join(&mut self, share: f64, other: Self) {
        self.0.iter_mut().for_each(|part| part.share *= 1.0 - share);
        self.0.extend(other.0.into_iter().map(|part| Part { share: share * part.share, ..part }));
        self.normalise();
    }

    /// At most `most` parts around points of equal weight. Two points are of one region if their scalar product is
    /// above `reach`, and `variance` is the guess for a region of few points.
    pub(crate) fn around(points: &[Vec<f64>], reach: f64, variance: f64, most: usize) -> Self {
        let mut centers: Vec<Vec<f64>> = Vec::new();
        // The point least like every leader so far is the next leader.
        let mut likeness = vec![f64::MIN; points.len()];
        while let Some(next) = (0..points.len()).min_by(|&a, &b| likeness[a].total_cmp(&likeness[b])) {
            if centers.len() == most || likeness[next] > reach {
                break;
            }
            likeness.iter_mut().zip(points).for_each(|(like, point)| *like = like.max(dot(point, &points[next])));
            likeness[next] = f64::MAX;
            centers.push(points[next].clone());
        }
        let mut groups: Vec<Vec<&[f64]>> = Vec::new();
        for _ in 0..4 {
            groups = vec![Vec::new(); centers.len()];
            for point in points {
                let distances = centers.iter().map(|center| squared_distance(center, point)).enumerate();
                groups[distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |nearest| nearest.0)].push(point);
            }
            groups.retain(|group| !group.is_empty());
            let mean = |group: &[&[f64]], i: usize| group.iter().map(|z| z[i]).sum::<f64>() / group.len() as f64;
            centers = groups.iter().map(|group| (0..group[0].len()).map(|i| mean(group, i)).collect()).collect();
        }
        let parts = centers.into_iter().zip(&groups).map(|(center, group)| Part {
            share: group.len() as f64 + 0.2 * points.len() as f64 / groups.len() as f64,
            density: GaussianComponent::new(center, variance, variance).refitted(group, &vec![1.0; group.len()]),
            idle: 0,
        });
        let mut mixture = Self(parts.collect());
        mixture.normalise();
        mixture
    }

    /// Turns standard normal `scores` into a draw; `choice` is uniform on (0, 1).
    pub(crate) fn draw(&self, mut choice: f64, scores: &mut [f64]) {
        for (at, part) in self.0.iter().enumerate() {
            if choice < part.share || at + 1 == self.0.len() {
                return part.density.draw(choice / part.share, scores);
            }
            choice -= part.share;
        }
    }

    /// The logarithm of `φ / q`.
    pub(crate) fn log_weight(&self, point: &[f64]) -> f64 {
        -0.5 * dot(point, point) - log_sum(self.0.iter().map(|part| part.share.ln() + part.density.log_density(point)))
    }

    /// Fits the parts and their shares to failures, and says whether every part had arrived at its region.
    pub(crate) fn refit(&mut self, failures: &[Weighted]) -> bool {
        let Some(top) = failures.iter().map(|failure| failure.log_weight).reduce(f64::max) else { return false };
        let points: Vec<&[f64]> = failures.iter().map(|failure| &failure.point[..]).collect();
        let log_densities =
            |part: &Part| points.iter().map(|z| part.share.ln() + part.density.log_density(z)).collect();
        let logs: Vec<Vec<f64>> = self.0.iter().map(log_densities).collect();
        let totals: Vec<f64> = (0..points.len()).map(|at| log_sum(logs.iter().map(|logs| logs[at]))).collect();
        let (mut masses, mut moving) = (Vec::new(), Vec::new());
        for (part, logs) in self.0.iter_mut().zip(&logs) {
            let belongs: Vec<f64> = logs.iter().zip(&totals).map(|(log, total)| (log - total).exp()).collect();
            masses.push(belongs.iter().zip(failures).map(|(b, f)| b * (f.log_weight - top).exp()).sum::<f64>());
            let members: Vec<usize> = (0..points.len()).filter(|&at| belongs[at] > 0.01).collect();
            // A wide part has far to go and little to lose; a narrow one is moved only by good evidence.
            let (count, wide) = (members.iter().map(|&at| belongs[at]).sum::<f64>(), part.density.spread() > 1.5);
            part.idle = if count < if wide { 2.5 } else { 0.5 } { part.idle + 1 } else { 0 };
            if count < if wide { 2.5 } else { 2.0 + (points[0].len() as f64).min(20.0) } {
                moving.push(false);
                continue;
            }
            let peak = members.iter().map(|&at| failures[at].log_weight).fold(f64::MIN, f64::max);
            let tempered = |power: f64| -> Vec<f64> {
                members.iter().map(|&at| belongs[at] * (power * (failures[at].log_weight - peak)).exp()).collect()
            };
            let wanted = (0.4 * effective_count(&tempered(0.0))).min((4 * points[0].len() + 20) as f64);
            let mut power = 1.0;
            while power > 1e-3 && effective_count(&tempered(power)) < wanted {
                power *= 0.8;
            }
            part.density =
                part.density.refitted(&members.iter().map(|&at| points[at]).collect::<Vec<_>>(), &tempered(power));
            moving.push(power < 0.5);
        }
        self.share_out(&masses, &moving);
        self.merge();
        !moving.contains(&true)
    }

    /// Shares follow the masses, but a part on its way has yet to show its mass and a small one must stay measurable.
    fn share_out(&mut self, masses: &[f64], moving: &[bool]) {
        let (total, even) = (masses.iter().sum::<f64>(), 1.0 / masses.len() as f64);
        for ((part, mass), &moving) in self.0.iter_mut().zip(masses).zip(moving) {
            let mass = mass / total;
            part.share = match (moving, part.idle) {
                (true, _) => mass.max(even),
                (false, 0..=2) if mass > 1e-5 || part.idle > 0 => 0.5 * (mass + part.share).max(0.3 * even),
                _ if mass > 1e-3 => mass.max(0.15 * even),
                _ => 0.0,
            };
        }
        self.0.retain(|part| part.share > 0.0);
        self.0.sort_by(|a, b| b.share.total_cmp(&a.share));
        self.normalise();
    }

    /// Parts that cover the same ground would only divide its points between them.
    fn merge(&mut self) {
        for part in std::mem::take(&mut self.0) {
            let alike = |other: &&mut Part| {
                let (a, b) = (part.density.spread(), other.density.spread());
                squared_distance(part.density.mean(), other.density.mean()) < 1.5 * a.min(b)
                    && a.max(b) < 1.5 * a.min(b)
            };
            match self.0.iter_mut().find(alike) {
                Some(other) => other.share += part.share,
                None => self.0.push(part),
            }
        }
    }

    fn normalise(&mut self) {
        let total: f64 = self.0.iter().map(|part| part.share).sum();
        self.0.iter_mut().for_each(|part| part.share /= total);
    }

    /// The mixture for the failures of a cheap function, from a descent's `points` of the given `probability`.
    /// One part may serve better than many, so both are refined by rounds of `count` draws and share by merit.
    pub(crate) fn for_region(
        points: &[Vec<f64>],
        probability: f64,
        count: usize,
        stream: &mut Stream,
        mut fails: impl FnMut(&[Vec<f64>]) -> Vec<bool>,
    ) -> Self {
        let distance = normal::quantile(probability.min(0.5));
        let mut refined = |mut mixture: Self| {
            let mut merit = 0.0;
            for _ in 0..Self::REFINEMENTS {
                let draws = (0..count).map(|_| {
                    let mut point: Vec<f64> = points[0].iter().map(|_| stream.normal()).collect();
                    mixture.draw(stream.uniform(), &mut point);
                    point
                });
                let draws: Vec<Vec<f64>> = draws.collect();
                let failing = fails(&draws).into_iter().zip(draws).filter_map(|(fails, point)| fails.then_some(point));
                let weighted = |point: Vec<f64>| Weighted { log_weight: mixture.log_weight(&point), point };
                let failures: Vec<Weighted> = failing.map(weighted).collect();
                let weights: Vec<f64> = failures.iter().map(|failure| failure.log_weight.exp()).collect();
                merit = effective_count(&weights);
                if merit > 0.2 * count as f64 {
                    break;
                }
                mixture.refit(&failures);
            }
            (mixture, 1.0 + merit * merit)
        };
        let (mut mixture, merit) = refined(Self::around(points, 0.75 * distance * distance, 1.0, 16));
        if mixture.0.len() > 1 {
            let (single, rival) = refined(Self::around(points, f64::MIN, 1.0, 1));
            // Many parts may mean yet more regions, which the merit of those that were found does not show.
            let least = 0.03 * mixture.0.len() as f64;
            mixture.join((rival / (merit + rival)).clamp(least, 0.85), single);
        }
        mixture
    }
}
