//! Tools for keeping a function in SSA form.

use index_vec::IndexVec;
use jmf_ir::{BlockId, ClassId, Function, Inst, Op, Program, Value, ValueId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(super) type Predecessors = IndexVec<BlockId, SmallVec<[BlockId; 2]>>;

/// Values that stand for other values.
#[derive(Default)]
pub(super) struct Replacements(IndexVec<ValueId, ValueId>);

impl Replacements {
    pub fn insert(&mut self, old: ValueId, new: ValueId) {
        self.0.extend((self.0.len()..=old.index()).map(ValueId::new));
        self.0[old] = new;
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn resolve(&mut self, value: ValueId) -> ValueId {
        let mut last = value;
        while let Some(&next) = self.0.get(last).filter(|&&next| next != last) {
            last = next;
        }
        // Shortening the chain keeps a long one from being walked again.
        let mut current = value;
        while current != last {
            current = std::mem::replace(&mut self.0[current], last);
        }
        last
    }

    pub fn apply(mut self, function: &mut Function) {
        if !self.is_empty() {
            function.blocks.iter_mut().for_each(|block| block.replace_uses(|value| self.resolve(value)));
        }
    }
}

/// Something that has several definitions. Block parameters are added where they meet.
pub(super) struct Variable {
    ty: ClassId,
    at_end: FxHashMap<BlockId, ValueId>,
    at_start: FxHashMap<BlockId, ValueId>,
}

impl Variable {
    pub fn new(ty: ClassId) -> Self {
        Variable { ty, at_end: FxHashMap::default(), at_start: FxHashMap::default() }
    }

    pub fn define(&mut self, block: BlockId, value: ValueId) {
        self.at_end.insert(block, value);
    }

    pub fn defined_in(&self, block: BlockId) -> Option<ValueId> {
        self.at_end.get(&block).copied()
    }

    /// Every path to the block must pass a definition.
    pub fn value_at_start(&mut self, function: &mut Function, predecessors: &Predecessors, block: BlockId) -> ValueId {
        if let Some(&known) = self.at_start.get(&block) {
            return known;
        }
        let at_end = |this: &mut Self, function: &mut Function, from| {
            let find = |this: &mut Self| this.value_at_start(function, predecessors, from);
            this.defined_in(from).unwrap_or_else(|| stacker::maybe_grow(64 << 10, 4 << 20, || { find }(this)))
        };
        if let [only] = predecessors[block][..] {
            let value = at_end(self, function, only);
            self.at_start.insert(block, value);
            return value;
        }
        let param = function.types.push(self.ty);
        function.blocks[block].params.push(param);
        self.at_start.insert(block, param);
        let mut sources = predecessors[block].clone();
        sources.dedup();
        for from in sources {
            let value = at_end(self, function, from);
            function.blocks[from]
                .term
                .edges_mut()
                .filter(|edge| edge.block == block)
                .for_each(|edge| edge.args.push(value));
        }
        param
    }
}

/// The one edge into a block, if it has only one besides the back edges of its loop.
pub(super) fn only_way_in(predecessors: &Predecessors, block: BlockId) -> Option<BlockId> {
    let mut forward = predecessors[block].iter().copied().filter(|&from| from < block);
    forward.next().filter(|_| forward.next().is_none())
}

/// Whether the instruction only gives a reference another type.
pub(super) fn is_alias(program: &Program, types: &IndexVec<ValueId, ClassId>, inst: &Inst) -> bool {
    let is_reference = |value: ValueId| program.is_reference(types[value]);
    matches!(inst.op, Op::Assume(_) | Op::Convert) && is_reference(inst.args[0]) && is_reference(inst.result)
}

pub(super) fn constants(function: &Function) -> FxHashMap<ValueId, Value> {
    function
        .insts()
        .filter_map(|inst| if let Op::Const(value) = inst.op { Some((inst.result, value)) } else { None })
        .collect()
}

/// The instruction that gives each value; a parameter has none.
pub(super) struct Definitions<'a>(IndexVec<ValueId, Option<&'a Inst>>);

impl<'a> Definitions<'a> {
    pub fn of(function: &'a Function) -> Self {
        let mut definitions: IndexVec<ValueId, _> = index_vec::index_vec![None; function.types.len()];
        function.insts().for_each(|inst| definitions[inst.result] = Some(inst));
        Definitions(definitions)
    }

    pub fn get(&self, value: ValueId) -> Option<&'a Inst> {
        self.0[value]
    }
}

/// The block in which each value is defined.
pub(super) fn homes(function: &Function) -> IndexVec<ValueId, BlockId> {
    let mut homes: IndexVec<ValueId, _> = index_vec::index_vec![BlockId::ENTRY; function.types.len()];
    for (id, block) in function.blocks.iter_enumerated() {
        block
            .params
            .iter()
            .copied()
            .chain(block.insts.iter().map(|inst| inst.result))
            .for_each(|value| homes[value] = id);
    }
    homes
}

/// Numbers the values anew, without those that are gone, since many tables have a row for each.
pub(crate) fn renumber(function: &mut Function) {
    let mut new_ids: IndexVec<ValueId, _> = index_vec::index_vec![ValueId::new(0); function.types.len()];
    let mut types = IndexVec::new();
    for block in &mut function.blocks {
        for value in block.params.iter_mut().chain(block.insts.iter_mut().map(|inst| &mut inst.result)) {
            new_ids[*value] = types.push(function.types[*value]);
            *value = new_ids[*value];
        }
    }
    function.blocks.iter_mut().for_each(|block| block.replace_uses(|value| new_ids[value]));
    function.types = types;
}
