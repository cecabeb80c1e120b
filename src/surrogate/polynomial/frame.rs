//! The variables of a model: the parameters that vary, standardised, and perhaps turned to the directions in which
//! the responses change most. Those are the eigenvectors of the mean outer product of their gradients (Constantine,
//! Dow and Wang, 2014). A circuit often depends on a few combinations, such as LC products, far more than on the rest.

use nalgebra::DMatrix;

use super::Region;
use crate::numeric::matrix::{column, transposed};
use crate::numeric::product::product;

#[derive(Clone, Debug)]
pub(super) struct Frame {
    region: Region,
    pub(super) varying: Vec<usize>,
    /// The directions as columns, and as rows.
    rotation: Option<(DMatrix<f64>, DMatrix<f64>)>,
}

impl Frame {
    pub(super) fn new(region: Region) -> Self {
        Self { varying: region.varying(), region, rotation: None }
    }

    /// The frame along the eigenvectors of `outer`, the strongest first, and their eigenvalues over the largest.
    pub(super) fn turned(&self, outer: DMatrix<f64>) -> Option<(Self, Vec<f64>)> {
        let size = outer.nrows();
        let eigen = outer.try_symmetric_eigen(1e-12, 100 * size)?;
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        let strengths: Vec<f64> = order.iter().map(|&i| eigen.eigenvalues[i] / eigen.eigenvalues[order[0]]).collect();
        let directions = order.iter().flat_map(|&i| column(&eigen.eigenvectors, i)).copied().collect();
        let directions = DMatrix::from_vec(size, size, directions);
        let inverse = transposed(&directions);
        let frame = Self { rotation: Some((directions, inverse)), ..self.clone() };
        strengths.iter().all(|strength| strength.is_finite()).then_some((frame, strengths))
    }

    /// The same directions in another region; `None` unless its middle is within `reach` deviations of this one's, and its
    /// size within as many e-folds, as a root mean square over the parameters.
    pub(super) fn moved(&self, region: &Region, reach: f64) -> Option<Self> {
        let square = |&i: &usize| {
            self.region.coordinate(i, region.center[i]).powi(2) + (region.scale[i] / self.region.scale[i]).ln().powi(2)
        };
        let near = self.varying.iter().map(square).sum::<f64>() <= reach * reach * self.varying.len() as f64;
        (near && region.varying() == self.varying).then(|| Self { region: region.clone(), ..self.clone() })
    }

    pub(super) fn parameters(&self) -> usize {
        self.region.center.len()
    }

    /// A row of variables for each point.
    pub(super) fn coordinates(&self, points: &[f64]) -> DMatrix<f64> {
        let k = self.parameters();
        let mut values = Vec::with_capacity(points.len() / k * self.varying.len());
        for &i in &self.varying {
            values.extend(points.chunks_exact(k).map(|point| self.region.coordinate(i, point[i])));
        }
        let standard = DMatrix::from_vec(points.len() / k, self.varying.len(), values);
        match &self.rotation {
            Some((directions, _)) => product(&standard, directions),
            None => standard,
        }
    }

    /// Turns rows of gradients by the variables into gradients by the parameters that vary.
    pub(super) fn by_parameters(&self, gradients: DMatrix<f64>) -> DMatrix<f64> {
        let mut gradients = match &self.rotation {
            Some((_, inverse)) => product(&gradients, inverse),
            None => gradients,
        };
        let n = gradients.nrows().max(1);
        for (slopes, &i) in gradients.as_mut_slice().chunks_mut(n).zip(&self.varying) {
            slopes.iter_mut().for_each(|slope| *slope /= self.region.scale[i]);
        }
        gradients
    }
}
