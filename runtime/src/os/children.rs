//! Other programs that a program starts, with a pipe for each of their three streams.

use super::threads::lock;
use super::{Owned, describe, path_from, signals};
use std::ffi::OsStr;
use std::fs;
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{self, Command, Stdio};
use std::sync::Mutex;

/// Until it has been waited for, its number is its own, and so it is safe to kill.
pub struct Child(Mutex<process::Child>);

/// `variables` are `NAME=VALUE`. An empty folder is this program's.
pub fn start(
    folder: &[u8],
    variables: &[&[u8]],
    arguments: &[&[u8]],
) -> io::Result<(Child, [Owned; 3])> {
    let Some((program, arguments)) = arguments.split_first() else {
        return Err(io::Error::new(
            ErrorKind::InvalidInput,
            "the name of the program is missing",
        ));
    };
    signals::keep_children_to_wait_for();
    signals::survive_closed_pipes();
    let mut command = Command::new(OsStr::from_bytes(program));
    command.args(arguments.iter().map(|it| OsStr::from_bytes(it)));
    for variable in variables {
        let mut parts = variable
            .splitn(2, |&byte| byte == b'=')
            .map(OsStr::from_bytes);
        command.env(
            parts.next().unwrap_or_default(),
            parts.next().unwrap_or_default(),
        );
    }
    if !folder.is_empty() {
        let folder = path_from(folder);
        // A failure to start would not say whether it is the program or the folder that is amiss.
        fs::metadata(folder.join(".")).map_err(|error| {
            let cause = format!("{}: {}", folder.display(), describe(&error));
            io::Error::new(error.kind(), cause)
        })?;
        command.current_dir(folder);
    }
    let ((stdin, input), (output, stdout), (error, stderr)) =
        (io::pipe()?, io::pipe()?, io::pipe()?);
    let [input, output, error] = [Owned::new(input), Owned::new(output), Owned::new(error)];
    let ours = [
        input.never_block()?,
        output.never_block()?,
        error.never_block()?,
    ];
    command
        .stdin(Stdio::from(stdin))
        .stdout(stdout)
        .stderr(stderr);
    Ok((Child(Mutex::new(command.spawn()?)), ours))
}

impl Child {
    /// Blocks until it has ended. Gives its status, or else the negated number of the signal that ended it.
    pub fn wait(&self) -> io::Result<i64> {
        let id = lock(&self.0).id();
        // SAFETY: an all-zero `siginfo_t` is valid. The child is left for the next call to collect.
        while unsafe {
            libc::waitid(
                libc::P_PID,
                id,
                &mut std::mem::zeroed(),
                libc::WEXITED | libc::WNOWAIT,
            )
        } != 0
            && io::Error::last_os_error().kind() == ErrorKind::Interrupted
        {}
        let status = lock(&self.0).wait()?;
        Ok(status
            .code()
            .or(status.signal().map(|it| -it))
            .unwrap_or(-1)
            .into())
    }

    pub fn kill(&self) {
        // It may have ended already.
        let _ = lock(&self.0).kill();
    }
}
