//! Finds the loops that search a list by name, and puts an `Op::Skip` in front of each.
//!
//! Such a loop does nothing for an element whose name differs, but perhaps count it, as in
//! `find column in columns when column.slot = slot`.

use jmf_diagnostics::Symbol;
use jmf_ir::{
    Access, Args, BlockId, ClassId, FieldId, Function, Inst, KnownFunction, LocId, Op, Prim, Program, Term, Value,
    ValueId, cfg,
};
use rustc_hash::FxHashMap;

use crate::World;

/// What a value is, in a round whose element is not the one that is wanted.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Constant(Value),
    /// This parameter of the loop's header.
    Variable(usize),
    OneMoreThan(usize),
    Element,
    Name(Symbol),
    Tail,
}

#[derive(Default)]
struct Round {
    roles: FxHashMap<ValueId, Role>,
    /// The parameter that holds the rest of the list.
    cursor: Option<usize>,
    /// The slot that is compared, and with what.
    test: Option<(Option<Symbol>, ValueId)>,
}

pub(crate) fn add_shortcuts(world: &mut dyn World, function: &mut Function) {
    if !cfg::has_loops(function) || !function.insts().any(|inst| inst.op == Op::Load(FieldId::TAIL)) {
        return;
    }
    let equal = Op::Call(world.known_function(KnownFunction::Equal, &[ClassId::STR]));
    for (header, sources) in cfg::predecessors(function).iter_enumerated() {
        if let [entry, .., latch] = sources[..]
            && entry < header
            && latch >= header
            && sources[1] >= header
            && matches!(function.blocks[entry].term, Term::Jump(_))
            && let Some((round, passed)) = Round::follow(world.program(), function, header, equal)
        {
            round.add_shortcut(function, entry, &passed);
        }
    }
}

impl Round {
    /// Also gives what the round passes on to the next. `None` if it may do anything but search.
    fn follow(program: &Program, function: &Function, header: BlockId, equal: Op) -> Option<(Round, Vec<Role>)> {
        let (mut round, mut id) = (Round::default(), header);
        let mut incoming: Vec<_> = (0..function.blocks[header].params.len()).map(Role::Variable).collect();
        loop {
            let block = &function.blocks[id];
            round.roles.extend(block.params.iter().copied().zip(incoming));
            for inst in &block.insts {
                let role = round.role_of(program, inst, equal)?;
                round.roles.insert(inst.result, role);
            }
            let edge = match &block.term {
                Term::Jump(edge) => edge,
                Term::Branch { condition, then, otherwise } => match round.roles.get(condition)? {
                    Role::Constant(Value::Bool(true)) => then,
                    Role::Constant(Value::Bool(false)) => otherwise,
                    _ => return None,
                },
                _ => return None,
            };
            incoming = edge.args.iter().map(|arg| round.roles.get(arg).copied()).collect::<Option<_>>()?;
            if edge.block <= id {
                return (edge.block == header).then_some((round, incoming));
            }
            id = edge.block;
        }
    }

    fn role_of(&mut self, program: &Program, inst: &Inst, equal: Op) -> Option<Role> {
        use Role::{Constant, Element, Name, OneMoreThan, Tail, Variable};
        let role = |position: usize| inst.args.get(position).and_then(|arg| self.roles.get(arg)).copied();
        let (first, second) = (role(0), role(1));
        let mut is_cursor = |variable| *self.cursor.get_or_insert(variable) == variable;
        Some(match (inst.op, first, second) {
            (Op::Const(value), ..) => Constant(value),
            (Op::Prim(Prim::Identical), Some(Variable(list)), Some(Constant(Value::EMPTY_LIST))) if is_cursor(list) => {
                Constant(Value::Bool(false))
            }
            (Op::Prim(Prim::Not), Some(Constant(Value::Bool(truth))), _) => Constant(Value::Bool(!truth)),
            (Op::Prim(Prim::Add), Some(Variable(count)), Some(Constant(Value::Int(1)))) => OneMoreThan(count),
            (Op::Load(FieldId::HEAD), Some(Variable(list)), _) if is_cursor(list) => Element,
            (Op::Load(FieldId::TAIL), Some(Variable(list)), _) if is_cursor(list) => Tail,
            (Op::Convert, Some(role @ (Element | Tail)), _) => role,
            (Op::Access(get), Some(Element), _) if program[get].access == Access::Get => Name(program[get].name?),
            (op, ..) if op == equal && self.test.is_none() => {
                // What has no role comes from outside the loop.
                let (compared, wanted) = match (first, second) {
                    (Some(compared), None) => (compared, inst.args[1]),
                    (None, Some(compared)) => (compared, inst.args[0]),
                    _ => return None,
                };
                let slot = if let Name(slot) = compared { Some(slot) } else { None };
                self.test = Some((slot, wanted)).filter(|_| slot.is_some() || compared == Element);
                return self.test.map(|_| Constant(Value::Bool(false)));
            }
            _ => return None,
        })
    }

    fn add_shortcut(&self, function: &mut Function, entry: BlockId, passed: &[Role]) {
        let (Some(cursor), Some((slot, wanted))) = (self.cursor, self.test) else { return };
        let block = &mut function.blocks[entry];
        let Term::Jump(edge) = &mut block.term else { return };
        // A count from 0 cannot overflow.
        let is_zero =
            |value| block.insts.iter().any(|inst| inst.result == value && inst.op == Op::Const(Value::Int(0)));
        let is_understood = |(position, &role): (usize, &Role)| match role {
            Role::Tail => position == cursor,
            Role::Variable(same) => same == position && position != cursor,
            Role::OneMoreThan(count) => count == position && is_zero(edge.args[position]),
            _ => false,
        };
        let has_other_effect = self.roles.values().any(|&role| match role {
            Role::Name(read) => Some(read) != slot,
            Role::OneMoreThan(count) => passed[count] != role,
            _ => false,
        });
        if has_other_effect || !passed.iter().enumerate().all(is_understood) {
            return;
        }
        let args = Args::from_slice(&[edge.args[cursor], wanted]);
        let counts = (0..passed.len()).filter(|&position| matches!(passed[position], Role::OneMoreThan(_)));
        for position in [cursor].into_iter().chain(counts) {
            let result = function.types.push(function.types[edge.args[position]]);
            block.insts.push(Inst { result, op: Op::Skip(slot), args: args.clone(), loc: LocId::NONE });
            edge.args[position] = result;
        }
    }
}
