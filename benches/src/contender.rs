//! Who takes part, how each is built, and the settings at which each is tried.

use std::cell::OnceCell;
use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::{self, Path, PathBuf};
use std::process::Command;
use std::{env, fmt, fs, thread};

use tempfile::TempDir;

use crate::launch::Launch;
use crate::workload::{Scale, Workload};
use crate::{Result, in_benches};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Contender {
    Camplc,
    Go,
    Tokio,
    Erlang,
    Ocaml,
    Vm,
}

/// How many threads a contender is told to use.
#[derive(Clone, Copy, PartialEq)]
pub enum Threads {
    One,
    /// Its default: one for each core.
    All,
}

impl Contender {
    pub const PEERS: [Self; 4] = [Self::Go, Self::Tokio, Self::Erlang, Self::Ocaml];

    pub fn runs(self, workload: &Workload) -> bool {
        match self {
            Self::Camplc => true,
            // It has only the reference's notation, and no Prelude.
            Self::Vm => workload.has(Scale::One),
            peer => workload.group.rivals().contains(&peer),
        }
    }

    pub fn settings(self, workload: &Workload) -> &'static [Threads] {
        match self {
            Self::Ocaml => &[Threads::One],
            Self::Camplc if !workload.group.is_concurrent() => &[Threads::All],
            _ => &[Threads::All, Threads::One],
        }
    }
}

impl fmt::Display for Contender {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Camplc => "camplc",
            Self::Go => "Go",
            Self::Tokio => "tokio",
            Self::Erlang => "Erlang",
            Self::Ocaml => "OCaml",
            Self::Vm => "VM",
        })
    }
}

impl Threads {
    pub fn count(self) -> usize {
        match self {
            Self::One => 1,
            Self::All => thread::available_parallelism().map_or(1, usize::from),
        }
    }
}

/// Builds programs into a temporary folder.
pub struct Workshop {
    folder: TempDir,
    camplc: OnceCell<PathBuf>,
}

impl Workshop {
    pub fn new(camplc: Option<&Path>) -> Result<Self> {
        let camplc = camplc.map(path::absolute).transpose()?;
        Ok(Self {
            folder: TempDir::new()?,
            camplc: camplc.map_or_else(OnceCell::new, OnceCell::from),
        })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// The compiler that was given, or else a release build of this checkout.
    pub fn camplc(&self) -> Result<&Path> {
        if let Some(path) = self.camplc.get() {
            return Ok(path);
        }
        let built = cargo_build("..", "camplc", "../target")?;
        Ok(self.camplc.get_or_init(|| built))
    }

    pub fn go_peers(&self) -> Result<PathBuf> {
        let program = self.folder().join("go-peers");
        let mut go = Command::new("go");
        go.current_dir(in_benches("peers/go"));
        succeed(go.args(["build", "-buildvcs=false", "-o"]).arg(&program))?;
        Ok(program)
    }

    /// Builds a workload, and gives the command that runs it on a number of threads.
    pub fn build(
        &self,
        contender: Contender,
        workload: &Workload,
    ) -> Result<Box<dyn Fn(Threads) -> Launch>> {
        let name = workload.name.clone();
        let program = self.folder().join(format!("{contender}-{name}"));
        Ok(match contender {
            Contender::Camplc => {
                let mut camplc = Command::new(self.camplc()?);
                succeed(camplc.arg("-o").arg(&program).arg(&workload.source))?;
                Box::new(move |threads| match threads {
                    Threads::One => Launch::new(&program).env("CAMPL_WORKERS", 1),
                    Threads::All => Launch::new(&program),
                })
            }
            Contender::Go => {
                let launch = Launch::new(self.go_peers()?).arg(name);
                Box::new(move |threads| launch.clone().env("GOMAXPROCS", threads.count()))
            }
            Contender::Tokio => {
                let program = cargo_build("peers/tokio", "tokio-peers", "../target/tokio")?;
                let launch = Launch::new(program).arg(name);
                Box::new(move |threads| launch.clone().arg(threads.count().to_string()))
            }
            Contender::Erlang => {
                if !self.folder().join("peers.beam").exists() {
                    let source = in_benches("peers/erlang/peers.erl");
                    succeed(Command::new("erlc").current_dir(self.folder()).arg(source))?;
                }
                let words = ["-noshell", "+P", "4000000", "-s", "peers", "main", &name];
                let erl = Launch::new("erl").arg("-pa").arg(self.folder());
                let launch = words.into_iter().fold(erl, Launch::arg);
                Box::new(move |threads| launch.clone().arg("+S").arg(threads.count().to_string()))
            }
            Contender::Ocaml => {
                // `ocamlopt` leaves its intermediate files beside the source.
                let copy = self.folder().join(format!("{name}.ml"));
                fs::copy(in_benches(format!("peers/ocaml/{name}.ml")), &copy)?;
                let mut ocamlopt = Command::new("ocamlopt");
                ocamlopt.args(["-O3", "-inline", "200", "-o"]);
                succeed(ocamlopt.arg(&program).arg(copy))?;
                Box::new(move |_| Launch::new(&program))
            }
            Contender::Vm => {
                // The VM insists on its own extension.
                let copy = self.folder().join(format!("{name}.mpl"));
                fs::copy(&workload.source, &copy)?;
                let launch = Launch::new(find_vm()?).arg("--run").arg(copy);
                Box::new(move |threads| match threads {
                    Threads::One => launch.clone().env("GHCRTS", "-N1"),
                    Threads::All => launch.clone().env("GHCRTS", "-N"),
                })
            }
        })
    }
}

fn find_vm() -> Result<PathBuf> {
    let name = env::var_os("CAMPL_VM").unwrap_or_else(|| OsString::from("mpl"));
    let search_path = env::var_os("PATH").unwrap_or_default();
    let on_path = env::split_paths(&search_path).map(|folder| folder.join(&name));
    let mut places = on_path.chain([path::absolute(&name)?]);
    places.find(|place| place.is_file()).ok_or_else(|| {
        let name = name.display();
        format!("`{name}` was not found; put `mpl` on PATH, or name it in CAMPL_VM").into()
    })
}

fn cargo_build(workspace: &str, package: &str, target: &str) -> Result<PathBuf> {
    let target = in_benches(target);
    let mut cargo = Command::new("cargo");
    cargo.current_dir(in_benches(workspace));
    cargo.args(["build", "--release", "--locked", "--package", package]);
    succeed(cargo.arg("--target-dir").arg(&target))?;
    Ok(target.join("release").join(package))
}

/// Runs a command to its end, and gives its standard output.
pub fn succeed(command: &mut Command) -> Result<Vec<u8>> {
    let result = command.output();
    let tool = command.get_program().display();
    match result {
        Ok(output) if output.status.success() => Ok(output.stdout),
        Ok(output) => {
            let complaint = String::from_utf8_lossy(&output.stderr);
            Err(format!("`{tool}` failed ({}): {complaint}", output.status).into())
        }
        Err(error) if error.kind() == ErrorKind::NotFound => {
            Err(format!("`{tool}` is not installed").into())
        }
        Err(error) => Err(format!("cannot run `{tool}`: {error}").into()),
    }
}
