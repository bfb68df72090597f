//! The syntax tree as text.

use super::ast::File;

/// Deeper levels are not indented further, so that the text grows in step with the tree.
const MAX_INDENT: usize = 40;

impl File {
    /// An indented tree. It holds no positions, so two files that differ only in layout and
    /// comments have the same outline.
    pub fn outline(&self) -> String {
        let mut outline = String::new();
        for statement in &self.statements {
            indent(&format!("{:?}", statement.kind), &mut outline);
        }
        outline
    }
}

/// Lays out the one-line `Debug` form, without its spans.
fn indent(mut rest: &str, outline: &mut String) {
    let mut depth = 0;
    while let Some(next) = rest.chars().next() {
        let mut length = next.len_utf8();
        let mut new_line = |depth: usize, after: &str| {
            outline.push_str(after);
            outline.push('\n');
            outline.push_str(&"  ".repeat(depth.min(MAX_INDENT)));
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
                outline.push_str("[]");
                length = 2;
            }
            ']' => {
                depth -= 1;
                new_line(depth, "");
                outline.push(']');
            }
            '"' | '\'' => {
                length = super::lexer::quoted_length(rest, next, |_| false).unwrap_or(1);
                outline.push_str(&rest[..length]);
            }
            _ => outline.push(next),
        }
        rest = &rest[length..];
    }
    outline.push('\n');
}
