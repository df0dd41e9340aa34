//! A value that is worked out and dropped, where working it out does nothing else.

use jmf_diagnostics::{Diagnostic, Id};
use jmf_grammar::ast::{BinaryOp, ExprId, ExprKind};
use jmf_ir::{ClassId, Op};

use super::effects::{Effect, Setting};
use super::{Linter, Observation, Step, Use};
use crate::code::Returns;

impl Linter<'_> {
    pub(super) fn dropped_results(&mut self) {
        for id in self.exprs.indices() {
            let Some(seen) = self.observed(id).filter(|seen| seen.usage == Use::Dropped && seen.is_reached) else {
                continue;
            };
            if matches!(seen.ty, ClassId::NULL | ClassId::NEVER | ClassId::UNKNOWN) {
                continue;
            }
            if let Some(what) = self.subject(id).filter(|_| self.is_pointless(id, seen)) {
                let message = format!("the result of {what} is dropped, and it has no other effect");
                let advice = self.advice(id, seen.ty);
                self.warn(Diagnostic::warning(Id::DroppedResult, self.exprs[id].span, message).note(advice), None);
            }
        }
    }

    /// `None` for what is there to act, to check, or only to fill a branch.
    fn subject(&self, id: ExprId) -> Option<String> {
        let is_place = |id: ExprId| {
            matches!(self.exprs[id].kind, ExprKind::Path(_) | ExprKind::Get { .. } | ExprKind::Index { .. })
        };
        Some(match &self.exprs[id].kind {
            ExprKind::Send { name, .. } | ExprKind::Get { name, .. } => format!("'{}'", name.symbol),
            ExprKind::Call { callee, .. } => self.subject(*callee).unwrap_or_else(|| "this call".into()),
            ExprKind::Path(path) => format!("'{}'", path[path.len() - 1].symbol),
            ExprKind::Binary { operator: BinaryOp::And | BinaryOp::Or, .. } => return None,
            // This has a warning of its own.
            ExprKind::Binary { operator: BinaryOp::Equal, left, .. } if is_place(*left) => return None,
            ExprKind::Binary { operator, .. } => format!("'{}'", operator.spelling()),
            ExprKind::Index { .. } | ExprKind::Unary { .. } | ExprKind::Is { .. } => "this expression".into(),
            _ => return None,
        })
    }

    pub(super) fn is_pointless(&mut self, id: ExprId, seen: &Observation) -> bool {
        let is_name = matches!(self.exprs[id].kind, ExprKind::Path(_));
        let Some(step) = seen.last_step.as_deref().filter(|_| !(is_name && seen.is_inert)) else {
            return seen.is_inert;
        };
        // A failure may be the very point where it is caught, and a closure may be called in a `try`.
        let harmless = match (seen.is_in_try, seen.is_in_closure) {
            (true, _) => Effect::None,
            (false, true) => Effect::Mishap,
            (false, false) => Effect::Fails,
        };
        !self.is_fluent(step) && self.effect_of_step(step, Setting::Statement) <= harmless
    }

    fn is_fluent(&mut self, step: &Step) -> bool {
        let Op::Access(selector) = step.op else { return false };
        let (name, class) = (self.checker.program[selector].name, self.checker.upper_class(step.operands[0].ty));
        let operation =
            name.and_then(|name| self.checker.program.find_operation(class, None, name, step.operands.len() - 1));
        operation.cloned().is_some_and(|operation| self.checker.callee(&operation).result == Returns::Receiver)
    }

    fn advice(&mut self, id: ExprId, ty: ClassId) -> String {
        const LONGEST_QUOTE: usize = 60;
        let code = self.text(self.exprs[id].span).to_owned();
        let quoted = if code.len() > LONGEST_QUOTE || code.contains('\n') { "…" } else { &code };
        let changed = match self.exprs[id].kind {
            ExprKind::Send { receiver, .. } | ExprKind::Binary { left: receiver, .. } => Some(receiver),
            _ => None,
        };
        let changed = changed.filter(|&it| matches!(self.exprs[it].kind, ExprKind::Path(_) | ExprKind::Get { .. }));
        match changed.filter(|&it| self.observed(it).is_some_and(|seen| seen.ty == ty)) {
            Some(changed) => {
                let place = self.text(self.exprs[changed].span);
                format!("this makes a new value and leaves {place} as it was; to keep it, write {place} := {quoted}")
            }
            None if self.checker.program.is_function_type(ty) => format!("to call it, write {quoted}(…)"),
            None if self.checker.is_subtype(ty, ClassId::ERROR) => format!("to throw it, write throw {quoted}"),
            None => "use the value, or remove this; an operation gives one only if it has a result type".into(),
        }
    }
}
