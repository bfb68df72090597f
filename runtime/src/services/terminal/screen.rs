//! A terminal in a tmux pane or a window.
//!
//! The pane or window runs a fixed shell script, which names its terminal device and then only
//! waits. The program reads and writes that device itself, so its text never passes through a
//! shell. The two meet over named pipes in a private directory, which is removed at once. The pipe
//! to the script stays open: when the program dies in any way, the script sees its end and exits.

use super::{Screens, tmux};
use crate::services::input::Input;
use crate::services::output::{Output, Stream};
use crate::services::{ending, events, sys};
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::process::Child;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

/// `$1` is the private directory. A line from the program asks to keep the window until Enter.
const SCRIPT: &str = r#"exec 3<"$1/control" && tty >"$1/device" && read -r _ <&3 && read -r _"#;
/// A desktop's first terminal window can take seconds to appear.
const OPENING_TIME: Duration = Duration::from_secs(20);
/// How often to look whether the emulator has given up.
const OPENING_CHECK: Duration = Duration::from_millis(20);

static CANCELLED: AtomicBool = AtomicBool::new(false);

/// What shows a terminal.
pub enum Host {
    /// With tmux's id for it.
    Pane(String),
    Window(Mutex<Child>),
}

/// Starts the given command line in a new pane or window.
pub type Launch = fn(&[&OsStr]) -> Result<Host, String>;

pub struct Screen {
    number: i64,
    pub input: Input,
    pub output: Output,
    device: File,
    control: File,
    host: Host,
    closed: AtomicBool,
}

/// A private directory, for as long as the value lives.
struct Meeting(PathBuf);

impl Screen {
    pub fn open(number: i64, launch: Launch) -> Result<Self, String> {
        let cause = |error| sys::describe(&error);
        let no_meeting = |error| format!("cannot make a temporary file: {}", cause(error));
        let meeting = Meeting(sys::private_directory().map_err(no_meeting)?);
        // Both are opened for reading and writing, since that never waits for the other side.
        let placeholder = meeting.pipe("control").map_err(no_meeting)?;
        let names = meeting.pipe("device").map_err(no_meeting)?;
        let control = File::options().write(true).open(meeting.0.join("control"));
        let control = control.map_err(no_meeting)?;

        let shell = ["/bin/sh", "-c", SCRIPT, "campl-terminal"].map(OsStr::new);
        let host = launch(&[&shell[..], &[meeting.0.as_os_str()]].concat())?;
        let device = await_device(&names, &host).inspect_err(|_| host.give_up())?;
        drop(placeholder);

        let output = Output::new(number, Some(device.try_clone().map_err(cause)?));
        let title = format!("\x1b]2;Terminal {number}\x07");
        sys::write_all(device.as_raw_fd(), title.as_bytes()).map_err(cause)?;
        Ok(Screen {
            number,
            input: Input::new(device.as_raw_fd(), Some(number)),
            output,
            device,
            control,
            host,
            closed: AtomicBool::new(false),
        })
    }

    /// Ends the program if the script dies while the terminal is in use.
    pub fn watch(&'static self) {
        events::when_ready(self.control.as_raw_fd(), 0, || {
            if !self.closed.load(SeqCst) {
                ending::closed_by_hand(self.number);
            }
        });
    }

    pub fn close(&'static self) {
        self.closed.store(true, SeqCst);
        let notice = b"\x1b[2m[closed]\x1b[0m\n";
        self.output
            .print(Stream::Normal, |text| text.extend(notice));
        self.output.close();
    }

    /// Leaves the text on the screen after the program has gone.
    fn keep(&self) {
        let how = match &self.host {
            Host::Pane(id) => {
                tmux::keep(id);
                "prefix x closes this pane"
            }
            Host::Window(_) => "Enter closes this window",
        };
        // Either fails if the user has closed it already, and then there is nothing to keep.
        if sys::is_ready(self.device.as_raw_fd(), libc::POLLOUT) {
            let _ = write!(&self.device, "\x1b[2m[the program has ended; {how}]\x1b[0m");
        }
        if let Host::Window(_) = self.host {
            // A line that was typed and never read must not count as that Enter.
            sys::discard_input(self.device.as_raw_fd());
            let _ = (&self.control).write_all(b"\n");
        }
    }
}

/// Makes a terminal that is still opening give up.
pub fn cancel_opening() {
    CANCELLED.store(true, SeqCst);
}

/// The program is about to exit, which by itself removes the screens.
pub fn release(screens: &[&Screen], fate: Screens) {
    match fate {
        Screens::Keep => screens.iter().for_each(|screen| screen.keep()),
        Screens::Remove => tmux::restore_borders(),
    }
}

/// Opens the device whose name the script sends.
fn await_device(names: &File, host: &Host) -> Result<File, String> {
    let deadline = Instant::now() + OPENING_TIME;
    while sys::poll_one(names.as_raw_fd(), libc::POLLIN, Some(OPENING_CHECK)) == 0 {
        if let Host::Window(emulator) = host
            && let Ok(Some(status)) = crate::services::lock(emulator).try_wait()
            // Some emulators pass the request to a server and end at once, with success.
            && !status.success()
        {
            return Err(format!("the terminal emulator failed ({status})"));
        }
        if Instant::now() > deadline || CANCELLED.load(SeqCst) {
            return Err("no pane or window appeared".to_owned());
        }
    }
    let mut name = Vec::new();
    let open = sys::read(names.as_raw_fd(), &mut name, libc::PIPE_BUF).and_then(|_| {
        let mut options = File::options();
        let options = options.read(true).write(true).custom_flags(libc::O_NOCTTY);
        options.open(OsStr::from_bytes(name.trim_ascii_end()))
    });
    open.map_err(|error| format!("cannot use its device: {}", sys::describe(&error)))
}

impl Host {
    fn give_up(&self) {
        // A pane ends with its script, which fails once the directory is gone.
        if let Host::Window(emulator) = self {
            let mut emulator = crate::services::lock(emulator);
            let _ = emulator.kill().and_then(|()| emulator.wait());
        }
    }
}

impl Meeting {
    fn pipe(&self, name: &str) -> io::Result<File> {
        let path = self.0.join(name);
        sys::make_fifo(&path)?;
        File::options().read(true).write(true).open(path)
    }
}

impl Drop for Meeting {
    fn drop(&mut self) {
        let remove = |name| fs::remove_file(Path::join(&self.0, name));
        // Whatever was never made need not be removed.
        let _ = (remove("control"), remove("device"), fs::remove_dir(&self.0));
    }
}
