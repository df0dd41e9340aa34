//! Which registers are still to be read, and the removal of instructions that write only others.

use iced_x86::Mnemonic::{Add, And, Lea, Mov, Movsx, Movsxd, Movzx, Or, Setb, Seto, Sub, Xor};
use iced_x86::OpKind;

use super::Listing;
use super::instruction::{Inst, RESERVED, Registers};

/// For each place in the listing.
pub struct Live {
    pub before: Vec<Registers>,
    /// On the way to the next instruction.
    pub after: Vec<Registers>,
}

impl Listing {
    pub fn remove_dead_code(&mut self) -> Live {
        let count = self.insts.len();
        let mut live = Live { before: vec![RESERVED; count], after: vec![RESERVED; count] };
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            let mut next = RESERVED;
            for (at, inst) in self.insts.iter().enumerate().rev() {
                live.after[at] = if inst.goes_on() { next } else { RESERVED };
                next = live.after[at] | inst.target().map_or(0, |target| live.before[target]);
                if !is_dead(inst, next) {
                    next = next & !inst.writes | inst.reads | RESERVED;
                }
                has_changed |= inst.is_label && live.before[at] != next;
                live.before[at] = next;
            }
        }
        let dead = self.insts.iter_mut().zip(&live.after).filter(|(inst, after)| is_dead(inst, **after));
        dead.for_each(|(inst, _)| inst.remove());
        live
    }
}

fn is_dead(inst: &Inst, live: Registers) -> bool {
    let decoded = &inst.decoded;
    inst.writes & live == 0
        && decoded.op0_kind() == OpKind::Register
        && matches!(decoded.mnemonic(), Mov | Movzx | Movsx | Movsxd | Lea | Add | Sub | And | Or | Xor | Seto | Setb)
        && !inst.is_relocated
}
