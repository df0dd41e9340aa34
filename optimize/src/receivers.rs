//! Which classes can be the receiver of an access, and which of them behave alike.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use jmf_ir::{ClassId, FuncId, Function, Op, Receiver, SelectorId, Term};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::optimizer::Optimizer;

#[derive(Default)]
pub(crate) struct Receivers {
    by_type: FxHashMap<ClassId, Rc<[ClassId]>>,
    groups: FxHashMap<(ClassId, SelectorId), Rc<[Group]>>,
    shared: FxHashMap<FuncId, FuncId>,
    by_body: FxHashMap<Arc<Function>, FuncId>,
}

/// Classes that have one accessor between them.
pub(crate) struct Group {
    pub accessor: FuncId,
    pub classes: Vec<ClassId>,
}

impl Receivers {
    pub fn forget_classes(&mut self) {
        self.by_type.clear();
        self.groups.clear();
    }
}

impl Optimizer<'_> {
    pub fn has_type(&self, class: ClassId, ty: ClassId) -> bool {
        let program = self.program();
        match class {
            ClassId::LATE => program.admits_late_instances(ty),
            ClassId::LIST if program.element_of(ty).is_some() => true,
            _ => program.is_subtype(class, ty),
        }
    }

    /// The classes known to have instances of this type.
    pub fn classes_of(&mut self, ty: ClassId) -> Rc<[ClassId]> {
        if let Some(known) = self.receivers.by_type.get(&ty) {
            return known.clone();
        }
        let classes: Rc<[_]> = if self.looks_final(ty) {
            self.knowledge.classes.get(&ty).into_iter().copied().collect()
        } else {
            self.knowledge.classes.iter().copied().filter(|&class| self.has_type(class, ty)).collect()
        };
        self.receivers.by_type.insert(ty, classes.clone());
        classes
    }

    /// Classes are linked on demand, so a subclass may yet turn up.
    pub fn looks_final(&self, ty: ClassId) -> bool {
        let program = self.program();
        let is_structural = program.is_function_type(ty) || program.element_of(ty).is_some();
        !program[ty].has_subclasses && !program.admits_late_instances(ty) && !is_structural
    }

    /// The largest group comes last.
    pub fn groups(&mut self, ty: ClassId, selector: SelectorId) -> Rc<[Group]> {
        if let Some(known) = self.receivers.groups.get(&(ty, selector)) {
            return known.clone();
        }
        let mut members: IndexMap<FuncId, Vec<ClassId>, FxBuildHasher> = IndexMap::default();
        for &class in self.classes_of(ty).iter() {
            members.entry(self.shared_accessor(class, selector)).or_default().push(class);
        }
        let mut groups: Vec<_> = members.into_iter().map(|(accessor, classes)| Group { accessor, classes }).collect();
        groups.sort_by_key(|group| group.classes.len());
        self.receivers.groups.entry((ty, selector)).or_insert(groups.into()).clone()
    }

    /// The first accessor that was met with the same code as this class's.
    pub fn shared_accessor(&mut self, class: ClassId, selector: SelectorId) -> FuncId {
        let own = jmf_mop::accessor(self.world.program_mut(), Receiver::Boxed(class), selector);
        if let Some(&known) = self.receivers.shared.get(&own) {
            return known;
        }
        let body = self.source(own);
        let shared = *self.receivers.by_body.entry(body).or_insert(own);
        self.receivers.shared.insert(own, shared);
        shared
    }

    /// What a dispatch table holds: the accessor, or the operation to which that only passes its arguments.
    pub fn table_entry(&mut self, class: ClassId, selector: SelectorId) -> FuncId {
        let accessor = self.shared_accessor(class, selector);
        let body = self.source(accessor);
        let [block] = &body.blocks.raw[..] else { return accessor };
        let Some((call, rest)) = block.insts.split_first() else { return accessor };
        let is_reference = |value| self.program().is_reference(body.types[value]);
        let passes_result = match rest {
            [] => block.term == Term::Return(call.result),
            [inst] if inst.op == Op::Convert => is_reference(call.result) && is_reference(inst.result),
            [inst] => {
                matches!(inst.op, Op::Const(_))
                    && body.types[call.result] == ClassId::NULL
                    && body.result == ClassId::NULL
            }
            _ => false,
        };
        match call.op {
            Op::Call(operation) if passes_result && call.args[..] == *body.params() => operation,
            _ => accessor,
        }
    }
}
