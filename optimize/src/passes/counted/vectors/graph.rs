//! What a round computes, as a graph in which equal nodes are one.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use jmf_ir::{ClassId, Lanes, Prim, Value, ValueId};
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::accesses::Place;
use crate::passes::counted::Obstacle;
use crate::passes::counted::forms::Form;
use crate::passes::intervals::{ANY, Range};

index_vec::define_index_type! { pub struct NodeId = u32; }

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Constant(Value),
    /// As it was at the gate.
    Invariant(ValueId),
    Counting(Form),
    /// A parameter of the header.
    Carried(ValueId),
    Element(Place),
    Unary(Prim, NodeId),
    /// The primitive checks nothing.
    Binary(Prim, NodeId, NodeId),
    Min(NodeId, NodeId),
    Max(NodeId, NodeId),
    Select(NodeId, NodeId, NodeId),
    /// It has no vector form, which only matters if it is needed. The number keeps it apart from others.
    Opaque(Obstacle, usize),
}

#[derive(Clone, Copy)]
pub(super) struct Facts {
    pub ty: ClassId,
    /// In the rounds that come to it, if none has a doubt.
    pub range: Range,
    /// Whether it depends on an earlier round.
    pub is_carried: bool,
}

pub(super) struct Graph {
    /// Those of its `Int`s and masks.
    pub lanes: Lanes,
    nodes: IndexSet<Node, FxBuildHasher>,
    pub facts: IndexVec<NodeId, Facts>,
}

impl Node {
    fn operands(&self) -> SmallVec<[NodeId; 3]> {
        match *self {
            Node::Unary(_, a) => smallvec![a],
            Node::Binary(_, a, b) | Node::Min(a, b) | Node::Max(a, b) => smallvec![a, b],
            Node::Select(mask, a, b) => smallvec![mask, a, b],
            _ => SmallVec::new(),
        }
    }
}

impl std::ops::Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl Graph {
    pub fn new(lanes: Lanes) -> Graph {
        Graph { lanes, nodes: IndexSet::default(), facts: IndexVec::new() }
    }

    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.nodes.iter()
    }

    pub fn add(&mut self, node: Node, ty: ClassId, range: Range) -> NodeId {
        let is_carried =
            matches!(node, Node::Carried(_)) || node.operands().iter().any(|&it| self.facts[it].is_carried);
        let (position, is_new) = self.nodes.insert_full(node);
        if is_new {
            self.facts.push(Facts { ty, range, is_carried });
        }
        // A sum that is checked has a smaller range than the same one where it wraps round.
        let facts = &mut self.facts[position];
        facts.range = facts.range.joined(range);
        NodeId::new(position)
    }

    pub fn constant(&mut self, value: Value) -> NodeId {
        match value {
            Value::Int(number) => self.add(Node::Constant(value), ClassId::INT, Range::new(number, number)),
            Value::Bool(_) => self.add(Node::Constant(value), ClassId::BOOL, ANY),
            _ => self.add(Node::Constant(value), ClassId::FLOAT, ANY),
        }
    }

    pub fn int(&mut self, number: i64) -> NodeId {
        self.constant(Value::Int(number))
    }

    pub fn truth(&mut self, truth: bool) -> NodeId {
        self.constant(Value::Bool(truth))
    }

    pub fn as_truth(&self, id: NodeId) -> Option<bool> {
        if let Node::Constant(Value::Bool(truth)) = self[id] { Some(truth) } else { None }
    }

    pub fn as_int(&self, id: NodeId) -> Option<i64> {
        if let Node::Constant(Value::Int(number)) = self[id] { Some(number) } else { None }
    }

    pub fn range(&self, id: NodeId) -> Range {
        self.facts[id].range
    }

    pub fn mask(&mut self, prim: Prim, a: NodeId, b: NodeId) -> NodeId {
        self.add(Node::Binary(prim, a, b), ClassId::BOOL, ANY)
    }

    pub fn not(&mut self, mask: NodeId) -> NodeId {
        match self[mask] {
            Node::Constant(Value::Bool(truth)) => self.truth(!truth),
            Node::Unary(Prim::Not, opposite) => opposite,
            _ => self.add(Node::Unary(Prim::Not, mask), ClassId::BOOL, ANY),
        }
    }

    pub fn and(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.connect(Prim::And, a, b, false)
    }

    pub fn or(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.connect(Prim::Or, a, b, true)
    }

    fn connect(&mut self, prim: Prim, a: NodeId, b: NodeId, decisive: bool) -> NodeId {
        let (a, b) = (a.min(b), a.max(b));
        match (self.as_truth(a), self.as_truth(b)) {
            _ if a == b => a,
            (Some(truth), _) if truth != decisive => b,
            (_, Some(truth)) if truth != decisive => a,
            (None, None) if self[b] != Node::Unary(Prim::Not, a) => self.mask(prim, a, b),
            _ => self.truth(decisive),
        }
    }

    pub fn less(&mut self, a: NodeId, b: NodeId) -> NodeId {
        match (self.range(a), self.range(b)) {
            (a, b) if a.high < b.low => self.truth(true),
            (a, b) if a.low >= b.high => self.truth(false),
            _ => self.mask(Prim::IntLess, a, b),
        }
    }

    pub fn select(&mut self, mask: NodeId, yes: NodeId, no: NodeId) -> NodeId {
        let (ty, a, b) = (self.facts[yes].ty, self.range(yes), self.range(no));
        match (&self[mask], self.as_truth(yes), self.as_truth(no)) {
            _ if yes == no => yes,
            (&Node::Constant(truth), ..) => [no, yes][usize::from(truth == Value::Bool(true))],
            (&Node::Unary(Prim::Not, opposite), ..) => self.select(opposite, no, yes),
            (_, Some(true), _) => self.or(mask, no),
            (_, _, Some(false)) => self.and(mask, yes),
            (_, Some(false), _) | (_, _, Some(true)) => {
                let opposite = self.not(mask);
                if self.as_truth(yes).is_some() { self.and(opposite, no) } else { self.or(opposite, yes) }
            }
            (&Node::Binary(Prim::IntLess, less, greater), ..) if (less, greater) == (yes, no) => {
                self.add(Node::Min(yes, no), ty, Range::new(a.low.min(b.low), a.high.min(b.high)))
            }
            (&Node::Binary(Prim::IntLess, less, greater), ..) if (less, greater) == (no, yes) => {
                self.add(Node::Max(yes, no), ty, Range::new(a.low.max(b.low), a.high.max(b.high)))
            }
            _ => self.add(Node::Select(mask, yes, no), ty, a.joined(b)),
        }
    }

    /// Whether narrow lanes hold the node if they hold its operands. Arithmetic sees to that by itself.
    pub fn fits_lanes(&self, id: NodeId) -> bool {
        let Facts { ty, range, .. } = self.facts[id];
        match self[id] {
            Node::Counting(_) => false,
            Node::Constant(_) | Node::Element(_) if ty == ClassId::INT => {
                range.lies_within(Range::of_lanes(self.lanes))
            }
            _ => ty != ClassId::FLOAT,
        }
    }

    /// With all that they are made from, in order.
    pub fn needed_for(&self, roots: impl Iterator<Item = NodeId>) -> Vec<NodeId> {
        let mut is_needed: IndexVec<NodeId, bool> = index_vec![false; self.facts.len()];
        roots.for_each(|root| is_needed[root] = true);
        for id in self.facts.indices().rev() {
            if is_needed[id] {
                self[id].operands().into_iter().for_each(|operand| is_needed[operand] = true);
            }
        }
        self.facts.indices().filter(|&id| is_needed[id]).collect()
    }
}
