//! Accesses: finding the classes of the receiver, and calling their accessors.

use jmf_ir::{Access, Args, ClassId, FuncId, Op, Origin, Receiver, Selector, SelectorId, Value, ValueId};

use super::Specialiser;
use crate::assumptions::Assumption;
use crate::receivers::Group;
use crate::report::Verdict;

/// Up to this many class tests are cheaper than a call through a table, and let the accessors be inlined.
const MOST_TESTS: usize = 3;
/// A table may lead to an accessor, which a debugger would step over with all that it calls.
const MOST_TESTS_WHEN_DEBUGGED: usize = 32;

impl Specialiser<'_, '_> {
    pub fn access(&mut self, selector: SelectorId, operands: &[ValueId], is_site: bool) -> ValueId {
        let mut operands = Args::from_slice(operands);
        if !self.is_not_null(operands[0]) {
            let message = self.program().null_receiver_message(selector);
            let message = self.optimizer.world.program_mut().heap.intern(message);
            match self.check_flag(operands[0], message) {
                Some(present) => operands[0] = present,
                None => _ = self.check_not_null(operands[0], message),
            }
        }
        if self.code.current().is_none() {
            return self.impossible(self.program()[selector].result);
        }
        let (selector, operands) = self.spell_out(selector, &operands);
        let spelt = self.program()[selector];
        if spelt.has_computed_name() {
            self.degrade(self.verdicts.for_computed_name());
        } else if spelt.args.is_none() {
            self.degrade(Verdict::ComputedArguments);
        }
        self.resolve_by_profile(selector, &operands, is_site)
    }

    /// A dispatch in inlined code, whose receiver may be better known now.
    pub fn dispatch_again(&mut self, selector: SelectorId, operands: &[ValueId], old_type: ClassId) -> ValueId {
        let is_better_known = self.exact_class(operands[0]).is_some()
            || self.boxed_union(operands[0]).is_some()
            || self.code.ty(operands[0]) != old_type;
        if is_better_known && self.inliner.reconsiders_dispatch() {
            let (selector, operands) = self.spell_out(selector, operands);
            // The site was judged in the function that it is written in.
            let aside = self.verdicts.set_aside();
            let result = self.resolve(selector, &operands, false);
            self.verdicts.take_up(aside);
            return result;
        }
        self.emit(Op::Dispatch(selector), operands, self.program()[selector].result)
    }

    /// Moves what is known of the name and the arguments into the selector.
    fn spell_out(&mut self, id: SelectorId, operands: &[ValueId]) -> (SelectorId, Args) {
        let (mut selector, mut operands) = (self.program()[id], Args::from_slice(operands));
        if selector.has_computed_name() {
            let name = self.constant_of(operands[1]).and_then(|name| self.program().heap.text(name));
            let Some(name) = name.filter(|name| !jmf_mop::is_hidden(name)) else { return (id, operands) };
            selector.name = Some(name.into());
            operands.remove(1);
        }
        let declared = match selector.args {
            Some(types) => self.program()[types].to_vec(),
            None => {
                let Some(elements) = self.elements(operands[1]) else { return (self.selector(selector), operands) };
                operands.truncate(1);
                operands.extend(elements);
                vec![ClassId::OBJ; operands.len() - 1]
            }
        };
        // Each selector that is dispatched on any object needs an accessor for every class, so those stay few.
        let is_one_class = !matches!(self.code.ty(operands[0]), ClassId::OBJ | ClassId::DYN)
            || self.exact_class(operands[0]).is_some();
        let mut types = Vec::new();
        for (arg, ty) in operands[1..].iter_mut().zip(declared) {
            let is_refined = is_one_class && matches!(ty, ClassId::OBJ | ClassId::DYN);
            if is_refined {
                *arg = self.flagged_source(*arg).map_or_else(|| self.unboxed(*arg), |(source, _)| source);
            }
            types.push(if is_refined { self.code.ty(*arg) } else { ty });
        }
        selector.args = Some(self.optimizer.world.program_mut().types(&types));
        (self.selector(selector), operands)
    }

    fn selector(&mut self, selector: Selector) -> SelectorId {
        self.optimizer.world.program_mut().selector(selector)
    }

    pub fn resolve(&mut self, selector: SelectorId, operands: &[ValueId], is_site: bool) -> ValueId {
        let mut operands = Args::from_slice(operands);
        operands[0] = self.unboxed(operands[0]);
        operands[0] = self.known_case(operands[0]);
        let ty = self.code.ty(operands[0]);
        let is_message = matches!(self.program()[selector].access, Access::Send | Access::Invoke);
        let receiver = match (self.constant_of(operands[0]), self.exact_class(operands[0])) {
            _ if !self.is_reference(operands[0]) => Receiver::Unboxed(ty),
            (Some(Value::Class(class)), _) if is_message => Receiver::ClassObject(class),
            (_, Some(class)) => Receiver::Boxed(class),
            _ if self.optimizer.looks_final(ty) => {
                self.assume(Assumption::Final(ty));
                Receiver::Boxed(ty)
            }
            _ => return self.choose(selector, &operands, is_site),
        };
        let accessor = jmf_mop::accessor(self.optimizer.world.program_mut(), receiver, selector);
        self.call_accessor(accessor, &operands, is_site)
    }

    fn call_accessor(&mut self, accessor: FuncId, operands: &[ValueId], is_site: bool) -> ValueId {
        if is_site {
            self.note_accessor(accessor);
        }
        let is_given_name =
            operands[1..].iter().any(|&arg| self.constant_of(arg).is_some() && self.code.ty(arg) == ClassId::STR);
        let is_to_class = match self.program()[accessor].origin {
            Origin::Accessor { receiver: Receiver::ClassObject(_), selector } => !self.program()[selector].is_new(),
            _ => false,
        };
        let outer = self.context;
        // As in `Point.load(p, 'x')`: the accessor alone would not know the name.
        self.context.is_specialising |= is_to_class && is_given_name;
        let result = self.call(accessor, operands);
        self.context = outer;
        result
    }

    fn note_accessor(&mut self, accessor: FuncId) {
        self.verdicts.note_accessor(accessor);
        let Origin::Accessor { receiver: Receiver::Boxed(class), selector } = self.program()[accessor].origin else {
            return;
        };
        let is_message = matches!(self.program()[selector].access, Access::Send | Access::Super(_));
        if class == ClassId::LATE {
            self.degrade(Verdict::LateClass);
        } else if is_message && self.program().can_change(class) {
            self.degrade(Verdict::OpenClass(class));
        }
    }

    /// For a receiver that may be of several classes.
    fn choose(&mut self, selector: SelectorId, operands: &[ValueId], is_site: bool) -> ValueId {
        let (ty, result) = (self.code.ty(operands[0]), self.program()[selector].result);
        let is_judged = is_site && !self.program()[selector].has_computed_name();
        if matches!(ty, ClassId::OBJ | ClassId::DYN) && !is_judged {
            // The built-in classes alone are too many to test for.
            return self.emit(Op::Dispatch(selector), operands, result);
        }
        let (count, groups) = (self.optimizer.classes_of(ty).len(), self.optimizer.groups(ty, selector));
        if groups.len() > 1 && is_site {
            self.degrade(Verdict::SeveralClasses(ty, count));
        }
        let tests = count - groups.last().map_or(0, |group| group.classes.len());
        let is_rare = self.context.is_doomed || self.context.is_rare && !self.context.is_in_loop;
        let most_tests = if self.context.is_debugged { MOST_TESTS_WHEN_DEBUGGED } else { MOST_TESTS };
        let is_too_many = tests > if is_rare { 0 } else { most_tests };
        if is_site || !is_too_many {
            self.assume(Assumption::Receivers(ty, count));
        }
        if groups.is_empty() || is_too_many {
            groups.iter().filter(|_| is_site).for_each(|group| self.judge_table_entry(group.accessor));
            return self.emit(Op::Dispatch(selector), operands, result);
        }
        let mut results = Vec::new();
        for (position, Group { accessor, classes }) in groups.iter().enumerate() {
            let (mut matched, mut other) = (Vec::new(), None);
            for &class in classes.iter().filter(|_| position + 1 < groups.len()) {
                if other.is_some() {
                    self.code.enter_if_any(other);
                }
                let is_match = self.emit(Op::IsExactly(class), &operands[..1], ClassId::BOOL);
                other = self.code.branch(is_match);
                self.arrive(&mut matched, Args::new());
            }
            self.arrive(&mut matched, Args::new());
            self.merge(matched, &[]);
            let mut operands = Args::from_slice(operands);
            if let [class] = classes[..] {
                operands[0] = self.assume_class(operands[0], class);
            }
            let value = self.call_accessor(*accessor, &operands, is_site);
            self.arrive(&mut results, Args::from_slice(&[value]));
            self.code.enter_if_any(other);
        }
        self.merge(results, &[result])[0]
    }

    fn judge_table_entry(&mut self, accessor: FuncId) {
        self.note_accessor(accessor);
        let has_hook = self.optimizer.source(accessor).insts().any(|inst| matches!(inst.op, Op::Assume(_)));
        if let Some(compiled) = has_hook.then(|| self.optimizer.compiled(accessor)).flatten() {
            self.record.uses.insert(accessor);
            self.degrade(compiled.record.verdict);
        }
    }
}
