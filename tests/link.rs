//! The link: what an executable needs of the system, and what must not disturb its making.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use tempfile::TempDir;

use crate::support::{Live, Outcome, Run, camplc_path, read, root, shell};

/// The oldest glibc that the README promises.
const OLDEST_GLIBC: [u32; 2] = [2, 28];
/// That one has these too. Later ones moved them to another library, or gave them a new version.
const RENEWED: &str = "__libc_start_main fstat64 fstatat64 lstat64 stat64 pthread_attr_setstacksize
    pthread_create pthread_key_create pthread_key_delete pthread_setspecific
    dlsym pthread_attr_getguardsize pthread_attr_getstack pthread_detach pthread_getattr_np
    pthread_join pthread_setname_np";

/// Runs a script in an empty folder, with the source of `hello` as `$0`.
fn in_folder(script: &str) -> (TempDir, Run) {
    let folder = TempDir::new().unwrap();
    let source = root().join("examples/hello.campl");
    let run = shell(script).arg(source).current_dir(&folder);
    (folder, run)
}

/// Builds with a C compiler that is this script.
fn with_compiler(script: &str, then: &str) -> Outcome {
    let (folder, run) = in_folder(then);
    let compiler = folder.path().join("compiler");
    fs::write(&compiler, format!("#!/bin/sh\n{script}\n")).unwrap();
    fs::set_permissions(&compiler, Permissions::from_mode(0o755)).unwrap();
    run.env("CC", compiler).finish()
}

fn expect_hello(outcome: Outcome) {
    let expected = read(root().join("examples/hello.out"));
    assert_eq!(outcome.with_status(0).unwrap().stdout, expected);
}

#[test]
fn the_whole_runtime_needs_only_an_old_glibc() {
    // Exporting each of the runtime's functions keeps the linker from dropping any. This program
    // has the NATS carrier too.
    let outcome = with_compiler(
        r#"exec cc "$@" -rdynamic"#,
        r#"camplc "${0%/*}/cluster/worker.campl" && nm -Du worker"#,
    );
    let symbols = outcome.with_status(0).unwrap().stdout;
    let needed = symbols
        .lines()
        .filter_map(|line| line.trim().strip_prefix("U "));
    let is_too_new = |symbol: &&str| {
        let Some((name, version)) = symbol.split_once("@GLIBC_") else {
            return true;
        };
        let version = version.split('.').map(|part| part.parse::<u32>().unwrap());
        version.take(2).gt(OLDEST_GLIBC) && !RENEWED.split_whitespace().any(|old| old == name)
    };
    assert!(
        symbols.contains("mkdtemp"),
        "terminals are left out: {symbols}"
    );
    assert_eq!(Vec::from_iter(needed.filter(is_too_new)), [""; 0]);
}

#[test]
fn a_program_gets_only_the_parts_of_the_runtime_that_it_can_reach() {
    let (folder, run) = in_folder(r#"camplc "$0" && strip hello && ./hello"#);
    expect_hello(run.finish());
    let bytes = fs::metadata(folder.path().join("hello")).unwrap().len();
    assert!(bytes < 350_000, "hello world takes {bytes} bytes");
}

#[test]
fn a_static_executable_loads_no_library() {
    let script = r#"camplc --static "$0" && readelf -l hello > headers && ./hello"#;
    let (folder, run) = in_folder(script);
    expect_hello(run.finish());
    let headers = read(folder.path().join("headers"));
    assert!(headers.contains("LOAD") && !headers.contains("INTERP"));
}

#[test]
fn only_cc_steers_the_link() {
    let (_folder, run) = in_folder(r#"camplc "$0" && test -s map && ./hello"#);
    let run = run.env("CC", "cc -Wl,-Map=map");
    let run = run
        .env("CFLAGS", "--no-such-flag")
        .env("RUSTC_WRAPPER", "/absent/sccache");
    expect_hello(run.finish());
}

#[test]
fn the_linker_is_waited_for_although_children_are_ignored() {
    let (_folder, run) = in_folder(r#"bash -c 'trap "" CHLD; exec camplc run "$0"' "$0""#);
    expect_hello(run.finish());
}

#[test]
fn advice_to_install_comes_only_when_something_is_missing() {
    for (complaint, options, advice) in [
        ("ld: No space left on device", "", None),
        ("ld: cannot find crt1.o", "", Some("gcc")),
        ("ld: cannot find -lc", "--static", Some("glibc-static")),
    ] {
        let compiler = format!("echo {complaint} >&2; exit 1");
        let outcome = with_compiler(&compiler, &format!(r#"camplc {options} "$0""#));
        let errors = outcome.with_status(1).unwrap().stderr;
        assert!(errors.contains(complaint), "{errors}");
        assert_eq!(errors.contains("Install"), advice.is_some(), "{errors}");
        assert!(errors.contains(advice.unwrap_or_default()), "{errors}");
    }
}

#[test]
fn a_program_that_is_run_goes_by_its_own_name() {
    let source = root().join("tests/world/copy.campl");
    let mut copy = Live::start(Command::new(camplc_path()).arg("run").arg(source));
    copy.type_line("started");
    assert_eq!(copy.read_line(), "started");
    assert_eq!(read(format!("/proc/{}/comm", copy.id())), "copy\n");
}
