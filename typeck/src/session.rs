//! A program that grows by one piece of text at a time, as that of `jmf repl` does.
//!
//! An [`Entry`] is checked against all that has been accepted, and has no effect on later ones unless it is accepted
//! too. Nothing is checked twice, so an entry costs the same however many came before it.

use indexmap::IndexSet;
use jmf_diagnostics::{Diagnostic, FileId, Id, Symbol};
use jmf_ir::{ClassId, ClassKind, FuncId, GlobalId, KnownFunction, Op, TemplateId, Value};
use jmf_mop::World;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::start_with_statements;
use crate::families::check_coverage;
use crate::items::{Entity, Entries, Env, Extent, LoadedEntry, check_additions};
use crate::{CURSOR_NAME, Checker, Description, Loader, Options, SourcePath, Text};

pub struct Session {
    pub checker: Checker,
    entries: Entries,
    accepted: Vec<Accepted>,
    /// For each name, the positions of the accepted entries that mention it.
    mentioners: FxHashMap<Symbol, Vec<usize>>,
    /// The names of the classes that have been declared again.
    outdated: IndexSet<Symbol>,
}

struct Accepted {
    statements: Vec<TemplateId>,
    mentions: IndexSet<Symbol>,
}

/// A piece of text that has no errors.
pub struct Entry {
    loaded: LoadedEntry,
    /// Those of each file that it is the first to import, and then its own.
    statements: Vec<TemplateId>,
}

impl Session {
    /// `home` stands for the main file, beside which embedded files are found.
    pub fn new(home: &SourcePath, loader: &dyn Loader, options: Options) -> Self {
        let mut checker = Checker::new(options);
        let entries = Entries::begin(&mut checker, home, loader);
        Session { checker, entries, accepted: Vec::new(), mentioners: Default::default(), outdated: IndexSet::new() }
    }

    /// Checks text that has been typed. `None` after an error.
    pub fn check(&mut self, path: &SourcePath, text: Text, loader: &dyn Loader) -> Option<Entry> {
        self.check_source((path, text), false, loader)
    }

    /// Like `check`, but its last statement is like any other, and it is strict only if it says so itself.
    pub fn check_file(&mut self, path: &SourcePath, text: Text, loader: &dyn Loader) -> Option<Entry> {
        self.check_source((path, text), true, loader)
    }

    fn check_source(&mut self, source: (&SourcePath, Text), is_file: bool, loader: &dyn Loader) -> Option<Entry> {
        let old = self.resume();
        let checker = &mut self.checker;
        let (errors, mut statements) = (checker.reporter.errors(), Vec::new());
        let loaded = self.entries.load(checker, source, is_file, loader);
        check_additions(checker, old, |_, found| statements = found);
        if checker.reporter.errors() == errors {
            report_unexplained_failure(checker, old);
        }
        if checker.reporter.errors() > errors {
            self.forget_failures(old);
            return None;
        }
        Some(Entry { loaded, statements })
    }

    /// What could stand where the text has [`CURSOR_NAME`].
    pub fn complete(&mut self, path: &SourcePath, text: String, loader: &dyn Loader) -> Option<Vec<Description>> {
        let (start, old) = (text.find(CURSOR_NAME)? as u32, self.resume());
        let checker = &mut self.checker;
        self.entries.load(checker, (path, Text { text, problem: None }), true, loader);
        let offered = checker.completions_in_entry(start, old);
        // The next entry must not be left to judge a `case` of this text.
        check_coverage(checker);
        checker.take_diagnostics();
        self.forget_failures(old);
        offered
    }

    fn resume(&mut self) -> Extent {
        self.checker.reporter.start_afresh();
        self.checker.types.resume_checking();
        Extent::of(&self.checker)
    }

    /// The checker remembers each answer and reports each error once, but the same mistake may be typed again.
    fn forget_failures(&mut self, old: Extent) {
        let Checker { program, classes, comptime, .. } = &mut self.checker;
        comptime.forget_failures();
        let mut retired = FxHashSet::default();
        for class in (old.classes..program.classes.len()).map(ClassId::new) {
            let kind = &program[class].kind;
            let has_errors = matches!(kind, ClassKind::Applied(..)) && classes.has_errors(class);
            if has_errors || program.parts(kind).iter().any(|part| retired.contains(part)) {
                retired.insert(class);
                program.retire(class);
            }
        }
    }

    /// What has been found since the last call.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let explain = |diagnostic: Diagnostic| {
            let words: Vec<_> = diagnostic.message.split(|it: char| !it.is_alphanumeric() && it != '_').collect();
            let is_concerned = |name: &&Symbol| words.iter().filter(|&&word| word == name.as_str()).count() > 1;
            let name = self.outdated.iter().find(is_concerned);
            let note = |name| format!("{name} has been declared again, and what came before keeps the earlier {name}");
            diagnostic.notes(name.map(note))
        };
        self.checker.take_diagnostics().into_iter().map(explain).collect()
    }

    pub fn file(&self, entry: &Entry) -> FileId {
        self.checker.items[entry.loaded.module].file
    }

    /// The functions that run it, in order. The last has its own statements, and the others those of its imports.
    pub fn functions(&mut self, entry: &Entry) -> Vec<FuncId> {
        entry.statements.iter().map(|&statements| self.checker.exact_instance(statements, &[])).collect()
    }

    /// If it ends in an expression, the global that gets the value, with its type. Where that is `Null` there is none.
    pub fn value(&mut self, entry: &Entry) -> Option<(GlobalId, ClassId)> {
        entry.loaded.value.map(|global| (global, self.checker.global_type(global)))
    }

    /// The function that prints a value of this global, which it takes.
    pub fn echo(&mut self, global: GlobalId) -> FuncId {
        self.checker.known_function(KnownFunction::Echo, &[self.checker.program[global].ty])
    }

    /// Lets later entries see what it imports and declares, except the globals that have been given no value. Gives
    /// the names that it has declared again.
    pub fn accept(&mut self, entry: Entry, has_value: impl Fn(GlobalId) -> bool) -> Vec<Symbol> {
        let mentions = entry.loaded.mentions.clone();
        mentions.iter().for_each(|&name| self.mentioners.entry(name).or_default().push(self.accepted.len()));
        self.accepted.push(Accepted { statements: entry.statements, mentions });
        let replaced = self.entries.accept(&mut self.checker, entry.loaded, has_value);
        let classes = replaced.iter().filter(|(_, entity)| matches!(entity, Entity::Class(_)));
        self.outdated.extend(classes.map(|&(name, _)| name));
        replaced.into_iter().map(|(name, _)| name).collect()
    }

    /// The entry point of a whole program, for the optimiser. It has the accepted entries that are linked to this one
    /// by the names that they mention, since no others can pass it a value, and then this one.
    pub fn program_for(&mut self, entry: &Entry) -> FuncId {
        let (mut names, mut linked) = (entry.loaded.mentions.clone(), FxHashSet::default());
        for next in 0.. {
            let Some(&name) = names.get_index(next) else { break };
            for &position in self.mentioners.get(&name).into_iter().flatten() {
                names
                    .extend(linked.insert(position).then_some(&self.accepted[position].mentions).into_iter().flatten());
            }
        }
        let has_imported = |accepted: &Accepted| accepted.statements.len() > 1;
        let earlier = self.accepted.iter().enumerate().filter(|&(at, it)| linked.contains(&at) || has_imported(it));
        let statements = earlier.flat_map(|(_, it)| &it.statements).chain(&entry.statements).copied().collect();
        start_with_statements(&mut self.checker, statements);
        self.checker.entry()
    }

    /// The files that declare the top-level operations which the entry mentions.
    pub fn files_mentioned(&self, entry: &Entry) -> Vec<FileId> {
        let (items, module) = (&self.checker.items, entry.loaded.module);
        let env = Env::new(module, items[module].scope);
        let declarations = entry.loaded.mentions.iter().filter_map(|&name| items.find_visible(&env, name));
        declarations.filter(|it| matches!(it.entity, Entity::Operations(_))).map(|it| it.span.file).collect()
    }

    /// The class that the entry's last expression names, which may be written like any type.
    pub fn class_named(&mut self, entry: &Entry) -> Option<ClassId> {
        let (global, _) = self.value(entry)?;
        let statements = self.checker.template_body(*entry.statements.last()?).ok()?;
        let store = statements.insts().find(|inst| inst.op == Op::StoreGlobal(global))?;
        let mut value = store.args[0];
        loop {
            let source = statements.insts().find(|inst| inst.result == value)?;
            match source.op {
                Op::Const(Value::Class(class)) => return Some(class),
                Op::Convert => value = source.args[0],
                _ => return None,
            }
        }
    }

    /// The functions that put the library in order after code has been stopped where it stood.
    pub fn recovery(&mut self) -> Vec<FuncId> {
        let operations = self.entries.library_operations(&self.checker.items, KnownFunction::Recover.name().into());
        operations.into_iter().map(|operation| self.checker.exact_instance(operation, &[])).collect()
    }

    /// The function that does what follows the last statement of a program, such as closing its files.
    pub fn ending(&mut self, home: &SourcePath, loader: &dyn Loader) -> Option<FuncId> {
        let nothing = self.check(home, Text { text: String::new(), problem: None }, loader)?;
        start_with_statements(&mut self.checker, nothing.statements);
        Some(self.checker.entry())
    }
}

/// Code can be of no use because of an error that was reported for an earlier entry.
fn report_unexplained_failure(checker: &mut Checker, old: Extent) {
    let Some(root) = checker.items.root() else { return };
    for template in checker.templates.ids_from(old.templates) {
        let declared = &checker.templates[template];
        let is_abstract = declared.operation().is_some_and(|operation| operation.body.is_none());
        if declared.env.module == root && !is_abstract && checker.template_body(template).is_err() {
            let message = "this needs something in which an earlier entry has found an error";
            return checker.error(Id::EvaluationFailed, checker.templates[template].span, message);
        }
    }
}
