//! What code may write, so that a load need not be repeated after it.

use index_vec::IndexVec;
use jmf_eval::Place;
use jmf_ir::{BlockId, FuncId, Function, Inst, Op, Prim, VectorOp, cfg};
use rustc_hash::{FxHashMap, FxHashSet};

/// Past this many places, code counts as writing them all.
const MOST_PLACES: usize = 64;

pub(crate) type Summaries = FxHashMap<FuncId, Summary>;

#[derive(Clone, Default)]
pub(crate) struct Summary {
    places: FxHashSet<Place>,
    writes_anything: bool,
}

pub(crate) fn written_place(op: Op) -> Option<Place> {
    match op {
        Op::Store(field) | Op::StoreCell(field) => Some(Place::Field(field)),
        Op::StoreElement(class) => Some(Place::Elements(class)),
        Op::StoreGlobal(global) => Some(Place::Global(global)),
        _ => None,
    }
}

pub(super) fn read_place(op: Op) -> Option<Place> {
    match op {
        Op::Load(field) | Op::LoadCell(field) => Some(Place::Field(field)),
        Op::LoadElement(class) => Some(Place::Elements(class)),
        Op::LoadGlobal(global) => Some(Place::Global(global)),
        _ => None,
    }
}

/// The blocks from which only an error leads on, and that out of the function. No summary counts there, so that a
/// change in the code that makes errors does not have all the code that may throw them optimised again.
pub(super) fn lost_blocks(function: &Function) -> IndexVec<BlockId, bool> {
    let catches = function.blocks.iter().any(|block| block.handler.is_some());
    cfg::doomed_blocks(function).into_iter().map(|is_doomed| is_doomed && !catches).collect()
}

/// The functions whose summaries the passes go by.
pub(crate) fn summaries_used(function: &Function, summaries: &Summaries) -> impl Iterator<Item = FuncId> {
    let blocks = function.blocks.iter().zip(lost_blocks(function)).filter(|(_, is_lost)| !is_lost);
    blocks.flat_map(|(block, _)| &block.insts).filter_map(|inst| match inst.op {
        Op::Call(callee) if summaries.contains_key(&callee) => Some(callee),
        _ => None,
    })
}

impl Summary {
    /// What a call that returns may have written. A handler trusts nothing that was loaded before.
    pub fn of(id: FuncId, function: &Function, summaries: &Summaries) -> Summary {
        let mut summary = Summary::default();
        for (block, _) in function.blocks.iter().zip(lost_blocks(function)).filter(|(_, is_lost)| !is_lost) {
            for inst in &block.insts {
                // What a callee writes on its way to an error is in no summary.
                summary.writes_anything |= block.handler.is_some() && matches!(inst.op, Op::Call(_));
                if inst.op != Op::Call(id) {
                    summary.add(inst, summaries);
                }
            }
        }
        summary
    }

    pub(super) fn anything() -> Summary {
        Summary { writes_anything: true, ..Summary::default() }
    }

    pub(super) fn add(&mut self, inst: &Inst, summaries: &Summaries) {
        match inst.op {
            _ if self.writes_anything => {}
            Op::Call(callee) if let Some(summary) = summaries.get(&callee) => {
                self.writes_anything = summary.writes_anything;
                self.places.extend(&summary.places);
            }
            Op::Call(_) | Op::Dispatch(_) => self.writes_anything = true,
            Op::Prim(prim) => self.writes_anything = runs_other_code(prim),
            Op::Vector(_, VectorOp::Store { buffer, .. }) => self.places.extend([Place::Elements(buffer)]),
            op => self.places.extend(written_place(op)),
        }
        self.writes_anything |= self.places.len() > MOST_PLACES;
    }

    pub(super) fn writes(&self, place: Place) -> bool {
        self.writes_anything || self.places.contains(&place)
    }
}

/// Whether the program's own code may run before the primitive returns.
pub(super) fn runs_other_code(prim: Prim) -> bool {
    prim.effect() == jmf_ir::Effect::Anything && !matches!(prim, Prim::Throw | Prim::Rethrow | Prim::Freeze)
}
