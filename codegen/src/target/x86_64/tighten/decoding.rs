//! From bytes to a listing.

use iced_x86::{Code, Decoder, DecoderOptions, FlowControl, Instruction, Mnemonic, OpKind, Register};

use super::instruction::{Editor, Flow, Inst};
use super::{Interface, Listing};

pub const TABLE_ENTRY: usize = 4;

impl Listing {
    pub fn decode(code: &[u8], interface: &Interface) -> Option<Listing> {
        let (insts, editor) = (Vec::with_capacity(code.len() / 4), Editor::new());
        let mut listing = Listing { insts, tail: interface.stubs, editor };
        let mut decoder = Decoder::new(64, &code[..interface.stubs], DecoderOptions::NONE);
        // The code ends where nothing leads further.
        let mut furthest = interface.handlers.last().copied().unwrap_or(0);
        while decoder.position() <= furthest {
            let first = listing.insts.len();
            let decoded = Some(decoder.decode()).filter(|decoded| !decoded.is_invalid())?;
            listing.add(decoded, code, interface)?;
            if decoded.flow_control() == FlowControl::IndirectBranch {
                let end = listing.add_table(decoder.position(), code, interface)?;
                decoder.set_position(end).ok()?;
                decoder.set_ip(end as u64);
            }
            furthest = listing.insts[first..].iter().filter_map(Inst::target).fold(furthest, usize::max);
            furthest = furthest.max(if listing.insts.last()?.goes_on() { decoder.position() } else { 0 });
        }
        let addresses = listing.insts.iter().filter_map(own_address);
        listing.tail = addresses.filter(|&address| address >= decoder.position()).fold(listing.tail, usize::min);
        listing.resolve_targets(interface)?;
        listing.insts.iter_mut().for_each(|inst| shorten(&mut listing.editor, inst));
        listing.compact();
        Some(listing)
    }

    /// Its target is still an offset.
    fn add(&mut self, decoded: Instruction, code: &[u8], interface: &Interface) -> Option<()> {
        let (start, end, target) =
            (decoded.ip() as usize, decoded.next_ip() as usize, decoded.near_branch_target() as usize);
        let flow = match decoded.flow_control() {
            FlowControl::Next | FlowControl::IndirectBranch => Flow::Next,
            FlowControl::Call | FlowControl::IndirectCall => Flow::Call,
            FlowControl::UnconditionalBranch if target < interface.stubs => Flow::Jump(target),
            FlowControl::ConditionalBranch if target < interface.stubs => Flow::Branch(target),
            FlowControl::ConditionalBranch => Flow::Check(target),
            FlowControl::Return | FlowControl::Exception => Flow::Stop,
            _ => return None,
        };
        let mut inst = Inst::new(decoded, &code[start..end], flow);
        let relocation = interface.relocations.get(interface.relocations.partition_point(|&(at, _)| at < start));
        let relocation = relocation.filter(|&&(at, _)| at < end);
        inst.is_relocated = relocation.is_some();
        match (decoded.flow_control(), relocation) {
            (FlowControl::Call | FlowControl::IndirectCall, Some((_, call))) => {
                (inst.reads, inst.writes) = (call.reads, call.writes);
            }
            (FlowControl::IndirectCall, None) => {
                (inst.reads, inst.writes) = (interface.indirect_call.reads, interface.indirect_call.writes);
            }
            (FlowControl::Return, _) => inst.reads = interface.results,
            (FlowControl::Next, _) => {}
            (FlowControl::Call, None) | (_, Some(_)) => return None,
            _ => {}
        }
        self.editor.analyse(&mut inst);
        self.insts.push(inst);
        Some(())
    }

    /// Gives its end.
    fn add_table(&mut self, start: usize, code: &[u8], interface: &Interface) -> Option<usize> {
        let end = *interface.range_ends.get(interface.range_ends.partition_point(|&end| end <= start))?;
        (end - start).is_multiple_of(TABLE_ENTRY).then_some(())?;
        for offset in (start..end).step_by(TABLE_ENTRY) {
            let bytes = code.get(offset..)?.first_chunk::<TABLE_ENTRY>()?;
            let target = start.checked_add_signed(i32::from_le_bytes(*bytes) as isize)?;
            let mut entry = Instruction::default();
            entry.set_len(TABLE_ENTRY);
            entry.set_ip(offset as u64);
            self.insts.push(Inst::new(entry, bytes, Flow::Case(target)));
        }
        self.insts.last_mut()?.ends_table = true;
        Some(end)
    }

    fn resolve_targets(&mut self, interface: &Interface) -> Option<()> {
        let offsets: Vec<_> = self.insts.iter().map(|inst| inst.decoded.ip() as usize).collect();
        for inst in &mut self.insts {
            if let Flow::Jump(target) | Flow::Branch(target) | Flow::Case(target) = &mut inst.flow {
                *target = offsets.binary_search(target).ok()?;
            }
        }
        for entry in interface.handlers.iter().chain([&0]) {
            self.insts[offsets.binary_search(entry).ok()?].is_entry = true;
        }
        Some(())
    }
}

/// The offset of the constant or the table that an instruction refers to.
pub fn own_address(inst: &Inst) -> Option<usize> {
    let decoded = &inst.decoded;
    (decoded.is_ip_rel_memory_operand() && !inst.is_relocated).then(|| decoded.ip_rel_memory_address() as usize)
}

/// Removes padding, and gives a constant one byte where that is enough.
fn shorten(editor: &mut Editor, inst: &mut Inst) {
    let mut new = inst.decoded;
    let (long, short) = match new.code() {
        // The frame has been taken down by then.
        _ if new.mnemonic() == Mnemonic::Nop || inst.as_move() == Some((Register::RSP, Register::RBP)) => {
            return inst.remove();
        }
        Code::Add_rm64_imm32 | Code::Add_RAX_imm32 => (Code::Add_rm64_imm32, Code::Add_rm64_imm8),
        Code::Sub_rm64_imm32 | Code::Sub_RAX_imm32 => (Code::Sub_rm64_imm32, Code::Sub_rm64_imm8),
        Code::And_rm64_imm32 | Code::And_RAX_imm32 => (Code::And_rm64_imm32, Code::And_rm64_imm8),
        Code::Or_rm64_imm32 | Code::Or_RAX_imm32 => (Code::Or_rm64_imm32, Code::Or_rm64_imm8),
        Code::Xor_rm64_imm32 | Code::Xor_RAX_imm32 => (Code::Xor_rm64_imm32, Code::Xor_rm64_imm8),
        Code::Cmp_rm64_imm32 | Code::Cmp_RAX_imm32 => (Code::Cmp_rm64_imm32, Code::Cmp_rm64_imm8),
        // It will be encoded again in its new place, without any needless prefix, and must have that length by then.
        _ if own_address(inst).is_some() => {
            if let Some(same) = editor.rewritten(inst, new) {
                *inst = same;
            }
            return;
        }
        _ => return,
    };
    // The form for RAX alone would keep that register from being renamed.
    new.set_code(long);
    if i8::try_from(new.immediate32to64()).is_ok() {
        let constant = new.immediate32to64();
        new.set_code(short);
        new.set_op1_kind(OpKind::Immediate8to64);
        new.set_immediate8to64(constant);
    }
    if let Some(shorter) = editor.rewritten(inst, new) {
        *inst = shorter;
    }
}
