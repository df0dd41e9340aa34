// Walks the syntax tree of a small program, which counts the steps of Collatz sequences.

#include <functional>

#include "twin.hpp"

struct Node {
    virtual long eval(long *variables) const = 0;
};

struct Literal final : Node {
    long value;
    Literal(long value) : value(value) {}
    long eval(long *) const override { return value; }
};

struct Read final : Node {
    long index;
    Read(long index) : index(index) {}
    long eval(long *variables) const override { return variables[index]; }
};

struct Write final : Node {
    long index;
    const Node *value;
    Write(long index, const Node *value) : index(index), value(value) {}

    long eval(long *variables) const override {
        variables[index] = value->eval(variables);
        return 0;
    }
};

template <class Operator> struct Binary final : Node {
    const Node *left, *right;
    Binary(const Node *left, const Node *right) : left(left), right(right) {}

    long eval(long *variables) const override {
        long first = left->eval(variables);
        return Operator()(first, right->eval(variables));
    }
};

struct ShiftRight {
    long operator()(long bits, long count) const { return bits >> count; }
};

using Add = Binary<std::plus<>>;
using Times = Binary<std::multiplies<>>;
using Mask = Binary<std::bit_and<>>;
using Shift = Binary<ShiftRight>;
using Less = Binary<std::less<>>;

struct While final : Node {
    const Node *test, *body;
    While(const Node *test, const Node *body) : test(test), body(body) {}

    long eval(long *variables) const override {
        while (test->eval(variables)) body->eval(variables);
        return 0;
    }
};

struct Choice final : Node {
    const Node *test, *yes, *no;
    Choice(const Node *test, const Node *yes, const Node *no) : test(test), yes(yes), no(no) {}
    long eval(long *variables) const override { return (test->eval(variables) ? yes : no)->eval(variables); }
};

struct Sequence final : Node {
    std::vector<const Node *> steps;
    Sequence(std::initializer_list<const Node *> steps) : steps(steps) {}

    long eval(long *variables) const override {
        for (const Node *step : steps) step->eval(variables);
        return 0;
    }
};

enum { START, NUMBER, STEPS };

static long run() {
    Arena arena;
    auto literal = [&](long value) { return arena.make<Literal>(value); };
    auto read = [&](long index) { return arena.make<Read>(index); };
    auto increment = [&](long index) { return arena.make<Write>(index, arena.make<Add>(read(index), literal(1))); };
    auto tripled = arena.make<Add>(arena.make<Times>(read(NUMBER), literal(3)), literal(1));
    auto halved = arena.make<Shift>(read(NUMBER), literal(1));
    auto next = arena.make<Choice>(arena.make<Mask>(read(NUMBER), literal(1)), tripled, halved);
    Sequence step{arena.make<Write>(NUMBER, next), increment(STEPS)};
    auto descent = arena.make<While>(arena.make<Less>(literal(1), read(NUMBER)), &step);
    Sequence body{increment(START), arena.make<Write>(NUMBER, read(START)), descent};
    long variables[3] = {};
    arena.make<While>(arena.make<Less>(read(START), literal(50000)), &body)->eval(variables);
    return variables[STEPS];
}

int main() { time_rounds(run); }
