//! `Text` to and from characters. `abi::Primitive` describes each.

use super::characters::scalar;
use crate::heap::{Slice, Text, Value, scan};
use crate::schedule::Worker;

#[unsafe(no_mangle)]
extern "C" fn campl_append_char(worker: &'static Worker, front: Slice, code: i64) -> Slice {
    match scalar(code).unwrap_or_default() {
        char @ '\0'..='\x7f' => worker.append(front, &[char as u8]),
        char => worker.append(
            front,
            char.encode_utf8(&mut [0; char::MAX_LEN_UTF8]).as_bytes(),
        ),
    }
}

#[unsafe(no_mangle)]
extern "C" fn campl_append_string(worker: &'static Worker, front: Slice, string: Value) -> Slice {
    worker.with_text(string, |text| worker.append(front, text.as_bytes()))
}

#[unsafe(no_mangle)]
extern "C" fn campl_text_to_string(worker: &'static Worker, text: Text) -> Value {
    worker.string(text.as_str())
}

#[unsafe(no_mangle)]
extern "C" fn campl_count_chars(worker: &'static Worker, text: Text) -> usize {
    let pieces = scan::pieces(text.as_str(), || worker.breathe());
    pieces.map(|piece| piece.chars().count()).sum()
}

#[unsafe(no_mangle)]
extern "C" fn campl_change_case(worker: &'static Worker, to_upper: i64, text: Text) -> Slice {
    let change = match to_upper {
        0 => str::to_lowercase,
        _ => str::to_uppercase,
    };
    let empty = worker.new_bytes(text.as_str().len());
    scan::pieces(text.as_str(), || worker.breathe()).fold(empty, |front, piece| {
        worker.append(front, change(piece).as_bytes())
    })
}
