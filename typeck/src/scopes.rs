//! Top-level names, and how they are found.

use std::rc::Rc;

use indexmap::IndexMap;
use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};
use jmf_grammar::ast::Name;
use jmf_ir::{ClassId, GlobalId, TemplateId};
use rustc_hash::FxBuildHasher;

use crate::Checker;
use crate::declarations::{ClassDeclId, ConstId};
use crate::editor::{Referent, Surroundings};
use crate::loading::ModuleId;
use crate::suggestions::{for_unknown_name, suggestion};

index_vec::define_index_type! { pub(crate) struct ScopeId = u32; }

impl ScopeId {
    pub const PRELUDE: ScopeId = ScopeId::from_raw_unchecked(0);
}

/// The names of a file or a package.
pub(crate) struct Scope {
    pub parent: Option<ScopeId>,
    pub names: IndexMap<Symbol, (Entity, Span), FxBuildHasher>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Entity {
    Class(ClassDeclId),
    /// One for each arity.
    Operations(Vec<TemplateId>),
    Const(ConstId),
    Global(GlobalId),
    Package(ClassId, ScopeId),
    /// An error about it has been reported.
    Broken,
}

/// What the names in a piece of source mean, local variables apart.
#[derive(Clone)]
pub(crate) struct Env {
    pub module: ModuleId,
    pub scope: ScopeId,
    pub type_params: Rc<[(Symbol, ClassId)]>,
    /// What `Self` means, in a class.
    pub self_type: Option<ClassId>,
}

impl Env {
    pub fn new(module: ModuleId, scope: ScopeId) -> Env {
        Env { module, scope, type_params: Rc::default(), self_type: None }
    }

    pub fn with_types(&self, more: impl IntoIterator<Item = (Symbol, ClassId)>) -> Env {
        Env { type_params: self.type_params.iter().copied().chain(more).collect(), ..self.clone() }
    }

    pub fn type_param(&self, name: Symbol) -> Option<ClassId> {
        self.type_params.iter().rfind(|&&(other, _)| other == name).map(|&(_, ty)| ty)
    }
}

impl Checker {
    pub(crate) fn new_scope(&mut self, parent: Option<ScopeId>) -> ScopeId {
        self.scopes.push(Scope { parent, names: IndexMap::default() })
    }

    /// The scopes that a lookup tries, in groups: within one, no scope shadows another.
    fn visible_scopes(&self, env: &Env) -> impl Iterator<Item = Vec<ScopeId>> {
        let own = std::iter::successors(Some(env.scope), |&scope| self.scopes[scope].parent);
        let imported = self.modules[env.module].imports.iter().map(|&module| self.modules[module].scope);
        own.map(|scope| vec![scope]).chain([imported.collect(), vec![ScopeId::PRELUDE]])
    }

    fn find_in(&self, scope: ScopeId, name: Symbol, env: &Env) -> Option<&(Entity, Span)> {
        let is_private = |span: Span| name.as_str().starts_with('_') && self.is_library(span);
        self.scopes[scope]
            .names
            .get(&name)
            .filter(|(_, span)| self.modules[env.module].is_library || !is_private(*span))
    }

    /// With the place of a rival declaration, if the name is ambiguous.
    pub(crate) fn find_visible(&self, env: &Env, name: Symbol) -> Option<((Entity, Span), Option<Span>)> {
        self.visible_scopes(env).find_map(|group| {
            let mut found = group.into_iter().filter_map(|scope| self.find_in(scope, name, env));
            let first = found.next()?;
            Some((first.clone(), found.find(|&other| other != first).map(|(_, span)| *span)))
        })
    }

    pub(crate) fn lookup(&mut self, env: &Env, name: Name) -> Option<Entity> {
        self.offer(name, || Surroundings::Bare { env: env.clone(), locals: Vec::new(), class: None });
        let ((entity, span), rival) = self.find_visible(env, name.symbol)?;
        self.mention(name, |_| Referent::Global(entity.clone(), span));
        let Some(rival) = rival else { return Some(entity) };
        let message = format!("two imported files declare '{}'", name.symbol);
        let diagnostic = Diagnostic::error(Id::AmbiguousName, name.span, message);
        self.report(
            diagnostic
                .label(span, "one is here")
                .label(rival, "and one here")
                .note("rename one of them, or put it in a package"),
        );
        Some(Entity::Broken)
    }

    /// Looks up `a` or `P::Q::a`. Only a plain name can be missing without an error.
    pub(crate) fn lookup_path(&mut self, env: &Env, path: &[Name]) -> Option<Entity> {
        let Some(mut entity) = self.lookup(env, path[0]) else {
            return (path.len() > 1).then(|| {
                self.report_unknown_name(env, path[0], Id::UnknownName, "package", Vec::new());
                Entity::Broken
            });
        };
        for (outer, name) in path.iter().zip(&path[1..]) {
            let scope = match entity {
                Entity::Package(_, scope) => scope,
                Entity::Broken => break,
                _ => {
                    self.error(Id::UnknownName, outer.span, format!("'{}' is not a package", outer.symbol));
                    return Some(Entity::Broken);
                }
            };
            self.offer(*name, || Surroundings::Package(env.clone(), scope));
            let found = self.find_in(scope, name.symbol, env).cloned();
            if let Some((entity, span)) = &found {
                self.mention(*name, |_| Referent::Global(entity.clone(), *span));
            }
            entity = found.map(|(entity, _)| entity).unwrap_or_else(|| {
                let message = format!("the package {} has no '{}'", outer.symbol, name.symbol);
                let hint = suggestion(name.symbol, self.scopes[scope].names.keys().copied());
                self.report(Diagnostic::error(Id::UnknownName, name.span, message).notes(hint));
                Entity::Broken
            });
        }
        Some(entity)
    }

    pub(crate) fn visible_names(&self, env: &Env) -> Vec<Symbol> {
        let scopes = self.visible_scopes(env).flatten();
        let names = scopes.flat_map(|scope| self.scopes[scope].names.keys().map(move |&name| (scope, name)));
        let names = names.filter(|&(scope, name)| self.find_in(scope, name, env).is_some()).map(|(_, name)| name);
        env.type_params.iter().map(|&(name, _)| name).chain(names).collect()
    }

    pub(crate) fn report_unknown_name(&mut self, env: &Env, name: Name, id: Id, what: &str, locals: Vec<Symbol>) {
        let module = &self.modules[env.module];
        if module.is_incomplete || module.imports.iter().any(|&import| self.modules[import].is_incomplete) {
            return;
        }
        let similar = || suggestion(name.symbol, locals.into_iter().chain(self.visible_names(env)));
        let hint = self.gives_hints().then(|| for_unknown_name(name.symbol).or_else(similar)).flatten();
        self.report(Diagnostic::error(id, name.span, format!("there is no {what} '{}'", name.symbol)).notes(hint));
    }

    /// A class that the prelude declares.
    pub(crate) fn prelude_decl(&self, name: &str) -> ClassDeclId {
        match self.scopes[ScopeId::PRELUDE].names.get(&Symbol::from(name)) {
            Some(&(Entity::Class(decl), _)) => decl,
            _ => unreachable!("the prelude declares the class {name}"),
        }
    }

    pub(crate) fn prelude_class(&self, name: &str) -> ClassId {
        self.class_decls[self.prelude_decl(name)].class
    }

    /// In the library, a leading `_` makes a name private. In a user's file it means nothing.
    pub(crate) fn is_private(&self, name: Name) -> bool {
        name.symbol.as_str().starts_with('_') && self.is_library(name.span)
    }

    /// How the member that this source calls `name` is filed.
    pub(crate) fn member_name(&self, name: Name) -> Symbol {
        if self.is_private(name) { jmf_mop::hidden_name(name.symbol.as_str()) } else { name.symbol }
    }
}
