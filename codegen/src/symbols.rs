//! Names everything in the object file. Functions keep their JMF names, for `perf` and `gdb` to show.

use cranelift_codegen::ir::{AbiParam, Signature};
use cranelift_codegen::isa::CallConv;
use cranelift_module::{self as module, DataId, Linkage, Module};
use cranelift_object::ObjectModule;
use jmf_ir::{ClassId, Executable, FuncId, Function, Op, Program};
use jmf_runtime::abi::Routine;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::leaves::leaves;
use crate::lower::routine_of;
use crate::{Error, Target};

pub struct Symbols {
    pub main: module::FuncId,
    pub image: DataId,
    pub metadata: DataId,
    /// For each of the executable's imports.
    pub imports: Vec<module::FuncId>,
    routines: FxHashMap<Routine, module::FuncId>,
    functions: FxHashMap<FuncId, module::FuncId>,
}

impl Symbols {
    pub fn declare(module: &mut ObjectModule, program: &Program, executable: &Executable) -> Result<Symbols, Error> {
        let mut data =
            |name, writable| module.declare_data(name, Linkage::Local, writable, false).map_err(Error::internal);
        let (image, metadata) = (data("jmf_image", true)?, data("jmf_metadata", false)?);

        // Each call states its own signature, so the one declared here is never looked at.
        let signature = Signature::new(CallConv::Tail);
        let mut copies: FxHashMap<String, u32> = FxHashMap::default();
        let mut declare = |name: &str, linkage| {
            let mut unique = name.replace(char::is_control, "?");
            while linkage != Linkage::Import && (unique.is_empty() || module.get_name(&unique).is_some()) {
                let copy = copies.entry(unique.clone()).and_modify(|copy| *copy += 1).or_insert(2);
                unique = format!("{unique}#{copy}");
            }
            module.declare_function(&unique, linkage, &signature).map_err(Error::internal)
        };
        let main = declare("main", Linkage::Export)?;
        // Even an unused import of a function such as `sin` would have the program load the C math library.
        let insts = executable.functions.values().flat_map(|function| function.insts());
        let used: FxHashSet<_> =
            insts.filter_map(|inst| if let Op::Prim(prim) = inst.op { routine_of(prim) } else { None }).collect();
        let routines =
            Routine::ALL.iter().filter(|routine| routine.symbol().starts_with("jmf_") || used.contains(routine));
        let routines = routines.filter(|&&it| it != Routine::CallC || Target::of(program.processor).c.is_relayed);
        let routines = routines.map(|&routine| Ok((routine, declare(routine.symbol(), Linkage::Import)?)));
        let routines = routines.collect::<Result<_, _>>()?;
        let imports = executable.outside.imports.iter().map(|import| declare(&import.name, Linkage::Import));
        let imports = imports.collect::<Result<_, _>>()?;
        let functions = executable.functions.keys();
        let functions = functions.map(|&id| Ok((id, declare(program[id].name.as_str(), Linkage::Local)?)));
        Ok(Symbols { main, image, metadata, imports, routines, functions: functions.collect::<Result<_, _>>()? })
    }

    pub fn routine(&self, routine: Routine) -> module::FuncId {
        self.routines[&routine]
    }

    pub fn function(&self, program: &Program, id: FuncId) -> module::FuncId {
        *self.functions.get(&id).unwrap_or_else(|| panic!("{} is not in the executable", program[id].name))
    }
}

/// Only with the `Tail` convention does Cranelift assume that a throw loses every register.
pub fn signature(program: &Program, function: &Function) -> Signature {
    let registers = |ty: ClassId| leaves(program, ty).into_iter().map(|leaf| AbiParam::new(leaf.register_type()));
    Signature {
        params: function.params().iter().flat_map(|&param| registers(function.types[param])).collect(),
        returns: registers(function.result).collect(),
        call_conv: CallConv::Tail,
    }
}
