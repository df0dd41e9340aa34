//! Calls, control flow and the choice of what each instruction does.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use jmf_ir::{
    Birth, BlockId, ClassId, FuncId, Function, GlobalId, Inst, KnownFunction, LocId, Op, Origin, Program, Term, Value,
};
use jmf_mop::World;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::collector::Collector;
use crate::coroutines::{Call, Coroutines, Paused};
use crate::{Cause, Limit, Limits, Rules};

pub(crate) type Step<T> = Result<T, Box<Cause>>;
pub(crate) type Values = SmallVec<[Value; 4]>;

/// The instruction at which a paused call goes on, and what that came to.
pub(crate) type Resumption = Option<(BlockId, usize, Step<Value>)>;

pub(crate) struct Machine<'world, 'rules> {
    pub world: &'world mut dyn World,
    pub rules: Rules<'rules>,
    pub limits: Limits,
    /// Marks the objects that this evaluation makes.
    pub birth: Birth,
    /// The values of every call in progress.
    pub registers: Vec<Value>,
    /// Where each call in progress stands.
    pub frames: Vec<LocId>,
    /// How many of those are calls of operations, not of accessors.
    pub depth: usize,
    pub bytes: usize,
    pub globals: FxHashMap<GlobalId, Value>,
    /// Where each error was last thrown.
    pub traces: FxHashMap<Value, Vec<LocId>>,
    pub collector: Collector,
    pub coroutines: Coroutines,
    pub warnings: Vec<String>,
    pub last_io_error: String,
    /// Whether it is ending because of an error that it has shown.
    pub has_reported: bool,
    /// Where there is one, running out of steps only means looking at it.
    pub interruption: Option<Arc<AtomicBool>>,
}

impl<'world, 'rules> Machine<'world, 'rules> {
    pub fn new(world: &'world mut dyn World, rules: Rules<'rules>, limits: Limits) -> Self {
        let is_program = matches!(rules, Rules::Program(_));
        Machine {
            birth: if is_program { Birth::PROGRAM } else { world.program_mut().heap.begin_evaluation() },
            world,
            rules,
            limits,
            registers: Vec::new(),
            frames: Vec::new(),
            depth: 0,
            bytes: 0,
            globals: FxHashMap::default(),
            traces: FxHashMap::default(),
            collector: Collector::default(),
            coroutines: Coroutines::default(),
            warnings: Vec::new(),
            last_io_error: String::new(),
            has_reported: false,
            interruption: None,
        }
    }

    pub fn program(&self) -> &Program {
        self.world.program()
    }

    pub fn is_program(&self) -> bool {
        self.birth == Birth::PROGRAM
    }

    pub fn class_of(&mut self, value: Value) -> ClassId {
        if let Value::Class(class) = value { self.world.metaclass(class) } else { self.program().class_of(value) }
    }

    pub fn spend(&mut self, steps: usize) -> Step<()> {
        const STEPS_BETWEEN_POLLS: u64 = 1 << 16;
        let Some(left) = self.limits.steps.checked_sub(steps as u64) else { return self.ask_to_go_on() };
        if left ^ std::mem::replace(&mut self.limits.steps, left) >= STEPS_BETWEEN_POLLS {
            self.world.poll();
        }
        Ok(())
    }

    pub fn call_library(&mut self, known: KnownFunction, args: &[Value]) -> Step<Value> {
        let function = self.world.known_function(known, &[]);
        self.call(function, args)
    }

    pub fn call(&mut self, function: FuncId, args: &[Value]) -> Step<Value> {
        let body = jmf_mop::body(self.world, function)?;
        if let Rules::Folding(folding) = &mut self.rules
            && !folding.may_call(self.world.program(), function, args)
        {
            return Err(Cause::NotConstant.into());
        }
        let (depth, base, frames) = (self.depth, self.registers.len(), self.frames.len());
        self.depth += usize::from(matches!(self.program()[function].origin, Origin::Instance { .. }));
        // Accessors alone can recurse too, as when `noOperationFound` is itself not found.
        if self.depth > self.limits.frames || frames > 8 * self.limits.frames {
            return Err(Cause::Limit(Limit::Frames).into());
        }
        self.frames.push(LocId::NONE);
        self.registers.resize(base + body.types.len(), Value::Null);
        for (param, &arg) in body.params().iter().zip(args) {
            self.registers[base + param.index()] = arg;
        }
        self.complete(&body, Call { function, base, frames, depth }, None)
    }

    pub fn go_on(&mut self, call: Call, from: Resumption) -> Step<Value> {
        let body = jmf_mop::body(self.world, call.function)?;
        self.complete(&body, call, from)
    }

    fn complete(&mut self, body: &Function, call: Call, from: Resumption) -> Step<Value> {
        let result = stacker::maybe_grow(64 << 10, 4 << 20, || self.run(body, call, from));
        match result.as_ref().map_err(|cause| &**cause) {
            Err(Cause::Switch(_)) => return result,
            Ok(_) | Err(Cause::Thrown(_)) => self.frames.truncate(call.frames),
            Err(_) => {}
        }
        self.registers.truncate(call.base);
        self.depth = call.depth;
        result
    }

    fn run(&mut self, function: &Function, call: Call, from: Resumption) -> Step<Value> {
        let (base, frame) = (call.base, call.frames);
        let (mut id, mut skipped, mut outcome) =
            from.map_or((BlockId::ENTRY, 0, None), |(block, position, outcome)| (block, position, Some(outcome)));
        'blocks: loop {
            let block = &function.blocks[id];
            self.spend(block.insts.len() + 1)?;
            if outcome.is_none() {
                self.collect_if_due();
            }
            for (position, inst) in block.insts.iter().enumerate().skip(std::mem::take(&mut skipped)) {
                self.frames[frame] = inst.loc;
                let args: Values = inst.args.iter().map(|arg| self.registers[base + arg.index()]).collect();
                match outcome.take().unwrap_or_else(|| self.execute(inst, &args, function.types[inst.result])) {
                    Ok(value) => self.registers[base + inst.result.index()] = value,
                    Err(cause) => {
                        if let Cause::Switch(_) = *cause {
                            self.coroutines.unwound.push(Paused { call, block: id, position });
                        }
                        let (Cause::Thrown(error), Some(handler)) = (&*cause, block.handler) else { return Err(cause) };
                        id = handler;
                        self.registers[base + function.blocks[id].params[0].index()] = *error;
                        continue 'blocks;
                    }
                }
            }
            let edge = match &block.term {
                Term::Jump(edge) | Term::Try { body: edge, .. } => edge,
                Term::Branch { condition, then, otherwise } => {
                    if self.registers[base + condition.index()] == Value::Bool(true) { then } else { otherwise }
                }
                Term::Return(value) => return Ok(self.registers[base + value.index()]),
                Term::Unreachable => unreachable!("an instruction typed Nothing returned"),
            };
            id = edge.block;
            let args: Values = edge.args.iter().map(|arg| self.registers[base + arg.index()]).collect();
            for (param, arg) in function.blocks[id].params.iter().zip(args) {
                self.registers[base + param.index()] = arg;
            }
        }
    }

    fn execute(&mut self, inst: &Inst, args: &[Value], ty: ClassId) -> Step<Value> {
        match inst.op {
            Op::Const(value) => Ok(value),
            Op::Prim(prim) => self.primitive(prim, args),
            Op::Call(function) => self.call(function, args),
            Op::Access(selector) | Op::Dispatch(selector) => self.access(selector, args),
            Op::Apply(applied) => self.apply(applied, args),
            Op::Skip(slot) => {
                let (rest, work) = self.world.program_mut().skip_mismatches(args[0], slot, args[1], ty);
                self.spend(work / 16).map(|()| rest)
            }
            Op::Convert => Ok(self.convert(args[0], ty)),
            Op::Cast(purpose) => self.cast(args, ty, purpose).map(|value| self.convert(value, ty)),
            Op::Assume(_) => Ok(args[0]),
            Op::Is(class) => self.is_instance(args[0], class).map(Value::Bool),
            Op::IsExactly(class) => Ok(Value::Bool(self.class_of(args[0]) == class)),
            Op::Make(class) | Op::Pack(class) => self.make(class, args),
            Op::MakeBuffer(class) => self.make_buffer(class, int(args[0]), args[1]),
            Op::Load(field) => self.load(args[0], field, 0),
            Op::LoadCell(field) => self.load(args[0], field, int(args[1])),
            Op::Store(field) => self.store(args[0], field, 0, args[1]),
            Op::StoreCell(field) => self.store(args[0], field, int(args[1]), args[2]),
            Op::BufferLength => self.buffer_length(args[0]),
            Op::LoadElement(_) => self.load_element(args[0], int(args[1])),
            Op::StoreElement(_) => self.store_element(args[0], int(args[1]), args[2]),
            Op::LoadGlobal(global) => self.global(global).map(|value| *value),
            Op::StoreGlobal(global) => self.global(global).map(|value| std::mem::replace(value, args[0])),
            Op::CheckNull(message) if args[0] == Value::Null => {
                self.call_library(KnownFunction::FailNull, &[Value::Object(message)])
            }
            Op::CheckMutable(message) if self.is_frozen(args[0])? => {
                self.call_library(KnownFunction::FailFrozen, &[Value::Object(message)])
            }
            // The program may never make this call, so it is left for the program to count.
            Op::Mark if matches!(self.rules, Rules::Folding(_)) => Err(Cause::NotConstant.into()),
            Op::Mark => {
                let program = self.world.program_mut();
                let span = program[inst.loc].span;
                *program.marks.get_or_insert_default().entry(span).or_default() += 1;
                Ok(Value::Null)
            }
            Op::Probe(_) | Op::Seldom | Op::Vector(..) => unreachable!("only the optimiser sees {:?}", inst.op),
            // A breakpoint in a call that was made ahead of time would never be met.
            Op::Debug(_) if matches!(self.rules, Rules::Folding(_)) => Err(Cause::NotConstant.into()),
            Op::CheckNull(_) | Op::CheckMutable(_) | Op::Debug(_) => Ok(Value::Null),
            Op::Narrow(_) | Op::Closure(_) | Op::Allocate(_) | Op::Staged(_) => {
                unreachable!("{:?} outside a template", inst.op)
            }
        }
    }

    fn global(&mut self, global: GlobalId) -> Step<&mut Value> {
        let declared = &self.world.program()[global];
        if !self.is_program() {
            return Err(Cause::Global(declared.name.to_string()).into());
        }
        Ok(self.globals.entry(global).or_insert(declared.initial))
    }
}

pub(crate) fn int(value: Value) -> i64 {
    let Value::Int(number) = value else { unreachable!("{value:?} is typed Int") };
    number
}
