//! Adds blocks to a function that is already whole.

use jmf_ir::{Args, Block, BlockId, ClassId, Edge, Function, Inst, LocId, Op, Prim, Term, Value, ValueId};
use rustc_hash::FxHashMap;

use super::forms::{Atom, Form};

pub(super) struct Writer<'a> {
    pub function: &'a mut Function,
    pub block: BlockId,
    pub loc: LocId,
    /// What stands here for the values of the loop as it was written.
    pub names: FxHashMap<ValueId, ValueId>,
}

pub(super) fn edge(block: BlockId, args: &[ValueId]) -> Edge {
    Edge { block, args: Args::from_slice(args) }
}

impl Writer<'_> {
    pub fn name(&self, value: ValueId) -> ValueId {
        self.names.get(&value).copied().unwrap_or(value)
    }

    /// With parameters of the types of these values, which it also gives.
    pub fn new_block(&mut self, like: &[ValueId]) -> (BlockId, Vec<ValueId>) {
        let params: Vec<_> = like.iter().map(|&value| self.function.types.push(self.function.types[value])).collect();
        (self.function.blocks.push(Block { params: params.clone(), ..Block::default() }), params)
    }

    pub fn emit(&mut self, op: Op, args: &[ValueId], ty: ClassId) -> ValueId {
        let result = self.function.types.push(ty);
        self.function.blocks[self.block].insts.push(Inst { result, op, args: Args::from_slice(args), loc: self.loc });
        result
    }

    /// From here on, the copy stands for the original.
    pub fn copy(&mut self, inst: &Inst, args: &[ValueId]) {
        let outer = std::mem::replace(&mut self.loc, inst.loc);
        let result = self.emit(inst.op, args, self.function.types[inst.result]);
        self.names.insert(inst.result, result);
        self.loc = outer;
    }

    pub fn int(&mut self, number: i64) -> ValueId {
        self.emit(Op::Const(Value::Int(number)), &[], ClassId::INT)
    }

    pub fn compute(&mut self, prim: Prim, a: ValueId, b: ValueId) -> ValueId {
        self.emit(Op::Prim(prim), &[a, b], ClassId::INT)
    }

    pub fn compute_with(&mut self, prim: Prim, a: ValueId, constant: i64) -> ValueId {
        let b = self.int(constant);
        self.compute(prim, a, b)
    }

    pub fn plus(&mut self, value: ValueId, constant: i64) -> ValueId {
        if constant == 0 { value } else { self.compute_with(Prim::WrappingAdd, value, constant) }
    }

    pub fn test(&mut self, prim: Prim, a: ValueId, b: ValueId) -> ValueId {
        self.emit(Op::Prim(prim), &[a, b], ClassId::BOOL)
    }

    pub fn terminate(&mut self, term: Term) {
        self.function.blocks[self.block].term = term;
    }

    /// Takes the edge if the condition has this value, and otherwise goes on in a new block.
    pub fn leave_if(&mut self, condition: ValueId, truth: bool, away: Edge) {
        let (next, _) = self.new_block(&[]);
        let (then, otherwise) = if truth { (away, next.into()) } else { (next.into(), away) };
        self.terminate(Term::Branch { condition, then, otherwise });
        self.block = next;
    }

    pub fn least(&mut self, a: ValueId, b: ValueId) -> ValueId {
        let (condition, (join, chosen)) = (self.test(Prim::IntLess, a, b), self.new_block(&[a]));
        self.terminate(Term::Branch { condition, then: edge(join, &[a]), otherwise: edge(join, &[b]) });
        self.block = join;
        chosen[0]
    }

    /// The form's value where the counter is this.
    pub fn evaluate(&mut self, form: &Form, counter: ValueId) -> ValueId {
        let mut sum = None;
        // What stays the same comes first, so that its sum can leave the loop.
        for &(atom, weight) in form.terms.iter().rev() {
            let value = match atom {
                Atom::Counter => counter,
                Atom::Within(size) if size.count_ones() == 1 => self.compute_with(Prim::And, counter, size - 1),
                Atom::Within(size) => self.compute_with(Prim::Remainder, counter, size),
                Atom::Value(value) => self.name(value),
                Atom::Length(buffer) => self.emit(Op::BufferLength, &[self.name(buffer)], ClassId::INT),
            };
            let term = if weight == 1 { value } else { self.compute_with(Prim::WrappingMultiply, value, weight) };
            sum = Some(sum.map_or(term, |sum| self.compute(Prim::WrappingAdd, sum, term)));
        }
        match sum {
            Some(sum) => self.plus(sum, form.constant),
            None => self.int(form.constant),
        }
    }
}
