//! The syntax tree. Expressions live in one arena for each file, so a long chain is never dropped recursively.

use index_vec::IndexVec;
use jmf_diagnostics::{Span, Symbol};

index_vec::define_index_type! { pub struct ExprId = u32; }

#[derive(Debug, Default)]
pub struct File {
    pub items: Vec<Item>,
    pub exprs: IndexVec<ExprId, Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Item {
    Import {
        path: String,
        span: Span,
    },
    Package {
        name: Name,
        declarations: Vec<Declaration>,
    },
    Declaration(Declaration),
    Statement(Statement),
    /// `strict;`, which can only be the first item.
    Strict(Span),
    /// `private` and the statement that declares a global.
    PrivateVariable(Statement),
}

#[derive(Clone, Debug)]
pub enum Declaration {
    Class(Class),
    Operation(Operation),
    Const(Const),
    /// A declaration whose name is all that could be parsed. Its uses are not reported again.
    Broken(Name),
    SealedClass(Class),
    /// The class has only a name and members.
    Enum {
        class: Class,
        values: Vec<Name>,
    },
    Private(Box<Declaration>),
}

#[derive(Clone, Debug)]
pub struct Const {
    pub name: Name,
    pub ty: Option<ExprId>,
    pub value: ExprId,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub name: Name,
    pub type_params: Vec<Param>,
    pub metaclass: Option<ExprId>,
    pub supers: Vec<ExprId>,
    pub members: Vec<Member>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Member {
    Attribute(Attribute),
    /// `name = value;`, a slot of the class object.
    Slot {
        name: Name,
        value: ExprId,
    },
    /// Also a constructor: an operation that is named like its class.
    Operation(Operation),
    /// A member that did not parse, with its name if it had one.
    Broken(Option<Name>),
    /// An attribute or an operation.
    Private(Box<Member>),
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub annotations: Vec<Annotation>,
    pub is_const: bool,
    pub name: Name,
    pub ty: ExprId,
    pub initialiser: Option<ExprId>,
}

#[derive(Clone, Debug)]
pub struct Operation {
    pub annotations: Vec<Annotation>,
    /// For an operator, its spelling.
    pub name: Name,
    pub type_params: Vec<Param>,
    pub params: Vec<Param>,
    pub result: Option<ExprId>,
    pub body: Option<ExprId>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Annotation {
    pub name: Name,
    pub args: Vec<ExprId>,
    pub span: Span,
}

/// A parameter, loop variable or `let` name with its type; or a type parameter with its bound.
#[derive(Clone, Copy, Debug)]
pub struct Param {
    pub name: Name,
    pub ty: Option<ExprId>,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Expr(ExprId),
    /// `name:T = value` or `var name = value`.
    Variable(Binding),
    /// `var (a, b) = value`. The pattern is a tuple of names, wildcards and such tuples.
    ///
    /// `for ((a, b) in xs)` is a loop whose body starts with this, and whose variable is named [`LOOP_TUPLE`].
    Destructure {
        pattern: Pattern,
        value: ExprId,
    },
}

/// No program can spell this name.
pub const LOOP_TUPLE: &str = "(element)";

#[derive(Clone, Copy, Debug)]
pub struct Binding {
    pub name: Name,
    pub ty: Option<ExprId>,
    pub value: ExprId,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// A `-` in front of a number is part of the literal, unless a postfix follows the number.
    Int(i64),
    Float(f64),
    Bool(bool),
    Str(String),
    Null,
}

/// Every type is a value, so types are expressions too: a `Path`, a `Call` of a path, a `List` of one type, a
/// `Tuple` of types, a `Nullable` or a `FunctionType`.
#[derive(Debug)]
pub enum ExprKind {
    Literal(Literal),
    /// `a` or `P::Q::a`; never empty.
    Path(Vec<Name>),
    SelfValue,
    Parenthesised(ExprId),
    List(Vec<ExprId>),
    FunctionType {
        params: Vec<ExprId>,
        result: ExprId,
    },
    Block(Vec<Statement>),
    Get {
        receiver: ExprId,
        name: Name,
    },
    Send {
        receiver: ExprId,
        name: Name,
        type_args: Vec<ExprId>,
        args: Vec<ExprId>,
    },
    /// `super.name(…)`, or without a name `super(…)`.
    Super {
        name: Option<Name>,
        type_args: Vec<ExprId>,
        args: Vec<ExprId>,
    },
    /// The callee is a `Path` or `Parenthesised`.
    Call {
        callee: ExprId,
        type_args: Vec<ExprId>,
        args: Vec<ExprId>,
    },
    Index {
        receiver: ExprId,
        index: ExprId,
    },
    Unary {
        operator: UnaryOp,
        operand: ExprId,
    },
    Binary {
        operator: BinaryOp,
        left: ExprId,
        right: ExprId,
    },
    Is {
        value: ExprId,
        ty: ExprId,
    },
    As {
        value: ExprId,
        ty: ExprId,
    },
    /// `:=`, or with an operator `+=` and its kin. The target is a `Path`, `Get`, `Index` or `Error`.
    Assign {
        target: ExprId,
        operator: Option<BinaryOp>,
        value: ExprId,
    },
    If {
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    },
    Let {
        bindings: Vec<Binding>,
        body: ExprId,
    },
    Find {
        variable: Param,
        source: ExprId,
        condition: ExprId,
        found: ExprId,
        otherwise: ExprId,
    },
    Case {
        subjects: Vec<ExprId>,
        arms: Vec<Arm>,
        otherwise: Option<ExprId>,
    },
    For {
        variable: Param,
        source: ExprId,
        body: ExprId,
    },
    While {
        condition: ExprId,
        body: ExprId,
    },
    Try {
        body: ExprId,
        catches: Vec<Catch>,
        finally: Option<ExprId>,
    },
    Closure {
        params: Vec<Param>,
        result: Option<ExprId>,
        body: ExprId,
    },
    Return(Option<ExprId>),
    Throw(ExprId),
    Break,
    Continue,
    /// Text that did not parse, and has been reported.
    Error,
    /// `T?`.
    Nullable(ExprId),
    /// `value ?? fallback`.
    OrElse {
        value: ExprId,
        fallback: ExprId,
    },
    /// A whole chain of accesses that has a `?.` in it, or an assignment to one.
    SafeChain(ExprId),
    /// The receiver in front of a `?.`. If it is null, so is the nearest `SafeChain`, whose rest is skipped.
    SafeReceiver(ExprId),
    /// `when condition -> body`, which is only ever the body of an [`Arm`].
    Guarded {
        condition: ExprId,
        body: ExprId,
    },
    /// Two or more elements.
    Tuple(Vec<ExprId>),
    /// A backtick string: string literals, with the expression of a `${…}` between each two.
    Interpolation(Vec<ExprId>),
    /// What the compiler works out: the value in a block's `const name = value`, the source of a
    /// `for (const name in source)`, or the condition of an `if const`. It stands nowhere else.
    Const(ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Range,
    BitOr,
    BitXor,
    BitAnd,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl BinaryOp {
    pub fn spelling(self) -> &'static str {
        match self {
            Self::Or => "||",
            Self::And => "&&",
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
            Self::Range => "..",
            Self::BitOr => "|",
            Self::BitXor => "^",
            Self::BitAnd => "&",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
            Self::ShiftRightUnsigned => ">>>",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
        }
    }
}

#[derive(Debug)]
pub struct Catch {
    pub name: Name,
    pub ty: ExprId,
    pub body: ExprId,
}

#[derive(Debug)]
pub struct Arm {
    pub patterns: Vec<Pattern>,
    pub body: ExprId,
}

impl Arm {
    /// The condition after `when`, if there is one, and what follows the `->`.
    pub fn guard_and_body(&self, exprs: &IndexVec<ExprId, Expr>) -> (Option<ExprId>, ExprId) {
        match exprs[self.body].kind {
            ExprKind::Guarded { condition, body } => (Some(condition), body),
            _ => (None, self.body),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    Literal(Literal),
    Name(Name),
    /// `[a,b]` has no rest; `a:b:rest` has one.
    List {
        elements: Vec<Pattern>,
        rest: Option<Box<Pattern>>,
    },
    /// `C(p,q)`; the class is a `Path`.
    Instance {
        class: ExprId,
        args: Vec<Pattern>,
    },
    /// `Colour.Red`; the class is a `Path`.
    EnumValue {
        class: ExprId,
        name: Name,
    },
    /// Two or more elements.
    Tuple(Vec<Pattern>),
}
