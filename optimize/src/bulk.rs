//! Which places in the user's code bring the most other code into the executable.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use jmf_diagnostics::Span;
use jmf_ir::{Function, LocId, Origin, Program};

use crate::Optimized;

/// The library's functions and the accessors that were first reached through one place.
pub struct Bulk {
    pub span: Span,
    pub functions: usize,
}

impl Optimized {
    /// The largest comes first.
    pub fn bulk(&self, program: &Program) -> Vec<Bulk> {
        let mut counts: BTreeMap<Span, usize> = BTreeMap::new();
        for (&id, function) in &self.executable.functions {
            let is_added = matches!(program[id].origin, Origin::Accessor { .. }) || !is_users(program, function);
            if let Some(span) = self.causes.get(&id).copied().flatten().filter(|_| is_added) {
                *counts.entry(span).or_default() += 1;
            }
        }
        let mut bulk: Vec<_> = counts.into_iter().map(|(span, functions)| Bulk { span, functions }).collect();
        bulk.sort_by_key(|bulk| Reverse(bulk.functions));
        bulk
    }
}

fn is_users(program: &Program, function: &Function) -> bool {
    let first = function.insts().map(|inst| inst.loc).find(|&loc| loc != LocId::NONE);
    let outermost =
        std::iter::successors(first, |&loc| Some(program[loc].caller).filter(|&it| it != LocId::NONE)).last();
    outermost.is_none_or(|loc| !program.sources[program[loc].span.file].is_library)
}
