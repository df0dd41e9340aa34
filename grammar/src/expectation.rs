//! Says in words what the parser expected.

use crate::token::{Kind, Token};

/// The token at which parsing stopped, in its surroundings.
pub struct Mistake<'a> {
    pub text: &'a str,
    pub tokens: &'a [Token],
    /// The index of the first token of the broken statement or value.
    pub first: usize,
    pub index: usize,
    /// The terminals that would have fitted, as the grammar spells them.
    pub expected: &'a [String],
}

/// The first row whose terminals would all have fitted says what is missing.
const PHRASES: &[(&[&str], &str)] = &[
    (&["var"], "a statement"),
    (&["self"], "an expression"),
    (&["const", "%"], "an attribute or an operation"),
    (&["class"], "a class, an operation or a constant"),
    (&["OPERATION_NAME"], "an operation after the annotation"),
    (&["function ("], "a type"),
    (&["true"], "a pattern"),
    (&["INT"], "a number"),
    (&["STRING"], "a file's name in quotes"),
    (&["NAME"], "a name"),
    (&["then"], "'then' or a block after the condition"),
    (&["when", "->"], "'->'"),
    (&["when"], "'when' and a condition"),
    (&["in"], "'in'"),
    (&["->"], "'->'"),
    (&[",", ")"], "',' or ')'"),
    (&[",", "]"], "',' or ']'"),
    (&[")"], "')'"),
    (&["]"], "']'"),
    (&["}`"], "'}' after the expression in '${'"),
    (&[":", "{", ";"], "':' and a result type, or a block"),
    (&["=", "{", ";"], "'=' or a block for the operation's body"),
    (&[";"], "';'"),
    (&["=", "{"], "'=' or a block for the body"),
    (&["{"], "'{'"),
    (&[":", "("], "':' and a type, or parameters in parentheses"),
    (&["="], "'=' and a value"),
    (&[":"], "':' and a type"),
    (&["else"], "'else' and the value for when nothing is found"),
    (&[".", "("], "'.' or '('"),
    (&["("], "'('"),
    (&["}"], "'}'"),
    (&[","], "','"),
];

impl Mistake<'_> {
    /// The token `offset` places after the one that did not fit.
    pub fn token(&self, offset: isize) -> Token {
        let token = self.index.checked_add_signed(offset).and_then(|index| self.tokens.get(index));
        token.copied().unwrap_or(Token::implied(Kind::Semicolon, 0))
    }

    pub fn spelling(&self, offset: isize) -> &str {
        self.token(offset).text(self.text)
    }

    pub fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|spelt| spelt.trim_matches('"') == terminal)
    }

    /// The token to point at. An implied one cannot be seen, so the one before it stands in.
    pub fn place(&self) -> Token {
        self.tokens[..=self.index].iter().rev().copied().find(|token| token.start < token.end).unwrap_or(self.token(0))
    }

    pub fn describe(&self) -> (Token, String) {
        let row = PHRASES.iter().find(|(terminals, _)| terminals.iter().all(|terminal| self.expects(terminal)));
        let wanted = row.map_or("something else", |(_, phrase)| phrase);
        (self.place(), format!("expected {wanted}, found {}", self.found()))
    }

    fn found(&self) -> String {
        let Some(token) = self.tokens[self.index..].iter().find(|token| token.start < token.end) else {
            return crate::token::END_OF_FILE.to_owned();
        };
        let spelling = token.text(self.text);
        match token.kind {
            Kind::Str => "a string".to_owned(),
            Kind::Template | Kind::OpenTemplate => "a backtick string".to_owned(),
            Kind::TemplateMiddle | Kind::CloseTemplate => "'}'".to_owned(),
            Kind::Int | Kind::Float => "a number".to_owned(),
            Kind::Name | Kind::OperationName if spelling.len() > 60 => "a name".to_owned(),
            _ if self.expects("NAME") && Kind::reserved(spelling).is_some() => {
                format!("the reserved word '{spelling}'")
            }
            _ => format!("'{spelling}'"),
        }
    }
}
