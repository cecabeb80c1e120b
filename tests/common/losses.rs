//! Problems with known losses, over independent standard normal scores. An outcome fails where the margin is below 0.
//!
//! The RP problems are those of TNO's black-box reliability challenge. `tests/data/losses.py` recomputes the losses of
//! `further`; the others are from quadrature or long importance sampling, to 0.4%.

use std::f64::consts::{PI, SQRT_2};

use statrs::function::erf::erfc;

type Margin = dyn Fn(&[f64]) -> f64;

pub struct Loss {
    pub name: &'static str,
    pub parameters: usize,
    pub truth: f64,
    pub margin: Box<Margin>,
}

pub fn loss(name: &'static str, parameters: usize, truth: f64, margin: impl Fn(&[f64]) -> f64 + 'static) -> Loss {
    Loss { name, parameters, truth, margin: Box::new(margin) }
}

fn cdf(u: f64) -> f64 {
    0.5 * erfc(-u / SQRT_2)
}

fn log_cdf(u: f64) -> f64 {
    if u > 0.0 { (-cdf(-u)).ln_1p() } else { cdf(u).max(1e-300).ln() }
}

fn lognormal(u: f64, mean: f64, deviation: f64) -> f64 {
    let variance = (deviation / mean).powi(2).ln_1p();
    mean * (variance.sqrt() * u - 0.5 * variance).exp()
}

fn gumbel(u: f64, mean: f64, deviation: f64) -> f64 {
    mean - deviation * 6.0_f64.sqrt() / PI * (0.577_215_664_901_532_9 + (1e-300 - log_cdf(u)).ln())
}

/// A damped oscillator of two masses under white noise.
fn damped(u: &[f64], force: f64) -> f64 {
    let moments = [(1.5, 0.15), (0.01, 0.001), (1.0, 0.2), (0.01, 0.002), (0.05, 0.02), (0.02, 0.01), (100.0, 10.0)];
    let [mp, ms, kp, ks, zp, zs, noise] = std::array::from_fn(|i| lognormal(u[i], moments[i].0, moments[i].1));
    let (wp, ws) = ((kp / mp).sqrt(), (ks / ms).sqrt());
    let (w, z) = (0.5 * (wp + ws), 0.5 * (zp + zs));
    let coupling = zp * zs * (4.0 * z * z + ((wp - ws) / w).powi(2)) + ms / mp * z * z;
    let square = PI * noise * wp * (zp * wp.powi(3) + zs * ws.powi(3)) / (16.0 * ws.powi(3) * w.powi(4) * coupling);
    lognormal(u[7], force, 0.1 * force) - 3.0 * ks * square.sqrt()
}

/// Those that the estimator was tuned on.
pub fn standard() -> Vec<Loss> {
    vec![
        loss("RP8", 6, 7.899e-4, |u| {
            let strength: f64 = [1.0, 2.0, 2.0, 1.0].iter().zip(u).map(|(a, &u)| a * lognormal(u, 120.0, 12.0)).sum();
            strength - 5.0 * (lognormal(u[4], 50.0, 10.0) + lognormal(u[5], 40.0, 8.0))
        }),
        loss("RP14", 5, 7.714e-4, |u| {
            let moment = (gumbel(u[2], 1500.0, 350.0) * (400.0 + 0.1 * u[3]) / 4.0).hypot(250e3 + 35e3 * u[4]);
            70.0 + 10.0 * cdf(u[0]) - 32.0 / (PI * (39.0 + 0.1 * u[1]).powi(3)) * moment
        }),
        loss("RP22", 2, 4.207e-3, |u| 2.5 - (u[0] + u[1]) / SQRT_2 + 0.1 * (u[0] - u[1]).powi(2)),
        loss("RP25", 2, 4.149e-5, |u| (u[0] * u[0] - 8.0 * u[1] + 16.0).max(32.0 - 16.0 * u[0] + u[1])),
        loss("RP28", 2, 1.453e-7, |u| (78064.0 + 11710.0 * u[0]) * (0.0104 + 0.00156 * u[1]) - 146.14),
        loss("RP31", 2, 3.223e-3, |u| 2.0 - u[1] + 256.0 * u[0].powi(4)),
        loss("RP53", 2, 3.132e-2, |u| {
            (2.5 * (1.5 + u[0])).sin() + 2.0 - ((1.5 + u[0]).powi(2) + 4.0) * (1.5 + u[1]) / 20.0
        }),
        loss("RP54", 20, 9.906e-4, |u| u.iter().map(|u| -log_cdf(-u)).sum::<f64>() - 8.951),
        loss("RP55", 2, 0.56, |u| {
            let gap = 2.0 * (cdf(u[0]) - cdf(u[1])).abs();
            (0.2 + 0.6 * gap.powi(4) - gap / SQRT_2).min(5.0 / SQRT_2 - 2.2 - gap)
        }),
        loss("RP63", 100, 3.769e-4, |u| 0.1 * u[1..].iter().map(|u| u * u).sum::<f64>() - 4.5 - u[0]),
        loss("RP75", 2, 9.819e-3, |u| 3.0 - u[0] * u[1]),
        loss("RP77", 3, 2.691e-7, |u| if u[2] <= 1.0 { 6.0 + 0.5 * u[0] - u[2] - u[1] } else { 4.0 + u[2] - u[1] }),
        loss("RP107", 10, 2.867e-7, |u| 5.0 * 10.0_f64.sqrt() - u.iter().sum::<f64>()),
        loss("four_branch", 2, 2.223e-3, |u| {
            let gap = u[0] - u[1];
            (3.0 + 0.1 * gap * gap - (u[0] + u[1]).abs() / SQRT_2).min(7.0 / SQRT_2 - gap.abs())
        }),
        loss("difference", 2, 7.865e-2, |u| 2.0 + u[0] - u[1]),
        loss("beam", 2, 2.920e-2, |u| lognormal(u[0], 300.0, 30.0) - (75e3 + 5e3 * u[1]) / (100.0 * PI)),
        loss("damped", 8, 4.769e-3, |u| damped(u, 15.0)),
        loss("damped_rare", 8, 3.778e-7, |u| damped(u, 27.5)),
    ]
}

/// Like a circuit with mismatch: 12 strong parameters, mildly nonlinear, and 1% of the variance from the rest.
pub fn sparse(name: &'static str, k: usize, limit: f64, truth: f64) -> Loss {
    let strong: [usize; 12] = std::array::from_fn(|j| (7 + 131 * j) % k);
    let scaled = |values: Vec<f64>, length: f64| -> Vec<f64> {
        let norm = values.iter().map(|value| value * value).sum::<f64>().sqrt();
        values.iter().map(|value| value * length / norm).collect()
    };
    let weak = (0..k).map(|i| if strong.contains(&i) { 0.0 } else { (1.0 + 2.4 * i as f64).cos() });
    let mut slopes = scaled(weak.collect(), 0.1);
    let steep = scaled((0..12).map(|j| (-0.8_f64).powi(j)).collect(), 0.99_f64.sqrt());
    strong.iter().zip(steep).for_each(|(&i, slope)| slopes[i] = slope);
    loss(name, k, truth, move |u| {
        let s = strong.map(|i| u[i]);
        let bend = 0.06 * s[0] * s[2] - 0.05 * s[1] * s[4] + 0.04 * s[3] * s[3] + 0.2 * (s[0] - s[1]).tanh();
        limit - bend - slopes.iter().zip(u).map(|(slope, u)| slope * u).sum::<f64>()
    })
}

/// The worst of equal memory cells of six parameters each.
pub fn cells(name: &'static str, count: usize, limit: f64) -> Loss {
    loss(name, 6 * count, -(count as f64 * log_cdf(limit)).exp_m1(), move |u| {
        let cell = |u: &[f64]| [0.7, -0.5, 0.4, -0.3, 0.1].iter().zip(u).map(|(a, u)| a * u).sum::<f64>();
        limit - u.chunks(6).map(cell).fold(f64::MIN, f64::max)
    })
}

pub fn wide() -> Vec<Loss> {
    vec![
        sparse("sparse", 2000, 1.9, 5.003e-2),
        sparse("sparse_rare", 2000, 5.4, 1.801e-6),
        sparse("sparse_huge", 10_000, 5.4, 1.801e-6),
        cells("cells", 6, 5.2),
    ]
}

/// Others. Only `leakage` had a say in the method.
pub fn further() -> Vec<Loss> {
    vec![
        loss("RP24", 2, 2.858e-3, |u| 2.5 - 3.0 * 0.2357 * (u[0] - u[1]) + 0.00463 * (3.0 * (u[0] + u[1])).powi(4)),
        loss("RP33", 3, 2.581e-3, |u| (3.0 * 3.0_f64.sqrt() - u.iter().sum::<f64>()).min(3.0 - u[2])),
        loss("RP35", 2, 3.478e-3, |u| {
            (2.0 - u[1] + (-0.1 * u[0] * u[0]).exp() + (0.2 * u[0]).powi(4)).min(4.5 - u[0] * u[1])
        }),
        loss("RP38", 7, 8.053e-3, |u| {
            let means = [350.0, 50.8, 3.81, 173.0, 9.38, 33.1, 0.036];
            let [a, b, c, d, e, f, g] = std::array::from_fn(|i| means[i] * (1.0 + 0.1 * u[i]));
            let ratio =
                (d * d - 4.0 * e * f * g * g + d * (f + 4.0 * e + 2.0 * f * g)) / (d * e * (d + f + 2.0 * f * g));
            15.59e4 - a * b.powi(3) / (2.0 * c.powi(3)) * ratio
        }),
        loss("RP57", 2, 2.820e-2, |u| {
            let disc = (u[0] + 3.0).powi(2) + (u[1] + 3.0).powi(2) - 4.0;
            (3.0 - u[0] * u[0] + u[1].powi(3)).max(2.0 - u[0] - 8.0 * u[1]).min(disc)
        }),
        loss("RP60", 5, 4.486e-2, |u| {
            let means = [2200.0, 2100.0, 2300.0, 2000.0];
            let [a, b, c, d] = std::array::from_fn(|i| lognormal(u[i], means[i], 0.1 * means[i]));
            let load = lognormal(u[4], 1200.0, 480.0);
            (a - load).min((b.min(c).min(d) - 0.5 * load).max(d.max(b.min(c)) - load))
        }),
        loss("RP89", 2, 5.457e-3, |u| (8.0 - u[0] * u[0] - u[1]).min(6.0 - 0.2 * u[0] - u[1])),
        loss("RP110", 2, 3.188e-5, |u| {
            let first = if u[0] <= 3.5 { 0.85 - 0.1 * u[0] } else { 4.0 - u[0] };
            first.min(if u[1] <= 2.0 { 2.3 - u[1] } else { 0.5 - 0.1 * u[1] })
        }),
        loss("RP111", 2, 8.037e-7, |u| 12.5 - (u[0] * u[1]).abs()),
        loss("oscillator", 6, 9.10e-6, |u| {
            let moments = [(1.0, 0.05), (1.0, 0.1), (0.1, 0.01), (0.5, 0.05), (0.6, 0.1), (1.0, 0.2)];
            let [mass, c1, c2, limit, force, time] = std::array::from_fn(|i| moments[i].0 + moments[i].1 * u[i]);
            let w = ((c1 + c2) / mass).abs().sqrt();
            3.0 * limit - (2.0 * force / (mass * w * w) * (0.5 * w * time).sin()).abs()
        }),
        loss("latch", 6, 2.00e-6, |u| {
            let lobe = |u: &[f64]| 0.2 - 0.03 * u[0] + 0.022 * u[1] + 0.012 * u[2] - 0.0012 * u[0] * u[0];
            lobe(u).min(lobe(&u[3..])) + 0.004 * (u[0] - u[3]).tanh().powi(2)
        }),
        loss("leakage", 10, 1.818e-5, |u| 55.0 - u.iter().map(|u| (0.8 * u).exp()).sum::<f64>()),
        loss("resonance", 5, 1.682e-3, |u| {
            let detuning = 1.3 * (1.0 + 0.03 * u[0]) * (1.0 + 0.04 * u[1]) - (1.0 + 0.02 * u[2]).powi(2);
            8.0 - (1.0 + 0.05 * u[4]) / detuning.hypot(0.1 * (0.15 * u[3]).exp())
        }),
    ]
}
