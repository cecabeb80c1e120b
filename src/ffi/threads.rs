//! The threads that an export may start.

/// Runs `work` here and on up to `helpers` threads. They are the C library's own: `std::thread` would leave a
/// thread-local destructor in the caller's thread, which crashes or blocks `dlclose`.
#[cfg(unix)]
pub(super) fn spread(helpers: usize, work: &(dyn Fn() + Sync)) {
    use std::ffi::c_void;
    use std::mem::MaybeUninit;
    use std::ptr::{null, null_mut};

    extern "C" fn enter(work: *mut c_void) -> *mut c_void {
        // A panic loses this thread's share of the work, and the caller reports that.
        super::guard::guard(|| {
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
pub(super) fn spread(_helpers: usize, work: &(dyn Fn() + Sync)) {
    work();
}
