//! Type applications whose arguments are computed while the program runs.

use jmf_ir::{Applied, ClassId, ClassKind, Program, Value};

use crate::World;

/// Whether two arguments make the same class.
fn same_argument(program: &Program, a: Value, b: Value) -> bool {
    let heap = &program.heap;
    let same_lists = |(a, b): (Vec<Value>, Vec<Value>)| {
        a.len() == b.len() && a.into_iter().zip(b).all(|(a, b)| same_argument(program, a, b))
    };
    a == b
        || heap.text(a).is_some_and(|text| Some(text) == heap.text(b))
        || heap.elements(a).zip(heap.elements(b)).is_some_and(same_lists)
}

pub fn find_application(world: &mut dyn World, applied: Applied, args: &[Value]) -> Option<ClassId> {
    let made = world.applications(applied);
    let program = world.program();
    made.iter().copied().find(|&class| match &program[class].kind {
        ClassKind::Applied(_, known) => {
            known.len() == args.len() && known.iter().zip(args).all(|(&a, &b)| same_argument(program, a, b))
        }
        ClassKind::List(element) => args == [Value::Class(*element)],
        ClassKind::Function { params, result } => {
            let params = program[*params].iter().map(|&param| Value::Class(param));
            args.last() == Some(&Value::Class(*result))
                && program.heap.elements(args[0]).is_some_and(|given| given.into_iter().eq(params))
        }
        _ => false,
    })
}

/// What the library's `_apply` takes before the arguments: the metaclass or the generic class's name, and the
/// classes that the compiler made of it.
pub fn application_operands(world: &mut dyn World, applied: Applied) -> [Value; 2] {
    let made: Vec<_> = world.applications(applied).iter().map(|&class| Value::Class(class)).collect();
    let program = world.program_mut();
    let maker = match applied {
        Applied::Metaclass(metaclass) => Value::Class(metaclass),
        Applied::Generic(class) => {
            let name = program[class].name.as_str();
            program.heap.string(name.split('(').next().unwrap_or(name))
        }
    };
    [maker, program.heap.list(&made)]
}
