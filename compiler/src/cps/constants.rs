//! What all functions of a program share: the layouts of objects, and those that are literals.

use super::{Atom, Function, FunctionId, Interner, LayoutId, Op, Repr, StaticId, Var, positions};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Constants {
    pub layouts: Interner<LayoutId, Layout>,
    /// Objects that are known at compile time. One refers only to those before it.
    pub statics: Interner<StaticId, (LayoutId, Vec<Atom>)>,
    /// For each method, its version for [`Callee::BorrowingMethod`].
    pub borrowing: FxHashMap<FunctionId, FunctionId>,
    /// The versions of `++`, each with the layout of its cells.
    pub appends: FxHashMap<FunctionId, LayoutId>,
    /// Whether there may be arrays or slices at run time.
    pub has_packed_data: bool,
    pub has_pools: bool,
    /// The program has a `cancel` or a `watch`, so any process may have to stop.
    pub can_lose: bool,
}

impl Constants {
    /// The version of `++` for cells of this layout.
    pub fn append_of(&self, cell: LayoutId) -> Option<FunctionId> {
        self.appends
            .iter()
            .find(|&(_, &it)| it == cell)
            .map(|(&id, _)| id)
    }

    pub fn has_append_in(&self, function: &Function) -> bool {
        let mut appends = false;
        function.for_each_callee(|it| appends |= self.appends.contains_key(&it));
        appends
    }

    /// The layout and the fields of a literal, or of a variable whose definition builds an object.
    pub fn object<'a>(
        &'a self,
        atom: Atom,
        definition: impl FnOnce(Var) -> Option<&'a Op>,
    ) -> Option<(LayoutId, &'a [Atom])> {
        match atom {
            Atom::Static(id) => Some((self.statics[id].0, &self.statics[id].1)),
            _ => match definition(atom.var()?)? {
                Op::Construct(layout, fields) => Some((*layout, fields)),
                _ => None,
            },
        }
    }
}

/// One kind of heap object.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    pub kind: LayoutKind,
    pub fields: Vec<Repr>,
    /// For each field, the word of the object that holds it.
    pub positions: Vec<usize>,
    /// It is a [`crate::abi::Slice`]: a tuple to all but the runtime, which compares it by its bytes.
    pub is_slice: bool,
    /// Its values are mostly no objects, so it has no cell to reuse. See [`crate::abi::compact`].
    pub is_compact: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum LayoutKind {
    /// A tuple, or the only constructor of its type.
    Product,
    /// One of several constructors, by its tag.
    Variant(DataType, u32),
    /// A record or a stored process. Each method takes the object first; the fields are what they capture.
    Record(Vec<FunctionId>),
}

/// All that is left of types, as a hint of which objects are rebuilt from which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DataType {
    List,
    Declared(usize),
}

impl Layout {
    pub fn new(kind: LayoutKind, fields: Vec<Repr>) -> Layout {
        Layout {
            kind,
            positions: positions(&fields, 1),
            fields,
            is_slice: false,
            is_compact: false,
        }
    }

    pub fn slice() -> Layout {
        let fields = vec![Repr::Pointer, Repr::Word, Repr::Word];
        Layout {
            is_slice: true,
            ..Layout::new(LayoutKind::Product, fields)
        }
    }

    pub fn compact_tag(&self) -> Option<u32> {
        match self.kind {
            LayoutKind::Variant(_, tag) if self.is_compact => Some(tag),
            _ => None,
        }
    }

    /// The size of the object, with its header.
    pub fn words(&self) -> usize {
        1 + self.fields.len()
    }

    /// The indices of the fields that are counted.
    pub fn pointers(&self) -> impl Iterator<Item = usize> {
        (0..self.fields.len()).filter(|&index| self.fields[index] == Repr::Pointer)
    }

    pub fn method(&self, index: usize) -> Option<FunctionId> {
        match &self.kind {
            LayoutKind::Record(methods) => methods.get(index).copied(),
            LayoutKind::Product | LayoutKind::Variant(..) => None,
        }
    }

    pub fn data_type(&self) -> Option<DataType> {
        match self.kind {
            LayoutKind::Variant(data_type, _) => Some(data_type),
            LayoutKind::Product | LayoutKind::Record(_) => None,
        }
    }
}
