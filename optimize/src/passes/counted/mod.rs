//! Puts a fast loop in front of each loop that counts.
//!
//! A *pass* of the fast loop does several rounds, with vectors or one after the other. A *gate* before it loads what no
//! round changes, and tests once what each round would. The fast loop never has to be complete: where a test fails, or
//! a pass cannot be sure of its result, the loop as it was written goes on from that pass's first round. So that one
//! does the last rounds, and whatever the fast loop would get wrong.

mod forms;
mod gate;
mod obstacles;
mod path;
mod round;
mod setup;
mod survey;
mod tables;
mod unrolling;
mod vectors;
mod writer;

use index_vec::IndexVec;
use jmf_ir::cfg::{self, Loop};
use jmf_ir::{BlockId, Function, Inst, LocId, Op, Program, Value, ValueId};
use rustc_hash::FxHashSet;

pub(crate) use obstacles::Obstacle;

use super::census::{self, LoopRecord};
use super::ssa::{self, Definitions, Predecessors};
use round::Round;

/// What became of one loop.
#[derive(Clone)]
pub(crate) enum Outcome {
    Vectorised { rounds: u32, lanes: u32, adds_in_order: bool },
    Unrolled { rounds: u32, obstacle: Obstacle },
    Unchanged(Obstacle),
}

pub(super) struct Decision {
    pub outcome: Outcome,
    /// The checks that a fast loop still makes, by the value that each gives or tests.
    pub checks: Option<Vec<ValueId>>,
}

enum Plan {
    Vectors(vectors::Plan),
    Unrolled(u32),
}

/// What all the loops of a function need to know of it.
struct Surroundings<'a> {
    program: &'a Program,
    function: &'a Function,
    definitions: Definitions<'a>,
    predecessors: Predecessors,
    doomed: IndexVec<BlockId, bool>,
}

impl Surroundings<'_> {
    fn constant(&self, value: ValueId) -> Option<Value> {
        if let Op::Const(constant) = self.definitions.get(value)?.op { Some(constant) } else { None }
    }

    fn int(&self, value: ValueId) -> Option<i64> {
        if let Value::Int(number) = self.constant(value)? { Some(number) } else { None }
    }

    /// The same for all the names of one reference.
    fn origin(&self, mut value: ValueId) -> ValueId {
        while let Some(inst) = self.definitions.get(value).filter(|inst| self.is_alias(inst)) {
            value = inst.args[0];
        }
        value
    }

    fn is_alias(&self, inst: &Inst) -> bool {
        ssa::is_alias(self.program, &self.function.types, inst)
    }
}

/// Gives a record of every loop. It leaves the blocks out of order.
pub(super) fn add_fast_loops(program: &Program, function: &mut Function) -> Vec<LoopRecord> {
    let loops = cfg::natural_loops(function);
    if loops.is_empty() {
        return Vec::new();
    }
    let entries = census::take(function, &loops);
    let headers: FxHashSet<_> = loops.iter().map(|it| it.header).collect();
    let around = Surroundings {
        program,
        function,
        definitions: Definitions::of(function),
        predecessors: cfg::predecessors(function),
        doomed: cfg::doomed_blocks(function),
    };
    let (mut decisions, mut plans) = (Vec::new(), Vec::new());
    for found in &loops {
        let has_loop = found.blocks[1..].iter().any(|block| headers.contains(block));
        let decided = if has_loop { Err(Obstacle::HasLoop) } else { decide(&around, found) };
        decisions.push(match decided {
            Ok((decision, round, plan)) => {
                plans.push((round, plan));
                decision
            }
            Err(obstacle) => Decision { outcome: Outcome::Unchanged(obstacle), checks: None },
        });
    }
    for (round, plan) in plans {
        match plan {
            Plan::Vectors(plan) => vectors::write(function, &round, &plan),
            Plan::Unrolled(rounds) => unrolling::write(function, &round, rounds),
        }
    }
    census::records(entries, decisions)
}

fn decide(around: &Surroundings, found: &Loop) -> Result<(Decision, Round, Plan), Obstacle> {
    let with_vectors = |round: Round, plan: vectors::Plan| {
        let decision = Decision { outcome: plan.outcome(), checks: Some(plan.checks.clone()) };
        Ok((decision, round, Plan::Vectors(plan)))
    };
    let mut round = Round::of(around, found, &[])?;
    let mut obstacle = match vectors::plan(around, &round) {
        Ok(plan) => return with_vectors(round, plan),
        Err(obstacle) => obstacle,
    };
    // The rounds after a flag such as "is first" has changed may be simpler.
    let flags = round.path.one_way_flags(around);
    if !flags.is_empty()
        && let Ok(later) = Round::of(around, found, &flags)
    {
        match vectors::plan(around, &later) {
            Ok(plan) => return with_vectors(later, plan),
            Err(other) => obstacle = other,
        }
    }
    let rounds = unrolling::rounds(around, &round).ok_or(obstacle)?;
    tables::uncheck_counts(around, &mut round);
    let decision = Decision { outcome: Outcome::Unrolled { rounds, obstacle }, checks: Some(round.path.tested()) };
    Ok((decision, round, Plan::Unrolled(rounds)))
}

/// Where new instructions say that they are, so that a profile gives their time to the loop.
fn location(round: &Round) -> LocId {
    round.path.insts().map(|inst| inst.loc).next().unwrap_or(LocId::NONE)
}
