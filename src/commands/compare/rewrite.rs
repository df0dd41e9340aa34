//! Puts another metaclass on a class, in memory only.

use std::ops::Range;
use std::path::{Path, PathBuf};

use jmf_diagnostics::{Id, Sources, Span};
use jmf_grammar::ast::{self, Item};

use crate::failure::{Failure, Outcome};
use crate::loader::FileLoader;
use crate::pipeline::{Compilation, Rules};

/// On a line of its own at the end, so that it moves no diagnostic.
const LAYOUTS_IMPORT: &str = "\n;import 'std/layouts';\n";

pub struct Declaration {
    path: PathBuf,
    text: String,
    /// Where the class's name starts, which no change moves.
    name_start: u32,
    /// The metaclass as written, or the empty place for the clause.
    metaclass: Range<usize>,
}

/// Splits at the commas that are outside brackets, as `Grid(2,3)` is one metaclass.
pub fn metaclasses(lists: &[String]) -> Outcome<Vec<String>> {
    let mut depth = 0;
    let is_separator = |letter| {
        depth += i32::from(matches!(letter, '(' | '[')) - i32::from(matches!(letter, ')' | ']'));
        letter == ',' && depth == 0
    };
    let names: Vec<_> = lists.join(",").split(is_separator).map(|name| name.trim().to_owned()).collect();
    if names.iter().any(String::is_empty) {
        return Err(Failure::Environment(
            "--metaclass takes names with commas between them, as in Class,Struct".into(),
        ));
    }
    Ok(names)
}

impl Declaration {
    /// Looks in the root file first. The program may have errors, which another metaclass might cure.
    pub fn find(compilation: &mut Compilation, name: &str) -> Outcome<Self> {
        let (root, sources) = (compilation.checker.root_file(), compilation.checker.sources());
        for file in compilation.checker.files_with_classes() {
            let source = &sources[file];
            let (tree, _) = jmf_grammar::parse(file, &source.text);
            if let Some(class) = classes(&tree).find(|class| class.name.symbol.as_str() == name) {
                let metaclass = match class.metaclass.map(|metaclass| tree.exprs[metaclass].span) {
                    Some(Span { start, end, .. }) => start as usize..end as usize,
                    None => clause_place(class, &source.text),
                };
                let (path, text) = (source.name.as_str().into(), source.text.clone());
                return Ok(Self { path, text, name_start: class.name.span.start, metaclass });
            }
        }
        let missing = format!("{} declares no class {name}, nor do its imports", sources[root].name);
        compilation.report()?;
        Err(Failure::Environment(missing))
    }

    /// Imports `std/layouts` only if the name means nothing without it, so that it hides nothing of the user's.
    pub fn check_with(&self, metaclass: &str, root: &Path, rules: Rules) -> Outcome<Compilation> {
        let mut text = self.text.clone();
        let keyword = if self.metaclass.is_empty() { " metaclass " } else { "" };
        text.replace_range(self.metaclass.clone(), &format!("{keyword}{metaclass} "));
        let check = |text| Compilation::check_with(FileLoader::pretending(&self.path, text), root, rules);
        let compilation = check(text.clone())?;
        let is_unknown = compilation.diagnostics.iter().any(|diagnostic| {
            matches!(diagnostic.id, Id::UnknownName | Id::UnknownType)
                && diagnostic.span.start as usize == self.metaclass.start + keyword.len()
        });
        if is_unknown { check(text + LAYOUTS_IMPORT) } else { Ok(compilation) }
    }

    /// `None` for a generic class whose applications differ in size.
    pub fn instance_size(&self, compilation: &mut Compilation) -> Option<u64> {
        let checker = &mut compilation.checker;
        let mut classes: Vec<_> = checker.described_classes().into_iter().map(|(_, class)| class).collect();
        classes.retain(|&class| {
            let span = checker.declared_at(class);
            span.is_some_and(|span| self.is_name(span, checker.sources())) && checker.ensure_layout(class)
        });
        let mut sizes = classes.into_iter().map(|class| u64::from(checker.layout_of(class).size));
        sizes.next().filter(|&first| sizes.all(|size| size == first))
    }

    fn is_name(&self, span: Span, sources: &Sources) -> bool {
        span.start == self.name_start && Path::new(&sources[span.file].name) == self.path
    }
}

fn classes(tree: &ast::File) -> impl Iterator<Item = &ast::Class> {
    let declarations = tree.items.iter().flat_map(|item| match item {
        Item::Declaration(declaration) => std::slice::from_ref(declaration),
        Item::Package { declarations, .. } => declarations,
        Item::Import { .. } | Item::Statement(_) | Item::PrivateVariable(_) | Item::Strict(_) => &[],
    });
    declarations.filter_map(class_in)
}

fn class_in(declaration: &ast::Declaration) -> Option<&ast::Class> {
    match declaration {
        ast::Declaration::Class(class) | ast::Declaration::SealedClass(class) => Some(class),
        ast::Declaration::Private(inner) => class_in(inner),
        _ => None,
    }
}

/// After the name, and after the type parameters if there are any.
fn clause_place(class: &ast::Class, text: &str) -> Range<usize> {
    let mut end = class.name.span.end as usize;
    if !class.type_params.is_empty() {
        let mut depth = 0;
        let closes_list = |letter| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            letter == ')' && depth == 0
        };
        end += text[end..].find(closes_list).map_or(0, |bracket| bracket + 1);
    }
    end..end
}
