//! Whether vectors pay, and how many a pass should have.

use jmf_ir::{ClassId, Lanes, Prim, Storage};

use super::Plan;
use super::accesses::Place;
use super::graph::{Node, NodeId};
use super::reductions::{Reduction, is_wide};
use crate::passes::counted::Obstacle;

/// The highest cost, and the most buffers, for so many vectors to a pass. With more, registers would run out.
const UNROLLING: [(u32, usize, u32); 2] = [(18, 3, 4), (40, 6, 2)];

/// Roughly in instructions: for one vector, and for one round without vectors.
type Cost = (u32, u32);

/// The nodes from `first_of_overflows` on stand for what is a mere flag without vectors.
pub(super) fn vectors_per_pass(plan: &Plan, needed: &[NodeId], first_of_overflows: NodeId) -> Result<u32, Obstacle> {
    let graph = &plan.graph;
    let stores = plan.stores.iter().map(|store| {
        let blending = if graph.as_truth(store.mask).is_some() { 0 } else { 2 };
        (1 + resizing(graph.lanes, &store.place) + blending, 1 + blending)
    });
    let costs = needed
        .iter()
        .map(|&id| if id < first_of_overflows { of_node(plan, id) } else { (of_node(plan, id).0, 0) })
        .chain(stores)
        .chain(plan.reductions.iter().map(|it| of_reduction(plan, it)));
    let (vector, scalar) = costs.fold((0, plan.checks.len() as u32), |sum, cost| (sum.0 + cost.0, sum.1 + cost.1));
    if vector > scalar * graph.lanes.count() {
        return Err(Obstacle::NoGain);
    }
    let is_load = |&&id: &&NodeId| matches!(&graph[id], Node::Element(place) if !place.is_fixed());
    let buffers = needed.iter().filter(is_load).count().max(plan.stores.len());
    Ok(UNROLLING
        .into_iter()
        .find(|&(cost, most, _)| vector <= cost && buffers <= most)
        .map_or(1, |(.., vectors)| vectors))
}

fn resizing(lanes: Lanes, place: &Place) -> u32 {
    match Lanes::of(place.storage) {
        Some(element) => (lanes.bytes() / element.bytes()).max(1).ilog2(),
        None => u32::from(place.storage == Storage::F32),
    }
}

fn of_node(plan: &Plan, id: NodeId) -> Cost {
    let graph = &plan.graph;
    let if_wide = |wide, narrow| if graph.lanes == Lanes::Int { wide } else { narrow };
    let is_power = |factor| graph.as_int(factor).is_some_and(|factor| factor.count_ones() == 1);
    match graph[id] {
        Node::Constant(_) | Node::Invariant(_) | Node::Carried(_) | Node::Opaque(..) => (0, 0),
        Node::Element(ref place) if place.is_fixed() => (0, 1),
        Node::Element(ref place) => (1 + resizing(graph.lanes, place), 1),
        Node::Counting(_) => (2, 1),
        // Without vectors this is a branch, which may be mispredicted.
        Node::Select(..) => (2, 3),
        Node::Min(..) | Node::Max(..) => (if_wide(3, 1), 2),
        Node::Unary(Prim::Not, _) => (1, 0),
        Node::Unary(Prim::IntToFloat, _) => (5, 2),
        Node::Unary(Prim::Sqrt, _) | Node::Binary(Prim::FloatDivide, ..) => (8, 8),
        Node::Binary(Prim::WrappingMultiply, a, b) if !is_power(a) && !is_power(b) => (if_wide(8, 2), 1),
        Node::Binary(Prim::ShiftRight, ..) => (if_wide(4, 1), 1),
        Node::Binary(Prim::And | Prim::Or | Prim::Xor, ..) if graph.facts[id].ty == ClassId::BOOL => (1, 0),
        Node::Unary(..) | Node::Binary(..) => (1, 1),
    }
}

fn of_reduction(plan: &Plan, reduction: &Reduction) -> Cost {
    let terms = reduction.terms.len() as u32;
    let looked_at = reduction.bounded.iter().filter(|&&term| is_wide(&plan.graph, term)).count() as u32;
    (if reduction.is_in_order() { 3 * terms } else { terms } + looked_at, 2 * terms)
}
