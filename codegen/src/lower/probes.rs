//! The counters of a profiled program.

use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};
use jmf_ir::{Inst, Probe};
use jmf_runtime::abi::Routine;
use jmf_runtime::tallies::{FIRST_COUNT, access};

use super::Lowering;
use super::memory::Region;

impl Lowering<'_, '_> {
    pub(super) fn probe(&mut self, probe: Probe, inst: &Inst) {
        let operands = self.operands(&inst.args);
        let (routine, constants, operands) = match probe {
            Probe::Count(stretch) => return self.count(stretch),
            Probe::Start => (Routine::StartCounting, vec![], operands.to_vec()),
            Probe::Receiver(choice) => (Routine::CountReceiver, vec![choice], operands.to_vec()),
            Probe::Made { class } => (Routine::CountInstance, vec![class], operands.to_vec()),
            Probe::ReadsAreWrites { class, is_on } => (Routine::CountReadsAsWrites, vec![class, is_on.into()], vec![]),
            Probe::Access { class, slot, is_write } => {
                let (kind, number) = self.counted_number(operands.get(2).copied());
                let code = slot << access::SLOT_SHIFT | (kind | if is_write { access::WRITE } else { 0 }) as u32;
                (Routine::CountAccess, vec![class, code], vec![operands[0], operands[1], number])
            }
        };
        let args: Vec<_> = constants.into_iter().map(|constant| self.int(constant)).chain(operands).collect();
        let callee = self.routine_callee(routine, &args, None);
        self.call(callee, &args, &[], None);
    }

    fn count(&mut self, stretch: u32) {
        let address = self.int((FIRST_COUNT + 8 * stretch as usize) as i64);
        let count = self.load(Region::Other, types::I64, address, 0);
        let count = self.ins().iadd_imm_u(count, 1);
        self.store(Region::Other, count, address, 0);
    }

    /// Its flag and its bits.
    fn counted_number(&mut self, value: Option<clif::Value>) -> (usize, clif::Value) {
        let Some(value) = value else { return (0, self.int(0)) };
        match self.builder.func.dfg.value_type(value) {
            types::F64 => (access::WITH_FLOAT, self.ins().bitcast(types::I64, MemFlagsData::new(), value)),
            types::I64 => (access::WITH_INT, value),
            _ => (access::WITH_INT, self.ins().uextend(types::I64, value)),
        }
    }
}
