//! Copies a template's body for one list of type arguments: what each instruction becomes. `staging` follows the paths.

use jmf_ir::{
    Access, Applied, Args, Builder, ClassId, FieldId, FuncId, Function, Inst, Marker, Op, Origin, Selector, TemplateId,
    TypeList, Value, ValueId,
};
use jmf_mop::{Outcome, Unavailable};

use super::staging::Stager;
use crate::Checker;
use crate::types::Substitution;

pub(crate) fn instantiate(checker: &mut Checker, template: TemplateId, type_args: TypeList) -> Outcome<Function> {
    let body = checker.template_body(template)?;
    let (params, args) = (&checker.templates[template].params, checker.program[type_args].clone());
    let substitution = Substitution::new(params, &args);
    let forwarded = checker.program.types(args.get(params.len()..).unwrap_or_default());
    let (code, span) = (Builder::new(&[], ClassId::NULL), checker.templates[template].span);
    let instance = checker.exact_instance(template, &args);
    checker
        .blaming(span, |checker| Stager::new(Copier { checker, substitution, forwarded, code }, instance, &body).copy())
}

pub(super) struct Copier<'a> {
    pub checker: &'a mut Checker,
    pub substitution: Substitution,
    forwarded: TypeList,
    pub code: Builder,
}

impl Copier<'_> {
    pub fn copy_instruction(&mut self, body: &Function, inst: &Inst, args: Args) -> Outcome<ValueId> {
        let ty = self.value_type(body.types[inst.result])?;
        match inst.op {
            Op::Convert => Ok(self.conversion(args[0], [body.types[inst.args[0]], body.types[inst.result]], ty)),
            Op::Const(Value::Class(class)) => self.class_constant(class, ty),
            op => self.instruction(op, &args, ty),
        }
    }

    fn class(&mut self, ty: ClassId) -> Outcome<ClassId> {
        Some(self.checker.substitute(ty, &self.substitution))
            .filter(|&ty| ty != ClassId::UNKNOWN)
            .ok_or(Unavailable::Broken)
    }

    pub fn value_type(&mut self, ty: ClassId) -> Outcome<ClassId> {
        let class = self.class(ty)?;
        let class = if class == ty { ty } else { self.checker.read_type(class) };
        Ok(self.checker.erased(class))
    }

    fn list(&mut self, list: TypeList, each: fn(&mut Self, ClassId) -> Outcome<ClassId>) -> Outcome<TypeList> {
        if list == TypeList::FORWARDED {
            return Ok(self.forwarded);
        }
        let types: Outcome<Vec<_>> = self.checker.program[list].clone().iter().map(|&ty| each(self, ty)).collect();
        Ok(self.checker.program.types(&types?))
    }

    fn finished_class(&mut self, class: ClassId) -> Outcome<ClassId> {
        let class = self.class(class)?;
        self.checker.finish_class(class).map(|()| class)
    }

    fn field(&mut self, field: FieldId) -> Outcome<FieldId> {
        let jmf_ir::Field { owner, spec, .. } = self.checker.program[field];
        if !self.checker.program[owner].is_generic {
            return Ok(field);
        }
        self.finished_class(owner).map(|owner| self.checker.program[owner].layout.by_name[&spec.name])
    }

    /// The function of a closure or of a constant, which also gets the type arguments that a hook passes on.
    pub fn inner_function(&mut self, function: FuncId) -> Outcome<FuncId> {
        self.function(function, self.forwarded)
    }

    fn function(&mut self, function: FuncId, further: TypeList) -> Outcome<FuncId> {
        let Origin::Instance { template, type_args } = self.checker.program[function].origin else {
            return Ok(function);
        };
        let type_args = self.list(type_args, Self::class)?;
        let type_args = [type_args, further].map(|list| &self.checker.program[list][..]).concat();
        Ok(self.checker.exact_instance(template, &type_args))
    }

    fn selector(&mut self, selector: Selector) -> Outcome<Selector> {
        let access = match selector.access {
            Access::Super(class) => Access::Super(self.class(class)?),
            Access::Construct(Some(class)) => Access::Construct(Some(self.class(class)?)),
            other => other,
        };
        let args = selector.args.map(|args| self.list(args, Self::value_type)).transpose()?;
        let (type_args, result) = (self.list(selector.type_args, Self::class)?, self.value_type(selector.result)?);
        Ok(Selector { access, name: selector.name, type_args, args, result })
    }

    /// A generic class's declaration is evaluated anew for each use, so a fit that held in the template may not hold here.
    fn conversion(&mut self, value: ValueId, [from, to]: [ClassId; 2], ty: ClassId) -> ValueId {
        let given = self.code.ty(value);
        let is_lost =
            (given, ty) != (from, to) && !self.checker.is_subtype(given, ty) && self.checker.is_subtype(from, to);
        if is_lost { self.cast(value, ty) } else { self.code.emit(Op::Convert, &[value], ty) }
    }

    /// A type parameter has the metaclass of its bound, which `Null` fits and does not have.
    fn class_constant(&mut self, written: ClassId, ty: ClassId) -> Outcome<ValueId> {
        let class = self.class(written)?;
        let metaclass = if class == written { ty } else { self.checker.metaclass_of(class) };
        let is_known = self.checker.is_subtype(metaclass, ty);
        let value = self.code.emit(Op::Const(Value::Class(class)), &[], if is_known { ty } else { metaclass });
        Ok(if is_known { value } else { self.cast(value, ty) })
    }

    fn cast(&mut self, value: ValueId, ty: ClassId) -> ValueId {
        let boxed = self.code.convert(value, ClassId::OBJ);
        self.code.emit(Op::Cast(None), &[boxed], ty)
    }

    fn instruction(&mut self, op: Op, args: &[ValueId], ty: ClassId) -> Outcome<ValueId> {
        let op = match op {
            Op::Narrow(class) => {
                let class = self.class(class)?;
                return Ok(jmf_mop::narrow(self.checker, &mut self.code, args[0], class));
            }
            Op::Allocate(class) => {
                let class = self.class(class)?;
                let object = jmf_mop::allocate(self.checker, &mut self.code, class)?;
                return Ok(self.code.convert(object, ty));
            }
            Op::MakeBuffer(class) if args.len() == 1 => {
                let class = self.finished_class(class)?;
                let element = self.checker.program[class].layout.element.unwrap_or(ClassId::OBJ);
                let initial = jmf_mop::initial_value(self.checker, element)?;
                let initial = self.code.constant(initial, self.checker.program.read_type(element));
                return Ok(self.code.emit(Op::MakeBuffer(class), &[args[0], initial], ty));
            }
            Op::Closure(function) => {
                let function = self.inner_function(function)?;
                Op::Make(self.checker.closure_class(function)?)
            }
            Op::Access(selector) => {
                let selector = self.selector(self.checker.program[selector])?;
                let op = Op::Access(self.checker.program.selector(selector));
                // A `T?` answers nothing itself: its box does, or is null.
                if self.checker.program.nullable_element(self.code.ty(args[0])).is_some() {
                    let receiver = self.code.convert(args[0], ClassId::OBJ);
                    return Ok(self.code.emit(op, &[&[receiver], &args[1..]].concat(), ty));
                }
                op
            }
            Op::CheckNull(_) if !self.checker.program.is_reference(self.code.ty(args[0])) => {
                let boxed = self.code.convert(args[0], ClassId::OBJ);
                return Ok(self.code.emit(op, &[boxed], ty));
            }
            Op::Apply(Applied::Metaclass(class)) => Op::Apply(Applied::Metaclass(self.class(class)?)),
            Op::Call(function) => Op::Call(self.function(function, TypeList::EMPTY)?),
            Op::Is(class) => Op::Is(self.value_type(class)?),
            Op::Debug(Marker::Holds(local, class)) => Op::Debug(Marker::Holds(local, self.value_type(class)?)),
            Op::Make(ClassId::LIST) => op,
            Op::Make(class) => Op::Make(self.finished_class(class)?),
            Op::Pack(class) => Op::Pack(self.finished_class(class)?),
            Op::LoadElement(class) => Op::LoadElement(self.finished_class(class)?),
            Op::StoreElement(class) => Op::StoreElement(self.finished_class(class)?),
            Op::Load(field) => Op::Load(self.field(field)?),
            Op::Store(field) => Op::Store(self.field(field)?),
            other => other,
        };
        Ok(self.code.emit(op, args, ty))
    }
}
