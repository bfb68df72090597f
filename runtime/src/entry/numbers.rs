//! Numbers to and from text, and Doubles to Ints.

use super::arrays::amount;
use crate::heap::{Slice, Text, Value};
use crate::schedule::Worker;

/// No Double has a digit other than zero further from the point.
const MAX_DECIMALS: usize = 1074;

/// Digits with an optional `-`. Spaces may stand round any number.
fn read_int(worker: &'static Worker, text: Value) -> Option<i64> {
    worker.with_text(text, |text| {
        Some(text.trim())
            .filter(|text| !text.starts_with('+'))?
            .parse()
            .ok()
    })
}

/// After any sign come digits or a point, or one of the two words that [`spell`] uses.
fn parse_double(text: &str) -> Option<f64> {
    let text = text.trim();
    let size = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_other_word = size.starts_with(|first: char| first.is_ascii_alphabetic())
        && !matches!(size, "Infinity" | "NaN");
    text.parse().ok().filter(|_| !is_other_word)
}

fn read_double(worker: &'static Worker, text: Value) -> Option<f64> {
    worker.with_text(text, |text| parse_double(&text))
}

#[unsafe(no_mangle)]
extern "C" fn campl_is_int(worker: &'static Worker, text: Value) -> i64 {
    read_int(worker, text).is_some().into()
}

#[unsafe(no_mangle)]
extern "C" fn campl_string_to_int(worker: &'static Worker, text: Value) -> i64 {
    read_int(worker, text).unwrap_or(0)
}

#[unsafe(no_mangle)]
extern "C" fn campl_is_double(worker: &'static Worker, text: Value) -> i64 {
    read_double(worker, text).is_some().into()
}

#[unsafe(no_mangle)]
extern "C" fn campl_string_to_double(worker: &'static Worker, text: Value) -> f64 {
    read_double(worker, text).unwrap_or(f64::NAN)
}

#[unsafe(no_mangle)]
extern "C" fn campl_int_to_string(worker: &Worker, number: i64) -> Value {
    worker.short_string(itoa::Buffer::new().format(number))
}

/// The shortest text that reads back as the same number, spelt as a CaMPL literal.
fn spell(number: f64) -> String {
    let text = format!("{number:?}");
    match text.split_once('e') {
        Some((digits, power)) if !digits.contains('.') => format!("{digits}.0e{power}"),
        _ => text.replace("inf", "Infinity"),
    }
}

#[unsafe(no_mangle)]
extern "C" fn campl_double_to_string(worker: &Worker, number: f64) -> Value {
    worker.short_string(&spell(number))
}

#[unsafe(no_mangle)]
extern "C" fn campl_is_double_text(_: &Worker, text: Text) -> i64 {
    parse_double(text.as_str()).is_some().into()
}

#[unsafe(no_mangle)]
extern "C" fn campl_text_to_double(_: &Worker, text: Text) -> f64 {
    parse_double(text.as_str()).unwrap_or(f64::NAN)
}

#[unsafe(no_mangle)]
extern "C" fn campl_append_int(worker: &'static Worker, front: Slice, number: i64) -> Slice {
    worker.append(front, itoa::Buffer::new().format(number).as_bytes())
}

#[unsafe(no_mangle)]
extern "C" fn campl_append_double(worker: &'static Worker, front: Slice, number: f64) -> Slice {
    worker.append(front, spell(number).as_bytes())
}

#[unsafe(no_mangle)]
extern "C" fn campl_append_fixed(
    worker: &'static Worker,
    front: Slice,
    decimals: i64,
    number: f64,
) -> Slice {
    if !number.is_finite() {
        return campl_append_double(worker, front, number);
    }
    let exact = amount(decimals).min(MAX_DECIMALS);
    let digits = worker.append(front, format!("{number:.exact$}").as_bytes());
    worker.append_run(digits, amount(decimals) - exact, b'0', || worker.breathe())
}

#[unsafe(no_mangle)]
extern "C" fn campl_truncate(_: &Worker, number: f64) -> i64 {
    number as i64
}
