//! What each instruction becomes, given what is known of its operands.

use jmf_diagnostics::Symbol;
use jmf_eval::{Place, is_constant};
use jmf_ir::{
    Applied, Args, ClassId, ClassKind, FieldId, Function, GlobalId, Inst, KnownFunction, ObjectId, Op, Term, Value,
    ValueId,
};

use super::Specialiser;
use super::control::Stage;
use super::facts::{Fact, Shape};
use crate::assumptions::Assumption;
use crate::report::Verdict;

impl Specialiser<'_, '_> {
    pub fn copy_instruction(&mut self, source: &Function, inst: &Inst, args: &[ValueId], stage: Stage) -> ValueId {
        let loc = self.program()[inst.loc];
        let is_site = loc.is_site && stage == Stage::Checked;
        if is_site {
            self.verdicts.enter_site(loc.span);
            if source.types[inst.args[0]] == ClassId::DYN {
                self.degrade(Verdict::Dyn);
            }
        }
        let ty = source.types[inst.result];
        let value = match inst.op {
            Op::Access(selector) => self.access(selector, args, is_site),
            Op::Dispatch(selector) => self.dispatch_again(selector, args, source.types[inst.args[0]]),
            Op::Call(callee) if stage == Stage::Optimised => self.call_again(callee, args),
            Op::Call(callee) => self.call(callee, args),
            Op::Is(class) if stage == Stage::Optimised => self.has_class(args[0], class),
            Op::StoreGlobal(global) if stage == Stage::Checked && self.constant_of(args[0]) != Some(Value::Null) => {
                self.record.global_classes.push((global, self.exact_class(args[0])));
                self.emit(inst.op, args, ty)
            }
            op => self.instruction(op, args, ty),
        };
        if is_site {
            self.verdicts.leave_site();
        }
        if ty == ClassId::NEVER {
            self.code.terminate(Term::Unreachable);
        }
        self.convert(value, ty)
    }

    fn instruction(&mut self, op: Op, args: &[ValueId], ty: ClassId) -> ValueId {
        match op {
            Op::Const(value) => self.constant(value, ty),
            Op::Probe(probe) => self.probe(probe, args),
            Op::Prim(prim) => self.primitive(prim, args, ty),
            Op::Convert => self.convert(args[0], ty),
            Op::Cast(purpose) => self.cast(args, ty, purpose),
            Op::Is(class) => self.is_instance(args[0], class),
            Op::IsExactly(class) => self.is_exactly(args[0], class),
            Op::Assume(class) => self.assume_class(args[0], class),
            Op::Apply(applied) => self.apply(applied, args),
            Op::Skip(slot) => self.skip(slot, args, ty),
            Op::Pack(class) if self.program().flagged(class).is_some() => self.convert(args[1], class),
            Op::Make(class) | Op::Pack(class) => self.make(op, class, args, ty),
            Op::MakeBuffer(class) => self.emit_known(op, args, ty, Fact::object(class, Shape::Buffer(args[0]))),
            Op::BufferLength if let Shape::Buffer(length) = self.fact(args[0]).shape => length,
            Op::Store(field) | Op::StoreCell(field) | Op::LoadCell(field) if !self.may_have_field(args[0], field) => {
                self.impossible(ty)
            }
            Op::LoadElement(class) | Op::StoreElement(class)
                if self.exact_class(args[0]).is_some_and(|exact| exact != class) =>
            {
                self.impossible(ty)
            }
            Op::Load(_) if self.is_union(args[0]) => self.tag(args[0]),
            Op::Load(field) if let Some(part) = self.load_part(field, args[0]) => part,
            Op::Load(field) => self.load(field, args[0], ty),
            Op::LoadCell(field) => self.load_cell(op, Place::Field(field), self.program()[field].slot, args, ty),
            Op::LoadElement(class) => self.load_cell(op, Place::Elements(class), 0, args, ty),
            Op::BufferLength if let Some(Value::Object(buffer)) = self.constant_of(args[0]) => {
                self.constant(Value::Int(self.program().heap[buffer].slots.len() as i64), ty)
            }
            Op::LoadGlobal(global) => self.load_global(global, ty),
            Op::CheckNull(message) => self.check_not_null(args[0], message),
            _ => self.emit(op, args, ty),
        }
    }

    pub fn check_not_null(&mut self, value: ValueId, message: ObjectId) -> ValueId {
        if !self.is_not_null(value) && self.check_flag(value, message).is_none() {
            self.emit(Op::CheckNull(message), &[value], ClassId::NULL);
        }
        if self.constant_of(value) == Some(Value::Null) {
            self.code.terminate(Term::Unreachable);
        }
        self.null()
    }

    fn load_global(&mut self, global: GlobalId, ty: ClassId) -> ValueId {
        let is_open_question = self.program()[global].initial == Value::Null && !self.optimizer.looks_final(ty);
        let known = self.optimizer.knowledge.global_classes.get(&global).copied().filter(|_| is_open_question);
        match known {
            Some(class @ Some(_)) => self.assume(Assumption::GlobalClass(global, class)),
            None if is_open_question && !self.optimizer.knowledge.has_classes => {
                self.assume(Assumption::ClassesUnknown)
            }
            _ => {}
        }
        self.emit_known(Op::LoadGlobal(global), &[], ty, Fact { exact: known.flatten(), ..Fact::default() })
    }

    fn make(&mut self, op: Op, class: ClassId, args: &[ValueId], ty: ClassId) -> ValueId {
        let is_pack = matches!(op, Op::Pack(_));
        let is_immutable =
            is_pack || class == ClassId::LIST || matches!(self.program()[class].kind, ClassKind::Closure(_));
        if is_immutable
            && let Some(slots) = self.constants(args)
            && (is_pack || class == ClassId::LIST && self.context.is_specialising)
        {
            let object = self.frozen_object(class, slots);
            return self.constant(object, ty);
        }
        self.record.makes_classes |= self.program().is_metaclass(class);
        let shape = if is_immutable { Shape::Record(Args::from_slice(args)) } else { Shape::Unknown };
        self.emit_known(op, args, ty, Fact::object(class, shape))
    }

    pub fn frozen_object(&mut self, class: ClassId, slots: Vec<Value>) -> Value {
        let object = jmf_ir::Object { is_frozen: true, ..jmf_ir::Object::new(class, slots, jmf_ir::Birth::COMPILER) };
        Value::Object(self.optimizer.world.program_mut().heap.objects.push(object))
    }

    fn load(&mut self, field: FieldId, target: ValueId, ty: ClassId) -> ValueId {
        let owner = self.program()[field].owner;
        let target = match self.fact(target).shape {
            Shape::Box(value) if !self.is_union(value) => value,
            Shape::Box(union) if self.program()[owner].is_value => self.convert(union, owner),
            _ => target,
        };
        let slot = self.program()[field].slot as usize;
        if !self.may_have_field(target, field) {
            return self.impossible(ty);
        }
        let known = match self.fact(target).shape {
            Shape::Record(ref fields) => return fields[slot],
            Shape::Const(Value::Object(object)) => {
                self.is_fixed(object, Place::Field(field)).then(|| self.program().heap[object].slots[slot])
            }
            Shape::Const(Value::Class(class)) => {
                let object = self.optimizer.world.class_object(class).ok();
                let is_fixed = object.is_some_and(|object| self.is_fixed(object, Place::Field(field)));
                is_fixed.then(|| self.optimizer.world.class_slot(class, field).ok()).flatten()
            }
            _ => None,
        };
        match known {
            Some(value) => self.constant(value, ty),
            None => {
                let is_not_null = field == FieldId::TAIL;
                self.emit_known(Op::Load(field), &[target], ty, Fact { is_not_null, ..Fact::default() })
            }
        }
    }

    /// False in code that a test, which has not been folded yet, keeps this object from reaching.
    fn may_have_field(&self, target: ValueId, field: FieldId) -> bool {
        let program = self.program();
        let has_field = |class: ClassId| program[class].layout.by_name.get(&program[field].spec.name) == Some(&field);
        !matches!(self.constant_of(target), Some(Value::Null | Value::EMPTY_LIST))
            && self.exact_class(target).is_none_or(has_field)
    }

    pub fn impossible(&mut self, ty: ClassId) -> ValueId {
        self.code.terminate(Term::Unreachable);
        self.code.function.types.push(ty)
    }

    fn load_cell(&mut self, op: Op, place: Place, first: u32, args: &[ValueId], ty: ClassId) -> ValueId {
        if let Some(&[Value::Object(object), Value::Int(index)]) = self.constants(args).as_deref()
            && let Some(&value) = self.program().heap[object].slots.get((first as usize).wrapping_add(index as usize))
            && self.is_fixed(object, place)
        {
            return self.constant(value, ty);
        }
        self.emit(op, args, ty)
    }

    /// Whether this part of a compile-time object can be read ahead of time.
    fn is_fixed(&mut self, object: ObjectId, place: Place) -> bool {
        if matches!(place, Place::Field(field) if is_constant(self.program(), object, field)) {
            return true;
        }
        let stays = self.optimizer.stays_unchanged(object, place);
        if stays {
            self.assume(Assumption::Unchanged(object, place));
        } else {
            self.verdicts.note_obstacle(place);
        }
        stays
    }

    /// Only a loop that is about to be unrolled has anything to gain.
    fn skip(&mut self, slot: Option<Symbol>, args: &[ValueId], ty: ClassId) -> ValueId {
        match self.constants(args).as_deref() {
            Some(&[list, wanted]) if self.context.is_specialising => {
                let (rest, _) = self.optimizer.world.program_mut().skip_mismatches(list, slot, wanted, ty);
                self.constant(rest, ty)
            }
            _ if ty == ClassId::INT => self.constant(Value::Int(0), ty),
            _ => args[0],
        }
    }

    fn apply(&mut self, applied: Applied, args: &[ValueId]) -> ValueId {
        let known =
            self.constants(args).and_then(|args| jmf_mop::find_application(self.optimizer.world, applied, &args));
        if let Some(class) = known {
            return self.constant(Value::Class(class), ClassId::CLASS);
        }
        let [maker, made] = jmf_mop::application_operands(self.optimizer.world, applied);
        let mut list = self.constant(Value::EMPTY_LIST, ClassId::LIST);
        for &arg in args.iter().rev() {
            list = self.make(Op::Make(ClassId::LIST), ClassId::LIST, &[arg, list], ClassId::LIST);
        }
        let operands = [self.constant(maker, ClassId::OBJ), self.constant(made, ClassId::LIST), list];
        let function = self.optimizer.world.known_function(KnownFunction::Apply, &[]);
        self.leave_call(function, &operands)
    }
}
