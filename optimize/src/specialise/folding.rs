//! Makes calls on constants ahead of time, with the evaluator.

use jmf_eval::{Folding, Limits, Place, Rules};
use jmf_ir::{FuncId, ObjectId, Program, Value, ValueId};

use super::Specialiser;
use crate::assumptions::{Assumption, Knowledge};
use crate::optimizer::Optimizer;
use crate::plans::Plans;

const FOLDING_LIMITS: Limits = Limits { steps: 1_000_000, frames: 500, bytes: 4 << 20 };

/// Tells the evaluator what it may read ahead of time, and remembers what it did read.
pub(super) struct Reads<'a> {
    knowledge: Option<&'a Knowledge>,
    plans: Option<&'a mut Plans>,
    assumptions: Vec<Assumption>,
}

impl Reads<'_> {
    pub fn none() -> Self {
        Reads { knowledge: None, plans: None, assumptions: Vec::new() }
    }
}

impl Folding for Reads<'_> {
    fn stays_unchanged(&mut self, object: ObjectId, place: Place) -> bool {
        self.assumptions.push(Assumption::Unchanged(object, place));
        self.knowledge.is_some_and(|knowledge| !knowledge.may_change(object, place))
    }

    fn may_call(&mut self, program: &Program, function: FuncId, args: &[Value]) -> bool {
        self.plans.as_mut().is_none_or(|plans| !plans.is_counted(program, function, args))
    }
}

impl Optimizer<'_> {
    pub fn stays_unchanged(&self, object: ObjectId, place: Place) -> bool {
        let program = self.program();
        let is_plan = |ty| program.element_of(ty).is_some() || program.is_metaclass(ty);
        let is_trusted = !self.knowledge.distrusts_variables
            || matches!(place, Place::Field(field) if is_plan(program[field].spec.ty));
        is_trusted && !self.knowledge.may_change(object, place)
    }
}

impl Specialiser<'_, '_> {
    pub fn fold_call(&mut self, callee: FuncId, args: &[ValueId]) -> Option<ValueId> {
        let args: Option<Vec<_>> = args.iter().map(|&arg| self.evaluable(arg)).collect();
        let key = (callee, args.filter(|args| !args.is_empty())?);
        let optimizer = &mut *self.optimizer;
        let (value, assumptions) = optimizer.folded.entry(key).or_insert_with_key(|(_, args)| {
            let (knowledge, plans) = (Some(&optimizer.knowledge), Some(&mut optimizer.plans));
            let mut reads = Reads { knowledge, plans, assumptions: Vec::new() };
            let result =
                jmf_eval::evaluate(optimizer.world, callee, args, Rules::Folding(&mut reads), FOLDING_LIMITS).result;
            let heap = &mut optimizer.world.program_mut().heap;
            (result.ok().map(|value| heap.text(value).map_or(value, |text| heap.string(text))), reads.assumptions)
        });
        let value = (*value)?;
        self.record.assumptions.extend(assumptions.iter());
        let result = jmf_mop::signature(self.optimizer.world, callee).result;
        self.optimizer.prepare(result);
        Some(self.constant(value, result))
    }
}
