//! Models against their limits over a block of outcomes. It is a matrix product of coefficients and monomials, in
//! which each monomial is formed in a register and used by a group of models whose sums stay in registers too.

use pulp::{Arch, Simd, WithSimd};

use super::Counts;
use super::draw::{BLOCK, Row};
use crate::design::Design;
use crate::error::ensure;
use crate::quadratic::{Models, terms};
use crate::{Result, check};

/// The vectors of outcomes worked on together.
const TILE: usize = 3;

pub(super) struct Kernel {
    /// The number of models in each group but the last.
    group: usize,
    /// Group after group, with a group's models running fastest: the constant about the nominal, then for each i
    /// the coefficient of `mu[i]` and those of `mu[i] mu[j]` from j = i on.
    coefficients: Vec<f64>,
    limits: Vec<[f64; 2]>,
}

/// Counts of failures, kept by lane until the end.
pub(super) struct Tally<S: Simd> {
    any: S::u64s,
    by_model: Vec<S::u64s>,
}

impl<S: Simd> Tally<S> {
    pub(super) fn counts(&self, samples: u64) -> Counts {
        let total = |lanes: &S::u64s| bytemuck::cast_slice::<_, u64>(std::slice::from_ref(lanes)).iter().sum();
        Counts { samples, failures: total(&self.any), by_model: self.by_model.iter().map(total).collect() }
    }
}

/// The most models whose sums fit in the registers.
struct LargestGroup;

impl WithSimd for LargestGroup {
    type Output = usize;

    fn with_simd<S: Simd>(self, _: S) -> usize {
        if S::REGISTER_COUNT >= 32 { 8 } else { 4 }
    }
}

impl Kernel {
    pub(super) fn new(arch: Arch, design: &Design, models: Models, lower: &[f64], upper: &[f64]) -> Result<Self> {
        let (k, m) = (models.parameters(), models.count());
        let group = m.div_ceil(m.div_ceil(arch.dispatch(LargestGroup)));
        let mut coefficients = check::filled("models", 0.0, m * terms(k))?;
        let (mut offset, mut slopes) = (vec![0.0; k], vec![0.0; k]);
        let offset = models.offset(|i| design.nominal()[i], &mut offset);
        for (r, model) in models.iter().enumerate() {
            let first = r - r % group;
            let mut slots = coefficients[first * terms(k) + r % group..].iter_mut().step_by(group.min(m - first));
            let mut put = |value: f64| *slots.next().expect("there is a slot for each term") = value;
            put(model.value(offset));
            model.gradient(offset, &mut slopes);
            for (i, slope) in slopes.iter().enumerate() {
                put(slope * design.width(i));
                let share = |j: usize| if j == i { 0.5 } else { 1.0 };
                (i..k).for_each(|j| put(share(j) * model.hessian(i, j) * design.width(i) * design.width(j)));
            }
        }
        let finite = coefficients.iter().all(|coefficient| coefficient.is_finite());
        ensure!(finite, Value, "models would overflow over the design's tolerances");
        Ok(Self { group, coefficients, limits: lower.iter().zip(upper).map(|(&low, &high)| [low, high]).collect() })
    }

    pub(super) fn count(&self) -> usize {
        self.limits.len()
    }

    #[inline(always)]
    pub(super) fn tally<S: Simd>(&self, simd: S) -> Tally<S> {
        Tally { any: simd.splat_u64s(0), by_model: vec![simd.splat_u64s(0); self.count()] }
    }

    #[inline(always)]
    pub(super) fn judge<S: Simd>(&self, simd: S, rows: &[Row], tally: &mut Tally<S>) {
        let mut failed = [0_u64; BLOCK];
        let failed = S::as_mut_simd_u64s(&mut failed).0;
        let groups = self.coefficients.chunks(self.group * terms(rows.len())).zip(self.limits.chunks(self.group));
        for ((coefficients, limits), counts) in groups.zip(tally.by_model.chunks_mut(self.group)) {
            match limits.len() {
                1 => judge_group::<S, 1>(simd, rows, coefficients, limits, counts, failed),
                2 => judge_group::<S, 2>(simd, rows, coefficients, limits, counts, failed),
                3 => judge_group::<S, 3>(simd, rows, coefficients, limits, counts, failed),
                4 => judge_group::<S, 4>(simd, rows, coefficients, limits, counts, failed),
                5 => judge_group::<S, 5>(simd, rows, coefficients, limits, counts, failed),
                6 => judge_group::<S, 6>(simd, rows, coefficients, limits, counts, failed),
                7 => judge_group::<S, 7>(simd, rows, coefficients, limits, counts, failed),
                _ => judge_group::<S, 8>(simd, rows, coefficients, limits, counts, failed),
            }
        }
        for &failed in &*failed {
            tally.any = simd.add_u64s(tally.any, failed);
        }
    }
}

/// Adds the failures of `N` models to `counts`, and sets `failed` to 1 at the outcomes where there was any.
#[inline(always)]
fn judge_group<S: Simd, const N: usize>(
    simd: S,
    rows: &[Row],
    coefficients: &[f64],
    limits: &[[f64; 2]],
    counts: &mut [S::u64s],
    failed: &mut [S::u64s],
) {
    let (constants, terms) = coefficients.as_chunks::<N>().0.split_first().expect("a model has a constant");
    let (limits, counts) = (&limits[..N], &mut counts[..N]);
    for tile in 0..BLOCK / (TILE * S::F64_LANES) {
        let mut sums = [[simd.splat_f64s(0.0); TILE]; N];
        for (sums, &constant) in sums.iter_mut().zip(constants) {
            *sums = [simd.splat_f64s(constant); TILE];
        }
        let mut rest = terms;
        for (i, row) in rows.iter().enumerate() {
            let own;
            (own, rest) = rest.split_at(1 + rows.len() - i);
            let first = load::<S>(row, tile);
            accumulate(simd, &mut sums, &own[0], first);
            for (row, coefficients) in rows[i..].iter().zip(&own[1..]) {
                let mut monomials = load::<S>(row, tile);
                for (monomial, first) in monomials.iter_mut().zip(first) {
                    *monomial = simd.mul_f64s(*monomial, first);
                }
                accumulate(simd, &mut sums, coefficients, monomials);
            }
        }
        let (one, failed) = (simd.splat_u64s(1), &mut failed.as_chunks_mut::<TILE>().0[tile]);
        let mut any = *failed;
        for r in 0..N {
            let (lower, upper) = (simd.splat_f64s(limits[r][0]), simd.splat_f64s(limits[r][1]));
            let mut count = counts[r];
            for (any, sum) in any.iter_mut().zip(sums[r]) {
                let beyond = simd.or_m64s(simd.less_than_f64s(sum, lower), simd.less_than_f64s(upper, sum));
                count = simd.select_u64s(beyond, simd.add_u64s(count, one), count);
                *any = simd.select_u64s(beyond, one, *any);
            }
            counts[r] = count;
        }
        *failed = any;
    }
}

#[inline(always)]
fn load<S: Simd>(row: &Row, tile: usize) -> [S::f64s; TILE] {
    S::as_simd_f64s(&row.0).0.as_chunks().0[tile]
}

#[inline(always)]
fn accumulate<S: Simd, const N: usize>(
    simd: S,
    sums: &mut [[S::f64s; TILE]; N],
    coefficients: &[f64; N],
    monomials: [S::f64s; TILE],
) {
    for (sums, &coefficient) in sums.iter_mut().zip(coefficients) {
        let coefficient = simd.splat_f64s(coefficient);
        for (sum, monomial) in sums.iter_mut().zip(monomials) {
            *sum = simd.mul_add_e_f64s(coefficient, monomial, *sum);
        }
    }
}
