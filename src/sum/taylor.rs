//! Taking a normal term apart: `I(m, u)` is the integral of its density `p(y)` times `I'(m, u - y)` of the other terms.
//!
//! Where those are past their range `I'` is a polynomial, and quadrature serves. So it does across the range of one
//! smooth term. Otherwise that window must be narrow, and there `p` is its Taylor series: a sum of a step, a ramp and
//! so on, each of which raises the order.

use super::moments::{MAX_ORDER, polynomial};
use super::normal_term::{NormalTerm, gauss};
use super::plan::pass_cost;
use super::term::Form;
use super::tree::{CORNER_COST, Part, Query, Tree};
use super::wide::Wide;

/// Enough terms of the series for any window that suits it.
const MAX_TAYLOR: usize = 24;

/// Whether other terms with this range are narrow enough.
pub(super) fn suits_taylor(gaussian: &NormalTerm, range: f64, query: &Query) -> bool {
    let window = range.min(query.position.high) / gaussian.sigma;
    let steepness = 1.0 + (gaussian.low + query.position.high / gaussian.sigma).abs();
    window == 0.0 || (window * steepness < 1.0 && query.order < MAX_ORDER - MAX_TAYLOR)
}

/// A part, and the normal term's own moment.
#[derive(Default)]
struct Total(Part, f64);

impl Total {
    fn add(&mut self, weight: f64, weighted_value: f64, inner: Part) {
        self.0.add(weight, inner);
        self.1 += weighted_value * inner.slope;
    }
}

impl Tree<'_> {
    #[inline(never)]
    pub fn expand_normal(&mut self, gaussian: &NormalTerm, span: Wide, query: &Query) -> Option<(Part, f64)> {
        let mut total = Total::default();
        let (range, beyond) = (self.range() * (1.0 + 1e-13), query.position - span);
        let window = if beyond.high >= range { 0.0 } else { range.min(query.position.high) };
        let clear = ((query.position.high - window) / gaussian.sigma).min(gaussian.length);
        self.spend(200.0)?;
        if query.order == 0 {
            total.0.value = gaussian.below(clear);
            if range == 0.0 && beyond.high <= 0.0 {
                total.0.slope = gaussian.density(clear) / gaussian.sigma;
                total.1 = total.0.slope * query.position.high;
            }
        } else if clear > 0.0 {
            for (x, p) in gaussian.rule(clear) {
                self.spend(CORNER_COST + pass_cost(&self.terms))?;
                let inner = Query {
                    position: (query.position.high - gaussian.sigma * x).into(),
                    weight: query.weight * p,
                    ..*query
                };
                total.add(p, p * gaussian.sigma * x, polynomial(&self.terms, &inner, &mut self.moments));
            }
        }

        let lone_smooth = matches!(&self.terms[..], [term] if !matches!(term.form, Form::Cells(_)));
        if window > 0.0 && lone_smooth {
            self.across_one_term(gaussian, beyond.high.max(0.0), window, query, &mut total)?;
        } else if window > 0.0 {
            let start = if window < query.position.high { window.into() } else { query.position };
            self.taylor(gaussian, (clear, 1.0), window, &Query { position: start, ..*query }, &mut total)?;
            self.taylor(gaussian, (gaussian.length, -1.0), window, &Query { position: beyond, ..*query }, &mut total)?;
        }
        let (Total(mut part, moment), z) = (total, gaussian.low + clear);
        part.error += (1e-13 + 4.0 * f64::EPSILON * z.abs() * (gaussian.low.abs() + z.abs())) * part.value.abs();
        part.error += query.position.slop * part.slope.abs();
        Some((part, moment))
    }

    /// The integral over the other term's positions from `from` to `to`.
    fn across_one_term(
        &mut self,
        gaussian: &NormalTerm,
        from: f64,
        to: f64,
        query: &Query,
        total: &mut Total,
    ) -> Option<()> {
        let other = if let Form::Normal(other) = &self.terms[0].form { other.panels(from, to) } else { 0.0 };
        let panels = (other + gaussian.panels(query.position.high - to, query.position.high - from)).ceil().max(1.0);
        let width = (to - from) / panels;
        for (position, weight) in (0..panels as usize).flat_map(|panel| gauss(from + width * panel as f64, width)) {
            let y = query.position.high - position;
            let p = weight * gaussian.density(y / gaussian.sigma) / gaussian.sigma;
            total.add(p, p * y, self.solve(Query { position: position.into(), weight: query.weight * p, ..*query })?);
        }
        Some(())
    }

    /// Adds `sign` times the integral of the density from `x` on, as if it had no end.
    fn taylor(
        &mut self,
        gaussian: &NormalTerm,
        (x, sign): (f64, f64),
        window: f64,
        query: &Query,
        total: &mut Total,
    ) -> Option<()> {
        // Derivatives of the density, in units of the window, by the recurrence of Hermite's polynomials.
        let (step, factor) = (window / gaussian.sigma, (window / query.unit).powi(query.order as i32));
        let (mut before, mut now) = (0.0, sign * factor * step * gaussian.density(x));
        let mut negligible = 1e-14 * now.abs();
        for n in 0..MAX_TAYLOR {
            let inner = Query { order: query.order + 1 + n, unit: window, weight: query.weight * now, ..*query };
            total.add(now, gaussian.sigma * x * now + n as f64 * window * before, self.solve(inner)?);
            (before, now) = (now, -step * ((gaussian.low + x) * now + n as f64 * step * before));
            negligible *= (n + 1) as f64;
            if now.abs() + step * before.abs() <= negligible {
                break;
            }
        }
        Some(())
    }
}
