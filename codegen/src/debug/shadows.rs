//! Where a function keeps the copies of its locals that a debugger reads.
//!
//! The program itself goes on using its registers. A *shadow* is written at each assignment, and the collector treats
//! it as a root. So it is right at every instruction and in every frame, with no list of locations.

use cranelift_codegen::ir::{StackSlot, StackSlotData, StackSlotKind};
use cranelift_frontend::FunctionBuilder;
use indexmap::IndexMap;
use jmf_ir::{ClassId, Function, LocalId, Marker, Op, Program};

use crate::leaves::{leaves_at, stride};

pub struct Shadows {
    pub slot: StackSlot,
    /// Each is laid out like a field of its type. In an unrolled loop, one local may have several types.
    pub offsets: IndexMap<(LocalId, ClassId), u32>,
    pub references: Vec<u32>,
    /// The first instruction of each line writes a byte of its own, since Cranelift drops a store that is repeated.
    pub next_line: u32,
}

impl Shadows {
    /// `None` if the function has no markers.
    pub fn plan(program: &Program, function: &Function, builder: &mut FunctionBuilder) -> Option<Shadows> {
        program.debugging.as_ref().and_then(|_| function.insts().find(|inst| matches!(inst.op, Op::Debug(_))))?;
        let lines = function.insts().filter(|inst| inst.op == Op::Debug(Marker::Line)).count() as u32;
        let (mut offsets, mut references, mut size) = (IndexMap::new(), Vec::new(), lines.next_multiple_of(8));
        for inst in function.insts() {
            if let Op::Debug(Marker::Holds(local, ty)) = inst.op
                && !offsets.contains_key(&(local, ty))
            {
                offsets.insert((local, ty), size);
                references
                    .extend(leaves_at(program, ty, size).iter().filter(|it| it.is_reference()).map(|it| it.offset));
                size += stride(program, ty).next_multiple_of(8);
            }
        }
        let slot = builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, size, 3));
        Some(Shadows { slot, offsets, references, next_line: 0 })
    }
}
