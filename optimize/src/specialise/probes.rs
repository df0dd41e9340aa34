//! The counters of a program that is being profiled.

use jmf_ir::{ClassId, LocId, Op, Probe, ValueId};

use super::Specialiser;

impl Specialiser<'_, '_> {
    pub fn probe(&mut self, probe: Probe, args: &[ValueId]) -> ValueId {
        let is_idle = match probe {
            // No choice is left to be made here.
            Probe::Receiver(_) => self.exact_class(args[0]).is_some(),
            Probe::Access { is_write: false, .. } if self.context.is_specialising => self.is_of_plan(args[0]),
            _ => false,
        };
        if is_idle { self.null() } else { self.emit(Op::Probe(probe), args, ClassId::NULL) }
    }

    fn is_of_plan(&mut self, object: ValueId) -> bool {
        self.constant_of(object).is_some_and(|it| self.optimizer.plans.include(self.optimizer.world.program(), it))
    }

    /// At an access whose receiver may be of several classes.
    pub fn count_receiver(&mut self, receiver: ValueId) {
        let (loc, program) = (self.code.loc, self.optimizer.world.program_mut());
        let span = program[loc].span;
        if let Some(probes) = program.probes.as_mut().filter(|probes| probes.is_thorough && loc != LocId::NONE) {
            let choice = probes.choices.insert_full(span).0 as u32;
            self.emit(Op::Probe(Probe::Receiver(choice)), &[receiver], ClassId::NULL);
        }
    }
}
