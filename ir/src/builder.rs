//! Appends to a function. Blocks end up in the order in which they were entered.

use index_vec::IndexVec;

use crate::{Args, Block, BlockId, ClassId, Edge, Function, Inst, LocId, Op, Prim, Term, Value, ValueId};

pub struct Builder {
    pub function: Function,
    /// The location given to new instructions.
    pub loc: LocId,
    /// The handler given to blocks as they are entered.
    pub handler: Option<BlockId>,
    /// `None` after a terminator. Instructions are then dropped, so dead code needs no special care.
    current: Option<BlockId>,
    order: Vec<BlockId>,
}

/// A state to which a builder can return.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    current: Option<(BlockId, usize)>,
    handler: Option<BlockId>,
    entered: usize,
}

impl Builder {
    pub fn new(params: &[ClassId], result: ClassId) -> Self {
        let function = Function { blocks: IndexVec::new(), types: IndexVec::new(), result, has_receiver: false };
        let mut builder = Builder { function, loc: LocId::NONE, handler: None, current: None, order: Vec::new() };
        let entry = builder.block();
        for &ty in params {
            builder.param(entry, ty);
        }
        builder.enter(entry);
        builder
    }

    pub fn finish(mut self) -> Function {
        self.function.reorder(&self.order);
        self.function
    }

    pub fn ty(&self, value: ValueId) -> ClassId {
        self.function.types[value]
    }

    pub fn current(&self) -> Option<BlockId> {
        self.current
    }

    pub fn last_entered(&self) -> BlockId {
        self.order.last().copied().unwrap_or(BlockId::ENTRY)
    }

    pub fn block(&mut self) -> BlockId {
        self.function.blocks.push(Block::default())
    }

    pub fn param(&mut self, block: BlockId, ty: ClassId) -> ValueId {
        let value = self.function.types.push(ty);
        self.function.blocks[block].params.push(value);
        value
    }

    pub fn enter(&mut self, block: BlockId) {
        self.function.blocks[block].handler = self.handler;
        self.order.push(block);
        self.current = Some(block);
    }

    /// Leaves the current block without a terminator, so that it can be resumed when its successor is known.
    pub fn suspend(&mut self) -> Option<BlockId> {
        self.current.take()
    }

    pub fn resume(&mut self, block: BlockId) {
        self.current = Some(block);
    }

    /// Ends the block if the result is typed `Nothing`.
    pub fn emit(&mut self, op: Op, args: &[ValueId], ty: ClassId) -> ValueId {
        let result = self.function.types.push(ty);
        if let Some(block) = self.current {
            self.function.blocks[block].insts.push(Inst { result, op, args: Args::from_slice(args), loc: self.loc });
            if ty == ClassId::NEVER {
                self.terminate(Term::Unreachable);
            }
        }
        result
    }

    pub fn constant(&mut self, value: Value, ty: ClassId) -> ValueId {
        self.emit(Op::Const(value), &[], ty)
    }

    pub fn int(&mut self, number: i64) -> ValueId {
        self.constant(Value::Int(number), ClassId::INT)
    }

    pub fn null(&mut self) -> ValueId {
        self.constant(Value::Null, ClassId::NULL)
    }

    pub fn prim(&mut self, prim: Prim, args: &[ValueId], ty: ClassId) -> ValueId {
        self.emit(Op::Prim(prim), args, ty)
    }

    pub fn convert(&mut self, value: ValueId, ty: ClassId) -> ValueId {
        if self.ty(value) == ty { value } else { self.emit(Op::Convert, &[value], ty) }
    }

    pub fn terminate(&mut self, term: Term) {
        if let Some(block) = self.current.take() {
            self.function.blocks[block].term = term;
        }
    }

    pub fn jump(&mut self, block: BlockId, args: &[ValueId]) {
        self.terminate(Term::Jump(Edge { block, args: Args::from_slice(args) }));
    }

    /// Goes on where the condition holds, and gives the block for where it does not, for `enter_if_any`.
    pub fn branch(&mut self, condition: ValueId) -> Option<BlockId> {
        self.current?;
        let (then, otherwise) = (self.block(), self.block());
        self.terminate(Term::Branch { condition, then: then.into(), otherwise: otherwise.into() });
        self.enter(then);
        Some(otherwise)
    }

    pub fn enter_if_any(&mut self, block: Option<BlockId>) {
        match block {
            Some(block) => self.enter(block),
            None => self.current = None,
        }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        let current = self.current.map(|block| (block, self.function.blocks[block].insts.len()));
        Checkpoint { current, handler: self.handler, entered: self.order.len() }
    }

    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.order.truncate(checkpoint.entered);
        self.handler = checkpoint.handler;
        self.current = checkpoint.current.map(|(block, length)| {
            self.function.blocks[block].insts.truncate(length);
            self.function.blocks[block].term = Term::Unreachable;
            block
        });
    }
}
