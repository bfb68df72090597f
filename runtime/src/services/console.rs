//! Standard input and output, which all consoles of a program share.

use super::input::Input;
use super::output::{Output, Stream};
use crate::abi::CONSOLE_PORT;

pub static INPUT: Input = Input::new(libc::STDIN_FILENO, None);
pub static OUTPUT: Output = Output::new(CONSOLE_PORT, None);

/// Tells the user something, on standard error.
pub fn note(message: &str) {
    let line = format!("note: {message}\n");
    OUTPUT.print(Stream::Error, |text| text.extend(line.as_bytes()));
    OUTPUT.flush();
}
