//! The words that are special only in commands, and only where no name could stand: mostly that is
//! right before another name, on one line.

use super::token::{Kind, Token};

pub fn mark_special_words(tokens: &mut [Token], text: &str) {
    for at in 1..tokens.len() {
        let (before, rest) = (tokens[at - 1], &tokens[at..]);
        if rest[0].kind == Kind::Lower && may_start_command(before, rest[0]) {
            for (offset, kind) in special_words(&tokens[..at], rest, text) {
                tokens[at + offset].kind = kind;
            }
        }
    }
}

fn may_start_command(before: Token, token: Token) -> bool {
    use Kind::*;
    token.starts_line
        || matches!(
            before.kind,
            Do | Arrow | Then | Else | Semicolon | LeftBrace | Race | Plug | Watch
        )
}

/// The positions and the kinds of those in the command or the arm that starts here.
fn special_words(earlier: &[Token], rest: &[Token], text: &str) -> Vec<(usize, Kind)> {
    use Kind::*;
    let before = earlier[earlier.len() - 1];
    let on_line = |at: usize| rest.get(at).filter(|it| at == 0 || !it.starts_line);
    let kind = |at: usize| on_line(at).map(|token| token.kind);
    let word = |at: usize| on_line(at).map_or("", |token| &text[token.span.range()]);
    match (word(0), kind(1), kind(2)) {
        (_, Some(Lower), Some(Lower)) if word(1) == "from" && kind(3) == Some(Arrow) => {
            vec![(1, From)]
        }
        ("add", Some(Lower), _) => {
            let to = (2..).step_by(2).find(|&at| kind(at) != Some(Comma));
            let to = to.filter(|&at| word(at) == "to" && kind(at + 1) == Some(Lower));
            to.map_or(Vec::new(), |to| vec![(0, Add), (to, To)])
        }
        ("cancel", Some(Lower), _) => vec![(0, Cancel)],
        ("cancel", None | Some(RightBrace | Semicolon), _) if follows_command(earlier, rest) => {
            vec![(0, Cancel)]
        }
        ("empty", Some(Lower), Some(Arrow)) => vec![(0, Empty)],
        ("lost", Some(Lower), Some(Arrow | With)) => vec![(0, Lost)],
        ("watch", Some(On), Some(Lower)) if kind(3) == Some(Do) => vec![(0, Watch)],
        ("pool", Some(Lower), _) => vec![(0, Pool)],
        ("watch", Some(Lower | Upper | Do | Use | Plug), _) if before.kind != On => {
            vec![(0, Watch)]
        }
        _ => Vec::new(),
    }
}

/// Whether a word that stands alone is an item of a `do` block, where no name could be all of one.
fn follows_command(earlier: &[Token], rest: &[Token]) -> bool {
    let (word, before) = (rest[0], earlier[earlier.len() - 1]);
    let is_continued = |next: &Token| matches!(next.kind, Kind::LeftParen | Kind::Join);
    let is_item = match before.kind {
        Kind::Do => true,
        _ if word.starts_line => {
            let above = earlier
                .iter()
                .rfind(|it| it.starts_line && it.column <= word.column);
            above.is_some_and(|it| it.column == word.column && it.kind.starts_command())
        }
        Kind::Semicolon | Kind::LeftBrace => rest.get(1).is_some_and(|it| !it.starts_line),
        _ => false,
    };
    is_item && !rest.get(1).is_some_and(is_continued)
}
