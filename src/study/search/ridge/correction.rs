//! The return to the ridge after a step: cuts are shifted by what they missed, and their best design is simulated next.

use super::cuts::{Cut, CutModel};
use super::differences::Outcome;
use super::survey::Survey;
use crate::numeric::{dot, moved};

/// Makes the cuts agree with the outcomes `found` at `z`, the first being the middle one, and says whether they nearly
/// did already. After an earlier correction at `before`, their drifts take the blame, by Broyden's rule (1965).
pub(super) fn correct(
    survey: &Survey,
    model: &mut CutModel,
    z: &[f64],
    before: Option<&[f64]>,
    found: &[Outcome],
) -> bool {
    // Beyond a crease only the worst outcome of a margin shows where the design lies.
    let witness = |cut: &Cut| {
        let own = model.cuts.iter().filter(|other| other.limit == cut.limit);
        let touched =
            own.filter_map(|other| Some((other, found.iter().find(|at| Some(&at.mu) == other.touch.as_ref())?)));
        let margin = |at: &Outcome| survey.margins.of(cut.limit, &at.responses);
        let (judge, at) = touched.min_by(|a, b| margin(a.1).total_cmp(&margin(b.1))).unwrap_or((cut, &found[0]));
        let share = if std::ptr::eq(judge, cut) { 1.0 } else { survey.correlation(judge, cut) };
        Some(share * (margin(at) + judge.correction - model.margin(judge, z, &at.mu)))
            .filter(|miss| miss.is_finite())
            .unwrap_or(0.0)
    };
    let misses: Vec<f64> = model.cuts.iter().map(witness).collect();
    let mut held = true;
    for (c, miss) in misses.into_iter().enumerate() {
        // Outside a notch a margin flattens, so that even a small miss may stand for a long way.
        let cut = &model.cuts[c];
        held &= miss.abs() < if cut.touch.is_some() { model.blurs[cut.limit] } else { model.scale(cut) };
        let cut = &mut model.cuts[c];
        cut.level += miss;
        if let Some(step) = before.map(|before| moved(z, -1.0, before)) {
            let rate = miss / dot(&step, &step);
            cut.drift = moved(&cut.drift, rate, &step);
            cut.level -= rate * dot(&step, &moved(z, -1.0, &model.site.z));
        }
    }
    held
}
