//! Follows generic code to each of its uses. That evaluates the declarations of the classes that it makes, and its
//! constants, whose errors belong to the place that has led there.

use jmf_diagnostics::Span;
use jmf_ir::{
    Access, ClassId, ClassKind, Code, FuncId, Op, Origin, Program, Selector, TemplateId, TypeList, Value, ValueId,
};
use jmf_mop::World;
use rustc_hash::{FxHashMap, FxHashSet};

use super::template::{Source, Template};
use crate::Checker;
use crate::comptime::Provenance;
use crate::memo::Memo;

/// Why each instance is there.
#[derive(Default)]
pub(super) struct Uses {
    provenances: FxHashMap<FuncId, Provenance>,
    /// From which of its values on, an instance's code is there for which attribute.
    attributes: FxHashMap<FuncId, Vec<(ValueId, Option<Span>)>>,
    /// Of the instances that have evaluated constants.
    counts: FxHashMap<TemplateId, usize>,
    /// Those that have been followed, and have led to no error.
    followed: FxHashSet<FuncId>,
}

impl Uses {
    pub fn provenance(&self, instance: FuncId) -> Provenance {
        self.provenances.get(&instance).copied().unwrap_or_default()
    }

    pub fn note_attributes(&mut self, instance: FuncId, attributes: Vec<(ValueId, Option<Span>)>) {
        self.attributes.extend((!attributes.is_empty()).then_some((instance, attributes)));
    }

    /// Counts one more, and gives their number.
    pub fn count(&mut self, template: TemplateId) -> usize {
        *self.counts.entry(template).and_modify(|count| *count += 1).or_insert(1)
    }

    /// `call` is the place of the instruction that has this result.
    fn note_call(&mut self, caller: FuncId, result: ValueId, call: Span, callee: FuncId) {
        let inherited = self.provenance(caller);
        let stretches = self.attributes.get(&caller).map_or(&[][..], Vec::as_slice);
        let stretch = stretches[..stretches.partition_point(|&(first, _)| first <= result)].last();
        let attribute = stretch.map_or(inherited.attribute, |&(_, attribute)| attribute);
        self.provenances.insert(callee, Provenance { call: inherited.call.or(Some(call)), attribute });
    }
}

/// Depth first, so that an expansion without end soon meets the limit on the depth of types.
pub(crate) fn check_instances(checker: &mut Checker, first_template: usize) {
    let errors = checker.reporter.errors();
    let is_root = |template: &Template| {
        template.params.is_empty()
            && matches!(template.body, Memo::Done(Some(_)))
            && !checker.is_library(template.span)
            && (matches!(template.source, Source::Main) || checker.errand.covers(template.span))
    };
    let roots: Vec<_> =
        checker.templates.ids_from(first_template).filter(|&id| is_root(&checker.templates[id])).collect();
    let mut pending: Vec<_> = roots.into_iter().map(|template| checker.exact_instance(template, &[])).collect();
    let mut seen: FxHashSet<_> = pending.iter().copied().collect();
    while let Some(function) = pending.pop().filter(|_| !checker.types.has_met_too_deep_type()) {
        let blamed = checker.templates.uses.provenance(function).call.unwrap_or(checker.here());
        let Ok(body) = checker.blaming(blamed, |checker| jmf_mop::body(checker, function)) else { continue };
        for inst in body.insts() {
            let ty = if let Op::Const(Value::Class(class)) = inst.op { class } else { body.types[inst.result] };
            if matches!(checker.program[ty].kind, ClassKind::Applied(..)) {
                checker.finish_class(ty).ok();
            }
            let receiver = inst.args.first().map(|&receiver| body.types[receiver]);
            for callee in callees(checker, inst.op, receiver, ty) {
                if is_followed(checker, callee)
                    && !checker.templates.uses.followed.contains(&callee)
                    && seen.insert(callee)
                {
                    checker.templates.uses.note_call(function, inst.result, checker.program[inst.loc].span, callee);
                    pending.push(callee);
                }
            }
        }
    }
    if checker.reporter.errors() == errors {
        checker.templates.uses.followed.extend(seen);
    }
}

/// The prelude refuses no type, and a program should not pay for checking more of it than it runs.
fn is_followed(checker: &Checker, function: FuncId) -> bool {
    let Origin::Instance { template, type_args } = checker.program[function].origin else { return false };
    match type_args {
        TypeList::EMPTY => checker.is_users(function) && checker.errand.covers(checker.templates[template].span),
        _ => checker.is_users(function) || !checker.templates[template].env.is_in_prelude(),
    }
}

fn callees(checker: &mut Checker, op: Op, receiver: Option<ClassId>, result: ClassId) -> Vec<FuncId> {
    let program = &checker.program;
    match op {
        Op::Call(function) => vec![function],
        Op::Make(class) => function_of(program, class).into_iter().collect(),
        Op::Const(Value::Object(object)) => function_of(program, program.heap[object].class).into_iter().collect(),
        Op::Access(selector) if program[selector].access == Access::Send => {
            let selector = program[selector];
            let codes = receiver.and_then(|receiver| answering_code(checker, selector, receiver, result));
            let function = |code| match code {
                Code::Declared { template, class_args } => {
                    Some(checker.instance(template, class_args, selector.type_args))
                }
                Code::Closure(closure) => function_of(&checker.program, checker.program.heap[closure].class),
            };
            codes.into_iter().flatten().filter_map(function).collect()
        }
        _ => Vec::new(),
    }
}

fn function_of(program: &Program, closure: ClassId) -> Option<FuncId> {
    if let ClassKind::Closure(function) = program[closure].kind { Some(function) } else { None }
}

/// Only this send tells the type arguments of the overrides in subclasses, so with any, those count too.
fn answering_code(checker: &mut Checker, selector: Selector, receiver: ClassId, result: ClassId) -> Option<Vec<Code>> {
    checker.prepare_members(receiver);
    let program = &checker.program;
    let (name, arity) = (selector.name?, program[selector.args?].len());
    let operation = program.find_operation(receiver, None, name, arity);
    let mut codes = vec![operation.or_else(|| program.find_constructor(result, None, arity))?.code];
    if selector.type_args != TypeList::EMPTY && program[receiver].has_subclasses && !program.is_metaclass(receiver) {
        let subclasses = program.classes.iter().filter(|class| !class.is_generic && class.order.contains(&receiver));
        codes.extend(subclasses.filter_map(|class| Some(class.operations.get(&(name, arity))?.code)));
    }
    Some(codes)
}
