//! What a program needs from the linker.

use jmf_ir::{Executable, Import, KnownClass, KnownSlot, ObjectId, Op, Prim};
use jmf_mop::World;

/// The `_Symbol`s among the objects that the program can reach.
pub(crate) fn imports(world: &mut dyn World, executable: &Executable) -> Vec<Import> {
    let mut insts = executable.functions.values().flat_map(|function| function.insts());
    if !insts.any(|inst| inst.op == Op::Prim(Prim::SymbolAddress)) {
        return Vec::new();
    }
    let program = world.program();
    let class = program.known_class(KnownClass::Symbol);
    let text = |object: ObjectId, slot: KnownSlot| {
        let field = program[class].layout.by_name[&slot.symbol()];
        program.heap.text(program.heap[object].slots[program[field].slot as usize]).unwrap_or_default()
    };
    let symbols = executable.objects.iter().copied().filter(|&object| program.heap[object].class == class);
    symbols
        .map(|object| Import {
            object,
            name: text(object, KnownSlot::SymbolName),
            library: text(object, KnownSlot::SymbolLibrary),
        })
        .collect()
}
