//! What a continuation does.

use super::{ContId, FunctionId, LayoutId, StaticId, Var};
use crate::abi::{Item, Primitive, Slot, Stake};
use crate::source::Span;

#[derive(Clone, Debug, Default)]
pub struct Cont {
    pub params: Vec<Var>,
    pub statements: Vec<Statement>,
    pub exit: Exit,
    /// Where the exit stands in the source.
    pub place: Option<Span>,
}

impl Cont {
    /// Whether its statements are so few and harmless that copying them costs nothing.
    pub fn is_short(&self) -> bool {
        self.statements.len() <= 2 && self.is_pure()
    }

    pub fn is_pure(&self) -> bool {
        self.statements
            .iter()
            .all(|statement| matches!(statement, Statement::Let(_, op) if op.is_pure()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Var(Var),
    Word(i64),
    /// The bits of a Double.
    Float(u64),
    /// A constructor without fields, by its tag.
    Immediate(u32),
    Static(StaticId),
    /// The field of a [`Op::Hole`], until it is filled.
    Placeholder,
}

impl Atom {
    pub fn var(self) -> Option<Var> {
        match self {
            Atom::Var(var) => Some(var),
            _ => None,
        }
    }
}

pub const NOT_REMEMBERED: Atom = Atom::Immediate(0);

pub fn atoms(vars: &[Var]) -> Vec<Atom> {
    vars.iter().copied().map(Atom::Var).collect()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statement {
    Let(Var, Op),
    /// Stores a value in a [`Op::Hole`].
    Fill(Atom, Atom),

    /// Makes an object last for ever, as what [`Op::Recall`] gives for a function.
    Remember(FunctionId, Atom),

    Open(Var, Var),
    /// Publishes all the words at once.
    Send(Atom, Vec<Atom>, Span),
    Receive(Var, Atom),
    Close(Atom),
    Join(Atom, Atom),
    Spawn(FunctionId, Vec<Atom>),

    // Only after `ownership`:
    /// Does nothing, but keeps a value alive until here.
    Hold(Atom),
    Retain(Atom),
    Drop(Atom),
    /// Drops an object of known layout, and keeps a count of some of its fields.
    Unpack(Unpack),
    /// Frees a cell of this many words that an `Unpack` kept, and that was not reused after all.
    Free(Atom, usize),
    /// Only in a program that can lose a channel.
    Escape(Box<Escape>),
}

/// All that a function or a process holds at some point, and gives up if it is stopped there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Escape {
    /// It is taken at once if the step before has stopped the process. Otherwise it is for the next
    /// step, which may fail, wait, or look for an interrupt.
    pub is_after: bool,
    /// One for each count.
    pub values: Vec<Atom>,
    /// Spare cells, and their words.
    pub cells: Vec<(Atom, usize)>,
    /// An end that has a `lost` arm has no stake.
    pub ends: Vec<(Atom, Option<Stake>)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unpack {
    pub object: Atom,
    pub layout: LayoutId,
    pub kept: Vec<usize>,
    /// Those of the other fields whose own layout is known, so that they are freed without a call.
    pub known: Vec<(usize, LayoutId)>,
    /// Receives an unshared cell with the object's contents: the object itself, or else a copy.
    pub cell: Option<Var>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// On two words or two floats.
    Arithmetic(Arithmetic, Atom, Atom),
    Compare(Comparison, Atom, Atom),
    Unary(Unary, Atom),
    /// The second unless the first is zero, and else the third. Only after `ownership`.
    Select(Atom, Atom, Atom),
    Checked(Checked, Atom, Atom, Span),
    /// Negative, zero or positive.
    CompareStrings(Atom, Atom),
    Primitive(Primitive, Vec<Atom>, Span),

    Construct(LayoutId, Vec<Atom>),
    /// Builds in the cell of an [`Unpack`]. A field that is `None` is right already.
    Reuse {
        cell: Atom,
        was: Option<LayoutId>,
        layout: LayoutId,
        fields: Vec<Option<Atom>>,
    },
    Field(LayoutId, Atom, usize),
    Array(ArrayOp, Item, Vec<Atom>),

    /// The object that holds a function's value, or [`NOT_REMEMBERED`]. It needs no count.
    Recall(FunctionId),
    /// The same, but it waits if another process is computing the value. If not, this one must.
    Claim(FunctionId),

    /// The address of a field that is yet to be filled.
    Hole(LayoutId, Atom, usize),
    /// A hole on the stack, and its value once it has been filled.
    NewHole,
    Filled(Atom),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// Of floats only; that of words is [`Checked`].
    Divide,

    // Of words only. A number of places is taken modulo 64.
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    RotateLeft,
    MultiplyHigh,
    /// -1, 0 or 1, as the first is less than, equal to or greater than the second.
    Order,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// Of an index and a length: neither negative nor too large.
    Within,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    ToFloat,
    SquareRoot,
    CountOnes,
    LeadingZeros,
    TrailingZeros,
    /// A float as a word of the same bits, or the other way round.
    Reinterpret,
}

/// An operation that can end in a run-time error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Checked {
    Divide,
    Remainder,
    Power,
    /// Of two pointers, by structure.
    Equal,
    /// Gives an index, unless it is out of range for a length.
    Index,
}

/// Each is listed with its operands. None checks an index, so none but `Length` may be moved.
///
/// Those from `Set` on are updates. They give a new array, in the place of the old if it is unshared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArrayOp {
    /// The number of items to leave room for.
    New,
    /// A length and an item.
    Replicate,
    /// An array.
    Length,
    /// An array and an index.
    Get,
    /// An array, an index and an item.
    Set,
    /// The same for a slice and one of its bytes.
    SetInSlice,
    /// An array and an item.
    Push,
    /// An array that is being filled for the first time, its length, and an item that is no pointer.
    Place,
    /// An array that is not empty.
    Pop,
    /// Two arrays, and the first index and the number of the items to take from the second.
    Extend,
}

impl Op {
    /// The array or slice whose count it takes, to update that in place.
    pub fn updated(&self) -> Option<Atom> {
        use ArrayOp::*;
        match self {
            Op::Array(Set | SetInSlice | Push | Place | Pop | Extend, _, operands) => {
                Some(operands[0])
            }
            Op::Primitive(primitive, arguments, _) => {
                let is_front = primitive.signature().parameters.first() == Some(&Slot::Front);
                is_front.then(|| arguments[0])
            }
            _ => None,
        }
    }

    /// The variable and the constant of a step up or down.
    pub fn offset(&self) -> Option<(Var, i64)> {
        match *self {
            Op::Arithmetic(Arithmetic::Add, Atom::Var(var), Atom::Word(by))
            | Op::Arithmetic(Arithmetic::Add, Atom::Word(by), Atom::Var(var)) => Some((var, by)),
            Op::Arithmetic(Arithmetic::Subtract, Atom::Var(var), Atom::Word(by)) => {
                Some((var, by.wrapping_neg()))
            }
            _ => None,
        }
    }

    /// The item that it puts into an array.
    pub fn stored(&self) -> Option<Atom> {
        match self {
            Op::Array(ArrayOp::Replicate | ArrayOp::Set | ArrayOp::Push, _, operands) => {
                operands.last().copied()
            }
            _ => None,
        }
    }

    /// The object or array that it reads a part of.
    pub fn holder(&self) -> Option<Atom> {
        match self {
            Op::Field(_, object, _) => Some(*object),
            Op::Array(ArrayOp::Get, _, operands) => Some(operands[0]),
            _ => None,
        }
    }

    /// Whether it can be dropped or moved: it has no effect, and cannot fail.
    pub fn is_pure(&self) -> bool {
        match *self {
            Op::Checked(Checked::Divide | Checked::Remainder, _, Atom::Word(divisor), _) => {
                divisor > 0
            }
            Op::Array(op, ..) => op == ArrayOp::Length,
            // What has been put in a hole must be taken out, if only to be freed.
            Op::Filled(_) => false,
            Op::Recall(_) | Op::Claim(_) | Op::Checked(..) | Op::Primitive(..) => false,
            _ => true,
        }
    }
}

/// Only `Jump` can lead to a continuation that has other predecessors.
#[derive(Clone, Debug, Default)]
pub enum Exit {
    Jump(ContId, Vec<Atom>),
    Switch(Switch),
    /// Without a continuation it is a tail call, as every call of a process is.
    Call(Callee, Vec<Atom>, Option<ContId>),
    /// A process returns nothing, and ends.
    Return(Vec<Atom>),
    /// The events of one end stand together, in their order.
    Race(Vec<(Atom, Event, ContId)>),
    Fail(Span, String),
    #[default]
    Unreachable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Word,
    /// Of a pool.
    Emptiness,
    Loss,
    Now,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Direct(FunctionId),
    /// Of the record that is the first argument.
    Method(usize),
    /// The version of that method which only borrows the record. Only after `ownership`.
    BorrowingMethod(usize),
}

#[derive(Clone, Debug)]
pub struct Switch {
    pub on: Atom,
    pub domain: Domain,
    pub cases: Vec<(i64, ContId)>,
    /// None if the cases cover all values.
    pub default: Option<ContId>,
}

/// What the cases of a switch are compared with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    Word,
    /// The tag of a pointer, with how each constructor of its type is held.
    Tag(std::rc::Rc<[Held]>),
    /// The number of a record's layout.
    Record,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Held {
    Immediate,
    /// See [`crate::abi::compact`].
    Compact,
    Object,
}

impl Domain {
    pub fn list() -> Domain {
        Domain::Tag([Held::Immediate, Held::Object].into())
    }

    /// The value that has a case all to itself.
    pub fn constant(&self, case: i64) -> Option<Atom> {
        match self {
            Domain::Word => Some(Atom::Word(case)),
            Domain::Tag(held) => {
                (held[case as usize] == Held::Immediate).then_some(Atom::Immediate(case as u32))
            }
            Domain::Record => None,
        }
    }
}

impl Switch {
    pub fn target(&self, value: i64) -> Option<ContId> {
        self.cases
            .iter()
            .find(|&&(case, _)| case == value)
            .map(|&(_, cont)| cont)
            .or(self.default)
    }
}
