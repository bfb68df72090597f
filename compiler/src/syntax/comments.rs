//! The comment that describes a definition.

use super::is_name_character;

/// What may stand before a name on the line that defines it.
const OPENERS: [&str; 11] = [
    "and",
    "codata",
    "coprotocol",
    "data",
    "defn",
    "fun",
    "let",
    "proc",
    "protocol",
    "type",
    "where",
];

/// The `--` lines directly above the line that defines the name at `offset`. For the first member
/// of a `defn`, they may also stand above that word.
pub fn comment_above(text: &str, offset: u32) -> Option<String> {
    let mut above = text[..offset as usize].rsplit('\n').peekable();
    if !leads_its_line(above.next()?) {
        return None;
    }
    above.next_if(|line| line.trim() == "defn");
    let comments = above.map_while(|line| line.trim().strip_prefix("--"));
    let mut lines: Vec<_> = comments
        .map(|it| it.strip_prefix(' ').unwrap_or(it))
        .collect();
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

/// Otherwise the comment is about something earlier on the line, as with a constructor after its type.
fn leads_its_line(before: &str) -> bool {
    let mut words = before.split(|it| !is_name_character(it));
    let is_heading = |word: &str| OPENERS.contains(&word) || !word.starts_with(char::is_lowercase);
    !before.replace("=>", "").contains('=') && !before.contains("::") && words.all(is_heading)
}
