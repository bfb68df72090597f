//! Neither a command nor a half-written replacement outlives its use.

use std::fs;

use rustix::process::Signal;
use tempfile::TempDir;

use super::{build, isolated};
use crate::support::{Live, eventually, read};

#[test]
fn nothing_is_left_however_the_program_lets_go() {
    let program = build("tests/world/parent");
    for ending in ["cancel", "exit", "fail", "signal"] {
        let folder = TempDir::new().unwrap();
        let file = folder.path().join("file");
        fs::write(&file, "old").unwrap();
        let wait_for_files = |count| {
            eventually(&format!("{count} files, with {ending}"), || {
                (fs::read_dir(&folder).unwrap().count() == count).then_some(())
            })
        };
        let mut parent = Live::start(isolated(&program).current_dir(&folder));
        let status = format!("/proc/{}/status", parent.read_line());
        wait_for_files(2);
        match ending {
            "signal" => parent.signal(Signal::TERM),
            order => parent.type_line(order),
        }
        // Once the parent has gone, it is for the system to collect the child.
        let is_over = |status: String| ending != "cancel" && status.contains("zombie");
        eventually(&format!("the child to go, with {ending}"), || {
            fs::read_to_string(&status)
                .map_or(true, is_over)
                .then_some(())
        });
        wait_for_files(1);
        assert_eq!(read(file), "old");
        parent.close_input();
        assert_eq!(parent.wait().success(), matches!(ending, "cancel" | "exit"));
    }
}
