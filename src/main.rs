//! The `jmf` command: arguments, files and output. The compiler itself lives in the other crates.

mod cache;
mod commands;
mod crash;
mod cross;
mod digest;
mod discover;
mod doc;
mod embedding;
mod failure;
mod host;
mod loader;
mod lsp;
mod output;
mod pipeline;
mod profile;
mod project;
mod repl;
mod replace;
mod scratch;
mod signals;
mod svg;
mod testing;
mod threads;
mod tuning;

use std::process::ExitCode;

use jmf_runtime::compiler::Allocator;
use mimalloc::MiMalloc;

/// The compiler makes many small allocations on several threads, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: Allocator<MiMalloc> = Allocator(MiMalloc);

fn main() -> ExitCode {
    crash::report_crashes();
    signals::survive_file_limits();
    let outcome = threads::on_a_deep_stack(|| commands::parse(std::env::args_os().collect()).execute());
    let Err(failure) = outcome else { return ExitCode::SUCCESS };
    if let Some(message) = failure.message() {
        output::remark(&message);
    }
    ExitCode::from(failure.status())
}
