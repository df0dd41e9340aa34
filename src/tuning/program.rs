//! The user's files as they were read, and what they declare.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use jmf_diagnostics::{FileId, Id, Span};
use jmf_grammar::ast::{self, Declaration, ExprKind, Item};
use jmf_typeck::{Loader, SourcePath};
use serde::{Deserialize, Serialize};

use crate::failure::Outcome;
use crate::loader::{FileLoader, identity};
use crate::pipeline::{Compilation, Rules};

pub struct Program {
    pub root: PathBuf,
    pub rules: Rules,
    /// The root first, then in the order in which they were read.
    pub files: Vec<File>,
}

pub struct File {
    pub path: SourcePath,
    pub text: String,
    pub tree: ast::File,
    /// Its imports of files, as written and with the identities that they lead to.
    pub imported: Vec<(String, PathBuf)>,
    pub is_of_dependency: bool,
}

/// The text of each of [`Program::files`], after some edits.
#[derive(Clone, PartialEq, Eq)]
pub struct Draft(pub Vec<String>);

/// Where the name of a class starts in its declaration.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ClassPlace {
    pub file: String,
    pub start: u32,
}

/// A type such as `VectorOf(Point)`, with its parts as the source spells them.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct WrittenType {
    pub name: String,
    pub arguments: Vec<String>,
}

impl Program {
    /// The program may have errors, which an edit might cure.
    pub fn of(compilation: &Compilation, root: &Path, rules: Rules) -> Self {
        let is_undecodable = |id| {
            let mut diagnostics = compilation.diagnostics.iter();
            diagnostics.any(|it| it.span.file == id && matches!(it.id, Id::BadEncoding | Id::FileTooLarge))
        };
        let sources = (0..).map(FileId).zip(compilation.checker.sources().iter());
        let files = sources.filter(|&(id, source)| !source.is_library && !is_undecodable(id)).map(|(id, source)| {
            let path = SourcePath { name: source.name.clone(), identity: identity(source.name.as_ref()) };
            let (tree, _) = jmf_grammar::parse(id, &source.text);
            let resolved =
                |import: &str| Some((import.to_owned(), compilation.loader.resolve(&path, import).ok()?.identity));
            let imported = imports(&tree).filter_map(|(import, _)| resolved(import)).collect();
            let is_of_dependency = compilation.loader.is_of_dependency(source);
            File { path, text: source.text.clone(), tree, imported, is_of_dependency }
        });
        Self { root: root.into(), rules, files: files.collect() }
    }

    pub fn unchanged(&self) -> Draft {
        Draft(self.files.iter().map(|file| file.text.clone()).collect())
    }

    pub fn has_dependency_changed(&self, draft: &Draft) -> bool {
        self.files.iter().zip(&draft.0).any(|(file, text)| file.is_of_dependency && file.text != *text)
    }

    /// Finds the draft in place of the files, so it also misses what is saved in them meanwhile.
    pub fn loader(&self, draft: &Draft) -> FileLoader {
        let identities = self.files.iter().map(|file| file.path.identity.clone());
        FileLoader::pretending_all(identities.zip(draft.0.iter().cloned()).collect())
    }

    pub fn check_quietly(&self, draft: &Draft) -> Outcome<Compilation> {
        Compilation::check_quietly(self.loader(draft), &self.root, self.rules)
    }

    pub fn class_named(&self, name: &str) -> Option<ClassPlace> {
        self.files.iter().find_map(|file| {
            let class = file.classes().find(|class| class.name.symbol.as_str() == name)?;
            Some(ClassPlace { file: file.path.name.clone(), start: class.name.span.start })
        })
    }

    /// With the index of its file.
    pub fn class_at(&self, place: &ClassPlace) -> Option<(usize, &ast::Class)> {
        let index = self.files.iter().position(|file| file.path.name == place.file)?;
        Some((index, self.files[index].classes().find(|class| class.name.span.start == place.start)?))
    }

    /// The applications whose first argument starts with a class of the program, or with a type parameter of one.
    pub fn written_types(&self) -> Vec<WrittenType> {
        let classes = self.files.iter().flat_map(File::classes);
        let names = classes.flat_map(|class| class.type_params.iter().map(|param| param.name).chain([class.name]));
        let names: HashSet<_> = names.map(|name| name.symbol.as_str()).collect();
        let mut types: Vec<_> = self.files.iter().flat_map(File::applications).map(|(_, written)| written).collect();
        types.retain(|written| {
            let head = written.arguments[0].split('(').next().unwrap_or_default();
            names.contains(head.rsplit("::").next().unwrap_or(head))
        });
        types.sort_by(|a, b| (&a.name, &a.arguments).cmp(&(&b.name, &b.arguments)));
        types.dedup();
        types
    }
}

impl File {
    pub fn classes(&self) -> impl Iterator<Item = &ast::Class> {
        let declarations = self.tree.items.iter().flat_map(|item| match item {
            Item::Declaration(declaration) => std::slice::from_ref(declaration),
            Item::Package { declarations, .. } => declarations,
            Item::Import { .. } | Item::Statement(_) | Item::PrivateVariable(_) | Item::Strict(_) => &[],
        });
        declarations.filter_map(class_in)
    }

    /// Each call that has the form of a type with arguments.
    pub fn applications(&self) -> impl Iterator<Item = (Span, WrittenType)> {
        let text = |id: ast::ExprId| {
            let span = self.tree.exprs[id].span;
            self.text[span.start as usize..span.end as usize].to_owned()
        };
        let is_type = |id: ast::ExprId| matches!(self.tree.exprs[id].kind, ExprKind::Path(_) | ExprKind::Call { .. });
        self.tree.exprs.iter().filter_map(move |expr| match &expr.kind {
            ExprKind::Call { callee, args, .. } if args.first().copied().is_some_and(is_type) => {
                let arguments = args.iter().copied().map(text).collect();
                Some((expr.span, WrittenType { name: text(*callee), arguments }))
            }
            _ => None,
        })
    }
}

/// Each with the place of its quoted path.
pub fn imports(tree: &ast::File) -> impl Iterator<Item = (&str, Span)> {
    tree.items.iter().filter_map(|item| match item {
        Item::Import { path, span } => Some((path.as_str(), *span)),
        _ => None,
    })
}

fn class_in(declaration: &Declaration) -> Option<&ast::Class> {
    match declaration {
        Declaration::Class(class) | Declaration::SealedClass(class) => Some(class),
        Declaration::Private(inner) => class_in(inner),
        _ => None,
    }
}
