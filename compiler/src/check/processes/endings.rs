//! Explains a block that ends too early, or not at all.

use super::Action;
use crate::check::Checker;
use crate::check::wording::{keyword, quoted_list};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{Command, CommandKind};

impl Checker<'_> {
    /// Reports a block that has no commands, or an `if` that has no `else`, with nothing after it.
    pub(super) fn nothing_follows(&mut self, span: Span, label: &str) {
        if !self.frame().is_unclear {
            self.report(
                Diagnostic::error(
                    Code::UnfinishedBlock,
                    "this branch stops without ending its process",
                )
                .label(span, label)
                .help("A branch may do nothing only if more commands follow its choice."),
            );
        }
    }

    /// Reports a block whose last command does not end it.
    pub(super) fn unfinished(&mut self, last: &Command) {
        if self.frame().is_unclear {
            return;
        }
        let (open, span) = (self.open_channels(), last.span);
        let (label, help) = match (&last.kind, open.as_slice()) {
            (CommandKind::Close(name), []) => {
                let written = if span.encloses(name.span) {
                    format!("halt {}", name.text)
                } else {
                    "halt".to_owned()
                };
                (
                    format!("write `{written}` here"),
                    "`close` goes on to the next command. The last channel is closed with \
                     `halt`, which also ends the process."
                        .to_owned(),
                )
            }
            (_, []) => (
                "nothing follows this".to_owned(),
                "With no channel left to `halt`, a block ends with a call or a `plug`.".to_owned(),
            ),
            (_, &[first, ..]) => {
                let names = quoted_list(open.iter().map(|channel| channel.name), "and");
                let name = first.name;
                let next = match (
                    self.handles_before(first, Action::Close).first(),
                    self.solver.kind(first.ty),
                ) {
                    (Some(handle), _) if open.len() == 1 => {
                        format!(" Add `hput {handle} on {name}` and `halt {name}`.")
                    }
                    (_, Some(_)) => format!(" Next on `{name}`, {}.", self.next_step(first)),
                    (_, None) => String::new(),
                };
                (
                    format!("after this, it still holds {names}"),
                    format!(
                        "A block ends with `halt`, a call, `|=|`, `plug`, `fork` or a \
                         choice.{next} If more commands were meant to follow, check their \
                         indentation."
                    ),
                )
            }
        };
        self.report(
            Diagnostic::error(
                Code::UnfinishedBlock,
                "this block stops without ending its process",
            )
            .label(span, label)
            .help(help),
        );
    }
}

/// Whether a command runs one of several blocks.
pub fn is_choice(command: &Command) -> bool {
    use CommandKind::*;
    matches!(
        command.kind,
        If(..) | Case(..) | Switch(_) | HandleCase(..) | Race(_)
    )
}

/// The place and the name of a command that can end a block.
pub fn ending(command: &Command) -> Option<(Span, &'static str)> {
    let word = match &command.kind {
        CommandKind::Halt(_) => return Some((command.span, "`halt`")),
        CommandKind::Call(..) | CommandKind::Use(..) => return Some((command.span, "a call")),
        CommandKind::Join(..) | CommandKind::JoinNegated(..) => {
            return Some((command.span, "`|=|`"));
        }
        CommandKind::HandleCase(..) => "`hcase`",
        CommandKind::Watch(_) => "`watch`",
        CommandKind::Fork(..) => "`fork`",
        CommandKind::Plug(_) => "`plug`",
        CommandKind::Race(_) => "`race`",
        CommandKind::Case(..) => "`case`",
        CommandKind::If(..) => "`if`",
        CommandKind::Switch(_) => "`switch`",
        _ => return None,
    };
    Some((keyword(command.span, word.trim_matches('`')), word))
}

pub fn command_after_end(command: &Command, (place, what): (Span, &str), next: Span) -> Diagnostic {
    let help = match &command.kind {
        CommandKind::Halt(_) => {
            "`halt` ends the whole process. To finish with one channel and go on, write \
             `close`."
        }
        CommandKind::Call(..) | CommandKind::Use(..) => {
            "A process becomes the one that it calls, which never returns. To run it beside \
             this one, use `plug`."
        }
        CommandKind::Join(..) | CommandKind::JoinNegated(..) => {
            "`|=|` ends the process. Finish with the other channels before it."
        }
        CommandKind::Watch(_) => {
            "All the rest of the process is under watch, so it belongs inside the `watch`."
        }
        CommandKind::Plug(_) | CommandKind::Fork(..) => {
            "The process has become several. If what follows is meant as one of them, indent it \
             to the column of the other phrases."
        }
        _ => {
            "Each of its branches ends the process. To go on after it, let a branch stop before \
             that; or indent what follows, if it belongs to the last one."
        }
    };
    let message = match is_choice(command) {
        true => format!("no branch of this {what} goes on to the next command"),
        false => format!("{what} must be the last command of its block"),
    };
    Diagnostic::error(Code::CommandAfterEnd, message)
        .label(place, "the block ends here")
        .label(next, "so this could never run")
        .help(help)
}
