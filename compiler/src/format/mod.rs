//! The formatter. It prints the grammar's concrete tree token by token, choosing only the space
//! between tokens, so the syntax tree stays as it is and each comment stays between its neighbours.

mod gaps;
mod shape;
mod style;

use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, MAX_FILE_BYTES, Sources, Span};
use crate::syntax;
use pretty::{Arena, DocBuilder};
use std::fmt;

const WIDTH: usize = 100;
const INDENT: isize = 4;

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

struct Printer<'a> {
    arena: &'a Arena<'a>,
    text: &'a str,
    /// Those not printed yet.
    comments: &'a [Span],
    /// The end of the last comment printed.
    printed_up_to: u32,
    /// The last thing printed is a comment that nothing may follow on its line.
    line_is_spent: bool,
}

/// The file in the standard style, or its syntax errors.
pub fn format(file: FileId, sources: &Sources) -> Result<String, Vec<Diagnostic>> {
    let text = &sources[file].text;
    let mut faults = Vec::new();
    let tree = syntax::parse(file, text, &mut faults);
    if !faults.is_empty() {
        faults.sort_by_key(Diagnostic::span);
        return Err(faults);
    }
    let refusal = |reason: &str| {
        let fault = Diagnostic::error(
            Code::Unformatted,
            format!("cannot format this file: {reason}"),
        );
        let fault = fault.label(Span::at(file, 0), "");
        vec![fault.help("The file is left as it was.")]
    };
    let too_large = || refusal("the result would be larger than a source file may be");
    let concrete = syntax::concrete(file, text);
    let mut formatted = print(&concrete, text).ok_or_else(too_large)?;
    // Where a comment goes depends on its neighbours, and braces, semicolons and last commas are gone
    // only now. Printing once more settles it.
    if formatted != *text && !concrete.comments.is_empty() {
        formatted = print(&syntax::concrete(file, &formatted), &formatted).ok_or_else(too_large)?;
    }
    // A slip in the style must never cost anyone their program.
    if syntax::parse(file, &formatted, &mut faults).to_string() != tree.to_string() {
        return Err(refusal(
            "its meaning would change, which is a bug in camplc",
        ));
    }
    Ok(formatted)
}

/// `None` if the result is too large.
fn print(concrete: &syntax::Concrete, text: &str) -> Option<String> {
    let arena = Arena::new();
    let mut printer = Printer {
        arena: &arena,
        text,
        comments: &concrete.comments,
        printed_up_to: 0,
        line_is_spent: false,
    };
    let mut page = Page::default();
    let file = printer.file(&concrete.statements);
    file.render_fmt(WIDTH, &mut page).ok()?;
    Some(page.0.trim_start().to_owned())
}

/// Takes no more than a source file may hold: the indentation of a deep tree grows as its square.
#[derive(Default)]
struct Page(String);

impl fmt::Write for Page {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.push_str(text);
        if self.0.len() > MAX_FILE_BYTES {
            Err(fmt::Error)
        } else {
            Ok(())
        }
    }
}
