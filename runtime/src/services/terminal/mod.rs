//! Terminals: numbered places to type and read, wherever `CAMPL_TERMINALS` puts them.

mod files;
pub mod inline;
mod keyboard;
mod mode;
mod screen;
#[cfg(test)]
mod tests;
mod tmux;
mod window;

use super::{console, ending};
use crate::bridge::Waker;
use crate::io::{Input, Output, Router, events, spawn};
use crate::os::Fd;
use crate::os::threads::lock;
use files::Files;
use mode::Mode;
use screen::Screen;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, OnceLock};

/// How many terminals one run may open. With two files each, that fits the usual limit of 1024.
const LIMIT: usize = 256;
/// How many of them may be panes or windows, which stay on the screen after they close.
const SCREEN_LIMIT: usize = 64;

static TERMINALS: [OnceLock<Box<Terminal>>; LIMIT] = [const { OnceLock::new() }; LIMIT];
/// How many services each has besides its first.
static SHARES: [AtomicUsize; LIMIT] = [const { AtomicUsize::new(0) }; LIMIT];
static RESERVED: AtomicUsize = AtomicUsize::new(0);
static SETTINGS: OnceLock<Result<Settings, String>> = OnceLock::new();
/// Held while a pane or window opens, so that the end of the program does not miss it.
static OPENING: Mutex<()> = Mutex::new(());

struct Settings {
    /// The places to try, best first.
    modes: Vec<Mode>,
    /// The position in `modes` of the first that has not failed.
    current: AtomicUsize,
    console_reads: bool,
}

pub enum Terminal {
    Inline(i64),
    Files(Files),
    Screen(Screen),
}

/// What becomes of panes and windows when the program ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Screens {
    Keep,
    Remove,
}

/// Takes the next terminal's number.
pub fn reserve(console_reads: bool) -> Result<i64, String> {
    let settings = SETTINGS.get_or_init(|| {
        let modes = Mode::candidates()?;
        events::catch_interrupts(ending::interrupted);
        Ok(Settings {
            modes,
            current: AtomicUsize::new(0),
            console_reads,
        })
    });
    let limit = match settings.as_ref()?.mode() {
        Mode::Tmux | Mode::Window => SCREEN_LIMIT,
        Mode::Inline | Mode::Directory(_) => LIMIT,
    };
    let next = |count| (count < limit).then_some(count + 1);
    match RESERVED.fetch_update(SeqCst, SeqCst, next) {
        Ok(before) => Ok(before as i64 + 1),
        Err(_) => Err(format!("too many terminals: the limit is {limit}")),
    }
}

/// Opens a reserved terminal and wakes `waker`, or ends the program with an error at `place`.
pub fn open(number: i64, place: String, waker: Waker) {
    let Some(Ok(settings)) = SETTINGS.get() else {
        unreachable!("a terminal is reserved before it is opened");
    };
    let job = move || match settings.open(number) {
        Ok(()) => waker.wake(),
        Err(cause) => ending::fail_at(&place, &format!("cannot open terminal {number}: {cause}")),
    };
    match settings.mode() {
        Mode::Inline => job(),
        Mode::Directory(path) if !files::would_block(path, number) => job(),
        _ => spawn(c"campl-terminal", job),
    }
}

pub fn share(number: i64) {
    SHARES[number as usize - 1].fetch_add(1, SeqCst);
}

/// Returns whether that was the terminal's last service.
pub fn let_go(number: i64) -> bool {
    SHARES[number as usize - 1].fetch_sub(1, SeqCst) == 0
}

pub fn get(number: i64) -> &'static Terminal {
    let terminal = TERMINALS[number as usize - 1].get();
    terminal.expect("a terminal is opened before it is served")
}

/// The outputs that terminals have to themselves.
pub fn outputs() -> impl Iterator<Item = &'static Output> {
    let separate = opened().filter(|terminal| !terminal.is_inline());
    separate.map(Terminal::output)
}

pub fn release(fate: Screens) {
    if fate == Screens::Remove {
        screen::cancel_opening();
    }
    // Never unlocked: no terminal may open after this.
    std::mem::forget(lock(&OPENING));
    // Exiting removes the others.
    for terminal in opened().filter(|_| fate == Screens::Keep) {
        if let Terminal::Screen(screen) = terminal {
            screen.keep();
        }
    }
}

fn opened() -> impl Iterator<Item = &'static Terminal> {
    let reserved = TERMINALS[..RESERVED.load(SeqCst)].iter();
    reserved.filter_map(|slot| slot.get().map(Box::as_ref))
}

impl Settings {
    fn mode(&self) -> &Mode {
        &self.modes[self.current.load(SeqCst)]
    }

    fn open(&self, number: i64) -> Result<(), String> {
        let is_screen = matches!(self.mode(), Mode::Tmux | Mode::Window);
        let _opening = is_screen.then(|| lock(&OPENING));
        let terminal = loop {
            let attempt = match self.mode() {
                Mode::Inline => {
                    console::INPUT
                        .share(|| Router::new(LIMIT, self.console_reads, Fd::INPUT.is_terminal()));
                    Ok(Terminal::Inline(number))
                }
                Mode::Directory(path) => Files::open(path, number).map(Terminal::Files),
                Mode::Tmux => Screen::open(number, tmux::launch).map(Terminal::Screen),
                Mode::Window => Screen::open(number, window::launch).map(Terminal::Screen),
            };
            match attempt {
                Err(_) if self.current.load(SeqCst) + 1 < self.modes.len() => {
                    self.current.fetch_add(1, SeqCst);
                }
                attempt => break attempt?,
            }
        };
        let slot = &TERMINALS[number as usize - 1];
        if let Terminal::Screen(screen) = &**slot.get_or_init(|| Box::new(terminal)) {
            screen.watch();
        }
        Ok(())
    }
}

impl Terminal {
    pub fn is_inline(&self) -> bool {
        matches!(self, Terminal::Inline(_))
    }

    pub fn is_on_screen(&self) -> bool {
        matches!(self, Terminal::Screen(_))
    }

    pub fn output(&self) -> &Output {
        match self {
            Terminal::Inline(_) => &console::OUTPUT,
            Terminal::Files(files) => &files.output,
            Terminal::Screen(screen) => &screen.output,
        }
    }

    pub fn input(&self) -> Result<&Input, String> {
        match self {
            Terminal::Inline(number) => {
                inline::explain_once(*number);
                Ok(&console::INPUT)
            }
            Terminal::Files(files) => files.input(),
            Terminal::Screen(screen) => Ok(&screen.input),
        }
    }

    pub fn close(&'static self) {
        match self {
            Terminal::Inline(_) => {}
            Terminal::Files(files) => files.output.close(),
            Terminal::Screen(screen) => screen.close(),
        }
    }
}
