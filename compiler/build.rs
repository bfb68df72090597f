//! Builds the runtime and shrinks it to one object file, which `camplc` embeds.

// Only the names of the symbols are needed here.
#[allow(dead_code, unused_imports)]
#[path = "../runtime/src/abi/mod.rs"]
mod abi;

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync;

/// Functions keep their own sections, so that a program's link can drop those that it does not use.
/// Linking takes time for each, so the standard library's backtraces, which always stay, become
/// one. Nothing unwinds, since a panic aborts.
const SECTIONS: &str = "SECTIONS {
    .text.backtraces 0 : {
        *(.text.*backtrace_rs* .text.*gimli* .text.*addr2line* .text.*miniz_oxide* .text.*rustc_demangle*)
    }
    /DISCARD/ : { *(.eh_frame .gcc_except_table* .debug* .llvmbc .llvmcmd .comment) }
}";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (out, target) = (PathBuf::from(env::var("OUT_DIR")?), env::var("TARGET")?);
    println!("cargo::rerun-if-changed=../runtime");
    println!("cargo::rustc-env=CAMPLC_TARGET={target}");

    let mut cargo = Command::new(env::var("CARGO")?);
    cargo.args([
        "rustc",
        "--locked",
        "--package=campl-runtime",
        "--profile=runtime",
        "--crate-type=staticlib",
        "--target",
        &target,
    ]);
    cargo.arg("--target-dir").arg(&out);
    // The linter and the flags of this build are for the compiler, not for the programs that it writes.
    for variable in [
        "RUSTC_WORKSPACE_WRAPPER",
        "CARGO_ENCODED_RUSTFLAGS",
        "RUSTFLAGS",
    ] {
        cargo.env_remove(variable);
    }
    run(&mut cargo)?;
    prelink(&out.join(target).join("runtime/libcampl_runtime.a"), &out)
}

fn prelink(library: &Path, out: &Path) -> Result<(), Box<dyn std::error::Error>> {
    let script = out.join("sections.ld");
    std::fs::write(&script, SECTIONS)?;
    let routines = abi::Routine::ALL
        .iter()
        .map(|routine| routine.signature().0);
    let primitives = abi::Primitive::ALL
        .iter()
        .map(|primitive| primitive.signature())
        .filter(abi::Signature::is_in_runtime)
        .map(|signature| signature.symbol);
    let mut linker = cc::Build::new()
        .no_default_flags(true)
        .cargo_metadata(false)
        .try_get_compiler()?
        .to_command();
    linker
        .args(["-r", "-nostdlib", "-Wl,--gc-sections", "-T"])
        .arg(script);
    linker.args(
        routines
            .chain(primitives)
            .map(|symbol| format!("-Wl,--undefined={symbol}")),
    );
    // The runtime's inner names are a sixth of an executable; a debug build keeps them for profiles.
    if env::var("PROFILE")? == "release" {
        linker.arg("-Wl,--discard-all");
    }
    // The standard library names the unwinder; a static copy keeps executables free of `libgcc_s`.
    run(linker
        .arg(library)
        .arg("-lgcc_eh")
        .arg("-o")
        .arg(out.join("runtime.o")))
}

fn run(command: &mut Command) -> Result<(), Box<dyn std::error::Error>> {
    if command.status()?.success() {
        Ok(())
    } else {
        Err(format!("{command:?} failed").into())
    }
}
