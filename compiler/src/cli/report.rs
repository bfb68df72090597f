//! Writes diagnostics to standard error, and turns them into an exit status.

use super::arguments::{MessageFormat, Reporting};
use super::streams::complain;
use crate::diagnostic::{Canvas, Code, Diagnostic, draw, to_json};
use crate::source::Sources;
use std::env;
use std::io::{self, IsTerminal};

/// Nobody reads further, and the first ones would scroll out of reach.
const MAX_DRAWN: usize = 100;

/// The exit statuses other than 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Failure {
    Program = 1,
    Call = 2,
}

impl Reporting {
    pub fn report(self, diagnostics: &[Diagnostic], sources: &Sources) -> Result<(), Failure> {
        let text = match self.message_format {
            MessageFormat::Json => diagnostics
                .iter()
                .map(|it| format!("{}\n", to_json(it, sources)))
                .collect(),
            MessageFormat::Human => self.for_people(diagnostics, sources),
        };
        complain(&text);
        let fatal = diagnostics
            .iter()
            .filter(|it| it.is_error() || self.deny_warnings);
        fatal.map(failure).max().map_or(Ok(()), Err)
    }

    /// Reports a fault that has no place in a source file.
    pub fn fail(self, fault: Diagnostic) -> Failure {
        self.report(&[fault], &Sources::default())
            .err()
            .unwrap_or(Failure::Program)
    }

    fn for_people(self, diagnostics: &[Diagnostic], sources: &Sources) -> String {
        let wraps = io::stderr().is_terminal();
        let colour = wraps
            && env::var_os("NO_COLOR").is_none_or(|it| it.is_empty())
            && env::var_os("TERM").is_none_or(|it| it != "dumb");
        let (errors, warnings): (Vec<_>, Vec<_>) = diagnostics.iter().partition(|it| it.is_error());
        let drawn = errors.iter().chain(&warnings).take(MAX_DRAWN);
        let mut paragraphs: Vec<_> = drawn
            .map(|it| draw(it, sources, Canvas { colour, wraps }))
            .collect();
        if diagnostics.len() > MAX_DRAWN {
            paragraphs.push(format!(
                "{} more are not shown.\n",
                diagnostics.len() - MAX_DRAWN
            ));
        }
        match errors.first() {
            Some(first) if first.span().is_some() => {
                paragraphs.push(format!(
                    "For an example, try `camplc explain {}`.\n",
                    first.code.number()
                ));
            }
            None if self.deny_warnings && !warnings.is_empty() => {
                paragraphs.push("Stopped, because of `--deny-warnings`.\n".to_owned());
            }
            _ => {}
        }
        paragraphs.join("\n")
    }
}

fn failure(diagnostic: &Diagnostic) -> Failure {
    match (diagnostic.code, diagnostic.span()) {
        (Code::UnreadableFile | Code::UnwritableOutput, None) => Failure::Call,
        _ => Failure::Program,
    }
}
