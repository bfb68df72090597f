//! What Tab offers: commands, files after `:load`, and elsewhere the names in scope.

use super::commands::{self, COMMANDS};
use super::session::Session;
use crate::modules::library_names;
use crate::syntax::{KEYWORDS, is_name_character};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper, highlight::Highlighter, hint::Hinter, validate::Validator};
use std::cell::RefCell;
use std::collections::BTreeSet;

const INDENT: &str = "    ";

pub struct Completion<'a>(pub &'a RefCell<Session>);

impl Completer for Completion<'_> {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let head = line[..at].trim_end_matches(|it| is_name_character(it) || it == '.');
        let command = head.trim_start().strip_prefix(':');
        let command = command.and_then(|it| commands::named(it.split_whitespace().next()?));
        let session = self.0.borrow();
        let words: BTreeSet<&str> = match head.trim() {
            _ if command == Some("load") => {
                return FilenameCompleter::new().complete_path(line, at);
            }
            "" if head.len() == at => [INDENT].into(),
            ":" => COMMANDS.iter().map(|&[name, ..]| name).collect(),
            "include" => library_names().map(|it| it as &str).collect(),
            _ => {
                let names = session.scope().symbols.iter().map(|it| it.name.as_str());
                let names = names.filter(|it| it.starts_with(is_name_character));
                // A module's names are offered only after its own.
                let is_qualified = line[head.len()..at].contains('.');
                let names = names.filter(|it| it.contains('.') == is_qualified);
                names.chain(KEYWORDS.iter().copied()).collect()
            }
        };
        let fitting = words
            .into_iter()
            .filter(|it| it.starts_with(&line[head.len()..at]));
        let pair = |word: &str| Pair {
            display: word.to_owned(),
            replacement: word.to_owned(),
        };
        Ok((head.len(), fitting.map(pair).collect()))
    }
}

impl Hinter for Completion<'_> {
    type Hint = String;
}

impl Highlighter for Completion<'_> {}

impl Validator for Completion<'_> {}

impl Helper for Completion<'_> {}
