//! Writes the loop that a plan describes.

use jmf_ir::{ClassId, Function, Lanes, Op, Prim, Storage, Value, ValueId, VectorOp};
use rustc_hash::FxHashMap;

use super::Plan;
use super::accesses::{Place, Store};
use super::graph::{Node, NodeId};
use crate::passes::counted::gate::Gate;
use crate::passes::counted::round::Round;

/// Further than this, the distance is added to the index and not left to the instruction.
const FURTHEST_OFFSET: i64 = 1 << 24;

pub(super) struct Writing<'a> {
    pub gate: Gate<'a>,
    pub plan: &'a Plan,
    /// At the start of the pass.
    counter: ValueId,
    /// By the node and the number of the vector within the pass.
    written: FxHashMap<(NodeId, u32), ValueId>,
}

pub(in crate::passes::counted) fn write(function: &mut Function, round: &Round, plan: &Plan) {
    let gate = Gate::open(function, round, &plan.setup, plan.rounds());
    let mut writing = Writing { counter: gate.first, gate, plan, written: FxHashMap::default() };
    let bounds: Vec<_> = plan.reductions.iter().map(|reduction| writing.bound_terms(reduction)).collect();
    for id in plan.needed().into_iter().filter(|&id| is_same_in_all_rounds(&plan.graph[id])) {
        writing.vector(id, 0);
    }
    let initial: Vec<_> = plan.reductions.iter().map(|reduction| writing.initial_state(round, reduction)).collect();
    let split = |mut state: &[ValueId]| -> Vec<Vec<ValueId>> {
        initial.iter().map(|part| state.split_off(..part.len()).unwrap_or_default().to_vec()).collect()
    };
    let pass = writing.gate.enter(&initial.concat());
    writing.counter = pass.counter;

    let mut doubts: Vec<_> =
        plan.reductions.iter().zip(bounds).filter_map(|(it, bound)| writing.excess(it, bound?)).collect();
    if plan.graph.as_truth(plan.doubt) != Some(false) {
        doubts.extend(writing.vectors(plan.doubt));
    }
    let mut state = split(&pass.state);
    if let Some(doubts) = writing.combined(doubts, Lanes::Int, VectorOp::Each(Prim::Or)) {
        let has_doubt = writing.gate.code.emit(Op::Vector(Lanes::Int, VectorOp::Any), &[doubts], ClassId::BOOL);
        writing.gate.code.leave_if(has_doubt, true, pass.leave(pass.counter, &pass.state));
    }
    for vector in 0..plan.vectors {
        // The loads of these rounds, before their stores.
        let stored = plan.stores.iter().flat_map(|store| [store.mask, store.value]);
        for id in stored.chain(plan.reductions.iter().flat_map(|it| it.nodes())) {
            writing.vector(id, vector);
        }
        plan.stores.iter().for_each(|store| writing.store(store, vector));
    }
    plan.reductions.iter().zip(&mut state).for_each(|(reduction, state)| writing.accumulate(reduction, state));

    let (counter, state) = writing.gate.repeat(&pass, &state.concat());
    let mut changed = Vec::new();
    for (reduction, state) in plan.reductions.iter().zip(split(&state)) {
        changed.extend(reduction.positions.iter().copied().zip(writing.results(round, reduction, &state)));
    }
    writing.gate.close(counter, changed);
}

fn is_same_in_all_rounds(node: &Node) -> bool {
    match node {
        Node::Element(place) => place.is_fixed(),
        other => matches!(other, Node::Constant(_) | Node::Invariant(_) | Node::Carried(_)),
    }
}

impl Writing<'_> {
    pub fn emit(&mut self, lanes: Lanes, op: VectorOp, args: &[ValueId]) -> ValueId {
        self.gate.code.emit(Op::Vector(lanes, op), args, ClassId::VECTOR)
    }

    /// Combines them in pairs, so that few wait for another.
    pub fn combined(&mut self, mut vectors: Vec<ValueId>, lanes: Lanes, op: VectorOp) -> Option<ValueId> {
        while vectors.len() > 1 {
            vectors = self.halved(&vectors, lanes, op);
        }
        vectors.pop()
    }

    pub fn halved(&mut self, vectors: &[ValueId], lanes: Lanes, op: VectorOp) -> Vec<ValueId> {
        vectors.chunks(2).map(|pair| if pair.len() == 2 { self.emit(lanes, op, pair) } else { pair[0] }).collect()
    }

    fn lanes_of(&self, id: NodeId) -> Lanes {
        if self.plan.graph.facts[id].ty == ClassId::FLOAT { Lanes::Float } else { self.plan.graph.lanes }
    }

    /// For all the rounds of the pass.
    pub fn vectors(&mut self, id: NodeId) -> Vec<ValueId> {
        (0..self.plan.vectors).map(|vector| self.vector(id, vector)).collect()
    }

    pub fn vector(&mut self, id: NodeId, vector: u32) -> ValueId {
        let key = (id, if is_same_in_all_rounds(&self.plan.graph[id]) { 0 } else { vector });
        if let Some(&known) = self.written.get(&key) {
            return known;
        }
        let value = self.new_vector(id, vector);
        self.written.insert(key, value);
        value
    }

    fn new_vector(&mut self, id: NodeId, vector: u32) -> ValueId {
        let (graph, lanes) = (&self.plan.graph, self.lanes_of(id));
        let power = |factor: NodeId| graph.as_int(factor).filter(|it| it.count_ones() == 1).map(i64::trailing_zeros);
        let (lanes, op, operands) = match graph[id] {
            ref node if is_same_in_all_rounds(node) => {
                let scalar = self.scalar(id);
                return self.emit(lanes, VectorOp::Spread, &[scalar]);
            }
            Node::Element(ref place) => return self.load(place, lanes, vector),
            Node::Counting(ref form) => {
                let base = self.gate.code.evaluate(&form.base(self.plan.rounds()), self.counter);
                let offsets = [0, 1].map(|lane| self.gate.code.int(form.offset(2 * vector + lane)));
                let parts = [self.emit(lanes, VectorOp::Spread, &[base]), self.emit(lanes, VectorOp::Pair, &offsets)];
                return self.emit(lanes, VectorOp::Each(Prim::WrappingAdd), &parts);
            }
            Node::Binary(prim @ (Prim::ShiftLeft | Prim::ShiftRight | Prim::ShiftRightUnsigned), a, count) => {
                let operands = [self.vector(a, vector), self.scalar(count)];
                return self.emit(lanes, VectorOp::Each(prim), &operands);
            }
            Node::Binary(Prim::WrappingMultiply, a, b)
                if let Some((a, count)) = power(b).map(|count| (a, count)).or(power(a).map(|count| (b, count))) =>
            {
                let operands = [self.vector(a, vector), self.gate.code.int(count.into())];
                return self.emit(lanes, VectorOp::Each(Prim::ShiftLeft), &operands);
            }
            Node::Unary(prim, a) => (self.lanes_of(a), VectorOp::Each(prim), vec![a]),
            Node::Binary(prim, a, b) => (self.lanes_of(a), VectorOp::Each(prim), vec![a, b]),
            Node::Min(a, b) => (lanes, VectorOp::Min, vec![a, b]),
            Node::Max(a, b) => (lanes, VectorOp::Max, vec![a, b]),
            Node::Select(mask, yes, no) if matches!(graph[no], Node::Constant(Value::Int(0) | Value::Float(0))) => {
                (graph.lanes, VectorOp::Each(Prim::And), vec![mask, yes])
            }
            Node::Select(mask, yes, no) => (graph.lanes, VectorOp::Select, vec![mask, yes, no]),
            _ => unreachable!("a plan needs no opaque node"),
        };
        let operands: Vec<_> = operands.into_iter().map(|operand| self.vector(operand, vector)).collect();
        self.emit(lanes, op, &operands)
    }

    /// Of a node that is the same in all rounds.
    fn scalar(&mut self, id: NodeId) -> ValueId {
        let (code, ty) = (&mut self.gate.code, self.plan.graph.facts[id].ty);
        match self.plan.graph[id] {
            Node::Constant(value) => code.emit(Op::Const(value), &[], ty),
            Node::Invariant(value) | Node::Carried(value) => code.name(value),
            Node::Element(ref place) => {
                let operands = [code.name(place.buffer), code.evaluate(&place.index, self.counter)];
                code.emit(Op::LoadElement(place.class), &operands, ty)
            }
            _ => unreachable!("the node changes"),
        }
    }

    /// The buffer, the index and the offset.
    fn address(&mut self, place: &Place, vector: u32) -> ([ValueId; 2], i32) {
        let code = &mut self.gate.code;
        let base = code.evaluate(&place.index.base(self.plan.rounds()), self.counter);
        let distance = place.index.offset(vector * self.plan.graph.lanes.count());
        let offset = distance % FURTHEST_OFFSET;
        ([code.name(place.buffer), code.plus(base, distance - offset)], offset as i32)
    }

    fn load(&mut self, place: &Place, lanes: Lanes, vector: u32) -> ValueId {
        let (operands, offset) = self.address(place, vector);
        self.emit(lanes, VectorOp::Load { buffer: place.class, offset }, &operands)
    }

    /// The rounds that store nothing write back what is there.
    fn store(&mut self, &Store { ref place, mask, mut value }: &Store, vector: u32) {
        let (graph, lanes) = (&self.plan.graph, self.lanes_of(value));
        if let (Node::Unary(Prim::RoundToF32, exact), Storage::F32) = (&graph[value], place.storage) {
            value = *exact;
        }
        let mut stored = self.vector(value, vector);
        if graph.as_truth(mask) != Some(true) {
            let operands = [self.vector(mask, vector), stored, self.load(place, lanes, vector)];
            stored = self.emit(graph.lanes, VectorOp::Select, &operands);
        }
        let ([buffer, index], offset) = self.address(place, vector);
        let op = Op::Vector(lanes, VectorOp::Store { buffer: place.class, offset });
        self.gate.code.emit(op, &[buffer, index, stored], ClassId::NULL);
    }
}
