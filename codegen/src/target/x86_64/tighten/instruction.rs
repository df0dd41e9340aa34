//! One instruction, with the registers that it reads and writes.

use iced_x86::{
    Code, Encoder, Instruction, InstructionInfoFactory, InstructionInfoOptions, OpAccess, OpKind, Register, RflagsBits,
};

/// A bit for each general register, by its number, and one for the flags. Vector registers are left alone.
pub type Registers = u32;

pub const FLAGS: Registers = 1 << 16;
/// The pointers to the stack, the frame and the image, which are always in use.
pub const RESERVED: Registers = set(&[Register::RSP, Register::RBP, Register::R15]);

const ARITHMETIC_FLAGS: u32 = RflagsBits::OF | RflagsBits::SF | RflagsBits::ZF | RflagsBits::CF | RflagsBits::PF;
const LONGEST: usize = 15;

/// Of 64-bit registers.
pub const fn set(registers: &[Register]) -> Registers {
    match registers {
        [] => 0,
        [first, rest @ ..] => 1 << (*first as u32 - Register::RAX as u32) | set(rest),
    }
}

/// The general register of which this is a part, if there is one.
pub fn bit(register: Register) -> Registers {
    if register.is_gpr() { 1 << register.full_register().number() } else { 0 }
}

/// Targets are places in the listing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Next,
    Call,
    Jump(usize),
    Branch(usize),
    /// An entry of a jump table. The jump goes on to its entries as if they were branches.
    Case(usize),
    /// Branches to the stub at this offset, which needs no register and never comes back.
    Check(usize),
    Stop,
}

#[derive(Clone)]
pub struct Inst {
    /// Its `ip` is its old offset.
    pub decoded: Instruction,
    bytes: [u8; LONGEST],
    length: u8,
    pub flow: Flow,
    /// It includes those that are only partly written, or may not be.
    pub reads: Registers,
    pub writes: Registers,
    /// A bit for each operand that is only read.
    read_operands: u8,
    /// Whether the first operand is a register whose old value does not matter.
    pub replaces_first: bool,
    /// The linker writes into it.
    pub is_relocated: bool,
    /// It starts the function or a handler.
    pub is_entry: bool,
    pub is_label: bool,
    pub ends_table: bool,
}

pub struct Editor {
    encoder: Encoder,
    factory: InstructionInfoFactory,
}

impl Inst {
    pub fn new(decoded: Instruction, encoded: &[u8], flow: Flow) -> Inst {
        let (mut bytes, length) = ([0; LONGEST], encoded.len() as u8);
        bytes[..encoded.len()].copy_from_slice(encoded);
        let [replaces_first, is_relocated, is_entry, is_label, ends_table] = [false; 5];
        let (reads, writes, read_operands) = (0, 0, 0);
        Inst {
            decoded,
            bytes,
            length,
            flow,
            reads,
            writes,
            read_operands,
            replaces_first,
            is_relocated,
            is_entry,
            is_label,
            ends_table,
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length.into()]
    }

    pub fn remove(&mut self) {
        (self.decoded, self.length, self.flow) = (Instruction::default(), 0, Flow::Next);
        (self.reads, self.writes, self.replaces_first) = (0, 0, false);
    }

    pub fn is_removed(&self) -> bool {
        self.length == 0
    }

    pub fn target(&self) -> Option<usize> {
        if let Flow::Jump(target) | Flow::Branch(target) | Flow::Case(target) = self.flow { Some(target) } else { None }
    }

    pub fn goes_on(&self) -> bool {
        !matches!(self.flow, Flow::Jump(_) | Flow::Stop) && !self.ends_table
    }

    /// The destination and the source, if it copies one whole register to another.
    pub fn as_move(&self) -> Option<(Register, Register)> {
        let decoded = &self.decoded;
        let is_move = matches!(decoded.code(), Code::Mov_r64_rm64 | Code::Mov_rm64_r64)
            && [decoded.op0_kind(), decoded.op1_kind()] == [OpKind::Register; 2];
        is_move.then(|| (decoded.op0_register(), decoded.op1_register()))
    }

    pub fn only_reads(&self, operand: u32) -> bool {
        self.read_operands & 1 << operand != 0
    }

    /// With other registers in its address and in the chosen operands.
    pub fn renamed(&self, is_chosen: impl Fn(u32) -> bool, rename: impl Fn(Register) -> Register) -> Instruction {
        let mut renamed = self.decoded;
        let new_name = |old: Register| if old.is_gpr() { sized_like(rename(old.full_register()), old) } else { old };
        for operand in 0..renamed.op_count() {
            match renamed.op_kind(operand) {
                OpKind::Register if is_chosen(operand) => {
                    renamed.set_op_register(operand, new_name(renamed.op_register(operand)));
                }
                OpKind::Memory => {
                    renamed.set_memory_base(new_name(renamed.memory_base()));
                    renamed.set_memory_index(new_name(renamed.memory_index()));
                }
                _ => {}
            }
        }
        renamed
    }
}

pub fn sized_like(whole: Register, model: Register) -> Register {
    let number = whole.number() as u32;
    match model.size() {
        _ if whole == model.full_register() => model,
        8 => whole,
        4 => Register::EAX + number,
        2 => Register::AX + number,
        _ if number < 4 => Register::AL + number,
        _ => Register::SPL + (number - 4),
    }
}

impl Editor {
    pub fn new() -> Editor {
        Editor { encoder: Encoder::new(64), factory: InstructionInfoFactory::new() }
    }

    /// Adds to what the instruction is known to read and write.
    pub fn analyse(&mut self, inst: &mut Inst) {
        let decoded = &inst.decoded;
        let info = self.factory.info_options(decoded, InstructionInfoOptions::NO_MEMORY_USAGE);
        for used in info.used_registers() {
            let is_replaced = used.access() == OpAccess::Write && used.register().size() >= 4;
            let is_kept = matches!(used.access(), OpAccess::Read | OpAccess::CondRead);
            inst.reads |= if is_replaced { 0 } else { bit(used.register()) };
            inst.writes |= if is_kept { 0 } else { bit(used.register()) };
        }
        let changed = decoded.rflags_modified() & ARITHMETIC_FLAGS;
        inst.writes |= if changed != 0 { FLAGS } else { 0 };
        inst.reads |= if decoded.rflags_read() != 0 || !matches!(changed, 0 | ARITHMETIC_FLAGS) { FLAGS } else { 0 };
        let read = (0..decoded.op_count()).filter(|&operand| info.op_access(operand) == OpAccess::Read);
        inst.read_operands = read.map(|operand| 1 << operand).sum();
        inst.replaces_first = info.op0_access() == OpAccess::Write
            && decoded.op0_kind() == OpKind::Register
            && (decoded.op0_register().is_gpr64() || decoded.op0_register().is_gpr32());
    }

    /// Puts another instruction in the place of one, unless the processor has no such instruction. A call keeps the
    /// registers that it was known to use.
    pub fn rewritten(&mut self, old: &Inst, mut new: Instruction) -> Option<Inst> {
        new.set_len(old.decoded.len());
        new.set_ip(old.decoded.ip());
        let mut inst = self.encoded(&new, new.ip(), |bytes| Inst::new(new, bytes, old.flow))?;
        (inst.is_entry, inst.is_label) = (old.is_entry, old.is_label);
        if old.flow == Flow::Call {
            (inst.reads, inst.writes) = (old.reads, old.writes);
        }
        self.analyse(&mut inst);
        (!old.is_relocated).then_some(inst)
    }

    pub fn encoded<T>(&mut self, instruction: &Instruction, offset: u64, take: impl FnOnce(&[u8]) -> T) -> Option<T> {
        let is_encoded = self.encoder.encode(instruction, offset).is_ok();
        let mut bytes = self.encoder.take_buffer();
        let taken = is_encoded.then(|| take(&bytes));
        bytes.clear();
        self.encoder.set_buffer(bytes);
        taken
    }
}
