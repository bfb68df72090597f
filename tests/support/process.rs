//! Runs a command under a time limit and a memory cap.

use std::ffi::OsStr;
use std::fmt;
use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

/// A command to run. The limits catch hangs and leaks; they are far too loose to measure speed.
pub struct Run {
    command: Command,
    input: Vec<u8>,
    time_limit: Duration,
    megabytes: u64,
}

/// How a command ended, and what it printed.
pub struct Outcome {
    /// The exit status, or what stopped the command.
    pub status: Result<i32, String>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn new(program: impl AsRef<OsStr>) -> Self {
        Self {
            command: Command::new(program),
            input: Vec::new(),
            time_limit: Duration::from_secs(120),
            megabytes: 4096,
        }
    }

    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        self.command.arg(argument);
        self
    }

    pub fn args(mut self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Self {
        self.command.args(arguments);
        self
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    pub fn current_dir(mut self, folder: impl AsRef<Path>) -> Self {
        self.command.current_dir(folder);
        self
    }

    pub fn input(mut self, bytes: impl Into<Vec<u8>>) -> Self {
        self.input = bytes.into();
        self
    }

    pub fn seconds(mut self, limit: u64) -> Self {
        self.time_limit = Duration::from_secs(limit);
        self
    }

    /// Caps resident memory. Address space is not capped, as the runtime reserves large stacks.
    pub fn megabytes(mut self, cap: u64) -> Self {
        self.megabytes = cap;
        self
    }

    pub fn finish(mut self) -> Outcome {
        let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
        stdin.write_all(&self.input).unwrap();
        stdin.rewind().unwrap();
        let spawned = self
            .command
            .stdin(stdin)
            .stdout(stdout.try_clone().unwrap())
            .stderr(stderr.try_clone().unwrap())
            .spawn();
        let mut child =
            spawned.unwrap_or_else(|error| panic!("cannot start {:?}: {error}", self.command));
        let status = match self.watch(&mut child) {
            Ok(status) => status.code().ok_or_else(|| status.to_string()),
            Err(reason) => {
                child.kill().unwrap();
                child.wait().unwrap();
                Err(reason)
            }
        };
        Outcome {
            status,
            stdout: contents(stdout),
            stderr: contents(stderr),
        }
    }

    fn watch(&self, child: &mut Child) -> Result<ExitStatus, String> {
        let start = Instant::now();
        loop {
            if let Some(status) = child.try_wait().unwrap() {
                return Ok(status);
            }
            if start.elapsed() > self.time_limit {
                return Err(format!("still running after {:?}", self.time_limit));
            }
            if peak_kilobytes(child).is_some_and(|peak| peak > self.megabytes * 1024) {
                return Err(format!("over its cap of {} MB", self.megabytes));
            }
            let pause = start.elapsed() / 8;
            thread::sleep(pause.clamp(Duration::from_micros(500), Duration::from_millis(10)));
        }
    }
}

fn peak_kilobytes(child: &Child) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM:"))?;
    line.split_whitespace().nth(1)?.parse().ok()
}

fn contents(mut file: File) -> String {
    let mut bytes = Vec::new();
    file.rewind().unwrap();
    file.read_to_end(&mut bytes).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}

impl Outcome {
    /// This outcome if it has the status, else a description of what happened instead.
    pub fn with_status(self, expected: i32) -> Result<Self, String> {
        if self.status == Ok(expected) {
            Ok(self)
        } else {
            Err(format!("expected status {expected}, but: {self}"))
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.status {
            Ok(status) => writeln!(out, "status {status}")?,
            Err(reason) => writeln!(out, "{reason}")?,
        }
        write!(
            out,
            "--- stdout\n{:.2000}--- stderr\n{:.4000}",
            self.stdout, self.stderr
        )
    }
}
