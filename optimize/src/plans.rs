//! Tells a metaclass's plan from the program's data, while the program is built to be profiled.
//!
//! What a hook reads from its plan is the compiler's work, and is not counted: counting would keep the hook from being
//! specialised. Every other access is left for the program to make, even where its result is known.

use jmf_ir::{ClassId, FuncId, ObjectId, Origin, Program, Receiver, Stage, Value};
use rustc_hash::FxHashSet;

/// The compile-time objects that class objects lead to.
#[derive(Default)]
pub(crate) struct Plans {
    objects: FxHashSet<ObjectId>,
}

impl Plans {
    pub fn include(&mut self, program: &Program, value: Value) -> bool {
        let Value::Object(object) = value else { return false };
        if !self.objects.contains(&object) {
            self.add_new_classes(program);
        }
        self.objects.contains(&object)
    }

    fn add_new_classes(&mut self, program: &Program) {
        let planners =
            program.classes.iter().filter(|it| it.metaclass != ClassId::CLASS && it.stage == Stage::Finished);
        let mut pending: Vec<_> = planners.filter_map(|class| class.object).collect();
        while let Some(object) = pending.pop() {
            if self.objects.insert(object) {
                let slots = program.heap[object].slots.iter();
                pending.extend(slots.filter_map(|&slot| if let Value::Object(it) = slot { Some(it) } else { None }));
            }
        }
    }

    /// Whether the profile would miss this call if it were made ahead of time.
    pub fn is_counted(&mut self, program: &Program, function: FuncId, args: &[Value]) -> bool {
        let Origin::Accessor { receiver: Receiver::Boxed(class) | Receiver::Unboxed(class), selector } =
            program[function].origin
        else {
            return false;
        };
        program.probes.as_ref().is_some_and(|probes| probes.is_thorough)
            && jmf_mop::is_watched(program[selector].access)
            && jmf_mop::identity_of(program, class).is_some()
            && !self.include(program, args[0])
    }
}
