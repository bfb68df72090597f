//! Standard input and output, which all consoles of a program share.

use super::ending;
use crate::abi::CONSOLE_PORT;
use crate::io::{Input, Output, Stream};
use crate::os::Fd;

pub static INPUT: Input = Input::new(Some(Fd::INPUT));
pub static OUTPUT: Output = Output::new(CONSOLE_PORT, None, ending::cannot_write);

/// Tells the user something, on standard error.
pub fn note(message: &str) {
    OUTPUT.print(Stream::Error, format!("note: {message}").into(), true);
    OUTPUT.flush();
}
