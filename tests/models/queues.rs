//! Deques and priority queues, against `VecDeque` and `BinaryHeap`.

use std::collections::{BinaryHeap, VecDeque};

use crate::script::{Script, index_below, list, or_index_error};

fn deque_step(script: &mut Script, model: &mut VecDeque<i64>) {
    let (value, index) = (script.number(), script.position(model.len()));
    match script.random.u8(..12) {
        0..3 => {
            model.push_front(value);
            script.expect(format!("addFirst {value}"), list(&*model));
        }
        3..6 => {
            model.push_back(value);
            script.expect(format!("addLast {value}"), list(&*model));
        }
        6..8 => script.expect("removeFirst", or_index_error(model.pop_front())),
        8..10 => script.expect("removeLast", or_index_error(model.pop_back())),
        10 => script.expect(format!("at {index}"), or_index_error(index_below(model.len(), index).map(|at| model[at]))),
        _ => script.expect("ends", or_index_error(model.front().zip(model.back()).map(|(a, b)| list([a, b])))),
    }
}

/// The model gives its greatest element first, so it holds each one multiplied by `sign`.
fn heap_step(script: &mut Script, model: &mut BinaryHeap<i64>, sign: i64) {
    match script.random.u8(..10) {
        0..5 => {
            let value = script.random.i64(-50..50);
            model.push(sign * value);
            script.expect(format!("push {value}"), sign * model.peek().unwrap());
        }
        5..9 => script.expect("pop", or_index_error(model.pop().map(|held| sign * held))),
        _ => script.expect("show", list(model.clone().into_sorted_vec().iter().rev().map(|held| sign * held))),
    }
}

#[test]
fn queues_change_as_those_of_rust_do() {
    let script = Script::write(|script| {
        let (mut deque, mut heap) = (VecDeque::new(), BinaryHeap::new());
        let (order, sign) = script.pick(&[("leastFirst", -1), ("greatestFirst", 1)]);
        script.expect("deque", "[]");
        script.expect(order, "[]");
        for _ in 0..200 {
            deque_step(script, &mut deque);
            heap_step(script, &mut heap, sign);
        }
    });
    script.check(include_str!("queues.jmf"));
}
