//! What the environment asks of the heap.

use crate::native::{console, os};

const WRONG_USAGE: i32 = 2;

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
                console::write_error("error: JMF_MAX_HEAP must be a size, such as 512M or 2G\n");
                os::exit(WRONG_USAGE)
            })
        });
        // The stack, the log and the large objects need addresses beside those of the old generation.
        let most = (os::address_space() / 4).min(os::physical_memory().saturating_mul(4));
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

fn parse_size(text: &str) -> Option<usize> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().trim_end_matches('B') {
        "" => 0,
        "K" => 10,
        "M" => 20,
        "G" => 30,
        _ => return None,
    };
    digits.parse::<usize>().ok()?.checked_mul(1 << shift).filter(|&size| size > 0)
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_have_optional_units() {
        assert_eq!(["4096", "64k", "512M", "2GB"].map(parse_size), [4096, 64 << 10, 512 << 20, 2 << 30].map(Some));
        assert_eq!(["", "M", "0", "1.5G", "-1", "99999999999G"].map(parse_size), [None; 6]);
    }
}
