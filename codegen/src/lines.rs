//! The DWARF line table, with which a debugger can stop at a line of the user's source.

use cranelift_codegen::CompiledCode;
use cranelift_module::FuncId;
use cranelift_object::ObjectProduct;
use cranelift_object::object::write::{Object, Relocation, SymbolId};
use cranelift_object::object::{RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};
use gimli::write::{
    Address, AttributeValue, DwarfUnit, EndianVec, LineProgram, LineString, RelocateWriter, RelocationTarget, Sections,
};
use gimli::{Encoding, Format, LittleEndian};
use jmf_ir::{LocId, Program};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::checks::Checks;

pub const ENCODING: Encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };

/// Where the code of each line starts in one function.
pub struct Lines<'a> {
    rows: Vec<Row<'a>>,
    length: u64,
}

struct Row<'a> {
    offset: u32,
    file: &'a str,
    line: u32,
}

impl<'a> Lines<'a> {
    /// Inlined library code counts as the line that called it, since the library's files are not on disk.
    pub fn of(program: &'a Program, code: &CompiledCode, checks: &Checks) -> Self {
        // The traps that the checks were given as are never reached.
        let first_trap = code.buffer.traps().iter().find(|trap| trap.code == Checks::TRAP);
        let end = first_trap.map_or(u32::MAX, |trap| trap.offset);
        let ranges = code.buffer.get_srclocs_sorted().iter().filter(|range| range.start < end);
        let rows = ranges.filter_map(|range| {
            let frames = std::iter::successors(Some(checks.loc(range.loc)), |&loc| Some(program[loc].caller));
            let mut spans = frames.take_while(|&loc| loc != LocId::NONE).map(|loc| program[loc].span);
            let span = spans.find(|span| !program.sources[span.file].is_library)?;
            let source = &program.sources[span.file];
            Some(Row { offset: range.start, file: &source.name, line: source.line(span.start) })
        });
        let mut rows: Vec<_> = rows.filter(|row| !row.file.is_empty() && !row.file.contains('\0')).collect();
        rows.dedup_by_key(|row| (row.file, row.line));
        Lines { rows, length: code.code_buffer().len() as u64 }
    }

    /// For code that has been laid out again, in the same order.
    pub fn follow(&mut self, moved: impl Fn(u32) -> u32) {
        self.rows.iter_mut().for_each(|row| row.offset = moved(row.offset));
        self.length = moved(self.length as u32).into();
    }
}

/// The functions lie in one section, in this order.
pub fn add_table(product: &mut ObjectProduct, functions: &[(FuncId, Lines)]) -> Result<(), Error> {
    let Some(first_file) = functions.iter().find_map(|(_, lines)| Some(lines.rows.first()?.file)) else {
        return Ok(());
    };
    let base = product.function_symbol(functions[0].0);
    let offset_of =
        |function| product.object.symbol(product.function_symbol(function)).value - product.object.symbol(base).value;
    let address = |offset: u64| Address::Symbol { symbol: 0, addend: offset as i64 };
    let text = |text: &str| LineString::String(text.into());

    let mut table = LineProgram::new(ENCODING, Default::default(), text("."), None, text(first_file), None);
    let mut files = FxHashMap::default();
    for (function, lines) in functions.iter().filter(|(_, lines)| !lines.rows.is_empty()) {
        table.begin_sequence(Some(address(offset_of(*function))));
        for row in &lines.rows {
            let file = *files
                .entry(row.file)
                .or_insert_with(|| table.add_file(text(row.file), table.default_directory(), None));
            let entry = table.row();
            (entry.address_offset, entry.file, entry.line) = (row.offset.into(), file, row.line.into());
            table.generate_row();
        }
        table.end_sequence(lines.length);
    }

    let mut dwarf = DwarfUnit::new(ENCODING);
    dwarf.unit.line_program = table;
    let end = functions.last().map_or(0, |(function, lines)| offset_of(*function) + lines.length);
    let root = dwarf.unit.get_mut(dwarf.unit.root());
    root.set(gimli::DW_AT_name, AttributeValue::String(first_file.into()));
    root.set(gimli::DW_AT_low_pc, AttributeValue::Address(address(0)));
    root.set(gimli::DW_AT_high_pc, AttributeValue::Udata(end));
    add_sections(&mut product.object, dwarf, &[base])
}

/// An `Address::Symbol` is an index into `symbols`.
pub fn add_sections(object: &mut Object, mut dwarf: DwarfUnit, symbols: &[SymbolId]) -> Result<(), Error> {
    let mut sections = Sections::new(Section { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() });
    dwarf.write(&mut sections).map_err(Error::internal)?;

    let mut ids = FxHashMap::default();
    sections.for_each(|name, section| {
        if !section.bytes.slice().is_empty() {
            let id = object.add_section(Vec::new(), name.name().into(), SectionKind::Debug);
            object.set_section_data(id, section.bytes.slice().to_vec(), 1);
            ids.insert(name, id);
        }
        Ok::<_, Error>(())
    })?;
    sections.for_each(|name, section| {
        section.relocations.iter().try_for_each(|relocation| {
            let symbol = match relocation.target {
                RelocationTarget::Symbol(index) => symbols[index],
                RelocationTarget::Section(target) => object.section_symbol(ids[&target]),
            };
            let (kind, encoding) = (RelocationKind::Absolute, RelocationEncoding::Generic);
            let flags = RelocationFlags::Generic { kind, encoding, size: 8 * relocation.size };
            let relocation = Relocation { offset: relocation.offset as u64, symbol, addend: relocation.addend, flags };
            object.add_relocation(ids[&name], relocation).map_err(Error::internal)
        })
    })
}

#[derive(Clone)]
struct Section {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<gimli::write::Relocation>,
}

impl RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: gimli::write::Relocation) {
        self.relocations.push(relocation);
    }
}
