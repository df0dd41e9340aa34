//! The errors that a program cannot catch.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering};

use super::os::{self, SignalContext, SignalInfo};
use super::stack::Frames;
use super::{Runtime, console, runtime};

const COMPILER_BUG: i32 = 70;

/// Whether the runtime exists yet.
static CAN_REPORT: AtomicBool = AtomicBool::new(false);

pub fn watch() {
    os::ignore_signals(&[os::SIGPIPE, os::SIGXFSZ]);
    os::handle_signals(&[os::SIGSEGV, os::SIGBUS, os::SIGILL, os::SIGFPE], on_fault);
    std::panic::set_hook(Box::new(|panic| internal_fault(&panic.to_string())));
    CAN_REPORT.store(true, Ordering::Relaxed);
}

extern "C" fn on_fault(signal: c_int, info: &SignalInfo, context: &SignalContext) -> ! {
    let frames = |runtime: &Runtime| runtime.stack.frames(context.frame_pointer);
    if signal == os::SIGSEGV && runtime().stack.is_guard(info.address) {
        fail("error: StackOverflow: calls are nested too deeply\n", 1, frames);
    }
    fail(&bug_report(&format!("signal {signal} at address {:#x}", info.address)), COMPILER_BUG, frames)
}

pub fn out_of_memory() -> ! {
    fail("error: OutOfMemory: the program needs more memory than it may use\n", 1, Runtime::frames)
}

pub fn internal_fault(problem: &str) -> ! {
    fail(&bug_report(problem), COMPILER_BUG, Runtime::frames)
}

fn bug_report(problem: &str) -> String {
    format!("error: internal fault: {problem}\nThis is a bug in jmf. Please report it, with the program.\n")
}

/// The message needs no memory, so it is seen even if making the trace fails too.
fn fail(message: &str, status: i32, frames: impl FnOnce(&Runtime) -> Frames) -> ! {
    static HAS_FAILED: AtomicBool = AtomicBool::new(false);
    if HAS_FAILED.swap(true, Ordering::Relaxed) {
        os::exit(status);
    }
    if !CAN_REPORT.load(Ordering::Relaxed) {
        console::write_error(message);
        os::exit(status);
    }
    let runtime = runtime();
    runtime.console.print_error(message);
    let tables = runtime.tables;
    let sites = frames(runtime).filter_map(|frame| Some(tables.site(frame.return_address)?.1));
    console::write_error(&super::unwind::format_trace(tables, sites));
    runtime.exit(status)
}

/// Turns a failure of the runtime's own allocations, which would abort, into the usual error.
#[cfg_attr(not(embedded), allow(dead_code))]
struct Allocator;

#[cfg(embedded)]
#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: each method is the system allocator's, except that it never returns null.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        checked(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

#[cfg_attr(not(embedded), allow(dead_code))]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() { out_of_memory() } else { block }
}
