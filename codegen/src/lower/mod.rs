//! Translates one function to Cranelift's IR.

mod allocation;
mod arithmetic;
mod calls;
mod conditions;
mod control;
mod conversions;
mod faults;
mod fields;
mod frame;
mod markers;
mod memory;
mod prims;
mod probes;
mod rewrites;
mod switches;
mod unions;
mod vectors;

use cranelift_codegen::ir::{self as clif, InstBuilder, SourceLoc, StackSlotData, StackSlotKind, types};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder, Variable};
use index_vec::{IndexVec, index_vec};
use jmf_ir::cfg::Dominators;
use jmf_ir::{BlockId, ClassId, Executable, Function, Inst, Op, Program, ValueId};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

pub use calls::import;
pub use prims::routine_of;

use crate::Target;
use crate::checks::Checks;
use crate::classes::Classes;
use crate::debug::Shadows;
use crate::image::Image;
use crate::roots::{Roots, Source};
use crate::symbols::{Symbols, signature};

/// What is settled about the whole program before any function is compiled.
pub struct Unit<'a> {
    pub target: &'static Target,
    pub program: &'a Program,
    pub executable: &'a Executable,
    pub classes: Classes,
    pub image: Image,
    pub symbols: Symbols,
}

/// The leaves of a value.
type Registers = SmallVec<[clif::Value; 2]>;

struct Lowering<'a, 'b> {
    unit: &'a Unit<'a>,
    program: &'a Program,
    function: &'a Function,
    roots: &'a Roots,
    dominators: Dominators,
    builder: &'a mut FunctionBuilder<'b>,
    blocks: IndexVec<BlockId, clif::Block>,
    block: BlockId,
    /// As they were made. The references among them may since have moved.
    registers: IndexVec<ValueId, Registers>,
    /// The register copy of each home.
    variables: Vec<Variable>,
    homes: clif::StackSlot,
    state: frame::State,
    /// A block in which, or from some point in which, a value is known not to be `null`.
    not_null: FxHashMap<ValueId, BlockId>,
    /// Bytes that were taken from the nursery for the coming allocations: where they start, and how many are left.
    reserved: Option<(clif::Value, u32)>,
    regions: FxHashMap<memory::Region, clif::AliasRegion>,
    callees: FxHashMap<cranelift_module::FuncId, clif::FuncRef>,
    changes: rewrites::Changes,
    faults: faults::Faults,
    checks: Checks,
    /// Only where the function has markers.
    shadows: Option<Shadows>,
}

pub fn lower(unit: &Unit, function: &Function, builder: &mut FunctionBuilder) -> (Checks, Option<Shadows>) {
    let roots = Roots::new(unit.program, function);
    builder.func.signature = signature(unit.program, function);
    // Cranelift keeps locations as distances from this one, and takes a distance of -1 to mean "none".
    builder.func.params.ensure_base_srcloc(SourceLoc::new(0));
    let homes = StackSlotData::new(StackSlotKind::ExplicitSlot, 0, 3);
    let mut lowering = Lowering {
        unit,
        program: unit.program,
        function,
        roots: &roots,
        dominators: Dominators::new(function),
        blocks: function.blocks.iter().map(|_| builder.create_block()).collect(),
        block: BlockId::ENTRY,
        registers: index_vec![Registers::new(); function.types.len()],
        variables: (0..roots.home_count).map(|_| builder.declare_var(types::I64)).collect(),
        homes: builder.create_sized_stack_slot(homes),
        state: frame::State::default(),
        not_null: FxHashMap::default(),
        reserved: None,
        regions: FxHashMap::default(),
        callees: FxHashMap::default(),
        changes: rewrites::find(unit.program, function),
        faults: faults::Faults::default(),
        checks: Checks::default(),
        shadows: Shadows::plan(unit.program, function, builder),
        builder,
    };
    lowering.lower_blocks();
    lowering.emit_faults();
    lowering.builder.seal_all_blocks();
    (lowering.checks, lowering.shadows)
}

impl<'b> Lowering<'_, 'b> {
    fn ins(&mut self) -> FuncInstBuilder<'_, 'b> {
        self.builder.ins()
    }

    fn int(&mut self, number: impl Into<i64>) -> clif::Value {
        self.ins().iconst(types::I64, number.into())
    }

    fn ty(&self, value: ValueId) -> ClassId {
        self.function.types[value]
    }

    fn lower_inst(&mut self, inst: &Inst) {
        self.builder.set_srcloc(SourceLoc::new(inst.loc.raw()));
        let result = match inst.op {
            Op::Const(_) | Op::Assume(_) | Op::Seldom | Op::Mark => return,
            Op::Probe(probe) => return self.probe(probe, inst),
            Op::Convert if self.roots.sources[inst.result] != Source::Own => return,
            Op::Convert => self.convert(inst),
            Op::Prim(prim) => self.prim(prim, inst),
            Op::Vector(lanes, op) => self.vector(lanes, op, inst),
            Op::Call(callee) => self.call_function(callee, inst),
            Op::Dispatch(selector) => self.dispatch(selector, inst),
            Op::Is(_) | Op::IsExactly(_) => smallvec![self.condition_value(inst)],
            Op::Make(class) => smallvec![self.make(class, inst)],
            Op::MakeBuffer(class) => smallvec![self.make_buffer(class, inst)],
            Op::Pack(_) => self.operands(&inst.args),
            Op::Load(field) => self.load_field(field, inst.args[0]),
            Op::LoadCell(_) | Op::LoadElement(_) | Op::LoadGlobal(_) => self.load_place(inst),
            Op::Store(_) | Op::StoreCell(_) | Op::StoreElement(_) | Op::StoreGlobal(_) => {
                return self.store_place(inst);
            }
            Op::BufferLength => {
                let buffer = self.scalar(inst.args[0]);
                smallvec![self.length(buffer)]
            }
            Op::Debug(marker) => return self.mark(marker, inst),
            Op::CheckNull(message) => return self.check_null(inst, message),
            Op::CheckMutable(message) => return self.check_mutable(inst, message),
            Op::Narrow(_)
            | Op::Closure(_)
            | Op::Allocate(_)
            | Op::Staged(_)
            | Op::Access(_)
            | Op::Cast(_)
            | Op::Apply(_)
            | Op::Skip(_) => {
                panic!("{:?} is left after optimisation", inst.op)
            }
        };
        self.define(inst.result, result);
    }
}
