//! Numbers to and from text, and Doubles to Ints.

use crate::heap::Value;
use crate::schedule::Worker;
use std::str::FromStr;

/// Spaces may stand round a number. It starts with a digit, or with `-` and a digit.
fn parse<Number: FromStr>(text: Value) -> Option<Number> {
    let text: String = text.chars().collect();
    let text = text.trim();
    let digits = text.strip_prefix('-').unwrap_or(text);
    digits.chars().next().filter(char::is_ascii_digit)?;
    text.parse().ok()
}

#[unsafe(no_mangle)]
extern "C" fn campl_is_int(_: &Worker, text: Value) -> i64 {
    parse::<i64>(text).is_some().into()
}

#[unsafe(no_mangle)]
extern "C" fn campl_string_to_int(_: &Worker, text: Value) -> i64 {
    parse(text).unwrap_or(0)
}

#[unsafe(no_mangle)]
extern "C" fn campl_string_to_double(_: &Worker, text: Value) -> f64 {
    parse(text).unwrap_or(f64::NAN)
}

#[unsafe(no_mangle)]
extern "C" fn campl_int_to_string(worker: &Worker, number: i64) -> Value {
    worker.string(itoa::Buffer::new().format(number))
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
    worker.string(&spell(number))
}

#[unsafe(no_mangle)]
extern "C" fn campl_truncate(_: &Worker, number: f64) -> i64 {
    number as i64
}
