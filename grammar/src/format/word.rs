//! The written tokens, each with what the parser found out about it.

use std::collections::HashSet;

use jmf_diagnostics::{Diagnostic, FileId};

use crate::ast::{Annotation, Declaration, ExprKind, File, Item, Member, Operation};
use crate::report::Report;
use crate::token::{Kind, Token};
use crate::{lexer, punctuation};

pub struct Word<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// The white space and comments in front of it.
    pub gap: &'a str,
    pub boundary: Boundary,
    /// Tells `a - b` from `-b` and from the name in `-(b:Vec)`, and `a = b` from the `=` of a definition.
    pub is_binary_operator: bool,
    /// For an arrow, whether it is that of a function type.
    pub is_in_type: bool,
    /// For a bracket, whether it and its partner are on different lines.
    pub is_tall: bool,
}

/// What ends in front of a word.
#[derive(Clone, Copy, PartialEq)]
pub enum Boundary {
    None,
    /// Also a member, an arm, or the `{` in front of the first of these.
    Statement,
    /// An annotation, a list element, an argument or a parameter; or the bracket in front of the first of these.
    Element,
    Binding,
}

impl Word<'_> {
    /// All that the tree depends on.
    pub fn meaning(&self) -> (Kind, &str, Boundary) {
        (self.kind, self.text, self.boundary)
    }
}

/// The words of a file that parses, and what follows the last of them.
pub fn read(file: FileId, text: &str) -> Result<(Vec<Word<'_>>, &str), Vec<Diagnostic>> {
    let (tree, diagnostics) = crate::parse(file, text);
    if !diagnostics.is_empty() {
        return Err(diagnostics);
    }
    let mut report = Report::new(file);
    let written = lexer::tokenize(text, &mut report);
    let punctuated = punctuation::punctuate(&written, text, &mut report);
    let end = written.last().map_or(0, |last| last.end as usize);
    Ok((words(text, &written, &punctuated, &tree), &text[end..]))
}

fn words<'a>(text: &'a str, written: &[Token], punctuated: &[Token], tree: &File) -> Vec<Word<'a>> {
    let ends = Ends::of(tree);
    let mut roles = punctuated.iter().peekable();
    let mut words: Vec<Word> = Vec::with_capacity(written.len());
    let mut openers: Vec<(usize, usize)> = Vec::new();
    let (mut boundary, mut previous_end, mut line, mut closed) = (Boundary::Statement, 0, 0, None);
    let mut written = written.iter();
    while let Some(token) = written.next() {
        while let Some(implied) = roles.next_if(|role| role.start == role.end) {
            boundary = if implied.kind == Kind::Semicolon { Boundary::Statement } else { Boundary::Binding };
        }
        // A stray `;` has no role.
        let mut role = roles.next_if(|role| role.start == token.start).map(|role| role.kind);
        let mut token = *token;
        // A backtick string is one word, with all that its holes hold.
        let mut depth = usize::from(token.kind == Kind::OpenTemplate);
        while depth > 0
            && let Some(part) = written.next()
        {
            depth =
                depth + usize::from(part.kind == Kind::OpenTemplate) - usize::from(part.kind == Kind::CloseTemplate);
            (token.end, role) = (part.end, Some(Kind::Template));
            while roles.next_if(|role| role.start < part.end).is_some() {}
        }
        let (kind, gap) = (role.unwrap_or(token.kind), &text[previous_end as usize..token.start as usize]);
        line += usize::from(token.starts_line);
        let mut word = Word {
            kind,
            text: token.text(text),
            gap,
            boundary,
            is_binary_operator: ends.left_operands.contains(&previous_end),
            is_in_type: closed.take() == Some(Kind::OpenFunctionType),
            is_tall: false,
        };
        if kind.opens() {
            openers.push((words.len(), line));
        } else if kind.closes()
            && let Some((opener, opening_line)) = openers.pop()
        {
            word.is_tall = opening_line != line;
            words[opener].is_tall = word.is_tall;
            closed = Some(words[opener].kind);
        }
        let is_in_list =
            openers.last().is_some_and(|&(opener, _)| words.get(opener).unwrap_or(&word).kind != Kind::OpenBrace);
        boundary = match role {
            None => boundary,
            Some(Kind::Semicolon | Kind::OpenBrace) => Boundary::Statement,
            Some(Kind::InnerSemicolon) => Boundary::Binding,
            Some(Kind::CloseBrace) if ends.operations.contains(&token.end) => Boundary::Statement,
            Some(Kind::Comma) if is_in_list || ends.enum_values.contains(&previous_end) => Boundary::Element,
            Some(_) if kind.opens() || ends.annotations.contains(&token.end) => Boundary::Element,
            Some(_) => Boundary::None,
        };
        previous_end = token.end;
        words.push(word);
    }
    words
}

/// The offsets at which some parts of the tree end.
#[derive(Default)]
struct Ends {
    left_operands: HashSet<u32>,
    operations: HashSet<u32>,
    annotations: HashSet<u32>,
    enum_values: HashSet<u32>,
}

impl Ends {
    fn of(tree: &File) -> Self {
        let mut ends = Self::default();
        for expr in &tree.exprs {
            if let ExprKind::Binary { left, .. } = expr.kind {
                ends.left_operands.insert(tree.exprs[left].span.end);
            }
        }
        for item in &tree.items {
            match item {
                Item::Package { declarations, .. } => declarations.iter().for_each(|inner| ends.declaration(inner)),
                Item::Declaration(declaration) => ends.declaration(declaration),
                Item::Import { .. } | Item::Statement(_) | Item::Strict(_) | Item::PrivateVariable(_) => {}
            }
        }
        ends
    }

    fn declaration(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Private(inner) => self.declaration(inner),
            Declaration::Enum { class, values } => {
                self.enum_values.extend(values.iter().map(|value| value.span.end));
                class.members.iter().for_each(|member| self.member(member));
            }
            Declaration::Class(class) | Declaration::SealedClass(class) => {
                class.members.iter().for_each(|member| self.member(member))
            }
            Declaration::Operation(operation) => self.operation(operation),
            Declaration::Const(_) | Declaration::Broken(_) => {}
        }
    }

    fn member(&mut self, member: &Member) {
        match member {
            Member::Attribute(attribute) => self.annotate(&attribute.annotations),
            Member::Operation(operation) => self.operation(operation),
            Member::Private(inner) => self.member(inner),
            Member::Slot { .. } | Member::Broken(_) => {}
        }
    }

    fn operation(&mut self, operation: &Operation) {
        self.operations.insert(operation.span.end);
        self.annotate(&operation.annotations);
    }

    fn annotate(&mut self, annotations: &[Annotation]) {
        self.annotations.extend(annotations.iter().map(|annotation| annotation.span.end));
    }
}
