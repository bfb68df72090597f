//! The syntax of generated programs. It shares nothing with the compiler's own.

/// Unique within a program. The printer adds a prefix that says what it names.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Name(pub usize);

/// The first names are the Prelude's. Constructors are in the order of their declaration.
pub const BUILT_IN_NAMES: [&str; 21] = [
    "Maybe", "Nothing", "Just", "Either", "Left", "Right", "Ordering", "LT", "EQ", "GT", "Fun",
    "App", "Fun2", "App2", "Stream", "Head", "Tail", "A", "B", "C", "K",
];

impl Name {
    pub fn built_in(word: &str) -> Self {
        Self(BUILT_IN_NAMES.iter().position(|it| *it == word).unwrap())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Input,
    Output,
}

impl Side {
    pub fn other(self) -> Self {
        match self {
            Self::Input => Self::Output,
            Self::Output => Self::Input,
        }
    }
}

#[derive(Clone, PartialEq)]
pub enum Type {
    Int,
    Double,
    Char,
    Bool,
    /// Of no items, this is `()`.
    Tuple(Vec<Type>),
    List(Box<Type>),
    Array(Box<Type>),
    Text,
    Bytes,
    Data(Name, Vec<Type>),
    Codata(Name, Vec<Type>),
    /// A process with one argument and one channel.
    Store(Box<(Type, Session, Side)>),
    Variable(Generic),
}

#[derive(Clone, Copy, PartialEq)]
pub struct Generic {
    pub name: Name,
    /// It stands only for types that `==` accepts.
    pub comparable: bool,
}

#[derive(Clone, PartialEq)]
pub enum Session {
    TopBot,
    /// The sender, the message, and what follows.
    Message(Side, Type, Box<Session>),
    /// A tensor or a par, written with `main` first unless it is `swapped`.
    Pair {
        forker: Side,
        main: Box<Session>,
        aside: Box<Session>,
        swapped: bool,
    },
    Neg(Box<Session>),
    Protocol(Name),
    /// The protocol of its members.
    Pool(Name),
}

/// The constructors of one type are ordered as `compare` orders them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Constructor {
    Bool(bool),
    Tuple,
    Nil,
    Cons,
    Declared(Name),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Append,
    And,
    Or,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone)]
pub enum Expr {
    Int(i64),
    Double(f64),
    Char(char),
    Text(&'static str),
    Bytes(&'static str),
    Variable(Name),
    Construct(Constructor, Vec<Expr>),
    Negate(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    Call(Name, Vec<Expr>),
    /// A function of a built-in module, or of `library.campl`.
    Library(&'static str, Vec<Expr>),
    If(Box<[Expr; 3]>),
    /// Conditions and their results; the last condition is `True`.
    Switch(Vec<(Expr, Expr)>),
    Case(Box<Expr>, Vec<Phrase>),
    Let(Box<Function>, Box<Expr>),
    Fold(Box<Expr>, Vec<FoldArm>),
    Record(Vec<Field>),
    Unfold(Box<Expr>, Pattern, Vec<Field>),
    /// A destructor and its arguments, of which the record is the last.
    Destruct(Name, Vec<Expr>),
    Store(Name, Box<Body>),
}

#[derive(Clone)]
pub enum Pattern {
    Anything,
    Variable(Name),
    Named(Name, Box<Pattern>),
    /// The last pattern of a phrase, and the phrase's guard.
    Guarded(Box<Pattern>, Box<Expr>),
    Int(i64),
    Char(char),
    Text(&'static str),
    Bytes(&'static str),
    Construct(Constructor, Vec<Pattern>),
    Record(Vec<(Name, Pattern)>),
}

#[derive(Clone)]
pub struct Phrase {
    pub patterns: Vec<Pattern>,
    pub body: Expr,
}

#[derive(Clone)]
pub struct FoldArm {
    pub constructor: Constructor,
    /// For each argument, whether it arrives folded.
    pub folded: Vec<bool>,
    pub phrase: Phrase,
}

#[derive(Clone)]
pub struct Field {
    pub destructor: Name,
    /// In an `unfold`, the phrase gives the next seed.
    pub is_seed: bool,
    pub phrase: Phrase,
}

#[derive(Clone)]
pub struct Function {
    pub name: Name,
    pub signature: Option<(Vec<Type>, Type)>,
    pub phrases: Vec<Phrase>,
}

pub type Block = Vec<Command>;

/// Channels in the order in which a process lists them: inputs, then outputs.
pub type Channels = Vec<(Name, Side)>;

/// A block, and the channels that it holds.
#[derive(Clone)]
pub struct Body {
    pub channels: Channels,
    pub block: Block,
}

#[derive(Clone)]
pub enum Command {
    Let(Pattern, Expr),
    Put(Expr, Name),
    Get(Pattern, Name),
    HPut {
        handle: Name,
        channel: Name,
        /// The handle leaves the channel's type as it was.
        neutral: bool,
    },
    Split(Name, [Name; 2]),
    Close(Name),
    Halt(Name),
    Call(Name, Vec<Expr>, Channels),
    Use(Expr, Expr, Channels),
    /// `a |=| b`, or `a |=| neg b`.
    Join([Name; 2], bool),
    Plug(Vec<Body>),
    Fork(Name, [Branch; 2]),
    HCase(Name, Vec<(Name, Block)>),
    Race(Vec<(Runner, Block)>),
    /// If commands follow this, a `Case` or a `Race`, its blocks go on to them.
    If(Expr, [Block; 2]),
    Case(Expr, Vec<(Pattern, Block)>),
    Pool(Name),
    /// Members, and their pool.
    Add(Vec<Name>, Name),
    /// With a message, it counts as a failure.
    Cancel(Vec<Name>, Option<&'static str>),
    Watch(Block),
    /// Written as the block alone. Nothing that it sends is read, so it need not end.
    Unheeded(Block),
}

/// The head of an arm of a `race`.
#[derive(Clone, Copy)]
pub enum Runner {
    Channel(Name),
    /// A member, and its pool.
    Member(Name, Name),
    Empty(Name),
    /// A channel or a member, and a variable for the cause.
    Lost(Name, Option<Name>),
}

#[derive(Clone)]
pub struct Branch {
    pub channel: Name,
    /// The other channels that it takes.
    pub with: Vec<Name>,
    /// They are written out, and not left to inference.
    pub is_listed: bool,
    pub block: Block,
}

#[derive(Clone)]
pub struct Process {
    pub name: Name,
    pub parameters: Vec<(Name, Type)>,
    pub sessions: Vec<Session>,
    pub has_signature: bool,
    pub body: Body,
}

/// A `data` or `codata` type. A constructor's result is the type itself.
#[derive(Clone)]
pub struct Declaration {
    pub itself: Type,
    pub members: Vec<(Name, Vec<Type>, Type)>,
}

/// Every handle leads, after some steps, either back to the protocol or on to `rest`.
#[derive(Clone)]
pub struct Protocol {
    pub name: Name,
    pub chooser: Side,
    pub handles: Vec<Handle>,
    pub rest: Session,
}

#[derive(Clone)]
pub struct Handle {
    pub name: Name,
    pub session: Session,
    pub steps: usize,
    pub repeats: bool,
}

#[derive(Clone)]
pub enum Definition {
    Type(Declaration),
    Protocol(Protocol),
    /// Functions that may call each other.
    Functions(Vec<Function>),
    Process(Process),
}

/// `main` has no arguments, and sends one Int on its one channel.
#[derive(Clone)]
pub struct Program {
    pub definitions: Vec<Definition>,
    pub main: Name,
}
