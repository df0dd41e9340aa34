//! In a build for a debugger, marks where each line starts and what each variable holds.

use jmf_diagnostics::Span;
use jmf_grammar::ast::{ExprId, ExprKind, Name};
use jmf_ir::{BlockId, ClassId, Inst, Loc, LocId, Local, Marker, Op, TemplateId, ValueId};

use super::Body;
use super::flow::Frame;
use crate::code::Source;

/// How far the marking of one function has got.
#[derive(Clone, Copy, Default)]
pub(super) struct Marking {
    /// `None` while its parameters are declared.
    line: Option<u32>,
    /// Where the latest initial value of a variable ends.
    value_end: u32,
}

impl Body<'_> {
    /// For the frame at hand, if it is written by the user.
    pub(super) fn begin_marking(&mut self) {
        let is_wanted = self.checker.program.debugging.is_some() && !self.checker.items[self.env.module].is_library;
        self.frame.marking = is_wanted.then(Marking::default);
    }

    /// A step should not stop in a declaration that only says where a value goes.
    pub(super) fn is_worth_stepping_into(&self, source: &Source) -> bool {
        match source {
            Source::Operation(operation) | Source::Constructor(operation) => operation.body.is_some(),
            Source::Initialiser { value, .. } => !matches!(self.exprs[*value].kind, ExprKind::Literal(_)),
            source => matches!(source, Source::Main),
        }
    }

    /// Tells later phases of a function that has a line to stop at.
    pub(super) fn end_marking(&mut self, marking: Option<Marking>, template: TemplateId) {
        if let (Some(debugging), Some(Marking { line: Some(_), .. })) = (&mut self.checker.program.debugging, marking) {
            let declared = &self.checker.templates[template];
            debugging.add_template(template, declared.name, declared.span);
        }
    }

    pub(super) fn mark_expression(&mut self, id: ExprId) {
        if self.frame.marking.is_none() {
            return;
        }
        match &self.exprs[id].kind {
            ExprKind::Block(statements) if !statements.is_empty() => {}
            // It marks each round itself.
            ExprKind::While { .. } => {}
            _ => self.mark_line(self.span(id)),
        }
    }

    /// Unless the code before it is on the same line.
    pub(super) fn mark_line(&mut self, span: Span) {
        let line_of = |span: Span| self.checker.program.sources[span.file].line(span.start);
        if self.frame.marking.is_some_and(|marking| marking.line != Some(line_of(span))) {
            self.mark_round(span);
        }
    }

    /// For a place that a loop comes back to.
    pub(super) fn mark_round(&mut self, span: Span) {
        let Frame { marking: Some(marking), code, name, .. } = &mut self.frame else { return };
        let program = &mut self.checker.program;
        marking.line = Some(program.sources[span.file].line(span.start));
        let span = Span { end: span.start, ..span };
        let loc = program.loc(Loc { span, function: *name, caller: LocId::NONE, is_site: false });
        // Stack traces must come out as in any other build.
        let outer = std::mem::replace(&mut code.loc, loc);
        code.emit(Op::Debug(Marker::Line), &[], ClassId::NULL);
        code.loc = outer;
    }

    /// The variables that are declared next have no value before the end of this one.
    pub(super) fn mark_end_of_value(&mut self, value: ExprId) {
        if let Some(marking) = &mut self.frame.marking {
            marking.value_end = self.exprs[value].span.end;
        }
    }

    /// Describes a variable that is being declared, and gives it its first value, or its cell.
    pub(super) fn mark_declaration(&mut self, name: Name, value: ValueId, is_in_cell: bool) -> Option<Marker> {
        let Marking { line, value_end } = self.frame.marking?;
        let end = self.locals.scope_end;
        let start = if value_end <= end { value_end.max(name.span.end) } else { name.span.end };
        let scope = line.map(|_| Span { start, end, ..name.span });
        let local = Local { name: name.symbol, scope, is_parameter: line.is_none(), is_in_cell };
        let local = self.checker.program.debugging.as_mut()?.add_local(local);
        let marker = Marker::Holds(local, self.frame.code.ty(value));
        self.frame.code.emit(Op::Debug(marker), &[value], ClassId::NULL);
        Some(marker)
    }

    /// What a closure captures is known only at its end, and has its value from the start.
    pub(super) fn mark_captures(&mut self, closure: &mut Frame) {
        let (Some(debugging), Some(_)) = (&mut self.checker.program.debugging, closure.marking) else { return };
        let function = &mut closure.code.function;
        for &(local, value) in closure.captures.iter().rev() {
            let (name, is_in_cell) = (self.locals.name_of(local).symbol, self.locals.is_in_cell(local));
            let local = debugging.add_local(Local { name, scope: None, is_parameter: false, is_in_cell });
            let op = Op::Debug(Marker::Holds(local, function.types[value]));
            let (result, args) = (function.types.push(ClassId::NULL), [value].into_iter().collect());
            function.blocks[BlockId::ENTRY].insts.insert(0, Inst { result, op, args, loc: LocId::NONE });
        }
    }
}
