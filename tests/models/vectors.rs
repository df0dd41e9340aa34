//! Vectors and buffers, against `Vec`.

use crate::script::{INDEX_ERROR, Script, index_below, list, or_index_error, or_minus_one, span_within};

/// The request, and its answer unless that is an `IndexError`.
fn vector_step(script: &mut Script, model: &mut Vec<i64>) -> (String, Option<String>) {
    let (i, j, value) = (script.position(model.len()), script.position(model.len()), script.number());
    let (index, other) = (index_below(model.len(), i), index_below(model.len(), j));
    let (request, change) = match script.random.u8(..40) {
        0..4 => return (format!("at {i}"), index.map(|index| model[index].to_string())),
        4..6 => return ("ends".into(), model.first().zip(model.last()).map(|(first, last)| list([first, last]))),
        6..10 => return (format!("removeAt {i}"), index.map(|index| model.remove(index).to_string())),
        10..13 => return ("removeLast".into(), model.pop().map(|last| last.to_string())),
        13..16 => {
            let removed = model.iter().position(|&item| item == value).map(|index| model.remove(index));
            return (format!("remove {value}"), Some(removed.is_some().to_string()));
        }
        16..21 => (format!("insert {i} {value}"), index_below(model.len() + 1, i).map(|at| model.insert(at, value))),
        21..24 => (format!("put {i} {value}"), index.map(|index| model[index] = value)),
        24..26 => (format!("swap {i} {j}"), index.zip(other).map(|(a, b)| model.swap(a, b))),
        _ => (change_vector(script, model, value), Some(())),
    };
    (request, change.map(|()| list(&*model)))
}

/// A change that cannot fail.
fn change_vector(script: &mut Script, model: &mut Vec<i64>, value: i64) -> String {
    match script.pick(&["add", "add", "add", "addAll", "reserve", "reverse", "sort", "clear", "copy", "filterAndMap"]) {
        "addAll" => {
            let more = script.numbers(20);
            model.extend(&more);
            format!("addAll {}", list(more))
        }
        name => {
            match name {
                "add" => model.push(value),
                "reverse" => model.reverse(),
                "sort" => model.sort(),
                "clear" => model.clear(),
                "filterAndMap" => *model = model.iter().filter(|&&item| item != value).map(|item| item + 1).collect(),
                _ => {}
            }
            format!("{name} {value}")
        }
    }
}

fn buffer_step(script: &mut Script, model: &mut Vec<u8>) {
    let [from, to, start] = [(); 3].map(|()| script.position(model.len()));
    let (span, byte) = (span_within(model.len(), from, to), script.random.u8(..));
    match script.random.u8(..6) {
        0 => {
            let value = script.random.i64(-20..280);
            let answer = match (index_below(model.len(), start), u8::try_from(value)) {
                (None, _) => INDEX_ERROR.into(),
                (_, Err(_)) => "RangeError".into(),
                (Some(index), Ok(byte)) => {
                    model[index] = byte;
                    list(&*model)
                }
            };
            script.expect(format!("store {start} {value}"), answer);
        }
        1 => {
            let filled = span.map(|span| model[span].fill(byte));
            script.expect(format!("fill {byte} {from} {to}"), or_index_error(filled.map(|()| list(&*model))));
        }
        2 => {
            let spans = span.zip(span_within(model.len(), start, start + to - from));
            let copied = spans.map(|(source, target)| model.copy_within(source, target.start));
            script.expect(format!("copyFrom {from} {to} {start}"), or_index_error(copied.map(|()| list(&*model))));
        }
        3 => script.expect(format!("slice {from} {to}"), or_index_error(span.map(|span| list(&model[span])))),
        4 => {
            model.resize(script.random.usize(..50), 0);
            script.expect(format!("resized {}", model.len()), list(&*model));
        }
        _ => {
            let wanted = model.get(start as usize).copied().unwrap_or(byte);
            script.expect(format!("indexOf {wanted}"), or_minus_one(model.iter().position(|&it| it == wanted)));
        }
    }
}

#[test]
fn vectors_and_buffers_change_as_a_vec_does() {
    let script = Script::write(|script| {
        let (mut vector, mut buffer) = (script.numbers(5), vec![0; script.random.usize(..20)]);
        script.expect(format!("vector {}", list(&vector)), list(&vector));
        script.expect(format!("buffer {}", buffer.len()), list(&buffer));
        for _ in 0..150 {
            let (request, answer) = vector_step(script, &mut vector);
            script.expect(request, or_index_error(answer));
            buffer_step(script, &mut buffer);
        }
    });
    script.check(include_str!("vectors.jmf"));
}
