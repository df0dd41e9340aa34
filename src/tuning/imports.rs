//! Imports what an edit names, and drops the imports that it leaves unused.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::LazyLock;

use jmf_diagnostics::{Diagnostic, FileId, Id, Symbol};
use jmf_grammar::ast::{self, Declaration, ExprKind, Item};

use super::edit::{Splice, range, spliced};
use super::program::{Draft, File, Program, imports};
use crate::failure::Outcome;

#[derive(Clone, Copy)]
pub enum Placement {
    /// Where a person would write them.
    Top,
    /// Where they move no diagnostic.
    End,
}

/// The import of each public module of the library, and the names that it gives.
static LIBRARY: LazyLock<Vec<(&str, Vec<Symbol>)>> = LazyLock::new(|| {
    let public = jmf_stdlib::modules().iter().filter(|it| !it.is_implicit() && it.name.matches('/').count() == 1);
    public
        .map(|module| (module.name.trim_end_matches(".jmf"), declared(&parse(module.text), false).collect()))
        .collect()
});

/// A name that means something in the file already keeps its meaning, so that no import hides anything of the user's.
pub fn needed_by(code: &[&str], file: &File, program: &Program, placement: Placement) -> Vec<Splice> {
    let trees: Vec<_> = code.iter().collect::<BTreeSet<_>>().into_iter().map(|code| parse(code)).collect();
    let names = trees.iter().flat_map(|tree| &tree.exprs).filter_map(|expr| match &expr.kind {
        ExprKind::Path(path) => Some(path[0].symbol),
        _ => None,
    });
    let unknown =
        names.filter(|&name| !trees.iter().chain([&file.tree]).any(|it| declared(it, true).any(|it| it == name)));
    let paths: BTreeSet<_> = unknown.filter_map(|name| import_for(name, file, program)).collect();
    let statements: String = paths.iter().map(|path| format!("import {};\n", quoted(path))).collect();
    match placement {
        _ if paths.is_empty() => Vec::new(),
        Placement::Top => vec![at_top(statements, file)],
        Placement::End => vec![Splice::insert(file.text.len(), format!("\n;{statements}"))],
    }
}

/// `None` if the file imports the name already, or nothing has it.
fn import_for(name: Symbol, file: &File, program: &Program) -> Option<String> {
    let own: Vec<_> = program.files.iter().filter(|it| declared(&it.tree, false).any(|it| it == name)).collect();
    if own.iter().any(|home| spelling_in(file, home).is_some()) {
        return None;
    }
    match LIBRARY.iter().find(|(_, names)| names.contains(&name)) {
        Some(&(module, _)) => {
            imports(&file.tree).all(|(path, _)| path.trim_end_matches(".jmf") != module).then(|| module.into())
        }
        // No path leads to a dependency on every machine, but its name does.
        None if own.first()?.is_of_dependency => {
            program.files.iter().filter(|it| !it.is_of_dependency).find_map(|other| spelling_in(other, own[0]))
        }
        None => Some(relative_import(&file.path.identity, &own[0].path.identity)),
    }
}

fn spelling_in(importer: &File, imported: &File) -> Option<String> {
    importer.imported.iter().find(|(_, file)| *file == imported.path.identity).map(|(import, _)| import.clone())
}

fn relative_import(from: &Path, to: &Path) -> String {
    let mut folders = from.ancestors().skip(1).enumerate();
    let (steps_up, rest) = folders.find_map(|(up, it)| Some((up, to.strip_prefix(it).ok()?))).unwrap_or((0, to));
    "../".repeat(steps_up) + rest.to_string_lossy().trim_end_matches(".jmf")
}

fn quoted(path: &str) -> String {
    format!("'{}'", path.replace('\\', "\\\\").replace('\'', "\\'").replace('\n', "\\n"))
}

/// In front of the other imports; or else after `strict;`, or after the comment that heads the file.
fn at_top(statements: String, file: &File) -> Splice {
    let text = &file.text;
    if let Some((_, path)) = imports(&file.tree).next() {
        return Splice::insert(text[..path.start as usize].rfind("import").unwrap_or(0), statements);
    }
    if let Some(Item::Strict(keyword)) = file.tree.items.first() {
        let start = keyword.start as usize;
        let end = text[start..].find(';').map_or(text.len(), |at| start + at + 1);
        return Splice::insert(end, format!("\n\n{}", statements.trim_end()));
    }
    let lines = || text.split_inclusive('\n');
    let comment: usize =
        lines().take_while(|line| line.starts_with("//") || line.starts_with("#!")).map(str::len).sum();
    let first_line = lines().next().filter(|line| line.starts_with("#!")).map_or(0, str::len);
    Splice::insert(if text[comment..].starts_with('\n') { comment + 1 } else { first_line }, statements + "\n")
}

/// The draft without the imports that a strict file is now warned of.
pub fn without_unused(draft: &Draft, program: &Program) -> Outcome<Draft> {
    let is_unused_import = |diagnostic: &&Diagnostic| diagnostic.id == Id::UnusedImport;
    let before = program.check_quietly(&program.unchanged())?.diagnostics;
    let mut after = program.check_quietly(draft)?;
    let fixes = after.checker.take_fixes();
    let is_new = |now: &&Diagnostic| before.iter().filter(is_unused_import).all(|old| old.message != now.message);
    let warnings = after.diagnostics.iter().filter(is_unused_import).filter(is_new);
    let removals: Vec<_> = warnings.filter_map(|warning| fixes.of(warning)).flat_map(|fix| &fix.edits).collect();
    let texts = program.files.iter().zip(&draft.0).map(|(file, text)| {
        let own = removals.iter().filter(|edit| after.checker.sources()[edit.span.file].name == file.path.name);
        spliced(text, own.map(|edit| Splice { range: range(edit.span), text: edit.text.clone() }).collect())
    });
    Ok(Draft(texts.collect()))
}

fn parse(text: &str) -> ast::File {
    jmf_grammar::parse(FileId::default(), text).0
}

/// The names that a file declares outside packages, and those of its packages.
fn declared(tree: &ast::File, with_private: bool) -> impl Iterator<Item = Symbol> {
    tree.items.iter().filter_map(move |item| match item {
        Item::Declaration(Declaration::Private(_)) if !with_private => None,
        Item::Declaration(declaration) => Some(name_of(declaration)),
        Item::Package { name, .. } => Some(name.symbol),
        _ => None,
    })
}

fn name_of(declaration: &Declaration) -> Symbol {
    match declaration {
        Declaration::Class(class) | Declaration::SealedClass(class) | Declaration::Enum { class, .. } => {
            class.name.symbol
        }
        Declaration::Operation(ast::Operation { name, .. })
        | Declaration::Const(ast::Const { name, .. })
        | Declaration::Broken(name) => name.symbol,
        Declaration::Private(inner) => name_of(inner),
    }
}
