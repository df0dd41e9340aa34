//! Rids a loop that counts in tables, as a histogram does, of the checks of overflow: the gate looks at every cell once.

use jmf_ir::{ClassId, Op, Prim, ValueId};

use super::Surroundings;
use super::round::Round;
use super::setup::Step;
use crate::passes::intervals::wrapping;

/// The cells start with no more bits than this, and all rounds together add at most as much again.
pub(super) const CELL_BITS: u32 = 61;
const LARGEST_STEP_BITS: u32 = 32;

/// A store of a cell that was loaded from `table`, plus or minus a small number.
struct Count {
    table: ValueId,
    class: ClassId,
    sum: ValueId,
    bits: u32,
}

pub(super) fn uncheck_counts(around: &Surroundings, round: &mut Round) {
    let stores_int = |op| matches!(op, Op::StoreElement(it) if around.program[it].layout.element == Some(ClassId::INT));
    let stores = round.path.insts().filter(|inst| stores_int(inst.op));
    // Any other store could put a large number into a table.
    let Some(counts) = stores.map(|store| count(around, round, store.args[2])).collect::<Option<Vec<_>>>() else {
        return;
    };
    let Some(bits) = counts.iter().map(|count| count.bits).max() else { return };
    let growth_bits = bits + counts.len().next_power_of_two().ilog2();
    for &Count { table, class, .. } in &counts {
        round.setup.add(Step::NotNull(table));
        round.setup.add(Step::SmallCells { table, class, growth_bits });
    }
    for inst in round.path.blocks.values_mut().flat_map(|block| &mut block.insts) {
        if let (Op::Prim(prim), true) = (inst.op, counts.iter().any(|count| count.sum == inst.result)) {
            inst.op = Op::Prim(wrapping(prim));
        }
    }
}

fn count(around: &Surroundings, round: &Round, sum: ValueId) -> Option<Count> {
    let in_round = |value: ValueId| round.path.insts().find(|inst| inst.result == value);
    let addition = in_round(sum).filter(|inst| matches!(inst.op, Op::Prim(Prim::Add | Prim::Subtract)))?;
    let (load, bits) = (in_round(addition.args[0])?, round.range(around, addition.args[1]).bits());
    let (Op::LoadElement(class), &[table, index]) = (load.op, &load.args[..]) else { return None };
    let is_table = round.is_invariant(table) && around.function.types[table] == class && round.varying.contains(&index);
    (is_table && bits <= LARGEST_STEP_BITS).then(|| Count { table: round.origin(around, table), class, sum, bits })
}
