//! What a reference leads to: a structure whose members are chosen by the class index in the object's header.

use gimli::write::UnitEntryId;
use jmf_ir::{ClassId, ClassKind, FieldId, HEADER_SIZE, Storage};
use jmf_runtime::abi::{ELEMENTS_OFFSET, HASH_OFFSET, LENGTH_OFFSET};

use super::entries::choose;
use super::{Describer, Position};
use crate::leaves::object_size;

/// The header's bytes before the hash.
const CLASS_INDEX_SIZE: u8 = HASH_OFFSET as u8;

impl Describer<'_> {
    /// The structure gets its members later, since they may lead back to it.
    pub(super) fn pointer_to(&mut self, ty: ClassId) -> UnitEntryId {
        let (root, name) = (self.entries.root(), self.unit.program[ty].name.as_str());
        let object = *self.types.objects.entry(ty).or_insert_with(|| {
            self.types.unfinished.push(ty);
            self.entries.add_named(root, gimli::DW_TAG_structure_type, name)
        });
        let pointer = self.entries.add(root, gimli::DW_TAG_pointer_type);
        self.entries.set_number(pointer, gimli::DW_AT_byte_size, 8u8);
        self.entries.set_type(pointer, object);
        pointer
    }

    pub(super) fn finish_types(&mut self) {
        let indices = self.enumeration("<class>", CLASS_INDEX_SIZE.into(), &self.unit.classes.in_order);
        while let Some(ty) = self.types.unfinished.pop() {
            let (object, classes) = (self.types.objects[&ty], self.classes_of(ty));
            if let [(_, class)] = classes[..] {
                self.entries.add_member(object, "class", indices, 0);
                self.add_members(object, class, ty);
            } else {
                let part = self.entries.add_variants(object, |it, part| it.add_member(part, "class", indices, 0));
                for &(index, class) in &classes {
                    let variant = self.entries.add_variant(part, index);
                    self.add_members(variant, class, ty);
                }
            }
            self.set_size(object, &classes);
        }
    }

    /// Those that have instances, each after its index.
    fn classes_of(&self, ty: ClassId) -> Vec<(u32, ClassId)> {
        let (program, classes) = (self.unit.program, &self.unit.classes);
        let is_plain = matches!(program[ty].kind, ClassKind::Plain | ClassKind::Applied(..)) && ty != ClassId::DYN;
        let only = match program.element_of(ty) {
            Some(_) => Some(ClassId::LIST),
            None => (is_plain && !program[ty].has_subclasses && !program.admits_late_instances(ty)).then_some(ty),
        };
        if let Some(class) = only {
            return classes.find(class).map(|index| (index, class)).into_iter().collect();
        }
        let fits = |class| ty == ClassId::DYN || class == ClassId::LATE || program.is_subtype(class, ty);
        (0..).zip(classes.in_order.iter().copied()).filter(|&(_, class)| fits(class)).collect()
    }

    /// That of the actual class, since an object may end where memory does.
    fn set_size(&mut self, object: UnitEntryId, classes: &[(u32, ClassId)]) {
        let size_of = |class| u64::from(object_size(self.unit.program, class));
        let runs = classes.chunk_by(|a, b| size_of(a.1) == size_of(b.1));
        let runs: Vec<_> = runs.map(|run| (run[0].0, size_of(run[0].1))).collect();
        self.entries.set_computed(object, gimli::DW_AT_byte_size, |size| {
            size.op_constu(runs.first().map_or(HEADER_SIZE.into(), |&(_, first)| first));
            for &(first_index, bytes) in runs.iter().skip(1) {
                size.op(gimli::DW_OP_push_object_address);
                size.op_deref_size(CLASS_INDEX_SIZE);
                size.op_constu(first_index.into());
                size.op(gimli::DW_OP_ge);
                let replace = |size: &mut gimli::write::Expression| {
                    size.op(gimli::DW_OP_drop);
                    size.op_constu(bytes);
                };
                choose(size, replace, |_| {});
            }
        });
    }

    /// For an instance of `class` that is known to have the type `ty`.
    fn add_members(&mut self, parent: UnitEntryId, class: ClassId, ty: ClassId) {
        let program = self.unit.program;
        match class {
            ClassId::INT | ClassId::FLOAT | ClassId::BOOL => {
                let number = self.type_of(class, Position::Alone);
                self.entries.add_member(parent, "value", number, HEADER_SIZE);
            }
            ClassId::STR => {
                let text = self.text(|_| {});
                self.entries.add_member(parent, "text", text, 0);
            }
            ClassId::LIST => self.add_list_cell(parent, if program.element_of(ty).is_some() { ty } else { class }),
            _ if let Some(element) = program[class].layout.element => self.add_elements(parent, element),
            _ => {
                program[class].layout.fields.iter().for_each(|&field| self.add_field(parent, field, 0, Position::Alone))
            }
        }
    }

    /// A list holds its numbers and values as an `Obj` does.
    fn add_list_cell(&mut self, parent: UnitEntryId, list: ClassId) {
        let program = self.unit.program;
        let element = program.without_null(program.element_of(list).unwrap_or(ClassId::OBJ));
        let head = match program.storage(element) {
            Storage::Ref => self.type_of(element, Position::Alone),
            Storage::Value(_) | Storage::Float | Storage::Bool => self.pointer_to(element),
            _ => self.type_of(ClassId::OBJ, Position::Alone),
        };
        let tail = self.type_of(list, Position::Alone);
        self.entries.add_member(parent, "head", head, program[FieldId::HEAD].offset);
        self.entries.add_member(parent, "tail", tail, program[FieldId::TAIL].offset);
    }

    /// The elements lie outside the structure, so that only those which are asked for are read.
    fn add_elements(&mut self, parent: UnitEntryId, element: ClassId) {
        let (int, element) = (self.type_of(ClassId::INT, Position::Alone), self.type_of(element, Position::Element));
        let (array, range) = self.array_of(element);
        self.entries.set_computed(array, gimli::DW_AT_data_location, |it| {
            it.op(gimli::DW_OP_push_object_address);
            it.op_plus_uconst(ELEMENTS_OFFSET as u64);
        });
        self.entries.set_computed(range, gimli::DW_AT_count, |it| {
            it.op(gimli::DW_OP_push_object_address);
            it.op_plus_uconst(LENGTH_OFFSET as u64);
            it.op_deref();
        });
        self.entries.add_member(parent, "length", int, LENGTH_OFFSET as u32);
        self.entries.add_member(parent, "elements", array, 0);
    }
}
