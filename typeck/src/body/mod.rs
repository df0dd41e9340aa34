//! Checks a body and lowers it to IR, in one pass. Each kind of expression has its file.
//!
//! [`Body`] owns the state of one template while it is being checked: its locals, and the functions that are being
//! written. Nothing of that outlives the template's body.

mod arguments;
mod assignment;
mod blocks;
mod branches;
mod calls;
mod case;
mod case_narrowing;
mod closures;
mod constant_arguments;
mod constants;
mod conversions;
mod creation;
mod debugging;
mod decisions;
mod destructuring;
mod entry;
mod exceptions;
mod facts;
mod flow;
mod hooked_calls;
mod hooked_sends;
mod initialisation;
mod interpolation;
mod intrinsics;
mod iterables;
mod literals;
mod loops;
mod marks;
mod named_values;
mod names;
mod narrowing;
mod null_errors;
mod null_reflection;
mod nulls;
mod observations;
mod operators;
mod patterns;
mod places;
mod reflection;
mod sends;
mod slot_memory;
mod slots;
mod special_calls;
mod supers;
mod tuples;
mod unknown_operations;
mod variables;
mod written_types;

use std::rc::Rc;

use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};
use jmf_grammar::ast::{ExprId, ExprKind};
use jmf_ir::{
    Access, ClassId, FunctionFlags, KnownFunction, Loc, LocId, Op, Selector, Site, TemplateId, TypeList, Value, ValueId,
};
use jmf_mop::World;

pub(crate) use entry::{infer, lower};

use crate::Checker;
use crate::items::{Env, Exprs, Usage};
use crate::stack::grow_stack;
use constant_arguments::SeenConstants;
use constants::Constants;
use conversions::{Demand, Purpose, Want};
use facts::PlaceId;
use flow::Frame;
use narrowing::Tests;
use nulls::Nulls;
use places::Places;
use variables::Locals;

use loops::Jump;

struct Body<'a> {
    checker: &'a mut Checker,
    exprs: Rc<Exprs>,
    usage: Rc<Usage>,
    env: Env,
    /// `None` while the type of a global is inferred.
    template: Option<TemplateId>,
    /// The type parameters of the template and of the constants in scope, which its closures share.
    type_params: Vec<ClassId>,
    /// The flags that its closures inherit.
    closure_flags: FunctionFlags,
    is_constructor: bool,
    constructor_name: Option<Span>,
    /// Whether these are the statements of a file.
    is_top_level: bool,
    is_strict: bool,
    /// Whether a null that arrives against its type throws. The library lets it pass, as its old callers expect.
    checks_boundary: bool,
    /// In a `send` hook, the type arguments that `super.send` passes on.
    forwarded_types: TypeList,
    /// The function being written, and those that enclose it if it is a closure.
    frame: Frame,
    outer_frames: Vec<Frame>,
    locals: Locals,
    constants: Constants,
    places: Places,
    tests: Tests,
    nulls: Nulls,
    /// How many `finally` blocks the current expression lies in.
    finally_depth: usize,
    /// Whether the send at hand is one that a loop makes, and nobody wrote.
    is_implied: bool,
    /// Whether the sends at hand are those that a call hook has put in place of a call.
    is_replacing: bool,
    /// The receiver of the send at hand, until a call hook is told of it.
    receiver_place: Option<Span>,
    seen_constants: Option<SeenConstants>,
    /// Whether the IR is of no use because of an error.
    is_broken: bool,
}

/// A checked expression.
#[derive(Clone, Copy)]
struct Typed {
    value: ValueId,
    ty: ClassId,
    /// The value of a literal, a constant or a type.
    constant: Option<Value>,
    /// An `Int` literal, which may stand for a `Float`.
    is_int_literal: bool,
    /// Whether it has the type `Self`.
    is_self: bool,
    /// The result of a block that is always left before its end. There is no such value, so it fits any type.
    is_leftover: bool,
    /// Whether it is known not to be null, whatever its type.
    is_present: bool,
    /// Where it was read from, if a test can narrow that.
    place: Option<PlaceId>,
    /// For a written tuple, a bit for each element that is just `null`, and so says nothing of a common type.
    null_elements: u8,
}

impl Typed {
    fn new(value: ValueId, ty: ClassId) -> Typed {
        Typed {
            value,
            ty,
            constant: None,
            is_int_literal: false,
            is_self: false,
            is_leftover: false,
            is_present: false,
            place: None,
            null_elements: 0,
        }
    }

    fn known_class(self) -> Option<ClassId> {
        if let Some(Value::Class(class)) = self.constant { Some(class) } else { None }
    }
}

impl Body<'_> {
    fn expr(&mut self, id: ExprId, want: Want) -> Typed {
        let span = self.exprs[id].span;
        self.mark(span);
        self.mark_expression(id);
        let start = self.progress();
        let tolerates_null = self.checks_boundary && self.tolerates_null(id, want);
        let want = self.seen_want(want);
        let typed = grow_stack(|| self.dispatch(id, span, want));
        let typed = if tolerates_null { typed } else { self.arrived(id, typed) };
        self.tests.note_place(id, typed.place);
        if let (Some(seen), Some(constant)) = (&mut self.seen_constants, typed.constant) {
            seen.insert(id, constant);
        }
        self.is_broken |= typed.ty == ClassId::UNKNOWN;
        let fitted = if let Want::Exactly(demand) = want { self.satisfy(typed, demand, span) } else { typed };
        self.observe(id, start, want, typed);
        fitted
    }

    fn check(&mut self, id: ExprId, ty: ClassId, purpose: Purpose) -> Typed {
        self.expr(id, Want::Exactly(Demand::new(ty, purpose)))
    }

    fn dispatch(&mut self, id: ExprId, span: Span, want: Want) -> Typed {
        let exprs = self.exprs.clone();
        match &exprs[id].kind {
            ExprKind::Error => self.unknown(),
            ExprKind::Interpolation(parts) => self.interpolation(parts),
            ExprKind::Tuple(elements) => self.tuple(id, elements, want),
            ExprKind::Literal(literal) => self.literal(literal, want),
            ExprKind::List(elements) => self.list(id, elements, want),
            ExprKind::FunctionType { .. } => self.type_value(id),
            ExprKind::Path(path) => self.path(id, path),
            ExprKind::SelfValue => self.self_value(span),
            ExprKind::Parenthesised(inner) => self.expr(*inner, want),
            ExprKind::Block(statements) => self.block(statements, span, want),
            ExprKind::Get { receiver, name } => {
                let receiver = self.expr(*receiver, Want::Any);
                self.named_value(receiver, *name).unwrap_or_else(|| self.get(receiver, *name))
            }
            ExprKind::Send { receiver, name, type_args, args } => {
                let (place, receiver) = (self.span(*receiver), self.expr(*receiver, Want::Any));
                self.mark_line(name.span);
                self.receiver_place = Some(place);
                self.written_send(receiver, *name, type_args, args, want)
            }
            ExprKind::Index { receiver, index } => self.index(*receiver, *index, span, want),
            ExprKind::Super { name, type_args, args } => self.super_send(*name, type_args, args, span, want),
            ExprKind::Call { callee, type_args, args } => self.call(id, *callee, type_args, args, want),
            ExprKind::Unary { operator, operand } => self.unary(*operator, *operand, span),
            ExprKind::Binary { operator, left, right } => self.binary(id, *operator, *left, *right, want),
            ExprKind::Nullable(_) => self.type_value(id),
            ExprKind::OrElse { value, fallback } => self.or_else(*value, *fallback, want),
            ExprKind::SafeChain(chain) => self.safe_chain(*chain, want),
            ExprKind::SafeReceiver(receiver) => self.safe_receiver(*receiver),
            ExprKind::Is { value, ty } => self.type_test(*value, *ty),
            ExprKind::As { value, ty } => self.cast(*value, *ty, span),
            ExprKind::Assign { target, operator, value } => self.assign(*target, *operator, *value, span),
            ExprKind::If { condition, then, otherwise } => self.conditional(*condition, *then, *otherwise, want),
            ExprKind::Let { bindings, body } => self.let_in(bindings, *body, span, want),
            ExprKind::Find { variable, source, condition, found, otherwise } => {
                self.find(*variable, [*source, *condition, *found, *otherwise], want)
            }
            ExprKind::For { variable, source, body } => self.for_loop(*variable, *source, *body),
            ExprKind::While { condition, body } => self.while_loop(*condition, *body, span),
            ExprKind::Break => self.leave_loop(Jump::Break, span),
            ExprKind::Continue => self.leave_loop(Jump::Continue, span),
            ExprKind::Case { subjects, arms, otherwise } => self.case(subjects, arms, *otherwise, span, want),
            ExprKind::Const(_) => unreachable!("a binding, a loop or a condition looks for this"),
            ExprKind::Guarded { .. } => unreachable!("only an arm has a guard"),
            ExprKind::Try { body, catches, finally } => self.try_finally(*body, catches, *finally, want),
            ExprKind::Throw(error) => self.throw(*error, span),
            ExprKind::Closure { params, result, body } => self.closure(params, *result, *body, span, want.into()),
            ExprKind::Return(value) => self.return_value(*value, span),
        }
    }

    fn span(&self, id: ExprId) -> Span {
        self.exprs[id].span
    }

    fn name_of(&self, ty: ClassId) -> &'static str {
        self.checker.name_of(ty)
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Typed {
        self.checker.report(diagnostic);
        self.unknown()
    }

    fn error(&mut self, id: Id, span: Span, message: impl Into<String>) -> Typed {
        self.report(Diagnostic::error(id, span, message))
    }

    fn unknown(&mut self) -> Typed {
        self.is_broken = true;
        Typed::new(self.frame.code.constant(Value::Null, ClassId::UNKNOWN), ClassId::UNKNOWN)
    }

    fn nothing(&mut self) -> Typed {
        Typed::new(self.frame.code.null(), ClassId::NULL)
    }

    /// The value of an expression after which the code is dead.
    fn never(&mut self) -> Typed {
        Typed::new(self.frame.code.function.types.push(ClassId::NEVER), ClassId::NEVER)
    }

    fn constant(&mut self, value: Value, ty: ClassId) -> Typed {
        let ty = self.seen(ty);
        Typed { constant: Some(value), ..Typed::new(self.frame.code.constant(value, ty), ty) }
    }

    fn emit(&mut self, op: Op, args: &[ValueId], ty: ClassId) -> Typed {
        self.note_effect(op, args);
        let ty = self.seen(ty);
        Typed::new(self.frame.code.emit(op, args, ty), ty)
    }

    /// Gives the instructions that follow this place in the source.
    fn at(&mut self, span: Span) {
        self.locate(span, false);
    }

    /// Like `at`, for the one instruction that is a written access.
    fn at_site(&mut self, span: Span, site: Site) {
        let is_site = !self.checker.is_library(span) && !self.is_implied;
        if is_site {
            self.checker.program.sites.insert(span, site);
        }
        self.locate(span, is_site);
    }

    fn locate(&mut self, span: Span, is_site: bool) {
        let loc = Loc { span, function: self.frame.name, caller: LocId::NONE, is_site };
        self.frame.code.loc = self.checker.program.loc(loc);
        self.checker.reporter.move_blame(&self.checker.program.sources, span);
    }

    /// Emits the instruction that `at_site` was called for.
    fn emit_site(&mut self, op: Op, args: &[ValueId], ty: ClassId) -> Typed {
        let result = self.emit(op, args, ty);
        self.at(self.checker.program[self.frame.code.loc].span);
        result
    }

    fn selector(&mut self, access: Access, name: Option<Symbol>, args: &[Typed], result: ClassId) -> Selector {
        let types: Vec<_> = args.iter().map(|arg| arg.ty).collect();
        Selector::new(access, name, self.checker.program.types(&types), result)
    }

    fn access(&mut self, selector: Selector, receiver: Typed, operands: &[Typed]) -> Typed {
        let mut values = vec![receiver.value];
        values.extend(operands.iter().map(|operand| self.frame.code.convert(operand.value, operand.ty)));
        let op = Op::Access(self.checker.program.selector(selector));
        self.emit_site(op, &values, selector.result)
    }

    fn call_library(
        &mut self,
        known: KnownFunction,
        type_args: &[ClassId],
        args: &[ValueId],
        result: ClassId,
    ) -> Typed {
        let function = self.checker.known_function(known, type_args);
        self.emit(Op::Call(function), args, result)
    }

    fn check_not_null(&mut self, value: Typed, message: &str) {
        let message = self.checker.program.heap.intern(message);
        self.emit(Op::CheckNull(message), &[value.value], ClassId::NULL);
    }
}
