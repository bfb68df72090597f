//! Numbers to and from text, and Doubles to Ints.

use crate::heap::Value;
use crate::schedule::Worker;
use std::str::FromStr;

/// Spaces may stand round a number. It starts with a digit, or with `-` and a digit.
fn parse<Number: FromStr>(worker: &'static Worker, text: Value) -> Option<Number> {
    worker.with_text(text, |text| {
        let text = text.trim();
        let digits = text.strip_prefix('-').unwrap_or(text);
        digits.chars().next().filter(char::is_ascii_digit)?;
        text.parse().ok()
    })
}

#[unsafe(no_mangle)]
extern "C" fn campl_is_int(worker: &'static Worker, text: Value) -> i64 {
    parse::<i64>(worker, text).is_some().into()
}

#[unsafe(no_mangle)]
extern "C" fn campl_string_to_int(worker: &'static Worker, text: Value) -> i64 {
    parse(worker, text).unwrap_or(0)
}

#[unsafe(no_mangle)]
extern "C" fn campl_string_to_double(worker: &'static Worker, text: Value) -> f64 {
    parse(worker, text).unwrap_or(f64::NAN)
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
extern "C" fn campl_truncate(_: &Worker, number: f64) -> i64 {
    number as i64
}
