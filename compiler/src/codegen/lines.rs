//! The DWARF line table, by which debuggers and profilers tell the source line of an instruction.
//! Code that was inlined keeps its own lines.

use super::Fault;
use crate::source::{FileId, Sources, Span};
use cranelift_codegen::ir::SourceLoc;
use cranelift_module::FuncId;
use cranelift_object::ObjectProduct;
use cranelift_object::object::write::{Relocation, StandardSection};
use cranelift_object::object::{RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};
use gimli::write::{
    self as dwarf, Address, AttributeValue, DwarfUnit, EndianVec, LineProgram, LineString,
    RelocateWriter, RelocationTarget, Sections,
};
use gimli::{Encoding, Format, LineEncoding, LittleEndian};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The version that even old tools read.
const ENCODING: Encoding = Encoding {
    address_size: 8,
    format: Format::Dwarf32,
    version: 4,
};
/// Paths stay as they were given, so the executable is the same wherever it was built.
const FOLDER: &[u8] = b".";

#[derive(Default)]
pub struct Lines {
    /// A location is an index into these.
    lines: IndexSet<(FileId, usize), FxBuildHasher>,
    /// For each function, the offsets in its code at which the location changes.
    functions: Vec<(FuncId, Vec<(u32, SourceLoc)>)>,
}

impl Lines {
    pub fn location(&mut self, sources: &Sources, place: Span) -> SourceLoc {
        let (line, _) = sources[place.file].line_up_to(place.start);
        SourceLoc::new(self.lines.insert_full((place.file, line + 1)).0 as u32)
    }

    pub fn add(&mut self, id: FuncId, mut rows: Vec<(u32, SourceLoc)>) {
        rows.retain(|(_, location)| !location.is_default());
        rows.dedup_by_key(|&mut (_, location)| location);
        self.functions
            .extend((!rows.is_empty()).then_some((id, rows)));
    }

    pub fn write(&self, sources: &Sources, product: &mut ObjectProduct) -> Result<(), Fault> {
        let path = |file: FileId| sources[file].path.as_os_str().as_encoded_bytes().to_vec();
        let Some(main) = sources
            .iter()
            .map(|(file, _)| file)
            .find(|&it| self.lines.iter().any(|line| line.0 == it))
        else {
            return Ok(());
        };
        let [folder, name] = [FOLDER.to_vec(), path(main)].map(LineString::String);
        let mut table =
            LineProgram::new(ENCODING, LineEncoding::default(), folder, None, name, None);
        let (mut files, mut end) = (FxHashMap::default(), 0);
        for (id, rows) in &self.functions {
            let symbol = product.object.symbol(product.function_symbol(*id));
            table.begin_sequence(Some(in_code(symbol.value)));
            // The prologue belongs to the first line.
            for (offset, location) in [(0, rows[0].1)].into_iter().chain(rows.iter().copied()) {
                let (file, line) = self.lines[location.bits() as usize];
                table.row().file = *files.entry(file).or_insert_with(|| {
                    table.add_file(
                        LineString::String(path(file)),
                        table.default_directory(),
                        None,
                    )
                });
                (table.row().address_offset, table.row().line) = (offset.into(), line as u64);
                table.generate_row();
            }
            table.end_sequence(symbol.size);
            end = end.max(symbol.value + symbol.size);
        }
        let mut unit = DwarfUnit::new(ENCODING);
        unit.unit.line_program = table;
        let root = unit.unit.get_mut(unit.unit.root());
        root.set(
            gimli::DW_AT_producer,
            AttributeValue::String(b"camplc".into()),
        );
        root.set(gimli::DW_AT_name, AttributeValue::String(path(main)));
        root.set(gimli::DW_AT_comp_dir, AttributeValue::String(FOLDER.into()));
        root.set(gimli::DW_AT_low_pc, AttributeValue::Address(in_code(0)));
        root.set(gimli::DW_AT_high_pc, AttributeValue::Udata(end));
        let mut sections = Sections::new(Section::default());
        unit.write(&mut sections)?;
        attach(&sections, product)
    }
}

/// All functions are in one section, which is the only symbol.
fn in_code(offset: u64) -> Address {
    Address::Symbol {
        symbol: 0,
        addend: offset as i64,
    }
}

#[derive(Clone)]
struct Section {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<dwarf::Relocation>,
}

impl Default for Section {
    fn default() -> Section {
        Section {
            bytes: EndianVec::new(LittleEndian),
            relocations: Vec::new(),
        }
    }
}

impl RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: dwarf::Relocation) {
        self.relocations.push(relocation);
    }
}

fn attach(sections: &Sections<Section>, product: &mut ObjectProduct) -> Result<(), Fault> {
    let (object, mut ids) = (&mut product.object, FxHashMap::default());
    sections.for_each(|name, section| {
        if !section.bytes.slice().is_empty() {
            let id = object.add_section(Vec::new(), name.name().into(), SectionKind::Debug);
            object.append_section_data(id, section.bytes.slice(), 1);
            ids.insert(name, id);
        }
        Ok::<_, Fault>(())
    })?;
    sections.for_each(|name, section| {
        for relocation in &section.relocations {
            let target = match relocation.target {
                RelocationTarget::Symbol(_) => object.section_id(StandardSection::Text),
                RelocationTarget::Section(other) => ids[&other],
            };
            let relocation = Relocation {
                offset: relocation.offset as u64,
                symbol: object.section_symbol(target),
                addend: relocation.addend,
                flags: RelocationFlags::Generic {
                    kind: RelocationKind::Absolute,
                    encoding: RelocationEncoding::Generic,
                    size: 8 * relocation.size,
                },
            };
            object.add_relocation(ids[&name], relocation)?;
        }
        Ok(())
    })
}
