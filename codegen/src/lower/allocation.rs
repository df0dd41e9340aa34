//! Makes objects and buffers.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use jmf_ir::{BUFFER_HEADER_SIZE, ClassId, Inst};
use jmf_runtime::abi::{self, LENGTH_OFFSET, Routine, Thread};

use super::Lowering;
use super::control::Target;
use super::frame::remember;
use super::memory::Region;
use crate::image::{BOX_SIZE, Bits};
use crate::leaves::{Leaves, element_type, field_leaves, leaves_at, stride};
use crate::roots::{Demand, Safepoint, Source, demand};

const TOP: i32 = offset_of!(Thread, top) as i32;
const LIMIT: i32 = offset_of!(Thread, limit) as i32;

impl Lowering<'_, '_> {
    fn demand(&self, inst: &Inst) -> Demand {
        demand(self.program, self.function, &self.roots.sources, inst)
    }

    /// Gives an object with its header written. Objects may move, so operands must be read afterwards.
    pub(super) fn allocate(&mut self, class: ClassId, flags: u8, inst: &Inst) -> clif::Value {
        let index = self.unit.classes.index(self.program, class);
        let size = match self.demand(inst) {
            Demand::Bump(size) => size,
            Demand::RareBump => BOX_SIZE,
            _ => {
                let no_elements = self.int(0);
                let object = self.allocate_in_runtime(index, no_elements, inst);
                self.change_flags(object, flags, 0);
                return object;
            }
        };
        if let Some(safepoint) = self.roots.safepoints.get(&inst.result) {
            self.reserved = Some((self.bump(safepoint), safepoint.reservation));
        }
        let Some((start, left)) = self.reserved else { unreachable!("the first allocation of a run reserves") };
        self.reserved = Some((start, left - size));
        let object = self.ins().iadd_imm_u(start, i64::from(left - size));
        let header = self.int(abi::header(index, 0, flags) as i64);
        self.store(Region::Header, header, object, 0);
        object
    }

    fn bump(&mut self, safepoint: &Safepoint) -> clif::Value {
        let (slow, done) = (self.cold_block(), self.next_block());
        let start = self.builder.append_block_param(done, types::I64);
        let thread = self.thread();
        let top = self.load(Region::Collector, types::I64, thread, TOP);
        let lowered = self.ins().iadd_imm_s(top, -i64::from(safepoint.reservation));
        let limit = self.load(Region::Collector, types::I64, thread, LIMIT);
        let is_full = self.ins().icmp(IntCC::UnsignedLessThan, lowered, limit);
        self.branch(is_full, &slow.into(), &Target::with(done, &[lowered]));

        self.enter(slow);
        let size = [self.int(safepoint.reservation)];
        let refill = self.routine_callee(Routine::Refill, &size, None);
        self.before_safepoint(safepoint);
        self.call(refill, &size, &safepoint.live, None);
        self.after_safepoint(safepoint);
        let thread = self.thread();
        let refilled = self.load(Region::Collector, types::I64, thread, TOP);
        self.jump(&Target::with(done, &[refilled]));

        self.enter(done);
        let thread = self.thread();
        self.store(Region::Collector, start, thread, TOP);
        start
    }

    fn allocate_in_runtime(&mut self, class: u32, length: clif::Value, inst: &Inst) -> clif::Value {
        let args = [self.int(class), length];
        let callee = self.routine_callee(Routine::Allocate, &args, Some(types::I64));
        self.call_at_safepoint(callee, &args, inst, None)[0]
    }

    fn note_new(&mut self, inst: &Inst) {
        remember(&mut self.state.fresh, inst.result);
        self.not_null.insert(inst.result, self.block);
    }

    pub(super) fn make(&mut self, class: ClassId, inst: &Inst) -> clif::Value {
        let (program, object) = (self.program, self.allocate(class, 0, inst));
        let mut operands = inst.args.iter();
        for &field in &program[class].layout.fields {
            if program[field].spec.cells.is_none()
                && let Some(&operand) = operands.next()
            {
                let (leaves, values): (Leaves, _) = (field_leaves(program, field).collect(), self.operand(operand));
                self.store_leaves(Region::Field(field), &leaves, &values, object);
            } else if self.demand(inst) != Demand::Allocation {
                let size = program.field_size(program[field].spec) as u32;
                self.clear(Region::Field(field), object, program[field].offset, size);
            }
        }
        self.clear(Region::Other, object, program[class].layout.size(), program.trailer_size(class));
        self.note_new(inst);
        object
    }

    fn clear(&mut self, region: Region, object: clif::Value, mut offset: u32, size: u32) {
        let end = offset + size;
        for ty in [types::I64, types::I32, types::I16, types::I8] {
            while offset + ty.bytes() <= end {
                let zero = self.ins().iconst(ty, 0);
                self.store(region, zero, object, offset as i32);
                offset += ty.bytes();
            }
        }
    }

    pub(super) fn make_buffer(&mut self, class: ClassId, inst: &Inst) -> clif::Value {
        let (program, element) = (self.program, element_type(self.program, class));
        let (region, stride) = (self.element_region(class), stride(program, element));
        let length = self.scalar(inst.args[0]);
        let buffer;
        if let (Demand::Bump(_), Some(count)) = (self.demand(inst), self.roots.sources.constant_int(inst.args[0])) {
            buffer = self.allocate(class, 0, inst);
            self.store(Region::Constant, length, buffer, LENGTH_OFFSET as i32);
            let value = self.operand(inst.args[1]);
            for offset in (0..count as u32).map(|index| BUFFER_HEADER_SIZE + index * stride) {
                self.store_leaves(region, &leaves_at(program, element, offset), &value, buffer);
            }
        } else {
            buffer = self.allocate_in_runtime(self.unit.classes.index(program, class), length, inst);
            let is_zero = matches!(self.roots.sources[inst.args[1]], Source::Constant(value, ty)
                if self.unit.image.constant(program, value, ty).iter().all(|&bits| bits == Bits::Number(0)));
            if !is_zero {
                let value = self.operand(inst.args[1]);
                self.fill(region, buffer, length, element, &value);
            }
        }
        self.note_new(inst);
        buffer
    }

    fn fill(&mut self, region: Region, buffer: clif::Value, length: clif::Value, ty: ClassId, value: &[clif::Value]) {
        let (round, done, stride) = (self.next_block(), self.next_block(), stride(self.program, ty));
        let cursor = self.builder.append_block_param(round, types::I64);
        let end = self.indexed(buffer, length, stride);
        self.branch(length, &Target::with(round, &[buffer]), &done.into());

        self.builder.switch_to_block(round);
        self.store_leaves(region, &leaves_at(self.program, ty, BUFFER_HEADER_SIZE), value, cursor);
        let next = self.ins().iadd_imm_u(cursor, i64::from(stride));
        let goes_on = self.ins().icmp(IntCC::UnsignedLessThan, next, end);
        self.branch(goes_on, &Target::with(round, &[next]), &done.into());
        self.builder.seal_block(round);
        self.enter(done);
    }
}
