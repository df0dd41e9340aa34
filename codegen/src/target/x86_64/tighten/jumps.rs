//! Removes the jumps that lead only to other jumps, or nowhere, once the moves between them are gone.

use super::Listing;
use super::instruction::Flow;

/// A ring of jumps has no end.
const LONGEST_CHAIN: usize = 4;

impl Listing {
    pub fn shorten_ways(&mut self) {
        for at in 0..self.insts.len() {
            let onward = |&place: &usize| if let Flow::Jump(next) = self.insts[place].flow { Some(next) } else { None };
            let last = std::iter::successors(self.insts[at].target(), onward).take(LONGEST_CHAIN).last();
            if let (Flow::Jump(target) | Flow::Branch(target) | Flow::Case(target), Some(last)) =
                (&mut self.insts[at].flow, last)
            {
                *target = last;
            }
        }
        self.compact();
        let mut is_reached = true;
        for inst in &mut self.insts {
            is_reached |= inst.is_label;
            if is_reached {
                is_reached = inst.goes_on()
            } else if matches!(inst.flow, Flow::Jump(_)) {
                inst.remove()
            }
        }
        self.compact();
        for at in 0..self.insts.len() {
            match &mut self.insts[at..] {
                [jump, ..] if jump.flow == Flow::Jump(at + 1) => jump.remove(),
                [branch, jump, ..] if branch.flow == Flow::Branch(at + 2) && !jump.is_label => {
                    if let Flow::Jump(target) = jump.flow {
                        branch.decoded.negate_condition_code();
                        branch.flow = Flow::Branch(target);
                        jump.remove();
                    }
                }
                _ => {}
            }
        }
    }
}
