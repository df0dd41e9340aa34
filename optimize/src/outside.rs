//! What a program needs from the linker.

use jmf_ir::{Executable, Import, ObjectId, Op, Prim};
use jmf_mop::{World, hidden_name};

/// The `_Symbol`s among the objects that the program can reach.
pub(crate) fn imports(world: &mut dyn World, executable: &Executable) -> Vec<Import> {
    let mut insts = executable.functions.values().flat_map(|function| function.insts());
    if !insts.any(|inst| inst.op == Op::Prim(Prim::SymbolAddress)) {
        return Vec::new();
    }
    let class = world.library_class("_Symbol");
    let program = world.program();
    let text = |object: ObjectId, name| {
        let field = program[class].layout.by_name[&hidden_name(name)];
        program.heap.text(program.heap[object].slots[program[field].slot as usize]).unwrap_or_default()
    };
    let symbols = executable.objects.iter().copied().filter(|&object| program.heap[object].class == class);
    symbols.map(|object| Import { object, name: text(object, "_name"), library: text(object, "_library") }).collect()
}
