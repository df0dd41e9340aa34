//! Document symbols, from the syntax tree alone.

use jmf_diagnostics::{FileId, Source, Span};
use jmf_grammar::ast::{Class, Declaration, File, Item, Member, Name, Statement};
use serde_json::{Value, json};

use super::places;

/// The protocol's `SymbolKind`.
#[derive(Clone, Copy)]
enum Kind {
    Package = 4,
    Class = 5,
    Method = 6,
    Property = 7,
    Field = 8,
    Constructor = 9,
    Function = 12,
    Variable = 13,
    Constant = 14,
}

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

    fn to_json(&self, source: &Source) -> Value {
        json!({
            "name": self.name.symbol.as_str(),
            "kind": self.kind as u8,
            "range": places::range(source, self.extent),
            "selectionRange": places::range(source, self.name.span),
            "children": self.children.iter().map(|child| child.to_json(source)).collect::<Vec<_>>(),
        })
    }
}

pub fn symbols(source: &Source) -> Value {
    let (file, _) = jmf_grammar::parse(FileId::default(), &source.text);
    file.items.iter().filter_map(|it| item(&file, it)).map(|entry| entry.to_json(source)).collect()
}

fn item(file: &File, item: &Item) -> Option<Entry> {
    match item {
        Item::Declaration(it) => declaration(file, it),
        Item::Package { name, declarations } => {
            let children: Vec<_> = declarations.iter().filter_map(|it| declaration(file, it)).collect();
            let extent = children.last().map_or(name.span, |last| last.extent);
            Some(Entry { children, ..Entry::new(*name, Kind::Package, extent) })
        }
        Item::Statement(Statement::Variable(it)) => {
            Some(Entry::new(it.name, Kind::Variable, file.exprs[it.value].span))
        }
        Item::Statement(Statement::Expr(_)) | Item::Import { .. } => None,
    }
}

fn declaration(file: &File, declaration: &Declaration) -> Option<Entry> {
    Some(match declaration {
        Declaration::Class(class) => {
            let children = class.members.iter().filter_map(|it| member(file, class, it)).collect();
            Entry { children, ..Entry::new(class.name, Kind::Class, class.span) }
        }
        Declaration::Operation(it) => Entry::new(it.name, Kind::Function, it.span),
        Declaration::Const(it) => Entry::new(it.name, Kind::Constant, file.exprs[it.value].span),
        Declaration::Broken(_) => return None,
    })
}

fn member(file: &File, class: &Class, member: &Member) -> Option<Entry> {
    Some(match member {
        Member::Attribute(it) => Entry::new(it.name, Kind::Field, file.exprs[it.initialiser.unwrap_or(it.ty)].span),
        Member::Slot { name, value } => Entry::new(*name, Kind::Property, file.exprs[*value].span),
        Member::Operation(it) if it.name.symbol == class.name.symbol => Entry::new(it.name, Kind::Constructor, it.span),
        Member::Operation(it) => Entry::new(it.name, Kind::Method, it.span),
        Member::Broken(_) => return None,
    })
}
