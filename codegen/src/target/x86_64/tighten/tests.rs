//! Short functions, as bytes, before and after.

use super::calls::{Call, Interface};
use super::instruction::set;
use super::{Offsets, tighten};

const RET: u8 = 0xC3;

/// For a function that gives `rax`, and whose calls may read any register.
fn tightened(code: &[u8], range_ends: &[usize]) -> (Vec<u8>, Offsets) {
    let (results, range_ends) = (set(&[iced_x86::Register::RAX]), range_ends.to_vec());
    let interface = Interface {
        stubs: code.len(),
        handlers: vec![],
        relocations: vec![],
        indirect_call: Call::ANY,
        results,
        range_ends,
    };
    tighten(code, &interface).expect("the code is understood")
}

fn assert_becomes(before: &[&[u8]], after: &[&[u8]]) {
    assert_eq!(tightened(&before.concat(), &[]).0, after.concat());
}

const MOV_RAX_R15: &[u8] = &[0x4C, 0x89, 0xF8];
const MOV_RAX_RCX: &[u8] = &[0x48, 0x89, 0xC8];
const MOV_RCX_RDI: &[u8] = &[0x48, 0x89, 0xF9];
const MOV_RAX_RDI: &[u8] = &[0x48, 0x89, 0xF8];
const ADD_RCX_RSI: &[u8] = &[0x48, 0x01, 0xF1];
const ADD_RAX_RSI: &[u8] = &[0x48, 0x01, 0xF0];

#[test]
fn a_copy_of_the_pinned_register_goes() {
    assert_becomes(&[MOV_RAX_R15, &[0x48, 0x8B, 0x00, RET]], &[&[0x49, 0x8B, 0x07, RET]]);
    assert_becomes(&[MOV_RAX_R15, &[0x48, 0x05, 0x58, 0, 0, 0, RET]], &[&[0x49, 0x8D, 0x47, 0x58, RET]]);
}

#[test]
fn a_sum_is_made_where_it_is_wanted_unless_that_register_is_in_use() {
    assert_becomes(&[MOV_RCX_RDI, ADD_RCX_RSI, MOV_RAX_RCX, &[RET]], &[MOV_RAX_RDI, ADD_RAX_RSI, &[RET]]);
    let adds_rax = [MOV_RCX_RDI, &[0x48, 0x01, 0xC1], MOV_RAX_RCX, &[RET]];
    assert_becomes(&adds_rax, &adds_rax);
}

#[test]
fn a_shift_keeps_its_count_where_the_processor_wants_it() {
    let shifts = [MOV_RCX_RDI, &[0x48, 0xD3, 0xE0, RET]];
    assert_becomes(&shifts, &shifts);
}

#[test]
fn a_copy_is_not_trusted_in_a_loop_that_changes_its_source() {
    let (store_rcx, decrement_rdi) = ([0x48, 0x89, 0x0E], [0x48, 0xFF, 0xCF]);
    let code = [MOV_RCX_RDI, &store_rcx, &decrement_rdi, &[0x75, 0xF8, RET]];
    assert_becomes(&code, &code);
}

#[test]
fn overflow_is_branched_on_directly_and_with_a_short_jump() {
    let (seto_cl, test_cl, trap) = ([0x0F, 0x90, 0xC1], [0x84, 0xC9], [0x0F, 0x0B]);
    let before = [ADD_RAX_RSI, &seto_cl, &test_cl, &[0x0F, 0x85, 1, 0, 0, 0, RET], &trap];
    assert_becomes(&before, &[ADD_RAX_RSI, &[0x70, 1, RET], &trap]);
}

#[test]
fn a_jump_table_and_the_offsets_follow_the_code() {
    // `lea rdx, [table]; jmp rdx`, two entries, a move that nothing reads, and two returns.
    let start = [0x48, 0x8D, 0x15, 2, 0, 0, 0, 0xFF, 0xE2];
    let before = [&start[..], &[8, 0, 0, 0, 12, 0, 0, 0], MOV_RCX_RDI, &[RET, RET]].concat();
    let (after, offsets) = tightened(&before, &[17]);
    assert_eq!(after, [&start[..], &[8, 0, 0, 0, 9, 0, 0, 0, RET, RET]].concat());
    assert_eq!([offsets.start(17), offsets.start(21), offsets.end(21), offsets.byte(3)], [17, 18, 18, 3]);
}
