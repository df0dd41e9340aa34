//! Finds what the program can reach: code, classes and compile-time objects.
//!
//! It follows references from where they are made to where they are used. So a dispatch needs code only for the classes
//! that can arrive at it, and reflection pays only for the classes that it is used on.

mod code;
mod constants;
mod dispatch;
mod flow;

use jmf_diagnostics::Span;
use jmf_eval::Place;
use jmf_ir::{ClassId, Executable, Fault, FieldId, FuncId, KnownSlot, LocId, ObjectId, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::optimizer::Optimizer;
use dispatch::Sends;
use flow::{Content, Flow, Holder, ListStep, Thing, Use};

/// The place in the user's code through which something was first reached.
pub(crate) type Cause = Option<Span>;

pub(crate) struct Reached {
    pub executable: Executable,
    pub causes: FxHashMap<FuncId, Cause>,
    pub makes_metaclasses: bool,
}

/// Where references enter and leave a function.
#[derive(Clone)]
struct Ports {
    params: SmallVec<[Option<Holder>; 4]>,
    result: Option<Holder>,
}

/// What is put off, so that the walk does not recurse.
enum Work {
    Body(FuncId),
    List(ObjectId, Holder),
    WholeObject(ObjectId),
    Constant(Value, Option<Holder>),
}

struct Walk<'a, 'w> {
    optimizer: &'a mut Optimizer<'w>,
    executable: Executable,
    pending: Vec<Work>,
    flow: Flow,
    sends: Sends,
    functions: FxHashMap<FuncId, (Ports, Cause)>,
    /// What the running program stores in a field has one holder for all the objects that have the field.
    places: FxHashMap<Place, Option<Holder>>,
    things: FxHashMap<Thing, Holder>,
    /// The constant lists, by their first cells.
    lists: FxHashMap<ObjectId, Holder>,
    /// What a field of the objects in a holder may hold.
    loads: FxHashMap<(Holder, FieldId), Option<Holder>>,
    /// Serves every place of the type `Str`.
    strings: Holder,
    thrown: Holder,
    maker_of_classes: Cause,
}

/// The optimiser's knowledge stays as it is until the walk is over.
pub(crate) fn reach(optimizer: &mut Optimizer, entry: FuncId) -> Reached {
    let mut walk = Walk::new(optimizer, entry);
    for class in [ClassId::INT, ClassId::FLOAT, ClassId::BOOL, ClassId::STR, ClassId::LIST] {
        walk.class(class);
    }
    walk.executable.live_fields.extend([FieldId::HEAD, FieldId::TAIL]);
    walk.constant(Value::EMPTY_LIST);
    // What every program has comes first, so that no line is blamed for it.
    for function in walk.executable.faults.into_iter().chain([entry]) {
        walk.function(function, None);
        walk.finish_work();
    }
    let makes_metaclasses = walk.extends_a_metaclass();
    let causes = walk.functions.into_iter().map(|(id, (_, cause))| (id, cause)).collect();
    Reached { executable: walk.executable, causes, makes_metaclasses }
}

impl<'a, 'w> Walk<'a, 'w> {
    fn new(optimizer: &'a mut Optimizer<'w>, entry: FuncId) -> Self {
        let executable = Executable {
            entry,
            faults: Fault::ALL.map(|fault| optimizer.world.known_function(fault.function(), &[])),
            functions: Default::default(),
            classes: Default::default(),
            tables: Default::default(),
            objects: Default::default(),
            live_fields: Default::default(),
            globals: Default::default(),
            outside: Default::default(),
        };
        let mut flow = Flow::default();
        let (strings, thrown) = (flow.holder(ClassId::OBJ), flow.holder(ClassId::ERROR));
        flow.add(optimizer.program(), strings, Thing::Instance(ClassId::STR).into());
        Walk {
            optimizer,
            executable,
            pending: Vec::new(),
            flow,
            sends: Sends::default(),
            functions: FxHashMap::default(),
            places: FxHashMap::default(),
            things: FxHashMap::from_iter([(Thing::Instance(ClassId::STR), strings)]),
            lists: FxHashMap::default(),
            loads: FxHashMap::default(),
            strings,
            thrown,
            maker_of_classes: None,
        }
    }

    fn finish_work(&mut self) {
        loop {
            match self.pending.pop() {
                Some(Work::Body(function)) => self.follow(function),
                Some(Work::List(first, holder)) => self.read_list(first, holder),
                Some(Work::WholeObject(object)) => self.read_whole(object),
                Some(Work::Constant(value, holder)) => {
                    let constant = self.constant(value);
                    self.copy(constant, holder);
                }
                None => match self.flow.next_meeting(self.optimizer.program()) {
                    Some((Use::Send(send), receiver)) => self.deliver(send, receiver),
                    Some((Use::Load(field, result), object)) => self.load_from(object, field, result),
                    _ => return,
                },
            }
        }
    }

    fn function(&mut self, id: FuncId, cause: Cause) -> Ports {
        if let Some((ports, _)) = self.functions.get(&id) {
            return ports.clone();
        }
        let function = self.optimizer.compiled(id).expect("nothing is being optimised").function.clone();
        let ports = self.new_ports(function.params().iter().map(|&param| function.types[param]), function.result);
        self.functions.insert(id, (ports.clone(), cause));
        self.executable.functions.insert(id, function);
        self.pending.push(Work::Body(id));
        ports
    }

    fn class(&mut self, class: ClassId) {
        if self.executable.classes.insert(class) {
            self.optimizer.world.link(class).ok();
            self.optimizer.prepare(class);
            let record = &self.optimizer.program()[class];
            self.executable.live_fields.extend(record.layout.fields.iter().filter(|_| record.is_value));
        }
    }

    /// Whether the running program may give a class a metaclass as one of its superclasses.
    fn extends_a_metaclass(&self) -> bool {
        let program = self.optimizer.program();
        let is_supers = |place| matches!(place, Place::Field(it) if program.is_known_field(it, KnownSlot::ClassSupers));
        let stored = self.places.iter().filter(|&(&place, _)| is_supers(place)).filter_map(|(_, &holder)| holder);
        let mut supers = stored.flat_map(|holder| self.flow.things(holder));
        supers.any(|thing| matches!(thing, Thing::ClassObject(class) if program.is_metaclass(class)))
    }

    fn cause_at(&self, loc: LocId) -> Cause {
        crate::report::users_span(self.optimizer.program(), loc)
    }

    fn new_ports(&mut self, params: impl Iterator<Item = ClassId>, result: ClassId) -> Ports {
        Ports { params: params.map(|ty| self.new_holder(ty)).collect(), result: self.new_holder(result) }
    }

    /// `None` for a type whose values refer to nothing.
    fn new_holder(&mut self, ty: ClassId) -> Option<Holder> {
        match ty {
            ClassId::STR => Some(self.strings),
            ClassId::NULL | ClassId::NEVER => None,
            _ => self.optimizer.program().is_reference(ty).then(|| self.flow.holder(ty)),
        }
    }

    fn holder_of(&mut self, thing: Thing) -> Holder {
        if let Some(&known) = self.things.get(&thing) {
            return known;
        }
        if let Thing::Instance(class) = thing {
            self.class(class);
        }
        let holder = self.flow.holder(ClassId::OBJ);
        self.hold(Some(holder), thing.into());
        *self.things.entry(thing).or_insert(holder)
    }

    fn place(&mut self, place: Place) -> Option<Holder> {
        if let Some(&known) = self.places.get(&place) {
            return known;
        }
        let program = self.optimizer.program();
        let holder = self.new_holder(match place {
            Place::Field(field) => program[field].spec.ty,
            Place::Elements(class) => program[class].layout.element.unwrap_or(ClassId::OBJ),
            Place::Global(global) => program[global].ty,
        });
        if let Place::Global(global) = place {
            self.executable.globals.insert(global);
            self.pending.push(Work::Constant(self.optimizer.program()[global].initial, holder));
        }
        *self.places.entry(place).or_insert(holder)
    }

    fn hold(&mut self, holder: Option<Holder>, content: Content) {
        if let Some(holder) = holder.filter(|&holder| holder != self.strings) {
            self.flow.add(self.optimizer.program(), holder, content);
        }
    }

    fn step(&mut self, from: Option<Holder>, step: ListStep, to: Holder) {
        if let Some(from) = from.filter(|_| to != self.strings) {
            self.flow.add_use(from, Use::List(step, to));
        }
    }

    fn copy(&mut self, from: Option<Holder>, to: Option<Holder>) {
        if let Some((from, to)) = from.zip(to).filter(|&(_, to)| to != self.strings) {
            self.flow.add_use(from, Use::Copy(to));
        }
    }
}
