//! Warns where a metaclass extends several, and a hook of one keeps that of another from doing its work.

use jmf_diagnostics::{Diagnostic, Id};
use jmf_ir::{ClassId, Hook};

use super::conduct::{Conduct, ConductReader, Passes, is_kernel};
use super::making::Making;
use crate::Checker;

/// Each override is compared with all that come before it, so a deeper stack is left alone.
const MOST_STACKED: usize = 64;

pub(crate) fn check_stacking(checker: &mut Checker, class: ClassId) {
    let span = Making::new(checker, class).span();
    let record = &checker.program[class];
    let is_stack = record.supers.len() > 1 && checker.program.is_metaclass(class) && record.order.len() <= MOST_STACKED;
    if !is_stack || checker.is_library(span) || checker.classes.is_incomplete(class) {
        return;
    }
    let supers = record.supers.clone();
    let mut stack = Stack { reader: ConductReader::new(checker, class), class, order: Vec::new() };
    let Some(hidden) = stack.first_hidden(&supers) else { return };
    let advice = stack.advice(supers, hidden);

    let [name, earlier, later] = [class, hidden.earlier, hidden.later].map(|class| checker.name_of(class));
    let hook = hidden.hook.name();
    let message = format!("in {name}, the hook {earlier}.{hook} hides {later}.{hook}; {advice}");
    let cause = match hidden.passes {
        _ if hidden.hook == Hook::Layout => {
            format!("{earlier}.{hook} never calls super.{hook}, so instances lack the fields that {later} uses")
        }
        Passes::Never => format!("{earlier}.{hook} never calls super.{hook}, so {later}.{hook} never runs"),
        _ => {
            format!("{earlier}.{hook} serves some slots without calling super.{hook}, and {later}.{hook} misses those")
        }
    };
    let mut diagnostic = Diagnostic::warning(Id::HiddenHook, span, message).note(cause);
    for (owner, text) in [(hidden.earlier, "this comes first"), (hidden.later, "this is hidden")] {
        let operation = checker.program[owner].operations.get(&(hook.into(), hidden.hook.arity()));
        diagnostic =
            checker.labels().with_place(diagnostic, operation.and_then(|it| checker.templates.span_of(it)), text);
    }
    checker.report(diagnostic);
}

#[derive(Clone, Copy)]
struct Hidden {
    hook: Hook,
    earlier: ClassId,
    later: ClassId,
    /// What the earlier one does.
    passes: Passes,
}

struct Stack<'a> {
    reader: ConductReader<'a>,
    class: ClassId,
    /// The lookup order that is being tried, without the kernel's classes.
    order: Vec<ClassId>,
}

impl Stack<'_> {
    /// Moves each hidden metaclass before the one that hides it, until none is left or the moves go in a circle.
    fn advice(&mut self, mut supers: Vec<ClassId>, first: Hidden) -> String {
        let (mut tried, mut hidden) = (Vec::new(), first);
        while !tried.contains(&supers) && tried.len() < MOST_STACKED {
            tried.push(supers.clone());
            let position = |class| supers.iter().rposition(|&parent| self.inherits(parent, class));
            let Some((to, from)) = position(hidden.earlier).zip(position(hidden.later)) else { break };
            let moved = supers.remove(from);
            supers.insert(to.min(from), moved);
            match self.first_hidden(&supers) {
                Some(next) => hidden = next,
                None => {
                    let names: Vec<_> = supers.iter().map(|&parent| self.reader.checker.name_of(parent)).collect();
                    return format!("write 'extends {}'", names.join(", "));
                }
            }
        }
        "the other order hides a hook too".into()
    }

    fn inherits(&self, class: ClassId, ancestor: ClassId) -> bool {
        self.reader.checker.program[class].order.contains(&ancestor)
    }

    fn first_hidden(&mut self, supers: &[ClassId]) -> Option<Hidden> {
        self.order = [vec![self.class], self.reader.checker.program.ancestors(supers)].concat();
        self.order.retain(|&class| !is_kernel(class));
        Hook::ALL.iter().find_map(|&hook| self.hidden_override(hook, supers))
    }

    fn overrides(&mut self, hook: Hook) -> Vec<(ClassId, Conduct)> {
        self.order.iter().filter_map(|&owner| Some((owner, self.reader.conduct(owner, hook)?))).collect()
    }

    fn hidden_override(&mut self, hook: Hook, supers: &[ClassId]) -> Option<Hidden> {
        let overrides = self.overrides(hook);
        for (position, &(later, theirs)) in overrides.iter().enumerate() {
            let before = &overrides[..position];
            // A subclass replaces what it inherits on purpose.
            if before.iter().any(|&(earlier, ours)| ours.passes == Passes::Never && self.inherits(earlier, later)) {
                continue;
            }
            for &(earlier, ours) in before {
                // Two that meet in a superclass have been looked at there.
                let have_met = earlier == self.class
                    || supers.iter().any(|&parent| self.inherits(parent, earlier) && self.inherits(parent, later));
                let hidden = Hidden { hook, earlier, later, passes: ours.passes };
                if !have_met && self.loses_work(hidden, theirs.passes) {
                    return Some(hidden);
                }
            }
        }
        None
    }

    /// `later_passes` tells what the later override is for: to see every call, to serve some, or to serve all.
    fn loses_work(&mut self, Hidden { hook, earlier, later, passes }: Hidden, later_passes: Passes) -> bool {
        match (passes, hook) {
            (Passes::Always, _) => false,
            (Passes::Sometimes, Hook::Get | Hook::Set) => {
                later_passes == Passes::Always
                    && self.reader.conduct(earlier, Hook::Set).is_some_and(|it| it.keeps_value)
            }
            // It answers for what it has made up, or from a cache, which is no business of the others.
            (Passes::Sometimes, _) => false,
            (Passes::Never, Hook::Layout) => self.is_sure_to_use_fields(later),
            (Passes::Never, Hook::Get | Hook::Set | Hook::SlotsOf)
                if later_passes != Passes::Always && self.replaces_storage(earlier, later) =>
            {
                false
            }
            // Where each only gives an answer, the first one's counts, as for any inherited operation.
            (Passes::Never, _) => later_passes != Passes::Never || acts(hook),
        }
    }

    /// Whether the earlier one keeps all the attributes in its own way, and the later one would only have stored some.
    fn replaces_storage(&mut self, earlier: ClassId, later: ClassId) -> bool {
        self.reader.conduct(earlier, Hook::Layout).is_some_and(|layout| layout.passes == Passes::Never)
            && self.reader.conduct(later, Hook::Layout).is_some()
            && self.reader.conduct(later, Hook::TypeCheckGet).is_none()
    }

    /// Whether one of its hooks that uses fields is reached by every call, or by every call that it has made up.
    fn is_sure_to_use_fields(&mut self, owner: ClassId) -> bool {
        Hook::ALL.iter().any(|&hook| {
            let is_reached = |passes| passes == Passes::Always || passes == Passes::Sometimes && hook == Hook::Send;
            let mut overrides = self.overrides(hook).into_iter();
            let first_in_the_way = overrides.find(|&(other, conduct)| other == owner || !is_reached(conduct.passes));
            first_in_the_way.is_some_and(|(other, conduct)| other == owner && conduct.uses_fields)
        })
    }
}

/// Whether the hook is there for what it does, and not only for its answer.
fn acts(hook: Hook) -> bool {
    matches!(
        hook,
        Hook::Instantiate | Hook::Allocate | Hook::InitObj | Hook::Get | Hook::Set | Hook::Send | Hook::Finish
    )
}
