//! `super.n(…)` and `super(…)`.

use jmf_diagnostics::{Id, Span};
use jmf_grammar::ast::{ExprId, Name};
use jmf_ir::{Access, ClassId, Hook, Selector, Site};

use super::arguments::{Arg, written};
use super::{Body, Typed, Want};
use crate::ide::Surroundings;
use crate::items::MemberKind;
use crate::report::report_no_constructor;

impl Body<'_> {
    pub(super) fn super_send(
        &mut self,
        name: Option<Name>,
        type_args: &[ExprId],
        args: &[ExprId],
        span: Span,
        want: Want,
    ) -> Typed {
        let (explicit, args) = (self.type_arguments(type_args), written(args));
        let Some(class) = self.self_class() else {
            self.error(Id::Misplaced, span, "there is no super here, outside an operation of a class");
            return self.abandon(&args);
        };
        let receiver = self.self_value(span);
        self.checker.prepare_members(class);
        let Some(name) = name else { return self.super_constructor(receiver, &args, span) };
        let parent = self.checker.program[class].supers.first().copied().unwrap_or(ClassId::OBJ);
        self.checker.notes.offer(name, || Surroundings::Member { class: parent, known: None });
        let member = self.checker.member_name(name);
        let Some(operation) = self.checker.program.find_operation(class, Some(class), member, args.len()).cloned()
        else {
            if name.symbol.as_str() == Selector::NEW && self.checker.program.is_metaclass(class) {
                let args = self.untyped_arguments(&args, Want::Any);
                let result = explicit.first().copied().or(want.hint()).unwrap_or(ClassId::OBJ);
                let selector = self.selector(Access::Super(class), Some(member), &args, result);
                return self.emit_super(selector, receiver, name, &args);
            }
            if !self.checker.classes.is_incomplete(class) {
                self.report_unknown_operation(parent, name, args.len());
            }
            return self.abandon(&args);
        };
        let kind = MemberKind::Operation(member, args.len());
        self.checker.refuse_private_member(&self.env, operation.owner, kind, name.span);
        let callee = self.checker.callee(&operation);
        if !self.accepts_type_arguments(&callee, &explicit, name.span) {
            return self.abandon(&args);
        }
        let call = self.arguments(&callee, &explicit, &args, want);
        let args = self.pass(&callee, &call, name.span);
        // Whatever a `set` hook gives is dropped, so the next one along the order may give anything.
        let is_set_hook =
            Hook::of(member.as_str(), args.len()) == Some(Hook::Set) && self.checker.program.is_metaclass(class);
        let (result, is_self) =
            if is_set_hook { (ClassId::NULL, true) } else { self.result_for(receiver, call.result) };
        let is_send_hook = callee.is_untyped_hook && args.len() == Hook::Send.arity();
        let type_args = if is_send_hook { self.forwarded_types } else { self.checker.program.types(&call.type_args) };
        let selector = Selector { type_args, ..self.selector(Access::Super(class), Some(member), &args, result) };
        let result = self.emit_super(selector, receiver, name, &args);
        if is_set_hook { receiver } else { Typed { is_self, ..result } }
    }

    fn emit_super(&mut self, selector: Selector, receiver: Typed, name: Name, args: &[Typed]) -> Typed {
        self.mention_send(receiver, Some(receiver.ty), name, args, selector.result);
        self.at_site(name.span, Site { kind: "send", name: selector.name, class: receiver.ty });
        self.access(selector, receiver, args)
    }

    fn super_constructor(&mut self, receiver: Typed, args: &[Arg], span: Span) -> Typed {
        if !self.is_constructor {
            self.error(Id::Misplaced, span, "super(…) runs a constructor, so it can stand only in one");
            return self.abandon(args);
        }
        let class = receiver.ty;
        let args = match self.checker.program.find_constructor(class, Some(class), args.len()).cloned() {
            Some(constructor) => {
                let kind = MemberKind::Constructor(args.len());
                self.checker.refuse_private_member(&self.env, constructor.owner, kind, span);
                let callee = self.checker.callee(&constructor);
                let call = self.arguments(&callee, &[], args, Want::Any);
                self.note_constructed(constructor.owner);
                self.pass(&callee, &call, span)
            }
            None if args.is_empty() => Vec::new(),
            None => {
                if !self.checker.classes.is_incomplete(class) {
                    let parent = self.checker.program[class].supers[0];
                    report_no_constructor(self.checker, parent, args.len(), span);
                }
                return self.abandon(args);
            }
        };
        self.at(span);
        let selector = self.selector(Access::Construct(Some(class)), None, &args, ClassId::NULL);
        self.access(selector, receiver, &args)
    }
}
