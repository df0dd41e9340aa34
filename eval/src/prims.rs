//! Sorts the primitives, and covers those about errors, identity and the compiler.

use jmf_ir::{ClassId, Effect, KnownFunction, Prim, Value};
use jmf_mop::Embedding;

use crate::machine::{Machine, Step};
use crate::{Cause, Rules, arithmetic};

/// Of one evaluation. A hook that warns in a loop is heard only so far.
const MOST_WARNINGS: usize = 100;
const STEPS_TO_OPEN_A_FILE: usize = 5_000;

impl Machine<'_, '_> {
    pub(crate) fn primitive(&mut self, prim: Prim, args: &[Value]) -> Step<Value> {
        if let Some(result) = arithmetic(prim, args) {
            return Ok(result);
        }
        match prim {
            Prim::Identical => Ok(Value::Bool(args[0] == args[1])),
            Prim::MadeByProgram => Ok(args[0]),
            Prim::IdentityHash => self.identity_hash(args[0]),
            Prim::CheckIndex => self.call_library(KnownFunction::FailIndex, args),
            Prim::Divide | Prim::Remainder if args[1] == Value::Int(0) => {
                self.call_library(KnownFunction::FailDivision, &[])
            }
            Prim::Add | Prim::Subtract | Prim::Multiply | Prim::Divide => {
                self.call_library(KnownFunction::FailOverflow, &[])
            }
            Prim::Throw => {
                let stack = self.current_stack();
                self.spend(stack.len() / 16)?;
                self.reserve(size_of_val(&stack[..]))?;
                self.traces.insert(args[0], stack);
                Err(Cause::Thrown(args[0]).into())
            }
            Prim::Rethrow => Err(Cause::Thrown(args[0]).into()),
            Prim::Freeze => {
                let object = self.object(args[0])?;
                self.world.program_mut().heap[object].is_frozen = true;
                Ok(Value::Null)
            }
            Prim::NewStack | Prim::FreeStack | Prim::SwitchStack | Prim::KeepTrace => self.stack_primitive(prim, args),
            Prim::IsAarch64 => Ok(Value::Bool(self.world.program().processor == jmf_ir::Processor::Aarch64)),
            Prim::Network => self.network(args),
            Prim::System => self.system(args),
            Prim::SystemText => self.system_text(args),
            Prim::SymbolAddress | Prim::CallbackAddress | Prim::CallC | Prim::CallCForFloat => self.refuse_c(),
            Prim::CallCWithBlock | Prim::AddressOf | Prim::IsFixed => self.refuse_c(),
            Prim::Peek8 | Prim::Peek16 | Prim::Peek32 | Prim::Peek64 => self.refuse_c(),
            Prim::Poke8 | Prim::Poke16 | Prim::Poke32 | Prim::Poke64 => self.refuse_c(),
            _ if let Some(result) = self.bytes_primitive(prim, args)? => Ok(result),
            _ if prim.effect() == Effect::External => self.external(prim, args),
            _ => match prim.stand_in_function() {
                Some(stand_in) => self.ask_compiler(prim, args)?.map_or_else(|| self.call_library(stand_in, args), Ok),
                None => self.string_primitive(prim, args),
            },
        }
    }

    fn identity_hash(&mut self, value: Value) -> Step<Value> {
        let object = self.object(value)?;
        let heap = &mut self.world.program_mut().heap;
        if heap[object].hash == 0 {
            heap.hashes = heap.hashes.wrapping_add(1);
            heap[object].hash = jmf_runtime::text::identity_hash(heap.hashes);
        }
        Ok(Value::Int(heap[object].hash.into()))
    }

    /// `None` where a running program would have to answer for itself.
    fn ask_compiler(&mut self, prim: Prim, args: &[Value]) -> Step<Option<Value>> {
        let text = |machine: &Self, value| machine.program().heap.text(value).unwrap_or_else(|| "null".into());
        Ok(Some(match (prim, args) {
            (Prim::IsInstance, &[value, Value::Class(ty)]) => {
                self.world.settle(ty)?;
                Value::Bool(self.is_instance(value, self.program().read_type(ty))?)
            }
            (Prim::CastTo, &[value, Value::Class(ty)]) => {
                self.world.settle(ty)?;
                self.cast(&[value], self.program().read_type(ty), None)?
            }
            (Prim::FinishClass, &[Value::Class(class)]) => self.world.finish(class).map(|()| Value::Null)?,
            (Prim::MakesClasses | Prim::ReadsOperations, _) if matches!(self.rules, Rules::Folding(_)) => {
                return Err(Cause::NotConstant.into());
            }
            _ if matches!(self.rules, Rules::Program(_) | Rules::Folding(_)) => return Ok(None),
            (Prim::MakesClasses, _) => Value::Bool(false),
            (Prim::IsCompiling, _) => Value::Bool(true),
            (Prim::ResultOfSend, &[Value::Class(receiver), name, type_args, arg_types]) => {
                let name = text(self, name);
                let Some((type_args, arg_types)) = self.classes(type_args).zip(self.classes(arg_types)) else {
                    return Ok(Some(Value::Null));
                };
                self.world
                    .result_of_send(receiver, name.into(), &type_args, &arg_types)
                    .map_or(Value::Null, Value::Class)
            }
            (Prim::TypeError, &[message]) => return Err(Cause::Refused(text(self, message)).into()),
            (Prim::TypeWarning, &[message]) => {
                let warning = text(self, message);
                if self.warnings.len() < MOST_WARNINGS && !self.warnings.contains(&warning) {
                    self.warnings.push(warning);
                }
                Value::Null
            }
            (Prim::Embed, &[path]) => {
                let text = self.embedded(path, Embedding::Text)?;
                self.new_string(String::from_utf8_lossy(&text).chars().collect())?
            }
            (Prim::EmbedBytes, &[path, like, Value::Int(spare)]) => {
                let (bytes, class) = (self.embedded(path, Embedding::Bytes)?, self.class_of(like));
                let buffer = self.make_buffer(class, bytes.len() as i64 + spare, Value::Int(0))?;
                let object = self.object(buffer)?;
                let cells = &mut self.world.program_mut().heap[object].slots;
                cells.iter_mut().zip(bytes).for_each(|(cell, byte)| *cell = Value::Int(byte.into()));
                buffer
            }
            (Prim::Trace, &[message]) => {
                self.world.trace(&text(self, message));
                Value::Null
            }
            _ => return Ok(None),
        }))
    }

    fn embedded(&mut self, path: Value, form: Embedding) -> Step<Vec<u8>> {
        self.spend(STEPS_TO_OPEN_A_FILE)?;
        let path = self.program().heap.text(path).unwrap_or_default();
        let callers: Vec<_> = self.current_stack().into_iter().map(|loc| self.program()[loc].span).collect();
        Ok(self.world.embed(&path, form, &callers)?)
    }

    fn classes(&self, list: Value) -> Option<Vec<ClassId>> {
        let class = |value| if let Value::Class(class) = value { Some(class) } else { None };
        self.program().heap.elements(list)?.into_iter().map(class).collect()
    }
}
