use jmf_ir::{FieldId, Op, Prim, Value, ValueId};

use crate::kit::*;

fn count_up(code: &mut Body, length: i64) -> ValueId {
    let empty = code.constant(Value::EMPTY_LIST, LIST);
    code.fold(length, empty, |code, index, tail| {
        let head = code.convert(index, OBJ);
        code.emit(Op::Make(LIST), &[head, tail], LIST)
    })
}

fn statistic(errors: &str, name: &str) -> u64 {
    errors.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": ")?.parse().ok()).unwrap()
}

/// Each of `rounds` builds a tree and counts its nodes, while the first tree stays alive.
fn trees(depth: i64, rounds: i64) -> Built {
    let mut world = World::new();
    let (node, [left, right]) = world.record([OBJ, OBJ], false);
    let build = world.function("build", &[INT], OBJ, |code, args| {
        let is_leaf = code.with_int(Prim::IntEqual, args[0], 0, BOOL);
        let branch = |code: &mut Body| {
            let (again, lower) = (Op::Call(code.id), code.with_int(Prim::Subtract, args[0], 1, INT));
            let children = [code.emit(again, &[lower], OBJ), code.emit(again, &[lower], OBJ)];
            code.emit(Op::Make(node), &children, node)
        };
        code.choose(is_leaf, |code| code.null(), branch)
    });
    let count = world.function("count", &[OBJ], INT, |code, args| {
        let is_node = code.emit(Op::Is(node), args, BOOL);
        let sum = |code: &mut Body| {
            let counts = [left, right].map(|side| {
                let (again, child) = (Op::Call(code.id), code.load(side, args[0]));
                code.emit(again, &[child], INT)
            });
            let below = code.prim(Prim::Add, &counts, INT);
            code.with_int(Prim::Add, below, 1, INT)
        };
        code.choose(is_node, sum, |code| code.int(0))
    });
    world.main(|code| {
        let (depth, zero) = (code.int(depth), code.int(0));
        let kept = code.emit(Op::Call(build), &[depth], OBJ);
        let total = code.fold(rounds, zero, |code, _, total| {
            let tree = code.emit(Op::Call(build), &[depth], OBJ);
            let nodes = code.emit(Op::Call(count), &[tree], INT);
            code.prim(Prim::Add, &[total, nodes], INT)
        });
        code.show(total);
        code.show_op(Op::Call(count), &[kept], INT);
    })
}

#[test]
fn references_in_frames_survive() {
    trees(10, 20).prints("20460 1023");
}

#[test]
fn gigabytes_of_garbage_fit_in_a_small_heap() {
    let outcome = trees(17, 1600).run(&[("JMF_GC_STATS", "1")]);
    assert_eq!(outcome.output, format!("{} 131071 ", 1600 * 131071));
    assert!(statistic(&outcome.errors, "bytes allocated") > 5_000_000_000);
    assert!(statistic(&outcome.errors, "major collections") > 0);
    assert!(statistic(&outcome.errors, "peak rss bytes") < 100_000_000, "{}", outcome.errors);
}

#[test]
fn a_long_list_survives_or_exhausts_the_heap() {
    const LENGTH: i64 = 3_000_000;
    let built = World::new().main(|code| {
        count_up(code, LENGTH / 10);
        let list = count_up(code, LENGTH);
        let last = code.fold(LENGTH - 2, list, |code, _, list| code.load(FieldId::TAIL, list));
        for cell in [list, last] {
            let head = code.load(FieldId::HEAD, cell);
            code.show_op(Op::Convert, &[head], INT);
        }
    });
    assert_eq!(built.run(&[]).output, "2999999 1 ");

    let outcome = built.run(&[("JMF_MAX_HEAP", "16M")]);
    assert!(outcome.errors.starts_with("error: OutOfMemory") && outcome.errors.contains("at main (test.jmf:1)"));
    assert_eq!(outcome.status, Some(1));
}

#[test]
fn young_objects_are_found_through_small_and_large_buffers() {
    for length in [3, 100, 40_000] {
        let mut world = World::new();
        let buffer = world.buffer_of(STR);
        let built = world.main(|code| {
            let (size, zero) = (code.int(length), code.int(0));
            // Only the last buffer stays alive.
            let none = code.constant(Value::Null, buffer);
            let strings = code.fold(80, none, |code, _, _| {
                let filler = code.prim(Prim::IntToStr, &[zero], STR);
                code.emit(Op::MakeBuffer(buffer), &[size, filler], buffer)
            });
            code.fold(length - 1, zero, |code, index, _| {
                let text = code.prim(Prim::IntToStr, &[index], STR);
                code.emit(Op::StoreElement(buffer), &[strings, index, text], NULL);
                zero
            });
            count_up(code, 100_000);
            let start = code.float(0.0);
            let sum = code.fold(length, start, |code, index, sum| {
                let text = code.emit(Op::LoadElement(buffer), &[strings, index], STR);
                let number = code.prim(Prim::StrToFloat, &[text], FLOAT);
                code.prim(Prim::FloatAdd, &[sum, number], FLOAT)
            });
            code.show(sum);
            code.show_op(Op::BufferLength, &[strings], INT);
        });
        built.prints(&format!("{}.0 {length}", (length - 1) * (length - 2) / 2));
    }
}

#[test]
fn a_buffer_too_large_for_any_heap_is_refused() {
    let mut world = World::new();
    let buffer = world.buffer_of(INT);
    let built = world.main(|code| {
        let length = code.int(i64::MAX);
        code.emit(Op::MakeBuffer(buffer), &[length, length], buffer);
    });
    let outcome = built.run(&[]);
    assert!(outcome.errors.starts_with("error: OutOfMemory") && outcome.status == Some(1), "{}", outcome.errors);
}
