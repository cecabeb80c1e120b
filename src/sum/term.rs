//! One term `Y` of a sum, shifted to start at 0, and what it becomes under the tilt `exp(-c Y)`.

use super::normal_term::NormalTerm;
use super::wide::Wide;
use crate::design::Cells;

#[derive(Clone, Copy, Default)]
pub(super) struct Term<'a> {
    pub form: Form<'a>,
    /// The greatest `Y`.
    pub span: Wide,
    /// Where this term's part of the gradient goes.
    pub owner: usize,
    pub mean: f64,
    pub deviation: f64,
    /// Set by the latest search for a saddle point.
    pub envelope: Envelope,
}

#[derive(Clone, Copy, Default)]
pub(super) enum Form<'a> {
    #[default]
    Uniform,
    Cells(Pieces<'a>),
    Normal(NormalTerm),
}

/// Cells times a scale of either sign.
#[derive(Clone, Copy)]
pub(super) struct Pieces<'a> {
    cells: &'a Cells,
    scale: Wide,
    /// The edge at which `Y` is 0.
    first: f64,
    /// If the point masses are left out, the probability of what is left.
    share: Option<f64>,
    /// How many cells are point masses, and how many are not.
    pub atoms: u32,
    pub ramps: u32,
}

/// A cell that has weight.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub start: f64,
    pub width: f64,
    pub weight: f64,
    edges: (f64, f64),
}

impl<'a> Pieces<'a> {
    /// In order of `Y`.
    pub fn iter(&self) -> impl Iterator<Item = Piece> + use<'a> {
        let (mut cells, Self { scale: Wide { high: scale, .. }, first, share, .. }) = (self.cells.occupied(), *self);
        let factor = share.map_or(1.0, f64::recip);
        let all = std::iter::from_fn(move || {
            let (from, to, weight) =
                if scale > 0.0 { cells.next()? } else { cells.next_back().map(|(low, high, w)| (high, low, w))? };
            let (start, width) = (scale * (from - first), scale * (to - from));
            Some(Piece { start, width, weight: weight * factor, edges: (from, to) })
        });
        all.filter(move |piece| share.is_none() || piece.width > 0.0)
    }

    /// Where the cells that have width start, their probability, and the term that they make.
    pub fn without_atoms(&self, owner: usize) -> (Wide, f64, Term<'a>) {
        let ramps = || self.iter().filter(|piece| piece.width > 0.0);
        let first = ramps().next().expect("some cell has width");
        let (weight, last) = ramps().fold((0.0, 0.0), |(weight, _), piece| (weight + piece.weight, piece.edges.1));
        let rest = Self { first: first.edges.0, share: Some(weight), atoms: 0, ramps: 0, ..*self };
        (self.exact_start(&first), weight, Term::pieces(rest, last, owner))
    }

    pub fn exact_start(&self, piece: &Piece) -> Wide {
        self.scale * Wide::difference(piece.edges.0, self.first)
    }

    pub fn exact_width(&self, piece: &Piece) -> Wide {
        self.scale * Wide::difference(piece.edges.1, piece.edges.0)
    }
}

/// A term under the tilt, with lengths in units of `1 / c`. `E[exp(-c Y)]` is `mass * exp(log_mass)`.
#[derive(Clone, Copy, Default)]
pub(super) struct Tilted {
    pub mass: f64,
    pub log_mass: f64,
    pub mean: f64,
    pub variance: f64,
    pub envelope: Envelope,
}

/// What bounds the tilted term's characteristic function.
#[derive(Clone, Copy, Default)]
pub(super) struct Envelope {
    /// For cells, `E[exp(-c Y)]`; for a normal term, its logarithm; for a uniform term, `coth(c span / 2)`.
    pub norm: f64,
    /// For cells, the share in point masses; for a normal term, the weight of its whole normal.
    pub lasting: f64,
    /// The jumps of the density, in all.
    pub jumps: f64,
    /// The total variation of the density.
    pub variation: f64,
}

/// A cell narrower than this, in units of `1 / c`, has the transform of a point mass.
pub(super) const POINT: f64 = 1e-30;

impl<'a> Term<'a> {
    pub fn uniform(span: Wide, owner: usize) -> Self {
        let deviation = span.high * (1.0_f64 / 12.0).sqrt();
        Self { form: Form::Uniform, span, owner, mean: 0.5 * span.high, deviation, envelope: Envelope::default() }
    }

    /// Also gives the edge at which the term is 0.
    pub fn cells(cells: &'a Cells, scale: Wide, owner: usize) -> (f64, Self) {
        let (low, high) = cells.support();
        let (first, last) = if scale.high > 0.0 { (low, high) } else { (high, low) };
        (first, Self::pieces(Pieces { cells, scale, first, share: None, atoms: 0, ramps: 0 }, last, owner))
    }

    fn pieces(mut pieces: Pieces<'a>, last: f64, owner: usize) -> Self {
        let span = pieces.scale * Wide::difference(last, pieces.first);
        let mut mean = 0.0;
        for piece in pieces.iter() {
            *(if piece.width > 0.0 { &mut pieces.ramps } else { &mut pieces.atoms }) += 1;
            mean += piece.weight * (piece.start + 0.5 * piece.width);
        }
        if (pieces.atoms, pieces.ramps) == (0, 1) || span.high == 0.0 {
            return Self::uniform(span, owner);
        }
        let unit = span.high.recip();
        let spread = |p: Piece| ((p.start + 0.5 * p.width - mean) * unit).powi(2) + (p.width * unit).powi(2) / 12.0;
        let deviation = span.high * pieces.iter().map(|piece| piece.weight * spread(piece)).sum::<f64>().sqrt();
        Self { form: Form::Cells(pieces), span, owner, mean, deviation, envelope: Envelope::default() }
    }

    pub fn normal(gaussian: NormalTerm, span: Wide, owner: usize) -> Self {
        let (mean, deviation) = gaussian.mean_and_deviation();
        Self { form: Form::Normal(gaussian), span, owner, mean, deviation, envelope: Envelope::default() }
    }

    /// The point masses, and the other cells.
    pub fn counts(&self) -> (u32, u32) {
        match &self.form {
            Form::Cells(pieces) => (pieces.atoms, pieces.ramps),
            Form::Uniform | Form::Normal(_) => (0, 1),
        }
    }

    /// `c` may be negative, and then only the mass has a meaning.
    #[inline(always)]
    pub fn tilted(&self, c: f64) -> Tilted {
        match &self.form {
            Form::Uniform => {
                let (mass, mean, variance, coth) = tilted_uniform(c * self.span.high);
                let envelope = Envelope { norm: coth, ..Envelope::default() };
                Tilted { mass, log_mass: 0.0, mean, variance, envelope }
            }
            Form::Cells(pieces) => tilted_cells(pieces, c),
            Form::Normal(gaussian) => gaussian.tilted(c),
        }
    }

    /// A bound on the squared magnitude of the tilted characteristic function at `c * height` and beyond.
    #[inline]
    pub fn squared_envelope(&self, c: f64, height: f64) -> f64 {
        let Envelope { norm, lasting, jumps, variation } = self.envelope;
        let squared = height * height;
        match &self.form {
            Form::Uniform => {
                let x = c * self.span.high;
                if x < POINT {
                    return 1.0;
                }
                // The magnitude squared is (1 + sin² b / sinh² a) / (1 + b² / a²), with a + i b = s span / 2.
                let b2 = 0.25 * x * x * squared;
                let (top, bottom) = if b2 < 1.5 { (b2, 1.0 + b2 * (1.0 / 3.0)) } else { (1.0, 1.0) };
                (bottom + top * (norm * norm - 1.0)) / (bottom * (1.0 + squared))
            }
            Form::Cells(_) if variation == 0.0 => 1.0,
            Form::Cells(_) => {
                let rest = 1.0 - lasting;
                let bound = (rest * by_variation(height * rest / variation)).min(jumps / (1.0 + squared).sqrt());
                (lasting + bound).powi(2)
            }
            Form::Normal(gaussian) => {
                let whole = lasting * (-0.5 * (c * gaussian.sigma * height).powi(2)).exp();
                by_variation(height / variation).min(whole + jumps / height).powi(2)
            }
        }
    }
}

/// Bounds a characteristic function at `x` times the total variation of its density: `sin(x) / x`, then `1 / x`.
fn by_variation(x: f64) -> f64 {
    (1.0 + x * x / 3.0).sqrt().max(x).recip()
}

/// The Taylor coefficients of `(1 - exp(-x)) / x`.
const MASS: [f64; 12] = {
    let mut series = [1.0; 12];
    let mut n = 1;
    while n < series.len() {
        series[n] = -series[n - 1] / (n + 1) as f64;
        n += 1;
    }
    series
};

/// The mass of a uniform on [0, x] under the tilt `exp(-y)`, its rough mean and variance, and `coth(x / 2)`.
#[inline(always)]
pub(super) fn tilted_uniform(x: f64) -> (f64, f64, f64, f64) {
    if x.abs() < 0.25 {
        let square = x * x;
        let mass = MASS.chunks_exact(2).rev().fold(0.0, |sum, pair| sum * square + (pair[0] + pair[1] * x));
        let spread = square * (1.0 / 12.0 - square * (1.0 / 720.0));
        return (mass, 0.5 * x - spread, spread, 2.0 / (mass * x) - 1.0);
    }
    if x > 40.0 {
        return (x.recip(), 1.0, 1.0, 1.0);
    }
    let left = (-x).exp();
    let inverse = (1.0 - left).recip();
    let ratio = x * inverse;
    ((1.0 - left) / x, 1.0 - ratio * left, 1.0 - ratio * ratio * left, (1.0 + left) * inverse)
}

fn tilted_cells(pieces: &Pieces, c: f64) -> Tilted {
    let (mut mass, mut mean, mut spread, mut atoms, mut jumps) = (0.0, 0.0, 0.0, 0.0, 0.0);
    // The upper edge of the last cell that was no point mass, and the density just below it.
    let (mut edge, mut density) = (f64::NAN, 0.0);
    for piece in pieces.iter() {
        let (start, x) = (c * piece.start, c * piece.width);
        let height = piece.weight * (-start).exp();
        if height == 0.0 {
            continue;
        }
        let (share, middle, variance, _) = tilted_uniform(x);
        let (weight, offset) = (height * share, start + middle - mean);
        mass += weight;
        mean += offset * weight / mass;
        spread += weight * (variance + offset * (start + middle - mean));
        if x < POINT {
            atoms += weight;
        } else {
            jumps += if piece.edges.0 == edge { (height / x - density).abs() } else { height / x + density };
            (edge, density) = (piece.edges.1, (height / x - weight).max(0.0));
        }
    }
    let (lasting, jumps) = (atoms / mass, (jumps + density) / mass);
    let variation = if lasting < 1.0 { jumps + 1.0 - lasting } else { 0.0 };
    let envelope = Envelope { norm: mass, lasting, jumps, variation };
    Tilted { mass, log_mass: 0.0, mean, variance: spread / mass, envelope }
}
