//! Random sums of mixed distributions and scales, and awkward values to ask about.

use num_rational::BigRational;
use num_traits::ToPrimitive;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::handle::{Cells, Handle, two_point};
use crate::oracle::{Term, exact};

pub struct Random(Pcg64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Pcg64::seed_from_u64(seed))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn decades(&mut self, low: f64, high: f64) -> f64 {
        10_f64.powf(self.between(low, high))
    }

    /// On a lattice the edges are eighths.
    fn cells(&mut self, kind: usize, lattice: bool) -> Cells {
        let edge =
            |random: &mut Self| if lattice { random.below(17) as f64 / 8.0 - 1.0 } else { random.between(-1.0, 1.0) };
        match kind {
            0 => None,
            1 => two_point(),
            2 => {
                let inner = if lattice { 0.5 } else { 1.0 - self.decades(-9.0, 0.0) };
                Some((vec![-1.0, -inner, inner, 1.0], vec![1.0, 0.0, 1.0]))
            }
            _ => {
                let count = if kind == 3 { 2 + self.below(15) } else { 2 + self.below(3) };
                let mut edges: Vec<f64> = (0..=count).map(|_| edge(self)).collect();
                edges.sort_by(f64::total_cmp);
                let mut weights: Vec<f64> = (0..count).map(|_| self.below(10) as f64).collect();
                let j = self.below(count);
                match kind {
                    4 => edges[j + 1] = edges[j],
                    5 if !lattice => edges[j + 1] = edges[j] + (edges[j + 1] - edges[j]) * self.decades(-12.0, -2.0),
                    _ => {}
                }
                weights[j] = if kind == 6 { self.pick(&[1e3, 1e7, 1e14]) } else { 3.0 };
                Some((edges, weights))
            }
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Case {
    pub slope: Vec<f64>,
    pub nominal: Vec<f64>,
    pub tolerance: Vec<f64>,
    pub cells: Vec<Cells>,
    pub offset: f64,
}

impl Case {
    /// Terms are added until the sum has about `corners` corners, which is what the oracle's time depends on.
    pub fn new(random: &mut Random, corners: f64) -> Self {
        let lattice = random.below(4) == 0;
        let kinds: &[usize] = random.pick(&[
            &[0][..],
            &[0, 1],
            &[1, 1, 1, 1, 0],
            &[1],
            &[3],
            &[0, 2, 3],
            &[4],
            &[0, 1, 2, 3, 4, 5, 6],
            &[0, 1, 2, 3, 4, 5, 6],
        ]);
        let (spread, grouped) = (random.pick(&[0.3, 1.0, 1.0, 3.0, 6.0, 12.0]), random.below(3) == 0);
        let unit = random.pick(&[1.0, 1.0, 1.0, 1e-12, 1e9]);
        let distance = random.pick(&[0.0, 1.0, 10.0, 1e6]);
        let (mut case, mut count) = (Self::default(), 1.0);
        let most = if lattice { 2 + random.below((corners.sqrt() / 2.0) as usize) } else { 1 + random.below(18) };
        while case.slope.len() < most && (lattice || count <= corners / 3.0) {
            let kind = random.pick(kinds);
            let cells = random.cells(kind, lattice);
            count *= if kind == 1 { 2.0 } else { cells.as_ref().map_or(2.0, |cells| cells.0.len() as f64) };
            let sign = random.pick(&[-1.0, 1.0]);
            let (slope, nominal, tolerance) = if lattice {
                let wide = if grouped && kind == 1 { 4096.0 } else { 1.0 };
                (sign, random.below(100) as f64, wide * (1 + random.below(4)) as f64)
            } else {
                let size = if grouped {
                    random.decades(-0.5, 0.0) * 10_f64.powf(random.pick(&[0.0, -spread]))
                } else {
                    random.decades(-spread, 0.0)
                };
                let slope = if random.below(2) == 0 { sign } else { sign * random.between(0.5, 2.0) };
                (slope, unit * distance * random.between(-1.0, 1.0), unit * size)
            };
            let idle = random.below(40);
            case.slope.push(if idle == 0 { 0.0 } else { slope });
            case.tolerance.push(if idle == 1 { 0.0 } else { tolerance });
            case.nominal.push(nominal);
            case.cells.push(cells);
        }
        if random.below(2) == 0 {
            // Brings one corner near 0, where doubles can resolve the narrowest terms.
            let end = random.pick(&[None, Some(false), Some(true)]);
            case.offset = -case.corner(random, end).to_f64().unwrap();
        }
        case
    }

    pub fn design(&self) -> Handle {
        Handle::new(&self.nominal, &self.tolerance, &self.cells)
    }

    /// With the offset in the first.
    pub fn terms(&self) -> Vec<Term<'_>> {
        let term = |i: usize| Term {
            center: exact(self.slope[i]) * exact(self.nominal[i]) + exact(if i == 0 { self.offset } else { 0.0 }),
            scale: exact(self.slope[i]) * exact(self.tolerance[i]),
            cells: &self.cells[i],
        };
        (0..self.slope.len()).map(term).collect()
    }

    /// Any corner, or the greatest, or the least.
    fn corner(&self, random: &mut Random, greatest: Option<bool>) -> BigRational {
        let at = |(term, &slope): (Term, &f64)| {
            let edges = term.cells.as_ref().map_or(&[-1.0, 1.0][..], |cells| &cells.0);
            let edge = match greatest {
                None => random.pick(edges),
                Some(greatest) => edges[if greatest == (slope > 0.0) { edges.len() - 1 } else { 0 }],
            };
            term.center + term.scale * exact(edge)
        };
        self.terms().into_iter().zip(&self.slope).map(at).sum()
    }

    /// Values across the range, in both tails, and at or beside corners.
    pub fn values(&self, random: &mut Random, count: usize) -> Vec<f64> {
        let [least, greatest] = [false, true].map(|end| self.corner(random, Some(end)).to_f64().unwrap());
        let value = |_| {
            let (corner, range) = (self.corner(random, None).to_f64().unwrap(), greatest - least);
            match random.below(9) {
                0 | 1 => least + range * random.between(0.0, 1.0),
                2 => least + range * random.decades(-3.0, -0.3).powi(random.pick(&[1, 1, 4])),
                3 => greatest - range * random.decades(-3.0, -0.3).powi(random.pick(&[1, 1, 4])),
                4 => corner,
                5 => random.pick(&[least, greatest, 0.0, corner * (1.0 + f64::EPSILON), corner * (1.0 - f64::EPSILON)]),
                6 => random.pick(&self.tolerance) * random.between(-2.0, 2.0),
                _ => corner + random.pick(&self.tolerance) * random.between(-1.0, 1.0),
            }
        };
        (0..count).map(value).collect()
    }
}
