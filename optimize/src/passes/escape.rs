//! Replaces each object that only its own function ever sees with the values of its fields.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexMap;
use jmf_ir::{Args, BlockId, ClassId, FieldId, Function, Inst, Op, Program, Storage, Value, ValueId, cfg};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::ssa::{self, Replacements, Variable};

const MOST_SLOTS: u32 = 64;

struct Candidate {
    class: ClassId,
    home: BlockId,
    /// The last block that unboxed it, after which it must not change.
    frozen_in: Option<BlockId>,
}

/// The objects that do not escape, and every value that refers to one of them.
#[derive(Default)]
struct Analysis {
    candidates: FxHashMap<ValueId, Candidate>,
    origins: FxHashMap<ValueId, ValueId>,
}

/// Says whether there were any.
pub(super) fn dissolve_objects(program: &Program, function: &mut Function) -> bool {
    if !function.insts().any(|inst| matches!(inst.op, Op::Make(_))) {
        return false;
    }
    let constants = ssa::constants(function);
    let analysis = analyse(program, function, &constants);
    if analysis.candidates.is_empty() {
        return false;
    }
    let (slots, reads, replacements) = (IndexMap::default(), Vec::new(), Replacements::default());
    let mut rewriter = Rewriter { program, function, constants, analysis, slots, reads, replacements };
    rewriter.function.blocks.indices().for_each(|block| rewriter.rewrite(block));

    let Rewriter { function, mut slots, reads, mut replacements, .. } = rewriter;
    let predecessors = cfg::predecessors(function);
    for (key, block, placeholder) in reads {
        replacements.insert(placeholder, slots[&key].value_at_start(function, &predecessors, block));
    }
    replacements.apply(function);
    true
}

fn analyse(program: &Program, function: &Function, constants: &FxHashMap<ValueId, Value>) -> Analysis {
    let Analysis { mut candidates, mut origins } = Analysis::default();
    let mut escaped = FxHashSet::default();
    let (mut back_edges, tries) = (Vec::new(), latest_tries(function));
    for (id, block) in function.blocks.iter_enumerated() {
        for inst in &block.insts {
            let target = inst.args.first().and_then(|target| origins.get(target)).copied();
            let is_harmless = target.and_then(|object| candidates.get_mut(&object)).is_some_and(|candidate| {
                // A handler would see what the object held when its `try` began.
                let is_writable = candidate.frozen_in.is_none() && tries[id].is_none_or(|start| start < candidate.home);
                match inst.op {
                    Op::Load(field) => program[candidate.class].layout.fields.contains(&field),
                    Op::Store(field) => is_writable && program[candidate.class].layout.fields.contains(&field),
                    Op::LoadCell(field) => cell(program, constants, field, inst).is_some(),
                    Op::StoreCell(field) => is_writable && cell(program, constants, field, inst).is_some(),
                    Op::CheckMutable(_) => candidate.frozen_in.is_none(),
                    Op::Convert
                        if function.types[inst.result] == candidate.class && program[candidate.class].is_value =>
                    {
                        candidate.frozen_in = Some(id);
                        program[candidate.class].layout.fields.iter().all(|&field| program[field].spec.cells.is_none())
                    }
                    _ => ssa::is_alias(program, &function.types, inst),
                }
            });
            escaped.extend(inst.args[usize::from(is_harmless)..].iter().filter_map(|arg| origins.get(arg)).copied());
            if let Some(object) = target.filter(|_| ssa::is_alias(program, &function.types, inst)) {
                origins.insert(inst.result, object);
            } else if let Op::Make(class) = inst.op
                && program[class].layout.slots <= MOST_SLOTS
            {
                origins.insert(inst.result, inst.result);
                candidates.insert(inst.result, Candidate { class, home: id, frozen_in: None });
            }
        }
        let leaving = block.term.edges().flat_map(|edge| edge.args.iter().copied()).chain(block.term.operand());
        escaped.extend(leaving.filter_map(|value| origins.get(&value).copied()));
        back_edges.extend(block.term.edges().filter(|edge| edge.block <= id).map(|edge| (edge.block, id)));
    }
    // In a loop that does not make the object anew, a store that stands before the unboxing also runs after it.
    let is_refilled = |candidate: &Candidate| {
        candidate
            .frozen_in
            .is_some_and(|frozen| back_edges.iter().any(|&(header, _)| candidate.home < header && header <= frozen))
    };
    candidates.retain(|object, candidate| !escaped.contains(object) && !is_refilled(candidate));
    origins.retain(|_, object| candidates.contains_key(object));
    Analysis { candidates, origins }
}

/// For each block, the latest `try` whose handler may run after it. A block that cannot throw names no handler itself.
fn latest_tries(function: &Function) -> IndexVec<BlockId, Option<BlockId>> {
    let mut tries: IndexVec<BlockId, _> = index_vec![None; function.blocks.len()];
    if function.blocks.iter().all(|block| block.handler.is_none()) {
        return tries;
    }
    let predecessors = cfg::predecessors(function);
    let throwing =
        function.blocks.iter_enumerated().filter_map(|(id, block)| Some((predecessors[block.handler?][0], id)));
    let mut pending: Vec<_> = throwing.collect();
    pending.sort_unstable_by_key(|&(start, _)| std::cmp::Reverse(start));
    while let Some((start, block)) = pending.pop() {
        if block != start && tries[block].replace(start) != Some(start) {
            pending.extend(predecessors[block].iter().map(|&from| (start, from)));
        }
    }
    tries
}

/// The slot that a load or store of a cell with a constant index touches.
fn cell(program: &Program, constants: &FxHashMap<ValueId, Value>, field: FieldId, inst: &Inst) -> Option<u32> {
    let &Value::Int(index) = constants.get(&inst.args[1])? else { return None };
    let index = u32::try_from(index).ok().filter(|&index| Some(index) < program[field].spec.cells)?;
    (!program[program.field_type(field)].is_value).then_some(program[field].slot + index)
}

struct Rewriter<'a> {
    program: &'a Program,
    function: &'a mut Function,
    constants: FxHashMap<ValueId, Value>,
    analysis: Analysis,
    /// By object and slot.
    slots: IndexMap<(ValueId, u32), Variable, FxBuildHasher>,
    /// Reads of what a slot held at the start of a block, each with the value that stands for it.
    reads: Vec<((ValueId, u32), BlockId, ValueId)>,
    replacements: Replacements,
}

impl Rewriter<'_> {
    fn rewrite(&mut self, block: BlockId) {
        let program = self.program;
        for inst in std::mem::take(&mut self.function.blocks[block].insts) {
            let subject = if let Op::Make(_) = inst.op { Some(&inst.result) } else { inst.args.first() };
            let Some(&object) = subject.and_then(|subject| self.analysis.origins.get(subject)) else {
                self.function.blocks[block].insts.push(inst);
                continue;
            };
            let slot = |field: FieldId| match inst.op {
                Op::LoadCell(_) | Op::StoreCell(_) => cell(program, &self.constants, field, &inst).unwrap_or_default(),
                _ => program[field].slot,
            };
            match inst.op {
                Op::Make(class) => self.initialise(block, class, &inst),
                Op::Load(field) | Op::LoadCell(field) => {
                    let value = self.read(block, (object, slot(field)), program.field_type(field));
                    self.replacements.insert(inst.result, value);
                }
                Op::Store(field) | Op::StoreCell(field) => {
                    self.slots[&(object, slot(field))].define(block, inst.args[inst.args.len() - 1])
                }
                Op::Convert if !self.analysis.origins.contains_key(&inst.result) => {
                    let class = self.analysis.candidates[&object].class;
                    let fields = program[class].layout.fields.iter();
                    let args = fields
                        .map(|&field| self.read(block, (object, program[field].slot), program.field_type(field)))
                        .collect();
                    self.function.blocks[block].insts.push(Inst { op: Op::Pack(class), args, ..inst });
                }
                _ => {}
            }
        }
    }

    fn initialise(&mut self, block: BlockId, class: ClassId, make: &Inst) {
        let mut operands = make.args.iter().copied();
        for &field in &self.program[class].layout.fields {
            let (place, ty) = (self.program[field], self.program.field_type(field));
            let value = if place.spec.cells.is_none() { operands.next() } else { self.zero(block, ty, make) };
            for (slot, value) in
                (place.slot..place.slot + place.spec.cells.unwrap_or(1)).filter_map(|slot| Some((slot, value?)))
            {
                self.slots.entry((make.result, slot)).or_insert(Variable::new(ty)).define(block, value);
            }
        }
    }

    fn zero(&mut self, block: BlockId, ty: ClassId, make: &Inst) -> Option<ValueId> {
        let zero = match self.program.storage(ty) {
            Storage::Value(_) => return None,
            Storage::Ref => Value::Null,
            Storage::Float => Value::float(0.0),
            Storage::Bool => Value::Bool(false),
            _ => Value::Int(0),
        };
        let result = self.function.types.push(ty);
        self.function.blocks[block].insts.push(Inst { result, op: Op::Const(zero), args: Args::new(), loc: make.loc });
        Some(result)
    }

    fn read(&mut self, block: BlockId, key: (ValueId, u32), ty: ClassId) -> ValueId {
        self.slots[&key].defined_in(block).unwrap_or_else(|| {
            let placeholder = self.function.types.push(ty);
            self.reads.push((key, block, placeholder));
            placeholder
        })
    }
}
