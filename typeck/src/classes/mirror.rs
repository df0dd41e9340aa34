//! Reflection: the object through which JMF code sees a class's record. Each slot is filled when something first looks.

use jmf_diagnostics::{Span, Symbol};
use jmf_ir::{ClassId, ClassKind, FieldId, KnownFunction, ObjectId, Operation, Stage, Value};
use jmf_mop::{Outcome, Unavailable, source_name};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Checker;
use crate::memo::Memo;

#[derive(Default)]
pub(crate) struct Mirrors {
    /// The declared operations, by their objects.
    pub operations: FxHashMap<Value, Operation>,
    pub annotations: FxHashMap<Span, Option<Value>>,
    /// The functions of added operations whose result is `Self`.
    pub fluent: FxHashSet<ObjectId>,
}

/// The public slots that hold `null` until they are first read.
const LAZY_SLOTS: [&str; 5] = ["attributes", "supers", "operations", "constructors", "objects"];

impl Checker {
    pub(super) fn blank_object(&mut self, class: ClassId) -> Outcome<ObjectId> {
        jmf_mop::blank_object(self, class)
    }

    fn slot_index(&self, object: ObjectId, name: &str) -> Option<usize> {
        let field = self.program[self.program.heap[object].class].layout.by_name.get(&Symbol::from(name));
        field
            .map(|&field| self.program[field])
            .filter(|field| field.spec.cells.is_none())
            .map(|field| field.slot as usize)
    }

    pub(crate) fn field_value(&self, value: Value, name: &str) -> Option<Value> {
        let object = match value {
            Value::Object(object) => object,
            Value::Class(class) => self.program[class].object?,
            _ => return None,
        };
        Some(self.program.heap[object].slots[self.slot_index(object, name)?])
    }

    pub(super) fn set_field(&mut self, object: ObjectId, name: &str, value: Value) {
        if let Some(index) = self.slot_index(object, name) {
            self.program.heap[object].slots[index] = value;
        }
    }

    pub(crate) fn object_of(&mut self, class: ClassId) -> Outcome<ObjectId> {
        if let Some(object) = self.program[class].object {
            return Ok(object);
        }
        self.link_class(class)?;
        if self.progress(class).is_evaluated {
            return self.program[class].object.ok_or(Unavailable::Broken);
        }
        let object = self.blank_object(self.program[class].metaclass)?;
        let name = self.program.heap.string(self.program[class].name);
        self.set_field(object, "name", name);
        LAZY_SLOTS.iter().for_each(|slot| self.set_field(object, slot, Value::Null));
        if let Some(element) = self.program.element_of(class) {
            self.set_field(object, "element", Value::Class(element));
        }
        self.program.heap[object].is_frozen = true;
        Ok(*self.program[class].object.get_or_insert(object))
    }

    pub(crate) fn read_class_field(&mut self, class: ClassId, field: FieldId) -> Outcome<Value> {
        let jmf_ir::Field { spec, slot, .. } = self.program[field];
        let name = source_name(spec.name);
        if name == "name" && self.program[class].object.is_none() && self.progress(class).link != Memo::Done(()) {
            // Known from the start, so that a class may extend a mixin that is named after it.
            return Ok(self.program.heap.string(self.program[class].name));
        }
        let object = self.object_of(class)?;
        if !self.progress(class).is_adopted && self.program[class].stage == Stage::Linked {
            self.run_finish_hook(class)?;
        }
        let current = self.program.heap[object].slots[slot as usize];
        let value = if spec.is_hidden && !self.progress(class).filled.contains(&field) {
            let Some(value) = self.private_field(class, name)? else { return Ok(current) };
            self.progress(class).filled.push(field);
            value
        } else if current == Value::Null && LAZY_SLOTS.contains(&name) {
            self.mirror_members(class, name)?
        } else {
            return Ok(current);
        };
        self.program.heap[object].slots[slot as usize] = value;
        Ok(value)
    }

    /// `None` for a field that the compiler does not fill in, or not yet.
    fn private_field(&mut self, class: ClassId, name: &str) -> Outcome<Option<Value>> {
        if matches!(name, "_fields" | "_size" | "_allocator" | "_bufferAllocator") {
            self.finish_class(class)?;
        }
        let function = self.function_parts(class);
        Ok(Some(match (name, function) {
            ("_isFinished", _)
                if self.progress(class).finish_hook == Memo::Done(())
                    || self.program[class].stage == Stage::Finished =>
            {
                Value::Bool(true)
            }
            ("_order", _) if self.program[class].stage >= Stage::Linked => {
                self.type_list(&self.program[class].order.clone())
            }
            ("_size", _) => Value::Int(self.program[class].layout.size().into()),
            ("_initial", _) => jmf_mop::initial_value(self, class)?,
            ("_holdsNull", _) => Value::Bool(self.is_subtype(ClassId::NULL, class)),
            ("_readType", _) if self.progress(class).settle != Memo::Asking => Value::Class(self.read_type(class)),
            ("_arguments", _) if let ClassKind::Applied(_, args) = self.program[class].kind.clone() => {
                self.program.heap.list(&args)
            }
            ("_arguments", _) if let Some(element) = self.program.element_of(class) => self.type_list(&[element]),
            ("_arguments", Some((params, result))) => {
                let params = self.type_list(&params);
                self.program.heap.list(&[params, Value::Class(result)])
            }
            ("_fields", _) => self.mirror_fields(class)?,
            ("_operationNames", _) => self.mirror_operation_names(class),
            ("_operationTypes", _) if self.is_extensible(class) => self.mirror_operation_types(class)?,
            ("_hiddenAttributes", _) => self.mirror_attributes(class, true)?,
            ("_hiddenOperations", _) if self.is_extensible(class) => self.mirror_operations(class, true)?,
            ("_allocator", _)
                if self.progress(class).decl.is_some() && !matches!(self.program[class].kind, ClassKind::List(_))
                    || self.progress(class).is_evaluated =>
            {
                self.library_closure(KnownFunction::Allocate, class)?
            }
            ("_bufferAllocator", _) if let Some(element) = self.buffer_element(class) => {
                self.library_closure(KnownFunction::AllocateBuffer, element)?
            }
            ("_dom", Some((params, _))) => self.type_list(&params),
            ("_range", Some((_, result))) => Value::Class(result),
            ("_withoutReceiver", Some((params, result))) if !params.is_empty() => {
                Value::Class(self.program.function_of(&params[1..], result))
            }
            _ => return Ok(None),
        }))
    }

    /// Whether a running program can add to the class or to a subclass, or make a subclass.
    fn is_extensible(&self, class: ClassId) -> bool {
        self.program.admits_late_instances(class)
    }
}
