//! Dispatch and inlining, where a profile says how the code was used.

use jmf_ir::{Access, Args, ClassId, FuncId, FunctionFlags, Op, SelectorId, ValueId};

use super::Specialiser;
use super::facts::Shape;
use crate::assumptions::Assumption;
use crate::guidance::class_label;
use crate::optimizer::Compiled;

/// A class is tested for if it has one in this many of the receivers that earlier tests have left.
const RAREST_FAVOURITE: u64 = 6;
const MOST_FAVOURITES: usize = 6;
/// What is left to the table is out of the way if that is less than one in this many receivers.
const RAREST_IN_LINE: u64 = 50;

// The sizes up to which optimised code is inlined.
const WHERE_HOT: usize = 250;
const WHERE_NEVER_RUN: usize = 12;
/// In values. Past this, a hot call is like any other.
const LARGEST_CALLER: usize = 4_000;

/// The classes that an access tests for before it does what it would without a profile.
struct Favourites {
    classes: Vec<ClassId>,
    /// Whether the program has no others of the receiver's type.
    are_all: bool,
    is_rest_seldom: bool,
}

impl Specialiser<'_, '_> {
    /// Like `resolve`. It is also where the receivers are counted, while the program is being profiled.
    pub fn resolve_by_profile(&mut self, selector: SelectorId, operands: &[ValueId], is_site: bool) -> ValueId {
        let is_profiled = self.program().probes.is_some();
        if (is_profiled || !self.optimizer.guide.is_empty()) && self.is_choice(selector, operands[0]) {
            self.count_receiver(operands[0]);
            if let Some(favourites) = self.favourites(selector, self.code.ty(operands[0])) {
                return self.test_for(&favourites, selector, operands, is_site);
            }
        }
        self.resolve(selector, operands, is_site)
    }

    /// The subclasses of a type nearly always get and set a slot alike.
    fn is_choice(&self, selector: SelectorId, receiver: ValueId) -> bool {
        let ty = self.code.ty(receiver);
        let may_differ = match self.program()[selector].access {
            Access::Send | Access::Call => true,
            Access::Get | Access::Set => ty == ClassId::DYN,
            _ => false,
        };
        let is_unknown = matches!(self.fact(receiver).shape, Shape::Unknown) && self.exact_class(receiver).is_none();
        may_differ && is_unknown && self.is_reference(receiver) && !self.optimizer.looks_final(ty)
    }

    fn favourites(&mut self, selector: SelectorId, ty: ClassId) -> Option<Favourites> {
        let guide = self.optimizer.guide.clone();
        let choice = guide.hot_choice(self.program(), self.code.loc).filter(|_| !self.context.is_doomed)?;
        let possible = self.optimizer.classes_of(ty);
        self.assume(Assumption::Receivers(ty, possible.len()));
        if !matches!(ty, ClassId::OBJ | ClassId::DYN) && self.optimizer.groups(ty, selector).len() < 2 {
            return None;
        }
        let labels: Vec<_> = possible.iter().map(|&class| class_label(self.program(), class)).collect();
        let (mut classes, mut left) = (Vec::new(), choice.total);
        for (label, count) in choice.classes.iter().take(MOST_FAVOURITES) {
            let class = labels.iter().position(|it| it == label).map(|index| possible[index]);
            let is_frequent = *count >= left / RAREST_FAVOURITE && *count >= choice.total / RAREST_IN_LINE;
            if let Some(class) = class.filter(|class| is_frequent && !classes.contains(class)) {
                classes.push(class);
                left = left.saturating_sub(*count);
            }
        }
        let (are_all, is_rest_seldom) = (classes.len() == possible.len(), left < choice.total / RAREST_IN_LINE);
        (!classes.is_empty()).then_some(Favourites { classes, are_all, is_rest_seldom })
    }

    fn test_for(
        &mut self,
        favourites: &Favourites,
        selector: SelectorId,
        operands: &[ValueId],
        is_site: bool,
    ) -> ValueId {
        let (result, mut results) = (self.program()[selector].result, Vec::new());
        for &class in &favourites.classes {
            let mut other = None;
            if !favourites.are_all || Some(&class) != favourites.classes.last() {
                let is_match = self.emit(Op::IsExactly(class), &operands[..1], ClassId::BOOL);
                other = self.code.branch(is_match);
            }
            let mut operands = Args::from_slice(operands);
            operands[0] = self.assume_class(operands[0], class);
            let value = self.resolve(selector, &operands, is_site);
            self.arrive(&mut results, Args::from_slice(&[value]));
            self.code.enter_if_any(other);
        }
        if self.code.current().is_some() {
            let outer = self.context;
            if favourites.is_rest_seldom {
                self.emit(Op::Seldom, &[], ClassId::NULL);
                (self.context.is_rare, self.context.is_in_loop) = (true, false);
            }
            let value = self.resolve(selector, operands, is_site);
            self.arrive(&mut results, Args::from_slice(&[value]));
            self.context = outer;
        }
        self.merge(results, &[result])[0]
    }

    /// `None` where the profile has nothing to say against the usual rules.
    pub fn inlines_by_profile(&self, id: FuncId, callee: &Compiled) -> Option<bool> {
        let (program, guide, loc) = (self.program(), &self.optimizer.guide, self.code.loc);
        if guide.never_ran(program, loc) {
            return (callee.size > WHERE_NEVER_RUN).then_some(false);
        }
        let is_worthwhile = guide.is_hot(program, loc)
            && callee.size <= WHERE_HOT
            && self.code.function.types.len() <= LARGEST_CALLER
            && callee.function.result != ClassId::NEVER
            && !program.flags(id).contains(FunctionFlags::RARE)
            && !super::inlining::lists_members(program, id)
            && !callee.function.insts().any(|inst| inst.op == Op::Call(id));
        is_worthwhile.then_some(true)
    }
}
