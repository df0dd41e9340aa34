//! Follows the user's generic code to each of its uses, which evaluates the declarations of the classes that it makes.

use jmf_ir::{Access, ClassId, ClassKind, Code, FuncId, Op, Value};
use jmf_mop::World;
use rustc_hash::FxHashSet;

use super::template::Template;
use crate::Checker;
use crate::memo::Memo;

/// Depth first, so that an expansion without end soon meets the limit on the depth of types.
pub(crate) fn check_instances(checker: &mut Checker) {
    let is_root = |template: &Template| {
        template.params.is_empty() && matches!(template.body, Memo::Done(Some(_))) && !checker.is_library(template.span)
    };
    let roots: Vec<_> = checker.templates.ids().filter(|&id| is_root(&checker.templates[id])).collect();
    let mut pending: Vec<_> = roots.into_iter().map(|template| checker.exact_instance(template, &[])).collect();
    let mut seen: FxHashSet<_> = pending.iter().copied().collect();
    while let Some(function) = pending.pop().filter(|_| !checker.types.has_met_too_deep_type()) {
        let Ok(body) = jmf_mop::body(checker, function) else { continue };
        for inst in body.insts() {
            let ty = if let Op::Const(Value::Class(class)) = inst.op { class } else { body.types[inst.result] };
            if matches!(checker.program[ty].kind, ClassKind::Applied(..)) {
                checker.finish_class(ty).ok();
            }
            let receiver = inst.args.first().map(|&receiver| body.types[receiver]);
            let callee = static_callee(checker, inst.op, receiver, ty).filter(|&callee| checker.is_users(callee));
            pending.extend(callee.filter(|&callee| seen.insert(callee)));
        }
    }
}

fn static_callee(checker: &mut Checker, op: Op, receiver: Option<ClassId>, result: ClassId) -> Option<FuncId> {
    let program = &checker.program;
    let selector = match op {
        Op::Call(function) => return Some(function),
        Op::Make(class) if let ClassKind::Closure(function) = program[class].kind => return Some(function),
        Op::Access(selector) if program[selector].access == Access::Send => program[selector],
        _ => return None,
    };
    let (name, arity, receiver) = (selector.name?, program[selector.args?].len(), receiver?);
    checker.prepare_members(receiver);
    let operation = checker.program.find_operation(receiver, None, name, arity);
    let operation = operation.or_else(|| checker.program.find_constructor(result, None, arity))?;
    let Code::Declared { template, class_args } = operation.code else { return None };
    Some(checker.instance(template, class_args, selector.type_args))
}
