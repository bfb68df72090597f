//! What camplc writes to: descriptors, links, files that others share, and pipes that do not wait.

use std::fs;
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, chown};
use std::process::Command;
use std::thread;
use std::time::Duration;

use rustix::fs::{OFlags, XattrFlags, fcntl_setfl, getxattr, setxattr};
use tempfile::TempDir;

use crate::support::{camplc, camplc_path, read, shell};

const TYPES: &str = "fun f :: -> Int\n";

/// Runs a script beside `main.campl`. Its `stdout` and `fd` are links like those in `/dev`, which a
/// fault must not get the chance to replace.
fn in_project(script: &str) -> (TempDir, String) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("main.campl"), "fun f = -> 1\n").unwrap();
    let links = "ln -s /proc/self/fd/1 stdout; ln -s /proc/self/fd fd";
    let types = r#"types() { camplc --emit types main.campl -o "$@"; }"#;
    let run = shell(&format!("set -e; {links}; {types}; {script}"));
    let outcome = run.current_dir(&folder).finish().with_status(0).unwrap();
    (folder, outcome.stdout)
}

#[test]
fn a_descriptor_is_written_where_it_stands() {
    for script in [
        "echo before >log; types stdout >>log; echo after >>log",
        "echo before >log; types fd/2 2>>log; echo after >>log",
        "echo before >log; types fd/7 7>>log; echo after >>log",
        "{ echo before; types stdout; echo after; } >log",
        "{ echo before; types stdout; echo after; } | cat >log",
    ] {
        let (folder, _) = in_project(script);
        let log = read(folder.path().join("log"));
        assert_eq!(log, format!("before\n{TYPES}after\n"), "{script}");
    }
}

#[test]
fn a_program_that_is_sent_to_a_new_file_runs() {
    let program =
        "proc run = | c => -> on c do { hput ConsolePut; put \"hi\"; hput ConsoleClose; halt }";
    let script = format!("echo '{program}' >hi.campl; camplc hi.campl -o stdout >hi; ./hi");
    assert_eq!(in_project(&script).1, "hi\n");
}

#[test]
fn a_dangling_link_is_followed() {
    let script = "mkdir sub; ln -s sub/next link; ln -s target sub/next; types link
        test -L link; test -L sub/next; cat sub/target";
    assert_eq!(in_project(script).1, TYPES);
}

#[test]
fn a_link_that_leads_nowhere_good_is_refused_and_kept() {
    for (target, cause) in [
        ("link", "too many levels of symbolic links"),
        ("absent/file", "its directory does not exist"),
        ("new.campl", "names a source file"),
    ] {
        let script =
            format!("ln -s {target} link; types link 2>&1 || echo status $?; test -L link");
        let (_, said) = in_project(&script);
        assert!(
            said.contains(cause) && said.ends_with("status 2\n"),
            "{said}"
        );
    }
}

#[test]
fn formatting_keeps_hard_links() {
    for text in ["fun f= ->1", "fun    f    =    ->    1"] {
        let script = format!(
            "echo '{text}' >main.campl; ln main.campl other; camplc fmt main.campl
            test main.campl -ef other; cat other; ls -A"
        );
        let listing = "fd\nmain.campl\nother\nstdout\n";
        assert_eq!(in_project(&script).1, format!("fun f = -> 1\n{listing}"));
    }
}

#[test]
fn formatting_that_cannot_be_written_loses_nothing() {
    let script = "echo \"fun f = -> [$(seq -s, 100 340)]\" >main.campl; cp main.campl before
        ln main.campl other; trap '' XFSZ
        (ulimit -f 2; camplc fmt main.campl 2>&1 || echo status $?); cmp before main.campl; ls -A";
    let (_, said) = in_project(script);
    let ending = "status 2\nbefore\nfd\nmain.campl\nother\nstdout\n";
    assert!(
        said.contains("too large") && said.ends_with(ending),
        "{said}"
    );
}

#[test]
#[ignore = "needs root, and extended attributes"]
fn formatting_keeps_the_owner_and_attributes() {
    let folder = TempDir::new().unwrap();
    let files @ [owned, labelled] = &["a.campl", "b.campl"].map(|it| folder.path().join(it));
    for file in files {
        fs::write(file, "fun  f = -> 1").unwrap();
    }
    chown(owned, Some(1234), Some(5678)).unwrap();
    setxattr(labelled, "user.label", b"kept", XattrFlags::empty()).unwrap();
    camplc()
        .arg("fmt")
        .args(files)
        .finish()
        .with_status(0)
        .unwrap();

    assert_eq!(files.each_ref().map(read), ["fun f = -> 1\n"; 2]);
    let metadata = fs::metadata(owned).unwrap();
    assert_eq!((metadata.uid(), metadata.gid()), (1234, 5678));
    let mut label = [0; 4];
    getxattr(labelled, "user.label", &mut label).unwrap();
    assert_eq!(&label, b"kept");
}

/// What camplc writes to a non-blocking pipe that is full, given input that is late on another.
fn through_full_pipe(mut command: Command, input: &str) -> String {
    let (mut reader, mut writer) = io::pipe().unwrap();
    let (source, mut keyboard) = io::pipe().unwrap();
    fcntl_setfl(&writer, OFlags::NONBLOCK).unwrap();
    fcntl_setfl(&source, OFlags::NONBLOCK).unwrap();
    while writer.write(&[0; 4096]).is_ok() {}
    command.stdin(source).stdout(writer.try_clone().unwrap());
    let mut child = command.stderr(writer).spawn().unwrap();
    drop(command);
    let pause = || thread::sleep(Duration::from_millis(300));
    pause();
    keyboard.write_all(input.as_bytes()).unwrap();
    drop(keyboard);
    pause();
    let mut output = String::new();
    reader.read_to_string(&mut output).unwrap();
    child.wait().unwrap();
    output.trim_start_matches('\0').to_owned()
}

#[test]
fn nothing_is_cut_short_on_a_pipe_that_does_not_block() {
    let (folder, _) = in_project("echo 'fun f = (' >wrong.campl");
    let initialize = r#"{"id":1,"method":"initialize"}"#;
    let session = format!("Content-Length: {}\r\n\r\n{initialize}", initialize.len());
    for (arguments, input) in [
        ("--help", ""),
        ("--no-such-flag", ""),
        ("man", ""),
        ("check wrong.campl", ""),
        ("--emit types main.campl -o stdout", ""),
        ("lsp", &session),
    ] {
        let usual = camplc().args(arguments.split(' ')).current_dir(&folder);
        let usual = usual.input(input).finish();
        let mut command = Command::new(camplc_path());
        command.args(arguments.split(' ')).current_dir(&folder);
        let output = through_full_pipe(command, input);
        assert!(!output.is_empty(), "{arguments}");
        assert_eq!(output, usual.stdout + &usual.stderr, "{arguments}");
    }
}
