//! Porter's arc fit (Porter 1963, figure 12): the circle through three pairs (approximate value, true value), at the
//! worst case, mid-range and the best case, carries the approximate function's distribution over to the true one.
//!
//! Both values are measured from the worst case, in units of the approximate range. The circle through the origin
//! is then `a (u² + v²) + b u + c v = 0`, which holds a straight line too.

/// A rising map from approximate to true distance that takes 0, 1/2 and 1 to 0, `middle` and `end`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arc {
    middle: f64,
    end: f64,
    /// a and b, with c = 1. `None` where the circle turns back between the three points, and so is no map at all.
    circle: Option<(f64, f64)>,
}

impl Arc {
    /// Needs `0 < middle < end`.
    pub(super) fn through(middle: f64, end: f64) -> Self {
        let (near, far) = (0.25 + middle * middle, 1.0 + end * end);
        let (a, b, c) = (0.5 * end - middle, middle * far - near * end, near - 0.5 * far);
        let rises = |u: f64, v: f64| (2.0 * a * u + b) * c < 0.0 && (2.0 * a * v + c) * c > 0.0;
        let circle = (rises(0.0, 0.0) && rises(1.0, end)).then_some((a / c, b / c));
        Self { middle, end, circle }
    }

    /// Whether this is Porter's circle, rather than the hyperbola that stands in for one that turns back.
    pub(super) fn is_circle(&self) -> bool {
        self.circle.is_some()
    }

    /// Past the corners, where only unbounded distributions reach, it goes on along the nearer chord.
    pub(super) fn at(&self, u: f64) -> f64 {
        let Self { middle, end, circle } = *self;
        match circle {
            _ if u <= 0.0 => 2.0 * middle * u,
            _ if u >= 1.0 => end + 2.0 * (end - middle) * (u - 1.0),
            Some((a, b)) => {
                let rest = u * (a * u + b);
                (-2.0 * rest / (1.0 + (1.0 - 4.0 * a * rest).max(0.0).sqrt())).clamp(0.0, end)
            }
            None => end * middle * u / (middle * u + (end - middle) * (1.0 - u)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_points_of_a_circle_give_the_whole_arc() {
        let circle = |u: f64| 4.0 - (25.0 - (u + 3.0).powi(2)).sqrt();
        let arc = Arc::through(circle(0.5), circle(1.0));
        assert!(arc.is_circle());
        assert!([0.01, 0.2, 0.9].iter().all(|&u| (arc.at(u) - circle(u)).abs() < 1e-12));
    }

    #[test]
    fn every_arc_rises_through_its_points() {
        for (middle, end) in [(0.5, 1.0), (0.01, 1.0), (0.99, 1.0), (0.3, 0.4), (2.0, 9.0), (1e-9, 1e-8)] {
            let arc = Arc::through(middle, end);
            assert!((arc.at(0.5) / middle - 1.0).abs() < 1e-9, "{arc:?}");
            assert!((-10..110).all(|j| arc.at(f64::from(j) / 100.0) < arc.at(f64::from(j + 1) / 100.0)), "{arc:?}");
        }
    }
}
