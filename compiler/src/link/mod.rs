//! Links an object file with the runtime, through the system's C compiler.

use crate::diagnostic::{Code, Diagnostic, cause};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::Command;

/// One object file, which `build.rs` has already stripped of all that no program can reach.
const RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));
const INPUTS: [&str; 2] = ["program.o", "runtime.o"];

const HOW_TO_INSTALL: &str = "Install a C compiler, with `apt install gcc libc6-dev`, `dnf install gcc` or \
    `pacman -S gcc`, or name one in `CC`.";

pub fn link(object: &[u8], output: &Path) -> Result<(), Diagnostic> {
    let error = |message: String| Diagnostic::error(Code::LinkFailed, message).help(HOW_TO_INSTALL);
    let scratch = write_inputs(object).map_err(|fault| {
        error(format!(
            "cannot write the linker's input: {}",
            cause(&fault)
        ))
        .help("Make room in the folder for temporary files, or name another in `TMPDIR`.")
    })?;
    let mut command = c_compiler()
        .map_err(|fault| error(format!("no C compiler was found to link with: {fault}")))?;
    command
        .arg("-o")
        .arg(output)
        .args(INPUTS.map(|name| scratch.path().join(name)));
    // A fixed address spares every start the relocations, and the libraries go unloaded if unused.
    command.args([
        "-no-pie",
        "-Wl,--gc-sections,--as-needed",
        "-pthread",
        "-lm",
        "-ldl",
    ]);
    let name = command.get_program().to_string_lossy().into_owned();
    Err(error(match command.output() {
        Ok(result) if result.status.success() => return Ok(()),
        Ok(result) => format!(
            "`{name}` could not link the program:\n{}",
            String::from_utf8_lossy(&result.stderr).trim_end()
        ),
        Err(fault) if fault.kind() == ErrorKind::NotFound => {
            format!("camplc links with a C compiler, and `{name}` was not found")
        }
        Err(fault) => format!("cannot run the C compiler `{name}`: {}", cause(&fault)),
    }))
}

fn write_inputs(object: &[u8]) -> io::Result<tempfile::TempDir> {
    let scratch = tempfile::Builder::new().prefix("camplc").tempdir()?;
    for (name, contents) in INPUTS.into_iter().zip([object, RUNTIME]) {
        std::fs::write(scratch.path().join(name), contents)?;
    }
    Ok(scratch)
}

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
    Ok(build.try_get_compiler()?.to_command())
}
