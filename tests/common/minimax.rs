//! Published minimax test functions.

pub fn cb2(x: &[f64], e: &mut [f64]) {
    e.copy_from_slice(&[
        x[0].powi(2) + x[1].powi(4),
        (2.0 - x[0]).powi(2) + (2.0 - x[1]).powi(2),
        2.0 * (x[1] - x[0]).exp(),
    ]);
}

pub fn rosen_suzuki(x: &[f64], v: &mut [f64]) {
    let [a, b, c, d] = [x[0], x[1], x[2], x[3]];
    v[0] = a * a + b * b + 2.0 * c * c + d * d - 5.0 * a - 5.0 * b - 21.0 * c + 7.0 * d;
    v[1] = 8.0 - a * a - b * b - c * c - d * d - a + b - c + d;
    v[2] = 10.0 - a * a - 2.0 * b * b - c * c - 2.0 * d * d + a + d;
    v[3] = 5.0 - 2.0 * a * a - b * b - c * c - 2.0 * a + b + d;
}
