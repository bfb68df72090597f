//! `examples/wordfreq.campl`, and so files as people have them.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::thread;

use rustix::fs::{CWD, Mode, mkfifoat};
use tempfile::TempDir;

use super::build;

#[test]
fn any_file_is_read_or_else_named() {
    let (program, folder) = (build("examples/wordfreq"), TempDir::new().unwrap());
    let run = |names: &[&OsStr]| program.on_workers(2).current_dir(&folder).args(names);
    let count = |name| run(&[name, name]).megabytes(30).finish().with_status(0);

    // The line's odd length puts each of its bytes at the end of some chunk.
    let text = "é 😀\u{2003}zz é\r\n".repeat(100_000) + "end";
    let wide = |order: fn(u16) -> [u8; 2]| {
        Vec::from_iter(format!("\u{FEFF}{text}").encode_utf16().flat_map(order))
    };
    let name = OsStr::from_bytes(b"caf\xE9");
    let expected = "400000 é\n200000 zz\n200000 😀\n2 end\n";
    for bytes in [
        text.clone().into(),
        format!("\u{FEFF}{text}").into(),
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
    ] {
        fs::write(folder.path().join(name), bytes).unwrap();
        assert_eq!(count(name).unwrap().stdout, expected);
    }

    fs::write(folder.path().join(name), "word ".repeat(12_000_000)).unwrap();
    assert_eq!(count(name).unwrap().stdout, "24000000 word\n");

    for (bad, cause) in [
        ("none", "No such file or directory"),
        (".", "Is a directory"),
    ] {
        let outcome = run(&[bad.as_ref(), name]).finish().with_status(1).unwrap();
        assert_eq!(outcome.stderr, format!("wordfreq: {bad}: {cause}\n"));
        assert_eq!(outcome.stdout, "");
    }

    // Its writer is there first, and must be let go on only once.
    let pipe = folder.path().join("pipe");
    mkfifoat(CWD, &pipe, Mode::RWXU).unwrap();
    let writer = thread::spawn(|| fs::write(pipe, "through"));
    assert_eq!(run(&["pipe".as_ref()]).finish().stdout, "1 through\n");
    writer.join().unwrap().unwrap();
}
