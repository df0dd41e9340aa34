//! From written types to classes.

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_grammar::ast::{ExprId, ExprKind, Literal, Name};
use jmf_ir::{ClassId, Value};

use super::Computation;
use crate::Checker;
use crate::code::Source;
use crate::items::{Entity, Env};
use crate::stack::grow_stack;

/// Says whether a name means a variable or a slot here, which hides a type or constant of that name.
pub(crate) type Shadows<'a> = &'a mut dyn FnMut(&mut Checker, Name) -> bool;

impl Checker {
    /// The type of a variable, parameter or result, for which a narrow type means the one that it reads as.
    pub(crate) fn value_type(&mut self, env: &Env, expr: ExprId) -> ClassId {
        let ty = self.resolve_type(env, expr);
        self.read_type(ty)
    }

    pub(crate) fn resolve_type(&mut self, env: &Env, expr: ExprId) -> ClassId {
        Resolver { checker: self, env }.resolve_type(expr)
    }

    /// Whether an expression reads as a type.
    pub(crate) fn is_type(&mut self, env: &Env, expr: ExprId, shadows: Shadows) -> bool {
        Resolver { checker: self, env }.is_type(expr, shadows)
    }
}

struct Resolver<'a> {
    checker: &'a mut Checker,
    env: &'a Env,
}

impl Resolver<'_> {
    fn resolve_type(&mut self, expr: ExprId) -> ClassId {
        let exprs = self.checker.items[self.env.module].exprs.clone();
        let span = exprs[expr].span;
        grow_stack(|| match &exprs[expr].kind {
            ExprKind::Error => ClassId::UNKNOWN,
            ExprKind::Path(path) => self.named_type(path, span),
            ExprKind::Parenthesised(inner) => self.resolve_type(*inner),
            ExprKind::Nullable(element) => {
                let element = self.resolve_type(*element);
                self.checker.program.or_null(element)
            }
            ExprKind::List(elements) if elements.len() == 1 => {
                let element = self.checker.value_type(self.env, elements[0]);
                let list = self.checker.program.list_of(element);
                self.checker.within_depth(list, span)
            }
            ExprKind::Tuple(elements) => {
                let elements: Vec<_> = elements.iter().map(|&element| self.resolve_type(element)).collect();
                self.checker.tuple_of(&elements, span)
            }
            ExprKind::FunctionType { params, result } => {
                let params: Vec<_> = params.iter().map(|&param| self.checker.value_type(self.env, param)).collect();
                let result = self.checker.value_type(self.env, *result);
                let function = self.checker.program.function_of(&params, result);
                self.checker.within_depth(function, span)
            }
            ExprKind::Call { callee, args, .. } if let ExprKind::Path(path) = &exprs[*callee].kind => {
                let apply = |checker: &mut _| Resolver { checker, env: self.env }.applied_type(path, args, span);
                let class = self.checker.blaming(span, apply);
                self.checker.note_application(span, class);
                class
            }
            _ => self.checker.not_a_type(span, "this"),
        })
    }

    fn named_type(&mut self, path: &[Name], span: Span) -> ClassId {
        let name = path[path.len() - 1];
        if let Some(param) = self.env.type_param(name.symbol).filter(|_| path.len() == 1) {
            if let Some(declared) = self.checker.program[param].span {
                // It may be a `const` of a body.
                self.checker.lints.use_local(self.env.module, declared, name.span);
            }
            return param;
        }
        match self.checker.lookup_path(self.env, path) {
            Some(Entity::Class(decl)) if self.checker.items[decl].params.is_empty() => self.checker.items[decl].class,
            Some(Entity::Class(decl)) => {
                let example = self.checker.name_of(self.checker.items[decl].class);
                let message = format!("{} needs type arguments, as in {example}", name.symbol);
                self.checker.error(Id::TypeArguments, span, message);
                ClassId::UNKNOWN
            }
            Some(Entity::Const(id)) => match self.checker.constant(id) {
                Some((Value::Class(class), _)) => class,
                Some(_) => self.checker.not_a_type(span, &format!("the constant '{}'", name.symbol)),
                None => ClassId::UNKNOWN,
            },
            Some(Entity::Broken) => ClassId::UNKNOWN,
            Some(Entity::Global(global)) => {
                let diagnostic = Diagnostic::error(Id::NotAType, span, format!("'{}' is not a type", name.symbol));
                let declared = Some(self.checker.items.binding_of(global).name.span);
                let diagnostic = self.checker.labels().with_place(diagnostic, declared, "it is a variable");
                self.checker.report(diagnostic.note("to give a class another name, use const"));
                ClassId::UNKNOWN
            }
            Some(_) => self.checker.not_a_type(span, &format!("'{}'", name.symbol)),
            None if name.symbol.as_str() == "Self"
                && let Some(class) = self.env.self_type =>
            {
                class
            }
            None if matches!(name.symbol.as_str(), "Self" | "StaticSelf") => {
                let home = if name.symbol.as_str() == "Self" { "a class" } else { "a metaclass" };
                let message = format!("{} is the result type of an operation in {home}", name.symbol);
                self.checker.error(Id::Misplaced, span, message);
                ClassId::UNKNOWN
            }
            None => {
                self.checker.report_unknown_name(self.env, name, Id::UnknownType, "type", Vec::new());
                ClassId::UNKNOWN
            }
        }
    }

    fn applied_type(&mut self, path: &[Name], args: &[ExprId], span: Span) -> ClassId {
        let name = path[path.len() - 1];
        let made = match self.checker.lookup_path(self.env, path) {
            Some(Entity::Broken) => None,
            Some(Entity::Operations(templates)) => {
                self.checker.choose_overload(&templates, args.len(), span).and_then(|maker| {
                    self.checker.notes.choose_overload(name.span, self.checker.templates[maker].span);
                    let params: Vec<_> = self.checker.declared(maker).params.iter().map(|&(_, ty)| ty).collect();
                    let args = self.constant_arguments(args, &params)?;
                    self.checker.computed_type(Computation { maker, args }, span)
                })
            }
            Some(entity) => match self.checker.applicable(&entity) {
                Some(applied) => {
                    let params = self.checker.application_params(applied, args.len(), span);
                    let args = params.and_then(|params| self.constant_arguments(args, &params));
                    args.and_then(|args| self.checker.apply(applied, &args, span))
                }
                None => {
                    let diagnostic =
                        Diagnostic::error(Id::TypeArguments, span, format!("{} takes no arguments", name.symbol));
                    self.checker.report(diagnostic.note("only generic classes and metaclasses do"));
                    None
                }
            },
            None => {
                self.checker.report_unknown_name(self.env, name, Id::UnknownType, "type", Vec::new());
                None
            }
        };
        made.unwrap_or(ClassId::UNKNOWN)
    }

    fn constant_arguments(&mut self, args: &[ExprId], params: &[ClassId]) -> Option<Vec<Value>> {
        let values: Vec<_> = args.iter().zip(params).map(|(&arg, &ty)| self.constant_argument(arg, ty)).collect();
        values.into_iter().collect()
    }

    fn constant_argument(&mut self, arg: ExprId, param: ClassId) -> Option<Value> {
        let exprs = self.checker.items[self.env.module].exprs.clone();
        let wants_type = matches!(param, ClassId::CLASSIFIER | ClassId::CLASS);
        let is_name = matches!(exprs[arg].kind, ExprKind::Path(_));
        let value = match &exprs[arg].kind {
            ExprKind::Literal(Literal::Int(number)) if param == ClassId::INT => Value::Int(*number),
            ExprKind::Literal(Literal::Str(text)) if param == ClassId::STR => self.checker.program.heap.string(text),
            _ if wants_type && (is_name || self.is_type(arg, &mut |_, _| false)) => {
                Value::Class(Some(self.resolve_type(arg)).filter(|&ty| ty != ClassId::UNKNOWN)?)
            }
            _ => {
                let source = Source::Argument { ty: Some(param), value: arg };
                let template = self.checker.templates.add("a type's argument", exprs[arg].span, self.env, source);
                self.checker.run_template(template)?
            }
        };
        Some(self.checker.types.lists.canonical(&mut self.checker.program.heap, value))
    }

    fn is_type(&mut self, expr: ExprId, shadows: Shadows) -> bool {
        let exprs = self.checker.items[self.env.module].exprs.clone();
        match &exprs[expr].kind {
            ExprKind::FunctionType { .. } | ExprKind::Nullable(_) => true,
            ExprKind::Tuple(elements) => elements.iter().all(|&element| self.is_type(element, shadows)),
            ExprKind::List(elements) => elements.len() == 1 && self.is_type(elements[0], shadows),
            ExprKind::Path(path) => {
                !shadows(self.checker, path[0])
                    && (self.env.type_param(path[0].symbol).is_some()
                        || matches!(self.checker.lookup_path(self.env, path), Some(Entity::Class(_))))
            }
            ExprKind::Call { callee, args, .. } if let ExprKind::Path(path) = &exprs[*callee].kind => {
                !shadows(self.checker, path[0])
                    && self.is_applicable(path)
                    && args.iter().all(|&arg| self.is_constant(arg, shadows))
            }
            _ => false,
        }
    }

    fn is_applicable(&mut self, path: &[Name]) -> bool {
        let entity = self.checker.lookup_path(self.env, path);
        entity.is_some_and(|entity| self.checker.applicable(&entity).is_some())
    }

    /// Whether an expression is made of types, literals, constants and operators.
    fn is_constant(&mut self, expr: ExprId, shadows: Shadows) -> bool {
        let exprs = self.checker.items[self.env.module].exprs.clone();
        grow_stack(|| match &exprs[expr].kind {
            ExprKind::Literal(_) => true,
            ExprKind::Parenthesised(inner) | ExprKind::Unary { operand: inner, .. } => {
                self.is_constant(*inner, shadows)
            }
            ExprKind::Binary { left, right, .. } => [left, right].iter().all(|&&side| self.is_constant(side, shadows)),
            ExprKind::List(elements) => elements.iter().all(|&element| self.is_constant(element, shadows)),
            ExprKind::Path(path) if matches!(self.checker.lookup_path(self.env, path), Some(Entity::Const(_))) => {
                !shadows(self.checker, path[0])
            }
            ExprKind::Call { callee, args, .. } if self.is_embedding(*callee, shadows) => {
                args.iter().all(|&arg| self.is_constant(arg, shadows))
            }
            _ => self.is_type(expr, shadows),
        })
    }

    fn is_embedding(&mut self, callee: ExprId, shadows: Shadows) -> bool {
        let exprs = self.checker.items[self.env.module].exprs.clone();
        let ExprKind::Path(path) = &exprs[callee].kind else { return false };
        !shadows(self.checker, path[0])
            && matches!(self.checker.lookup_path(self.env, path), Some(Entity::Operations(it)) if self.checker.is_embedding(it[0]))
    }
}
