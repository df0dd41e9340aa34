//! A comparison or a type test whose operands rule out that it holds.

use jmf_diagnostics::{Diagnostic, Id};
use jmf_grammar::ast::{BinaryOp, ExprId, ExprKind};
use jmf_ir::{ClassId, Hook, KnownOperation};

use super::Linter;

impl Linter<'_> {
    pub(super) fn impossible_comparisons(&mut self) {
        for (id, expr) in self.exprs.clone().iter_enumerated() {
            if let ExprKind::Is { value, ty } = expr.kind {
                self.judge_type_test(id, value, ty);
            }
            let ExprKind::Binary { operator, left, right } = expr.kind else { continue };
            let Some((reason, advice)) = self.why_never(operator, left, right) else { continue };
            let verdict = if operator == BinaryOp::NotEqual && !self.is_same_variable(left, right) {
                "always holds"
            } else {
                "can never hold"
            };
            let message = format!("this comparison {verdict}: {reason}");
            self.warn(Diagnostic::warning(Id::ImpossibleComparison, self.exprs[id].span, message).note(advice), None);
        }
    }

    /// Any two classes may have a common subclass, so one of the types has to be built in.
    fn judge_type_test(&mut self, test: ExprId, value: ExprId, written: ExprId) {
        let Some((seen, &tested)) = self.observed(value).zip(self.seen.tested_types.get(&written)) else { return };
        let [ours, theirs] = [seen.ty, tested].map(|ty| self.checker.program.without_null(ty));
        let null_passes = ours != seen.ty && theirs != tested;
        if !null_passes && (self.is_built_in(ours) || self.is_built_in(theirs)) && self.are_unrelated(ours, theirs) {
            let [ours, theirs] = [seen.ty, tested].map(|ty| self.checker.name_of(ty));
            let message = format!("this test can never hold: no {ours} is {theirs}");
            let warning = Diagnostic::warning(Id::ImpossibleComparison, self.exprs[test].span, message);
            self.warn(warning.note("'is' converts nothing: test for another type, or remove the test"), None);
        }
    }

    /// The reason, and advice.
    fn why_never(&mut self, operator: BinaryOp, left: ExprId, right: ExprId) -> Option<(String, String)> {
        if matches!(operator, BinaryOp::Less | BinaryOp::Greater | BinaryOp::NotEqual)
            && self.is_same_variable(left, right)
        {
            let reason = format!("both sides are {}", self.text(self.exprs[left].span));
            return Some((reason, "one of them was probably meant to be something else".into()));
        }
        matches!(operator, BinaryOp::Equal | BinaryOp::NotEqual).then_some(())?;
        let (ours, theirs) = (self.observed(left)?.ty, self.observed(right)?.ty);
        if let Some(ty) = self.tested_in_vain(left, theirs).or_else(|| self.tested_in_vain(right, ours)) {
            let name = self.checker.name_of(ty);
            return Some((format!("{name} is never null here"), format!("remove the test, or declare it as {name}?")));
        }
        let [ours, theirs] = [ours, theirs].map(|ty| self.checker.program.without_null(ty));
        // Both may be null.
        (self.observed(left)?.ty == ours || self.observed(right)?.ty == theirs).then_some(())?;
        self.are_never_equal(ours, theirs).then_some(())?;
        let [our_name, their_name] = [ours, theirs].map(|ty| self.checker.name_of(ty));
        let other = |ty| if ours == ty { theirs } else { ours };
        let advice = if self.checker.program.is_metaclass(theirs) {
            "to ask for the class of a value, write 'is' in place of '='".into()
        } else if [ours, theirs].contains(&ClassId::STR) && is_number(other(ClassId::STR)) {
            format!("convert one side, with .asString() or .to{}()", self.checker.name_of(other(ClassId::STR)))
        } else {
            "compare values of one type, or remove the test".into()
        };
        Some((format!("{our_name} is never equal to {their_name}"), advice))
    }

    /// The type of a variable or a number that is compared with `null`. Any other reference may have come from outside.
    fn tested_in_vain(&mut self, tested: ExprId, other: ClassId) -> Option<ClassId> {
        let (ty, is_inert) = self.observed(tested).filter(|it| !it.is_narrowed).map(|it| (it.ty, it.is_inert))?;
        let is_variable = is_inert && matches!(self.exprs[tested].kind, ExprKind::Path(_));
        let is_certain = !matches!(ty, ClassId::UNKNOWN | ClassId::NEVER) && !self.checker.may_be_null(ty);
        (other == ClassId::NULL && is_certain && (is_variable || !self.checker.may_hide_null(ty))).then_some(ty)
    }

    /// A `Float` may differ from itself, and a class has its own operators.
    fn is_same_variable(&self, left: ExprId, right: ExprId) -> bool {
        let is_plain = |id: ExprId| {
            matches!(self.exprs[id].kind, ExprKind::Path(_))
                && self.observed(id).is_some_and(|it| it.is_inert && matches!(it.ty, ClassId::INT | ClassId::STR))
        };
        is_plain(left) && is_plain(right) && self.text(self.exprs[left].span) == self.text(self.exprs[right].span)
    }

    /// Whether neither type is the other's subtype, nor the two of a kind whose values belong to several types.
    fn are_unrelated(&mut self, ours: ClassId, theirs: ClassId) -> bool {
        let program = &self.checker.program;
        let is_vague = |ty| matches!(ty, ClassId::DYN | ClassId::UNKNOWN | ClassId::NEVER | ClassId::NULL);
        let both = |is_kind: &dyn Fn(ClassId) -> bool| is_kind(ours) && is_kind(theirs);
        ![ours, theirs].iter().any(|&ty| is_vague(ty) || program[ty].is_generic)
            && !both(&|ty| program.element_of(ty).is_some())
            && !both(&|ty| self.checker.tuple_elements(ty).is_some())
            && !both(&|ty| program.is_function_type(ty))
            && !both(&|ty| program.is_metaclass(ty))
            && !self.checker.is_subtype(ours, theirs)
            && !self.checker.is_subtype(theirs, ours)
    }

    /// The left operand's `equals` decides.
    fn are_never_equal(&mut self, ours: ClassId, theirs: ClassId) -> bool {
        if is_number(ours) && is_number(theirs) || !self.are_unrelated(ours, theirs) {
            return false;
        }
        if self.is_built_in(ours) {
            return true;
        }
        let program = &self.checker.program;
        let has_own_equals = |class| {
            let equals = program.find_operation(class, None, KnownOperation::Equals.symbol(), 1);
            equals.is_some_and(|equals| equals.owner != ClassId::OBJ)
        };
        // A file that is not in view may well inherit from an abstract class and another.
        let is_mixin = |class: ClassId| program[class].missing_operation.is_some();
        !self.may_be_hooked(ours, &[Hook::Send])
            && !self.family(ours).any(|class| has_own_equals(class) || program[class].order.contains(&theirs))
            && (self.is_built_in(theirs) || !is_mixin(ours) && !is_mixin(theirs))
    }

    /// Whether the type has no subclasses, and only its own kind equals it.
    fn is_built_in(&self, ty: ClassId) -> bool {
        is_number(ty)
            || matches!(ty, ClassId::BOOL | ClassId::STR)
            || self.checker.program.element_of(ty).is_some()
            || self.checker.tuple_elements(ty).is_some()
    }
}

fn is_number(ty: ClassId) -> bool {
    matches!(ty, ClassId::INT | ClassId::FLOAT)
}
