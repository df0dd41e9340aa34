//! Document symbols, from the syntax tree alone.

use jmf_diagnostics::{FileId, Source, Span, Symbol};
use jmf_grammar::ast::{Class, Declaration, File, Item, Member, Name, Pattern, PatternKind, Statement};
use lsp_types::{DocumentSymbol, SymbolKind as Kind};

use super::places;

struct Entry {
    name: Name,
    kind: Kind,
    /// Holds the name and the children.
    extent: Span,
    children: Vec<Entry>,
}

impl Entry {
    fn new(name: Name, kind: Kind, extent: Span) -> Entry {
        let extent = Span { start: extent.start.min(name.span.start), end: extent.end.max(name.span.end), ..extent };
        Entry { name, kind, extent, children: Vec::new() }
    }

    #[expect(deprecated, reason = "the structure has no default for its field `deprecated`")]
    fn symbol(&self, source: &Source) -> DocumentSymbol {
        DocumentSymbol {
            name: self.name.symbol.to_string(),
            kind: self.kind,
            range: places::range(source, self.extent),
            selection_range: places::range(source, self.name.span),
            children: Some(self.children.iter().map(|child| child.symbol(source)).collect()),
            detail: None,
            tags: None,
            deprecated: None,
        }
    }
}

pub fn symbols(source: &Source) -> Vec<DocumentSymbol> {
    let (file, _) = jmf_grammar::parse(FileId::default(), &source.text);
    file.items.iter().flat_map(|it| item(&file, it)).map(|entry| entry.symbol(source)).collect()
}

/// Every declaration, each with the name of the one that holds it.
pub fn declarations(source: &Source) -> Vec<(Name, Kind, Option<Symbol>)> {
    let (file, _) = jmf_grammar::parse(FileId::default(), &source.text);
    let mut waiting: Vec<_> = file.items.iter().flat_map(|it| item(&file, it)).map(|entry| (entry, None)).collect();
    let mut found = Vec::new();
    while let Some((Entry { name, kind, children, .. }, holder)) = waiting.pop() {
        found.push((name, kind, holder));
        waiting.extend(children.into_iter().map(|child| (child, Some(name.symbol))));
    }
    found.sort_by_key(|(name, ..)| name.span);
    found
}

/// Whether a file that imports this text can use the name.
pub fn exports(text: &str, name: &str) -> bool {
    let (file, _) = jmf_grammar::parse(FileId::default(), text);
    let is_private = |it: &Item| matches!(it, Item::PrivateVariable(_) | Item::Declaration(Declaration::Private(_)));
    let public = file.items.iter().filter(|it| !is_private(it));
    public.flat_map(|it| item(&file, it)).any(|entry| entry.name.symbol.as_str() == name)
}

fn item(file: &File, item: &Item) -> Vec<Entry> {
    match item {
        Item::Declaration(it) => declaration(file, it).into_iter().collect(),
        Item::Package { name, declarations } => {
            let children: Vec<_> = declarations.iter().filter_map(|it| declaration(file, it)).collect();
            let extent = children.last().map_or(name.span, |last| last.extent);
            vec![Entry { children, ..Entry::new(*name, Kind::PACKAGE, extent) }]
        }
        Item::Statement(Statement::Variable(it)) | Item::PrivateVariable(Statement::Variable(it)) => {
            vec![Entry::new(it.name, Kind::VARIABLE, file.exprs[it.value].span)]
        }
        Item::Statement(Statement::Destructure { pattern, .. })
        | Item::PrivateVariable(Statement::Destructure { pattern, .. }) => variables(pattern),
        Item::Statement(_) | Item::PrivateVariable(_) | Item::Import { .. } | Item::Strict(_) => Vec::new(),
    }
}

fn variables(pattern: &Pattern) -> Vec<Entry> {
    match &pattern.kind {
        PatternKind::Name(name) => vec![Entry::new(*name, Kind::VARIABLE, name.span)],
        PatternKind::Tuple(parts) => parts.iter().flat_map(variables).collect(),
        _ => Vec::new(),
    }
}

fn declaration(file: &File, declaration: &Declaration) -> Option<Entry> {
    Some(match declaration {
        Declaration::Private(inner) => return self::declaration(file, inner),
        Declaration::Enum { class, values } => {
            let values = values.iter().map(|&value| Entry::new(value, Kind::ENUM_MEMBER, value.span));
            let children = values.chain(class.members.iter().filter_map(|it| member(file, class, it))).collect();
            Entry { children, ..Entry::new(class.name, Kind::ENUM, class.span) }
        }
        Declaration::Class(class) | Declaration::SealedClass(class) => {
            let children = class.members.iter().filter_map(|it| member(file, class, it)).collect();
            Entry { children, ..Entry::new(class.name, Kind::CLASS, class.span) }
        }
        Declaration::Operation(it) => Entry::new(it.name, Kind::FUNCTION, it.span),
        Declaration::Const(it) => Entry::new(it.name, Kind::CONSTANT, file.exprs[it.value].span),
        Declaration::Broken(_) => return None,
    })
}

fn member(file: &File, class: &Class, member: &Member) -> Option<Entry> {
    Some(match member {
        Member::Attribute(it) => Entry::new(it.name, Kind::FIELD, file.exprs[it.initialiser.unwrap_or(it.ty)].span),
        Member::Slot { name, value } => Entry::new(*name, Kind::PROPERTY, file.exprs[*value].span),
        Member::Operation(it) if it.name.symbol == class.name.symbol => Entry::new(it.name, Kind::CONSTRUCTOR, it.span),
        Member::Operation(it) => Entry::new(it.name, Kind::METHOD, it.span),
        Member::Private(inner) => return self::member(file, class, inner),
        Member::Broken(_) => return None,
    })
}
