//! Typed expressions and patterns.

use super::{ChannelId, FunctionId, Instance, LocalId, MemberId, Phrase, ProcessId, Type};
use crate::abi::Primitive;
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Literal),
    Local(LocalId),
    /// The definitions of a `let` live in [`super::Program`], so a `let` is just its body.
    Call(Instance<FunctionId>, Vec<Expr>),
    Primitive(Primitive, Vec<Expr>),
    /// The span is the operator's, which is where a run-time error points.
    Binary(Operator, Span, Box<[Expr; 2]>),
    Negate(Box<Expr>),
    Tuple(Vec<Expr>),
    /// `[a, b]`, or with a tail `a : b : rest`.
    List(Vec<Expr>, Option<Box<Expr>>),
    Construct(MemberId, Vec<Expr>),
    /// The phrases of each destructor, in the order of the declaration; none for a missing field.
    Record(Vec<Vec<Phrase<Expr>>>),
    /// The record is the last argument.
    Destruct(MemberId, Vec<Expr>),
    /// The first body whose condition holds, or else the last expression.
    If(Vec<(Expr, Expr)>, Box<Expr>),
    Case(Box<Expr>, Vec<Phrase<Expr>>),
    Store(Instance<ProcessId>),
    /// The place and the message that a channel was lost with.
    Loss(ChannelId),
    /// That of a channel's end, by which a trace knows the members of a pool.
    Address(ChannelId),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(i64),
    Double(f64),
    Char(char),
    Bool(bool),
    String(String),
}

/// A built-in operator. The type of its operands decides what it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Append,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    Bind(LocalId),
    /// Binds the whole value, which must also match the pattern.
    Named(LocalId, Box<Pattern>),
    Literal(Literal),
    Tuple(Vec<Pattern>),
    /// `[a, b]`, or with a tail `a : b : rest`.
    List(Vec<Pattern>, Option<Box<Pattern>>),
    Construct(MemberId, Vec<Pattern>),
    /// Asks for fields that take no arguments. A field with arguments is named in the pattern and
    /// asked for at each use, through the local, which holds the record itself.
    Record(Option<LocalId>, Vec<(MemberId, Pattern)>),
}
