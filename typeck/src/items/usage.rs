//! Where each name of a file is assigned or captured. A variable's home is chosen from this before its uses are seen.

use std::ops::Range;

use jmf_diagnostics::Symbol;
use jmf_grammar::ast::ExprKind;
use rustc_hash::FxHashMap;

use super::Exprs;

/// Sorted offsets, by name. Shadowing is ignored, which can only make a variable's home more general than it need be.
#[derive(Default)]
pub(crate) struct Usage {
    assignments: FxHashMap<Symbol, Vec<u32>>,
    /// The starts of the closures that mention the name directly.
    closures: FxHashMap<Symbol, Vec<u32>>,
    /// The same for those that assign it.
    assigning_closures: FxHashMap<Symbol, Vec<u32>>,
}

impl Usage {
    pub fn of(exprs: &Exprs) -> Usage {
        let mut usage = Usage::default();
        let mut mentions = Vec::new();
        let mut closures = Vec::new();
        for expr in exprs.iter() {
            match &expr.kind {
                ExprKind::Path(names) => mentions.push(names[0]),
                ExprKind::Closure { .. } => closures.push(expr.span),
                ExprKind::Assign { target, .. } => {
                    if let ExprKind::Path(names) = &exprs[*target].kind {
                        usage.assignments.entry(names[0].symbol).or_default().push(names[0].span.start);
                    }
                }
                _ => {}
            }
        }
        mentions.sort_unstable_by_key(|name| name.span.start);
        closures.sort_unstable();

        usage.assignments.values_mut().for_each(|offsets| offsets.sort_unstable());

        let mut closures = closures.into_iter().peekable();
        let mut enclosing = Vec::new();
        for name in mentions {
            enclosing.extend(std::iter::from_fn(|| closures.next_if(|closure| closure.start <= name.span.start)));
            while enclosing.pop_if(|closure| closure.end <= name.span.start).is_some() {}
            if let Some(closure) = enclosing.last() {
                usage.closures.entry(name.symbol).or_default().push(closure.start);
                if usage.is_assigned(name.symbol, name.span.start..name.span.end) {
                    usage.assigning_closures.entry(name.symbol).or_default().push(closure.start);
                }
            }
        }
        usage
            .assigning_closures
            .values_mut()
            .chain(usage.closures.values_mut())
            .for_each(|offsets| offsets.sort_unstable());
        usage
    }

    pub fn is_assigned(&self, name: Symbol, within: Range<u32>) -> bool {
        any_within(self.assignments.get(&name), within)
    }

    pub fn is_assigned_by_closure(&self, name: Symbol, within: Range<u32>) -> bool {
        any_within(self.assigning_closures.get(&name), within)
    }

    pub fn assignments_of(&self, name: Symbol) -> &[u32] {
        self.assignments.get(&name).map_or(&[], Vec::as_slice)
    }

    pub fn is_captured(&self, name: Symbol, within: Range<u32>) -> bool {
        any_within(self.closures.get(&name), within)
    }
}

fn any_within(offsets: Option<&Vec<u32>>, range: Range<u32>) -> bool {
    let first = offsets.and_then(|offsets| offsets.get(offsets.partition_point(|&offset| offset < range.start)));
    first.is_some_and(|&offset| offset < range.end)
}
