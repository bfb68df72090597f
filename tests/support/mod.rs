//! What all the tests share: running `camplc` and its executables, and comparing what they print.

mod cases;
mod compiler;
mod live;
mod process;

pub use cases::{
    Verdict, check_all, expect_file, expect_same, long_mode, read, root, shared, sources_in,
};
pub use compiler::{Executable, WORKER_COUNTS, camplc, camplc_path, check_text, shell};
pub use live::{Live, eventually};
pub use process::{Outcome, Run};
