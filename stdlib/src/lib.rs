//! The JMF standard library, embedded.

pub struct Module {
    /// The path within the library, such as `std/json.jmf`.
    pub name: &'static str,
    pub text: &'static str,
}

pub const MODULES: &[Module] = include!(concat!(env!("OUT_DIR"), "/modules.rs"));

impl Module {
    /// Whether every program sees the module's names without importing it.
    pub fn is_implicit(&self) -> bool {
        !self.name.starts_with("std/")
    }

    pub fn is_kernel(&self) -> bool {
        self.name.starts_with("kernel/")
    }
}
