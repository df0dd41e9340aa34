//! Shortens Cranelift's test for overflow, `seto r; test r, r; jne`, to `jo`.

use cranelift_codegen::CompiledCode;
use jmf_ir::{Function, Op, Prim};
use rustc_hash::FxHashSet;

/// Instructions that do nothing, of 5, 6 and 7 bytes.
const NOPS: [&[u8]; 3] = [&[0x0F, 0x1F, 0x44, 0, 0], &[0x66, 0x0F, 0x1F, 0x44, 0, 0], &[0x0F, 0x1F, 0x80, 0, 0, 0, 0]];
/// The length of a conditional jump with a 32-bit distance.
const JUMP: usize = 6;

/// No instruction moves, so every offset stays right.
pub fn with_direct_jumps(function: &Function, compiled: &CompiledCode) -> Vec<u8> {
    let checked =
        function.insts().filter(|inst| matches!(inst.op, Op::Prim(Prim::Add | Prim::Subtract | Prim::Multiply)));
    let locs: FxHashSet<_> = checked.map(|inst| inst.loc.raw()).collect();
    let mut code = compiled.code_buffer().to_vec();
    // The code of one source location lies within one block, and ends where an instruction does.
    for range in compiled.buffer.get_srclocs_sorted().iter().filter(|range| locs.contains(&range.loc.bits())) {
        shorten(&mut code[range.start as usize..range.end as usize]);
    }
    code
}

fn shorten(code: &mut [u8]) {
    let Some((before, jump)) = code.len().checked_sub(JUMP).map(|at| code.split_at_mut(at)) else { return };
    let is_on_register = |set: u8, test: u8| set & 0xF8 == 0xC0 && test == set | (set & 7) << 3;
    let length = match *before {
        [.., 0x40 | 0x41, 0x0F, 0x90, set, 0x40 | 0x45, 0x84, test] if is_on_register(set, test) => 7,
        [.., 0x0F, 0x90, set, 0x84, test] if is_on_register(set, test) => 5,
        _ => return,
    };
    jump[1] = match jump[..2] {
        [0x0F, 0x85] => 0x80,
        [0x0F, 0x84] => 0x81,
        _ => return,
    };
    let start = before.len() - length;
    before[start..].copy_from_slice(NOPS[length - 5]);
}

#[cfg(test)]
mod tests {
    use super::shorten;

    #[test]
    fn only_a_test_of_the_overflow_flag_is_shortened() {
        let mut code = [0x48, 0x01, 0xF1, 0x0F, 0x90, 0xC1, 0x84, 0xC9, 0x0F, 0x85, 9, 0, 0, 0];
        shorten(&mut code);
        assert_eq!(code, [0x48, 0x01, 0xF1, 0x0F, 0x1F, 0x44, 0, 0, 0x0F, 0x80, 9, 0, 0, 0]);

        let other_register = [0x0F, 0x90, 0xC1, 0x84, 0xC0, 0x0F, 0x85, 9, 0, 0, 0];
        let mut code = other_register;
        shorten(&mut code);
        assert_eq!(code, other_register);
    }
}
