//! The DWARF of a build for a debugger: the user's functions with their lines and locals, the globals, and their types.
//!
//! It describes the program as C would see it, so a debugger needs to know nothing of JMF. Other functions have only
//! their symbols, which is what makes `step` pass over them.

mod entries;
mod objects;
mod places;
mod scopes;
mod shadows;
mod types;

use cranelift_object::ObjectProduct;
use cranelift_object::object::SectionKind;
use gimli::write::{Address, AttributeValue, DwarfUnit, FileId, LineProgram, LineString};
use jmf_ir::{Debugging, FuncId};

pub use places::Places;
pub use shadows::Shadows;

use crate::Error;
use crate::lines::{ENCODING, add_sections};
use crate::lower::Unit;
use entries::Entries;
use types::{Position, Types};

/// gdb loads it from the executable where its user allows that, and then shows objects and collections in full.
const PRINTERS: &str = include_str!("printers.py");
const INLINE_PYTHON_SCRIPT: &str = "\x04jmf-printers\n";

/// The symbols that addresses start from.
const CODE: usize = 0;
const IMAGE: usize = 1;

struct Describer<'a> {
    unit: &'a Unit<'a>,
    entries: Entries,
    types: Types,
    lines: LineProgram,
}

/// `functions` has every function of the program, in the order in which they lie in one section.
pub fn describe(
    product: &mut ObjectProduct,
    unit: &Unit,
    debugging: &Debugging,
    functions: &[(FuncId, Option<Places>)],
) -> Result<(), Error> {
    let symbol_of = |id| product.function_symbol(unit.symbols.function(unit.program, id));
    let Some(code) = functions.first().map(|&(id, _)| symbol_of(id)) else { return Ok(()) };
    let start_of = |id| product.object.symbol(symbol_of(id)).value - product.object.symbol(code).value;
    let described: Vec<_> = functions.iter().filter_map(|(id, places)| Some((*id, places.as_ref()?))).collect();
    let Some(&(last, last_places)) = described.last() else { return Ok(()) };

    // The main file is read before those that it imports.
    let main_file = unit.program.sources.iter().find(|source| !source.is_library).map_or("", |source| &source.name);
    let folder = debugging.folder.to_string_lossy();
    let lines = LineProgram::new(ENCODING, Default::default(), path(&folder), None, path(main_file), None);
    let mut describer = Describer { unit, entries: Entries(DwarfUnit::new(ENCODING)), types: Types::default(), lines };
    let root = describer.entries.root();
    describer.entries.set_text(root, gimli::DW_AT_producer, concat!("jmf ", env!("CARGO_PKG_VERSION")));
    describer.entries.set_text(root, gimli::DW_AT_name, main_file);
    describer.entries.set_text(root, gimli::DW_AT_comp_dir, &folder);
    describer.entries.set(root, gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_C99));
    describer.entries.set_code(root, 0, start_of(last) + u64::from(last_places.length));
    for (id, places) in described {
        describer.add_lines(start_of(id), places);
        describer.add_function(start_of(id), places);
    }
    describer.add_globals();
    describer.finish_types();

    let Describer { entries: Entries(mut dwarf), lines, .. } = describer;
    dwarf.unit.line_program = lines;
    let image = product.data_symbol(unit.symbols.image);
    add_sections(&mut product.object, dwarf, &[code, image])?;
    let scripts = product.object.add_section(Vec::new(), ".debug_gdb_scripts".into(), SectionKind::Debug);
    product.object.set_section_data(scripts, [INLINE_PYTHON_SCRIPT, PRINTERS, "\0"].concat().into_bytes(), 1);
    Ok(())
}

fn path(name: &str) -> LineString {
    LineString::String(if name.is_empty() { ".".into() } else { name.replace('\0', "?").into() })
}

fn address_in_code(offset: u64) -> Address {
    Address::Symbol { symbol: CODE, addend: offset as i64 }
}

impl Describer<'_> {
    fn file_of(&mut self, places: &Places) -> FileId {
        let name = &self.unit.program.sources[places.declared.file].name;
        self.lines.add_file(path(name), self.lines.default_directory(), None)
    }

    fn add_lines(&mut self, start: u64, places: &Places) {
        let (file, source) = (self.file_of(places), &self.unit.program.sources[places.declared.file]);
        let first_line = places.stretches.iter().position(|stretch| stretch.starts_line);
        self.lines.begin_sequence(Some(address_in_code(start)));
        // With the line of its declaration, a closure would also stop at a breakpoint where it is made.
        let mut line = source.line(first_line.map_or(places.declared.start, |first| places.stretches[first].position));
        let row = self.lines.row();
        (row.address_offset, row.file, row.line) = (0, file, line.into());
        self.lines.generate_row();
        for (index, stretch) in places.stretches.iter().enumerate() {
            let before = std::mem::replace(&mut line, source.line(stretch.position));
            if stretch.starts_line || line != before {
                let row = self.lines.row();
                (row.address_offset, row.line) = (stretch.start.into(), line.into());
                (row.is_statement, row.prologue_end) = (stretch.starts_line, Some(index) == first_line);
                self.lines.generate_row();
            }
        }
        self.lines.end_sequence(places.length.into());
    }

    fn add_globals(&mut self) {
        for &global in &self.unit.executable.globals {
            let declared = &self.unit.program[global];
            let address = Address::Symbol { symbol: IMAGE, addend: self.unit.image.globals[&global].into() };
            let ty = self.type_of(declared.ty, Position::Alone);
            let entry = self.entries.add_typed(self.entries.root(), gimli::DW_TAG_variable, declared.name.as_str(), ty);
            self.entries.set_computed(entry, gimli::DW_AT_location, |it| it.op_addr(address));
        }
    }
}
