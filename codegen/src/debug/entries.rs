//! Short ways to write DWARF's entries.

use gimli::write::{AttributeValue, DwarfUnit, Expression, UnitEntryId};
use gimli::{DwAt, DwTag};

use super::address_in_code;

pub struct Entries(pub DwarfUnit);

impl Entries {
    pub fn root(&self) -> UnitEntryId {
        self.0.unit.root()
    }

    pub fn add(&mut self, parent: UnitEntryId, tag: DwTag) -> UnitEntryId {
        self.0.unit.add(parent, tag)
    }

    pub fn add_named(&mut self, parent: UnitEntryId, tag: DwTag, name: &str) -> UnitEntryId {
        let entry = self.add(parent, tag);
        self.set_text(entry, gimli::DW_AT_name, name);
        entry
    }

    pub fn add_typed(&mut self, parent: UnitEntryId, tag: DwTag, name: &str, ty: UnitEntryId) -> UnitEntryId {
        let entry = self.add_named(parent, tag, name);
        self.set_type(entry, ty);
        entry
    }

    pub fn add_member(&mut self, parent: UnitEntryId, name: &str, ty: UnitEntryId, offset: u32) -> UnitEntryId {
        let member = self.add_typed(parent, gimli::DW_TAG_member, name, ty);
        self.set_number(member, gimli::DW_AT_data_member_location, offset);
        member
    }

    /// The part of a structure whose members depend on the value of one, which `add_tag` adds to that part.
    pub fn add_variants(
        &mut self,
        structure: UnitEntryId,
        add_tag: impl FnOnce(&mut Self, UnitEntryId) -> UnitEntryId,
    ) -> UnitEntryId {
        let part = self.add(structure, gimli::DW_TAG_variant_part);
        let tag = add_tag(self, part);
        self.set(part, gimli::DW_AT_discr, AttributeValue::UnitRef(tag));
        part
    }

    pub fn add_variant(&mut self, part: UnitEntryId, tag: u32) -> UnitEntryId {
        let variant = self.add(part, gimli::DW_TAG_variant);
        self.set_number(variant, gimli::DW_AT_discr_value, tag);
        variant
    }

    pub fn set(&mut self, entry: UnitEntryId, name: DwAt, value: AttributeValue) {
        self.0.unit.get_mut(entry).set(name, value);
    }

    /// A name that compile-time code has made may hold the byte that ends one.
    pub fn set_text(&mut self, entry: UnitEntryId, name: DwAt, text: &str) {
        let text = self.0.strings.add(text.replace('\0', "?"));
        self.set(entry, name, AttributeValue::StringRef(text));
    }

    pub fn set_number(&mut self, entry: UnitEntryId, name: DwAt, number: impl Into<u64>) {
        self.set(entry, name, AttributeValue::Udata(number.into()));
    }

    pub fn set_type(&mut self, entry: UnitEntryId, ty: UnitEntryId) {
        self.set(entry, gimli::DW_AT_type, AttributeValue::UnitRef(ty));
    }

    pub fn set_computed(&mut self, entry: UnitEntryId, name: DwAt, write: impl FnOnce(&mut Expression)) {
        let mut expression = Expression::new();
        write(&mut expression);
        self.set(entry, name, AttributeValue::Exprloc(expression));
    }

    pub fn set_code(&mut self, entry: UnitEntryId, start: u64, length: u64) {
        self.set(entry, gimli::DW_AT_low_pc, AttributeValue::Address(address_in_code(start)));
        self.set_number(entry, gimli::DW_AT_high_pc, length);
    }
}

/// Takes a condition from the top of the stack, and goes on with one of two pieces of an expression.
pub fn choose(expression: &mut Expression, yes: impl FnOnce(&mut Expression), no: impl FnOnce(&mut Expression)) {
    let branch = expression.op_bra();
    no(expression);
    let skip = expression.op_skip();
    expression.set_target(branch, expression.next_index());
    yes(expression);
    expression.set_target(skip, expression.next_index());
}
