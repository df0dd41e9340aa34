//! The types of values: numbers, strings, values of value classes, and references.

use gimli::write::{AttributeValue, Expression, UnitEntryId};
use gimli::{DW_AT_byte_size, DW_TAG_structure_type, DwAte};
use jmf_ir::{ClassId, FieldId, HEADER_SIZE, Storage};
use jmf_runtime::abi::{ELEMENTS_OFFSET, FLAGS_OFFSET, LENGTH_OFFSET, flag};
use rustc_hash::FxHashMap;

use super::Describer;
use super::entries::choose;
use crate::leaves::{leaves, stride};
use crate::unions::spots;

/// gdb works a type out from the value's bytes for a variable or a member, but not for an element or a result.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Position {
    Alone,
    Element,
}

#[derive(Default)]
pub struct Types {
    values: FxHashMap<(ClassId, Position), UnitEntryId>,
    /// The structures that references lead to.
    pub objects: FxHashMap<ClassId, UnitEntryId>,
    /// Those that have no members yet.
    pub unfinished: Vec<ClassId>,
}

impl Describer<'_> {
    pub(super) fn type_of(&mut self, ty: ClassId, position: Position) -> UnitEntryId {
        if let Some(&known) = self.types.values.get(&(ty, position)) {
            return known;
        }
        let program = self.unit.program;
        let (name, size) = (program[ty].name.as_str(), stride(program, ty));
        let entry = match program.storage(ty) {
            Storage::I8 | Storage::I16 | Storage::I32 | Storage::Int => self.number(name, size, gimli::DW_ATE_signed),
            Storage::U8 | Storage::U16 | Storage::U32 => self.number(name, size, gimli::DW_ATE_unsigned),
            Storage::F32 | Storage::Float => self.number(name, size, gimli::DW_ATE_float),
            Storage::Bool => self.number(name, size, gimli::DW_ATE_boolean),
            Storage::Value(class) => self.value(class, position),
            Storage::Ref if position == Position::Element => self.pointer_to(program.read_type(ty)),
            Storage::Ref => match program.read_type(ty) {
                ClassId::STR => self.text(|slot| slot.op_deref()),
                ty if ty == ClassId::DYN || program.is_subtype(ClassId::INT, ty) => self.int_or_object(ty),
                ty => self.pointer_to(ty),
            },
        };
        self.types.values.insert((ty, position), entry);
        entry
    }

    fn number(&mut self, name: &str, size: u32, encoding: DwAte) -> UnitEntryId {
        let entry = self.entries.add_named(self.entries.root(), gimli::DW_TAG_base_type, name);
        self.entries.set_number(entry, DW_AT_byte_size, size);
        self.entries.set(entry, gimli::DW_AT_encoding, AttributeValue::Encoding(encoding));
        entry
    }

    /// A size that is computed is one that gdb keeps. It would otherwise count the text of each string among the members.
    fn structure(&mut self, name: &str, size: u32, position: Position) -> UnitEntryId {
        let entry = self.entries.add_named(self.entries.root(), DW_TAG_structure_type, name);
        match position {
            Position::Alone => self.entries.set_computed(entry, DW_AT_byte_size, |it| it.op_constu(size.into())),
            Position::Element => self.entries.set_number(entry, DW_AT_byte_size, size),
        }
        entry
    }

    fn value(&mut self, class: ClassId, position: Position) -> UnitEntryId {
        let program = self.unit.program;
        let entry = self.structure(program[class].name.as_str(), stride(program, class), position);
        if !program.is_union(class) {
            program[class].layout.fields.iter().for_each(|&field| self.add_field(entry, field, HEADER_SIZE, position));
            return entry;
        }
        let (shared, cases) = (leaves(program, class), program.cases(class));
        let tags = self.enumeration("<case>", shared[0].size() as u32, cases);
        let part = self.entries.add_variants(entry, |it, part| it.add_member(part, "class", tags, shared[0].offset));
        for (tag, &case) in (0..).zip(cases) {
            let variant = self.entries.add_variant(part, tag);
            let mut offsets = spots(program, class, case).into_iter().map(|it| shared[it.index].offset + it.shift / 8);
            self.add_scattered_fields(variant, "", case, &mut offsets, position);
        }
        entry
    }

    /// The leaves of a case do not stay together, so each is a member, with a name such as `from_x` or `cells_0`.
    fn add_scattered_fields(
        &mut self,
        variant: UnitEntryId,
        prefix: &str,
        class: ClassId,
        offsets: &mut dyn Iterator<Item = u32>,
        position: Position,
    ) {
        let program = self.unit.program;
        for spec in program[class].layout.fields.iter().map(|&field| program[field].spec) {
            for cell in 0..spec.cells.unwrap_or(1) {
                let suffix = spec.cells.map(|_| format!("_{cell}")).unwrap_or_default();
                let name = format!("{prefix}{}{suffix}", member_name(spec.name.as_str()));
                if let Storage::Value(inner) = program.storage(spec.ty) {
                    self.add_scattered_fields(variant, &(name + "_"), inner, offsets, position);
                } else if let Some(offset) = offsets.next() {
                    let ty = self.type_of(spec.ty, position);
                    self.entries.add_member(variant, &name, ty, offset);
                }
            }
        }
    }

    /// The structure starts at this offset of the object.
    pub(super) fn add_field(&mut self, structure: UnitEntryId, field: FieldId, start: u32, position: Position) {
        let field = self.unit.program[field];
        let ty = match field.spec.cells {
            None => self.type_of(field.spec.ty, position),
            Some(cells) => {
                let element = self.type_of(field.spec.ty, Position::Element);
                let (array, range) = self.array_of(element);
                self.entries.set_number(range, gimli::DW_AT_count, cells);
                array
            }
        };
        self.entries.add_member(structure, member_name(field.spec.name.as_str()), ty, field.offset - start);
    }

    /// It gives each class its position in the list.
    pub(super) fn enumeration(&mut self, name: &str, size: u32, classes: &[ClassId]) -> UnitEntryId {
        let entry = self.entries.add_named(self.entries.root(), gimli::DW_TAG_enumeration_type, name);
        self.entries.set_number(entry, DW_AT_byte_size, size);
        for (index, &class) in (0u32..).zip(classes) {
            let value = self.entries.add_named(entry, gimli::DW_TAG_enumerator, self.unit.program[class].name.as_str());
            self.entries.set_number(value, gimli::DW_AT_const_value, index);
        }
        entry
    }

    /// The lowest bit tells a small `Int` from an address.
    fn int_or_object(&mut self, ty: ClassId) -> UnitEntryId {
        let entry = self.structure(&format!("{} or Int", self.unit.program[ty].name), 8, Position::Alone);
        let (truth, int) = (self.type_of(ClassId::BOOL, Position::Alone), self.type_of(ClassId::INT, Position::Alone));
        let object = self.type_of(ty, Position::Element);
        let add_bits = |entries: &mut super::Entries, parent, name, ty, first: u32, count: u32| {
            let member = entries.add_typed(parent, gimli::DW_TAG_member, name, ty);
            entries.set_number(member, gimli::DW_AT_data_bit_offset, first);
            entries.set_number(member, gimli::DW_AT_bit_size, count);
            member
        };
        let part = self.entries.add_variants(entry, |entries, part| add_bits(entries, part, "isInt", truth, 0, 1));
        let (reference, number) = (self.entries.add_variant(part, 0), self.entries.add_variant(part, 1));
        self.entries.add_member(reference, "object", object, 0);
        add_bits(&mut self.entries, number, "value", int, 1, 63);
        entry
    }

    /// With the entry that is to say how long it is.
    pub(super) fn array_of(&mut self, element: UnitEntryId) -> (UnitEntryId, UnitEntryId) {
        let array = self.entries.add(self.entries.root(), gimli::DW_TAG_array_type);
        self.entries.set_type(array, element);
        (array, self.entries.add(array, gimli::DW_TAG_subrange_type))
    }

    /// The bytes of a string. `find` makes the string's address of that of the member or the variable.
    ///
    /// gdb shows an empty array as an address, so an empty string is the last byte of its length, a zero.
    pub(super) fn text(&mut self, find: fn(&mut Expression)) -> UnitEntryId {
        let string = |it: &mut Expression| {
            it.op(gimli::DW_OP_push_object_address);
            find(it);
        };
        let load = |it: &mut Expression, offset: usize, size| {
            string(it);
            it.op_plus_uconst(offset as u64);
            it.op_deref_size(size);
        };
        let if_it_has_text = |it: &mut Expression, then: &dyn Fn(&mut Expression), otherwise: u64| {
            string(it);
            choose(it, |it| load(it, LENGTH_OFFSET, 8), |it| it.op_constu(0));
            choose(it, then, |it| it.op_constu(otherwise));
        };
        let bytes = |it: &mut Expression| {
            load(it, LENGTH_OFFSET, 8);
            load(it, FLAGS_OFFSET, 1);
            it.op_constu(flag::WIDE.into());
            it.op(gimli::DW_OP_and);
            choose(it, |it| it.op_constu(size_of::<char>() as u64), |it| it.op_constu(1));
            it.op(gimli::DW_OP_mul);
        };
        let letter = self.number("<letter>", 1, gimli::DW_ATE_unsigned_char);
        let (array, range) = self.array_of(letter);
        self.entries.set_computed(array, gimli::DW_AT_associated, string);
        self.entries.set_computed(range, gimli::DW_AT_count, |it| if_it_has_text(it, &bytes, 1));
        self.entries.set_computed(array, gimli::DW_AT_data_location, |it| {
            if_it_has_text(it, &|it| it.op_constu(ELEMENTS_OFFSET as u64), ELEMENTS_OFFSET as u64 - 1);
            string(it);
            it.op(gimli::DW_OP_plus);
        });
        array
    }
}

/// Without the mark that keeps the library's private members apart.
fn member_name(name: &str) -> &str {
    name.strip_prefix('#').filter(|rest| rest.starts_with('_')).unwrap_or(name)
}
