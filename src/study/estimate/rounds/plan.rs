//! The size of a round, and how it is shared among the samplers.

use std::sync::Arc;

use super::{Estimator, FEWEST};
use crate::Result;
use crate::numeric::normal;
use crate::sampling::importance::Mixture;
use crate::study::estimate::adaptive::Adaptive;
use crate::study::estimate::forecast::{Forecast, ScoreModel};
use crate::study::estimate::part::Part;
use crate::study::estimate::pool::Pool;
use crate::study::estimate::sampler::{Draw, Sampler};
use crate::study::estimate::{explore, schedule};

impl<'a> Estimator<'a> {
    /// The size of the next round. Rounds are small while the density has yet to find its place.
    pub(super) fn round_size(&self) -> usize {
        /// A round's share of the simulations before it: for a rare loss, and more for a common one.
        const GROWTH: (f64, f64) = (0.25, 0.55);
        let (left, reach) = (self.evaluator.left, self.reach());
        let excess = self.evaluator.context.options.estimate.excess_width(&self.estimate).filter(|_| self.unfocused);
        let sampled = self.ledger.sum(|part| part.simulations as f64) + reach * self.support as f64;
        let grown = ((GROWTH.0 + GROWTH.1 * reach * reach) * sampled) as usize;
        let adapting = self.adaptive.as_ref().is_some_and(|adaptive| !adaptive.is_settled());
        let wanted = excess.map_or(if adapting { grown.min(self.budget / 10) } else { grown }, |excess| {
            schedule::toward_width(self.spent(), excess)
        });
        schedule::evened(wanted.max(FEWEST).max(self.horizon.min(1000) / 16), left).min(self.largest_batch())
    }

    /// The shares of a round for the plain, adaptive and guided samplers.
    fn shares(&self, can_guide: bool) -> [f64; 3] {
        /// The least share of each, beside 1 for the most precise. The plain one is what finds islands of failure.
        const LEAST: [f64; 3] = [0.2, 0.12, 0.2];
        /// The share of plain samples once they seem to be all that can bound the loss.
        const BOUNDING: f64 = 6.0;
        let reach = self.reach();
        if reach == 1.0 {
            return [0.0, 0.0, 1.0];
        }
        let rates = [
            Some(self.loss.recip()),
            self.ledger
                .rate(|sampler| matches!(sampler, Sampler::Adaptive(_)))
                .filter(|_| self.adaptive.as_ref().is_some_and(Adaptive::is_settled)),
            self.ledger.rate(|sampler| matches!(sampler, Sampler::Guided(_))),
        ];
        let best = rates.iter().flatten().fold(0.0, |best, &rate| f64::max(best, rate));
        let least = [LEAST[0] * (1.0 - reach) * (self.budget as f64 / 1000.0).min(1.0), LEAST[1], LEAST[2]];
        let mut shares = [0, 1, 2].map(|at| rates[at].map_or(1.0, |rate| (rate / best).powi(2).max(least[at])));
        if rates[1..].iter().all(Option::is_none) {
            shares[0] = least[0];
        }
        let fruitless = !self.has_failed_near() && 3 * self.spent() > self.budget;
        if fruitless || self.prober.scattered {
            shares[0] = BOUNDING;
        }
        shares[1] *= f64::from(self.adaptive.is_some());
        shares[2] *= f64::from(can_guide);
        shares.map(|share| share / shares.iter().sum::<f64>())
    }

    /// The batches of the next round.
    pub(super) fn plan(&mut self, guide: Arc<ScoreModel<'a>>, forecast: Option<Forecast>) -> Result<Vec<Draw<'a>>> {
        /// Wide samples take at most this part of the budget, and the next share of a round.
        const MOST_WIDE: usize = 3;
        const WIDE_SHARE: f64 = 0.6;
        let (reach, sizes, size) = (self.reach(), self.sizes(), self.round_size());
        let (spread, needed) = if reach < 1.0 { explore::needed(&self.ledger, self.loss) } else { (1.0, 0) };
        let wide = self.ledger.batches.iter().filter(|batch| matches!(batch.sampler, Sampler::Wide(_)));
        let room = (self.budget / MOST_WIDE).saturating_sub(wide.map(|batch| batch.part.simulations).sum());
        let wide = needed.min(room).min((WIDE_SHARE * size as f64) as usize).min(self.evaluator.left / 2);

        let (shares, rest) = (self.shares(forecast.is_some()), size - wide);
        // A batch of a few simulations would say nothing of its own precision.
        let [adaptive, guided] = [shares[1], shares[2]].map(|share| (share * rest as f64) as usize);
        let [adaptive, guided] = [adaptive, guided].map(|count| if count < rest.min(4) { 0 } else { count });
        let mut draws = Vec::new();
        for (spreads, count) in
            [(&[spread][..], wide), (&[], rest - adaptive - guided)].into_iter().filter(|draw| draw.1 > 0)
        {
            draws.push(self.direct(spreads, count));
        }
        if let Some(mixture) = self.adaptive.as_ref().filter(|_| adaptive > 0) {
            let nearest = self.evaluator.nearest_failure();
            let loss = if self.estimate.loss > 0.0 { self.estimate.loss } else { normal::cdf(-nearest) };
            let (density, points) =
                mixture.draw([loss, nearest], [adaptive, sizes.0], self.evaluator.context.next_seed());
            draws.push(Draw { sampler: Sampler::Adaptive(density), points, part: Part::new(adaptive, sizes.1) });
        }
        if guided > 0 {
            let mixture = forecast
                .filter(|_| reach < 1.0)
                .map_or_else(Mixture::default, |forecast| forecast.mixture(&guide, &mut self.stream));
            let total = if self.unfocused { (2 * (self.spent() + size)).min(self.budget) } else { self.budget };
            let (seed, threads) = (self.evaluator.context.next_seed(), self.evaluator.context.options.threads);
            let (pool, points, part) = Pool::draw(guide, (reach, mixture), [guided, total], sizes, (seed, threads))?;
            draws.push(Draw { sampler: Sampler::Guided(pool), points, part });
        }
        Ok(draws)
    }
}
