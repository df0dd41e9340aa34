//! Sources, spans and diagnostics of the JMF compiler.

mod diagnostic;
mod encoding;
mod fix;
mod id;
mod render;
mod source;

pub use diagnostic::{Diagnostic, Label, Severity};
pub use encoding::{Decoded, Encoding, MAX_SOURCE_BYTES, decode, edit_encoded};
pub use fix::{Edit, Fix, Fixes};
pub use id::Id;
pub use render::{Finding, Format, printable, render, render_with_fixes};
pub use source::{FileId, Position, Source, Sources, Span};
/// An interned name. Its order is not stable from run to run: sort by `as_str()`.
pub use symbol_table::GlobalSymbol as Symbol;
