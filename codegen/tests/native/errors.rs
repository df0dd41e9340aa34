use jmf_codegen::link;
use jmf_ir::{FuncId, Op, Prim, ValueId};

use crate::kit::*;

/// Counts down to 0, with a string alive in every frame, and there does `bottom`.
fn descend(world: &mut World, bottom: impl FnOnce(&mut Body, ValueId) -> ValueId) -> FuncId {
    world.function("descend", &[INT], INT, |code, args| {
        let is_last = code.with_int(Prim::IntEqual, args[0], 0, BOOL);
        let deeper = |code: &mut Body| {
            let (again, text) = (Op::Call(code.id), code.prim(Prim::IntToStr, args, STR));
            let lower = code.with_int(Prim::Subtract, args[0], 1, INT);
            let lengths = [code.emit(again, &[lower], INT), code.prim(Prim::StrLength, &[text], INT)];
            code.prim(Prim::Add, &lengths, INT)
        };
        code.choose(is_last, |code| bottom(code, args[0]), deeper)
    })
}

fn fail_on_index(code: &mut Body, zero: ValueId) -> ValueId {
    code.prim(Prim::CheckIndex, &[zero, zero], NULL);
    zero
}

#[test]
fn a_handler_finds_its_values_after_a_throw_from_far_below() {
    let mut world = World::new();
    let descend = descend(&mut world, fail_on_index);
    let built = world.main(|code| {
        let start = code.text("");
        let all = code.fold(3, start, |code, index, so_far| {
            let (text, real) = (code.prim(Prim::IntToStr, &[index], STR), code.prim(Prim::IntToFloat, &[index], FLOAT));
            let depth = code.int(50);
            code.attempt(
                |code| code.show_op(Op::Call(descend), &[depth], INT),
                |code, error| [real, text, error].into_iter().for_each(|value| code.show(value)),
            );
            code.prim(Prim::StrConcat, &[so_far, text], STR)
        });
        code.show(all);
    });
    built.prints("0.0 0 !_failIndex 1.0 1 !_failIndex 2.0 2 !_failIndex 012");
}

#[test]
fn a_rethrown_error_keeps_its_trace_though_others_were_thrown_meanwhile() {
    let mut world = World::new();
    let descend = descend(&mut world, fail_on_index);
    let clean_up = world.function("cleanUp", &[INT], NULL, |code, args| {
        let catch = |code: &mut Body, error| {
            let zero = code.int(0);
            code.attempt(|code| code.show_op(Op::Call(descend), &[zero], INT), |code, _| code.show(zero));
            code.prim(Prim::Rethrow, &[error], NEVER);
        };
        code.attempt(|code| code.show_op(Op::Call(descend), args, INT), catch);
        code.null()
    });
    let built = world.main(|code| {
        let depth = code.int(9);
        code.emit(Op::Call(clean_up), &[depth], NULL);
    });
    let outcome = built.run(&[("JMF_GC_STRESS", "1")]);
    let expected = "error: !_failIndex\n  at _failIndex (test.jmf:1)\n  at descend (test.jmf:1)\n  \
                    ... repeated 9 more times\n  at cleanUp (test.jmf:1)\n  at main (test.jmf:1)\n";
    assert_eq!((&*outcome.output, &*outcome.errors, outcome.status), ("0 ", expected, Some(1)));
}

#[test]
fn the_stack_is_deep_and_its_end_is_an_error() {
    let mut world = World::new();
    let descend = descend(&mut world, |_, zero| zero);
    let built = world.main(|code| {
        for depth in [code.int(999_999), code.int(-1)] {
            code.show_op(Op::Call(descend), &[depth], INT);
        }
    });
    let outcome = built.run(&[]);
    assert_eq!((&*outcome.output, outcome.status), ("5888889 ", Some(1)));
    assert!(outcome.errors.starts_with("error: StackOverflow"), "{}", outcome.errors);
    assert!(outcome.errors.ends_with("at main (test.jmf:1)\n") && outcome.errors.lines().count() < 10);
}

#[test]
fn output_that_cannot_be_written_ends_the_program_without_a_signal() {
    let built = World::new().main(|code| {
        let greeting = code.text("hello");
        code.show(greeting);
    });
    assert!(std::fs::metadata(built.command().get_program()).unwrap().len() < 200_000);

    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let result = built.command().stdout(writer).output().unwrap();
    assert_eq!((result.status.code(), &result.stderr[..]), (Some(0), &b""[..]));

    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let result = built.command().stdout(full).output().unwrap();
    assert!(result.stderr.starts_with(b"error: IOError") && result.status.code() == Some(1));
}

#[test]
fn a_failed_link_leaves_things_as_they_were() {
    let folder = tempfile::tempdir().unwrap();
    let missing = folder.path().join("missing/program");
    let error = link(b"", &missing).unwrap_err();
    assert_eq!(error.to_string(), format!("cannot write {}: No such file or directory", missing.display()));
    assert!(error.is_environment());

    let earlier = folder.path().join("program");
    std::fs::write(&earlier, "earlier").unwrap();
    assert!(link(b"\x7FELF, but no more", &earlier).is_err());
    assert_eq!(std::fs::read_to_string(&earlier).unwrap(), "earlier");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
