//! Terminals on the console: `[2] text` comes from terminal 2, and `2: text` goes to it.

use crate::io::Stream;
use crate::os::Fd;
use crate::services::console;
use std::sync::Once;

/// Prints `text` with the terminal's mark on each line. Returns whether there is room for more.
pub fn print(number: i64, text: impl Iterator<Item = char>) -> bool {
    let mark = format!("[{number}] ");
    console::OUTPUT.print(Stream::Normal, |buffer| {
        buffer.extend(mark.as_bytes());
        for char in text {
            buffer.extend(char.encode_utf8(&mut [0; 4]).as_bytes());
            if char == '\n' {
                buffer.extend(mark.as_bytes());
            }
        }
        buffer.push(b'\n');
    })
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
