//! The syntax tree of one file: what was written, with no name resolved.
//!
//! Lists, `:` chains, `else if` chains and blocks are flat, and the parser bounds the depth of
//! everything else, so later stages may recurse over the tree.

use crate::source::Span;

/// A name as written. An operator's name is its symbol, without brackets.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// A use of a name: `name` or `Module.name`.
#[derive(Clone, Debug)]
pub struct Path {
    pub module: Option<Name>,
    pub name: Name,
}

impl From<Name> for Path {
    fn from(name: Name) -> Path {
        Path { module: None, name }
    }
}

#[derive(Clone, Debug, Default)]
pub struct File {
    pub statements: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    /// Only at the top level.
    Include(Include),
    Group(Group),
    Type(TypeDefinition),
    Alias(Alias),
    Function(Function),
    Process(Process),
    /// At the top level, or directly in a group there.
    Broken(Broken),
}

/// A statement whose syntax error has been reported.
#[derive(Clone, Debug)]
pub struct Broken {
    /// What it seems to define, in any name space. Uses of these must raise no further error.
    pub names: Vec<Name>,
    pub remains: Option<Box<Remains>>,
}

/// The part of a broken definition that parses. An editor learns from it, but nobody wrote it, so
/// its faults are never reported.
#[derive(Clone, Debug)]
pub struct Remains {
    /// A type, a function or a process. Its `do` blocks may be empty.
    pub definition: Statement,
    pub left_out: Vec<Span>,
}

#[derive(Clone, Debug)]
pub struct Include {
    /// The string of `include "path" : Module`.
    pub path: Option<Name>,
    pub module: Name,
    /// The list is `(..)`.
    pub opens: bool,
    pub functions: Vec<Name>,
    pub processes: Vec<Name>,
}

/// `defn members where helpers`.
#[derive(Clone, Debug)]
pub struct Group {
    /// Only types, aliases, functions and processes, which may be broken.
    pub members: Vec<Statement>,
    pub helpers: Vec<Statement>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeSort {
    Data,
    Codata,
    Protocol,
    Coprotocol,
}

#[derive(Clone, Debug)]
pub struct TypeDefinition {
    pub sort: TypeSort,
    /// At least one; they are joined by `and`.
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub name: Name,
    pub parameters: Option<Arguments<Name>>,
    pub state: Name,
    pub members: Vec<Members>,
    pub span: Span,
}

/// `type Name(parameters) = ty`.
#[derive(Clone, Debug)]
pub struct Alias {
    pub name: Name,
    pub parameters: Option<Arguments<Name>>,
    pub ty: Type,
}

/// `(values)` or `(values | channels)` after the name of a type.
#[derive(Clone, Debug)]
pub struct Arguments<T> {
    pub values: Vec<T>,
    /// `None` where there is no `|`.
    pub channels: Option<Vec<T>>,
}

/// A line of a clause: `A, B :: from -> to`, or `A, B :: from => to` with exactly one `from`.
#[derive(Clone, Debug)]
pub struct Members {
    pub names: Vec<Name>,
    pub from: Vec<Type>,
    pub to: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// A declared or built-in type, or a variable.
    Named(Path, Option<Arguments<Type>>),
    /// `()`, or two or more parts.
    Tuple(Vec<Type>),
    List(Box<Type>),
    Store(ProcessType),
    Tensor(Box<[Type; 2]>),
    Par(Box<[Type; 2]>),
    Bracketed(Box<Type>),
}

#[derive(Clone, Debug)]
pub struct FunctionType {
    pub parameters: Vec<Type>,
    pub result: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct ProcessType {
    pub values: Vec<Type>,
    pub inputs: Vec<Type>,
    pub outputs: Vec<Type>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Name,
    pub signature: Option<FunctionType>,
    /// At least one.
    pub phrases: Vec<Phrase>,
}

/// `patterns if guard -> body`.
#[derive(Clone, Debug)]
pub struct Phrase {
    pub patterns: Vec<Pattern>,
    pub guard: Option<Expr>,
    pub body: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Process {
    pub name: Name,
    pub signature: Option<ProcessType>,
    /// At least one.
    pub phrases: Vec<ProcessPhrase>,
}

/// `patterns | inputs => outputs if guard -> body`.
#[derive(Clone, Debug)]
pub struct ProcessPhrase {
    pub patterns: Vec<Pattern>,
    pub channels: Channels,
    pub guard: Option<Expr>,
    pub body: Block,
    pub span: Span,
}

/// `inputs => outputs`.
#[derive(Clone, Debug)]
pub struct Channels {
    pub inputs: Vec<Name>,
    pub outputs: Vec<Name>,
    pub span: Span,
}

/// `head -> body`, in a `case`, `switch`, `hcase` or `race`; or `if head then body`.
#[derive(Clone, Debug)]
pub struct Arm<Head, Body> {
    pub head: Head,
    pub body: Body,
    pub span: Span,
}

/// The head of an arm of a `case`: `pattern if guard`.
#[derive(Clone, Debug)]
pub struct Guarded {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
}

/// An item of a `let` in an expression.
#[derive(Clone, Debug)]
pub enum Local {
    /// As many as stand in a row.
    Definitions(Vec<Statement>),
    Binding(Pattern, Box<Expr>),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Literal),
    /// A variable, or a function used without brackets.
    Name(Path),
    /// Also the prefix form of an operator, `(+)(a, b)` and `(:)(x, xs)` included.
    Call(Path, Vec<Expr>),
    /// A constructor (`True` and `False` too) or a destructor; `None` where there are no brackets.
    Member(Path, Option<Vec<Expr>>),
    /// A call of what is not a name: `f(a)(b)`.
    Apply(Box<Expr>, Vec<Expr>),
    /// `\patterns -> body`, which an operator in brackets is short for.
    Lambda(Box<Phrase>),
    /// Any infix operator but `:`.
    Binary(Name, Box<[Expr; 2]>),
    /// `a : b : rest`.
    Cons(Vec<Expr>, Box<Expr>),
    Negate(Box<Expr>),
    /// `()`, or two or more parts.
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    /// One destructor may have several phrases.
    Record(Vec<MemberPhrase>),
    /// `if … then … else if … then … else …`.
    If(Vec<Arm<Expr, Expr>>, Box<Expr>),
    Let(Vec<Local>, Box<Expr>),
    Case(Box<Expr>, Vec<Arm<Guarded, Expr>>),
    Switch(Vec<Arm<Expr, Expr>>),
    Fold(Box<Expr>, Vec<MemberPhrase>),
    /// The arms are `pattern of phrases`.
    Unfold(Box<Expr>, Vec<Arm<Pattern, Vec<MemberPhrase>>>),
    StoreNamed(Path),
    StorePhrase(Box<ProcessPhrase>),
    Bracketed(Box<Expr>),
}

/// `D := patterns -> body` in a record, or `C : patterns -> body` in a `fold` or an `unfold`.
#[derive(Clone, Debug)]
pub struct MemberPhrase {
    pub member: Path,
    pub phrase: Phrase,
    pub span: Span,
}

/// A minus sign before a number is part of the literal.
#[derive(Clone, Debug)]
pub enum Literal {
    Int(i64),
    Double(f64),
    Char(char),
    String(String),
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    Variable(Name),
    /// `name@pattern`.
    Named(Name, Box<Pattern>),
    /// Never a Double.
    Literal(Literal),
    /// `True` and `False` too; `None` where there are no brackets.
    Constructor(Path, Option<Vec<Pattern>>),
    /// `()`, or two or more parts.
    Tuple(Vec<Pattern>),
    List(Vec<Pattern>),
    /// `a : b : rest`.
    Cons(Vec<Pattern>, Box<Pattern>),
    Record(Vec<(Path, Pattern)>),
    Bracketed(Box<Pattern>),
}

/// One command, or `do` and any number. The parser does not check which of them may come last.
#[derive(Clone, Debug)]
pub struct Block {
    pub commands: Vec<Command>,
    pub span: Span,
}

impl Block {
    /// The call or the `use` that is all of it, perhaps under `watch`.
    pub fn only_call(&self) -> Option<&CommandKind> {
        match &self.commands[..] {
            [
                Command {
                    kind: CommandKind::Watch(inner),
                    ..
                },
            ] => inner.only_call(),
            [
                Command {
                    kind: kind @ (CommandKind::Call(..) | CommandKind::Use(..)),
                    ..
                },
            ] => Some(kind),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Command {
    pub kind: CommandKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum CommandKind {
    Put(Expr, Name),
    Get(Pattern, Name),
    /// The handle, then the channel.
    PutHandle(Path, Name),
    HandleCase(Name, Vec<Arm<Path, Block>>),
    /// The parser does not count the new names, nor the phrases of a fork or a plug.
    Split(Name, Vec<Name>),
    Fork(Name, Vec<ForkPhrase>),
    Close(Name),
    Halt(Name),
    /// `on c do commands`. Each of the commands carries a copy of the name `c`, span and all.
    On(Name, Vec<Command>),
    Let(Pattern, Expr),
    Call(Path, Vec<Expr>, Channels),
    Use(Expr, Vec<Expr>, Channels),
    /// `a |=| b`.
    Join(Name, Name),
    /// `b |=| neg a`.
    JoinNegated(Name, Name),
    Plug(Vec<PlugPhrase>),
    Race(Vec<Arm<Runner, Block>>),
    NewPool(Name),
    /// The members, then the pool.
    Add(Vec<Name>, Name),
    /// `cancel channels with cause`.
    Cancel(Vec<Name>, Option<Expr>),
    Watch(Block),
    Case(Expr, Vec<Arm<Guarded, Block>>),
    /// `if … then … else if … then … else …`.
    If(Vec<Arm<Expr, Block>>, Option<Block>),
    Switch(Vec<Arm<Expr, Block>>),
}

/// The head of an arm of a `race`.
#[derive(Clone, Debug)]
pub enum Runner {
    Channel(Name),
    /// `member from pool`.
    Member(Name, Name),
    Empty(Name),
    /// `lost channel with pattern`.
    Lost(Name, Option<Pattern>),
}

/// `channel -> body` or `channel with others -> body`.
#[derive(Clone, Debug)]
pub struct ForkPhrase {
    pub channel: Name,
    pub with: Option<Vec<Name>>,
    pub body: Block,
    pub span: Span,
}

/// `inputs => outputs -> body`, or without `channels` a body that is one `Call` or `Use`.
#[derive(Clone, Debug)]
pub struct PlugPhrase {
    pub channels: Option<Channels>,
    pub body: Block,
    pub span: Span,
}
