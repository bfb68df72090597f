//! Explains a block that ends too early, or not at all.

use super::Action;
use crate::check::Checker;
use crate::check::wording::{keyword, quoted_list};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::ast::{Command, CommandKind};

impl Checker<'_> {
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

/// The place and the name of a command that ends a block.
pub fn ending(command: &Command) -> Option<(Span, &'static str)> {
    let word = match &command.kind {
        CommandKind::Halt(_) => return Some((command.span, "`halt`")),
        CommandKind::Call(..) | CommandKind::Use(..) => return Some((command.span, "a call")),
        CommandKind::Join(..) | CommandKind::JoinNegated(..) => {
            return Some((command.span, "`|=|`"));
        }
        CommandKind::HandleCase(..) => "`hcase`",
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
        CommandKind::Plug(_) | CommandKind::Fork(..) => {
            "The process has become several. If what follows is meant as one of them, indent it \
             to the column of the other phrases."
        }
        _ => {
            "Its branches never meet again. Move what follows into each of them, or into a \
             process that they call; or indent it, if it belongs to the last one."
        }
    };
    Diagnostic::error(
        Code::CommandAfterEnd,
        format!("{what} must be the last command of its block"),
    )
    .label(place, "the block ends here")
    .label(next, "so this could never run")
    .help(help)
}
