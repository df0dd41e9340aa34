//! Copies of a function for the closures that it is given.
//!
//! A function that is too large or too recursive to inline may still call a closure in every round. Its *variant* for
//! the closure's class has that call inlined. The variant passes the closure on as a known one, so a recursion stays
//! within it, and the functions that it calls get variants in turn.

use jmf_ir::{ClassId, FuncId, Function, FunctionInfo, Op, ValueId, cfg};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Specialiser;
use crate::optimizer::Optimizer;

const LARGEST_VARIED: usize = 600;
const MOST_VARIANTS_OF_A_FUNCTION: usize = 32;

/// The class of the closure at each of these positions among the parameters.
type Closures = SmallVec<[(usize, ClassId); 2]>;

#[derive(Default)]
pub(crate) struct Variants {
    by_original: FxHashMap<FuncId, FxHashMap<Closures, FuncId>>,
    origins: FxHashMap<FuncId, (FuncId, Closures)>,
}

/// A parameter whose class has to be found out when it is called, by the function itself or by one that it calls.
#[derive(Clone, Copy)]
pub(crate) struct OpenCall {
    position: usize,
    /// Whether that happens in a loop or a recursion.
    is_repeated: bool,
}

/// Those of an optimised function.
pub(crate) fn open_calls(optimizer: &Optimizer, id: FuncId, function: &Function) -> Vec<OpenCall> {
    let repeats = || cfg::has_loops(function) || function.insts().any(|inst| inst.op == Op::Call(id));
    let open_call = |(position, &param): (usize, &ValueId)| {
        let uses = function.insts().filter_map(|inst| match inst.op {
            Op::IsExactly(_) | Op::Dispatch(_) => (inst.args[0] == param).then_some(false),
            Op::Call(callee) => {
                let calls = &optimizer.known(callee)?.record.open_calls;
                calls.iter().find(|call| inst.args[call.position] == param).map(|call| call.is_repeated)
            }
            _ => None,
        });
        uses.max().map(|is_repeated| OpenCall { position, is_repeated: is_repeated || repeats() })
    };
    let params = function.params().iter().enumerate();
    params
        .filter(|&(_, &param)| optimizer.program().is_function_type(function.types[param]))
        .filter_map(open_call)
        .collect()
}

impl Variants {
    /// None unless the function is a variant.
    pub(super) fn closures_of(&self, id: FuncId) -> Closures {
        self.origins.get(&id).map(|(_, closures)| closures.clone()).unwrap_or_default()
    }
}

impl Specialiser<'_, '_> {
    /// A variant that suits these arguments better than the callee does.
    pub fn variant_for(&mut self, callee: FuncId, args: &[ValueId]) -> Option<FuncId> {
        let original = self.optimizer.variants.origins.get(&callee).map_or(callee, |&(original, _)| original);
        let compiled = self.optimizer.known(original).filter(|compiled| compiled.size <= LARGEST_VARIED)?;
        let repeated = compiled.record.open_calls.iter().filter(|call| call.is_repeated).map(|call| call.position);
        let known = repeated.filter(|&at| self.is_closure(args[at]) && self.is_not_null(args[at]));
        let closures: Closures = known.filter_map(|at| Some((at, self.exact_class(args[at])?))).collect();
        if closures.len() <= self.optimizer.variants.closures_of(callee).len() {
            return None;
        }
        let body = self.program()[original].body.clone();
        let Optimizer { world, variants, .. } = &mut *self.optimizer;
        let siblings = variants.by_original.entry(original).or_default();
        if !siblings.contains_key(&closures) && siblings.len() < MOST_VARIANTS_OF_A_FUNCTION {
            let functions = &mut world.program_mut().functions;
            let variant = functions.push(FunctionInfo { body, ..functions[original] });
            siblings.insert(closures.clone(), variant);
            variants.origins.insert(variant, (original, closures.clone()));
        }
        siblings.get(&closures).copied()
    }
}
