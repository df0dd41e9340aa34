//! `C.new(…)`, where the metaclass declares no `new` of its own.

use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};
use jmf_grammar::ast::Name;
use jmf_ir::{ClassId, Hook};

use super::arguments::Arg;
use super::{Body, Typed, Want};
use crate::comptime::Answer;
use crate::items::MemberKind;
use crate::report::report_no_constructor;

impl Body<'_> {
    pub(super) fn create(
        &mut self,
        receiver: Typed,
        name: Name,
        explicit: &[ClassId],
        args: &[Arg],
        want: Want,
    ) -> Typed {
        if explicit.len() > 1 {
            self.error(Id::TypeArguments, name.span, "new takes one type argument, the type of the instance");
            return self.abandon(args);
        }
        let explicit = explicit.first().map(|&ty| self.checker.read_type(ty));
        let Some(made) = receiver.known_class() else {
            let args = self.untyped_arguments(args, Want::Any);
            return self.emit_send(receiver, name, &[], &args, explicit.or(want.hint()).unwrap_or(ClassId::OBJ));
        };
        let class = self.checker.upper_class(made);
        self.checker.prepare_members(class);
        self.checker.refuse_private_member(&self.env, class, MemberKind::Constructor(args.len()), name.span);
        let Some((args, ty)) = self.constructor_arguments(class, name, args) else { return self.unknown() };
        if class == made {
            self.refuse_abstract(class, name);
            self.refuse_unset_instance(class, args.len(), name.span);
        }
        self.emit_send(receiver, name, &[], &args, explicit.unwrap_or(if ty == class { made } else { ty }))
    }

    /// With the type of the instance.
    fn constructor_arguments(&mut self, class: ClassId, name: Name, args: &[Arg]) -> Option<(Vec<Typed>, ClassId)> {
        let is_hooked = self.checker.overrides(class, Hook::TypeCheckNew, name.symbol);
        let constructor = self.checker.program.find_constructor(class, None, args.len()).cloned();
        let callee = constructor.map(|constructor| self.checker.callee(&constructor));
        let call = callee.as_ref().map(|callee| self.arguments(callee, &[], args, Want::Any));
        let values = match &call {
            Some(call) => call.args.iter().map(|&(arg, _)| arg).collect(),
            None => self.untyped_arguments(args, if is_hooked { Want::Any } else { Want::Like(ClassId::UNKNOWN) }),
        };
        let types: Vec<_> = values.iter().map(|value| value.ty).collect();
        if is_hooked && !types.contains(&ClassId::UNKNOWN) {
            let question = [self.checker.type_list(&types)];
            match self.checker.ask(class, Hook::TypeCheckNew, &question, Some(name.span)) {
                Answer::Type(ty) => return Some((values, ty)),
                Answer::Failed => return None,
                Answer::Refused if self.checker.default_send_type(class, "".into(), &[], &types).is_some() => {
                    let message = format!(
                        "{} cannot be made with new({})",
                        self.name_of(class),
                        self.checker.program.type_names(&types)
                    );
                    let diagnostic = Diagnostic::error(Id::UnknownConstructor, name.span, message);
                    self.report(self.checker.labels().with_refusal(diagnostic, class, Hook::TypeCheckNew));
                    return None;
                }
                Answer::Refused => {}
            }
        }
        match callee.zip(call) {
            Some((callee, call)) => Some((self.pass(&callee, &call, name.span), class)),
            None if args.is_empty() => Some((values, class)),
            None => {
                report_no_constructor(self.checker, class, args.len(), name.span);
                None
            }
        }
    }

    fn abstract_declaration(&self, class: ClassId, missing: Option<Symbol>) -> Option<Span> {
        let keys = self.checker.program.operation_keys(class).filter(|&(name, _)| Some(name) == missing);
        let mut operations =
            keys.filter_map(|(name, arity)| self.checker.program.operation_in_force(class, name, arity));
        self.checker.templates.span_of(operations.find(|operation| operation.is_abstract)?)
    }

    fn refuse_abstract(&mut self, class: ClassId, name: Name) {
        let is_factory = self.checker.program.hook(class, Hook::Instantiate).is_some();
        let is_buffer = self.checker.program.buffer_element(class).is_some();
        if is_buffer
            || is_factory && self.checker.program[class].missing_operation.is_none()
            || self.checker.classes.is_incomplete(class)
        {
            return;
        }
        if let Some(reason) = jmf_mop::why_no_instances(&self.checker.program, class) {
            let missing = self.checker.program[class].missing_operation;
            let declared = self.abstract_declaration(class, missing);
            let diagnostic = Diagnostic::error(Id::AbstractClass, name.span, reason);
            let fix = missing.map(|name| format!("give '{name}' a body, or make an instance of a subclass that does"));
            self.report(
                self.checker.labels().with_place(diagnostic, declared, "declared here without a body").notes(fix),
            );
        }
    }
}
