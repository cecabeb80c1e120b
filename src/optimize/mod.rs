//! Least pth optimisation with extrapolation to minimax, in the manner of FLOPT4 (Bandler and Abdel-Malek, SOC-209).
//!
//! It minimises the largest of m errors, subject to bounds and to constraints `g(x) >= 0`. Least pth minimisers for
//! growing p are extrapolated to p = ∞, and quasi-Newton steps on the minimax problem itself finish from there.
//!
//! ```
//! use yieldcut::optimize::Problem;
//!
//! let solution = Problem::new(&[1e3, 1e-9], 2).solve(|x, errors| {
//!     errors[0] = (x[0] / 2e3 - 1.0).abs();
//!     errors[1] = (x[1] / 3e-9 - 1.0).abs();
//! })?;
//! assert!(solution.caveat.is_none() && solution.value < 1e-8);
//! # Ok::<(), yieldcut::Error>(())
//! ```

mod descent;
mod differences;
mod least_pth;
mod noise;
mod search;
mod step;
mod survey;

use crate::coroutine::{Coroutine, Step};
use crate::error::{ensure, error};
use crate::{Caveat, Result, check};
use search::{Answer, Search};

/// The most variables.
pub(crate) const MAX_VARIABLES: usize = 512;
/// The most errors and constraints together.
pub(crate) const MAX_VALUES: usize = 100_000;
/// The most variables times errors and constraints.
const MAX_GRADIENTS: usize = 1 << 24;

/// What to minimise. The caller's function gives the *values* at a point: the errors, then the constraints.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// The starting point, within the bounds. It need not meet the constraints.
    pub start: Vec<f64>,
    /// The number of errors. With one, this is ordinary minimisation.
    pub errors: usize,
    /// The number of constraints, each met when it is not negative. The default is 0.
    pub constraints: usize,
    /// Lower bounds, which no evaluated point passes. The default is none.
    pub lowest: Vec<f64>,
    /// Upper bounds. Equal bounds fix a variable.
    pub highest: Vec<f64>,
    /// From 2 to 1e6 for a least pth solution, or infinity, the default, for minimax.
    pub p: f64,
    /// The most points to evaluate. The default is 1000 (k + 1).
    pub max_evaluations: usize,
}

impl Problem {
    /// Minimax of `errors` errors from `start`.
    pub fn new(start: &[f64], errors: usize) -> Self {
        let k = start.len();
        let (lowest, highest) = (vec![f64::NEG_INFINITY; k], vec![f64::INFINITY; k]);
        let max_evaluations = 1000 * (k + 1);
        Self { start: start.to_vec(), errors, constraints: 0, lowest, highest, p: f64::INFINITY, max_evaluations }
    }

    /// Solves with gradients by differences. `function(x, values)` leaves NaN where it fails.
    pub fn solve(self, mut function: impl FnMut(&[f64], &mut [f64])) -> Result<Solution> {
        self.solve_with_gradients(|x, values, _| function(x, values))
    }

    /// Solves with `function(x, values, gradients)`, which gives k derivatives for each value. If it leaves any of
    /// them NaN, differences are used.
    pub fn solve_with_gradients(self, mut function: impl FnMut(&[f64], &mut [f64], &mut [f64])) -> Result<Solution> {
        let mut optimizer = Minimax::new(self)?;
        let (k, width) = optimizer.sizes();
        let (mut values, mut gradients) = (vec![0.0; width], check::filled("gradients", 0.0, width * k)?);
        optimizer.run(&mut values, &mut gradients, |x, values, gradients| {
            function(x, values, gradients);
            true
        })
    }

    fn width(&self) -> usize {
        self.errors + self.constraints
    }

    fn check(&self) -> Result<()> {
        let k = self.start.len();
        check_sizes(k, self.errors, self.constraints)?;
        check::each("start", &self.start, "finite and at most 1e300 in size", |x| x.abs() <= search::FARTHEST)?;
        check::length("lowest", self.lowest.len(), k)?;
        check::limits("lowest", &self.lowest, "highest", &self.highest)?;
        for (i, &x) in self.start.iter().enumerate() {
            let (low, high) = (self.lowest[i], self.highest[i]);
            ensure!(low <= x && x <= high, Value, "start[{i}] is {x:?}, outside its bounds of {low:?} and {high:?}");
        }
        let p = self.p;
        ensure!(
            p == f64::INFINITY || (2.0..=1e6).contains(&p),
            Value,
            "p is {p:?}; it must be from 2 to 1e6, or infinite"
        );
        check::count("max_evaluations", self.max_evaluations, 1, i32::MAX as usize)
    }
}

pub(crate) fn check_sizes(k: usize, errors: usize, constraints: usize) -> Result<()> {
    check::count("the length of start", k, 1, MAX_VARIABLES)?;
    let most = MAX_VALUES.min(MAX_GRADIENTS / k);
    check::count("the number of errors", errors, 1, most)?;
    check::count("the number of constraints", constraints, 0, most - errors)
}

/// The best point found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// `None` at a point shown to be a local optimum. Otherwise, why the search ended.
    pub caveat: Option<Caveat>,
    /// The variables.
    pub x: Vec<f64>,
    /// The largest error there, or the least pth objective for a finite p.
    pub value: f64,
    /// The errors there, then the constraints.
    pub values: Vec<f64>,
    /// The points evaluated in all.
    pub evaluations: usize,
}

type Ending = Result<(Vec<f64>, Vec<f64>, Option<Caveat>)>;

/// A search driven by ask and tell. The points of a difference gradient come as one batch.
pub struct Minimax {
    problem: Problem,
    /// `None` once the search has ended.
    method: Option<Coroutine<Vec<f64>, Answer, Ending>>,
    batch: Vec<f64>,
    answer: Answer,
    /// The points handed out and not yet answered.
    awaited: usize,
    evaluations: usize,
    /// The best point told so far, and the method's own result once it has ended.
    best: Result<Solution>,
}

impl Minimax {
    /// Checks the problem and prepares the first request.
    pub fn new(problem: Problem) -> Result<Self> {
        problem.check()?;
        let copy = problem.clone();
        let mut optimizer = Self {
            problem,
            method: Some(Coroutine::new(|port| Search::solve(copy, port))),
            batch: Vec::new(),
            answer: Answer::default(),
            awaited: 0,
            evaluations: 0,
            best: Err(error!(Unavailable, "no point has been evaluated without a NaN")),
        };
        optimizer.advance(None);
        Ok(optimizer)
    }

    /// The numbers of variables and of values.
    pub(crate) fn sizes(&self) -> (usize, usize) {
        (self.problem.start.len(), self.problem.width())
    }

    /// The next points to evaluate, at most `capacity`, and none when the search has ended. Asking again before
    /// telling repeats them.
    pub fn ask(&mut self, capacity: usize) -> Result<&[f64]> {
        ensure!(capacity > 0, Size, "capacity is 0; it must be at least 1");
        let (k, width) = self.sizes();
        let rest = &self.batch[self.answer.values.len() / width * k..];
        self.awaited = capacity.min(rest.len() / k);
        Ok(&rest[..self.awaited * k])
    }

    /// The number of points that the next `tell` must answer.
    pub(crate) fn awaited(&self) -> Result<usize> {
        ensure!(self.awaited > 0, Order, "tell needs an ask that gave points");
        Ok(self.awaited)
    }

    /// Answers the last request with each point's values, NaN where the function failed, and optionally k
    /// derivatives for each value. Derivatives are of use only at a point that makes a whole batch.
    pub fn tell(&mut self, values: &[f64], gradients: Option<&[f64]>) -> Result<()> {
        let (n, (k, width)) = (self.awaited()?, self.sizes());
        check::length("values", values.len(), n * width)?;
        check::reserve("values", &mut self.answer.values, values.len())?;
        if let Some(gradients) = gradients {
            check::length("gradients", gradients.len(), n * width * k)?;
            if self.batch.len() == k && gradients.iter().all(|slope| slope.is_finite()) {
                check::reserve("gradients", &mut self.answer.gradients, gradients.len())?;
                self.answer.gradients.extend_from_slice(gradients);
            }
        }
        self.awaited = 0;
        self.evaluations += n;
        for row in values.chunks_exact(width) {
            self.keep_if_best(self.answer.values.len() / width, row);
            self.answer.values.extend_from_slice(row);
        }
        if self.answer.values.len() / width == self.batch.len() / k {
            let answer = std::mem::take(&mut self.answer);
            self.advance(Some(answer));
        }
        Ok(())
    }

    /// The result, or the best point so far with [`Caveat::Unfinished`]. To stop early, read this and ask no more.
    pub fn solution(&self) -> Result<Solution> {
        self.best.clone().map(|best| Solution { evaluations: self.evaluations, ..best })
    }

    /// Runs to the end in the given buffers, or until `function` returns false.
    pub(crate) fn run(
        &mut self,
        values: &mut [f64],
        gradients: &mut [f64],
        mut function: impl FnMut(&[f64], &mut [f64], &mut [f64]) -> bool,
    ) -> Result<Solution> {
        while self.method.is_some() {
            let wants_gradients = self.batch.len() == self.sizes().0;
            values.fill(f64::NAN);
            if wants_gradients {
                gradients.fill(f64::NAN);
            }
            if function(self.ask(1)?, values, gradients) {
                self.tell(values, Some(gradients))?;
            } else {
                self.end(Some(Caveat::Stopped));
            }
        }
        self.solution()
    }

    fn keep_if_best(&mut self, row: usize, values: &[f64]) {
        let (k, m) = (self.problem.start.len(), self.problem.errors);
        let rank = |values: &[f64]| {
            (values[m..].iter().fold(0.0, |worst, g| (-g).max(worst)), least_pth::value(&values[..m], self.problem.p))
        };
        if search::usable(values, m) && self.best.as_ref().ok().is_none_or(|best| rank(values) < rank(&best.values)) {
            self.keep(self.batch[row * k..][..k].to_vec(), values.to_vec());
        }
    }

    fn keep(&mut self, x: Vec<f64>, values: Vec<f64>) {
        let value = least_pth::value(&values[..self.problem.errors], self.problem.p);
        self.best = Ok(Solution { caveat: Some(Caveat::Unfinished), x, value, values, evaluations: 0 });
    }

    fn advance(&mut self, answer: Option<Answer>) {
        let method = self.method.as_mut().expect("only a running search is answered");
        match method.resume(answer) {
            Step::Asks(batch) if self.evaluations + batch.len() / self.sizes().0 > self.problem.max_evaluations => {
                self.end(Some(Caveat::BudgetSpent));
            }
            Step::Asks(batch) => self.batch = batch,
            Step::Ends(Ok((x, values, caveat))) => {
                self.keep(x, values);
                self.end(caveat);
            }
            Step::Ends(Err(error)) => {
                self.best = Err(error);
                self.end(None);
            }
        }
    }

    fn end(&mut self, caveat: Option<Caveat>) {
        (self.method, self.batch, self.answer, self.awaited) = (None, Vec::new(), Answer::default(), 0);
        if let Ok(best) = &mut self.best {
            best.caveat = caveat;
        }
    }
}
