//! The checks that leave a function when they fail.
//!
//! Cranelift's time goes into blocks and calls, and most checks would need two blocks and a call. So such a check is
//! given to it as a conditional trap, which `target` afterwards leads to a call of the library.

use cranelift_codegen::ir::{SourceLoc, TrapCode};
use jmf_ir::{Fault, LocId, ObjectId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Check {
    pub fault: Fault,
    pub message: Option<ObjectId>,
    pub loc: LocId,
}

/// The checks of one function. Each has a source location of its own, by which its machine code is found.
#[derive(Default)]
pub struct Checks(Vec<Check>);

impl Checks {
    pub const TRAP: TrapCode = TrapCode::unwrap_user(2);
    /// No `LocId` is so large.
    const MARK: u32 = 1 << 31;

    pub fn add(&mut self, check: Check) -> SourceLoc {
        self.0.push(check);
        SourceLoc::new(Self::MARK | (self.0.len() as u32 - 1))
    }

    pub fn at(&self, source: SourceLoc) -> Option<Check> {
        self.0.get(source.bits().checked_sub(Self::MARK)? as usize).copied()
    }

    /// The location of any instruction, be it a check or not.
    pub fn loc(&self, source: SourceLoc) -> LocId {
        match self.at(source) {
            Some(check) => check.loc,
            None if source.is_default() => LocId::NONE,
            None => LocId::from_raw(source.bits()),
        }
    }
}
