use super::keyboard::Keyboard;

fn typed(keys: &str) -> Keyboard {
    let mut keyboard = Keyboard::default();
    keys.bytes().for_each(|key| keyboard.press(key));
    keyboard
}

#[test]
fn a_line_can_be_changed_until_enter() {
    for (keys, entered) in [
        ("one\ntwo", "one\n"),
        ("\x7Faé😀\x7F\x08b\n", "ab\n"),
        ("one\n\x15two\x15three\n", "one\nthree\n"),
        ("one two  \x17three\n", "one three\n"),
        ("one\x04\x7F\n", "one\n"),
    ] {
        assert_eq!(typed(keys).entered, entered.as_bytes(), "{keys:?}");
    }
}

#[test]
fn erasing_covers_what_was_shown() {
    let echo = typed("é\x1B\t\x15\n").echo;
    assert_eq!(echo, format!("é^[ {}\n", "\x08 \x08".repeat(4)).as_bytes());
}

#[test]
fn ctrl_d_ends_the_input_only_on_an_empty_line() {
    assert!(!typed("one\x04").has_ended);
    let keyboard = typed("one\n\x04two\n");
    assert_eq!(
        (keyboard.has_ended, &keyboard.entered[..]),
        (true, &b"one\n"[..])
    );
}
