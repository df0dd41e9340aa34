//! What happens when a check fails.

use cranelift_codegen::ir::{self as clif, InstBuilder, SourceLoc, types};
use jmf_ir::{BlockId, ClassId, Fault, Inst, ObjectId, Value};
use rustc_hash::FxHashMap;

use super::Lowering;
use crate::checks::{Check, Checks};

/// Checks that would report the same thing to the same handler share a block, which is written after all others.
#[derive(Default)]
pub struct Faults {
    blocks: FxHashMap<(Check, Option<BlockId>), clif::Block>,
    in_order: Vec<(Check, Option<BlockId>)>,
}

#[derive(Clone, Copy)]
pub enum Fails {
    If(clif::Value),
    Unless(clif::Value),
}

impl Lowering<'_, '_> {
    /// For a fault that takes nothing but its message.
    pub(super) fn check(&mut self, fails: Fails, fault: Fault, message: Option<ObjectId>, inst: &Inst) {
        if self.handler().is_some() {
            let block = self.fault(fault, message, inst).into();
            return match fails {
                Fails::If(condition) => self.leave_if(condition, &block),
                Fails::Unless(condition) => self.leave_unless(condition, &block),
            };
        }
        self.builder.set_srcloc(self.checks.add(Check { fault, message, loc: inst.loc }));
        match fails {
            Fails::If(condition) => self.ins().trapnz(condition, Checks::TRAP),
            Fails::Unless(condition) => self.ins().trapz(condition, Checks::TRAP),
        };
        self.builder.set_srcloc(SourceLoc::new(inst.loc.raw()));
    }

    /// The block that raises a fault. For `Fault::Index` it takes the index and the length.
    pub(super) fn fault(&mut self, fault: Fault, message: Option<ObjectId>, inst: &Inst) -> clif::Block {
        let site = (Check { fault, message, loc: inst.loc }, self.handler());
        if let Some(&known) = self.faults.blocks.get(&site) {
            return known;
        }
        let block = self.cold_block();
        if fault == Fault::Index {
            self.builder.append_block_param(block, types::I64);
            self.builder.append_block_param(block, types::I64);
        }
        self.faults.blocks.insert(site, block);
        self.faults.in_order.push(site);
        block
    }

    pub(super) fn emit_faults(&mut self) {
        let (roots, faults) = (self.roots, std::mem::take(&mut self.faults));
        for site @ (check, handler) in faults.in_order {
            let block = faults.blocks[&site];
            self.enter(block);
            self.builder.set_srcloc(SourceLoc::new(check.loc.raw()));
            let args = match check.message {
                Some(message) => self.constant(Value::Object(message), ClassId::STR),
                None => self.builder.block_params(block).into(),
            };
            let callee = self.function_callee(self.unit.executable.faults[check.fault as usize]);
            self.call(callee, &args, handler.map_or(&[], |handler| &roots.live_in[handler]), handler);
            self.unreachable();
        }
    }
}
