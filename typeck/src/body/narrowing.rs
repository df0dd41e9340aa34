//! Tests narrow the type of a variable or a slot, on the paths where they have passed.

use jmf_diagnostics::{Span, Symbol};
use jmf_grammar::ast::{BinaryOp, ExprId, ExprKind, Literal};
use jmf_ir::ClassId;
use rustc_hash::FxHashMap;

use super::facts::{Fact, PlaceId};
use super::flow::Join;
use super::places::Stability;
use super::{Body, Typed};

#[derive(Default)]
pub(super) struct Tests {
    /// The place that an expression has read.
    places: FxHashMap<ExprId, PlaceId>,
    /// The type that an `is` has tested for, by its written form.
    types: FxHashMap<ExprId, ClassId>,
}

impl Tests {
    pub fn note_place(&mut self, expr: ExprId, place: Option<PlaceId>) {
        self.places.extend(place.map(|place| (expr, place)));
    }

    pub fn is_place(&self, expr: ExprId) -> bool {
        self.places.contains_key(&expr)
    }

    pub fn note_type(&mut self, written: ExprId, ty: ClassId) {
        self.types.insert(written, ty);
    }
}

impl Body<'_> {
    /// Whether tests narrow values of this type. Outside strict files they do only for the likes of `Int?`.
    pub(super) fn follows(&self, ty: ClassId) -> bool {
        self.is_strict || self.checker.program.nullable_element(ty).is_some()
    }

    /// After the branch on a condition: adds what it shows to the path where it holds, or to that where it fails.
    pub(super) fn learn_from(&mut self, condition: ExprId, fails: &mut Join) {
        if self.tests.places.is_empty() {
            return;
        }
        let (facts, holds) = match self.exprs[condition].kind {
            ExprKind::Binary { operator: operator @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right } => {
                let Some((tested, is_null)) = self.compared_with_literal(left, right) else { return };
                (self.presence_of(tested), is_null == (operator == BinaryOp::NotEqual))
            }
            ExprKind::Is { value, ty } => {
                let ty = self.tests.types.get(&ty).copied().filter(|&ty| !self.checker.may_be_null(ty));
                let Some(ty) = ty else { return };
                let instance = self.tests.places.get(&value).map(|&place| Fact::Instance(place, ty));
                (self.presence_of(value).into_iter().chain(instance).collect(), true)
            }
            _ => return,
        };
        for fact in facts {
            if holds { self.frame.facts.add(fact) } else { fails.add_to_last_path(fact) }
        }
    }

    /// The other operand, and whether the literal is `null`.
    pub(super) fn compared_with_literal(&self, left: ExprId, right: ExprId) -> Option<(ExprId, bool)> {
        [(left, right), (right, left)].into_iter().find_map(|(other, literal)| match &self.exprs[literal].kind {
            ExprKind::Literal(literal) => Some((other, matches!(literal, Literal::Null))),
            _ => None,
        })
    }

    /// What follows if the expression was not null. For `a?.b`, neither is `a`.
    fn presence_of(&mut self, mut expr: ExprId) -> Vec<Fact> {
        let mut facts = Vec::new();
        loop {
            if let Some(&place) = self.tests.places.get(&expr) {
                self.places[place].is_tested = true;
                facts.push(Fact::NotNull(place));
            }
            expr = match self.exprs[expr].kind {
                ExprKind::Parenthesised(inner) | ExprKind::SafeChain(inner) | ExprKind::SafeReceiver(inner) => inner,
                // A call may have changed what stands before it, so only gets are followed.
                ExprKind::Get { receiver, .. } => receiver,
                ExprKind::Send { receiver, .. } | ExprKind::Index { receiver, .. } => {
                    facts.extend(self.lasting_presence_of(receiver, self.span(expr)));
                    return facts;
                }
                _ => return facts,
            };
        }
    }

    /// For the receiver of a call, which `span` covers.
    fn lasting_presence_of(&mut self, mut expr: ExprId, span: Span) -> Option<Fact> {
        loop {
            if let Some(&place) = self.tests.places.get(&expr)
                && self.places[place].stability < Stability::Slot
                && self.places.is_left_alone(place, span, &self.usage)
            {
                return Some(Fact::NotNull(place));
            }
            expr = match self.exprs[expr].kind {
                ExprKind::SafeReceiver(inner) => inner,
                ExprKind::Get { receiver, .. } | ExprKind::Send { receiver, .. } | ExprKind::Index { receiver, .. } => {
                    receiver
                }
                _ => return None,
            };
        }
    }

    /// The value, which is known not to be null, and nor is its place from here on.
    pub(super) fn assume_present(&mut self, value: Typed) -> Typed {
        if let Some(place) = value.place {
            self.places[place].is_tested = true;
            self.frame.facts.add(Fact::NotNull(place));
        }
        let ty = self.checker.program.without_null(value.ty);
        Typed { is_present: true, ..self.converted(value, ty) }
    }

    pub(super) fn note_assignment(&mut self, place: Option<PlaceId>, given: Typed) {
        let Some(place) = place else { return };
        self.forget_place(place);
        if given.is_present {
            self.frame.facts.add(Fact::NotNull(place));
        }
    }

    /// A value that has just been read from the place, with the type that tests have shown it to have.
    ///
    /// A subclass's hook or a coroutine can change what lies in memory behind the checker's back, so that is checked.
    pub(super) fn read_from(&mut self, place: Option<PlaceId>, value: Typed, is_in_memory: bool) -> Typed {
        let Some(place) = place else { return value };
        let value = Typed { place: Some(place), ..value };
        let is_known = self.places[place].stability <= Stability::Slot && self.frame.facts.has(Fact::NotNull(place));
        if !is_known || value.ty == ClassId::DYN {
            return value;
        }
        let mut ty = self.checker.program.without_null(value.ty);
        for tested in self.frame.facts.types_of(place) {
            if self.is_strict && !self.checker.is_subtype(ty, tested) {
                ty = tested;
            }
        }
        if is_in_memory && self.checker.may_be_null(value.ty) {
            self.throw_if_null(value, &format!("'{}' has become null since it was tested", self.places.text(place)));
        }
        let narrowed = match self.checker.program.without_null(value.ty) == ty {
            true => self.converted(value, ty),
            false if is_in_memory => self.checked(value, ty),
            false => self.retyped(value, ty),
        };
        Typed { place: Some(place), is_present: true, is_self: value.is_self, ..narrowed }
    }

    /// For a value that is known to have a type which need not be related to its own.
    fn retyped(&mut self, value: Typed, ty: ClassId) -> Typed {
        let boxed = self.converted(value, ClassId::OBJ);
        self.converted(boxed, ty)
    }

    /// A narrowed value still has its declared type, and those of earlier tests. This gives it the first that serves.
    fn retyped_to_serve(&mut self, value: Typed, mut serves: impl FnMut(&mut Self, ClassId) -> bool) -> Typed {
        let Some(place) = value.place.filter(|_| value.is_present) else { return value };
        let mut types = self.frame.facts.types_of(place);
        if !types.contains(&value.ty) || serves(self, value.ty) {
            return value;
        }
        types.push(self.checker.program.without_null(self.places[place].declared));
        types.into_iter().find(|&ty| serves(self, ty)).map_or(value, |ty| Typed {
            place: value.place,
            is_present: true,
            is_self: value.is_self,
            ..self.checked(value, ty)
        })
    }

    pub(super) fn retyped_to_fit(&mut self, value: Typed, wanted: ClassId) -> Typed {
        self.retyped_to_serve(value, |body, ty| body.checker.is_subtype(ty, wanted))
    }

    pub(super) fn retyped_for_member(&mut self, value: Typed, member: Symbol) -> Typed {
        self.retyped_to_serve(value, |body, ty| {
            let class = body.checker.upper_class(ty);
            body.checker.has_slot(class, member) || body.checker.program.operation_keys(class).any(|it| it.0 == member)
        })
    }
}
