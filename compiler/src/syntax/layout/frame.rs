//! What layout remembers of each bracket and block that is still open.

use crate::syntax::token::{Block, Kind, Token};

/// An open bracket or block.
pub struct Frame {
    pub shape: Shape,
    /// The `if`s of the current item that still lack their `else`.
    pub open_ifs: u32,
    /// The current item is a definition, so its `=` is not a binding's.
    pub defines: bool,
    /// Between a `\` and its `->`, whose commas and arrow mean nothing to this frame.
    pub in_lambda: bool,
}

pub enum Shape {
    /// Suspends the layout of the blocks around it.
    Bracket {
        opener: Token,
        /// Where the last `:=` is in the chunk, until a `->` shows that patterns follow it.
        field: Option<usize>,
    },
    Indented(Indented),
}

pub struct Indented {
    pub block: Block,
    /// Its column is the block's.
    pub first: Token,
    /// The blocks around this one keep its lines right of this column.
    pub outer_bound: u32,
    /// Its first token is on the line of the word that opens it.
    pub inline: bool,
    /// A line has started in it, so it bounds the blocks inside it.
    pub bounds: bool,
    /// The current item goes on down to this column, although that is not right of `column`.
    pub hang: Option<u32>,
    /// The current item is past its `->`, or a binding past its `=`.
    pub in_body: bool,
    /// Only arms lie between it and a bracket, so a comma in a body belongs to that bracket.
    pub ends_at_comma: bool,
}

impl Frame {
    pub fn new(shape: Shape) -> Self {
        Frame {
            shape,
            open_ifs: 0,
            defines: false,
            in_lambda: false,
        }
    }

    /// Whether the current item is `pattern = value`.
    pub fn binds(&self) -> bool {
        match self.block() {
            Some(Block::Locals) => !self.defines,
            block => block == Some(Block::Bindings),
        }
    }

    pub fn indented(&self) -> Option<&Indented> {
        match &self.shape {
            Shape::Indented(block) => Some(block),
            Shape::Bracket { .. } => None,
        }
    }

    pub fn block(&self) -> Option<Block> {
        match self.shape {
            Shape::Indented(Indented { block, .. })
            | Shape::Bracket {
                opener:
                    Token {
                        kind: Kind::Open(block),
                        ..
                    },
                ..
            } => Some(block),
            Shape::Bracket { .. } => None,
        }
    }
}

impl Indented {
    /// The blocks inside this one lie right of this column.
    pub fn bound(&self) -> u32 {
        match self.hang {
            Some(column) => column - 1,
            None if self.bounds => self.first.column,
            None => self.outer_bound,
        }
    }
}
