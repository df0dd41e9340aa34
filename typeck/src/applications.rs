//! Type application: one class for each generic class or metaclass and each list of arguments.

use std::sync::Arc;

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_ir::{Applied, ClassId, ClassKind, Code, Value};

use crate::Checker;
use crate::instances::Substitution;
use crate::type_syntax::count_arguments;

const DEEPEST_TYPE: u32 = 64;

impl Checker {
    /// The types of the arguments that an application takes.
    pub(crate) fn application_params(&mut self, applied: Applied, count: usize, span: Span) -> Option<Vec<ClassId>> {
        let (class, params) = match applied {
            Applied::Generic(class) => (class, vec![ClassId::CLASSIFIER; self.decl_of(class)?.params.len()]),
            Applied::Metaclass(class) if class == self.prelude_class("ListOf") => (class, vec![ClassId::CLASSIFIER]),
            Applied::Metaclass(class) if class == self.prelude_class("FunctionOf") => {
                (class, vec![self.program.list_of(ClassId::CLASSIFIER), ClassId::CLASSIFIER])
            }
            Applied::Metaclass(class) => {
                self.prepare_members(class);
                let Some(constructor) = self.program.find_constructor(class, None, count).cloned() else {
                    if count > 0 {
                        self.report_no_constructor(class, count, span);
                    }
                    return (count == 0).then(Vec::new);
                };
                let callee = self.callee(&constructor);
                (class, callee.params.iter().map(|&(_, ty)| self.substitute_value(ty, &callee.known)).collect())
            }
        };
        if params.len() != count {
            let message =
                format!("{} takes {}, but is given {count}", self.name_of(class), count_arguments(&[params.len()]));
            self.error(Id::TypeArguments, span, message);
        }
        (params.len() == count).then_some(params)
    }

    pub(crate) fn report_no_constructor(&mut self, class: ClassId, given: usize, span: Span) {
        if !self.is_incomplete(class) {
            let constructors =
                self.program[class].order.iter().flat_map(|&ancestor| &self.program[ancestor].constructors);
            let template = |code| if let Code::Declared { template, .. } = code { Some(template) } else { None };
            let templates: Vec<_> = constructors.filter_map(|constructor| template(constructor.code)).collect();
            let message =
                format!("{} has no constructor that takes {}", self.name_of(class), count_arguments(&[given]));
            let mut diagnostic = Diagnostic::error(Id::UnknownConstructor, span, message);
            if templates.is_empty() {
                diagnostic =
                    self.with_class(diagnostic, class).note("it declares no constructor, so only new() makes one");
            }
            self.report_with_candidates(diagnostic, &templates);
        }
    }

    /// The one value that stands for all strings or lists equal to this one.
    pub(crate) fn canonical(&mut self, value: Value) -> Value {
        if let Some(text) = self.program.heap.text(value) {
            return self.program.heap.string(text);
        }
        let Some(elements) = self.program.heap.elements(value) else { return value };
        let elements: Vec<_> =
            elements.into_iter().map(|it| crate::checker::grow_stack(|| self.canonical(it))).collect();
        *self.canonical_lists.entry(elements).or_insert_with_key(|elements| self.program.heap.list(elements))
    }

    pub(crate) fn apply(&mut self, applied: Applied, args: &[Value], span: Span) -> Option<ClassId> {
        let args: Vec<_> = args.iter().map(|&arg| self.canonical(arg)).collect();
        let kind = ClassKind::Applied(applied, args.clone());
        let class = match (self.program.find_class(&kind), applied) {
            (Some(known), _) => known,
            (None, Applied::Metaclass(metaclass)) if self.is_structural(metaclass) => {
                self.structural_type(&args, span)?
            }
            (None, _) => self.reserve_application(applied, kind, &args, span)?,
        };
        Some(self.within_depth(class, span)).filter(|&class| class != ClassId::UNKNOWN)
    }

    pub(crate) fn is_structural(&self, metaclass: ClassId) -> bool {
        metaclass == self.prelude_class("ListOf") || metaclass == self.prelude_class("FunctionOf")
    }

    fn structural_type(&mut self, args: &[Value], span: Span) -> Option<ClassId> {
        let (&last, first) = args.split_last()?;
        let last = self.as_types(&[last], span)?[0];
        let last = self.read_type(last);
        let Some(&params) = first.first() else { return Some(self.program.list_of(last)) };
        let params = self.as_types(&self.program.heap.elements(params).unwrap_or(vec![params]), span)?;
        let params: Vec<_> = params.into_iter().map(|param| self.read_type(param)).collect();
        Some(self.program.function_of(&params, last))
    }

    fn as_types(&mut self, args: &[Value], span: Span) -> Option<Vec<ClassId>> {
        let as_type = |&arg: &Value| if let Value::Class(class) = arg { Ok(class) } else { Err(arg) };
        let types: Result<Vec<_>, _> = args.iter().map(as_type).collect();
        let describe = |arg| format!("{} is not a type", self.program.describe_value(arg));
        types.map_err(describe).map_err(|message| self.error(Id::NotAType, span, message)).ok()
    }

    fn reserve_application(
        &mut self,
        applied: Applied,
        kind: ClassKind,
        args: &[Value],
        span: Span,
    ) -> Option<ClassId> {
        let (name, decl) = match applied {
            Applied::Metaclass(metaclass) => (self.program[metaclass].name, None),
            Applied::Generic(generic) => {
                self.as_types(args, span)?;
                (self.decl_of(generic)?.name.symbol, self.progress(generic).decl)
            }
        };
        let class = self.program.class_of_kind(kind, |program| {
            let args: Vec<_> = args.iter().map(|&arg| program.describe_value(arg).replace('\'', "")).collect();
            format!("{name}({})", args.join(","))
        });
        self.program[class].span = Some(if self.is_library(span) { self.blame.unwrap_or(span) } else { span });
        self.progress(class).decl = decl;
        Some(class)
    }

    pub(crate) fn within_depth(&mut self, ty: ClassId, span: Span) -> ClassId {
        if self.program[ty].depth <= DEEPEST_TYPE {
            return ty;
        }
        if !std::mem::replace(&mut self.has_too_deep_type, true) {
            let name: String = self.name_of(ty).chars().take(40).collect();
            let message = format!("the type {name}… nests more than {DEEPEST_TYPE} applications deep");
            let note = "generic code that uses itself with ever larger types has no end";
            self.report(Diagnostic::error(Id::TypeTooDeep, span, message).note(note));
        }
        ClassId::UNKNOWN
    }

    /// Whether each type argument fits the bound of its parameter; if not, the reason.
    pub(crate) fn check_bounds(&mut self, params: &[ClassId], substitution: &Substitution) -> Result<(), String> {
        for &param in params {
            let bound = self.bound_of(param);
            let (given, bound) =
                (self.substitute_value(param, substitution), self.substitute_value(bound, substitution));
            if !self.is_subtype(given, bound) {
                let [param, given, bound] = [param, given, bound].map(|ty| self.name_of(ty));
                return Err(format!("the type argument {given} does not fit {bound}, the bound of {param}"));
            }
        }
        Ok(())
    }

    pub(crate) fn checked_applications(&mut self, applied: Applied) -> Arc<[ClassId]> {
        let classes = self.program.classes.iter_enumerated().take(self.checked_classes);
        let is_wanted = |class: &jmf_ir::Class| {
            !class.is_generic && matches!(class.kind, ClassKind::Applied(it, _) if it == applied)
        };
        let made = || classes.filter(|(_, class)| is_wanted(class)).map(|(id, _)| id).collect();
        self.applications.entry(applied).or_insert_with(made).clone()
    }
}
