//! Branch and bound over a catalogue, with cuts that arrive as its proposals are refuted (Quesada and Grossmann, 1992).
//!
//! Each cut is a sum of one term for each part, so a linear program bounds the price of every branch. Its variables
//! are each nominal's coordinate and, for each grade after the tightest, whether the part is at least that wide.

use nalgebra::{DMatrix, DVector};

use super::catalogue::{Catalogue, Choice};
use crate::numeric::program::{Program, Row};

/// The curvature that makes the linear program strictly convex, beside prices that span 1.
const CURVATURE: f64 = 1e-5;
/// What is paid for room to spare on every cut, so that free nominals settle in the middle.
const REWARD: f64 = 2e-4;
/// The deepest branches keep no program of their own, to save memory.
const MOST_WARM: usize = 100;

/// The condition `constant + sum (slope[i] * coordinate[i] + by_grade[i][grade[i]]) >= 0`, scaled so that 1 is about
/// what the tolerances use up. It is exact at the coordinates `touch`.
pub(super) struct Cut {
    pub(super) constant: f64,
    pub(super) slope: Vec<f64>,
    pub(super) by_grade: Vec<Vec<f64>>,
    pub(super) touch: Vec<f64>,
    /// How far another grade can move each part's coordinate from where the cut was taken.
    pub(super) swing: Vec<f64>,
}

impl Cut {
    pub(super) fn margin(&self, catalogue: &Catalogue, choice: &Choice) -> f64 {
        let term = |i: usize| {
            self.slope[i] * catalogue.parts[i].coordinate(choice.nominal[i]) + self.by_grade[i][choice.grades[i]]
        };
        self.constant + (0..self.slope.len()).map(term).sum::<f64>()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pass<'a> {
    Strict,
    /// With eased cuts, over the nominals within half an e-fold of these.
    Near(&'a Choice),
    /// With eased cuts, over all nominals.
    Far,
}

struct Branch {
    low: Vec<f64>,
    high: Vec<f64>,
    /// The parent's solution, to go on from.
    program: Option<Program>,
    /// The proposals made from it so far.
    tries: usize,
}

pub(super) struct Tree<'a> {
    catalogue: &'a Catalogue,
    /// The first variable of each part's grades. The last variable is the room to spare.
    first: Vec<usize>,
    objective: DVector<f64>,
    /// The price of the tightest parts, and how much less the widest cost.
    dearest: f64,
    saving: f64,
    /// No two totals differ by less.
    coin: f64,
    /// Whether cuts are eased away from where they touch, for an acceptable region that is not convex.
    lenient: bool,
    open: Vec<Branch>,
    proposed: Vec<Choice>,
    /// The arithmetic that it may still do.
    work: f64,
}

impl<'a> Tree<'a> {
    pub(super) fn new(catalogue: &'a Catalogue, pass: Pass) -> Self {
        let (parts, k) = (&catalogue.parts, catalogue.parts.len());
        let (mut low, mut high): (Vec<f64>, Vec<f64>) = parts.iter().map(|part| part.range).unzip();
        for (i, part) in parts.iter().enumerate() {
            let Pass::Near(choice) = pass else { break };
            let y = part.coordinate(choice.nominal[i]);
            let snap = |y: f64| part.nearest(y).map_or(y, |at| part.coordinate(part.nominals[at]));
            (low[i], high[i]) = (snap(y - 0.5).max(low[i]), snap(y + 0.5).min(high[i]));
        }
        let (mut first, mut savings) = (Vec::new(), Vec::new());
        for part in parts {
            first.push(k + savings.len());
            savings.extend(part.grades.windows(2).map(|pair| pair[0].price - pair[1].price));
        }
        let saving = savings.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let n = k + savings.len() + 1;
        let reward = |a: usize| if a < k { 0.0 } else { savings.get(a - k).map_or(REWARD, |s| s / saving) };
        low.resize(n, 0.0);
        high.resize(n, 1.0);
        Self {
            catalogue,
            first,
            objective: DVector::from_fn(n, |a, _| -reward(a)),
            dearest: catalogue.price(&vec![0; k]),
            saving,
            coin: savings.iter().fold(0.0, |coin, &s| common_divisor(coin, s, 1e-9 * saving)).max(1e-9 * saving),
            lenient: pass != Pass::Strict,
            open: vec![Branch { low, high, program: None, tries: 0 }],
            proposed: Vec::new(),
            work: if pass == Pass::Strict { 1e10 } else { 5e8 },
        }
    }

    /// Whether every branch has been closed.
    pub(super) fn is_exhausted(&self) -> bool {
        self.open.is_empty()
    }

    /// The next choice that meets the cuts at a price under `ceiling`. Cuts may be added between calls.
    pub(super) fn next(&mut self, cuts: &[Cut], ceiling: f64) -> Option<Choice> {
        let (parts, n) = (&self.catalogue.parts, self.objective.len());
        let (k, ceiling) = (parts.len(), ceiling - 0.99 * self.coin);
        while self.work > 0.0 {
            let mut branch = self.open.pop()?;
            if self.catalogue.price(&self.grades(&branch.high)) > ceiling {
                continue;
            }
            self.work -= (8 * n * (n + cuts.len()) + 2000 + self.proposed.len()) as f64;
            let cold = || Program::new(DMatrix::identity(n, n) / CURVATURE.sqrt(), &self.objective, vec![], vec![]);
            let mut program = branch.program.take().unwrap_or_else(cold);
            (program.low, program.high) = (branch.low.clone(), branch.high.clone());
            if !program.solve(&self.rows(cuts, &branch)) {
                continue;
            }
            let x = program.x.clone();
            let farthest: f64 = (0..n).map(|a| branch.low[a].powi(2).max(branch.high[a].powi(2))).sum();
            let bound = self.objective.dot(&x) + 0.5 * CURVATURE * (x.norm_squared() - farthest);
            if self.dearest + self.saving * bound > ceiling {
                continue;
            }
            branch.program = Some(program).filter(|_| self.open.len() < MOST_WARM);

            let doubt = |a: usize| x[a].min(1.0 - x[a]) * -self.objective[a];
            let fractional =
                (k..n - 1).filter(|&a| x[a].min(1.0 - x[a]) > 1e-6).max_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
            if let Some(a) = fractional {
                self.split(branch, a, (0.0, 1.0), x[a] > 0.9);
                continue;
            }
            let nearest: Vec<Option<usize>> = (0..k).map(|i| parts[i].nearest(x[i])).collect();
            let nominal = (0..k).map(|i| nearest[i].map_or_else(|| parts[i].value(x[i]), |at| parts[i].nominals[at]));
            let choice = Choice { nominal: nominal.collect(), grades: self.grades(x.as_slice()) };
            let fresh = branch.tries < 30
                && self.catalogue.price(&choice.grades) <= ceiling
                && !self.proposed.contains(&choice);
            if fresh && cuts.iter().all(|cut| cut.margin(self.catalogue, &choice) + self.easing(cut, &choice) >= -1e-7)
            {
                self.proposed.push(choice.clone());
                self.open.push(Branch { tries: branch.tries + 1, ..branch });
                return Some(choice);
            }
            // Divide where rounding to the series, or the width of the branch, hides the most.
            let open = |a: &usize| branch.low[*a] < branch.high[*a];
            let hidden = |i: usize| {
                let miss = (parts[i].coordinate(choice.nominal[i]) - x[i]).abs();
                let width = branch.high[i] - branch.low[i];
                let slope = cuts.iter().fold(1e-9, |most, cut| cut.slope[i].abs().max(most));
                slope * (miss + if self.lenient { 0.3 * width * width } else { 1e-6 * width })
            };
            let listed = (0..k).filter(|i| open(i) && nearest[*i].is_some());
            if let Some(i) = listed.max_by(|&a, &b| hidden(a).total_cmp(&hidden(b))) {
                let at = |at: usize| parts[i].coordinate(parts[i].nominals[at]);
                let here = nearest[i].unwrap_or(0);
                let upward = at(here) == branch.high[i] || (at(here) > x[i] && at(here) > branch.low[i]);
                let ends = if upward { (at(here - 1), at(here)) } else { (at(here), at(here + 1)) };
                self.split(branch, i, ends, upward);
            } else if let Some(a) = (k..n - 1).find(open) {
                self.split(branch, a, (0.0, 1.0), x[a] > 0.5);
            }
        }
        None
    }

    /// Opens the branches with variable `a` up to `ends.0` and from `ends.1`; the latter next if `upward`.
    fn split(&mut self, branch: Branch, a: usize, ends: (f64, f64), upward: bool) {
        let mut below =
            Branch { low: branch.low.clone(), high: branch.high.clone(), program: branch.program.clone(), tries: 0 };
        let mut above = Branch { tries: 0, ..branch };
        (below.high[a], above.low[a]) = ends;
        self.open.extend(if upward { [below, above] } else { [above, below] });
    }

    fn grades(&self, x: &[f64]) -> Vec<usize> {
        let parts = self.catalogue.parts.iter().zip(&self.first);
        parts
            .map(|(part, &first)| x[first..][..part.grades.len() - 1].iter().take_while(|&&x| x > 0.5).count())
            .collect()
    }

    /// How far a cut is eased when part `i` has coordinate `y`, which is convex in `y`. It covers a margin that is
    /// linear in the value or its reciprocal where the cut is linear in its logarithm, or the reverse, and somewhat more.
    fn ease(&self, cut: &Cut, i: usize, y: f64) -> f64 {
        let (part, distance) = (&self.catalogue.parts[i], y - cut.touch[i]);
        if !self.lenient || part.nominals.is_empty() {
            return 0.0;
        }
        let uphill = distance * cut.slope[i].signum();
        let other = if part.is_logarithmic() {
            uphill.exp_m1() - uphill + cut.swing[i] * uphill.exp_m1().max(-uphill)
        } else {
            0.5 * distance * distance
        };
        cut.slope[i].abs() * (other + 0.15 * distance * distance)
    }

    fn slack(&self) -> f64 {
        if self.lenient { 0.02 } else { 0.0 }
    }

    fn easing(&self, cut: &Cut, choice: &Choice) -> f64 {
        let ease = |i: usize| self.ease(cut, i, self.catalogue.parts[i].coordinate(choice.nominal[i]));
        self.slack() + (0..cut.slope.len()).map(ease).sum::<f64>()
    }

    /// The cuts, with each easing bounded by its chord across the branch, and the order of the grades.
    fn rows(&self, cuts: &[Cut], branch: &Branch) -> Vec<Row> {
        let n = self.objective.len();
        let mut rows = Vec::new();
        for cut in cuts {
            let (mut slope, mut constant) = (DVector::zeros(n), cut.constant + self.slack());
            for (i, terms) in cut.by_grade.iter().enumerate() {
                let [low, high] = [branch.low[i], branch.high[i]].map(|y| (y, self.ease(cut, i, y)));
                let rise = if high.0 > low.0 { (high.1 - low.1) / (high.0 - low.0) } else { 0.0 };
                slope[i] = cut.slope[i] + rise;
                constant += terms[0] + low.1 - rise * low.0;
                terms.windows(2).zip(self.first[i]..).for_each(|(pair, a)| slope[a] = pair[1] - pair[0]);
            }
            slope[n - 1] = -1.0;
            rows.push(Row { slope, least: -constant });
        }
        for (part, &first) in self.catalogue.parts.iter().zip(&self.first) {
            for a in first + 1..first + part.grades.len() - 1 {
                let slope = DVector::from_fn(n, |at, _| f64::from(at + 1 == a) - f64::from(at == a));
                rows.push(Row { slope, least: 0.0 });
            }
        }
        rows
    }
}

/// Euclid's algorithm, to within `error`.
fn common_divisor(a: f64, b: f64, error: f64) -> f64 {
    if b <= error { a } else { common_divisor(b, (a - b * (a / b).round()).abs(), error) }
}
