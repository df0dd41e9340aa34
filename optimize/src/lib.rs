//! The whole-program optimiser. It specialises each access for the classes that can be its receiver, inlines, and
//! finds what the program can reach.

mod assumptions;
mod bulk;
mod forecast;
mod guidance;
mod leaves;
mod loop_report;
mod optimizer;
mod outlining;
mod outside;
mod passes;
mod plans;
mod reachability;
mod receivers;
mod recursion;
mod report;
mod specialise;

use std::sync::Arc;

use jmf_diagnostics::Symbol;
use jmf_ir::{Access, ClassId, Executable, FuncId, Function, Op, Program, Receiver, Selector};
use jmf_mop::World;
use rustc_hash::FxHashMap;

pub use bulk::Bulk;
pub use guidance::{Guide, class_label};
pub use loop_report::{LoopReport, RemainingCheck, Treatment};
pub use report::{Resolution, Site};

use optimizer::Optimizer;
use reachability::{Cause, Reached};

#[derive(Clone, Copy)]
pub struct Options {
    /// Without this, a hook learns the name and the arguments of an access only when the program runs.
    pub specialize: bool,
}

pub struct Optimized {
    pub executable: Executable,
    /// The written accesses that the program can reach.
    pub sites: Vec<Site>,
    accessors: FxHashMap<FuncId, Arc<Function>>,
    causes: FxHashMap<FuncId, Cause>,
    loops: loop_report::LoopRecords,
}

impl Optimized {
    /// What is left of one of a site's accessors.
    pub fn code(&self, accessor: FuncId) -> Option<&Function> {
        self.accessors.get(&accessor).map(|function| &**function)
    }

    /// The written loops that are left in the program, and what became of each.
    pub fn loops(&self, program: &Program) -> Vec<LoopReport> {
        loop_report::reports(program, &self.executable, &self.loops)
    }
}

pub fn optimize(world: &mut dyn World, entry: FuncId, options: Options) -> Optimized {
    optimize_guided(world, entry, options, Guide::default())
}

pub fn optimize_guided(world: &mut dyn World, entry: FuncId, options: Options, guide: Guide) -> Optimized {
    let mut optimizer = Optimizer::new(world, options);
    optimizer.guide = Arc::new(guide);
    let Reached { mut executable, causes, .. } = optimizer.converge(entry);
    let sites = optimizer.sites(&executable);
    let accessors = sites.iter().flat_map(|site| &site.accessors);
    let accessors = accessors.filter_map(|&id| Some((id, optimizer.known_code(id)?))).collect();
    leaves::inline(optimizer.world.program_mut(), &mut executable);
    let loops = optimizer.polish(&mut executable);
    guidance::mark_seldom_blocks(optimizer.program(), &optimizer.guide, &mut executable);
    outlining::cut_huge_functions(optimizer.world.program_mut(), &mut executable);
    executable.outside.imports = outside::imports(optimizer.world, &executable);
    Optimized { executable, sites, accessors, causes, loops }
}

/// The [`Optimized::sites`] of a program, without the passes that only its code needs.
pub fn sites(world: &mut dyn World, entry: FuncId) -> Vec<Site> {
    let mut optimizer = Optimizer::new(world, Options { specialize: true });
    let reached = optimizer.converge(entry);
    optimizer.sites(&reached.executable)
}

/// The specialised code of a get or set of one slot, and then that of the functions that it calls unless it fails.
pub fn accessor_code(
    world: &mut dyn World,
    class: ClassId,
    access: Access,
    slot: Symbol,
    value_type: ClassId,
) -> Vec<Arc<Function>> {
    let program = world.program_mut();
    let (args, result) = if access == Access::Get { (vec![], value_type) } else { (vec![value_type], ClassId::NULL) };
    let selector = Selector::new(access, Some(slot), program.types(&args), result);
    let selector = program.selector(selector);
    let mut functions = indexmap::IndexSet::from([jmf_mop::accessor(program, Receiver::Boxed(class), selector)]);

    let mut optimizer = Optimizer::new(world, Options { specialize: true });
    optimizer.knowledge.distrusts_variables = true;
    let mut code = Vec::new();
    while let Some(compiled) = functions.get_index(code.len()).and_then(|&id| optimizer.compiled(id)) {
        let doomed = jmf_ir::cfg::doomed_blocks(&compiled.function);
        let blocks = compiled.function.blocks.iter().zip(doomed).filter(|(_, is_doomed)| !is_doomed);
        for inst in blocks.flat_map(|(block, _)| &block.insts) {
            if let Op::Call(callee) = inst.op {
                functions.insert(callee);
            }
        }
        code.push(compiled.function.clone());
    }
    code
}
