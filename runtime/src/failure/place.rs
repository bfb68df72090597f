//! Places in the program's source, for run-time errors.

use crate::abi::{BUILT_IN, Text};
use std::borrow::Cow;
use std::ffi::CStr;
use std::fmt;

/// Static text that generated code passes in; nothing else can make one.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Place(Text);

impl Place {
    pub fn is_built_in(self) -> bool {
        self.text().to_bytes().starts_with(BUILT_IN.as_bytes())
    }

    pub(super) fn to_text(self) -> Cow<'static, str> {
        self.text().to_string_lossy()
    }

    fn text(self) -> &'static CStr {
        // SAFETY: the compiler ends the text with a zero byte, and it is never freed.
        unsafe { CStr::from_ptr(self.0) }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.to_text())
    }
}
