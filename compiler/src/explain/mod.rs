//! The text of `camplc explain`: for each code, what it means, a wrong example and a right one.
//!
//! The pages are Markdown, with a section `# E0201: title` for each code. `tests/explain.rs`
//! compiles their examples.

use crate::diagnostic::Code;

const PAGES: &[&str] = &[
    include_str!("files.md"),
    include_str!("syntax.md"),
    include_str!("modules.md"),
    include_str!("names.md"),
    include_str!("declarations.md"),
    include_str!("values.md"),
    include_str!("coverage.md"),
    include_str!("channels.md"),
    include_str!("linearity.md"),
    include_str!("limits.md"),
    include_str!("build.md"),
    include_str!("totality.md"),
];

/// Every code with its title, a line each.
pub fn catalogue() -> String {
    let line = |&code: &Code| format!("{}\n", section(code).next().unwrap_or(code.number()));
    Code::ALL.iter().map(line).collect()
}

/// The section of a code as plain text, with its examples indented.
pub fn explanation(code: Code) -> String {
    let mut text = String::new();
    let mut is_example = false;
    for line in section(code) {
        match line.strip_prefix("```") {
            Some(info) => {
                is_example = !is_example;
                if let Some((_, file)) = info.split_once(' ') {
                    text += &format!("    -- {file}\n");
                }
            }
            None if is_example && !line.is_empty() => text += &format!("    {line}\n"),
            None => text += &format!("{line}\n"),
        }
    }
    format!("{}\n", text.trim_end())
}

/// The lines of a code's section, of which the first is `E0201: title`.
fn section(code: Code) -> impl Iterator<Item = &'static str> {
    let lines = PAGES.iter().flat_map(|page| page.lines());
    let heading = |line: &'static str| line.strip_prefix("# ");
    let mut lines = lines.skip_while(move |line| {
        !heading(line).is_some_and(|title| title.starts_with(code.number()))
    });
    let title = lines.next().and_then(heading);
    title
        .into_iter()
        .chain(lines.take_while(move |line| heading(line).is_none()))
}
