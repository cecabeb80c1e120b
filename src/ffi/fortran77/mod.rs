//! The Fortran 77 entry points: each C function with a trailing underscore, its arguments by reference and its status
//! in a last argument. bindings/fortran/generate.py writes `plain.rs` for every function that has no routine in the
//! other files, and lists them all in the include file.
//!
//! A routine converts under a guard of its own, so that no comparison traps, and leaves the checking to C.

/// Defines a subroutine whose body gives the status. It reaches the host's floating-point environment by `|host|`.
macro_rules! routine {
    ($name:ident($($argument:ident: $type:ty),+ $(,)?) |$host:pat_param| $body:block) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type,)+ ierr: *mut i32) {
            let status = $crate::ffi::guard::guard_with_host(|$host| unsafe { $body });
            if !ierr.is_null() {
                unsafe { ierr.write_unaligned(status) };
            }
        }
    };
}

mod callbacks;
mod convert;
mod handles;
mod plain;
mod routines;
mod text;
