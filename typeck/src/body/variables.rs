//! Local variables: their scopes, their homes, and their capture by closures.

use std::ops::Range;

use jmf_diagnostics::{Id, Span, Symbol};
use jmf_grammar::ast::{Binding, ExprId, ExprKind, Name};
use jmf_ir::{Applied, BlockId, ClassId, Constant, FieldId, KnownClass, Marker, Op, Value, ValueId};
use rustc_hash::FxHashMap;

use super::facts::{Fact, PlaceId};
use super::flow::Variable;
use super::places::Stability;
use super::{Body, Purpose, Typed, Want};
use crate::report::duplicate;

#[derive(Default)]
pub(super) struct Locals {
    all: Vec<Local>,
    by_name: FxHashMap<Symbol, Vec<usize>>,
    /// Locals that a `finally` block, which is copied to each exit, must not see.
    pub hidden: Vec<Range<usize>>,
    /// The offset at which the innermost scope ends.
    pub scope_end: u32,
    /// The first local of the innermost scope.
    scope_start: usize,
}

#[derive(Clone, Copy)]
struct Local {
    name: Name,
    ty: ClassId,
    is_self: bool,
    /// How many functions enclose the one that declares it.
    depth: usize,
    home: Home,
    place: Option<PlaceId>,
    /// Tells a debugger of each new value.
    marker: Option<Marker>,
}

#[derive(Clone, Copy)]
enum Home {
    /// Never assigned.
    Value(ValueId),
    /// In `Frame::variables`.
    Variable(usize),
    /// Assigned and captured: in this field of this `_Cell`.
    Cell(ValueId, FieldId),
    /// Nowhere: each instance has the value written in.
    Constant(Constant),
}

impl Locals {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn find(&self, name: Symbol) -> Option<usize> {
        let is_visible = |local: &usize| !self.hidden.iter().any(|hidden| hidden.contains(local));
        self.by_name.get(&name)?.iter().copied().rfind(is_visible)
    }

    pub fn names(&self) -> Vec<Symbol> {
        self.all.iter().rev().map(|local| local.name.symbol).collect()
    }

    /// Innermost first.
    pub fn with_types(&self) -> Vec<(Name, ClassId)> {
        self.all.iter().rev().map(|local| (local.name, local.ty)).collect()
    }

    pub fn name_of(&self, local: usize) -> Name {
        self.all[local].name
    }

    pub fn type_of(&self, local: usize) -> ClassId {
        self.all[local].ty
    }

    pub fn place_of(&self, local: usize) -> Option<PlaceId> {
        self.all[local].place
    }

    pub fn constant_of(&self, local: usize) -> Option<Constant> {
        if let Home::Constant(constant) = self.all[local].home { Some(constant) } else { None }
    }

    pub fn is_in_cell(&self, local: usize) -> bool {
        matches!(self.all[local].home, Home::Cell(..))
    }

    fn push(&mut self, local: Local) {
        self.by_name.entry(local.name.symbol).or_default().push(self.all.len());
        self.all.push(local);
    }
}

impl Body<'_> {
    pub(super) fn scoped<T>(&mut self, end: u32, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.locals.scope_start, self.locals.scope_end);
        let (locals, variables) = (self.locals.len(), self.frame.variables.len());
        (self.locals.scope_start, self.locals.scope_end) = (locals, end);
        let (type_params, type_names) = (self.type_params.len(), self.env.type_params.clone());
        let result = work(self);
        self.expire_constants(type_params);
        self.env.type_params = type_names;
        for local in self.locals.all.drain(locals..) {
            self.locals.by_name.entry(local.name.symbol).or_default().pop();
        }
        self.frame.variables.truncate(variables);
        (self.locals.scope_start, self.locals.scope_end) = outer;
        result
    }

    pub(super) fn declare_self(&mut self, receiver: Typed) {
        let name = Name { symbol: "self".into(), span: Span::default() };
        let place = self.is_strict.then(|| self.places.local(name, receiver.ty, Stability::Constant));
        let marker = self.mark_declaration(name, receiver.value, false);
        self.locals.push(Local {
            marker,
            name,
            ty: receiver.ty,
            is_self: true,
            depth: 0,
            home: Home::Value(receiver.value),
            place,
        });
    }

    pub(super) fn declare(&mut self, name: Name, initial: Typed) {
        self.checker.mention_local(name, initial.ty, self.locals.scope_end);
        if self.needs_check(initial) {
            self.at(name.span);
            self.guarded(initial, &format!("'{}'", name.symbol));
        }
        let scope = name.span.end..self.locals.scope_end;
        let (ty, value) = (initial.ty, self.converted(initial, initial.ty).value);
        let is_assigned = self.usage.is_assigned(name.symbol, scope.clone());
        let place = self.follows(ty).then(|| {
            let stability = match is_assigned {
                true if self.usage.is_assigned_by_closure(name.symbol, scope.clone()) => Stability::AssignedByClosure,
                true => Stability::Variable,
                false => Stability::Constant,
            };
            self.places.local(name, ty, stability)
        });
        if let Some(place) = place {
            // A `finally` block is checked once for each exit, and so declares its variables again.
            self.forget_place(place);
            // No type says that a `T` is not null.
            if initial.is_present && self.checker.may_be_null(ty) && self.checker.program.nullable_element(ty).is_none()
            {
                self.frame.facts.add(Fact::NotNull(place));
            }
        }
        let cell =
            (is_assigned && self.usage.is_captured(name.symbol, scope)).then(|| self.make_cell(value, ty, name.span));
        let home = match cell.flatten() {
            Some(cell) => cell,
            None if is_assigned => Home::Variable(self.new_variable(Some(name.symbol), initial)),
            None => Home::Value(value),
        };
        let marker = match home {
            Home::Cell(cell, _) => self.mark_declaration(name, cell, true),
            _ => self.mark_declaration(name, value, false),
        };
        self.locals.push(Local {
            marker,
            name,
            ty,
            is_self: initial.is_self && !is_assigned,
            depth: self.outer_frames.len(),
            home,
            place,
        });
    }

    pub(super) fn declare_constant(&mut self, name: Name, constant: Constant, ty: ClassId) {
        self.checker.mention_local(name, ty, self.locals.scope_end);
        let place = self.follows(ty).then(|| self.places.local(name, ty, Stability::Constant));
        place.into_iter().for_each(|place| self.forget_place(place));
        let (depth, home) = (self.outer_frames.len(), Home::Constant(constant));
        self.locals.push(Local { name, ty, is_self: false, depth, home, place, marker: None });
    }

    pub(super) fn new_variable(&mut self, name: Option<Symbol>, initial: Typed) -> usize {
        let value = self.converted(initial, initial.ty).value;
        self.frame.variables.push(Variable { name, ty: initial.ty, value });
        self.frame.variables.len() - 1
    }

    fn make_cell(&mut self, value: ValueId, ty: ClassId, span: Span) -> Option<Home> {
        let generic = Applied::Generic(self.checker.program.known_class(KnownClass::Cell));
        let class = (ty != ClassId::UNKNOWN).then(|| self.checker.apply(generic, &[Value::Class(ty)], span)).flatten();
        let class = class.filter(|&class| self.checker.finish_class(class).is_ok());
        let field = class.and_then(|class| self.checker.program[class].layout.fields.first().copied());
        self.is_broken |= field.is_none();
        Some(Home::Cell(self.emit(Op::Make(class?), &[value], class?).value, field?))
    }

    /// A value of the function that declares the local, as the current function has it.
    fn captured(&mut self, local: usize, mut value: ValueId) -> ValueId {
        let mut frames = self.outer_frames[self.locals.all[local].depth..].iter_mut().chain([&mut self.frame]);
        let Some(ty) = frames.next().map(|home| home.code.ty(value)) else { return value };
        for frame in frames {
            value = frame.captures.iter().find(|&&(other, _)| other == local).map(|&(_, param)| param).unwrap_or_else(
                || {
                    let param = frame.code.function.types.push(ty);
                    frame.code.function.blocks[BlockId::ENTRY].params.insert(frame.captures.len(), param);
                    frame.captures.push((local, param));
                    param
                },
            );
        }
        value
    }

    /// What a closure holds of a local: its value, or its cell.
    pub(super) fn capture(&mut self, local: usize) -> ValueId {
        match self.locals.all[local].home {
            Home::Value(value) | Home::Cell(value, _) => self.captured(local, value),
            Home::Variable(_) | Home::Constant(_) => self.unknown().value,
        }
    }

    pub(super) fn read_local(&mut self, local: usize) -> Typed {
        let Local { ty, is_self, home, depth, place, .. } = self.locals.all[local];
        let is_present = self.is_strict && !self.checker.may_be_null(ty);
        let value = match home {
            Home::Constant(constant) => {
                let value = self.read_constant(constant, ty);
                return self.read_from(place, Typed { is_present, ..value }, false);
            }
            Home::Variable(slot) if depth == self.outer_frames.len() => self.frame.variables[slot].value,
            Home::Cell(_, field) => {
                let cell = self.capture(local);
                self.emit(Op::Load(field), &[cell], ty).value
            }
            _ => self.capture(local),
        };
        self.read_from(place, Typed { is_self, is_present, ..Typed::new(value, ty) }, matches!(home, Home::Cell(..)))
    }

    pub(super) fn write_local(&mut self, local: usize, value: Typed) {
        match self.locals.all[local] {
            Local { home: Home::Variable(slot), depth, marker, .. } if depth == self.outer_frames.len() => {
                if let Some(marker) = marker {
                    self.frame.code.emit(Op::Debug(marker), &[value.value], ClassId::NULL);
                }
                self.frame.assign(slot, value.value)
            }
            Local { home: Home::Cell(_, field), .. } => {
                let cell = self.capture(local);
                self.emit(Op::Store(field), &[cell, value.value], ClassId::NULL);
            }
            // Its cell could not be made, because its type has an error.
            _ => self.is_broken = true,
        }
    }

    pub(super) fn self_value(&mut self, span: Span) -> Typed {
        match self.locals.find("self".into()) {
            Some(local) if self.refuse_variable(local, span) => self.unknown(),
            Some(local) => self.read_local(local),
            None => self.error(Id::Misplaced, span, "there is no self here, outside an operation of a class"),
        }
    }

    pub(super) fn let_in(&mut self, bindings: &[Binding], result: ExprId, span: Span, want: Want) -> Typed {
        self.scoped(span.end, |body| {
            for binding in bindings {
                // Each binding has a scope of its own, so a later one may hide an earlier one.
                body.locals.scope_start = body.locals.len();
                body.bind(binding);
            }
            body.expr(result, want)
        })
    }

    pub(super) fn bind(&mut self, binding: &Binding) {
        if let ExprKind::Const(value) = self.exprs[binding.value].kind {
            return self.bind_constant(binding, value);
        }
        self.mark_line(binding.name.span);
        let ty = binding.ty.map(|ty| self.written_type(ty));
        let value = self.initial_value(binding.value, ty, Purpose::Variable(binding.name.symbol));
        let is_self = value.is_self && binding.ty.is_none_or(|ty| self.is_written_self(ty));
        self.mark_end_of_value(binding.value);
        self.declare_once(binding.name, Typed { is_self, ..value });
    }

    pub(super) fn declare_once(&mut self, name: Name, value: Typed) {
        self.refuse_duplicate(name);
        self.declare(name, value);
    }

    pub(super) fn refuse_duplicate(&mut self, name: Name) {
        if let Some(first) = self.locals.find(name.symbol).filter(|&first| first >= self.locals.scope_start) {
            self.checker.report(duplicate(name, self.locals.all[first].name.span));
            self.is_broken = true;
        }
    }

    /// The first value of a variable, with the variable's type.
    pub(super) fn initial_value(&mut self, value: ExprId, ty: Option<ClassId>, purpose: Purpose) -> Typed {
        if let Some(ty) = ty {
            return self.check(value, ty, purpose);
        }
        let value = self.expr(value, Want::Any);
        let ty = self.checker.widened(value.ty);
        self.converted(value, ty)
    }
}
