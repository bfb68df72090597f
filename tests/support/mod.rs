//! What all the tests share: running `camplc` and its executables, and comparing what they print.

mod cases;
mod compiler;
mod live;
mod process;
mod rewrites;

pub use cases::{
    Verdict, check_all, expect_file, expect_same, files_in, long_mode, read, root, shared,
    sources_in,
};
pub use compiler::{
    Executable, WORKER_COUNTS, camplc, camplc_path, check_text, emit_text, saved, shell,
};
pub use live::{Live, eventually};
pub use process::{Outcome, Run};
pub use rewrites::{STAGES, passes};
