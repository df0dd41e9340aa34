//! `e.n(…)`: the paper's rule SND.

use jmf_diagnostics::Symbol;
use jmf_grammar::ast::{ExprId, Name};
use jmf_ir::{Access, ClassId, Code, Hook, KnownOperation, Op, Operation, Selector, Site};

use super::arguments::{Arg, Call, written};
use super::hooked_calls::Asked;
use super::null_errors::Use;
use super::{Body, Typed, Want};
use crate::classes::PrimitiveMessage;
use crate::code::Returns;
use crate::ide::{Referent, Surroundings};
use crate::items::MemberKind;

impl Body<'_> {
    pub(super) fn written_send(
        &mut self,
        receiver: Typed,
        name: Name,
        type_args: &[ExprId],
        args: &[ExprId],
        want: Want,
    ) -> Typed {
        let explicit = self.type_arguments(type_args);
        let result = self.send(receiver, name, &explicit, &written(args), want);
        let is_self = type_args.iter().any(|&ty| self.is_written_self(ty)) && Some(result.ty) == self.env.self_type;
        Typed { is_self: result.is_self || is_self, ..result }
    }

    pub(super) fn has_send_hook(&self, class: ClassId, name: Symbol) -> bool {
        [Hook::TypeCheckSend, Hook::TypeCheckGenericSend].iter().any(|&hook| self.checker.overrides(class, hook, name))
    }

    /// False where a send is sure to be refused.
    pub(super) fn may_understand(&mut self, class: ClassId, name: Symbol, arity: usize) -> bool {
        self.checker.prepare_members(class);
        matches!(class, ClassId::DYN | ClassId::UNKNOWN)
            || PrimitiveMessage::of(name, arity).is_some()
            || self.checker.program.find_operation(class, None, name, arity).is_some()
            || name.as_str() == Selector::NEW && self.checker.program.is_metaclass(class)
            || self.has_send_hook(class, name)
            || self.checker.classes.is_incomplete(class)
    }

    pub(super) fn send(
        &mut self,
        receiver: Typed,
        name: Name,
        explicit: &[ClassId],
        args: &[Arg],
        want: Want,
    ) -> Typed {
        self.at(name.span);
        let place = self.receiver_place.take().unwrap_or(name.span);
        let receiver = self.require_present(receiver, Use::Send(name));
        let receiver = self.retyped_for_member(receiver, self.checker.member_name(name));
        if receiver.ty == ClassId::UNKNOWN || explicit.contains(&ClassId::UNKNOWN) {
            return self.abandon(args);
        }
        if let Some(message) = PrimitiveMessage::of(name.symbol, args.len()) {
            return self.primitive_message(message, receiver, name, explicit, args, want);
        }
        let (receiver, args) = self.widen_list(receiver, name.symbol, args, want);
        let (class, member) = (self.class_for(receiver), self.checker.member_name(name));
        self.checker.notes.offer(name, || Surroundings::Member { class, known: receiver.known_class() });
        if class == ClassId::DYN {
            let args = self.untyped_arguments(&args, Want::Like(ClassId::DYN));
            return self.emit_send(receiver, name, explicit, &args, ClassId::DYN);
        }
        self.checker.refuse_private_member(&self.env, class, MemberKind::Operation(member, args.len()), name.span);
        let args = match self.offer_send((receiver, place), name, explicit, args, want) {
            Asked::Replaced(result) => return result,
            Asked::Unchanged(args) => args,
        };
        let operation = self.checker.program.operation_in_force(class, member, args.len()).cloned();
        let is_hooked = self.has_send_hook(class, member);
        let Some(operation) = operation else {
            if name.symbol.as_str() == Selector::NEW && self.checker.program.is_metaclass(class) {
                return self.create(receiver, name, explicit, &args, want);
            }
            if args.is_empty()
                && let Some(ty) = self.nullability_send(receiver, name)
            {
                return ty;
            }
            if is_hooked {
                return self.undeclared_send(receiver, name, explicit, &args);
            }
            self.checker.mention(name, || Referent::RefusedSend { class });
            self.report_unknown_operation(class, name, args.len());
            self.explain_class_receiver(receiver, name);
            return self.abandon(&args);
        };
        let callee = self.checker.callee(&operation);
        if !is_hooked && !self.accepts_type_arguments(&callee, explicit, name.span) {
            return self.abandon(&args);
        }
        let call = self.arguments(&callee, explicit, &args, want);
        if is_hooked && let Some(result) = self.overruled_send(receiver, name, explicit, &callee, &call) {
            return result;
        }
        let args = self.pass(&callee, &call, name.span);
        let (result, is_self) = self.result_for(receiver, call.result);
        let result = if self.checker.program.element_of(operation.owner).is_some() {
            self.call_list_operation(receiver, name, &operation, &call, &args, result)
        } else {
            self.emit_send(receiver, name, &call.type_args, &args, result)
        };
        Typed { is_self, ..self.perhaps_initial(&callee, result) }
    }

    /// The type of the result, and whether it is `Self`.
    pub(super) fn result_for(&mut self, receiver: Typed, returns: Returns) -> (ClassId, bool) {
        match returns {
            Returns::Type(ty) => (ty, false),
            Returns::Receiver => (receiver.ty, receiver.is_self),
            Returns::Instance => {
                (receiver.known_class().map_or(ClassId::OBJ, |class| self.checker.read_type(class)), false)
            }
        }
    }

    pub(super) fn emit_send(
        &mut self,
        receiver: Typed,
        name: Name,
        type_args: &[ClassId],
        args: &[Typed],
        result: ClassId,
    ) -> Typed {
        let member = Some(self.checker.member_name(name));
        let is_new = name.symbol.as_str() == Selector::NEW;
        let class = receiver.known_class().filter(|_| is_new).unwrap_or(receiver.ty);
        if is_new && receiver.known_class().is_some() {
            self.checker.mention(name, || Referent::New { class, arity: args.len() });
        }
        self.mention_send(receiver, None, name, args, result);
        self.at_site(name.span, Site { kind: if is_new { "new" } else { "send" }, name: member, class });
        let type_args = self.checker.program.types(type_args);
        let selector = Selector { type_args, ..self.selector(Access::Send, member, args, result) };
        self.access(selector, receiver, args)
    }

    pub(super) fn mention_send(
        &mut self,
        receiver: Typed,
        after: Option<ClassId>,
        name: Name,
        args: &[Typed],
        result: ClassId,
    ) {
        let class = self.checker.upper_class(receiver.ty);
        self.checker.lints.use_member(self.env.module, name);
        self.checker.mention(name, || Referent::Send {
            class,
            after,
            args: args.iter().map(|arg| arg.ty).collect(),
            result,
        });
    }

    /// Lists are covariant, so one can take a wider element by being a list of that.
    fn widen_list(&mut self, receiver: Typed, name: Symbol, args: &[Arg], want: Want) -> (Typed, Vec<Arg>) {
        let class = self.checker.upper_class(receiver.ty);
        if self.checker.program.element_of(class).is_none() {
            return (receiver, args.to_vec());
        }
        let widened = self.checker.widened(class);
        let (mut ty, mut args) = (widened, args.to_vec());
        let is_cons = name == KnownOperation::Cons.symbol();
        if let [arg] = &mut args[..]
            && (is_cons || name == KnownOperation::Append.symbol())
        {
            let wanted = want.hint().map(|hint| self.checker.program.without_null(hint));
            let wanted = wanted.filter(|&hint| self.checker.program.element_of(hint).is_some());
            let wanted =
                wanted.filter(|&wanted| !self.is_strict || self.checker.keeps_null_out_of_parts(class, wanted));
            if let Some(wanted) = wanted.filter(|&wanted| self.checker.is_subtype(class, wanted)) {
                ty = wanted;
            } else if widened != class {
                let (value, span) = self.argument(*arg, Want::Any);
                let given = if is_cons { self.checker.program.list_of(value.ty) } else { value.ty };
                let common = self.checker.common_type(class, given);
                ty = self.checker.program.element_of(common).map_or(widened, |_| self.checker.widened(common));
                *arg = Arg::Checked(value, span);
            }
        }
        (self.converted(receiver, ty), args)
    }

    /// All lists have one class, so the operation for the element type is chosen here.
    fn call_list_operation(
        &mut self,
        list: Typed,
        name: Name,
        operation: &Operation,
        call: &Call,
        args: &[Typed],
        result: ClassId,
    ) -> Typed {
        let Code::Declared { template, class_args } = operation.code else { return self.unknown() };
        let function =
            self.checker.exact_instance(template, &[&self.checker.program[class_args], &call.type_args[..]].concat());
        self.at(name.span);
        self.mention_send(list, None, name, args, result);
        self.check_not_null(list, &format!("cannot send '{}' to null", name.symbol));
        self.at_site(name.span, Site { kind: "send", name: Some(name.symbol), class: list.ty });
        let operands: Vec<_> = [list].iter().chain(args).map(|operand| operand.value).collect();
        self.emit_site(Op::Call(function), &operands, result)
    }
}
