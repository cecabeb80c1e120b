//! The kernel and warp that make the simulations most likely (Rasmussen and Williams, 2006, 5.4).
//!
//! With the overall variance at its best, minus the log likelihood is `n/2 ln(yᵀK⁻¹y) + ½ ln det K`.

use nalgebra::{DMatrix, DVector};

use super::kernel::{Kernel, NOISES, TRENDS};
use super::warp::Warp;
use crate::numeric::bfgs::{self, Effort};
use crate::numeric::lanes::dot;
use crate::numeric::matrix::{column, transposed};
use crate::numeric::product::{Left, Product, Shape, product};
use crate::numeric::ridge::inverse_factor;

/// A logarithm in a kernel: where it starts, which is the middle of its prior, that prior's deviation, and its range.
struct Prior {
    middle: f64,
    deviation: f64,
    range: (f64, f64),
}

/// The rates have this prior for their mean. Each lies about that mean with the next deviation.
const RATE: Prior = Prior { middle: -0.7, deviation: 1.5, range: (-6.0, 4.0) };
const AMONG_RATES: f64 = 1.0;
/// The trends and the noises.
const VARIANCES: [Prior; TRENDS + NOISES] = [
    Prior { middle: -3.0, deviation: 4.0, range: (-12.0, 6.0) },
    Prior { middle: -9.0, deviation: 4.0, range: (-20.0, 4.0) },
    Prior { middle: -9.0, deviation: 4.0, range: (-20.0, 4.0) },
    Prior { middle: -9.0, deviation: 6.0, range: (-21.0, 4.0) },
    Prior { middle: -7.0, deviation: 6.0, range: (-21.0, 4.0) },
];
/// The e-folds by which one improvement may change a logarithm, and the unit that its search moves in.
const REACH: f64 = 6.0;
const UNIT: f64 = 2.0;
/// The share of each variance added to it, which keeps a factor accurate where rows nearly repeat.
const JITTER: f64 = 1e-12;
const EFFORT: Effort = Effort { evaluations: 10, least_gain: 0.3 };

/// The simulations of one margin.
pub(super) struct Evidence {
    /// A row for each.
    pub(super) coordinates: DMatrix<f64>,
    pub(super) margins: Vec<f64>,
    /// 0 in the region that matters, and growing outside it.
    pub(super) remoteness: Vec<f64>,
}

/// The evidence solved for one kernel and warp.
pub(super) struct Solution {
    /// U, with U Uᵀ = K⁻¹.
    pub(super) factor: DMatrix<f64>,
    /// K⁻¹y.
    pub(super) weights: Vec<f64>,
    /// The variance that the kernel is in units of.
    pub(super) variance: f64,
}

fn prior_of(at: usize, dimension: usize) -> &'static Prior {
    at.checked_sub(dimension).map_or(&RATE, |at| &VARIANCES[at])
}

/// The kernel that a first fit starts from. Rates are lower in more dimensions, where points lie further apart.
pub(super) fn first_kernel(dimension: usize) -> Kernel {
    let lower = |at: usize| if at < dimension { 0.5 * (0.5 * dimension as f64).ln() } else { 0.0 };
    let logs = DVector::from_fn(dimension + VARIANCES.len(), |at, _| prior_of(at, dimension).middle - lower(at));
    Kernel { logs, axes: None }
}

/// Another start, if this kernel has much noise. That may be a ripple which its rates are too low to see, and no small
/// change leads from the one explanation to the other.
pub(super) fn finer(kernel: &Kernel) -> Option<Kernel> {
    /// The noise, and the e-folds added to each first rate.
    const MUCH_NOISE: f64 = 0.01;
    const FINER: f64 = 2.0;
    let mut finer = first_kernel(kernel.dimension());
    finer.logs.rows_mut(0, kernel.dimension()).add_scalar_mut(FINER);
    (kernel.noises(0.0)[0] > MUCH_NOISE).then_some(finer)
}

impl Evidence {
    /// Its first `count` rows.
    pub(super) fn head(&self, count: usize) -> Self {
        let count = count.min(self.margins.len());
        Self {
            coordinates: self.coordinates.rows(0, count).into_owned(),
            margins: self.margins[..count].to_vec(),
            remoteness: self.remoteness[..count].to_vec(),
        }
    }

    fn factor(&self, kernel: &Kernel) -> DMatrix<f64> {
        let rows = kernel.turned(&self.coordinates);
        let covariance = kernel.between(&rows, &rows);
        let floor =
            |row: usize| kernel.noises(self.remoteness[row]).iter().sum::<f64>() + JITTER * covariance[(row, row)];
        let floors: Vec<f64> = (0..self.margins.len()).map(floor).collect();
        inverse_factor(&covariance, &floors, 1)
    }

    /// Uᵀy.
    fn whitened(&self, factor: &DMatrix<f64>, warp: Warp) -> Vec<f64> {
        let warped: Vec<f64> = self.margins.iter().map(|&margin| warp.apply(margin)).collect();
        (0..warped.len()).map(|j| dot(&column(factor, j)[..=j], &warped[..=j])).collect()
    }

    pub(super) fn solve(&self, kernel: &Kernel, warp: Warp) -> Solution {
        let (factor, n) = (self.factor(kernel), self.margins.len());
        let whitened = self.whitened(&factor, warp);
        let variance = (dot(&whitened, &whitened) / n as f64).max(f64::MIN_POSITIVE);
        Solution { weights: product(&factor, &DMatrix::from_vec(n, 1, whitened)).data.into(), factor, variance }
    }

    pub(super) fn best_warp(&self, kernel: &Kernel, warps: &[Warp]) -> Warp {
        let factor = self.factor(kernel);
        let misfit = |&warp: &Warp| {
            let whitened = self.whitened(&factor, warp);
            let stretch: f64 = self.margins.iter().map(|&margin| warp.log_slope(margin)).sum();
            (0.5 * whitened.len() as f64 * dot(&whitened, &whitened).ln() - stretch, warp)
        };
        let misfits = warps.iter().map(misfit).filter(|misfit| misfit.0.is_finite());
        misfits.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(Warp::NONE, |best| best.1)
    }

    /// The same kernel along the axes in which the gradient varies most and least (Constantine, Dow and Wang, 2014).
    /// A circuit often bends along a few combinations of its parameters, such as the detuning of two resonances.
    pub(super) fn turn(&self, kernel: &Kernel, warp: Warp) -> Option<Kernel> {
        let (rows, d) = (kernel.turned(&self.coordinates), kernel.dimension());
        let mut gradients = kernel.gradients(&rows, &rows, &self.solve(kernel, warp).weights);
        let mean = gradients.row_mean();
        for (mut gradient, remoteness) in gradients.row_iter_mut().zip(&self.remoteness) {
            gradient -= &mean;
            gradient /= (1.0 + remoteness).sqrt();
        }
        let axes = gradients.tr_mul(&gradients).try_symmetric_eigen(1e-12, 100 * d)?.eigenvectors;
        let overlaps = kernel.turned(&axes.transpose());
        let mut logs = kernel.logs.clone();
        (0..d).for_each(|new| logs[new] = (0..d).map(|old| overlaps[(new, old)].powi(2) * kernel.logs[old]).sum());
        logs.iter().all(|log| log.is_finite()).then_some(Kernel { logs, axes: Some(axes) })
    }

    /// A likelier kernel near this one, and its misfit.
    pub(super) fn improve(&self, kernel: &Kernel, warp: Warp) -> (Kernel, f64) {
        let (from, n) = (&kernel.logs, self.margins.len() as f64);
        let range = |at: usize| prior_of(at, kernel.dimension()).range;
        let low = DVector::from_fn(from.len(), |at, _| (range(at).0 - from[at]).clamp(-REACH, 0.0) / UNIT);
        let high = DVector::from_fn(from.len(), |at, _| (range(at).1 - from[at]).clamp(0.0, REACH) / UNIT);
        // The information of n rows is shared among the rates, and a variance has a small part of it.
        let information =
            |at: usize, _| UNIT * UNIT * if at < kernel.dimension() { n / from.len() as f64 } else { 1.0 };
        let curvature = DMatrix::from_diagonal(&DVector::from_fn(from.len(), information));
        let moved = |step: &DVector<f64>| Kernel { logs: from + step * UNIT, axes: kernel.axes.clone() };
        let least = std::cell::Cell::new(f64::INFINITY);
        let step = bfgs::minimise((&low, &high), Some(curvature), EFFORT, |step| {
            let (misfit, gradient) = self.misfit(&moved(step), warp);
            least.set(least.get().min(misfit));
            Some((misfit, gradient * UNIT))
        });
        (moved(&step), least.get())
    }

    /// Minus the logarithm of the likelihood times the prior, and its gradient.
    fn misfit(&self, kernel: &Kernel, warp: Warp) -> (f64, DVector<f64>) {
        let (Solution { factor, weights, variance }, d) = (self.solve(kernel, warp), kernel.dimension());
        let n = weights.len();
        let mut misfit = 0.5 * n as f64 * variance.ln() - (0..n).map(|row| factor[(row, row)].ln()).sum::<f64>();
        // The misfit changes by half the sum of these times the changes of K.
        let mut pulls = Product(Left::Plain(&factor), &transposed(&factor), Shape::UpperLeft).compute(1);
        for (pulls, weight) in pulls.as_mut_slice().chunks_exact_mut(n).zip(&weights) {
            pulls.iter_mut().zip(&weights).for_each(|(pull, other)| *pull -= other * weight / variance);
        }
        let (mut gradient, turned) = (DVector::zeros(kernel.logs.len()), kernel.turned(&self.coordinates));
        let terms = kernel.terms(&turned);
        let pulled = product(&pulls, &terms);
        for (kind, (range, _)) in kernel.trends().into_iter().enumerate() {
            gradient[d + kind] = 0.5 * range.map(|t| dot(column(&terms, t), column(&pulled, t))).sum::<f64>();
        }
        for row in 0..n {
            let noises = kernel.noises(self.remoteness[row]);
            (0..NOISES).for_each(|at| gradient[d + TRENDS + at] += 0.5 * pulls[(row, row)] * noises[at]);
        }
        pulls.component_mul_assign(&kernel.slopes(&turned, &turned));
        let sums: Vec<f64> = (0..n).map(|row| column(&pulls, row).iter().sum()).collect();
        let pulled = product(&pulls, &turned);
        for i in 0..d {
            let rows = column(&turned, i).iter().zip(column(&pulled, i)).zip(&sums);
            gradient[i] = kernel.rate(i).powi(2) * rows.map(|((u, pulled), sum)| u * (u * sum - pulled)).sum::<f64>();
        }

        let (first, mean) = (first_kernel(d).logs, kernel.logs.rows(0, d).mean());
        for at in 0..first.len() {
            let (middle, deviation) =
                if at < d { (mean, AMONG_RATES) } else { (first[at], VARIANCES[at - d].deviation) };
            let score = (kernel.logs[at] - middle) / deviation;
            misfit += 0.5 * score * score;
            gradient[at] += score / deviation;
        }
        let score = (mean - first[0]) / RATE.deviation;
        gradient.rows_mut(0, d).add_scalar_mut(score / (RATE.deviation * d as f64));
        (misfit + 0.5 * score * score, gradient)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampling::Stream;

    #[test]
    fn the_gradient_matches_differences() {
        let mut stream = Stream::new(1);
        let coordinates = DMatrix::from_fn(30, 3, |_, _| stream.normal());
        let margins = coordinates.row_iter().map(|u| (2.0 * u[0]).sin() + u[1] * u[2]).collect();
        let evidence = Evidence { coordinates, margins, remoteness: (0..30).map(f64::from).collect() };
        let kernel =
            Kernel { logs: DVector::from_vec(vec![0.3, -0.5, -1.0, -2.0, -3.0, -4.0, -5.0, -7.0]), axes: None };
        let kernel = evidence.turn(&kernel, Warp::NONE).unwrap();
        for (at, slope) in evidence.misfit(&kernel, Warp::NONE).1.iter().enumerate() {
            let beside = |step: f64| {
                let mut moved = kernel.clone();
                moved.logs[at] += step;
                evidence.misfit(&moved, Warp::NONE).0
            };
            assert!(((beside(1e-4) - beside(-1e-4)) / 2e-4 - slope).abs() < 1e-4, "{at}: {slope}");
        }
    }
}
