//! Type application: one class for each generic class or metaclass and each list of arguments.

use std::sync::Arc;

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_ir::{Applied, ClassId, ClassKind, KnownClass, Program, TemplateId, Value};
use rustc_hash::FxHashMap;

use crate::Checker;
use crate::arities::count_arguments;
use crate::checker::grow_stack;
use crate::substitution::Substitution;

const DEEPEST_TYPE: u32 = 64;

impl Checker {
    /// The types of the arguments that an application takes.
    pub(crate) fn application_params(&mut self, applied: Applied, count: usize, span: Span) -> Option<Vec<ClassId>> {
        let (class, params) = match applied {
            Applied::Generic(class) => (class, vec![ClassId::CLASSIFIER; self.decl_of(class)?.params.len()]),
            Applied::Metaclass(class) if class == self.program.known_class(KnownClass::ListOf) => {
                (class, vec![ClassId::CLASSIFIER])
            }
            Applied::Metaclass(class) if class == self.program.known_class(KnownClass::FunctionOf) => {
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

    /// The one value that stands for all strings or lists equal to this one.
    pub(crate) fn canonical(&mut self, value: Value) -> Value {
        self.canonical_once(value, &mut FxHashMap::default())
    }

    /// A list may hold one list many times over.
    fn canonical_once(&mut self, value: Value, done: &mut FxHashMap<Value, Value>) -> Value {
        if let Some(&known) = done.get(&value) {
            return known;
        }
        let canonical = if let Some(text) = self.program.heap.text(value) {
            self.program.heap.string(text)
        } else if let Some(elements) = self.program.heap.elements(value) {
            let elements = elements.into_iter().map(|it| grow_stack(|| self.canonical_once(it, done))).collect();
            self.canonical_list(elements)
        } else {
            return value;
        };
        done.insert(value, canonical);
        canonical
    }

    pub(crate) fn canonical_list(&mut self, elements: Vec<Value>) -> Value {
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

    /// The class that a top-level operation returns. It runs once for each list of arguments.
    pub(crate) fn computed_type(&mut self, maker: TemplateId, args: Vec<Value>, span: Span) -> Option<ClassId> {
        let key = (maker, args);
        if let Some(&known) = self.computed_types.get(&key) {
            return Some(known);
        }
        let (name, function) = (self.templates[maker].name, self.instance_of(maker, &[], &[]));
        let first_new = self.program.classes.next_idx();
        let Value::Class(class) = self.run(function, &key.1, span, name.as_str())? else {
            return Some(self.not_a_type(span, &format!("the result of {name}")));
        };
        let parts =
            key.1.iter().filter_map(|arg| if let Value::Class(part) = arg { Some(&self.program[*part]) } else { None });
        let (is_generic, depth) = parts
            .fold((false, 0), |(is_generic, depth), part| (is_generic || part.is_generic, depth.max(part.depth + 1)));
        if class >= first_new && self.progress(class).is_adopted {
            (self.program[class].is_generic, self.program[class].depth) = (is_generic, depth);
            self.progress(class).computed_by = is_generic.then(|| key.clone());
        }
        self.computed_types.insert(key, class);
        Some(self.within_depth(class, span))
    }

    pub(crate) fn is_structural(&self, metaclass: ClassId) -> bool {
        metaclass == self.program.known_class(KnownClass::ListOf)
            || metaclass == self.program.known_class(KnownClass::FunctionOf)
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
        types.map_err(|arg| self.not_a_type(span, &self.program.describe_value(arg))).ok()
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
            let mut text = format!("{name}(");
            write_arguments(program, args, &mut text);
            text + ")"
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
        let [lists, functions] = ["ListOf", "FunctionOf"].map(|name| Applied::Metaclass(self.prelude_class(name)));
        let is_wanted = |class: &jmf_ir::Class| match class.kind {
            _ if class.is_generic => false,
            ClassKind::Applied(maker, _) => maker == applied,
            ClassKind::List(_) => applied == lists,
            ClassKind::Function { .. } => applied == functions,
            _ => false,
        };
        let classes = self.program.classes.iter_enumerated().take(self.checked_classes);
        let made = || classes.filter(|(_, class)| is_wanted(class)).map(|(id, _)| id).collect();
        self.applications.entry(applied).or_insert_with(made).clone()
    }
}

/// Stops where the name would be cut off in any case.
fn write_arguments(program: &Program, args: &[Value], text: &mut String) {
    const ENOUGH_BYTES: usize = 500;
    for (position, &arg) in args.iter().enumerate() {
        if text.len() > ENOUGH_BYTES {
            return;
        }
        text.extend((position > 0).then_some(','));
        match program.heap.elements(arg) {
            Some(elements) => {
                text.push('[');
                write_arguments(program, &elements, text);
                text.push(']');
            }
            None => text.push_str(&program.describe_value(arg).replace('\'', "")),
        }
    }
}
