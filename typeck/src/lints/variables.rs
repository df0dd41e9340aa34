//! Local variables that nothing reads. The names of parameters, loops, patterns and `catch` have to be there anyway.

use jmf_diagnostics::{Diagnostic, Edit, Fix, Id, Span};
use jmf_grammar::ast::{Binding, ExprId, ExprKind, LOOP_TUPLE, Name, Pattern, PatternKind, Statement};
use jmf_ir::{Op, Origin};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Linter, Observation, Use};
use crate::items::Exprs;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    Untouched,
    Assigned,
    Read,
}

/// By the place of the declaration.
type Fates = FxHashMap<Span, Fate>;

/// The values with which the statements of blocks declare variables.
pub(super) fn first_values(exprs: &Exprs) -> FxHashSet<ExprId> {
    let statements = exprs.iter().flat_map(|expr| if let ExprKind::Block(all) = &expr.kind { &all[..] } else { &[] });
    statements.filter_map(|it| if let Statement::Variable(binding) = it { Some(binding.value) } else { None }).collect()
}

impl Linter<'_> {
    pub(super) fn unused_variables(&mut self) {
        let fates = self.fates();
        for (id, expr) in self.exprs.clone().iter_enumerated() {
            // After an error, some of the uses were never looked at.
            let Some(seen) = self.observed(id).filter(|_| !self.has_error_within(expr.span)) else { continue };
            match &expr.kind {
                ExprKind::Block(statements) => {
                    for (position, statement) in statements.iter().enumerate() {
                        // Without its last statement, a block would have the value of the one before.
                        let may_go = position + 1 < statements.len() || seen.usage == Use::Dropped;
                        match statement {
                            Statement::Variable(it) => self.judge_binding(&fates, it, may_go.then_some(statement)),
                            Statement::Destructure { pattern, value } if self.is_written_var(*value) => {
                                self.judge_pattern(&fates, pattern)
                            }
                            _ => {}
                        }
                    }
                }
                ExprKind::Let { bindings, .. } => bindings.iter().for_each(|it| self.judge_binding(&fates, it, None)),
                _ => {}
            }
        }
    }

    fn fates(&self) -> Fates {
        let (targets, mut fates) = (self.assignment_targets(), Fates::default());
        for (declared, mention) in &self.seen.local_uses {
            let fate = fates.entry(*declared).or_insert(Fate::Untouched);
            *fate = (*fate).max(if targets.contains(mention) { Fate::Assigned } else { Fate::Read });
        }
        fates
    }

    /// `statement` is given if it can be changed.
    fn judge_binding(&mut self, fates: &Fates, binding: &Binding, statement: Option<&Statement>) {
        if self.is_written_var(binding.value) {
            self.judge_variable(fates, binding.name, |this| this.fix_for(binding, statement?));
        }
    }

    /// Whether the value is reached, and is not the element that a loop takes apart.
    fn is_written_var(&self, value: ExprId) -> bool {
        let is_element =
            matches!(&self.exprs[value].kind, ExprKind::Path(path) if path[0].symbol.as_str() == LOOP_TUPLE);
        !is_element && self.observed(value).is_some_and(|seen| seen.is_reached)
    }

    fn judge_pattern(&mut self, fates: &Fates, pattern: &Pattern) {
        match &pattern.kind {
            PatternKind::Name(name) => self.judge_variable(fates, *name, |_| None),
            PatternKind::Tuple(parts) => parts.iter().for_each(|part| self.judge_pattern(fates, part)),
            _ => {}
        }
    }

    fn judge_variable(&mut self, fates: &Fates, name: Name, fix: impl FnOnce(&mut Self) -> Option<Fix>) {
        let (message, fix) = match fates.get(&name.span).copied().unwrap_or(Fate::Untouched) {
            _ if name.symbol.as_str().starts_with('_') => return,
            Fate::Read => return,
            Fate::Assigned => {
                (format!("the variable '{}' is unused: it is assigned, but never read", name.symbol), None)
            }
            Fate::Untouched => (format!("the variable '{}' is unused", name.symbol), fix(self)),
        };
        let advice = format!("remove it, or call it _{} to show that this is meant", name.symbol);
        self.warn(Diagnostic::warning(Id::UnusedVariable, name.span, message).note(advice), fix);
    }

    fn fix_for(&mut self, binding: &Binding, statement: &Statement) -> Option<Fix> {
        let (whole, seen) = (self.span_of_statement(statement), self.observed(binding.value)?);
        if seen.is_inert {
            return self.removal("remove the variable", &[whole]);
        }
        let value = &self.exprs[binding.value];
        // A written type may steer the call, or check its result.
        let is_call = binding.ty.is_none() && matches!(value.kind, ExprKind::Call { .. } | ExprKind::Send { .. });
        let span = Span { end: value.span.start, ..whole };
        let is_certain = is_call && !self.may_refuse_null(seen) && !self.would_join(span);
        // Keeping a call that has no effect would only trade this warning for another.
        (is_certain && !self.pieces().has_comment_within(span) && !self.is_pointless(binding.value, seen)).then(|| {
            Fix {
                title: "remove the variable, and keep the call".into(),
                edits: vec![Edit { span, text: String::new() }],
            }
        })
    }

    /// A result that is kept is checked not to be null, and one that is dropped is not.
    fn may_refuse_null(&self, call: &Observation) -> bool {
        let Some(step) = &call.last_step else { return true };
        let is_checked_already = match step.op {
            Op::Call(function) if let Origin::Instance { template, .. } = self.checker.program[function].origin => {
                let module = &self.checker.items[self.checker.templates[template].env.module];
                module.is_strict && !module.is_library
            }
            _ => false,
        };
        self.checker.program.is_reference(call.ty) && !is_checked_already
    }
}
