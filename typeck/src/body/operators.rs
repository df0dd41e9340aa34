//! Operators: built in for numbers, truth values and strings, and sends for other classes.

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_grammar::ast::{BinaryOp, ExprId, ExprKind, Name, UnaryOp};
use jmf_ir::{ClassId, KnownClass, KnownFunction, Op, Prim, Selector, Value};

use super::arguments::Arg;
use super::null_errors::Use;
use super::{Body, Demand, Purpose, Typed, Want};

impl Body<'_> {
    pub(super) fn prim(&mut self, prim: Prim, args: &[Typed], ty: ClassId) -> Typed {
        let args: Vec<_> = args.iter().map(|arg| arg.value).collect();
        self.emit(Op::Prim(prim), &args, ty)
    }

    /// A value of a type parameter whose bound is built in has that type's operators.
    fn operand(&mut self, value: Typed) -> Typed {
        match self.checker.upper_class(value.ty) {
            _ if self.checker.program.nullable_element(value.ty).is_some() => value,
            _ if !value.is_present
                && self.checker.may_be_null(value.ty)
                && self.checker.upper_class(value.ty) != ClassId::DYN =>
            {
                value
            }
            ty @ (ClassId::INT | ClassId::FLOAT | ClassId::BOOL | ClassId::STR | ClassId::DYN) if ty != value.ty => {
                self.converted(value, ty)
            }
            _ => value,
        }
    }

    pub(super) fn unary(&mut self, operator: UnaryOp, operand: ExprId, span: Span) -> Typed {
        match operator {
            UnaryOp::Not => {
                let truth = self.check(operand, ClassId::BOOL, Purpose::Described("the operand of !"));
                self.prim(Prim::Not, &[truth], ClassId::BOOL)
            }
            UnaryOp::Complement => {
                let bits = self.check(operand, ClassId::INT, Purpose::Described("the operand of ~"));
                let ones = self.constant(Value::Int(-1), ClassId::INT);
                self.prim(Prim::Xor, &[bits, ones], ClassId::INT)
            }
            UnaryOp::Negate => {
                let number = self.expr(operand, Want::Any);
                let number = self.require_present(number, Use::Operand("-", span));
                self.at(span);
                self.negate(number, span)
            }
        }
    }

    fn negate(&mut self, number: Typed, span: Span) -> Typed {
        let number = self.operand(number);
        match number.ty {
            ClassId::FLOAT => self.prim(Prim::FloatNegate, &[number], ClassId::FLOAT),
            ClassId::INT => {
                let zero = self.constant(Value::Int(0), ClassId::INT);
                self.prim(Prim::Subtract, &[zero, number], ClassId::INT)
            }
            ClassId::DYN => {
                let minus_one = self.constant(Value::Int(-1), ClassId::INT);
                self.send(number, Name { symbol: "*".into(), span }, &[], &[Arg::Checked(minus_one, span)], Want::Any)
            }
            ClassId::UNKNOWN | ClassId::NEVER => number,
            other => {
                self.error(Id::BadOperands, span, format!("only a number can be negated, not {}", self.name_of(other)))
            }
        }
    }

    pub(super) fn binary(&mut self, id: ExprId, operator: BinaryOp, left: ExprId, right: ExprId, want: Want) -> Typed {
        if matches!(operator, BinaryOp::And | BinaryOp::Or) {
            return self.short_circuit(id);
        }
        let span = self.operator_span(operator, left, right);
        let is_target =
            matches!(self.exprs[left].kind, ExprKind::Path(_) | ExprKind::Get { .. } | ExprKind::Index { .. });
        let is_null_test = matches!(self.compared_with_literal(left, right), Some((_, true)));
        let left = if is_null_test { self.tested_expr(left, Want::Any) } else { self.expr(left, Want::Any) };
        let result = self.operate(operator, left, right, span);
        if operator == BinaryOp::Equal && matches!(want, Want::Nothing) && is_target && !self.is_broken {
            let warning = Diagnostic::warning(Id::UnusedComparison, span, "this compares, and nothing uses the answer");
            self.checker.report(warning.note("to assign, write ':='"));
        }
        result
    }

    fn operator_span(&self, operator: BinaryOp, left: ExprId, right: ExprId) -> Span {
        let between = Span {
            start: self.span(left).end,
            end: self.span(right).start.max(self.span(left).end),
            ..self.span(left)
        };
        let offset = self.checker.program.sources.text(between).find(operator.spelling());
        offset.map_or(between, |offset| {
            let start = between.start + offset as u32;
            Span { start, end: start + operator.spelling().len() as u32, ..between }
        })
    }

    pub(super) fn operate(&mut self, operator: BinaryOp, left: Typed, right: ExprId, span: Span) -> Typed {
        // Null can be compared and joined to text. Whether `+` joins text is known only with the right operand.
        let takes_null = matches!(operator, BinaryOp::Equal | BinaryOp::NotEqual | BinaryOp::Add);
        let used = Use::Operand(operator.spelling(), span);
        let left = if takes_null { left } else { self.require_present(left, used) };
        let (left, right_span) = (self.operand(left), self.span(right));
        let name = Name { symbol: operator.spelling().into(), span };
        let is_sendable = arithmetic(operator).is_some() || comparison(operator).is_some();
        let is_built_in = matches!(left.ty, ClassId::INT | ClassId::FLOAT | ClassId::BOOL | ClassId::STR);
        let class = self.class_for(left);
        let is_built_in = is_built_in || matches!(class, ClassId::INT | ClassId::FLOAT | ClassId::BOOL | ClassId::STR);
        let is_send = is_sendable && !is_built_in && self.may_understand(class, name.symbol, 1);
        if is_send && operator != BinaryOp::Add {
            return self.send(left, name, &[], &[Arg::Written(right)], Want::Any);
        }
        let declared = self.checker.program.find_operation(class, None, name.symbol, 1).filter(|_| is_send).cloned();
        let hint = declared
            .map(|operation| self.checker.callee(&operation))
            .map(|it| self.checker.substitute_value(it.params[0].1, &it.known));
        let right = if left.ty == ClassId::NULL {
            self.tested_expr(right, Want::Any)
        } else {
            self.expr(right, Want::like(hint))
        };
        let is_joining =
            operator == BinaryOp::Add && [left, right].iter().any(|it| self.operand(*it).ty == ClassId::STR);
        let (left, right) = match is_joining || matches!(operator, BinaryOp::Equal | BinaryOp::NotEqual) {
            true => (left, right),
            false if is_send => (self.require_present(left, used), right),
            false => (self.require_present(left, used), self.require_present(right, used)),
        };
        let (left, right) = (self.operand(left), self.operand(right));
        self.at(span);
        match operator {
            BinaryOp::Add if left.ty == ClassId::STR || right.ty == ClassId::STR => self.concatenate(left, right),
            BinaryOp::Equal => self.equal(left, right),
            BinaryOp::NotEqual => {
                let equal = self.equal(left, right);
                self.prim(Prim::Not, &[equal], ClassId::BOOL)
            }
            _ if [left.ty, right.ty].contains(&ClassId::UNKNOWN) => self.unknown(),
            BinaryOp::Add if [left.ty, right.ty] == [ClassId::DYN; 2] => {
                self.add_dynamically(left, name, right, right_span)
            }
            _ if is_send => self.send(left, name, &[], &[Arg::Checked(right, right_span)], Want::Any),
            _ if right.ty == ClassId::NEVER => right,
            _ if is_sendable && is_built_in && right.ty == ClassId::DYN => {
                let left = self.converted(left, ClassId::DYN);
                self.send(left, name, &[], &[Arg::Checked(right, right_span)], Want::Any)
            }
            _ => self
                .built_in(operator, left, right, span)
                .unwrap_or_else(|| self.report_operands(operator, left, right, span)),
        }
    }

    /// A `Str` on the right joins text whatever the left is, as it does where the types are known.
    fn add_dynamically(&mut self, left: Typed, name: Name, right: Typed, right_span: Span) -> Typed {
        let (mut done, mut other) = (self.frame.fork(), self.frame.fork());
        let is_text = self.is_instance(right, ClassId::STR);
        self.frame.branch(is_text.value, &mut other);
        let text = self.converted(right, ClassId::STR);
        let joined = self.concatenate(left, text);
        self.frame.leave(&mut done, Some(joined));
        self.frame.resume(other);
        let sum = self.send(left, name, &[], &[Arg::Checked(right, right_span)], Want::Any);
        self.frame.leave(&mut done, Some(sum));
        self.join_results(done, Want::Any)
    }

    fn built_in(&mut self, operator: BinaryOp, left: Typed, right: Typed, span: Span) -> Option<Typed> {
        if let Some((on_ints, on_floats, is_swapped)) = comparison(operator) {
            let [left, right] = if is_swapped { [right, left] } else { [left, right] };
            if [left.ty, right.ty] == [ClassId::STR; 2] {
                [left, right].into_iter().for_each(|text| self.check_not_null(text, "cannot compare null"));
                let operands = [
                    self.prim(Prim::StrCompare, &[left, right], ClassId::INT),
                    self.constant(Value::Int(0), ClassId::INT),
                ];
                return Some(self.prim(on_ints, &operands, ClassId::BOOL));
            }
            let operands = self.numbers(left, right)?;
            return Some(self.prim(
                if operands[0].ty == ClassId::INT { on_ints } else { on_floats },
                &operands,
                ClassId::BOOL,
            ));
        }
        if let Some((on_ints, on_floats)) = arithmetic(operator) {
            let operands = self.numbers(left, right)?;
            return Some(self.prim(
                if operands[0].ty == ClassId::INT { on_ints } else { on_floats },
                &operands,
                operands[0].ty,
            ));
        }
        [left, right].iter().all(|operand| matches!(operand.ty, ClassId::INT | ClassId::DYN)).then_some(())?;
        let operands =
            [left, right].map(|it| self.satisfy(it, Demand::new(ClassId::INT, Purpose::Described("an operand")), span));
        let Some(prim) = bitwise(operator) else {
            let range = self.class_value(self.checker.program.known_class(KnownClass::Range));
            return Some(self.send(
                range,
                Name { symbol: Selector::NEW.into(), span },
                &[],
                &operands.map(|end| Arg::Checked(end, span)),
                Want::Any,
            ));
        };
        Some(self.prim(prim, &operands, ClassId::INT))
    }

    /// Two numbers of one type.
    fn numbers(&mut self, left: Typed, right: Typed) -> Option<[Typed; 2]> {
        match (left.ty, right.ty) {
            (ClassId::INT, ClassId::INT) | (ClassId::FLOAT, ClassId::FLOAT) => Some([left, right]),
            (ClassId::INT, ClassId::FLOAT) => Some([self.prim(Prim::IntToFloat, &[left], ClassId::FLOAT), right]),
            (ClassId::FLOAT, ClassId::INT) => Some([left, self.prim(Prim::IntToFloat, &[right], ClassId::FLOAT)]),
            _ => None,
        }
    }

    fn report_operands(&mut self, operator: BinaryOp, left: Typed, right: Typed, span: Span) -> Typed {
        let (spelling, [ours, theirs]) = (operator.spelling(), [left.ty, right.ty].map(|ty| self.name_of(ty)));
        let note = match (operator, left.ty) {
            (BinaryOp::BitAnd | BinaryOp::BitOr, ClassId::BOOL) => {
                Some(format!("for truth values, write {spelling}{spelling}"))
            }
            (BinaryOp::Add, list) if self.checker.program.element_of(list).is_some() => {
                Some("to join lists, write a.append(b)".into())
            }
            _ if [left.ty, right.ty].contains(&ClassId::OBJ) => Some("say what the Obj is, as in (x as Int)".into()),
            (_, class)
                if class > ClassId::LIST && bitwise(operator).is_none() && self.checker.decl_of(class).is_some() =>
            {
                Some(format!("a class declares an operator like any operation: {spelling}(other:{theirs}):…"))
            }
            _ => None,
        };
        self.report(
            Diagnostic::error(Id::BadOperands, span, format!("cannot apply {spelling} to {ours} and {theirs}"))
                .notes(note),
        )
    }

    fn concatenate(&mut self, left: Typed, right: Typed) -> Typed {
        let texts = [left, right].map(|part| self.text_of(part));
        self.prim(Prim::StrConcat, &texts, ClassId::STR)
    }

    pub(super) fn text_of(&mut self, part: Typed) -> Typed {
        if part.ty == ClassId::STR && part.constant.is_some_and(|text| text != Value::Null) {
            return part;
        }
        let ty = self.checker.widened(part.ty);
        let ty = self.checker.erased(ty);
        let value = self.converted(part, ty).value;
        self.call_library(KnownFunction::Text, &[ty], &[value], ClassId::STR)
    }

    pub(super) fn equal(&mut self, left: Typed, right: Typed) -> Typed {
        if let Some(numbers) = self.numbers(left, right) {
            return self.prim(
                if numbers[0].ty == ClassId::INT { Prim::IntEqual } else { Prim::FloatEqual },
                &numbers,
                ClassId::BOOL,
            );
        }
        if [left.ty, right.ty] == [ClassId::BOOL; 2] {
            return self.prim(Prim::BoolEqual, &[left, right], ClassId::BOOL);
        }
        if [left.ty, right.ty].contains(&ClassId::NULL) {
            let operands = [left, right].map(|operand| self.converted(operand, ClassId::OBJ));
            return self.prim(Prim::Identical, &operands, ClassId::BOOL);
        }
        let ty = self.checker.common_type(left.ty, right.ty);
        let ty = if ty == ClassId::DYN { ClassId::OBJ } else { self.checker.widened(ty) };
        let ty = self.checker.erased(ty);
        let operands = [left, right].map(|operand| self.converted(operand, ty).value);
        self.call_library(KnownFunction::Equal, &[ty], &operands, ClassId::BOOL)
    }
}

/// The primitives for `Int` and for `Float`.
fn arithmetic(operator: BinaryOp) -> Option<(Prim, Prim)> {
    Some(match operator {
        BinaryOp::Add => (Prim::Add, Prim::FloatAdd),
        BinaryOp::Subtract => (Prim::Subtract, Prim::FloatSubtract),
        BinaryOp::Multiply => (Prim::Multiply, Prim::FloatMultiply),
        BinaryOp::Divide => (Prim::Divide, Prim::FloatDivide),
        BinaryOp::Remainder => (Prim::Remainder, Prim::FloatRemainder),
        _ => return None,
    })
}

/// The same, and whether the operands change places.
fn comparison(operator: BinaryOp) -> Option<(Prim, Prim, bool)> {
    let is_swapped = matches!(operator, BinaryOp::Greater | BinaryOp::GreaterEqual);
    match operator {
        BinaryOp::Less | BinaryOp::Greater => Some((Prim::IntLess, Prim::FloatLess, is_swapped)),
        BinaryOp::LessEqual | BinaryOp::GreaterEqual => Some((Prim::IntLessEqual, Prim::FloatLessEqual, is_swapped)),
        _ => None,
    }
}

fn bitwise(operator: BinaryOp) -> Option<Prim> {
    Some(match operator {
        BinaryOp::BitAnd => Prim::And,
        BinaryOp::BitOr => Prim::Or,
        BinaryOp::BitXor => Prim::Xor,
        BinaryOp::ShiftLeft => Prim::ShiftLeft,
        BinaryOp::ShiftRight => Prim::ShiftRight,
        BinaryOp::ShiftRightUnsigned => Prim::ShiftRightUnsigned,
        _ => return None,
    })
}
