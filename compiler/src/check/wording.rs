//! Small pieces of English, and of places, that many messages share.

use crate::source::Span;
use std::fmt::Display;

/// "no arguments", "1 argument", "2 arguments".
pub fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}

/// "a", "a and b", "a, b and c". A long list ends in "and 20 more".
pub fn list(mut items: impl ExactSizeIterator<Item = String>, conjunction: &str) -> String {
    const SHOWN: usize = 10;
    let mut shown: Vec<String> = items.by_ref().take(SHOWN).collect();
    match items.len() {
        0 => {}
        rest => shown.push(format!("{rest} more")),
    }
    match shown.pop() {
        Some(last) if !shown.is_empty() => format!("{} {conjunction} {last}", shown.join(", ")),
        last => last.unwrap_or_default(),
    }
}

pub fn quoted_list(
    items: impl IntoIterator<Item: Display, IntoIter: ExactSizeIterator>,
    conjunction: &str,
) -> String {
    list(
        items.into_iter().map(|item| format!("`{item}`")),
        conjunction,
    )
}

/// The candidate that `name` is most likely a misspelling of.
pub fn closest<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    let lower = name.to_lowercase();
    let length = lower.chars().count();
    let tolerance = (length / 3).min(3);
    let scored = candidates.into_iter().filter_map(|candidate| {
        if candidate == name || candidate.chars().count().abs_diff(length) > tolerance {
            return None;
        }
        let distance = strsim::osa_distance(&lower, &candidate.to_lowercase());
        (distance <= tolerance).then_some((distance, candidate))
    });
    scored.min().map(|(_, candidate)| candidate)
}

/// The word that a construct starts with, for a label that should not cover all its lines.
pub fn keyword(construct: Span, word: &str) -> Span {
    Span {
        end: construct.end.min(construct.start + word.len() as u32),
        ..construct
    }
}
