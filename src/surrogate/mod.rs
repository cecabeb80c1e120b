//! Models of the simulator that guide a study: what they all can do, and the models themselves.

mod chosen;
mod observations;
mod polynomial;
mod process;
mod region;
mod screen;

pub(crate) use chosen::{Chooser, ChosenModel, MOST_INPUTS, Subject};
pub(crate) use observations::Observations;
pub(crate) use polynomial::{HeldOut, PolynomialModel, Shifts, Smoothed, quadratic_terms};
pub(crate) use region::Region;
pub(crate) use screen::{Influence, screen};

/// The logistic function of this many times a score is within 0.01 of the normal CDF of that score.
pub(crate) const LOGIT_PER_SCORE: f64 = 1.7;
/// The score of a point that no limit concerns.
const CERTAIN: f64 = 1e20;

/// A model of the *margins* by which a point meets some limits, which it numbers from 0.
///
/// A margin is not negative where its limit holds, and is in units of the response's spread. Its *score* is the
/// margin over the error. Points are rows, in the coordinates that the model was fitted in.
pub(crate) trait MarginModel {
    /// The number of coordinates of a point.
    fn dimension(&self) -> usize;

    /// A row of margins for each point, one for each limit.
    fn margins(&self, points: &[f64]) -> Vec<f64>;

    /// One margin at one point.
    fn margin(&self, point: &[f64], limit: usize) -> f64 {
        self.margins(point)[limit]
    }

    /// The gradient of that margin.
    fn gradient(&self, point: &[f64], limit: usize) -> Vec<f64>;

    /// The standard deviation of that margin's error. It is positive.
    fn error(&self, point: &[f64], limit: usize) -> f64;

    /// The same rows as `margins`, and rows of their errors.
    fn margins_and_errors(&self, points: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let margins = self.margins(points);
        let limits = margins.len() / (points.len() / self.dimension()).max(1);
        let errors = |point| (0..limits).map(move |limit| self.error(point, limit));
        (margins, points.chunks_exact(self.dimension()).flat_map(errors).collect())
    }

    /// The least score of each point: positive if the model says that it passes, and near 0 if the model is unsure.
    fn scores(&self, points: &[f64]) -> Vec<f64> {
        let ((margins, errors), rows) = (self.margins_and_errors(points), points.len() / self.dimension());
        let limits = margins.len() / rows.max(1);
        let least =
            |row: usize| (row * limits..(row + 1) * limits).map(|at| margins[at] / errors[at]).fold(CERTAIN, f64::min);
        (0..rows).map(least).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::{Design, Specs};
    use crate::sampling::Sobol;

    /// The second parameter does not vary.
    fn simulate(x: &[f64]) -> [f64; 2] {
        [x[0] + 0.3 * x[0] * x[2] - 0.2 * x[2] * x[2], x[2] - x[0]]
    }

    fn keeps_the_contract(model: &impl MarginModel, specs: &Specs, points: &[f64]) {
        let (margins, scores) = (model.margins(points), model.scores(points));
        for ((point, margins), score) in points.chunks(3).zip(margins.chunks(3)).zip(scores) {
            assert_eq!(score >= 0.0, specs.passes(&simulate(point)));
            let each = (0..3).map(|limit| model.margin(point, limit) / model.error(point, limit));
            assert!((each.fold(f64::MAX, f64::min) / score - 1.0).abs() < 1e-9);
            for (limit, margin) in margins.iter().enumerate() {
                for (i, slope) in model.gradient(point, limit).into_iter().enumerate() {
                    let mut beside = point.to_vec();
                    beside[i] += 1e-6;
                    assert!(((model.margin(&beside, limit) - margin) / 1e-6 - slope).abs() < 1e-4);
                }
            }
        }
    }

    #[test]
    fn every_model_predicts_with_slopes_and_scores_that_agree() {
        let design = Design::new(&[0.0; 3], &[1.0, 0.0, 1.0]).unwrap();
        let specs = Specs::new(&[-0.7, f64::NEG_INFINITY], &[0.6, 0.9]).unwrap();
        let mut points = vec![0.0; 3 * 100];
        Sobol::new(1).fill_mu(&design, 0, &mut points);
        design.place(&mut points);
        let (fitted, fresh) = points.split_at(3 * 70);
        let responses: Vec<f64> = fitted.chunks(3).flat_map(simulate).collect();

        let known = Observations::new(3, 2, fitted, &responses);
        keeps_the_contract(&PolynomialModel::fit(&known, &specs, &Region::around(&design), 1).unwrap(), &specs, fresh);
        let chosen = Chooser::default().fit(&known, &specs, &Region::around(&design), 1).unwrap();
        keeps_the_contract(&chosen, &specs, fresh);
    }

    #[test]
    fn a_process_takes_over_where_no_polynomial_follows() {
        let (design, specs) =
            (Design::new(&[0.0; 2], &[1.0; 2]).unwrap(), Specs::new(&[0.0], &[f64::INFINITY]).unwrap());
        let simulate = |x: &[f64]| (12.0 * x[0]).sin() + 1.5 * x[1];
        let mut points = vec![0.0; 2 * 300];
        Sobol::new(1).fill_mu(&design, 0, &mut points);
        let (fitted, fresh) = points.split_at(2 * 100);
        let responses: Vec<f64> = fitted.chunks(2).map(simulate).collect();
        let known = Observations::new(2, 1, fitted, &responses);
        let model = Chooser::default().fit(&known, &specs, &Region::around(&design), 1).unwrap();
        let rows = fresh.chunks(2).zip(model.scores(fresh));
        assert!(rows.filter(|(x, score)| (simulate(x) >= 0.0) != (*score >= 0.0)).count() <= 2);
        for (i, slope) in model.gradient(&[0.3, -0.2], 0).into_iter().enumerate() {
            let beside =
                |step: f64| model.margin(&[0.3 + step * f64::from(i == 0), -0.2 + step * f64::from(i == 1)], 0);
            assert!(((beside(1e-3) - beside(-1e-3)) / 2e-3 / slope - 1.0).abs() < 1e-3);
        }
        assert!(model.error(&[2.0, 0.0], 0) > 10.0 * model.error(&[0.3, -0.2], 0));
    }
}
