//! Which classes can be the receiver of an access, and which of them behave alike.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use jmf_ir::{ClassId, ClassKind, FuncId, Function, Op, Origin, Program, Receiver, SelectorId, Term};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::optimizer::Optimizer;

#[derive(Default)]
pub(crate) struct Receivers {
    by_type: FxHashMap<ClassId, Rc<[ClassId]>>,
    groups: FxHashMap<(ClassId, SelectorId), Rc<[Group]>>,
    shared: FxHashMap<FuncId, FuncId>,
    by_body: FxHashMap<Arc<Function>, FuncId>,
}

/// A set of classes, in which those of one type are quick to find.
#[derive(Default)]
pub(crate) struct ClassSet {
    all: FxHashSet<ClassId>,
    by_ancestor: FxHashMap<ClassId, Vec<ClassId>>,
    /// Those whose types their lookup order does not list.
    structural: Vec<ClassId>,
}

fn has_unlisted_types(program: &Program, class: ClassId) -> bool {
    matches!(class, ClassId::LATE | ClassId::LIST) || matches!(program[class].kind, ClassKind::Closure(_))
}

pub(crate) fn has_type(program: &Program, class: ClassId, ty: ClassId) -> bool {
    match class {
        ClassId::LATE => program.admits_late_instances(ty),
        ClassId::LIST if program.element_of(ty).is_some() => true,
        _ => program.is_subtype(class, ty),
    }
}

impl ClassSet {
    /// Says whether the class is new.
    pub fn insert(&mut self, program: &Program, class: ClassId) -> bool {
        if !self.all.insert(class) {
            return false;
        }
        if has_unlisted_types(program, class) {
            self.structural.push(class);
            return true;
        }
        program[class].order.iter().for_each(|&ancestor| self.by_ancestor.entry(ancestor).or_default().push(class));
        true
    }

    pub fn of_type(&self, program: &Program, ty: ClassId) -> Vec<ClassId> {
        let ty = if ty == ClassId::DYN { ClassId::OBJ } else { ty };
        let is_plain =
            !program.admits_late_instances(ty) && matches!(program[ty].kind, ClassKind::Plain | ClassKind::Applied(..));
        let structural =
            self.structural.iter().take_while(|_| !is_plain).filter(|&&class| has_type(program, class, ty));
        self.by_ancestor.get(&ty).into_iter().flatten().chain(structural).copied().collect()
    }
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
    /// The classes known to have instances of this type.
    pub fn classes_of(&mut self, ty: ClassId) -> Rc<[ClassId]> {
        if let Some(known) = self.receivers.by_type.get(&ty) {
            return known.clone();
        }
        let classes = self.knowledge.classes.of_type(self.program(), ty).into_iter();
        let classes: Rc<[_]> = classes.filter(|&class| self.knowledge.can_reach(self.program(), class, ty)).collect();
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
        self.first_twin(own)
    }

    /// Two accessors are twins if their code is the same, but for calling twins.
    pub fn first_twin(&mut self, own: FuncId) -> FuncId {
        if let Some(&known) = self.receivers.shared.get(&own) {
            return known;
        }
        // An accessor that leads back to itself finds this.
        self.receivers.shared.insert(own, own);
        let mut body = self.source(own);
        let calls_accessor = |this: &Self, op| match op {
            Op::Call(callee) if matches!(this.program()[callee].origin, Origin::Accessor { .. }) => Some(callee),
            _ => None,
        };
        if body.insts().any(|inst| calls_accessor(self, inst.op).is_some()) {
            for inst in Arc::make_mut(&mut body).blocks.iter_mut().flat_map(|block| &mut block.insts) {
                inst.op = calls_accessor(self, inst.op).map_or(inst.op, |callee| Op::Call(self.first_twin(callee)));
            }
        }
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
