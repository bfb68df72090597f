//! The names that also have a part in a command or in an arm of a `race`.
//!
//! Each is a name to every stage but the grammar, which tries it as a name first. So a program that
//! uses one as a name means what it would without the command.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    Add,
    Cancel,
    Empty,
    From,
    Lost,
    Pool,
    To,
    Watch,
}

/// In the order of [`Word`].
pub const COMMAND_WORDS: [&str; 8] = [
    "add", "cancel", "empty", "from", "lost", "pool", "to", "watch",
];

impl Word {
    pub fn of(name: &str) -> Option<Word> {
        use Word::*;
        let position = COMMAND_WORDS.iter().position(|&word| word == name)?;
        Some([Add, Cancel, Empty, From, Lost, Pool, To, Watch][position])
    }

    pub fn spelling(self) -> &'static str {
        COMMAND_WORDS[self as usize]
    }
}
