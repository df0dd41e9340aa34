//! Calls to C, and its memory.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, Signature, Type, types};
use cranelift_codegen::isa::CallConv;
use jmf_ir::{HEADER_SIZE, Inst, Prim, Processor};
use jmf_runtime::abi::{ELEMENTS_OFFSET, Routine, Thread, flag};
use smallvec::smallvec;

use crate::lower::calls::{Callee, import};
use crate::lower::memory::Region;
use crate::lower::{Lowering, Registers};

/// After the address and the two counts, a call has this many operands for integers, and then those for floats.
const WORD_OPERANDS: usize = 12;

/// A block of arguments has words for the integer registers, for the float registers, and for the stack.
const FLOAT_REGISTERS: usize = 8;
const MOST_STACK_WORDS: usize = 128;

impl Lowering<'_, '_> {
    /// `None` for any other primitive.
    pub(super) fn foreign_prim(&mut self, prim: Prim, inst: &Inst) -> Option<Registers> {
        Some(match prim {
            Prim::CallC => self.call_c(inst, types::I64),
            Prim::CallCForFloat => self.call_c(inst, types::F64),
            Prim::CallCWithBlock => self.call_c_with_block(inst),
            Prim::AddressOf => {
                let (buffer, offset) =
                    (self.scalar(inst.args[0]), self.ins().iconst(types::I64, ELEMENTS_OFFSET as i64));
                smallvec![self.ins().iadd(buffer, offset)]
            }
            Prim::IsFixed => {
                let buffer = self.scalar(inst.args[0]);
                let flags = self.test_flags(buffer, flag::LARGE);
                smallvec![self.ins().icmp_imm_u(IntCC::NotEqual, flags, 0)]
            }
            Prim::IsAarch64 => {
                let is_aarch64 = self.program.processor == Processor::Aarch64;
                smallvec![self.ins().iconst(types::I8, i64::from(is_aarch64))]
            }
            Prim::SymbolAddress => {
                let symbol = self.scalar(inst.args[0]);
                smallvec![self.load(Region::Constant, types::I64, symbol, HEADER_SIZE as i32)]
            }
            Prim::Peek8 => self.peek(inst, types::I8),
            Prim::Peek16 => self.peek(inst, types::I16),
            Prim::Peek32 => self.peek(inst, types::I32),
            Prim::Peek64 => self.peek(inst, types::I64),
            Prim::Poke8 => self.poke(inst, types::I8),
            Prim::Poke16 => self.poke(inst, types::I16),
            Prim::Poke32 => self.poke(inst, types::I32),
            Prim::Poke64 => self.poke(inst, types::I64),
            _ => return None,
        })
    }

    /// C ignores arguments beyond those that it takes, so a count that is not a constant passes them all.
    fn call_c(&mut self, inst: &Inst, result: Type) -> Registers {
        let (words, floats) = inst.args[3..].split_at(WORD_OPERANDS);
        let [words, floats] = [(words, inst.args[1]), (floats, inst.args[2])].map(|(all, count)| {
            self.roots.sources.constant_int(count).and_then(|count| all.get(..count as usize)).unwrap_or(all)
        });
        let args = self.operands(&[words, floats].concat());
        self.enter_c(inst, &args, &[result])
    }

    /// Every register in which C can give a result goes back to the first words of its kind.
    fn call_c_with_block(&mut self, inst: &Inst) -> Registers {
        let c = &self.unit.target.c;
        let floats = c.words..c.words + FLOAT_REGISTERS;
        let type_of = |word: usize| if floats.contains(&word) { types::F64 } else { types::I64 };
        let on_stack = self.roots.sources.constant_int(inst.args[2]).map_or(MOST_STACK_WORDS, |count| count as usize);
        let block = self.scalar(inst.args[1]);
        let words = 0..floats.end + on_stack.min(MOST_STACK_WORDS);
        let args: Vec<_> = words.map(|word| self.load(Region::Other, type_of(word), block, 8 * word as i32)).collect();
        if c.is_relayed {
            let large_result = self.ins().iadd_imm_u(block, 8 * (floats.end + MOST_STACK_WORDS) as i64);
            self.note_for_c(offset_of!(Thread, c_caller_frame), large_result);
        }
        let returned = (0..2).chain(floats.clone().take(c.float_results));
        let results = self.enter_c(inst, &args, &returned.clone().map(type_of).collect::<Vec<_>>());
        for (word, result) in returned.zip(results) {
            self.store(Region::Other, result, block, 8 * word as i32);
        }
        Registers::new()
    }

    fn enter_c(&mut self, inst: &Inst, args: &[clif::Value], results: &[Type]) -> Registers {
        let code = self.scalar(inst.args[0]);
        let signature = Signature {
            params: args.iter().map(|&arg| AbiParam::new(self.builder.func.dfg.value_type(arg))).collect(),
            returns: results.iter().copied().map(AbiParam::new).collect(),
            call_conv: CallConv::SystemV,
        };
        let callee = if self.unit.target.c.is_relayed {
            self.note_for_c(offset_of!(Thread, c_caller_stack), code);
            Callee::Direct(import(self.builder, self.unit.symbols.routine(Routine::CallC), signature))
        } else {
            let (frame, stack) = (self.ins().get_frame_pointer(types::I64), self.ins().get_stack_pointer(types::I64));
            self.note_for_c(offset_of!(Thread, c_caller_frame), frame);
            self.note_for_c(offset_of!(Thread, c_caller_stack), stack);
            Callee::Indirect(self.builder.import_signature(signature), code)
        };
        self.call_at_safepoint(callee, args, inst, None)
    }

    fn note_for_c(&mut self, cell: usize, word: clif::Value) {
        let thread = self.thread();
        self.store(Region::Collector, word, thread, cell as i32);
    }

    fn peek(&mut self, inst: &Inst, ty: Type) -> Registers {
        let address = self.scalar(inst.args[0]);
        let bits = self.load(Region::Other, ty, address, 0);
        smallvec![if ty == types::I64 { bits } else { self.ins().uextend(types::I64, bits) }]
    }

    fn poke(&mut self, inst: &Inst, ty: Type) -> Registers {
        let (address, word) = (self.scalar(inst.args[0]), self.scalar(inst.args[1]));
        let bits = if ty == types::I64 { word } else { self.ins().ireduce(ty, word) };
        self.store(Region::Other, bits, address, 0);
        Registers::new()
    }

    /// The code that the runtime is to call on this primitive's behalf.
    pub(super) fn upcall_address(&mut self, prim: Prim) -> Option<clif::Value> {
        let function = *self.unit.executable.outside.upcalls.get(&prim)?;
        let Callee::Direct(function) = self.function_callee(function) else { return None };
        Some(self.ins().func_addr(types::I64, function))
    }
}
