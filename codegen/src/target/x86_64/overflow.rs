//! Shortens Cranelift's test for overflow, `seto r; test r, r; jne`, to `jo`.

/// Instructions that do nothing, of 5, 6 and 7 bytes.
const NOPS: [&[u8]; 3] = [&[0x0F, 0x1F, 0x44, 0, 0], &[0x66, 0x0F, 0x1F, 0x44, 0, 0], &[0x0F, 0x1F, 0x80, 0, 0, 0, 0]];
/// The length of a conditional jump with a 32-bit distance.
pub const JUMP: usize = 6;

/// Looks at the end of the code, whose length stays the same.
pub fn shorten(code: &mut [u8]) {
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
