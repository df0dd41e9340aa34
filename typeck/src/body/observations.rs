//! What the lints are told of a body in a strict file.

use jmf_grammar::ast::ExprId;
use jmf_ir::{BlockId, Inst, Op};

use super::flow::Enclosing;
use super::{Body, Typed, Want};
use crate::lints::{Observation, Step, Use};

/// How far back the code of one expression is searched.
const MOST_INSTRUCTIONS: usize = 64;

/// Where the next instruction would go, unless the code is dead.
#[derive(Clone, Copy)]
pub(super) struct Progress(Option<(BlockId, usize)>);

impl Body<'_> {
    pub(super) fn progress(&self) -> Progress {
        Progress(self.frame.code.current().map(|block| (block, self.frame.code.function.blocks[block].insts.len())))
    }

    /// For an expression that began at `start`, and has just been checked.
    pub(super) fn observe(&mut self, id: ExprId, start: Progress, want: Want, result: Typed) {
        if !self.checker.lints.watches(self.env.module) {
            return;
        }
        let current = self.frame.code.current();
        let code = current.map_or(&[][..], |block| &self.frame.code.function.blocks[block].insts);
        let own = start.0.filter(|&(block, _)| Some(block) == current).and_then(|(_, first)| code.get(first..));
        let is_inert = own.is_some_and(|own| {
            own.len() <= MOST_INSTRUCTIONS && own.iter().all(|inst| inst.op.effect().is_removable())
        });
        let usage = match want {
            Want::Nothing => Use::Dropped,
            Want::Exactly(_) => Use::Demanded,
            Want::Any | Want::Like(_) => Use::Inferred,
        };
        let needs_step = usage == Use::Dropped || self.checker.lints.is_first_value(self.env.module, id);
        let last_step = needs_step.then(|| self.step_to(result, code)).flatten();
        let observation = Observation {
            ty: result.ty,
            usage,
            is_reached: start.0.is_some(),
            is_inert,
            is_narrowed: result.place.is_some_and(|place| self.places[place].declared != result.ty),
            is_in_closure: !self.outer_frames.is_empty(),
            is_in_try: self.frame.enclosing.iter().any(|enclosing| matches!(enclosing, Enclosing::Try { .. })),
            last_step: last_step.map(Box::new),
        };
        self.checker.lints.observe(self.env.module, id, observation);
    }

    /// The last instruction, if that gave the value. An assignment to a slot, for one, has an earlier value.
    fn step_to(&self, result: Typed, code: &[Inst]) -> Option<Step> {
        let maker = |value| code.iter().rev().take(MOST_INSTRUCTIONS).find(|inst| inst.result == value);
        let mut value = result.value;
        for inst in code.iter().rev() {
            match inst.op {
                Op::CheckNull(_) => {}
                _ if inst.result != value => break,
                Op::Convert => value = inst.args[0],
                _ => return Some(Step::of(&self.checker.program, &self.frame.code.function, inst, &maker)),
            }
        }
        None
    }
}
