//! The few parameters that matter among many, by stagewise orthogonal matching pursuit (Donoho, Tsaig, Drori and
//! Starck, 2012).
//!
//! Each parameter has two terms, itself and its square. A pass takes the terms whose correlation with what is still
//! unexplained is too high for chance, and it costs one reading of the simulations. So time is linear in the parameters.

use super::{Observations, Region};
use crate::design::Specs;
use crate::numeric::{dot, moved, norm, parallel};

/// The most simulations, responses and passes.
const MOST_ROWS: usize = 2000;
const MOST_RESPONSES: usize = 32;
const MOST_PASSES: usize = 24;
/// A response takes at most one term for this many simulations.
const ROWS_PER_TERM: usize = 3;
/// Besides the best, a pass takes the terms with this share of its correlation.
const NEARLY_BEST: f64 = 0.55;
/// About this many terms of no effect pass for real ones by chance.
const FALSE_TERMS: f64 = 0.5;
/// Values are cut off this many usual distances from the median, so that a few wild ones do not decide.
const WILD: f64 = 8.0;
/// A response is explained once this share of its deviation is left.
const EXPLAINED: f64 = 1e-4;

/// What a screening found.
pub(crate) struct Influence {
    /// The parameters that matter, the most important first.
    pub(crate) parameters: Vec<usize>,
    /// For each of those, its largest share of a response's variance.
    pub(crate) shares: Vec<f64>,
    /// For each response, the share of its variance that their terms leave; 0 if it was not examined.
    pub(crate) unexplained: Vec<f64>,
}

/// The simulations being screened. A far one counts as if it were drawn in to the usual distance.
struct Table<'a> {
    known: &'a Observations<'a>,
    rows: std::ops::Range<usize>,
    center: &'a [f64],
    /// 1 over each parameter's scale, or 0 if it does not vary.
    gains: Vec<f64>,
    /// For each row, the mean square of its coordinates, or 1 if that is more.
    squares: Vec<f64>,
}

impl Table<'_> {
    /// The two terms at a coordinate of a row with this mean square, whose root is `1 / shrink`.
    fn terms(u: f64, square: f64, shrink: f64) -> [f64; 2] {
        [u * shrink, (u * u - square) * shrink * shrink]
    }

    /// Term `2 i` or `2 i + 1` of parameter `i`, for each row.
    fn column(&self, term: usize) -> Vec<f64> {
        let coordinate = |row: usize| (self.known.point(row)[term / 2] - self.center[term / 2]) * self.gains[term / 2];
        let rows = self.rows.clone().zip(&self.squares);
        rows.map(|(row, &square)| Self::terms(coordinate(row), square, square.sqrt().recip())[term % 2]).collect()
    }

    /// For each term, the sum over the rows of `factors` times `map` of it.
    fn sums(&self, factors: &[f64], map: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut sums = vec![[0.0; 2]; self.gains.len()];
        for ((row, &square), factor) in self.rows.clone().zip(&self.squares).zip(factors) {
            let (shrink, frame) = (square.sqrt().recip(), self.center.iter().zip(&self.gains));
            for ((sum, x), (center, gain)) in sums.iter_mut().zip(self.known.point(row)).zip(frame) {
                let terms = Self::terms((x - center) * gain, square, shrink);
                *sum = [sum[0] + factor * map(terms[0]), sum[1] + factor * map(terms[1])];
            }
        }
        sums.into_flattened()
    }

    /// The terms that explain `target`, each with its share of the variance, and the share that is left.
    fn pursue(&self, target: &[f64], lengths: &[f64]) -> (Vec<(usize, f64)>, f64) {
        let n = target.len();
        let level: Vec<f64> = self.squares.iter().map(|square| square.sqrt().recip()).collect();
        let mut left: Vec<f64> = target.iter().zip(&level).map(|(y, level)| y * level).collect();
        let mut basis = vec![moved(&vec![0.0; n], norm(&level).recip(), &level)];
        left = moved(&left, -dot(&left, &basis[0]), &basis[0]);
        let (whole, mut taken) = (dot(&left, &left), Vec::new());
        let live = lengths.iter().filter(|&&length| length > 0.0).count() as f64;
        let chance = -crate::numeric::normal::quantile(0.5 * FALSE_TERMS / live.max(1.0));
        for _ in 0..MOST_PASSES {
            let sums = self.sums(&left, |term| term).into_iter().zip(lengths).map(|(sum, length)| (sum / length).abs());
            let mut ranked: Vec<(usize, f64)> = sums.enumerate().filter(|term| term.1 > 0.0).collect();
            ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
            let before = taken.len();
            for &(term, _) in
                ranked.iter().take_while(|term| term.1 >= NEARLY_BEST * ranked[0].1).take(n / ROWS_PER_TERM)
            {
                if ROWS_PER_TERM * taken.len() >= n || dot(&left, &left) <= EXPLAINED * EXPLAINED * whole {
                    break;
                }
                let own = basis.iter().fold(self.column(term), |own, axis| moved(&own, -dot(&own, axis), axis));
                let along = dot(&own, &left) / norm(&own);
                let significant = along * along * (n - basis.len()) as f64 > chance * chance * dot(&left, &left);
                if significant && norm(&own) > EXPLAINED * lengths[term] {
                    basis.push(moved(&vec![0.0; n], norm(&own).recip(), &own));
                    left = moved(&left, -along, &basis[basis.len() - 1]);
                    taken.push((term, along * along / whole));
                }
            }
            if taken.len() == before {
                break;
            }
        }
        (taken, if whole > 0.0 { dot(&left, &left) / whole } else { 0.0 })
    }
}

/// Finds at most `most` parameters that the responses nearest their limits depend on, from the latest simulations.
pub(crate) fn screen(known: &Observations, specs: &Specs, region: &Region, most: usize, threads: usize) -> Influence {
    let rows = known.count().saturating_sub(MOST_ROWS)..known.count();
    let region = region.covering(known);
    let gains: Vec<f64> =
        region.scale.iter().map(|scale| Some(scale.recip()).filter(|gain| gain.is_finite()).unwrap_or(0.0)).collect();
    let varying = region.varying();
    let square = |row: usize| varying.iter().map(|&i| region.coordinate(i, known.point(row)[i]).powi(2)).sum::<f64>();
    let squares = rows.clone().map(|row| (square(row) / varying.len().max(1) as f64).max(1.0)).collect();
    let table = Table { known, rows: rows.clone(), center: &region.center, gains, squares };
    let lengths = table.sums(&vec![1.0; rows.len()], |term| term * term).into_iter().enumerate();
    let lengths: Vec<f64> =
        lengths.map(|(term, sum)| if table.gains[term / 2] > 0.0 { sum.sqrt() } else { f64::NAN }).collect();

    let values = |j: usize| rows.clone().map(|row| known.responses(row)[j]).collect::<Vec<_>>();
    let mut targets: Vec<_> =
        (0..specs.responses()).filter_map(|j| Some((j, Target::new(&values(j), specs, j)?))).collect();
    targets.sort_by(|a, b| a.1.distance.total_cmp(&b.1.distance));
    let (mut shares, mut unexplained) = (vec![0.0; region.scale.len()], vec![0.0; specs.responses()]);
    targets.truncate(MOST_RESPONSES);
    let threads = parallel::worthwhile(threads, (targets.len() * rows.len() * lengths.len()) as f64);
    let found = parallel::map(threads, targets.iter(), |(j, target)| (j, table.pursue(&target.values, &lengths)));
    for (j, (terms, left)) in found {
        terms.into_iter().for_each(|(term, share)| shares[term / 2] = share.max(shares[term / 2]));
        unexplained[*j] = left;
    }
    let mut parameters: Vec<usize> = varying.into_iter().filter(|&i| shares[i] > 0.0).collect();
    parameters.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
    parameters.truncate(most);
    Influence { shares: parameters.iter().map(|&i| shares[i]).collect(), parameters, unexplained }
}

/// A response in usual distances from its median, and the distance to its nearer limit.
struct Target {
    values: Vec<f64>,
    distance: f64,
}

impl Target {
    /// `None` for a constant. A failed simulation stands at the median.
    fn new(raw: &[f64], specs: &Specs, j: usize) -> Option<Self> {
        let median = |mut values: Vec<f64>| {
            values.sort_by(f64::total_cmp);
            values.get(values.len() / 2).copied()
        };
        // Halves cannot overflow.
        let halves = || raw.iter().filter(|y| y.is_finite()).map(|y| 0.5 * y);
        let middle = median(halves().collect())?;
        let usual = median(halves().map(|half| (half - middle).abs()).filter(|&distance| distance > 0.0).collect())?;
        let standard = |y: f64| (0.5 * y - middle) / usual;
        let values = raw.iter().map(|&y| if y.is_nan() { 0.0 } else { standard(y).clamp(-WILD, WILD) }).collect();
        let distance = specs.limits_of(j).map(|limit| standard(limit.value).abs()).fold(f64::INFINITY, f64::min);
        Some(Self { values, distance })
    }
}
