//! Where fields lie in an object.

use jmf_diagnostics::Symbol;
use rustc_hash::FxHashMap;

use crate::{ClassId, Program};

pub const HEADER_SIZE: u32 = 8;
/// A buffer has a header and a length, and then its elements.
pub const BUFFER_HEADER_SIZE: u32 = 16;

index_vec::define_index_type! {
    /// A field at one offset. A subclass that leaves a field where it is shares the id, and no object is reached
    /// through two ids for the same bytes.
    pub struct FieldId = u32;
}

impl FieldId {
    /// The first element of a list cell, as an `Obj`. Both fields of the one empty list are `null`.
    pub const HEAD: FieldId = FieldId::from_raw_unchecked(0);
    pub const TAIL: FieldId = FieldId::from_raw_unchecked(1);
}

/// A field before it has a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FieldSpec {
    pub name: Symbol,
    /// The type of the field, or of each of its cells. It may be narrow.
    pub ty: ClassId,
    /// `n` for `Inline(T,n)`.
    pub cells: Option<u32>,
    pub is_const: bool,
    pub is_hidden: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub spec: FieldSpec,
    /// The class that placed the field.
    pub owner: ClassId,
    /// In bytes from the header, also in a value class, whose box has one.
    pub offset: u32,
    /// The first of its slots in an object on the compile-time heap.
    pub slot: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// In the order that `layout()` gave, which is the order of the slots but not of the offsets.
    pub fields: Vec<FieldId>,
    pub by_name: FxHashMap<Symbol, FieldId>,
    /// The offset after the last field.
    pub end: u32,
    pub align: u32,
    pub slots: u32,
    /// The element type of a buffer, which has no fields. It may be narrow.
    pub element: Option<ClassId>,
}

impl Layout {
    /// The size of an instance or a box, header included.
    pub fn size(&self) -> u32 {
        let header = if self.element.is_some() { BUFFER_HEADER_SIZE } else { HEADER_SIZE };
        self.end.max(header).next_multiple_of(8)
    }
}

/// How a value lies in memory. In registers, the narrow kinds are `Int` or `Float`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
    Int,
    Float,
    Bool,
    /// `null`, a pointer, or where the type admits an `Int`, an immediate.
    Ref,
    /// The fields of a value class, without a header.
    Value(ClassId),
}

impl Program {
    pub fn storage(&self, ty: ClassId) -> Storage {
        match ty {
            ClassId::I8 => Storage::I8,
            ClassId::U8 => Storage::U8,
            ClassId::I16 => Storage::I16,
            ClassId::U16 => Storage::U16,
            ClassId::I32 => Storage::I32,
            ClassId::U32 => Storage::U32,
            ClassId::F32 => Storage::F32,
            ClassId::INT => Storage::Int,
            ClassId::FLOAT => Storage::Float,
            ClassId::BOOL => Storage::Bool,
            _ if self[ty].is_value => Storage::Value(ty),
            _ => self[ty].reads_as.map_or(Storage::Ref, |read| self.storage(read)),
        }
    }

    /// The size and alignment of a field or buffer element of this type.
    pub fn size_and_align(&self, ty: ClassId) -> (u32, u32) {
        match self.storage(ty) {
            Storage::I8 | Storage::U8 | Storage::Bool => (1, 1),
            Storage::I16 | Storage::U16 => (2, 2),
            Storage::I32 | Storage::U32 | Storage::F32 => (4, 4),
            Storage::Int | Storage::Float | Storage::Ref => (8, 8),
            Storage::Value(class) => {
                let layout = &self[class].layout;
                let align = layout.align.max(1);
                (layout.end.saturating_sub(HEADER_SIZE).next_multiple_of(align), align)
            }
        }
    }

    pub fn field_size(&self, spec: FieldSpec) -> u64 {
        u64::from(self.size_and_align(spec.ty).0) * u64::from(spec.cells.unwrap_or(1))
    }

    /// The type of the value that a load from this field gives.
    pub fn field_type(&self, field: FieldId) -> ClassId {
        self.read_type(self[field].spec.ty)
    }

    /// Places fields, widest first so that none needs padding. Those that `parent` starts with stay where they are,
    /// so that code compiled for the parent also serves the subclass.
    pub fn lay_out(&mut self, owner: ClassId, specs: &[FieldSpec], parent: Option<ClassId>) -> Layout {
        let mut layout = parent
            .map(|parent| &self[parent].layout)
            .filter(|inherited| inherited.fields.len() <= specs.len() && inherited.element.is_none())
            .filter(|inherited| inherited.fields.iter().zip(specs).all(|(&field, spec)| self[field].spec == *spec))
            .cloned()
            .unwrap_or_default();
        layout.end = layout.end.max(HEADER_SIZE);

        let mut unplaced = Vec::new();
        for &spec in &specs[layout.fields.len()..] {
            let field = self.fields.push(Field { spec, owner, offset: 0, slot: layout.slots });
            layout.slots += spec.cells.unwrap_or(1);
            layout.fields.push(field);
            layout.by_name.insert(spec.name, field);
            unplaced.push((self.size_and_align(spec.ty).1, field));
        }
        // Widest last, in source order within one width, because fields are taken from the end.
        unplaced.reverse();
        unplaced.sort_by_key(|&(align, _)| align);
        while !unplaced.is_empty() {
            let fitting = unplaced.partition_point(|&(align, _)| layout.end.is_multiple_of(align));
            let (align, field) = unplaced.remove(fitting.checked_sub(1).unwrap_or(unplaced.len() - 1));
            self.fields[field].offset = layout.end.next_multiple_of(align);
            layout.end = self[field].offset + self.field_size(self[field].spec) as u32;
            layout.align = layout.align.max(align);
        }
        layout
    }
}
