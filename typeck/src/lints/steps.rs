//! One instruction, with as much about its operands as it takes to judge its effect.

use jmf_ir::{Access, ClassId, FuncId, Function, Inst, Op, Program, Value, ValueId};

/// How many instructions back an operand is followed.
const LONGEST_TRAIL: usize = 16;

pub(crate) struct Step {
    pub op: Op,
    pub operands: Vec<Operand>,
}

#[derive(Clone, Copy)]
pub(crate) struct Operand {
    pub ty: ClassId,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Parameter,
    /// An object that this function has made.
    Fresh,
    /// With whether it captures a function that is a parameter. It captures no other function.
    Closure(FuncId, bool),
    Class(ClassId),
    Unknown,
}

/// Finds the instruction that gives a value.
pub(super) type Makers<'a, 'f> = &'a dyn Fn(ValueId) -> Option<&'f Inst>;

impl Step {
    pub fn of<'f>(program: &Program, function: &'f Function, inst: &Inst, maker: Makers<'_, 'f>) -> Step {
        let tracer = Tracer { program, function, maker };
        Step { op: inst.op, operands: inst.args.iter().map(|&value| tracer.operand(value, LONGEST_TRAIL)).collect() }
    }
}

struct Tracer<'a, 'f> {
    program: &'a Program,
    function: &'f Function,
    maker: Makers<'a, 'f>,
}

impl Tracer<'_, '_> {
    fn operand(&self, value: ValueId, trail: usize) -> Operand {
        let ty = self.function.types[value];
        let origin = match (self.maker)(value).filter(|_| trail > 0) {
            Some(inst) if inst.op == Op::Convert => {
                let inner = self.operand(inst.args[0], trail - 1);
                // A function stays one when it is passed as an `Obj`.
                return Operand { ty: if self.program.is_function_type(inner.ty) { inner.ty } else { ty }, ..inner };
            }
            Some(inst) => self.origin(inst, trail - 1),
            None if self.function.params().contains(&value) => Origin::Parameter,
            None => Origin::Unknown,
        };
        Operand { ty, origin }
    }

    fn origin(&self, inst: &Inst, trail: usize) -> Origin {
        let types = &self.function.types;
        match inst.op {
            Op::Const(Value::Class(class)) => Origin::Class(class),
            Op::Make(_) | Op::MakeBuffer(_) | Op::Allocate(_) => Origin::Fresh,
            Op::Closure(function) => {
                let mut captured = inst.args.iter().filter(|&&value| self.program.is_function_type(types[value]));
                let captures_function = captured.clone().next().is_some();
                let is_traced = captured.all(|value| self.function.params().contains(value));
                if is_traced { Origin::Closure(function, captures_function) } else { Origin::Unknown }
            }
            Op::Access(selector) if self.program[selector].access == Access::Send => {
                match self.operand(inst.args[0], trail) {
                    Operand { origin: Origin::Class(class), .. }
                        if self.program[selector].is_new() && self.program[class].metaclass == ClassId::CLASS =>
                    {
                        Origin::Fresh
                    }
                    // The library's collections answer with themselves, or with a copy.
                    Operand { origin: Origin::Fresh, ty }
                        if ty == types[inst.result] && is_prelude(self.program, ty) =>
                    {
                        Origin::Fresh
                    }
                    _ => Origin::Unknown,
                }
            }
            _ => Origin::Unknown,
        }
    }
}

/// Whether the prelude declares the class. An instance of such a class shares no storage that it changes.
pub(super) fn is_prelude(program: &Program, class: ClassId) -> bool {
    let source = program[class].span.map(|span| &program.sources[span.file]);
    source.is_some_and(|source| source.is_library && source.name.starts_with("prelude/"))
}
