//! Links an object file with the runtime, through the system's C compiler.

use crate::abi::CARRIER_PREFIX;
use crate::diagnostic::{Code, Diagnostic, cause};
use signal_hook::consts::SIGCHLD;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

/// One object file, which `build.rs` has already stripped of all that no program can reach.
const RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));
const CARRIER: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/carrier.o"));

const HOW_TO_INSTALL: &str = "Install a C compiler, with `apt install gcc libc6-dev`, `dnf install gcc` or \
    `pacman -S gcc`, or name one in `CC`.";
const HOW_TO_INSTALL_STATIC: &str = "`--static` needs the static C library. Install it, with `apt install libc6-dev` \
    or `dnf install glibc-static`.";
/// A linker that names one of these lacks the C library.
const LIBC_FILES: [&str; 3] = ["crt1.o", "-lc", "-lm"];

/// How an executable gets the C library.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Libc {
    Shared,
    Static,
}

pub fn link(object: &[u8], output: &Path, libc: Libc) -> Result<(), Diagnostic> {
    let error = |message: String| Diagnostic::error(Code::LinkFailed, message);
    let inputs = inputs(object);
    let scratch = write_inputs(&inputs).map_err(|fault| {
        error(format!(
            "cannot write the linker's input: {}",
            cause(&fault)
        ))
        .help("Make room in the folder for temporary files, or name another in `TMPDIR`.")
    })?;
    keep_children_to_wait_for();
    let mut command = c_compiler().map_err(|fault| {
        error(format!("no C compiler was found to link with: {fault}")).help(HOW_TO_INSTALL)
    })?;
    command
        .arg("-o")
        .arg(output)
        .args(inputs.iter().map(|(name, _)| scratch.path().join(name)));
    // A fixed address spares every start the relocations, and the libraries go unloaded if unused.
    command.args([
        "-no-pie",
        "-Wl,--gc-sections,--as-needed",
        "-pthread",
        "-lm",
        "-ldl",
    ]);
    command.args((libc == Libc::Static).then_some("-static"));
    let name = command.get_program().to_string_lossy().into_owned();
    Err(match command.output() {
        Ok(result) if result.status.success() => return Ok(()),
        Ok(result) => {
            let complaint = String::from_utf8_lossy(&result.stderr);
            let failure = error(format!(
                "`{name}` could not link the program:\n{}",
                complaint.trim_end()
            ));
            match libc {
                _ if !LIBC_FILES.iter().any(|file| complaint.contains(file)) => failure,
                Libc::Shared => failure.help(HOW_TO_INSTALL),
                Libc::Static => failure.help(HOW_TO_INSTALL_STATIC),
            }
        }
        Err(fault) if fault.kind() == ErrorKind::NotFound => error(format!(
            "camplc links with a C compiler, and `{name}` was not found"
        ))
        .help(HOW_TO_INSTALL),
        Err(fault) => error(format!(
            "cannot run the C compiler `{name}`: {}",
            cause(&fault)
        )),
    })
}

/// If camplc was started with `SIGCHLD` ignored, the system would throw away the linker's status.
fn keep_children_to_wait_for() {
    signal_hook::flag::register(SIGCHLD, Arc::default()).expect("this signal can be handled");
}

fn inputs(object: &[u8]) -> Vec<(&'static str, &[u8])> {
    // A string of the program's that looks like such a symbol only makes the link slower.
    let needs_carrier = memchr::memmem::find(object, CARRIER_PREFIX.as_bytes()).is_some();
    let carrier = needs_carrier.then_some(("carrier.o", CARRIER));
    [("program.o", object), ("runtime.o", RUNTIME)]
        .into_iter()
        .chain(carrier)
        .collect()
}

fn write_inputs(inputs: &[(&str, &[u8])]) -> io::Result<tempfile::TempDir> {
    let scratch = tempfile::Builder::new().prefix("camplc").tempdir()?;
    for (name, contents) in inputs {
        std::fs::write(scratch.path().join(name), contents)?;
    }
    Ok(scratch)
}

/// The one that `CC` names, with any options that it has there.
fn c_compiler() -> Result<Command, cc::Error> {
    let mut build = cc::Build::new();
    build
        .host(env!("CAMPLC_TARGET"))
        .target(env!("CAMPLC_TARGET"))
        .opt_level(0)
        .debug(false);
    build
        .no_default_flags(true)
        .warnings(false)
        .cargo_metadata(false)
        .cargo_warnings(false);
    let tool = build.try_get_compiler()?;
    // The crate puts a wrapper in front, such as `RUSTC_WRAPPER`, and `CFLAGS` behind. Those are
    // meant for other builds.
    let whole = tool.to_command();
    let words = whole
        .get_args()
        .take(whole.get_args().len() - tool.args().len());
    let mut command = Command::new(tool.path());
    command.args(words.skip((whole.get_program() != tool.path()).into()));
    Ok(command)
}
