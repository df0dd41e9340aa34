//! Starts the compiler's threads, as many and with as much stack as a memory limit leaves room for.

use std::thread;

use jmf_runtime::compiler::{address_space, out_of_memory};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::failure::{COMPILER_BUG, Failure, Outcome};

/// The checker and the evaluator recurse along chains as long as a source file allows. Only touched pages cost memory.
const LARGEST_STACK: usize = 1 << 30;
const SMALLEST_STACK: usize = 1 << 20;
/// Under a memory limit, there is at most one busy thread for each this many bytes.
const ROOM_FOR_A_THREAD: usize = 256 << 20;

fn stack_size() -> usize {
    (address_space() / 8).clamp(SMALLEST_STACK, LARGEST_STACK)
}

fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// A system that does not overcommit may refuse a stack that the limits allow, and then a smaller one is tried.
pub fn on_a_deep_stack(work: fn() -> Outcome) -> Outcome {
    let mut size = stack_size();
    loop {
        match thread::Builder::new().stack_size(size).spawn(move || limit_workers().and_then(|()| work())) {
            Ok(compiler) => return compiler.join().unwrap_or(Err(Failure::Exit(COMPILER_BUG))),
            Err(_) if size > SMALLEST_STACK => size /= 2,
            Err(_) if address_space() < ROOM_FOR_A_THREAD => out_of_memory(),
            Err(error) => return Err(Failure::io("cannot start the compiler's thread", &error)),
        }
    }
}

/// For one of many jobs at once. Under a memory limit its stack is small, and the checker adds to it as it needs.
pub fn spawn_deep(work: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
    thread::Builder::new().stack_size((stack_size() / 8).max(SMALLEST_STACK)).spawn(work).map(drop)
}

/// The optimiser and the code generator use rayon's pool. Unless it must be made smaller, it starts at its first use.
fn limit_workers() -> Outcome {
    if address_space() == usize::MAX {
        return Ok(());
    }
    let chosen = std::env::var("RAYON_NUM_THREADS").ok().and_then(|text| text.parse().ok()).filter(|&count| count > 0);
    let pool = match address_space() / ROOM_FOR_A_THREAD {
        affordable if affordable >= chosen.unwrap_or_else(cores) => return Ok(()),
        0 | 1 => ThreadPoolBuilder::new().num_threads(1).use_current_thread(),
        affordable => ThreadPoolBuilder::new().num_threads(affordable),
    };
    pool.build_global().map_err(|error| Failure::Environment(format!("cannot start the compiler's threads: {error}")))
}

/// Threads with deep stacks for this many jobs. `None` if the jobs are better done on the current one.
pub fn deep_pool(jobs: usize) -> Option<ThreadPool> {
    let affordable = address_space() / (4 * stack_size()).max(ROOM_FOR_A_THREAD);
    let count = Some(jobs.min(cores()).min(affordable)).filter(|&count| count > 1)?;
    ThreadPoolBuilder::new().num_threads(count).stack_size(stack_size()).build().ok()
}
