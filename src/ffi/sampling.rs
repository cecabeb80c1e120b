//! Sampling of quadratic models, and the threads that it may use.

use super::guard::guard;
use super::quadratic::models_ref;
use super::{args, design_ref, yc_design, yc_status};
use crate::numeric::parallel::MAX_THREADS;
use crate::sampling::{MAX_MODEL_SAMPLES, Sampler};

/// The yield of `models[m][N]` about `center[k]` against `lower[m]` and `upper[m]` (each of these three optional),
/// from 1 to 1e10 random outcomes of the design. Outputs, each optional: the `yield`, the ends `low` and `high` of
/// its exact binomial 95% interval, and each model's share of failures in `losses[m]`. The interval does not allow
/// for the models' own error.
///
/// `threads` is from 1 to 256. With 1 none is started; otherwise they are joined before the call returns. The same
/// `seed` gives the same result with any number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yc_model_sample(
    design: *const yc_design,
    m: i32,
    center: *const f64,
    models: *const f64,
    lower: *const f64,
    upper: *const f64,
    samples: i64,
    seed: u64,
    threads: i32,
    r#yield: *mut f64,
    low: *mut f64,
    high: *mut f64,
    losses: *mut f64,
) -> yc_status {
    guard(|| unsafe {
        let design = design_ref(design)?;
        let models = models_ref(design.parameters() as i32, m, center, models)?;
        let (lower, upper) = args::limits(models.count(), lower, upper)?;
        let samples = args::count("samples", samples, 1, usize::try_from(MAX_MODEL_SAMPLES).unwrap_or(usize::MAX))?;
        let threads = args::count("threads", threads, 1, MAX_THREADS)?;
        let value = args::optional_slot("yield", r#yield)?;
        let (low, high) = (args::optional_slot("low", low)?, args::optional_slot("high", high)?);
        let losses = args::optional_output("losses", losses, models.count())?;
        let found = Sampler::new(design, models, &lower, &upper)?.run(samples as u64, seed, threads, spread)?;
        value.write(found.value);
        low.write(found.low);
        high.write(found.high);
        args::fill(losses, &found.losses);
        Ok(())
    })
}

/// Runs `work` here and on up to `helpers` threads. They are the C library's own: `std::thread` would leave a
/// thread-local destructor in the caller's thread, which crashes or blocks `dlclose`.
#[cfg(unix)]
fn spread(helpers: usize, work: &(dyn Fn() + Sync)) {
    use std::ffi::c_void;
    use std::mem::MaybeUninit;
    use std::ptr::{null, null_mut};

    extern "C" fn enter(work: *mut c_void) -> *mut c_void {
        // A panic loses this thread's counts, and the sampler reports that.
        guard(|| {
            let work = unsafe { *work.cast::<&(dyn Fn() + Sync)>() };
            work();
            Ok(())
        });
        null_mut()
    }

    /// Joins on the way out, even from a panic, since the threads borrow from the stack.
    struct Started(Vec<libc::pthread_t>);

    impl Drop for Started {
        fn drop(&mut self) {
            for &thread in &self.0 {
                unsafe { libc::pthread_join(thread, null_mut()) };
            }
        }
    }

    let mut started = Started(Vec::with_capacity(helpers));
    if helpers > 0 {
        let (mut all, mut earlier, mut thread) = (MaybeUninit::uninit(), MaybeUninit::uninit(), MaybeUninit::uninit());
        let argument = (&raw const work).cast_mut().cast();
        unsafe {
            // Threads inherit the mask, and the host's signal handlers should not run on ours.
            libc::sigfillset(all.as_mut_ptr());
            libc::pthread_sigmask(libc::SIG_SETMASK, all.as_ptr(), earlier.as_mut_ptr());
            while started.0.len() < helpers && libc::pthread_create(thread.as_mut_ptr(), null(), enter, argument) == 0 {
                started.0.push(thread.assume_init());
            }
            libc::pthread_sigmask(libc::SIG_SETMASK, earlier.as_ptr(), null_mut());
        }
    }
    work();
}

#[cfg(not(unix))]
fn spread(_helpers: usize, work: &(dyn Fn() + Sync)) {
    work();
}
