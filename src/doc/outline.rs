//! A file's public declarations, as its source has them.

use jmf_diagnostics::{FileId, Source, Span};
use jmf_grammar::ast::{self, Annotation, Declaration, ExprId, Item, Member, Name, Param, Statement};

use super::comments::Comments;
use super::model::{Entry, Kind};

const MODIFIERS: [&str; 5] = ["class", "const", "enum", "sealed", "var"];
/// A constant's value or a slot's initialiser is shown if it is no longer than this.
const LONGEST_VALUE: u32 = 48;

pub struct Outline {
    pub comment: String,
    pub declarations: Vec<Entry>,
    /// Of all its classes, for a private one may pass them on.
    pub members: Vec<Entry>,
}

impl Outline {
    pub fn of(file: FileId, source: &Source) -> Self {
        let (tree, comments) = (jmf_grammar::parse(file, &source.text).0, Comments::of(file, &source.text));
        let mut reader = Reader { source, tree: &tree, comments, first: None, members: Vec::new() };
        let mut declarations: Vec<_> = tree.items.iter().flat_map(|item| reader.item(item)).collect();
        let comment = reader.comments.of_file(reader.first);
        declarations.iter_mut().take(1).filter(|first| first.lead == comment).for_each(|first| first.lead.clear());
        Self { comment, declarations, members: reader.members }
    }
}

struct Reader<'a> {
    source: &'a Source,
    tree: &'a ast::File,
    comments: Comments<'a>,
    /// Where the first declaration starts, public or not.
    first: Option<u32>,
    members: Vec<Entry>,
}

impl Reader<'_> {
    fn item(&mut self, item: &Item) -> Vec<Entry> {
        match item {
            Item::Declaration(declaration) => self.declaration(declaration).into_iter().collect(),
            Item::Package { name, declarations } => {
                let qualified = |entry: Entry| Entry { name: format!("{}::{}", name.symbol, entry.name), ..entry };
                declarations.iter().filter_map(|it| self.declaration(it)).map(qualified).collect()
            }
            // A script's globals are its working state, unless it says what they are for.
            Item::Statement(Statement::Variable(it)) => {
                let entry = self.value(Kind::Variable, &[], it.name, it.ty, Some(it.value));
                Some(entry).filter(|entry| !entry.comment.is_empty()).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }

    fn declaration(&mut self, declaration: &Declaration) -> Option<Entry> {
        match declaration {
            Declaration::Class(class) | Declaration::SealedClass(class) => Some(self.class(class)),
            Declaration::Enum { class, values } => {
                let entry = self.class(class);
                let values: Vec<_> = values.iter().map(|&it| self.value(Kind::Value, &[], it, None, None)).collect();
                self.members.extend(values);
                Some(entry)
            }
            Declaration::Operation(it) => {
                let is_test = it.annotations.iter().any(|annotation| annotation.name.symbol.as_str() == "Test");
                Some(self.operation(it)).filter(|_| !is_test)
            }
            Declaration::Const(it) => Some(self.value(Kind::Constant, &[], it.name, it.ty, Some(it.value))),
            Declaration::Private(inner) => self.declaration(inner).and(None),
            Declaration::Broken(_) => None,
        }
    }

    fn class(&mut self, class: &ast::Class) -> Entry {
        let bounds = class.type_params.iter().filter_map(|param| param.ty);
        let parts = bounds.chain(class.metaclass).chain(class.supers.iter().copied());
        let last = parts.map(|part| self.span(part).end).max().unwrap_or(class.name.span.end);
        let brace = self.tokens(last, class.span.end).iter().find(|&&token| self.text(token) == "{");
        let ends = (brace.map_or(last, |brace| brace.start), class.span.end);
        let entry = self.entry(Kind::Class, &[], class.name, &class.type_params, ends);
        for member in &class.members {
            let member = match member {
                Member::Attribute(it) => self.value(Kind::Slot, &it.annotations, it.name, Some(it.ty), it.initialiser),
                Member::Operation(it) => self.operation(it),
                _ => continue,
            };
            let type_parameters = [&entry.type_parameters[..], &member.type_parameters].concat();
            self.members.push(Entry { type_parameters, ..member });
        }
        entry
    }

    fn operation(&mut self, it: &ast::Operation) -> Entry {
        let body = it.body.map_or(it.span.end, |body| self.span(body).start);
        let head = it.result.map_or(body, |result| self.span(result).end);
        self.entry(Kind::Operation, &it.annotations, it.name, &it.type_params, (head, it.span.end))
    }

    fn value(
        &mut self,
        kind: Kind,
        marks: &[Annotation],
        name: Name,
        ty: Option<ExprId>,
        value: Option<ExprId>,
    ) -> Entry {
        let (head, value) = (ty.map_or(name.span, |ty| self.span(ty)).end, value.map(|value| self.span(value)));
        let is_shown =
            |it: &Span| it.end - it.start <= LONGEST_VALUE && !(self.source.is_library && self.text(*it).contains('_'));
        let ends = (value.filter(is_shown).map_or(head, |it| it.end), value.map_or(head, |it| it.end));
        self.entry(kind, marks, name, &[], ends)
    }

    /// `ends` are those of the signature and of the whole.
    fn entry(&mut self, kind: Kind, marks: &[Annotation], name: Name, types: &[Param], ends: (u32, u32)) -> Entry {
        let before = |start, words: &[&str]| {
            self.comments
                .pieces
                .token_before(start)
                .filter(|&token| words.contains(&self.text(token)))
                .map(|it| it.start)
        };
        let plain = std::iter::successors(Some(name.span.start), |&start| before(start, &MODIFIERS)).last();
        let plain = plain.unwrap_or(name.span.start);
        let start = marks.first().map(|first| first.span.start).or(before(plain, &["private"])).unwrap_or(plain);
        self.first.get_or_insert(start);
        Entry {
            name: name.symbol.to_string(),
            kind,
            place: name.span,
            // The library's annotations are for the compiler.
            signature: self.one_line(if self.source.is_library { plain } else { start }, ends.0),
            type_parameters: types.iter().map(|param| param.name.symbol).collect(),
            comment: self.comments.on(start, name.span.start, ends.1),
            lead: self.comments.leading_to(start),
            is_made: false,
            class: None,
        }
    }

    fn one_line(&self, start: u32, end: u32) -> String {
        let (mut line, mut at) = (String::new(), start);
        for &token in self.tokens(start, end) {
            if token.start > at && self.text(token) == ")" {
                line.truncate(line.trim_end_matches(',').len());
            } else if token.start > at && !line.ends_with('(') {
                line.push(' ');
            }
            line += self.text(token);
            at = token.end;
        }
        line.trim_end_matches([';', ' ']).to_owned()
    }

    fn tokens(&self, start: u32, end: u32) -> &[Span] {
        let tokens = &self.comments.pieces.tokens;
        let index = |offset| tokens.partition_point(|token| token.start < offset);
        &tokens[index(start)..index(end.max(start))]
    }

    fn span(&self, expr: ExprId) -> Span {
        self.tree.exprs[expr].span
    }

    fn text(&self, span: Span) -> &str {
        &self.source.text[span.start as usize..span.end as usize]
    }
}
