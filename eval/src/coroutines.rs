//! Several stacks for an interpreted program.
//!
//! A switch unwinds the evaluator's own calls, each noting where it stood, and `run_program` later takes them up one
//! by one. That loses nothing, because between two calls that can lead to a switch the evaluator has nothing left to do.

use std::mem::{replace, take};

use jmf_ir::{BlockId, FuncId, KnownFunction, LocId, Prim, Value};

use crate::Cause;
use crate::machine::{Machine, Step, int};

/// A call that waits for the result of one of its instructions.
pub(crate) struct Paused {
    pub call: Call,
    pub block: BlockId,
    pub position: usize,
}

/// A call's function, and how far the machine's stacks reached before it began.
#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub function: FuncId,
    pub base: usize,
    pub frames: usize,
    pub depth: usize,
}

#[derive(Default)]
struct Stack {
    registers: Vec<Value>,
    frames: Vec<LocId>,
    depth: usize,
    /// Outermost first.
    paused: Vec<Paused>,
}

#[derive(Default)]
pub(crate) struct Coroutines {
    /// By number. The current one's registers and frames are the machine's.
    stacks: Vec<Stack>,
    current: usize,
    /// The numbers that are free for new stacks.
    freed: Vec<usize>,
    /// The calls that the switch under way has left, innermost first.
    pub unwound: Vec<Paused>,
}

impl Coroutines {
    /// Those that an earlier run has left waiting stay as they are.
    fn start_on_the_first_stack(&mut self) {
        match self.stacks.first_mut() {
            Some(first) => *first = Stack::default(),
            None => self.stacks.push(Stack::default()),
        }
        self.current = 0;
    }

    pub fn registers(&self) -> impl Iterator<Item = &Value> {
        self.stacks.iter().flat_map(|stack| &stack.registers)
    }
}

impl Machine<'_, '_> {
    pub(crate) fn run_program(&mut self, entry: FuncId, args: &[Value]) -> Step<Value> {
        self.coroutines.start_on_the_first_stack();
        let mut result = self.call(entry, args);
        loop {
            result = match result.as_ref().map_err(|cause| &**cause) {
                Err(&Cause::Switch(number)) => self.switch_to(number),
                Ok(_) | Err(Cause::Thrown(_)) => match self.coroutines.stacks[self.coroutines.current].paused.pop() {
                    Some(paused) => self.go_on(paused.call, Some((paused.block, paused.position, result))),
                    None => return result,
                },
                Err(_) => return result,
            };
        }
    }

    fn switch_to(&mut self, number: usize) -> Step<Value> {
        let Coroutines { stacks, current, unwound, .. } = &mut self.coroutines;
        let left = &mut stacks[replace(current, number)];
        left.paused.extend(unwound.drain(..).rev());
        (left.registers, left.frames, left.depth) = (take(&mut self.registers), take(&mut self.frames), self.depth);
        let next = &mut stacks[number];
        (self.registers, self.frames, self.depth) = (take(&mut next.registers), take(&mut next.frames), next.depth);
        if next.paused.is_empty() { self.call_library(KnownFunction::EnterStack, &[]) } else { Ok(Value::Null) }
    }

    pub(crate) fn stack_primitive(&mut self, prim: Prim, args: &[Value]) -> Step<Value> {
        match prim {
            _ if !self.is_program() => Err(Cause::Effect.into()),
            Prim::NewStack if let Some(number) = self.coroutines.freed.pop() => Ok(Value::Int(number as i64)),
            Prim::NewStack => {
                self.coroutines.stacks.push(Stack::default());
                Ok(Value::Int(self.coroutines.stacks.len() as i64 - 1))
            }
            Prim::FreeStack => {
                let number = int(args[0]) as usize;
                self.coroutines.stacks[number] = Stack::default();
                self.coroutines.freed.push(number);
                Ok(Value::Null)
            }
            Prim::SwitchStack => Err(Cause::Switch(int(args[0]) as usize).into()),
            // Traces are kept by error, whatever the stack.
            _ => Ok(Value::Null),
        }
    }
}
