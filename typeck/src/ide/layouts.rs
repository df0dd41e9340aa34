//! What a class's instances look like in memory.

use jmf_diagnostics::Symbol;
use jmf_ir::{BUFFER_HEADER_SIZE, ClassId, FieldId, HEADER_SIZE, Program, Storage};

use crate::Checker;

#[non_exhaustive]
pub struct ClassLayout {
    pub name: Symbol,
    pub metaclass: Symbol,
    pub is_value: bool,
    /// What one instance takes where it is stored.
    pub size: u32,
    /// Zero for a value class, of which only the box has a header.
    pub header_size: u32,
    /// By offset.
    pub fields: Vec<FieldLayout>,
}

#[non_exhaustive]
pub struct FieldLayout {
    pub id: FieldId,
    /// As the source would write them.
    pub name: &'static str,
    pub ty: String,
    pub offset: u32,
    pub size: u32,
    pub has_pointers: bool,
}

/// What the declaration of a slot adds to the type as which it reads.
#[non_exhaustive]
pub struct SlotDeclaration {
    /// It may be narrow.
    pub ty: Symbol,
    pub is_const: bool,
}

impl Checker {
    /// For a class that has passed `ensure_layout`.
    pub fn layout_of(&self, class: ClassId) -> ClassLayout {
        let (program, record) = (&self.program, &self.program[class]);
        let (size, header_size, start) = match record.layout.element {
            _ if record.is_value => (program.size_and_align(class).0, 0, HEADER_SIZE),
            Some(_) => (record.layout.size(), BUFFER_HEADER_SIZE, 0),
            None => (record.layout.size(), HEADER_SIZE, 0),
        };
        let mut fields: Vec<_> = record.layout.fields.iter().map(|&id| field_layout(program, id, start)).collect();
        fields.sort_by_key(|field| field.offset);
        let metaclass = program[record.metaclass].name;
        ClassLayout { name: record.name, metaclass, is_value: record.is_value, size, header_size, fields }
    }

    /// For one of the class's `logical_slots`.
    pub fn slot_declaration(&self, class: ClassId, slot: Symbol, reads_as: ClassId) -> SlotDeclaration {
        let attribute = self.program[class].attributes.get(&slot);
        let declared = attribute.map(|it| it.ty).filter(|&ty| self.program.read_type(ty) == reads_as);
        let is_const = attribute.is_some_and(|it| it.is_const);
        SlotDeclaration { ty: self.program[declared.unwrap_or(reads_as)].name, is_const }
    }
}

/// `start` is the offset at which the stored part of the instance begins.
fn field_layout(program: &Program, id: FieldId, start: u32) -> FieldLayout {
    let spec = program[id].spec;
    let element = program[spec.ty].name;
    FieldLayout {
        id,
        name: jmf_mop::source_name(spec.name),
        ty: spec.cells.map_or(element.to_string(), |cells| format!("Inline({element},{cells})")),
        offset: program[id].offset - start,
        size: program.field_size(spec) as u32,
        has_pointers: has_pointers(program, spec.ty),
    }
}

fn has_pointers(program: &Program, ty: ClassId) -> bool {
    match program.storage(ty) {
        Storage::Ref => true,
        Storage::Value(class) => {
            program[class].layout.fields.iter().any(|&field| has_pointers(program, program[field].spec.ty))
        }
        _ => false,
    }
}
