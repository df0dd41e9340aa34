//! The world outside an interpreted program.

use std::io;

use jmf_ir::{Prim, Value};
use jmf_runtime::request::{self, Request};

use crate::machine::{Machine, Step};
use crate::{Cause, Limit, Rules};

pub trait Host {
    fn print(&mut self, text: &str) -> io::Result<()>;
    fn print_error(&mut self, text: &str);
    fn read_line(&mut self) -> Option<String>;
    /// Gives up what `read_line` has read ahead.
    fn take_unread_input(&mut self) -> Vec<u8> {
        Vec::new()
    }
    fn read_file(&mut self, path: &str) -> Result<String, String>;
    fn write_file(&mut self, path: &str, text: &str) -> Result<(), String>;
    fn file_exists(&self, path: &str) -> bool;
    fn is_same_file(&self, first: &str, second: &str) -> bool;
    fn remove_file(&mut self, path: &str) -> Result<(), String>;
    fn replace_file(&mut self, path: &str, text: &str) -> Result<(), String>;
    fn args(&self) -> Vec<String>;
    fn env(&self, name: &str) -> Option<String>;
    fn nano_time(&self) -> i64;
    /// As `__network` describes.
    fn network(&mut self, request: i64, number: i64, bytes: &mut [u8]) -> i64;
    /// As `__system` describes. `bytes` is the request's window.
    fn system(&mut self, _request: Request, _bytes: &mut [u8]) -> i64 {
        request::UNSUPPORTED
    }
    fn flush(&mut self) -> io::Result<()>;
}

impl Machine<'_, '_> {
    pub(crate) fn external(&mut self, prim: Prim, args: &[Value]) -> Step<Value> {
        let texts: Vec<_> = args.iter().map(|&arg| self.program().heap.text(arg).unwrap_or_default()).collect();
        let trace = if prim == Prim::ReportUncaught { self.trace_of(args[0]) } else { Vec::new() };
        let Rules::Program(host) = &mut self.rules else { return Err(Cause::Effect.into()) };
        let remember = |cause: String| self.last_io_error = cause;
        let text = match (prim, args) {
            (Prim::Print, _) => {
                let cause = |error: io::Error| match error.kind() {
                    io::ErrorKind::BrokenPipe => String::new(),
                    _ => jmf_runtime::system::describe(&error),
                };
                return Ok(Value::Bool(host.print(&texts[0]).map_err(cause).map_err(remember).is_ok()));
            }
            (Prim::PrintError, _) => {
                host.print_error(&texts[0]);
                None
            }
            (Prim::ReportUncaught, _) => {
                host.print_error(&format!("error: {}\n{}", texts[1], jmf_runtime::trace::format(&trace)));
                self.has_reported = true;
                return Err(Cause::Exit(1).into());
            }
            (Prim::WriteFile, _) => {
                return Ok(Value::Bool(host.write_file(&texts[0], &texts[1]).map_err(remember).is_ok()));
            }
            (Prim::ReplaceFile, _) => {
                return Ok(Value::Bool(host.replace_file(&texts[0], &texts[1]).map_err(remember).is_ok()));
            }
            (Prim::RemoveFile, _) => return Ok(Value::Bool(host.remove_file(&texts[0]).map_err(remember).is_ok())),
            (Prim::FileExists, _) => return Ok(Value::Bool(host.file_exists(&texts[0]))),
            (Prim::IsSameFile, _) => return Ok(Value::Bool(host.is_same_file(&texts[0], &texts[1]))),
            (Prim::ReadLine, _) => host.read_line(),
            (Prim::UnreadInput, _) => Some(host.take_unread_input().into_iter().map(char::from).collect()),
            (Prim::ReadFile, _) => host.read_file(&texts[0]).map_err(remember).ok(),
            (Prim::LastIoError, _) => Some(self.last_io_error.clone()),
            (Prim::Environment, _) => host.env(&texts[0]),
            (Prim::Argument, &[Value::Int(index)]) => host.args().get(index as usize).cloned(),
            (Prim::ArgumentCount, _) => return Ok(Value::Int(host.args().len() as i64)),
            (Prim::NanoTime, _) => return Ok(Value::Int(host.nano_time())),
            (Prim::Exit, &[Value::Int(status)]) => return Err(Cause::Exit(status as i32).into()),
            _ => unreachable!("{prim:?} is not an external primitive for these operands"),
        };
        text.map_or(Ok(Value::Null), |text| self.new_string(text.chars().collect()))
    }

    pub(crate) fn end_program(&mut self, result: Step<Value>) -> i32 {
        let (status, complaint) = match result.map_err(|cause| self.failure(*cause)) {
            Ok(_) => (0, None),
            Err(failure) => {
                let trace = jmf_runtime::trace::format(&failure.trace);
                match failure.cause {
                    Cause::Exit(status) => (status, None),
                    Cause::Limit(Limit::Frames) => {
                        (1, Some(format!("StackOverflow: calls are nested too deeply\n{trace}")))
                    }
                    Cause::Limit(Limit::Steps) => (1, Some(format!("interrupted\n{trace}"))),
                    Cause::Limit(_) => {
                        (1, Some(format!("OutOfMemory: the program needs more memory than it may use\n{trace}")))
                    }
                    _ => (1, Some("the program has errors\n".into())),
                }
            }
        };
        let Rules::Program(host) = &mut self.rules else { return status };
        let unwritten = host.flush().err().filter(|error| error.kind() != io::ErrorKind::BrokenPipe).map(|error| {
            format!("IOError: cannot write to standard output: {}\n", jmf_runtime::system::describe(&error))
        });
        match complaint.or(unwritten) {
            Some(complaint) => {
                host.print_error(&format!("error: {complaint}"));
                1
            }
            None => status,
        }
    }
}
