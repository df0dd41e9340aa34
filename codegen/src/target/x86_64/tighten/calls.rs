//! What a function's bytes do not tell: where they are entered, and which registers its calls and returns use.

use cranelift_codegen::ir::{self as clif, AbiParam, ExternalName, Signature};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::{CompiledCode, FinalizedMachExceptionHandler, FinalizedRelocTarget};
use iced_x86::Register;
use iced_x86::Register::{R8, R9, R10, R11, R12, R13, R14, RAX, RBX, RCX, RDI, RDX, RSI};
use rustc_hash::FxHashMap;

use super::instruction::{FLAGS, Registers, set};

const ARGUMENTS: [Register; 6] = [RDI, RSI, RDX, RCX, R8, R9];
const CALLER_SAVED: Registers = set(&ARGUMENTS) | set(&[RAX, R10, R11]);
const CALLEE_SAVED: Registers = set(&[RBX, R12, R13, R14]);

#[derive(Clone, Copy)]
pub(super) struct Call {
    pub reads: Registers,
    pub writes: Registers,
}

/// All offsets are in order.
pub struct Interface {
    /// Where Cranelift's code ends, and the stubs start.
    pub(super) stubs: usize,
    pub(super) handlers: Vec<usize>,
    /// Each with what the call does, if that is where it lies.
    pub(super) relocations: Vec<(usize, Call)>,
    pub(super) indirect_call: Call,
    /// What a return reads.
    pub(super) results: Registers,
    /// A jump table lasts up to the next of these.
    pub(super) range_ends: Vec<usize>,
}

impl Call {
    pub(super) const ANY: Call = Call { reads: CALLER_SAVED, writes: CALLER_SAVED | FLAGS };

    fn of(signature: &Signature) -> Call {
        // Many results come back through a hidden argument.
        let reads =
            if signature.returns.len() > 1 { CALLER_SAVED } else { set(&ARGUMENTS[..words(&signature.params)]) };
        Call { reads, writes: if signature.call_conv == CallConv::PreserveAll { FLAGS } else { Call::ANY.writes } }
    }
}

fn words(params: &[AbiParam]) -> usize {
    params.iter().filter(|param| param.value_type.is_int()).count().min(ARGUMENTS.len())
}

impl Interface {
    pub fn of(function: &clif::Function, compiled: &CompiledCode) -> Interface {
        let (dfg, buffer) = (&function.dfg, &compiled.buffer);
        let mut callees: FxHashMap<&ExternalName, Call> = FxHashMap::default();
        let mut indirect: FxHashMap<_, _> = dfg.signatures.iter().collect();
        for callee in dfg.ext_funcs.values() {
            let call = Call::of(&dfg.signatures[callee.signature]);
            callees.entry(&callee.name).or_insert(call).reads |= call.reads;
            indirect.remove(&callee.signature);
        }
        // Cranelift calls some routines of the C library by itself.
        let call_to = |target: &FinalizedRelocTarget| match target {
            FinalizedRelocTarget::ExternalName(name) => callees.get(name).copied().unwrap_or(Call::ANY),
            FinalizedRelocTarget::Func(_) => Call::ANY,
        };
        let relocations = buffer.relocs().iter().map(|it| (it.offset as usize, call_to(&it.target))).collect();
        let reads = indirect.values().map(|signature| Call::of(signature).reads).fold(0, |all, one| all | one);
        let handlers = buffer.call_sites().flat_map(|call| call.exception_handlers).filter_map(|it| match it {
            FinalizedMachExceptionHandler::Default(offset) => Some(*offset as usize),
            _ => None,
        });
        let mut handlers: Vec<_> = handlers.collect();
        handlers.sort_unstable();
        let returns = &function.signature.returns;
        let results = if returns.len() > 1 { CALLER_SAVED } else { set(&[RAX][..words(returns)]) };
        Interface {
            stubs: compiled.code_buffer().len(),
            handlers,
            relocations,
            indirect_call: Call { reads, ..Call::ANY },
            results: results | CALLEE_SAVED,
            range_ends: buffer.get_srclocs_sorted().iter().map(|range| range.end as usize).collect(),
        }
    }
}
