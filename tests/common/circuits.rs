//! The benchmark circuits, and their true yields by sampling that owes nothing to the library.
//!
//! The transformers and the low-pass are Bandler's standard examples. Karafin's filter is a reconstruction: its
//! terminations and Q were fitted to the published worst-case design, and no yield was fitted.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::LazyLock;

use nalgebra::{Complex, ComplexField};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use yieldcut::design::Design;
use yieldcut::study::Specs;

type C = Complex<f64>;
const INF: f64 = f64::INFINITY;

/// |rho| of a line cascade from a 1 ohm source to a 10 ohm load; lengths in quarter waves at f = 1.
fn reflection(z: &[f64], lengths: &[f64], f: f64) -> f64 {
    let input = z.iter().zip(lengths).rev().fold(C::from(10.0), |load, (&z, length)| {
        let (sin, cos) = (FRAC_PI_2 * f * length).sin_cos();
        z * (load * cos + C::new(0.0, z * sin)) / (z * cos + load * C::new(0.0, sin))
    });
    ((input - 1.0) / (input + 1.0)).modulus()
}

/// 2 impedances, 11 responses.
pub fn transformer2(z: &[f64], responses: &mut [f64]) {
    responses.iter_mut().enumerate().for_each(|(j, r)| *r = reflection(z, &[1.0, 1.0], 0.5 + 0.1 * j as f64));
}

/// 3 impedances and 3 lengths, 11 responses.
pub fn transformer3(x: &[f64], responses: &mut [f64]) {
    let frequencies = [0.5, 0.6, 0.7, 0.77, 0.9, 1.0, 1.1, 1.23, 1.3, 1.4, 1.5];
    responses.iter_mut().zip(frequencies).for_each(|(r, f)| *r = reflection(&x[..3], &x[3..], f));
}

/// Insertion loss in dB of series L1, shunt C, series L2 between 1 ohm terminations; 5 responses.
pub fn lowpass(x: &[f64], responses: &mut [f64]) {
    for (response, omega) in responses.iter_mut().zip([0.45, 0.5, 0.55, 1.0, 2.5]) {
        let (a, b) = (C::new(1.0, omega * x[0]), C::new(1.0, omega * x[2]));
        *response = 10.0 * ((a + b + a * b * C::new(0.0, omega * x[1])).norm_sqr() / 4.0).log10();
    }
}

/// (L1, C2, L3, C4, L5, C6, L7, C8) in SOC-142.
pub const KARAFIN_NOMINAL: [f64; 8] = [3.0142, 4.975e-8, 2.902, 5.0729e-8, 0.82836, 5.5531e-7, 0.30319, 1.6377e-7];

/// Loss in dB above the loss at 420 Hz.
pub fn karafin_at(x: &[f64], hertz: &[f64], responses: &mut [f64]) {
    let power = |hertz: f64| {
        let omega = TAU * hertz;
        let arm = |i: usize| C::new(TAU * 420.0 / 16.755 * x[i], omega * x[i] - 1.0 / (omega * x[i + 1]));
        let (a, b) = (1200.0 + arm(0), 1200.0 + arm(2));
        (a + b + a * b * (arm(4).inv() + arm(6).inv())).norm_sqr()
    };
    let reference = power(420.0);
    responses.iter_mut().zip(hertz).for_each(|(response, &f)| *response = 10.0 * (power(f) / reference).log10());
}

/// 8 parameters, 7 responses.
pub fn karafin(x: &[f64], responses: &mut [f64]) {
    karafin_at(x, &[190.0, 240.0, 360.0, 480.0, 490.0, 700.0, 860.0], responses);
}

/// Gain in dB of a 43-tap filter relative to 5, at 9 pass-band and 36 stop-band frequencies.
pub fn transversal(taps: &[f64], responses: &mut [f64]) {
    static PHASES: LazyLock<Vec<C>> = LazyLock::new(|| {
        let frequencies = (0..9).chain(15..51).map(|j| 0.01 * f64::from(j));
        frequencies.flat_map(|f| (-21..22).map(move |n| C::new(0.0, -TAU * f * f64::from(n)).exp())).collect()
    });
    for (response, phases) in responses.iter_mut().zip(PHASES.chunks(43)) {
        *response = 10.0 * (phases.iter().zip(taps).map(|(p, t)| p * t).sum::<C>().norm_sqr() / 25.0).log10();
    }
}

/// A centering problem: each nominal may move by two tolerances, which are absolute, uniform and fixed.
#[derive(Clone)]
pub struct Problem {
    pub name: &'static str,
    pub simulate: fn(&[f64], &mut [f64]),
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub nominal: Vec<f64>,
    pub tolerance: Vec<f64>,
    pub start_yield: f64,
    pub best_yield: f64,
    pub best_nominal: Vec<f64>,
}

/// "transformer2", "lowpass", "karafin" or "transversal".
pub fn problem(name: &'static str) -> Problem {
    type Parts = (fn(&[f64], &mut [f64]), &'static [(usize, f64, f64)], Vec<f64>, Vec<f64>);
    let (simulate, groups, nominal, tolerance): Parts = match name {
        "transformer2" => (transformer2, &[(11, -INF, 0.55)], vec![2.0, 5.6], vec![0.5, 0.75]),
        "lowpass" => (lowpass, &[(4, -INF, 1.5), (1, 25.0, INF)], vec![1.628, 1.09, 1.628], vec![0.3, 0.13, 0.3]),
        "karafin" => {
            let offsets = [1.08, 1.05, 0.96, 0.97, 1.05, 1.04, 0.95, 0.97];
            let start = KARAFIN_NOMINAL.iter().zip(offsets).map(|(x, offset)| x * offset).collect();
            let groups = &[(2, 35.0, INF), (3, -INF, 3.0), (2, 35.0, INF)];
            (karafin, groups, start, KARAFIN_NOMINAL.map(|x| 0.1 * x).to_vec())
        }
        "transversal" => (transversal, &[(9, -0.25, 0.25), (36, -INF, -35.0)], kaiser_taps(), vec![0.01; 43]),
        _ => panic!("no problem is called {name}"),
    };
    let (lower, upper) = groups.iter().flat_map(|&(n, lower, upper)| std::iter::repeat_n((lower, upper), n)).unzip();
    let known: serde_json::Value = serde_json::from_str(include_str!("../data/designs.json")).unwrap();
    let number = |key: &str| known[name][key].as_f64().unwrap();
    let best_nominal = serde_json::from_value(known[name]["best_nominal"].clone()).unwrap();
    let (start_yield, best_yield) = (number("start_yield"), number("best_yield"));
    Problem { name, simulate, lower, upper, nominal, tolerance, start_yield, best_yield, best_nominal }
}

/// A sinc under a Kaiser window with beta = 2.
fn kaiser_taps() -> Vec<f64> {
    let bessel = |x: f64| (1..30).rev().fold(1.0, |sum, j| 1.0 + sum * (0.5 * x / f64::from(j)).powi(2));
    let tap = |n: f64| {
        let angle = 0.115 * TAU * n;
        let sinc = if n == 0.0 { 1.0 } else { angle.sin() / angle };
        1.15 * sinc * bessel(2.0 * (1.0 - (n / 21.0).powi(2)).sqrt()) / bessel(2.0)
    };
    (-21..22).map(|n| tap(f64::from(n))).collect()
}

impl Problem {
    /// The starting design, with its bounds.
    pub fn design(&self) -> Design {
        let mut design = Design::new(&self.nominal, &self.tolerance).unwrap();
        let bound = |side: f64| self.nominal.iter().zip(&self.tolerance).map(|(x, t)| x + side * t).collect::<Vec<_>>();
        design.set_bounds(&bound(-2.0), &bound(2.0)).unwrap();
        design
    }

    pub fn specs(&self) -> Specs {
        Specs::new(&self.lower, &self.upper).unwrap()
    }

    /// The share of `samples` uniform outcomes that pass. Tolerances are absolute.
    pub fn true_yield(&self, nominal: &[f64], tolerance: &[f64], samples: usize) -> f64 {
        let mut random = Pcg64Mcg::seed_from_u64(1963);
        let (mut x, mut responses) = (nominal.to_vec(), self.lower.clone());
        let passes = (0..samples).filter(|_| {
            for (i, x) in x.iter_mut().enumerate() {
                *x = nominal[i] + tolerance[i] * ((random.next_u64() >> 11) as f64 * f64::EPSILON - 1.0);
            }
            (self.simulate)(&x, &mut responses);
            responses.iter().enumerate().all(|(j, r)| (self.lower[j]..=self.upper[j]).contains(r))
        });
        passes.count() as f64 / samples as f64
    }
}
