//! For a target that lays Cranelift's code out again.

use cranelift_codegen::CompiledCode;
use cranelift_codegen::ir::Function;

/// Takes a function's finished bytes, and gives better ones if it can.
pub(super) type Tighten = fn(&[u8], &Function, &CompiledCode) -> Option<(Vec<u8>, Offsets)>;

/// Where the parts of a function's code have gone.
pub struct Offsets {
    /// For each instruction that is left, in order.
    pub(super) old: Vec<u32>,
    pub(super) new: Vec<u32>,
    pub(super) lengths: Vec<u8>,
    /// The old and the new start of all that follows the instructions.
    pub(super) tail: (u32, u32),
}

impl Offsets {
    /// For the start of an instruction. One that is gone gives way to the next.
    pub fn start(&self, old: u32) -> u32 {
        let next = self.new.get(self.old.partition_point(|&start| start < old));
        next.copied().unwrap_or_else(|| old.saturating_sub(self.tail.0) + self.tail.1)
    }

    /// For the end of an instruction that is still there, as a call is.
    pub fn end(&self, old: u32) -> u32 {
        self.holder_of(old - 1).map_or_else(|| self.start(old), |at| self.new[at] + u32::from(self.lengths[at]))
    }

    /// For a byte of an instruction that has not been changed, as none is that the linker writes into.
    pub fn byte(&self, old: u32) -> u32 {
        self.holder_of(old).map_or_else(|| self.start(old), |at| self.new[at] + (old - self.old[at]))
    }

    fn holder_of(&self, old: u32) -> Option<usize> {
        self.old.partition_point(|&start| start <= old).checked_sub(1).filter(|_| old < self.tail.0)
    }
}
