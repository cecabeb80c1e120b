//! One part of a mixture: a normal density with its own variance along a few axes and one variance across the rest.
//!
//! A share of it is widened to at least unit variance, which bounds the weights `φ / q` where the fit is too narrow.

use nalgebra::{DMatrix, DVector};

use super::effective_count;
use crate::numeric::{dot, log_sum, moved, norm, squared_distance};

/// The share of draws from the widened density.
const WIDE_SHARE: f64 = 0.15;
/// Past this dimension the only axis is the direction of the mean.
const MOST_FOR_AXES: usize = 64;
/// The points that an earlier variance counts as in a new fit.
const MEMORY: f64 = 4.0;

#[derive(Clone, Debug)]
pub(crate) struct GaussianComponent {
    mean: Vec<f64>,
    /// Orthonormal.
    axes: Vec<Vec<f64>>,
    /// One for each axis, then the one for every other direction.
    variances: Vec<f64>,
    /// The same standard deviations as they are drawn, and the logarithm of the peak: narrow, then wide.
    drawn: [(Vec<f64>, f64); 2],
}

impl GaussianComponent {
    /// With variance `along` the direction of the mean and `across` it.
    pub(crate) fn new(mean: Vec<f64>, along: f64, across: f64) -> Self {
        let axes = orthonormal([mean.clone()]);
        let variances = axes.iter().map(|_| along).chain([across]).collect();
        Self::with_axes(mean, axes, variances)
    }

    /// Centered on the origin, and wide enough to reach `distance` in every direction.
    pub(crate) fn all_around(dimension: usize, distance: f64) -> Self {
        Self::new(vec![0.0; dimension], 1.0, 0.7 + distance * distance / dimension as f64)
    }

    fn with_axes(mean: Vec<f64>, axes: Vec<Vec<f64>>, variances: Vec<f64>) -> Self {
        let others = (mean.len() - axes.len()) as f64;
        let drawn = |share: f64, widen: &dyn Fn(f64) -> f64| {
            let deviations: Vec<f64> = variances.iter().map(|&variance| widen(variance).sqrt()).collect();
            let logs = deviations.iter().enumerate().map(|(l, s)| s.ln() * if l < axes.len() { 1.0 } else { others });
            let peak = share.ln() - logs.sum::<f64>();
            (deviations, peak)
        };
        let spare = 1.0 + (mean.len() as f64).sqrt().recip();
        let narrow = drawn(1.0 - WIDE_SHARE, &|v| v * (1.0 + 0.3 * (1.0 - v).max(0.0)));
        let drawn = [narrow, drawn(WIDE_SHARE, &|v| v.max(1.0) * spare)];
        Self { mean, axes, variances, drawn }
    }

    pub(crate) fn mean(&self) -> &[f64] {
        &self.mean
    }

    /// The variance averaged over all directions.
    pub(super) fn spread(&self) -> f64 {
        let (along, across) = self.variances.split_at(self.axes.len());
        (along.iter().sum::<f64>() + across[0] * (self.mean.len() - along.len()) as f64) / self.mean.len() as f64
    }

    /// Turns standard normal `scores` into a draw; `choice` is uniform on (0, 1).
    pub(super) fn draw(&self, choice: f64, scores: &mut [f64]) {
        let deviations = &self.drawn[usize::from(choice < WIDE_SHARE)].0;
        let across = deviations[self.axes.len()];
        for (axis, along) in self.axes.iter().zip(deviations) {
            let stretch = (along / across - 1.0) * dot(axis, scores);
            scores.iter_mut().zip(axis).for_each(|(z, axis)| *z += stretch * axis);
        }
        scores.iter_mut().zip(&self.mean).for_each(|(z, mean)| *z = mean + across * *z);
    }

    /// Without the factor of 2π that the standard normal shares.
    pub(super) fn log_density(&self, point: &[f64]) -> f64 {
        let mut left = squared_distance(point, &self.mean);
        let mut logs = [self.drawn[0].1, self.drawn[1].1];
        let mut take = |l: usize, square: f64| {
            logs.iter_mut().zip(&self.drawn).for_each(|(log, (s, _))| *log -= 0.5 * square / (s[l] * s[l]));
        };
        for (l, axis) in self.axes.iter().enumerate() {
            let square = self.offset_along(axis, point).powi(2);
            take(l, square);
            left -= square;
        }
        take(self.axes.len(), left.max(0.0));
        log_sum(logs)
    }

    fn offset_along(&self, axis: &[f64], point: &[f64]) -> f64 {
        axis.iter().zip(point).zip(&self.mean).map(|((axis, z), mean)| axis * (z - mean)).sum()
    }

    fn variance_along(&self, direction: &[f64]) -> f64 {
        let across = self.variances[self.axes.len()];
        let excess = self.axes.iter().zip(&self.variances).map(|(axis, v)| (v - across) * dot(axis, direction).powi(2));
        across + excess.sum::<f64>()
    }

    /// The fit to weighted points. It leaves this one only as far as their number justifies.
    pub(super) fn refitted(&self, points: &[&[f64]], weights: &[f64]) -> Self {
        let (dimension, count, total) = (self.mean.len(), effective_count(weights), weights.iter().sum::<f64>());
        let weighted = || points.iter().zip(weights).filter(|(_, w)| **w > 1e-9 * total).map(|(z, w)| (*z, w / total));
        let mut shift: Vec<f64> = self.mean.iter().map(|mean| -mean).collect();
        weighted().for_each(|(point, w)| shift.iter_mut().zip(point).for_each(|(shift, z)| *shift += w * z));
        // James and Stein's rule: the part of the shift that noise would not explain.
        let noise = dimension as f64 * self.spread() / count;
        let mean = moved(&self.mean, (1.0 - noise / dot(&shift, &shift)).max(count / (count + 50.0)), &shift);

        let mut axes = orthonormal([mean.clone()]);
        if dimension <= MOST_FOR_AXES && count >= (3 * dimension + 10) as f64 {
            let found = outlying_axes(&mean, axes.first(), weighted(), count);
            axes = orthonormal(axes.into_iter().chain(found));
        } else {
            axes = orthonormal(axes.into_iter().chain(self.axes.iter().skip(1).cloned()));
        }
        let center = Self { mean, ..self.clone() };
        let blend = |new: f64, old: f64| ((count * new + MEMORY * old) / (count + MEMORY)).clamp(1e-6, 100.0);
        let mut new_left: f64 = weighted().map(|(point, w)| w * squared_distance(point, &center.mean)).sum();
        let mut old_left = dimension as f64 * self.spread();
        let mut variances = Vec::new();
        for axis in &axes {
            let new: f64 = weighted().map(|(point, w)| w * center.offset_along(axis, point).powi(2)).sum();
            let old = self.variance_along(axis);
            variances.push(blend(new, old));
            (new_left, old_left) = (new_left - new, old_left - old);
        }
        let others = (dimension - axes.len()) as f64;
        variances.push(if others > 0.0 { blend(new_left / others, old_left / others) } else { 1.0 });
        Self::with_axes(center.mean, axes, variances)
    }
}

/// The principal axes across `first` whose variance lies outside the range that Marchenko and Pastur (1967) give
/// for `count` points of equal variance in every direction.
fn outlying_axes<'a>(
    mean: &[f64],
    first: Option<&Vec<f64>>,
    points: impl Iterator<Item = (&'a [f64], f64)>,
    count: f64,
) -> Vec<Vec<f64>> {
    let dimension = mean.len();
    let mut covariance = DMatrix::zeros(dimension, dimension);
    for (point, weight) in points {
        let offset = moved(point, -1.0, mean);
        let offset = DVector::from_vec(first.map_or(offset.clone(), |axis| moved(&offset, -dot(axis, &offset), axis)));
        covariance.syger(weight, &offset, &offset, 1.0);
    }
    let Some(eigen) = covariance.try_symmetric_eigen(1e-10, 100 * dimension) else { return Vec::new() };
    let mut order: Vec<usize> = (0..dimension).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    order.truncate(dimension - usize::from(first.is_some()));
    let Some(typical) = order.get(order.len() / 2).map(|&l| eigen.eigenvalues[l]) else { return Vec::new() };
    let edge = 1.2 * (dimension as f64 / count).sqrt() + 0.05;
    order.retain(|&l| ((eigen.eigenvalues[l] / typical).max(0.0).sqrt() - 1.0).abs() > edge);
    order.iter().map(|&l| eigen.eigenvectors.column(l).iter().copied().collect()).collect()
}

/// By Gram and Schmidt, without the vectors that add little.
fn orthonormal(vectors: impl IntoIterator<Item = Vec<f64>>) -> Vec<Vec<f64>> {
    let mut axes: Vec<Vec<f64>> = Vec::new();
    for vector in vectors {
        let vector = axes.iter().fold(vector, |vector, axis| moved(&vector, -dot(axis, &vector), axis));
        let length = norm(&vector);
        if length > 0.1 {
            axes.push(vector.iter().map(|value| value / length).collect());
        }
    }
    axes
}
