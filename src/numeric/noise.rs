//! The noise of a function, from eight of its values along a short line (after Moré and Wild, Estimating
//! Computational Noise, 2011).
//!
//! The values are expanded in orthonormal polynomials. The coefficients of a smooth function die away with the
//! degree, while noise of deviation σ gives each about σ, so the level at which they stop falling is the noise.
//! Rounding to a quantum q is noise of q / √12. On a line too short to show that, values tie, and q is their least gap.

use super::{dot, golden};

/// Where the values lie, as shares of the line. At even spacing a rounded straight line can come out exactly straight.
const PLACES: [f64; 8] = [0.0, 0.1307, 0.2939, 0.4142, 0.5878, 0.7183, 0.8413, 1.0];
/// The values that one line takes besides that at its start.
pub(crate) const LINE: usize = PLACES.len() - 1;
/// A line on which all values tie is made this much longer, so that the next may still be short.
const LONGER: f64 = 10.0;
/// A coefficient this many times those above it belongs to the function. Noise seldom does that.
const STANDS_OUT: f64 = 4.0;
/// So do coefficients that fall by this factor over two more degrees. Noise does that once in 450 lines.
const STILL_FALLING: f64 = 15.0;
/// Half a line that is this much smoother than the whole shows a kink or a jump. Noise does that once in 600 lines.
const ONE_SIDED: f64 = 1e-3;

/// Finds the noise of several responses on one line, which it lengthens while all the values of any of them tie.
///
/// ```text
/// let mut gauge = Gauge::new(&responses_at(x), 1e-2, 1.0);
/// while let Some(offsets) = gauge.offsets() {
///     gauge.read(&offsets.map(|t| responses_at(x + t * scale * heading)));
/// }
/// let noise = gauge.levels();
/// ```
pub(crate) struct Gauge {
    start: Vec<f64>,
    levels: Vec<Option<f64>>,
    length: f64,
    longest: f64,
}

impl Gauge {
    /// `start` are the responses where the line starts. Its first `length` should be short enough for them to be
    /// nearly cubic along it. It never passes `longest`.
    pub(crate) fn new(start: &[f64], length: f64, longest: f64) -> Self {
        let levels = start.iter().map(|value| (!value.is_finite()).then_some(0.0)).collect();
        Self { start: start.to_vec(), levels, length, longest }
    }

    /// How far along the line responses are wanted next, or `None` if no more are.
    pub(crate) fn offsets(&self) -> Option<[f64; LINE]> {
        // The last length may pass `longest` by rounding alone.
        let open = self.levels.contains(&None) && self.length <= self.longest * (1.0 + 1e-9);
        open.then(|| std::array::from_fn(|at| self.length * PLACES[at + 1]))
    }

    /// Takes the responses at each of the offsets.
    pub(crate) fn read(&mut self, rows: &[impl AsRef<[f64]>]) {
        for (j, found) in self.levels.iter_mut().enumerate().filter(|(_, found)| found.is_none()) {
            *found = level(&std::array::from_fn(|at| if at == 0 { self.start[j] } else { rows[at - 1].as_ref()[j] }));
        }
        self.length *= LONGER;
    }

    /// The deviation of each response's noise. It is 0 where none was seen: the response never changed, was not
    /// finite, has a kink on the line, or bends too much along it.
    pub(crate) fn levels(&self) -> Vec<f64> {
        self.levels.iter().map(|level| level.unwrap_or(0.0)).collect()
    }
}

/// Component `i` of a direction for the line, from 0.5 to 1 in size, along which no usual function is constant.
pub(crate) fn heading(i: usize) -> f64 {
    let size = 1.0 - 0.5 * golden(i);
    if i % 3 == 1 { -size } else { size }
}

/// The step at which a forward difference errs least (Moré and Wild, Estimating Derivatives of Noisy Simulations,
/// 2012). `noise` is a share of the function's second derivative, in the unit of the step.
pub(crate) fn forward_step(noise: f64) -> f64 {
    8f64.powf(0.25) * noise.sqrt()
}

/// The same for a central difference, with `noise` a share of the third derivative.
pub(crate) fn central_step(noise: f64) -> f64 {
    (3.0 * noise).cbrt()
}

/// The deviation of the noise in the values at `PLACES`, or `None` if they all tie.
fn level(values: &[f64; PLACES.len()]) -> Option<f64> {
    let changes = values.map(|value| value - values[0]);
    if !changes.iter().all(|change| change.is_finite()) {
        return Some(0.0);
    }
    let size = changes.iter().map(|change| change.abs()).filter(|&size| size > 0.0).reduce(f64::max)?;
    let changes = changes.map(|change| change / size);
    let gaps: Vec<f64> = changes.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
    let scatter = plateau(&coefficients(&PLACES, &changes));
    if gaps.contains(&0.0) {
        let quantum = gaps.iter().copied().filter(|&gap| gap > 0.0).fold(f64::INFINITY, f64::min);
        return Some(size * scatter.max(quantum / 12f64.sqrt()));
    }
    // A kink leaves one half of the line smooth.
    let half = PLACES.len() / 2;
    let cubic = |from: usize| coefficients(&PLACES[from..][..half], &changes[from..][..half])[half - 1].abs();
    Some(if cubic(0).min(cubic(half)) < ONE_SIDED * scatter { 0.0 } else { size * scatter })
}

/// The root mean square of the coefficients from the cubic on, less the cubic if it stands out. It is 0 if they are
/// still falling beyond that: any noise is then too far beneath the function's own curvature to spoil a difference.
fn plateau(coefficients: &[f64]) -> f64 {
    let from = |degree: usize| {
        let rest = &coefficients[degree..];
        (dot(rest, rest) / rest.len() as f64).sqrt()
    };
    if from(4) > STILL_FALLING * from(6) {
        return 0.0;
    }
    from(if coefficients[3].abs() > STANDS_OUT * from(4) { 4 } else { 3 })
}

/// The values in the polynomials that are orthonormal on `places`, by degree.
fn coefficients(places: &[f64], values: &[f64]) -> Vec<f64> {
    let mut basis: Vec<Vec<f64>> = Vec::new();
    let mut next = vec![1.0; places.len()];
    for _ in places {
        for earlier in &basis {
            next = super::moved(&next, -dot(&next, earlier), earlier);
        }
        let length = super::norm(&next);
        let unit: Vec<f64> = next.iter().map(|entry| entry / length).collect();
        next = unit.iter().zip(places).map(|(entry, place)| entry * (place - 0.5)).collect();
        basis.push(unit);
    }
    basis.iter().map(|polynomial| dot(polynomial, values)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Draws;

    /// The level from `x` on, and the values that it took.
    fn measure(x: f64, length: f64, mut function: impl FnMut(f64) -> f64) -> (f64, usize) {
        let (mut gauge, mut used) = (Gauge::new(&[function(x)], length, 1.0), 0);
        while let Some(offsets) = gauge.offsets() {
            gauge.read(&offsets.map(|t| [function(x + t)]));
            used += LINE;
        }
        (gauge.levels()[0], used)
    }

    fn share_within(factor: f64, truth: f64, mut level: impl FnMut(f64) -> f64) -> f64 {
        let ratios = (0..500).map(|at| level(0.2 + 0.002 * f64::from(at)) / truth);
        ratios.filter(|ratio| (1.0 / factor..factor).contains(ratio)).count() as f64 / 500.0
    }

    #[test]
    fn added_noise_is_found_at_any_size() {
        let mut random = Draws::new(2011);
        for (size, noise) in [(1.0, 1e-2), (1.0, 1e-6), (1.0, 1e-11), (1e-200, 1e-204), (1e200, 1e196)] {
            let level = |x| measure(x, 0.01, |x| size * x.exp() + noise * random.normal()).0;
            assert!(share_within(3.0, noise, level) > 0.93, "{noise}");
        }
    }

    #[test]
    fn rounding_is_found_whether_or_not_values_tie_and_after_a_change_of_units() {
        for digits in 3..=6 {
            let quantum = 10f64.powi(1 - digits);
            for length in [1e-5, 1e-3, 1e-2] {
                let printed = |x: f64| 0.37 * ((x.exp() / quantum).round() * quantum - 1.234_567);
                let level = |x| measure(x, length, printed).0;
                assert!(share_within(3.0, 0.37 * quantum / 12f64.sqrt(), level) > 0.95, "{digits} {length}");
            }
        }
    }

    #[test]
    fn a_smooth_function_takes_one_line_and_has_next_to_no_noise() {
        for function in [f64::exp, f64::sin, f64::recip, |x| 3.0 * x, |x| f64::ln(x - 0.98)] {
            let (level, used) = measure(1.0, 0.01, function);
            assert!(level < 1e-14 && used == LINE, "{level}");
        }
    }

    #[test]
    fn kinks_constants_and_failures_are_not_noise() {
        for at in 1..100 {
            assert!(measure(0.0, 0.01, |x| (x.exp() - 1.0 - 1e-4 * f64::from(at)).abs()).0 < 1e-13, "{at}");
        }
        assert_eq!(measure(0.0, 0.01, |_| 2.0), (0.0, 3 * LINE));
        assert_eq!(measure(0.0, 0.01, |x| (0.005 - x).sqrt()), (0.0, LINE));
        assert_eq!(measure(0.0, 0.01, |_| f64::INFINITY), (0.0, 0));
    }
}
