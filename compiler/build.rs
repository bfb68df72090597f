//! Builds the runtime and the NATS carrier, and shrinks each to one object file, which `camplc` embeds.

use campl_abi as abi;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// Functions keep their own sections, so that a program's link can drop those that it does not use.
/// Nothing unwinds, since a panic aborts.
const SECTIONS: &str = "SECTIONS {
    /DISCARD/ : { *(.eh_frame .gcc_except_table* .debug* .llvmbc .llvmcmd .comment) }
}";

/// What the standard library names of the C compiler's unwinder. See the runtime's `os/unwinder.rs`.
const UNWINDER: &str = "Backtrace GetDataRelBase GetIP GetIPInfo GetLanguageSpecificData \
    GetRegionStart GetTextRelBase Resume SetGR SetIP";

/// What the standard library calls for each frame of a backtrace, and so never without an unwinder.
/// It leads to a reader of DWARF that would be a third of a small executable.
const FRAME_PRINTER: &str = ".text.*9backtrace10__print_fmts_*";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (out, target) = (PathBuf::from(env::var("OUT_DIR")?), env::var("TARGET")?);
    watch("../runtime".as_ref())?;
    println!("cargo::rustc-env=CAMPLC_TARGET={target}");

    let folder = build_folder(&out);
    let runtime = build("campl-runtime", "runtime", &folder, &target)?;
    let define = |name| format!("-Wl,--defsym=__wrap__Unwind_{name}=campl_no_unwinder");
    let stubs = Vec::from_iter(UNWINDER.split_whitespace().map(define));
    prelink(&runtime, &runtime_symbols(), &stubs, &out.join("runtime.o"))?;
    let carrier = build("campl-nats", "carrier", &folder, &target)?;
    prelink(&carrier, &abi::CARRIER_CALLS, &[], &out.join("carrier.o"))?;
    // Both have a standard library, and their names must not meet.
    let mut objcopy = objcopy();

    objcopy.args(abi::CARRIER_CALLS.map(|it| format!("--keep-global-symbol={it}")));
    run(objcopy.arg("--strip-unneeded").arg(out.join("carrier.o")))
}

/// Gives the path of a static library.
fn build(
    package: &str,
    profile: &str,
    folder: &Path,
    target: &str,
) -> Result<PathBuf, Box<dyn std::error::Error>> {
    let mut cargo = Command::new(env::var("CARGO")?);
    cargo.args(["rustc", "--locked", "--crate-type=staticlib"]);
    cargo.args([
        "--package",
        package,
        "--profile",
        profile,
        "--target",
        target,
    ]);
    cargo.arg("--target-dir").arg(folder);
    // The linter and the flags of this build are for the compiler, not for the programs that it writes.
    for variable in [
        "RUSTC_WORKSPACE_WRAPPER",
        "CARGO_ENCODED_RUSTFLAGS",
        "RUSTFLAGS",
    ] {
        cargo.env_remove(variable);
    }
    // This differs for each profile and for the linter, and `ring` is built again whenever it changes.
    run(cargo.env_remove("OUT_DIR"))?;
    let name = format!("lib{}.a", package.replace('-', "_"));
    Ok(folder.join(target).join(profile).join(name))
}

/// Has Cargo run this script again after a change to the runtime, but not to its tests.
fn watch(folder: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            watch(&path)?;
        } else if !path.ends_with("tests.rs") && !path.ends_with("model.rs") {
            println!("cargo::rerun-if-changed={}", path.display());
        }
    }
    Ok(())
}

/// Each profile, and the linter, has its own `TARGET/PROFILE/build/PACKAGE/out`. They all need the
/// same runtime, so that is built once, in `TARGET`.
fn build_folder(out: &Path) -> PathBuf {
    match out.ancestors().collect::<Vec<_>>()[..] {
        [_, _, build, _, target, ..] if build.ends_with("build") => target.join("campl-runtime"),
        _ => out.to_owned(),
    }
}

fn runtime_symbols() -> Vec<&'static str> {
    let routines = abi::Routine::ALL
        .iter()
        .map(|routine| routine.signature().0);
    let primitives = abi::Primitive::ALL
        .iter()
        .map(|primitive| primitive.signature())
        .filter(abi::Signature::is_in_runtime)
        .map(|signature| signature.symbol);
    routines.chain(primitives).collect()
}

/// Keeps only what these symbols lead to.
fn prelink(
    library: &Path,
    symbols: &[&str],
    options: &[String],
    object: &Path,
) -> Result<(), Box<dyn std::error::Error>> {
    let (script, pruned) = (object.with_extension("ld"), object.with_extension("a"));
    let cut = format!("--remove-relocations={FRAME_PRINTER}");
    run(objcopy().arg(cut).arg(library).arg(&pruned))?;
    fs::write(&script, SECTIONS)?;
    let mut linker = cc::Build::new()
        .no_default_flags(true)
        .cargo_metadata(false)
        .try_get_compiler()?
        .to_command();
    linker
        .args(["-r", "-nostdlib", "-Wl,--gc-sections", "-T"])
        .arg(script);
    linker.args(
        symbols
            .iter()
            .map(|symbol| format!("-Wl,--undefined={symbol}")),
    );
    // The runtime's inner names are a sixth of an executable; a debug build keeps them for profiles.
    if env::var("PROFILE")? == "release" {
        linker.arg("-Wl,--discard-all");
    }
    linker.args(
        UNWINDER
            .split_whitespace()
            .map(|name| format!("-Wl,--wrap=_Unwind_{name}")),
    );
    linker.args(options);
    run(linker.arg(pruned).arg("-o").arg(object))
}

fn objcopy() -> Command {
    Command::new(env::var("OBJCOPY").unwrap_or("objcopy".into()))
}

fn run(command: &mut Command) -> Result<(), Box<dyn std::error::Error>> {
    if command.status()?.success() {
        Ok(())
    } else {
        Err(format!("{command:?} failed").into())
    }
}
