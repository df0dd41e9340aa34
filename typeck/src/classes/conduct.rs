//! What one override of a hook does with a call, as far as its code shows without being run.

use index_vec::IndexVec;
use jmf_ir::{Access, BlockId, ClassId, Function, Hook, Inst, KnownOperation, Op, Origin, TemplateId, Term, ValueId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Checker;
use crate::code::template_of;
use crate::stack::grow_stack;

/// On which of the paths that return a call goes on to the next override. A path that throws loses nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Passes {
    Never,
    Sometimes,
    Always,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Conduct {
    pub passes: Passes,
    /// For `set`: whether it puts the value somewhere on a path that does not pass on, rather than only drop it.
    pub keeps_value: bool,
    /// Whether it loads or stores fields of the instances.
    pub uses_fields: bool,
}

/// Reads the hooks of one metaclass, following their closures and their sends to `self`.
pub(super) struct ConductReader<'a> {
    pub checker: &'a mut Checker,
    metaclass: ClassId,
    known: FxHashMap<(TemplateId, Hook), Option<Conduct>>,
}

const FIELD_OPERATIONS: [KnownOperation; 4] =
    [KnownOperation::Load, KnownOperation::Store, KnownOperation::LoadAt, KnownOperation::StoreAt];

/// The positions among the parameters of `set`, whose receiver comes first.
const TARGET: usize = 1;
const VALUE: usize = 3;

impl<'a> ConductReader<'a> {
    pub fn new(checker: &'a mut Checker, metaclass: ClassId) -> Self {
        ConductReader { checker, metaclass, known: FxHashMap::default() }
    }

    /// `None` where `owner` does not override the hook, or not with code that can be read and that can return.
    pub fn conduct(&mut self, owner: ClassId, hook: Hook) -> Option<Conduct> {
        let operation = self.checker.program[owner].operations.get(&(hook.name().into(), hook.arity()))?;
        self.read(template_of(operation)?, hook)
    }

    fn read(&mut self, template: TemplateId, hook: Hook) -> Option<Conduct> {
        if let Some(&known) = self.known.get(&(template, hook)) {
            return known;
        }
        self.known.insert((template, hook), None);
        let body = self.checker.template_body(template).ok()?;
        let conduct = grow_stack(|| self.read_body(template, &body, hook));
        self.known.insert((template, hook), conduct);
        conduct
    }

    fn read_body(&mut self, template: TemplateId, body: &Function, hook: Hook) -> Option<Conduct> {
        let this = &self.checker.templates[template];
        let is_set = hook == Hook::Set && Hook::of(this.written_name().as_str(), this.arity()) == Some(hook);
        let self_type = this.env.self_type;
        let values = if is_set { derived_from(body, body.params()[VALUE]) } else { FxHashSet::default() };
        let targets = if is_set { aliases_of(body, body.params()[TARGET]) } else { FxHashSet::default() };

        let (mut passes, mut uses_fields) = (IndexVec::<BlockId, Passes>::new(), false);
        for block in &body.blocks {
            let mut most = Passes::Never;
            for inst in &block.insts {
                let is_to_self = inst.args.first().is_some_and(|&receiver| Some(body.types[receiver]) == self_type);
                if let Some(step) = self.read_step(inst, is_to_self, hook) {
                    most = most.max(step.passes);
                    uses_fields |= step.uses_fields;
                }
                if self.is_write(inst) && targets.contains(&inst.args[0]) {
                    // A write to another slot of the instance goes through all the hooks again.
                    most = Passes::Always;
                }
            }
            passes.push(most);
        }

        let bypass = returning_paths(body, |block| passes[block] != Passes::Always);
        let keeps = |inst: &Inst| self.can_keep(inst).iter().any(|operand| values.contains(operand));
        let keeps_value = bypass.iter().any(|&block| body.blocks[block].insts.iter().any(keeps));
        let passes = match (bypass.is_empty(), passes.iter().any(|&it| it != Passes::Never)) {
            (true, false) => return None,
            (true, true) => Passes::Always,
            (false, true) => Passes::Sometimes,
            (false, false) => Passes::Never,
        };
        Some(Conduct { passes, keeps_value, uses_fields })
    }

    fn read_step(&mut self, inst: &Inst, is_to_self: bool, hook: Hook) -> Option<Conduct> {
        let program = &self.checker.program;
        let selector = match inst.op {
            Op::Closure(function) if let Origin::Instance { template, .. } = program[function].origin => {
                return self.read(template, hook);
            }
            Op::Access(selector) if is_to_self => program[selector],
            _ => return None,
        };
        let after = match selector.access {
            Access::Send => None,
            Access::Super(class) => Some(class),
            _ => return None,
        };
        let (name, arity) = (selector.name?, program[selector.args?].len());
        if Hook::of(name.as_str(), arity).is_some_and(|sent| sent.name() == hook.name()) {
            return Some(Conduct { passes: Passes::Always, keeps_value: false, uses_fields: false });
        }
        let operation = program.find_operation(self.metaclass, after, name, arity)?;
        if is_kernel(operation.owner) {
            let uses_fields = FIELD_OPERATIONS.iter().any(|known| known.symbol() == name);
            return Some(Conduct { passes: Passes::Never, keeps_value: false, uses_fields });
        }
        // What another hook does is that hook's business.
        Hook::of(name.as_str(), arity).is_none().then_some(())?;
        self.read(template_of(operation)?, hook)
    }

    fn is_write(&self, inst: &Inst) -> bool {
        matches!(inst.op, Op::Access(selector) if self.checker.program[selector].access == Access::Set)
    }

    /// The operands that an instruction may put somewhere.
    fn can_keep<'i>(&self, inst: &'i Inst) -> &'i [ValueId] {
        match inst.op {
            Op::Access(_) => &inst.args[1..],
            Op::StoreGlobal(_) | Op::Closure(_) => &inst.args,
            Op::Call(function) if self.checker.is_users(function) => &inst.args,
            _ => &[],
        }
    }
}

/// Whether the class's hooks are the defaults, with which every order ends.
pub(super) fn is_kernel(class: ClassId) -> bool {
    matches!(class, ClassId::CLASS | ClassId::CLASSIFIER | ClassId::OBJ)
}

/// The blocks of the paths from the entry to a return that lead only through open blocks.
fn returning_paths(body: &Function, is_open: impl Fn(BlockId) -> bool) -> FxHashSet<BlockId> {
    let mut predecessors: FxHashMap<BlockId, Vec<BlockId>> = FxHashMap::default();
    let (mut pending, mut reached, mut returns) = (vec![BlockId::ENTRY], FxHashSet::default(), Vec::new());
    while let Some(block) = pending.pop() {
        if is_open(block) && reached.insert(block) {
            let term = &body.blocks[block].term;
            returns.extend(matches!(term, Term::Return(_)).then_some(block));
            for edge in term.edges() {
                predecessors.entry(edge.block).or_default().push(block);
                pending.push(edge.block);
            }
        }
    }
    let mut on_a_path = FxHashSet::default();
    while let Some(block) = returns.pop() {
        if on_a_path.insert(block) {
            returns.extend(predecessors.remove(&block).unwrap_or_default());
        }
    }
    on_a_path
}

/// The values that are worked out from this one.
fn derived_from(body: &Function, source: ValueId) -> FxHashSet<ValueId> {
    flows_from(body, source, |_| true)
}

/// The same object under other types.
fn aliases_of(body: &Function, source: ValueId) -> FxHashSet<ValueId> {
    flows_from(body, source, |op| matches!(op, Op::Convert | Op::Cast(_)))
}

fn flows_from(body: &Function, source: ValueId, carries: impl Fn(Op) -> bool) -> FxHashSet<ValueId> {
    let mut values = FxHashSet::from_iter([source]);
    for block in &body.blocks {
        for inst in block.insts.iter().filter(|inst| carries(inst.op)) {
            if inst.args.iter().any(|arg| values.contains(arg)) {
                values.insert(inst.result);
            }
        }
        for edge in block.term.edges() {
            for (arg, &param) in edge.args.iter().zip(&body.blocks[edge.block].params) {
                if values.contains(arg) {
                    values.insert(param);
                }
            }
        }
    }
    values
}
