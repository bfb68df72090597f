//! Runs the program of one entry, and stops it on Ctrl-C or when it takes too much memory.

use super::memory;
use crate::cli::compile::nameless_executable;
use crate::cli::signals;
use crate::cli::streams::complain;
use crate::diagnostic::{Code, Diagnostic, cause};
use rustix::io::retry_on_intr;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, waitid};
use std::io::{self, IsTerminal};
use std::os::fd::AsRawFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

/// How often the program is looked at. It cannot fill more than some megabytes in between.
const TICK: Duration = Duration::from_millis(10);
const INTERRUPTED: &str = "Interrupted.\n";

pub struct Limits {
    pub interrupted: &'static AtomicBool,
    pub megabytes: Option<u64>,
}

/// Whether it ended well. If not, it or this has said why.
pub fn run(object: &[u8], input: Stdio, limits: &Limits) -> Result<bool, Diagnostic> {
    let executable = nameless_executable(object);
    // Ctrl-C also stops the linker, whose failure is then no news.
    if limits.interrupted.load(SeqCst) {
        complain(INTERRUPTED);
        return Ok(false);
    }
    let executable = executable?;
    let mut program = Command::new(format!("/proc/self/fd/{}", executable.as_raw_fd()));
    program.arg0("campl").stdin(input);
    let ended = signals::postponed(|| supervise(&mut program, limits));
    let (status, exceeded) = ended.map_err(|error| {
        let message = format!("cannot start the program: {}", cause(&error));
        Diagnostic::error(Code::UnwritableOutput, message).help("`TMPDIR` must allow executables.")
    })?;
    match (exceeded, status.signal(), status.code()) {
        (Some(megabytes), ..) => complain(&format!(
            "Stopped: this took more than {megabytes} MB of memory. `--memory` sets that limit.\n"
        )),
        (_, Some(signal), _) if signal == Signal::INT.as_raw() => complain(INTERRUPTED),
        // The reader of the answers has gone.
        (_, Some(signal), _) if signal == Signal::PIPE.as_raw() => signals::die_of(signal),
        (_, Some(signal), _) => complain(&format!("Ended by signal {signal}.\n")),
        (.., Some(code @ 2..)) => complain(&format!("Ended with status {code}.\n")),
        _ => {}
    }
    Ok(status.success())
}

/// Gives the program's status, and the limit on memory if it was stopped for that.
fn supervise(program: &mut Command, limits: &Limits) -> io::Result<(ExitStatus, Option<u64>)> {
    let mut child = program.spawn()?;
    let pid = Pid::from_child(&child);
    let (running, ended) = channel();
    let exceeded = thread::scope(|scope| {
        scope.spawn(move || {
            // It is reaped only after the watch, so that its number cannot pass to another process.
            let options = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
            let _ = retry_on_intr(|| waitid(WaitId::Pid(pid), options));
            drop(running);
        });
        watch(pid, &ended, limits)
    });
    Ok((child.wait()?, exceeded))
}

fn watch(pid: Pid, ended: &Receiver<()>, limits: &Limits) -> Option<u64> {
    let send = |signal| kill_process(pid, signal).unwrap_or_default();
    let limit = limits.megabytes.or_else(|| Some(memory::available()? / 2));
    let mut was_interrupted = false;
    while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
        if limit.is_some_and(|limit| memory::taken_by(pid) > Some(limit)) {
            send(Signal::KILL);
            return limit;
        }
        if signals::pending().is_some() {
            send(Signal::KILL);
        }
        if limits.interrupted.swap(false, SeqCst) {
            // A program may catch the first, to end in its own way. A terminal has sent it already.
            match std::mem::replace(&mut was_interrupted, true) {
                true => send(Signal::KILL),
                false if io::stdin().is_terminal() => {}
                false => send(Signal::INT),
            }
        }
    }
    None
}
