//! Calls: to functions, through tables, and into the runtime.

use cranelift_codegen::ir::{
    self as clif, AbiParam, BlockArg, BlockCall, ExceptionTableData, ExceptionTableItem, ExtFuncData, ExternalName,
    InstBuilder, Signature, Type, UserExternalName, types,
};
use cranelift_frontend::FunctionBuilder;
use jmf_ir::{BlockId, ClassId, FuncId, Inst, SelectorId, ValueId};
use jmf_runtime::abi::Routine;

use super::memory::Region;
use super::{Lowering, Registers};
use crate::symbols::signature;

#[derive(Clone, Copy)]
pub enum Callee {
    Direct(clif::FuncRef),
    Indirect(clif::SigRef, clif::Value),
}

pub fn import(builder: &mut FunctionBuilder, symbol: cranelift_module::FuncId, signature: Signature) -> clif::FuncRef {
    let name =
        ExternalName::user(builder.func.declare_imported_user_function(UserExternalName::new(0, symbol.as_u32())));
    let signature = builder.import_signature(signature);
    builder.import_function(ExtFuncData { name, signature, colocated: true, patchable: false })
}

impl Lowering<'_, '_> {
    pub(super) fn function_callee(&mut self, id: FuncId) -> Callee {
        let symbol = self.unit.symbols.function(self.program, id);
        let declare = || import(self.builder, symbol, signature(self.program, &self.unit.executable.functions[&id]));
        Callee::Direct(*self.callees.entry(symbol).or_insert_with(declare))
    }

    pub(super) fn routine_callee(&mut self, routine: Routine, args: &[clif::Value], result: Option<Type>) -> Callee {
        let symbol = self.unit.symbols.routine(routine);
        Callee::Direct(*self.callees.entry(symbol).or_insert_with(|| {
            let signature = Signature {
                params: args.iter().map(|&arg| AbiParam::new(self.builder.func.dfg.value_type(arg))).collect(),
                returns: result.into_iter().map(AbiParam::new).collect(),
                call_conv: self.unit.target.convention_of(routine),
            };
            import(self.builder, symbol, signature)
        }))
    }

    pub(super) fn call_function(&mut self, id: FuncId, inst: &Inst) -> Registers {
        let (callee, args) = (self.function_callee(id), self.operands(&inst.args));
        self.call_at_safepoint(callee, &args, inst, self.handler())
    }

    pub(super) fn dispatch(&mut self, selector: SelectorId, inst: &Inst) -> Registers {
        let executable = self.unit.executable;
        let table = executable.tables.get(&selector).map_or(&[][..], Vec::as_slice);
        let Some(&(_, first)) = table.first() else {
            // No object can be the receiver.
            return Registers::new();
        };
        if table.iter().all(|&(_, target)| target == first) {
            return self.call_function(first, inst);
        }

        let (args, class) = (self.operands(&inst.args), self.class_index(inst.args[0]));
        let (image, offset) = (self.thread(), self.ins().ishl_imm_u(class, 3));
        let entry = self.ins().iadd(image, offset);
        let code = self.load(Region::Constant, types::I64, entry, self.unit.image.dispatch_tables[&selector] as i32);
        let mut accessors = table.iter().map(|(_, target)| &executable.functions[target]);
        let returning = accessors.find(|accessor| accessor.result != ClassId::NEVER);
        let signature = signature(self.program, returning.unwrap_or(&executable.functions[&first]));
        let callee = Callee::Indirect(self.builder.import_signature(signature), code);
        self.call_at_safepoint(callee, &args, inst, self.handler())
    }

    pub(super) fn handler(&self) -> Option<BlockId> {
        self.function.blocks[self.block].handler
    }

    pub(super) fn call_at_safepoint(
        &mut self,
        callee: Callee,
        args: &[clif::Value],
        inst: &Inst,
        handler: Option<BlockId>,
    ) -> Registers {
        let safepoint = &self.roots.safepoints[&inst.result];
        self.before_safepoint(safepoint);
        let results = self.call(callee, args, &safepoint.live, handler);
        self.after_safepoint(safepoint);
        results
    }

    /// The references in `live` must be at home.
    pub(super) fn call(
        &mut self,
        callee: Callee,
        args: &[clif::Value],
        live: &[ValueId],
        handler: Option<BlockId>,
    ) -> Registers {
        let Some(handler) = handler else {
            let call = match callee {
                Callee::Direct(function) => self.ins().call(function, args),
                Callee::Indirect(signature, code) => self.ins().call_indirect(signature, code, args),
            };
            self.map_homes(call, live);
            return self.builder.inst_results(call).into();
        };

        let next = self.next_block();
        let dfg = &mut self.builder.func.dfg;
        let signature = match callee {
            Callee::Direct(function) => dfg.ext_funcs[function].signature,
            Callee::Indirect(signature, _) => signature,
        };
        let returns = dfg.signatures[signature].returns.clone();
        let results: Registers = returns.iter().map(|result| dfg.append_block_param(next, result.value_type)).collect();
        let normal = BlockCall::new(next, (0..results.len() as u32).map(BlockArg::TryCallRet), &mut dfg.value_lists);
        let error = self.function.blocks[handler].params.iter().map(|_| BlockArg::TryCallExn(0));
        let thrown = ExceptionTableItem::Default(BlockCall::new(self.blocks[handler], error, &mut dfg.value_lists));
        let exits = dfg.exception_tables.push(ExceptionTableData::new(signature, normal, [thrown]));
        let call = match callee {
            Callee::Direct(function) => self.ins().try_call(function, args, exits),
            Callee::Indirect(_, code) => self.ins().try_call_indirect(code, args, exits),
        };
        self.map_homes(call, live);
        self.enter(next);
        results
    }
}
