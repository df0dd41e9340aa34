//! Names and argument lists that only the running program knows. Each known case goes on to the accessor that a
//! written access would use; the code that follows a switch is its default.

use jmf_diagnostics::Symbol;
use jmf_ir::{ClassId, FieldId, Prim, Selector, Value, ValueId};

use crate::stub::Stub;

/// Up to this many names are compared one after another.
const LINEAR_SEARCH: usize = 3;

impl Stub<'_> {
    pub fn switch_on_name(&mut self, names: Vec<Symbol>) {
        let hash_of = |name: Symbol| jmf_runtime::text::hash(name.as_str().chars().map(u32::from));
        let mut cases: Vec<_> = names.into_iter().map(|name| (hash_of(name), name.as_str())).collect();
        cases.sort_unstable();
        cases.dedup();
        if !cases.is_empty() {
            let name = self.name();
            let hash = self.code.prim(Prim::StrHash, &[name], ClassId::INT);
            self.search(&cases, name, hash);
        }
    }

    fn search(&mut self, cases: &[(u32, &str)], name: ValueId, hash: ValueId) {
        let pivot = cases[cases.len() / 2].0;
        let (below, rest) = cases.split_at(cases.partition_point(|&(hash, _)| hash < pivot));
        if cases.len() <= LINEAR_SEARCH || below.is_empty() {
            return cases.iter().for_each(|&case| self.try_name(case, name, hash));
        }
        let pivot = self.code.int(pivot.into());
        let is_below = self.code.prim(Prim::IntLess, &[hash, pivot], ClassId::BOOL);
        let (otherwise, missed) = (self.code.branch(is_below), self.code.block());
        self.search(below, name, hash);
        self.code.jump(missed, &[]);
        self.code.enter_if_any(otherwise);
        self.search(rest, name, hash);
        self.code.jump(missed, &[]);
        self.code.enter(missed);
    }

    fn try_name(&mut self, (case_hash, case): (u32, &str), name: ValueId, hash: ValueId) {
        let case_hash = self.code.int(case_hash.into());
        let has_hash = self.code.prim(Prim::IntEqual, &[hash, case_hash], ClassId::BOOL);
        let other_hash = self.code.branch(has_hash);
        let text = self.string(case);
        let has_text = self.code.prim(Prim::StrEqual, &[name, text], ClassId::BOOL);
        let other_text = self.code.branch(has_text);
        let result = self.call_accessor(Selector { name: Some(case.into()), ..self.selector }, &self.args.clone());
        self.give(result);

        self.code.enter_if_any(other_text);
        if let Some(next) = other_hash {
            self.code.jump(next, &[]);
            self.code.enter(next);
        }
    }

    pub fn switch_on_arity(&mut self, arities: Vec<usize>) {
        let Some(&most) = arities.iter().max() else { return };
        let missed = self.code.block();
        let empty = self.code.constant(Value::EMPTY_LIST, ClassId::LIST);
        let (mut rest, mut args) = (self.args[0], Vec::new());
        for count in 0..=most {
            let is_end = self.code.prim(Prim::Identical, &[rest, empty], ClassId::BOOL);
            let longer = self.code.branch(is_end);
            if arities.contains(&count) {
                let selector = self.selector_for(self.selector.access, self.selector.name, &args);
                let result = self.call_accessor(selector, &args);
                self.give(result);
            }
            self.code.jump(missed, &[]);
            self.code.enter_if_any(longer);
            args.push(self.list_field(rest, FieldId::HEAD));
            rest = self.list_field(rest, FieldId::TAIL);
        }
        self.code.jump(missed, &[]);
        self.code.enter(missed);
    }
}
