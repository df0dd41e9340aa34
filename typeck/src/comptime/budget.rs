//! Keeps checking short where compile-time code does not end.

use jmf_eval::{Cause, Evaluation, Failure, Limit};
use jmf_ir::{ClassId, Hook};
use rustc_hash::FxHashMap;

/// Evaluations nest where one needs a class whose declaration must be evaluated first.
const DEEPEST_NESTING: usize = 200;
/// After this many evaluations have run out of steps, the others get less time.
const PATIENCE: u32 = 3;

#[derive(Default)]
pub(super) struct Budget {
    nested: usize,
    exhausted: u32,
    /// The hooks that have run out of steps, by metaclass.
    overruns: FxHashMap<(ClassId, Hook), Overrun>,
}

#[derive(Default)]
struct Overrun {
    count: u32,
    is_reported: bool,
}

impl Budget {
    /// False where evaluations nest too deeply. Otherwise `leave` must follow.
    pub fn enter(&mut self) -> bool {
        let has_room = self.nested < DEEPEST_NESTING;
        self.nested += usize::from(has_room);
        has_room
    }

    pub fn leave(&mut self, used_the_whole_limit: bool) {
        self.nested -= 1;
        self.exhausted += u32::from(used_the_whole_limit);
    }

    pub fn is_in_use(&self) -> bool {
        self.nested > 0
    }

    pub fn is_out_of_patience(&self) -> bool {
        self.exhausted >= PATIENCE
    }

    /// A hook that loops costs its limit once. Later questions get a share that halves with each further overrun.
    pub fn steps_for(&self, metaclass: ClassId, hook: Hook, limit: u64) -> u64 {
        const FEWEST_STEPS: u64 = 200;
        let share = |it: &Overrun| (limit / 100).checked_shr(it.count).unwrap_or(0).max(FEWEST_STEPS).min(limit);
        self.overruns.get(&(metaclass, hook)).map_or(limit, share)
    }

    pub fn note_overrun(&mut self, metaclass: ClassId, hook: Hook) {
        self.overruns.entry((metaclass, hook)).or_default().count += 1;
    }

    /// True only the first time.
    pub fn should_report_overrun(&mut self, metaclass: ClassId, hook: Hook) -> bool {
        !std::mem::replace(&mut self.overruns.entry((metaclass, hook)).or_default().is_reported, true)
    }
}

pub(super) fn ran_out_of_steps(evaluation: &Evaluation) -> bool {
    matches!(evaluation.result, Err(Failure { cause: Cause::Limit(Limit::Steps), .. }))
}
