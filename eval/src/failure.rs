//! Why an evaluation ended without a value.

use jmf_ir::{LocId, Value};
use jmf_mop::Unavailable;

use crate::machine::Machine;

#[derive(Clone, Debug)]
pub enum Cause {
    Thrown(Value),
    /// What was given to `typeError`.
    Refused(String),
    Limit(Limit),
    /// Input, output or the clock.
    Effect,
    /// The name of a global variable.
    Global(String),
    /// A change to an older object, which this describes.
    Mutation(String),
    Unavailable(Unavailable),
    /// The optimiser must leave the call to the running program.
    NotConstant,
    Exit(i32),
    /// The program goes on with the stack of this number.
    Switch(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Steps,
    Frames,
    Memory,
}

impl From<Unavailable> for Box<Cause> {
    fn from(reason: Unavailable) -> Self {
        Box::new(Cause::Unavailable(reason))
    }
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub cause: Cause,
    /// The places of the calls in progress, innermost first.
    pub stack: Vec<LocId>,
    /// The same, as lines for people.
    pub trace: Vec<String>,
}

impl Failure {
    /// The trace with its recursions folded.
    pub fn short_trace(&self) -> Vec<String> {
        jmf_runtime::trace::format(&self.trace).lines().map(|line| line.trim().to_owned()).collect()
    }
}

impl Machine<'_, '_> {
    pub(crate) fn failure(&self, cause: Cause) -> Failure {
        let stack = match cause {
            Cause::Thrown(error) => self.traces.get(&error).cloned().unwrap_or_default(),
            _ => self.current_stack(),
        };
        Failure { cause, trace: self.lines(&stack), stack }
    }

    /// Frames stay on the stack when anything but an error ends them, so this also tells where that happened.
    pub(crate) fn current_stack(&self) -> Vec<LocId> {
        const DEEPEST: usize = 2_000;
        self.frames.iter().rev().copied().filter(|&loc| loc != LocId::NONE).take(DEEPEST).collect()
    }

    pub(crate) fn trace_of(&self, error: Value) -> Vec<String> {
        self.traces.get(&error).map(|stack| self.lines(stack)).unwrap_or_default()
    }

    fn lines(&self, stack: &[LocId]) -> Vec<String> {
        stack.iter().flat_map(|&loc| self.program().trace_lines(loc)).collect()
    }
}
