//! Makes one instruction of two.

use iced_x86::{Code, Instruction, MemoryOperand, Mnemonic, OpKind, Register};

use super::Listing;
use super::instruction::{FLAGS, Flow, Inst, RESERVED, bit, sized_like};
use super::liveness::Live;

/// How far back the instruction that made a value is looked for.
const FURTHEST: usize = 24;

impl Listing {
    /// Each change is to instructions up to the current one, and leaves what is live after that and at labels.
    pub fn combine(&mut self, live: &Live) {
        for at in 0..self.insts.len() {
            _ = match self.insts[at].decoded.mnemonic() {
                Mnemonic::Mov => self.make_in_place(at, live),
                Mnemonic::Imul => self.narrow_product(at, live),
                Mnemonic::Add => self.add_to_copy(at, live).or_else(|| self.fold_load(at, live)),
                Mnemonic::Cmp => self.fold_load(at, live),
                Mnemonic::Je | Mnemonic::Jne => self.branch_on_overflow(at, live),
                _ => None,
            };
        }
    }

    /// The places before this one, nearest first, from which it is the only way on, but for branches.
    fn straight_before(&self, at: usize) -> impl Iterator<Item = usize> {
        let is_straight =
            |&earlier: &usize| !self.insts[earlier + 1].is_label && self.insts[earlier].flow != Flow::Call;
        (at.saturating_sub(FURTHEST)..at).rev().take_while(is_straight)
    }

    /// A value that is worked out in one register and then moved to another is worked out in that one.
    fn make_in_place(&mut self, at: usize, live: &Live) -> Option<()> {
        let (to, from) = self.insts[at].as_move()?;
        let both = bit(to) | bit(from);
        (both & RESERVED == 0 && bit(from) & live.after[at] == 0).then_some(())?;
        let is_maker = |inst: &Inst| inst.replaces_first && inst.decoded.op0_register().full_register() == from;
        let is_in_the_way = |inst: &Inst| {
            (inst.reads | inst.writes) & bit(to) != 0 || inst.target().is_some_and(|it| live.before[it] & both != 0)
        };
        let first = self.straight_before(at).find(|&it| is_maker(&self.insts[it]) || is_in_the_way(&self.insts[it]))?;
        let maker = Some(&self.insts[first]).filter(|maker| is_maker(maker) && maker.writes & bit(to) == 0)?;

        let mut new = maker.decoded;
        // Clearing a register names it twice.
        let operands = if maker.only_reads(1) || new.op1_kind() != OpKind::Register { 0..1 } else { 0..new.op_count() };
        operands.for_each(|operand| new.set_op_register(operand, sized_like(to, new.op0_register())));
        let mut changes = vec![(first, self.editor.rewritten(maker, new).filter(|new| new.writes & bit(from) == 0)?)];
        for user in (first + 1..at).filter(|&it| (self.insts[it].reads | self.insts[it].writes) & bit(from) != 0) {
            let renamed = self.insts[user].renamed(|_| true, |register| if register == from { to } else { register });
            let new = self.editor.rewritten(&self.insts[user], renamed)?;
            ((new.reads | new.writes) & bit(from) == 0).then(|| changes.push((user, new)))?;
        }
        changes.into_iter().for_each(|(place, new)| self.insts[place] = new);
        self.insts[at].remove();
        if self.insts[first].as_move() == Some((to, to)) {
            self.insts[first].remove();
        }
        Some(())
    }

    /// Cranelift copies the overflow flag to a register, and tests that.
    fn branch_on_overflow(&mut self, at: usize, live: &Live) -> Option<()> {
        let test = self.straight_before(at).next()?;
        let (tested, branch) = (self.insts[test].decoded.op0_register(), &self.insts[at]);
        let is_test = matches!(self.insts[test].decoded.code(), Code::Test_rm8_r8 if self.insts[test].decoded.op1_register() == tested);
        let afterwards = live.after[at] | branch.target().map_or(0, |target| live.before[target]);
        (is_test && afterwards & FLAGS == 0).then_some(())?;
        let setter = self.straight_before(test).find(|&it| self.insts[it].writes & (FLAGS | bit(tested)) != 0)?;
        let copy = &self.insts[setter].decoded;
        (copy.code() == Code::Seto_rm8 && copy.op0_register() == tested).then_some(())?;
        let code = if branch.decoded.mnemonic() == Mnemonic::Jne { Code::Jo_rel32_64 } else { Code::Jno_rel32_64 };
        self.insts[at].decoded.set_code(code);
        self.insts[test].remove();
        if afterwards & bit(tested) == 0
            && self.insts[setter + 1..test].iter().all(|it| it.reads & bit(tested) == 0 && it.flow == Flow::Next)
        {
            self.insts[setter].remove();
        }
        Some(())
    }

    /// `lea` adds a constant without a copy, where the flags are not wanted.
    fn add_to_copy(&mut self, at: usize, live: &Live) -> Option<()> {
        let add = &self.insts[at];
        let sum = add.decoded.op0_register();
        let adds_constant = matches!(add.decoded.code(), Code::Add_rm64_imm8 | Code::Add_rm64_imm32);
        (adds_constant && !has_address(&add.decoded) && live.after[at] & FLAGS == 0).then_some(())?;
        let needs_copy = |inst: &Inst| (inst.reads | inst.writes) & bit(sum) != 0 || inst.target().is_some();
        let first = self.straight_before(at).find(|&earlier| needs_copy(&self.insts[earlier]))?;
        let (_, source) = self.insts[first].as_move().filter(|&(to, _)| to == sum && bit(sum) & RESERVED == 0)?;
        let address = MemoryOperand::with_base_displ(source, add.decoded.immediate(1).cast_signed());
        let new = Instruction::with2(Code::Lea_r64_m, sum, address).ok()?;
        self.insts[first] = self.editor.rewritten(&self.insts[first], new)?;
        self.insts[at].remove();
        Some(())
    }

    /// To learn of overflow, Cranelift asks for the high half of a product too.
    fn narrow_product(&mut self, at: usize, live: &Live) -> Option<()> {
        let old = &self.insts[at];
        (old.decoded.code() == Code::Imul_rm64 && live.after[at] & bit(Register::RDX) == 0).then_some(())?;
        let mut new = old.decoded;
        new.set_code(Code::Imul_r64_rm64);
        new.set_op1_kind(old.decoded.op0_kind());
        new.set_op1_register(old.decoded.op0_register());
        new.set_op0_kind(OpKind::Register);
        new.set_op0_register(Register::RAX);
        self.insts[at] = self.editor.rewritten(old, new)?;
        Some(())
    }

    /// A word that is loaded only to be compared or added is used where it lies.
    fn fold_load(&mut self, at: usize, live: &Live) -> Option<()> {
        let user = &self.insts[at];
        let code = match user.decoded.code() {
            Code::Cmp_rm64_r64 | Code::Cmp_r64_rm64 => Code::Cmp_r64_rm64,
            Code::Add_rm64_r64 | Code::Add_r64_rm64 => Code::Add_r64_rm64,
            _ => return None,
        };
        let (other, loaded) = (user.decoded.op0_register(), user.decoded.op1_register());
        let is_used_up = loaded != other && live.after[at] & bit(loaded) == 0;
        (!has_address(&user.decoded) && is_used_up).then_some(())?;
        let is_passable = |inst: &Inst| {
            let is_plain = matches!(inst.decoded.mnemonic(), Mnemonic::Lea | Mnemonic::Mov | Mnemonic::Add)
                && inst.decoded.op0_kind() == OpKind::Register
                || inst.is_removed();
            is_plain && (inst.reads | inst.writes) & bit(loaded) == 0
        };
        let first = self.straight_before(at).find(|&earlier| !is_passable(&self.insts[earlier]))?;
        let load = &self.insts[first];
        let is_load = load.decoded.code() == Code::Mov_r64_rm64 && has_address(&load.decoded) && !load.is_relocated;
        let keeps_address = self.insts[first + 1..at].iter().all(|inst| inst.writes & load.reads == 0);
        (is_load && load.decoded.op0_register() == loaded && keeps_address).then_some(())?;

        let mut new = load.decoded;
        new.set_code(code);
        new.set_op0_register(other);
        self.insts[at] = self.editor.rewritten(user, new)?;
        self.insts[first].remove();
        Some(())
    }
}

fn has_address(instruction: &Instruction) -> bool {
    instruction.op_kinds().any(|kind| kind == OpKind::Memory)
}
