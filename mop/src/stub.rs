//! Accessors: naming them, and the tools with which their bodies are written.

use std::sync::Arc;

use jmf_diagnostics::Symbol;
use jmf_ir::{
    Access, Builder, ClassId, ClassKind, FieldId, FuncId, Function, KnownFunction, Op, Origin, Program, Receiver,
    Selector, SelectorId, Signature, Term, TypeList, Value, ValueId,
};

use crate::probes::Watch;
use crate::{Outcome, World, is_hidden, source_name};

pub fn accessor(program: &mut Program, mut receiver: Receiver, selector: SelectorId) -> FuncId {
    if matches!(receiver, Receiver::Boxed(class) if matches!(program[class].kind, ClassKind::Closure(_)))
        && !matches!(program[selector].access, Access::Call | Access::Of)
    {
        receiver = Receiver::Boxed(ClassId::FUNCTION);
    }
    program.function(Origin::Accessor { receiver, selector }, |program| {
        program.describe_accessor(receiver, selector).into()
    })
}

pub fn signature(world: &mut dyn World, function: FuncId) -> Signature {
    if let Some(known) = world.program()[function].signature {
        return known;
    }
    let signature = match world.program()[function].origin {
        Origin::Instance { template, type_args } => world.instance_signature(template, type_args),
        Origin::Accessor { receiver, selector } => accessor_signature(world.program_mut(), receiver, selector),
    };
    world.program_mut().functions[function].signature = Some(signature);
    signature
}

/// The body before optimisation.
pub fn body(world: &mut dyn World, function: FuncId) -> Outcome<Arc<Function>> {
    if let Some(known) = &world.program()[function].body {
        return Ok(known.clone());
    }
    let body = Arc::new(match world.program()[function].origin {
        Origin::Instance { template, type_args } => {
            let mut body = world.instance_body(template, type_args)?;
            crate::searches::add_shortcuts(world, &mut body);
            body
        }
        Origin::Accessor { receiver, selector } => {
            let class = class_of(world.program(), receiver);
            world.finish(class)?;
            let signature = signature(world, function);
            Stub::new(world, receiver, selector, signature).build(false)?
        }
    });
    world.program_mut().functions[function].body = Some(body.clone());
    Ok(body)
}

/// The body of an accessor, written anew so that it counts what it does.
pub(crate) fn watched(
    world: &mut dyn World,
    id: FuncId,
    receiver: Receiver,
    selector: SelectorId,
) -> Outcome<Function> {
    let signature = signature(world, id);
    Stub::new(world, receiver, selector, signature).build(true)
}

fn class_of(program: &Program, receiver: Receiver) -> ClassId {
    match receiver {
        Receiver::Boxed(class) | Receiver::Unboxed(class) => class,
        Receiver::ClassObject(class) => program[class].metaclass,
    }
}

fn accessor_signature(program: &mut Program, receiver: Receiver, selector: SelectorId) -> Signature {
    let class = class_of(program, receiver);
    // Accessors say nothing of the receiver's class that they need not, so that related classes can share them.
    let is_box = matches!(receiver, Receiver::Boxed(_));
    let selector = program[selector];
    let mut params = vec![if is_box { ClassId::OBJ } else { class }];
    params.extend(selector.has_computed_name().then_some(ClassId::STR));
    match selector.args {
        Some(args) => params.extend(program[args].iter()),
        None => params.push(ClassId::LIST),
    }
    Signature { params: program.types(&params), result: selector.result }
}

/// An accessor while it is being written.
pub(crate) struct Stub<'a> {
    pub world: &'a mut dyn World,
    pub code: Builder,
    pub receiver: Receiver,
    /// The exact class of `target`.
    pub class: ClassId,
    pub selector: Selector,
    pub target: ValueId,
    pub computed_name: Option<ValueId>,
    /// The arguments, or the one list of them.
    pub args: Vec<ValueId>,
    pub watch: Option<Watch>,
}

impl<'a> Stub<'a> {
    fn new(world: &'a mut dyn World, receiver: Receiver, selector: SelectorId, signature: Signature) -> Self {
        let program = world.program();
        let (class, selector) = (class_of(program, receiver), program[selector]);
        let mut code = Builder::new(&program[signature.params], signature.result);
        code.function.has_receiver = true;
        let mut args = code.function.params().to_vec();
        let mut target = args.remove(0);
        let computed_name = selector.has_computed_name().then(|| args.remove(0));
        if let Receiver::ClassObject(object) = receiver {
            target = code.constant(Value::Class(object), class);
        }
        Stub { world, code, receiver, class, selector, target, computed_name, args, watch: None }
    }

    fn build(mut self, is_watched: bool) -> Outcome<Function> {
        if let Some(name) = self.computed_name {
            self.check_not_null(name, "the name of a member is null");
        }
        if self.selector.args.is_none() {
            self.check_not_null(self.args[0], "the list of arguments is null");
        }
        if is_watched {
            self.start_watching();
        }
        match self.selector.access {
            _ if self.class == ClassId::LATE => self.access_late_instance(),
            _ if self.is_of_union() => self.switch_on_case(),
            Access::Get => self.get()?,
            Access::Set | Access::Initialise => self.set()?,
            Access::Load | Access::Store | Access::Overwrite | Access::LoadAt | Access::StoreAt => {
                self.touch_field()?
            }
            Access::Send => self.send()?,
            Access::Invoke => self.invoke(None)?,
            Access::Super(after) => self.invoke(Some(after))?,
            Access::Construct(after) => self.construct(after)?,
            Access::RunInitialisers => self.run_initialisers(),
            Access::Call => self.call_closure()?,
            Access::Of => self.of(),
        }
        Ok(self.code.finish())
    }

    pub fn program(&mut self) -> &mut Program {
        self.world.program_mut()
    }

    pub fn is_hidden(&self) -> bool {
        self.selector.name.is_some_and(|name| is_hidden(name.as_str()))
    }

    pub fn string(&mut self, text: impl Into<Symbol>) -> ValueId {
        let string = self.program().heap.string(text);
        self.code.constant(string, ClassId::STR)
    }

    pub fn class_constant(&mut self, class: ClassId) -> ValueId {
        let metaclass = self.program()[class].metaclass;
        self.code.constant(Value::Class(class), metaclass)
    }

    pub fn name(&mut self) -> ValueId {
        self.computed_name.unwrap_or_else(|| self.string(self.selector.name.unwrap_or("".into())))
    }

    pub fn argument_list(&mut self) -> ValueId {
        if self.selector.args.is_none() {
            return self.args[0];
        }
        let mut list = self.code.constant(Value::EMPTY_LIST, ClassId::LIST);
        for &arg in self.args.iter().rev() {
            let head = self.code.convert(arg, ClassId::OBJ);
            list = self.code.emit(Op::Make(ClassId::LIST), &[head, list], ClassId::LIST);
        }
        list
    }

    pub fn list_field(&mut self, list: ValueId, field: FieldId) -> ValueId {
        let ty = self.program().field_type(field);
        self.code.emit(Op::Load(field), &[list], ty)
    }

    pub fn check_not_null(&mut self, value: ValueId, message: &str) {
        let message = self.program().heap.intern(message);
        self.code.emit(Op::CheckNull(message), &[value], ClassId::NULL);
    }

    /// The receiver, with its exact class stated, for code that is to be specialised for that class.
    pub fn exact_target(&mut self) -> ValueId {
        match self.receiver {
            Receiver::Boxed(class) => self.code.emit(Op::Assume(class), &[self.target], ClassId::OBJ),
            Receiver::Unboxed(_) | Receiver::ClassObject(_) => self.target,
        }
    }

    pub fn boxed_target(&mut self) -> ValueId {
        self.code.convert(self.target, ClassId::OBJ)
    }

    /// Converts where the value is known to fit, and casts where it is not.
    pub fn coerce(&mut self, value: ValueId, to: ClassId, purpose: impl FnOnce(&Program) -> String) -> ValueId {
        self.convert_if_it_fits(value, to)
            .unwrap_or_else(|| self.code.emit(Op::Cast(Some(purpose(self.world.program()).into())), &[value], to))
    }

    fn convert_if_it_fits(&mut self, value: ValueId, to: ClassId) -> Option<ValueId> {
        let from = self.code.ty(value);
        if value == self.target && self.world.program().is_subtype(self.class, to) {
            let stays_reference = self.program().is_reference(from) && self.program().is_reference(to);
            return Some(if stays_reference { value } else { self.code.convert(value, to) });
        }
        let is_known = to == ClassId::OBJ || from != ClassId::NULL && self.world.link(from).is_ok();
        (from == to || is_known && self.program().is_subtype(from, to)).then(|| self.code.convert(value, to))
    }

    pub fn call(&mut self, function: FuncId, args: &[ValueId]) -> ValueId {
        let signature = signature(self.world, function);
        let params = self.program()[signature.params].clone();
        let purpose = |program: &Program| format!("as an argument of {}", program[function].name);
        let args: Vec<_> = args
            .iter()
            .zip(params.iter())
            .map(|(&arg, &param)| {
                let arg = self.adapted(arg, param);
                self.coerce(arg, param, purpose)
            })
            .collect();
        self.code.emit(Op::Call(function), &args, signature.result)
    }

    pub fn call_library(&mut self, known: KnownFunction, args: &[ValueId]) -> ValueId {
        let function = self.world.known_function(known, &[]);
        self.call(function, args)
    }

    pub fn selector_for(&mut self, access: Access, name: Option<Symbol>, args: &[ValueId]) -> Selector {
        let types: Vec<_> = args.iter().map(|&arg| self.code.ty(arg)).collect();
        Selector { access, name, args: Some(self.program().types(&types)), ..self.selector }
    }

    /// Calls another accessor of the same receiver.
    pub fn call_accessor(&mut self, selector: Selector, operands: &[ValueId]) -> ValueId {
        let id = self.program().selector(selector);
        let function = accessor(self.world.program_mut(), self.receiver, id);
        self.code.emit(Op::Call(function), &[&[self.target], operands].concat(), selector.result)
    }

    /// Makes an access as written code would, with the result of this one.
    pub fn access(&mut self, access: Access, name: Option<Symbol>, operands: &[ValueId]) -> ValueId {
        let selector = self.selector_for(access, name, &operands[1..]);
        let selector = self.program().selector(Selector { type_args: TypeList::EMPTY, ..selector });
        self.code.emit(Op::Access(selector), operands, self.selector.result)
    }

    /// Returns a value, checked against the type that the access promised.
    pub fn give(&mut self, value: ValueId) {
        self.count_access(value);
        let result = self.selector.result;
        let source = self.selector.name.map(|name| format!("from '{}'", source_name(name)));
        let purpose = |_: &Program| source.unwrap_or("as the result".into());
        let value = match self.computed_name {
            _ if result == ClassId::NULL => self.code.null(),
            // The message is the same whether or not the compiler can work the name out.
            Some(name) => self
                .convert_if_it_fits(value, result)
                .unwrap_or_else(|| self.code.emit(Op::Cast(None), &[value, name], result)),
            None => self.coerce(value, result, purpose),
        };
        self.code.terminate(Term::Return(value));
    }

    pub fn give_nothing(&mut self) {
        let nothing = self.code.null();
        self.give(nothing);
    }
}
