//! Has instructions read the register that a copy was made from, which often leaves the copy unused.

use iced_x86::Register;

use super::Listing;
use super::instruction::{Inst, Registers, bit, set};

const FRAME: Registers = set(&[Register::RSP, Register::RBP]);

/// For each register, the number of the one that it is a copy of, or its own.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Sources([u8; 16]);

impl Sources {
    const NONE: Sources = Sources([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);

    fn of(self, register: Register) -> Register {
        Register::RAX + u32::from(self.0[register.number()])
    }

    fn copies(self) -> Registers {
        (0..16).map(|number| Registers::from(self.0[number] != number as u8) << number).sum()
    }

    fn meet(self, other: Sources) -> Sources {
        Sources(std::array::from_fn(
            |number| if self.0[number] == other.0[number] { self.0[number] } else { number as u8 },
        ))
    }

    fn is_idle(self, inst: &Inst) -> bool {
        inst.as_move().is_some_and(|(to, from)| self.of(to) == self.of(from))
    }

    fn after(mut self, inst: &Inst) -> Sources {
        if inst.writes & 0xFFFF == 0 || self.is_idle(inst) {
            return self;
        }
        let copied = inst.as_move().filter(|&(to, from)| (bit(to) | bit(from)) & FRAME == 0);
        let copied = copied.map(|(to, from)| (to.number(), self.0[from.number()]));
        for (number, source) in self.0.iter_mut().enumerate() {
            if inst.writes & (1 << number | 1 << *source) != 0 {
                *source = number as u8;
            }
        }
        if let Some((to, source)) = copied {
            self.0[to] = source;
        }
        self
    }
}

impl Listing {
    pub fn propagate_copies(&mut self) {
        let at_labels = self.sources_at_labels();
        let mut sources = Sources::NONE;
        for (inst, at_label) in self.insts.iter_mut().zip(at_labels) {
            let before = if inst.is_label { at_label.unwrap_or(Sources::NONE) } else { sources };
            sources = before.after(inst);
            if before.is_idle(inst) {
                inst.remove();
            } else if inst.reads & before.copies() != 0 {
                let renamed = inst.renamed(|operand| inst.only_reads(operand), |register| before.of(register));
                if let Some(new) = (renamed != inst.decoded).then(|| self.editor.rewritten(inst, renamed)).flatten() {
                    *inst = new;
                }
            }
        }
    }

    /// What is known at a label only shrinks, so this ends.
    fn sources_at_labels(&self) -> Vec<Option<Sources>> {
        let mut known: Vec<_> = self.insts.iter().map(|inst| inst.is_entry.then_some(Sources::NONE)).collect();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            let mut arrive = |known: &mut Option<Sources>, sources: Sources, is_behind: bool| {
                let met = Some(known.map_or(sources, |known| known.meet(sources)));
                has_changed |= is_behind && *known != met;
                *known = met;
            };
            let mut current = None;
            for (at, inst) in self.insts.iter().enumerate() {
                if inst.is_label {
                    current.into_iter().for_each(|sources| arrive(&mut known[at], sources, false));
                    current = known[at];
                }
                current = current.map(|sources: Sources| sources.after(inst));
                if let Some((sources, target)) = current.zip(inst.target()) {
                    arrive(&mut known[target], sources, target <= at);
                }
                current = current.filter(|_| inst.goes_on());
            }
        }
        known
    }
}
