//! The fixed costs, each beside a C hello world: building, size on disk, and starting.

use std::fs;
use std::process::Command;
use std::time::Instant;

use crate::contender::{Workshop, succeed};
use crate::series::Series;
use crate::{Result, in_benches};

const BUILDS: usize = 11;
const STARTS: usize = 500;

pub struct Overhead {
    /// camplc on `sieve.campl`, and `cc -O2` on hello world.
    pub build: [Series; 2],
    pub sieve_kilobytes: f64,
    /// Hello world in CaMPL, and in C.
    pub start: [Series; 2],
}

impl Overhead {
    pub fn measure(workshop: &Workshop) -> Result<Self> {
        eprintln!("timing builds and hello world");
        let [sieve, hello, c_hello] = ["sieve", "hello", "c"].map(|n| workshop.folder().join(n));
        let compile = |compiler, source, program| {
            let mut command = Command::new(compiler);
            command.arg("-o").arg(program).arg(in_benches(source));
            command
        };
        let camplc = workshop.camplc()?;
        let mut cc = compile("cc".as_ref(), "hello/hello.c", &c_hello);
        cc.arg("-O2");
        succeed(&mut compile(camplc, "hello/hello.campl", &hello))?;

        let builds = [compile(camplc, "workloads/sieve.campl", &sieve), cc];
        let starts = [&hello, &c_hello].map(Command::new);
        Ok(Self {
            build: alternate(builds, BUILDS, b"")?,
            sieve_kilobytes: fs::metadata(sieve)?.len() as f64 / 1024.0,
            start: alternate(starts, STARTS, b"Hello, world!\n")?,
        })
    }
}

fn alternate(mut commands: [Command; 2], times: usize, expected: &[u8]) -> Result<[Series; 2]> {
    let mut results = <[Series; 2]>::default();
    for _ in 0..times {
        for (command, series) in commands.iter_mut().zip(&mut results) {
            let start = Instant::now();
            let output = succeed(command)?;
            series.record(start.elapsed().as_secs_f64());
            if output != expected {
                return Err(format!("{command:?} printed {}", output.escape_ascii()).into());
            }
        }
    }
    Ok(results)
}
