use jmf_ir::{Access, Birth, ClassId, Global, Object, Op, Prim, Selector, TypeList, Value};

use crate::kit::*;

#[test]
fn class_tests_and_dispatch_cover_immediates_and_multiple_inheritance() {
    let mut world = World::new();
    let [left, between, right] = ["Left", "Between", "Right"].map(|name| world.class(name, &[], &[]));
    let both = world.class("Both", &[left, right], &[]);
    let selector = world.program.selector(Selector::new(Access::Of, None, TypeList::EMPTY, STR));
    let table = [left, between, right, both, INT].map(|class| {
        let name = world.program[class].name;
        (class, world.function("name", &[OBJ], STR, |code, _| code.text(name.as_str())))
    });
    world.executable.tables.insert(selector, table.into());
    let message = world.program.heap.intern("no receiver");
    let describe = world.function("describe", &[OBJ], NULL, |code, args| {
        for test in [Op::Is(left), Op::Is(right), Op::IsExactly(left), Op::Is(INT)] {
            code.show_op(test, args, BOOL);
        }
        code.emit(Op::CheckNull(message), args, NULL);
        code.show_op(Op::Dispatch(selector), args, STR);
        code.null()
    });
    let built = world.main(|code| {
        let objects = [left, between, both].map(|class| code.emit(Op::Make(class), &[], class));
        let others = [Value::Int(7), Value::Int(i64::MAX), Value::Null].map(|value| code.constant(value, OBJ));
        for value in objects.into_iter().chain(others) {
            let call = |code: &mut Body| _ = code.emit(Op::Call(describe), &[value], NULL);
            code.attempt(call, |code, error| code.show(error));
        }
    });
    built.prints(
        "true false true false Left false false false false Between true true false false Both \
         false false false true Int false false false true Int false false false false !_failNull",
    );
}

#[test]
fn boxes_give_back_what_went_in() {
    let mut world = World::new();
    let pass = world.function("pass", &[OBJ], OBJ, |_, args| args[0]);
    let built = world.main(|code| {
        let ints = [-(1 << 62), (1 << 62) - 1, 1 << 62, i64::MIN].map(|number| code.int(number));
        let others = [code.float(0.5), code.constant(Value::Bool(true), BOOL), code.constant(Value::Bool(false), BOOL)];
        let boxes: Vec<_> = ints.into_iter().chain(others).map(|it| (code.convert(it, OBJ), code.ty(it))).collect();
        for (boxed, ty) in boxes {
            let passed = code.emit(Op::Call(pass), &[boxed], OBJ);
            code.show_op(Op::Convert, &[passed], ty);
        }
    });
    built.prints("-4611686018427387904 4611686018427387903 4611686018427387904 -9223372036854775808 0.5 true false");
}

#[test]
fn value_classes_survive_registers_fields_buffers_and_boxes() {
    let mut world = World::new();
    let (small, [byte, name, real]) = world.record([ClassId::I8, STR, ClassId::F32], true);
    // More leaves than there are registers for arguments or results.
    let (large, [first, .., last]) = world.record([small; 6], true);
    let (holder, [held]) = world.record([large], false);
    let buffer = world.buffer_of(large);
    let replace_last = world.function("replaceLast", &[large], large, |code, args| {
        let (old, number, half) = (code.load(first, args[0]), code.int(-100), code.float(0.5));
        let text = code.prim(Prim::IntToStr, &[number], STR);
        let new = code.emit(Op::Pack(small), &[number, text, half], small);
        code.emit(Op::Pack(large), &[old, old, old, old, old, new], large)
    });
    let built = world.main(|code| {
        let (number, quarter, length) = (code.int(17), code.float(0.25), code.int(40));
        let text = code.prim(Prim::IntToStr, &[number], STR);
        let part = code.emit(Op::Pack(small), &[number, text, quarter], small);
        let whole = code.emit(Op::Pack(large), &[part; 6], large);
        let elements = code.emit(Op::MakeBuffer(buffer), &[length, whole], buffer);
        let changed = code.emit(Op::Call(replace_last), &[whole], large);
        code.emit(Op::StoreElement(buffer), &[elements, number, changed], NULL);
        let object = code.emit(Op::Make(holder), &[changed], holder);
        let boxed = code.convert(changed, OBJ);
        code.show(text);
        let element = code.emit(Op::LoadElement(buffer), &[elements, number], large);
        for copy in [element, code.load(held, object), code.convert(boxed, large)] {
            for part in [code.load(first, copy), code.load(last, copy)] {
                for leaf in [byte, name, real].map(|field| code.load(field, part)) {
                    code.show(leaf);
                }
            }
        }
    });
    built.prints(&format!("17{}", " 17 17 0.25 -100 -100 0.5".repeat(3)));
}

#[test]
fn the_image_keeps_its_state_and_can_refer_to_the_heap() {
    let mut world = World::new();
    let class = world.class("Cells", &[], &[(OBJ, Some(2)), (ClassId::U16, Some(3))]);
    let [references, numbers] = world.program[class].layout.fields[..] else { panic!("two fields") };
    let slots = vec![Value::float(1.5), Value::Null, Value::Int(1), Value::Int(2), Value::Int(65535)];
    let object = world.program.heap.objects.push(Object { hash: 4242, ..Object::new(class, slots, Birth::COMPILER) });
    let global = world.program.globals.push(Global { name: "cells".into(), ty: class, initial: Value::Object(object) });
    let message = world.program.heap.intern("frozen");
    let built = world.main(|code| {
        let [zero, one, two] = [0, 1, 2].map(|number| code.int(number));
        let (old, new) = (code.emit(Op::LoadGlobal(global), &[], class), code.emit(Op::Make(class), &[], class));
        code.emit(Op::StoreGlobal(global), &[new], NULL);
        let hash = code.prim(Prim::IdentityHash, &[new], INT);
        let text = code.with_int(Prim::Add, two, 40, INT);
        let text = code.prim(Prim::IntToStr, &[text], STR);
        code.emit(Op::StoreCell(references), &[old, one, text], NULL);

        code.show_op(Op::Prim(Prim::IdentityHash), &[old], INT);
        let boxed = code.emit(Op::LoadCell(references), &[old, zero], OBJ);
        code.show_op(Op::Convert, &[boxed], FLOAT);
        code.show_op(Op::LoadCell(references), &[old, one], STR);
        let moved = code.emit(Op::LoadGlobal(global), &[], class);
        let hashes = [hash, code.prim(Prim::IdentityHash, &[moved], INT)];
        code.show_op(Op::Prim(Prim::IntEqual), &hashes, BOOL);
        for object in [old, moved] {
            code.show_op(Op::LoadCell(numbers), &[object, two], INT);
            let check = |code: &mut Body| _ = code.emit(Op::CheckMutable(message), &[object], NULL);
            code.attempt(check, |code, error| code.show(error));
        }
    });
    built.prints("4242 1.5 42 true 65535 !_failFrozen 0");
}
