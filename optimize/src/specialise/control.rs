//! Copies control flow: only the blocks that are reached, with loops unrolled where constants decide their length.

use index_vec::{IndexVec, index_vec};
use jmf_ir::{Args, BlockId, ClassId, Edge, Function, LocId, Op, Term, Value, ValueId, cfg};

use super::facts::{Fact, Shape};
use super::{Context, Specialiser};

const MOST_ROUNDS: usize = 4_096;
/// How much code unrolling may leave. A loop over a list of members is worth more than one that only counts.
const LARGEST_UNROLLED_LIST: usize = 3_000;
const LARGEST_UNROLLED_COUNT: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Checked,
    Optimised,
}

/// A path that waits, in an unfinished block, for its target to be copied.
pub(super) struct Arrival {
    pub block: BlockId,
    pub args: Args,
}

/// One function while it is being copied.
struct Frame<'f> {
    source: &'f Function,
    stage: Stage,
    values: IndexVec<ValueId, ValueId>,
    blocks: IndexVec<BlockId, Progress>,
    returns: Vec<Arrival>,
    /// What holds where the function was called.
    context: Context,
    handler: Option<BlockId>,
    call: LocId,
    /// While a round of a loop is unrolled: whether constants decided its first branch.
    is_first_branch_decided: Option<bool>,
}

#[derive(Default)]
struct Progress {
    arrivals: Vec<Arrival>,
    /// The new block, for a handler and for the header of a loop that is not unrolled.
    copy: Option<BlockId>,
    is_waiting_handler: bool,
    is_header: bool,
    is_in_loop: bool,
    is_doomed: bool,
}

fn survey(source: &Function) -> IndexVec<BlockId, Progress> {
    let doomed = cfg::doomed_blocks(source).into_iter();
    let mut blocks: IndexVec<BlockId, _> =
        doomed.map(|is_doomed| Progress { is_doomed, ..Progress::default() }).collect();
    let mut outermost_header = None;
    for (id, block) in source.blocks.iter_enumerated().rev() {
        for header in block.term.edges().map(|edge| edge.block).filter(|&target| target <= id) {
            blocks[header].is_header = true;
            outermost_header = Some(outermost_header.map_or(header, |other: BlockId| other.min(header)));
        }
        blocks[id].is_in_loop = outermost_header.is_some_and(|header| header <= id);
    }
    blocks
}

impl Specialiser<'_, '_> {
    pub fn inline(&mut self, source: &Function, args: &[ValueId], stage: Stage) -> ValueId {
        let (context, handler, call) = (self.context, self.code.handler, self.code.loc);
        let args: Args =
            args.iter().zip(source.params()).map(|(&arg, &param)| self.convert(arg, source.types[param])).collect();
        let returns = stacker::maybe_grow(256 << 10, 8 << 20, || self.copy(source, &args, stage));
        (self.context, self.code.handler, self.code.loc) = (context, handler, call);
        self.merge(returns, &[source.result])[0]
    }

    /// Gives the paths that return, each with its result.
    pub fn copy(&mut self, source: &Function, args: &[ValueId], stage: Stage) -> Vec<Arrival> {
        // What optimised code still calls has been specialised for itself already.
        self.context.is_specialising &= stage == Stage::Checked;
        let mut frame = Frame {
            source,
            stage,
            values: index_vec![ValueId::new(0); source.types.len()],
            blocks: survey(source),
            returns: Vec::new(),
            context: self.context,
            handler: self.code.handler,
            call: self.code.loc,
            is_first_branch_decided: Some(false),
        };
        self.arrive(&mut frame.blocks[BlockId::ENTRY].arrivals, Args::from_slice(args));
        self.copy_blocks(&mut frame, BlockId::ENTRY, source.blocks.last_idx());
        frame.returns
    }

    pub fn arrive(&mut self, arrivals: &mut Vec<Arrival>, args: Args) {
        arrivals.extend(self.code.suspend().map(|block| Arrival { block, args }));
    }

    fn copy_blocks(&mut self, frame: &mut Frame, first: BlockId, last: BlockId) {
        let mut id = first;
        while id <= last {
            match frame.source.blocks[id].loop_end {
                Some(end) if self.unroll(frame, id, end) => id = end,
                _ => self.copy_block(frame, id, frame.blocks[id].is_header),
            }
            id += 1;
        }
    }

    /// Goes back to how things were, unless every round is decided by constants.
    fn unroll(&mut self, frame: &mut Frame, header: BlockId, end: BlockId) -> bool {
        let is_worthwhile = frame.context.is_specialising && !frame.blocks[header].is_doomed;
        let ([entry], true) = (&frame.blocks[header].arrivals[..], is_worthwhile) else { return false };
        let is_known = |&arg: &ValueId| matches!(self.fact(arg).shape, Shape::Const(_) | Shape::Record(_));
        let Some(&cursor) = entry.args.iter().rfind(|arg| is_known(arg)) else { return false };
        let allowance = if self.is_reference(cursor) { LARGEST_UNROLLED_LIST } else { LARGEST_UNROLLED_COUNT };

        let entry = Arrival { block: entry.block, args: entry.args.clone() };
        self.code.resume(entry.block);
        let (checkpoint, size, notes) = (self.code.checkpoint(), self.size, self.record.notes.len());
        self.code.suspend();
        let waiting: Vec<_> = frame.blocks.iter().map(|block| block.arrivals.len()).collect();
        let (returns, outer) = (frame.returns.len(), frame.is_first_branch_decided);
        for _ in 0..MOST_ROUNDS {
            frame.is_first_branch_decided = None;
            frame.blocks[header].copy = None;
            self.copy_block(frame, header, false);
            self.copy_blocks(frame, header + 1, end);
            if frame.is_first_branch_decided == Some(false) || self.size > size + allowance || self.fuel == 0 {
                break;
            }
            if frame.blocks[header].arrivals.is_empty() {
                frame.is_first_branch_decided = outer.or(Some(true));
                return true;
            }
        }
        self.code.roll_back(checkpoint);
        self.code.suspend();
        self.size = size;
        self.record.notes.truncate(notes);
        frame.blocks.iter_mut().zip(waiting).for_each(|(block, count)| block.arrivals.truncate(count));
        frame.blocks[header].arrivals = vec![entry];
        frame.returns.truncate(returns);
        frame.is_first_branch_decided = outer;
        false
    }

    fn copy_block(&mut self, frame: &mut Frame, id: BlockId, is_loop: bool) {
        let block = &frame.source.blocks[id];
        let arrivals = std::mem::take(&mut frame.blocks[id].arrivals);
        let is_handler = std::mem::take(&mut frame.blocks[id].is_waiting_handler);
        if arrivals.is_empty() && !is_handler {
            return;
        }
        self.code.handler = block.handler.and_then(|handler| frame.blocks[handler].copy).or(frame.handler);
        let types: Vec<_> = block.params.iter().map(|&param| frame.source.types[param]).collect();
        let params = if is_handler || is_loop {
            let copy = frame.blocks[id].copy.filter(|_| is_handler).unwrap_or_else(|| self.code.block());
            frame.blocks[id].copy = Some(copy);
            self.enter_with_params(copy, arrivals, &types)
        } else {
            self.merge(arrivals, &types)
        };
        block.params.iter().zip(params).for_each(|(&param, value)| frame.values[param] = value);

        let Progress { is_doomed, is_in_loop, .. } = frame.blocks[id];
        let context = Context {
            is_doomed: frame.context.is_doomed || is_doomed && !frame.blocks[BlockId::ENTRY].is_doomed,
            is_in_loop: frame.context.is_in_loop || is_in_loop,
            ..frame.context
        };
        for inst in &block.insts {
            if self.code.current().is_none() {
                return;
            }
            self.context = context;
            self.fuel = self.fuel.saturating_sub(usize::from(context.is_specialising));
            if !matches!(inst.op, Op::Const(_)) {
                self.code.loc = self.optimizer.world.program_mut().inlined_loc(inst.loc, frame.call);
            }
            let args: Args = inst.args.iter().map(|&arg| frame.values[arg]).collect();
            frame.values[inst.result] = self.copy_instruction(frame.source, inst, &args, frame.stage);
        }
        if self.code.current().is_some() {
            self.copy_terminator(frame, id);
        }
    }

    fn copy_terminator(&mut self, frame: &mut Frame, id: BlockId) {
        match &frame.source.blocks[id].term {
            Term::Unreachable => self.code.terminate(Term::Unreachable),
            Term::Return(value) => self.arrive(&mut frame.returns, Args::from_slice(&[frame.values[*value]])),
            Term::Jump(edge) => self.follow(frame, id, edge),
            Term::Branch { condition, then, otherwise } => {
                let (condition, edges) = match self.fact(frame.values[*condition]).shape {
                    Shape::Not(opposite) => (opposite, [otherwise, then]),
                    _ => (frame.values[*condition], [then, otherwise]),
                };
                let decided = self.constant_of(condition);
                frame.is_first_branch_decided.get_or_insert(decided.is_some());
                if let Some(truth) = decided {
                    return self.follow(frame, id, edges[usize::from(truth != Value::Bool(true))]);
                }
                self.size += 1;
                let other = self.code.branch(condition);
                self.follow(frame, id, edges[0]);
                self.code.enter_if_any(other);
                self.follow(frame, id, edges[1]);
            }
            Term::Try { body, handler } => {
                let (inside, catcher) = (self.code.block(), self.code.block());
                frame.blocks[handler.block].copy = Some(catcher);
                frame.blocks[handler.block].is_waiting_handler = true;
                self.code.terminate(Term::Try { body: inside.into(), handler: catcher.into() });
                self.code.handler = Some(catcher);
                self.code.enter(inside);
                self.follow(frame, id, body);
            }
        }
    }

    fn follow(&mut self, frame: &mut Frame, from: BlockId, edge: &Edge) {
        let args: Args = edge.args.iter().map(|&arg| frame.values[arg]).collect();
        match frame.blocks[edge.block].copy.filter(|_| edge.block <= from) {
            Some(header) => self.code.jump(header, &args),
            None => self.arrive(&mut frame.blocks[edge.block].arrivals, args),
        }
    }

    fn enter_with_params(&mut self, block: BlockId, arrivals: Vec<Arrival>, types: &[ClassId]) -> Args {
        for arrival in arrivals {
            self.code.resume(arrival.block);
            self.code.jump(block, &arrival.args);
        }
        self.code.enter(block);
        types.iter().map(|&ty| self.code.param(block, ty)).collect()
    }

    /// Goes on where the paths meet, keeping what they agree on.
    pub fn merge(&mut self, mut arrivals: Vec<Arrival>, types: &[ClassId]) -> Args {
        match &mut arrivals[..] {
            [] => return types.iter().map(|&ty| self.code.function.types.push(ty)).collect(),
            [only] if self.code.function.blocks[only.block].handler == self.code.handler => {
                self.code.resume(only.block);
                return std::mem::take(&mut only.args);
            }
            _ => {}
        }
        let block = self.code.block();
        let mut passed: Vec<Args> = vec![Args::new(); arrivals.len()];
        let mut results = Vec::new();
        for (position, &ty) in types.iter().enumerate() {
            let values: Vec<_> = arrivals.iter().map(|arrival| arrival.args[position]).collect();
            if values.iter().all(|&value| value == values[0]) {
                results.push((values[0], None));
            } else if let Some(constant) = self.agreed(&values, Self::constant_of) {
                results.push((values[0], Some(constant)));
            } else {
                let unboxed = self.agreed(&values, Self::boxed_type);
                for ((args, arrival), &value) in passed.iter_mut().zip(&arrivals).zip(&values) {
                    self.code.resume(arrival.block);
                    args.push(if unboxed.is_some() { self.unboxed(value) } else { value });
                }
                results.push((self.merged_param(block, &values, unboxed.unwrap_or(ty)), None));
            }
        }
        let arrivals = arrivals.into_iter().zip(passed).map(|(arrival, args)| Arrival { args, ..arrival }).collect();
        self.enter_with_params(block, arrivals, &[]);
        let finished = results.into_iter().zip(types).map(|((value, constant), &ty)| match constant {
            Some(constant) => self.constant(constant, ty),
            None => self.convert(value, ty),
        });
        finished.collect()
    }

    pub fn agreed<T: PartialEq>(&self, values: &[ValueId], know: impl Fn(&Self, ValueId) -> Option<T>) -> Option<T> {
        know(self, *values.first()?)
            .filter(|first| values.iter().all(|&value| know(self, value).as_ref() == Some(first)))
    }

    fn merged_param(&mut self, block: BlockId, values: &[ValueId], ty: ClassId) -> ValueId {
        if !self.program().is_reference(ty) {
            return self.code.param(block, ty);
        }
        let objects: Vec<_> =
            values.iter().copied().filter(|&value| self.constant_of(value) != Some(Value::Null)).collect();
        let narrowest = self.agreed(&objects, |this, value| Some(this.code.ty(value)));
        let param = self.code.param(block, narrowest.filter(|&it| self.program().is_subtype(it, ty)).unwrap_or(ty));
        let is_not_null = values.iter().all(|&value| self.is_not_null(value));
        *self.fact_mut(param) =
            Fact { shape: Shape::Unknown, exact: self.agreed(&objects, Self::exact_class), is_not_null };
        param
    }
}
