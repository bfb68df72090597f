//! The fixed costs, each beside a C hello world: building, size on disk, and starting.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{fs, io};

use crate::contender::{Workshop, succeed};
use crate::series::Series;
use crate::{Result, in_benches};

const BUILDS: usize = 11;
const LARGE_BUILDS: usize = 5;
const STARTS: usize = 500;
const LARGE_LINES: usize = 5000;

pub struct Overhead {
    /// camplc on `sieve.campl`, and `cc -O2` on hello world.
    pub build: [Series; 2],
    /// camplc on a program of [`LARGE_LINES`].
    pub large_build: Series,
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
        let large = write_large_program(workshop.folder())?;
        let mut large_build = Command::new(camplc);
        large_build
            .arg("-o")
            .arg(large.with_extension(""))
            .arg(large);
        let [large_build] = alternate([large_build], LARGE_BUILDS, b"")?;
        Ok(Self {
            large_build,
            build: alternate(builds, BUILDS, b"")?,
            sieve_kilobytes: fs::metadata(sieve)?.len() as f64 / 1024.0,
            start: alternate(starts, STARTS, b"Hello, world!\n")?,
        })
    }
}

/// Copies of the ordinary workloads as modules, and a program that may run any of them.
fn write_large_program(folder: &Path) -> Result<PathBuf> {
    let files = fs::read_dir(in_benches("workloads/ordinary"))?;
    let mut texts = files
        .map(|file| fs::read_to_string(file?.path()))
        .collect::<io::Result<Vec<_>>>()?;
    texts.retain(|text| text.contains("| IntConsole =>"));
    texts.sort();
    let (mut includes, mut arms, mut lines) = (String::new(), String::new(), 0);
    for (number, text) in texts.iter().cycle().enumerate() {
        fs::write(folder.join(format!("Part{number}.campl")), text)?;
        includes += &format!("include Part{number}\n");
        lines += text.lines().count();
        let pattern = if lines < LARGE_LINES {
            &number.to_string()
        } else {
            "_"
        };
        arms += &format!("        {pattern} -> Part{number}.run(| console =>)\n");
        if lines >= LARGE_LINES {
            break;
        }
    }
    let run = "proc run = | console => -> do\n    hput IntConsoleGet on console\n    get n on console\n    case n of";
    let main = folder.join("large.campl");
    fs::write(&main, format!("{includes}{run}\n{arms}"))?;
    Ok(main)
}

fn alternate<const N: usize>(
    mut commands: [Command; N],
    times: usize,
    expected: &[u8],
) -> Result<[Series; N]> {
    let mut results = [(); N].map(|()| Series::default());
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
