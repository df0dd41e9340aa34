//! Finds how each variable that a loop hands from round to round can be worked out for many rounds at once.

use jmf_ir::{ClassId, Prim, Value, ValueId};
use rustc_hash::FxHashMap;

use super::arithmetic::Overflow;
use super::flattening::Flat;
use super::graph::{Graph, Node, NodeId};
use crate::passes::counted::Obstacle;
use crate::passes::counted::setup::Step;
use crate::passes::intervals::Range;

const MOST_TERMS: usize = 8;
/// A sum that must not overflow starts with no more bits than this, and gains at most as much again.
pub(super) const SUM_BITS: u32 = 61;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Combining {
    Sum,
    /// Each variable takes its terms in the order of the rounds. If there are several, they take turns.
    Floats,
    Bits(Prim),
    Min,
    Max,
}

/// It counts in the rounds of the mask.
#[derive(Clone, Copy, PartialEq)]
struct Term {
    combining: Combining,
    is_subtracted: bool,
    mask: NodeId,
    value: NodeId,
}

pub(super) struct Reduction {
    /// Of its variables among the header's parameters, in the order of their turns.
    pub positions: Vec<usize>,
    pub combining: Combining,
    /// Whether each is subtracted, and its value, which changes nothing in the rounds that leave it out.
    pub terms: Vec<(bool, NodeId)>,
    /// The variable at the gate, where that can be combined any number of times.
    pub start: Option<NodeId>,
    /// For a sum that must not overflow, all that is ever added to it. Those must be small for the number of rounds.
    pub bounded: Vec<NodeId>,
    variable: NodeId,
}

impl Reduction {
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.terms.iter().map(|&(_, term)| term).chain(self.start).chain(self.bounded.iter().copied())
    }

    pub fn is_in_order(&self) -> bool {
        self.combining == Combining::Floats && self.positions.len() == 1
    }
}

struct Variable {
    position: usize,
    param: ValueId,
    now: NodeId,
    next: NodeId,
}

/// Also gives the *records*: variables such as the best element so far, which seldom change. That they do is a doubt.
pub(super) fn find(flat: &mut Flat) -> Result<(Vec<Reduction>, Vec<ValueId>), Obstacle> {
    let round = flat.round;
    let variable = |(position, param)| Variable {
        position,
        param,
        now: flat.node(param),
        next: flat.passed_to(round.path.header, position),
    };
    let variables: Vec<_> = round.carried().map(variable).collect();
    let mut reductions: Vec<_> = variables.iter().filter_map(|last| reduction(flat, &variables, last)).collect();
    let is_reduced =
        |reductions: &[Reduction], it: &Variable| reductions.iter().any(|r| r.positions.contains(&it.position));
    if variables.iter().all(|it| is_reduced(&reductions, it)) {
        return Ok((reductions, Vec::new()));
    }
    // Where the place of a maximum is wanted too, each round needs the maximum so far.
    reductions.retain(|it| !matches!(it.combining, Combining::Min | Combining::Max));
    let records: Vec<_> = variables.iter().filter(|it| !is_reduced(&reductions, it)).collect();
    for record in &records {
        let changes = changes(&mut flat.graph, record.now, record.next, &mut FxHashMap::default());
        if !flat.graph.facts[changes].is_carried {
            return Err(Obstacle::Carries);
        }
        flat.doubt = flat.graph.or(flat.doubt, changes);
    }
    let has_record = records.iter().any(|it| is_beaten(&flat.graph, it.now, it.next));
    has_record.then(|| (reductions, records.iter().map(|it| it.param).collect())).ok_or(Obstacle::Carries)
}

/// The reduction in which `last` is given the combined value. Any other variable of it gets that of the next in turn.
fn reduction(flat: &mut Flat, variables: &[Variable], last: &Variable) -> Option<Reduction> {
    let mut turns = vec![last];
    while let Some(earlier) = variables.iter().find(|it| it.next == turns[0].now && it.next != it.now) {
        (turns.len() < variables.len()).then_some(())?;
        turns.insert(0, earlier);
    }
    let mut terms = terms(&mut flat.graph, turns[0].now, last.next, &mut FxHashMap::default());
    if terms.is_none() {
        turns = vec![last];
        terms = self::terms(&mut flat.graph, last.now, last.next, &mut FxHashMap::default());
    }
    let terms = terms?;
    let combining = terms.first()?.combining;
    let takes_turns = combining == Combining::Floats && turns.len().is_power_of_two();
    (terms.iter().all(|term| term.combining == combining) && (turns.len() == 1 || takes_turns)).then_some(())?;

    let is_idempotent = !matches!(combining, Combining::Sum | Combining::Floats | Combining::Bits(Prim::Xor));
    let start = is_idempotent.then(|| flat.invariant(last.param));
    if combining == Combining::Floats && terms.iter().any(|term| flat.graph.as_truth(term.mask).is_none()) {
        // Adding nothing to some NaNs changes their bits.
        turns.iter().for_each(|turn| flat.setup.add(Step::NotNaN(turn.param)));
    }
    let terms = terms.iter().map(|term| (term.is_subtracted, masked(&mut flat.graph, term, start))).collect();
    let positions = turns.iter().map(|turn| turn.position).collect();
    Some(Reduction { positions, combining, terms, start, bounded: Vec::new(), variable: turns[0].now })
}

fn masked(graph: &mut Graph, term: &Term, start: Option<NodeId>) -> NodeId {
    let nothing = start.unwrap_or_else(|| match term.combining {
        Combining::Floats => graph.constant(Value::Float(if term.is_subtracted { 0.0f64 } else { -0.0 }.to_bits())),
        _ => graph.int(0),
    });
    graph.select(term.mask, term.value, nothing)
}

type Terms = Option<Vec<Term>>;

/// What is combined with `variable`, in order, to give `node`.
fn terms(graph: &mut Graph, variable: NodeId, node: NodeId, known: &mut FxHashMap<NodeId, Terms>) -> Terms {
    if let Some(terms) = known.get(&node) {
        return terms.clone();
    }
    let terms = find_terms(graph, variable, node, known).filter(|terms| terms.len() <= MOST_TERMS);
    known.insert(node, terms.clone());
    terms
}

fn find_terms(graph: &mut Graph, variable: NodeId, node: NodeId, known: &mut FxHashMap<NodeId, Terms>) -> Terms {
    let (combining, is_subtracted, a, b) = match graph[node] {
        _ if node == variable => return Some(Vec::new()),
        Node::Select(mask, yes, no) if !graph.facts[mask].is_carried => {
            let (mut all, others) = (terms(graph, variable, yes, known)?, terms(graph, variable, no, known)?);
            let shared = all.iter().zip(&others).take_while(|(a, b)| a == b).count();
            all[shared..].iter_mut().for_each(|term| term.mask = graph.and(mask, term.mask));
            let opposite = graph.not(mask);
            all.extend(others[shared..].iter().map(|term| Term { mask: graph.and(opposite, term.mask), ..*term }));
            return Some(all);
        }
        Node::Binary(prim @ (Prim::WrappingAdd | Prim::WrappingSubtract), a, b) => {
            (Combining::Sum, prim == Prim::WrappingSubtract, a, b)
        }
        Node::Binary(prim @ (Prim::FloatAdd | Prim::FloatSubtract), a, b) => {
            (Combining::Floats, prim == Prim::FloatSubtract, a, b)
        }
        Node::Binary(prim @ (Prim::And | Prim::Or | Prim::Xor), a, b) => (Combining::Bits(prim), false, a, b),
        Node::Min(a, b) => (Combining::Min, false, a, b),
        Node::Max(a, b) => (Combining::Max, false, a, b),
        _ => return None,
    };
    let (so_far, value) = if graph.facts[b].is_carried && !is_subtracted { (b, a) } else { (a, b) };
    let mut all = terms(graph, variable, so_far, known).filter(|_| !graph.facts[value].is_carried)?;
    all.push(Term { combining, is_subtracted, mask: graph.truth(true), value });
    Some(all)
}

/// Says whether the overflow is that of a running sum, which then rules it out.
pub(super) fn take_overflow(flat: &mut Flat, reductions: &mut [Reduction], overflow: &Overflow) -> bool {
    let graph = &mut flat.graph;
    for sum in reductions.iter_mut().filter(|it| it.combining == Combining::Sum) {
        let terms = terms(graph, sum.variable, overflow.node, &mut FxHashMap::default());
        let Some(terms) = terms.filter(|terms| terms.iter().all(|term| term.combining == Combining::Sum)) else {
            continue;
        };
        let Some(check) = overflow.check else { return true };
        if sum.bounded.is_empty() {
            sum.bounded.extend(sum.terms.iter().map(|&(_, term)| term));
        }
        for term in terms {
            let mask = graph.and(overflow.mask, term.mask);
            let [anywhere, here] = [term, Term { mask, ..term }].map(|term| masked(graph, &term, None));
            // A term that is only on the way to a check is never added up.
            if !sum.bounded.contains(&anywhere) && !sum.bounded.contains(&here) {
                sum.bounded.push(here);
            }
        }
        let param = flat.round.path.params()[sum.positions[0]];
        flat.setup.add(Step::Within(param, Range::of_bits(SUM_BITS)));
        flat.checks.extend(sum.bounded.iter().any(|&term| is_wide(graph, term)).then_some(check));
        return true;
    }
    false
}

/// Whether each value of a sum's term must be looked at, because its range would allow too few rounds.
pub(super) fn is_wide(graph: &Graph, term: NodeId) -> bool {
    graph.range(term).bits() > 33
}

/// The mask of the rounds in which `next` may be something else than `now`.
fn changes(graph: &mut Graph, now: NodeId, next: NodeId, known: &mut FxHashMap<NodeId, NodeId>) -> NodeId {
    let mask = match graph[next] {
        _ if next == now => graph.truth(false),
        _ if let Some(&mask) = known.get(&next) => mask,
        Node::Select(mask, yes, no) => {
            let (yes, no) = (changes(graph, now, yes, known), changes(graph, now, no, known));
            graph.select(mask, yes, no)
        }
        Node::Min(a, b) if b == now => graph.less(a, b),
        Node::Max(a, b) if b == now => graph.less(b, a),
        Node::Min(..) | Node::Max(..) if graph.facts[now].ty == ClassId::INT => {
            let stays = graph.mask(Prim::IntEqual, next, now);
            graph.not(stays)
        }
        _ => graph.truth(true),
    };
    known.insert(next, mask);
    mask
}

/// Whether the variable can take a number that it is compared with.
fn is_beaten(graph: &Graph, now: NodeId, next: NodeId) -> bool {
    let made_from = graph.needed_for([next].into_iter());
    let is_chosen = |rival: NodeId| {
        made_from.iter().any(|&id| matches!(graph[id], Node::Select(_, yes, no) if yes == rival || no == rival))
    };
    made_from.iter().any(|&id| match graph[id] {
        Node::Min(a, b) | Node::Max(a, b) => a == now || b == now,
        Node::Binary(Prim::IntLess | Prim::FloatLess | Prim::FloatLessEqual, a, b) => {
            a == now && is_chosen(b) || b == now && is_chosen(a)
        }
        _ => false,
    })
}
