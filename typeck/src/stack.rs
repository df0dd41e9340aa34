//! Recursion whose depth the source decides.

/// Chains of expressions and of declarations may be as long as a file allows.
pub(crate) fn grow_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}
