//! Tightens the x86-64 code that Cranelift has made.
//!
//! Cranelift copies the pinned register before each use, leaves moves where its allocator has split a value's life, and
//! gives each jump and most constants four bytes. Here its code is decoded, rid of those, and laid out again. No
//! instruction passes another, so offsets keep their order.

mod calls;
mod copies;
mod decoding;
mod instruction;
mod jumps;
mod layout;
mod liveness;
mod peepholes;
#[cfg(test)]
mod tests;

use cranelift_codegen::CompiledCode;
use cranelift_codegen::ir::Function;

use crate::target::Offsets;
use calls::Interface;
use instruction::{Editor, Flow, Inst};

/// What one round removes leaves a little for the next.
const ROUNDS: usize = 2;

/// A function's instructions, in order.
struct Listing {
    insts: Vec<Inst>,
    /// Where the constants and the stubs start, which are kept as they are.
    tail: usize,
    editor: Editor,
}

/// `None` for code that has something in it that is not understood here.
pub fn function(code: &[u8], source: &Function, compiled: &CompiledCode) -> Option<(Vec<u8>, Offsets)> {
    let tightened = tighten(code, &Interface::of(source, compiled));
    debug_assert!(tightened.is_some(), "Cranelift has made code that is not understood");
    tightened
}

fn tighten(code: &[u8], interface: &Interface) -> Option<(Vec<u8>, Offsets)> {
    let mut listing = Listing::decode(code, interface)?;
    for _ in 0..ROUNDS {
        listing.propagate_copies();
        let live = listing.remove_dead_code();
        listing.combine(&live);
        listing.compact();
        listing.shorten_ways();
        listing.compact();
    }
    listing.lay_out(code)
}

impl Listing {
    /// Drops the instructions that were removed, and finds which of the others are jumped to.
    fn compact(&mut self) {
        let (mut places, mut count, mut is_entry) = (Vec::with_capacity(self.insts.len()), 0, false);
        for inst in &mut self.insts {
            places.push(count);
            count += usize::from(!inst.is_removed());
            inst.is_entry |= is_entry;
            (inst.is_label, is_entry) = (inst.is_entry, inst.is_entry && inst.is_removed());
        }
        self.insts.retain(|inst| !inst.is_removed());
        for at in 0..self.insts.len() {
            if let Flow::Jump(target) | Flow::Branch(target) | Flow::Case(target) = &mut self.insts[at].flow {
                *target = places[*target];
                let target = *target;
                self.insts[target].is_label = true;
            }
        }
    }
}
