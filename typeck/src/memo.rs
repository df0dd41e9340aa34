//! The state of a question that is answered at most once.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Memo<T> {
    #[default]
    Unasked,
    /// Whoever meets this has found a cycle.
    Asking,
    Done(T),
}
