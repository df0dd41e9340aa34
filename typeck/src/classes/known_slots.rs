//! The slots of compile-time objects that the checker itself reads and writes, past every hook.

use jmf_ir::{KnownClass, KnownSlot, ObjectId, Program, Value};
use jmf_mop::Outcome;

use crate::Checker;

/// `None` where the object's class has no such field, as where its metaclass keeps the slot somewhere else.
fn position(program: &Program, object: ObjectId, slot: KnownSlot) -> Option<usize> {
    let field = program[program.known_field(program.heap[object].class, slot)?];
    field.spec.cells.is_none().then_some(field.slot as usize)
}

pub(crate) fn read_slot(program: &Program, value: Value, slot: KnownSlot) -> Option<Value> {
    let object = match value {
        Value::Object(object) => object,
        Value::Class(class) => program[class].object?,
        _ => return None,
    };
    Some(program.heap[object].slots[position(program, object, slot)?])
}

/// The field that holds the slot, to be written.
pub(super) fn slot_mut(program: &mut Program, object: ObjectId, slot: KnownSlot) -> Option<&mut Value> {
    let position = position(program, object, slot)?;
    Some(&mut program.heap[object].slots[position])
}

/// A frozen instance of one of the kernel's classes, whose metaclass is `Class`.
pub(super) fn kernel_object(checker: &mut Checker, class: KnownClass, slots: &[(KnownSlot, Value)]) -> Outcome<Value> {
    let id = checker.program.known_class(class);
    let object = jmf_mop::blank_object(checker, id)?;
    for &(slot, value) in slots {
        let field = slot_mut(&mut checker.program, object, slot);
        *field.unwrap_or_else(|| unreachable!("{class:?} has the slot {slot:?}")) = value;
    }
    checker.program.heap[object].is_frozen = true;
    Ok(Value::Object(object))
}
