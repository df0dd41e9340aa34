//! Top-level names: what they mean, and who may see them.

use std::rc::Rc;

use indexmap::IndexMap;
use jmf_diagnostics::{FileId, Sources, Span, Symbol};
use jmf_grammar::ast::Name;
use jmf_ir::{ClassId, GlobalId, TemplateId};
use rustc_hash::FxBuildHasher;

use super::class_declarations::ClassDeclId;
use super::values::ConstId;
use super::{Items, Module, ModuleId};

index_vec::define_index_type! { pub(crate) struct ScopeId = u32; }

impl ScopeId {
    pub(super) const PRELUDE: ScopeId = ScopeId::from_raw_unchecked(0);
}

/// The names of a file or a package.
pub(super) struct Scope {
    pub parent: Option<ScopeId>,
    pub names: IndexMap<Symbol, Definition, FxBuildHasher>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Definition {
    pub entity: Entity,
    pub span: Span,
    pub visibility: Visibility,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Visibility {
    Public,
    /// Every file of the library sees it, and no other.
    Library,
    /// It is marked `private`.
    File(FileId),
}

impl Visibility {
    /// In the library, a leading `_` makes a name private. In a user's file it means nothing.
    pub fn of(name: Name, sources: &Sources) -> Visibility {
        let is_private = name.symbol.as_str().starts_with('_') && sources[name.span.file].is_library;
        if is_private { Visibility::Library } else { Visibility::Public }
    }

    fn admits(self, viewer: &Module) -> bool {
        match self {
            Visibility::Public => true,
            Visibility::Library => viewer.is_library,
            Visibility::File(file) => viewer.file == file,
        }
    }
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

    pub fn is_in_prelude(&self) -> bool {
        self.scope == ScopeId::PRELUDE
    }

    pub fn with_types(&self, more: impl IntoIterator<Item = (Symbol, ClassId)>) -> Env {
        Env { type_params: self.type_params.iter().copied().chain(more).collect(), ..self.clone() }
    }

    pub fn type_param(&self, name: Symbol) -> Option<ClassId> {
        self.type_params.iter().rfind(|&&(other, _)| other == name).map(|&(_, ty)| ty)
    }
}

impl Items {
    pub(super) fn new_scope(&mut self, parent: Option<ScopeId>) -> ScopeId {
        self.scopes.push(Scope { parent, names: IndexMap::default() })
    }

    /// What a scope itself declares, whoever may see it.
    pub fn definitions(&self, scope: ScopeId) -> &IndexMap<Symbol, Definition, FxBuildHasher> {
        &self.scopes[scope].names
    }

    pub fn all_definitions(&self) -> impl Iterator<Item = (&Symbol, &Definition)> {
        self.scopes.iter().flat_map(|scope| &scope.names)
    }

    pub fn in_prelude(&self, name: &str) -> Option<&Entity> {
        self.definitions(ScopeId::PRELUDE).get(&Symbol::from(name)).map(|definition| &definition.entity)
    }

    /// The scopes that a lookup tries, in groups: within one, no scope shadows another.
    fn visible_scopes(&self, env: &Env) -> impl Iterator<Item = Vec<ScopeId>> {
        let own = std::iter::successors(Some(env.scope), |&scope| self.scopes[scope].parent);
        // The library's modules come after the user's, so that a name which they gain breaks no program.
        let imported = [false, true].map(|is_library| {
            let modules = self[env.module].imports.iter().map(|&module| &self[module]);
            modules.filter(|module| module.is_library == is_library).map(|module| module.scope).collect()
        });
        own.map(|scope| vec![scope]).chain(imported).chain([vec![ScopeId::PRELUDE]])
    }

    pub(super) fn find_in(&self, scope: ScopeId, name: Symbol, env: &Env) -> Option<&Definition> {
        self.definitions(scope).get(&name).filter(|definition| definition.visibility.admits(&self[env.module]))
    }

    pub fn find_visible(&self, env: &Env, name: Symbol) -> Option<&Definition> {
        self.find_with_rival(env, name).map(|(definition, _)| definition)
    }

    /// With the place of a rival declaration, if the name is ambiguous.
    pub(super) fn find_with_rival(&self, env: &Env, name: Symbol) -> Option<(&Definition, Option<Span>)> {
        self.visible_scopes(env).find_map(|group| {
            let mut found = group.into_iter().filter_map(|scope| self.find_in(scope, name, env));
            let first = found.next()?;
            Some((first, found.find(|&other| other != first).map(|rival| rival.span)))
        })
    }

    /// A declaration that the name would mean, if it were not marked `private`.
    pub(super) fn find_private(&self, env: &Env, name: Symbol) -> Option<Span> {
        self.visible_scopes(env).flatten().find_map(|scope| self.private_in(scope, name, env))
    }

    pub(super) fn private_in(&self, scope: ScopeId, name: Symbol, env: &Env) -> Option<Span> {
        let definition = self.definitions(scope).get(&name)?;
        matches!(definition.visibility, Visibility::File(file) if file != self[env.module].file)
            .then_some(definition.span)
    }

    pub fn visible_names(&self, env: &Env) -> Vec<Symbol> {
        let scopes = self.visible_scopes(env).flatten();
        let names = scopes.flat_map(|scope| self.scopes[scope].names.keys().map(move |&name| (scope, name)));
        let names = names.filter(|&(scope, name)| self.find_in(scope, name, env).is_some()).map(|(_, name)| name);
        env.type_params.iter().map(|&(name, _)| name).chain(names).collect()
    }
}
