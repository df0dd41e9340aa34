//! Finds the lines and operations of a file that can run. It goes by the syntax alone, so what nothing calls is found too.

use jmf_diagnostics::Span;
use jmf_grammar::ast::{self, Declaration, ExprId, ExprKind, Item, Member, Statement};

#[derive(Default)]
pub struct Outline {
    pub steps: Vec<Step>,
    /// The full name, and the place of the last part of it.
    pub operations: Vec<(String, Span)>,
}

/// A statement, a branch or a body.
pub struct Step {
    pub start: u32,
    /// It has run as often as the first mark in here.
    pub code: Span,
}

impl Outline {
    pub fn of(tree: &ast::File) -> Self {
        let mut walk = Walk { tree, outline: Self::default() };
        for item in &tree.items {
            match item {
                Item::Declaration(declaration) => walk.declaration(declaration, ""),
                Item::Package { name, declarations } => {
                    declarations.iter().for_each(|it| walk.declaration(it, &format!("{}::", name.symbol)));
                }
                Item::Statement(statement) | Item::PrivateVariable(statement) => walk.statement(statement),
                Item::Import { .. } | Item::Strict(_) => {}
            }
        }
        tree.exprs.iter().for_each(|expr| walk.parts(&expr.kind));
        walk.outline
    }
}

struct Walk<'a> {
    tree: &'a ast::File,
    outline: Outline,
}

impl Walk<'_> {
    fn declaration(&mut self, declaration: &Declaration, prefix: &str) {
        match declaration {
            Declaration::Class(class) | Declaration::SealedClass(class) | Declaration::Enum { class, .. } => {
                class.members.iter().for_each(|member| self.member(member, class, prefix));
            }
            Declaration::Operation(operation) => self.operation(operation, prefix),
            Declaration::Private(inner) => self.declaration(inner, prefix),
            Declaration::Const(_) | Declaration::Broken(_) => {}
        }
    }

    fn member(&mut self, member: &Member, class: &ast::Class, prefix: &str) {
        match member {
            Member::Attribute(attribute) => self.steps(attribute.initialiser),
            // A constructor without a body stores its parameters. Any other such operation is abstract.
            Member::Operation(operation) if operation.body.is_some() || operation.name.symbol == class.name.symbol => {
                self.operation(operation, &format!("{prefix}{}.", class.name.symbol));
            }
            Member::Private(inner) => self.member(inner, class, prefix),
            Member::Operation(_) | Member::Slot { .. } | Member::Broken(_) => {}
        }
    }

    fn operation(&mut self, operation: &ast::Operation, prefix: &str) {
        let ast::Name { symbol, span } = operation.name;
        self.outline.operations.push((format!("{prefix}{symbol}/{}", operation.params.len()), span));
        self.outline.steps.push(Step { start: span.start, code: span });
        self.steps(operation.body);
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Expr(expr) => self.steps([*expr]),
            Statement::Variable(binding) => self.step(binding.name.span.start, binding.value),
            Statement::Destructure { pattern, value } => self.step(pattern.span.start, *value),
        }
    }

    /// Those that run by themselves, and not just whenever the whole does.
    fn parts(&mut self, kind: &ExprKind) {
        match kind {
            ExprKind::Block(statements) => statements.iter().for_each(|statement| self.statement(statement)),
            ExprKind::If { then, otherwise, .. } => self.steps(otherwise.iter().copied().chain([*then])),
            ExprKind::Find { found, otherwise, .. } => self.steps([*found, *otherwise]),
            ExprKind::Case { arms, otherwise, .. } => {
                let exprs = &self.tree.exprs;
                self.steps(arms.iter().map(|arm| arm.guard_and_body(exprs).1).chain(*otherwise));
            }
            ExprKind::Let { body, .. } | ExprKind::Closure { body, .. } | ExprKind::OrElse { fallback: body, .. } => {
                self.steps([*body]);
            }
            _ => {}
        }
    }

    fn steps(&mut self, exprs: impl IntoIterator<Item = ExprId>) {
        exprs.into_iter().for_each(|expr| self.step(self.tree.exprs[expr].span.start, expr));
    }

    /// A block leaves this to its statements, and a `const` is no part of the running code.
    fn step(&mut self, start: u32, code: ExprId) {
        let ast::Expr { kind, span } = &self.tree.exprs[code];
        if !matches!(kind, ExprKind::Block(_) | ExprKind::Const(_) | ExprKind::Error) {
            self.outline.steps.push(Step { start, code: *span });
        }
    }
}
