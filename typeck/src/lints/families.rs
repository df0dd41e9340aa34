//! The classes whose instances a type can hold, among those that the program has.

use jmf_ir::{ClassId, Hook, Program};
use rustc_hash::FxHashMap;

use super::Linter;

/// Nothing is concluded about a class with more subclasses, so that each question takes little time.
const LARGEST_FAMILY: usize = 256;

/// The subclasses of each class that has some, direct or not.
pub(super) struct Families(FxHashMap<ClassId, Vec<ClassId>>);

impl Families {
    fn of(program: &Program) -> Families {
        let mut subclasses: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (class, record) in program.classes.iter_enumerated() {
            for &ancestor in record.order.iter().filter(|&&ancestor| ancestor != class) {
                subclasses.entry(ancestor).or_default().push(class);
            }
        }
        Families(subclasses)
    }
}

impl Linter<'_> {
    /// The class and its subclasses.
    pub(super) fn family(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        let families = self.knowledge.families.get_or_init(|| Families::of(&self.checker.program));
        [class].into_iter().chain(families.0.get(&class).into_iter().flatten().copied())
    }

    /// Whether one of these hooks may run for an instance, or its class may change while the program runs.
    pub(super) fn may_be_hooked(&self, class: ClassId, hooks: &[Hook]) -> bool {
        let program = &self.checker.program;
        let has_hook = |class| hooks.iter().any(|&hook| program.hook(class, hook).is_some());
        self.family(class).nth(LARGEST_FAMILY).is_some()
            || self.family(class).any(|class| program[class].is_open || has_hook(class))
    }
}
