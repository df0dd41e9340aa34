//! Finds the values that need no register of their own.

use index_vec::IndexVec;
use jmf_ir::{ClassId, Function, Op, Program, Value, ValueId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Own,
    /// Another name for this value, whose source is `Own`.
    Same(ValueId),
    /// Made again at each use, in the representation of this type.
    Constant(Value, ClassId),
}

pub struct Sources(IndexVec<ValueId, Source>);

impl Sources {
    pub fn new(program: &Program, function: &Function) -> Sources {
        let by_type = |&ty| match ty {
            ClassId::NULL | ClassId::NEVER => Source::Constant(Value::Null, ty),
            _ => Source::Own,
        };
        let mut sources: IndexVec<ValueId, _> = function.types.iter().map(by_type).collect();
        for inst in function.insts() {
            let ty = function.types[inst.result];
            match (inst.op, &inst.args[..]) {
                _ if sources[inst.result] != Source::Own => {}
                (Op::Const(value), _) => sources[inst.result] = Source::Constant(value, ty),
                (Op::Convert | Op::Assume(_), &[operand])
                    if program.storage(function.types[operand]) == program.storage(ty) =>
                {
                    let source = sources[operand];
                    sources[inst.result] = if source == Source::Own { Source::Same(operand) } else { source };
                }
                _ => {}
            }
        }
        Sources(sources)
    }

    pub fn original(&self, value: ValueId) -> ValueId {
        if let Source::Same(original) = self[value] { original } else { value }
    }

    pub fn constant_int(&self, value: ValueId) -> Option<i64> {
        if let Source::Constant(Value::Int(number), _) = self[value] { Some(number) } else { None }
    }
}

impl std::ops::Index<ValueId> for Sources {
    type Output = Source;

    fn index(&self, value: ValueId) -> &Source {
        &self.0[value]
    }
}
