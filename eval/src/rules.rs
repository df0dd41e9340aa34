//! What an evaluation may do, and how much of it.

use jmf_ir::{ClassId, FieldId, FuncId, GlobalId, KnownSlot, ObjectId, Program, Value};

use crate::Host;

pub enum Rules<'a> {
    /// Declarations and constants: anything but effects and globals.
    Declaration,
    /// Typing hooks and `layout`, which also leave older objects as they are.
    Question,
    /// The optimiser's attempt to make a call ahead of time.
    Folding(&'a mut dyn Folding),
    Program(&'a mut dyn Host),
}

pub trait Folding {
    /// Whether this part of a compile-time object, which is not `const`, keeps its value while the program runs.
    fn stays_unchanged(&mut self, object: ObjectId, place: Place) -> bool;

    /// Whether this call may be made now, and so never by the running program.
    fn may_call(&mut self, _program: &Program, _function: FuncId, _args: &[Value]) -> bool {
        true
    }
}

/// Memory that loads and stores name. Two different places never overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Field(FieldId),
    /// Of the buffers of this class.
    Elements(ClassId),
    Global(GlobalId),
}

/// Whether nothing at all can change this field of a compile-time object once the program runs.
pub fn is_constant(program: &Program, object: ObjectId, field: FieldId) -> bool {
    let class = program.heap[object].class;
    let lists_members = || {
        [KnownSlot::ClassAttributes, KnownSlot::ClassOperations].iter().any(|&slot| program.is_known_field(field, slot))
    };
    let is_open = || {
        let flag = program.known_field(class, KnownSlot::ClassOpen);
        flag.is_some_and(|flag| program.heap[object].slots[program[flag].slot as usize] == Value::Bool(true))
    };
    program[class].is_value || program[field].spec.is_const && !(lists_members() && is_open())
}

#[derive(Clone, Copy)]
pub struct Limits {
    pub steps: u64,
    pub frames: usize,
    pub bytes: usize,
}

impl Limits {
    pub const COMPILE_TIME: Limits = Limits { steps: 50_000_000, frames: 2_000, bytes: 256 << 20 };

    pub(crate) fn for_program(bytes: usize) -> Limits {
        Limits { steps: u64::MAX, frames: 400_000, bytes }
    }
}
