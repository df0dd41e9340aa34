//! Finds and parses the files of a program.

use std::path::PathBuf;
use std::rc::Rc;

use jmf_diagnostics::{Id, Span};
use jmf_grammar::ast::Item;
use rustc_hash::FxHashMap;

use super::declarations::{Declarer, declare_kernel_package};
use super::list_vocabulary::lend_vocabulary_to_lists;
use super::scopes::ScopeId;
use super::{Module, ModuleId};
use crate::stack::grow_stack;
use crate::{Checker, Embedder};

/// Finds the user's files. An error is a sentence for the user.
pub trait Loader {
    fn resolve(&self, from: &SourcePath, import: &str) -> Result<SourcePath, String>;
    fn read(&self, path: &SourcePath) -> Result<Text, String>;

    /// What reads the files that the program `root` embeds. It outlives the loader, since hooks run on demand.
    fn embedder(&self, _root: &SourcePath) -> Option<Rc<dyn Embedder>> {
        None
    }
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

/// Declares everything in the prelude, in the root file, and in what that imports.
pub(crate) fn load_program(checker: &mut Checker, root: SourcePath, text: Text, loader: &dyn Loader) {
    load(checker, vec![(root, text)], loader, false);
}

/// As if the root started with `strict;`.
pub(crate) fn load_as_strict(checker: &mut Checker, root: SourcePath, text: Text, loader: &dyn Loader) {
    load(checker, vec![(root, text)], loader, true);
}

/// Loads several programs as one, so that each file that they share is there once.
pub(crate) fn load_programs(checker: &mut Checker, roots: Vec<(SourcePath, Text)>, loader: &dyn Loader) {
    load(checker, roots, loader, false);
}

fn load(checker: &mut Checker, roots: Vec<(SourcePath, Text)>, loader: &dyn Loader, is_root_strict: bool) {
    checker.comptime.embeds().use_embedder(roots.first().and_then(|(root, _)| loader.embedder(root)));
    let mut search =
        Search { checker, loader, is_root_strict, files: FxHashMap::default(), library: FxHashMap::default() };
    search.load_prelude();
    for (root, text) in roots {
        if !search.files.contains_key(&root.identity) {
            search.load_file(&root, text);
        }
    }
    for module in checker.items.run_order.clone() {
        Declarer::new(checker, module).declare_implicit_globals();
    }
}

pub(super) struct Search<'a> {
    pub checker: &'a mut Checker,
    pub loader: &'a dyn Loader,
    pub is_root_strict: bool,
    /// The modules that have been met.
    pub files: FxHashMap<PathBuf, ModuleId>,
    pub library: FxHashMap<&'static str, ModuleId>,
}

impl Search<'_> {
    pub fn load_prelude(&mut self) {
        let prelude = self.checker.items.new_scope(None);
        for module in jmf_stdlib::modules().iter().filter(|module| module.is_implicit()) {
            let text = Text { text: module.text.into(), problem: None };
            let (id, items) = self.parse_module(module.name.into(), text, true, prelude);
            Declarer::new(self.checker, id).declare_items(items);
        }
        lend_vocabulary_to_lists(self.checker);
        declare_kernel_package(self.checker);
    }

    pub fn parse_module(
        &mut self,
        name: String,
        text: Text,
        is_library: bool,
        scope: ScopeId,
    ) -> (ModuleId, Vec<Item>) {
        let file = self.checker.program.sources.add(name, text.text, is_library);
        let is_incomplete = text.problem.is_some();
        let (items, exprs, diagnostics) = match text.problem {
            Some((id, offset, message)) => {
                self.checker.error(id, Span { file, start: offset, end: offset }, message);
                Default::default()
            }
            None => self.checker.errand.parse(file, &self.checker.program.sources[file].text),
        };
        diagnostics.into_iter().for_each(|diagnostic| self.checker.report(diagnostic));
        let (exprs, statements, imports) = (Rc::new(exprs), Rc::default(), Vec::new());
        let is_strict = matches!(items.first(), Some(Item::Strict(_)));
        let module =
            Module { file, is_library, is_strict, exprs, usage: None, statements, scope, imports, is_incomplete };
        (self.checker.items.modules.push(module), items)
    }

    fn load_file(&mut self, path: &SourcePath, text: Text) -> ModuleId {
        let scope = self.checker.items.new_scope(None);
        let errors = self.checker.reporter.errors();
        let (module, items) = self.parse_module(path.name.clone(), text, false, scope);
        self.checker.items.modules[module].is_strict |= self.is_root_strict && self.files.is_empty();
        self.checker.comptime.embeds().note_source(self.checker.items[module].file, path);
        self.checker.errand.note_path(self.checker.items[module].file, path);
        self.checker.read_silencers(self.checker.items[module].file);
        // What did not parse may have held any use.
        if self.checker.items[module].is_strict && self.checker.reporter.errors() == errors {
            self.checker.lints.watch(module, &items, &self.checker.items[module].exprs);
        }
        self.files.insert(path.identity.clone(), module);
        self.load_imports(module, path, items);
        module
    }

    pub fn load_imports(&mut self, module: ModuleId, from: &SourcePath, items: Vec<Item>) {
        for item in &items {
            let Item::Import { path, span } = item else { continue };
            match grow_stack(|| self.import(from, path)) {
                Ok(imported) => {
                    self.checker.items.modules[module].imports.push(imported);
                    self.checker.lints.note_import(module, imported, *span);
                }
                Err(message) => {
                    self.checker.error(Id::UnknownImport, *span, message);
                    self.checker.items.modules[module].is_incomplete = true;
                }
            }
        }
        Declarer::new(self.checker, module).declare_items(items);
        self.checker.items.run_order.push(module);
    }

    fn import(&mut self, from: &SourcePath, import: &str) -> Result<ModuleId, String> {
        if import.starts_with("std/") {
            return self.import_library(from, import.strip_suffix(".jmf").unwrap_or(import));
        }
        let path = self.loader.resolve(from, import)?;
        match self.files.get(&path.identity) {
            Some(&known) => Ok(known),
            None => Ok(self.load_file(&path, self.loader.read(&path)?)),
        }
    }

    fn import_library(&mut self, from: &SourcePath, name: &str) -> Result<ModuleId, String> {
        let stem = |module: &jmf_stdlib::Module| module.name.trim_end_matches(".jmf");
        let Some(source) = jmf_stdlib::modules().iter().find(|module| stem(module) == name) else {
            let public = jmf_stdlib::modules().iter().filter(|module| !module.is_implicit()).map(stem);
            let public: Vec<_> = public.filter(|name| name.matches('/').count() == 1).collect();
            return Err(format!("the standard library has no module '{name}'; it has {}", public.join(", ")));
        };
        if let Some(&known) = self.library.get(source.name) {
            return Ok(known);
        }
        let (scope, text) = (self.checker.items.new_scope(None), Text { text: source.text.into(), problem: None });
        let (module, items) = self.parse_module(source.name.into(), text, true, scope);
        self.library.insert(source.name, module);
        self.load_imports(module, from, items);
        Ok(module)
    }
}
