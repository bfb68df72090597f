//! Unicode's facts about characters.

use crate::abi::CharClass;
use crate::schedule::Worker;

pub fn scalar(code: i64) -> Option<char> {
    char::from_u32(code.try_into().ok()?)
}

/// The standard library has only Unicode's full mappings. Where one gives several characters, as `SS`
/// for `ß`, the simple one mostly leaves the character as it is. The callers know the exceptions.
fn map_case<Mapped: ExactSizeIterator<Item = char>>(code: i64, map: fn(char) -> Mapped) -> i64 {
    let mapped = scalar(code).map(map).filter(|mapped| mapped.len() == 1);
    let mapped = mapped.and_then(|mut mapped| mapped.next());
    mapped.map_or(code, |char| char as i64)
}

#[unsafe(no_mangle)]
extern "C" fn campl_char_class(_: &Worker, code: i64) -> i64 {
    let class = match scalar(code) {
        Some(char) if char.is_lowercase() => CharClass::Lower,
        Some(char) if char.is_uppercase() => CharClass::Upper,
        Some(char) if char.is_alphabetic() => CharClass::Caseless,
        Some(char) if char.is_whitespace() => CharClass::Space,
        _ => CharClass::Other,
    };
    class as i64
}

#[unsafe(no_mangle)]
extern "C" fn campl_to_upper(_: &Worker, code: i64) -> i64 {
    match code {
        // Greek vowels with an iota below them, such as `ᾳ`.
        0x1F80..=0x1F87 | 0x1F90..=0x1F97 | 0x1FA0..=0x1FA7 => code + 8,
        0x1FB3 | 0x1FC3 | 0x1FF3 => code + 9,
        _ => map_case(code, char::to_uppercase),
    }
}

#[unsafe(no_mangle)]
extern "C" fn campl_to_lower(_: &Worker, code: i64) -> i64 {
    match scalar(code) {
        Some('İ') => 'i' as i64,
        _ => map_case(code, char::to_lowercase),
    }
}
