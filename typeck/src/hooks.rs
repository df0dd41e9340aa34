//! Asks a class's typing hooks, where its metaclass overrides them.

use std::rc::Rc;

use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};
use jmf_eval::{Cause, Evaluation, Failure, Limit, Rules};
use jmf_grammar::ast::Name;
use jmf_ir::{Access, ClassId, Value};
use jmf_mop::{Unavailable, source_name};
use rustc_hash::FxHashMap;

use crate::Checker;
use crate::suggestions::{few_slots, suggestion};
use crate::templates::Returns;

/// Typing hooks change nothing, so each question is asked once.
pub(crate) type Answers = FxHashMap<(ClassId, &'static str, Vec<Value>), Rc<Evaluation>>;

/// The hooks that have run out of steps, by metaclass and name.
pub(crate) type Overruns = FxHashMap<(ClassId, &'static str), Overrun>;

#[derive(Default)]
pub(crate) struct Overrun {
    count: u32,
    is_reported: bool,
}

impl Overrun {
    /// A hook that loops costs its limit once. Later questions get a share that halves with each further overrun.
    fn steps(&self, limit: u64) -> u64 {
        const FEWEST_STEPS: u64 = 200;
        (limit / 100).checked_shr(self.count).unwrap_or(0).max(FEWEST_STEPS).min(limit)
    }
}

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
    pub(crate) fn overrides(&self, class: ClassId, hook: &str, arity: usize, member: Symbol) -> bool {
        self.program.find_hook(class, hook, arity).is_some() && !jmf_mop::is_hidden(member.as_str())
    }

    /// Without a span, what the hook reports is dropped.
    pub(crate) fn consult(
        &mut self,
        class: ClassId,
        hook: &'static str,
        args: &[Value],
        span: Option<Span>,
    ) -> Option<Value> {
        if self.progress(class).is_broken {
            return None;
        }
        let (key, code) = ((class, hook, args.to_vec()), (self.program[class].metaclass, hook));
        let overran = |it: &Evaluation| matches!(it.result, Err(Failure { cause: Cause::Limit(Limit::Steps), .. }));
        let evaluation = self.answers.get(&key).cloned().unwrap_or_else(|| {
            let function = self.class_accessor(class, Access::Invoke, Some(hook), args.len());
            let operands = [&[Value::Class(class)], args].concat();
            let here = span.unwrap_or(self.here());
            let limit = self.options.hook_steps;
            let steps = self.overruns.get(&code).map_or(limit, |overrun| overrun.steps(limit));
            let evaluation =
                Rc::new(self.blaming(here, |it| it.evaluate_within(steps, function, &operands, Rules::Question)));
            if overran(&evaluation) {
                self.overruns.entry(code).or_default().count += 1;
            }
            if !matches!(evaluation.result, Err(Failure { cause: Cause::Unavailable(Unavailable::Cycle(_)), .. })) {
                self.answers.insert(key, evaluation.clone());
            }
            evaluation
        });
        let is_old_news = span.is_some()
            && overran(&evaluation)
            && std::mem::replace(&mut self.overruns.entry(code).or_default().is_reported, true);
        match span.filter(|_| !is_old_news) {
            Some(span) => self.conclude(&evaluation, span, &self.describe_hook(class, hook)),
            None => evaluation.result.as_ref().ok().copied(),
        }
    }

    pub(crate) fn describe_hook(&self, class: ClassId, hook: &str) -> String {
        format!("the hook {}.{hook}", self.name_of(self.program[class].metaclass))
    }

    pub(crate) fn ask(&mut self, class: ClassId, hook: &'static str, args: &[Value], span: Option<Span>) -> Answer {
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

    pub(crate) fn report_wrong_answer(&mut self, class: ClassId, hook: &str, answer: Value, wanted: &str, span: Span) {
        let found = if answer == Value::Null { "null" } else { self.name_of(self.program.class_of(answer)) };
        let message = format!("{} must answer with {wanted}, not {found}", self.describe_hook(class, hook));
        let diagnostic = Diagnostic::error(Id::EvaluationFailed, span, message);
        self.report(self.labelled(diagnostic, self.hook_span(class, hook), "the hook is declared here"));
    }

    pub(crate) fn type_list(&mut self, types: &[ClassId]) -> Value {
        self.canonical_list(types.iter().map(|&ty| Value::Class(ty)).collect())
    }

    pub(crate) fn type_of_get(&mut self, class: ClassId, slot: Symbol, span: Option<Span>) -> Answer {
        self.prepare_members(class);
        if self.overrides(class, "typeCheckGet", 1, slot) {
            let name = self.program.heap.string(slot);
            return self.ask(class, "typeCheckGet", &[name], span);
        }
        let ty = self.program[class].attributes.get(&slot).map(|attribute| attribute.ty);
        ty.map_or(Answer::Refused, |ty| Answer::Type(self.read_type(ty)))
    }

    /// The type of `e.name`, or the unknown type after an error.
    pub(crate) fn slot_type(&mut self, class: ClassId, name: Name) -> ClassId {
        match self.type_of_get(class, self.member_name(name), Some(name.span)) {
            Answer::Type(ty) => return ty,
            Answer::Refused => self.report_unknown_slot(class, name),
            Answer::Failed => {}
        }
        ClassId::UNKNOWN
    }

    pub(crate) fn has_slot(&mut self, class: ClassId, slot: Symbol) -> bool {
        self.prepare_members(class);
        self.program[class].attributes.contains_key(&slot) || self.listed(class, "members").contains(&slot)
    }

    /// A failure of `members()` is reported at the first bare name that depends on it.
    pub(crate) fn vet_members(&mut self, class: ClassId, span: Span) {
        let is_known = self.answers.contains_key(&(class, "members", Vec::new()));
        if is_known && !std::mem::replace(&mut self.progress(class).has_vetted_members, true) {
            self.consult(class, "members", &[], Some(span));
        }
    }

    /// What a hook that answers with a list of strings says, where the metaclass overrides it.
    pub(crate) fn listed(&mut self, class: ClassId, hook: &'static str) -> Vec<Symbol> {
        let answer = self.program.find_hook(class, hook, 0).is_some().then(|| self.consult(class, hook, &[], None));
        let names = answer.flatten().and_then(|list| self.program.heap.elements(list)).unwrap_or_default();
        names.into_iter().filter_map(|name| self.program.heap.text(name)).map(Symbol::from).collect()
    }

    pub(crate) fn slot_names(&mut self, class: ClassId) -> Vec<Symbol> {
        let mut names = self.listed(class, "members");
        names.extend(self.program[class].attributes.keys());
        names
    }

    pub(crate) fn operation_keys(&self, class: ClassId) -> impl Iterator<Item = (Symbol, usize)> {
        self.program[class].order.iter().flat_map(|&ancestor| self.program[ancestor].operations.keys().copied())
    }

    pub(crate) fn report_unknown_slot(&mut self, class: ClassId, name: Name) {
        if self.is_incomplete(class) {
            return;
        }
        let (slot, owner) = (name.symbol, self.name_of(class));
        let diagnostic =
            Diagnostic::error(Id::UnknownSlot, name.span, format!("{owner} has no slot '{}'", source_name(slot)));
        if self.program[class].attributes.contains_key(&slot) {
            return self.report(self.with_refusal(diagnostic, class, "typeCheckGet"));
        }
        let hint = if !self.gives_hints() {
            None
        } else if self.operation_keys(class).any(|(operation, _)| operation == slot) {
            Some(format!("'{slot}' is an operation: call it, as in {slot}()"))
        } else {
            let slots = self.slot_names(class);
            suggestion(slot, slots.clone()).or_else(|| self.hint_for_missing_member(class)).or_else(|| few_slots(slots))
        };
        self.report(self.with_search(diagnostic, class, "typeCheckGet").notes(hint));
    }

    pub(crate) fn hint_for_missing_member(&self, class: ClassId) -> Option<String> {
        (class == ClassId::OBJ).then(|| "say what the value is with 'as', or make it a Dyn to look at run time".into())
    }

    /// What the default `typeCheckSend` answers; for an empty name, `typeCheckNew`.
    pub(crate) fn default_send_type(
        &mut self,
        class: ClassId,
        name: Symbol,
        explicit: &[ClassId],
        args: &[ClassId],
    ) -> Option<ClassId> {
        self.prepare_members(class);
        if name.as_str().is_empty() {
            let Some(constructor) = self.program.find_constructor(class, None, args.len()).cloned() else {
                return args.is_empty().then_some(class);
            };
            let callee = self.callee(&constructor);
            return self.result_of_call(&callee, &[], args).map(|_| class);
        }
        let operation = self.operation_in_force(class, name, args.len()).filter(|it| !it.is_hidden)?.clone();
        let callee = self.callee(&operation);
        Some(match self.result_of_call(&callee, explicit, args)? {
            Returns::Type(ty) => ty,
            Returns::Receiver => class,
            Returns::Instance => ClassId::OBJ,
        })
    }
}

/// The name in a signature that `pseudoOperations` lists, such as `at(index:Int):Str`.
pub(crate) fn name_in(signature: &str) -> Symbol {
    signature.split(['(', '[']).next().unwrap_or(signature).trim().into()
}
