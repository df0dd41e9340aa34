//! Gives every declaration an identity, before any of them is looked into.

use std::rc::Rc;

use indexmap::IndexMap;
use indexmap::map::Entry;
use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};
use jmf_grammar::ast::{self, Declaration, ExprId, ExprKind, Item, Member, Name, Statement};
use jmf_ir::{Applied, Class, ClassId, ClassKind, FunctionFlags, Global, KnownClass, TemplateId, Value};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Checker;
use crate::loading::ModuleId;
use crate::memo::Memo;
use crate::scopes::{Entity, Env, ScopeId};
use crate::templates::Source;

index_vec::define_index_type! { pub(crate) struct ClassDeclId = u32; }
index_vec::define_index_type! { pub(crate) struct ConstId = u32; }

pub(crate) struct ClassDecl {
    pub name: Name,
    /// For a generic class, its application to its own parameters.
    pub class: ClassId,
    pub env: Env,
    pub params: Vec<ClassId>,
    pub metaclass: Option<ExprId>,
    pub supers: Vec<ExprId>,
    /// Each with its initialiser.
    pub attributes: IndexMap<Symbol, (ast::Attribute, Option<TemplateId>), FxBuildHasher>,
    pub slots: Vec<(Name, TemplateId)>,
    pub operations: Vec<TemplateId>,
    pub constructors: Vec<TemplateId>,
    /// Whether a member did not parse.
    pub is_incomplete: bool,
}

pub(crate) struct ConstDecl {
    pub name: Name,
    pub template: TemplateId,
    /// With its type; `None` after an error.
    pub value: Memo<Option<(Value, ClassId)>>,
}

pub(crate) struct GlobalDecl {
    pub binding: ast::Binding,
    pub env: Env,
    pub ty: Memo<ClassId>,
}

impl Checker {
    pub(crate) fn declare_items(&mut self, module: ModuleId, items: Vec<Item>) {
        let env = Env::new(module, self.modules[module].scope);
        let mut statements = Vec::new();
        for item in items {
            match item {
                Item::Import { .. } => {}
                Item::Declaration(declaration) => self.declare(&env, declaration),
                Item::Package { name, declarations } => {
                    let inner = Env::new(module, self.declare_package(env.scope, name));
                    declarations.into_iter().for_each(|declaration| self.declare(&inner, declaration));
                }
                Item::Statement(statement) => {
                    if let Statement::Variable(binding) = statement {
                        self.declare_global(&env, binding);
                    }
                    statements.push(statement);
                }
            }
        }
        self.modules[module].statements = statements.into();
    }

    fn declare_package(&mut self, outer: ScopeId, name: Name) -> ScopeId {
        let scope = self.new_scope(Some(outer));
        let class = self.program.classes.push(Class::new(name.symbol, ClassKind::Plain));
        self.program[class].span = Some(name.span);
        self.progress(class).package = Some(scope);
        self.bind(outer, name, Entity::Package(class, scope));
        scope
    }

    pub(crate) fn declare_kernel_package(&mut self) {
        let is_kernel = |span: Span| self.program.sources[span.file].name.starts_with("kernel/");
        let is_collection = |name: &str| matches!(name, "Int" | "Float" | "Bool" | "Str" | "TableOf");
        let mut names = self.scopes[ScopeId::PRELUDE].names.clone();
        names.retain(|name, (_, span)| {
            !name.as_str().starts_with('_') && (is_kernel(*span) || is_collection(name.as_str()))
        });
        let span = self.class_decls[self.prelude_decl("Package")].name.span;
        let scope = self.declare_package(ScopeId::PRELUDE, Name { symbol: "Kernel".into(), span });
        self.scopes[scope].names = names;
    }

    fn declare(&mut self, env: &Env, declaration: Declaration) {
        match declaration {
            Declaration::Broken(name) => self.bind(env.scope, name, Entity::Broken),
            Declaration::Class(class) => self.declare_class(env, class),
            Declaration::Operation(operation) => {
                let name = operation.name;
                let template = self.new_template(name.symbol, name.span, env, Source::Operation(Rc::new(operation)));
                self.flag_privacy(template, None, name);
                self.bind(env.scope, name, Entity::Operations(vec![template]));
            }
            Declaration::Const(ast::Const { name, ty, value }) => {
                let template = self.new_template(name.symbol, name.span, env, Source::Constant { ty, value });
                self.flag_privacy(template, None, name);
                let id = self.consts.push(ConstDecl { name, template, value: Memo::Unasked });
                self.bind(env.scope, name, Entity::Const(id));
            }
        }
    }

    fn flag_privacy(&mut self, template: TemplateId, owner: Option<Name>, name: Name) {
        let mut flags = FunctionFlags::empty();
        flags.set(FunctionFlags::INTERNAL, self.is_private(name) || owner.is_some_and(|owner| self.is_private(owner)));
        flags.set(FunctionFlags::INTERNAL_MEMBER, self.is_private(name) && owner.is_some());
        self.set_flags(template, flags);
    }

    fn declare_global(&mut self, env: &Env, binding: ast::Binding) {
        let global =
            self.program.globals.push(Global { name: binding.name.symbol, ty: ClassId::OBJ, initial: Value::Null });
        self.globals.push(GlobalDecl { binding, env: env.clone(), ty: Memo::Unasked });
        self.bind(env.scope, binding.name, Entity::Global(global));
    }

    /// `x := e;` makes a global where there is no `x` to assign, which takes the imports to know.
    pub(crate) fn declare_implicit_globals(&mut self, module: ModuleId) {
        let env = Env::new(module, self.modules[module].scope);
        let exprs = self.modules[module].exprs.clone();
        for statement in self.modules[module].statements.clone().iter() {
            if let Statement::Expr(expr) = *statement
                && let ExprKind::Assign { target, operator: None, value } = exprs[expr].kind
                && let ExprKind::Path(path) = &exprs[target].kind
                && let [name] = path[..]
                && !self.scopes[env.scope].names.contains_key(&name.symbol)
                && !matches!(self.lookup(&env, name), Some(Entity::Global(_) | Entity::Broken))
            {
                self.declare_global(&env, ast::Binding { name, ty: None, value });
            }
        }
    }

    fn bind(&mut self, scope: ScopeId, name: Name, entity: Entity) {
        let mut entry = match self.scopes[scope].names.entry(name.symbol) {
            Entry::Occupied(entry) => entry,
            Entry::Vacant(entry) => {
                entry.insert((entity, name.span));
                return;
            }
        };
        let first = match (entry.get_mut(), entity) {
            ((Entity::Operations(known), _), Entity::Operations(new)) => {
                let arity = self.templates[new[0]].arity();
                match known.iter().find(|&&other| self.templates[other].arity() == arity) {
                    Some(&other) => return self.report(same_arity(name, self.templates[other].span)),
                    None => return known.extend(new),
                }
            }
            ((known @ Entity::Broken, _), _) | ((known, _), Entity::Broken) => return *known = Entity::Broken,
            ((_, span), _) => *span,
        };
        self.report_duplicate(name, first);
    }

    pub(crate) fn report_duplicate(&mut self, name: Name, first: Span) {
        self.report(duplicate(name, first));
    }

    fn declare_class(&mut self, env: &Env, ast: ast::Class) {
        let is_prelude = env.scope == ScopeId::PRELUDE;
        let kernel = ClassId::KERNEL.iter().find(|&&(_, name)| is_prelude && name == ast.name.symbol.as_str());
        let fresh = || Class::new(ast.name.symbol, ClassKind::Plain);
        let class = kernel.map_or_else(|| self.program.classes.push(fresh()), |&(class, _)| class);
        self.program[class].span = Some(ast.name.span);
        let known = KnownClass::ALL.iter().copied().find(|it| is_prelude && it.name() == ast.name.symbol.as_str());
        if let Some(known) = known {
            self.program.declare_known_class(known, class);
        }

        let (params, mut env) = self.declare_type_params(env, &ast.type_params);
        if !params.is_empty() {
            self.program[class].name = format!("{}({})", ast.name.symbol, self.program.type_names(&params)).into();
            let args = params.iter().map(|&param| Value::Class(param)).collect();
            self.program.set_kind(class, ClassKind::Applied(Applied::Generic(class), args));
        }
        env.self_type = Some(match known {
            Some(KnownClass::List) => self.program.list_of(params[0]),
            Some(KnownClass::Value | KnownClass::Function) => ClassId::OBJ,
            _ => class,
        });

        let mut decl = ClassDecl {
            name: ast.name,
            class,
            env,
            params,
            metaclass: ast.metaclass,
            supers: ast.supers,
            attributes: IndexMap::default(),
            slots: Vec::new(),
            operations: Vec::new(),
            constructors: Vec::new(),
            is_incomplete: false,
        };
        let mut seen = FxHashMap::default();
        for member in ast.members {
            match member_key(&member).and_then(|(name, key)| Some((name, seen.insert(key, name.span)?))) {
                Some((name, first)) if matches!(member, Member::Operation(_)) => self.report(same_arity(name, first)),
                Some((name, first)) => self.report_duplicate(name, first),
                None => self.declare_member(&mut decl, member),
            }
        }
        let scope = decl.env.scope;
        let id = self.class_decls.push(Rc::new(decl));
        self.progress(class).decl = Some(id);
        self.bind(scope, ast.name, Entity::Class(id));
    }

    fn declare_member(&mut self, decl: &mut ClassDecl, member: Member) {
        let mut template = |name: Name, source| {
            let template =
                self.new_template(format!("{}.{}", decl.name.symbol, name.symbol), name.span, &decl.env, source);
            self.templates[template].owner = Some(self.class_decls.next_idx());
            self.templates[template].params.clone_from(&decl.params);
            self.flag_privacy(template, Some(decl.name), name);
            template
        };
        match member {
            Member::Broken(_) => decl.is_incomplete = true,
            Member::Slot { name, value } => decl.slots.push((name, template(name, Source::ClassSlot { name, value }))),
            Member::Attribute(attribute) => {
                let source = attribute.initialiser.map(|value| Source::Initialiser { ty: attribute.ty, value });
                let initialiser = source.map(|source| template(attribute.name, source));
                decl.attributes.insert(attribute.name.symbol, (attribute, initialiser));
            }
            Member::Operation(operation) if operation.name.symbol == decl.name.symbol => {
                decl.constructors.push(template(operation.name, Source::Constructor(Rc::new(operation))));
            }
            Member::Operation(operation) => {
                decl.operations.push(template(operation.name, Source::Operation(Rc::new(operation))));
            }
        }
    }
}

fn duplicate(name: Name, first: Span) -> Diagnostic {
    let message = format!("'{}' is declared twice", name.symbol);
    Diagnostic::error(Id::DuplicateName, name.span, message).label(first, "first declared here")
}

fn same_arity(name: Name, first: Span) -> Diagnostic {
    duplicate(name, first).note("operations of one name must differ in their number of parameters")
}

#[derive(PartialEq, Eq, Hash)]
enum MemberKey {
    Attribute(Symbol),
    ClassSlot(Symbol),
    Operation(Symbol, usize),
}

fn member_key(member: &Member) -> Option<(Name, MemberKey)> {
    Some(match member {
        Member::Attribute(attribute) => (attribute.name, MemberKey::Attribute(attribute.name.symbol)),
        Member::Slot { name, .. } => (*name, MemberKey::ClassSlot(name.symbol)),
        Member::Operation(it) => (it.name, MemberKey::Operation(it.name.symbol, it.params.len())),
        Member::Broken(_) => return None,
    })
}
