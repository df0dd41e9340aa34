//! The entries of a session. Each is a module of its own, which sees what the entries before it have declared.
//!
//! While an entry is checked, its scope lies within that of the session. Once it is accepted, its scope lies within a
//! copy of the names that it mentions, so that declaring one of those again never changes what it means.

use std::mem::take;
use std::path::PathBuf;

use indexmap::{IndexMap, IndexSet};
use jmf_diagnostics::Symbol;
use jmf_grammar::Pieces;
use jmf_grammar::ast::{Binding, ExprKind, Item, Name, Statement};
use jmf_ir::{GlobalId, TemplateId};
use rustc_hash::FxHashMap;

use super::declarations::Declarer;
use super::loading::Search;
use super::{Definition, Entity, Env, Items, Loader, ModuleId, ScopeId, SourcePath, Text, Visibility};
use crate::Checker;

/// The global that takes the value of an entry's last expression. No source can spell it.
const VALUE: &str = "<value>";
/// What later entries call the latest of those, unless they have a use of their own for the name.
const LATEST_VALUE: &str = "it";

pub(crate) struct Entries {
    /// The latest meaning of each name.
    scope: ScopeId,
    /// By their names, so that a file that is read again takes the place of what it was.
    imports: IndexMap<String, ModuleId>,
    is_strict: bool,
    files: FxHashMap<PathBuf, ModuleId>,
    library: FxHashMap<&'static str, ModuleId>,
}

pub(crate) struct LoadedEntry {
    pub module: ModuleId,
    pub value: Option<GlobalId>,
    /// Each name in its text that some file of the user's declares.
    pub mentions: IndexSet<Symbol>,
    /// Whether it is a file, whose `strict;` is its own affair.
    is_file: bool,
    /// The files that have been read by now.
    files: FxHashMap<PathBuf, ModuleId>,
}

impl Entries {
    pub fn begin(checker: &mut Checker, home: &SourcePath, loader: &dyn Loader) -> Self {
        checker.comptime.embeds().use_embedder(loader.embedder(home));
        let (files, library) = Default::default();
        let mut search = Search { checker, loader, is_root_strict: false, files, library };
        search.load_prelude();
        let Search { files, library, .. } = search;
        Entries { scope: checker.items.new_scope(None), imports: IndexMap::new(), is_strict: false, files, library }
    }

    /// Declares what the text holds, where no later entry sees it yet.
    pub fn load(
        &mut self,
        checker: &mut Checker,
        (path, text): (&SourcePath, Text),
        is_file: bool,
        loader: &dyn Loader,
    ) -> LoadedEntry {
        let (first, scope) = (checker.items.run_order.len(), checker.items.new_scope(Some(self.scope)));
        let (files, library) = (self.files.clone(), take(&mut self.library));
        let mut search = Search { checker, loader, is_root_strict: false, files, library };
        let (module, items) = search.parse_module(path.name.clone(), text, false, scope);
        let file = search.checker.items[module].file;
        search.checker.items.modules[module].is_strict |= self.is_strict && !is_file;
        search.checker.comptime.embeds().note_source(file, path);
        search.checker.read_silencers(file);
        if items.iter().any(|item| matches!(item, Item::Import { .. })) && has_stale_file(&search) {
            search.files.clear();
        }
        if is_file {
            search.files.insert(path.identity.clone(), module);
        }
        let ends_in_statement = matches!(items.last(), Some(Item::Statement(_)));
        search.load_imports(module, path, items);
        let Search { mut files, library, .. } = search;
        self.library = library;
        files.retain(|_, &mut known| known != module);

        checker.items.modules[module].imports = self.imports_with(checker, module).into_values().collect();
        for position in first..checker.items.run_order.len() {
            Declarer::new(checker, checker.items.run_order[position]).declare_implicit_globals();
        }
        self.keep_other_arities(checker, scope);
        let value = (ends_in_statement && !is_file).then(|| name_the_value(checker, module)).flatten();
        LoadedEntry { module, value, mentions: mentions(checker, module), is_file, files }
    }

    fn imports_with(&self, Checker { items, program, .. }: &Checker, module: ModuleId) -> IndexMap<String, ModuleId> {
        let named = |&import: &ModuleId| (program.sources[items[import].file].name.clone(), import);
        self.imports.clone().into_iter().chain(items[module].imports.iter().map(named)).collect()
    }

    /// An operation takes the place only of the one that has as many parameters.
    fn keep_other_arities(&self, Checker { items, templates, .. }: &mut Checker, scope: ScopeId) {
        let mut names = take(&mut items.scopes[scope].names);
        for (name, definition) in &mut names {
            let earlier = items.definitions(self.scope).get(name).map(|it| &it.entity);
            if let (Entity::Operations(new), Some(Entity::Operations(old))) = (&mut definition.entity, earlier) {
                let arities: Vec<_> = new.iter().map(|&it| templates[it].arity()).collect();
                new.extend(old.iter().filter(|&&it| !arities.contains(&templates[it].arity())));
            }
        }
        items.scopes[scope].names = names;
    }

    /// Lets later entries see its imports and declarations, but for the globals that were given no value. Gives the
    /// names that had another meaning before.
    pub fn accept(
        &mut self,
        checker: &mut Checker,
        entry: LoadedEntry,
        has_value: impl Fn(GlobalId) -> bool,
    ) -> Vec<(Symbol, Entity)> {
        self.imports = self.imports_with(checker, entry.module);
        let items = &mut checker.items;
        self.is_strict |= items[entry.module].is_strict && !entry.is_file;
        self.files = entry.files;
        let (scope, copy) = (items[entry.module].scope, items.new_scope(None));
        let earlier = |name: &Symbol| Some((*name, items.definitions(self.scope).get(name)?.clone()));
        items.scopes[copy].names = entry.mentions.iter().filter_map(earlier).collect();
        items.scopes[scope].parent = Some(copy);
        for &name in &entry.mentions {
            if items.assigns_outside_statements(entry.module, name) {
                items.assigned_by_entries.insert(name);
            }
        }

        let mut replaced = Vec::new();
        for (name, definition) in items.definitions(scope).clone() {
            let definition = Definition { visibility: Visibility::Public, ..definition };
            match definition.entity {
                Entity::Global(global) if !has_value(global) => {}
                Entity::Global(global) if entry.value == Some(global) => {
                    let meaning = items.find_visible(&Env::new(entry.module, self.scope), LATEST_VALUE.into());
                    if meaning.is_none_or(|it| items.is_value_of_entry(&it.entity)) {
                        items.scopes[self.scope].names.insert(LATEST_VALUE.into(), definition);
                    }
                }
                _ => {
                    replaced.extend(items.scopes[self.scope].names.insert(name, definition).map(|it| (name, it.entity)))
                }
            }
        }
        replaced
    }

    /// The operations of this name in the prelude, and in each other module of the library that has been loaded.
    pub fn library_operations(&self, items: &Items, name: Symbol) -> Vec<TemplateId> {
        let mut scopes: Vec<_> = self.library.values().map(|&module| items[module].scope).collect();
        scopes.push(ScopeId::PRELUDE);
        scopes.sort_unstable();
        let declared = scopes.into_iter().filter_map(|scope| match &items.definitions(scope).get(&name)?.entity {
            Entity::Operations(all) => all.first().copied(),
            _ => None,
        });
        declared.collect()
    }
}

/// Whether an imported file has been changed since it was read.
fn has_stale_file(Search { checker, loader, files, .. }: &Search) -> bool {
    files.iter().any(|(identity, &module)| {
        let source = &checker.program.sources[checker.items[module].file];
        let path = SourcePath { name: source.name.clone(), identity: identity.clone() };
        loader.read(&path).is_ok_and(|now| now.text != source.text)
    })
}

/// Makes the last statement the declaration of a global, if it is an expression other than an assignment.
fn name_the_value(checker: &mut Checker, module: ModuleId) -> Option<GlobalId> {
    let mut statements = take(&mut checker.items.modules[module].statements);
    let exprs = checker.items[module].exprs.clone();
    let last = std::rc::Rc::get_mut(&mut statements).and_then(|all| all.last_mut());
    let global = last.and_then(|last| match *last {
        Statement::Expr(value) if !matches!(exprs[value].kind, ExprKind::Assign { .. }) => {
            let binding = Binding { name: Name { symbol: VALUE.into(), span: exprs[value].span }, ty: None, value };
            *last = Statement::Variable(binding);
            Declarer::new(checker, module).declare_global(binding, Vec::new());
            Some(checker.items.globals.last_idx())
        }
        _ => None,
    });
    checker.items.modules[module].statements = statements;
    global
}

fn mentions(Checker { items, program, .. }: &Checker, module: ModuleId) -> IndexSet<Symbol> {
    let (file, env) = (items[module].file, Env::new(module, items[module].scope));
    let tokens = Pieces::of(file, &program.sources[file].text).tokens;
    let words = tokens.into_iter().map(|token| program.sources.text(token));
    let names = words.filter(|word| !word.starts_with(|it: char| it.is_ascii_digit() || "'\"`}".contains(it)));
    let is_users =
        |&name: &Symbol| items.find_visible(&env, name).is_some_and(|it| !program.sources[it.span.file].is_library);
    names.map(Symbol::from).filter(is_users).collect()
}

impl Items {
    pub fn holds_value_of_entry(&self, global: GlobalId) -> bool {
        self.binding_of(global).name.symbol.as_str() == VALUE
    }

    fn is_value_of_entry(&self, entity: &Entity) -> bool {
        matches!(*entity, Entity::Global(global) if self.holds_value_of_entry(global))
    }

    /// In an entry, the second `x` of `var x = x + 1` is the one from before. A closure may call itself, though.
    pub(super) fn superseded(&self, env: &Env, name: Name, found: &Definition) -> Option<&Definition> {
        let Entity::Global(global) = found.entity else { return None };
        let module = &self[env.module];
        let earlier = self.definitions(self.scopes[module.scope].parent?).get(&name.symbol)?;
        let value = (found.span.file == module.file).then(|| &module.exprs[self.binding_of(global).value])?;
        let is_within = (value.span.start..value.span.end).contains(&name.span.start);
        (is_within && !matches!(value.kind, ExprKind::Closure { .. })).then_some(earlier)
    }
}
