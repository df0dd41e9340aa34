//! Tokens. They hold no text: a name or literal is read from the source when the parser wants it.

/// What a message says was found where there are no more tokens.
pub const END_OF_FILE: &str = "the end of the file";

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub starts_line: bool,
    pub start: u32,
    pub end: u32,
}

impl Token {
    /// A token that the source leaves out, and so has no width.
    pub fn implied(kind: Kind, at: u32) -> Self {
        Self { kind, starts_line: false, start: at, end: at }
    }

    pub fn text(self, source: &str) -> &str {
        &source[self.start as usize..self.end as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Int,
    Float,
    Str,
    /// A backtick string without `${`.
    Template,
    /// A backtick string up to its first `${`, from one `}` to the next `${`, and from its last `}`.
    OpenTemplate,
    TemplateMiddle,
    CloseTemplate,
    /// A mistake that has been reported. No rule accepts it, so its statement is skipped in silence.
    Reported,

    /// The name of a top-level operation, where it is declared.
    OperationName,
    /// The `[` of `f[T](x)`.
    OpenTypeArgs,
    /// The `(` of `(A,B)->R`.
    OpenFunctionType,
    /// A `;` that ends no statement: it is between `let` bindings, or in parentheses.
    InnerSemicolon,
    /// These four are names wherever a name could stand.
    Enum,
    Private,
    Sealed,
    Strict,

    As,
    Break,
    Case,
    Catch,
    Class,
    Const,
    Continue,
    Else,
    Extends,
    False,
    Finally,
    Find,
    For,
    If,
    Import,
    In,
    Is,
    Let,
    Metaclass,
    Null,
    Op,
    Package,
    Return,
    SelfValue,
    Super,
    Then,
    Throw,
    True,
    Try,
    Var,
    When,
    While,

    OpenParen,
    CloseParen,
    OpenSquare,
    CloseSquare,
    OpenBrace,
    CloseBrace,
    Comma,
    Semicolon,
    Colon,
    ColonColon,
    Dot,
    DotDot,
    At,
    Arrow,
    Assign,
    PlusAssign,
    MinusAssign,
    StarAssign,
    SlashAssign,
    OrOr,
    AndAnd,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Pipe,
    Caret,
    Ampersand,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    Plus,
    Minus,
    Star,
    Slash,
    Percent,
    Bang,
    Tilde,
    Question,
    QuestionDot,
    QuestionQuestion,
}

impl Kind {
    pub fn reserved(word: &str) -> Option<Kind> {
        Some(match word {
            "as" => Kind::As,
            "break" => Kind::Break,
            "case" => Kind::Case,
            "catch" => Kind::Catch,
            "class" => Kind::Class,
            "const" => Kind::Const,
            "continue" => Kind::Continue,
            "else" => Kind::Else,
            "extends" => Kind::Extends,
            "false" => Kind::False,
            "finally" => Kind::Finally,
            "find" => Kind::Find,
            "for" => Kind::For,
            "if" => Kind::If,
            "import" => Kind::Import,
            "in" => Kind::In,
            "is" => Kind::Is,
            "let" => Kind::Let,
            "metaclass" => Kind::Metaclass,
            "null" | "undef" => Kind::Null,
            "package" => Kind::Package,
            "return" => Kind::Return,
            "self" => Kind::SelfValue,
            "super" => Kind::Super,
            "then" => Kind::Then,
            "throw" => Kind::Throw,
            "true" => Kind::True,
            "try" => Kind::Try,
            "var" => Kind::Var,
            "when" => Kind::When,
            "while" => Kind::While,
            _ => return None,
        })
    }

    pub fn opens(self) -> bool {
        use Kind::*;
        matches!(self, OpenParen | OpenSquare | OpenBrace | OpenTypeArgs | OpenFunctionType | OpenTemplate)
    }

    pub fn closes(self) -> bool {
        matches!(self, Kind::CloseParen | Kind::CloseSquare | Kind::CloseBrace | Kind::CloseTemplate)
    }

    /// Whether a member's name follows, which may be any word.
    pub fn is_dot(self) -> bool {
        matches!(self, Kind::Dot | Kind::QuestionDot)
    }

    /// Whether an operation can have this as its name.
    pub fn is_definable_operator(self) -> bool {
        use Kind::*;
        matches!(self, Plus | Minus | Star | Slash | Percent | Less | LessEqual | Greater | GreaterEqual)
    }

    fn is_atom(self) -> bool {
        use Kind::*;
        matches!(self, Name | Int | Float | Str | Template | True | False | Null | SelfValue | Break | Continue)
    }

    pub fn ends_expression(self) -> bool {
        self.is_atom() || self.closes() || self == Kind::Question
    }

    /// Whether this can start a statement, and cannot continue an expression.
    pub fn only_starts_statement(self) -> bool {
        use Kind::*;
        self.is_atom()
            || self.starts_declaration()
            || matches!(self, Super | Var | If | Let | Find | Case | For | While | Try | Op | Return | Throw)
            || matches!(self, Bang | Tilde | OpenTemplate)
    }

    pub fn starts_statement(self) -> bool {
        self.only_starts_statement() || self.opens() || self == Kind::Minus
    }

    pub fn starts_declaration(self) -> bool {
        use Kind::*;
        matches!(self, Class | Const | At | Package | Import | OperationName | Enum | Private | Sealed)
    }
}
