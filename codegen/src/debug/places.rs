//! Which source each stretch of a function's machine code stands for, and where its locals lie.

use cranelift_codegen::CompiledCode;
use jmf_diagnostics::{Span, Symbol};
use jmf_ir::{ClassId, FuncId, Function, LocId, Local, LocalId, Marker, Op, Program};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Shadows;
use crate::metadata::Site;

pub struct Places {
    pub name: Symbol,
    pub declared: Span,
    pub result: ClassId,
    pub length: u32,
    /// In the order of the code, which they cover from the end of the prologue on.
    pub stretches: Vec<Stretch>,
    /// In the order of their declarations.
    pub locals: Vec<PlacedLocal>,
}

#[derive(Clone, Copy)]
pub struct Stretch {
    pub start: u32,
    pub end: u32,
    /// An offset in the source.
    pub position: u32,
    /// Whether a debugger may stop at its start. Any other only tells where a call comes from.
    pub starts_line: bool,
}

pub struct PlacedLocal {
    pub local: Local,
    pub ty: ClassId,
    /// From the frame pointer.
    pub offset: i64,
}

impl Places {
    /// `None` for a function that a debugger is to step over. `length` includes what follows Cranelift's code.
    pub fn of(
        program: &Program,
        (id, function): (FuncId, &Function),
        (code, length): (&CompiledCode, usize),
        sites: &[Site],
        shadows: &Shadows,
    ) -> Option<Places> {
        let ((name, declared), debugging) = (program.debugged(id)?, program.debugging.as_ref()?);
        let frame = code.buffer.frame_layout()?;
        let base = i64::from(frame.stackslots[shadows.slot].offset) - i64::from(frame.frame_to_fp_offset);

        // Nothing tells which round of an unrolled loop is running, so a local whose type varies is left out.
        let mut types: FxHashMap<LocalId, usize> = FxHashMap::default();
        shadows.offsets.keys().for_each(|&(local, _)| *types.entry(local).or_default() += 1);
        let shown = shadows.offsets.iter().filter(|((local, _), _)| types[local] == 1);
        let mut locals: Vec<_> = shown
            .map(|(&(local, ty), &offset)| PlacedLocal {
                local: debugging.local(local),
                ty,
                offset: base + i64::from(offset),
            })
            .collect();
        locals.sort_by_key(|it| it.local.scope.map(|scope| scope.start));

        let length = length as u32;
        let stretches = stretches(program, function, declared, (code, length), sites);
        Some(Places { name, declared, result: function.result, length, stretches, locals })
    }
}

fn stretches(
    program: &Program,
    function: &Function,
    declared: Span,
    (code, length): (&CompiledCode, u32),
    sites: &[Site],
) -> Vec<Stretch> {
    let stretch = |start, span: Span, starts_line| Stretch { start, end: length, position: span.start, starts_line };
    let markers: FxHashSet<_> =
        function.insts().filter(|inst| inst.op == Op::Debug(Marker::Line)).map(|inst| inst.loc.raw()).collect();
    let lines = code.buffer.get_srclocs_sorted().iter().filter(|range| markers.contains(&range.loc.bits()));
    let lines = lines.map(|range| stretch(range.start, program[LocId::from_raw(range.loc.bits())].span, true));
    // A debugger looks a frame up by the byte in front of its return address. Where an error arrives from a call
    // counts as that call too.
    let calls = sites.iter().filter_map(|site| {
        let frames = std::iter::successors(Some(site.loc), |&loc| Some(program[loc].caller));
        let span = program[frames.take_while(|&loc| loc != LocId::NONE).last()?].span;
        let starts = [site.return_offset - 1, site.handler].into_iter().filter(|&start| start > 0);
        (span.file == declared.file).then(|| starts.map(move |start| stretch(start, span, false)))
    });
    let mut stretches: Vec<_> = lines.chain(calls.flatten()).collect();
    stretches.sort_by_key(|it| it.start);
    stretches.dedup_by_key(|it| it.start);
    for next in 1..stretches.len() {
        stretches[next - 1].end = stretches[next].start;
    }
    stretches
}
