use jmf_ir::{Op, Prim, Value};

use crate::kit::*;

/// Each case runs twice: on operands that the code generator cannot see, and with a constant on the right.
#[test]
fn arithmetic_is_checked_at_the_edges() {
    const EDGES: [i64; 7] = [i64::MIN, -7, -1, 0, 1, 2, i64::MAX];
    let exact = |prim, a: i64, b: i64| match prim {
        Prim::Add => a.checked_add(b),
        Prim::Subtract => a.checked_sub(b),
        Prim::Multiply => a.checked_mul(b),
        Prim::Divide => a.checked_div(b),
        _ => (b != 0).then(|| a.wrapping_rem(b)),
    };
    let (mut world, mut calls, mut expected) = (World::new(), Vec::new(), Vec::new());
    for prim in [Prim::Add, Prim::Subtract, Prim::Multiply, Prim::Divide, Prim::Remainder] {
        for b in EDGES {
            let function = world.function("apply", &[INT, INT], NULL, |code, args| {
                for right in [args[1], code.int(b)] {
                    code.attempt(
                        |code| code.show_op(Op::Prim(prim), &[args[0], right], INT),
                        |code, error| code.show(error),
                    );
                }
                code.null()
            });
            for a in EDGES {
                let fault = if b == 0 { "!_failDivision" } else { "!_failOverflow" };
                let result = exact(prim, a, b).map_or(fault.into(), |result| result.to_string());
                expected.extend([result.clone(), result]);
                calls.push((function, a, b));
            }
        }
    }
    let built = world.main(|code| {
        for (function, a, b) in calls {
            let args = [code.int(a), code.int(b)];
            code.emit(Op::Call(function), &args, NULL);
        }
    });
    built.prints(&expected.join(" "));
}

#[test]
fn floats_reach_the_c_library_and_saturate() {
    let built = World::new().main(|code| {
        let [two, ten, huge, nan] = [2.0, 10.0, 1e300, f64::NAN].map(|number| code.float(number));
        code.show_op(Op::Prim(Prim::Pow), &[two, ten], FLOAT);
        code.show_op(Op::Prim(Prim::FloatRemainder), &[two, ten], FLOAT);
        code.show_op(Op::Prim(Prim::Sqrt), &[two], FLOAT);
        code.show_op(Op::Prim(Prim::FloatToInt), &[huge], INT);
        code.show_op(Op::Prim(Prim::FloatToInt), &[nan], INT);
        code.show_op(Op::Prim(Prim::FloatLessEqual), &[nan, two], BOOL);
        let digits = code.int(2);
        code.show_op(Op::Prim(Prim::FloatFixed), &[ten, digits], STR);
    });
    built.prints("1024.0 2.0 1.4142135623730951 9223372036854775807 0 false 10.00");
}

#[test]
fn strings_of_both_widths_agree() {
    let mut world = World::new();
    let strings = world.buffer_of(STR);
    let built = world.main(|code| {
        let (narrow, wide) = (code.text("café"), code.text("→😀"));
        let [zero, one, three, four, five] = [0, 1, 3, 4, 5].map(|number| code.int(number));
        let both = code.prim(Prim::StrConcat, &[narrow, wide], STR);
        code.show_op(Op::Prim(Prim::StrUpper), &[both], STR);
        code.show_op(Op::Prim(Prim::StrLength), &[both], INT);
        code.show_op(Op::Prim(Prim::StrCodeAt), &[both, five], INT);
        code.show_op(Op::Prim(Prim::StrCodeAt), &[narrow, three], INT);
        code.show_op(Op::Prim(Prim::StrIndexOf), &[both, wide, one], INT);
        code.show_op(Op::Prim(Prim::StrCompare), &[narrow, both], INT);

        let front = code.prim(Prim::StrSlice, &[both, zero, four], STR);
        code.show_op(Op::Prim(Prim::StrEqual), &[front, narrow], BOOL);
        code.show_op(Op::Prim(Prim::StrEqual), &[front, both], BOOL);
        let hashes = [front, narrow].map(|string| code.prim(Prim::StrHash, &[string], INT));
        code.show_op(Op::Prim(Prim::IntEqual), &hashes, BOOL);

        let (letter, null) = (code.prim(Prim::StrSlice, &[front, three, four], STR), code.constant(Value::Null, STR));
        let parts = code.emit(Op::MakeBuffer(strings), &[five, letter], strings);
        code.emit(Op::StoreElement(strings), &[parts, zero, both], NULL);
        code.emit(Op::StoreElement(strings), &[parts, one, null], NULL);
        code.show_op(Op::Prim(Prim::StrJoin), &[parts, four], STR);
    });
    built.prints("CAFÉ→😀 6 128512 233 4 -1 true false true café→😀éé");
}

#[test]
fn a_program_sees_its_arguments_environment_files_and_input() {
    let built = World::new().main(|code| {
        let (zero, name) = (code.int(0), code.text("GREETING"));
        code.show_op(Op::Prim(Prim::ArgumentCount), &[], INT);
        let (path, text) = (code.prim(Prim::Argument, &[zero], STR), code.prim(Prim::Environment, &[name], STR));
        code.prim(Prim::ReadFile, &[path], STR);
        code.show_op(Op::Prim(Prim::LastIoError), &[], STR);
        code.show_op(Op::Prim(Prim::WriteFile), &[path, text], BOOL);
        code.show_op(Op::Prim(Prim::ReadFile), &[path], STR);
        for _ in 0..3 {
            let line = code.prim(Prim::ReadLine, &[], STR);
            code.show_op(Op::Prim(Prim::StrLength), &[line], INT);
        }
        let end = code.prim(Prim::ReadLine, &[], STR);
        code.show_op(Op::Is(STR), &[end], BOOL);
        let status = code.int(3);
        code.prim(Prim::Exit, &[status], NEVER);
    });
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("input");
    std::fs::write(&input, format!("é\r\n{}\nlast", "x".repeat(50_000))).unwrap();
    let mut command = built.command();
    command.arg(folder.path().join("file")).env("GREETING", "héllo").stdin(std::fs::File::open(input).unwrap());
    let result = command.output().unwrap();
    assert_eq!(String::from_utf8_lossy(&result.stdout), "1 No such file or directory true héllo 1 50000 4 false ");
    assert_eq!(result.status.code(), Some(3));
}
