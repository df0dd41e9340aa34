//! The textual form of the IR, for `--emit ir` and for snapshots.

use std::fmt::{self, Display, Formatter};

use jmf_diagnostics::Symbol;
use rustc_hash::FxHashMap;

use crate::{
    Access, ClassId, Edge, Executable, FieldId, Function, Op, Program, Receiver, SelectorId, Term, TypeList, Value,
    ValueId,
};

impl Program {
    pub fn describe_value(&self, value: Value) -> String {
        match value {
            Value::Null => "null".into(),
            Value::Bool(truth) => truth.to_string(),
            Value::Int(number) => number.to_string(),
            Value::Float(bits) => format!("{:?}", f64::from_bits(bits)),
            Value::Class(class) => self[class].name.to_string(),
            Value::Object(object) => match (self.heap.text(value), self.heap.elements(value)) {
                (Some(text), _) => format!("'{}'", text.escape_debug()),
                (_, Some(elements)) => {
                    let elements: Vec<_> = elements.iter().map(|&element| self.describe_value(element)).collect();
                    format!("[{}]", elements.join(","))
                }
                _ => format!("<{}>", self[self.heap[object].class].name),
            },
        }
    }

    pub fn describe_selector(&self, selector: SelectorId) -> String {
        let selector = self[selector];
        let mut text = match selector.access {
            Access::Super(class) => format!("super<{}>", self[class].name),
            Access::Construct(Some(class)) => format!("construct<{}>", self[class].name),
            Access::Construct(None) => "construct".into(),
            other => format!("{other:?}").to_lowercase(),
        };
        if selector.access.has_name() {
            text += " ";
            text += selector.name.map_or("?", |name| name.as_str());
        }
        if selector.type_args != TypeList::EMPTY {
            text += &format!("[{}]", self.type_names(&self[selector.type_args]));
        }
        let args = selector.args.map_or("…".into(), |args| self.type_names(&self[args]));
        format!("{text}({args})")
    }

    /// What a failed cast says that it expected.
    pub fn describe_expectation(&self, ty: ClassId, purpose: Option<Symbol>) -> String {
        purpose.map_or(self[ty].name.to_string(), |purpose| format!("{} {purpose}", self[ty].name))
    }

    pub fn null_receiver_message(&self, selector: SelectorId) -> String {
        let selector = self[selector];
        let name = selector.name.map(|name| name.as_str()).filter(|name| !name.starts_with('#'));
        let member = name.map_or("a member".into(), |name| format!("'{name}'"));
        match selector.access {
            Access::Get | Access::Load | Access::LoadAt => format!("cannot get {member} of null"),
            Access::Set | Access::Initialise | Access::Store | Access::StoreAt => {
                format!("cannot set {member} of null")
            }
            Access::Send | Access::Invoke if name.is_some() => format!("cannot send {member} to null"),
            Access::Call => "cannot call null".into(),
            _ => "the receiver is null".into(),
        }
    }

    pub fn describe_accessor(&self, receiver: Receiver, selector: SelectorId) -> String {
        let receiver = match receiver {
            Receiver::Boxed(class) => self[class].name.to_string(),
            Receiver::Unboxed(class) => format!("unboxed {}", self[class].name),
            Receiver::ClassObject(class) => format!("class {}", self[class].name),
        };
        format!("<{receiver}: {}>", self.describe_selector(selector))
    }

    pub fn describe_field(&self, field: FieldId) -> String {
        format!("{}.{}", self[self[field].owner].name, self[field].spec.name)
    }

    fn describe_op(&self, op: Op) -> String {
        match op {
            Op::Narrow(class) => format!("narrow {}", self[class].name),
            Op::Closure(function) => format!("closure {}", self[function].name),
            Op::Allocate(class) => format!("allocate {}", self[class].name),
            Op::Access(selector) => format!("access {}", self.describe_selector(selector)),
            Op::Staged(_) => "staged".into(),
            Op::Debug(crate::Marker::Line) => "line".into(),
            Op::Debug(crate::Marker::Holds(local, _)) => {
                format!("local {}", self.debugging.as_ref().map_or("", |it| it.local(local).name.as_str()))
            }
            Op::Cast(_) => "cast".into(),
            Op::Apply(_) => "apply".into(),
            Op::Skip(_) => "skip".into(),
            Op::Const(value) => self.describe_value(value),
            Op::Prim(prim) => prim.name().into(),
            Op::Vector(lanes, op) => op.describe(lanes),
            Op::Call(function) => format!("call {}", self[function].name),
            Op::Dispatch(selector) => format!("dispatch {}", self.describe_selector(selector)),
            Op::Convert => "convert".into(),
            Op::Assume(class) => format!("assume {}", self[class].name),
            Op::Is(class) => format!("is {}", self[class].name),
            Op::IsExactly(class) => format!("isExactly {}", self[class].name),
            Op::Make(class) => format!("make {}", self[class].name),
            Op::Pack(class) => format!("pack {}", self[class].name),
            Op::Load(field) => format!("load {}", self.describe_field(field)),
            Op::Store(field) => format!("store {}", self.describe_field(field)),
            Op::LoadCell(field) => format!("loadCell {}", self.describe_field(field)),
            Op::StoreCell(field) => format!("storeCell {}", self.describe_field(field)),
            Op::MakeBuffer(class) => format!("makeBuffer {}", self[class].name),
            Op::BufferLength => "bufferLength".into(),
            Op::LoadElement(_) => "loadElement".into(),
            Op::StoreElement(_) => "storeElement".into(),
            Op::LoadGlobal(global) => format!("loadGlobal {}", self[global].name),
            Op::StoreGlobal(global) => format!("storeGlobal {}", self[global].name),
            Op::Probe(probe) => format!("probe {probe:?}"),
            Op::Mark => "mark".into(),
            Op::Seldom => "seldom".into(),
            Op::CheckNull(_) => "checkNull".into(),
            Op::CheckMutable(_) => "checkMutable".into(),
        }
    }
}

/// Numbers values as they appear, and writes constants where they are used.
struct Printer<'a> {
    program: &'a Program,
    function: &'a Function,
    names: FxHashMap<ValueId, String>,
}

impl<'a> Printer<'a> {
    fn new(program: &'a Program, function: &'a Function) -> Self {
        let mut names = FxHashMap::default();
        let mut numbers = 0..;
        let mut number = || format!("v{}", numbers.next().unwrap_or(0));
        let used: rustc_hash::FxHashSet<_> = function.blocks.iter().flat_map(|block| block.uses()).collect();
        for block in &function.blocks {
            names.extend(block.params.iter().map(|&param| (param, number())));
            for inst in block.insts.iter().filter(|inst| used.contains(&inst.result)) {
                let name = if let Op::Const(value) = inst.op { program.describe_value(value) } else { number() };
                names.insert(inst.result, name);
            }
        }
        Printer { program, function, names }
    }

    fn name(&self, value: ValueId) -> String {
        self.names.get(&value).cloned().unwrap_or_else(|| format!("undefined{}", value.index()))
    }

    fn typed(&self, value: ValueId) -> String {
        format!("{}:{}", self.name(value), self.program[self.function.types[value]].name)
    }

    fn list(&self, values: &[ValueId], show: fn(&Self, ValueId) -> String) -> String {
        values.iter().map(|&value| show(self, value)).collect::<Vec<_>>().join(", ")
    }

    fn edge(&self, edge: &Edge) -> String {
        let args =
            if edge.args.is_empty() { String::new() } else { format!("({})", self.list(&edge.args, Self::name)) };
        format!("b{}{args}", edge.block.index())
    }
}

impl Display for Printer<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for (id, block) in self.function.blocks.iter_enumerated() {
            let handler = block.handler.map(|handler| format!(" catch b{}", handler.index())).unwrap_or_default();
            writeln!(out, "  b{}({}){handler}:", id.index(), self.list(&block.params, Self::typed))?;
            for inst in block.insts.iter().filter(|inst| !matches!(inst.op, Op::Const(_))) {
                let is_used = self.names.contains_key(&inst.result);
                let result = if is_used { self.typed(inst.result) + " = " } else { String::new() };
                let text =
                    format!("{result}{} {}", self.program.describe_op(inst.op), self.list(&inst.args, Self::name));
                writeln!(out, "    {}", text.trim_end())?;
            }
            match &block.term {
                Term::Jump(edge) => writeln!(out, "    jump {}", self.edge(edge)),
                Term::Branch { condition, then, otherwise } => {
                    writeln!(
                        out,
                        "    if {} then {} else {}",
                        self.name(*condition),
                        self.edge(then),
                        self.edge(otherwise)
                    )
                }
                Term::Try { body, handler } => {
                    writeln!(out, "    try {} catch {}", self.edge(body), self.edge(handler))
                }
                Term::Return(value) => writeln!(out, "    return {}", self.name(*value)),
                Term::Unreachable => writeln!(out, "    unreachable"),
            }?;
        }
        Ok(())
    }
}

impl Function {
    pub fn display<'a>(&'a self, program: &'a Program) -> impl Display {
        Printer::new(program, self)
    }
}

impl Executable {
    pub fn display<'a>(&'a self, program: &'a Program) -> impl Display {
        fmt::from_fn(move |out| {
            self.functions.iter().try_for_each(|(&id, function)| {
                let result = program[function.result].name;
                writeln!(out, "function {} -> {result}\n{}", program[id].name, function.display(program))
            })
        })
    }
}
