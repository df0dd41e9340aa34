//! What the source declares: modules, scopes, classes, constants and globals.
//!
//! [`Items`] owns the parsed files and the meaning of each top-level name. Loading fills it in, and from then on only
//! the values of constants and the types of globals are added. Other folders read it by index.

mod class_declarations;
mod declarations;
mod entries;
mod list_vocabulary;
mod loading;
mod paths;
mod privacy;
mod scopes;
mod usage;
mod values;
mod whole_program;

use std::ops::{Deref, Index};
use std::rc::Rc;
use std::sync::Arc;

use index_vec::IndexVec;
use jmf_diagnostics::{FileId, Span, Symbol};
use jmf_grammar::ast::{Expr, ExprId, ExprKind, Literal, Statement};
use jmf_ir::GlobalId;
use rustc_hash::FxHashSet;

pub(crate) use class_declarations::{ClassDecl, ClassDeclId};
pub(crate) use declarations::KERNEL_PACKAGE;
pub(crate) use entries::{Entries, LoadedEntry};
pub use loading::{Loader, SourcePath, Text};
pub(crate) use loading::{load_as_strict, load_program, load_programs};
pub(crate) use privacy::MemberKind;
pub(crate) use scopes::{Definition, Entity, Env, ScopeId, Visibility};
pub(crate) use usage::Usage;
pub(crate) use whole_program::{Extent, check_additions, check_program};

use crate::Checker;
use privacy::PrivateMembers;
use scopes::Scope;
use values::{ConstDecl, ConstId, GlobalDecl};

index_vec::define_index_type! { pub(crate) struct ModuleId = u32; }

/// An editor's threads share these. A checker holds them in an `Rc`, which it clones for each expression.
#[derive(Clone, Default)]
pub(crate) struct Exprs(Arc<IndexVec<ExprId, Expr>>);

impl From<IndexVec<ExprId, Expr>> for Exprs {
    fn from(exprs: IndexVec<ExprId, Expr>) -> Self {
        Exprs(Arc::new(exprs))
    }
}

impl Deref for Exprs {
    type Target = IndexVec<ExprId, Expr>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

pub(crate) struct Module {
    pub file: FileId,
    pub is_library: bool,
    /// Whether it starts with `strict;`.
    pub is_strict: bool,
    pub exprs: Rc<Exprs>,
    pub statements: Rc<[Statement]>,
    /// Its own top-level names. The implicit modules share theirs.
    pub scope: ScopeId,
    imports: Vec<ModuleId>,
    usage: Option<Rc<Usage>>,
    /// Whether some of its text, or an import, is missing.
    is_incomplete: bool,
}

#[derive(Default)]
pub(crate) struct Items {
    modules: IndexVec<ModuleId, Module>,
    /// The modules that are not implicit, each after those that it imports; so the root is last.
    run_order: Vec<ModuleId>,
    scopes: IndexVec<ScopeId, Scope>,
    classes: IndexVec<ClassDeclId, Rc<ClassDecl>>,
    consts: IndexVec<ConstId, ConstDecl>,
    globals: IndexVec<GlobalId, GlobalDecl>,
    private_members: PrivateMembers,
    /// The names that the operations and closures of a session's entries assign.
    assigned_by_entries: FxHashSet<Symbol>,
}

impl Items {
    pub fn root(&self) -> Option<ModuleId> {
        self.run_order.last().copied()
    }

    pub fn module_of(&self, file: FileId) -> Option<ModuleId> {
        self.modules.binary_search_by_key(&file, |module| module.file).ok()
    }

    pub fn is_strict(&self, file: FileId) -> bool {
        self.modules.binary_search_by_key(&file, |module| module.file).is_ok_and(|it| self.modules[it].is_strict)
    }

    pub fn has_literal(&self, file: FileId, text: &str) -> bool {
        let mut exprs = self.modules.iter().filter(|module| module.file == file).flat_map(|module| module.exprs.iter());
        exprs.any(|expr| matches!(&expr.kind, ExprKind::Literal(Literal::Str(it)) if it == text))
    }

    pub fn files(&self) -> impl Iterator<Item = FileId> {
        self.modules.iter().map(|module| module.file)
    }

    pub fn imports_of(&self, module: ModuleId) -> &[ModuleId] {
        &self.modules[module].imports
    }

    pub fn class_decls(&self) -> impl Iterator<Item = &Rc<ClassDecl>> {
        self.classes.iter()
    }

    pub fn span_of(&self, env: &Env, expr: ExprId) -> Span {
        self.modules[env.module].exprs[expr].span
    }

    /// Whether an error has hidden some declarations from the module, so that no name is sure to be wrong.
    pub fn may_declare_anything(&self, module: ModuleId) -> bool {
        let module = &self.modules[module];
        module.is_incomplete || module.imports.iter().any(|&import| self.modules[import].is_incomplete)
    }

    pub fn usage(&mut self, module: ModuleId) -> Rc<Usage> {
        let module = &mut self.modules[module];
        module.usage.get_or_insert_with(|| Rc::new(Usage::of(&module.exprs))).clone()
    }
}

impl Index<ModuleId> for Items {
    type Output = Module;

    fn index(&self, module: ModuleId) -> &Module {
        &self.modules[module]
    }
}

impl Index<ClassDeclId> for Items {
    type Output = Rc<ClassDecl>;

    fn index(&self, decl: ClassDeclId) -> &Rc<ClassDecl> {
        &self.classes[decl]
    }
}

impl Checker {
    pub fn is_strict(&self, file: FileId) -> bool {
        self.items.is_strict(file)
    }

    pub fn root_file(&self) -> FileId {
        self.items.root().map(|root| self.items[root].file).unwrap_or_default()
    }
}
