//! Optimises functions on demand, and in rounds until all that they assume is true.

use std::sync::Arc;

use jmf_ir::{Builder, ClassId, Executable, FuncId, Function, GlobalId, Program, Stage, Value};
use jmf_mop::World;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Options;
use crate::assumptions::{Assumption, Knowledge};
use crate::guidance::Guide;
use crate::loop_report::LoopRecords;
use crate::passes::{self, Summaries, Summary};
use crate::plans::Plans;
use crate::reachability::{Reached, reach};
use crate::receivers::Receivers;
use crate::report::{Note, Verdict};
use crate::specialise::{self, OpenCall, Variants};

pub(crate) struct Optimizer<'w> {
    pub world: &'w mut dyn World,
    pub options: Options,
    pub guide: Arc<Guide>,
    pub knowledge: Knowledge,
    pub receivers: Receivers,
    /// Calls that were made ahead of time in this round.
    pub folded: FxHashMap<(FuncId, Vec<Value>), Folded>,
    pub summaries: Summaries,
    pub plans: Plans,
    pub variants: Variants,
    /// `None` while the function is being optimised.
    done: FxHashMap<FuncId, Option<Arc<Compiled>>>,
    prepared: FxHashSet<FuncId>,
}

/// The result of a call that was tried ahead of time, and what that read.
type Folded = (Option<Value>, Vec<Assumption>);

/// A function as it is inlined. Loops are copied and turned only at the very end.
pub(crate) struct Compiled {
    pub function: Arc<Function>,
    pub size: usize,
    pub record: Record,
}

/// What came to light while a function was optimised.
#[derive(Default)]
pub(crate) struct Record {
    pub assumptions: FxHashSet<Assumption>,
    /// The functions whose optimised code was relied on.
    pub uses: indexmap::IndexSet<FuncId, rustc_hash::FxBuildHasher>,
    /// The classes of the objects that it had in hand. One that was optimised away may have been the receiver of an
    /// access in inlined code, so it counts as having instances all the same.
    pub classes: indexmap::IndexSet<ClassId, rustc_hash::FxBuildHasher>,
    /// The objects that it stores in globals, each by its class if that is known.
    pub global_classes: Vec<(GlobalId, Option<ClassId>)>,
    /// The class of its result, where that is always one and the result is never null.
    pub result_class: Option<ClassId>,
    pub casts_to_functions: bool,
    /// Even if the class object is then optimised away, which may be only because it was never finished.
    pub makes_classes: bool,
    pub open_calls: Vec<OpenCall>,
    pub notes: Vec<Note>,
    /// For an accessor, how far it was resolved.
    pub verdict: Verdict,
}

/// Simplifying can make objects and loads removable, and removing those can make more simple.
const MOST_SIMPLIFICATIONS: usize = 3;

impl<'w> Optimizer<'w> {
    pub fn new(world: &'w mut dyn World, options: Options) -> Self {
        Optimizer {
            world,
            options,
            guide: Arc::default(),
            knowledge: Knowledge::default(),
            receivers: Receivers::default(),
            folded: FxHashMap::default(),
            summaries: Summaries::default(),
            plans: Plans::default(),
            variants: Variants::default(),
            done: FxHashMap::default(),
            prepared: FxHashSet::default(),
        }
    }

    pub fn program(&self) -> &Program {
        self.world.program()
    }

    pub fn converge(&mut self, entry: FuncId) -> Reached {
        self.knowledge.classes = crate::forecast::classes(self, entry);
        loop {
            let rules = self.knowledge.reach_rules();
            let reached = reach(self, entry);
            let records = self.records(&reached.executable);
            self.knowledge.learn(self.world.program(), &reached, &records);
            self.receivers.forget_classes();
            self.folded.clear();
            if !self.forget_mistaken_code() && rules == self.knowledge.reach_rules() {
                return reached;
            }
        }
    }

    fn forget_mistaken_code(&mut self) -> bool {
        let all: Vec<_> = self.done.iter().filter_map(|(&id, compiled)| Some((id, compiled.clone()?))).collect();
        let mut users: FxHashMap<FuncId, Vec<FuncId>> = FxHashMap::default();
        let mut mistaken = Vec::new();
        for (id, compiled) in all {
            compiled.record.uses.iter().for_each(|&used| users.entry(used).or_default().push(id));
            if !compiled.record.assumptions.iter().all(|&assumption| self.holds(assumption)) {
                mistaken.push(id);
            }
        }
        let has_mistakes = !mistaken.is_empty();
        while let Some(id) = mistaken.pop() {
            self.done.remove(&id);
            self.summaries.remove(&id);
            mistaken.extend(users.remove(&id).unwrap_or_default());
        }
        has_mistakes
    }

    fn holds(&mut self, assumption: Assumption) -> bool {
        match assumption {
            Assumption::ClassesUnknown => false,
            Assumption::Final(ty) => self.classes_of(ty).iter().all(|&class| class == ty),
            Assumption::Receivers(ty, count) => self.classes_of(ty).len() == count,
            Assumption::Unchanged(object, place) => !self.knowledge.may_change(object, place),
            Assumption::ReadsNoOperations => !self.knowledge.reads_operations,
            Assumption::GlobalClass(global, class) => self.knowledge.global_classes.get(&global) == Some(&class),
            Assumption::MakesNoClasses => !self.knowledge.makes_classes,
        }
    }

    /// The body as the checker made it, with the representation of each of its types known.
    pub fn source(&mut self, id: FuncId) -> Arc<Function> {
        let signature = jmf_mop::signature(self.world, id);
        let body = jmf_mop::probed_body(self.world, id).unwrap_or_else(|_| {
            // The error has been reported, so this code is never run.
            Arc::new(Builder::new(&self.program()[signature.params], signature.result).finish())
        });
        if self.prepared.insert(id) {
            body.types.iter().chain([&body.result]).for_each(|&ty| self.prepare(ty));
        }
        body
    }

    pub fn prepare(&mut self, ty: ClassId) {
        if self.program()[ty].stage < Stage::Finished {
            self.world.link(ty).ok();
            self.world.finish(ty).ok();
        }
        // A buffer may have been laid out while the union that it holds was waiting for one of its cases.
        if let Some(element) = self.program()[ty].layout.element.filter(|&it| self.program()[it].is_value) {
            self.prepare(element);
        }
    }

    pub fn known(&self, id: FuncId) -> Option<&Arc<Compiled>> {
        self.done.get(&id)?.as_ref()
    }

    /// The records of an executable's functions, and of those that were inlined into them.
    pub fn records(&self, executable: &Executable) -> Vec<Arc<Compiled>> {
        let mut ids: indexmap::IndexSet<_, rustc_hash::FxBuildHasher> = executable.functions.keys().copied().collect();
        let mut records = Vec::new();
        for next in 0.. {
            let Some(&id) = ids.get_index(next) else { break };
            records.extend(self.known(id).cloned().inspect(|compiled| ids.extend(&compiled.record.uses)));
        }
        records
    }

    pub fn known_code(&mut self, id: FuncId) -> Option<Arc<Function>> {
        let unoptimised = || self.program()[id].body.clone();
        self.known(id).map(|compiled| compiled.function.clone()).or_else(unoptimised)
    }

    /// `None` within a recursion.
    pub fn compiled(&mut self, id: FuncId) -> Option<Arc<Compiled>> {
        if let Some(known) = self.done.get(&id) {
            return known.clone();
        }
        self.done.insert(id, None);
        let compiled = Arc::new(stacker::maybe_grow(256 << 10, 8 << 20, || self.compile(id)));
        self.done.insert(id, Some(compiled.clone()));
        Some(compiled)
    }

    fn compile(&mut self, id: FuncId) -> Compiled {
        let mut record = Record::default();
        let source = self.source(id);
        let mut function = specialise::specialise(self, id, &source, &mut record);
        if self.program().is_debugged(id) {
            return Compiled { size: usize::MAX, function: Arc::new(function), record };
        }
        self.simplify(id, &mut function, &mut record);
        self.unfold_recursion(id, &mut function, &mut record);
        record.open_calls = specialise::open_calls(self, id, &function);
        record.uses.extend(passes::summaries_used(&function, &self.summaries));
        self.summaries.insert(id, Summary::of(id, &function, &self.summaries));
        Compiled { size: passes::size(&function), function: Arc::new(function), record }
    }

    pub fn simplify(&mut self, id: FuncId, function: &mut Function, record: &mut Record) {
        for round in 1..=MOST_SIMPLIFICATIONS {
            record.uses.extend(passes::summaries_used(function, &self.summaries));
            if !passes::improve(self.world.program(), &self.summaries, function) || round == MOST_SIMPLIFICATIONS {
                break;
            }
            *function = specialise::refold(self, id, function, record);
        }
    }

    pub fn polish(&self, executable: &mut Executable) -> LoopRecords {
        use rayon::prelude::*;
        let (program, summaries) = (self.program(), &self.summaries);
        let users = passes::sole_users(executable);
        let functions: Vec<_> = executable.functions.iter_mut().filter(|(id, _)| !program.is_debugged(**id)).collect();
        let polished = functions.into_par_iter().map(|(&id, function)| {
            let function = Arc::make_mut(function);
            if specialise::runs_once(program, id) {
                passes::localise(program, function, |global| users[&global] == Some(id));
            }
            (id, passes::polish(program, summaries, function))
        });
        polished.filter(|(_, loops)| !loops.is_empty()).collect()
    }
}
