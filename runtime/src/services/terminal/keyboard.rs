//! Editing a line as it is typed. The system would do that too, but it cuts lines at 4,095 bytes.

const BACKSPACE: u8 = 0x08;
const DELETE: u8 = 0x7F;
const CTRL_D: u8 = 0x04;
const CTRL_U: u8 = 0x15;
const CTRL_W: u8 = 0x17;

#[derive(Default)]
pub struct Keyboard {
    line: Vec<u8>,
    /// What the screen should show of the keys. Like the next, it is for the caller to take.
    pub echo: Vec<u8>,
    /// The text that can no longer be changed.
    pub entered: Vec<u8>,
    pub has_ended: bool,
}

impl Keyboard {
    pub fn press(&mut self, key: u8) {
        match key {
            _ if self.has_ended => {}
            BACKSPACE | DELETE => self.erase_character(),
            CTRL_U => self.erase_while(|_| true),
            CTRL_W => {
                self.erase_while(u8::is_ascii_whitespace);
                self.erase_while(|byte| !byte.is_ascii_whitespace());
            }
            CTRL_D if self.line.is_empty() => self.has_ended = true,
            CTRL_D => self.entered.append(&mut self.line),
            b'\n' => {
                self.entered.extend(self.line.drain(..).chain([key]));
                self.echo.push(key);
            }
            _ => {
                self.line.push(key);
                self.echo.extend(shown(key));
            }
        }
    }

    fn erase_while(&mut self, is_erased: impl Fn(&u8) -> bool) {
        while self.line.last().is_some_and(&is_erased) {
            self.erase_character();
        }
    }

    fn erase_character(&mut self) {
        let continues_character = |byte: &mut u8| *byte & 0xC0 == 0x80;
        while self.line.pop_if(continues_character).is_some() {}
        for _ in self.line.pop().into_iter().flat_map(shown) {
            self.echo.extend(b"\x08 \x08");
        }
    }
}

/// A control key appears as `^A`, and a tab as a space, so that each has a known width.
fn shown(key: u8) -> impl Iterator<Item = u8> {
    let (mark, byte) = match key {
        b'\t' => (None, b' '),
        ..b' ' => (Some(b'^'), key + b'@'),
        _ => (None, key),
    };
    mark.into_iter().chain([byte])
}
