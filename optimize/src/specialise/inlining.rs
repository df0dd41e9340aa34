//! Decides which calls are followed and which loops are unrolled, and keeps the budgets that make that end.

use jmf_ir::{ClassId, FuncId, Function, FunctionFlags, Op, Origin, Program, Signature, Value, cfg};
use smallvec::SmallVec;

use super::Context;
use crate::optimizer::Compiled;

/// How many instructions one function may look at while specialising.
const FUEL: usize = 200_000;
const DEEPEST_SPECIALISATION: usize = 120;
/// Inlined code whose receiver has become known is looked at again only up to this depth.
const DEEPEST_SECOND_LOOK: usize = 14;

// The sizes up to which an unoptimised body is specialised.
const FOR_A_KNOWN_VALUE: usize = 120;
pub(super) const FOR_A_KNOWN_CLASS_OR_SHAPE: usize = 2_000;
/// An accessor stops following calls when it has grown to this.
const LARGEST_ACCESSOR: usize = 4_000;

// The sizes up to which optimised code is inlined.
const ALWAYS: usize = 6;
const USUALLY: usize = 40;
const IN_A_LOOP: usize = 120;
const FOR_A_FRESH_ARGUMENT: usize = 200;
/// Past this, a function takes only what is always inlined.
const LARGEST_CALLER: usize = 3_000;

// How much code unrolling may leave. A loop over a list of members is worth more than one that only counts.
const LARGEST_UNROLLED_LIST: usize = 3_000;
const LARGEST_UNROLLED_COUNT: usize = 200;
// What a loop over the members of a class gets for each of them, on top of that.
const SIZE_PER_MEMBER: usize = 150;
const FUEL_PER_MEMBER: usize = 2_000;
/// Loops inside one another multiply their rounds, so only this many get it in one function.
const MOST_MEMBERS: usize = 8_192;

/// What is known of an argument, as far as a callee could profit by it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Argument {
    Unknown,
    Constant(Value),
    /// A reference to a number or a value that is at hand.
    Box,
    /// A list cell or a closure whose fields are at hand.
    Record {
        is_closure: bool,
    },
    /// Only its class is known.
    Instance {
        is_closure: bool,
    },
    /// A closure of the compile-time heap.
    ConstantClosure(Value),
}

pub(super) type Arguments = SmallVec<[Argument; 4]>;

impl Argument {
    fn constant(self) -> Option<Value> {
        if let Argument::Constant(value) | Argument::ConstantClosure(value) = self { Some(value) } else { None }
    }

    /// Whether more is known than its class.
    pub fn is_at_hand(self) -> bool {
        !matches!(self, Argument::Unknown | Argument::Instance { is_closure: false })
    }

    fn is_closure(self) -> bool {
        use Argument::{ConstantClosure, Instance, Record};
        matches!(self, Record { is_closure: true } | Instance { is_closure: true } | ConstantClosure(_))
    }
}

pub(super) struct Inliner {
    /// How many instructions have been emitted, constants apart.
    size: usize,
    /// How many of those do not count against the room for specialising.
    settled: usize,
    fuel: usize,
    /// How many members unrolled loops have been given room for.
    members: usize,
    /// The calls that are being followed, innermost last.
    calls: Vec<(FuncId, Arguments)>,
}

/// The state before a loop was unrolled, and how far the code may grow.
pub(super) struct Unrolling {
    size: usize,
    allowance: usize,
}

impl Inliner {
    pub fn new() -> Self {
        Inliner { size: 0, settled: 0, fuel: FUEL, members: 0, calls: Vec::new() }
    }

    pub fn count_emitted(&mut self) {
        self.size += 1;
    }

    pub fn count_looked_at(&mut self, context: Context) {
        self.fuel = self.fuel.saturating_sub(context.is_specialising.into());
    }

    pub fn enter(&mut self, callee: FuncId, args: Arguments) {
        self.calls.push((callee, args));
    }

    pub fn leave(&mut self) {
        self.calls.pop();
    }

    pub fn is_at_top(&self) -> bool {
        self.calls.is_empty()
    }

    pub fn is_following(&self, callee: FuncId) -> bool {
        self.calls.iter().any(|(other, _)| *other == callee)
    }

    pub fn has_room(&self) -> bool {
        self.fuel > 0 && self.size < self.settled + LARGEST_ACCESSOR + self.members * SIZE_PER_MEMBER
    }

    /// What becomes of a `@PerCall` call in ordinary code should not depend on how much code stands before it.
    pub fn renew_room(&mut self) {
        self.settled = self.size;
        self.fuel = self.fuel.max(FUEL_PER_MEMBER);
    }

    /// A recursion is followed while it walks through compile-time objects, which must come to an end.
    pub fn makes_progress(&self, callee: FuncId, args: &[Argument]) -> bool {
        let is_new = |(old, new): (&Argument, &Argument)| {
            old.constant() != new.constant() && matches!(new.constant(), Some(Value::Object(_) | Value::Class(_)))
        };
        let mut earlier = self.calls.iter().filter(|(other, _)| *other == callee);
        self.calls.len() < DEEPEST_SPECIALISATION && earlier.all(|(_, earlier)| earlier.iter().zip(args).any(is_new))
    }

    /// Whether to go into an unoptimised body, given its `specialisation_limit`.
    pub fn specialises(&self, callee: FuncId, source: &Function, args: &[Argument], limit: usize) -> bool {
        self.has_room() && source.insts().count() <= limit && self.makes_progress(callee, args)
    }

    /// Whether to do as `@PerCall` asks. Only a call inside another can run out of fuel.
    pub fn copies(&mut self, callee: FuncId, args: &[Argument]) -> bool {
        self.fuel = self.fuel.max(if self.is_at_top() { FUEL_PER_MEMBER } else { 0 });
        self.fuel > 0 && self.makes_progress(callee, args)
    }

    /// Whether to copy a callee's optimised code.
    pub fn inlines(
        &self,
        program: &Program,
        context: Context,
        id: FuncId,
        callee: &Compiled,
        args: &[Argument],
    ) -> bool {
        let function = &callee.function;
        let is_opened = |param| {
            let opens = |op| matches!(op, Op::Is(_) | Op::IsExactly(_) | Op::Convert | Op::Dispatch(_));
            function.insts().any(|inst| opens(inst.op) && inst.args[0] == param)
        };
        let is_fresh = |(&arg, &param): (&Argument, _)| arg.is_closure() || arg == Argument::Box && is_opened(param);
        let is_recursive = || function.insts().any(|inst| inst.op == Op::Call(id));
        let leads_to_user = || {
            let is_users = |op| matches!(op, Op::Call(callee) if program.is_debugged(callee));
            args.iter().any(|arg| arg.is_closure()) || function.insts().any(|inst| is_users(inst.op))
        };
        let limit = || match context {
            Context { is_debugged: true, .. } if !is_recursive() && leads_to_user() => FOR_A_FRESH_ARGUMENT,
            _ if self.size > LARGEST_CALLER || is_recursive() || lists_members(program, id) => ALWAYS,
            Context { is_rare: true, is_in_loop: false, .. } => ALWAYS,
            _ if args.iter().zip(function.params()).any(is_fresh) => FOR_A_FRESH_ARGUMENT,
            Context { is_in_loop: true, .. } => IN_A_LOOP,
            Context { is_beside_loop: true, .. } if cfg::has_loops(function) => ALWAYS,
            _ => USUALLY,
        };
        let is_candidate = function.result != ClassId::NEVER
            && !program.flags(id).contains(FunctionFlags::RARE)
            && callee.size <= FOR_A_FRESH_ARGUMENT;
        is_candidate && (callee.size <= ALWAYS || callee.size <= limit())
    }

    /// A call that optimised code kept is weighed again only if it has gained a known closure.
    pub fn reconsiders_call(&self, context: Context, callee: FuncId, args: &[Argument]) -> bool {
        !self.is_following(callee) && !context.is_doomed && args.iter().any(|arg| arg.is_closure())
    }

    pub fn reconsiders_dispatch(&self) -> bool {
        self.calls.len() < DEEPEST_SECOND_LOOK
    }

    pub fn begin_unrolling(&mut self, is_over_list: bool, members: usize) -> Unrolling {
        let members = members.min(MOST_MEMBERS - self.members);
        self.members += members;
        self.fuel += members * FUEL_PER_MEMBER;
        let allowance = if is_over_list { LARGEST_UNROLLED_LIST } else { LARGEST_UNROLLED_COUNT };
        Unrolling { size: self.size, allowance: allowance + members * SIZE_PER_MEMBER }
    }

    pub fn can_afford(&self, unrolling: &Unrolling) -> bool {
        self.size <= unrolling.size + unrolling.allowance && self.fuel > 0
    }

    /// The fuel stays spent.
    pub fn abandon(&mut self, unrolling: Unrolling) {
        self.size = unrolling.size;
    }
}

/// How large a callee may be to be specialised. `None` if it could not profit by what is known of the arguments.
pub(super) fn specialisation_limit(
    program: &Program,
    callee: FuncId,
    signature: Signature,
    args: &[Argument],
) -> Option<usize> {
    let flags = program.flags(callee);
    // The inside of a collection only keeps what it is given.
    let is_update = signature.result == ClassId::NULL && flags.contains(FunctionFlags::INTERNAL_MEMBER);
    if flags.contains(FunctionFlags::RARE) || is_update && args.first().is_some_and(|it| it.constant().is_none()) {
        return None;
    }
    if flags.contains(FunctionFlags::PER_CLASS) && args.first().is_some_and(|&it| it != Argument::Unknown) {
        return Some(usize::MAX);
    }
    let worth = |(&arg, &param): (&Argument, &ClassId)| match arg {
        Argument::Constant(Value::Class(_)) | Argument::Box | Argument::Record { .. } => {
            Some(FOR_A_KNOWN_CLASS_OR_SHAPE)
        }
        Argument::Constant(Value::Object(_)) | Argument::ConstantClosure(_) => Some(FOR_A_KNOWN_VALUE),
        Argument::Unknown | Argument::Constant(Value::Null) => None,
        _ => (param == ClassId::OBJ || program.is_metaclass(param)).then_some(FOR_A_KNOWN_CLASS_OR_SHAPE),
    };
    args.iter().zip(program[signature.params].iter()).filter_map(worth).max()
}

/// Whether a function runs too seldom for inlining to pay outside its loops. Errors are made once each.
pub(super) fn is_rare(program: &Program, function: FuncId, result: ClassId) -> bool {
    program.flags(function).intersects(FunctionFlags::RUNS_ONCE | FunctionFlags::RARE)
        || result != ClassId::NULL && program.is_subtype(result, ClassId::ERROR)
}

/// Whether this is the accessor for a computed name, which has a case for each member of its class.
pub(super) fn lists_members(program: &Program, function: FuncId) -> bool {
    matches!(program[function].origin, Origin::Accessor { selector, .. } if program[selector].has_computed_name())
}
