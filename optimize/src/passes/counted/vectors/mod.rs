//! The fast loop with vectors.
//!
//! A round becomes a graph without branches, in which masks choose. A pass first loads and computes for all its rounds,
//! then leaves if any of them has a *doubt*, such as an overflow, and only then stores.

mod accesses;
mod arithmetic;
mod costs;
mod flattening;
mod folding;
mod graph;
mod reductions;
mod writing;

use jmf_ir::{ClassId, Lanes, Op, ValueId};

pub(super) use writing::write;

use super::round::Round;
use super::setup::{Setup, Step};
use super::{Obstacle, Outcome, Surroundings};
use crate::passes::intervals::Range;
use accesses::Store;
use flattening::Flat;
use graph::{Graph, Node, NodeId};
use reductions::{Combining, Reduction};

/// All the `Int`s of a loop have one width: the first of these that is enough.
const WIDTHS: [Lanes; 7] = [Lanes::I8, Lanes::U8, Lanes::I16, Lanes::U16, Lanes::I32, Lanes::U32, Lanes::Int];

pub(super) struct Plan {
    setup: Setup,
    graph: Graph,
    /// For a pass.
    vectors: u32,
    stores: Vec<Store>,
    /// The mask of the rounds that must be done as they were written.
    doubt: NodeId,
    reductions: Vec<Reduction>,
    pub checks: Vec<ValueId>,
}

impl Plan {
    fn rounds(&self) -> u32 {
        self.vectors * self.graph.lanes.count()
    }

    pub fn outcome(&self) -> Outcome {
        let adds_in_order = self.reductions.iter().any(Reduction::is_in_order);
        Outcome::Vectorised { rounds: self.rounds(), lanes: self.graph.lanes.count(), adds_in_order }
    }

    /// The nodes that a pass works out, in order.
    fn needed(&self) -> Vec<NodeId> {
        let stored = self.stores.iter().flat_map(|store| [store.mask, store.value]);
        self.graph.needed_for(stored.chain(self.reductions.iter().flat_map(Reduction::nodes)).chain([self.doubt]))
    }
}

pub(super) fn plan(around: &Surroundings, round: &Round) -> Result<Plan, Obstacle> {
    let size_of = |op| match op {
        Op::LoadElement(class) | Op::StoreElement(class) => around.program[class].layout.element,
        _ => None,
    };
    let elements = round.path.insts().filter_map(|inst| size_of(inst.op));
    let widest = elements.map(|element| around.program.size_and_align(element).0).max().unwrap_or(1).min(8);
    let mut attempts =
        WIDTHS.into_iter().filter(|lanes| lanes.bytes() >= widest).map(|it| plan_with(around, round, it));
    attempts.find(|attempt| !matches!(attempt, Err(Obstacle::TooNarrow))).unwrap_or(Err(Obstacle::TooNarrow))
}

fn plan_with(around: &Surroundings, round: &Round, lanes: Lanes) -> Result<Plan, Obstacle> {
    let mut flat = Flat::of(around, round, lanes)?;
    let (mut reductions, records) = reductions::find(&mut flat)?;
    let first_of_overflows = flat.graph.facts.next_idx();
    flat.settle_overflows(&mut reductions)?;
    let Flat { mut setup, graph, stores, doubt, checks, accesses, .. } = flat;
    let is_narrow = lanes != Lanes::Int;
    // A minimum starts as a number too large for any narrow lane, and a record is broken now and then.
    setup.retries |= !records.is_empty() || is_narrow && reductions.iter().any(|it| it.start.is_some());
    let mut plan = Plan { setup, graph, vectors: 1, stores, doubt, reductions, checks };

    let needed = plan.needed();
    let mut obstacles = needed.iter().filter_map(|&id| match plan.graph[id] {
        Node::Opaque(obstacle, _) => Some(obstacle),
        Node::Carried(param) if !records.contains(&param) => Some(Obstacle::Carries),
        _ => None,
    });
    obstacles.next().map_or(Ok(()), Err)?;
    if is_narrow && !needed.iter().all(|&id| plan.graph.fits_lanes(id)) {
        return Err(Obstacle::TooNarrow);
    }
    let numbers = plan.graph.nodes().filter_map(|node| match *node {
        Node::Invariant(value) => Some(value),
        Node::Carried(param) => records.contains(&param).then_some(param),
        _ => None,
    });
    for number in numbers.filter(|&it| is_narrow && around.function.types[it] == ClassId::INT) {
        plan.setup.add(Step::Within(number, Range::of_lanes(lanes)));
    }

    let fewest = plan.reductions.iter().filter(|it| it.combining == Combining::Floats).map(|it| it.positions.len());
    let fewest = fewest.max().map_or(1, |turns| (turns as u32 / 2).max(1));
    plan.vectors = costs::vectors_per_pass(&plan, &needed, first_of_overflows)?
        .max(fewest)
        .min(round.longest_pass / lanes.count());
    let (rounds, scattered) = (plan.rounds(), if is_narrow { Obstacle::TooNarrow } else { Obstacle::Scattered });
    if plan.vectors < fewest || !accesses.iter().all(|access| access.place.suits(lanes.count(), rounds)) {
        return Err(scattered);
    }
    accesses::keep_apart(&accesses, rounds, &mut plan.setup)?;
    Ok(plan)
}
