//! From text to the syntax tree: tokens, layout, then the grammar.

pub mod ast;
