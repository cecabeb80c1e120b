//! The trapezoid rule up the line `s = c (1 + i h)`, a vector of nodes at a time.
//!
//! Relative to its value at `h = 0`, a uniform cell of width `w` about `x` has the transform
//! `exp(-i c h x) (cos b + i coth(c w / 2) sin b) / (1 + i h)` with `b = c h w / 2`, which does not cancel however
//! narrow the cell. A term's part of the gradient is the same integral with the factor `-s L'(s) / L(s)` of that term.

use std::f64::consts::{PI, TAU};

use pulp::{Arch, Simd, WithSimd};

use super::lanes::{Complex, Real, Rotation};
use super::normal_term::NormalTerm;
use super::plan::{Plan, Sums};
use super::term::{Form, POINT, Piece, Pieces, Term, tilted_uniform};
use super::tree::{Part, Query};
use super::wide::{Running, Wide};
use crate::numeric::interrupt;

/// Vectors in a block. Each block starts its rotations afresh, which bounds their drift.
const BLOCK: usize = 32;
/// The most nodes in a line that is kept.
pub(super) const KEPT_NODES: usize = 2048;
/// So many terms of cells find their part of the gradient in the same pass as their transform, and keep it on the stack.
/// More than half as many make room by halving the blocks. Further terms take a second pass.
const KEPT_RATIOS: usize = 12;
/// The tilt leaves nothing of a cell past this, in units of `1 / c`. Cutting it there keeps its phases small.
const FAR: f64 = 40.0;
/// Where `|s| w` is under this, a cell's mean comes from its series.
const NARROW: f64 = 2e-3;

/// Answers a query, and adds each term's part to `moments` unless that is empty.
pub(super) fn invert(arch: Arch, terms: &[Term], plan: &Plan, query: &Query, moments: &mut [f64]) -> Part {
    let cells = terms.iter().filter(|term| matches!(term.form, Form::Cells(_)));
    let ratios = if moments.is_empty() { 0 } else { cells.count() };
    let sums = if ratios == 0 {
        arch.dispatch(Inversion::<BLOCK, 0> { terms, plan, query, moments, kept: None })
    } else if ratios <= KEPT_RATIOS / 2 {
        arch.dispatch(Inversion::<BLOCK, { KEPT_RATIOS / 2 }> { terms, plan, query, moments, kept: None })
    } else {
        arch.dispatch(Inversion::<{ BLOCK / 2 }, KEPT_RATIOS> { terms, plan, query, moments, kept: None })
    };
    plan.finish(query, sums)
}

/// The nodes of one plan, kept so that each further position costs a single pass over them.
pub(super) struct Line {
    plan: Option<Plan>,
    center: Wide,
    sums: Sums,
    re: [f64; KEPT_NODES],
    im: [f64; KEPT_NODES],
}

impl Line {
    pub const EMPTY: Self = Self {
        plan: None,
        center: Wide { high: 0.0, low: 0.0, slop: 0.0 },
        sums: Sums { value: 0.0, slope: 0.0, size: 0.0, slope_size: 0.0, squares: 0.0 },
        re: [0.0; KEPT_NODES],
        im: [0.0; KEPT_NODES],
    };

    pub fn clear(&mut self) {
        self.plan = None;
    }

    pub fn keep(&mut self, arch: Arch, terms: &[Term], plan: Plan, query: &Query) {
        self.sums =
            arch.dispatch(Inversion::<BLOCK, 0> { terms, plan: &plan, query, moments: &mut [], kept: Some(self) });
        self.center = center(terms, plan.tilt);
        self.plan = Some(plan);
    }

    /// The result at another position, with errors that say whether it is of any use.
    pub fn at(&self, arch: Arch, query: &Query) -> Option<Part> {
        let plan = self.plan.as_ref()?;
        let rate = turns_per_node(plan, query.position - self.center);
        let (value, slope) = arch.dispatch(Reuse { line: self, plan, rate });
        Some(plan.finish(query, Sums { value, slope, ..self.sums }))
    }
}

/// The uniform terms' phases are taken about their middles, which add up to this.
fn center(terms: &[Term], tilt: f64) -> Wide {
    let uniform = terms.iter().filter(|term| matches!(term.form, Form::Uniform));
    let mut sum = Running::default();
    uniform.for_each(|term| sum.add(0.5 * term.span.high.min(FAR / tilt)));
    Wide::difference(sum.high, -sum.low)
}

fn turns_per_node(plan: &Plan, distance: Wide) -> f64 {
    plan.tilt * distance.high * plan.step / TAU
}

struct Reuse<'a> {
    line: &'a Line,
    plan: &'a Plan,
    rate: f64,
}

impl WithSimd for Reuse<'_> {
    type Output = (f64, f64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> (f64, f64) {
        let (lanes, mut nodes) = (Real::<S>::LANES, Real::counting(simd));
        let (mut value, mut rise) = (nodes.all(0.0), nodes.all(0.0));
        for first in (0..self.plan.nodes).step_by(BLOCK * lanes) {
            let mut phase = Rotation::new(nodes, self.rate, 1.0);
            for at in (first..self.plan.nodes.min(first + BLOCK * lanes)).step_by(lanes) {
                let node =
                    Complex { re: Real::load(simd, &self.line.re[at..]), im: Real::load(simd, &self.line.im[at..]) };
                let node = node * phase.advance();
                value = value + node.re;
                rise = node.im.mul_add(nodes, rise);
                nodes = nodes + lanes as f64;
            }
        }
        (value.sum(), value.sum() - rise.sum() * self.plan.step)
    }
}

struct Inversion<'a, const VECTORS: usize, const RATIOS: usize> {
    terms: &'a [Term<'a>],
    plan: &'a Plan,
    query: &'a Query,
    moments: &'a mut [f64],
    kept: Option<&'a mut Line>,
}

impl<const VECTORS: usize, const RATIOS: usize> WithSimd for Inversion<'_, VECTORS, RATIOS> {
    type Output = Sums;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Sums {
        let Self { terms, plan, query, .. } = self;
        let (lanes, counting) = (Real::<S>::LANES, Real::counting(simd));
        let rate = turns_per_node(plan, query.position - center(terms, plan.tilt));
        let zero = Complex { re: counting.all(0.0), im: counting.all(0.0) };
        let (mut product, mut inverse) = ([zero; VECTORS], [zero; VECTORS]);
        let (mut sums, mut ratios) = (Sums::default(), [[zero; VECTORS]; RATIOS]);

        for first in (0..plan.nodes).step_by(VECTORS * lanes) {
            let count = (plan.nodes - first).div_ceil(lanes).min(VECTORS);
            let (product, nodes) = (&mut product[..count], counting + first as f64);
            for (j, (product, inverse)) in product.iter_mut().zip(&mut inverse).enumerate() {
                let height = (nodes + (j * lanes) as f64) * plan.step;
                let re = nodes.all(1.0) / height.mul_add(height, nodes.all(1.0));
                *inverse = Complex { re, im: height.mul_from(re, zero.re) };
                *product = *inverse;
                for _ in 0..query.order {
                    *product = *product * *inverse;
                }
            }
            if first == 0 {
                product[0].re.lanes()[0] = 0.5;
            }
            let block =
                Block::<S, VECTORS> { nodes, first, tilt: plan.tilt, step: plan.step, inverse: &inverse[..count] };
            interrupt::spent(plan.cost * (count * lanes) as f64 / plan.nodes as f64);
            let mut kept = 0;
            for term in terms {
                match &term.form {
                    Form::Cells(pieces) if kept < ratios.len() => {
                        block.multiply_keeping(pieces, term.envelope.norm, product, &mut ratios[kept]);
                        kept += 1;
                    }
                    _ => block.multiply(term, product),
                }
            }
            if let Some(line) = &mut self.kept {
                for (j, node) in product.iter_mut().enumerate() {
                    line.re[first + j * lanes..][..lanes].copy_from_slice(node.re.lanes());
                    line.im[first + j * lanes..][..lanes].copy_from_slice(node.im.lanes());
                }
            }

            let totals = block.add_up(product, rate, &mut sums);
            if !self.moments.is_empty() {
                let scale = query.weight * plan.scale(query) * plan.step / PI;
                let mut ratios = ratios.iter();
                for term in terms {
                    let kept = if matches!(term.form, Form::Cells(_)) { ratios.next() } else { None };
                    self.moments[term.owner] += scale * block.moment(term, kept, product, totals);
                }
            }
        }
        sums
    }
}

/// The sums over a block of the value's integrand times 1, `s / c` and `(s / c)²`.
type Totals = [f64; 3];

struct Block<'a, S: Simd, const VECTORS: usize> {
    /// The numbers of the first vector's nodes.
    nodes: Real<S>,
    first: usize,
    tilt: f64,
    step: f64,
    /// `c / s`.
    inverse: &'a [Complex<S>],
}

/// A cell under the tilt, in units of `1 / c`.
struct Cell {
    weight: f64,
    middle: f64,
    width: f64,
    coth: f64,
}

impl Cell {
    #[inline(always)]
    fn new(piece: &Piece, tilt: f64, mass: f64) -> Option<Self> {
        let (start, width) = (tilt * piece.start, tilt * piece.width);
        let (share, _, _, coth) = tilted_uniform(width);
        let weight = piece.weight * (-start).exp() * share / mass;
        let width = width.min(FAR);
        (weight > 1e-22).then_some(Self { weight, middle: start + 0.5 * width, width, coth })
    }
}

impl<S: Simd, const VECTORS: usize> Block<'_, S, VECTORS> {
    /// `size * exp(i h x)`.
    #[inline(always)]
    fn rotation(&self, x: f64, size: f64) -> Rotation<S> {
        Rotation::new(self.nodes, x * self.step / TAU, size)
    }

    #[inline(always)]
    fn zeros(&self) -> [Complex<S>; VECTORS] {
        [Complex { re: self.nodes.all(0.0), im: self.nodes.all(0.0) }; VECTORS]
    }

    #[inline(always)]
    fn is_narrow(&self, width: f64) -> bool {
        width * (1.0 + self.step * (self.first + self.inverse.len() * Real::<S>::LANES) as f64) < NARROW
    }

    #[inline(always)]
    fn multiply(&self, term: &Term, product: &mut [Complex<S>]) {
        match &term.form {
            Form::Uniform => {
                let width = (self.tilt * term.span.high).min(FAR);
                if width >= POINT {
                    let mut half = self.rotation(0.5 * width, 1.0);
                    for (product, &inverse) in product.iter_mut().zip(self.inverse) {
                        let Complex { re, im } = half.advance();
                        *product = *product * (Complex { re, im: im * term.envelope.norm } * inverse);
                    }
                }
            }
            Form::Cells(pieces) => {
                let (mut ramps, mut atoms) = (self.zeros(), self.zeros());
                for piece in pieces.iter() {
                    let Some(cell) = Cell::new(&piece, self.tilt, term.envelope.norm) else { continue };
                    let mut shift = self.rotation(-cell.middle, cell.weight);
                    if cell.width < POINT {
                        for sum in &mut atoms[..product.len()] {
                            *sum = shift.advance().scale_add(self.nodes.all(1.0), *sum);
                        }
                        continue;
                    }
                    let mut half = self.rotation(0.5 * cell.width, 1.0);
                    for sum in &mut ramps[..product.len()] {
                        let Complex { re, im } = half.advance();
                        *sum = shift.advance().mul_add(Complex { re, im: im * cell.coth }, *sum);
                    }
                }
                for (j, (product, &inverse)) in product.iter_mut().zip(self.inverse).enumerate() {
                    *product = *product * ramps[j].mul_add(inverse, atoms[j]);
                }
            }
            Form::Normal(gaussian) => {
                let (mut factor, mut first) = (self.zeros(), self.zeros());
                self.gaussian(gaussian, term.envelope.norm, &mut factor, &mut first);
                for (product, &factor) in product.iter_mut().zip(&factor) {
                    *product = *product * factor;
                }
            }
        }
    }

    /// The same for cells, which also leaves their `-c L'(s) / L(s)` in `ratio`.
    #[inline(always)]
    fn multiply_keeping(
        &self,
        pieces: &Pieces,
        mass: f64,
        product: &mut [Complex<S>],
        ratio: &mut [Complex<S>; VECTORS],
    ) {
        let mut factor = self.zeros();
        *ratio = self.zeros();
        self.cells(pieces, mass, &mut factor, ratio);
        for (j, (product, &inverse)) in product.iter_mut().zip(self.inverse).enumerate() {
            (*product, ratio[j]) = (*product * (factor[j] * inverse), ratio[j].quotient(factor[j]));
        }
    }

    /// Adds the block to `sums`, and leaves the integrand of the derivative in `product`.
    #[inline(always)]
    fn add_up(&self, product: &mut [Complex<S>], rate: f64, sums: &mut Sums) -> Totals {
        let mut phase = Rotation::new(self.nodes, rate, 1.0);
        let [mut value, mut slope, mut curve, mut size, mut slope_size, mut squares] = [self.nodes.all(0.0); 6];
        for (j, node) in product.iter_mut().enumerate() {
            let s = Complex { re: self.nodes.all(1.0), im: (self.nodes + (j * Real::<S>::LANES) as f64) * self.step };
            let magnitude = node.re.abs() + node.im.abs();
            let raised = magnitude * s.im;
            (size, slope_size, squares) = (size + magnitude, slope_size + raised, raised.mul_add(raised, squares));
            let turned = *node * phase.advance();
            *node = turned * s;
            (value, slope, curve) = (value + turned.re, slope + node.re, curve + node.real_product(s));
        }
        let totals = [value.sum(), slope.sum(), curve.sum()];
        sums.value += totals[0];
        sums.slope += totals[1];
        sums.size += size.sum();
        sums.slope_size += slope_size.sum();
        sums.squares += squares.sum();
        totals
    }

    /// The sum over the block of `integrand` times the term's `-c L'(s) / L(s)`, which may have been `kept`.
    #[inline(always)]
    fn moment(
        &self,
        term: &Term,
        kept: Option<&[Complex<S>; VECTORS]>,
        integrand: &[Complex<S>],
        totals: Totals,
    ) -> f64 {
        let (mut sum, [value, slope, curve]) = (self.nodes.all(0.0), totals);
        if let Some(ratio) = kept {
            for (node, &ratio) in integrand.iter().zip(ratio) {
                sum = sum + node.real_product(ratio);
            }
            return sum.sum();
        }
        if let Form::Uniform = term.form {
            let width = (self.tilt * term.span.high).min(FAR);
            if self.is_narrow(width) {
                return width * (0.5 * slope - width * curve / 12.0);
            }
            // The ratio is w / 2 + 1 / s - (w / 2) coth(s w / 2).
            let (coth, mut half) = (term.envelope.norm, self.rotation(0.5 * width, 1.0));
            for node in integrand {
                let Complex { re: cos, im: sin } = half.advance();
                let (stretched, cross) = (sin * coth, cos * sin * (1.0 - coth * coth));
                sum = sum + node.im.mul_from(cross, node.re * coth) / stretched.mul_add(stretched, cos * cos);
            }
            return value + 0.5 * width * (slope - sum.sum());
        }
        let (mut factor, mut first) = (self.zeros(), self.zeros());
        match &term.form {
            Form::Cells(pieces) => self.cells(pieces, term.envelope.norm, &mut factor, &mut first),
            Form::Normal(gaussian) => self.gaussian(gaussian, term.envelope.norm, &mut factor, &mut first),
            Form::Uniform => {}
        }
        for (j, &node) in integrand.iter().enumerate() {
            sum = sum + node.real_product(first[j].quotient(factor[j]));
        }
        sum.sum()
    }

    /// The transforms of the density and of `c Y` times it, both times `s / c`.
    #[inline(always)]
    fn cells(&self, pieces: &Pieces, mass: f64, factor: &mut [Complex<S>; VECTORS], first: &mut [Complex<S>; VECTORS]) {
        let (count, one) = (self.inverse.len(), self.nodes.all(1.0));
        let mut wide = self.zeros();
        for piece in pieces.iter() {
            let Some(cell) = Cell::new(&piece, self.tilt, mass) else { continue };
            let (mut shift, mut half) =
                (self.rotation(-cell.middle, cell.weight), self.rotation(0.5 * cell.width, 1.0));
            let (middle, coth, reach) = (one.all(cell.middle), one.all(cell.coth), one.all(0.5 * cell.width));
            if self.is_narrow(cell.width) {
                let spread = cell.width * cell.width / 12.0;
                for j in 0..count {
                    let height = (self.nodes + (j * Real::<S>::LANES) as f64) * self.step;
                    let Complex { re, im } = half.advance();
                    let part =
                        shift.advance() * Complex { re, im: if cell.width < POINT { height } else { im * coth } };
                    factor[j] = part.scale_add(one, factor[j]);
                    first[j] = part.mul_add(Complex { re: middle - spread, im: height * -spread }, first[j]);
                }
                continue;
            }
            let (along, across) = (reach.mul_from(coth, middle), middle * coth - reach);
            for (wide, first) in wide[..count].iter_mut().zip(first.iter_mut()) {
                let (Complex { re, im }, shift) = (half.advance(), shift.advance());
                *wide = shift.mul_add(Complex { re, im: im * coth }, *wide);
                *first = shift.mul_add(Complex { re: re * along, im: im * across }, *first);
            }
        }
        for (j, &inverse) in self.inverse.iter().enumerate() {
            factor[j] = wide[j].scale_add(one, factor[j]);
            first[j] = wide[j].mul_add(inverse, first[j]);
        }
    }

    /// The transforms of the density and of `c Y` times it.
    #[inline(always)]
    fn gaussian(
        &self,
        gaussian: &NormalTerm,
        log_mass: f64,
        factor: &mut [Complex<S>; VECTORS],
        first: &mut [Complex<S>; VECTORS],
    ) {
        let (t, lanes) = (self.tilt * gaussian.sigma, Real::<S>::LANES);
        let transform = gaussian.transform(t, log_mass);
        for n in 0..self.inverse.len() * lanes {
            let (value, moment) = transform.at(t * self.step * (self.first + n) as f64);
            let (j, lane) = (n / lanes, n % lanes);
            (factor[j].re.lanes()[lane], factor[j].im.lanes()[lane]) = (value.re, value.im);
            (first[j].re.lanes()[lane], first[j].im.lanes()[lane]) = (t * moment.re, t * moment.im);
        }
    }
}
