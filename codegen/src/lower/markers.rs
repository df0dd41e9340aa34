//! What a debugger needs of the code: an instruction where each line starts, and a copy of each local in the frame.

use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, SourceLoc, UserStackMapEntry, types};
use jmf_ir::{BlockId, Inst, Marker, Storage};

use super::Lowering;
use super::memory::memory_type;
use crate::debug::Shadows;
use crate::leaves::leaves_at;

impl Lowering<'_, '_> {
    pub(super) fn mark(&mut self, marker: Marker, inst: &Inst) {
        let Some(shadows) = &mut self.shadows else { return };
        self.builder.set_srcloc(SourceLoc::default());
        let Marker::Holds(local, ty) = marker else {
            let byte = shadows.next_line;
            shadows.next_line += 1;
            // Only the store has the line's location, since Cranelift may move its operands.
            let zero = self.ins().iconst(types::I8, 0);
            return self.store_shadow(zero, byte, SourceLoc::new(inst.loc.raw()));
        };
        let leaves = leaves_at(self.program, ty, shadows.offsets[&(local, ty)]);
        for (leaf, value) in leaves.into_iter().zip(self.operand(inst.args[0])) {
            let stored = match memory_type(leaf) {
                // Only code that cannot be reached has another value.
                _ if self.builder.func.dfg.value_type(value) != leaf.register_type() => continue,
                ty if ty == leaf.register_type() => value,
                ty if leaf.storage == Storage::F32 => self.ins().fdemote(ty, value),
                ty => self.ins().ireduce(ty, value),
            };
            self.store_shadow(stored, leaf.offset, SourceLoc::default());
        }
    }

    /// The collector looks at every reference among the shadows, whether or not its local has had a value yet.
    pub(super) fn clear_shadows(&mut self, block: BlockId) {
        let Some(shadows) = self.shadows.as_ref().filter(|_| block == BlockId::ENTRY) else { return };
        for offset in shadows.references.clone() {
            let null = self.int(0);
            self.store_shadow(null, offset, SourceLoc::default());
        }
    }

    pub(super) fn map_shadows(&mut self, call: clif::Inst) {
        let Some(Shadows { slot, references, .. }) = &self.shadows else { return };
        for &offset in references {
            self.builder
                .func
                .dfg
                .append_user_stack_map_entry(call, UserStackMapEntry { ty: types::I64, slot: *slot, offset });
        }
    }

    /// Nothing reads it, but Cranelift keeps a store that might trap.
    fn store_shadow(&mut self, value: clif::Value, offset: u32, loc: SourceLoc) {
        let Some(&Shadows { slot, .. }) = self.shadows.as_ref() else { return };
        let address = self.ins().stack_addr(types::I64, slot, offset as i32);
        self.builder.set_srcloc(loc);
        self.ins().store(MemFlagsData::new(), value, address, 0);
        self.builder.set_srcloc(SourceLoc::default());
    }
}
