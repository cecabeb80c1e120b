//! The sum kernels through the C interface.

use std::ptr::null_mut;

use serde_json::Value;
use yieldcut::ffi::*;

/// Edges and weights; `None` is uniform.
pub type Cells = Option<(Vec<f64>, Vec<f64>)>;

pub fn two_point() -> Cells {
    Some((vec![-1.0, -1.0, 1.0, 1.0], vec![1.0, 0.0, 1.0]))
}

pub fn numbers(list: &Value) -> Vec<f64> {
    serde_json::from_value(list.clone()).unwrap()
}

/// Sums whose tails were worked out in rational arithmetic.
pub fn reference_sums() -> Vec<(Value, Handle)> {
    let with_design = |case: Value| {
        let cells = |cells: &Value| cells.is_object().then(|| (numbers(&cells["edges"]), numbers(&cells["weights"])));
        let cells: Vec<Cells> = case["cells"].as_array().unwrap().iter().map(cells).collect();
        let design = Handle::new(&numbers(&case["nominal"]), &numbers(&case["tolerance"]), &cells);
        (case, design)
    };
    let cases: Vec<Value> = serde_json::from_str(include_str!("../data/sums.json")).unwrap();
    cases.into_iter().map(with_design).collect()
}

pub struct Handle(pub *mut yc_design, usize);

#[derive(Clone, Copy, Debug)]
pub struct Tails {
    pub status: yc_status,
    pub below: f64,
    pub above: f64,
    pub error: f64,
}

#[derive(Debug)]
pub struct Yield {
    pub status: yc_status,
    pub value: f64,
    pub losses: Vec<f64>,
    pub d_nominal: Vec<f64>,
    pub d_tolerance: Vec<f64>,
}

impl Handle {
    pub fn uniform(nominal: &[f64], tolerance: &[f64]) -> Self {
        let mut design = null_mut();
        assert_eq!(
            unsafe { yc_design_new(nominal.len() as i32, nominal.as_ptr(), tolerance.as_ptr(), &mut design) },
            YC_OK
        );
        Self(design, nominal.len())
    }

    pub fn new(nominal: &[f64], tolerance: &[f64], cells: &[Cells]) -> Self {
        let design = Self::uniform(nominal, tolerance);
        for (i, cells) in cells.iter().enumerate() {
            if let Some((edges, weights)) = cells {
                let n = weights.len() as i32;
                assert_eq!(
                    unsafe { yc_design_set_cells(design.0, i as i32, n, edges.as_ptr(), weights.as_ptr()) },
                    YC_OK
                );
            }
        }
        design
    }

    pub fn normal(self, i: usize, sigmas: f64, low: f64, high: f64) -> Self {
        assert_eq!(unsafe { yc_design_set_truncated_normal(self.0, i as i32, sigmas, low, high) }, YC_OK);
        self
    }

    pub fn whole_normal(self, i: usize, sigmas: f64) -> Self {
        self.normal(i, sigmas, f64::NEG_INFINITY, f64::INFINITY)
    }

    pub fn cdfs(&self, slope: &[f64], offset: f64, values: &[f64]) -> Vec<Tails> {
        let [mut below, mut above, mut error] = [(); 3].map(|()| vec![f64::NAN; values.len()]);
        let (n, [b, a, e]) = (values.len() as i32, [&mut below, &mut above, &mut error].map(|v| v.as_mut_ptr()));
        let status = unsafe { yc_porter_cdf(self.0, slope.as_ptr(), offset, n, values.as_ptr(), b, a, e) };
        (0..values.len()).map(|j| Tails { status, below: below[j], above: above[j], error: error[j] }).collect()
    }

    /// With status 0.
    #[track_caller]
    pub fn cdf(&self, slope: &[f64], value: f64) -> Tails {
        let tails = self.cdfs(slope, 0.0, &[value])[0];
        assert_eq!(tails.status, YC_OK, "{tails:?} at {value:?}");
        tails
    }

    #[track_caller]
    pub fn density(&self, slope: &[f64], value: f64) -> f64 {
        let mut density = f64::NAN;
        assert_eq!(unsafe { yc_porter_density(self.0, slope.as_ptr(), 0.0, 1, &value, &mut density) }, YC_OK);
        density
    }

    #[track_caller]
    pub fn quantile(&self, slope: &[f64], probability: f64, upper: bool) -> f64 {
        let mut value = f64::NAN;
        let status =
            unsafe { yc_porter_quantile(self.0, slope.as_ptr(), 0.0, 1, &probability, upper.into(), &mut value) };
        assert_eq!(status, YC_OK, "{:?} at {value:?}", self.cdfs(slope, 0.0, &[value]));
        value
    }

    pub fn cut_yield(&self, q: &[f64], c: &[f64]) -> Yield {
        let [mut losses, mut d_nominal, mut d_tolerance] = [c.len(), self.1, self.1].map(|n| vec![f64::NAN; n]);
        let (mut value, [l, n, t]) =
            (f64::NAN, [&mut losses, &mut d_nominal, &mut d_tolerance].map(|v| v.as_mut_ptr()));
        let status = unsafe { yc_cut_yield(self.0, c.len() as i32, q.as_ptr(), c.as_ptr(), &mut value, l, n, t) };
        Yield { status, value, losses, d_nominal, d_tolerance }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        unsafe { yc_design_free(self.0) };
    }
}
