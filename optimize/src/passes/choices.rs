//! Turns a branch around a little arithmetic into a choice between numbers, which code generation makes without a
//! jump that could be mispredicted.

use jmf_ir::{Args, Block, BlockId, ClassId, Edge, Function, Inst, Op, Prim, Term, Value, cfg};

/// Both arms are then always worked out.
const MOST_HOISTED: usize = 2;

/// Says whether it changed anything. It leaves the blocks out of order.
pub(super) fn remove_branches(function: &mut Function) -> bool {
    let predecessors = cfg::predecessors(function);
    let mut has_changed = false;
    for id in function.blocks.indices() {
        let Term::Branch { condition, then, otherwise } = function.blocks[id].term.clone() else { continue };
        // What an edge works out on its way, and where it then goes.
        let arm = |edge: &Edge| match &function.blocks[edge.block] {
            Block { params, insts, term: Term::Jump(onward), handler: None, .. }
                if params.is_empty() && predecessors[edge.block].len() == 1 && onward.block > edge.block =>
            {
                (&insts[..], onward.clone())
            }
            _ => (&[][..], edge.clone()),
        };
        let ((first, mut then), (second, mut otherwise)) = (arm(&then), arm(&otherwise));
        let mut differences = (0..then.args.len()).filter(|&at| then.args.get(at) != otherwise.args.get(at));
        let (Some(at), None) = (differences.next(), differences.next()) else { continue };
        if then.block != otherwise.block
            || then.block <= id
            || function.blocks[id].handler.is_some()
            || function.types[then.args[at]] != ClassId::INT
            || !(1..=MOST_HOISTED).contains(&(first.len() + second.len()))
        {
            continue;
        }
        let (is_in_first, insts) = (!first.is_empty(), [first, second].concat());
        let (changed, unchanged) = if is_in_first { (&mut then, &mut otherwise) } else { (&mut otherwise, &mut then) };
        match &insts[..] {
            [step] if is_step(step.op) && step.result == changed.args[at] && step.args[0] == unchanged.args[at] => {
                [*changed, *unchanged] = step_or_zero(function, id, step, changed.clone(), at);
            }
            _ if insts.iter().all(|inst| is_cheap(inst.op)) => function.blocks[id].insts.extend(insts),
            _ => continue,
        }
        (function.blocks[id].term, has_changed) = (Term::Branch { condition, then, otherwise }, true);
    }
    has_changed
}

fn is_step(op: Op) -> bool {
    matches!(op, Op::Prim(Prim::Add | Prim::Subtract))
}

fn is_cheap(op: Op) -> bool {
    use Prim::{And, Or, ShiftLeft, ShiftRight, ShiftRightUnsigned, WrappingAdd, WrappingSubtract, Xor};
    matches!(
        op,
        Op::Prim(WrappingAdd | WrappingSubtract | And | Or | Xor | ShiftLeft | ShiftRight | ShiftRightUnsigned)
    )
}

/// A checked step cannot be made on trial, but it can be a step of nothing. Gives the edges that make it and omit it.
fn step_or_zero(function: &mut Function, from: BlockId, step: &Inst, mut onward: Edge, position: usize) -> [Edge; 2] {
    let [zero, amount, result] = [(); 3].map(|()| function.types.push(ClassId::INT));
    function.blocks[from].insts.push(Inst { result: zero, op: Op::Const(Value::Int(0)), args: Args::new(), ..*step });
    onward.args[position] = result;
    let insts = vec![Inst { result, args: Args::from_slice(&[step.args[0], amount]), ..*step }];
    let block =
        function.blocks.push(Block { params: vec![amount], insts, term: Term::Jump(onward), ..Block::default() });
    [step.args[1], zero].map(|amount| Edge { block, args: Args::from_slice(&[amount]) })
}
