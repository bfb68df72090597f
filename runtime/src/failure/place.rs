//! Places in the program's source, for run-time errors.

use crate::abi::Text;
use std::ffi::CStr;
use std::fmt;

/// Static text that generated code passes in; nothing else can make one.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Place(Text);

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // SAFETY: the compiler ends the text with a zero byte, and it is never freed.
        let text = unsafe { CStr::from_ptr(self.0) };
        formatter.write_str(&text.to_string_lossy())
    }
}
