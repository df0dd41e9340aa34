//! Why a loop is not vectorised.

use jmf_ir::{Effect, FieldId, FuncId, GlobalId, Op, Prim, Program};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Obstacle {
    HasLoop,
    HasTry,
    TooLarge,
    Calls(FuncId),
    Dispatches,
    Allocates,
    Converts,
    NotCounted,
    FewRounds,
    LeavesEarly,
    SetsField(FieldId),
    SetsGlobal(GlobalId),
    NoVectorForm(Prim),
    NotNumbers,
    Scattered,
    Overlaps,
    Carries,
    /// The numbers need wider lanes. That is never the last word.
    TooNarrow,
    NoGain,
}

impl Obstacle {
    /// For an instruction that has no vector form.
    pub(super) fn of(op: Op) -> Obstacle {
        match op {
            Op::Call(callee) => Obstacle::Calls(callee),
            Op::Dispatch(_) => Obstacle::Dispatches,
            Op::Convert => Obstacle::Converts,
            Op::Store(field) | Op::StoreCell(field) => Obstacle::SetsField(field),
            Op::StoreGlobal(global) => Obstacle::SetsGlobal(global),
            Op::Prim(Prim::CheckIndex) => Obstacle::Scattered,
            _ if op.effect() == Effect::Allocates => Obstacle::Allocates,
            Op::Prim(prim) => Obstacle::NoVectorForm(prim),
            _ => Obstacle::NotNumbers,
        }
    }

    pub fn describe(self, program: &Program) -> String {
        let text = match self {
            Obstacle::HasLoop => "it has another loop inside",
            Obstacle::HasTry => "it has a try inside; put that around the loop",
            Obstacle::TooLarge => "its body is too large; divide the work among several loops",
            Obstacle::Calls(callee) => return format!("it calls {}, which is not inlined", program[callee].name),
            Obstacle::Dispatches => "it makes a virtual or dynamic call",
            Obstacle::Allocates => "it allocates",
            Obstacle::Converts => "it boxes, unboxes or converts a value",
            Obstacle::NotCounted => "it does not count up by one to a limit that stays the same",
            Obstacle::FewRounds => "it has too few rounds",
            Obstacle::LeavesEarly => "it may end early, by a test of what it reads",
            Obstacle::SetsField(field) => {
                let slot = jmf_mop::source_name(program[field].spec.name);
                return format!("it sets the slot '{slot}'; use a local variable, and set the slot afterwards");
            }
            Obstacle::SetsGlobal(global) => {
                return format!("it sets '{}', which other code can see; use a local variable", program[global].name);
            }
            Obstacle::NoVectorForm(prim) => return format!("there is no vector instruction for its '{}'", prim.name()),
            Obstacle::NotNumbers => "it works on objects or values, and not only on buffers or columns of numbers",
            Obstacle::Scattered => "the elements of successive rounds do not lie side by side",
            Obstacle::Overlaps => "a round uses an element that an earlier round writes",
            Obstacle::Carries => "a round needs a variable from the one before, which is no sum, minimum or the like",
            Obstacle::TooNarrow | Obstacle::NoGain => "vector instructions would be slower here",
        };
        text.into()
    }
}
