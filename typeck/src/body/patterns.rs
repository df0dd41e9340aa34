//! Checks the patterns of a `case`, and flattens each arm's to a row of tests.

use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};
use jmf_grammar::ast::{Arm, ExprId, ExprKind, Literal, Name, Pattern, PatternKind};
use jmf_ir::{ClassId, Value};
use rustc_hash::FxHashMap;

use super::Body;
use crate::families::{Check, Matrix, Nullness, Part, PlaceId, Row, Step, Subject, Test};
use crate::items::Entity;
use crate::report::count_arguments;
use crate::stack::grow_stack;

const UNKNOWN: Subject = Subject { ty: ClassId::UNKNOWN, null: Nullness::Tolerated };

/// Writes one row.
pub(super) struct Flattener<'a, 'b> {
    body: &'a mut Body<'b>,
    matrix: &'a mut Matrix,
    /// Whether the arm reads every slot that it names, each time that it is tried.
    reads_eagerly: bool,
    steps: Vec<Step>,
    /// Comparisons that wait until the tests are done.
    comparisons: Vec<Step>,
    bindings: Vec<(Name, PlaceId)>,
    bound: FxHashMap<Symbol, (PlaceId, Span)>,
}

impl Body<'_> {
    /// The one place that says whether `null` is among the cases of a type.
    pub(super) fn subject_of(&mut self, ty: ClassId) -> Subject {
        let null = match self.is_strict {
            _ if self.follows(ty) && self.checker.may_be_null(ty) => Nullness::Declared,
            true => Nullness::Never,
            false => Nullness::Tolerated,
        };
        Subject { ty: self.checker.upper_class(ty), null }
    }

    pub(super) fn matched_slot_type(&mut self, class: ClassId, name: Name) -> ClassId {
        match self.checker.upper_class(class) {
            class @ (ClassId::DYN | ClassId::UNKNOWN) => class,
            class => {
                let ty = self.checker.slot_type(class, name);
                self.seen(ty)
            }
        }
    }
}

impl<'a, 'b> Flattener<'a, 'b> {
    pub fn new(body: &'a mut Body<'b>, matrix: &'a mut Matrix, reads_eagerly: bool) -> Self {
        let (steps, comparisons, bindings) = (Vec::new(), Vec::new(), Vec::new());
        Flattener { body, matrix, reads_eagerly, steps, comparisons, bindings, bound: FxHashMap::default() }
    }

    pub fn row(mut self, arm: &Arm) -> Row {
        let (given, wanted) = (arm.patterns.len(), self.matrix.subjects.len());
        if given != wanted {
            let message = format!("this arm needs one pattern for each subject: {wanted}, not {given}");
            self.body.error(Id::BadPattern, arm.patterns[0].span, message);
        }
        for (position, pattern) in arm.patterns.iter().enumerate() {
            match self.matrix.subjects.get(position).filter(|_| given == wanted) {
                Some(&subject) => self.pattern(pattern, Part::Subject(position), subject),
                None => self.pattern(pattern, Part::Unknown, UNKNOWN),
            }
        }
        let is_conditional = !self.comparisons.is_empty() || arm.guard_and_body(&self.body.exprs).0.is_some();
        self.steps.append(&mut self.comparisons);
        let span = Span { end: arm.patterns[given - 1].span.end, ..arm.patterns[0].span };
        Row { steps: self.steps, bindings: self.bindings, is_conditional, span }
    }

    fn pattern(&mut self, pattern: &Pattern, part: Part, subject: Subject) {
        let (place, span) = (self.matrix.place(part), pattern.span);
        let test = |check| Test { place, check, subject, span };
        self.body.at(span);
        self.body.is_broken |= subject.ty == ClassId::UNKNOWN;
        grow_stack(|| match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Name(name) => self.name(*name, place, subject),
            PatternKind::Literal(literal) => {
                let value = self.literal(literal, subject.ty);
                self.require(test(Check::Literal(value)), self.body.checker.program.class_of(value));
            }
            PatternKind::EnumValue { class, name } => self.named_value(*class, *name, test),
            PatternKind::List { elements, rest } => self.list(elements, rest.as_deref(), test(Check::Empty)),
            PatternKind::Instance { class, args } => {
                let class = self.pattern_class(*class, subject);
                self.require(test(Check::Instance(class)), class);
                self.slots(class, args, place, span);
            }
            PatternKind::Tuple(elements) => self.tuple(elements, test(Check::Tuple(elements.len()))),
        });
    }

    fn name(&mut self, name: Name, place: PlaceId, subject: Subject) {
        if let Some(&first) = self.bound.get(&name.symbol) {
            let steps = if self.reads_eagerly { &mut self.steps } else { &mut self.comparisons };
            return steps.push(Step::Same([first, (place, name.span)]));
        }
        self.refuse_bare_case(name, subject);
        self.bound.insert(name.symbol, (place, name.span));
        self.bindings.push((name, place));
    }

    /// `Red` for `Light.Red`, or `Leaf` for `Leaf()`, would match everything.
    fn refuse_bare_case(&mut self, name: Name, subject: Subject) {
        let checker = &mut *self.body.checker;
        if self.reads_eagerly || !checker.is_closed(subject.ty) {
            return;
        }
        let meant = match checker.items.find_visible(&self.body.env, name.symbol).map(|it| it.entity.clone()) {
            _ if checker.named_value(subject.ty, name.symbol, name.span).is_some() => {
                format!("{}.{}", checker.name_of(subject.ty), name.symbol)
            }
            Some(Entity::Class(decl)) if checker.is_closed(checker.items[decl].class) => format!("{}(…)", name.symbol),
            _ => return,
        };
        let message = format!("'{}' on its own is a new variable, which matches everything", name.symbol);
        self.body.report(Diagnostic::error(Id::BadPattern, name.span, message).note(format!("write {meant}")));
    }

    fn literal(&mut self, literal: &Literal, ty: ClassId) -> Value {
        match *literal {
            Literal::Int(number) if ty == ClassId::FLOAT => Value::float(number as f64),
            Literal::Int(number) => Value::Int(number),
            Literal::Float(number) => Value::float(number),
            Literal::Bool(truth) => Value::Bool(truth),
            Literal::Str(ref text) => self.body.checker.program.heap.string(text),
            Literal::Null => Value::Null,
        }
    }

    fn named_value(&mut self, class: ExprId, name: Name, test: impl Fn(Check) -> Test) {
        let class = self.body.checker.value_type(&self.body.env, class);
        match self.body.value_in_pattern(class, name) {
            Some(value) => self.require(test(Check::Named(value)), self.body.checker.program.class_of(value)),
            None => self.body.is_broken = true,
        }
    }

    /// Adds a test that only values of this type pass, and reports it if the subject can never be one.
    fn require(&mut self, test: Test, ty: ClassId) {
        self.steps.push(Step::Test(test));
        let (checker, class) = (&mut *self.body.checker, test.subject.ty);
        self.body.is_broken |= ty == ClassId::UNKNOWN;
        let is_declared = ty == ClassId::NULL && test.subject.null == Nullness::Declared;
        let is_related = is_declared || checker.is_subtype(ty, class) || checker.is_subtype(class, ty);
        let is_final = |ty| {
            matches!(ty, ClassId::INT | ClassId::FLOAT | ClassId::BOOL | ClassId::STR)
                || checker.program.element_of(ty).is_some()
        };
        if !is_related && (is_final(ty) || is_final(class) || matches!(test.check, Check::Named(_))) {
            let [ty, class] = [ty, class].map(|it| checker.name_of(it));
            let message = format!("this pattern matches {ty}, but the subject is {class}");
            self.body.error(Id::BadPattern, test.span, message);
        }
    }

    fn list(&mut self, elements: &[Pattern], rest: Option<&Pattern>, mut test: Test) {
        let element = match (self.body.checker.program.element_of(test.subject.ty), test.subject.ty) {
            (Some(element), _) => element,
            (None, class @ (ClassId::OBJ | ClassId::DYN)) => class,
            (None, _) => ClassId::UNKNOWN,
        };
        let ty = self.body.checker.program.list_of(element);
        let mut part = self.matrix.part(test.place);
        if !matches!(part, Part::Tail(_)) {
            self.require(Test { check: Check::List(ty), ..test }, ClassId::LIST);
        }
        let element = self.body.subject_of(element);
        for pattern in elements {
            self.steps.push(Step::Test(Test { check: Check::NotEmpty, ..test }));
            self.pattern(pattern, Part::Head(test.place), element);
            part = Part::Tail(test.place);
            (test.place, test.subject) = (self.matrix.place(part), Subject { ty, null: Nullness::Never });
        }
        match rest {
            Some(rest) => self.pattern(rest, part, test.subject),
            None => self.steps.push(Step::Test(Test { check: Check::Empty, ..test })),
        }
    }

    /// A subject that can be no such tuple is reported where the test is written.
    fn tuple(&mut self, elements: &[Pattern], test: Test) {
        self.steps.push(Step::Test(test));
        let types = self.body.checker.tuple_elements(test.subject.ty).filter(|types| types.len() == elements.len());
        for (position, pattern) in elements.iter().enumerate() {
            let subject = match (&types, test.subject.ty) {
                (Some(types), _) => self.body.subject_of(types[position]),
                (None, class @ (ClassId::OBJ | ClassId::DYN)) => self.body.subject_of(class),
                (None, _) => UNKNOWN,
            };
            self.pattern(pattern, Part::Element(test.place, position), subject);
        }
    }

    fn slots(&mut self, class: ClassId, args: &[Pattern], place: PlaceId, span: Span) {
        let checker = &mut *self.body.checker;
        checker.prepare_members(class);
        let constructor = checker.program.find_constructor(class, None, args.len()).cloned();
        let slots = constructor.map(|constructor| checker.callee(&constructor).params).unwrap_or_default();
        if slots.len() != args.len() && class != ClassId::UNKNOWN && !checker.classes.is_incomplete(class) {
            let message = format!(
                "{} has no constructor that takes {}, for this pattern to name its slots",
                checker.name_of(class),
                count_arguments(&[args.len()])
            );
            self.body.error(Id::BadPattern, span, message);
        }
        for (position, pattern) in args.iter().enumerate() {
            match slots.get(position) {
                Some(&(symbol, _)) => self.slot(class, Name { symbol, span: pattern.span }, place, pattern),
                None => self.pattern(pattern, Part::Unknown, UNKNOWN),
            }
        }
    }

    fn slot(&mut self, class: ClassId, name: Name, owner: PlaceId, pattern: &Pattern) {
        let part = Part::Slot(owner, name.symbol);
        if self.reads_eagerly {
            self.steps.push(Step::Read(self.matrix.place(part), name.span));
        } else if matches!(pattern.kind, PatternKind::Wildcard) {
            return;
        }
        let ty = self.body.matched_slot_type(class, name);
        let subject = self.body.subject_of(ty);
        self.pattern(pattern, part, subject);
    }

    /// A generic class takes its arguments from the subject's type.
    fn pattern_class(&mut self, written: ExprId, subject: Subject) -> ClassId {
        let Body { checker, env, exprs, .. } = &mut *self.body;
        if let ExprKind::Path(path) = &exprs[written].kind
            && let Some(Entity::Class(decl)) = checker.lookup_path(env, path)
            && let decl = checker.items[decl].clone()
            && !decl.params.is_empty()
            && let Some(inferred) = checker.application_below(&decl, subject.ty)
        {
            return inferred;
        }
        checker.value_type(env, written)
    }
}
