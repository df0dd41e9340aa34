//! Builds a list from its front, where it would be built backwards and then reversed, as `map` and `filter` do.
//!
//! The list that is being built becomes two values: a spare cell in front of it, and its last cell, whose tail is
//! written when the next one comes. Nothing else sees these cells until they are complete.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use jmf_ir::cfg::{self, Dominators};
use jmf_ir::{Args, BlockId, ClassId, Edge, FieldId, Function, Inst, LocId, Op, Prim, Program, Term, Value, ValueId};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::ssa::{self, Predecessors, Replacements};

const CONS: Op = Op::Make(ClassId::LIST);
/// Each version costs a pass over the blocks that use it, which for a long literal would take quadratic time.
const MOST_VERSIONS: usize = 256;

/// A loop that only moves the elements of one list onto another.
struct Reversal {
    header: BlockId,
    /// The one block that enters it.
    from: BlockId,
    /// The positions, among the header's parameters, of the list that it takes apart and of the one that it builds.
    taken: usize,
    built: usize,
}

/// The values that a variable holds on its way from `[]`, through `cons`, to a reversal.
type Versions = IndexSet<ValueId, FxBuildHasher>;

struct Survey<'a> {
    program: &'a Program,
    function: &'a Function,
    predecessors: Predecessors,
    dominators: Dominators,
    homes: IndexVec<ValueId, BlockId>,
    definitions: FxHashMap<ValueId, &'a Inst>,
    users: IndexVec<ValueId, Vec<BlockId>>,
}

/// Says whether it removed any. It leaves blocks that cannot be reached.
pub(super) fn remove(program: &Program, function: &mut Function) -> bool {
    let has_try = function.blocks.iter().any(|block| block.handler.is_some());
    if has_try || function.insts().filter(|inst| inst.op == CONS).count() < 2 || !cfg::has_loops(function) {
        return false;
    }
    let survey = Survey::new(program, function);
    let mut found: Vec<(Reversal, Versions)> = Vec::new();
    // What one reversal makes may be what another takes, and then only one of them can go.
    let mut claimed = FxHashSet::default();
    for reversal in function.blocks.indices().filter_map(|header| survey.reversal(header)) {
        let result = function.blocks[reversal.header].params[reversal.built];
        let is_left = |versions: &Versions| versions.iter().chain([&result]).all(|value| !claimed.contains(value));
        if let Some(versions) = survey.versions(&reversal).filter(is_left) {
            claimed.extend(versions.iter().copied().chain([result]));
            found.push((reversal, versions));
        }
    }
    let (homes, mut replacements) = (survey.homes, Replacements::default());
    let (predecessors, users) = (survey.predecessors, survey.users);
    for (reversal, versions) in &found {
        let mut blocks: Vec<_> = versions.iter().flat_map(|&it| users[it].iter().copied().chain([homes[it]])).collect();
        blocks.extend(versions.iter().flat_map(|&version| predecessors[homes[version]].iter().copied()));
        blocks.sort_unstable();
        blocks.dedup();
        build_forwards(function, reversal, versions, &blocks, &mut replacements);
    }
    replacements.apply(function);
    !found.is_empty()
}

impl<'a> Survey<'a> {
    fn new(program: &'a Program, function: &'a Function) -> Self {
        let mut users: IndexVec<ValueId, Vec<BlockId>> = index_vec![Vec::new(); function.types.len()];
        for (id, block) in function.blocks.iter_enumerated() {
            for value in block.uses().filter(|&value| program.is_reference(function.types[value])) {
                let is_new = users[value].last() != Some(&id);
                users[value].extend(is_new.then_some(id));
            }
        }
        let definitions = function.insts().map(|inst| (inst.result, inst)).collect();
        let (predecessors, dominators) = (cfg::predecessors(function), Dominators::new(function));
        Survey { program, function, predecessors, dominators, homes: ssa::homes(function), definitions, users }
    }

    /// The operands of the instruction that gives the value, if it is this one.
    fn operands(&self, value: ValueId, op: Op) -> Option<&'a [ValueId]> {
        self.definitions.get(&value).filter(|inst| inst.op == op).map(|inst| &inst.args[..])
    }

    fn is_empty_list(&self, value: ValueId) -> bool {
        self.operands(value, Op::Const(Value::EMPTY_LIST)).is_some()
    }

    fn reversal(&self, header: BlockId) -> Option<Reversal> {
        let (blocks, &[from, latch]) = (&self.function.blocks, &self.predecessors[header][..]) else { return None };
        let (Term::Branch { condition, then: exit, otherwise }, Term::Jump(back), Term::Jump(entry)) =
            (&blocks[header].term, &blocks[latch].term, &blocks[from].term)
        else {
            return None;
        };
        let params = &blocks[header].params;
        (otherwise.block == latch && from < header && header < latch && params.len() == 2).then_some(())?;
        let &[list, end] = self.operands(*condition, Op::Prim(Prim::Identical))? else { return None };
        let taken = params.iter().position(|&param| param == list)?;
        let (built, onto) = (1 - taken, entry.args[1 - taken]);
        let &[mut element, tail] = self.operands(back.args[built], CONS)? else { return None };
        while let Some(converted) = self.operands(element, Op::Convert) {
            element = converted[0];
        }
        let is_part_of_it = |inst: &Inst| match inst.op {
            Op::CheckNull(_) => inst.args[0] == params[built] && self.is_not_null(onto, from),
            op => op.effect().is_removable(),
        };
        let moves_elements = self.is_empty_list(end)
            && tail == params[built]
            && self.operands(element, Op::Load(FieldId::HEAD))? == [list]
            && self.operands(back.args[taken], Op::Load(FieldId::TAIL))? == [list];
        let does_nothing_else = blocks[header].insts.len() == 1
            && blocks[latch].insts.iter().all(is_part_of_it)
            && !exit.args.contains(&list)
            && self.users[list] == [header, latch];
        (moves_elements && does_nothing_else).then_some(Reversal { header, from, taken, built })
    }

    fn is_not_null(&self, list: ValueId, after: BlockId) -> bool {
        let checks = |inst: &Inst| matches!(inst.op, Op::CheckNull(_)) && inst.args[0] == list;
        let checks_it = |&block: &BlockId| {
            self.dominators.dominates(block, after) && self.function.blocks[block].insts.iter().any(checks)
        };
        self.is_empty_list(list) || self.users[list].iter().any(checks_it)
    }

    /// `None` unless each version is used for nothing else, and is dead once the next has been made.
    fn versions(&self, reversal: &Reversal) -> Option<Versions> {
        let blocks = &self.function.blocks;
        let entry = blocks[reversal.from].term.edges().next()?;
        let mut versions = Versions::from_iter([entry.args[reversal.taken]]);
        for next in 0.. {
            let Some(&version) = versions.get_index(next) else { break };
            let home = self.homes[version];
            let earlier: Vec<_> = match self.definitions.get(&version) {
                Some(inst) if inst.op == CONS => vec![inst.args[1]],
                Some(inst) if ssa::is_alias(self.program, &self.function.types, inst) => vec![inst.args[0]],
                None if home != BlockId::ENTRY => {
                    let position = blocks[home].params.iter().position(|&param| param == version)?;
                    let edges = self.predecessors[home].iter().flat_map(|&from| blocks[from].term.edges());
                    edges.filter(|edge| edge.block == home).map(|edge| edge.args[position]).collect()
                }
                _ => return None,
            };
            versions.extend(earlier.into_iter().filter(|&list| !self.is_empty_list(list)));
            if versions.len() > MOST_VERSIONS {
                return None;
            }
        }
        versions.iter().all(|&version| self.is_used_up(version, &versions, reversal)).then_some(versions)
    }

    fn is_used_up(&self, version: ValueId, versions: &Versions, reversal: &Reversal) -> bool {
        let blocks = &self.function.blocks;
        let is_proper = |inst: &Inst| match inst.op {
            CONS => versions.contains(&inst.result) && inst.args[0] != version,
            op => versions.contains(&inst.result) || matches!(op, Op::CheckNull(_)),
        };
        let is_passed_properly = |edge: &Edge| {
            let mut given =
                edge.args.iter().zip(&blocks[edge.block].params).enumerate().filter(|it| *it.1.0 == version);
            given.all(|(at, (_, param))| {
                versions.contains(param) || edge.block == reversal.header && at == reversal.taken
            })
        };
        // Backwards from each use: the version is live in front of this many instructions of a block.
        let mut pending = Vec::new();
        for &user in &self.users[version] {
            let block = &blocks[user];
            let mut uses = block.insts.iter().enumerate().filter(|(_, inst)| inst.args.contains(&version));
            if !uses.clone().all(|(_, inst)| is_proper(inst))
                || !block.term.edges().all(is_passed_properly)
                || block.term.operand() == Some(version)
            {
                return false;
            }
            let is_passed = block.term.edges().any(|edge| edge.args.contains(&version));
            pending.push((user, uses.next_back().filter(|_| !is_passed).map_or(block.insts.len(), |(at, _)| at)));
        }
        let mut seen = FxHashSet::default();
        while let Some((block, count)) = pending.pop() {
            let mut crossed = blocks[block].insts[..count].iter().rev().take_while(|inst| inst.result != version);
            if block == reversal.header || crossed.any(|inst| inst.op == CONS && versions.contains(&inst.result)) {
                return false;
            }
            if block != self.homes[version] {
                let earlier = self.predecessors[block].iter().filter(|&&from| seen.insert(from));
                pending.extend(earlier.map(|&from| (from, blocks[from].insts.len())));
            }
        }
        true
    }
}

fn emit(function: &mut Function, block: BlockId, op: Op, args: &[ValueId], ty: ClassId, loc: LocId) -> ValueId {
    let result = function.types.push(ty);
    function.blocks[block].insts.push(Inst { result, op, args: Args::from_slice(args), loc });
    result
}

/// Each version now stands for the last cell. `blocks` are those that have to do with them, in order.
fn build_forwards(
    function: &mut Function,
    reversal: &Reversal,
    versions: &Versions,
    blocks: &[BlockId],
    replacements: &mut Replacements,
) {
    let constant =
        |function: &mut Function, block, value, ty| emit(function, block, Op::Const(value), &[], ty, LocId::NONE);
    let mut fronts: FxHashMap<ValueId, ValueId> = FxHashMap::default();
    // The front and the last cell; any list that is no version is `[]`.
    let ends = |function: &mut Function, fronts: &FxHashMap<_, _>, block, list| match fronts.get(&list) {
        Some(&front) => (front, list),
        None => {
            let nothing = constant(function, block, Value::Null, ClassId::OBJ);
            let spare = emit(function, block, CONS, &[nothing, list], ClassId::LIST, LocId::NONE);
            (spare, spare)
        }
    };
    for &block in blocks {
        for param in function.blocks[block].params.clone().into_iter().filter(|param| versions.contains(param)) {
            fronts.insert(param, function.types.push(ClassId::LIST));
            function.blocks[block].params.push(fronts[&param]);
        }
    }
    for &block in blocks {
        for mut inst in std::mem::take(&mut function.blocks[block].insts) {
            match (inst.op, inst.args.last().copied()) {
                (Op::CheckNull(_), Some(list)) if versions.contains(&list) => {}
                (CONS, Some(list)) if versions.contains(&inst.result) => {
                    let ((front, last), cell, loc) = (ends(function, &fronts, block, list), inst.result, inst.loc);
                    inst.args[1] = constant(function, block, Value::EMPTY_LIST, ClassId::LIST);
                    function.blocks[block].insts.push(inst);
                    emit(function, block, Op::Store(FieldId::TAIL), &[last, cell], ClassId::NULL, loc);
                    fronts.insert(cell, front);
                }
                (_, Some(list)) if versions.contains(&inst.result) => {
                    let (front, last) = ends(function, &fronts, block, list);
                    fronts.insert(inst.result, front);
                    replacements.insert(inst.result, last);
                }
                _ => function.blocks[block].insts.push(inst),
            }
        }
        let mut term = std::mem::take(&mut function.blocks[block].term);
        for edge in term.edges_mut() {
            for position in 0..edge.args.len() {
                if versions.contains(&function.blocks[edge.block].params[position]) {
                    let (front, last) = ends(function, &fronts, block, edge.args[position]);
                    edge.args[position] = last;
                    edge.args.push(front);
                }
            }
        }
        function.blocks[block].term = term;
    }

    let Reversal { header, from, taken, built, .. } = *reversal;
    let Term::Jump(entry) = function.blocks[from].term.clone() else { unreachable!("it was found by this jump") };
    let (last, result) = (entry.args[taken], function.blocks[header].params[built]);
    emit(function, from, Op::Store(FieldId::TAIL), &[last, entry.args[built]], ClassId::NULL, LocId::NONE);
    let list = emit(function, from, Op::Load(FieldId::TAIL), &[fronts[&last]], function.types[result], LocId::NONE);
    replacements.insert(result, list);
    if let Term::Branch { then: exit, .. } = &function.blocks[header].term {
        function.blocks[header].term = Term::Jump(exit.clone());
    }
}
