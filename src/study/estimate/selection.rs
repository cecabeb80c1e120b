//! Choosing a set number of candidates, each with a known probability.

use crate::sampling::Stream;

/// The rate at which the probabilities `min(1, rate * deviation)` sum to `batch`.
pub(super) fn sampling_rate(deviations: &[f64], batch: usize) -> f64 {
    let mut rate = 0.0;
    loop {
        let (mut certain, mut rest) = (0, 0.0);
        for deviation in deviations {
            if rate * deviation >= 1.0 { certain += 1 } else { rest += deviation }
        }
        let next = batch.saturating_sub(certain) as f64 / rest;
        if next > rate { rate = next } else { return rate }
    }
}

/// Indices drawn with exactly these probabilities, as many as they sum to, and spread evenly along the list: the
/// ordered pivotal method of Deville and Tillé (1998).
pub(super) fn pivotal_sample(probabilities: impl Iterator<Item = f64>, mut stream: Stream) -> Vec<usize> {
    let mut chosen = Vec::new();
    let (mut holder, mut held) = (0, 0.0);
    for (index, probability) in probabilities.enumerate() {
        let sum = held + probability;
        if sum < 1.0 {
            holder = if stream.uniform() * sum < probability { index } else { holder };
            held = sum;
        } else {
            let holder_wins = stream.uniform() * (2.0 - sum) < 1.0 - probability;
            chosen.push(if holder_wins { std::mem::replace(&mut holder, index) } else { index });
            held = sum - 1.0;
        }
    }
    // What is still held is 0 or 1 but for rounding.
    chosen.extend((held > 0.5).then_some(holder));
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_has_its_size_and_each_index_its_probability() {
        let deviations = [0.1, 9.0, 0.5, 0.2, 2.0, 0.7, 0.05, 0.45];
        let rate = sampling_rate(&deviations, 3);
        let probabilities = deviations.map(|deviation| f64::min(rate * deviation, 1.0));
        let mut counts = [0.0; 8];
        for seed in 0..40_000 {
            let chosen = pivotal_sample(probabilities.into_iter(), Stream::new(seed));
            assert_eq!(chosen.len(), 3);
            chosen.iter().for_each(|&index| counts[index] += 1.0 / 40_000.0);
        }
        for (count, expected) in counts.iter().zip([0.05, 1.0, 0.25, 0.1, 1.0, 0.35, 0.025, 0.225]) {
            assert!(f64::abs(count - expected) < 0.01, "{counts:?}");
        }
    }
}
