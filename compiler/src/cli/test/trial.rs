//! Runs the executable of a test, under a time limit, and a process's under one seed after another.

use crate::cli::arguments;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsRawFd;
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

const SEEDS: u64 = 1000;
/// Unless their number is given, a slow test gets fewer.
const TIME_FOR_SEEDS: Duration = Duration::from_secs(3);
/// The end of what a test prints is shown if it fails.
const KEPT_BYTES: usize = 8 << 10;
/// An error that nothing hears leaves the status at 0, but must not let a test pass.
const UNHEARD: &[u8] = b": run-time error: ";

pub enum Verdict {
    Passed {
        seeds: Option<u64>,
    },
    Failed {
        seed: Option<String>,
        report: String,
    },
    Skipped(&'static str),
    NotBuilt,
}

pub struct Plan {
    limit: Duration,
    seeds: Option<u64>,
    only_seed: Option<String>,
}

impl Plan {
    pub fn new(options: &arguments::Test) -> Plan {
        let only_seed = std::env::var("CAMPL_SEED").ok().filter(|it| !it.is_empty());
        Plan {
            limit: options.timeout,
            seeds: options.seeds.map(u64::from),
            only_seed,
        }
    }

    pub fn function(&self, executable: &File, position: usize) -> Verdict {
        match self.run(
            command(executable)
                .arg(position.to_string())
                .env_remove("CAMPL_SEED"),
        ) {
            Ok(()) => Verdict::Passed { seeds: None },
            Err(report) => Verdict::Failed { seed: None, report },
        }
    }

    pub fn process(&self, executable: &File) -> Verdict {
        let (start, mut count) = (Instant::now(), 0);
        let most = if self.only_seed.is_some() {
            1
        } else {
            self.seeds.unwrap_or(SEEDS)
        };
        while count < most && (self.seeds.is_some() || start.elapsed() < TIME_FOR_SEEDS) {
            count += 1;
            let seed = self.only_seed.clone().unwrap_or(count.to_string());
            if let Err(report) = self.run(command(executable).env("CAMPL_SEED", &seed)) {
                return Verdict::Failed {
                    seed: Some(seed),
                    report,
                };
            }
        }
        Verdict::Passed { seeds: Some(count) }
    }

    fn run(&self, command: &mut Command) -> Result<(), String> {
        let (status, output) = capture(command, self.limit)
            .map_err(|error| format!("it could not be run: {error}"))?;
        let is_unheard = memchr::memmem::find(&output, UNHEARD).is_some();
        let ending = match status {
            Some(status) if status.success() && !is_unheard => return Ok(()),
            Some(_) if is_unheard => String::new(),
            Some(status) => format!("It ended with {status}."),
            None => format!("It did not end within {} s.", self.limit.as_secs_f64()),
        };
        Err(
            format!("{}\n{ending}", String::from_utf8_lossy(&output).trim_end())
                .trim()
                .to_owned(),
        )
    }
}

fn command(executable: &File) -> Command {
    let mut command = Command::new(format!("/proc/self/fd/{}", executable.as_raw_fd()));
    command
        .env("CAMPL_TERMINALS", "inline")
        .stdin(Stdio::null());
    command
}

/// There is no status if the time has run out.
fn capture(command: &mut Command, limit: Duration) -> io::Result<(Option<ExitStatus>, Vec<u8>)> {
    let (mut reader, writer) = io::pipe()?;
    let mut child = command.stdout(writer.try_clone()?).stderr(writer).spawn()?;
    // The command holds the pipe open until it is given others.
    command.stdout(Stdio::null()).stderr(Stdio::null());
    let (start, mut output, mut buffer) = (Instant::now(), VecDeque::new(), [0; KEPT_BYTES]);
    let has_ended = loop {
        let Some(left) = limit
            .checked_sub(start.elapsed())
            .and_then(|it| Timespec::try_from(it).ok())
        else {
            break false;
        };
        if poll(&mut [PollFd::new(&reader, PollFlags::IN)], Some(&left)) == Ok(1) {
            match reader.read(&mut buffer) {
                Ok(0) | Err(_) => break true,
                Ok(count) => output.extend(&buffer[..count]),
            }
            output.drain(..output.len().saturating_sub(KEPT_BYTES));
        }
    };
    if !has_ended {
        child.kill()?;
    }
    Ok((Some(child.wait()?).filter(|_| has_ended), output.into()))
}
