//! Running JMF while checking: declarations, annotations and the hooks.
//!
//! [`Comptime`] owns the budgets of evaluation, and remembers each hook's answers and each annotation's value.

mod annotations;
mod budget;
mod calls;
mod constants;
mod embedding;
mod evaluation;
mod hooks;
mod members;

use std::rc::Rc;

use jmf_diagnostics::Span;
use jmf_eval::{Evaluation, Limits};
use jmf_ir::{ClassId, Hook, Value};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use annotations::LibraryMark;
pub(crate) use calls::{CallHook, CallQuestion, Step, Verdict};
pub(crate) use constants::{Fault, Provenance};
pub use embedding::{Embedder, MAX_EMBEDDED_BYTES};
pub(crate) use hooks::{Answer, name_in};

use budget::Budget;
use constants::Constants;
use embedding::Embeds;

#[derive(Clone, Copy)]
pub struct Options {
    /// How many steps one compile-time evaluation may take.
    pub hook_steps: u64,
    /// Shows one line that compile-time code gave to `trace`.
    pub trace: fn(&str),
}

impl Default for Options {
    fn default() -> Self {
        Options { hook_steps: Limits::COMPILE_TIME.steps, trace: |_| {} }
    }
}

#[derive(Default)]
pub(crate) struct Comptime {
    options: Options,
    budget: Budget,
    constants: Constants,
    /// Typing hooks change nothing, so each question is asked once.
    answers: FxHashMap<Question, Rc<Evaluation>>,
    /// The classes for which a failure of `members()` has been looked for.
    vetted: FxHashSet<ClassId>,
    /// By their place. `None` while one is being made, and after an error.
    annotations: FxHashMap<Span, Option<Value>>,
    call_answers: FxHashMap<CallQuestion, Rc<Evaluation>>,
    /// Those that have run out of steps, and are not asked again.
    endless_call_hooks: FxHashSet<Value>,
    embeds: Embeds,
}

#[derive(PartialEq, Eq, Hash)]
struct Question {
    class: ClassId,
    hook: Hook,
    args: Vec<Value>,
}

impl Comptime {
    pub fn new(options: Options) -> Self {
        Comptime { options, ..Comptime::default() }
    }

    /// So that whatever has failed is tried again when it is next needed, with a full budget, and reported again.
    pub fn forget_failures(&mut self) {
        self.budget = Budget::default();
        self.answers.retain(|_, evaluation| evaluation.result.is_ok());
        self.call_answers.retain(|_, evaluation| evaluation.result.is_ok());
        self.endless_call_hooks.clear();
        self.constants.forget_failures();
    }

    pub fn embeds(&mut self) -> &mut Embeds {
        &mut self.embeds
    }

    pub fn is_evaluating(&self) -> bool {
        self.budget.is_in_use()
    }

    pub fn trace(&self, text: &str) {
        (self.options.trace)(text);
    }
}
