//! Control flow in SSA form: paths that meet, loops, and the regions of a `try`.

use jmf_diagnostics::{Span, Symbol};
use jmf_grammar::ast::ExprId;
use jmf_ir::{Args, BlockId, Builder, ClassId, Term, ValueId};

use super::debugging::Marking;
use super::facts::{Fact, Facts};
use super::{Body, Demand, Typed, Want};
use crate::Checker;

/// One function while it is being written.
pub(super) struct Frame {
    pub name: Symbol,
    pub code: Builder,
    /// The variables that are assigned, with the values that they have on the current path.
    pub variables: Vec<Variable>,
    pub facts: Facts,
    /// The locals of enclosing functions that this closure uses, each with its parameter.
    pub captures: Vec<(usize, ValueId)>,
    /// `None` where there is nothing to return from, or where the result is being inferred.
    pub result: Option<Demand>,
    /// The `return`s of a closure whose result is being inferred.
    pub returns: Option<Join>,
    /// What encloses the current expression, innermost last.
    pub enclosing: Vec<Enclosing>,
    /// Only in a build for a debugger.
    pub marking: Option<Marking>,
}

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub name: Option<Symbol>,
    pub ty: ClassId,
    pub value: ValueId,
}

pub(super) enum Enclosing {
    Loop {
        breaks: Join,
        continues: Join,
    },
    /// A handler sees only the values that exist where its region starts, so each assignment and each block starts
    /// a new region, with a handler of its own.
    Try {
        live: usize,
        handlers: Vec<(BlockId, Vec<ValueId>)>,
    },
    Finally {
        block: ExprId,
        visible_locals: usize,
    },
}

/// Paths that will meet.
#[derive(Default)]
pub(super) struct Join {
    /// The variables' values before the paths parted.
    before: Vec<ValueId>,
    pub arms: Vec<Arm>,
    /// The results of dead paths too, which count for the type.
    results: Vec<Typed>,
}

pub(super) struct Arm {
    pub block: BlockId,
    values: Vec<ValueId>,
    facts: Facts,
    pub result: Option<Typed>,
}

pub(super) struct Loop {
    header: Option<BlockId>,
    carried: Vec<usize>,
}

impl Frame {
    pub fn new(name: Symbol) -> Frame {
        Frame {
            name,
            code: Builder::new(&[], ClassId::NULL),
            variables: Vec::new(),
            facts: Facts::default(),
            captures: Vec::new(),
            result: None,
            returns: None,
            enclosing: Vec::new(),
            marking: None,
        }
    }

    /// Whether no path leads here.
    pub fn is_dead(&self) -> bool {
        self.code.current().is_none()
    }

    pub fn values(&self, live: usize) -> Vec<ValueId> {
        self.variables[..live].iter().map(|variable| variable.value).collect()
    }

    pub fn restore(&mut self, values: &[ValueId]) {
        self.variables.iter_mut().zip(values).for_each(|(variable, &value)| variable.value = value);
    }

    pub fn fork(&self) -> Join {
        Join { before: self.values(self.variables.len()), ..Join::default() }
    }

    /// Ends the current path, which will go on at the join.
    pub fn leave(&mut self, join: &mut Join, result: Option<Typed>) {
        join.results.extend(result);
        if let Some(block) = self.code.suspend() {
            join.arms.push(Arm { block, values: self.values(join.before.len()), facts: self.facts.clone(), result });
        }
    }

    /// Goes on where the condition holds, and adds the other path to the join.
    pub fn branch(&mut self, condition: ValueId, otherwise: &mut Join) {
        if self.code.current().is_some() {
            let (yes, no) = (self.code.block(), self.code.block());
            self.code.terminate(Term::Branch { condition, then: yes.into(), otherwise: no.into() });
            self.code.enter(no);
            self.leave(otherwise, None);
            self.code.enter(yes);
        }
    }

    pub fn resume(&mut self, join: Join) {
        self.meet(join, None);
    }

    /// A variable that any path changed becomes a parameter, even if all paths agree, so that no value of a loop is
    /// used after it.
    fn meet(&mut self, join: Join, result: Option<ClassId>) -> Option<ValueId> {
        self.restore(&join.before);
        if join.arms.is_empty() {
            return result.map(|ty| self.code.function.types.push(ty));
        }
        self.facts = join.arms.iter().map(|arm| arm.facts.clone()).reduce(Facts::meet).unwrap_or_default();
        let target = self.code.block();
        let is_changed = |&slot: &usize| join.arms.iter().any(|arm| arm.values[slot] != join.before[slot]);
        let changed: Vec<_> = (0..join.before.len()).filter(is_changed).collect();
        for arm in &join.arms {
            self.code.resume(arm.block);
            let mut args: Args = changed.iter().map(|&slot| arm.values[slot]).collect();
            args.extend(arm.result.zip(result).map(|(value, ty)| self.code.convert(value.value, ty)));
            self.code.jump(target, &args);
        }
        for slot in changed {
            self.variables[slot].value = self.code.param(target, self.variables[slot].ty);
        }
        let result = result.map(|ty| self.code.param(target, ty));
        self.enter(target);
        result
    }

    fn enter(&mut self, block: BlockId) {
        self.code.handler = None;
        self.code.enter(block);
        self.start_region();
    }

    /// Goes on in a new block, under whatever `try` encloses the code now.
    pub fn start_block(&mut self) {
        if self.code.current().is_some() {
            let block = self.code.block();
            self.code.jump(block, &[]);
            self.enter(block);
        }
    }

    fn start_region(&mut self) {
        let innermost = self.enclosing.iter_mut().rev().find_map(|enclosing| match enclosing {
            Enclosing::Try { live, handlers } => Some((*live, handlers)),
            _ => None,
        });
        if let Some((live, handlers)) = innermost {
            let (body, handler) = (self.code.block(), self.code.block());
            handlers.push((handler, self.variables[..live].iter().map(|variable| variable.value).collect()));
            self.code.terminate(Term::Try { body: body.into(), handler: handler.into() });
            self.code.handler = Some(handler);
            self.code.enter(body);
        }
    }

    pub fn assign(&mut self, slot: usize, value: ValueId) {
        self.variables[slot].value = value;
        if self.enclosing.iter().any(|enclosing| matches!(enclosing, Enclosing::Try { live, .. } if slot < *live)) {
            self.start_block();
        }
    }

    pub fn end_loop(&mut self, Loop { header, carried }: Loop) {
        let Some(header) = header else { return };
        let args: Args = carried.iter().map(|&slot| self.variables[slot].value).collect();
        self.code.jump(header, &args);
        self.code.function.blocks[header].loop_end = Some(self.code.last_entered());
    }
}

impl Join {
    /// The results that decide the type. Leftovers do only where no path gives anything else.
    fn telling_results(&self) -> impl Iterator<Item = &Typed> {
        let has_proper_result = self.results.iter().any(|result| !result.is_leftover && result.ty != ClassId::NEVER);
        self.results.iter().filter(move |result| !(result.is_leftover && has_proper_result))
    }

    pub fn add_to_last_path(&mut self, fact: Fact) {
        self.arms.last_mut().into_iter().for_each(|arm| arm.facts.add(fact));
    }

    /// The other join must not have been forked before this one.
    pub fn absorb(&mut self, other: Join) {
        self.arms.extend(other.arms);
    }
}

impl Body<'_> {
    /// The loop carries the variables that are assigned within the span, and some that have no names.
    pub(super) fn begin_loop(&mut self, span: Span, unnamed: impl IntoIterator<Item = usize>) -> Loop {
        self.forget_what_may_change(span);
        let frame = &mut self.frame;
        let is_assigned =
            |variable: &Variable| variable.name.is_some_and(|it| self.usage.is_assigned(it, span.start..span.end));
        let assigned = frame.variables.iter().enumerate().filter(|(_, variable)| is_assigned(variable));
        let carried: Vec<_> = assigned.map(|(slot, _)| slot).chain(unnamed).collect();
        let header = frame.code.current().map(|_| frame.code.block());
        if let Some(header) = header {
            let args: Args = carried.iter().map(|&slot| frame.variables[slot].value).collect();
            frame.code.jump(header, &args);
            for &slot in &carried {
                frame.variables[slot].value = frame.code.param(header, frame.variables[slot].ty);
            }
            frame.enter(header);
        }
        Loop { header, carried }
    }

    /// Checks one branch of a choice, and adds it to the join.
    pub(super) fn arm(&mut self, join: &mut Join, expr: ExprId, want: Want) {
        let result = self.expr(expr, want);
        self.frame.leave(join, Some(result));
    }

    pub(super) fn join_type(&mut self, join: &Join, hint: Option<ClassId>) -> ClassId {
        let common = join.telling_results().fold(ClassId::NEVER, |ty, result| self.checker.common_type(ty, result.ty));
        // With several superclasses, the nearest common one need not be the one that is wanted.
        let all_fit =
            |checker: &mut Checker, hint| join.telling_results().all(|result| checker.is_subtype(result.ty, hint));
        hint.filter(|&hint| !self.checker.fits(common, hint) && all_fit(self.checker, hint)).unwrap_or(common)
    }

    /// Where all paths give tuples of one length, makes them give the same type.
    fn unify_tuples(&mut self, join: &mut Join) {
        let Some(ty) = self.common_tuple(join.results.iter().copied()) else { return };
        for arm in &mut join.arms {
            if let Some(result) = arm.result.filter(|result| result.ty != ty) {
                self.frame.code.resume(arm.block);
                arm.result = Some(self.repacked(result, ty, self.checker.here()));
                self.frame.code.suspend();
            }
        }
        join.results.iter_mut().for_each(|result| result.ty = ty);
    }

    /// Goes on at the join, with the value of whichever path came.
    pub(super) fn join_results(&mut self, mut join: Join, want: Want) -> Typed {
        if matches!(want, Want::Nothing) {
            self.frame.resume(join);
            return self.nothing();
        }
        self.unify_tuples(&mut join);
        let ty = self.join_type(&join, want.hint());
        let is_self =
            join.telling_results().all(|result| result.is_self || matches!(result.ty, ClassId::NEVER | ClassId::NULL));
        let is_leftover = join.telling_results().any(|result| result.is_leftover);
        let is_present = join.arms.iter().all(|arm| arm.result.is_some_and(|result| result.is_present));
        match self.frame.meet(join, Some(ty)) {
            Some(value) => Typed { is_self, is_leftover, is_present, ..Typed::new(value, ty) },
            None => self.never(),
        }
    }
}
