//! Blocks of statements.

use jmf_diagnostics::Span;
use jmf_grammar::ast::{ExprId, Statement};
use jmf_ir::ClassId;

use super::{Body, Typed, Want};

impl Body<'_> {
    pub(super) fn block(&mut self, statements: &[Statement], span: Span, want: Want) -> Typed {
        let value = self.statements(statements, span, want);
        let value = match value.known_class() {
            Some(class) if self.outside_constants(class) != class => Typed { constant: None, ..value },
            _ => value,
        };
        match self.outside_constants(value.ty) {
            ty if ty == value.ty => value,
            ty => Typed { place: None, ..self.converted(value, ty) },
        }
    }

    fn statements(&mut self, statements: &[Statement], span: Span, want: Want) -> Typed {
        self.scoped(span.end, |body| {
            for (position, statement) in statements.iter().enumerate() {
                match statement {
                    Statement::Expr(last) if position + 1 == statements.len() => {
                        let is_left = position > 0 && body.frame.is_dead();
                        return if is_left { body.leftover(*last, want) } else { body.expr(*last, want) };
                    }
                    Statement::Expr(expr) => _ = body.expr(*expr, Want::Nothing),
                    Statement::Variable(binding) => body.bind(binding),
                    Statement::Destructure { pattern, value } => {
                        let parts = body.destructure(pattern, *value);
                        body.mark_end_of_value(*value);
                        for (name, value) in parts {
                            body.declare_once(name, value);
                        }
                    }
                }
            }
            if body.frame.is_dead() && !statements.is_empty() { body.never() } else { body.nothing() }
        })
    }

    /// The last statement of a block that is always left before it. It is checked, but need not give what is wanted.
    fn leftover(&mut self, last: ExprId, want: Want) -> Typed {
        let want = if let Want::Exactly(demand) = want { Want::Like(demand.ty) } else { want };
        match self.expr(last, want) {
            Typed { ty: ClassId::NULL, .. } => self.never(),
            value => Typed { is_leftover: true, ..value },
        }
    }
}
