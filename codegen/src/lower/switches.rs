//! Turns a row of tests of one number or class into jump tables, with a binary search among them where there are gaps.

use std::ops::Range;

use cranelift_codegen::ir::types;
use cranelift_frontend::Switch;
use index_vec::IndexSlice;
use jmf_ir::{BlockId, ClassId, Edge, Inst, Op, Prim, Term, ValueId};

use super::Lowering;
use super::memory::Region;
use crate::classes::ClassTest;

/// Fewer branches cost less than an indirect jump.
const FEWEST_TESTS: usize = 5;

type UseCounts = IndexSlice<ValueId, [u32]>;

/// A block that ends in a test of `subject`.
struct Link<'a> {
    block: BlockId,
    test: &'a Inst,
    subject: ValueId,
    /// The numbers, or the indices of the classes, that pass.
    keys: Range<u128>,
    then: &'a Edge,
    otherwise: &'a Edge,
}

/// Each link but the first is reached only where the one before it fails, and does nothing but test.
pub struct Chain<'a>(Vec<Link<'a>>);

impl Chain<'_> {
    /// The blocks that need no code of their own.
    pub fn absorbed(&self) -> impl Iterator<Item = BlockId> {
        self.0[1..].iter().map(|link| link.block)
    }
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn chain_from(&self, first: BlockId, uses: &UseCounts) -> Option<Chain<'a>> {
        let next = |last: &Link<'a>| {
            let link = self.link(last.otherwise.block, uses).filter(|link| link.subject == last.subject)?;
            let block = &self.function.blocks[link.block];
            let only_tests = block.insts.iter().all(|inst| inst.result == link.test.result || self.has_no_code(inst));
            (only_tests && block.params.is_empty() && self.roots.predecessors[link.block].len() == 1).then_some(link)
        };
        let links: Vec<_> = std::iter::successors(self.link(first, uses), next).collect();
        (links.len() >= FEWEST_TESTS).then_some(Chain(links))
    }

    fn has_no_code(&self, inst: &Inst) -> bool {
        match inst.op {
            Op::Const(_) | Op::Assume(_) => true,
            Op::Convert => self.roots.sources.original(inst.result) != inst.result,
            _ => false,
        }
    }

    fn link(&self, block: BlockId, uses: &UseCounts) -> Option<Link<'a>> {
        let Term::Branch { condition, then, otherwise } = &self.function.blocks[block].term else { return None };
        let test = self.function.blocks[block].insts.iter().rfind(|inst| !self.has_no_code(inst))?;
        (test.result == *condition && uses[test.result] == 1).then_some(())?;
        let classes = |test| match test {
            ClassTest::Range { first, count } => Some(u128::from(first)..u128::from(first + count)),
            ClassTest::Table(_) => None,
        };
        let (subject, keys) = match (test.op, &test.args[..]) {
            (Op::Is(ty), &[subject]) => (subject, classes(self.unit.image.subtype_tests[&ty])?),
            (Op::IsExactly(class), &[subject]) => (subject, classes(self.unit.classes.exact_test(class))?),
            (Op::Prim(Prim::IntEqual), &[a, b]) => {
                let against = |subject, constant| Some((subject, self.roots.sources.constant_int(constant)?));
                let (subject, number) = against(a, b).or(against(b, a))?;
                let key = u128::from(number.cast_unsigned());
                (subject, key..key + 1)
            }
            _ => return None,
        };
        Some(Link { block, test, subject: self.roots.sources.original(subject), keys, then, otherwise })
    }

    /// Lowers its first block too.
    pub(super) fn lower_chain(&mut self, Chain(links): &Chain<'a>) {
        let first = &links[0];
        for inst in self.function.blocks[first.block].insts.iter().filter(|inst| inst.result != first.test.result) {
            self.lower_inst(inst);
        }
        let edges = links.iter().map(|link| link.then).chain(links.last().map(|last| last.otherwise));
        let targets: Vec<_> = edges.map(|edge| self.target(edge)).collect();
        let mut key = self.scalar(first.subject);
        if first.test.op != Op::Prim(Prim::IntEqual) {
            let admits_int = |link: &Link| match link.test.op {
                Op::Is(ty) => self.program.is_subtype(ClassId::INT, ty),
                op => op == Op::IsExactly(ClassId::INT),
            };
            let for_int = links.iter().position(admits_int).unwrap_or(links.len());
            self.leave_unless_object(first.test.args[0], key, &targets[links.len()], &targets[for_int]);
            key = self.load(Region::Constant, types::I32, key, 0);
        }

        // A table passes no arguments, so each edge gets a block that does.
        let landings: Vec<_> = targets.iter().map(|_| self.next_block()).collect();
        let mut switch = Switch::new();
        for (link, &landing) in links.iter().zip(&landings) {
            for key in link.keys.clone() {
                if !switch.entries().contains_key(&key) {
                    switch.set_entry(key, landing);
                }
            }
        }
        switch.emit(self.builder, key, landings[links.len()]);
        for (landing, target) in landings.into_iter().zip(&targets) {
            self.enter(landing);
            self.jump(target);
        }
    }
}
