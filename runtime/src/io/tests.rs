use super::lines::Lines;

/// Checks `bytes` in pieces of every size.
fn expect(bytes: &[u8], expected: &[&str]) {
    for size in 1..=bytes.len().max(1) {
        let (mut lines, mut found) = (Lines::new(), Vec::new());
        for piece in bytes.chunks(size).map(Some).chain([None]) {
            match piece {
                Some(piece) => lines.fill(|raw| raw.extend_from_slice(piece)),
                None => lines.end(),
            }
            found.extend(std::iter::from_fn(|| lines.take_line().map(String::from)));
        }
        assert_eq!(found, expected, "in pieces of {size}");
    }
}

#[test]
fn line_ends_are_dropped() {
    expect(b"", &[]);
    expect(b"\n", &[""]);
    expect(b"a\r\n\r\nb\rc\nlast", &["a", "", "b", "c", "last"]);
    expect(b"a\r\rb\r", &["a", "", "b"]);
    expect(b"a\n\r\n\n\rb", &["a", "", "", "", "b"]);
}

#[test]
fn a_byte_order_mark_is_not_text() {
    expect(b"\xEF\xBB\xBF", &[]);
    expect("\u{FEFF}é\n".as_bytes(), &["é"]);
}

#[test]
fn utf16_is_decoded_in_either_order() {
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        let units = "\u{FEFF}a😀\r\nĊ".encode_utf16();
        expect(&units.flat_map(order).collect::<Vec<_>>(), &["a😀", "Ċ"]);
    }
}

#[test]
fn broken_bytes_are_replaced() {
    expect(b"caf\xE9\n\0\n", &["caf\u{FFFD}", "\0"]);
    expect(
        b"\xF0\x9F\x98\x80\xF0\x9F\n\xF0",
        &["😀\u{FFFD}", "\u{FFFD}"],
    );
    expect(b"\xEF\xBB", &["\u{FFFD}"]);
    expect(b"\xFF\xFEa\0b", &["a\u{FFFD}"]);
}

#[test]
fn the_rest_comes_as_it_was_after_any_line() {
    let check = |line: &[u8], rest: &[u8]| {
        let bytes = [line, rest].concat();
        for size in 1..=bytes.len() {
            let (mut lines, mut found, mut has_line) = (Lines::new(), Vec::new(), false);
            lines.keep_original();
            for piece in bytes.chunks(size) {
                lines.fill(|raw| raw.extend_from_slice(piece));
                has_line = has_line || lines.take_line().is_some();
                if has_line {
                    found.extend(lines.take_original());
                }
            }
            assert_eq!(found, rest, "in pieces of {size}");
        }
    };
    check(b"a\r\n", b"\n\xFF\r\n\xF0");
    check(b"\xEF\xBB\xBF\xE9\r", b"\r\0");
    check(b"\n", b"\xFF\xFE\n");
    check(b"\xFF\xFE\n\x01\r\0\n\0", b"\n\0b\0");
}
