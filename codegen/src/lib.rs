//! Native code generation for JMF.

mod checks;
mod classes;
pub mod cross;
mod data;
mod debug;
mod dispatch;
mod emit;
mod error;
mod image;
mod leaves;
mod lines;
mod link;
mod lower;
mod metadata;
mod roots;
mod symbols;
mod target;
mod unions;

pub use classes::classes_by_index;
pub use emit::compile;
pub use error::Error;
pub use link::{Libraries, link, link_by, link_with};
pub use target::Target;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Use every instruction that this machine has, instead of those that all of its kind have.
    pub native_cpu: bool,
    pub listing: Option<Listing>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Clif,
    Asm,
}

/// An object file, for `link`.
pub struct Object {
    pub bytes: Vec<u8>,
    /// Those that the program itself names.
    pub libraries: Libraries,
    /// Empty unless `Options::listing` asks for one.
    pub listing: String,
}
