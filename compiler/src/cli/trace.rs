//! `camplc run --trace`: stays beside the program, to draw its log however it ends.

use super::{output, signals};
use crate::diagnostic::Diagnostic;
use crate::source::Sources;
use crate::trace::{self, Tracing};
use rustix::process::{Pid, Signal, kill_process};
use signal_hook::consts::SIGCHLD;
use signal_hook::iterator::Signals;
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsRawFd;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, ExitStatus};

pub struct Recorder<'a> {
    page: &'a Path,
    /// In no directory, so nothing is left behind however either process ends.
    log: File,
}

impl<'a> Recorder<'a> {
    pub fn new(page: &'a Path) -> Result<Self, Diagnostic> {
        let log = tempfile::tempfile();
        let log = log.map_err(|error| output::unwritable(&std::env::temp_dir(), &error))?;
        Ok(Recorder { page, log })
    }

    pub fn tracing(&self) -> Tracing {
        let (camplc, log) = (std::process::id(), self.log.as_raw_fd());
        Tracing::new(format!("/proc/{camplc}/fd/{log}"))
    }

    /// Finds out before the run, which may be long, whether the page can be written.
    pub fn prepare(&self, sources: &Sources) -> Result<(), Diagnostic> {
        output::protect_sources(self.page, sources)?;
        output::write(self.page, b"")
    }

    pub fn write_page(
        mut self,
        title: &str,
        status: ExitStatus,
        tracing: &Tracing,
        sources: &Sources,
    ) -> Result<(), Diagnostic> {
        let mut log = Vec::new();
        let read = self.log.read_to_end(&mut log);
        read.map_err(|error| output::unwritable(self.page, &error))?;
        let log = String::from_utf8_lossy(&log);
        let page = trace::page(title, &log, status, tracing, sources);
        output::write(self.page, page.as_bytes())
    }
}

/// Runs the program to its end, passing on the signals that would otherwise end camplc first.
pub fn supervise(program: &mut Command) -> io::Result<ExitStatus> {
    let mut signals = Signals::new(signals::ENDINGS.iter().chain(&[SIGCHLD]))?;
    let mut child = program.spawn()?;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        let endings = signals.wait().filter(|&signal| signal != SIGCHLD);
        for signal in endings.filter_map(Signal::from_named_raw) {
            kill_process(Pid::from_child(&child), signal)?;
        }
    }
}

/// Ends as the program did.
pub fn end_like(status: ExitStatus) -> ! {
    match status.signal() {
        Some(signal) => signals::die_of(signal),
        None => std::process::exit(status.code().unwrap_or_default()),
    }
}
