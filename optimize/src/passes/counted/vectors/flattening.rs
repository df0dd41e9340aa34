//! Turns the blocks of a round into a graph, with a mask for each block.

use jmf_ir::{BlockId, ClassId, Edge, Inst, Lanes, Op, Prim, Storage, Term, ValueId};
use rustc_hash::FxHashMap;

use super::accesses::{Access, Place, Store};
use super::arithmetic::Overflow;
use super::graph::{Graph, Node, NodeId};
use crate::passes::counted::forms::{ATOM_BITS, Atom, Form, Trend};
use crate::passes::counted::round::Round;
use crate::passes::counted::setup::Setup;
use crate::passes::counted::{Obstacle, Surroundings};
use crate::passes::intervals::{ANY, Range};

pub(super) struct Flat<'a> {
    pub around: &'a Surroundings<'a>,
    pub round: &'a Round,
    pub setup: Setup,
    pub graph: Graph,
    pub accesses: Vec<Access>,
    pub stores: Vec<Store>,
    pub overflows: Vec<Overflow>,
    pub doubt: NodeId,
    /// The checks behind the doubts.
    pub checks: Vec<ValueId>,
    /// Of the block at hand.
    pub mask: NodeId,
    nodes: FxHashMap<ValueId, NodeId>,
}

/// What an edge comes to, if that is settled; `None` inside means that it does not matter.
type Leaf<'f, 'a> = &'f dyn Fn(&mut Flat<'a>, &Edge) -> Option<Option<NodeId>>;

impl<'a> Flat<'a> {
    pub fn of(around: &'a Surroundings<'a>, round: &'a Round, lanes: Lanes) -> Result<Flat<'a>, Obstacle> {
        let mut graph = Graph::new(lanes);
        let (mask, doubt) = (graph.truth(true), graph.truth(false));
        let mut flat = Flat {
            around,
            round,
            setup: round.setup.clone(),
            graph,
            accesses: Vec::new(),
            stores: Vec::new(),
            overflows: Vec::new(),
            doubt,
            checks: Vec::new(),
            mask,
            nodes: FxHashMap::default(),
        };
        for (_, param) in round.carried() {
            let node = flat.graph.add(Node::Carried(param), around.function.types[param], ANY);
            flat.nodes.insert(param, node);
        }
        for (&id, block) in &round.path.blocks {
            if id != round.path.header {
                flat.enter(id, &block.params);
            }
            block.insts.iter().try_for_each(|inst| flat.take(inst))?;
            if let Some(exit) = round.path.exit(&block.term) {
                let condition = flat.node(exit.condition);
                let leaves = if exit.stays_if { flat.graph.not(condition) } else { condition };
                flat.doubt_where(flat.mask, leaves, Some(exit.condition));
            }
        }
        Ok(flat)
    }

    pub fn doubt_where(&mut self, mask: NodeId, condition: NodeId, check: Option<ValueId>) {
        let doubt = self.graph.and(mask, condition);
        self.checks.extend(check.filter(|_| self.graph.as_truth(doubt) != Some(false)));
        self.doubt = self.graph.or(self.doubt, doubt);
    }

    fn enter(&mut self, id: BlockId, params: &[ValueId]) {
        let header = self.round.path.header;
        let arrives = |flat: &mut Self, edge: &Edge| {
            (edge.block >= id || edge.block == header).then(|| Some(flat.graph.truth(edge.block == id)))
        };
        self.mask = self.choose(header, &arrives, &mut FxHashMap::default()).unwrap_or(self.mask);
        for (position, &param) in params.iter().enumerate() {
            let node = self.passed_to(id, position);
            self.nodes.insert(param, node);
        }
    }

    /// The value of a block's parameter; for the header, in the next round.
    pub fn passed_to(&mut self, id: BlockId, position: usize) -> NodeId {
        let header = self.round.path.header;
        let passes = |flat: &mut Self, edge: &Edge| {
            let is_past = edge.block == header || id != header && edge.block > id;
            if edge.block == id { Some(Some(flat.node(edge.args[position]))) } else { is_past.then_some(None) }
        };
        let chosen = self.choose(header, &passes, &mut FxHashMap::default());
        chosen.unwrap_or_else(|| self.opaque(Obstacle::Carries))
    }

    /// Follows every way on from a block, as far as an edge for which `leaf` has an answer. Exits do not matter.
    fn choose(
        &mut self,
        from: BlockId,
        leaf: Leaf<'_, 'a>,
        known: &mut FxHashMap<BlockId, Option<NodeId>>,
    ) -> Option<NodeId> {
        if let Some(&chosen) = known.get(&from) {
            return chosen;
        }
        let path = &self.round.path;
        let mut along = |flat: &mut Self, edge: &Edge| match path.contains(edge.block) {
            true => leaf(flat, edge).unwrap_or_else(|| flat.choose(edge.block, leaf, known)),
            false => None,
        };
        let chosen = match &path.blocks[&from].term {
            Term::Branch { condition, then, otherwise } => match (along(self, then), along(self, otherwise)) {
                (Some(yes), Some(no)) => {
                    let condition = self.node(*condition);
                    Some(self.graph.select(condition, yes, no))
                }
                (yes, no) => yes.or(no),
            },
            other => other.edges().next().and_then(|edge| along(self, edge)),
        };
        known.insert(from, chosen);
        chosen
    }

    pub fn opaque(&mut self, obstacle: Obstacle) -> NodeId {
        self.graph.add(Node::Opaque(obstacle, self.graph.facts.len()), ClassId::OBJ, ANY)
    }

    pub fn node(&mut self, value: ValueId) -> NodeId {
        let ty = self.around.function.types[value];
        match self.nodes.get(&value) {
            Some(&node) => node,
            None if !matches!(ty, ClassId::INT | ClassId::FLOAT | ClassId::BOOL) => self.opaque(Obstacle::NotNumbers),
            None if let Some(constant) = self.around.constant(value) => self.graph.constant(constant),
            None if let Some(form) = self.round.forms.get(&value) => {
                self.graph.add(Node::Counting(form.clone()), ty, range_of(form))
            }
            None => self.invariant(value),
        }
    }

    /// The gate will see to it that the lanes can hold it.
    pub fn invariant(&mut self, value: ValueId) -> NodeId {
        let range = self.round.range(self.around, value).clamped_to(Range::of_lanes(self.graph.lanes));
        self.graph.add(Node::Invariant(value), self.around.function.types[value], range)
    }

    fn take(&mut self, inst: &Inst) -> Result<(), Obstacle> {
        let node = match inst.op {
            Op::LoadElement(class) => self.load(class, inst),
            Op::Prim(Prim::Read8) => self.load(self.around.function.types[inst.args[0]], inst),
            Op::StoreElement(class) => return self.store(class, inst),
            Op::Prim(prim) => self.primitive(prim, inst),
            op => Err(Obstacle::of(op)),
        };
        let node = match node {
            Err(obstacle) if inst.op.effect().is_removable() => self.opaque(obstacle),
            other => other?,
        };
        self.nodes.insert(inst.result, node);
        Ok(())
    }

    /// A pass reaches the element even in the rounds that would not, so the gate checks it for all.
    fn access(&mut self, class: ClassId, inst: &Inst, is_store: bool) -> Result<Place, Obstacle> {
        let (around, round) = (self.around, self.round);
        let storage = around.program.storage(around.program[class].layout.element.ok_or(Obstacle::NotNumbers)?);
        if matches!(storage, Storage::Ref | Storage::Value(_)) {
            return Err(Obstacle::NotNumbers);
        }
        let is_at_hand = round.is_invariant(inst.args[0]) && around.function.types[inst.args[0]] == class;
        let buffer = is_at_hand.then(|| round.origin(around, inst.args[0]));
        let (buffer, index) = buffer.zip(round.form(around, inst.args[1])).ok_or(Obstacle::Scattered)?;
        let length = self.setup.length_of(buffer);
        if !self.setup.index(Some(&index), round.range(around, inst.args[1]), &length)
            || index.trend() == Trend::Stays && (is_store || storage == Storage::Bool)
        {
            return Err(Obstacle::Scattered);
        }
        let place = Place { class, storage, buffer, index };
        self.accesses.push(Access { place: place.clone(), is_store });
        Ok(place)
    }

    fn load(&mut self, class: ClassId, inst: &Inst) -> Result<NodeId, Obstacle> {
        let place = self.access(class, inst, false)?;
        let (ty, range) = match place.storage {
            Storage::F32 | Storage::Float => (ClassId::FLOAT, ANY),
            Storage::Bool => (ClassId::INT, Range::new(0, 1)),
            other => (ClassId::INT, Range::of_storage(other)),
        };
        let mut node = self.graph.add(Node::Element(place.clone()), ty, range);
        for store in self.stores.iter().filter(|store| store.place == place) {
            node = self.graph.select(store.mask, store.value, node);
        }
        let zero = self.graph.int(0);
        Ok(if place.storage == Storage::Bool { self.graph.less(zero, node) } else { node })
    }

    fn store(&mut self, class: ClassId, inst: &Inst) -> Result<(), Obstacle> {
        let (place, mut value, mut mask) = (self.access(class, inst, true)?, self.node(inst.args[2]), self.mask);
        if place.storage == Storage::Bool {
            let (one, zero) = (self.graph.int(1), self.graph.int(0));
            value = self.graph.select(value, one, zero);
        }
        // Both arms of a branch often store to one place.
        if let Some(earlier) = self.stores.pop_if(|earlier| earlier.place == place) {
            (value, mask) = (self.graph.select(mask, value, earlier.value), self.graph.or(mask, earlier.mask));
        }
        self.stores.push(Store { place, mask, value });
        Ok(())
    }
}

fn range_of(form: &Form) -> Range {
    let add = |sum: Range, &(atom, weight): &(Atom, i64)| {
        let range = match atom {
            Atom::Counter | Atom::Length(_) => Range::of_bits(ATOM_BITS + 1),
            Atom::Within(size) => Range::new(0, size - 1),
            Atom::Value(_) => ANY,
        };
        Range::of_result(Prim::Add, sum, Range::of_result(Prim::Multiply, range, Range::new(weight, weight)))
    };
    Some(form.terms.iter().fold(Range::new(form.constant, form.constant), add)).filter(|it| it.fits()).unwrap_or(ANY)
}
