//! Statements that no path leads to.

use jmf_diagnostics::{Diagnostic, Id};
use jmf_grammar::ast::{ExprKind, Statement};
use jmf_ir::ClassId;

use super::{Linter, Use};

impl Linter<'_> {
    pub(super) fn unreachable_code(&mut self) {
        // A statement at top level may declare a global, and may stand between declarations, so those stay.
        self.unreachable_among(&self.checker.items[self.module].statements.clone(), None);
        for (id, expr) in self.exprs.clone().iter_enumerated() {
            if let (ExprKind::Block(statements), Some(seen)) = (&expr.kind, self.observed(id)) {
                self.unreachable_among(statements, Some(seen.usage));
            }
        }
    }

    /// `usage` is that of the block, if there is one.
    fn unreachable_among(&mut self, statements: &[Statement], usage: Option<Use>) {
        let is_reached = |statement: &Statement| {
            let first = match statement {
                Statement::Expr(value) | Statement::Destructure { value, .. } => *value,
                Statement::Variable(binding) => binding.value,
            };
            self.observed(first).map(|seen| seen.is_reached)
        };
        // A block that is unreachable from its start is not to blame.
        let first_dead = statements.iter().position(|it| is_reached(it) == Some(false));
        let Some(first_dead) = first_dead.filter(|&position| position > 0) else { return };
        let cause = self.span_of_statement(&statements[first_dead - 1]);
        let dead: Vec<_> = statements[first_dead..].iter().map(|it| self.span_of_statement(it)).collect();
        if self.has_error_within(cause) {
            return;
        }
        let span = if usage.is_some() { dead[0].to(dead[dead.len() - 1]) } else { dead[0] };
        // Even a value that is never reached has a say in a type that is inferred.
        let is_certain = match usage {
            Some(Use::Dropped) => true,
            Some(Use::Demanded) => self.can_end_block(&statements[first_dead - 1]),
            Some(Use::Inferred) | None => false,
        };
        let fix = is_certain.then(|| self.removal("remove the unreachable code", &dead)).flatten();
        let warning = Diagnostic::warning(Id::UnreachableCode, span, "this code is unreachable, so it never runs")
            .label(cause, "nothing goes on after this")
            .note("if it should run, move it up; otherwise remove it");
        self.warn(warning, fix);
    }

    /// Whether a statement that is always left would fit any type as the last of its block.
    fn can_end_block(&self, statement: &Statement) -> bool {
        let &Statement::Expr(expr) = statement else { return true };
        let is_choice = matches!(
            self.exprs[expr].kind,
            ExprKind::If { otherwise: Some(_), .. } | ExprKind::Case { .. } | ExprKind::Try { .. }
        );
        is_choice || self.observed(expr).is_some_and(|seen| seen.ty == ClassId::NEVER)
    }
}
