//! Static data: literals, texts, and the tables that describe objects and frames to the runtime.

use super::Fault;
use super::unit::Unit;
use crate::abi::{
    self, Contents, FRAME_HEADER_WORDS, Header, Item, Resumption, STRING_CELL, Shape, WORD,
};
use crate::cps::{Atom, Constants, FunctionId, FunctionKind, LayoutId, LayoutKind, Repr, StaticId};
use crate::source::Span;
use cranelift_module::{DataDescription, DataId, FuncId, Linkage, Module};
use rustc_hash::FxHashMap;
use std::mem::offset_of;

/// The method table lists the owning version of a method, and then the borrowing one.
pub const VERSIONS: usize = 2;

/// Each is one symbol, however many entries it has.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Table {
    /// Literals, texts and resumptions, which are all reached by their address.
    Constants,
    Shapes,
    Methods,
}

/// An offset in a table.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Address(pub Table, pub usize);

#[derive(Clone, Copy)]
pub enum Target {
    Code(FuncId),
    Data(Address),
}

struct Section {
    id: DataId,
    bytes: Vec<u8>,
    pointers: Vec<(usize, Target)>,
}

pub struct Tables {
    sections: [Section; 3],
    shapes: Vec<Shape>,
    shape_indices: FxHashMap<Shape, usize>,
    headers: FxHashMap<LayoutId, u64>,
    statics: FxHashMap<StaticId, Address>,
    texts: FxHashMap<String, Address>,
    doubles: FxHashMap<u64, Address>,
    starts: FxHashMap<FunctionId, Address>,
    /// What there was more of than a header can number.
    overflow: Option<&'static str>,
    /// Each frame ends with an [`abi::Watch`].
    can_lose: bool,
}

impl Tables {
    pub fn declare(module: &mut impl Module, constants: &Constants) -> Result<Tables, Fault> {
        let mut section = |name| {
            let id = module.declare_data(name, Linkage::Local, false, false);
            id.map(|id| Section {
                id,
                bytes: Vec::new(),
                pointers: Vec::new(),
            })
            .map_err(Box::new)
        };
        let mut tables = Tables {
            sections: [
                section("campl_constants")?,
                section("campl_shapes")?,
                section("campl_methods")?,
            ],
            shapes: Vec::new(),
            shape_indices: FxHashMap::default(),
            headers: FxHashMap::default(),
            statics: FxHashMap::default(),
            texts: FxHashMap::default(),
            doubles: FxHashMap::default(),
            starts: FxHashMap::default(),
            overflow: None,
            can_lose: constants.can_lose,
        };
        tables.shape(STRING_CELL);
        if constants.has_packed_data {
            tables.shape(abi::SLICE);
            Item::ALL
                .iter()
                .for_each(|_| _ = tables.add_shape(abi::ARRAY));
        }
        Ok(tables)
    }

    pub fn id(&self, table: Table) -> DataId {
        self.sections[table as usize].id
    }

    /// Zeroed and aligned room at the end of a table.
    pub fn reserve(&mut self, table: Table, size: usize) -> Address {
        let bytes = &mut self.sections[table as usize].bytes;
        let start = bytes.len();
        bytes.resize(start + size.next_multiple_of(WORD), 0);
        Address(table, start)
    }

    fn write(&mut self, Address(table, start): Address, offset: usize, bytes: &[u8]) {
        self.sections[table as usize].bytes[start + offset..][..bytes.len()].copy_from_slice(bytes);
    }

    pub fn point(&mut self, Address(table, start): Address, offset: usize, target: Target) {
        self.sections[table as usize]
            .pointers
            .push((start + offset, target));
    }

    pub fn text(&mut self, text: &str) -> Address {
        if let Some(&address) = self.texts.get(text) {
            return address;
        }
        let address = self.reserve(Table::Constants, text.len() + 1);
        self.write(address, 0, text.as_bytes());
        self.texts.insert(text.to_owned(), address);
        address
    }

    pub fn double(&mut self, bits: u64) -> Address {
        if let Some(&address) = self.doubles.get(&bits) {
            return address;
        }
        let address = self.reserve(Table::Constants, WORD);
        self.write(address, 0, &bits.to_le_bytes());
        self.doubles.insert(bits, address);
        address
    }

    fn shape(&mut self, shape: Shape) -> usize {
        let known = self.shape_indices.get(&shape).copied();
        let index = known.unwrap_or_else(|| self.add_shape(shape));
        self.shape_indices.insert(shape, index);
        index
    }

    fn add_shape(&mut self, shape: Shape) -> usize {
        let address = self.reserve(Table::Shapes, size_of::<Shape>());
        for (offset, value) in [
            (offset_of!(Shape, pointers), shape.pointers),
            (offset_of!(Shape, floats), shape.floats),
            (offset_of!(Shape, words), shape.words),
            (offset_of!(Shape, contents), shape.contents as u32),
        ] {
            self.write(address, offset, &value.to_le_bytes());
        }
        self.shapes.push(shape);
        self.shapes.len() - 1
    }

    /// Those of the objects that have been described so far, by their index.
    pub fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    pub fn frame_words(&self, variables: usize) -> usize {
        FRAME_HEADER_WORDS + variables + usize::from(self.can_lose)
    }

    /// Describes a frame with these variables, which `code` goes on from at `entry`.
    pub fn resumption(
        &mut self,
        code: FuncId,
        entry: usize,
        variables: &[Repr],
        service: bool,
        counts_once: bool,
    ) -> Address {
        let address = self.reserve(Table::Constants, size_of::<Resumption>());
        self.point(address, offset_of!(Resumption, code), Target::Code(code));
        for (offset, value) in [
            (offset_of!(Resumption, entry), entry),
            (offset_of!(Resumption, ends), count(variables, Repr::End)),
            (
                offset_of!(Resumption, values),
                count(variables, Repr::Pointer),
            ),
            (
                offset_of!(Resumption, words),
                self.frame_words(variables.len()),
            ),
            (offset_of!(Resumption, service), service.into()),
            (offset_of!(Resumption, counts_once), counts_once.into()),
        ] {
            self.write(address, offset, &(value as u32).to_le_bytes());
        }
        address
    }

    pub fn define(&mut self, module: &mut impl Module) -> Result<(), Fault> {
        if let Some(what) = self.overflow {
            return Err(format!("the program has more than {} {what}", u16::MAX).into());
        }
        let ids = self.sections.each_ref().map(|section| section.id);
        for section in &mut self.sections {
            let mut data = DataDescription::new();
            data.define(std::mem::take(&mut section.bytes).into());
            data.set_align(WORD as u64);
            let tables = ids.map(|id| module.declare_data_in_data(id, &mut data));
            for &(offset, target) in &section.pointers {
                let offset = u32::try_from(offset)?;
                match target {
                    Target::Data(Address(table, addend)) => {
                        data.write_data_addr(offset, tables[table as usize], addend as i64)
                    }
                    Target::Code(function) => {
                        let function = module.declare_func_in_data(function, &mut data);
                        data.write_function_addr(offset, function);
                    }
                }
            }
            module.define_data(section.id, &data)?;
        }
        Ok(())
    }
}

fn count(reprs: &[Repr], wanted: Repr) -> usize {
    reprs.iter().filter(|&&repr| repr == wanted).count()
}

impl Unit<'_> {
    pub fn place(&mut self, span: Span) -> Address {
        self.tables.text(&self.sources.location(span))
    }

    /// The resumption at which a process starts.
    pub fn start_of(&mut self, id: FunctionId) -> Address {
        if let Some(&address) = self.tables.starts.get(&id) {
            return address;
        }
        let process = &self.program.functions[id];
        let params = process.param_reprs();
        let service = process.kind == FunctionKind::Process { service: true };
        let address = self
            .tables
            .resumption(self.functions[&id], 0, &params, service, true);
        self.tables.starts.insert(id, address);
        address
    }

    /// The first word of an object of this layout.
    pub fn header(&mut self, id: LayoutId, references: i32) -> u64 {
        let kind = self
            .tables
            .headers
            .get(&id)
            .copied()
            .unwrap_or_else(|| self.describe(id));
        self.tables.headers.insert(id, kind);
        kind | u64::from(references as u32) << (8 * offset_of!(Header, count))
    }

    pub fn tag(&mut self, id: LayoutId) -> u16 {
        (self.header(id, abi::STATIC) >> (8 * offset_of!(Header, tag))) as u16
    }

    fn describe(&mut self, id: LayoutId) -> u64 {
        let layout = &self.program.constants.layouts[id];
        let (tag, counted) = match &layout.kind {
            LayoutKind::Product => (0, ""),
            // One comparison then sets these rare objects apart from the others of their type.
            LayoutKind::Variant(_, tag) if layout.is_compact => {
                (*tag as usize + abi::MAX_COMPACT_TAGS, "")
            }
            LayoutKind::Variant(_, tag) => (*tag as usize, "constructors in one type"),
            LayoutKind::Record(methods) => (
                self.method_table(methods),
                "fields of records and stored processes",
            ),
        };
        let shape = self.tables.shape(Shape {
            pointers: count(&layout.fields, Repr::Pointer) as u32,
            floats: count(&layout.fields, Repr::Float) as u32,
            words: layout.words() as u32,
            contents: match layout.kind {
                LayoutKind::Record(_) => Contents::Captures,
                _ if layout.is_slice => Contents::Slice,
                _ => Contents::Fields,
            },
        });
        for (number, what) in [(tag, counted), (shape, "shapes of object")] {
            if number > u16::MAX.into() {
                self.tables.overflow = Some(what);
            }
        }
        (tag as u64) << (8 * offset_of!(Header, tag))
            | (shape as u64) << (8 * offset_of!(Header, shape))
    }

    /// Lists some methods, and returns the position of the first.
    fn method_table(&mut self, methods: &[FunctionId]) -> usize {
        let address = self
            .tables
            .reserve(Table::Methods, VERSIONS * methods.len() * WORD);
        for (index, &method) in methods.iter().enumerate() {
            // A record that the optimiser has found is never built is still taken apart by its methods.
            let Some(&code) = self.functions.get(&method) else {
                continue;
            };
            let target = match self.program.functions[method].kind {
                FunctionKind::Function { .. } => Target::Code(code),
                FunctionKind::Process { .. } => Target::Data(self.start_of(method)),
            };
            self.tables.point(address, VERSIONS * index * WORD, target);
            if let Some(borrowing) = self.program.constants.borrowing.get(&method) {
                self.tables.point(
                    address,
                    (VERSIONS * index + 1) * WORD,
                    Target::Code(self.functions[borrowing]),
                );
            }
        }
        address.1 / WORD
    }

    /// Lays out a static object and all that it refers to.
    pub fn static_object(&mut self, id: StaticId) -> Address {
        let constants = &self.program.constants;
        let mut unwritten = Vec::new();
        let place = |tables: &mut Tables, unwritten: &mut Vec<_>, id: StaticId| {
            tables.statics.get(&id).copied().unwrap_or_else(|| {
                let address = tables.reserve(
                    Table::Constants,
                    constants.layouts[constants.statics[id].0].words() * WORD,
                );
                tables.statics.insert(id, address);
                unwritten.push((id, address));
                address
            })
        };
        let root = place(&mut self.tables, &mut unwritten, id);
        while let Some((id, address)) = unwritten.pop() {
            let (layout, fields) = &constants.statics[id];
            let header = self.header(*layout, abi::STATIC);
            self.tables.write(address, 0, &header.to_le_bytes());
            for (&field, &position) in fields.iter().zip(&constants.layouts[*layout].positions) {
                match (field, bits(field, constants)) {
                    (_, Some(bits)) => {
                        self.tables
                            .write(address, position * WORD, &bits.to_le_bytes())
                    }
                    (Atom::Static(child), _) => {
                        let child = place(&mut self.tables, &mut unwritten, child);
                        self.tables
                            .point(address, position * WORD, Target::Data(child));
                    }
                    _ => unreachable!("{field} is known only at run time"),
                }
            }
        }
        root
    }
}

/// The word for a constant that is no address.
pub fn bits(constant: Atom, constants: &Constants) -> Option<u64> {
    match constant {
        Atom::Word(word) => Some(word as u64),
        Atom::Float(bits) => Some(bits),
        Atom::Immediate(tag) => Some(abi::immediate(tag)),
        Atom::Static(id) => match constants.statics[id] {
            (layout, ref fields) if let [Atom::Word(word)] = fields[..] => {
                abi::compact(constants.layouts[layout].compact_tag()?, word)
            }
            _ => None,
        },
        Atom::Var(_) | Atom::Placeholder => None,
    }
}
