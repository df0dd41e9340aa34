//! Accesses and type applications.

use jmf_ir::{Applied, ClassId, KnownFunction, Receiver, SelectorId, Value};

use crate::machine::{Machine, Step, Values};
use crate::memory::CLASS_BYTES;
use crate::{Cause, Rules};

impl Machine<'_, '_> {
    pub(crate) fn access(&mut self, selector: SelectorId, operands: &[Value]) -> Step<Value> {
        if operands[0] == Value::Null {
            let message = self.program().null_receiver_message(selector);
            let message = self.world.program_mut().heap.string(message);
            return self.call_library(KnownFunction::FailNull, &[message]);
        }
        let mut operands = Values::from_slice(operands);
        let selector = self.spell_out(selector, &mut operands);
        let class = self.class_of(operands[0]);
        let program = self.world.program_mut();
        let receiver = match operands[0] {
            Value::Class(class) if program[selector].is_new() => Receiver::ClassObject(class),
            _ => Receiver::Boxed(class),
        };
        let accessor = jmf_mop::accessor(program, receiver, selector);
        self.call(accessor, &operands)
    }

    /// Moves a computed name into the selector, which saves the accessor from listing every member of the class.
    fn spell_out(&mut self, id: SelectorId, operands: &mut Values) -> SelectorId {
        let program = self.world.program_mut();
        let mut selector = program[id];
        if selector.has_computed_name()
            && let Some(name) = program.heap.text(operands[1]).filter(|name| !jmf_mop::is_hidden(name))
        {
            selector.name = Some(name.into());
            operands.remove(1);
            return program.selector(selector);
        }
        id
    }

    pub(crate) fn apply(&mut self, applied: Applied, args: &[Value]) -> Step<Value> {
        if matches!(self.rules, Rules::Declaration | Rules::Question) {
            let first_new = self.program().classes.next_idx();
            let class = self.world.apply(applied, args)?;
            self.reserve(if class >= first_new { CLASS_BYTES } else { 0 })?;
            return Ok(Value::Class(class));
        }
        if let Some(class) = jmf_mop::find_application(self.world, applied, args) {
            return Ok(Value::Class(class));
        }
        if !self.is_program() {
            return Err(Cause::NotConstant.into());
        }
        let [maker, made] = jmf_mop::application_operands(self.world, applied);
        let mut list = Value::EMPTY_LIST;
        for &arg in args.iter().rev() {
            list = self.make(ClassId::LIST, &[arg, list])?;
        }
        self.call_library(KnownFunction::Apply, &[maker, made, list])
    }
}
