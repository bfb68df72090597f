//! Builds the runtime and shrinks it to one object file, which `camplc` embeds.

// Only the names of the symbols are needed here.
#[allow(dead_code, unused_imports)]
#[path = "../runtime/src/abi/mod.rs"]
mod abi;

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Linking takes time for every section, so the thousands that Rust makes are merged ahead of it.
/// Nothing unwinds, since a panic aborts.
const MERGE_SECTIONS: &str = "SECTIONS {
    .text 0 : { *(.text .text.*) }
    .rodata 0 : { *(.rodata .rodata.*) }
    .data.rel.ro 0 : { *(.data.rel.ro .data.rel.ro.*) }
    .data 0 : { *(.data .data.*) }
    .bss 0 : { *(.bss .bss.*) }
    .tdata 0 : { *(.tdata .tdata.*) }
    .tbss 0 : { *(.tbss .tbss.*) }
    .init_array 0 : { KEEP(*(.init_array .init_array.*)) }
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
    let script = out.join("merge.ld");
    std::fs::write(&script, MERGE_SECTIONS)?;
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
