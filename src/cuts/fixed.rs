//! The loss `P(q·x - c < 0)` of fixed cuts, with its sensitivities: the hypervolume formula of Abdel-Malek and
//! Bandler (SOC-142) and its extension to weighted cells (SOC-184).

use crate::design::{Design, MAX_PARAMETERS};
use crate::error::ensure;
use crate::sum::{Buffer, Goal, Parameters, Sum, Tails, Tie};
use crate::{Caveat, Result, check};

/// The most cuts in one call of [`cut_yield`].
pub(crate) const MAX_FIXED_CUTS: usize = 1_000_000;

/// A computed number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Computed {
    /// The number.
    pub value: f64,
    /// A bound on its absolute error, apart from its own rounding.
    pub error: f64,
    /// [`Caveat::Inaccurate`] if it or a gradient may be less accurate than usual.
    pub caveat: Option<Caveat>,
}

/// One cut's loss.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CutLoss {
    pub loss: f64,
    /// The derivative of the loss by `c`.
    pub density: f64,
    pub error: f64,
    pub caveat: Option<Caveat>,
}

/// The derivatives of a loss by one parameter's nominal, its tolerance as given, and its coefficient.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LossGradient {
    pub nominal: f64,
    pub tolerance: f64,
    pub q: f64,
}

/// The loss of one cut, and on request one gradient for each parameter, which overflows only at extreme scales.
///
/// The derivative by `q[i]` holds at `q[i]` = 0 too, so with gradients every parameter must be one that a sum can honour.
pub(crate) fn cut_loss(design: &Design, q: &[f64], c: f64, gradients: Option<&mut [LossGradient]>) -> Result<CutLoss> {
    let parameters = Parameters::Design(design);
    parameters.check("q", q)?;
    check::finite_scalar("c", c)?;
    if let Some(gradients) = &gradients {
        check::length("gradients", gradients.len(), q.len())?;
        (0..q.len()).try_for_each(|i| parameters.require_linear(i))?;
    }
    let mut sum = Sum::new(parameters, q, 0.0, if gradients.is_some() { Goal::Gradient } else { Goal::Tails })?;
    let tails = sum.tails(c, Tie::Above);
    for (i, gradient) in gradients.into_iter().flatten().enumerate() {
        let [d_nominal, d_width, q] = sum.gradient(i, &tails);
        let (nominal, tolerance) = design.chain(i, d_nominal, d_width);
        *gradient = LossGradient { nominal, tolerance, q };
    }
    let Tails { below: loss, density, error, accurate, .. } = tails;
    Ok(CutLoss { loss, density, error, caveat: caveat(accurate) })
}

fn caveat(accurate: bool) -> Option<Caveat> {
    (!accurate).then_some(Caveat::Inaccurate)
}

/// Whether either gradient is wanted.
fn check_gradients(k: usize, d_nominal: &Option<&mut [f64]>, d_tolerance: &Option<&mut [f64]>) -> Result<Goal> {
    check::length("d_nominal", d_nominal.as_ref().map_or(k, |d| d.len()), k)?;
    check::length("d_tolerance", d_tolerance.as_ref().map_or(k, |d| d.len()), k)?;
    Ok(if d_nominal.is_some() || d_tolerance.is_some() { Goal::Gradient } else { Goal::Tails })
}

/// Writes the gradients that are wanted, and says whether they fit in doubles. One that does not becomes the largest.
fn write_gradients(gradients: &[[f64; 2]], outputs: [Option<&mut [f64]>; 2]) -> bool {
    let mut finite = true;
    for (which, output) in outputs.into_iter().enumerate() {
        for (output, gradient) in output.into_iter().flatten().zip(gradients) {
            finite &= gradient[which].is_finite();
            *output = if gradient[which].is_nan() { 0.0 } else { gradient[which].clamp(f64::MIN, f64::MAX) };
        }
    }
    finite
}

/// The volume of the tolerance box where `q·x - c < 0`, and its gradients by nominal and by tolerance.
///
/// A box with a zero tolerance has no volume, but the volume has a derivative by that tolerance.
pub fn hypervolume(
    nominal: &[f64],
    tolerance: &[f64],
    q: &[f64],
    c: f64,
    d_nominal: Option<&mut [f64]>,
    d_tolerance: Option<&mut [f64]>,
) -> Result<Computed> {
    let (k, parameters) = (nominal.len(), Parameters::Box { nominal, tolerance });
    check::count("the length of nominal", k, 1, MAX_PARAMETERS)?;
    check::length("tolerance", tolerance.len(), k)?;
    check::finite("nominal", nominal)?;
    check::non_negative("tolerance", tolerance)?;
    parameters.check("q", q)?;
    check::finite_scalar("c", c)?;
    let goal = check_gradients(k, &d_nominal, &d_tolerance)?;

    // The product of the sides that are not 0, which may be out of range when the volume is not.
    let (fraction, exponent) = tolerance.iter().filter(|&&t| t > 0.0).fold((1.0, 0), |(fraction, exponent), &t| {
        let (side, side_exponent) = libm::frexp(t);
        let (fraction, carry) = libm::frexp(fraction * side);
        (fraction, exponent + side_exponent + carry + 1)
    });
    let flat_sides = tolerance.iter().filter(|&&t| t == 0.0).count();
    let of_box = |share: f64| libm::ldexp(share * fraction, exponent);
    let of_volume = |share: f64| if flat_sides == 0 { of_box(share) } else { 0.0 };

    let mut sum = Sum::new(parameters, q, 0.0, goal)?;
    let tails = sum.tails(c, Tie::Above);
    let value = of_volume(tails.below);
    ensure!(value.is_finite(), Value, "tolerance makes a volume that overflows; the yield of a cut does not");
    let mut gradients = Buffer::zeros(if goal == Goal::Gradient { k } else { 0 })?;
    for (i, gradient) in gradients.iter_mut().enumerate() {
        let [d_nominal, d_width, _] = sum.gradient(i, &tails);
        *gradient = match flat_sides {
            0 => [of_box(d_nominal), of_box(d_width + tails.below / tolerance[i])],
            1 if tolerance[i] == 0.0 => [0.0, of_box(2.0 * tails.below)],
            _ => [0.0; 2],
        };
    }
    let finite = write_gradients(&gradients, [d_nominal, d_tolerance]);
    // A share too small for a double may still be a volume that is not.
    let lost = if tails.underflowed { of_volume(1e-300) } else { 0.0 };
    let error = (of_volume(tails.error) + lost).min(f64::MAX);
    Ok(Computed { value, error, caveat: caveat(tails.accurate && finite && lost <= 1e-300) })
}

/// `max(0, 1 - sum of the losses)` for the cuts `q[m][k]`, `c[m]`, and the gradients of that yield.
///
/// It is exact where no outcome fails two cuts, and otherwise a lower bound. Where the bound is below 0 the gradients
/// are 0. `losses` has one entry for each cut.
pub fn cut_yield(
    design: &Design,
    q: &[f64],
    c: &[f64],
    mut losses: Option<&mut [f64]>,
    d_nominal: Option<&mut [f64]>,
    d_tolerance: Option<&mut [f64]>,
) -> Result<Computed> {
    let (k, m, parameters) = (design.parameters(), c.len(), Parameters::Design(design));
    check::count("the length of c", m, 0, MAX_FIXED_CUTS)?;
    check::length("q", q.len(), m * k)?;
    if let Some(at) = q.iter().position(|q| !q.is_finite()) {
        ensure!(false, Value, "q[{}][{}] is {:?}; it must be finite", at / k, at % k, q[at]);
    }
    check::finite("c", c)?;
    (0..k).filter(|&i| q.chunks_exact(k).any(|q| q[i] != 0.0)).try_for_each(|i| parameters.require_linear(i))?;
    check::length("losses", losses.as_ref().map_or(m, |losses| losses.len()), m)?;
    let goal = check_gradients(k, &d_nominal, &d_tolerance)?;

    let mut gradients = Buffer::<[f64; 2]>::zeros(if goal == Goal::Gradient { k } else { 0 })?;
    // The worst cut is kept apart, so that a yield near 0 is as accurate as that cut's other tail.
    let (mut worst_loss, mut worst_pass, mut others) = (0.0, 1.0, 0.0);
    let (mut error, mut accurate) = (0.0, true);
    for (j, (q, &c)) in q.chunks_exact(k).zip(c).enumerate() {
        let mut sum = Sum::new(parameters, q, 0.0, goal)?;
        let tails = sum.tails(c, Tie::Above);
        for (i, gradient) in gradients.iter_mut().enumerate().filter(|&(i, _)| q[i] != 0.0) {
            let [d_nominal, d_width, _] = sum.gradient(i, &tails);
            let (d_nominal, d_tolerance) = design.chain(i, d_nominal, d_width);
            *gradient = [gradient[0] - d_nominal, gradient[1] - d_tolerance];
        }
        others += tails.below.min(worst_loss);
        if tails.below > worst_loss {
            (worst_loss, worst_pass) = (tails.below, tails.above);
        }
        (error, accurate) = (error + tails.error, accurate && tails.accurate);
        if let Some(losses) = &mut losses {
            losses[j] = tails.below;
        }
    }
    if worst_pass < others {
        gradients.fill([0.0; 2]);
    }
    accurate &= write_gradients(&gradients, [d_nominal, d_tolerance]);
    Ok(Computed { value: (worst_pass - others).max(0.0), error, caveat: caveat(accurate) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::Distribution;

    #[test]
    fn derivatives_by_the_slope_hold_at_and_near_zero() {
        let kinds = [
            Distribution::uniform(),
            Distribution::cells(&[-1.0, -0.25, -0.25, 0.5, 2.0], &[2.0, 1.0, 3.0, 1.0]).unwrap(),
            Distribution::two_point(),
            Distribution::truncated_normal(2.0, -0.5, 1.0).unwrap(),
            Distribution::normal(3.0, false).unwrap(),
        ];
        let mut design = Design::new(&[0.5; 10], &[1.0, 2.0, 3.0, 4.0, 5.0].repeat(2)).unwrap();
        (0..10).for_each(|i| design.set_distribution(i, kinds[i % 5].clone()).unwrap());
        design.set_joint_cells(&[0, 5], &[&[-1.0, 0.0, 1.0][..]; 2], &[1.0, 0.5, 0.0, 3.0]).unwrap();
        let entry = |at: usize| f64::from(at.is_multiple_of(11)) + 0.6 * f64::from(at == 49 || at == 94);
        design.set_correlation(&(0..100).map(entry).collect::<Vec<_>>()).unwrap();
        for (i, size) in (0..5).flat_map(|i| [0.0, 1e-17, -0.4].map(|size| (i, size))) {
            let at = |size: f64| -> [f64; 10] { std::array::from_fn(|j| if j == i { size } else { 0.7 }) };
            let mut gradients = [LossGradient::default(); 10];
            cut_loss(&design, &at(size), 2.0, Some(&mut gradients)).unwrap();
            let loss = |step: f64| cut_loss(&design, &at(size + step), 2.0, None).unwrap().loss;
            let difference = (loss(1e-4) - loss(-1e-4)) / 2e-4;
            assert!((gradients[i].q - difference).abs() <= 1e-5 * difference.abs(), "{i} at {size}");
        }
    }
}
