//! `??` and `?.`, and the checks at the boundary of a strict file.
//!
//! Whatever a strict body reads or is given may have passed through code that is not strict, or through raw storage.
//! So it checks each such reference as it arrives, and the optimiser removes the checks that it can prove.

use jmf_diagnostics::Span;
use jmf_grammar::ast::{ExprId, ExprKind, Name};
use jmf_ir::{ClassId, KnownClass, KnownFunction, Op, Prim, Term, Value};
use jmf_mop::World;

use super::flow::Join;
use super::{Body, Demand, Typed, Want};
use crate::Checker;
use crate::code::Callee;

#[derive(Default)]
pub(super) struct Nulls {
    /// For each chain with a `?.` that is being checked, the paths on which it is cut short.
    chains: Vec<Join>,
    /// The expression whose value is about to be tested for null.
    tested: Option<ExprId>,
}

impl Body<'_> {
    /// The type as this file sees it.
    pub(super) fn seen(&mut self, ty: ClassId) -> ClassId {
        if self.is_strict { ty } else { self.checker.erased(ty) }
    }

    pub(super) fn seen_want(&mut self, want: Want) -> Want {
        match want {
            Want::Like(ty) => Want::Like(self.seen(ty)),
            Want::Exactly(demand) => Want::Exactly(Demand { ty: self.seen(demand.ty), ..demand }),
            Want::Nothing | Want::Any => want,
        }
    }

    /// The type of a parameter or a slot. One that is declared in a file that is not strict takes `null` too.
    pub(super) fn accepted(&mut self, ty: ClassId, declared: Option<Span>) -> ClassId {
        let is_lenient = self.is_strict && declared.is_some_and(|span| !self.checker.states_nulls(span));
        if is_lenient && self.checker.may_hide_null(ty) { self.checker.program.or_null(ty) } else { self.seen(ty) }
    }

    /// The result of a library operation that gives a type's initial value where it has nothing better.
    pub(super) fn perhaps_initial(&mut self, callee: &Callee, result: Typed) -> Typed {
        let is_marked = |checker: &mut Checker, template| checker.has_mark(template, KnownClass::MayBeInitial);
        let template = callee.template.filter(|_| self.is_strict);
        if !template.is_some_and(|it| is_marked(self.checker, it)) || !self.checker.starts_as_null(result.ty) {
            return result;
        }
        let ty = self.checker.program.or_null(result.ty);
        self.converted(result, ty)
    }

    /// Checks an expression whose value may be null whatever its type says, because it is tested next.
    pub(super) fn tested_expr(&mut self, id: ExprId, want: Want) -> Typed {
        self.nulls.tested = Some(id);
        self.expr(id, want)
    }

    /// Whether the context has no quarrel with `null`. It is asked before the expression is checked.
    pub(super) fn tolerates_null(&mut self, id: ExprId, want: Want) -> bool {
        let is_tested = self.nulls.tested.take() == Some(id);
        if is_tested && let ExprKind::Parenthesised(inner) | ExprKind::SafeChain(inner) = self.exprs[id].kind {
            self.nulls.tested = Some(inner);
        }
        is_tested
            || matches!(want, Want::Nothing)
            || want.hint().is_some_and(|ty| self.checker.program.nullable_element(ty).is_some())
    }

    /// The value of an expression, checked if it comes from outside the body.
    pub(super) fn arrived(&mut self, id: ExprId, value: Typed) -> Typed {
        let exprs = self.exprs.clone();
        let named = |path: &[Name]| path[path.len() - 1];
        let (subject, span) = match &exprs[id].kind {
            _ if !self.needs_check(value) => return value,
            ExprKind::Path(path) => (format!("'{}'", named(path).symbol), named(path).span),
            ExprKind::Get { name, .. } => (format!("'{}'", name.symbol), name.span),
            ExprKind::Send { name, .. } | ExprKind::Super { name: Some(name), .. } => {
                (format!("the result of {}", name.symbol), name.span)
            }
            ExprKind::Call { callee, .. } if let ExprKind::Path(path) = &exprs[*callee].kind => {
                (format!("the result of {}", named(path).symbol), named(path).span)
            }
            ExprKind::Call { .. } => ("the result".into(), exprs[id].span),
            ExprKind::Index { .. } => ("the element".into(), exprs[id].span),
            _ => return value,
        };
        self.at(span);
        self.guarded(value, &subject)
    }

    pub(super) fn needs_check(&mut self, value: Typed) -> bool {
        self.checks_boundary
            && !value.is_present
            && !value.is_self
            && value.constant.is_none_or(|it| it == Value::Null)
            && self.checker.may_hide_null(value.ty)
    }

    /// Throws `NullError` for a null that the value's type excludes.
    pub(super) fn guarded(&mut self, value: Typed, subject: &str) -> Typed {
        self.throw_if_null(value, &format!("{subject} is null, but has the type {}", self.name_of(value.ty)));
        Typed { is_present: true, ..value }
    }

    pub(super) fn throw_if_null(&mut self, value: Typed, message: &str) {
        let element = self.checker.program.without_null(value.ty);
        if self.checker.is_subtype(ClassId::NULL, element) {
            return self.check_not_null(value, message);
        }
        // A branch, for which a number needs no box.
        let mut absent = self.frame.fork();
        self.branch_on_presence(value, &mut absent);
        let mut present = self.frame.fork();
        self.frame.leave(&mut present, None);
        self.frame.resume(absent);
        let message = self.checker.program.heap.string(message);
        let message = self.frame.code.constant(message, ClassId::STR);
        let fail = self.checker.known_function(KnownFunction::FailNull, &[]);
        self.frame.code.emit(Op::Call(fail), &[message], ClassId::NEVER);
        self.frame.resume(present);
    }

    /// Goes on where the value is not null, and adds the other path to the join.
    pub(super) fn branch_on_presence(&mut self, value: Typed, absent: &mut Join) {
        let operands = [self.converted(value, ClassId::OBJ), self.constant(Value::Null, ClassId::OBJ)];
        let is_null = self.prim(Prim::Identical, &operands, ClassId::BOOL);
        let is_present = self.prim(Prim::Not, &[is_null], ClassId::BOOL);
        self.frame.branch(is_present.value, absent);
    }

    pub(super) fn or_else(&mut self, value: ExprId, fallback: ExprId, want: Want) -> Typed {
        let (mut done, span) = (self.frame.fork(), self.span(value));
        let hint = want.hint().map(|ty| self.checker.program.or_null(ty));
        let value = self.tested_expr(value, Want::like(hint));
        let mut absent = self.frame.fork();
        self.branch_on_presence(value, &mut absent);
        let mut like = want;
        if value.ty == ClassId::NULL {
            self.frame.code.terminate(Term::Unreachable);
        } else {
            let mut present = self.assume_present(value);
            match want {
                Want::Exactly(demand) => present = self.satisfy(present, demand, span),
                // The fallback may be a literal that takes its type from the value, as in `weight ?? 0`.
                Want::Any | Want::Like(_) if self.guides_literals(present.ty) => like = Want::Like(present.ty),
                _ => {}
            }
            self.frame.leave(&mut done, Some(present));
        }
        self.frame.resume(absent);
        self.arm(&mut done, fallback, like);
        self.join_results(done, want)
    }

    fn guides_literals(&self, ty: ClassId) -> bool {
        let program = &self.checker.program;
        ty == ClassId::FLOAT || program.element_of(ty).is_some() || program.is_function_type(ty)
    }

    pub(super) fn safe_chain(&mut self, chain: ExprId, want: Want) -> Typed {
        let mut done = self.frame.fork();
        self.nulls.chains.push(self.frame.fork());
        let result = self.expr(chain, if let Want::Exactly(demand) = want { Want::Like(demand.ty) } else { want });
        let skipped = self.nulls.chains.pop().unwrap_or_default();
        // In any file the result is a `T?`, where a choice between `3` and `null` would be an `Obj`.
        let ty = self.checker.program.or_null(result.ty);
        let ty = self.seen(ty);
        let widened = self.converted(result, ty);
        self.frame.leave(&mut done, Some(Typed::new(widened.value, ty)));
        self.frame.resume(skipped);
        let null = self.constant(Value::Null, ty);
        self.frame.leave(&mut done, Some(null));
        let joined = self.join_results(done, if let Want::Nothing = want { want } else { Want::Any });
        Typed { place: result.place, ..joined }
    }

    pub(super) fn safe_receiver(&mut self, receiver: ExprId) -> Typed {
        let value = self.tested_expr(receiver, Want::Any);
        let mut skipped = self.nulls.chains.pop().unwrap_or_default();
        self.branch_on_presence(value, &mut skipped);
        self.nulls.chains.push(skipped);
        self.assume_present(value)
    }
}
