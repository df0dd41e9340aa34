//! One round of a loop that counts: what stays the same in it, what follows from the counter, and what is left to do.

use jmf_ir::cfg::Loop;
use jmf_ir::{BlockId, ClassId, Op, ValueId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::forms::{Atom, Form};
use super::path::Path;
use super::setup::{Setup, Step};
use super::{Obstacle, Surroundings, survey};
use crate::passes::intervals::{ANY, Range};

const LONGEST_PASS: u32 = 32;

pub(super) struct Round {
    /// What is left for each round to do. Its exits all end in errors.
    pub path: Path,
    pub setup: Setup,
    pub counter: ValueId,
    pub forms: FxHashMap<ValueId, Form>,
    /// The values that change and have no form.
    pub varying: FxHashSet<ValueId>,
    /// The most rounds that a pass may have, which is a power of two.
    pub longest_pass: u32,
    /// How many checks of changing numbers the gate makes for it.
    pub checks_spared: usize,
    /// The blocks with edges to the header.
    pub sources: Vec<BlockId>,
    pub ranges: FxHashMap<ValueId, Range>,
    /// For a value that the gate would work out twice, the first one.
    pub same: FxHashMap<ValueId, ValueId>,
}

impl Round {
    pub fn of(around: &Surroundings, found: &Loop, flags: &[(ValueId, bool)]) -> Result<Round, Obstacle> {
        let path = Path::of(around, found, flags)?;
        let steps: Vec<_> = (0..path.params().len()).map(|position| path.step(around, position)).collect();
        let counters = || path.params().iter().zip(&steps).filter(|(_, step)| **step == Some(1)).map(|(&it, _)| it);
        let is_compared = |&counter: &ValueId| {
            path.insts().any(|inst| inst.args.contains(&counter) && around.function.types[inst.result] == ClassId::BOOL)
        };
        let counter = counters().find(is_compared).or_else(|| counters().next()).ok_or(Obstacle::NotCounted)?;

        let mut setup = Setup::default();
        flags.iter().for_each(|&(flag, truth)| setup.add(Step::Is(flag, truth)));
        setup.retries = !flags.is_empty();
        setup.bound(&Atom::Value(counter).into());
        let done = Form::from(Atom::Counter).plus(-1, &Atom::Value(counter).into());
        let counted = |(&param, &step): (&ValueId, &Option<i64>)| {
            Some((param, Form::from(Atom::Value(param)).plus(step?, done.as_ref()?)?))
        };
        let forms: FxHashMap<_, _> = path.params().iter().zip(&steps).filter_map(counted).collect();
        let params = path.blocks.values().flat_map(|block| block.params.iter().copied());
        let varying = params.filter(|it| !forms.contains_key(it) && flags.iter().all(|(flag, _)| flag != it)).collect();

        let sources = around.predecessors[found.header].to_vec();
        let (ranges, same) = (FxHashMap::default(), FxHashMap::default());
        let round = Round {
            path,
            setup,
            counter,
            forms,
            varying,
            longest_pass: LONGEST_PASS,
            checks_spared: 0,
            sources,
            ranges,
            same,
        };
        survey::simplify(around, round, found)
    }

    pub fn is_invariant(&self, value: ValueId) -> bool {
        !self.varying.contains(&value) && !self.forms.contains_key(&value)
    }

    /// Also for an `Int` that stays the same.
    pub fn form(&self, around: &Surroundings, value: ValueId) -> Option<Form> {
        if !self.is_invariant(value) {
            return self.forms.get(&value).cloned();
        }
        match around.definitions.get(value) {
            _ if let Some(number) = around.int(value) => Some(number.into()),
            Some(inst) if inst.op == Op::BufferLength && self.is_invariant(inst.args[0]) => {
                Some(Atom::Length(self.origin(around, inst.args[0])).into())
            }
            _ => (around.function.types[value] == ClassId::INT).then(|| Atom::Value(value).into()),
        }
    }

    /// The same for all the names of one reference, and at hand in the gate if the reference stays the same.
    pub fn origin(&self, around: &Surroundings, value: ValueId) -> ValueId {
        let origin = around.origin(value);
        match self.same.get(&origin) {
            Some(&earlier) => self.origin(around, earlier),
            None if self.is_invariant(origin) => origin,
            None => value,
        }
    }

    pub fn range(&self, around: &Surroundings, value: ValueId) -> Range {
        let by_definition = || Range::given_by(around.program, around.definitions.get(value)?.op);
        self.ranges.get(&value).copied().or_else(by_definition).unwrap_or(ANY)
    }

    /// The header's parameters that are handed from round to round, by position.
    pub fn carried(&self) -> impl Iterator<Item = (usize, ValueId)> {
        self.path.params().iter().copied().enumerate().filter(|(_, param)| self.varying.contains(param))
    }
}
