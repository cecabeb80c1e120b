//! The study handle: ask and tell, stop, and the reuse of simulations.

use std::ops::Deref;
use std::pin::Pin;
use std::sync::{Arc, Mutex, RwLock};

use super::context::{Ending, Question, Shared, StudyContext};
use super::{MAX_SIMULATIONS, MAX_STORED_VALUES, Options, Report, Simulations};
use crate::coroutine::{Coroutine, Step, lock};
use crate::design::{Design, Specs, has_failed};
use crate::error::{ensure, error};
use crate::sampling::mix;
use crate::{Caveat, Error, Result, check};

/// What a study wants next. Answer with [`Study::tell`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Request<'a> {
    /// The m responses at each of these points.
    Simulate(&'a [f64]),
    /// The caller's cost of each of these designs. Only studies set to use the caller's cost ask this.
    Cost {
        /// k nominals for each design.
        nominal: &'a [f64],
        /// k tolerances for each design, absolute or relative as in the starting design.
        tolerance: &'a [f64],
    },
    /// Nothing: the study has ended.
    Done,
}

/// What a study runs.
pub(crate) trait Method: Send + Sync {
    /// The budget when the caller sets none.
    fn default_budget(&self, design: &Design, responses: usize, options: &Options) -> usize;

    fn run(&self, context: StudyContext) -> Pin<Box<dyn Future<Output = Ending> + Send>>;
}

type Started = Coroutine<Question, Vec<f64>, Ending>;

/// The method's current question, and the answers told so far.
struct Batch {
    question: Question,
    answers: Vec<f64>,
    told: usize,
}

impl Batch {
    /// k values for each row to be answered.
    fn rows(&self) -> &[f64] {
        let (Question::Points(rows) | Question::Costs { nominal: rows, .. }) = &self.question;
        rows
    }
}

enum State {
    Fresh,
    Running(Started, Batch),
    Ended,
    Failed(Error),
}

/// A task on a design and specs, driven by [`ask`](Self::ask) and [`tell`](Self::tell) or by [`run`](Self::run).
///
/// A setter on a study that has started makes it start again, with a new budget and all its simulations given to
/// it. A call that gives an error changes nothing.
pub struct Study {
    design: Design,
    specs: Specs,
    task: Box<dyn Method>,
    options: Options,
    shared: Arc<Shared>,
    state: State,
    /// The rows handed out by the last `ask` and not yet told.
    asked: usize,
}

impl Study {
    pub(crate) fn running(design: Design, specs: Specs, task: Box<dyn Method>) -> Result<Self> {
        design.require_finite_outcomes()?;
        let known = RwLock::new(Simulations::new(design.parameters(), specs.responses()));
        let shared = Arc::new(Shared { known, report: Mutex::new(Report::new(design.clone())) });
        Ok(Self { design, specs, task, options: Options::default(), shared, state: State::Fresh, asked: 0 })
    }

    /// Changes options, as in `study.configure(|options| options.seed = 7)`.
    pub fn configure(&mut self, change: impl FnOnce(&mut Options)) -> Result<()> {
        self.try_configure(|options| {
            change(options);
            Ok(())
        })
    }

    pub(crate) fn try_configure(&mut self, change: impl FnOnce(&mut Options) -> Result<()>) -> Result<()> {
        let (k, m) = self.sizes();
        let mut options = self.options.clone();
        change(&mut options)?;
        options.check(k, m)?;
        self.restart()?;
        self.options = options;
        Ok(())
    }

    /// Replaces the limits of the same responses.
    pub fn set_specs(&mut self, specs: Specs) -> Result<()> {
        check::length("specs", specs.responses(), self.specs.responses())?;
        self.restart()?;
        self.specs = specs;
        Ok(())
    }

    /// Gives the study simulations that are already paid for.
    ///
    /// If they are, in order, the ones it would ask for, it replays them as part of its budget, so that a run cut
    /// short ends exactly as the whole run would have. Otherwise they train its models and the budget is all new.
    pub fn add_simulations(&mut self, points: &[f64], responses: &[f64]) -> Result<()> {
        let (k, m) = self.sizes();
        let n = check::rows("points", points.len(), k)?;
        check::length("responses", responses.len(), n * m)?;
        check::count("the number of simulations given", self.shared.known().count() + n, 0, self.most_simulations())?;
        check::finite("points", points)?;
        self.shared.known_mut().reserve(n)?;
        self.restart()?;
        self.shared.known_mut().extend(points, responses);
        Ok(())
    }

    /// The next at most `most` rows of the current batch. Asking again before `tell` repeats them, and the last
    /// request is the one to answer. The result does not depend on `most`.
    pub fn ask(&mut self, most: usize) -> Result<Request<'_>> {
        ensure!(most > 0, Size, "most is 0; it must be at least 1");
        self.advance()?;
        let k = self.design.parameters();
        let (State::Running(_, batch), false) = (&self.state, self.is_stopped()) else {
            self.asked = 0;
            return Ok(Request::Done);
        };
        self.asked = most.min(batch.rows().len() / k - batch.told);
        let span = batch.told * k..(batch.told + self.asked) * k;
        Ok(match &batch.question {
            Question::Points(points) => Request::Simulate(&points[span]),
            Question::Costs { nominal, tolerance } => {
                Request::Cost { nominal: &nominal[span.clone()], tolerance: &tolerance[span] }
            }
        })
    }

    /// Answers the last request: m responses for each point, NaN where a simulation failed, or one cost for each
    /// design. Answers are kept even after a stop.
    pub fn tell(&mut self, answers: &[f64]) -> Result<()> {
        let (k, m) = self.sizes();
        let (asked, width) = self.awaited()?;
        check::length("responses", answers.len(), asked * width)?;
        let State::Running(_, batch) = &mut self.state else { unreachable!("only a running study awaits answers") };
        match &batch.question {
            Question::Costs { .. } => check::finite("costs", answers)?,
            Question::Points(points) => {
                self.shared.known_mut().extend(&points[batch.told * k..][..asked * k], answers);
                let mut report = lock(&self.shared.report);
                report.simulations += asked;
                report.failed_simulations += answers.chunks_exact(m).filter(|row| has_failed(row)).count();
            }
        }
        batch.answers.extend_from_slice(answers);
        batch.told += asked;
        self.asked = 0;
        Ok(())
    }

    /// Runs the study to its end. `simulate` takes a point and fills its responses, which start as NaN.
    pub fn run(&mut self, mut simulate: impl FnMut(&[f64], &mut [f64])) -> Result<()> {
        let mut responses = vec![0.0; self.specs.responses()];
        loop {
            match self.ask(1)? {
                Request::Done => return Ok(()),
                Request::Simulate(point) => {
                    responses.fill(f64::NAN);
                    simulate(point, &mut responses);
                }
                Request::Cost { .. } => {
                    self.withdraw();
                    return Err(error!(
                        Order,
                        "the study uses the caller's cost, so it must be driven by ask and tell"
                    ));
                }
            }
            self.tell(&responses)?;
        }
    }

    /// Ends the study with its best result so far. A whole batch that was told is worked in first.
    pub fn stop(&mut self) {
        if matches!(self.state, State::Running(..)) {
            // An error here is kept in the state, and the next `ask` gives it.
            let _ = self.advance();
        }
        if matches!(self.state, State::Fresh | State::Running(..)) {
            lock(&self.shared.report).caveat = Some(Caveat::Stopped);
        }
    }

    /// The best result so far. A batch enters it at the `ask` after its last `tell`.
    pub fn report(&self) -> Report {
        self.read(Report::clone)
    }

    /// Every simulation given or told, to store or to give to another study.
    pub fn simulations(&self) -> impl Deref<Target = Simulations> + '_ {
        self.shared.known()
    }

    pub(crate) fn read<T>(&self, read: impl FnOnce(&Report) -> T) -> T {
        read(&lock(&self.shared.report))
    }

    /// The numbers of parameters and responses.
    pub(crate) fn sizes(&self) -> (usize, usize) {
        (self.design.parameters(), self.specs.responses())
    }

    /// The rows that `tell` must answer, and the values in each.
    pub(crate) fn awaited(&self) -> Result<(usize, usize)> {
        ensure!(self.asked > 0, Order, "tell was called with no batch asked for");
        let costs = matches!(&self.state, State::Running(_, Batch { question: Question::Costs { .. }, .. }));
        Ok((self.asked, if costs { 1 } else { self.specs.responses() }))
    }

    /// Takes back the last request, which never reached the caller.
    pub(crate) fn withdraw(&mut self) {
        self.asked = 0;
    }

    /// The budget in force.
    pub(crate) fn budget(&self) -> usize {
        let default = || {
            self.task.default_budget(&self.design, self.specs.responses(), &self.options).min(self.most_simulations())
        };
        self.options.max_simulations.unwrap_or_else(default)
    }

    fn most_simulations(&self) -> usize {
        let (k, m) = self.sizes();
        MAX_SIMULATIONS.min(MAX_STORED_VALUES / (k + m))
    }

    fn is_stopped(&self) -> bool {
        self.read(|report| report.caveat == Some(Caveat::Stopped))
    }

    fn restart(&mut self) -> Result<()> {
        ensure!(self.asked == 0, Order, "a batch has been asked for; tell its responses before changing the study");
        self.state = State::Fresh;
        *lock(&self.shared.report) = Report::new(self.design.clone());
        Ok(())
    }

    /// Runs the method until it has an open question or ends.
    fn advance(&mut self) -> Result<()> {
        if !self.is_stopped() {
            if matches!(self.state, State::Fresh) {
                self.shared.known_mut().hide();
                self.launch(self.options.seed);
            }
            while self.is_answered() {
                if let State::Running(method, batch) = self.take_state() {
                    self.resume(method, Some(batch.answers));
                }
            }
        }
        match &self.state {
            State::Failed(error) => Err(error.clone()),
            _ => Ok(()),
        }
    }

    /// Leaves behind the state that should remain if the method panics.
    fn take_state(&mut self) -> State {
        let fault = error!(Internal, "the study met an internal fault; its simulations can still be read out");
        std::mem::replace(&mut self.state, State::Failed(fault))
    }

    fn launch(&mut self, seed: u64) {
        self.take_state();
        *lock(&self.shared.report) = Report::new(self.design.clone());
        let method = Coroutine::new(|port| {
            let (design, specs, options) = (self.design.clone(), self.specs.clone(), self.options.clone());
            let shared = Arc::clone(&self.shared);
            self.task.run(StudyContext {
                design,
                specs,
                options,
                budget: self.budget(),
                used: 0,
                set_aside: 0,
                seed,
                port,
                shared,
            })
        });
        self.resume(method, None);
    }

    fn resume(&mut self, mut method: Started, answers: Option<Vec<f64>>) {
        let (k, m) = self.sizes();
        let state = match method.resume(answers) {
            Step::Asks(question) => {
                let rows = if let Question::Points(points) = &question { points.len() / k } else { 0 };
                let mut answers = Vec::new();
                let room =
                    self.shared.known_mut().reserve(rows).and(check::reserve("responses", &mut answers, rows * m));
                room.map(|()| State::Running(method, Batch { question, answers, told: 0 }))
            }
            Step::Ends(ending) => ending.map(|caveat| {
                lock(&self.shared.report).caveat = caveat;
                State::Ended
            }),
        };
        self.state = state.unwrap_or_else(State::Failed);
    }

    /// Whether the current batch is complete, once any given simulations that match it have been replayed.
    fn is_answered(&mut self) -> bool {
        let k = self.design.parameters();
        let State::Running(_, batch) = &mut self.state else { return false };
        if let Question::Points(points) = &batch.question {
            let mut known = self.shared.known_mut();
            if let Some(rows) = known.replay(&points[batch.told * k..], &mut batch.answers) {
                batch.told += rows;
            } else {
                // They come from another run. Fresh seeds keep new samples independent of a model trained on them.
                let seed = known.points().iter().fold(self.options.seed, |seed, x| mix(seed, x.to_bits()));
                known.reveal();
                drop(known);
                self.launch(seed);
                return self.is_answered();
            }
        }
        batch.told * k == batch.rows().len()
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use super::*;

    struct OnePoint;

    impl Method for OnePoint {
        fn default_budget(&self, _: &Design, _: usize, _: &Options) -> usize {
            1
        }

        fn run(&self, mut context: StudyContext) -> Pin<Box<dyn Future<Output = Ending> + Send>> {
            Box::pin(async move { context.simulate(&[0.25]).await.map(|_| None) })
        }
    }

    #[test]
    fn a_method_that_panics_leaves_its_simulations_and_a_study_that_can_start_again() {
        let (design, specs) = (Design::new(&[0.0], &[1.0]).unwrap(), Specs::new(&[0.0], &[1.0]).unwrap());
        let mut study = Study::running(design, specs, Box::new(OnePoint)).unwrap();
        let faulty = Coroutine::new(|mut port| async move {
            port.ask(Question::Points(vec![0.5])).await;
            panic!("forced")
        });
        study.resume(faulty, None);
        assert!(catch_unwind(AssertUnwindSafe(|| study.run(|x, response| response[0] = x[0]))).is_err());

        assert_eq!(study.ask(1).unwrap_err().kind(), crate::ErrorKind::Internal);
        assert_eq!(study.simulations().responses(), [0.5]);
        study.configure(|options| options.seed = 1).unwrap();
        study.run(|x, response| response[0] = x[0]).unwrap();
        assert_eq!((study.report().caveat, study.simulations().responses()), (None, &[0.5, 0.25][..]));
    }
}
