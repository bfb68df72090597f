//! Keeps a broker's passwords and tokens out of the trace.

use crate::os;
use std::sync::LazyLock;

const BYTES: &str = "Bytes.fromList([";
/// A value that is cut off may show so much of a secret, or nearly every long one would be hidden.
const HARMLESS_BYTES: usize = 2;

/// Hides each string, text and `Bytes` of a shown value that holds a secret, or was cut off in what may be one.
pub fn without_secrets(shown: &str) -> String {
    static SECRETS: LazyLock<Vec<String>> = LazyLock::new(|| {
        let values = ["NATS_PASSWORD", "NATS_TOKEN"].map(os::variable);
        Vec::from_iter(values.into_iter().filter_map(|it| it?.into_string().ok()))
    });
    match shown.strip_suffix('…') {
        Some(start) => hide(start, &SECRETS) + "…",
        None => hide(shown, &SECRETS),
    }
}

fn hide(mut rest: &str, secrets: &[String]) -> String {
    let mut shown = String::new();
    while let Some(first) = rest.chars().next() {
        let (length, is_secret) = match string(rest).or_else(|| bytes(rest)) {
            Some((contents, end)) => (
                end.unwrap_or(rest.len()),
                holds_secret(&contents, end.is_none(), secrets),
            ),
            None if rest.starts_with("'\"'") || rest.starts_with("\\\"") => (2, false),
            None => (first.len_utf8(), false),
        };
        shown += if is_secret { "***" } else { &rest[..length] };
        rest = &rest[length..];
    }
    shown
}

/// What the literal at the start holds, and where it ends unless it is cut off.
fn string(text: &str) -> Option<(String, Option<usize>)> {
    let (mut chars, mut contents) = (text.strip_prefix('"')?.chars(), String::new());
    while let Some(next) = chars.next() {
        match next {
            '"' => return Some((contents, Some(text.len() - chars.as_str().len()))),
            '\\' => contents.extend(chars.next()),
            _ => contents.push(next),
        }
    }
    Some((contents, None))
}

fn bytes(text: &str) -> Option<(String, Option<usize>)> {
    let end = text.strip_prefix(BYTES)?.find("])");
    let numbers = text[BYTES.len()..][..end.unwrap_or(text.len() - BYTES.len())].split(", ");
    let mut contents = Vec::from_iter(numbers.map(|it| it.parse().unwrap_or(0)));
    if end.is_none() {
        // Its last number may lack digits.
        contents.pop();
    }
    let end = end.map(|it| BYTES.len() + it + 2);
    Some((String::from_utf8_lossy(&contents).into_owned(), end))
}

fn holds_secret(contents: &str, is_cut: bool, secrets: &[String]) -> bool {
    let lower = contents.to_ascii_lowercase();
    let is_in_address = |scheme| {
        let address = lower.split_once(scheme);
        address.is_some_and(|(_, rest)| is_cut || rest.contains('@'))
    };
    let is_shown = |secret: &String| {
        let mut starts = (HARMLESS_BYTES + 1..secret.len()).map(|end| &secret.as_bytes()[..end]);
        contents.contains(secret) || is_cut && starts.any(|it| contents.as_bytes().ends_with(it))
    };
    ["nats://", "tls://"].into_iter().any(is_in_address) || secrets.iter().any(is_shown)
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_secrets_are_hidden() {
        for (shown, expected) in [
            (r#"("nats://u:p \" w@h", 1)"#, "(***, 1)"),
            (r#"('"', "TLS://t@h", "a@b")"#, r#"('"', ***, "a@b")"#),
            (
                r#"("nats://h", "a@b", 12345)"#,
                r#"("nats://h", "a@b", 12345)"#,
            ),
            (r#"["nats://u:pass"#, "[***"),
            (r#"["x12345", "1234"#, "[***, ***"),
            (
                "[Bytes.fromList([116, 108, 115, 58, 47, 47, 9, 64])]",
                "[***]",
            ),
            (
                "(Bytes.fromList([49]), Bytes.fromList([49, 50, 51, 5",
                "(Bytes.fromList([49]), ***",
            ),
        ] {
            assert_eq!(super::hide(shown, &["12345".to_owned()]), expected);
        }
    }
}
