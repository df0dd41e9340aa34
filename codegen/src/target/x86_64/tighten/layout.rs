//! From a listing back to bytes, with short jumps where they reach, and with small loops aligned.

use super::Listing;
use super::decoding::{TABLE_ENTRY, own_address};
use super::instruction::{Flow, Inst};
use crate::target::Offsets;

/// The processor fetches code in windows of this size. Functions start at one, and no constant needs more.
const WINDOW: usize = 32;
/// In instructions.
const LONGEST_ALIGNED_LOOP: usize = 32;
const SHORT_JUMP: usize = 2;
/// One jump that has to grow can put another out of reach. After this many rounds, all grow.
const MOST_ROUNDS: usize = 8;
/// Instructions that do nothing, by their length less one.
const NOPS: [&[u8]; 8] = [
    &[0x90],
    &[0x66, 0x90],
    &[0x0F, 0x1F, 0],
    &[0x0F, 0x1F, 0x40, 0],
    &[0x0F, 0x1F, 0x44, 0, 0],
    &[0x66, 0x0F, 0x1F, 0x44, 0, 0],
    &[0x0F, 0x1F, 0x80, 0, 0, 0, 0],
    &[0x0F, 0x1F, 0x84, 0, 0, 0, 0, 0],
];

impl Listing {
    pub fn lay_out(mut self, code: &[u8]) -> Option<(Vec<u8>, Offsets)> {
        let offsets = self.place();
        let (mut bytes, mut table) = (Vec::with_capacity(code.len()), 0);
        for (at, inst) in self.insts.iter().enumerate() {
            let (start, mut new) = (offsets.new[at], inst.decoded);
            pad(&mut bytes, start as usize);
            match (inst.flow, own_address(inst)) {
                (Flow::Case(target), _) => {
                    bytes.extend(offsets.new[target].wrapping_sub(table).to_le_bytes());
                    continue;
                }
                _ if let Some(target) = destination(inst, &offsets) => {
                    if usize::from(offsets.lengths[at]) == SHORT_JUMP {
                        new.as_short_branch()
                    } else {
                        new.as_near_branch()
                    }
                    new.set_near_branch64(target.into());
                }
                (_, Some(address)) => new.set_memory_displacement64(offsets.start(address as u32).into()),
                _ => {
                    bytes.extend(inst.bytes());
                    table = bytes.len() as u32;
                    continue;
                }
            }
            self.editor.encoded(&new, start.into(), |encoded| bytes.extend(encoded))?;
            (bytes.len() == start as usize + usize::from(offsets.lengths[at])).then_some(())?;
        }
        pad(&mut bytes, offsets.tail.1 as usize);
        bytes.extend(&code[self.tail..]);
        Some((bytes, offsets))
    }

    /// Jumps start out short, and grow until all of them reach.
    fn place(&self) -> Offsets {
        let length = |inst: &Inst| match inst.flow {
            Flow::Jump(_) | Flow::Branch(_) | Flow::Check(_) => SHORT_JUMP as u8,
            Flow::Case(_) => TABLE_ENTRY as u8,
            _ => inst.bytes().len() as u8,
        };
        let mut offsets = Offsets {
            old: self.insts.iter().map(|inst| inst.decoded.ip() as u32).collect(),
            new: vec![0; self.insts.len()],
            lengths: self.insts.iter().map(length).collect(),
            tail: (self.tail as u32, 0),
        };
        let loops = self.small_loops();
        let has_constants = self.insts.iter().filter_map(own_address).any(|address| address >= self.tail);
        for round in 1.. {
            let (mut next, mut loops) = (0, loops.iter().peekable());
            for at in 0..self.insts.len() {
                if let Some(&(_, last)) = loops.next_if(|&&(first, _)| first == at) {
                    let size: usize = offsets.lengths[at..=last].iter().map(|&length| usize::from(length)).sum();
                    if (next % WINDOW + size).div_ceil(WINDOW) > size.div_ceil(WINDOW) {
                        next = next.next_multiple_of(WINDOW);
                    }
                }
                offsets.new[at] = next as u32;
                next += usize::from(offsets.lengths[at]);
            }
            offsets.tail.1 = (next + if has_constants { self.tail.wrapping_sub(next) % WINDOW } else { 0 }) as u32;
            let mut has_grown = false;
            for (at, inst) in self.insts.iter().enumerate() {
                if usize::from(offsets.lengths[at]) == SHORT_JUMP
                    && let Some(target) = destination(inst, &offsets)
                    && let distance = i64::from(target) - i64::from(offsets.new[at]) - SHORT_JUMP as i64
                    && (i8::try_from(distance).is_err() || round > MOST_ROUNDS)
                {
                    (offsets.lengths[at], has_grown) = (if matches!(inst.flow, Flow::Jump(_)) { 5 } else { 6 }, true);
                }
            }
            if !has_grown {
                break;
            }
        }
        offsets
    }

    /// The first and last places of the innermost loops that make no calls, in order.
    fn small_loops(&self) -> Vec<(usize, usize)> {
        let mut loops: Vec<(usize, usize)> = Vec::new();
        for (last, inst) in self.insts.iter().enumerate() {
            if let Flow::Jump(first) | Flow::Branch(first) = inst.flow
                && (1..LONGEST_ALIGNED_LOOP).contains(&last.wrapping_sub(first))
                && loops.last().is_none_or(|&(_, end)| end < first)
                && self.insts[first..last].iter().all(|inst| !matches!(inst.flow, Flow::Call | Flow::Stop))
            {
                loops.push((first, last));
            }
        }
        loops
    }
}

fn destination(inst: &Inst, offsets: &Offsets) -> Option<u32> {
    match inst.flow {
        Flow::Jump(target) | Flow::Branch(target) => Some(offsets.new[target]),
        Flow::Check(stub) => Some(stub as u32 - offsets.tail.0 + offsets.tail.1),
        _ => None,
    }
}

fn pad(bytes: &mut Vec<u8>, length: usize) {
    while bytes.len() < length {
        bytes.extend(NOPS[(length - bytes.len()).min(NOPS.len()) - 1]);
    }
}
