//! The model of one margin by a Gaussian process (Rasmussen and Williams, 2006), for responses that no polynomial
//! follows. Its error grows away from the simulations, which leads sampling to where nothing is known yet.

mod kernel;
mod likelihood;
mod warp;

use nalgebra::DMatrix;

use super::{MarginModel, Region};
use crate::numeric::matrix::column;
use crate::numeric::product::{Left, Product, Shape, product};
use crate::numeric::{dot, squared_distance};
use kernel::Kernel;
use likelihood::{Evidence, Solution};
use warp::Warp;

/// The most simulations that a process goes through, and the most that choose its kernel. Work grows as their cube.
pub(super) const MOST_ROWS: usize = 240;
const MOST_FOR_KERNEL: usize = 140;
/// A simulation within this squared distance of another, in spreads of the parameters, adds nothing to it.
const REPEATED: f64 = 1e-4;
/// The claim of a simulation far from the limit to be among the rows, beside 1 for one on the limit.
const FAR_CLAIM: f64 = 0.03;
/// Margins are cut off at this many times their usual size. A larger one is a simulator's way of saying infinity.
const LARGEST: f64 = 1e4;
/// The points predicted at once: few enough for their covariances to stay in the cache.
const BLOCK: usize = 128;

/// Turned axes were chosen on the same rows, so they must gain this much log likelihood for each dimension.
const TURNING_PRICE: f64 = 2.0;

/// The kernels from which the next fit of a margin starts: along the parameters' axes, and the best of any.
#[derive(Clone, Debug)]
pub(super) struct Kernels {
    straight: Kernel,
    best: Kernel,
}

/// One simulation.
pub(super) struct Reading<'a> {
    pub(super) point: &'a [f64],
    /// In the response's units. It is NaN if the simulation failed.
    pub(super) margin: f64,
    /// Near 1 in the region that matters.
    pub(super) weight: f64,
}

pub(super) struct GaussianProcess {
    region: Region,
    varying: Vec<usize>,
    pub(super) kernels: Kernels,
    /// A row for each simulation that it goes through, along the best kernel's axes.
    coordinates: DMatrix<f64>,
    solution: Solution,
    /// The spread of the warped margin.
    spread: f64,
    /// The score of each reading by a process that leaves it out; infinite for a failed simulation.
    pub(super) held_out: Vec<f64>,
}

impl Kernels {
    fn choose(evidence: &Evidence, warps: &[Warp], earlier: Option<&Self>) -> (Self, Warp) {
        let dimension = evidence.coordinates.ncols();
        let earlier = earlier.cloned().unwrap_or_else(|| {
            let first = likelihood::first_kernel(dimension);
            let straight = evidence.improve(&first, evidence.best_warp(&first, warps)).0;
            Self { best: straight.clone(), straight }
        });
        let warp = evidence.best_warp(&earlier.best, warps);
        let (mut straight, mut misfit) = evidence.improve(&earlier.straight, warp);
        if let Some(finer) = likelihood::finer(&straight).map(|kernel| evidence.improve(&kernel, warp)) {
            (straight, misfit) = if finer.1 < misfit { finer } else { (straight, misfit) };
        }
        let source = if earlier.best.axes.is_some() { &earlier.best } else { &straight };
        let turned = (dimension > 1)
            .then(|| evidence.turn(source, warp))
            .flatten()
            .map(|kernel| evidence.improve(&kernel, warp));
        let turned = turned.filter(|turned| turned.1 + TURNING_PRICE * (dimension as f64) < misfit);
        (Self { best: turned.map_or_else(|| straight.clone(), |turned| turned.0), straight }, warp)
    }
}

impl GaussianProcess {
    /// A row along the kernel's axes for each point.
    fn turned(&self, points: &[f64]) -> DMatrix<f64> {
        self.kernels.best.turned(&coordinates(&self.region, &self.varying, points))
    }

    /// The response is 0 at the margin `zero`. The search for a kernel starts from an `earlier` one. `None` if the
    /// margins are all alike.
    pub(super) fn fit(readings: &[Reading], zero: f64, region: &Region, earlier: Option<&Kernels>) -> Option<Self> {
        let (varying, size) = (region.varying(), usual_size(readings)?);
        let points: Vec<f64> = readings.iter().flat_map(|reading| reading.point).copied().collect();
        let all = coordinates(region, &varying, &points);
        let margins: Vec<f64> =
            readings.iter().map(|reading| (reading.margin / size).clamp(-LARGEST, LARGEST)).collect();
        let earlier = earlier.filter(|kernels| kernels.best.dimension() == varying.len());

        let claim = |(y, reading): (&f64, &Reading)| reading.weight * (FAR_CLAIM + 1.0 / (1.0 + 25.0 * y * y));
        let rows = spread_rows(&all, &margins.iter().zip(readings).map(claim).collect::<Vec<_>>());
        let evidence = Evidence {
            coordinates: all.select_rows(&rows),
            margins: rows.iter().map(|&row| margins[row]).collect(),
            remoteness: rows.iter().map(|&row| 1.0 / readings[row].weight - 1.0).collect(),
        };
        if varying.is_empty() || evidence.margins.iter().all(|&margin| margin == evidence.margins[0]) {
            return None;
        }
        let warps = Warp::candidates(&evidence.margins, zero / size);
        let (kernels, warp) = Kernels::choose(&evidence.head(MOST_FOR_KERNEL), &warps, earlier);
        let (solution, n) = (evidence.solve(&kernels.best, warp), rows.len());
        let warped = DMatrix::from_iterator(n, 1, evidence.margins.iter().map(|&margin| warp.apply(margin)));
        let (spread, coordinates) = (warped.variance().sqrt(), kernels.best.turned(&evidence.coordinates));
        let mut process =
            Self { region: region.clone(), varying, kernels, coordinates, solution, spread, held_out: Vec::new() };

        let mut held_out = process.scores(&points);
        let Solution { factor, weights, variance } = &process.solution;
        for (at, &row) in rows.iter().enumerate() {
            let precision = factor.row(at).norm_squared();
            held_out[row] = (warped[at] - weights[at] / precision) / (variance / precision).sqrt();
        }
        held_out.iter_mut().zip(&margins).filter(|row| row.1.is_nan()).for_each(|row| *row.0 = f64::INFINITY);
        process.held_out = held_out;
        (spread.is_normal() && process.held_out.iter().all(|score| !score.is_nan())).then_some(process)
    }

    /// Roughly the nanoseconds to predict one point.
    pub(super) fn cost(&self) -> f64 {
        let rows = self.coordinates.nrows() as f64;
        rows * (1.5 + 0.1 * self.varying.len() as f64 + 0.02 * rows)
    }
}

impl MarginModel for GaussianProcess {
    fn dimension(&self) -> usize {
        self.region.center.len()
    }

    fn margins(&self, points: &[f64]) -> Vec<f64> {
        let margins = |points: &[f64]| {
            let covariances = self.kernels.best.between(&self.coordinates, &self.turned(points));
            let margin = move |at: usize| dot(column(&covariances, at), &self.solution.weights) / self.spread;
            (0..points.len() / self.dimension()).map(margin)
        };
        points.chunks(BLOCK * self.dimension()).flat_map(margins).collect()
    }

    fn margins_and_errors(&self, points: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut margins, mut errors) = (Vec::new(), Vec::new());
        let Solution { factor, weights, variance } = &self.solution;
        let (weights, noise) =
            (DMatrix::from_column_slice(weights.len(), 1, weights), self.kernels.best.noises(0.0)[0]);
        for points in points.chunks(BLOCK * self.dimension()) {
            let own = self.turned(points);
            let covariances = self.kernels.best.between(&own, &self.coordinates);
            margins.extend(product(&covariances, &weights).iter().map(|margin| margin / self.spread));
            let mut left = self.kernels.best.variances(&own);
            let explained = Product(Left::Plain(&covariances), factor, Shape::UpperRight).compute(1);
            for explained in explained.as_slice().chunks_exact(left.len()) {
                left.iter_mut().zip(explained).for_each(|(left, part)| *left -= part * part);
            }
            errors.extend(left.iter().map(|left| (variance * (left.max(0.0) + noise)).sqrt() / self.spread));
        }
        (margins, errors)
    }

    fn gradient(&self, point: &[f64], _limit: usize) -> Vec<f64> {
        let slopes = self.kernels.best.gradients(&self.turned(point), &self.coordinates, &self.solution.weights);
        let mut gradient = vec![0.0; point.len()];
        for (&i, slope) in self.varying.iter().zip(&slopes) {
            gradient[i] = slope / (self.spread * self.region.scale[i]);
        }
        gradient
    }

    fn error(&self, point: &[f64], _limit: usize) -> f64 {
        self.margins_and_errors(point).1[0]
    }
}

/// A row of the `varying` parameters, standardised, for each point.
fn coordinates(region: &Region, varying: &[usize], points: &[f64]) -> DMatrix<f64> {
    let k = region.center.len();
    DMatrix::from_fn(points.len() / k, varying.len(), |row, at| {
        region.coordinate(varying[at], points[row * k + varying[at]])
    })
}

/// The upper quartile of the margins' sizes, leaving out those that are 0 or not finite.
fn usual_size(readings: &[Reading]) -> Option<f64> {
    let mut sizes: Vec<f64> =
        readings.iter().map(|reading| reading.margin.abs()).filter(|size| size.is_normal()).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.get(3 * sizes.len() / 4).copied()
}

/// The rows to go through, so that any first part of them is spread well too. Each is the one whose claim times its
/// squared distance from those before it is greatest, so a lone failure in a new region is never left out.
fn spread_rows(coordinates: &DMatrix<f64>, claims: &[f64]) -> Vec<usize> {
    let points: Vec<Vec<f64>> = coordinates.row_iter().map(|row| row.iter().copied().collect()).collect();
    // Rows this far apart say little of each other, and more distance is no merit.
    let apart = coordinates.ncols() as f64;
    let mut waiting: Vec<(usize, f64)> =
        (0..claims.len()).filter(|&row| claims[row] > 0.0).map(|row| (row, apart)).collect();
    let mut rows = Vec::new();
    let worth = |&(row, square): &(usize, f64)| claims[row] * square;
    while let Some(&(next, _)) =
        waiting.iter().max_by(|a, b| worth(a).total_cmp(&worth(b))).filter(|_| rows.len() < MOST_ROWS)
    {
        rows.push(next);
        waiting.retain_mut(|(row, square)| {
            *square = square.min(squared_distance(&points[*row], &points[next]));
            *square > REPEATED
        });
    }
    rows
}
