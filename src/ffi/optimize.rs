//! Least pth optimisation.

use std::ffi::c_void;

use super::args::{self, MAX_LENGTH, OptionalSlot};
use super::guard::{guard, guard_with_host};
use super::yc_status;
use crate::error::{ensure, error};
use crate::optimize::{MAX_VALUES, MAX_VARIABLES, Minimax, Problem, Solution, check_sizes};
use crate::{Caveat, Result};

/// A least pth or minimax search, driven by ask and tell. One thread at a time may use it.
pub struct yc_minimax(Minimax);

/// Fills `values[n]`, the errors and then the constraints, for `x[k]`. They start as NaN, and one left NaN marks a
/// point where the function fails. It may also fill `gradients[n][k]`; if it never does, differences are used.
/// Returns 0 to go on; anything else stops the search and discards this call's values.
pub type yc_funct = Option<
    unsafe extern "C" fn(
        k: i32,
        x: *const f64,
        n: i32,
        values: *mut f64,
        gradients: *mut f64,
        user: *mut c_void,
    ) -> i32,
>;

/// The numbers of variables, errors and constraints.
fn sizes(k: i32, m: i32, constraints: i32) -> Result<[usize; 3]> {
    let (k, m) = (args::count("k", k, 1, MAX_VARIABLES)?, args::count("m", m, 1, MAX_VALUES)?);
    let constraints = args::count("constraints", constraints, 0, MAX_VALUES)?;
    check_sizes(k, m, constraints)?;
    Ok([k, m, constraints])
}

unsafe fn optimizer(
    [k, m, constraints]: [usize; 3],
    start: *const f64,
    lowest: *const f64,
    highest: *const f64,
    p: f64,
    max_evaluations: i32,
) -> Result<Minimax> {
    let mut problem = Problem::new(unsafe { args::input("start", start, k) }?, m);
    problem.constraints = constraints;
    if let Some(lowest) = unsafe { args::optional_input("lowest", lowest, k) }? {
        problem.lowest.copy_from_slice(lowest);
    }
    if let Some(highest) = unsafe { args::optional_input("highest", highest, k) }? {
        problem.highest.copy_from_slice(highest);
    }
    if p != 0.0 {
        problem.p = p;
    }
    if max_evaluations != 0 {
        problem.max_evaluations = args::count("max_evaluations", max_evaluations, 0, MAX_LENGTH)?;
    }
    Minimax::new(problem)
}

/// Where a solution goes, checked before any work is done.
struct Outputs<'a> {
    x: Option<&'a mut [f64]>,
    value: OptionalSlot<'a, f64>,
    values: Option<&'a mut [f64]>,
    evaluations: OptionalSlot<'a, i32>,
}

impl Outputs<'_> {
    unsafe fn new(of: &Minimax, x: *mut f64, value: *mut f64, values: *mut f64, evaluations: *mut i32) -> Result<Self> {
        let (k, width) = of.sizes();
        unsafe {
            Ok(Self {
                x: args::optional_output("x", x, k)?,
                value: args::optional_slot("value", value)?,
                values: args::optional_output("values", values, width)?,
                evaluations: args::optional_slot("evaluations", evaluations)?,
            })
        }
    }

    fn write(self, solution: &Solution) -> Option<Caveat> {
        args::fill(self.x, &solution.x);
        args::fill(self.values, &solution.values);
        self.value.write(solution.value);
        self.evaluations.write(solution.evaluations as i32);
        solution.caveat
    }
}

/// A search from `start[k]` for the least of the largest of `m` errors, with `constraints` further values that must
/// not be negative. `lowest[k]` and `highest[k]` are optional bounds, which may be infinite or equal and are never
/// passed. `p` is 0 or infinity for minimax, or from 2 to 1e6 for a least pth solution. `max_evaluations` = 0 means
/// 1000 (k + 1). `k` is at most 512, m + constraints at most 100,000, and their product at most 2^24.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yc_minimax_new(
    k: i32,
    m: i32,
    constraints: i32,
    start: *const f64,
    lowest: *const f64,
    highest: *const f64,
    p: f64,
    max_evaluations: i32,
    minimax: *mut *mut yc_minimax,
) -> yc_status {
    guard(|| unsafe {
        let handle = args::slot("minimax", minimax)?;
        let optimizer = optimizer(sizes(k, m, constraints)?, start, lowest, highest, p, max_evaluations)?;
        handle.write(Box::into_raw(Box::new(yc_minimax(optimizer))));
        Ok(())
    })
}

/// Frees a search. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yc_minimax_free(minimax: *mut yc_minimax) {
    if !minimax.is_null() {
        guard(|| {
            drop(unsafe { Box::from_raw(minimax) });
            Ok(())
        });
    }
}

/// Asks for the next points to evaluate: `n` of them, at most `capacity`, in `points[capacity][k]`. A capacity of
/// 2 k + 8 holds any batch whole. `n` = 0 means that the search has ended; `yc_minimax_result` says how. Asking
/// again before `yc_minimax_tell` repeats the points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yc_minimax_ask(
    minimax: *mut yc_minimax,
    capacity: i32,
    points: *mut f64,
    n: *mut i32,
) -> yc_status {
    guard(|| unsafe {
        let optimizer = &mut args::handle_mut("minimax", minimax)?.0;
        let k = optimizer.sizes().0;
        let capacity = args::count("capacity", capacity, 1, MAX_LENGTH / k)?;
        let (points, n) = (args::output("points", points, capacity * k)?, args::slot("n", n)?);
        let asked = optimizer.ask(capacity)?;
        points[..asked.len()].copy_from_slice(asked);
        n.write((asked.len() / k) as i32);
        Ok(())
    })
}

/// Answers the last request, whose `n` this must be: `values[n][m + constraints]`, the errors and then the
/// constraints, with NaN where the function failed. `gradients[n][m + constraints][k]` is optional, and is used only
/// for a whole batch of one point; without it the search asks for differences.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yc_minimax_tell(
    minimax: *mut yc_minimax,
    n: i32,
    values: *const f64,
    gradients: *const f64,
) -> yc_status {
    guard(|| unsafe {
        let optimizer = &mut args::handle_mut("minimax", minimax)?.0;
        let (asked, (k, width)) = (optimizer.awaited()?, optimizer.sizes());
        ensure!(usize::try_from(n) == Ok(asked), Size, "n is {n}, but the batch asked for has {asked} rows");
        let gradients = args::optional_input("gradients", gradients, asked * width * k)?;
        optimizer.tell(args::input("values", values, asked * width)?, gradients)
    })
}

/// Reads the best point `x[k]`, the `value` there (the largest error, or the least pth objective for a finite p),
/// `values[m + constraints]` and the number of `evaluations`, each optional. The status is 0 only at a local optimum;
/// otherwise `YC_UNFINISHED`, `YC_BUDGET_SPENT`, `YC_STALLED` or `YC_INFEASIBLE`, or an error if the function failed
/// at every point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yc_minimax_result(
    minimax: *const yc_minimax,
    x: *mut f64,
    value: *mut f64,
    values: *mut f64,
    evaluations: *mut i32,
) -> yc_status {
    guard(|| unsafe {
        let optimizer = &args::handle("minimax", minimax)?.0;
        Ok(Outputs::new(optimizer, x, value, values, evaluations)?.write(&optimizer.solution()?))
    })
}

/// The whole search of `yc_minimax_new` by callback. `x[k]` is the start on entry and the best point on return.
/// `value`, `values[m + constraints]` and `evaluations` are optional, and they and the status are as for
/// `yc_minimax_result`, or `YC_STOPPED`. `user` is passed to `funct` as it is. `funct` must return: it may not
/// `longjmp` or throw past this call.
///
/// `work[work_length]` needs (m + constraints) (k + 1) values. With `work_length` = -1 the call only writes that
/// number to `work[0]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yc_flopt4(
    funct: yc_funct,
    user: *mut c_void,
    k: i32,
    m: i32,
    constraints: i32,
    x: *mut f64,
    lowest: *const f64,
    highest: *const f64,
    p: f64,
    max_evaluations: i32,
    value: *mut f64,
    values: *mut f64,
    evaluations: *mut i32,
    work: *mut f64,
    work_length: i32,
) -> yc_status {
    guard_with_host(|host| unsafe {
        let sizes = sizes(k, m, constraints)?;
        let width = sizes[1] + sizes[2];
        let Some(work) = work_array(work, work_length, width * (sizes[0] + 1))? else { return Ok(None) };
        let funct = funct.ok_or_else(|| error!(Pointer, "funct is NULL"))?;
        crate::check::finite("x", args::input("x", x, sizes[0])?)?;
        let mut optimizer = optimizer(sizes, x, lowest, highest, p, max_evaluations)?;
        let outputs = Outputs::new(&optimizer, x, value, values, evaluations)?;
        let (values, gradients) = work.split_at_mut(width);
        let solution = optimizer.run(values, gradients, |x, values, gradients| {
            host.lend(|| funct(k, x.as_ptr(), width as i32, values.as_mut_ptr(), gradients.as_mut_ptr(), user)) == 0
        })?;
        Ok(outputs.write(&solution))
    })
}

/// The `needed` values of a caller's work array, or `None` after answering a size query, as LAPACK does.
pub(super) unsafe fn work_array<'a>(work: *mut f64, length: i32, needed: usize) -> Result<Option<&'a mut [f64]>> {
    if length == -1 {
        unsafe { args::slot("work", work) }?.write(needed as f64);
        return Ok(None);
    }
    let enough = usize::try_from(length).is_ok_and(|length| length >= needed);
    ensure!(enough, Size, "work_length is {length}; it must be at least {needed}, or -1 to ask for that number");
    unsafe { args::output("work", work, needed) }.map(Some)
}
