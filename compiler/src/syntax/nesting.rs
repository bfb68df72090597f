//! Bounds the depth of the syntax tree before anything recurses over it.

use super::token::{Kind, Token};
use crate::diagnostic::{Code, Diagnostic};

/// The compiler's stack is sized for this many levels in any stage.
pub const MAX_NESTING: usize = 10_000;

/// What is known of the height of the tree between one pair of brackets.
#[derive(Default)]
struct Level {
    /// The operators and keywords of the current item, each of which may add a level.
    chain: usize,
    /// The tallest bracket in the current item.
    tallest_inner: usize,
    tallest_item: usize,
}

impl Level {
    fn height(&self) -> usize {
        self.tallest_item.max(self.chain + self.tallest_inner)
    }
}

pub fn check(tokens: &[Token]) -> Result<(), Diagnostic> {
    use Kind::*;
    let mut outer = Vec::new();
    let mut level = Level::default();
    let mut chains_outside = 0;
    let mut previous = Invalid;
    for token in tokens {
        match token.kind {
            kind if kind.opens() => {
                chains_outside += level.chain;
                outer.push(std::mem::take(&mut level));
            }
            kind if kind.closes() => {
                let height = level.height() + 1;
                level = outer.pop().unwrap_or_default();
                chains_outside -= level.chain;
                level.tallest_inner = level.tallest_inner.max(height);
            }
            Comma | Semicolon => {
                level = Level {
                    tallest_item: level.height(),
                    ..Level::default()
                }
            }
            If if previous == Else => {}
            If | Let | Case | Fold | Unfold | Operator | Minus => level.chain += 1,
            _ => {}
        }
        previous = token.kind;
        if outer.len() + chains_outside + level.height() > MAX_NESTING {
            return Err(
                Diagnostic::error(Code::NestedTooDeeply, "this is nested too deeply")
                    .label(token.span, format!("more than {MAX_NESTING} levels deep"))
                    .help(
                        "each bracket, block and operator adds a level; \
                     move some into functions of their own, or use a list",
                    ),
            );
        }
    }
    Ok(())
}
