//! Builds the workloads with camplc and its peers, runs them side by side, checks every answer,
//! and writes tables and a chart. `benches/README.md` describes the method.

mod chart;
mod contender;
mod group;
mod launch;
mod overhead;
mod report;
mod series;
mod services;
mod targets;
mod trials;
mod workload;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;

use contender::{Contender, Workshop};
use overhead::Overhead;
use trials::Trials;
use workload::{Scale, Workload};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
#[command(about)]
struct Options {
    /// The workloads to run [default: all]
    workloads: Vec<String>,
    /// Who takes part
    #[arg(long, value_delimiter = ',')]
    #[arg(default_value = "camplc,go,tokio,erlang,ocaml,vm")]
    contenders: Vec<Contender>,
    /// The compiler to measure [default: a release build of this checkout]
    #[arg(long, value_name = "PATH")]
    camplc: Option<PathBuf>,
    /// How many full runs the medians are taken over
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Seconds after which a run is stopped
    #[arg(long, default_value_t = 120, value_name = "SECONDS")]
    time_limit: u64,
    /// Leave out the runs at ten times the size, the build time and hello world
    #[arg(long)]
    quick: bool,
    /// Use the small sizes throughout, to check answers rather than speed; implies --quick
    #[arg(long)]
    small: bool,
    /// Measure the examples that use files and sockets instead, and write services.md
    #[arg(long, conflicts_with_all = ["workloads", "contenders", "quick"])]
    services: bool,
    /// Where results.md and chart.svg go [default: target/bench]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

/// A path under `benches/`.
fn in_benches(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn main() -> ExitCode {
    match benchmark(Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn benchmark(options: Options) -> Result<()> {
    let workloads = Workload::load(&options.workloads)?;
    let workshop = Workshop::new(options.camplc.as_deref())?;
    let out = options.out.unwrap_or_else(|| in_benches("../target/bench"));
    fs::create_dir_all(&out)?;
    if options.services {
        let report = services::measure(&workshop, options.rounds, options.small)?;
        print!("{report}");
        return Ok(fs::write(out.join("services.md"), report)?);
    }
    let thorough = !options.quick && !options.small;
    let scale = if options.small {
        Scale::Small
    } else {
        Scale::Large
    };

    let mut trials = Trials::new(&workloads, scale);
    for &contender in &options.contenders {
        trials.enter(contender, &workshop, thorough)?;
    }
    let time_limit = Duration::from_secs(options.time_limit);
    trials.run(options.rounds, time_limit, workshop.folder())?;
    let overhead = (thorough && options.contenders.contains(&Contender::Camplc))
        .then(|| Overhead::measure(&workshop))
        .transpose()?;

    let report = report::markdown(&trials, &targets::assess(&trials, overhead.as_ref()));
    fs::write(out.join("results.md"), &report)?;
    fs::write(out.join("chart.svg"), chart::svg(&trials))?;
    print!("{report}");
    eprintln!("wrote results.md and chart.svg in {}", out.display());

    match trials.faults() {
        0 => Ok(()),
        count => Err(format!("{count} of the trials failed; see the notes").into()),
    }
}
