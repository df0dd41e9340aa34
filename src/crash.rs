//! Turns a panic into a short request for a bug report, unless memory has run out.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::sync::Once;

use jmf_runtime::compiler;

use crate::output;

pub fn report_crashes() {
    compiler::report_faults();
    // Files are checked in parallel, and one bug may strike in all of them.
    static REPORTED: Once = Once::new();
    std::panic::set_hook(Box::new(|panic| {
        let cause = panic.payload_as_str().unwrap_or("a panic");
        // `stacker` and `std` panic with the system's ENOMEM when they get no further stack.
        if cause.contains("(os error 12)") {
            compiler::out_of_memory();
        }
        REPORTED.call_once(|| {
            let place = panic.location().map(|place| format!(" (at {place})")).unwrap_or_default();
            output::remark(&request_for_report(&format!("{cause}{place}")));
            let backtrace = Backtrace::capture();
            if backtrace.status() == BacktraceStatus::Captured {
                output::remark(&backtrace.to_string());
            }
        });
    }));
}

pub fn request_for_report(cause: &str) -> String {
    let version = env!("CARGO_PKG_VERSION");
    format!(
        "internal error: {cause}\nThis is a bug in jmf {version}. Please report it, with the program that caused it."
    )
}
