//! Temporary.
use jmf_ir::*;
pub struct Options {
    pub specialize: bool,
}
pub struct Optimized {
    pub executable: Executable,
    pub sites: Vec<Site>,
}
pub struct Site {
    pub span: jmf_diagnostics::Span,
    pub kind: &'static str,
    pub name: String,
    pub class: String,
    pub resolution: Resolution,
    pub reason: String,
}
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Resolution {
    Static,
    Virtual,
    Dynamic,
}
impl Resolution {
    pub fn name(self) -> &'static str {
        ""
    }
}
pub fn optimize(_: &mut dyn jmf_mop::World, _: FuncId, _: Options) -> Optimized {
    panic!()
}
