//! Runs one program once, and measures its time and peak memory.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::mem::MaybeUninit;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

/// A command line that can be run many times.
#[derive(Clone, Default)]
pub struct Launch {
    program: OsString,
    arguments: Vec<OsString>,
    environment: Vec<(&'static str, String)>,
}

pub enum Ending {
    Finished { seconds: f64, megabytes: f64 },
    OverTime,
    Failed(ExitStatus),
}

impl Launch {
    pub fn new(program: impl Into<OsString>) -> Self {
        Self {
            program: program.into(),
            ..Self::default()
        }
    }

    pub fn arg(mut self, argument: impl Into<OsString>) -> Self {
        self.arguments.push(argument.into());
        self
    }

    pub fn env(mut self, name: &'static str, value: impl ToString) -> Self {
        self.environment.push((name, value.to_string()));
        self
    }

    pub fn run(&self, input: &Path, output: &Path, limit: Duration) -> io::Result<Ending> {
        let mut command = Command::new(&self.program);
        command
            .args(&self.arguments)
            .env_remove("CAMPL_WORKERS")
            .envs(self.environment.iter().cloned())
            .stdin(File::open(input)?)
            .stdout(File::create(output)?);
        // A hook makes `spawn` fork. A child that shared our address space until `exec` would have
        // our own peak counted as its memory.
        // SAFETY: the hook does nothing.
        unsafe { command.pre_exec(|| Ok(())) };

        let start = Instant::now();
        let child = command.spawn()?.id() as libc::pid_t;
        let (ended, watch) = mpsc::channel::<()>();
        let watchdog = thread::spawn(move || {
            let over_time = watch.recv_timeout(limit) == Err(RecvTimeoutError::Timeout);
            if over_time {
                // SAFETY: `kill` touches no memory of ours.
                unsafe { libc::kill(child, libc::SIGKILL) };
            }
            over_time
        });
        let (status, kilobytes) = wait(child)?;
        let seconds = start.elapsed().as_secs_f64();
        drop(ended);

        Ok(if watchdog.join().is_ok_and(|over_time| over_time) {
            Ending::OverTime
        } else if status.success() {
            let megabytes = kilobytes as f64 / 1024.0;
            Ending::Finished { seconds, megabytes }
        } else {
            Ending::Failed(status)
        })
    }
}

/// How a child ended, and its peak resident memory in kilobytes.
fn wait(child: libc::pid_t) -> io::Result<(ExitStatus, libc::c_long)> {
    let mut status = 0;
    let mut usage = MaybeUninit::uninit();
    // SAFETY: both pointers are to locals, and `usage` is read only once `wait4` has filled it.
    unsafe {
        if libc::wait4(child, &mut status, 0, usage.as_mut_ptr()) < 0 {
            return Err(io::Error::last_os_error());
        }
        Ok((ExitStatus::from_raw(status), usage.assume_init().ru_maxrss))
    }
}
