//! `case`, and its patterns.

use jmf_diagnostics::{Id, Span, Symbol};
use jmf_grammar::ast::{Arm, ExprId, ExprKind, Literal, Name, Pattern, PatternKind};
use jmf_ir::{ClassId, KnownFunction, Prim};

use super::flow::Join;
use super::{Body, Typed, Want};
use crate::items::Entity;
use crate::report::count_arguments;
use crate::stack::grow_stack;

/// One arm's patterns while they are being matched.
struct Matching {
    fails: Join,
    bound: Vec<Symbol>,
}

impl Body<'_> {
    pub(super) fn case(
        &mut self,
        subjects: &[ExprId],
        arms: &[Arm],
        otherwise: Option<ExprId>,
        span: Span,
        want: Want,
    ) -> Typed {
        let mut done = self.frame.fork();
        let subjects: Vec<_> =
            subjects.iter().map(|&subject| self.initial_value(subject, None, super::Purpose::TypeArgument)).collect();
        for arm in arms {
            let mut matching = Matching { fails: self.frame.fork(), bound: Vec::new() };
            self.scoped(self.span(arm.body).end, |body| {
                if arm.patterns.len() != subjects.len() {
                    let message = format!(
                        "this arm needs one pattern for each subject: {}, not {}",
                        subjects.len(),
                        arm.patterns.len()
                    );
                    body.error(Id::BadPattern, arm.patterns[0].span, message);
                }
                for (position, pattern) in arm.patterns.iter().enumerate() {
                    let subject = subjects.get(position).filter(|_| arm.patterns.len() == subjects.len());
                    let subject = subject.copied().unwrap_or_else(|| body.unknown());
                    body.pattern(pattern, subject, &mut matching);
                }
                body.arm(&mut done, arm.body, want);
            });
            self.frame.resume(matching.fails);
        }
        match otherwise {
            Some(otherwise) => self.arm(&mut done, otherwise, want),
            None => {
                self.at(span);
                let subjects = self.make_list(&subjects, ClassId::LIST);
                self.call_library(KnownFunction::FailMatch, &[], &[subjects.value], ClassId::NEVER);
            }
        }
        self.join_results(done, want)
    }

    fn pattern(&mut self, pattern: &Pattern, subject: Typed, matching: &mut Matching) {
        self.at(pattern.span);
        grow_stack(|| match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Tuple(patterns) => {
                let elements = self.match_tuple(subject, patterns.len(), pattern.span, &mut matching.fails);
                patterns.iter().zip(elements).for_each(|(pattern, element)| self.pattern(pattern, element, matching));
            }
            PatternKind::EnumValue { .. } => _ = self.unsupported(pattern.span),
            PatternKind::Name(name) => self.name_pattern(*name, subject, matching),
            PatternKind::Literal(literal) => self.literal_pattern(literal, subject, pattern.span, matching),
            PatternKind::List { elements, rest } => {
                self.list_pattern(elements, rest.as_deref(), subject, pattern.span, matching)
            }
            PatternKind::Instance { class, args } => {
                self.instance_pattern(*class, args, subject, pattern.span, matching)
            }
        });
    }

    fn require(&mut self, truth: Typed, matching: &mut Matching) {
        self.frame.branch(truth.value, &mut matching.fails);
    }

    fn name_pattern(&mut self, name: Name, subject: Typed, matching: &mut Matching) {
        match self.locals.find(name.symbol).filter(|_| matching.bound.contains(&name.symbol)) {
            Some(first) => {
                let first = self.read_local(first);
                let is_equal = self.equal(first, subject);
                self.require(is_equal, matching);
            }
            None => {
                matching.bound.push(name.symbol);
                self.declare(name, subject);
            }
        }
    }

    /// Reports a pattern for values of this type, if the subject can never be one.
    fn refuse_impossible(&mut self, ty: ClassId, subject: Typed, span: Span) {
        let class = self.checker.upper_class(subject.ty);
        let is_closed = |body: &Self, ty| {
            matches!(ty, ClassId::INT | ClassId::FLOAT | ClassId::BOOL | ClassId::STR)
                || body.checker.program.element_of(ty).is_some()
        };
        let is_related = self.checker.is_subtype(ty, class) || self.checker.is_subtype(class, ty);
        if !is_related && (is_closed(self, ty) || is_closed(self, class)) {
            let message =
                format!("this pattern matches {}, but the subject is {}", self.name_of(ty), self.name_of(subject.ty));
            self.error(Id::BadPattern, span, message);
        }
    }

    fn literal_pattern(&mut self, literal: &Literal, subject: Typed, span: Span, matching: &mut Matching) {
        let value = self.literal(literal, Want::Like(subject.ty));
        self.refuse_impossible(value.ty, subject, span);
        let is_equal = self.equal(value, subject);
        self.require(is_equal, matching);
    }

    fn narrowed(&mut self, subject: Typed, ty: ClassId, span: Span, matching: &mut Matching) -> Typed {
        self.refuse_impossible(ty, subject, span);
        let is_instance = self.is_instance(subject, ty);
        self.require(is_instance, matching);
        let boxed = if subject.ty == ty { subject } else { self.converted(subject, ClassId::OBJ) };
        self.converted(boxed, ty)
    }

    fn list_pattern(
        &mut self,
        elements: &[Pattern],
        rest: Option<&Pattern>,
        subject: Typed,
        span: Span,
        matching: &mut Matching,
    ) {
        let class = self.checker.upper_class(subject.ty);
        let mut list = self.narrowed(subject, ClassId::LIST, span, matching);
        let element = match (self.checker.program.element_of(class), class) {
            (Some(element), _) => element,
            (None, ClassId::OBJ | ClassId::DYN) => class,
            (None, _) => ClassId::UNKNOWN,
        };
        let ty = self.checker.program.list_of(element);
        list = self.converted(list, ty);
        for pattern in elements {
            let is_empty = self.is_empty_list(list);
            let has_more = self.prim(Prim::Not, &[is_empty], ClassId::BOOL);
            self.require(has_more, matching);
            let head = self.head(list, element);
            self.pattern(pattern, Typed::new(head.value, element), matching);
            list = self.tail(list);
        }
        match rest {
            Some(rest) => self.pattern(rest, list, matching),
            None => {
                let is_empty = self.is_empty_list(list);
                self.require(is_empty, matching);
            }
        }
    }

    fn instance_pattern(
        &mut self,
        class: ExprId,
        args: &[Pattern],
        subject: Typed,
        span: Span,
        matching: &mut Matching,
    ) {
        let class = self.pattern_class(class, subject);
        let instance = self.narrowed(subject, class, span, matching);
        self.checker.prepare_members(class);
        let constructor = self.checker.program.find_constructor(class, None, args.len()).cloned();
        let slots = constructor.map(|constructor| self.checker.callee(&constructor).params).unwrap_or_default();
        if slots.len() != args.len() && class != ClassId::UNKNOWN && !self.checker.classes.is_incomplete(class) {
            let message = format!(
                "{} has no constructor that takes {}, for this pattern to name its slots",
                self.name_of(class),
                count_arguments(&[args.len()])
            );
            self.error(Id::BadPattern, span, message);
        }
        for (position, pattern) in args.iter().enumerate() {
            let slot = match slots.get(position) {
                Some(&(symbol, _)) => self.get(instance, Name { symbol, span: pattern.span }),
                None => self.unknown(),
            };
            self.pattern(pattern, slot, matching);
        }
    }

    /// A generic class takes its arguments from the subject's type.
    fn pattern_class(&mut self, written: ExprId, subject: Typed) -> ClassId {
        if let ExprKind::Path(path) = &self.exprs.clone()[written].kind
            && let Some(Entity::Class(decl)) = self.checker.lookup_path(&self.env, path)
            && let decl = self.checker.items[decl].clone()
            && !decl.params.is_empty()
            && let class = self.checker.upper_class(subject.ty)
            && let Some(inferred) = self.checker.application_below(&decl, class)
        {
            return inferred;
        }
        self.checker.value_type(&self.env, written)
    }
}
