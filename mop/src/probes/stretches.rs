//! Counts how often each piece of the user's code runs.

use jmf_ir::{ClassId, Effect, FuncId, Function, Inst, LocId, Op, Probe, Program, Stretch};

use super::{instruction, probes_of};

/// A stretch starts with each block, and with each line that an error on the line before could keep from running.
pub(super) fn count(program: &mut Program, id: FuncId, function: &mut Function) {
    for block in function.blocks.indices() {
        // The line of the latest instruction that may throw, within the stretch.
        let (mut has_begun, mut risky_line) = (false, None);
        for inst in std::mem::take(&mut function.blocks[block].insts) {
            if let Some(line) = users_line(program, &inst) {
                let span = program[inst.loc].span;
                let stretches = &mut probes_of(program).stretches;
                if !has_begun || risky_line.is_some_and(|risky| risky != line) {
                    let probe = Op::Probe(Probe::Count(stretches.len() as u32));
                    let counter = instruction(function, probe, &[], ClassId::NULL);
                    function.blocks[block].insts.push(counter);
                    stretches.push(Stretch { function: id, spans: Vec::new() });
                    (has_begun, risky_line) = (true, None);
                }
                if let Some(Stretch { spans, .. }) = stretches.last_mut().filter(|it| it.spans.last() != Some(&span)) {
                    spans.push(span);
                }
                if matches!(inst.op.effect(), Effect::Checks | Effect::Anything) {
                    risky_line = Some(line);
                }
            }
            if inst.op != Op::Mark {
                function.blocks[block].insts.push(inst);
            }
        }
    }
}

fn users_line(program: &Program, inst: &Inst) -> Option<u32> {
    let span = program[inst.loc].span;
    let source = &program.sources[span.file];
    (inst.loc != LocId::NONE && !source.is_library).then(|| source.line(span.start))
}
