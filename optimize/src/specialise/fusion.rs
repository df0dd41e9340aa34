//! Fuses code that is put together from closures, such as a lazy chain.
//!
//! Compiled alone, each step of a chain calls closures that it does not know. So a value that holds closures is
//! followed into the unoptimised code that makes it and takes it, and from there so are the closures themselves.

use jmf_ir::{Args, ClassId, FuncId, FunctionFlags, Origin, Receiver, Signature, ValueId, cfg};

use super::facts::Shape;
use super::{Context, Specialiser};

const LARGEST_FUSED: usize = 200;
const DEEPEST_FUSION: usize = 200;

/// The calls that are being fused, innermost last.
#[derive(Default)]
pub(super) struct Fusions(Vec<(FuncId, Args)>);

impl Specialiser<'_, '_> {
    pub fn fused_call(&mut self, callee: FuncId, args: &[ValueId]) -> Option<ValueId> {
        let Signature { params, result } = jmf_mop::signature(self.optimizer.world, callee);
        let handles_holder = self.is_holder_type(result) || args.iter().any(|&arg| self.holds_closure(arg));
        let goes_on = self.context.is_fusing
            && args.iter().zip(self.program()[params].iter()).any(|(&arg, &param)| self.tells_code(arg, param));
        if !handles_holder && !goes_on || self.context.is_doomed || !self.may_fuse(callee, args) {
            return None;
        }
        let source = self.optimizer.source(callee);
        // A loop that is only given a closure is no step of a chain, and is weighed like any other.
        let is_step = handles_holder || !cfg::has_loops(&source);
        if !is_step || result == ClassId::NEVER || source.insts().count() > LARGEST_FUSED {
            return None;
        }
        let outer = self.context;
        self.context = Context { is_fusing: true, is_rare: false, ..outer };
        self.fusions.0.push((callee, Args::from_slice(args)));
        let result = self.inline_source(callee, &source, args);
        self.fusions.0.pop();
        self.context = outer;
        Some(result)
    }

    fn may_fuse(&self, callee: FuncId, args: &[ValueId]) -> bool {
        let is_plain = match self.program()[callee].origin {
            Origin::Instance { .. } => !self.program().flags(callee).contains(FunctionFlags::RARE),
            Origin::Accessor { receiver: Receiver::ClassObject(_) | Receiver::Boxed(ClassId::LATE), .. } => false,
            Origin::Accessor { selector, .. } => {
                !self.program()[selector].has_computed_name() && self.program()[selector].args.is_some()
            }
        };
        // A chain may have the same step twice. Each then leads to a closure that was made earlier, which must end.
        let is_older =
            |(&old, &new): (&ValueId, &ValueId)| new < old && (self.is_closure(new) || self.holds_closure(new));
        let mut earlier = self.fusions.0.iter().filter(|(other, _)| *other == callee);
        is_plain
            && self.inliner.has_room()
            && self.fusions.0.len() < DEEPEST_FUSION
            && earlier.all(|(_, earlier)| earlier.iter().zip(args).any(is_older))
    }

    /// Whether the argument settles which code runs, where the parameter's type leaves that open.
    fn tells_code(&self, arg: ValueId, param: ClassId) -> bool {
        self.is_closure(arg) || self.program()[param].missing_operation.is_some() && self.code.ty(arg) != param
    }

    /// Whether this is a closure, or an instance of a value class, boxed or not, with a closure among its parts at hand.
    fn holds_closure(&self, value: ValueId) -> bool {
        match &self.fact(value).shape {
            &Shape::Box(inner) => self.holds_closure(inner),
            Shape::Record(parts) if !self.is_reference(value) || self.is_closure(value) => {
                parts.iter().any(|&part| self.is_closure(part) || !self.is_reference(part) && self.holds_closure(part))
            }
            _ => false,
        }
    }

    fn is_holder_type(&self, ty: ClassId) -> bool {
        let program = self.program();
        let mut parts = program[ty].layout.fields.iter().map(|&field| program.field_type(field));
        program[ty].is_value && parts.any(|part| program.is_function_type(part) || self.is_holder_type(part))
    }
}
