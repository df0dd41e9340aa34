//! What the environment asks of the heap.

use crate::max_heap::{NOT_A_SIZE, parse_size};
use crate::native::{console, os};

const WRONG_USAGE: i32 = 2;
/// About what the C library and the smallest nursery take of a limited address space.
const FIXED_ADDRESSES: usize = 8 << 20;
pub const SMALLEST_HEAP: usize = 256 << 10;

pub struct Settings {
    pub stress: bool,
    pub statistics: bool,
    /// The most bytes that old and large objects may take.
    pub limit: usize,
    is_limit_final: bool,
}

impl Settings {
    pub fn from_environment() -> Settings {
        let variable = |name| os::variable(name).filter(|value| !value.is_empty());
        let is_on = |name| variable(name).is_some_and(|value| value != b"0");
        let chosen = variable(c"JMF_MAX_HEAP").map(|text| {
            str::from_utf8(text).ok().and_then(parse_size).unwrap_or_else(|| {
                ["error: ", NOT_A_SIZE, "\n"].into_iter().for_each(console::write_error);
                os::exit(WRONG_USAGE)
            })
        });
        // The stack, the log and the large objects need addresses beside those of the old generation.
        let addresses = os::address_space().saturating_sub(FIXED_ADDRESSES);
        let most = (addresses / 4).max(SMALLEST_HEAP).min(os::physical_memory().saturating_mul(4));
        let whole = chosen.unwrap_or(os::physical_memory() / 4 * 3).min(most);
        Settings {
            stress: is_on(c"JMF_GC_STRESS"),
            statistics: is_on(c"JMF_GC_STATS"),
            limit: without_nursery(whole),
            is_limit_final: chosen.is_some(),
        }
    }

    pub fn largest_nursery(&self) -> usize {
        self.limit / 7
    }

    /// Keeps within a container's memory, where the kernel would kill the program. Asking takes time, so this waits
    /// until the heap has grown.
    pub fn heed_container(&mut self) {
        if !core::mem::replace(&mut self.is_limit_final, true)
            && let Some(memory) = os::container_memory()
        {
            self.limit = self.limit.min(without_nursery(memory / 4 * 3));
        }
    }
}

fn without_nursery(whole: usize) -> usize {
    whole - whole / 8
}
