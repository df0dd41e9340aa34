//! Calls: made ahead of time, specialised, inlined, or left. `inlining` says what is worth it.

use jmf_ir::{
    Access, Args, ClassId, FuncId, Function, FunctionFlags, Inst, KnownFunction, Op, Origin, Receiver, Signature,
    Value, ValueId,
};

use super::control::Stage;
use super::facts::{Fact, Shape};
use super::inlining::{self, Argument, Arguments};
use super::{Context, Specialiser, reflection};
use crate::report::Verdict;

impl Specialiser<'_, '_> {
    pub fn call_library(&mut self, known: KnownFunction, type_args: &[ClassId], args: &[ValueId]) -> ValueId {
        let function = self.optimizer.world.known_function(known, type_args);
        self.call(function, args)
    }

    pub fn call(&mut self, callee: FuncId, args: &[ValueId]) -> ValueId {
        if self.code.current().is_none() || self.program().is_debugged(callee) {
            return self.leave_call(callee, args);
        }
        if let Some(result) = self.fused_call(callee, args).or_else(|| self.shortcut_for_accessor(callee, args)) {
            return result;
        }
        let mut args = Args::from_slice(args);
        if !self.optimizer.options.specialize && self.is_hook_call(&args) {
            args[2..].iter_mut().for_each(|arg| *arg = self.concealed(*arg));
        }
        if self.context.is_doomed {
            return self.leave_call(callee, &args);
        }
        let outer = self.context;
        let is_per_call = self.program().flags(callee).contains(FunctionFlags::PER_CALL);
        self.context.is_specialising = outer.is_specialising || is_per_call || self.is_reflective_call(callee, &args);
        if is_per_call && !outer.is_specialising {
            self.inliner.renew_room();
        }
        let specialised = match self.context.is_specialising {
            true if is_per_call => self.copied_call(callee, &args),
            true => self.specialised_call(callee, &args),
            false => None,
        };
        self.context = outer;
        specialised.unwrap_or_else(|| self.call_optimised(callee, &args))
    }

    fn copied_call(&mut self, callee: FuncId, args: &[ValueId]) -> Option<ValueId> {
        let source = self.optimizer.source(callee);
        self.inliner.copies(callee, &self.arguments(args)).then(|| self.inline_source(callee, &source, args))
    }

    /// `None` where the callee is to be treated like any other function.
    fn shortcut_for_accessor(&mut self, callee: FuncId, args: &[ValueId]) -> Option<ValueId> {
        let Origin::Accessor { receiver, .. } = self.program()[callee].origin else { return None };
        if receiver == Receiver::Boxed(ClassId::LATE) {
            return Some(self.leave_call(callee, args));
        }
        let source = self.optimizer.source(callee);
        if self.boxes_to_recur(callee, &source) {
            return Some(self.call_optimised(callee, args));
        }
        if self.is_plain_accessor(callee, &source, args) {
            return Some(self.inline_source(callee, &source, args));
        }
        (self.is_switch_case() || inlining::lists_members(self.program(), callee)).then(|| {
            let shared = self.optimizer.first_twin(callee);
            self.call_optimised(shared, args)
        })
    }

    fn specialised_call(&mut self, callee: FuncId, args: &[ValueId]) -> Option<ValueId> {
        if let Some(value) = self.fold_call(callee, args) {
            return Some(value);
        }
        let (signature, known) = (jmf_mop::signature(self.optimizer.world, callee), self.arguments(args));
        let limit = inlining::specialisation_limit(self.program(), callee, signature, &known)
            .or_else(|| self.limit_for_shared_code(signature, &known))?;
        let source = Some(self.optimizer.source(callee)).filter(|source| source.result != ClassId::NEVER)?;
        if self.inliner.specialises(callee, &source, &known, limit) {
            return Some(self.inline_source(callee, &source, args));
        }
        if self.is_given_class_and_name(args) {
            self.degrade(Verdict::HookTooLarge(callee));
        }
        None
    }

    /// Code that a value class inherits tests for a box at each access to `self`. An ordinary instance needs none of that.
    fn limit_for_shared_code(&mut self, signature: Signature, args: &[Argument]) -> Option<usize> {
        let receiver = *self.program()[signature.params].first()?;
        if args[0] != (Argument::Instance { is_closure: false }) || matches!(receiver, ClassId::OBJ | ClassId::DYN) {
            return None;
        }
        let classes = self.optimizer.classes_of(receiver);
        classes.iter().any(|&class| self.program()[class].is_value).then_some(inlining::FOR_A_KNOWN_CLASS_OR_SHAPE)
    }

    /// Whether this sends to a value an inherited operation that is being followed already. Following it again would
    /// end in a call with a box, whereas the accessor can call itself with the value.
    fn boxes_to_recur(&self, accessor: FuncId, source: &Function) -> bool {
        let program = self.program();
        let Origin::Accessor { receiver: Receiver::Unboxed(class), selector } = program[accessor].origin else {
            return false;
        };
        program[class].is_value
            && program[selector].access == Access::Send
            && source.insts().any(|inst| inst.op == Op::Convert && inst.args[0] == source.params()[0])
            && source.insts().any(|inst| matches!(inst.op, Op::Call(callee) if self.inliner.is_following(callee)))
    }

    fn arguments(&self, args: &[ValueId]) -> Arguments {
        let argument = |&arg: &ValueId| {
            let is_closure = self.is_closure(arg);
            match (self.constant_of(arg), self.fact(arg)) {
                (Some(closure), _) if is_closure => Argument::ConstantClosure(closure),
                (Some(constant), _) => Argument::Constant(constant),
                (_, Fact { shape: Shape::Box(_) | Shape::FlaggedBox(_), .. }) if self.is_reference(arg) => {
                    Argument::Box
                }
                (_, Fact { shape: Shape::Record(_), .. }) if self.is_reference(arg) => Argument::Record { is_closure },
                (_, Fact { exact: Some(_), .. }) => Argument::Instance { is_closure },
                _ => Argument::Unknown,
            }
        };
        args.iter().map(argument).collect()
    }

    /// Such an accessor is a few instructions that need nothing known about the receiver, or can be given it here.
    fn is_plain_accessor(&self, accessor: FuncId, source: &Function, args: &[ValueId]) -> bool {
        let Origin::Accessor { receiver, selector } = self.program()[accessor].origin else { return false };
        let (selector, args) = (self.program()[selector], self.arguments(args));
        if selector.has_computed_name() || selector.args.is_none() || !self.inliner.makes_progress(accessor, &args) {
            return false;
        }
        let is_sent_to_value = matches!(receiver, Receiver::Unboxed(class) if self.program()[class].is_value)
            && selector.access == Access::Send;
        let mentions_class = |inst: &Inst| match inst.op {
            // A value is boxed for what it inherits, such as `equals`, which then goes by its class.
            Op::Convert => is_sent_to_value && inst.args[0] == source.params()[0],
            // An added operation is a closure, which is specialised for what it has captured.
            Op::Access(inner) => is_sent_to_value && self.program()[inner].access == Access::Call,
            op => matches!(op, Op::Assume(_) | Op::Const(Value::Class(_))),
        };
        let is_of_class = matches!(receiver, Receiver::ClassObject(_));
        if !is_of_class && (selector.access == Access::Of || !source.insts().any(mentions_class)) {
            return true;
        }
        // Otherwise the accessor's own code is as good, and is there only once. A list may be one to unroll.
        let is_worthwhile = selector.access != Access::Send
            || args.iter().any(|arg| arg.is_at_hand())
            || self.program().element_of(selector.result).is_some()
            || !selector.name.is_some_and(|name| jmf_mop::is_hidden(name.as_str()));
        let Context { is_specialising, is_doomed, .. } = self.context;
        is_worthwhile && is_specialising && !is_doomed && self.inliner.has_room() && !self.is_switch_case()
    }

    /// Whether this is the accessor for a computed name itself, going on to that for one of the names.
    fn is_switch_case(&self) -> bool {
        self.context.is_specialising && self.context.is_rare && self.inliner.is_at_top() && !self.verdicts.is_in_site()
    }

    /// Whether an accessor is handing its receiver, with that one's class, to a hook.
    fn is_hook_call(&self, args: &[ValueId]) -> bool {
        let [class, target, name, ..] = *args else { return false };
        self.code.ty(name) == ClassId::STR
            && self.exact_class(target).is_some_and(|exact| self.constant_of(class) == Some(Value::Class(exact)))
    }

    /// The same value, of which nothing is known. A hook that is given its name and arguments so does all its work
    /// when the program runs.
    fn concealed(&mut self, value: ValueId) -> ValueId {
        if !self.is_reference(value) || matches!(self.fact(value).shape, Shape::Unknown) {
            return value;
        }
        let (function, ty) = (self.optimizer.world.known_function(KnownFunction::Conceal, &[]), self.code.ty(value));
        let hidden = self.emit(Op::Call(function), &[value], ClassId::OBJ);
        self.convert(hidden, ty)
    }

    fn is_given_class_and_name(&self, args: &[ValueId]) -> bool {
        let is_name = |&arg: &ValueId| self.constant_of(arg).is_some() && self.code.ty(arg) == ClassId::STR;
        args.first().is_some_and(|&class| matches!(self.constant_of(class), Some(Value::Class(_))))
            && args.iter().any(is_name)
    }

    pub fn inline_source(&mut self, callee: FuncId, source: &Function, args: &[ValueId]) -> ValueId {
        let was_reflective = self.context.is_reflective;
        let is_per_call = self.program().flags(callee).contains(FunctionFlags::PER_CALL);
        self.context.is_reflective = was_reflective
            || reflection::is_users_reflection(self.optimizer, source)
            || is_per_call && reflection::is_reflective(self.optimizer, source);
        self.inliner.enter(callee, self.arguments(args));
        let result = self.inline(source, args, Stage::Checked);
        self.context.is_reflective = was_reflective;
        self.inliner.leave();
        result
    }

    fn call_optimised(&mut self, callee: FuncId, args: &[ValueId]) -> ValueId {
        if self.program().is_debugged(callee) {
            return self.leave_call(callee, args);
        }
        let Some(compiled) = self.optimizer.compiled(callee) else { return self.leave_call(callee, args) };
        self.record.uses.insert(callee);
        if matches!(self.program()[callee].origin, Origin::Accessor { .. }) {
            self.degrade(compiled.record.verdict);
        }
        let by_default =
            || self.inliner.inlines(self.program(), self.context, callee, &compiled, &self.arguments(args));
        if self.inlines_by_profile(callee, &compiled).unwrap_or_else(by_default) {
            self.inline(&compiled.function, args, Stage::Optimised)
        } else if let Some(variant) = self.variant_for(callee, args) {
            self.call_optimised(variant, args)
        } else {
            self.leave_call(callee, args)
        }
    }

    /// A call that optimised code kept.
    pub fn call_again(&mut self, callee: FuncId, args: &[ValueId]) -> ValueId {
        if let Some(unfolded @ (_, function)) = self.unfolded.take_if(|(id, _)| *id == callee) {
            let result = self.inline(function, args, Stage::Optimised);
            self.unfolded = Some(unfolded);
            return result;
        }
        if !self.inliner.reconsiders_call(self.context, callee, &self.arguments(args)) {
            return self.leave_call(callee, args);
        }
        self.inliner.enter(callee, Arguments::new());
        let result = self.call_optimised(callee, args);
        self.inliner.leave();
        result
    }

    pub fn leave_call(&mut self, callee: FuncId, args: &[ValueId]) -> ValueId {
        let result = jmf_mop::signature(self.optimizer.world, callee).result;
        self.optimizer.prepare(result);
        let known = self.optimizer.known(callee).filter(|_| !self.context.is_doomed);
        let exact = known.and_then(|compiled| compiled.record.result_class);
        self.record.uses.extend(exact.map(|_| callee));
        self.emit_known(
            Op::Call(callee),
            args,
            result,
            Fact { shape: Shape::Unknown, exact, is_not_null: exact.is_some() },
        )
    }
}
