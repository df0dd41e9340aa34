//! Runs IR on the compile-time heap: hooks for the checker, constant calls for the optimiser, and whole programs
//! for `jmf run --interpret`.

mod access;
mod bytes;
mod casts;
mod collector;
mod coroutines;
mod failure;
mod host;
mod machine;
mod memory;
mod numbers;
mod prims;
mod rules;
mod session;
mod strings;
mod symbiosis;
mod system;

use jmf_ir::{FuncId, Prim, Value};
use jmf_mop::World;

pub use failure::{Cause, Failure, Limit};
pub use host::Host;
pub use numbers::arithmetic;
pub use rules::{Folding, Limits, Place, Rules, is_constant};
pub use session::{Ending, Interpreter};

use machine::Machine;

/// What an evaluation at compile time came to.
pub struct Evaluation {
    pub result: Result<Value, Failure>,
    /// What was given to `typeWarning`.
    pub warnings: Vec<String>,
}

pub fn evaluate(world: &mut dyn World, function: FuncId, args: &[Value], rules: Rules, limits: Limits) -> Evaluation {
    let mut machine = Machine::new(world, rules, limits);
    let result = machine.call(function, args).and_then(|value| machine.check_result(value));
    let result = result.map_err(|cause| machine.failure(*cause)).inspect(|&value| machine.keep(value));
    Evaluation { result, warnings: machine.warnings }
}

/// The result of a primitive on constants, for the optimiser, unless it must be left to the running program.
pub fn fold_primitive(
    world: &mut dyn World,
    prim: Prim,
    args: &[Value],
    rules: Rules,
    limits: Limits,
) -> Option<Value> {
    Machine::new(world, rules, limits).primitive(prim, args).ok()
}

/// Runs a program, and gives its exit status. `max_heap` counts objects at the size that they have in an executable.
pub fn interpret(world: &mut dyn World, entry: FuncId, host: &mut dyn Host, max_heap: Option<usize>) -> i32 {
    let mut machine = Machine::new(world, Rules::Program(host), program_limits(max_heap));
    let result = machine.run_program(entry, &[]);
    machine.end_program(result)
}

fn program_limits(max_heap: Option<usize>) -> Limits {
    let room = jmf_runtime::system::available_memory() / memory::GREATEST_OVERHEAD;
    let mut limits = Limits::for_program(max_heap.map_or(room, |chosen| chosen.min(room)));
    // A call takes about 2 KB of the compiler's stack.
    limits.frames = limits.frames.min(room * memory::GREATEST_OVERHEAD / 2048);
    limits
}
