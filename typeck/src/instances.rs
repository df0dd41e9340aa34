//! Instances of templates: the same code with classes in place of its type parameters.

use index_vec::IndexVec;
use jmf_ir::{
    Access, Applied, Args, BlockId, Builder, ClassId, ClassKind, FieldId, FieldSpec, FuncId, Function, Op, Origin,
    Selector, Signature, TemplateId, Term, TypeList, Value, ValueId,
};
use jmf_mop::{Outcome, Unavailable};
use smallvec::SmallVec;

use crate::Checker;
use crate::templates::Source;

#[derive(Clone, Default)]
pub(crate) struct Substitution(SmallVec<[(ClassId, ClassId); 3]>);

impl Substitution {
    pub fn new(params: &[ClassId], args: &[ClassId]) -> Self {
        Substitution(params.iter().copied().zip(args.iter().copied()).collect())
    }

    pub fn bind(&mut self, param: ClassId, ty: ClassId) {
        self.0.push((param, ty));
    }

    pub fn get(&self, param: ClassId) -> Option<ClassId> {
        self.0.iter().find(|&&(other, _)| other == param).map(|&(_, ty)| ty)
    }
}

impl Checker {
    pub(crate) fn substitute(&mut self, ty: ClassId, substitution: &Substitution) -> ClassId {
        if !self.program[ty].is_generic || substitution.0.is_empty() {
            return ty;
        }
        let made = match self.program[ty].kind.clone() {
            ClassKind::Plain | ClassKind::Closure(_) | ClassKind::Parameter { .. } => {
                substitution.get(ty).unwrap_or(ty)
            }
            ClassKind::List(element) => {
                let element = self.substitute_value(element, substitution);
                self.program.list_of(element)
            }
            ClassKind::Function { params, result } => {
                let params: Vec<_> =
                    self.program[params].clone().iter().map(|&it| self.substitute_value(it, substitution)).collect();
                let result = self.substitute_value(result, substitution);
                self.program.function_of(&params, result)
            }
            ClassKind::Applied(applied, mut args) => {
                for arg in &mut args {
                    if let Value::Class(class) = arg {
                        *class = self.substitute(*class, substitution);
                    }
                }
                let is_known = !args.contains(&Value::Class(ClassId::UNKNOWN));
                is_known.then(|| self.apply(applied, &args, self.here())).flatten().unwrap_or(ClassId::UNKNOWN)
            }
        };
        self.within_depth(made, self.here())
    }

    /// For the type of a value, which is never narrow.
    pub(crate) fn substitute_value(&mut self, ty: ClassId, substitution: &Substitution) -> ClassId {
        if !self.program[ty].is_generic {
            return ty;
        }
        let ty = self.substitute(ty, substitution);
        self.read_type(ty)
    }

    /// The function that has exactly these type arguments.
    pub(crate) fn function_of(&mut self, template: TemplateId, type_args: &[ClassId]) -> FuncId {
        let origin = Origin::Instance { template, type_args: self.program.types(type_args) };
        let name = self.templates[template].name;
        self.program.function(origin, |program| {
            if type_args.is_empty() { name } else { format!("{name}[{}]", program.type_names(type_args)).into() }
        })
    }

    /// Type arguments that do not suit the operation, as in a send by name, give way to its bounds.
    pub(crate) fn instance_of(
        &mut self,
        template: TemplateId,
        class_args: &[ClassId],
        type_args: &[ClassId],
    ) -> FuncId {
        let declared = self.declared(template);
        let mut all = [class_args, type_args].concat();
        let is_suitable = declared.forwards_types
            || type_args.len() == declared.own_params.len() && {
                let substitution = Substitution::new(&self.templates[template].params, &all);
                self.check_bounds(&declared.own_params, &substitution).is_ok()
            };
        if !is_suitable {
            all.truncate(class_args.len());
            all.extend(declared.own_params.iter().map(|&param| self.default_argument(param)));
        }
        self.function_of(template, &all)
    }

    pub(crate) fn signature_of(&mut self, template: TemplateId, type_args: TypeList) -> Signature {
        let declared = self.declared(template);
        let substitution = Substitution::new(&self.templates[template].params, &self.program[type_args]);
        let receiver = declared.receiver.map(|class| self.receiver_representation(template, class));
        let params = receiver.into_iter().chain(declared.params.iter().map(|&(_, ty)| ty));
        let params: Vec<_> = params.map(|ty| self.substitute_value(ty, &substitution)).collect();
        Signature {
            params: self.program.types(&params),
            result: self.substitute_value(declared.result_type(), &substitution),
        }
    }

    /// An instance of a value class stays in its box until its constructor has filled it.
    pub(crate) fn receiver_representation(&mut self, template: TemplateId, class: ClassId) -> ClassId {
        let is_filling = matches!(self.templates[template].source, Source::Constructor(_) | Source::Initialiser { .. });
        if !is_filling {
            return class;
        }
        // `finish()` may look at an initialiser before `isValue()` is asked, so the answer must make no difference.
        let is_value = self.settle_class(class).is_ok() && self.program[class].is_value;
        if is_value || self.program.find_hook(class, "isValue", 0).is_some() { ClassId::OBJ } else { class }
    }

    pub(crate) fn instantiate(&mut self, template: TemplateId, type_args: TypeList) -> Outcome<Function> {
        let body = self.template_body(template)?;
        let (params, args) = (&self.templates[template].params, self.program[type_args].clone());
        let substitution = Substitution::new(params, &args);
        let forwarded = args.get(params.len()..).unwrap_or_default().to_vec();
        let forwarded = self.program.types(&forwarded);
        let code = Builder::new(&[], ClassId::NULL);
        let span = self.templates[template].span;
        self.blaming(span, |checker| Copier { checker, substitution, type_args, forwarded, code }.copy(&body))
    }

    /// The class of the closures of a function. It extends the function's type.
    pub(crate) fn closure_class(&mut self, function: FuncId) -> Outcome<ClassId> {
        let kind = ClassKind::Closure(function);
        if let Some(known) = self.program.find_class(&kind) {
            return Ok(known);
        }
        let Origin::Instance { template, .. } = self.program[function].origin else { return Err(Unavailable::Broken) };
        let captures = if let Source::Closure { captures } = self.templates[template].source { captures } else { 0 };
        let signature = jmf_mop::signature(self, function);
        let params = self.program[signature.params].clone();
        let ty = self.program.function_of(&params[captures..], signature.result);
        let mut specs = Vec::new();
        for (position, &ty) in params[..captures].iter().enumerate() {
            self.prepare_field_type(ty)?;
            let name = jmf_mop::hidden_name(&format!("_{position}"));
            specs.push(FieldSpec { name, ty, cells: None, is_const: true, is_hidden: true });
        }
        let class = self.program.class_of_kind(kind, |program| program[ty].name.to_string());
        self.program[class].supers = vec![ty];
        self.program[class].is_untyped_closure = self.templates[template].owner.is_some();
        self.program[class].layout = self.program.lay_out(class, &specs, None);
        self.finish_class(class).map(|()| class)
    }
}

struct Copier<'a> {
    checker: &'a mut Checker,
    substitution: Substitution,
    type_args: TypeList,
    forwarded: TypeList,
    code: Builder,
}

impl Copier<'_> {
    fn copy(mut self, body: &Function) -> Outcome<Function> {
        self.code.function.result = self.value_type(body.result)?;
        self.code.function.has_receiver = body.has_receiver;
        let blocks: IndexVec<BlockId, _> =
            body.blocks.indices().map(|id| if id == BlockId::ENTRY { id } else { self.code.block() }).collect();
        let mut values: IndexVec<ValueId, _> = body.types.indices().collect();
        for (id, block) in body.blocks.iter_enumerated() {
            self.code.handler = block.handler.map(|handler| blocks[handler]);
            if id != BlockId::ENTRY {
                self.code.enter(blocks[id]);
            }
            self.code.function.blocks[blocks[id]].loop_end = block.loop_end.map(|end| blocks[end]);
            for &param in &block.params {
                let ty = self.value_type(body.types[param])?;
                values[param] = self.code.param(blocks[id], ty);
            }
            for inst in &block.insts {
                self.code.loc = inst.loc;
                let args: Args = inst.args.iter().map(|&arg| values[arg]).collect();
                let ty = self.value_type(body.types[inst.result])?;
                values[inst.result] = self.instruction(inst.op, &args, ty)?;
            }
            let mut term = block.term.clone();
            for edge in term.edges_mut() {
                edge.block = blocks[edge.block];
                edge.args.iter_mut().for_each(|arg| *arg = values[*arg]);
            }
            if let Term::Branch { condition: value, .. } | Term::Return(value) = &mut term {
                *value = values[*value];
            }
            self.code.terminate(term);
        }
        Ok(self.code.finish())
    }

    fn class(&mut self, ty: ClassId) -> Outcome<ClassId> {
        Some(self.checker.substitute(ty, &self.substitution))
            .filter(|&ty| ty != ClassId::UNKNOWN)
            .ok_or(Unavailable::Broken)
    }

    fn value_type(&mut self, ty: ClassId) -> Outcome<ClassId> {
        let class = self.class(ty)?;
        Ok(if class == ty { ty } else { self.checker.read_type(class) })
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

    fn function(&mut self, function: FuncId, type_args: Option<TypeList>) -> Outcome<FuncId> {
        let Origin::Instance { template, type_args: written } = self.checker.program[function].origin else {
            return Ok(function);
        };
        let type_args = type_args.map_or_else(|| self.list(written, Self::class), Ok)?;
        Ok(self.checker.function_of(template, &self.checker.program[type_args].clone()))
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
                let function = self.function(function, Some(self.type_args))?;
                Op::Make(self.checker.closure_class(function)?)
            }
            Op::Access(selector) => {
                let selector = self.selector(self.checker.program[selector])?;
                Op::Access(self.checker.program.selector(selector))
            }
            Op::Apply(Applied::Metaclass(class)) => Op::Apply(Applied::Metaclass(self.class(class)?)),
            Op::Const(Value::Class(class)) => Op::Const(Value::Class(self.class(class)?)),
            Op::Call(function) => Op::Call(self.function(function, None)?),
            Op::Is(class) => Op::Is(self.value_type(class)?),
            Op::Make(ClassId::LIST) => op,
            Op::Make(class) => Op::Make(self.finished_class(class)?),
            Op::LoadElement(class) => Op::LoadElement(self.finished_class(class)?),
            Op::StoreElement(class) => Op::StoreElement(self.finished_class(class)?),
            Op::Load(field) => Op::Load(self.field(field)?),
            Op::Store(field) => Op::Store(self.field(field)?),
            other => other,
        };
        Ok(self.code.emit(op, args, ty))
    }
}
