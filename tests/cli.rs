//! The command line: outputs, exit statuses, and `camplc run`.

use std::fs::{self, Permissions};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::path::Path;

use tempfile::TempDir;

use crate::support::{Outcome, Run, camplc, camplc_path, read, root, shell};

/// Prints its first line of input and its arguments, and exits with status 7.
const ECHO: &str = r#"#!/usr/bin/env -S camplc run
fun joined =
    [] -> ""
    word : words -> "<" ++ word ++ ">" ++ joined(words)
proc run :: | Console => =
    | console => -> on console do
        hput ConsoleGet
        get line
        hput ConsoleArguments
        get arguments
        hput ConsolePut
        put line ++ joined(arguments)
        hput ConsoleExit
        put 7
        halt
"#;

/// The same, but it first says that it has started.
fn waits() -> String {
    ECHO.replace(
        "hput ConsoleGet",
        "hput ConsolePut; put \"ready\"; hput ConsoleGet",
    )
}

const WARNS: &str = "fun f =\n    _ -> 1\n    0 -> 2\nproc run = | c => -> halt c\n";

struct Project(TempDir);

impl Project {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::with_prefix("mon été ").unwrap();
        for (name, text) in files {
            fs::write(folder.path().join(name), text).unwrap();
        }
        Project(folder)
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    /// Temporary files go into the project too, so that litter shows.
    fn camplc(&self, arguments: &str) -> Run {
        camplc()
            .current_dir(&self.0)
            .env("TMPDIR", self.0.path())
            .args(arguments.split(' '))
    }

    fn expect(&self, arguments: &str, status: i32) -> Outcome {
        self.camplc(arguments)
            .finish()
            .with_status(status)
            .unwrap_or_else(|it| panic!("{arguments}: {it}"))
    }

    fn files(&self) -> Vec<String> {
        let names = fs::read_dir(&self.0)
            .unwrap()
            .map(|it| it.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<_> = names.collect();
        names.sort();
        names
    }
}

#[test]
fn the_output_is_named_after_the_source() {
    let project = Project::with(&[("echo.v2.campl", ECHO)]);
    project.expect("echo.v2.campl", 0);
    project.expect("build --emit obj echo.v2.campl", 0);
    assert_eq!(project.files(), ["echo.v2", "echo.v2.campl", "echo.v2.o"]);
    assert_eq!(
        Run::new(project.path("echo.v2"))
            .input("hi\n")
            .finish()
            .stdout,
        "hi\n"
    );
}

#[test]
fn every_stage_can_be_printed() {
    let project = Project::with(&[("echo.campl", ECHO)]);
    for stage in ["ast", "types", "cps", "clif", "asm"] {
        let printed = project
            .expect(&format!("--emit {stage} echo.campl"), 0)
            .stdout;
        assert!(printed.contains("joined"), "{stage}: {printed}");
    }
    assert_eq!(project.files(), ["echo.campl"]);
}

#[test]
fn no_source_is_ever_overwritten() {
    let including = format!("include \"lib\" : Lib\n{WARNS}");
    let files = [
        ("main.campl", &*including),
        ("other.mpl", ECHO),
        ("lib", "fun g = -> 1"),
        ("bare", ECHO),
    ];
    let project = Project::with(&files);
    symlink("other.mpl", project.path("soft")).unwrap();
    fs::hard_link(project.path("main.campl"), project.path("hard")).unwrap();
    for output in [
        "./main.campl",
        "other.mpl",
        "lib",
        "soft",
        "hard",
        "lib --emit ast",
    ] {
        assert!(
            project
                .expect(&format!("main.campl -o {output}"), 2)
                .stderr
                .contains("source file")
        );
    }
    project.expect("bare", 2);
    for (name, text) in files {
        assert_eq!(read(project.path(name)), text);
    }
}

#[test]
fn a_failed_build_keeps_the_earlier_executable_and_leaves_nothing() {
    let project = Project::with(&[
        ("wrong.campl", "fun f = ("),
        ("warns.campl", WARNS),
        ("out", "earlier"),
    ]);
    project.expect("-o out wrong.campl", 1);
    project.expect("-o out --deny-warnings warns.campl", 1);
    project
        .camplc("-o out warns.campl")
        .env("CC", "false")
        .finish()
        .with_status(1)
        .unwrap();
    assert_eq!(read(project.path("out")), "earlier");
    assert_eq!(project.files(), ["out", "warns.campl", "wrong.campl"]);
}

#[test]
fn a_pipe_is_written_to_and_not_replaced() {
    let project = Project::with(&[("main.campl", WARNS)]);
    let script = "mkfifo pipe; camplc --emit types -o pipe main.campl & cat pipe";
    let outcome = shell(script).current_dir(&project.0).finish();
    assert!(outcome.stdout.contains("fun f :: Int -> Int"), "{outcome}");
    assert!(
        fs::metadata(project.path("pipe"))
            .unwrap()
            .file_type()
            .is_fifo()
    );
}

#[test]
fn statuses_tell_a_wrong_program_from_a_wrong_call() {
    let project = Project::with(&[("warns.campl", WARNS), ("library.campl", "fun f = -> 1")]);
    for (arguments, status) in [
        ("check library.campl", 0),
        ("check warns.campl", 0),
        ("library.campl", 1),
        ("run library.campl", 1),
        ("check --deny-warnings warns.campl", 1),
        ("--deny-warnings run warns.campl", 1),
        ("check absent.campl", 2),
        ("check", 2),
        ("--deny-warnings", 2),
        ("-o out", 2),
        ("--no-such-flag warns.campl", 2),
        ("--emit poetry warns.campl", 2),
        ("-o out check warns.campl", 2),
        ("-o . warns.campl", 2),
        ("-o absent/out warns.campl", 2),
    ] {
        assert_eq!(project.expect(arguments, status).stdout, "");
    }
    assert_eq!(project.files(), ["library.campl", "warns.campl"]);
}

#[test]
fn run_passes_everything_on_and_leaves_nothing() {
    let project = Project::with(&[("echo.campl", ECHO)]);
    let outcome = project
        .camplc("run echo.campl --help -o é")
        .arg("a b")
        .input("hi\n")
        .finish();
    assert_eq!(
        outcome.with_status(7).unwrap().stdout,
        "hi<--help><-o><é><a b>\n"
    );
    assert_eq!(project.files(), ["echo.campl"]);
}

#[test]
fn a_signal_for_run_reaches_the_program() {
    let project = Project::with(&[("waits.campl", &waits())]);
    let script =
        "mkfifo in out; camplc run waits.campl 0<>in >out & read line <out; kill $!; wait $!";
    shell(script)
        .current_dir(&project.0)
        .env("TMPDIR", project.0.path())
        .finish()
        .with_status(128 + 15)
        .unwrap();
    assert_eq!(project.files(), ["in", "out", "waits.campl"]);
}

#[test]
fn a_signal_during_the_link_leaves_nothing() {
    let linker = "#!/bin/sh\nkill $PPID\nexit 1\n";
    let project = Project::with(&[("echo.campl", ECHO), ("linker", linker)]);
    fs::set_permissions(project.path("linker"), Permissions::from_mode(0o755)).unwrap();
    for arguments in ["echo.campl", "-o /dev/null echo.campl", "run echo.campl"] {
        let build = project.camplc(arguments).env("CC", project.path("linker"));
        let status = build.finish().status;
        assert_eq!(status, Err("signal: 15 (SIGTERM)".into()), "{arguments}");
        assert_eq!(project.files(), ["echo.campl", "linker"], "{arguments}");
    }
}

#[test]
fn a_signal_that_is_ignored_stays_ignored() {
    let project = Project::with(&[("waits.campl", &waits())]);
    for options in ["", "--trace run.html"] {
        let script = format!(
            "rm -f in out; mkfifo in out; trap '' HUP; camplc run {options} waits.campl 0<>in >out &
            exec 3<out; read line <&3; kill -HUP $!; echo hi 1<>in; wait $!"
        );
        let outcome = shell(&script).current_dir(&project.0).finish();
        outcome.with_status(7).unwrap();
    }
}

#[test]
#[ignore = "needs gdb"]
fn a_debugger_knows_functions_and_processes_by_name() {
    let project = Project::with(&[("echo.campl", ECHO)]);
    project.expect("echo.campl", 0);
    let debugger = Run::new("gdb").current_dir(&project.0).input("hi\n");
    let commands = ["tbreak run", "tbreak joined", "run word", "continue"];
    let commands = commands.into_iter().flat_map(|command| ["-ex", command]);
    let outcome = debugger
        .args(["-nx", "-batch", "echo"])
        .args(commands)
        .finish();
    for stop in ["run () at echo.campl:", "joined () at echo.campl:"] {
        assert!(outcome.stdout.contains(stop), "{outcome}");
    }
}

#[test]
#[ignore = "needs gdb"]
fn a_debugger_stops_at_a_line_that_was_inlined() {
    let source = "fun triple = n ->\n    3 * n\n\nproc run = | c => -> on c do\n    hput IntConsoleGet\n    \
        get n\n    hput IntConsolePut\n    put triple(n)\n    hput IntConsoleClose\n    halt\n";
    let project = Project::with(&[("main.campl", source)]);
    project.expect("main.campl", 0);
    let debugger = Run::new("gdb").current_dir(&project.0).input("5\n");
    let commands = ["-ex", "break main.campl:2", "-ex", "run"];
    let outcome = debugger
        .args(["-nx", "-batch", "main"])
        .args(commands)
        .finish();
    assert!(
        outcome
            .stdout
            .contains("run () at main.campl:2\n2\t    3 * n"),
        "{outcome}"
    );
}

#[test]
#[ignore = "needs script, from util-linux"]
fn colour_is_only_for_a_terminal_that_wants_it() {
    let project = Project::with(&[("main.campl", WARNS)]);
    for (no_color, pipe, is_coloured) in
        [("", "", true), ("1", "", false), ("", "2>&1 | cat", false)]
    {
        let command = format!("'{}' check main.campl {pipe}", camplc_path().display());
        let terminal = Run::new("script")
            .current_dir(&project.0)
            .env("TERM", "xterm")
            .env("NO_COLOR", no_color);
        let shown = terminal
            .args(["-qc", &command, "/dev/null"])
            .finish()
            .stdout;
        assert!(shown.contains("main.campl:3:5: "), "{shown}");
        assert_eq!(shown.contains('\x1B'), is_coloured, "{shown}");
    }
}

#[test]
fn completions_and_the_manual_page_know_every_command() {
    let project = Project::with(&[]);
    for arguments in [
        "completions bash",
        "completions zsh",
        "completions fish",
        "man",
    ] {
        let text = project
            .expect(arguments, 0)
            .stdout
            .to_lowercase()
            .replace("\\-", "-");
        for word in ["check", "fmt", "lsp", "explain", "deny-warnings", "emit"] {
            assert!(text.contains(word), "{arguments} lacks {word}");
        }
    }
}

#[test]
#[ignore = "needs zsh"]
fn zsh_completes_commands_options_and_files() {
    let project = Project::with(&[("main.campl", "")]);
    let outcome = shell(r#"zsh -f "$0" "$@""#)
        .arg(root().join("tests/complete.zsh"))
        .args([
            "camplc che",
            "camplc mai",
            "camplc run --tr",
            "camplc run mai",
            "camplc --emit ty",
        ])
        .current_dir(&project.0)
        .finish();
    let expected = [
        "camplc check",
        "camplc main.campl",
        "camplc run --trace",
        "camplc run main.campl",
        "camplc --emit types",
    ];
    assert_eq!(
        Vec::from_iter(outcome.stdout.lines()),
        expected,
        "{outcome}"
    );
}

#[test]
fn a_module_is_one_however_it_is_reached() {
    let main = "include Lib\ninclude \"link.campl\" : Again\nfun both = -> [Lib.red, Again.red]";
    let project = Project::with(&[
        ("main.campl", main),
        (
            "Lib.mpl",
            "data Colour -> S = Red :: -> S\nfun red = -> Red",
        ),
    ]);
    symlink(Path::new("Lib.mpl"), project.path("link.campl")).unwrap();
    assert_eq!(project.expect("check main.campl", 0).stderr, "");
}
