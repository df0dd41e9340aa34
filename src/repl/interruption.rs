//! Ctrl-C stops the entry that is running. While a pipe is being waited for, it ends the process as usual.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use signal_hook::consts::SIGINT;
use signal_hook::flag;

pub struct Interruption {
    is_idle: Arc<AtomicBool>,
    is_asked: Arc<AtomicBool>,
}

impl Interruption {
    /// A signal that cannot be watched ends the process, as it would have anyway.
    pub fn watch() -> Self {
        let (is_idle, is_asked) = (Arc::new(AtomicBool::new(true)), Arc::<AtomicBool>::default());
        let _ = flag::register_conditional_default(SIGINT, is_idle.clone())
            .and_then(|_| flag::register(SIGINT, is_asked.clone()));
        Interruption { is_idle, is_asked }
    }

    pub fn flag(&self) -> Arc<AtomicBool> {
        self.is_asked.clone()
    }

    /// At a terminal the key may come a moment too late, and must not end the session then.
    pub fn never_end_the_process(&self) {
        self.is_idle.store(false, SeqCst);
    }

    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        self.is_asked.store(false, SeqCst);
        let was_idle = self.is_idle.swap(false, SeqCst);
        let result = work();
        self.is_idle.store(was_idle, SeqCst);
        result
    }
}
