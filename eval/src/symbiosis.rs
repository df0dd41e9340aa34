//! The primitives on sockets, and those on C, which only an executable can reach.

use jmf_ir::{KnownFunction, Value};
use jmf_runtime::abi::request;

use crate::machine::{Machine, Step, int};
use crate::{Cause, Rules};

impl Machine<'_, '_> {
    pub(crate) fn network(&mut self, args: &[Value]) -> Step<Value> {
        let buffer = self.object(args[2])?;
        let Rules::Program(host) = &mut self.rules else { return Err(Cause::Effect.into()) };
        if int(args[0]) == request::WAIT {
            // What cannot be written stays, and is reported later.
            let _ = host.flush();
        }
        let cells = &mut self.world.program_mut().heap[buffer].slots[..int(args[3]) as usize];
        let mut bytes: Vec<_> = cells.iter().map(|&cell| int(cell) as u8).collect();
        let result = host.network(int(args[0]), int(args[1]), &mut bytes);
        cells.iter_mut().zip(bytes).for_each(|(cell, byte)| *cell = Value::Int(byte.into()));
        Ok(Value::Int(result))
    }

    pub(crate) fn refuse_c(&mut self) -> Step<Value> {
        if self.is_program() { self.call_library(KnownFunction::FailWithoutC, &[]) } else { Err(Cause::Effect.into()) }
    }
}
