//! An online partial evaluator. It copies a function, works out what it can on the way, and inlines.
//!
//! Boxes, list cells and closures are emitted where they are made, and remembered. Their uses then go straight to
//! what they hold, which leaves most of them dead.
//!
//! In an accessor it is *specialising*: it follows calls into their unoptimised bodies for as long as they are given
//! something that it knows, makes calls on constants ahead of time, and unrolls loops over constants.
//!
//! Other code is specialised only where it calls a `@PerCall` operation, or goes through the members of a class.
//!
//! `Specialiser` evaluates. It asks an `Inliner` what is worth following, and tells `Verdicts` how each access fared.

mod accesses;
mod calls;
mod casts;
mod control;
mod facts;
mod flagged;
mod folding;
mod fusion;
mod guided;
mod inlining;
mod instructions;
mod joins;
mod primitives;
mod probes;
mod reflection;
mod unions;
mod unrolling;
mod variants;
mod verdicts;

use jmf_ir::{BlockId, Builder, ClassId, FuncId, Function, FunctionFlags, Origin, Program, Receiver, Term, cfg};

use crate::assumptions::Assumption;
use crate::optimizer::{Optimizer, Record};
use crate::report::Verdict;
use control::Stage;
use facts::{Fact, Shape};
use fusion::Fusions;
use inlining::Inliner;
pub(crate) use variants::{OpenCall, Variants, open_calls};
use verdicts::Verdicts;

struct Specialiser<'a, 'w> {
    optimizer: &'a mut Optimizer<'w>,
    record: &'a mut Record,
    code: Builder,
    facts: Vec<Fact>,
    context: Context,
    inliner: Inliner,
    fusions: Fusions,
    verdicts: Verdicts,
    /// The function, and what is to be inlined for its calls of itself.
    unfolded: Option<(FuncId, &'a Function)>,
}

/// What holds for the code that is being copied.
#[derive(Clone, Copy, Default)]
struct Context {
    is_specialising: bool,
    /// Every path from here ends in an error.
    is_doomed: bool,
    is_in_loop: bool,
    /// The function has loops, which dwarf the cost of a call outside them.
    is_beside_loop: bool,
    /// Outside loops, inlining is not worth its size: as in top-level statements, which run once.
    is_rare: bool,
    /// The code may go through the members of a class, and gets room to do so for all of them.
    is_reflective: bool,
    /// It is part of a chain of closures.
    is_fusing: bool,
    /// A debugger steps through it, and can follow a call into the user's code only if no other frame is in between.
    is_debugged: bool,
}

/// Whether these are a file's top-level statements, or the code that starts them.
pub(crate) fn runs_once(program: &Program, id: FuncId) -> bool {
    program.flags(id).contains(FunctionFlags::RUNS_ONCE)
}

pub(crate) fn specialise(optimizer: &mut Optimizer, id: FuncId, source: &Function, record: &mut Record) -> Function {
    let mut specialiser = Specialiser::new(optimizer, id, source, record);
    if let Origin::Instance { .. } = specialiser.program()[id].origin {
        specialiser.context.is_specialising = specialiser.program().flags(id).contains(FunctionFlags::GENERATED);
        specialiser.context.is_reflective =
            !specialiser.context.is_debugged && reflection::is_reflective(specialiser.optimizer, source);
    }
    specialiser.run(source, Stage::Checked)
}

/// Goes over optimised code again, after other passes have found out more about it.
pub(crate) fn refold(optimizer: &mut Optimizer, id: FuncId, function: &Function, record: &mut Record) -> Function {
    Specialiser::new(optimizer, id, function, record).run(function, Stage::Optimised)
}

/// Puts `body` in the place of a recursive function's calls of itself.
pub(crate) fn unfold(
    optimizer: &mut Optimizer,
    id: FuncId,
    function: &Function,
    body: &Function,
    record: &mut Record,
) -> Function {
    Specialiser { unfolded: Some((id, body)), ..Specialiser::new(optimizer, id, function, record) }
        .run(function, Stage::Optimised)
}

impl<'a, 'w> Specialiser<'a, 'w> {
    fn new(optimizer: &'a mut Optimizer<'w>, id: FuncId, source: &Function, record: &'a mut Record) -> Self {
        let params: Vec<_> = source.params().iter().map(|&param| source.types[param]).collect();
        let program = optimizer.program();
        let (context, is_hook) = match program[id].origin {
            _ if program.is_debugged(id) => (Context { is_debugged: true, ..Context::default() }, false),
            Origin::Instance { .. } => {
                let (is_rare, is_beside_loop) = (inlining::is_rare(program, id, source.result), cfg::has_loops(source));
                (Context { is_rare, is_beside_loop, ..Context::default() }, false)
            }
            Origin::Accessor { receiver, selector } => {
                // These list every member of a class, so they must not inline them all.
                let is_rare = program[selector].has_computed_name() || program[selector].args.is_none();
                // Nothing is known of a class that the running program makes.
                let is_late = receiver == Receiver::Boxed(ClassId::LATE);
                let context = Context { is_specialising: !is_late, is_rare: is_rare || is_late, ..Context::default() };
                (context, !matches!(receiver, Receiver::ClassObject(_)))
            }
        };
        let mut code = Builder::new(&params, source.result);
        code.function.has_receiver = source.has_receiver;
        let (inliner, verdicts) = (Inliner::new(), Verdicts::new(is_hook));
        let (facts, fusions) = (Vec::new(), Fusions::default());
        let mut new =
            Specialiser { optimizer, record, code, facts, context, inliner, fusions, verdicts, unfolded: None };
        for (position, class) in new.optimizer.variants.closures_of(id) {
            *new.fact_mut(new.code.function.params()[position]) = Fact::object(class, Shape::Unknown);
        }
        new
    }

    fn run(mut self, source: &Function, stage: Stage) -> Function {
        let params = self.code.function.blocks[BlockId::ENTRY].params.clone();
        if source.has_receiver {
            self.fact_mut(params[0]).is_not_null = true;
        }
        let exits = self.copy(source, &params, stage);
        let results: Vec<_> = exits.iter().map(|exit| exit.args[0]).collect();
        let class = self.agreed(&results, |this, result| this.exact_class(result).filter(|_| this.is_not_null(result)));
        self.record.result_class = class.filter(|_| self.program().is_reference(source.result));
        for exit in exits {
            self.code.resume(exit.block);
            self.code.terminate(Term::Return(exit.args[0]));
        }
        self.verdicts.file_in(self.record);
        let mut function = self.code.finish();
        crate::passes::clean(self.optimizer.program(), &mut function);
        crate::passes::renumber(&mut function);
        function
    }

    fn program(&self) -> &Program {
        self.optimizer.program()
    }

    fn assume(&mut self, assumption: Assumption) {
        self.record.assumptions.insert(assumption);
    }

    /// Records that the access being resolved is worse than static. Paths that end in an error do not count.
    fn degrade(&mut self, verdict: Verdict) {
        if !self.context.is_doomed {
            self.verdicts.degrade(verdict);
        }
    }
}
