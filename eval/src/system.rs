//! The primitives on the operating system.

use jmf_ir::Value;
use jmf_runtime::request::{Kind, Request};
use jmf_runtime::stray_bytes;

use crate::machine::{Machine, Step, int};
use crate::{Cause, Rules};

fn bytes_of(cells: &[Value]) -> Vec<u8> {
    cells.iter().map(|&cell| int(cell) as u8).collect()
}

impl Machine<'_, '_> {
    pub(crate) fn system(&mut self, args: &[Value]) -> Step<Value> {
        let (text, buffer) = (self.program().heap.text(args[4]).unwrap_or_default(), self.object(args[5])?);
        let Rules::Program(host) = &mut self.rules else { return Err(Cause::Effect.into()) };
        let request = Request::new(int(args[0]), [args[1], args[2], args[3]].map(int), &text);
        if request.follows_output() {
            // What cannot be written stays, and is reported later.
            let _ = host.flush();
        }
        if request.kind == Kind::Sleep && self.interruption.is_some() {
            return self.doze(request);
        }
        let cells = &mut self.world.program_mut().heap[buffer].slots;
        let window = request.window(cells.len());
        let mut bytes = bytes_of(&cells[window.clone()]);
        let result = host.system(request, &mut bytes);
        cells[window].iter_mut().zip(bytes).for_each(|(cell, byte)| *cell = Value::Int(byte.into()));
        Ok(Value::Int(result))
    }

    pub(crate) fn system_text(&mut self, args: &[Value]) -> Step<Value> {
        let buffer = self.object(args[0])?;
        if !self.is_program() {
            return Err(Cause::Effect.into());
        }
        let bytes = bytes_of(&self.program().heap[buffer].slots[int(args[1]) as usize..][..int(args[2]) as usize]);
        self.new_string(stray_bytes::to_text(&bytes).chars().collect())
    }
}
