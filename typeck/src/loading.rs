//! Finds and parses the files of a program.

use std::path::PathBuf;
use std::rc::Rc;

use index_vec::IndexVec;
use jmf_diagnostics::{FileId, Id, Span};
use jmf_grammar::ast::{Expr, ExprId, Item, Statement};
use rustc_hash::FxHashMap;

use crate::Checker;
use crate::checker::grow_stack;
use crate::scopes::ScopeId;
use crate::usage::Usage;

/// Finds the user's files. An error is a sentence for the user.
pub trait Loader {
    fn resolve(&self, from: &SourcePath, import: &str) -> Result<SourcePath, String>;
    fn read(&self, path: &SourcePath) -> Result<Text, String>;
}

#[derive(Clone, Debug)]
pub struct SourcePath {
    /// As messages show it.
    pub name: String,
    /// The same for every way to name one file.
    pub identity: PathBuf,
}

pub struct Text {
    pub text: String,
    /// Why the file could not be decoded, and at which offset.
    pub problem: Option<(Id, u32, String)>,
}

index_vec::define_index_type! { pub(crate) struct ModuleId = u32; }

pub(crate) type Exprs = IndexVec<ExprId, Expr>;

pub(crate) struct Module {
    pub file: FileId,
    pub is_library: bool,
    pub exprs: Rc<Exprs>,
    pub usage: Option<Rc<Usage>>,
    pub statements: Rc<[Statement]>,
    /// Its own top-level names. The implicit modules share theirs.
    pub scope: ScopeId,
    pub imports: Vec<ModuleId>,
    /// Whether some of its text, or an import, is missing; so that any name might have been declared.
    pub is_incomplete: bool,
}

/// The modules that have been met.
struct Search<'a> {
    loader: &'a dyn Loader,
    files: FxHashMap<PathBuf, ModuleId>,
    library: FxHashMap<&'static str, ModuleId>,
}

impl Checker {
    pub(crate) fn load_program(&mut self, root: SourcePath, text: Text, loader: &dyn Loader) {
        let prelude = self.new_scope(None);
        for module in jmf_stdlib::MODULES.iter().filter(|module| module.is_implicit()) {
            let text = Text { text: module.text.into(), problem: None };
            let (id, items) = self.parse_module(module.name.into(), text, true, prelude);
            self.declare_items(id, items);
        }
        self.declare_kernel_package();

        let mut search = Search { loader, files: FxHashMap::default(), library: FxHashMap::default() };
        self.load_file(&root, text, &mut search);
        for module in self.run_order.clone() {
            self.declare_implicit_globals(module);
        }
    }

    fn parse_module(&mut self, name: String, text: Text, is_library: bool, scope: ScopeId) -> (ModuleId, Vec<Item>) {
        let file = self.program.sources.add(name, text.text, is_library);
        let is_incomplete = text.problem.is_some();
        let (ast, diagnostics) = match text.problem {
            Some((id, offset, message)) => {
                self.error(id, Span { file, start: offset, end: offset }, message);
                Default::default()
            }
            None => jmf_grammar::parse(file, &self.program.sources[file].text),
        };
        diagnostics.into_iter().for_each(|diagnostic| self.report(diagnostic));
        let (exprs, statements, imports) = (Rc::new(ast.exprs), Rc::default(), Vec::new());
        let module = Module { file, is_library, exprs, usage: None, statements, scope, imports, is_incomplete };
        (self.modules.push(module), ast.items)
    }

    fn load_file(&mut self, path: &SourcePath, text: Text, search: &mut Search) -> ModuleId {
        let scope = self.new_scope(None);
        let (module, items) = self.parse_module(path.name.clone(), text, false, scope);
        search.files.insert(path.identity.clone(), module);
        self.load_imports(module, path, items, search);
        module
    }

    fn load_imports(&mut self, module: ModuleId, from: &SourcePath, items: Vec<Item>, search: &mut Search) {
        for item in &items {
            let Item::Import { path, span } = item else { continue };
            match grow_stack(|| self.import(from, path, search)) {
                Ok(imported) => self.modules[module].imports.push(imported),
                Err(message) => {
                    self.error(Id::UnknownImport, *span, message);
                    self.modules[module].is_incomplete = true;
                }
            }
        }
        self.declare_items(module, items);
        self.run_order.push(module);
    }

    fn import(&mut self, from: &SourcePath, import: &str, search: &mut Search) -> Result<ModuleId, String> {
        if import.starts_with("std/") {
            return self.import_library(from, import.strip_suffix(".jmf").unwrap_or(import), search);
        }
        let path = search.loader.resolve(from, import)?;
        match search.files.get(&path.identity) {
            Some(&known) => Ok(known),
            None => Ok(self.load_file(&path, search.loader.read(&path)?, search)),
        }
    }

    fn import_library(&mut self, from: &SourcePath, name: &str, search: &mut Search) -> Result<ModuleId, String> {
        let stem = |module: &jmf_stdlib::Module| module.name.trim_end_matches(".jmf");
        let Some(source) = jmf_stdlib::MODULES.iter().find(|module| stem(module) == name) else {
            let public = jmf_stdlib::MODULES.iter().filter(|module| !module.is_implicit()).map(stem);
            let public: Vec<_> = public.filter(|name| name.matches('/').count() == 1).collect();
            return Err(format!("the standard library has no module '{name}'; it has {}", public.join(", ")));
        };
        if let Some(&known) = search.library.get(source.name) {
            return Ok(known);
        }
        let (scope, text) = (self.new_scope(None), Text { text: source.text.into(), problem: None });
        let (module, items) = self.parse_module(source.name.into(), text, true, scope);
        search.library.insert(source.name, module);
        self.load_imports(module, from, items, search);
        Ok(module)
    }

    pub(crate) fn usage(&mut self, module: ModuleId) -> Rc<Usage> {
        let module = &mut self.modules[module];
        module.usage.get_or_insert_with(|| Rc::new(Usage::of(&module.exprs))).clone()
    }
}
