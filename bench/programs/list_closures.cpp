// Higher-order operations over immutable linked lists: the library's, and recursive ones of the program's own.

#include <algorithm>

#include "twin.hpp"

struct Cell {
    long head;
    const Cell *tail;
};

static Arena arena;

static const Cell *numbers(long from, long to) {
    return from == to ? nullptr : arena.make<Cell>(from, numbers(from + 1, to));
}

template <class Change> const Cell *changed(const Cell *list, Change change) {
    if (!list) return nullptr;
    const Cell *rest = changed(list->tail, change);
    return arena.make<Cell>(change(list->head), rest);
}

template <class Test> const Cell *kept(const Cell *list, Test test) {
    if (!list) return nullptr;
    return test(list->head) ? arena.make<Cell>(list->head, kept(list->tail, test)) : kept(list->tail, test);
}

template <class Add> long folded(const Cell *list, long sum, Add add) {
    return list ? folded(list->tail, add(sum, list->head), add) : sum;
}

static long run() {
    long checksum = 0;
    for (long turn = 0; turn < 6000; turn++) {
        auto list = numbers(turn, turn + 1000);
        auto scaled = changed(list, [=](long n) { return n * 3 + turn; });
        auto chosen = changed(kept(scaled, [](long n) { return n % 4 != 0; }), [=](long n) { return n ^ turn; });
        checksum += folded(chosen, 0, [](long sum, long n) { return (sum * 31 + n) & 0xFFFFFF; });
        auto some = kept(list, [](long n) { return (n & 8) == 0; });
        checksum += folded(some, 0, [](long most, long n) { return std::max(most, n); });
        auto squares = kept(changed(list, [](long n) { return n * n; }), [](long n) { return n % 3 == 1; });
        checksum += folded(changed(squares, [=](long n) { return n - turn; }), 0, std::plus<long>());
        arena.clear();
    }
    return checksum;
}

int main() { time_rounds(run); }
