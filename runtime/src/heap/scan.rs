//! Long runs of bytes, taken a stride at a time with a breath before each.

use memchr::memmem;
use std::cmp::Ordering;

/// Even slow work on this many bytes takes well under a tick.
pub const STRIDE: usize = 64 << 10;

/// # Safety
/// As many bytes at `to` may be written, and they lie apart from `from`.
#[inline]
pub(super) unsafe fn copy(mut from: &[u8], mut to: *mut u8, breathe: impl Fn()) {
    // SAFETY: the caller's promise.
    unsafe {
        while let Some((piece, rest)) = from.split_at_checked(STRIDE) {
            to.copy_from_nonoverlapping(piece.as_ptr(), STRIDE);
            (from, to) = (rest, to.add(STRIDE));
            breathe();
        }
        to.copy_from_nonoverlapping(from.as_ptr(), from.len());
    }
}

#[inline]
pub fn order(mut left: &[u8], mut right: &[u8], breathe: impl Fn()) -> Ordering {
    while left.len().min(right.len()) > STRIDE && left[..STRIDE] == right[..STRIDE] {
        (left, right) = (&left[STRIDE..], &right[STRIDE..]);
        breathe();
    }
    left.cmp(right)
}

#[inline]
pub fn same(left: &[u8], right: &[u8], breathe: impl Fn()) -> bool {
    left.len() == right.len() && order(left, right, breathe).is_eq()
}

/// How far a search moves on at a time. Its windows overlap by the length of what is sought, so
/// they must be no shorter than that, or the work would not be linear.
fn step_for(part: &[u8]) -> usize {
    STRIDE.max(part.len())
}

#[inline]
pub fn find(part: &[u8], whole: &[u8], breathe: impl Fn()) -> Option<usize> {
    let (mut start, step) = (0, step_for(part));
    loop {
        let end = whole.len().min(start + step + part.len());
        let found = match *part {
            [byte] => memchr::memchr(byte, &whole[start..end]),
            _ => memmem::find(&whole[start..end], part),
        };
        if found.is_some() || end == whole.len() {
            return found.map(|index| start + index);
        }
        start += step;
        breathe();
    }
}

pub fn find_last(part: &[u8], mut whole: &[u8], breathe: impl Fn()) -> Option<usize> {
    let step = step_for(part);
    loop {
        let start = whole.len().saturating_sub(step + part.len());
        let found = memmem::rfind(&whole[start..], part);
        if found.is_some() || start == 0 {
            return found.map(|index| start + index);
        }
        whole = &whole[..whole.len() - step];
        breathe();
    }
}

/// How many of the bytes, from the first on, are UTF-8.
pub fn valid_utf8(bytes: &[u8], breathe: impl Fn()) -> usize {
    let mut valid = 0;
    while valid < bytes.len() {
        breathe();
        let piece = &bytes[valid..bytes.len().min(valid + STRIDE)];
        // A character that the piece cuts off starts the next one.
        match simdutf8::compat::from_utf8(piece).map_or_else(|it| it.valid_up_to(), str::len) {
            0 => break,
            more => valid += more,
        }
    }
    valid
}

/// Cuts after a space where it can, since the lower case of a sigma depends on the end of its word.
pub fn pieces(mut text: &str, breathe: impl Fn()) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let mut end = text.floor_char_boundary(STRIDE);
        if end < text.len() {
            breathe();
            end = text[..end]
                .rfind([' ', '\n'])
                .map_or(end, |space| space + 1);
        }
        let piece;
        (piece, text) = text.split_at(end);
        (!piece.is_empty()).then_some(piece)
    })
}
