//! Gives every declaration an identity, before any of them is looked into.

use std::rc::Rc;

use indexmap::map::Entry;
use jmf_diagnostics::{Span, Symbol};
use jmf_grammar::ast::{self, Declaration, ExprId, ExprKind, Item, Name, Pattern, PatternKind, Statement};
use jmf_ir::{Class, ClassId, ClassKind, FunctionFlags, Global, KnownClass, TemplateId, Value};

use super::ModuleId;
use super::privacy::mixed_privacy;
use super::scopes::{Definition, Entity, Env, ScopeId, Visibility};
use super::values::{ConstDecl, GlobalDecl};
use crate::Checker;
use crate::code::Source;
use crate::comptime::LibraryMark;
use crate::report::{duplicate, same_arity};

/// The name of the package through which a program sees the kernel.
pub(crate) const KERNEL_PACKAGE: &str = "Kernel";

/// Declares what one module holds.
pub(super) struct Declarer<'a> {
    pub checker: &'a mut Checker,
    /// That of the module's top level.
    env: Env,
    /// Whether the declaration at hand is marked `private`.
    is_private: bool,
}

impl<'a> Declarer<'a> {
    pub fn new(checker: &'a mut Checker, module: ModuleId) -> Self {
        Declarer { env: Env::new(module, checker.items[module].scope), checker, is_private: false }
    }

    pub fn declare_items(&mut self, items: Vec<Item>) {
        let env = self.env.clone();
        let mut statements = Vec::new();
        for item in items {
            match item {
                Item::Import { .. } | Item::Strict(_) => {}
                Item::Declaration(declaration) => self.declare(&env, declaration),
                Item::Package { name, declarations } => {
                    let inner = Env::new(env.module, self.declare_package(env.scope, name));
                    declarations.into_iter().for_each(|declaration| self.declare(&inner, declaration));
                }
                Item::PrivateVariable(statement) => {
                    self.privately(|declarer| declarer.declare_variables(&statement));
                    statements.push(statement);
                }
                Item::Statement(statement) => {
                    self.declare_variables(&statement);
                    statements.push(statement);
                }
            }
        }
        self.checker.items.modules[env.module].statements = statements.into();
    }

    fn declare_package(&mut self, outer: ScopeId, name: Name) -> ScopeId {
        let scope = self.checker.items.new_scope(Some(outer));
        let class = self.checker.program.classes.push(Class::new(name.symbol, ClassKind::Plain));
        self.checker.program[class].span = Some(name.span);
        self.checker.classes.declare_package(class, scope);
        self.bind(outer, name, Entity::Package(class, scope));
        scope
    }

    fn declare(&mut self, env: &Env, declaration: Declaration) {
        match declaration {
            Declaration::Private(inner) => self.privately(|declarer| declarer.declare(env, *inner)),
            Declaration::Broken(name) => self.bind(env.scope, name, Entity::Broken),
            Declaration::Class(class) => _ = self.declare_class(env, class),
            Declaration::SealedClass(class) => {
                let class = self.declare_class(env, class);
                self.checker.program.seal(class);
            }
            Declaration::Enum { class, values } => {
                let class = self.declare_class(env, class);
                self.checker.declare_enum(class, values);
            }
            Declaration::Operation(operation) => {
                let name = operation.name;
                let template =
                    self.checker.templates.add(name.symbol, name.span, env, Source::Operation(Rc::new(operation)));
                self.set_flags(template, None, name);
                self.bind(env.scope, name, Entity::Operations(vec![template]));
            }
            Declaration::Const(ast::Const { name, ty, value }) => {
                let template = self.checker.templates.add(name.symbol, name.span, env, Source::Constant { ty, value });
                self.set_flags(template, None, name);
                let id = self.checker.items.consts.push(ConstDecl::new(name, template));
                self.bind(env.scope, name, Entity::Const(id));
            }
        }
    }

    pub fn set_flags(&mut self, template: TemplateId, owner: Option<Name>, name: Name) {
        let Checker { program, templates, .. } = &mut *self.checker;
        let is_private = |name| Visibility::of(name, &program.sources) == Visibility::Library;
        let mut flags = FunctionFlags::empty();
        flags.set(FunctionFlags::INTERNAL, is_private(name) || owner.is_some_and(is_private));
        flags.set(FunctionFlags::INTERNAL_MEMBER, is_private(name) && owner.is_some());
        let annotations = templates[template].operation().map_or(&[][..], |operation| &operation.annotations);
        flags.set(FunctionFlags::RARE, LibraryMark::Rare.is_among(annotations, &program.sources));
        flags.set(FunctionFlags::TYPED_ONLY, LibraryMark::TypedOnly.is_among(annotations, &program.sources));
        templates.set_flags(program, template, flags);
    }

    fn privately(&mut self, declare: impl FnOnce(&mut Self)) {
        self.is_private = true;
        declare(self);
        self.is_private = false;
    }

    fn declare_variables(&mut self, statement: &Statement) {
        match statement {
            Statement::Variable(binding) => self.declare_global(*binding, Vec::new()),
            Statement::Destructure { pattern, value } => self.declare_parts(pattern, *value, Vec::new()),
            Statement::Expr(_) => {}
        }
    }

    fn declare_parts(&mut self, pattern: &Pattern, value: ExprId, positions: Vec<usize>) {
        match &pattern.kind {
            &PatternKind::Name(name) => self.declare_global(ast::Binding { name, ty: None, value }, positions),
            PatternKind::Tuple(parts) => {
                for (position, part) in parts.iter().enumerate() {
                    self.declare_parts(part, value, [&positions[..], &[position]].concat());
                }
            }
            _ => {}
        }
    }

    pub fn declare_global(&mut self, binding: ast::Binding, positions: Vec<usize>) {
        let global = self.checker.program.globals.push(Global {
            name: binding.name.symbol,
            ty: ClassId::OBJ,
            initial: Value::Null,
        });
        self.checker.items.globals.push(GlobalDecl::new(binding, positions, self.env.clone()));
        self.bind(self.env.scope, binding.name, Entity::Global(global));
    }

    /// `x := e;` makes a global where there is no `x` to assign, which takes the imports to know.
    pub fn declare_implicit_globals(&mut self) {
        let env = self.env.clone();
        let exprs = self.checker.items[env.module].exprs.clone();
        for statement in self.checker.items[env.module].statements.clone().iter() {
            if let Statement::Expr(expr) = *statement
                && let ExprKind::Assign { target, operator: None, value } = exprs[expr].kind
                && let ExprKind::Path(path) = &exprs[target].kind
                && let [name] = path[..]
                && !self.checker.items.definitions(env.scope).contains_key(&name.symbol)
                && !matches!(self.checker.lookup(&env, name), Some(Entity::Global(_) | Entity::Broken))
            {
                self.declare_global(ast::Binding { name, ty: None, value }, Vec::new());
            }
        }
    }

    pub fn bind(&mut self, scope: ScopeId, name: Name, entity: Entity) {
        let Checker { program, items, templates, .. } = &mut *self.checker;
        let visibility =
            if self.is_private { Visibility::File(name.span.file) } else { Visibility::of(name, &program.sources) };
        let known = match items.scopes[scope].names.entry(name.symbol) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                entry.insert(Definition { entity, span: name.span, visibility });
                return;
            }
        };
        let clash = match (&mut known.entity, entity) {
            (Entity::Operations(overloads), Entity::Operations(new)) => {
                let arity = templates[new[0]].arity();
                match overloads.iter().find(|&&other| templates[other].arity() == arity) {
                    Some(&other) => same_arity(name, templates[other].span),
                    None if visibility != known.visibility => mixed_privacy(name, known.span),
                    None => return overloads.extend(new),
                }
            }
            (Entity::Broken, _) | (_, Entity::Broken) => return known.entity = Entity::Broken,
            _ => duplicate(name, known.span),
        };
        self.checker.report(clash);
    }
}

/// It holds the public names of the kernel's files, and the classes of the prelude that those are built from.
pub(super) fn declare_kernel_package(checker: &mut Checker) {
    const FROM_THE_PRELUDE: [KnownClass; 5] =
        [KnownClass::Int, KnownClass::Float, KnownClass::Bool, KnownClass::Str, KnownClass::TableOf];
    let is_kernel = |name: Symbol, span: Span| {
        checker.program.sources[span.file].name.starts_with("kernel/")
            || FROM_THE_PRELUDE.iter().any(|known| known.name() == name.as_str())
    };
    let mut names = checker.items.definitions(ScopeId::PRELUDE).clone();
    names.retain(|&name, it| it.visibility == Visibility::Public && is_kernel(name, it.span));
    let Some(home) = checker.decl_of(checker.program.known_class(KnownClass::Package)) else { return };
    let name = Name { symbol: KERNEL_PACKAGE.into(), span: home.name.span };
    let scope = Declarer::new(checker, home.env.module).declare_package(ScopeId::PRELUDE, name);
    checker.items.scopes[scope].names = names;
}
