//! The model that guides an estimate: of the parameters that matter, and for each response of the kind that predicts
//! held-out simulations best.

use std::sync::Arc;

use super::process::{self, GaussianProcess, Kernels, Reading};
use super::{HeldOut, MarginModel, Observations, PolynomialModel, Region, screen};
use crate::Result;
use crate::design::{Design, Limit, Specs, has_failed};
use crate::numeric::normal;

/// The most simulations among which a model chooses its rows.
const MOST_ROWS: usize = 1 << 15;
/// A process takes at most this many parameters. With more, those that matter are sought first.
const FEW_PARAMETERS: usize = 24;
/// A polynomial takes at most this many.
pub(crate) const MOST_INPUTS: usize = 256;
/// If those that matter leave more than this share of a response's variance, a model of all of them is tried too.
const MUCH_UNEXPLAINED: f64 = 0.003;
/// That takes this many simulations for each. With fewer it goes through them all, and its held-out errors mean nothing.
const ROWS_PER_INPUT: usize = 2;
/// A polynomial whose errors are under this share of a response's spread leaves nothing to gain.
const CLOSE: f64 = 2e-3;
/// The most responses that get a process. They must hold the next share of the polynomial's doubt.
const MOST_PROCESSES: usize = 3;
const MOST_OF_THE_DOUBT: f64 = 0.6;
/// A model is taken to be wrong with this chance whatever its score, so that one surprise cannot rule it out.
const BLUNDER: f64 = 1e-3;
/// A process has this much log likelihood in hand, since only it knows where it has seen nothing.
const HEAD_START: f64 = 3.0;
/// One that loses by this much is not tried again until there are twice as many simulations.
const CLEAR_LOSS: f64 = 10.0;

/// What a margin of the model stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Subject {
    /// `None` for the condition that the simulation does not fail.
    pub(crate) response: Option<usize>,
    /// 1 for a lower limit and -1 for an upper one.
    pub(crate) sign: f64,
}

/// Its points have a value for each of its `inputs`. Its limits are numbered as its `subjects`.
pub(crate) struct ChosenModel {
    /// Parameters, in order.
    pub(crate) inputs: Vec<usize>,
    pub(crate) subjects: Vec<Subject>,
    pub(crate) held_out: Vec<HeldOut>,
    polynomial: Arc<PolynomialModel>,
    /// The polynomial's limits that no process has replaced. The processes come after them.
    kept: Vec<usize>,
    processes: Vec<GaussianProcess>,
    /// For each response, the share of its variance that is due to parameters which are no inputs.
    unexplained: Vec<f64>,
}

/// Fits one model after another to a growing set of simulations, each from the choices of the last.
#[derive(Default)]
pub(crate) struct Chooser {
    /// The last polynomials, with their inputs.
    polynomials: Vec<(Vec<usize>, Arc<PolynomialModel>)>,
    kernels: Vec<(Subject, Kernels)>,
    /// Responses for which a process has lost clearly, and the simulations that there were then.
    losers: Vec<(Option<usize>, usize)>,
}

impl Chooser {
    /// Fits the known simulations, most closely in `region`.
    pub(crate) fn fit(
        &mut self,
        known: &Observations,
        specs: &Specs,
        region: &Region,
        threads: usize,
    ) -> Result<ChosenModel> {
        let covering = region.covering(known);
        let (k, varying, rows) = (region.center.len(), covering.varying().len(), covering.distinct(known, MOST_ROWS));
        let (mut choices, mut unexplained) = (Vec::new(), Vec::new());
        if varying > FEW_PARAMETERS || k > MOST_INPUTS {
            let mut influence = screen(known, specs, region, MOST_INPUTS, threads);
            influence.parameters.sort_unstable();
            // A model needs an input, even if it makes nothing of it.
            influence.parameters.extend(influence.parameters.is_empty().then_some(0));
            choices
                .extend((2 * influence.parameters.len() < varying || k > MOST_INPUTS).then_some(influence.parameters));
            unexplained = influence.unexplained;
        }
        let worthwhile =
            rows.len() >= ROWS_PER_INPUT * varying && unexplained.iter().any(|&share| share > MUCH_UNEXPLAINED);
        if k <= MOST_INPUTS && (choices.is_empty() || worthwhile) {
            choices.push((0..k).collect());
        }
        let (mut models, earlier) = (Vec::new(), std::mem::take(&mut self.polynomials));
        for inputs in choices {
            let ([points, responses], region) = (known.select(&rows, &inputs)?, region.restricted(&inputs));
            let known = Observations::new(inputs.len(), specs.responses(), &points, &responses);
            let last = earlier.iter().find(|last| last.0 == inputs).map(|last| &*last.1);
            let polynomial = Arc::new(PolynomialModel::fit_after(last, &known, specs, &region, threads)?);
            self.polynomials.push((inputs.clone(), Arc::clone(&polynomial)));
            let unexplained = if inputs.len() < k { unexplained.clone() } else { Vec::new() };
            let mut model = ChosenModel::of(polynomial, inputs, unexplained);
            let region = region.covering(&known);
            if region.varying().len() <= FEW_PARAMETERS {
                self.try_processes(&mut model, &known, specs, &region);
            }
            model.held_out.iter_mut().for_each(|held| held.row = rows[held.row]);
            let scores = model.held_out.iter().map(|held| (held.score, held.passes, held.weight));
            models
                .push((surprise(scores.collect()) / model.held_out.iter().map(|held| held.weight).sum::<f64>(), model));
        }
        Ok(models.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a choice").1)
    }

    /// Replaces the polynomial for those of the responses in most doubt that processes predict better.
    fn try_processes(&mut self, model: &mut ChosenModel, known: &Observations, specs: &Specs, region: &Region) {
        self.losers.retain(|loser| known.count() < 2 * loser.1);
        let mut replaced = Vec::new();
        for response in model.most_in_doubt() {
            if self.losers.iter().any(|loser| loser.0 == response) {
                continue;
            }
            let holds = |held: &HeldOut| {
                let responses = known.responses(held.row);
                response.map_or(!has_failed(responses), |j| has_failed(responses) || specs.holds(j, responses[j]))
            };
            let limits: Vec<Option<Limit>> = response.map_or(vec![None], |j| specs.limits_of(j).map(Some).collect());
            let fit = |limit: Option<Limit>| self.process(limit, &model.held_out, known, region);
            let Some(processes) = limits.into_iter().map(fit).collect::<Option<Vec<_>>>() else { continue };
            let least = |row: usize| processes.iter().map(|fit| fit.1.held_out[row]).fold(f64::INFINITY, f64::min);
            let scores: Vec<f64> = (0..model.held_out.len()).map(least).collect();
            let [own, rival] = [&scores, model.polynomial.held_out_by(response)].map(|scores| {
                surprise(
                    scores
                        .iter()
                        .zip(&model.held_out)
                        .map(|(&score, held)| (score, holds(held), held.weight))
                        .collect(),
                )
            });
            if own < rival + HEAD_START {
                replaced.push((response, scores, processes));
            } else if own > rival + CLEAR_LOSS && known.count() > process::MOST_ROWS {
                self.losers.push((response, known.count()));
            }
        }
        model.replace(replaced, specs.responses());
    }

    /// The process of one limit or, for `None`, of whether a simulation works.
    fn process(
        &mut self,
        limit: Option<Limit>,
        rows: &[HeldOut],
        known: &Observations,
        region: &Region,
    ) -> Option<(Subject, GaussianProcess)> {
        let subject =
            Subject { response: limit.map(|limit| limit.response), sign: limit.map_or(1.0, |limit| limit.sign) };
        let reading = |held: &HeldOut| {
            let responses = known.responses(held.row);
            let margin = match (limit, has_failed(responses)) {
                (Some(_), true) => f64::NAN,
                (Some(limit), false) => limit.margin(responses),
                (None, failed) => 1.0 - 2.0 * f64::from(failed),
            };
            Reading { point: known.point(held.row), margin, weight: held.weight }
        };
        let (readings, zero) =
            (rows.iter().map(reading).collect::<Vec<_>>(), limit.map_or(0.0, |limit| limit.margin_of(0.0)));
        let earlier =
            self.kernels.iter().position(|kernel| kernel.0 == subject).map(|at| self.kernels.swap_remove(at).1);
        let process = GaussianProcess::fit(&readings, zero, region, earlier.as_ref())?;
        self.kernels.push((subject, process.kernels.clone()));
        Some((subject, process))
    }
}

/// Minus the log likelihood of rows of (score, passes, weight), with the errors as stated or up to twice as large.
fn surprise(rows: Vec<(f64, bool, f64)>) -> f64 {
    let at = |stretch: f64| {
        let chance = |score: f64, passes: bool| normal::cdf(if passes { score } else { -score } / stretch);
        rows.iter().map(|&(score, passes, weight)| -weight * (BLUNDER + chance(score, passes)).ln()).sum::<f64>()
    };
    [0.5, 1.0, 2.0].map(at).into_iter().fold(f64::INFINITY, f64::min)
}

type Replacement = (Option<usize>, Vec<f64>, Vec<(Subject, GaussianProcess)>);

impl ChosenModel {
    fn of(polynomial: Arc<PolynomialModel>, inputs: Vec<usize>, unexplained: Vec<f64>) -> Self {
        let subjects = polynomial.limits().iter().map(|limit| Subject { response: limit.response, sign: limit.sign() });
        Self {
            inputs,
            subjects: subjects.collect(),
            held_out: polynomial.held_out().to_vec(),
            kept: (0..polynomial.limits().len()).collect(),
            polynomial,
            processes: Vec::new(),
            unexplained,
        }
    }

    /// The few responses that hold most of the polynomial's doubt; none if it is spread over many.
    fn most_in_doubt(&self) -> Vec<Option<usize>> {
        let rough = self.polynomial.limits().iter().filter(|limit| limit.error > CLOSE);
        let mut responses: Vec<Option<usize>> = rough.map(|limit| limit.response).collect();
        responses.dedup();
        let doubt = |response: Option<usize>| {
            let rows = self.polynomial.held_out_by(response).iter().zip(&self.held_out);
            (response, rows.map(|(score, held)| held.weight / (1.0 + score * score)).sum::<f64>())
        };
        let mut doubts: Vec<(Option<usize>, f64)> = responses.into_iter().map(doubt).collect();
        doubts.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (wanted, mut held) = (MOST_OF_THE_DOUBT * doubts.iter().map(|doubt| doubt.1).sum::<f64>(), 0.0);
        let enough = doubts.iter().take(MOST_PROCESSES).position(|doubt| {
            held += doubt.1;
            held >= wanted
        });
        doubts[..enough.map_or(0, |last| last + 1)].iter().map(|doubt| doubt.0).collect()
    }

    fn replace(&mut self, replacements: Vec<Replacement>, responses: usize) {
        let stays = |response: &Option<usize>| replacements.iter().all(|replacement| replacement.0 != *response);
        let staying = (0..responses).map(Some).chain([None]).filter(stays);
        let scores = staying.map(|response| self.polynomial.held_out_by(response));
        self.held_out.iter_mut().for_each(|held| held.score = f64::INFINITY);
        for scores in scores.chain(replacements.iter().map(|replacement| &replacement.1[..])) {
            self.held_out.iter_mut().zip(scores).for_each(|(held, &score)| held.score = held.score.min(score));
        }
        self.kept.retain(|&limit| stays(&self.subjects[limit].response));
        self.subjects.retain(|subject| stays(&subject.response));
        for (subject, process) in replacements.into_iter().flat_map(|replacement| replacement.2) {
            self.subjects.push(subject);
            self.processes.push(process);
        }
    }

    /// Whether its inputs were chosen from many, on the same simulations that its errors are measured on.
    pub(crate) fn is_screened(&self) -> bool {
        !self.unexplained.is_empty()
    }

    /// Roughly the nanoseconds to draw and predict one point.
    pub(crate) fn cost(&self) -> f64 {
        self.polynomial.cost() + self.processes.iter().map(GaussianProcess::cost).sum::<f64>()
    }

    /// For each response, each of the design's parameters' share of its variance, on the polynomial. What the inputs
    /// leave unexplained is given to none.
    pub(crate) fn contributions(&self, design: &Design, responses: usize) -> Result<Vec<f64>> {
        let k = design.parameters();
        let mut shares = crate::check::filled("contributions", 0.0, responses * k)?;
        let own = self.polynomial.contributions(&design.restricted(&self.inputs)?);
        for (j, own) in own.chunks_exact(self.inputs.len()).enumerate() {
            let explained = 1.0 - self.unexplained.get(j).unwrap_or(&0.0).min(1.0);
            self.inputs.iter().zip(own).for_each(|(&i, share)| shares[j * k + i] = share * explained);
        }
        Ok(shares)
    }

    /// The model that has a limit, and its number there.
    fn owner(&self, limit: usize) -> (&dyn MarginModel, usize) {
        match self.kept.get(limit) {
            Some(&own) => (&*self.polynomial, own),
            None => (&self.processes[limit - self.kept.len()], 0),
        }
    }
}

impl MarginModel for ChosenModel {
    fn dimension(&self) -> usize {
        self.inputs.len()
    }

    fn margins(&self, points: &[f64]) -> Vec<f64> {
        let (rows, limits) = (points.len() / self.dimension(), self.polynomial.limits().len());
        let by_polynomial = if self.kept.is_empty() { Vec::new() } else { self.polynomial.margins(points) };
        let by_processes: Vec<_> = self.processes.iter().map(|process| process.margins(points)).collect();
        let mut margins = Vec::with_capacity(rows * self.subjects.len());
        for row in 0..rows {
            margins.extend(self.kept.iter().map(|&limit| by_polynomial[row * limits + limit]));
            margins.extend(by_processes.iter().map(|margins| margins[row]));
        }
        margins
    }

    fn margins_and_errors(&self, points: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (rows, limits) = (points.len() / self.dimension(), self.polynomial.limits());
        let by_polynomial = if self.kept.is_empty() { Vec::new() } else { self.polynomial.margins(points) };
        let by_processes: Vec<_> = self.processes.iter().map(|process| process.margins_and_errors(points)).collect();
        let row = |row: usize| {
            let kept = self.kept.iter().map(move |&limit| (row * limits.len() + limit, limits[limit].error));
            let others = by_processes.iter().map(move |(margins, errors)| (margins[row], errors[row]));
            kept.map(|(at, error)| (by_polynomial[at], error)).chain(others)
        };
        (0..rows).flat_map(row).unzip()
    }

    fn margin(&self, point: &[f64], limit: usize) -> f64 {
        let (model, limit) = self.owner(limit);
        model.margin(point, limit)
    }

    fn gradient(&self, point: &[f64], limit: usize) -> Vec<f64> {
        let (model, limit) = self.owner(limit);
        model.gradient(point, limit)
    }

    fn error(&self, point: &[f64], limit: usize) -> f64 {
        let (model, limit) = self.owner(limit);
        model.error(point, limit)
    }
}
