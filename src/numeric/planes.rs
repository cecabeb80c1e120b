//! The setting at which the lowest of some planes is highest, by the simplex method (Dantzig, 1963).

use super::{dot, largest_magnitude};

/// A move that takes a knob from either end of its range, -1 or 1, to the other.
pub(crate) const WHOLE_RANGE: f64 = 2.0;
/// Beyond these sizes, products of margins and slopes could overflow or vanish.
const LARGEST: f64 = 1e100;
const SMALLEST: f64 = 1e-200;
/// The price of a move, beside the steepest slope: it only chooses the shortest among moves that are equally good.
const PRICE_OF_MOVING: f64 = 1e-9;
/// A gain and a pivot below these are rounding.
const LEAST_GAIN: f64 = 1e-12;
const LEAST_PIVOT: f64 = 1e-11;

/// The best setting within a radius.
pub(crate) struct Summit {
    pub(crate) setting: Vec<f64>,
    /// The lowest plane there.
    pub(crate) height: f64,
    /// The limits of the planes that hold it down, with their multipliers.
    pub(crate) weights: Vec<(usize, f64)>,
}

/// The tangent plane of one margin.
#[derive(Clone)]
pub(crate) struct Plane {
    pub(crate) limit: usize,
    offset: f64,
    pub(crate) slopes: Vec<f64>,
}

impl Plane {
    /// `None` unless all of it is finite.
    pub(crate) fn through(limit: usize, setting: &[f64], margin: f64, slopes: Vec<f64>) -> Option<Self> {
        let finite = margin.abs() < LARGEST && slopes.iter().all(|slope| slope.abs() < LARGEST);
        finite.then(|| Self { limit, offset: margin - dot(&slopes, setting), slopes })
    }

    pub(crate) fn at(&self, setting: &[f64]) -> f64 {
        self.offset + dot(&self.slopes, setting)
    }
}

/// The best setting within `radius` of `center` in each knob. A knob that gains nothing stays where it is.
pub(crate) fn summit(planes: &[Plane], center: &[f64], radius: f64) -> Summit {
    let lowest = |setting: &[f64]| planes.iter().map(|plane| plane.at(setting)).fold(f64::INFINITY, f64::min);
    let steepest = largest_magnitude(planes.iter().flat_map(|plane| &plane.slopes));
    if steepest < SMALLEST {
        return Summit { setting: center.to_vec(), height: lowest(center), weights: Vec::new() };
    }
    // The variables are each knob's move up and down, then the gain. A row is `row·variables <= its last entry`.
    let (gain, base) = (2 * center.len(), lowest(center));
    let of_plane = |plane: &Plane| -> Vec<f64> {
        let moves = plane.slopes.iter().flat_map(|slope| [-slope / steepest, slope / steepest]);
        moves.chain([1.0, (plane.at(center) - base) / steepest]).collect()
    };
    let of_move = |at: usize| -> Vec<f64> {
        let room = 1.0 - center[at / 2] * if at.is_multiple_of(2) { 1.0 } else { -1.0 };
        (0..=gain).map(|column| f64::from(column == at)).chain([room.min(radius)]).collect()
    };
    let mut rows: Vec<Vec<f64>> = planes.iter().map(of_plane).chain((0..gain).map(of_move)).collect();
    let constraints = rows.len();
    rows.push((0..gain).map(|_| PRICE_OF_MOVING).chain([-1.0, 0.0]).collect());
    let mut labels: Vec<usize> = (0..=gain + constraints).collect();
    for _ in 0..20 * (gain + 2) {
        let Some(column) = (0..=gain).filter(|&at| rows[constraints][at] < -LEAST_GAIN).min_by_key(|&at| labels[at])
        else {
            break;
        };
        let ratio = |row: &usize| rows[*row][gain + 1].max(0.0) / rows[*row][column];
        let blocking = (0..constraints).filter(|&row| rows[row][column] > LEAST_PIVOT);
        let Some(row) = blocking.min_by(|a, b| ratio(a).total_cmp(&ratio(b))) else { break };
        exchange(&mut rows, row, column);
        labels.swap(column, gain + 1 + row);
    }
    let mut setting = center.to_vec();
    for (row, &label) in rows.iter().zip(&labels[gain + 1..]).filter(|(_, label)| **label < gain) {
        setting[label / 2] += if label.is_multiple_of(2) { row[gain + 1] } else { -row[gain + 1] };
    }
    setting.iter_mut().for_each(|t| *t = t.clamp(-1.0, 1.0));
    let height = lowest(&setting);
    let (setting, height) = if height > base { (setting, height) } else { (center.to_vec(), base) };
    // A plane that binds has its slack in a column, whose price is its multiplier.
    let weight = |column: usize| {
        let plane = planes.get(labels[column].checked_sub(gain + 1)?)?;
        Some((plane.limit, rows[constraints][column].max(0.0)))
    };
    Summit { setting, height, weights: (0..=gain).filter_map(weight).collect() }
}

/// The length of a move as a radius counts it: that of the knob that moves most.
pub(crate) fn distance(from: &[f64], to: &[f64]) -> f64 {
    largest_magnitude(from.iter().zip(to).map(|(a, b)| a - b))
}

/// Exchanges the variable of a column with that of a row.
fn exchange(rows: &mut [Vec<f64>], row: usize, column: usize) {
    let mut pivot = std::mem::take(&mut rows[row]);
    let divisor = std::mem::replace(&mut pivot[column], 1.0);
    pivot.iter_mut().for_each(|entry| *entry /= divisor);
    for other in rows.iter_mut().filter(|other| !other.is_empty()) {
        let factor = std::mem::take(&mut other[column]);
        other.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
    }
    rows[row] = pivot;
}
