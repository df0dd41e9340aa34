//! Keeps signals from ending the process in the middle of writing a file.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::TERM_SIGNALS;
use signal_hook::{flag, low_level};

static SIGNALS: LazyLock<Signals> = LazyLock::new(Signals::watch);

/// A signal to stop waits until `work` has returned, so `work` must be short, or look at [`is_pending`].
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    SIGNALS.may_stop.store(false, SeqCst);
    let result = work();
    SIGNALS.may_stop.store(true, SeqCst);
    if let signal @ 1.. = SIGNALS.pending.load(SeqCst) {
        let _ = low_level::emulate_default_handler(signal as i32);
    }
    result
}

/// A signal to stop does not end the process, but is left for `work` to take and to act on.
#[cfg(unix)]
pub fn intercepted<T>(work: impl FnOnce(&dyn Fn() -> Option<i32>) -> T) -> T {
    let take = || Some(SIGNALS.pending.swap(0, SeqCst) as i32).filter(|&signal| signal != 0);
    deferred(|| {
        let result = work(&take);
        take();
        result
    })
}

/// Whether a signal waits for deferred work to return.
pub fn is_pending() -> bool {
    SIGNALS.pending.load(SeqCst) != 0
}

/// Turns a limit on the size of files into an error of the write, in place of a signal that ends the process.
pub fn survive_file_limits() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

#[derive(Default)]
struct Signals {
    may_stop: Arc<AtomicBool>,
    pending: Arc<AtomicUsize>,
}

impl Signals {
    /// A signal that cannot be watched stops the process at once, as it would have anyway.
    fn watch() -> Self {
        let signals = Self::default();
        for &signal in TERM_SIGNALS {
            let _ = flag::register_conditional_default(signal, signals.may_stop.clone())
                .and_then(|_| flag::register_usize(signal, signals.pending.clone(), signal as usize));
        }
        signals
    }
}
