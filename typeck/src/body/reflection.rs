//! `of`, `get`, `set`, `send` and `slots`, which every object answers without a send.

use jmf_diagnostics::{Id, Symbol};
use jmf_grammar::ast::Name;
use jmf_ir::{Access, ClassId, KnownClass, KnownOperation, Selector, Site};

use super::arguments::Arg;
use super::{Body, Demand, Purpose, Typed, Want};
use crate::classes::PrimitiveMessage;

impl Body<'_> {
    pub(super) fn primitive_message(
        &mut self,
        message: PrimitiveMessage,
        receiver: Typed,
        name: Name,
        explicit: &[ClassId],
        args: &[Arg],
        want: Want,
    ) -> Typed {
        let kind = name.symbol.as_str();
        if explicit.len() > usize::from(matches!(message, PrimitiveMessage::Get | PrimitiveMessage::Send)) {
            self.error(Id::TypeArguments, name.span, format!("{kind} is given too many type arguments"));
            return self.abandon(args);
        }
        let Some(&member) = args.first() else { return self.inspect(receiver, message) };
        let param = |ty, param: &str| {
            Want::Exactly(Demand::new(ty, Purpose::Argument { callee: name.symbol, param: param.into(), position: 0 }))
        };
        let member = self.argument(member, param(ClassId::STR, "name")).0;
        let anything = self.checker.program.or_null(ClassId::OBJ);
        let fallback = if receiver.ty == ClassId::DYN { ClassId::DYN } else { want.hint().unwrap_or(anything) };
        let result = self.checker.read_type(explicit.first().copied().unwrap_or(fallback));

        let (selector, operands) = match message {
            PrimitiveMessage::Get => (self.selector(Access::Get, None, &[], result), vec![member]),
            PrimitiveMessage::Set => {
                let value = self.argument(args[1], Want::Any).0;
                (self.selector(Access::Set, None, &[value], ClassId::NULL), vec![member, value])
            }
            _ => {
                let list = self.checker.program.list_of(anything);
                let list = self.argument(args[1], param(list, "args")).0;
                (Selector { args: None, ..self.selector(Access::Send, None, &[], result) }, vec![member, list])
            }
        };
        let written = member.constant.and_then(|text| self.checker.program.heap.text(text)).map(Symbol::from);
        self.at_site(name.span, Site { kind, name: written, class: receiver.ty });
        let result = self.access(selector, receiver, &operands);
        if message == PrimitiveMessage::Set { receiver } else { result }
    }

    fn inspect(&mut self, receiver: Typed, message: PrimitiveMessage) -> Typed {
        let selector = if message == PrimitiveMessage::Of {
            let class = self.checker.upper_class(receiver.ty);
            let metaclass = if class == ClassId::DYN { class } else { self.checker.metaclass_of(class) };
            self.selector(Access::Of, None, &[], metaclass)
        } else {
            let slots = self.checker.program.list_of(self.checker.program.known_class(KnownClass::Slot));
            self.selector(Access::Send, Some(KnownOperation::Slots.symbol()), &[], slots)
        };
        self.access(selector, receiver, &[])
    }
}
