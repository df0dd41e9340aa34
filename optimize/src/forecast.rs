//! A quick forecast of the classes that will have instances, from the code as it was written.
//!
//! Without it, every function with a virtual send would be optimised twice, and so would all its callers. A class that
//! it misses costs only that second time, so it looks neither into hooks nor at computed names.

use jmf_ir::{Access, ClassId, ClassKind, Fault, FuncId, Function, Op, Receiver, SelectorId, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::optimizer::Optimizer;
use crate::receivers::ClassSet;

#[derive(Default)]
struct Forecast {
    classes: ClassSet,
    /// By the type of their receiver.
    accesses: FxHashMap<ClassId, Vec<SelectorId>>,
    known_accesses: FxHashSet<(ClassId, SelectorId)>,
    known_functions: FxHashSet<FuncId>,
    pending: Vec<FuncId>,
}

pub(crate) fn classes(optimizer: &mut Optimizer, entry: FuncId) -> ClassSet {
    let mut forecast = Forecast::default();
    forecast.add_function(entry);
    for fault in Fault::ALL {
        forecast.add_function(optimizer.world.known_function(fault.function(), &[]));
    }
    while let Some(function) = forecast.pending.pop() {
        let source = optimizer.source(function);
        if !source.insts().any(|inst| matches!(inst.op, Op::Assume(_))) {
            forecast.follow(optimizer, &source);
        }
    }
    forecast.classes
}

impl Forecast {
    fn add_function(&mut self, function: FuncId) {
        self.pending.extend(self.known_functions.insert(function).then_some(function));
    }

    fn follow(&mut self, optimizer: &mut Optimizer, source: &Function) {
        let mut named_classes = FxHashMap::default();
        for inst in source.insts() {
            match inst.op {
                Op::Const(Value::Class(class)) => _ = named_classes.insert(inst.result, class),
                Op::Call(callee) => self.add_function(callee),
                Op::Make(class) => self.add_class(optimizer, class),
                Op::Access(selector) => match named_classes.get(&inst.args[0]) {
                    Some(&class) if optimizer.program()[selector].is_new() => {
                        optimizer.prepare(class);
                        self.add_accessor(optimizer, Receiver::ClassObject(class), selector);
                    }
                    Some(_) => {}
                    None => self.add_access(optimizer, source.types[inst.args[0]], selector),
                },
                _ => {}
            }
        }
    }

    fn add_class(&mut self, optimizer: &mut Optimizer, class: ClassId) {
        optimizer.world.link(class).ok();
        let program = optimizer.program();
        if program.is_metaclass(class) || !self.classes.insert(program, class) {
            return;
        }
        if let ClassKind::Closure(function) = program[class].kind {
            return self.add_function(function);
        }
        let selectors = program[class].order.iter().filter_map(|ancestor| self.accesses.get(ancestor)).flatten();
        for selector in selectors.copied().collect::<Vec<_>>() {
            self.add_accessor(optimizer, Receiver::Boxed(class), selector);
        }
    }

    fn add_access(&mut self, optimizer: &mut Optimizer, ty: ClassId, id: SelectorId) {
        let program = optimizer.program();
        let selector = program[id];
        let runs_code = matches!(selector.access, Access::Send | Access::Super(_) | Access::Construct(_));
        let is_vague =
            matches!(ty, ClassId::OBJ | ClassId::DYN) || selector.has_computed_name() || selector.args.is_none();
        if !runs_code || is_vague || !self.known_accesses.insert((ty, id)) {
            return;
        }
        if !program.is_reference(ty) {
            return self.add_accessor(optimizer, Receiver::Unboxed(ty), id);
        }
        let class = if program.element_of(ty).is_some() { ClassId::LIST } else { ty };
        if matches!(class, ClassId::LIST | ClassId::STR) {
            return self.add_accessor(optimizer, Receiver::Boxed(class), id);
        }
        self.accesses.entry(ty).or_default().push(id);
        for class in self.classes.of_type(program, ty) {
            self.add_accessor(optimizer, Receiver::Boxed(class), id);
        }
    }

    fn add_accessor(&mut self, optimizer: &mut Optimizer, receiver: Receiver, selector: SelectorId) {
        self.add_function(jmf_mop::accessor(optimizer.world.program_mut(), receiver, selector));
    }
}
