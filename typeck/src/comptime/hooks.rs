//! Asks a class's hooks, where its metaclass overrides them.

use std::rc::Rc;

use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};
use jmf_eval::{Cause, Evaluation, Failure, Rules};
use jmf_ir::{Access, ClassId, Hook, Value};
use jmf_mop::Unavailable;

use super::Question;
use super::budget::ran_out_of_steps;
use crate::Checker;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Answer {
    Type(ClassId),
    /// The hook gave `null`, which asks for the standard message.
    Refused,
    /// It gave a message of its own, or failed.
    Failed,
}

impl Checker {
    /// Whether a hook has a say about this member.
    pub(crate) fn overrides(&self, class: ClassId, hook: Hook, member: Symbol) -> bool {
        self.program.hook(class, hook).is_some() && !jmf_mop::is_hidden(member.as_str())
    }

    /// For a hook that changes nothing. Without a span, what it reports is dropped.
    pub(crate) fn consult(&mut self, class: ClassId, hook: Hook, args: &[Value], span: Option<Span>) -> Option<Value> {
        if self.classes.is_broken(class) {
            return None;
        }
        let metaclass = self.program[class].metaclass;
        let evaluation = self.answer(Question { class, hook, args: args.to_vec() }, span.unwrap_or(self.here()));
        let is_news =
            |_: &Span| !ran_out_of_steps(&evaluation) || self.comptime.budget.should_report_overrun(metaclass, hook);
        match span.filter(is_news) {
            Some(span) => self.conclude(&evaluation, span, &self.labels().describe_hook(class, hook)),
            None => evaluation.result.as_ref().ok().copied(),
        }
    }

    fn answer(&mut self, question: Question, blamed: Span) -> Rc<Evaluation> {
        if let Some(known) = self.comptime.answers.get(&question) {
            return known.clone();
        }
        let Question { class, hook, ref args } = question;
        let metaclass = self.program[class].metaclass;
        let function = self.class_accessor(class, Access::Invoke, Some(hook.name()), hook.arity());
        let operands = [&[Value::Class(class)], &args[..]].concat();
        let steps = self.comptime.budget.steps_for(metaclass, hook, self.comptime.options.hook_steps);
        let evaluation = Rc::new(self.blaming(blamed, |it| it.evaluate(steps, function, &operands, Rules::Question)));
        if ran_out_of_steps(&evaluation) {
            self.comptime.budget.note_overrun(metaclass, hook);
        }
        if !matches!(evaluation.result, Err(Failure { cause: Cause::Unavailable(Unavailable::Cycle(_)), .. })) {
            self.comptime.answers.insert(question, evaluation.clone());
        }
        evaluation
    }

    /// For a hook that answers with a type.
    pub(crate) fn ask(&mut self, class: ClassId, hook: Hook, args: &[Value], span: Option<Span>) -> Answer {
        match self.consult(class, hook, args, span) {
            Some(Value::Class(ty)) => Answer::Type(self.read_type(ty)),
            Some(Value::Null) => Answer::Refused,
            Some(other) => {
                if let Some(span) = span {
                    self.report_wrong_answer(class, hook, other, "a type", span);
                }
                Answer::Failed
            }
            None => Answer::Failed,
        }
    }

    pub(crate) fn report_wrong_answer(&mut self, class: ClassId, hook: Hook, answer: Value, wanted: &str, span: Span) {
        let found = if answer == Value::Null { "null" } else { self.name_of(self.program.class_of(answer)) };
        let message = format!("{} must answer with {wanted}, not {found}", self.labels().describe_hook(class, hook));
        let diagnostic = Diagnostic::error(Id::EvaluationFailed, span, message);
        self.report(self.labels().with_place(
            diagnostic,
            self.labels().hook_span(class, hook),
            "the hook is declared here",
        ));
    }

    /// What a hook that answers with a list of strings says, where the metaclass overrides it.
    pub(crate) fn listed(&mut self, class: ClassId, hook: Hook) -> Vec<Symbol> {
        let answer = self.program.hook(class, hook).is_some().then(|| self.consult(class, hook, &[], None));
        let names = answer.flatten().and_then(|list| self.program.heap.elements(list)).unwrap_or_default();
        names.into_iter().filter_map(|name| self.program.heap.text(name)).map(Symbol::from).collect()
    }
}

/// The name in a signature that `pseudoOperations` lists, such as `at(index:Int):Str`.
pub(crate) fn name_in(signature: &str) -> Symbol {
    signature.split(['(', '[']).next().unwrap_or(signature).trim().into()
}
