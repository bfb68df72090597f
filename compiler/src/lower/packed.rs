//! Arrays, `Text` and `Bytes`.
//!
//! A slice is built and read as a tuple is, so the optimiser can keep one in registers.

use super::Lowering;
use crate::abi::{Item, Primitive, WORD};
use crate::cps::{
    Arithmetic, ArrayOp, Atom, Checked, Layout, LayoutId, LayoutKind, Op, Repr, Statement,
};
use crate::source::Span;
use crate::typed::{DeclarationKind, Expr, Type, TypeKind};

/// The fields of a slice.
const BUFFER: usize = 0;
const START: usize = 1;
pub const LENGTH: usize = 2;

pub fn repr_of(item: Item) -> Repr {
    match item {
        Item::Pointer => Repr::Pointer,
        Item::Float => Repr::Float,
        Item::Word | Item::Byte => Repr::Word,
    }
}

impl Lowering<'_> {
    /// How an array would hold a value of this type. Only a program with arrays tells bytes from words.
    pub(super) fn item(&mut self, ty: Type) -> Item {
        let source = self.source;
        let is_small = match source.types[ty] {
            TypeKind::Variable(variable) => return self.variable_item(variable),
            TypeKind::Bool => true,
            TypeKind::Tuple(ref parts) => parts.is_empty(),
            TypeKind::Declared(id, _) if source.declarations[id].kind == DeclarationKind::Data => {
                source.declarations[id].members.len() <= 1 << u8::BITS && self.is_enumeration(id)
            }
            _ => false,
        };
        match self.repr(ty) {
            Repr::Pointer => Item::Pointer,
            Repr::Float => Item::Float,
            _ if is_small && self.has_arrays => Item::Byte,
            _ => Item::Word,
        }
    }

    pub(super) fn slice_layout(&mut self) -> LayoutId {
        self.constants.layouts.intern(Layout::slice())
    }

    /// A static buffer is neither freed nor grown, so a tuple of the same words will do for it.
    pub(super) fn slice_literal(&mut self, text: &str) -> Atom {
        let words = text.as_bytes().chunks(WORD).map(|bytes| {
            let mut word = [0; WORD];
            word[..bytes.len()].copy_from_slice(bytes);
            Atom::Word(i64::from_le_bytes(word))
        });
        let length = Atom::Word(text.len() as i64);
        let fields = [length, length].into_iter().chain(words).collect();
        let buffer = self.construct(LayoutKind::Product, fields);
        let slice = (self.slice_layout(), vec![buffer, Atom::Word(0), length]);
        Atom::Static(self.constants.statics.intern(slice))
    }

    /// The buffer of a slice, and where in it an index of the slice lies.
    fn locate(&mut self, slice: Atom, index: Atom) -> Vec<Atom> {
        let layout = self.slice_layout();
        let buffer = self.bind(Repr::Pointer, Op::Field(layout, slice, BUFFER));
        let start = self.bind(Repr::Word, Op::Field(layout, slice, START));
        let position = self.bind(Repr::Word, Op::Arithmetic(Arithmetic::Add, start, index));
        vec![buffer, position]
    }

    pub(super) fn byte(&mut self, slice: Atom, index: Atom) -> Atom {
        let operands = self.locate(slice, index);
        self.bind(Repr::Word, Op::Array(ArrayOp::Get, Item::Byte, operands))
    }

    /// `++` on a packed type.
    pub(super) fn join(&mut self, ty: Type, front: Atom, back: Atom, span: Span) -> Atom {
        let op = match self.source.types[ty].array_item().map(|it| self.item(it)) {
            None => Op::Primitive(Primitive::Append, vec![front, back], span),
            Some(item) => {
                let length = self.bind(Repr::Word, Op::Array(ArrayOp::Length, item, vec![back]));
                Op::Array(
                    ArrayOp::Extend,
                    item,
                    vec![front, back, Atom::Word(0), length],
                )
            }
        };
        self.bind(Repr::Pointer, op)
    }

    /// Lowers a call of a primitive that takes or gives an array, if it is one.
    pub(super) fn array_primitive(
        &mut self,
        call: &Expr,
        primitive: Primitive,
        arguments: &[Expr],
    ) -> Option<Atom> {
        let mut op = match primitive {
            Primitive::NewArray => ArrayOp::New,
            Primitive::Replicate => ArrayOp::Replicate,
            Primitive::Length => ArrayOp::Length,
            Primitive::Item => ArrayOp::Get,
            Primitive::SetItem | Primitive::Vacate => ArrayOp::Set,
            Primitive::Push => ArrayOp::Push,
            Primitive::Place => ArrayOp::Place,
            Primitive::Pop => ArrayOp::Pop,
            Primitive::Extend => ArrayOp::Extend,
            _ => return None,
        };
        let mut operands = self.exprs(arguments);
        let array = match op {
            ArrayOp::New | ArrayOp::Replicate | ArrayOp::Extend => call,
            // The library has the array last.
            _ => {
                operands.rotate_right(1);
                arguments.last()?
            }
        };
        let item = self.item(self.source.types[array.ty].array_item()?);
        if primitive == Primitive::Vacate {
            if item != Item::Pointer {
                return Some(operands[0]);
            }
            operands.push(Atom::Immediate(0));
        }
        // A process that moves may leave its array marked as shared, which only `Push` looks for.
        if op == ArrayOp::Place && item == Item::Pointer {
            op = ArrayOp::Push;
            operands.remove(1);
        }
        let repr = self.repr(call.ty);
        Some(self.bind(repr, Op::Array(op, item, operands)))
    }

    /// Lowers any of the other primitives for packed data that are inline.
    pub(super) fn packed_primitive(
        &mut self,
        primitive: Primitive,
        arguments: &[Atom],
        span: Span,
    ) -> Option<Atom> {
        let (repr, op) = match (primitive, arguments) {
            (Primitive::AsBytes | Primitive::AsText, &[slice]) => return Some(slice),
            (Primitive::Byte, &[index, slice]) => return Some(self.byte(slice, index)),
            (Primitive::Hold, &[slice]) => {
                self.emit(Statement::Hold(slice));
                return Some(Atom::Word(0));
            }
            (Primitive::Index, &[index, length]) => {
                (Repr::Word, Op::Checked(Checked::Index, index, length, span))
            }
            (Primitive::Size, &[slice]) => {
                (Repr::Word, Op::Field(self.slice_layout(), slice, LENGTH))
            }
            (Primitive::SetByte, &[index, byte, slice]) => {
                let operands = vec![slice, index, byte];
                (
                    Repr::Pointer,
                    Op::Array(ArrayOp::SetInSlice, Item::Byte, operands),
                )
            }
            (Primitive::Slice, &[start, length, slice]) => {
                let mut fields = self.locate(slice, start);
                fields.push(length);
                (Repr::Pointer, Op::Construct(self.slice_layout(), fields))
            }
            (Primitive::ShortForm, &[_, value]) if self.function().repr(value) != Repr::Pointer => {
                return Some(Atom::Word(0));
            }
            (Primitive::Detach, &[value]) if self.function().repr(value) != Repr::Pointer => {
                return Some(value);
            }
            (Primitive::Hash, &[value]) => {
                let primitive = match self.function().repr(value) {
                    Repr::Pointer => Primitive::HashValue,
                    Repr::Float => Primitive::HashDouble,
                    _ => Primitive::HashWord,
                };
                (Repr::Word, Op::Primitive(primitive, vec![value], span))
            }
            _ => return None,
        };
        Some(self.bind(repr, op))
    }
}
