//! Slips in the notation for processes, which is new to nearly everyone.

use super::Scene;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::grammar::Rule;
use crate::syntax::token::{Block, Kind};

const PHRASE: &str = "A phrase of a process is `values | inputs => outputs -> commands`.";
const CALL: &str = "A process is called as `name(values | inputs => outputs)`.";
const SIGNATURE: &str = "The type of a process is `values | inputs => outputs`.";

impl Scene<'_> {
    pub(super) fn process_slip(&self) -> Option<Diagnostic> {
        self.missing_separator().or_else(|| self.on_block_slip())
    }

    fn missing_separator(&self) -> Option<Diagnostic> {
        use Kind::*;
        let found = self.kind(0);
        let is_type = self.expects_type() || self.expects(Rule::TENSOR);
        let is_past = matches!(found, FatArrow | Arrow | Equals | RightParen) || self.is_at_end();
        // In `Put(A | C)` and `include M (f | p)` a `)` may come instead.
        let wants_bar = (self.expects(Rule::BAR) && !self.expects(Rule::RIGHT_PAREN))
            || self.expects(Rule::process_phrase)
            || self.expects(Rule::process_type);
        let wants_fat_arrow = (self.expects(Rule::FAT_ARROW) && !self.expects(Rule::ARROW))
            || self.expects(Rule::channels);
        let shape = match () {
            _ if is_type => SIGNATURE,
            _ if self.is_in_call() => CALL,
            _ if self.is_in(Block::Branches)
                && !self.item_tokens().iter().any(|it| it.kind == Bar) =>
            {
                "A phrase of a `plug` is a call, or `inputs => outputs -> commands`."
            }
            _ => PHRASE,
        };
        let (message, reason) = if wants_bar && is_past {
            (
                "a `|` is missing before the channels",
                "The `|` is needed even with no values or no channels.",
            )
        } else if wants_fat_arrow && is_past {
            (
                "a `=>` is missing between the input and the output channels",
                "The `=>` is needed even with no channels on one side.",
            )
        } else {
            return None;
        };
        let label = if self.is_at_end() {
            "expected after this"
        } else {
            "expected before this"
        };
        Some(
            Diagnostic::error(Code::MissingSeparator, message)
                .label(self.span(0), label)
                .help(format!("{shape} {reason}")),
        )
    }

    /// Whether the innermost open bracket follows a name or `use(…)`.
    fn is_in_call(&self) -> bool {
        let mut depth = 0;
        let opener = self.tokens[..self.at].iter().rposition(|token| {
            depth += i32::from(token.kind.closes()) - i32::from(token.kind.opens());
            depth < 0
        });
        opener.is_some_and(|at| {
            at > 0
                && matches!(self.tokens[at - 1].kind, Kind::Lower | Kind::RightParen)
                && self.tokens[at].kind == Kind::LeftParen
        })
    }

    fn on_block_slip(&self) -> Option<Diagnostic> {
        let (_, open) = self.block.filter(|_| self.is_in(Block::Commands))?;
        let [on, channel, _] = self.tokens[..open].last_chunk()?;
        if on.kind != Kind::On || channel.kind != Kind::Lower || self.is_at_end() {
            return None;
        }
        let name = &self.text[channel.span.range()];
        let names_channel = self.kind(0) == Kind::On
            || (self.kind(0) == Kind::Lower
                && matches!(
                    self.kind(-1),
                    Kind::CloseChannel | Kind::Halt | Kind::Hcase | Kind::Split | Kind::Fork
                ));
        let fault = if self.at == self.item.start {
            self.fault(
                format!(
                    "only commands on `{name}`, `let`, `add` and choices can stand in this block"
                ),
                "",
            )
            .help(format!(
                "Move this out, to the column of `on {name} do`, inside a `do` block."
            ))
        } else if names_channel {
            self.fault("a command in an `on` block does not name a channel", "")
                .help(format!(
                    "Leave the channel out to use `{name}`, or move the command out of the block."
                ))
        } else {
            return None;
        };
        Some(fault.label(on.span.to(channel.span), "the block starts here"))
    }

    /// How to write the construct that the token lies in.
    pub(super) fn shape(&self) -> Option<&'static str> {
        use Kind::*;
        if self.is_in_heading() {
            return match self.definition()? {
                Fun => Some("A function starts `fun name =` or `fun name :: A, B -> C =`."),
                Proc => Some(
                    "A process starts `proc name =` or `proc name :: values | inputs => outputs =`.",
                ),
                Include => Some(
                    "Write `include Module`, `include Module (functions | processes)`, `include Module (..)` or `include \"path\" : Module`.",
                ),
                Alias => Some("An alias is `type Name = Type` or `type Name(A, B) = Type`."),
                _ => None,
            };
        }
        let is_landmark = |kind: &Kind| {
            kind.starts_command() && *kind != On
                || matches!(
                    kind,
                    Arrow | Bar | Backslash | Guard | If | Case | Fold | Unfold | Join
                )
        };
        let before = self.tokens[self.item.start..self.at]
            .iter()
            .map(|token| token.kind);
        let open_if = self.expects(Rule::ELSE).then_some(If);
        Some(match open_if.or(before.clone().rfind(is_landmark)) {
            Some(Put) => "Write `put value on channel`, or `put value` under `on channel do`.",
            Some(Get) => "Write `get pattern on channel`, or `get pattern` under `on channel do`.",
            Some(Hput) => "Write `hput Handle on channel`, or `hput Handle` under `on channel do`.",
            Some(Hcase) => {
                "Write `hcase channel of`, and under it `Handle -> commands` for each handle."
            }
            Some(Split) => "Write `split channel into first, second`.",
            Some(Fork) => "Write `fork channel as`, and under it two phrases `name -> commands`.",
            Some(CloseChannel) => "Write `close channel`, once for each channel.",
            Some(Halt) => "Write `halt channel`, after a `close` for each of the other channels.",
            Some(Backslash) => "Write `\\x -> result`, or `\\x, y -> result`.",
            Some(Guard) => "A guard stands before the arrow: `patterns if condition -> …`.",
            Some(Use) => "Write `use(stored)(values | inputs => outputs)`.",
            Some(Join) => "Write `a |=| b` or `a |=| neg b`.",
            Some(If) => {
                "Write `if condition then … else …`; only a command may leave out the `else`."
            }
            Some(Case) => {
                "Write `case value of`, and under it `pattern -> …`; match several values as a tuple."
            }
            Some(Fold) => "Write `fold value of`, and under it `Constructor : patterns -> result`.",
            Some(Unfold) => {
                "Write `unfold seed of`, under it `pattern of`, and under that `Destructor : patterns -> result`."
            }
            _ if self.is_in_call() && self.expects(Rule::BAR) => CALL,
            Some(Bar) if self.is_in_call() => CALL,
            Some(Bar) => PHRASE,
            _ if self.expects(Rule::JOIN) => CALL,
            Some(_) => return None,
            None if before.clone().next() == Some(On) => {
                "Write `on channel do`, and the commands under it."
            }
            None if self.is_in(Block::Locals) => {
                "Write `let name = value in …`; a local function is `let fun name = x -> result in …`."
            }
            None if self.is_in(Block::Phrases) && self.definition() == Some(Proc) => PHRASE,
            None if self.is_in(Block::Phrases) => {
                "A phrase of a function is `patterns -> result`, and `-> result` if it takes no arguments."
            }
            None => return None,
        })
    }
}
