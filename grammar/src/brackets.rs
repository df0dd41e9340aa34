//! Makes brackets match and bounds their nesting, so that no later step has to doubt either.

use jmf_diagnostics::Id;

use crate::report::Report;
use crate::token::{Kind, Token};

const MAX_NESTING: usize = 256;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Round,
    Square,
    Curly,
    /// Around the holes of a backtick string.
    Template,
}

impl Shape {
    fn of(bracket: Token) -> Shape {
        match bracket.kind {
            Kind::OpenParen | Kind::CloseParen => Shape::Round,
            Kind::OpenSquare | Kind::CloseSquare => Shape::Square,
            Kind::OpenTemplate | Kind::CloseTemplate => Shape::Template,
            _ => Shape::Curly,
        }
    }

    fn closer(self) -> Kind {
        [Kind::CloseParen, Kind::CloseSquare, Kind::CloseBrace, Kind::CloseTemplate][self as usize]
    }

    fn spelling(self) -> (char, char) {
        [('(', ')'), ('[', ']'), ('{', '}'), ('`', '`')][self as usize]
    }
}

pub fn balance(mut tokens: Vec<Token>, text: &str, report: &mut Report) -> Vec<Token> {
    if is_sound(&tokens) {
        return tokens;
    }
    cut_deep_nesting(&mut tokens, report);
    let mut surplus = [0; 4];
    for &token in &tokens {
        surplus[Shape::of(token) as usize] += i32::from(token.kind.opens()) - i32::from(token.kind.closes());
    }
    // Text that was swallowed or cut may have held the missing brackets.
    let quiet = report.has(Id::Unterminated) || report.has(Id::NestingTooDeep);
    let mut repair = Repair { text, report, quiet, surplus, open: Vec::new(), out: Vec::new(), indent: None };
    for (index, &token) in tokens.iter().enumerate() {
        repair.take(token, &tokens[index + 1..]);
    }
    while !repair.open.is_empty() {
        repair.close_innermost();
        repair.quiet = true;
    }
    // Dropping stray closers can leave the nesting deeper than it was.
    let mut tokens = repair.out;
    cut_deep_nesting(&mut tokens, report);
    tokens
}

fn is_sound(tokens: &[Token]) -> bool {
    let mut open = Vec::new();
    for &token in tokens {
        if token.kind.opens() {
            open.push(Shape::of(token));
        }
        if open.len() > MAX_NESTING || token.kind.closes() && open.pop() != Some(Shape::of(token)) {
            return false;
        }
    }
    open.is_empty()
}

/// Replaces each group that is nested too deeply by one token.
fn cut_deep_nesting(tokens: &mut Vec<Token>, report: &mut Report) {
    let mut depth = 0;
    let mut reported = report.has(Id::NestingTooDeep);
    tokens.retain_mut(|token| {
        let keep = depth <= MAX_NESTING;
        if token.kind.closes() {
            depth = depth.saturating_sub(1);
        } else if token.kind.opens() {
            depth += 1;
        }
        if keep && depth > MAX_NESTING {
            token.kind = Kind::Reported;
            if !std::mem::replace(&mut reported, true) {
                let message = format!("brackets and blocks are nested more than {MAX_NESTING} deep here");
                report.error(Id::NestingTooDeep, token.start, token.end, message);
            }
        }
        keep
    });
}

struct Opener {
    token: Token,
    /// The indentation of the statement that holds it.
    indent: usize,
}

/// Guesses where a missing bracket belongs from what is in surplus, from `;` and from indentation.
struct Repair<'a> {
    text: &'a str,
    report: &'a mut Report,
    quiet: bool,
    /// For each shape, how many more openers than closers the file still has.
    surplus: [i32; 4],
    open: Vec<Opener>,
    out: Vec<Token>,
    /// The indentation of the last line that started a statement.
    indent: Option<usize>,
}

impl Repair<'_> {
    fn innermost(&self) -> Option<Shape> {
        self.open.last().map(|opener| Shape::of(opener.token))
    }

    fn lacks_closer(&self, shape: Shape) -> bool {
        self.surplus[shape as usize] > 0
    }

    fn indent_of(&self, token: Token) -> usize {
        self.text[..token.start as usize].bytes().rev().take_while(|&byte| byte != b'\n').count()
    }

    fn take(&mut self, token: Token, rest: &[Token]) {
        if token.starts_line {
            self.start_line(token);
        }
        if token.kind.closes() {
            return self.take_closer(token);
        }
        if token.kind == Kind::Semicolon && !continues_let(rest) {
            while self.innermost().is_some_and(|shape| shape != Shape::Curly && self.lacks_closer(shape)) {
                self.close_innermost();
            }
        }
        if token.kind.opens() {
            self.open.push(Opener { token, indent: self.indent.unwrap_or(0) });
        }
        self.out.push(token);
    }

    /// A line that is indented no further than a block's own statement is outside that block.
    fn start_line(&mut self, first: Token) {
        let previous = self.out.last().map_or(Kind::Semicolon, |token| token.kind);
        if !matches!(previous, Kind::Semicolon | Kind::OpenBrace | Kind::CloseBrace) && first.kind != Kind::CloseBrace {
            return;
        }
        let indent = self.indent_of(first);
        while let Some(opener) = self.open.last()
            && self.lacks_closer(Shape::of(opener.token))
            && (indent < opener.indent || indent == opener.indent && !first.kind.closes())
        {
            self.close_innermost();
        }
        self.indent = Some(indent);
    }

    fn take_closer(&mut self, closer: Token) {
        let shape = Shape::of(closer);
        while let Some(opener) = self.open.last() {
            let innermost = Shape::of(opener.token);
            let in_surplus = self.surplus[shape as usize] < 0;
            if innermost == shape {
                if shape == Shape::Curly && in_surplus && closer.starts_line && self.indent_of(closer) > opener.indent {
                    break;
                }
                self.open.pop();
                return self.out.push(closer);
            }
            if in_surplus && self.lacks_closer(innermost) && innermost != Shape::Curly && shape != Shape::Curly {
                return self.replace_closer(closer, innermost);
            }
            let ends_block = matches!(shape, Shape::Curly | Shape::Template) && !in_surplus;
            if !self.lacks_closer(innermost) && !ends_block {
                break;
            }
            self.close_innermost();
        }
        self.drop_closer(closer);
    }

    fn replace_closer(&mut self, closer: Token, wanted: Shape) {
        let (found, (open, close)) = (Shape::of(closer), wanted.spelling());
        self.error(closer, format!("expected '{close}' to close the '{open}', found '{}'", found.spelling().1));
        self.surplus[found as usize] += 1;
        self.surplus[wanted as usize] -= 1;
        self.open.pop();
        self.out.push(Token { kind: wanted.closer(), ..closer });
    }

    fn drop_closer(&mut self, closer: Token) {
        let shape = Shape::of(closer);
        let (open, close) = shape.spelling();
        let repeats = self.out.last().is_some_and(|last| last.kind == Kind::Reported && last.end == closer.start);
        if !repeats {
            self.error(closer, format!("this '{close}' has no '{open}' to close"));
        }
        self.surplus[shape as usize] += 1;
        self.out.push(Token { kind: Kind::Reported, ..closer });
        if shape == Shape::Curly {
            self.out.push(Token::implied(Kind::Semicolon, closer.end));
        }
    }

    fn close_innermost(&mut self) {
        let Some(Opener { token, .. }) = self.open.pop() else { return };
        let shape = Shape::of(token);
        let (open, close) = shape.spelling();
        self.error(token, format!("this '{open}' is never closed with '{close}'"));
        self.surplus[shape as usize] -= 1;
        let end = self.out.last().map_or(token.end, |last| last.end);
        if shape != Shape::Curly {
            // The place of the closer is a guess, so what the statement means is not known.
            self.out.push(Token::implied(Kind::Reported, end));
        }
        self.out.push(Token::implied(shape.closer(), end));
    }

    fn error(&mut self, at: Token, message: String) {
        if !self.quiet {
            self.report.error(Id::UnmatchedBracket, at.start, at.end, message);
        }
    }
}

/// Whether the tokens after a `;` on its line are another binding.
fn continues_let(rest: &[Token]) -> bool {
    matches!(
        rest,
        [Token { kind: Kind::Name, starts_line: false, .. }, Token { kind: Kind::Equal | Kind::Colon, .. }, ..]
    )
}
