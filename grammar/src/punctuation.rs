//! Ends every statement with exactly one `;`, and retags the tokens whose role shows only far ahead of them.

use jmf_diagnostics::Id;

use crate::report::Report;
use crate::token::{Kind, Token};

/// The brackets in `tokens` must match.
pub fn punctuate(tokens: &[Token], text: &str, report: &mut Report) -> Vec<Token> {
    let mut pass = Pass {
        tokens,
        text,
        closers: closers(tokens),
        report,
        out: Vec::with_capacity(tokens.len() + tokens.len() / 8),
        level: Level::new(Holds::Declarations),
        outer: Vec::new(),
        annotation_end: None,
    };
    (0..tokens.len()).for_each(|index| pass.take(index));
    pass.imply_semicolon(tokens.len());
    pass.out
}

/// For each opening bracket, the index of its closer.
fn closers(tokens: &[Token]) -> Vec<u32> {
    let mut closers = vec![0; tokens.len()];
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        if token.kind.opens() {
            open.push(index);
        } else if token.kind.closes()
            && let Some(opener) = open.pop()
        {
            closers[opener] = index as u32;
        }
    }
    closers
}

#[derive(Clone, Copy, PartialEq)]
enum Holds {
    /// The file, or a package.
    Declarations,
    /// A class or an enum.
    Members,
    /// An enum, up to its first `;`.
    EnumValues,
    /// A `case`.
    Arms,
    /// Any other braces.
    Statements,
    Expressions,
}

/// The state inside one pair of brackets.
struct Level {
    holds: Holds,
    /// How the current statement starts.
    first: Option<Kind>,
    /// How many `let` and `find` still wait for their `in`.
    awaited_ins: u32,
    /// Whether an `if` or its kin still waits for its `then` or block.
    awaits_body: bool,
    /// What the next braces that follow an operand will hold.
    next_braces: Holds,
    /// Whether an arm still waits for its `->`.
    in_pattern: bool,
}

impl Level {
    fn new(holds: Holds) -> Self {
        Self {
            holds,
            first: None,
            awaited_ins: 0,
            awaits_body: false,
            next_braces: Holds::Statements,
            in_pattern: holds == Holds::Arms,
        }
    }

    fn note(&mut self, kind: Kind) {
        if !matches!(kind, Kind::Private | Kind::Sealed) {
            self.first.get_or_insert(kind);
        }
        match kind {
            Kind::Let | Kind::Find => self.awaited_ins += 1,
            Kind::In => self.awaited_ins = self.awaited_ins.saturating_sub(1),
            Kind::If | Kind::When | Kind::For | Kind::While => self.awaits_body = true,
            Kind::Case => (self.awaits_body, self.next_braces) = (true, Holds::Arms),
            Kind::Class => (self.awaits_body, self.next_braces) = (true, Holds::Members),
            Kind::Enum => (self.awaits_body, self.next_braces) = (true, Holds::EnumValues),
            Kind::Arrow if self.in_pattern => (self.awaits_body, self.in_pattern) = (false, false),
            Kind::Then | Kind::OpenBrace => self.awaits_body = false,
            _ => {}
        }
    }
}

struct Pass<'a> {
    tokens: &'a [Token],
    text: &'a str,
    closers: Vec<u32>,
    report: &'a mut Report,
    out: Vec<Token>,
    level: Level,
    outer: Vec<Level>,
    /// The index of the token after the latest annotation.
    annotation_end: Option<usize>,
}

impl Pass<'_> {
    fn kind(&self, index: usize) -> Option<Kind> {
        self.tokens.get(index).map(|token| token.kind)
    }

    fn previous(&self) -> Kind {
        self.out.last().map_or(Kind::Semicolon, |token| token.kind)
    }

    /// The index after the group at `index`, if one opens there with `opener`.
    fn after_group(&self, index: usize, opener: Kind) -> Option<usize> {
        (self.kind(index) == Some(opener)).then(|| self.closers[index] as usize + 1)
    }

    fn take(&mut self, index: usize) {
        let token = Token { kind: self.role(index), ..self.tokens[index] };
        if token.kind == Kind::Semicolon {
            if !self.is_stray_semicolon(index) {
                self.push_semicolon(token, index + 1);
            }
            return;
        }
        if self.level.holds != Holds::Expressions && self.annotation_end != Some(index) {
            self.separate(token, index);
        }
        if token.kind == Kind::At {
            self.annotation_end = Some(self.after_group(index + 2, Kind::OpenParen).unwrap_or(index + 2));
        }
        self.level.note(token.kind);
        if token.kind.opens() {
            let holds = match (token.kind, &self.out[..]) {
                (Kind::OpenBrace, [.., Token { kind: Kind::Package, .. }, _]) => Holds::Declarations,
                (Kind::OpenBrace, _) if self.previous().ends_expression() => {
                    std::mem::replace(&mut self.level.next_braces, Holds::Statements)
                }
                (Kind::OpenBrace, _) => Holds::Statements,
                _ => Holds::Expressions,
            };
            self.outer.push(std::mem::replace(&mut self.level, Level::new(holds)));
        } else if token.kind.closes()
            && let Some(outer) = self.outer.pop()
        {
            self.level = outer;
        }
        self.out.push(token);
    }

    fn role(&self, index: usize) -> Kind {
        let (kind, previous) = (self.tokens[index].kind, self.previous());
        let follows_name = matches!(previous, Kind::Name | Kind::OperationName | Kind::Op);
        let group_precedes = |next| self.kind(self.closers[index] as usize + 1) == Some(next);
        match kind {
            Kind::Name if self.declares_operation(index) => Kind::OperationName,
            Kind::Name => self.contextual_word(index).unwrap_or(kind),
            Kind::OpenParen if !follows_name && group_precedes(Kind::Arrow) && !self.is_in_pattern(index) => {
                Kind::OpenFunctionType
            }
            Kind::OpenSquare
                if (follows_name || previous.is_definable_operator()) && group_precedes(Kind::OpenParen) =>
            {
                Kind::OpenTypeArgs
            }
            _ => kind,
        }
    }

    fn is_in_pattern(&self, index: usize) -> bool {
        let starts_arm = self.previous() == Kind::CloseBrace && self.tokens[index].starts_line;
        self.level.in_pattern || self.level.holds == Holds::Arms && starts_arm
    }

    /// The keyword that a name is, because of what follows it on its line.
    fn contextual_word(&self, index: usize) -> Option<Kind> {
        use Kind::*;
        let word = self.tokens[index].text(self.text);
        if index == 0 && word == "strict" && self.kind(1) == Some(Semicolon) {
            return Some(Strict);
        }
        let next = self.tokens.get(index + 1).filter(|next| !next.starts_line && self.previous() != At)?.kind;
        let starts_member = || {
            self.level.holds == Holds::Members
                && (matches!(self.previous(), Semicolon | OpenBrace | CloseBrace) || self.annotation_end == Some(index))
        };
        match (word, next) {
            ("enum", Name) => Some(Enum),
            ("sealed", Class) => Some(Sealed),
            ("private", Name | Class | Const | Var | At | Package) => Some(Private),
            ("private", _) if next.is_definable_operator() && starts_member() => Some(Private),
            _ => None,
        }
    }

    /// Tells `f(x):Int = …` and `f(x) { … }` from the call `f(x)`.
    fn declares_operation(&self, index: usize) -> bool {
        let previous = self.previous();
        let starts_item = self.level.first.is_none()
            || matches!(previous, Kind::CloseBrace | Kind::Private)
            || self.annotation_end == Some(index)
            || self.tokens[index].starts_line && previous.ends_expression();
        if self.level.holds != Holds::Declarations || !starts_item {
            return false;
        }
        let params = self.after_group(index + 1, Kind::OpenSquare).unwrap_or(index + 1);
        self.after_group(params, Kind::OpenParen).is_some_and(|after| {
            let has_typed_param =
                self.kind(params + 1) == Some(Kind::Name) && self.kind(params + 2) == Some(Kind::Colon);
            has_typed_param || matches!(self.kind(after), Some(Kind::Colon | Kind::OpenBrace))
        })
    }

    fn is_stray_semicolon(&self, index: usize) -> bool {
        use Kind::*;
        matches!(self.previous(), Semicolon | InnerSemicolon | OpenBrace)
            || matches!(self.kind(index + 1), Some(Semicolon | Else | In | Catch | Finally | CloseParen | CloseSquare))
    }

    /// Supplies the `;` in front of `token`, if the statement before it has ended without one.
    fn separate(&mut self, token: Token, index: usize) {
        let previous = self.previous();
        let starts_declaration = self.level.holds == Holds::Declarations && token.kind.starts_declaration();
        if token.kind == Kind::CloseBrace
            || starts_declaration && token.starts_line
            || previous == Kind::CloseBrace && self.block_ends_statement(token)
        {
            self.imply_semicolon(index);
        } else if token.starts_line
            && previous.ends_expression()
            && token.kind.only_starts_statement()
            && !self.level.awaits_body
            && self.level.holds != Holds::EnumValues
            && let Some(last) = self.out.last()
        {
            // No rule lets these two tokens meet. Mending it here saves the second statement from being skipped.
            if last.start < last.end {
                self.report.error(Id::Syntax, last.start, last.end, "expected ';' at the end of this line");
            }
            self.imply_semicolon(index);
        }
    }

    fn block_ends_statement(&self, next: Token) -> bool {
        use Kind::*;
        let ends_with_block =
            matches!(self.level.first, Some(For | While | If | Class | Enum | Package | OperationName));
        next.kind.starts_statement() && (next.starts_line || ends_with_block && !self.level.awaits_body)
    }

    fn imply_semicolon(&mut self, next: usize) {
        if let Some(last) = self.out.last().filter(|last| last.kind != Kind::Semicolon) {
            self.push_semicolon(Token::implied(Kind::Semicolon, last.end), next);
        }
    }

    fn push_semicolon(&mut self, semicolon: Token, next: usize) {
        let binding_follows =
            self.kind(next) == Some(Kind::Name) && matches!(self.kind(next + 1), Some(Kind::Equal | Kind::Colon));
        if self.level.holds == Holds::Expressions || self.level.awaited_ins > 0 && binding_follows {
            self.out.push(Token { kind: Kind::InnerSemicolon, ..semicolon });
        } else {
            let holds = if self.level.holds == Holds::EnumValues { Holds::Members } else { self.level.holds };
            self.level = Level::new(holds);
            self.out.push(semicolon);
        }
    }
}
