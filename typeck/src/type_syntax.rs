//! From written types to classes.

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_grammar::ast::{ExprId, ExprKind, Literal, Name};
use jmf_ir::{Applied, ClassId, Value};

use crate::Checker;
use crate::checker::grow_stack;
use crate::scopes::{Entity, Env};
use crate::templates::Source;

/// Says whether a name means a variable or a slot here, which hides a type or constant of that name.
pub(crate) type Shadows<'a> = &'a mut dyn FnMut(&mut Checker, Name) -> bool;

impl Checker {
    pub(crate) fn span_of(&self, env: &Env, expr: ExprId) -> Span {
        self.modules[env.module].exprs[expr].span
    }

    /// The type of a variable, parameter or result, for which a narrow type means the one that it reads as.
    pub(crate) fn value_type(&mut self, env: &Env, expr: ExprId) -> ClassId {
        let ty = self.resolve_type(env, expr);
        self.read_type(ty)
    }

    pub(crate) fn resolve_type(&mut self, env: &Env, expr: ExprId) -> ClassId {
        let exprs = self.modules[env.module].exprs.clone();
        let span = exprs[expr].span;
        grow_stack(|| match &exprs[expr].kind {
            ExprKind::Error => ClassId::UNKNOWN,
            ExprKind::Path(path) => self.named_type(env, path, span),
            ExprKind::Parenthesised(inner) => self.resolve_type(env, *inner),
            ExprKind::List(elements) if elements.len() == 1 => {
                let element = self.value_type(env, elements[0]);
                let list = self.program.list_of(element);
                self.within_depth(list, span)
            }
            ExprKind::FunctionType { params, result } => {
                let params: Vec<_> = params.iter().map(|&param| self.value_type(env, param)).collect();
                let result = self.value_type(env, *result);
                let function = self.program.function_of(&params, result);
                self.within_depth(function, span)
            }
            ExprKind::Call { callee, args, .. } if let ExprKind::Path(path) = &exprs[*callee].kind => {
                self.blaming(span, |checker| checker.applied_type(env, path, args, span))
            }
            _ => self.not_a_type(span, "this"),
        })
    }

    pub(crate) fn not_a_type(&mut self, span: Span, what: &str) -> ClassId {
        self.error(Id::NotAType, span, format!("{what} is not a type"));
        ClassId::UNKNOWN
    }

    fn named_type(&mut self, env: &Env, path: &[Name], span: Span) -> ClassId {
        let name = path[path.len() - 1];
        if let Some(param) = env.type_param(name.symbol).filter(|_| path.len() == 1) {
            return param;
        }
        match self.lookup_path(env, path) {
            Some(Entity::Class(decl)) if self.class_decls[decl].params.is_empty() => self.class_decls[decl].class,
            Some(Entity::Class(decl)) => {
                let example = self.name_of(self.class_decls[decl].class);
                self.error(Id::TypeArguments, span, format!("{} needs type arguments, as in {example}", name.symbol));
                ClassId::UNKNOWN
            }
            Some(Entity::Const(id)) => match self.constant(id) {
                Some((Value::Class(class), _)) => class,
                Some(_) => self.not_a_type(span, &format!("the constant '{}'", name.symbol)),
                None => ClassId::UNKNOWN,
            },
            Some(Entity::Broken) => ClassId::UNKNOWN,
            Some(Entity::Global(global)) => {
                let diagnostic = Diagnostic::error(Id::NotAType, span, format!("'{}' is not a type", name.symbol));
                let declared = Some(self.globals[global].binding.name.span);
                let diagnostic = self.labelled(diagnostic, declared, "it is a variable");
                self.report(diagnostic.note("to give a class another name, use const"));
                ClassId::UNKNOWN
            }
            Some(_) => self.not_a_type(span, &format!("'{}'", name.symbol)),
            None if name.symbol.as_str() == "Self"
                && let Some(class) = env.self_type =>
            {
                class
            }
            None if matches!(name.symbol.as_str(), "Self" | "StaticSelf") => {
                let home = if name.symbol.as_str() == "Self" { "a class" } else { "a metaclass" };
                let message = format!("{} is the result type of an operation in {home}", name.symbol);
                self.error(Id::Misplaced, span, message);
                ClassId::UNKNOWN
            }
            None => {
                self.report_unknown_name(env, name, Id::UnknownType, "type", Vec::new());
                ClassId::UNKNOWN
            }
        }
    }

    /// What a name applies when arguments follow it, if it is a generic class or a metaclass.
    pub(crate) fn applicable(&mut self, entity: &Entity) -> Option<Applied> {
        let class = match *entity {
            Entity::Class(decl) if !self.class_decls[decl].params.is_empty() => {
                return Some(Applied::Generic(self.class_decls[decl].class));
            }
            Entity::Class(decl) => self.class_decls[decl].class,
            Entity::Const(id) if let Some((Value::Class(class), _)) = self.constant(id) => class,
            _ => return None,
        };
        (self.link_class(class).is_ok() && self.program.is_metaclass(class)).then_some(Applied::Metaclass(class))
    }

    fn applied_type(&mut self, env: &Env, path: &[Name], args: &[ExprId], span: Span) -> ClassId {
        let name = path[path.len() - 1];
        let made = match self.lookup_path(env, path) {
            Some(Entity::Broken) => None,
            Some(Entity::Operations(templates)) => {
                self.choose_overload(&templates, args.len(), span).and_then(|maker| {
                    let params: Vec<_> = self.declared(maker).params.iter().map(|&(_, ty)| ty).collect();
                    let args = self.constant_arguments(env, args, &params)?;
                    self.computed_type(maker, args, span)
                })
            }
            Some(entity) => match self.applicable(&entity) {
                Some(applied) => self
                    .application_params(applied, args.len(), span)
                    .and_then(|params| self.constant_arguments(env, args, &params))
                    .and_then(|args| self.apply(applied, &args, span)),
                None => {
                    let diagnostic =
                        Diagnostic::error(Id::TypeArguments, span, format!("{} takes no arguments", name.symbol));
                    self.report(diagnostic.note("only generic classes and metaclasses do"));
                    None
                }
            },
            None => {
                self.report_unknown_name(env, name, Id::UnknownType, "type", Vec::new());
                None
            }
        };
        made.unwrap_or(ClassId::UNKNOWN)
    }

    pub(crate) fn constant_arguments(&mut self, env: &Env, args: &[ExprId], params: &[ClassId]) -> Option<Vec<Value>> {
        let values: Vec<_> = args.iter().zip(params).map(|(&arg, &ty)| self.constant_argument(env, arg, ty)).collect();
        values.into_iter().collect()
    }

    fn constant_argument(&mut self, env: &Env, arg: ExprId, param: ClassId) -> Option<Value> {
        let exprs = self.modules[env.module].exprs.clone();
        let wants_type = matches!(param, ClassId::CLASSIFIER | ClassId::CLASS);
        let is_name = matches!(exprs[arg].kind, ExprKind::Path(_));
        let value = match &exprs[arg].kind {
            ExprKind::Literal(Literal::Int(number)) if param == ClassId::INT => Value::Int(*number),
            ExprKind::Literal(Literal::Str(text)) if param == ClassId::STR => self.program.heap.string(text),
            _ if wants_type && (is_name || self.is_type(env, arg, &mut |_, _| false)) => {
                Value::Class(Some(self.resolve_type(env, arg)).filter(|&ty| ty != ClassId::UNKNOWN)?)
            }
            _ => {
                let source = Source::Argument { ty: Some(param), value: arg };
                let template = self.new_template("a type's argument", exprs[arg].span, env, source);
                self.run_template(template)?
            }
        };
        Some(self.canonical(value))
    }

    /// Whether an expression reads as a type.
    pub(crate) fn is_type(&mut self, env: &Env, expr: ExprId, shadows: Shadows) -> bool {
        let exprs = self.modules[env.module].exprs.clone();
        match &exprs[expr].kind {
            ExprKind::FunctionType { .. } => true,
            ExprKind::List(elements) => elements.len() == 1 && self.is_type(env, elements[0], shadows),
            ExprKind::Path(path) => {
                !shadows(self, path[0])
                    && (env.type_param(path[0].symbol).is_some()
                        || matches!(self.lookup_path(env, path), Some(Entity::Class(_))))
            }
            ExprKind::Call { callee, args, .. } if let ExprKind::Path(path) = &exprs[*callee].kind => {
                !shadows(self, path[0])
                    && self.lookup_path(env, path).is_some_and(|entity| self.applicable(&entity).is_some())
                    && args.iter().all(|&arg| self.is_constant(env, arg, shadows))
            }
            _ => false,
        }
    }

    /// Whether an expression is made of types, literals, constants and operators.
    pub(crate) fn is_constant(&mut self, env: &Env, expr: ExprId, shadows: Shadows) -> bool {
        let exprs = self.modules[env.module].exprs.clone();
        grow_stack(|| match &exprs[expr].kind {
            ExprKind::Literal(_) => true,
            ExprKind::Parenthesised(inner) | ExprKind::Unary { operand: inner, .. } => {
                self.is_constant(env, *inner, shadows)
            }
            ExprKind::Binary { left, right, .. } => {
                [left, right].iter().all(|&&side| self.is_constant(env, side, shadows))
            }
            ExprKind::List(elements) => elements.iter().all(|&element| self.is_constant(env, element, shadows)),
            ExprKind::Path(path) if matches!(self.lookup_path(env, path), Some(Entity::Const(_))) => {
                !shadows(self, path[0])
            }
            _ => self.is_type(env, expr, shadows),
        })
    }
}
