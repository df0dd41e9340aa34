//! The primitives that reach outside the program.

use std::env;
use std::time::Instant;

use super::object::Object;
use super::runtime;
use super::strings::to_str;
use crate::system;

#[derive(Default)]
pub struct Outside {
    last_error: String,
    arguments: Option<Vec<String>>,
    clock_start: Option<Instant>,
}

impl Outside {
    fn attempt<T>(&mut self, result: Result<T, String>) -> Option<T> {
        result.map_err(|cause| self.last_error = cause).ok()
    }

    fn arguments(&mut self) -> &[String] {
        let read = || env::args_os().skip(1).map(|argument| argument.to_string_lossy().into_owned()).collect();
        self.arguments.get_or_insert_with(read)
    }
}

pub extern "C" fn print(text: Object) -> bool {
    let runtime = runtime();
    let result = runtime.console.print(&to_str(text)).map_err(|error| system::describe(&error));
    runtime.outside.attempt(result).is_some()
}

pub extern "C" fn print_error(text: Object) {
    runtime().console.print_error(&to_str(text));
}

pub extern "C" fn read_line() -> Option<Object> {
    let runtime = runtime();
    // Whoever writes the input may be waiting for a prompt.
    runtime.console.try_flush();
    Some(runtime.string(&system::read_line()?))
}

pub extern "C" fn read_file(path: Object) -> Option<Object> {
    let runtime = runtime();
    let text = runtime.outside.attempt(system::read_file(&to_str(path)))?;
    Some(runtime.string(&text))
}

pub extern "C" fn write_file(path: Object, text: Object) -> bool {
    runtime().outside.attempt(system::write_file(&to_str(path), &to_str(text))).is_some()
}

pub extern "C" fn last_io_error() -> Object {
    let runtime = runtime();
    runtime.string(&runtime.outside.last_error.clone())
}

pub extern "C" fn argument_count() -> usize {
    runtime().outside.arguments().len()
}

pub extern "C" fn argument(index: usize) -> Object {
    let runtime = runtime();
    let argument = runtime.outside.arguments()[index].clone();
    runtime.string(&argument)
}

pub extern "C" fn environment(name: Object) -> Option<Object> {
    let value = env::var_os(&*to_str(name))?;
    Some(runtime().string(&value.to_string_lossy()))
}

pub extern "C" fn nano_time() -> u64 {
    runtime().outside.clock_start.get_or_insert_with(Instant::now).elapsed().as_nanos() as u64
}

pub extern "C" fn exit(status: i64) -> ! {
    runtime().exit(status as i32)
}
