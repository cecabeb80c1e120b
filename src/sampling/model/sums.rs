//! The values of a group of models at a tile of outcomes. It is a matrix product of coefficients and monomials, in
//! which each monomial is formed in a register and used by every model, whose sums stay in registers too.

use pulp::Simd;

use super::draw::Row;

/// The vectors of outcomes worked on together.
pub(super) const TILE: usize = 3;

/// Single or double precision.
pub(super) trait Real: Copy {
    type Vector<S: Simd>: Copy;

    fn vectors<S: Simd>(values: &[Self]) -> &[Self::Vector<S>];
    fn splat<S: Simd>(self, simd: S) -> Self::Vector<S>;
    fn mul<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;
    fn mul_add<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>, c: Self::Vector<S>) -> Self::Vector<S>;
}

macro_rules! real {
    ($real:ty, $vector:ident, $vectors:ident, $splat:ident, $mul:ident, $mul_add:ident) => {
        impl Real for $real {
            type Vector<S: Simd> = S::$vector;

            #[inline(always)]
            fn vectors<S: Simd>(values: &[Self]) -> &[S::$vector] {
                S::$vectors(values).0
            }

            #[inline(always)]
            fn splat<S: Simd>(self, simd: S) -> S::$vector {
                simd.$splat(self)
            }

            #[inline(always)]
            fn mul<S: Simd>(simd: S, a: S::$vector, b: S::$vector) -> S::$vector {
                simd.$mul(a, b)
            }

            #[inline(always)]
            fn mul_add<S: Simd>(simd: S, a: S::$vector, b: S::$vector, c: S::$vector) -> S::$vector {
                simd.$mul_add(a, b, c)
            }
        }
    };
}

real!(f32, f32s, as_simd_f32s, splat_f32s, mul_f32s, mul_add_e_f32s);
real!(f64, f64s, as_simd_f64s, splat_f64s, mul_f64s, mul_add_e_f64s);

/// `coefficients` has `N` models running fastest: the constant, then for each i the coefficient of `u[i]` and those
/// of `u[i] u[j]` from j = i on.
#[inline(always)]
pub(super) fn sums<S: Simd, R: Real, const N: usize>(
    simd: S,
    rows: &[Row<R>],
    tile: usize,
    coefficients: &[R],
) -> [[R::Vector<S>; TILE]; N] {
    let (constants, mut rest) = coefficients.as_chunks::<N>().0.split_first().expect("a model has a constant");
    let mut sums = [[constants[0].splat(simd); TILE]; N];
    for (sums, constant) in sums.iter_mut().zip(constants) {
        *sums = [constant.splat(simd); TILE];
    }
    for (i, row) in rows.iter().enumerate() {
        let own;
        (own, rest) = rest.split_at(1 + rows.len() - i);
        let first: [_; TILE] = R::vectors::<S>(&row.0).as_chunks().0[tile];
        accumulate(simd, &mut sums, &own[0], first);
        for (row, coefficients) in rows[i..].iter().zip(&own[1..]) {
            let mut monomials: [_; TILE] = R::vectors::<S>(&row.0).as_chunks().0[tile];
            for (monomial, first) in monomials.iter_mut().zip(first) {
                *monomial = R::mul(simd, *monomial, first);
            }
            accumulate(simd, &mut sums, coefficients, monomials);
        }
    }
    sums
}

#[inline(always)]
fn accumulate<S: Simd, R: Real, const N: usize>(
    simd: S,
    sums: &mut [[R::Vector<S>; TILE]; N],
    coefficients: &[R; N],
    monomials: [R::Vector<S>; TILE],
) {
    for (sums, coefficient) in sums.iter_mut().zip(coefficients) {
        let coefficient = coefficient.splat(simd);
        for (sum, monomial) in sums.iter_mut().zip(monomials) {
            *sum = R::mul_add(simd, coefficient, monomial, *sum);
        }
    }
}
