//! Removes the checks of overflow and of indexes that the ranges of the numbers make needless.

use index_vec::{IndexVec, index_vec};
use jmf_ir::cfg::{self, Dominators};
use jmf_ir::{Args, BlockId, ClassId, Function, Inst, Op, Prim, Program, Term, Value, ValueId};
use rustc_hash::FxHashMap;

use super::intervals::{ANY, Range, wrapping};
use super::ssa;

/// `less + gap <= greater`, from a block on.
#[derive(Clone, Copy)]
struct Order {
    less: ValueId,
    greater: ValueId,
    gap: i128,
    from: BlockId,
}

struct Pass<'a> {
    program: &'a Program,
    dominators: Dominators,
    ranges: IndexVec<ValueId, Range>,
    /// Filed under both of their values.
    orders: FxHashMap<ValueId, Vec<Order>>,
    /// The blocks from which on a value is known not to be negative.
    indexes: FxHashMap<ValueId, Vec<BlockId>>,
    definitions: FxHashMap<ValueId, (Op, Args, BlockId)>,
}

pub(super) fn remove_checks(program: &Program, function: &mut Function) {
    let insts =
        function.blocks.iter_enumerated().flat_map(|(id, block)| block.insts.iter().map(move |inst| (id, inst)));
    let insts = insts.filter(|(_, inst)| matches!(inst.op, Op::Prim(_) | Op::Const(Value::Int(_))));
    let definitions = insts.map(|(id, inst)| (inst.result, (inst.op, inst.args.clone(), id))).collect();
    let (ranges, orders, indexes) = (index_vec![ANY; function.types.len()], FxHashMap::default(), FxHashMap::default());
    let mut pass = Pass { program, dominators: Dominators::new(function), ranges, orders, indexes, definitions };

    let predecessors = cfg::predecessors(function);
    for id in function.blocks.indices() {
        if let Some(from) = ssa::only_way_in(&predecessors, id) {
            pass.learn_from_branch(&function.blocks[from].term, id);
        }
    }
    for id in function.blocks.indices() {
        for (position, &param) in
            function.blocks[id].params.iter().enumerate().filter(|(_, param)| function.types[**param] == ClassId::INT)
        {
            let edges = predecessors[id]
                .iter()
                .flat_map(|&from| function.blocks[from].term.edges().map(move |edge| (from, edge)));
            let args: Vec<_> =
                edges.filter(|(_, edge)| edge.block == id).map(|(from, edge)| (from, edge.args[position])).collect();
            pass.bound_param(param, id, &args);
        }
        function.blocks[id].insts.retain_mut(|inst| pass.keeps(inst, id));
    }
}

impl Pass<'_> {
    fn add_order(&mut self, order: Order) {
        self.orders.entry(order.less).or_default().push(order);
        self.orders.entry(order.greater).or_default().push(order);
    }

    fn learn_from_branch(&mut self, term: &Term, from: BlockId) {
        if let Term::Branch { condition, then, .. } = term
            && let Some(&(Op::Prim(prim @ (Prim::IntLess | Prim::IntLessEqual)), ref args, _)) =
                self.definitions.get(condition)
        {
            let gap = i128::from(prim == Prim::IntLess);
            let (less, greater, gap) =
                if then.block == from { (args[0], args[1], gap) } else { (args[1], args[0], 1 - gap) };
            self.add_order(Order { less, greater, gap, from });
        }
    }

    /// A value that is compared very often is a constant or a limit, and what is said of it lately is enough.
    fn orders_at(&self, value: ValueId, block: BlockId) -> impl Iterator<Item = &Order> {
        let orders = self.orders.get(&value).filter(|orders| orders.len() <= 64).into_iter().flatten();
        orders.filter(move |order| self.dominators.dominates(order.from, block))
    }

    fn range_at(&self, value: ValueId, block: BlockId) -> Range {
        let mut range = self.ranges[value];
        for order in self.orders_at(value, block) {
            if order.less == value {
                range.high = range.high.min(self.ranges[order.greater].high - order.gap);
            } else {
                range.low = range.low.max(self.ranges[order.less].low + order.gap);
            }
        }
        let checks = self.indexes.get(&value).into_iter().flatten().rev().take(16);
        if checks.into_iter().any(|&from| self.dominators.dominates(from, block)) {
            range.low = range.low.max(0);
        }
        // In code that is never reached, what is known may contradict itself.
        Range::new(range.low, range.high.max(range.low)).clamped()
    }

    fn constant(&self, value: ValueId) -> Option<i128> {
        if let (Op::Const(Value::Int(number)), ..) = self.definitions.get(&value)? {
            Some((*number).into())
        } else {
            None
        }
    }

    /// How much a loop's variable changes in one round, if it does so by a constant and without wrapping.
    fn step(&self, param: ValueId, next: ValueId) -> Option<i128> {
        if next == param {
            return Some(0);
        }
        let &(Op::Prim(prim), ref args, block) = self.definitions.get(&next)? else { return None };
        let amount = self.constant(*args.get(1)?).filter(|_| args[0] == param)?;
        let is_below_something = || self.orders_at(param, block).any(|order| order.less == param && order.gap == 1);
        match prim {
            Prim::Add => Some(amount),
            Prim::Subtract => Some(-amount),
            Prim::WrappingAdd if amount == 1 && is_below_something() => Some(1),
            _ => None,
        }
    }

    fn bound_param(&mut self, param: ValueId, block: BlockId, args: &[(BlockId, ValueId)]) {
        let mut range = if args.is_empty() { ANY } else { Range::new(ANY.high, ANY.low) };
        let mut only_falls = true;
        for &(from, arg) in args {
            let step = (from >= block).then(|| self.step(param, arg));
            let given = match step {
                None => self.range_at(arg, from),
                Some(Some(step)) => {
                    Range::new(if step < 0 { ANY.low } else { ANY.high }, if step > 0 { ANY.high } else { ANY.low })
                }
                Some(None) => ANY,
            };
            only_falls &= step.is_none_or(|step| step.is_some_and(|step| step <= 0));
            range = Range::new(range.low.min(given.low), range.high.max(given.high));
        }
        self.ranges[param] = range;
        let mut entries = args.iter().filter(|&&(from, _)| from < block);
        if let (Some(&(_, first)), None, true) = (entries.next(), entries.next(), only_falls) {
            self.add_order(Order { less: param, greater: first, gap: 0, from: block });
        }
    }

    /// Whether `less + gap <= greater`, by following a few known orders.
    fn is_ordered(&self, less: ValueId, greater: ValueId, gap: i128, block: BlockId, depth: u32) -> bool {
        let leads_there = |order: &Order| {
            order.less == less && self.is_ordered(order.greater, greater, gap - order.gap, block, depth - 1)
        };
        less == greater && gap <= 0
            || self.range_at(less, block).high + gap <= self.range_at(greater, block).low
            || depth > 0 && self.orders_at(less, block).take(8).any(leads_there)
    }

    fn keeps(&mut self, inst: &mut Inst, block: BlockId) -> bool {
        self.ranges[inst.result] = match inst.op {
            op if let Some(range) = Range::given_by(self.program, op) => range,
            Op::Prim(Prim::CheckIndex) => return self.keeps_index_check(inst.args[0], inst.args[1], block),
            Op::Prim(prim) if inst.args.len() == 2 => self.arithmetic(prim, inst, block),
            _ => ANY,
        };
        true
    }

    fn keeps_index_check(&mut self, index: ValueId, length: ValueId, block: BlockId) -> bool {
        if self.range_at(index, block).low >= 0 && self.is_ordered(index, length, 1, block, 3) {
            return false;
        }
        self.add_order(Order { less: index, greater: length, gap: 1, from: block });
        self.indexes.entry(index).or_default().push(block);
        true
    }

    fn arithmetic(&mut self, prim: Prim, inst: &mut Inst, block: BlockId) -> Range {
        let (left, right) = (inst.args[0], inst.args[1]);
        let (a, b) = (self.range_at(left, block), self.range_at(right, block));
        let exact = Range::of_result(prim, a, b);
        let unchecked = match prim {
            Prim::IntLess | Prim::IntLessEqual => return self.decide(prim, inst, block),
            Prim::Remainder if b.low >= 0 => {
                self.add_order(Order { less: inst.result, greater: right, gap: 1, from: block });
                return exact;
            }
            _ => wrapping(prim),
        };
        if prim == unchecked && !exact.fits() {
            return ANY;
        }
        if exact.fits() {
            inst.op = Op::Prim(unchecked);
        }
        match (unchecked, b) {
            (Prim::WrappingSubtract, Range { low: gap @ 0.., .. }) => {
                self.add_order(Order { less: inst.result, greater: left, gap, from: block })
            }
            (Prim::WrappingAdd, Range { high, .. }) => {
                let above: Vec<_> = self
                    .orders_at(left, block)
                    .filter(|order| order.less == left && order.gap >= high)
                    .copied()
                    .collect();
                above.into_iter().take(4).for_each(|order| {
                    self.add_order(Order { less: inst.result, gap: order.gap - high, from: block, ..order })
                });
            }
            _ => {}
        }
        exact.clamped()
    }

    fn decide(&mut self, prim: Prim, inst: &mut Inst, block: BlockId) -> Range {
        let (left, right, gap) = (inst.args[0], inst.args[1], i128::from(prim == Prim::IntLess));
        let is_true = self.is_ordered(left, right, gap, block, 1);
        if is_true || self.is_ordered(right, left, 1 - gap, block, 1) {
            (inst.op, inst.args) = (Op::Const(Value::Bool(is_true)), Args::new());
        }
        ANY
    }
}
