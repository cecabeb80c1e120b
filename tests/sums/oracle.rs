//! The exact distribution of a sum of cells, by the papers' vertex sum in whole numbers.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use crate::handle::Cells;

pub fn exact(value: f64) -> BigRational {
    BigRational::from_float(value).unwrap()
}

/// `sum of coefficient * (x - position)+^order / order!`, over `divisor`, with positions in units of `1 / grid`.
pub struct Oracle {
    corners: BTreeMap<(u32, BigInt), BigInt>,
    divisor: BigInt,
    grid: BigInt,
}

/// `center + scale * mu`.
pub struct Term<'a> {
    pub center: BigRational,
    pub scale: BigRational,
    pub cells: &'a Cells,
}

impl Oracle {
    /// `finest` is a denominator that the values asked for later will divide. All denominators are powers of two.
    pub fn new(terms: &[Term], finest: BigInt) -> Self {
        let uniform = (vec![-1.0, 1.0], vec![1.0]);
        let edges = |term: &Term| -> Vec<BigRational> {
            term.cells
                .as_ref()
                .unwrap_or(&uniform)
                .0
                .iter()
                .map(|&edge| &term.center + &term.scale * exact(edge))
                .collect()
        };
        let grid = terms.iter().flat_map(edges).map(|edge| edge.denom().clone()).fold(finest, BigInt::max);
        let mut oracle = Self { corners: [((0, BigInt::zero()), BigInt::one())].into(), divisor: BigInt::one(), grid };
        for term in terms {
            let edges: Vec<BigInt> = edges(term).iter().map(|edge| oracle.on_grid(edge)).collect();
            let weights: Vec<BigRational> =
                term.cells.as_ref().unwrap_or(&uniform).1.iter().map(|&w| exact(w)).collect();
            let total: BigRational = weights.iter().sum();
            let mut steps = BTreeMap::<(u32, BigInt), BigRational>::new();
            for (pair, weight) in edges.windows(2).zip(weights) {
                let mut add = |order, at: &BigInt, size| *steps.entry((order, at.clone())).or_default() += size;
                if pair[0] == pair[1] {
                    add(0, &pair[0], weight / &total);
                } else {
                    let height = weight / &total / (&pair[1] - &pair[0]);
                    add(1, &pair[0], height.clone());
                    add(1, &pair[1], -height);
                }
            }
            steps.retain(|_, size| !size.is_zero());
            let common = steps.values().fold(BigInt::one(), |common, size| (size * &common).denom() * common);
            let mut corners = BTreeMap::new();
            for ((order, at), size) in steps {
                let size = (size * &common).to_integer();
                for ((earlier, position), coefficient) in &oracle.corners {
                    *corners.entry((earlier + order, position + &at)).or_default() += coefficient * &size;
                }
            }
            (oracle.corners, oracle.divisor) = (corners, oracle.divisor * common);
        }
        oracle
    }

    fn on_grid(&self, value: &BigRational) -> BigInt {
        assert!(value.denom() <= &self.grid);
        value.numer() * (&self.grid / value.denom())
    }

    /// `P(sum <= value)`, or `P(sum < value)` if `strict`, as a fraction that is not reduced.
    pub fn below(&self, value: &BigRational, strict: bool) -> Fraction {
        let limit = self.on_grid(value);
        let highest = self.corners.keys().next_back().unwrap().0;
        let mut by_order = vec![BigInt::zero(); highest as usize + 1];
        for ((order, position), coefficient) in &self.corners {
            if *position < limit || (*position == limit && !strict) {
                by_order[*order as usize] += coefficient * (&limit - position).pow(*order);
            }
        }
        let (mut numerator, mut factorial) = (BigInt::zero(), BigInt::one());
        for (order, sum) in by_order.into_iter().enumerate() {
            numerator = numerator * order + sum;
            factorial *= order.max(1);
        }
        Fraction(numerator, factorial * &self.divisor)
    }
}

pub struct Fraction(BigInt, BigInt);

impl Fraction {
    pub fn rounded(&self) -> f64 {
        BigRational::new_raw(self.0.clone(), self.1.clone()).to_f64().unwrap()
    }

    pub fn complement(&self) -> Self {
        Self(&self.1 - &self.0, self.1.clone())
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self(&self.0 * &other.1 - &other.0 * &self.1, &self.1 * &other.1)
    }
}
