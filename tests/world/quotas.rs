//! The system's limits on files arrive as values.

use std::fs;

use tempfile::TempDir;

use super::build;
use crate::support::{read, shell};

#[test]
fn a_failed_replacement_changes_nothing_and_descriptors_run_out() {
    let (program, folder) = (build("tests/world/greedy"), TempDir::new().unwrap());
    let file = folder.path().join("file");
    fs::write(&file, "old").unwrap();
    let run = shell("ulimit -f 100 && ulimit -n 30 && exec \"$0\"").arg(program.path());
    let run = run.current_dir(&folder).env("CAMPL_CHECK_LEAKS", "1");
    assert_eq!(
        run.finish().with_status(0).unwrap().stdout,
        "Left(Problem(NoSpace, \"file\", \"File too large\"))\n\
         Problem(TooManyFiles, \"file\", \"Too many open files\")\n"
    );
    assert_eq!(read(file), "old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}
