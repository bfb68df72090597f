//! Stands in for the C compiler's unwinder, which the standard library names for its backtraces.
//!
//! A real one would tie executables to `libgcc_s`, or to the C library that it was built for. And it
//! would find nothing, since the runtime keeps no tables to unwind by. `compiler/build.rs` redirects
//! the calls here.

use std::ffi::c_int;

const END_OF_STACK: c_int = 5;

/// Only `_Unwind_Backtrace` can be called, since a panic aborts.
#[unsafe(no_mangle)]
extern "C" fn campl_no_unwinder() -> c_int {
    END_OF_STACK
}
