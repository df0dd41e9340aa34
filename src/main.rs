//! The `jmf` command: arguments, files and output. The compiler itself lives in the other crates.

mod cache;
mod commands;
mod crash;
mod digest;
mod discover;
mod failure;
mod host;
mod loader;
mod lsp;
mod output;
mod pipeline;
mod replace;
mod scratch;
mod signals;
mod svg;
mod testing;

use std::process::ExitCode;

use failure::Failure;

/// The compiler makes many small allocations on several threads, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The checker and the evaluator recurse along chains as long as a source file allows. Only touched pages cost memory.
const STACK_BYTES: usize = 1 << 30;

fn main() -> ExitCode {
    let command = commands::parse(std::env::args_os().collect());
    crash::report_panics();
    signals::survive_file_limits();
    let outcome = match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| command.execute()) {
        Ok(compiler) => compiler.join().unwrap_or(Err(Failure::Exit(failure::COMPILER_BUG))),
        Err(error) => Err(Failure::io("cannot reserve the compiler's stack", &error)),
    };
    let Err(failure) = outcome else { return ExitCode::SUCCESS };
    if let Some(message) = failure.message() {
        output::remark(&message);
    }
    ExitCode::from(failure.status())
}
