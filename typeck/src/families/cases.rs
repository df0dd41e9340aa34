//! What a value of a type can be.

use std::rc::Rc;

use jmf_diagnostics::{Span, Symbol};
use jmf_ir::{ClassId, ClassKind, Hook, KnownSlot, Value};
use rustc_hash::FxHashMap;

use super::{Check, NamedValues};
use crate::Checker;
use crate::classes::read_slot;
use crate::stack::grow_stack;

/// Two names may stand for one value, which is then in two boxes. This has the first box of each.
type Twins = FxHashMap<(ClassId, Vec<Value>), Value>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Case {
    Literal(Value),
    /// A value of a family, which `family.name` stands for.
    Named {
        family: ClassId,
        name: Symbol,
        value: Value,
    },
    /// The instances of exactly this class.
    Exactly(ClassId),
    /// The values of this type, among which a pattern may tell further cases apart.
    Open(ClassId),
    Empty,
    NotEmpty,
    Tuple(usize),
}

impl Case {
    /// The checks that every value of this case passes.
    pub fn checks(self, checker: &Checker) -> impl Iterator<Item = Check> {
        let program = &checker.program;
        let (own, class) = match self {
            Case::Literal(Value::Null) => (Some(Check::Literal(Value::Null)), None),
            Case::Literal(value) => (Some(Check::Literal(value)), Some(program.class_of(value))),
            Case::Named { value, .. } => (Some(Check::Named(value)), Some(program.class_of(value))),
            Case::Exactly(class) | Case::Open(class) => (None, Some(class)),
            Case::Tuple(length) => (Some(Check::Tuple(length)), Some(ClassId::OBJ)),
            Case::Empty => (Some(Check::Empty), Some(ClassId::OBJ)),
            Case::NotEmpty => (Some(Check::NotEmpty), Some(ClassId::OBJ)),
        };
        let ancestors = class.into_iter().flat_map(|class| &program[class].order);
        own.into_iter().chain(ancestors.map(|&ancestor| Check::Instance(ancestor)))
    }
}

impl Checker {
    /// Whether a `case` over this class must be exhaustive in any file.
    pub(crate) fn demands_coverage(&mut self, class: ClassId) -> bool {
        let class = self.upper_class(class);
        match self.tuple_elements(class) {
            Some(elements) => elements.into_iter().any(|element| self.demands_coverage(element)),
            None => self.is_closed(class),
        }
    }

    pub(crate) fn is_closed(&mut self, class: ClassId) -> bool {
        self.is_family(class)
            || self.program.has_sealed_classes()
                && self.link_class(class).is_ok()
                && self.sealed_ancestor(class).is_some()
    }

    /// The cases of a class, without `null`. Those of a class that nothing closes are the class itself.
    pub(super) fn cases_of(&mut self, class: ClassId, span: Span) -> Rc<[Case]> {
        if let Some(known) = self.families.cases.get(&class) {
            return known.clone();
        }
        self.link_class(class).ok();
        let cases: Rc<[Case]> = match class {
            ClassId::BOOL => [true, false].map(|truth| Case::Literal(Value::Bool(truth))).into(),
            _ if self.program.element_of(class).is_some() => [Case::Empty, Case::NotEmpty].into(),
            _ if let Some(elements) = self.tuple_elements(class) => [Case::Tuple(elements.len())].into(),
            _ if !self.is_closed(class) => [Case::Open(class)].into(),
            _ => match self.listed_cases(class, span) {
                listed if !listed.is_empty() => {
                    listed.into_iter().flat_map(|it| self.divided(it, class, span)).collect()
                }
                _ if self.sealed_ancestor(class).is_some() => self.sealed_cases(class).into(),
                _ => [Case::Open(class)].into(),
            },
        };
        self.families.cases.insert(class, cases.clone());
        cases
    }

    /// A subclass that the hook lists may be a family in its turn.
    fn divided(&mut self, case: Case, family: ClassId, span: Span) -> Vec<Case> {
        match case {
            Case::Open(class) if class != family => grow_stack(|| self.cases_of(class, span)).to_vec(),
            _ => vec![case],
        }
    }

    /// What the hook says. A subclass inherits the hook, and has only those of the cases that are its own.
    fn listed_cases(&mut self, class: ClassId, span: Span) -> Vec<Case> {
        let answer = self.is_family(class).then(|| {
            self.prepare_members(class);
            self.consult(class, Hook::Cases, &[], Some(span))
        });
        let Some(answer) = answer.flatten() else { return Vec::new() };
        let (mut cases, mut twins) = (Vec::new(), FxHashMap::default());
        for element in self.program.heap.elements(answer).unwrap_or_default() {
            match self.read_case(class, element, &mut twins) {
                Some((case, owner)) => cases.extend(self.is_subtype(owner, class).then_some(case)),
                None => self.report_wrong_answer(class, Hook::Cases, element, "classes and slots with values", span),
            }
        }
        cases
    }

    /// With the class of its values.
    fn read_case(&self, family: ClassId, element: Value, twins: &mut Twins) -> Option<(Case, ClassId)> {
        if let Value::Class(class) = element {
            return Some((Case::Open(class), class));
        }
        let name = self.program.heap.text(read_slot(&self.program, element, KnownSlot::SlotName)?)?.into();
        let value = read_slot(&self.program, element, KnownSlot::SlotValue).filter(|&it| it != Value::Null)?;
        let class = self.program.class_of(value);
        let value = match value {
            Value::Object(object) if self.program[class].is_value => {
                *twins.entry((class, self.program.heap[object].slots.to_vec())).or_insert(value)
            }
            _ => value,
        };
        Some((Case::Named { family, name, value }, class))
    }

    /// The values that `class.name` can stand for.
    pub(crate) fn named_values(&mut self, class: ClassId, span: Span) -> Rc<NamedValues> {
        if let Some(known) = self.families.named.get(&class) {
            return known.clone();
        }
        let named = self.listed_cases(class, span).into_iter().filter_map(|case| match case {
            Case::Named { name, value, .. } => Some((name, value)),
            _ => None,
        });
        let named = Rc::new(named.collect::<NamedValues>());
        if !named.is_empty() {
            self.families.named.insert(class, named.clone());
        }
        named
    }

    /// What `class.name` stands for, if the class is a family with such a value.
    pub(crate) fn named_value(&mut self, class: ClassId, name: Symbol, span: Span) -> Option<Value> {
        self.is_family(class).then(|| self.named_values(class, span).get(&name).copied())?
    }

    /// Whether the class's metaclass lists its cases. This does not make the class, unless it does.
    pub(crate) fn is_family(&mut self, class: ClassId) -> bool {
        let metaclass = self.metaclass_of(class);
        metaclass != ClassId::CLASS
            && self.program.hook(class, Hook::Cases).is_some()
            && !matches!(self.program[class].kind, ClassKind::Parameter { .. })
            && self.link_class(class).is_ok()
    }
}
