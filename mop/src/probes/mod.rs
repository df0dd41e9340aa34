//! Puts counters into the code of a program that is to be profiled.
//!
//! They go in before anything is optimised, and no pass may drop one. So they count what the source says.

mod classes;
mod slots;
mod stretches;

use std::sync::Arc;

use jmf_ir::{
    Access, Args, BlockId, ClassId, FuncId, Function, Inst, LocId, Op, Origin, Probe, Probes, Program, Value, ValueId,
};

pub use classes::{identity_of, is_written_by_user};
pub(crate) use slots::Watch;
pub use slots::number_type;

use crate::{Outcome, World, body, stub};

/// The `body`, with counters if the program has `probes`.
pub fn probed_body(world: &mut dyn World, function: FuncId) -> Outcome<Arc<Function>> {
    let plain = body(world, function)?;
    let Some(probes) = &world.program().probes else { return Ok(plain) };
    if let Some(known) = probes.bodies.get(&function) {
        return Ok(known.clone());
    }
    let (entry, is_thorough) = (probes.entry, probes.is_thorough);
    let origin = world.program()[function].origin;
    let mut code = match origin {
        Origin::Accessor { receiver, selector } if is_thorough && is_watched(world.program()[selector].access) => {
            stub::watched(world, function, receiver, selector)?
        }
        Origin::Instance { .. } if is_thorough && let Some(notice) = slots::notice(world, function) => notice,
        _ => Function::clone(&plain),
    };
    let program = world.program_mut();
    stretches::count(program, function, &mut code);
    if is_thorough {
        classes::count_objects(program, &mut code);
    }
    if function == entry {
        start(program, &mut code);
    }
    let code = Arc::new(code);
    probes_of(program).bodies.insert(function, code.clone());
    Ok(code)
}

/// Whether an accessor of this kind counts anything.
pub fn is_watched(access: Access) -> bool {
    matches!(access, Access::Get | Access::Set | Access::Initialise | Access::RunInitialisers)
}

fn probes_of(program: &mut Program) -> &mut Probes {
    program.probes.as_mut().unwrap_or_else(|| unreachable!("only a profiled program gets probes"))
}

fn start(program: &mut Program, entry: &mut Function) {
    let path = probes_of(program).path.clone();
    let path: Value = program.heap.string(path);
    let path = instruction(entry, Op::Const(path), &[], ClassId::STR);
    let start = instruction(entry, Op::Probe(Probe::Start), &[path.result], ClassId::NULL);
    entry.blocks[BlockId::ENTRY].insts.splice(0..0, [path, start]);
}

fn instruction(function: &mut Function, op: Op, args: &[ValueId], ty: ClassId) -> Inst {
    Inst { result: function.types.push(ty), op, args: Args::from_slice(args), loc: LocId::NONE }
}
