//! Rising maps of a margin that keep its sign, and may make it more like a draw of a Gaussian process (Snelson,
//! Rasmussen and Ghahramani, 2003).

use crate::numeric::largest_magnitude;

#[derive(Clone, Copy, Debug)]
pub(super) struct Warp {
    /// Whether it is `asinh(rate y) / rate`, which tames both tails, or `ln(1 + rate y) / rate`, which tames one.
    odd: bool,
    rate: f64,
}

impl Warp {
    pub(super) const NONE: Self = Self { odd: true, rate: 0.0 };

    /// Those worth trying on `margins`, whose usual size is 1. The response is 0 at the margin `zero`.
    pub(super) fn candidates(margins: &[f64], zero: f64) -> Vec<Self> {
        /// The rates of the odd ones.
        const RATES: [f64; 3] = [0.25, 1.0, 4.0];
        /// How far beyond the margins a logarithm has its pole.
        const GAPS: [f64; 3] = [0.15, 0.7, 3.0];
        let mut warps = vec![Self::NONE];
        if margins.iter().any(|margin| margin.abs() != largest_magnitude(&margins[..1])) {
            let (least, most) = margins.iter().fold((0.0_f64, 0.0_f64), |(a, b), &y| (a.min(y), b.max(y)));
            let poles = GAPS.into_iter().flat_map(|gap| [least - gap, most + gap]);
            let poles = poles.chain((zero < least || zero > most).then_some(zero));
            warps.extend(RATES.map(|rate| Self { odd: true, rate }));
            warps.extend(poles.map(|pole| Self { odd: false, rate: -1.0 / pole }));
        }
        warps
    }

    pub(super) fn apply(self, y: f64) -> f64 {
        match (self.rate * y, self.odd) {
            (0.0, _) => y,
            (scaled, true) => scaled.asinh() / self.rate,
            (scaled, false) => scaled.ln_1p() / self.rate,
        }
    }

    pub(super) fn log_slope(self, y: f64) -> f64 {
        let scaled = self.rate * y;
        if self.odd { -0.5 * (scaled * scaled).ln_1p() } else { -scaled.ln_1p() }
    }
}
