//! Bounds the depth of the syntax tree before anything recurses over it.

use super::token::{Block, Kind, Token};
use super::words::Word;
use crate::diagnostic::{Code, Diagnostic};

/// The compiler's stack is sized for this many levels in any stage.
const MAX_NESTING: usize = 10_000;

/// An upper bound on the height of the tree between one pair of brackets, as far as it is read.
#[derive(Default)]
struct Level {
    /// The tallest of the items before the last comma or semicolon.
    earlier_items: usize,
    /// The keywords of this item, and the operators before them, which may hold all the rest of it.
    spine: usize,
    /// The tallest of its conditions and branches before the last `then` or `else`.
    earlier_branches: usize,
    /// The operators since then, and the tallest bracket.
    operators: usize,
    inner: usize,
    /// The bindings of this `let` block so far. Each holds all that follows it, the body too.
    bindings: usize,
    /// Between a `\` and its `->`, where a comma ends no item.
    in_lambda: bool,
}

impl Level {
    fn height(&self) -> usize {
        let item = self.spine + self.operators + self.inner.max(self.earlier_branches);
        item.max(self.earlier_items)
    }
}

pub fn check(tokens: &[Token]) -> Result<(), Diagnostic> {
    use Kind::*;
    use std::mem::take;
    let mut outer = Vec::new();
    let mut level = Level::default();
    let mut previous = Invalid;
    for (at, token) in tokens.iter().enumerate() {
        let opens_block = || matches!(tokens.get(at + 1), Some(Token { kind: Open(_), .. }));
        match token.kind {
            kind if kind.opens() => {
                level.operators += usize::from(kind == LeftParen && previous == RightParen);
                outer.push(take(&mut level));
            }
            kind if kind.closes() => {
                let (height, bindings) = (level.height() + 1, level.bindings);
                level = outer.pop().unwrap_or_default();
                if kind == Close(Block::Locals) {
                    level.spine += bindings;
                }
                level.inner = level.inner.max(height);
            }
            Comma if level.in_lambda => {}
            Comma | Semicolon => {
                level = Level {
                    earlier_items: level.height(),
                    bindings: level.bindings,
                    ..Level::default()
                }
            }
            Then | Else => {
                let branch = take(&mut level.operators) + take(&mut level.inner);
                level.earlier_branches = level.earlier_branches.max(branch);
            }
            // An `if` before it has ended, and operators after the block would hold that too.
            Of => level.inner = level.inner.max(level.earlier_branches),
            If if previous == Else => {}
            If | Let | Case | Fold | Unfold => level.spine += 1 + take(&mut level.operators),
            Lower if at > 0 && tokens[at - 1].word == Some(Word::Watch) => level.spine += 1,
            Backslash => {
                level.spine += 1 + take(&mut level.operators);
                level.in_lambda = true;
            }
            Arrow => level.in_lambda = false,
            Equals if !opens_block() => level.bindings += 1,
            Operator | Minus | At => level.operators += 1,
            _ => {}
        }
        previous = token.kind;
        if outer.len() + level.height() > MAX_NESTING {
            return Err(
                Diagnostic::error(Code::NestedTooDeeply, "this is nested too deeply")
                    .label(token.span, format!("more than {MAX_NESTING} levels deep"))
                    .help(
                        "Each bracket, block, binding and operator adds a level; \
                     move some into functions of their own, or use a list.",
                    ),
            );
        }
    }
    Ok(())
}
