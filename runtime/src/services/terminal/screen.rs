//! A terminal in a tmux pane or a window.
//!
//! The pane or window runs a fixed shell script, which names its terminal device and then only
//! waits. The program reads and writes that device itself, so its text never passes through a
//! shell. The two meet over named pipes in a private directory, which is removed at once. The pipe
//! to the script stays open: when the program dies in any way, the script sees its end and exits.

use super::keyboard::Keyboard;
use super::tmux;
use crate::io::{Input, Output, Stream, events, spawn};
use crate::os::threads::lock;
use crate::os::{self, ATOMIC_WRITE, Child, Event, File, PrivateDirectory};
use crate::services::ending;
use std::ffi::OsStr;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

/// It lies in the private directory, so that its command line is two plain words, which every
/// emulator passes on whole. A line from the program asks to keep the window until Enter.
const SCRIPT: &str =
    r#"exec 3<"${0%/*}/control" && tty >"${0%/*}/device" && read -r _ <&3 && read -r _"#;
/// A desktop's first terminal window can take seconds to appear.
const OPENING_TIME: Duration = Duration::from_secs(20);
/// How often to look whether the emulator has given up.
const OPENING_CHECK: Duration = Duration::from_millis(20);
/// What a terminal holds.
const KEYS_PER_READ: usize = 4096;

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

impl Screen {
    pub fn open(number: i64, launch: Launch) -> Result<Self, String> {
        let cause = |error| os::describe(&error);
        let no_meeting = |error| format!("cannot make a temporary file: {}", cause(error));
        let meeting = PrivateDirectory::new().map_err(no_meeting)?;
        let placeholder = File::new_pipe(&meeting.0.join("control")).map_err(no_meeting)?;
        let names = File::new_pipe(&meeting.0.join("device")).map_err(no_meeting)?;
        let control = File::create(&meeting.0.join("control")).map_err(no_meeting)?;
        let script = meeting.0.join("script");
        let written = File::create(&script).and_then(|file| file.fd().write_all(SCRIPT.as_bytes()));
        written.map_err(no_meeting)?;

        let host = launch(&["/bin/sh".as_ref(), script.as_ref()])?;
        let device = await_device(&names, &host).inspect_err(|_| host.give_up())?;
        drop(placeholder);
        device.fd().take_over_editing().map_err(cause)?;

        let output = Output::new(
            number,
            Some(device.try_clone().map_err(cause)?),
            ending::cannot_write,
        );
        let title = format!("\x1b]2;Terminal {number}\x07");
        device.fd().write_all(title.as_bytes()).map_err(cause)?;
        Ok(Screen {
            number,
            input: Input::new(None),
            output,
            device,
            control,
            host,
            closed: AtomicBool::new(false),
        })
    }

    /// Starts to read the keys, and ends the program if the script dies while the terminal is in use.
    pub fn watch(&'static self) {
        events::when_ready(self.control.fd(), Event::HangUp, || self.hung_up());
        spawn(c"campl-keyboard", || self.read_keys());
    }

    fn read_keys(&self) {
        let (device, mut keyboard, mut keys) = (self.device.fd(), Keyboard::default(), Vec::new());
        while let Ok(1..) = device.read(&mut keys, KEYS_PER_READ) {
            keys.drain(..).for_each(|key| keyboard.press(key));
            // If the device has gone, the next read says so.
            let _ = device.write_all(&std::mem::take(&mut keyboard.echo));
            self.input.supply(&mut keyboard.entered, keyboard.has_ended);
        }
        self.hung_up();
    }

    fn hung_up(&self) {
        if !self.closed.load(SeqCst) {
            ending::closed_by_hand(self.number);
        }
    }

    pub fn close(&'static self) {
        self.closed.store(true, SeqCst);
        let notice = "\x1b[2m[closed]\x1b[0m";
        self.output.print(Stream::Normal, notice.into(), true);
        self.output.close();
    }

    /// Leaves the text on the screen after the program has gone.
    pub fn keep(&self) {
        let how = match &self.host {
            Host::Pane(id) => {
                tmux::keep(id);
                "prefix x closes this pane"
            }
            Host::Window(_) => "Enter closes this window",
        };
        // Either fails if the user has closed it already, and then there is nothing to keep.
        if self.device.fd().is_ready(Event::Writable) {
            let notice = format!("\x1b[2m[the program has ended; {how}]\x1b[0m");
            let _ = self.device.fd().write_all(notice.as_bytes());
        }
        if let Host::Window(_) = self.host {
            let _ = self.control.fd().write_all(b"\n");
        }
    }
}

/// Makes a terminal that is still opening give up.
pub fn cancel_opening() {
    CANCELLED.store(true, SeqCst);
}

/// Opens the device whose name the script sends.
fn await_device(names: &File, host: &Host) -> Result<File, String> {
    let deadline = Instant::now() + OPENING_TIME;
    while !names.fd().wait(Event::Readable, Some(OPENING_CHECK)) {
        if let Host::Window(emulator) = host
            // Some emulators pass the request to a server and end at once, with success.
            && let Some(status) = lock(emulator).failure()
        {
            return Err(format!("the terminal emulator failed ({status})"));
        }
        if Instant::now() > deadline || CANCELLED.load(SeqCst) {
            return Err("no pane or window appeared".to_owned());
        }
    }
    let mut name = Vec::new();
    let read = names.fd().read(&mut name, ATOMIC_WRITE);
    let open = read.and_then(|_| File::open_device(os::path_from(name.trim_ascii_end())));
    open.map_err(|error| format!("cannot use its device: {}", os::describe(&error)))
}

impl Host {
    fn give_up(&self) {
        // A pane ends with its script, which fails once the directory is gone.
        if let Host::Window(emulator) = self {
            lock(emulator).kill();
        }
    }
}
