//! Circuits of ordinary parts whose best design lies hundreds of tolerances from the start, along a curved ridge.
//! Their parts, specs and best designs are in `data/boards.json`, which `data/boards.py` writes.

use std::f64::consts::TAU;

use nalgebra::Complex;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::Value;
use yieldcut::design::{Design, Distribution};
use yieldcut::study::Specs;

/// The length between two others.
fn gap([a, b]: [f64; 2]) -> Vec<f64> {
    vec![a - b]
}

/// The corner in Hz and the Q of a Sallen-Key low-pass.
fn sallen_key([r1, r2, c1, c2, gain]: [f64; 5]) -> Vec<f64> {
    let w = 1.0 / (r1 * r2 * c1 * c2).sqrt();
    vec![w / TAU, 1.0 / (w * (c2 * (r1 + r2) + r1 * c1 * (1.0 - gain)))]
}

/// The corner of an RC beside a stray capacitance, and the current that 1 V drives.
fn stray([r, c, parasitic]: [f64; 3]) -> Vec<f64> {
    vec![1.0 / (TAU * r * (c + parasitic)), 1.0 / r]
}

/// The collector current and voltage, divider current and gain of a transistor stage on 12 V.
fn bias([r1, r2, re, rc, beta, vbe]: [f64; 6]) -> Vec<f64> {
    let ic = beta * (12.0 * r2 / (r1 + r2) - vbe) / (r1 * r2 / (r1 + r2) + (beta + 1.0) * re);
    vec![ic, 12.0 - ic * (rc + re * (1.0 + 1.0 / beta)), 12.0 / (r1 + r2), rc / re]
}

/// The offset, bandwidth, gain, area and overdrive of a mirror-loaded pair. Sizes act through Pelgrom's law.
fn mismatch([w1, l1, w2, l2, current, z1, z2, z3, z4]: [f64; 9]) -> Vec<f64> {
    let (gm1, gm2) = ((300e-6 * w1 / l1 * current).sqrt(), (80e-6 * w2 / l2 * current).sqrt());
    let offset = 4e-3 * ((z1 - z2) / (w1 * l1).sqrt() + gm2 / gm1 * (z3 - z4) / (w2 * l2).sqrt());
    let (bandwidth, gain) = (gm1 / (TAU * (0.5e-12 + 2e-15 * (w1 + w2))), 40.0 * gm1 / (current / l1 + current / l2));
    vec![offset, bandwidth, gain, 2.0 * (w1 * l1 + w2 * l2), current / gm2]
}

/// The frequency and duty cycle of a 555, between leakage at high impedance and its switch at low.
fn timer([ra, rb, c, switch, leak, parasitic]: [f64; 6]) -> Vec<f64> {
    let swing = |lost: f64| (c + parasitic) * ((10.0 / 3.0 - lost) / (5.0 / 3.0 - lost)).ln();
    let (high, low) = ((ra + rb) * swing(leak * (ra + rb)), (rb + switch) * swing(5.0 * switch / (ra + switch)));
    vec![1.0 / (high + low), high / (high + low)]
}

/// The center, Q and gain of a multiple-feedback band-pass with a slow amplifier.
fn band_pass([r1, r2, r3, c1, c2, bandwidth]: [f64; 6]) -> Vec<f64> {
    let (g, lag) = (1.0 / r1 + 1.0 / r3, 1.0 / (TAU * bandwidth));
    let square = r2 * c1 * c2 + lag * (c1 + c2 + g * r2 * c2);
    let linear = c1 + c2 + lag * g - lag * r2 * c1 * c2 * g / square;
    vec![(g / square).sqrt() / TAU, (g * square).sqrt() / linear, r2 * c2 / (r1 * linear)]
}

/// The output and divider current of an adjustable regulator.
fn regulator([r1, r2, reference, adjust, track]: [f64; 5]) -> Vec<f64> {
    vec![reference * (1.0 + r2 / (r1 + track)) + adjust * r2, reference / r1]
}

/// The frequency and loop gain of an oscillator whose capacitors have absolute tolerances.
fn colpitts([coil, c1, c2, junction, lead, q]: [f64; 6]) -> Vec<f64> {
    let (inductance, c) = (coil + lead, 1.0 / (1.0 / (c1 + junction) + 1.0 / c2));
    let w = 1.0 / (inductance * c).sqrt();
    vec![w / TAU, 0.02 * q * w * inductance * c * c / ((c1 + junction) * c2)]
}

/// The magnitude of a degenerated current mirror's error, which has a crease at the nominal; its headroom and area.
fn mirror([w, length, r, z1, z2, z3]: [f64; 6]) -> Vec<f64> {
    let (overdrive, area) = ((0.5 * length / w).sqrt(), w * length);
    let feedback = 1e-4 * r / overdrive;
    let error = (12e-3 * z1 / overdrive + 0.015 * z2) / area.sqrt() + feedback * 0.25 * z3 / r.sqrt();
    vec![(error / (1.0 + feedback)).abs(), overdrive + 50e-6 * r, 2.0 * area + r / 200.0]
}

/// The gain of an instrumentation amplifier, its rejection in dB, which has a pole at the nominal, and one resistor.
fn instrumentation([rg, rf, r1, r2, r3, r4, trace]: [f64; 7]) -> Vec<f64> {
    let common = r4 / (r3 + r4) * (1.0 + r2 / r1) - r2 / r1;
    let gain = (1.0 + 2.0 * rf / (rg + trace)) * (r2 / r1 + 0.5 * common);
    vec![gain, 20.0 * (gain / (common.abs() + 1e-9)).log10(), rf]
}

/// The gain in dB of two Sallen-Key sections at five frequencies.
fn cascade(x: [f64; 10]) -> Vec<f64> {
    let sections = [&x[..5], &x[5..]].map(|parts| sallen_key(parts.try_into().unwrap()));
    let power = |hertz: f64, s: &Vec<f64>| (1.0 - (hertz / s[0]).powi(2)).powi(2) + (hertz / s[0] / s[1]).powi(2);
    let gain = |hertz: f64| -10.0 * (power(hertz, &sections[0]) * power(hertz, &sections[1])).log10();
    [500.0, 800.0, 950.0, 1100.0, 2000.0].map(gain).to_vec()
}

/// The gain in dB of a series trap across 300 ohms, in its notch and beside it.
fn trap([coil, c, parasitic, q]: [f64; 4]) -> Vec<f64> {
    let gain = |hertz: f64| {
        let (r, x) = (TAU * hertz * coil / q, TAU * hertz * coil - 1.0 / (TAU * hertz * (c + parasitic)));
        20.0 * (r.hypot(x) / (r + 300.0).hypot(x)).log10()
    };
    vec![gain(10e6), gain(7e6)]
}

/// The two thresholds and the supply current of a Schmitt trigger.
fn schmitt([r1, r2, r3, pull_up, saturation, bias]: [f64; 6]) -> Vec<f64> {
    let threshold = |r: f64, v: f64| (5.0 / r1 + v / r + bias) / (1.0 / r1 + 1.0 / r2 + 1.0 / r);
    vec![threshold(r3 + pull_up, 5.0), threshold(r3, saturation), 5.0 / (r1 + r2) + 5.0 / pull_up]
}

/// The frequency of a Wien oscillator, its excess of loop gain, and the load on its amplifier.
fn wien([r1, r2, c1, c2, feedback, ground, parasitic]: [f64; 7]) -> Vec<f64> {
    let c = c2 + parasitic;
    vec![1.0 / (TAU * (r1 * r2 * c1 * c).sqrt()), feedback / ground - (r1 / r2 + c / c1), 2.0 / (r1 + r2)]
}

/// The output and ripple of a buck converter on 12 V, its filter's corner, and its divider's current.
fn buck([r1, r2, reference, leak, coil, c, resistance, hertz]: [f64; 8]) -> Vec<f64> {
    let v = reference + r1 * (reference / r2 + leak);
    let swing = (12.0 - v) * v / (12.0 * coil * hertz);
    vec![v, swing * (resistance + 0.125 / (hertz * c)), 1.0 / (TAU * (coil * c).sqrt()), v / (r1 + r2)]
}

/// The thresholds of a window comparator, the width between them, and its divider's current.
fn window([r1, r2, r3, supply, offset1, offset2, bias]: [f64; 7]) -> Vec<f64> {
    let tap = |above: f64, below: f64| (supply + bias * above) * below / (above + below);
    let (high, low) = (tap(r1, r2 + r3) + offset1, tap(r1 + r2, r3) + offset2);
    vec![high, low, high - low, supply / (r1 + r2 + r3)]
}

/// The current, drain voltage, gain and input resistance of a JFET stage on 15 V.
fn jfet([source, drain, r1, r2, saturation, pinch]: [f64; 6]) -> Vec<f64> {
    let (drive, k) = (15.0 * r2 / (r1 + r2) + pinch, saturation / (pinch * pinch));
    let overdrive = 2.0 * drive / (1.0 + (1.0 + 4.0 * k * source * drive).sqrt());
    let current = (drive - overdrive) / source;
    vec![current, 15.0 - current * (source + drain), 2.0 * current * drain / overdrive, r1 * r2 / (r1 + r2)]
}

/// The reflection of a pi network at three frequencies. Each is a complex magnitude, which no few cuts describe.
fn matching([coil, c1, c2, load, parasitic]: [f64; 5]) -> Vec<f64> {
    let reflection = |hertz: f64| {
        let s = Complex::new(0.0, TAU * hertz);
        let admittance = 50.0 * (s * c1 + (0.3 + s * coil + load / (1.0 + s * load * (c2 + parasitic))).inv());
        ((1.0 - admittance) / (1.0 + admittance)).norm_sqr().sqrt()
    };
    [13.3e6, 13.56e6, 13.8e6].map(reflection).to_vec()
}

macro_rules! circuits {
    ($($name:ident),+) => {
        pub const NAMES: &[&str] = &[$(stringify!($name)),+];
        const CIRCUITS: &[fn(&[f64], &mut [f64])] = &[$(|x, r| r.copy_from_slice(&$name(x.try_into().unwrap()))),+];
    };
}
circuits!(
    gap,
    sallen_key,
    stray,
    bias,
    mismatch,
    timer,
    band_pass,
    regulator,
    colpitts,
    mirror,
    instrumentation,
    cascade,
    trap,
    schmitt,
    wien,
    buck,
    window,
    jfet,
    matching
);

/// Normal with sigma = tolerance / 3, or else uniform.
#[derive(Clone, Copy)]
pub struct Part {
    pub nominal: f64,
    pub tolerance: f64,
    pub bounds: (f64, f64),
    pub relative: bool,
    pub normal: bool,
}

#[derive(Clone)]
pub struct Board {
    pub simulate: fn(&[f64], &mut [f64]),
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub parts: Vec<Part>,
    pub start_yield: f64,
    pub best_yield: f64,
    pub best_nominal: Vec<f64>,
}

pub fn board(name: &str) -> Board {
    let all: Value = serde_json::from_str(include_str!("../data/boards.json")).unwrap();
    let (entry, number) = (&all[name], |value: &Value| value.as_f64().unwrap());
    let list = |key: &str| entry[key].as_array().unwrap().iter();
    let part = |part: &Value| Part {
        nominal: number(&part[0]),
        tolerance: number(&part[1]),
        bounds: (number(&part[2]), number(&part[3])),
        relative: part[4].as_str().unwrap().contains('r'),
        normal: part[4].as_str().unwrap().contains('n'),
    };
    Board {
        simulate: CIRCUITS[NAMES.iter().position(|&other| other == name).unwrap()],
        lower: list("specs").map(|spec| spec[0].as_f64().unwrap_or(f64::NEG_INFINITY)).collect(),
        upper: list("specs").map(|spec| spec[1].as_f64().unwrap_or(f64::INFINITY)).collect(),
        parts: list("parts").map(part).collect(),
        start_yield: number(&entry["start_yield"]),
        best_yield: number(&entry["best_yield"]),
        best_nominal: list("best_nominal").map(number).collect(),
    }
}

impl Board {
    pub fn design(&self) -> Design {
        let each = |value: fn(&Part) -> f64| self.parts.iter().map(value).collect::<Vec<_>>();
        let mut design = Design::new(&each(|part| part.nominal), &each(|part| part.tolerance)).unwrap();
        design.set_bounds(&each(|part| part.bounds.0), &each(|part| part.bounds.1)).unwrap();
        for (i, part) in self.parts.iter().enumerate() {
            design.set_relative(i, part.relative).unwrap();
            if part.normal {
                design.set_distribution(i, Distribution::normal(3.0, false).unwrap()).unwrap();
            }
        }
        design
    }

    pub fn specs(&self) -> Specs {
        Specs::new(&self.lower, &self.upper).unwrap()
    }

    /// The share of `samples` outcomes that pass, by sampling that owes nothing to the library.
    pub fn true_yield(&self, nominal: &[f64], tolerance: &[f64], samples: usize) -> f64 {
        let mut random = Pcg64Mcg::seed_from_u64(1963);
        let mut uniform = || ((random.next_u64() >> 12) as f64 + 0.5) * f64::EPSILON;
        let (mut x, mut responses) = (nominal.to_vec(), self.lower.clone());
        let passes = (0..samples).filter(|_| {
            for (i, part) in self.parts.iter().enumerate() {
                let u = uniform();
                let mu =
                    if part.normal { (-2.0 * u.ln()).sqrt() * (TAU * uniform()).cos() / 3.0 } else { 2.0 * u - 1.0 };
                x[i] = nominal[i] + tolerance[i] * mu * if part.relative { nominal[i].abs() } else { 1.0 };
            }
            (self.simulate)(&x, &mut responses);
            responses.iter().enumerate().all(|(j, r)| (self.lower[j]..=self.upper[j]).contains(r))
        });
        passes.count() as f64 / samples as f64
    }
}
