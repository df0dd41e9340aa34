//! The library's private members. Their names carry a mark, so that they never clash with a user's.

use jmf_diagnostics::Symbol;

const MARK: char = '#';

/// The name under which the library's `_member` is filed.
pub fn hidden_name(name: &str) -> Symbol {
    format!("{MARK}{name}").into()
}

/// A computed name that looks hidden must stay computed: only then is it looked up among the public members alone.
pub fn is_hidden(name: &str) -> bool {
    name.strip_prefix(MARK).is_some_and(|rest| rest.starts_with('_'))
}

pub fn source_name(name: Symbol) -> &'static str {
    if is_hidden(name.as_str()) { &name.as_str()[1..] } else { name.as_str() }
}
