//! Throwing errors, and their stack traces.
//!
//! A throw records only the frames that it leaves, and a rethrow adds to them. So its cost does not depend on the
//! depth of the stack, and an error that nothing handles reaches the entry function with its whole trace.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::cell::Cell;

use super::arch::stacks;
use super::object::Object;
use super::tables::Tables;
use super::{Runtime, console, runtime, strings};
use crate::abi::Site;
use crate::trace;

/// A trace with more lines than this is not kept whole, because a full stack has millions.
const LONGEST_TRACE: usize = 200_000;
const KEPT_AT_EACH_END: usize = 100;
/// Nothing tells when an error that was handed to another stack is done with, so only this many keep their traces.
const MOST_CARRIED: usize = 64;

pub struct Caught {
    pub error: Cell<Object>,
    frame_pointer: usize,
    handler: usize,
    /// From the throw up to the frame that caught it.
    trace: Vec<&'static Site>,
}

pub extern "C" fn throw(error: Object) -> ! {
    runtime().unwind(error, Vec::new(), 0)
}

pub extern "C" fn rethrow(error: Object) -> ! {
    let runtime = runtime();
    match runtime.take_caught(error) {
        Some(caught) => runtime.unwind(error, caught.trace, caught.frame_pointer),
        None => runtime.unwind(error, Vec::new(), 0),
    }
}

pub extern "C" fn keep_trace(error: Object) {
    let runtime = runtime();
    let Some(caught) = runtime.take_caught(error) else { return };
    if runtime.carried.len() == MOST_CARRIED {
        runtime.carried.remove(0);
    }
    // Every frame of the stack that it goes to is new to the trace.
    runtime.carried.push(Caught { frame_pointer: 0, ..caught });
}

pub extern "C" fn report_uncaught(error: Object, text: Object) -> ! {
    let runtime = runtime();
    let trace = runtime.take_caught(error).map(|caught| caught.trace);
    runtime.report(&strings::to_str(text), &trace.unwrap_or_default())
}

impl Runtime {
    fn take_caught(&mut self, error: Object) -> Option<Caught> {
        [&mut self.caught, &mut self.carried].into_iter().find_map(|list| {
            let latest = list.iter().rposition(|caught| caught.error.get() == error)?;
            Some(list.remove(latest))
        })
    }

    /// `trace` already covers the frames up to the frame pointer `traced`.
    fn unwind(&mut self, error: Object, mut trace: Vec<&'static Site>, traced: usize) -> ! {
        for frame in self.frames() {
            let Some((function, site)) = self.tables.site(frame.return_address) else { continue };
            if frame.frame_pointer > traced {
                trace.push(site);
            }
            if site.handler != 0 {
                let (frame_pointer, handler) = (frame.frame_pointer, function + site.handler as usize);
                self.remember(Caught { error: Cell::new(error), frame_pointer, handler, trace });
                let stack_pointer = frame_pointer - site.frame_size as usize;
                // SAFETY: the site describes this frame, and the frames that are left behind own nothing.
                unsafe { stacks::resume_at(handler, frame_pointer, stack_pointer, error.address(), self.thread) }
            }
        }
        self.report("an error was thrown while another was being reported", &trace)
    }

    /// Forgets the errors whose handlers must have ended: those in deeper frames, and the last one caught here.
    fn remember(&mut self, new: Caught) {
        while self.caught.pop_if(|old| old.frame_pointer < new.frame_pointer).is_some() {}
        let in_this_frame = self.caught.iter().enumerate().rev();
        let mut in_this_frame = in_this_frame.take_while(|(_, old)| old.frame_pointer == new.frame_pointer);
        if let Some((earlier, _)) = in_this_frame.find(|(_, old)| old.handler == new.handler) {
            self.caught.remove(earlier);
        }
        self.caught.push(new);
    }

    fn report(&mut self, text: &str, trace: &[&'static Site]) -> ! {
        self.console.print_error(&format!("error: {text}\n"));
        console::write_error(&format_trace(self.tables, trace.iter().copied()));
        self.exit(1)
    }
}

pub fn format_trace(tables: Tables, sites: impl Iterator<Item = &'static Site> + Clone) -> String {
    let lines = || sites.clone().flat_map(|site| tables.lines(site));
    let count = lines().count();
    if count <= LONGEST_TRACE {
        return trace::format_any(&lines().collect::<Vec<_>>());
    }
    let [first, last] = [0, count - KEPT_AT_EACH_END]
        .map(|skipped| trace::format_any(&lines().skip(skipped).take(KEPT_AT_EACH_END).collect::<Vec<_>>()));
    format!("{first}  ... {} more lines\n{last}", count - 2 * KEPT_AT_EACH_END)
}
