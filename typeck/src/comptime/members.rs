//! What members a class has: as its typing hooks say, or as their defaults would.

use jmf_diagnostics::{Span, Symbol};
use jmf_grammar::ast::Name;
use jmf_ir::{ClassId, Hook};

use super::Question;
use super::hooks::Answer;
use crate::Checker;
use crate::code::Returns;

impl Checker {
    pub(crate) fn type_of_get(&mut self, class: ClassId, slot: Symbol, span: Option<Span>) -> Answer {
        self.prepare_members(class);
        if self.overrides(class, Hook::TypeCheckGet, slot) {
            let name = self.program.heap.string(slot);
            return self.ask(class, Hook::TypeCheckGet, &[name], span);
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
        self.program[class].attributes.contains_key(&slot) || self.listed(class, Hook::Members).contains(&slot)
    }

    /// A failure of `members()` is reported at the first bare name that depends on it.
    pub(crate) fn vet_members(&mut self, class: ClassId, span: Span) {
        let is_known = self.comptime.answers.contains_key(&Question { class, hook: Hook::Members, args: Vec::new() });
        if is_known && self.comptime.vetted.insert(class) {
            self.consult(class, Hook::Members, &[], Some(span));
        }
    }

    pub(crate) fn slot_names(&mut self, class: ClassId) -> Vec<Symbol> {
        let mut names = self.listed(class, Hook::Members);
        names.extend(self.program[class].attributes.keys());
        names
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
        let operation = self.program.operation_in_force(class, name, args.len()).filter(|it| !it.is_hidden)?.clone();
        let callee = self.callee(&operation);
        Some(match self.result_of_call(&callee, explicit, args)? {
            Returns::Type(ty) => ty,
            Returns::Receiver => class,
            Returns::Instance => ClassId::OBJ,
        })
    }
}
