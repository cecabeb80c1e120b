//! Parameters that no spec depends on. A model cannot tell that from a weak effect, so the simulator is asked.

use super::space::{Space, with_tolerances};
use crate::Result;
use crate::design::Design;
use crate::sampling::Stream;
use crate::study::engine::StudyContext;

/// Marks the parameters of `space` that change nothing within their widest tolerance, and gives them that tolerance.
/// It leaves `reserve` simulations.
pub(super) async fn find(
    context: &mut StudyContext,
    space: &mut Space,
    design: &mut Design,
    reserve: usize,
) -> Result<()> {
    let (k, m) = (design.parameters(), context.specs.responses());
    if context.remaining() < reserve + 3 * k + 1 {
        return Ok(());
    }
    let widest = with_tolerances(design, &space.limits, |i| space.widest(i))?;
    let mut outcome = vec![0.0; k];
    Stream::new(context.next_seed()).fill_mu(design, &mut outcome);
    design.place(&mut outcome);
    let usual = context.simulate(&outcome).await?;
    // Only a parameter that does nothing near its nominal is tried at values that may have no meaning.
    let mut suspects: Vec<usize> = (0..k).filter(|&i| design.width(i) > 0.0).collect();
    let toleranced = suspects.len();
    for (reach, side) in [(&*design, 1.0), (&widest, -1.0), (&widest, 1.0)] {
        let value = |i: usize| {
            let (low, high) = design.distribution(i).extremes();
            reach.value(i, if side < 0.0 { low } else { high })
        };
        let moved = |&i: &usize| outcome.iter().enumerate().map(move |(at, &x)| if at == i { value(i) } else { x });
        let responses = context.simulate(&suspects.iter().flat_map(moved).collect::<Vec<_>>()).await?;
        let same = |row: &[f64]| context.specs.limits().all(|limit| row[limit.response] == usual[limit.response]);
        suspects =
            suspects.into_iter().zip(responses.chunks(m)).filter(|(_, row)| same(row)).map(|pair| pair.0).collect();
    }
    // If nothing has any effect, the outcome lies on a plateau.
    if suspects.len() < toleranced {
        suspects.into_iter().for_each(|i| space.idle[i] = true);
        *design =
            with_tolerances(design, &space.limits, |i| if space.idle[i] { &widest } else { &*design }.tolerance()[i])?;
    }
    Ok(())
}
