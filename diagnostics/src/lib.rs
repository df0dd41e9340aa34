//! Sources, spans and diagnostics of the JMF compiler.

mod diagnostic;
mod id;
mod source;

pub use diagnostic::{Diagnostic, Label, Severity};
pub use id::Id;
pub use source::{FileId, Position, Source, Sources, Span};
/// An interned name. Its order is not stable from run to run: sort by `as_str()`.
pub use symbol_table::GlobalSymbol as Symbol;
