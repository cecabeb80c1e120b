//! What can be bought for each parameter, and a choice from it.

use super::series;
use crate::design::Design;
use crate::error::ensure;
use crate::study::engine::ToleranceOptions;
use crate::study::search::space::{self, Limits, size};
use crate::{Result, check};

/// The most parameters and listed tolerances together.
const MOST_ENTRIES: usize = 400;
/// A nominal is sought within this factor of the best one without a series, or up to a bound within its square.
const REACH: f64 = 10.0;
/// One with a step is sought within so many steps of it.
const GRID_REACH: usize = 96;

#[derive(Clone, Copy)]
pub(super) struct Grade {
    pub(super) tolerance: f64,
    pub(super) price: f64,
}

/// For each parameter, the grades worth buying: from the tightest, each wider and cheaper than the last.
pub(super) fn grades(design: &Design, options: &ToleranceOptions) -> Result<Vec<Vec<Grade>>> {
    let (k, listed) = (design.parameters(), options.part_tolerances.len());
    ensure!(listed > 0, Value, "part_tolerances is empty; the choice of parts needs it and part_prices");
    check::length("part_prices", options.part_prices.len(), listed)?;
    let limits = space::limits(design, options)?;
    let mut all = Vec::new();
    for (i, (tolerances, prices)) in
        options.part_tolerances.chunks(listed / k).zip(options.part_prices.chunks(listed / k)).enumerate()
    {
        let offers = tolerances.iter().zip(prices).map(|(&tolerance, &price)| Grade { tolerance, price });
        let mut offers: Vec<Grade> =
            offers.filter(|grade| grade.price.is_finite() && design.tolerance()[i] > 0.0).collect();
        if offers.is_empty() {
            all.push(vec![Grade { tolerance: design.tolerance()[i].clamp(limits[i].0, limits[i].1), price: 0.0 }]);
            continue;
        }
        let (least, most) = limits[i];
        offers.retain(|grade| (least..=most).contains(&grade.tolerance));
        ensure!(
            !offers.is_empty(),
            Value,
            "part_tolerances[{i}] offers nothing from {least:?} to {most:?}, its bounds"
        );
        offers.sort_by(|a, b| a.tolerance.total_cmp(&b.tolerance).then(a.price.total_cmp(&b.price)));
        offers.dedup_by(|wider, kept| wider.price >= kept.price);
        all.push(offers);
    }
    let entries = all.iter().map(Vec::len).sum();
    check::count("the number of tolerances on offer in part_tolerances", entries, 1, MOST_ENTRIES)?;
    for i in (0..options.series.len()).filter(|&i| options.series[i] > 0) {
        ensure!(
            design.step(i) == 0.0,
            Value,
            "series[{i}] and step[{i}] are both set; a nominal takes one or the other"
        );
        ensure!(design.nominal()[i] != 0.0, Value, "nominal[{i}] is 0.0, which gives series[{i}] no sign or decade");
        ensure!(
            !nominals(design, i, options.series[i]).is_empty(),
            Value,
            "series[{i}] has no value within the bounds of nominal[{i}]"
        );
    }
    Ok(all)
}

/// The range of each parameter's grades, for a search that treats tolerances as continuous.
pub(super) fn limits(grades: &[Vec<Grade>]) -> Limits {
    let range = |grades: &Vec<Grade>| {
        let widest = grades[grades.len() - 1].tolerance;
        (if grades[0].tolerance > 0.0 { grades[0].tolerance } else { 1e-3 * widest }, widest)
    };
    grades.iter().map(range).collect()
}

/// The values of a series near nominal `i`, by magnitude.
fn nominals(design: &Design, i: usize, series: usize) -> Vec<f64> {
    let (nominal, (lowest, highest)) = (design.nominal()[i], design.bounds(i));
    let (low, high) = if nominal < 0.0 { (-highest, -lowest) } else { (lowest, highest) };
    let size = nominal.abs().max(f64::MIN_POSITIVE);
    let low = if low > size / REACH.powi(2) { low } else { size / REACH };
    let high = if high < size * REACH.powi(2) { high } else { size * REACH };
    let values = series::between(series, low, high.min(f64::MAX));
    values.into_iter().map(|value| value.copysign(nominal)).collect()
}

/// One parameter. Its *coordinate* is 0 at the anchor: the logarithm of the value where tolerances scale with it, and
/// else the value in units of its size. Either way a grade adds the same to it at every nominal.
pub(super) struct Part {
    pub(super) grades: Vec<Grade>,
    /// The nominals of its series, by coordinate; empty if any will do.
    pub(super) nominals: Vec<f64>,
    /// The least and greatest coordinate of the nominal.
    pub(super) range: (f64, f64),
    origin: f64,
    /// `None` for a logarithm.
    unit: Option<f64>,
    bounds: (f64, f64),
}

impl Part {
    pub(super) fn coordinate(&self, x: f64) -> f64 {
        self.unit.map_or_else(|| (x / self.origin).max(1e-9).ln(), |unit| (x - self.origin) / unit)
    }

    pub(super) fn value(&self, y: f64) -> f64 {
        self.unit
            .map_or_else(|| self.origin * y.exp(), |unit| self.origin + unit * y)
            .clamp(self.bounds.0, self.bounds.1)
    }

    pub(super) fn is_logarithmic(&self) -> bool {
        self.unit.is_none()
    }

    /// The change of the value with the coordinate, at `x`.
    pub(super) fn rate(&self, x: f64) -> f64 {
        self.unit.unwrap_or(x)
    }

    /// The place in the series of the nominal nearest to `y`.
    pub(super) fn nearest(&self, y: f64) -> Option<usize> {
        let above = self.nominals.partition_point(|&x| self.coordinate(x) < y).min(self.nominals.len().checked_sub(1)?);
        let distance = |at: usize| (self.coordinate(self.nominals[at]) - y).abs();
        Some(if above > 0 && distance(above - 1) < distance(above) { above - 1 } else { above })
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct Choice {
    pub(super) nominal: Vec<f64>,
    pub(super) grades: Vec<usize>,
}

pub(super) struct Catalogue {
    pub(super) parts: Vec<Part>,
    /// A design well inside the acceptable region.
    pub(super) anchor: Design,
}

impl Catalogue {
    /// `start` supplies the nominals of a parameter whose series has none near the anchor's.
    pub(super) fn new(anchor: &Design, start: &Design, grades: &[Vec<Grade>], series: &[usize]) -> Self {
        let part = |(i, grades): (usize, &Vec<Grade>)| {
            let (origin, bounds) = (anchor.nominal()[i], anchor.bounds(i));
            let unit = (!anchor.keeps_sign(i)).then(|| size(anchor, i));
            let series = series.get(i).copied().filter(|&n| n > 0);
            let near = |n: usize| {
                [anchor, start].map(|design| nominals(design, i, n)).into_iter().find(|list| !list.is_empty())
            };
            let grid = || if anchor.step(i) > 0.0 { anchor.grid_near(i, GRID_REACH) } else { Vec::new() };
            let nominals = series.and_then(near).unwrap_or_else(grid);
            let mut part =
                Part { grades: grades.clone(), nominals: Vec::new(), range: (0.0, 0.0), origin, unit, bounds };
            let mut nominals: Vec<(f64, f64)> = nominals.into_iter().map(|x| (part.coordinate(x), x)).collect();
            nominals.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (a, b) = (part.coordinate(bounds.0), part.coordinate(bounds.1));
            part.range = match nominals[..] {
                [] => (a.min(b).max(-0.9), a.max(b).min(0.9)),
                _ => (nominals[0].0, nominals[nominals.len() - 1].0),
            };
            Part { nominals: nominals.into_iter().map(|(_, x)| x).collect(), ..part }
        };
        Self { parts: grades.iter().enumerate().map(part).collect(), anchor: anchor.clone() }
    }

    /// The tightest parts nearest the anchor.
    pub(super) fn safest(&self) -> Choice {
        let nominal = |part: &Part| part.nearest(0.0).map_or(part.origin, |at| part.nominals[at]);
        Choice { nominal: self.parts.iter().map(nominal).collect(), grades: vec![0; self.parts.len()] }
    }

    /// Whether so few nominals are listed that a lenient search can cover them all.
    pub(super) fn is_small(&self) -> bool {
        self.parts.iter().filter(|part| part.nominals.len() > 1).count() <= 4
    }

    pub(super) fn price(&self, grades: &[usize]) -> f64 {
        self.parts.iter().zip(grades).map(|(part, &grade)| part.grades[grade].price).sum()
    }

    pub(super) fn is_cheapest(&self, choice: &Choice) -> bool {
        self.parts.iter().zip(&choice.grades).all(|(part, grade)| grade + 1 == part.grades.len())
    }

    /// The design of a choice, with the nominals that come from a series fixed.
    pub(super) fn pinned(&self, choice: &Choice) -> Result<Design> {
        let bounds = |(part, &x): (&Part, &f64)| if part.nominals.is_empty() { part.bounds } else { (x, x) };
        let (lowest, highest): (Vec<f64>, Vec<f64>) = self.parts.iter().zip(&choice.nominal).map(bounds).unzip();
        let mut design = self.design(choice)?;
        design.set_bounds(&lowest, &highest)?;
        Ok(design)
    }

    /// The designs at `nominal` with every part's first grade, its second and so on, or its last if it has no more.
    pub(super) fn graded(&self, nominal: &[f64]) -> Result<Vec<Design>> {
        let graded = |g: usize| {
            let grades = self.parts.iter().map(|part| g.min(part.grades.len() - 1)).collect();
            self.design(&Choice { nominal: nominal.to_vec(), grades })
        };
        (0..self.parts.iter().map(|part| part.grades.len()).max().unwrap_or(1)).map(graded).collect()
    }

    pub(super) fn design(&self, choice: &Choice) -> Result<Design> {
        let tolerance: Vec<f64> = self.parts.iter().zip(&choice.grades).map(|(p, &g)| p.grades[g].tolerance).collect();
        let mut design = self.anchor.clone();
        design.set_values(&choice.nominal, &tolerance)?;
        Ok(design)
    }
}
