//! The syntax tree as text.

use super::ast::File;
use std::fmt;

/// Deeper levels are not indented further, so that the text grows in step with the tree.
const MAX_INDENT: usize = 40;

/// An indented tree. It holds no positions, so two files that differ only in layout and comments
/// print alike.
impl fmt::Display for File {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.statements.iter().try_for_each(|statement| {
            writeln!(out, "{}", indented(&format!("{:?}", statement.kind)))
        })
    }
}

/// Lays out the one-line `Debug` form, without its spans.
fn indented(mut rest: &str) -> String {
    let (mut text, mut depth) = (String::new(), 0);
    while let Some(next) = rest.chars().next() {
        let mut length = next.len_utf8();
        let mut new_line = |depth: usize, after: &str| {
            text.push_str(after);
            text.push('\n');
            text.push_str(&"  ".repeat(depth.min(MAX_INDENT)));
        };
        match next {
            ',' if rest.starts_with(", span: ") => length = rest.find('}').map_or(1, |end| end + 1),
            ',' => {
                new_line(depth, ",");
                length = 2;
            }
            '[' if !rest.starts_with("[]") => {
                depth += 1;
                new_line(depth, "[");
            }
            '[' => {
                text.push_str("[]");
                length = 2;
            }
            ']' => {
                depth -= 1;
                new_line(depth, "");
                text.push(']');
            }
            '"' | '\'' => {
                length = super::lexer::quoted_length(rest, next, |_| false).unwrap_or(1);
                text.push_str(&rest[..length]);
            }
            _ => text.push(next),
        }
        rest = &rest[length..];
    }
    text
}
