//! The part of the runtime that runs only inside an executable. It trusts generated code to keep to `abi`.

pub mod arch;
mod bytes;
mod callbacks;
mod console;
mod coroutines;
mod counting;
mod entry;
mod failure;
pub mod files;
mod heap;
mod language_items;
#[cfg(any(embedded, test))]
mod libc_subset;
pub mod network;
mod object;
pub mod os;
mod outside;
pub mod requests;
mod stack;
mod strings;
mod tables;
mod unwind;

use alloc::format;
use alloc::vec::Vec;
use core::cell::Cell;
use core::ffi::c_char;
use core::mem::MaybeUninit;

#[cfg(not(embedded))]
pub use ::libc;

use crate::abi::{self, Thread};
use console::Console;
use heap::Heap;
#[cfg(embedded)]
use libc_subset as libc;
use object::{Object, Slot};
use stack::{Frames, Stack};
use tables::Tables;

struct Runtime {
    tables: Tables,
    thread: &'static Thread,
    stack: Stack,
    heap: Heap,
    console: Console,
    /// The errors whose handlers may still be running, outermost first.
    caught: Vec<unwind::Caught>,
    /// The latest errors that are on their way to another stack.
    carried: Vec<unwind::Caught>,
    coroutines: coroutines::Coroutines,
    characters: strings::Characters,
    outside: outside::Outside,
    hashes: u32,
}

static mut RUNTIME: MaybeUninit<Runtime> = MaybeUninit::uninit();

/// Each routine takes this once, on entry. So does a fatal error, whose callers never resume.
fn runtime() -> &'static mut Runtime {
    // SAFETY: `start` fills it before any routine runs. There is one thread, and routines do not call one another.
    unsafe { &mut *(&raw mut RUNTIME).cast() }
}

#[unsafe(export_name = "jmf_start")]
extern "C" fn start(argument_count: i32, arguments: *const *const c_char, program: &'static abi::Program) -> ! {
    let tables = Tables::new(program);
    // SAFETY: the image starts with a zeroed `Thread`.
    let thread = unsafe { &*program.thread };
    let stack = Stack::new();
    let state = Runtime {
        tables,
        thread,
        stack,
        heap: Heap::new(tables, thread),
        console: Console::default(),
        caught: Vec::new(),
        carried: Vec::new(),
        coroutines: coroutines::Coroutines::default(),
        characters: strings::Characters::default(),
        // SAFETY: `main` passes its arguments on.
        outside: unsafe { outside::Outside::new(argument_count, arguments) },
        hashes: program.hashes as u32,
    };
    // SAFETY: nothing has read the static yet.
    unsafe { (&raw mut RUNTIME).write(MaybeUninit::new(state)) };
    failure::watch();
    // SAFETY: the entry is generated code that takes nothing, and the stack is new.
    unsafe { arch::stacks::run_on(stack.top(), program.entry, thread, finish) }
}

extern "C" fn finish() -> ! {
    runtime().exit(0)
}

impl Runtime {
    /// The frames of generated code, from the one that called the current routine.
    fn frames(&self) -> Frames {
        self.stack.frames(self.thread.frame.get())
    }

    /// Makes an object with this header and unspecified contents. Objects may move: only those in `kept` are still
    /// usable afterwards.
    #[inline]
    fn allocate(&mut self, header: u64, size: usize, kept: &[Cell<Object>]) -> Object {
        self.heap.try_allocate(header, size).unwrap_or_else(|| {
            self.collect(size, kept);
            self.heap.try_allocate(header, size).unwrap_or_else(|| failure::out_of_memory())
        })
    }

    #[cold]
    fn collect(&mut self, wanted: usize, kept: &[Cell<Object>]) {
        let errors = self.caught.iter().chain(&self.carried).map(|caught| &caught.error);
        let mut roots: Vec<Slot> = kept.iter().chain(errors).map(Slot::of).collect();
        let mut depth = 0;
        for frame in self.frames() {
            roots.extend(self.tables.references_in(frame));
            depth += 1;
        }
        roots.extend(self.tables.globals());
        self.coroutines.add_recent_roots(self.tables, &mut roots);
        let add_old_roots = |roots: &mut _| self.coroutines.add_resting_roots(self.tables, roots);
        self.heap.collect(&mut roots, add_old_roots, depth, wanted, self.characters.addresses());
        self.coroutines.note_collection();
    }

    fn has_called_c(&self) -> bool {
        self.thread.c_caller_frame.get() != 0
    }

    fn exit(&mut self, mut status: i32) -> ! {
        if let Err(error) = self.console.flush()
            && error != files::Errno::BROKEN_PIPE
        {
            let cause = error.describe();
            self.console.print_error(&format!("error: IOError: cannot write to standard output: {cause}\n"));
            status = status.max(1);
        }
        if let Some(statistics) = self.heap.statistics() {
            self.console.print_error(&statistics);
        }
        if self.has_called_c() {
            os::flush_c_streams();
        }
        os::exit(status)
    }
}

extern "C" fn refill(size: usize) {
    let runtime = runtime();
    runtime.collect(size, &[]);
    runtime.thread.top.set(runtime.thread.top.get() - size);
}

extern "C" fn allocate(class: u32, length: usize) -> Object {
    let runtime = runtime();
    let shape = runtime.tables.shape(class);
    let size = tables::size_with_elements(shape.size, length, shape.element_size as usize);
    let object = runtime.allocate(abi::header(class, 0, 0), size, &[]);
    if !object.has(abi::flag::LARGE) {
        object.clear(size);
    }
    if shape.element_size != 0 || length != 0 {
        object.set_length(length);
    }
    object
}

extern "C" fn set_hash(object: Object) {
    object.set_hash(if object.class() == abi::STRING_CLASS {
        strings::hash(object)
    } else {
        let runtime = runtime();
        runtime.hashes = runtime.hashes.wrapping_add(1);
        crate::text::identity_hash(runtime.hashes)
    });
}
