//! Calls: made ahead of time, specialised, inlined, or left.

use jmf_eval::{Folding, Limits, Place, Rules};
use jmf_ir::{
    Access, Args, ClassId, FuncId, Function, FunctionFlags, KnownFunction, ObjectId, Op, Origin, Receiver, Value,
    ValueId,
};

use super::Specialiser;
use super::control::Stage;
use super::facts::{Fact, Shape};
use crate::assumptions::{Assumption, Knowledge};
use crate::optimizer::Optimizer;
use crate::report::Verdict;

const FOLDING_LIMITS: Limits = Limits { steps: 1_000_000, frames: 500, bytes: 4 << 20 };
const DEEPEST_SPECIALISATION: usize = 120;

// The sizes up to which an unoptimised body is specialised.
const FOR_A_KNOWN_VALUE: usize = 120;
const FOR_A_KNOWN_CLASS_OR_SHAPE: usize = 2_000;
/// An accessor stops following calls when it has grown to this.
const LARGEST_ACCESSOR: usize = 4_000;

// The sizes up to which optimised code is inlined.
const ALWAYS: usize = 6;
const USUALLY: usize = 40;
const IN_A_LOOP: usize = 120;
const FOR_A_FRESH_ARGUMENT: usize = 200;
/// Past this, a function takes only what is always inlined.
const LARGEST_CALLER: usize = 3_000;

/// Tells the evaluator what it may read ahead of time, and remembers what it did read.
pub(super) struct Reads<'a> {
    knowledge: Option<&'a Knowledge>,
    assumptions: Vec<Assumption>,
}

impl Reads<'_> {
    pub fn none() -> Self {
        Reads { knowledge: None, assumptions: Vec::new() }
    }
}

impl Folding for Reads<'_> {
    fn stays_unchanged(&mut self, object: ObjectId, place: Place) -> bool {
        self.assumptions.push(Assumption::Unchanged(object, place));
        self.knowledge.is_some_and(|knowledge| !knowledge.may_change(object, place))
    }
}

impl Optimizer<'_> {
    pub fn stays_unchanged(&self, object: ObjectId, place: Place) -> bool {
        let program = self.program();
        let is_plan = |ty| program.element_of(ty).is_some() || program.is_metaclass(ty);
        let is_trusted = !self.knowledge.distrusts_variables
            || matches!(place, Place::Field(field) if is_plan(program[field].spec.ty));
        is_trusted && !self.knowledge.may_change(object, place)
    }
}

impl Specialiser<'_, '_> {
    pub fn call_library(&mut self, known: KnownFunction, type_args: &[ClassId], args: &[ValueId]) -> ValueId {
        let function = self.optimizer.world.known_function(known, type_args);
        self.call(function, args)
    }

    pub fn call(&mut self, callee: FuncId, args: &[ValueId]) -> ValueId {
        if self.code.current().is_none() {
            return self.leave_call(callee, args);
        }
        if let Origin::Accessor { receiver, .. } = self.program()[callee].origin {
            if receiver == Receiver::Boxed(ClassId::LATE) {
                return self.leave_call(callee, args);
            }
            let source = self.optimizer.source(callee);
            if self.is_plain_accessor(callee, &source, args) {
                return self.inline_source(callee, &source, args);
            }
            if self.is_switch_case() || self.lists_members(callee) {
                let shared = self.optimizer.first_twin(callee);
                return self.call_optimised(shared, args);
            }
        }
        let mut args = Args::from_slice(args);
        if !self.optimizer.options.specialize && self.is_hook_call(&args) {
            args[2..].iter_mut().for_each(|arg| *arg = self.concealed(*arg));
        }
        let args = &args[..];
        if self.context.is_specialising && !self.context.is_doomed {
            if let Some(value) = self.fold_call(callee, args) {
                return value;
            }
            if let Some(limit) = self.specialisation_limit(callee, args) {
                let source = self.optimizer.source(callee);
                if source.result != ClassId::NEVER && self.can_specialise(callee, &source, args, limit) {
                    return self.inline_source(callee, &source, args);
                }
                if source.result != ClassId::NEVER && self.is_given_class_and_name(args) {
                    self.degrade(Verdict::HookTooLarge(callee));
                }
            }
        }
        if self.context.is_doomed { self.leave_call(callee, args) } else { self.call_optimised(callee, args) }
    }

    /// Such an accessor is a few instructions that need nothing known about the receiver.
    fn is_plain_accessor(&self, accessor: FuncId, source: &Function, args: &[ValueId]) -> bool {
        let Origin::Accessor { receiver, selector } = self.program()[accessor].origin else { return false };
        let selector = self.program()[selector];
        let is_spelt_out = !selector.has_computed_name() && selector.args.is_some();
        let needs_class = || match receiver {
            Receiver::ClassObject(_) => true,
            _ => {
                source.insts().any(|inst| matches!(inst.op, Op::Assume(_) | Op::Const(Value::Class(_))))
                    && selector.access != Access::Of
            }
        };
        let is_recursive = !self.makes_progress(accessor, args);
        is_spelt_out
            && !is_recursive
            && (!needs_class()
                || self.context.is_specialising && !self.context.is_doomed && self.has_room() && !self.is_switch_case())
    }

    fn lists_members(&self, accessor: FuncId) -> bool {
        let program = self.program();
        matches!(program[accessor].origin, Origin::Accessor { selector, .. } if program[selector].has_computed_name())
    }

    /// Whether this is the accessor for a computed name itself, going on to that for one of the names.
    fn is_switch_case(&self) -> bool {
        self.context.is_specialising && self.context.is_rare && self.calls.is_empty() && self.sites.is_empty()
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

    fn fold_call(&mut self, callee: FuncId, args: &[ValueId]) -> Option<ValueId> {
        let key = (callee, self.constants(args).filter(|args| !args.is_empty())?);
        let optimizer = &mut *self.optimizer;
        let (value, assumptions) = optimizer.folded.entry(key).or_insert_with_key(|(_, args)| {
            let mut reads = Reads { knowledge: Some(&optimizer.knowledge), assumptions: Vec::new() };
            let result =
                jmf_eval::evaluate(optimizer.world, callee, args, Rules::Folding(&mut reads), FOLDING_LIMITS).result;
            let heap = &mut optimizer.world.program_mut().heap;
            (result.ok().map(|value| heap.text(value).map_or(value, |text| heap.string(text))), reads.assumptions)
        });
        let value = (*value)?;
        self.record.assumptions.extend(assumptions.iter());
        let result = jmf_mop::signature(self.optimizer.world, callee).result;
        self.optimizer.prepare(result);
        Some(self.constant(value, result))
    }

    /// `None` if nothing is known of the arguments that the callee could profit by.
    fn specialisation_limit(&mut self, callee: FuncId, args: &[ValueId]) -> Option<usize> {
        let jmf_ir::Signature { params, result } = jmf_mop::signature(self.optimizer.world, callee);
        let is_private_update =
            result == ClassId::NULL && self.program().flags(callee).contains(FunctionFlags::INTERNAL_MEMBER);
        if is_private_update && args.first().is_some_and(|&receiver| self.constant_of(receiver).is_none()) {
            // The inside of a collection only keeps what it is given.
            return None;
        }
        let worth = |(&arg, &param): (&ValueId, &ClassId)| match self.fact(arg) {
            Fact { shape: Shape::Const(Value::Class(_)) | Shape::Box(_) | Shape::Record(_), .. }
                if self.is_reference(arg) =>
            {
                Some(FOR_A_KNOWN_CLASS_OR_SHAPE)
            }
            Fact { shape: Shape::Const(Value::Object(_)), .. } => Some(FOR_A_KNOWN_VALUE),
            Fact { exact: Some(_), .. } if param == ClassId::OBJ => Some(FOR_A_KNOWN_CLASS_OR_SHAPE),
            _ => None,
        };
        args.iter().zip(self.program()[params].iter()).filter_map(worth).max()
    }

    fn can_specialise(&self, callee: FuncId, source: &Function, args: &[ValueId], limit: usize) -> bool {
        self.has_room() && source.insts().count() <= limit && self.makes_progress(callee, args)
    }

    fn has_room(&self) -> bool {
        self.fuel > 0 && self.size < LARGEST_ACCESSOR
    }

    /// A recursion is followed while it walks through compile-time objects, which must come to an end.
    fn makes_progress(&self, callee: FuncId, args: &[ValueId]) -> bool {
        let is_new = |(old, &new): (&Option<Value>, &ValueId)| {
            let new = self.constant_of(new);
            *old != new && matches!(new, Some(Value::Object(_) | Value::Class(_)))
        };
        let mut earlier = self.calls.iter().filter(|(other, _)| *other == callee);
        self.calls.len() < DEEPEST_SPECIALISATION && earlier.all(|(_, earlier)| earlier.iter().zip(args).any(is_new))
    }

    pub fn inline_source(&mut self, callee: FuncId, source: &Function, args: &[ValueId]) -> ValueId {
        self.calls.push((callee, args.iter().map(|&arg| self.constant_of(arg)).collect()));
        let result = self.inline(source, args, Stage::Checked);
        self.calls.pop();
        result
    }

    pub fn call_optimised(&mut self, callee: FuncId, args: &[ValueId]) -> ValueId {
        let Some(compiled) = self.optimizer.compiled(callee) else { return self.leave_call(callee, args) };
        self.record.uses.insert(callee);
        if matches!(self.program()[callee].origin, Origin::Accessor { .. }) {
            self.degrade(compiled.record.verdict);
        }
        if compiled.size <= self.inlining_limit(callee, &compiled.function, args)
            && compiled.function.result != ClassId::NEVER
        {
            self.inline(&compiled.function, args, Stage::Optimised)
        } else {
            self.leave_call(callee, args)
        }
    }

    fn inlining_limit(&self, id: FuncId, callee: &Function, args: &[ValueId]) -> usize {
        let is_opened = |param| {
            callee.insts().any(|inst| {
                matches!(inst.op, Op::Is(_) | Op::IsExactly(_) | Op::Convert | Op::Dispatch(_)) && inst.args[0] == param
            })
        };
        let is_fresh = |(&arg, &param)| {
            self.is_closure(arg)
                || self.is_reference(arg) && matches!(self.fact(arg).shape, Shape::Box(_)) && is_opened(param)
        };
        let is_recursive = || callee.insts().any(|inst| inst.op == Op::Call(id));
        match self.context {
            _ if is_recursive() || self.lists_members(id) => ALWAYS,
            _ if self.size > LARGEST_CALLER => ALWAYS,
            context if context.is_rare && !context.is_in_loop => ALWAYS,
            _ if args.iter().zip(callee.params()).any(is_fresh) => FOR_A_FRESH_ARGUMENT,
            context if context.is_in_loop => IN_A_LOOP,
            _ => USUALLY,
        }
    }

    /// A call that optimised code kept. It is looked at again only if it has gained a known closure.
    pub fn call_again(&mut self, callee: FuncId, args: &[ValueId]) -> ValueId {
        if let Some(unfolded @ (_, function)) = self.unfolded.take_if(|(id, _)| *id == callee) {
            let result = self.inline(function, args, Stage::Optimised);
            self.unfolded = Some(unfolded);
            return result;
        }
        let is_new = self.calls.iter().all(|(other, _)| *other != callee);
        if !is_new || self.context.is_doomed || !args.iter().any(|&arg| self.is_closure(arg)) {
            return self.leave_call(callee, args);
        }
        self.calls.push((callee, Vec::new()));
        let result = self.call_optimised(callee, args);
        self.calls.pop();
        result
    }

    pub fn leave_call(&mut self, callee: FuncId, args: &[ValueId]) -> ValueId {
        let result = jmf_mop::signature(self.optimizer.world, callee).result;
        self.optimizer.prepare(result);
        let exact = self.optimizer.known(callee).and_then(|compiled| compiled.record.result_class);
        self.record.uses.extend(exact.map(|_| callee));
        self.emit_known(
            Op::Call(callee),
            args,
            result,
            Fact { shape: Shape::Unknown, exact, is_not_null: exact.is_some() },
        )
    }
}
