//! The program as a process of the system, and the other programs that it starts.

use super::{signals, threads};
use std::ffi::{CStr, CString, OsStr, OsString};
use std::io;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::process::CommandExt;
use std::process::{self, Command, ExitStatus, Output, Stdio};

/// The program's own name comes first.
pub fn arguments() -> impl Iterator<Item = OsString> {
    std::env::args_os()
}

/// An empty variable counts as unset.
pub fn variable(name: &str) -> Option<OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

/// A program that is started from an open file, as by `camplc run`, is named after the descriptor's
/// number. This gives it the name in its arguments.
pub fn restore_name() {
    // SAFETY: the system gives the path as a C string that lives as long as the program, or zero.
    let path = unsafe {
        let path = libc::getauxval(libc::AT_EXECFN) as *const libc::c_char;
        (!path.is_null()).then(|| CStr::from_ptr(path).to_bytes())
    };
    if path.is_some_and(|path| path.starts_with(b"/proc/self/fd/"))
        && let Some(Ok(name)) = arguments().next().map(|name| CString::new(name.into_vec()))
    {
        threads::set_name(&name);
    }
}

pub fn variables() -> impl Iterator<Item = (OsString, OsString)> {
    std::env::vars_os()
}

pub fn process_id() -> u32 {
    process::id()
}

/// Ends the program under the feet of its other threads.
pub fn exit(status: i32) -> ! {
    // SAFETY: the call runs no code of ours and does not return.
    unsafe { libc::_exit(status) }
}

fn command(program: &str, options: &[&str], operands: &[&OsStr]) -> Command {
    signals::keep_children_to_wait_for();
    let mut command = Command::new(program);
    command.args(options).args(operands).stdin(Stdio::null());
    command
}

/// Runs another program to its end.
pub fn run(program: &str, options: &[&str], operands: &[&OsStr]) -> io::Result<Output> {
    command(program, options, operands).output()
}

/// A program that may outlive this one, and so neither holds its pipes nor shares its Ctrl-C.
pub struct Child(process::Child);

impl Child {
    pub fn start(program: &str, options: &[&str], operands: &[&OsStr]) -> io::Result<Child> {
        let mut command = command(program, options, operands);
        command.stdout(Stdio::null()).stderr(Stdio::null());
        command.process_group(0).spawn().map(Child)
    }

    /// Its status, if it has ended without success.
    pub fn failure(&mut self) -> Option<ExitStatus> {
        self.0.try_wait().ok()?.filter(|status| !status.success())
    }

    pub fn kill(&mut self) {
        // It may have ended already.
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}
