//! Terminals on the console: `[2] text` comes from terminal 2, and `2: text` goes to it.

use crate::io::Stream;
use crate::os::Fd;
use crate::services::console;
use std::sync::Once;

/// Prints `text` with the terminal's mark on each line. Returns whether there is room for more.
pub fn print(number: i64, text: impl Iterator<Item = char>) -> bool {
    let mark = format!("[{number}] ");
    let mut marked = mark.clone();
    for char in text {
        marked.push(char);
        if char == '\n' {
            marked += &mark;
        }
    }
    console::OUTPUT.print(Stream::Normal, marked.into(), true)
}

/// A terminal is about to read: tells a person at the keyboard how to answer it.
pub fn explain_once(number: i64) {
    static EXPLAINED: Once = Once::new();
    EXPLAINED.call_once(|| {
        if Fd::INPUT.is_terminal() {
            console::note(&format!(
                "to type to a terminal, start the line with its number, as in `{number}: hello`"
            ));
        }
    });
}
